forecasts <- function_table("norm", mean = c(5, 8, 12), sd = 1:3)

test_that("any g meets its first-order condition, given in any form", {
  cases <- list(
    list(g = "log(x)", slope = function(x) 1 / x), list(g = log, slope = function(x) 1 / x),
    list(dg = "1 / x", slope = function(x) 1 / x),
    list(g = "sqrt(x)", slope = function(x) 0.5 / sqrt(x)),
    list(g = function(u) if (u > 0) log(1 + u) else 0, slope = function(x) 1 / (1 + x)),
    list(
      g = "log(x, 10)", dg = function(x) 1 / (x * log(10)), slope = function(x) 1 / (x * log(10))
    )
  )
  for (case in cases) {
    plan <- do.call(
      plan_allocation, c(list(forecasts, c(0.3, 15, 200)), case[names(case) != "slope"])
    )
    x <- plan$allocation
    log_benefit <- log(case$slope(x)) + pnorm(x, c(5, 8, 12), 1:3, lower.tail = FALSE, log.p = TRUE)
    expect_equal(colSums(matrix(x, 3)), c(0.3, 15, 200), tolerance = 1e-12)
    expect_within(apply(matrix(log_benefit, 3), 2, function(b) diff(range(b))), numeric(3), 1e-7)
  }
})

test_that("a curved g is scored against the best plan for the outcome", {
  # With log, the oracle levels up: 15 units against (4, 9, 11) give (4, 5.5, 5.5).
  observed <- observed_table(c(A = 4, B = 9, C = 11))
  score <- score_allocation(forecasts, observed, 15, g = "log(x)")
  x <- plan_allocation(forecasts, 15, g = "log(x)")$allocation
  expect_equal(score$score_oracle, log(9 / 5.5) + log(11 / 5.5))
  expect_equal(score$score_raw, sum(pmax(log(c(4, 9, 11) / x), 0)))
  expect_equal(score_allocation(forecasts, observed, 15, dg = function(x) 1 / x)$score, score$score)
  expect_warning(none <- score_allocation(forecasts, observed, 0, g = "log(x)"), "infinite")
  expect_identical(none$score, NA_real_)
})

test_that("a line only rescales the loss", {
  expect_equal(score_allocation(base_forecasts(), base_observed(), 60, g = "3 * x + 2")$score, 15)
  expect_equal(score_allocation(base_forecasts(), base_observed(), 60, dg = 2)$score, 10)
})

test_that("a benefit that rises is reported, not passed off as optimal", {
  expect_warning(plan <- plan_allocation(forecasts, 15, g = "x^2"), "not decreasing")
  expect_true(all(is.na(plan$allocation)))
  expect_refused(allocate(normals(), 15, g = "x^2"), "not decreasing")
  expect_warning(plan_allocation(forecasts, 15, g = "x + 0.5 * sin(x)"), "not decreasing")
  expect_refused(plan_allocation(forecasts, 15, g = "-x"), "slope of `g`", "function")

  # This g suits the forecasts, whose survival falls faster, but not an oracle.
  exponentials <- function_table("exp", rate = c(1, 2))
  expect_warning(
    score_allocation(exponentials, observed_table(c(A = 2, B = 2)), 3, g = "exp(x / 9)"), "concave"
  )
})

test_that("text holds only mathematics", {
  marker <- withr::local_tempfile()
  texts <- c(
    sprintf("file.create('%s')", marker), sprintf("log(x + file.create('%s'))", marker),
    "base::log(x)",
    "(function(x) x)(x)", "x; x", "y", "x <- 1", "`{`(x)", "log('a')", "x[1]", "("
  )
  for (text in texts) expect_refused(plan_allocation(forecasts, 15, g = text), "`g`", "argument")
  expect_false(file.exists(marker))
  expect_refused(plan_allocation(forecasts, 15, g = "log(x)", dg = "x"), "not the derivative")
})

test_that("a slope that is infinite at 0 may be found numerically, or be all that is given", {
  exact <- plan_allocation(forecasts, 20, g = "sqrt(x)")$allocation
  for (g in list(sqrt, "min(sqrt(x), 100)", function(x) vapply(x, sqrt, 1))) {
    expect_equal(plan_allocation(forecasts, 20, g = g)$allocation, exact)
  }
  steep <- function(x) vapply(1000 * x, log1p, 1)
  expect_equal(sum(plan_allocation(forecasts, 20, g = steep)$allocation), 20)
  score <- function(...) {
    score_allocation(forecasts, observed_table(c(A = 0, B = 9, C = 11)), 20, alpha = 0.9, ...)$score
  }
  expect_equal(score(dg = "x^(-0.9)"), score(g = "10 * x^0.1"))
})

test_that("a smooth g and one with kinks give the plans of their closed forms", {
  plan <- function(g, values, budgets, ...) {
    terms <- bare_terms(length(values), curves = list(as_curve(g)), curve_number = 1, ...)
    bare_plan(bare_study(bare_table(values), terms), budgets)$allocation
  }
  # Where need is certain, log(1 + x) makes 1 + stock + x proportional to kappa.
  expect_equal(
    plan("log(1 + x)", list(500, 500, 4), c(20, 500), kappa = c(1, 3, 2), stock = c(2, 0, 0)),
    c(2, 14, 4, 122, 374, 4),
    tolerance = 1e-13
  )
  # The slope falls from 3 to 1 at x = 10, and the second target's need is half as likely.
  kinked <- "x + 2 * pmin(x, 10)"
  expect_equal(plan(kinked, list(50, c(0, 50)), c(15, 30)), c(10, 5, 20, 10), tolerance = 1e-4)
})

test_that("the table of a concave g agrees with calling it", {
  withr::local_seed(1)
  cdfs <- lapply(unname(random_quantiles(6)), function(qs) make_p_fn(hub_levels, qs))
  called <- bare_given(lapply(cdfs, function(cdf) function(x) cdf(x)))
  compiled <- bare_given(lapply(cdfs, attr, "allocast_forecast"))
  for (g in c("log(1 + x)", "sqrt(x)", "-exp(-x / 90)")) {
    terms <- bare_terms(
      6,
      curves = list(as_curve(g)), curve_number = 1, alpha = rep(c(1, 0.9), 3), stock = 0:5 / 2
    )
    plan <- function(table) {
      cpp_plan(bare_study(table, terms), 1:20 * 25, FALSE, FALSE, TRUE, 1L)$allocation
    }
    expect_within(plan(compiled), plan(called), 1e-7)
  }
})
