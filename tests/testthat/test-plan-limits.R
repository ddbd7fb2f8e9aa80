test_that("limits_by() makes a group of each value, and its column draws no warning", {
  forecasts <- transform(four_places(), region = c("n", "n", "s", "s"), cap = c(4, 4, 9, 9))
  limits <- limits_by(forecasts, "region", lower = c(s = 2), upper = "cap")
  expect_identical(as.list(limits), list(
    group = c("n", "s"), members = list(c("A", "B"), c("C", "D")), lower = c(0, 2),
    upper = c(4, 9), column = c("region", "region")
  ))
  expect_warning(plan_allocation(forecasts, K = 20), "taken for a label")
  limits <- rbind(limits, limits_by(forecasts, "location", upper = c(A = 1)))
  plan <- expect_no_warning(plan_allocation(forecasts, K = 20, limits = limits))
  expect_equal(plan$allocation, c(1, 3, 4.5, 4.5))
})

test_that("supply is never sent before it arrives, and may be held back", {
  forecasts <- do.call(rbind, lapply(c(1, 2, 10), function(horizon) {
    sample_table(list("01" = 10, "02" = 10), horizon = horizon, worth = horizon %% 3)
  }))
  sent <- function(supply, across = c("location", "horizon")) {
    limits <- limits_over_time(forecasts, supply)
    plan <- plan_allocation(
      forecasts, sum(supply), across = across, kappa = "worth", limits = limits
    )
    as.vector(tapply(plan$allocation, plan$horizon, sum))
  }
  expect_equal(sent(c(5, 5, 20)), c(0, 10, 20))
  expect_equal(sent(c("10" = 20, "1" = 25, "2" = 0), c("horizon", "location")), c(5, 20, 20))

  loose <- one_limit(c("1|2", "2|2"), upper = 4)
  prices <- limit_prices(forecasts, 30, loose, across = c("location", "horizon"), kappa = "worth")
  expect_equal(c(prices$spent, prices$price), c(4, 1))
})

test_that("the helpers refuse what is unclear", {
  places <- tibble::tibble(location = c("A", "B"), region = "n", cap = 1:2, horizon = 1:2)
  expect_snapshot(error = TRUE, {
    limits_by(places, "state")
    limits_by(places, "region", upper = c(north = 1))
    limits_by(places, "region", upper = "cap")
    limits_by(rbind(places, transform(places, region = "s")), "region")
    limits_over_time(places, supply = 1:3)
    limits_over_time(places, supply = 1:2, over = "region")
  })
})

test_that("a limit on some weeks or ages is not put on the others", {
  round <- subset(example_forecasts, model_id == "sim-biased" & reference_date == "2025-01-04")
  arrivals <- limits_over_time(round, c(2000, 4000))
  expect_refused(plan_allocation(round, 6000, limits = arrivals), "some values of `horizon`")
  expect_refused(
    blend_plans(example_forecasts, example_observed, 6000, limits = arrivals, progress = FALSE),
    "some values of `horizon`"
  )
  ages <- rbind(transform(four_places(), age = "young"), transform(four_places(), age = "old"))
  plan <- function(...) plan_allocation(ages, 20, by = "age", ...)
  cap <- function(age) tibble::tibble(members = list(data.frame(location = "A", age)), upper = 1)
  expect_refused(plan(limits = cap("young")), "some values of `age`")
  expect_equal(subset(plan(limits = cap(c("old", "young"))), location == "A")$allocation, c(1, 1))
  expect_warning(plan(include = data.frame(location = c("A", "B"), age = "old")), "for every `age`")
})
