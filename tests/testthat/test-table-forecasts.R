legacy_rows <- function(model, date, target = "1 wk ahead inc death", end = "2022-01-08",
                        shift = 0) {
  rows <- base_forecasts()
  tibble::tibble(
    model,
    forecast_date = date, target, target_end_date = end, location = rows$location,
    type = "quantile",
    quantile = rows$output_type_id, value = rows$value + shift
  )
}

test_that("legacy submissions form one round, and a model's latest is used", {
  rows <- rbind(
    legacy_rows("early", "2021-12-28"), legacy_rows("twice", "2022-01-02", shift = 9),
    legacy_rows("twice", "2022-01-03")
  )
  expect_message(forecasts <- as_forecasts(rows), "latest submission.*twice")
  expect_equal(unique(forecasts$reference_date), as.Date("2022-01-01"))
  expect_equal(forecasts$value, rep(base_forecasts()$value, 2))
  expect_identical(as_forecasts(forecasts), forecasts)
  expect_equal(rank_models(score_allocation(forecasts, base_observed(), 60))$n_models, c(2, 2))
})

test_that("daily horizons count from the round's Monday", {
  rows <- rbind(
    legacy_rows("sunday", "2022-01-02", "6 day ahead inc hosp"),
    legacy_rows("monday", "2022-01-03", "5 day ahead inc hosp"),
    legacy_rows("sunday", "2022-01-02", "1 day ahead inc hosp", "2022-01-03")
  )
  expect_message(forecasts <- as_forecasts(rows), "on or before")
  expect_equal(unique(forecasts[c("reference_date", "horizon", "target")]), tibble::tibble(
    reference_date = as.Date("2022-01-03"), horizon = 5L, target = "5 day ahead inc hosp"
  ))
})

test_that("a European scenario called forecast is the same task as none", {
  rows <- vctrs::vec_rbind(
    legacy_rows("a", "2022-01-03"),
    transform(legacy_rows("b", "2022-01-03"), scenario_id = "forecast")
  )
  expect_equal(rank_models(score_allocation(rows, base_observed(), 60))$n_models, c(2, 2))
})

test_that("users can name their own columns", {
  mine <- data.frame(
    Region = factor(rep(c("A", "B"), each = 3)), Prob = 1:3 / 4,
    Estimate = as.character(base_forecasts()$value)
  )
  expect_refused(as_forecasts(mine), "no column `value`.*`Estimate`", "column")
  expect_refused(as_forecasts(mine, columns = c(value = "Estimate")), "no column `output_type`")
  expect_refused(as_forecasts(mine, columns = c(value = "Guess")), "`Guess`")
  forecasts <- as_forecasts(
    mine,
    columns = c(value = "Estimate", output_type_id = "Prob"), output_type = "quantile"
  )
  observed <- as_observed(
    data.frame(Region = c("A", "B"), n = c(25, 30)),
    columns = c(observation = "n")
  )
  expect_equal(score_allocation(forecasts, observed, 60, across = "Region")$score, 5)
})

test_that("rows without a model, type or location are named", {
  for (column in c("model_id", "output_type", "location")) {
    rows <- base_forecasts()
    rows[[column]][2] <- NA
    expect_refused(plan_allocation(rows, 60), paste0("no `", column, "`"))
  }
  expect_refused(
    as_forecasts(transform(base_forecasts(), value = "many")), "Row 1 of `value`.*\"many\""
  )
})

test_that("a missing code among countries is Namibia", {
  rows <- base_forecasts(values = list("NA" = 1:3, ZA = 1:3))
  rows$location[1:3] <- NA
  expect_warning(expect_equal(unique(as_forecasts(rows)$location), c("NA", "ZA")), "Namibia")
})

test_that("dates are read in their usual spellings", {
  spellings <- c(
    "2022-01-29", "2022/1/29", "20220129", "29/01/2022", "1/29/22", "29.01.2022", "29 Jan 2022",
    "29-JAN-22",
    "January 29th, 2022", "Sat, 29 Jan 2022", "2022-01-29T00:00:00Z", "1/29/2022 12:00 AM", "44590",
    "29JAN2022"
  )
  for (text in spellings) {
    expect_equal(
      as_observed(data.frame(date = text, value = 1))$target_end_date, as.Date("2022-01-29"),
      label = text
    )
  }
  late <- as.POSIXct("2022-01-29 23:30", tz = "America/Los_Angeles")
  expect_equal(
    as_observed(data.frame(date = late, value = 1))$target_end_date, as.Date("2022-01-29")
  )
  expect_refused(
    as_observed(data.frame(date = "2022-02-30", value = 1)), "not a date: \"2022-02-30\""
  )
})

test_that("an ambiguous date is settled by the others, or by the user", {
  read <- function(dates, ...) {
    as_observed(data.frame(date = dates, value = 1), ...)$target_end_date[1]
  }
  expect_refused(read("03/04/2022"), "\"03/04/2022\" is ambiguous.*`date_order`")
  expect_equal(read(c("03/04/2022", "13/04/2022")), as.Date("2022-04-03"))
  expect_equal(read("03/04/2022", date_order = "mdy"), as.Date("2022-03-04"))
})

test_that("an ambiguous number is settled by the others, or by the user", {
  read <- function(values, ...) as_observed(data.frame(value = values), ...)$observation
  expect_refused(read("1,234"), "\"1,234\".*`decimal_mark`")
  expect_equal(read(c("1,234", "5.5", "NULL")), c(1234, 5.5, NA))
  expect_equal(read(c("1.234", "5,5", "1 000")), c(1234, 5.5, 1000))
  expect_equal(read(c("1,234", "1,234,567")), c(1234, 1234567))
  expect_equal(read("1,234", decimal_mark = ","), 1.234)
})

test_that("an unusual target leaves the others aligned", {
  rows <- rbind(
    legacy_rows("a", "2022-01-02"), legacy_rows("a", "2022-01-02", "peak size"),
    legacy_rows("b", "2022-01-03", "1 week ahead inc death")[1:3, ]
  )
  scores <- quietly(score_allocation(rows, transform(base_observed(), target = "inc death"), 60))
  expect_equal(scores$target, c("1 wk ahead inc death", "peak size", "1 wk ahead inc death"))
  expect_equal(scores$score, c(5, NA, NA))
})
