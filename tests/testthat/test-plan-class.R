normal_places <- function(mean, sd) {
  quantile_table(by_letter(Map(stats::qnorm, list(hub_levels), mean, sd)), hub_levels)
}

test_that("risk, expected need and its range are those of closed forms", {
  rate <- c(A = 0.1, B = 0.02, C = 0.05)
  cdfs <- tibble::tibble(location = names(rate), F = lapply(unname(rate), function(r) {
    function(x) stats::pexp(x, r)
  }))
  stock <- c(A = 40, B = 5, C = 0)
  plan <- plan_allocation(cdfs, c(90, 30), stock = stock)
  rate <- rep(unname(rate), 2)
  expect_identical(plan$stock, rep(unname(stock), 2))
  expect_equal(plan$risk, exp(-rate * (plan$stock + plan$allocation)))
  expect_equal(plan$expected_need, 1 / rate)
  expect_equal(plan$expected_unmet, plan$risk / rate)
  expect_equal(plan$need_low, stats::qexp(0.05, rate))
  expect_equal(plan$need_high, stats::qexp(0.95, rate))

  plan <- plan_allocation(normal_places(c(100, 200), c(10, 20)), 420)
  expect_equal(plan$risk / stats::pnorm(-4), c(1, 1))
  plan <- plan_allocation(sample_table(list(A = 1:4, B = 1:4 * 10)), 22, integer = TRUE)
  expect_identical(plan$risk, c(0.5, 0.5))
})

test_that("with stock, level is each place's own chance of having enough", {
  forecasts <- normal_places(c(100, 100), c(10, 10))
  plan <- plan_allocation(forecasts, 80, stock = c(A = 115))
  expect_equal(plan$level, stats::pnorm(c(1.5, -2)), tolerance = 1e-3)
  expect_equal(plan$level, 1 - plan$risk, tolerance = 1e-6)
  observed <- observed_table(c(A = 100, B = 100))
  scored <- score_plan(plan, observed, stock = "stock")
  expect_identical(as.list(scored[c("score_raw", "level")]), list(score_raw = 20, level = NA_real_))
  expect_warning(score_plan(plan, observed), "no account of the plan's column `stock`")
})

test_that("a plan names its places from the hub, and prints them and their units first", {
  hub <- system.file("extdata", "example-hub", package = "allocast")
  week <- subset(
    example_forecasts, model_id == "sim-calibrated" & reference_date == "2025-01-04" & horizon == 1
  )
  plan <- plan_allocation(week, 3000, hub = hub, integer = TRUE)
  expect_identical(plan$location_name, example_locations$location_name)
  printed <- utils::capture.output(print(plan))
  expect_match(printed[1], "Plan for model_id sim-calibrated")
  expect_match(printed, "^ +location_name +location +allocation +expected_need", all = FALSE)
  expect_identical(names(plan)[1], "model_id")
  expect_identical(class(plan[c("location", "allocation")]), class(tibble::tibble()))
  expect_s3_class(rbind(plan, plan[1, ]), "allocast_plan")

  file <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv(plan, file, row.names = FALSE)
  expect_equal(
    score_plan(utils::read.csv(file), example_observed)$score,
    score_allocation(week, example_observed, 3000, integer = TRUE)$score
  )
})

test_that("the user's own columns keep their names", {
  forecasts <- transform(base_forecasts(), risk = 2, stock = 5)
  plan <- plan_allocation(forecasts, 50, kappa = "risk", stock = "stock")
  expect_equal(
    as.list(plan[c("risk", "stock", "plan_risk")]),
    list(risk = c(2, 2), stock = c(5, 5), plan_risk = c(0.5, 0.5))
  )
  scored <- score_plan(plan, observed_table(c(A = 25, B = 30)), kappa = "risk", stock = "stock")
  expect_equal(scored$score, 10)
})

test_that("a tolerance evens a plan where the loss is level, and only as far as it allows", {
  forecasts <- normal_places(c(1000, 1000, 500), c(20, 100, 40))
  for (K in c(500, 12000)) {
    even <- expect_silent(plan_allocation(forecasts, K, tolerance = 0.001))
    expect_equal(even$allocation, K * c(0.4, 0.4, 0.2), tolerance = 1e-6)
  }
  expect_warning(exact <- plan_allocation(forecasts, 500), "`tolerance = 0.001`")
  expect_identical(exact, expect_silent(plan_allocation(forecasts, 500, tolerance = 0)))
  expect_identical(min(exact$allocation), 0)

  exact <- expect_silent(plan_allocation(forecasts, 2300))
  spread <- function(plan) diff(range(plan$allocation / plan$expected_need))
  plans <- lapply(c(1e-5, 1e-4, 1e-3), function(x) plan_allocation(forecasts, 2300, tolerance = x))
  added <- vapply(plans, function(plan) sum(plan$expected_unmet - exact$expected_unmet), 1)
  expect_true(all(added <= 2300 * c(1e-5, 1e-4, 1e-3) & added > 2300 * c(1e-5, 1e-4, 1e-3) / 2))
  expect_equal(vapply(plans, function(plan) plan$gap[1], 1), added)
  expect_true(all(diff(vapply(c(list(exact), plans), spread, 1)) < 0))
  in_cents <- plan_allocation(forecasts, 230000, w = 100, tolerance = 1e-3)
  expect_equal(in_cents$allocation, plans[[3]]$allocation)
})

test_that("an even plan counts stock, and keeps floors, caps and groups", {
  forecasts <- normal_places(rep(1000, 4), c(20, 40, 60, 80))
  even <- function(...) plan_allocation(forecasts, 400, tolerance = 0.001, ...)$allocation
  expect_equal(even(stock = c(A = 80)), c(40, 120, 120, 120))
  expect_equal(even(lower = c(D = 160), upper = c(A = 40)), c(40, 100, 100, 160))
  expect_equal(even(limits = one_limit(c("A", "B"), upper = 100)), c(50, 50, 150, 150))
  expect_equal(even(pack = 25), rep(100, 4))
})

test_that("scores refuse a tolerance, and plans a bad one", {
  observed <- observed_table(c(A = 25, B = 30))
  expect_refused(score_allocation(base_forecasts(), observed, 60, tolerance = 0.1), "only to plans")
  expect_refused(plan_allocation(base_forecasts(), 60, tolerance = 2), "`tolerance`")
  expect_refused(plan_allocation(base_forecasts(), 60, tolerance = 0.1, min_level = 0.1), "`tol")
})

test_that("a place with ample stock does not turn the others' risks into powers of ten", {
  plan <- plan_allocation(normal_places(c(100, 100), c(10, 10)), 100, stock = c(A = 200))
  expect_gt(plan$risk[1], 0)
  expect_no_match(capture_output(print(plan, width = 200)), "e-")
})
