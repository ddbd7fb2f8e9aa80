wave <- outer(c(10, 30, 20), c(1, 2, 4, 7, 9, 6, 3, 1)) + c(0, 5, -5, 3)
season <- small_season(wave)
equipment <- logistics(500, stay = 2, transfer_cost = 0.1)

test_that("units are conserved, the tables agree and nothing beats the oracle", {
  for (seed in 1:12) {
    drawn <- random_system(seed)
    rules <- drawn$logistics
    replay <- replay_small(small_season(drawn$need), rules, integer = seed %% 2L == 0L)
    n <- ncol(drawn$need)
    system <- settle_logistics(rules, attr(replay, "about")$frame, n)
    expect_true(all(replay$summary$avoidable >= 0))
    for (id in replay$summary$model_id) {
      periods <- of_policy(replay$periods, id)
      sent <- of_policy(replay$shipments, id)
      by <- function(units, when) vapply(seq_len(n), function(t) sum(units[when <= t]), 1)
      period <- function(date) as.double(date - saturday(0)) / 7
      stored <- is.na(sent$from)
      expect_equal(
        periods$store,
        by(system$supply, seq_along(system$supply)) - by(sent$units * stored, period(sent$date))
      )
      served <- periods$need - periods$unmet
      came <- sum(system$stock) + by(sent$units, period(sent$arrives)) +
        by(system$arriving$units, system$arriving$period) +
        by(system$in_use$units, system$in_use$period) + by(served, seq_len(n) + rules$stay)
      went <- by(sent$units * !stored, period(sent$date)) + cumsum(served)
      expect_equal(periods$stock, came - went)
      expect_equal(sum(of_policy(replay$places, id)$unmet), of_policy(replay$summary, id)$unmet)
    }
  }
})

test_that("later forecasts and counts change no earlier shipment, nor does the season's end", {
  early <- function(replay) {
    rows <- replay$shipments
    rows <- rows[rows$date <= saturday(4) & rows$model_id != "oracle", ]
    rows[order(rows$model_id), ]
  }
  other <- season
  later <- other$forecasts$reference_date > saturday(4)
  other$forecasts$value[later] <- 3 * other$forecasts$value[later]
  later <- other$observed$target_end_date >= saturday(4)
  other$observed$observation[later] <- rev(other$observed$observation[later])
  for (rules in list(equipment, logistics(rep(90, 8), lead_time = 2, holding_cost = 0.1))) {
    expected <- early(replay_small(season, rules))
    expect_setequal(expected$model_id, c("m", "recent counts", "per capita"))
    expect_identical(early(replay_small(other, rules)), expected)
    expect_identical(early(replay_small(season, rules, to = saturday(4))), expected)
  }
})

test_that("results depend on neither threads, workers nor R's random stream", {
  replay <- function(...) {
    suppressMessages(replay_season(example_hub_path(), logistics(6000, stay = 2), ...))
  }
  withr::local_seed(1)
  before <- .Random.seed
  expected <- replay(threads = 1)
  expect_identical(.Random.seed, before)
  withr::local_seed(2)
  expect_identical(replay(threads = 2), expected)
  old <- future::plan(future::multisession, workers = 2L)
  withr::defer(future::plan(old))
  expect_identical(replay(), expected)
})

test_that("a missing observation is said, and is not taken as no need", {
  without <- function(is_gone) replace(season, "observed", list(season$observed[!is_gone, ]))
  date <- season$observed$target_end_date
  is_b <- season$observed$location == "B"
  expect_warning(
    replay <- replay_small(without(is_b & date == saturday(3)), equipment),
    "no observation for B on 2025-01-18"
  )
  expect_equal(of_policy(replay$periods, "oracle")$need[3L], sum(wave[-2L, 3L], wave[2L, 2L]))
  expect_output(print(replay), "1\\s+missing\\s+observation")
  expect_warning(replay_small(without(date == saturday(3)), equipment), "any place on 2025-01-18")
  expect_warning(replay_small(without(is_b & date < saturday(3)), equipment), "for B on 2025-01-04")
  expect_warning(replay <- replay_small(without(is_b), equipment), "Leaving out B")
  expect_setequal(replay$places$location, c("A", "C"))
  late <- without(date < saturday(3))
  expect_equal(min(replay_small(late, equipment)$periods$date), saturday(3))
  expect_error(replay_small(late, equipment, from = saturday(2)), "no observation for 2025-01-11")
  expect_error(replay_small(season, equipment, to = saturday(9)), "no observation for 2025-03-01")
  expect_error(replay_season(season$forecasts, equipment), "observ")
})

