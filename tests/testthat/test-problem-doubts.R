# Readings that could change who gets units are said, with what settles them.

days <- function(from, to, ...) {
  do.call(rbind, lapply(from:to, function(i) base_observed(..., date = base_date + i)))
}

test_that("a total of seven days is not scored against one day unsaid, under any name", {
  for (name in c("admissions, 7 day sum", "daily total of the past seven", "h7", "Aufnahmen")) {
    expect_warning(suppressMessages(
      score_at_60(hub_rows(target = name), days(-10, 10))
    ), "`weekly`")
    summed <- suppressMessages(
      score_allocation(hub_rows(target = name), days(-10, 10), 60, weekly = "sum")
    )
    expect_equal(summed$ytot, 385)
  }
  rolling <- do.call(rbind, lapply(1:3, function(i) {
    hub_rows(target = "day total", horizon = 6L + i, target_end_date = base_date + i - 1)
  }))
  expect_silent(score_at_60(rolling, days(-10, 10)))
  expect_warning(score_at_60(rolling, days(-10, 10, c(A = 3, B = 6))), "a seventh")
  expect_silent(
    score_at_60(transform(rolling, temporal_resolution = "day"), days(-10, 10, c(A = 3, B = 6)))
  )
})

test_that("a series that is daily only at times is named", {
  weeks <- weekly_observed(cbind(A = rep(25, 3), B = 30))
  daily_target <- hub_rows(target = "7 day ahead inc hosp")
  for (observed in list(rbind(days(-40, -21), weeks), rbind(weeks, days(7, 20)))) {
    expect_match(capture_warnings(score_at_60(observed = observed)), "daily at times", all = FALSE)
    expect_warning(score_at_60(daily_target, observed), "observations are weekly")
    observed$temporal_resolution <- ifelse(observed$target_end_date %in% weeks[[1]], "wk", "day")
    expect_equal(expect_silent(score_at_60(observed = observed)), 5)
  }
})

test_that("observations with no date say nothing unheard of when they are from", {
  undated <- base_observed()[-1]
  for (when in list(list(year = 2024, week = 40), list(period = "autumn"), list(kw = 40))) {
    expect_warning(score_at_60(observed = cbind(undated, when)), names(when)[1])
  }
  expect_silent(score_at_60(observed = transform(undated, county = c("x", "y"))))
})

test_that("copies of a forecast that a join made do not each get the budget unsaid", {
  joined <- function(...) merge(hub_rows(), data.frame(...))
  ragged <- joined(location = c("A", "A", "B"), lot = c("L1", "L2", "L3"), on_hand = c(4, 6, 0))
  crossed <- joined(location = c("A", "B"), depot = rep(c("x", "y"), each = 2), on_hand = 1:4)
  expect_warning(plan_allocation(ragged, 50, stock = "on_hand"), "Each `lot`")
  expect_warning(plan_allocation(crossed, 50, stock = "on_hand"), "Each `depot`")
  expect_silent(plan_allocation(crossed, 50, stock = "on_hand", by = "depot"))
  crossed$value <- crossed$value + (crossed$depot == "x")
  expect_silent(plan_allocation(crossed, 50, stock = "on_hand"))
})

test_that("a rate that takes in the whole population is flagged", {
  rates <- hub_rows(target = "wk inc rate")
  exposure <- c(A = 2, B = 3)
  expect_warning(
    score_at_60(rates, base_observed(c(A = 25, B = 1e5)), exposure = exposure), "population of B"
  )
  expect_warning(
    plan_allocation(hub_rows(target = "wk prop visits"), 60, exposure = exposure), "of A and B"
  )
  rates$population <- 1e5 * exposure[rates$location]
  expect_silent(plan_allocation(rates, 60, exposure = exposure))
  expect_warning(plan_allocation(rates, 60, exposure = "population"), "whole population")
})

test_that("`exposure` spares a hub's counts whichever rows are at hand", {
  forecasts <- rbind(hub_rows(), hub_rows(target = "wk visits"))
  hub <- write_hub(forecasts, units = c("wk inc hosp" = "count", "wk visits" = "rate per 1000"))
  counts <- function(x, ..., exposure = c(A = 2, B = 3)) {
    plan <- quietly(plan_allocation(x, 1e3, alpha = 0.5, exposure = exposure, ...))
    plan$allocation[plan$target == "wk inc hosp"]
  }
  expect_equal(counts(hub), c(20, 40))
  expect_equal(counts(read_forecasts(hub, targets = "wk inc hosp")), c(20, 40))
  expect_equal(counts(hub_rows(), hub = hub), c(20, 40))
  expect_equal(counts(hub, exposure = 2), c(40, 80))
  expect_equal(counts(read_forecasts(hub, targets = "wk inc hosp"), exposure = 2), c(40, 80))
  expect_warning(
    plan_allocation(rbind(hub_rows(), hub_rows(target = "wk rate")), 60, exposure = 2), "`hub`"
  )
})

