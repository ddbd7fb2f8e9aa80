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

test_that("dates are never ignored", {
  weeks <- rbind(base_observed(), base_observed(c(A = 0, B = 0), base_date + 7))
  undated <- transform(
    base_forecasts(),
    target_end_date = NULL, origin_date = base_date - 14, horizon = 2
  )
  expect_refused(score_allocation(undated, weeks[3:4, ], 60), "which they are for")
  expect_message(
    scores <- score_allocation(transform(undated, target = "wk inc"), weeks, 60), "plus `horizon`"
  )
  expect_equal(scores$score, 5)

  rename <- function(table, name) {
    rlang::set_names(table, sub("target_end_date", name, names(table)))
  }
  expect_equal(
    score_allocation(
      rename(base_forecasts(), "week_ending"), rename(weeks, "week_ending"), 60
    )$score, 5
  )
  expect_refused(
    score_allocation(base_forecasts(), rename(weeks[3:4, ], "week"), 60), "`week` is the date"
  )
})

test_that("a target of unknown time scale is not given one day's count in silence", {
  expect_warning(score_allocation(base_forecasts(), daily, 60), "one day's count")
  expect_equal(check_forecasts(base_forecasts(), daily)$finding, "time_scale")
  from_monday <- rbind(base_forecasts(), base_forecasts(date = base_date + 7))
  from_monday[c("forecast_date", "horizon")] <- list(base_date - 5, rep(1:2, each = 6))
  expect_equal(quietly(score_allocation(from_monday, daily, 60))$ytot[1], 55)
})

test_that("versions are chosen within each unit, whatever identifies it", {
  versions <- data.frame(
    as_of = base_date + c(0, 0, 7), value = c(24, 30, 25), n_reporting = c(3L, 3L, 4L)
  )
  for (unit in list(list(location_name = c("A", "B", "A")), list(age_min = c(0, 65, 0)))) {
    expect_equal(quietly(as_observed(cbind(versions, unit)))$observation, c(30, 25))
  }
  expect_refused(as_observed(base_forecasts()), "forecasts, not observations")
})
