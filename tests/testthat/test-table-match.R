weekly <- transform(base_forecasts(), target = "1 wk ahead inc death")
daily <- tibble::tibble(
  date = rep(base_date + -8:2, 2), location = rep(c("A", "B"), each = 11),
  value = c(99, 99, 1, 2, 3, 4, 5, 6, 4, 99, 99, 99, 99, 0, 0, 0, 35, -5, 0, 0, 99, 99)
)

test_that("a weekly target sums Sunday to Saturday", {
  expect_message(scores <- score_allocation(weekly, daily, 60), "Summing")
  expect_equal(c(scores$score, scores$ytot), c(5, 55))
  expect_equal(quietly(score_allocation(weekly, rbind(daily, daily), 60))$score, 5)
  expect_warning(
    suppressMessages(score_allocation(weekly, daily[-4, ], 60)), "no observation for A"
  )

  by_horizon <- transform(base_forecasts(), reference_date = base_date - 14, horizon = 2)
  expect_equal(quietly(score_allocation(by_horizon, daily, 60))$ytot, 55)
})

test_that("a cumulative target takes Saturday's figure", {
  expect_equal(
    score_allocation(transform(weekly, target = "1 wk ahead cum death"), daily, 60)$ytot, 4
  )
})

test_that("a daily target is not scored against weekly counts", {
  forecasts <- transform(base_forecasts(), target = "5 day ahead inc hosp")
  saturdays <- rbind(base_observed(), base_observed(date = base_date + 7))
  expect_warning(
    score_allocation(forecasts, saturdays, 60), "daily but the observations are weekly"
  )
  expect_equal(
    score_allocation(forecasts, transform(saturdays, temporal_resolution = "day"), 60)$score, 5
  )
})

test_that("one observation never serves different dates, places or quantities", {
  two_weeks <- rbind(base_forecasts(), base_forecasts(date = base_date + 7))
  expect_refused(
    score_allocation(two_weeks, base_observed()[-1], 60), "`target_end_date`", "observed"
  )
  two_targets <- rbind(weekly, transform(weekly, target = "1 wk ahead inc case"))
  expect_refused(score_allocation(two_targets, base_observed(), 60), "`target`", "observed")
  expect_refused(
    score_allocation(base_forecasts(), base_observed()[1, -2], 60), "`location`", "observed"
  )
  runs <- rbind(transform(weekly, run = 1), transform(weekly, run = 2))
  expect_message(score_allocation(runs, base_observed(), 60), "no column `run`")
})

test_that("a variable matches targets by their words, but not their rates", {
  forecasts <- rbind(
    transform(weekly, target = "wk inc flu hosp"),
    transform(weekly, target = "wk inc flu hosp rate")
  )
  scores <- quietly(
    score_allocation(forecasts, transform(base_observed(), target_variable = "inc hosp"), 60)
  )
  expect_equal(scores$score, c(5, NA))
})

test_that("oracle output gives its amounts", {
  oracle <- tibble::tibble(
    location = c("A", "B", "A", "B", "A", "A"),
    output_type = rep(c("quantile", "mean", "cdf"), each = 2),
    output_type_id = c(NA, NA, NA, NA, 10, 30), oracle_value = c(25, 30, 25, 30, 0, 1),
    as_of = base_date
  )
  expect_equal(score_allocation(base_forecasts(), oracle, 60)$score, 5)
  pmf <- tibble::tibble(
    location = "A", output_type = "pmf", output_type_id = c("24", "25"), oracle_value = 0:1
  )
  expect_equal(as_observed(pmf)$observation, 25)
})
