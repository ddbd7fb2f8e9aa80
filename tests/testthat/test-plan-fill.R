share_met <- function(draws, held) rowMeans(pmin(draws, held)) / rowMeans(draws)

test_that("min_fill gives the best plan that meets each share", {
  skip_if_not_installed("lpSolve")
  withr::local_seed(1)
  errors <- replicate(60, {
    terms <- random_terms(6)
    terms$upper[] <- terms$groups$upper[] <- Inf
    draws <- random_draws(6) + 0.5
    share <- stats::runif(6, 0, 0.95)
    options <- options_of_terms(terms, min_fill = by_letter(share))
    amount <- vapply(1:6, function(i) {
      gap <- function(x) share_met(draws, x)[i] - share[i]
      stats::uniroot(gap, c(0, 21), tol = 1e-12)$root
    }, 1)
    terms$lower <- pmax(terms$lower, amount - terms$stock)
    budget <- terms$budgets[1] + sum(terms$w * terms$lower)
    plan <- call_with(options, plan_allocation, letter_draws(draws), K = budget, tolerance = 0)
    c(
      expected_loss(terms, draws, plan$allocation) - least_loss(terms, draws, budget),
      plan$expected_fill - share_met(draws, plan$allocation + terms$stock),
      pmin(plan$expected_fill - share, 0)
    )
  })
  expect_lte(max(abs(errors)), 1e-8)
})

test_that("a budget that is too small gets the budget that would do", {
  week <- example_week()
  for (integer in c(FALSE, TRUE)) {
    plan <- function(...) quietly(plan_allocation(..., min_fill = 0.9, integer = integer))
    both <- plan(week, K = c(1e4, 100))
    expect_identical(is.na(both$allocation), both$K == 100)
    expect_identical(is.na(both$expected_fill), both$K == 100)
    own <- subset(week, model_id == both$model_id[1])
    needed <- as.double(gsub("[^0-9.]", "", both$reason[both$K == 100][1]))
    expect_gte(min(plan(own, K = needed)$expected_fill), 0.9 - 1e-12)
    expect_true(all(is.na(plan(own, K = needed - 0.02)$allocation)))
  }
})

test_that("min_fill = 0 only adds the column, which scoring ignores", {
  plain <- plan_allocation(example_week(), K = c(3000, 1000))
  shown <- plan_allocation(example_week(), K = c(3000, 1000), min_fill = 0)
  expect_identical(shown[names(shown) != "expected_fill"], plain)
  expect_identical(score_plan(shown, example_observed), score_plan(plain, example_observed))
  kept <- plan_allocation(transform(example_week(), share = 0.5), K = 3000, min_fill = "share")
  expect_silent(score_plan(kept, example_observed))
  no_need <- plan_allocation(sample_table(list(A = 0, B = 8)), K = 4, min_fill = 0.5)
  expect_identical(no_need$expected_fill, c(1, 0.5))
})

test_that("whole units and plan_budget() keep min_fill", {
  plan <- plan_allocation(
    four_places(),
    K = 20, min_fill = c(A = 0.7, B = 0.55), kappa = by_letter(1:4), integer = TRUE
  )
  expect_identical(plan$allocation, c(7, 6, 0, 7))
  expect_equal(plan_budget(four_places(), c(30, 5), min_fill = 0.5, stock = 1)$K, c(16, 31))
})

test_that("what stands in the way of min_fill is named", {
  reason <- function(x, ...) unique(quietly(plan_allocation(x, K = 19, ...))$reason)
  expect_snapshot({
    reason(four_places(), min_fill = 0.5)
    reason(four_places(), min_fill = 0.4, upper = c(B = 3))
    reason(four_places(), min_fill = 0.4, limits = one_limit(c("A", "B"), upper = 7))
    reason(base_forecasts(), min_fill = 1)
    reason(base_forecasts(values = list(A = 3:1, B = 1:3)), min_fill = 0.1)
  })
  expect_snapshot(error = TRUE, {
    plan_allocation(four_places(), K = 20, min_fill = 80)
    plan_allocation(base_forecasts(), K = 20, min_fill = 0.5, method = "quantiles")
    score_allocation(base_forecasts(), base_observed(), K = 20, min_fill = 0.5)
  })
})