test_that("`from` and `to` are included, and too large a replay is refused", {
  dates <- function(...) unique(replay_small(season, equipment, ...)$periods$date)
  expect_equal(dates(), saturday(1:8))
  expect_equal(dates(from = saturday(2), to = "2025-01-25"), saturday(2:4))
  expect_equal(dates(from = saturday(2) - 3, to = saturday(4) + 3), saturday(2:4))
  expect_error(dates(from = saturday(4), to = saturday(2)), "no period from")
  expect_error(dates(form = saturday(2)), "Did you mean `from`")
  too_many <- list(stock = numeric(40000L), routes = tibble::tibble())
  expect_error(check_replay_size(too_many, 26L, 1L), "40,000 places and 26 periods")
  withr::local_options(allocast.max_rows = 20)
  expect_error(dates(), class = "allocast_error_size")
})

test_that("a replay prints in patients, beside per capita and the oracle", {
  replay <- replay_small(season, equipment)
  text <- paste(capture.output(print(replay)), collapse = " ")
  expect_match(text, paste("Of", show_number(sum(wave)), "patients"))
  expect_match(text, paste0("per capita +", round(of_policy(replay$summary, "per capita")$unmet)))
  expect_match(text, "oracle.*luck")
})

test_that("the oracle and per capita leave the expected need unmet on FluSight 2024/25", {
  hub <- shared_path("flusight-2024")
  expected <- utils::read.csv(file.path(hub, "expected-replay.csv"))
  for (i in seq_len(nrow(expected))) {
    one <- expected[i, ]
    rules <- logistics(
      c(one$first, rep(one$later, 27L)),
      stay = one$stay, transfer_cost = one$transfer_cost
    )
    summary <- suppressMessages(replay_season(
      hub, rules,
      from = "2024-11-23", to = "2025-05-31", models = "FluSight-ensemble", progress = FALSE
    ))$summary
    expect_equal(of_policy(summary, "oracle")$unmet, one$oracle, tolerance = 1e-12)
    expect_equal(of_policy(summary, "per capita")$unmet, one$per_capita, tolerance = 1e-7)
  }
})

test_that("a place is one place, however each round's files spell it", {
  rows <- transform(season$forecasts, target = "wk inc hosp")
  summary <- function(rows) {
    hub <- write_hub(rows, season$observed)
    quietly(replay_season(hub, equipment, shares = season$shares))$summary
  }
  early <- rows$reference_date < saturday(3)
  other <- transform(rows, location = ifelse(early, tolower(location), location))
  expect_equal(summary(other), summary(rows))
})

test_that("`targets` chooses one group by its column", {
  in_ages <- function(table, column) {
    old <- cbind(table, age_group = "65+")
    young <- cbind(table, age_group = "0-64")
    young[[column]] <- 3 * young[[column]]
    rbind(young, old)
  }
  ages <- list(
    forecasts = cbind(in_ages(season$forecasts, "value"), target = "wk inc hosp"),
    observed = in_ages(season$observed, "observation"), shares = season$shares
  )
  expect_refused(replay_small(ages, equipment), "targets = c.\"wk inc hosp\", age_group = ")
  for (targets in list(c("wk inc hosp", age_group = "65+"), c(age_group = "65+"))) {
    expect_equal(
      replay_small(ages, equipment, targets = targets)$summary,
      replay_small(season, equipment)$summary
    )
  }
  expect_refused(replay_small(ages, equipment, targets = c(age_group = "5")), "age_group 5")
  ages$forecasts$age_group[ages$forecasts$age_group == "65+"] <- NA
  ages$observed <- season$observed
  expect_equal(
    plan_small(ages, equipment, targets = c(age_group = NA))$places,
    plan_small(season, equipment)$places
  )
})
