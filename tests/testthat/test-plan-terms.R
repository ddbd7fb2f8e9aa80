test_that("whole packs are not rounded down, and are scored against an oracle in packs", {
  forecasts <- sample_table(list(A = 6, B = 5, C = 5))
  options <- list(pack = c(A = 6, B = 5, C = 5), kappa = c(A = 1.1, B = 1, C = 1))
  plan <- call_with(options, plan_allocation, forecasts, 10)
  expect_identical(c(plan$allocation, plan$gap), c(0, 5, 5, 0, 0, 0))
  observed <- observed_table(c(A = 6, B = 2, C = 1))
  scored <- call_with(options, score_allocation, forecasts, observed, 10)
  expect_equal(c(scored$score_raw, scored$score_oracle), c(6.6, 3))
  expect_equal(call_with(options, score_plan, plan, observed)$score, 3.6)
  expect_refused(score_plan(plan, observed, pack = 2), "`pack`")
  expect_equal(call_with(options, plan_budget, forecasts, 5.5)$K, 11)
})

test_that("whole units may differ in cost, and keep floors and shares", {
  forecasts <- sample_table(list(A = 10, B = 10))
  units <- function(...) plan_allocation(forecasts, ..., tolerance = 0)$allocation
  expect_identical(units(26, w = c(A = 2, B = 3), integer = TRUE), c(10, 2))
  expect_identical(units(16, pack = 4, lower = c(B = 9)), c(4, 12))
  expect_identical(units(16, pack = 4, min_fill = c(B = 0.85)), c(4, 12))
  expect_identical(plan_proportional(c(A = 1, B = 3), 45, pack = 10)$allocation, c(10, 30))
  expect_refused(units(16, pack = 4, lower = 1, upper = 3), "`lower` is above `upper`")
  expect_refused(units(16, pack = 2.5, integer = TRUE), "whole number of units")
  expect_refused(units(16, pack = 0), "`pack`")
  expect_warning(
    none <- plan_allocation(forecasts, 16, pack = 4, limits = one_limit("A", lower = 5, upper = 7)),
    "no whole packs"
  )
  expect_identical(none$allocation, c(NA_real_, NA_real_))
})

test_that("a price or a pack may be named by one of several columns of `across`", {
  lines <- rbind(
    transform(sample_table(list(A = 10, B = 20)), item = "pill"),
    transform(sample_table(list(A = 4, B = 8)), item = "vial")
  )
  order_of <- function(...) plan_allocation(lines, 90, across = c("location", "item"), ...)
  plan <- order_of(w = c(Vial = 5, pill = 1), pack = c(vial = 4))
  expect_identical(plan$allocation[order(plan$item, plan$location)], c(10, 20, 4, 8))
  expect_refused(order_of(w = c(vial = 5)), "no value for \"pill\"")
  expect_refused(order_of(pack = c(vial = 4, pil = 2)), "\"pil\"")
  # A cap by item could be on each place or on their sum.
  expect_refused(order_of(upper = c(vial = 4)), "`upper`")
  lines$item <- ifelse(lines$item == "pill", "A", "B")
  expect_refused(order_of(w = c(A = 1, B = 2)), "fit each of")
})

test_that("limits that arithmetic leaves a hair off a whole number allow that number", {
  units <- function(...) plan_allocation(base_forecasts(), ..., tolerance = 0)$allocation
  expect_identical(units(100, integer = TRUE, upper = c(A = 0.29 * 100)), c(29, 71))
  expect_identical(units(30, integer = TRUE, lower = c(A = 0.07 * 300)), c(21, 9))
  expect_identical(units(100, pack = 1, upper = c(A = 0.29 * 100)), c(29, 71))
  cap <- one_limit("A", upper = (1 - 0.93) * 100)
  expect_identical(units(100, integer = TRUE, limits = cap), c(7, 93))
  expect_identical(sum(units((1 - 0.93) * 100, integer = TRUE)), 7)
})

test_that("`lambda` does not count a group that is at its cap", {
  lambda <- function(...) {
    plan_allocation(base_forecasts(), ..., kappa = c(A = 5, B = 1), tolerance = 0)$lambda
  }
  for (cap in c(0, 4)) {
    limits <- one_limit("A", upper = cap)
    expect_equal(lambda(cap, limits = limits), lambda(cap, upper = c(A = cap)))
    expect_equal(
      lambda(cap, limits = limits, integer = TRUE), lambda(cap, upper = c(A = cap), integer = TRUE)
    )
  }
})

test_that("a planner's sheet is understood, or its doubts are named", {
  three <- quantile_table(list(A = 1:3 * 10, B = 3:5 * 10, C = c(80, 100, 120)), 1:3 / 4)
  units <- function(limits) plan_allocation(three, 160, limits = limits)$allocation
  sheet <- function(...) data.frame(location = c("A", "B", "C"), region = c(...))
  for (spelling in c("North East ", "north east", "North\u00a0East", "North-East")) {
    regions <- sheet("North East", spelling, "South")
    limits <- suppressMessages(limits_by(regions, "region", upper = c("North East" = 40)))
    expect_equal(units(limits), c(10, 30, 120))
  }
  for (blank in c("", " ", "n/a", "-")) {
    expect_warning(limits <- limits_by(sheet(blank, blank, "S"), "region", lower = 80), "blank")
    expect_equal(units(limits), c(20, 40, 100))
  }
  continents <- limits_by(sheet("NA", "EU", "EU"), "region", upper = c("NA" = 1))
  expect_identical(continents$upper, c(Inf, 1))
  expect_warning(limits_by(cbind(sheet(NA, "N", "N"), cap = 9), "region", upper = "cap"), "row 1")

  north <- function(...) one_limit(c("A", "B"), ...)
  expect_equal(units(north(lower = 10, Upper = 40)), c(10, 30, 120))
  expect_equal(units(tibble::tibble(Members = list(c("A", "B")), "upper " = 40)), c(10, 30, 120))
  expect_warning(units(north(lower = 10, max = 40)), "no account of `max`")
  expect_refused(units(north(upper = 50, Upper = 40)), "mean the same")
  weekly <- north(upper = 40, week = 1)
  expect_refused(plan_allocation(three, 160, limits = weekly, strict = TRUE), "`week`")

  expect_warning(plan_allocation(cbind(three, Stock = 5), 160), "stock = \"Stock\"")
  shares <- data.frame(location = c("A", "B"), Population = c(1, 3), upper = 10)
  expect_warning(plan <- plan_proportional(shares, 40), "no account of the column `upper`")
  expect_equal(plan$allocation, c(10, 30))
})