test_that("what only a table's hub settles is said, with the way to keep it", {
  hub <- write_hub(hub_rows(list(denver = 1:3, mesa = 1:3, colorado = 7:9)), units = "count")
  write_in(hub, "auxiliary-data/locations.csv", data.frame(
    location = c("denver", "mesa", "colorado"), state = "Colorado"
  ))
  expect_message(table <- read_forecasts(hub), "settles the totals.*`hub =`")
  said <- function(...) toString(capture_messages(plan_allocation(..., K = 6)))
  expect_match(said(table), "hub settles colorado.*`hub =`")
  expect_no_match(said(hub), "hub =")
  expect_no_match(said(transform(table, value = value), hub = hub), "hub =")
  plan <- quietly(plan_allocation(transform(table, value = value), 6, hub = hub))
  expect_equal(plan$allocation, c(3, 3))
  write_in(hub, "target-data/time-series.csv", base_observed(c(denver = 1, mesa = 2, colorado = 9)))
  expect_equal(quietly(score_allocation(transform(table, value = value), hub, 6))$n_targets, 2)
})

test_that("`strict` holds for guesses and unread files from an earlier call", {
  rates <- quietly(as_problems(hub_rows(target = "wk rate")))
  expect_refused(plan_allocation(rates, 60, strict = TRUE), "Not a count", "strict")
  expect_silent(plan_allocation(rates, 60))
  hub <- write_hub(hub_rows())
  write_in(hub, "model-output/b/2022-01-01-b.csv", "<html>")
  table <- quietly(read_forecasts(hub, bad_files = "skip"))
  expect_refused(plan_allocation(table, 60, strict = TRUE), "2022-01-01-b.csv")
})

test_that("a call says at most three lines, hides no warning, and keeps the rest", {
  talk <- function(n) {
    for (i in seq_len(n)) decide("types", "data", paste("Note", i), voice = "message")
    decide("members", "data", "A place is left out.", voice = "message")
    decide("units", "names", "A guess.", voice = "warning", hint = "Settle it.")
  }
  environment(talk) <- asNamespace("allocast")
  expect_warning(expect_length(capture_messages(talk(2)), 3), "A guess")
  expect_warning(said <- capture_messages(talk(5)), "A guess")
  expect_equal(said, c("A place is left out.", "Note 1", "`last_decisions()` has 4 more notes."))
  expect_output(print(last_decisions()), "A guess. Settle it.*Note 5")
})

test_that("a hub's derived ids split no budget, and its horizons count from `origin_date`", {
  rows <- hub_rows(list(A = 1:3 * 10, B = 3:5 * 10, C = 1:3 * 10, D = 3:5 * 10))
  rows$region <- ifelse(rows$location < "C", "north", "south")
  hub <- open_hub(write_hub(rows, units = "count"))
  expect_equal(plan_allocation(hub, 60)$allocation, c(20, 40, 20, 40))
  hub$derived_ids <- c("region", "target_end_date")
  expect_equal(expect_silent(plan_allocation(hub, 120))$allocation, c(20, 40, 20, 40))

  undated <- hub_rows(target_end_date = NULL, origin_date = base_date - 14, horizon = 2L)
  observed <- weekly_observed(cbind(A = c(25, 1), B = c(30, 1)))
  expect_equal(suppressMessages(score_at_60(undated, observed)), 5)
})

test_that("a season has the same doubts as one round", {
  warned <- function(...) toString(capture_warnings(suppressMessages(evaluate_models(..., K = 60))))
  daily <- hub_rows(target = "7 day ahead inc hosp", horizon = 7L)
  expect_match(warned(daily, days(-10, 10, c(A = 3, B = 6))), "a seventh")
  observed <- weekly_observed(cbind(A = c(25, 20, 20), B = c(1e5, 30, 30)))
  expect_match(
    warned(hub_rows(target = "wk rate"), observed, exposure = c(A = 2, B = 3)), "population of B"
  )
})
