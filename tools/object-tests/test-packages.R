# Forecast objects as their own packages make them. tools/check-objects.sh runs these.
quietly <- function(code) suppressMessages(suppressWarnings(code))
weeks <- as.Date("2025-01-04") + 7 * 0:4
counts <- data.frame(
  state = rep(c("north", "south"), each = 5), week = weeks,
  cases = c(18, 20, 22, 20, 30, 36, 40, 44, 40, 42)
)
past <- counts[counts$week < weeks[5], ]

# The naive forecasts are normal, with means 20 and 40 and standard deviations 2 and 4.
test_that("a fable is planned exactly, and scored against its tsibble", {
  for (index in c(identity, function(day) tsibble::yearweek(day, week_start = 7))) {
    series <- function(rows) {
      tsibble::as_tsibble(transform(rows, week = index(week)), key = "state", index = "week")
    }
    fit <- fabletools::model(series(past), naive = fable::NAIVE(cases))
    fable <- fabletools::forecast(fit, h = 1)
    sds <- sqrt(distributional::variance(fable$cases))
    K <- 60 + 2 * sum(sds)
    expect_equal(quietly(plan_allocation(fable, K))$allocation, c(20, 40) + 2 * sds)
    expect_equal(quietly(score_allocation(fable, series(counts), 60))$score_raw, 12)
  }
})

test_that("a fable's total gets no units, and its bootstrapped paths stay paths", {
  series <- tsibble::as_tsibble(past, key = "state", index = "week")
  with_total <- fabletools::aggregate_key(series, state, cases = sum(cases))
  fable <- fabletools::forecast(fabletools::model(with_total, fable::NAIVE(cases)), h = 1)
  expect_equal(quietly(plan_allocation(fable, 60))$allocation, c(20, 40))

  fit <- fabletools::model(series, fable::NAIVE(cases))
  paths <- withr::with_seed(1, fabletools::forecast(fit, h = 2, bootstrap = TRUE, times = 20))
  draws <- distributional::parameters(paths$cases)$x
  expect_equal(
    quietly(sum_horizons(paths))$forecasts$value,
    c(draws[[1]] + draws[[2]], draws[[3]] + draws[[4]])
  )
})

test_that("hardhat's quantiles are planned", {
  quantiles <- hardhat::quantile_pred(rbind(1:3 * 10, 3:5 * 10), 1:3 / 4)
  table <- tibble::tibble(geo_value = c("ca", "tx"), .pred_distn = quantiles)
  expect_equal(quietly(plan_allocation(table, 60))$allocation, c(20, 40))
  expect_equal(quietly(plan_allocation(quantiles, 80))$allocation, c(30, 50))
})

test_that("tidybayes' long draws and rvars are planned, and stay joint", {
  draws <- cbind(north = c(10, 30, 20), south = c(50, 30, 40))
  long <- tidybayes::add_draws(data.frame(state = colnames(draws)), draws, ".prediction")
  model <- posterior::as_draws_df(`colnames<-`(draws, c("y[north]", "y[south]")))
  for (form in list(long, tidybayes::gather_draws(model, y[state]))) {
    expect_equal(quietly(plan_allocation(form, 60))$allocation, c(20, 40))
    expect_equal(quietly(plan_budget(form, chance = 1))$K, 80, tolerance = 1e-6)
  }
})

test_that("an Arrow dataset, or a query of one, gives the table's answers", {
  folder <- withr::local_tempdir()
  arrow::write_dataset(example_forecasts, folder, partitioning = "model_id")
  dataset <- arrow::open_dataset(folder)
  ranking <- function(x, observed) quietly(evaluate_models(x, observed))$ranking
  expect_equal(
    ranking(dataset, arrow::as_arrow_table(example_observed)),
    ranking(example_forecasts, example_observed)
  )
  scores <- function(x) quietly(score_allocation(x, example_observed, 3000))$score
  expect_equal(
    scores(dplyr::filter(dataset, horizon == 1)), scores(subset(example_forecasts, horizon == 1))
  )
})
