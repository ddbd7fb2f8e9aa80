plan <- tibble::tibble(location = c("A", "B"), allocation = c(20, 40))

test_that("the plans of forecasts score as the forecasts do", {
  options <- list(w = rlang::set_names(6:1, example_locations$location), alpha = 0.9, lower = 20)
  plans <- do.call(plan_allocation, c(list(example_forecasts, c(5000, 9000)), options))
  expect_equal(
    do.call(score_plan, c(list(plans, example_observed), options)),
    do.call(score_allocation, c(list(example_forecasts, example_observed, c(5000, 9000)), options))
  )
})

test_that("each target's share sums to the score", {
  targets <- score_plan(plan, base_observed(c(A = 60, B = 30)), K = 60, by_target = TRUE)
  expect_equal(
    targets[c("oracle", "need_met", "need_unmet", "surplus", "score")],
    tibble::tibble(
      oracle = c(40, 20), need_met = c(20, 30), need_unmet = c(40, 0), surplus = c(0, 10),
      score = c(20, -10)
    )
  )
  expect_equal(score_plan(plan, base_observed(c(A = 60, B = 30)), K = 60)$score, 10)
})

test_that("a plan with no date is scored on every date", {
  observed <- rbind(base_observed(), base_observed(c(A = 0, B = 50), base_date + 7))
  expect_equal(score_plan(plan, observed, K = 60)$score, c(5, 10))
})

test_that("a plan that breaks the rules is refused", {
  expect_refused(score_plan(plan, base_observed(), K = 59.99), "overspends: it costs 60")
  expect_refused(score_plan(plan, base_observed(), K = 60, w = 2), "overspends")
  expect_refused(
    score_plan(transform(plan, allocation = c(-5, 65)), base_observed(), K = 60),
    "gives -5 to \"A\""
  )
  expect_refused(score_plan(plan, base_observed(), K = 60, upper = 30), "gives 40 to \"B\"")
  expect_refused(score_plan(plan, base_observed()), "no column `K`")
})

test_that("a plan with a gap has a reason", {
  plans <- rbind(transform(plan, model_id = "whole"), transform(plan[1, ], model_id = "part"))
  expect_warning(scores <- score_plan(plans, base_observed(), K = 60), "no allocation for B")
  expect_equal(scores$score, c(NA, 5))
  failed <- quietly(plan_allocation(base_forecasts(values = list(A = 3:1, B = 1:3)), 60))
  expect_warning(score_plan(failed, base_observed(), by_target = TRUE), "cross")
})

test_that("a plan across horizons keeps its dates", {
  round <- subset(example_forecasts, reference_date == "2025-01-04")
  across <- c("location", "horizon")
  expect_equal(
    score_plan(plan_allocation(round, 6000, across = across), example_observed, across = across),
    score_allocation(round, example_observed, 6000, across = across)
  )
})
