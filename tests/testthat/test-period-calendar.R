day <- as.Date

test_that("months start and end where base R has them", {
  starts <- seq(day("1895-01-01"), day("2105-01-01"), by = "month")
  expect_equal(as_date(month_start(month_of(starts))), starts)
  expect_equal(month_of(starts - 1), month_of(starts) - 1)
  expect_equal(days_in_period(starts, steps_of("month"))[-length(starts)], as.double(diff(starts)))
  expect_equal(date_of_period(seq_along(starts), calendar_of(starts)), starts)
  expect_equal(date_of_period(seq_along(starts), calendar_of(starts - 1)), starts - 1)
})

test_that("a calendar numbers the period that holds each day", {
  days <- day(c("2023-12-31", "2024-01-01", "2024-03-31", "2024-04-01"))
  expect_equal(period_of(days, new_calendar(day("2024-01-01"), "month")), c(0, 1, 3, 4))
  expect_equal(period_of(days, new_calendar(day("2024-03-31"), "quarter")), c(0, 1, 1, 2))
  expect_equal(period_of(days, new_calendar(day("2024-01-06"), "wk")), c(1, 1, 14, 14))
  expect_equal(
    periods_between(days[1], days[4], new_calendar(days[1], "quarter")),
    day(c("2023-12-31", "2024-03-31", "2024-06-30"))
  )
  expect_equal(
    shift_dates(day("2024-01-31") - c(0, 1, 25), 1, steps_of(c("month", "quarter", "2 wk"))),
    day(c("2024-02-29", "2024-04-30", "2024-01-20"))
  )
})

test_that("dates show their calendar", {
  word <- function(..., resolution = NA) period_word(calendar_of(day(c(...)), resolution))
  expect_equal(word("2024-01-01", "2024-02-01", "2024-04-01"), "month")
  expect_equal(word("2024-03-31", "2024-06-30", "2024-09-30"), "quarter")
  expect_equal(word("2024-01-06", "2024-01-20"), "2-week period")
  expect_equal(word("2024-01-06", "2024-01-20", resolution = "wk"), "week")
  expect_error(word("2024-01-06", "2024-01-13", "2024-01-23"), "equally long")
  expect_equal(
    clean_resolution(c("Weekly", "biweekly", "28 days", "3 months", "Q", "period", "x", NA)),
    c("wk", "2 wk", "4 wk", "quarter", "quarter", "period", NA, NA)
  )
})

test_that("codes give their periods", {
  reads <- function(codes, date, kind, ...) {
    n <- length(codes)
    expect_equal(
      parse_periods(codes, ...), list(date = rep_len(day(date), n), resolution = rep(kind, n))
    )
  }
  reads(
    c("2024-02", "Feb 2024", "2024 Feb", "february 2024", "Feb-24", "2/2024", "2024M02"),
    "2024-02-01", "month"
  )
  reads(c("2024Q2", "2024 Q2", "Q2-2024", "2024-04-01/2024-06-30"), "2024-04-01", "quarter")
  reads(c("2024W5", "2024-W05", "W5 2024", "2024-01-29/2024-02-04"), "2024-02-04", "wk")
  reads(c("2024W5", "2024-05", "202405"), "2024-02-03", "wk", weeks = "mmwr")
  reads(c("EW202405", "2024SunW5"), "2024-02-03", "wk")
  reads(c(202412, 202501), c("2024-12-01", "2025-01-01"), "month")
  reads(c(202412, 202413), c("2024-03-24", "2024-03-31"), "wk")
  reads(202405, "2024-05-01", "month", resolution = "month")
  reads(c("2024-01-06", "2024-25", "Alder 2024", NA), NA, NA_character_)
  expect_error(parse_periods("202405"), "a month or a week", class = "allocast_error")
})
