# Normal forecasts of `mean` and `sd` for each place, in weekly rounds from `first_week`.
first_week <- as.Date("2025-01-04")

steady_forecasts <- function(mean, sd = mean / 10, rounds = 0L, horizons = 0:3) {
  rows <- expand.grid(level = hub_levels, place = seq_along(mean), horizon = horizons, at = rounds)
  tibble::tibble(
    model_id = "m", reference_date = first_week + 7 * rows$at, horizon = rows$horizon,
    target_end_date = reference_date + 7 * horizon, location = sprintf("p%02d", rows$place),
    output_type = "quantile", output_type_id = rows$level,
    value = stats::qnorm(rows$level, mean[rows$place], sd[rows$place])
  )
}

# `values` has a row for each place and a column for each of `weeks`.
weekly_counts <- function(values, weeks) {
  tibble::tibble(
    location = sprintf("p%02d", row(values)), target_end_date = first_week + 7 * weeks[col(values)],
    observation = c(values)
  )
}

places_of <- function(...) quietly(plan_shipments(...))$places

# With outcomes at their medians, twelve rounds leave this much of the first widening of 0.15.
widening_after_hits <- 0.15 * 2 / 14

test_that("with an endless store and no lead time, it orders the newsvendor's quantile", {
  mean <- c(100, 1000)
  seen <- weekly_counts(matrix(mean, 2, 12), -12:-1)
  for (holding in c(0.1, 1, 3)) {
    places <- places_of(
      steady_forecasts(mean, rounds = -12:0),
      logistics(Inf, lead_time = 0, holding_cost = holding), seen
    )
    z <- stats::qnorm(1 / (1 + holding))
    expect_equal(places$units, mean * (1 + z / 10) * exp(widening_after_hits * z), tolerance = 0.01)
    expect_lt(max(abs(places$risk - holding / (1 + holding))), 0.02)
    expect_equal(places$risk_without, c(1, 1))
    expect_equal(places$expected_unmet_without, places$expected_need)
  }
})

test_that("risk and expected unmet need match the widened forecast's own", {
  places <- places_of(
    steady_forecasts(c(1000, 1000)), logistics(0, stock = c(p01 = 900, p02 = 1300), lead_time = 0)
  )
  z <- stats::qnorm(stats::ppoints(1e5))
  need <- (1000.5 + 100 * z) * exp(0.15 * z) - 0.5
  expect_equal(places$expected_need, rep(mean(need), 2), tolerance = 0.002)
  # Independent draws would have a standard error of 0.03 at 256 trajectories.
  expect_lt(max(abs(places$risk - c(mean(need > 900), mean(need > 1300)))), 0.015)
  unmet <- c(mean(pmax(need - 900, 0)), mean(pmax(need - 1300, 0)))
  expect_equal(places$expected_unmet, unmet, tolerance = 0.02)
})

test_that("a model that has been too sure of itself is widened to its real spread", {
  set.seed(1)
  mean <- rep(1000, 40)
  seen <- weekly_counts(matrix(1000 * exp(stats::rnorm(480, sd = 0.3)), 40), -12:-1)
  places <- places_of(
    steady_forecasts(mean, mean / 100, -12:0), logistics(0, lead_time = 0), seen
  )
  expect_equal(log(places$need_high[1] / 1000) / stats::qnorm(0.95), 0.3, tolerance = 0.15)
})

test_that("errors that persist make a stock less safe", {
  risk <- function(correlation) {
    places_of(
      steady_forecasts(c(1000, 1000)), logistics(0, stock = 4800, lead_time = 3),
      correlation = correlation
    )$risk[1]
  }
  z <- stats::qnorm(stats::ppoints(1e5))
  expect_lt(abs(risk(1) - mean((1000 + 100 * z) * exp(0.15 * z) > 1200)), 0.01)
  expect_lt(risk(0), risk(1) / 2)
})

test_that("past the last horizon, need that has been steady stays so", {
  forecasts <- steady_forecasts(c(1000, 1000), rounds = -12:0, horizons = 0L)
  range_after <- function(counts) {
    seen <- weekly_counts(rbind(counts, counts), -20:-1)
    places <- places_of(forecasts, logistics(0, lead_time = 5), seen)
    c(places$need_low[1], places$need_high[1])
  }
  z <- stats::qnorm(c(0.05, 0.95))
  steady <- (1000 + 100 * z) * exp(widening_after_hits * z)
  # Two standard errors of these quantiles, at 256 trajectories.
  expect_equal(range_after(rep(1000, 20)), steady, tolerance = 0.035)
  expect_gt(range_after(c(2^(1:8), rep(1000, 12)))[2], 2000)
})

test_that("observations that conflict are said, and not used", {
  seen <- weekly_counts(matrix(100, 2, 3), -2:0)
  seen <- rbind(seen, transform(seen[6, ], observation = 5))
  forecasts <- steady_forecasts(c(100, 100), rounds = -1:0)
  expect_warning(suppressMessages(plan_shipments(forecasts, logistics(9), seen)), "conflict")
})

test_that("a model's own trajectories are followed, if they are declared", {
  # Every draw is high in one week and low in the other, so no total is far from 1,000.
  first <- seq(100, 900, length.out = 64)
  draws <- steady_forecasts(c(1, 1), horizons = 0:1)[c(1, 24, 47, 70), 1:5]
  draws <- transform(
    draws[rep(1:4, each = 64), ],
    output_type = "sample", output_type_id = 1:64, value = ifelse(horizon == 0, first, 1000 - first)
  )
  supplies <- logistics(0, stock = 1400)
  expect_equal(places_of(draws, supplies, compound_taskid_set = "location")$risk, c(0, 0))
  expect_equal(places_of(draws, supplies, compound_taskid_set = character())$risk, c(0, 0))
  expect_true(all(places_of(draws, supplies)$risk > 0.2))
})

test_that("far below need, places get like shares, and whole packs fit the store", {
  mean <- c(30, 200, 580, 871, 4000)
  forecasts <- steady_forecasts(mean, mean * c(0.5, 0.05, 0.4, 0.1, 0.2))
  for (stay in c(Inf, 2)) {
    places <- places_of(forecasts, logistics(200, stay = stay))
    share <- places$units / 200 / (places$expected_need / sum(places$expected_need))
    expect_equal(sum(places$units), 200)
    expect_true(all(share > 0.5 & share < 2))
  }

  pack <- c(p01 = 1, p02 = 7, p03 = 25, p04 = 10, p05 = 100)
  units <- places_of(forecasts, logistics(3003), pack = pack)$units
  expect_equal(units %% unname(pack), rep(0, 5))
  expect_true(sum(units) <= 3003 && sum(units) > 2900)
})

test_that("a scarce store waits, but not if more is on its way", {
  forecasts <- steady_forecasts(c(100, 100))
  sent <- function(supply) sum(places_of(forecasts, logistics(supply, lead_time = 0))$units)
  expect_lt(sent(600), 550)
  expect_equal(sent(c(600, 5000)), 600)
})

test_that("idle units move only if it pays, and only by the routes given", {
  forecasts <- steady_forecasts(c(100, 100, 1))
  moved <- function(cost) {
    supplies <- logistics(0, stock = c(p03 = 300), stay = 1, transfer_cost = cost)
    quietly(plan_shipments(forecasts, supplies, integer = TRUE))$shipments
  }
  expect_setequal(moved(0.1)$to, c("p01", "p02"))
  expect_true(all(moved(0.1)$units >= 100))
  expect_equal(nrow(moved(50)), 0L)
  by_route <- moved(data.frame(from = c("p03", "p01"), to = "p02", cost = 0.1))
  expect_equal(c(by_route$from, by_route$to), c("p03", "p02"))
  expect_gte(by_route$units, 100)
})

test_that("what stands in for a missing forecast is used, and said", {
  forecasts <- steady_forecasts(c(100, 200, 300), rounds = -6:0, horizons = 0:1)
  age <- as.double(first_week - forecasts$reference_date) / 7
  forecasts <- forecasts[age >= c(p01 = 0, p02 = 1, p03 = 6)[forecasts$location], ]
  seen <- weekly_counts(matrix(c(100, 200, 5000), 3, 8), -8:-1)
  plan <- quietly(plan_shipments(forecasts, logistics(Inf, holding_cost = 1), seen))
  expect_equal(plan$places$expected_need, c(100, 200, 5000), tolerance = 0.02)
  stand_ins <- attr(plan, "about")$stand_ins
  expect_equal(stand_ins$code, c("earlier_round", "beyond_horizon", "recent_counts"))
  expect_equal(stand_ins$n_places, c(1L, 1L, 1L))
  expect_match(describe_stand_ins(stand_ins)[3], "For 1 place on 2025-01-04, .* recent counts")
})

test_that("orders depend on neither the threads nor the random stream", {
  set.seed(3)
  forecasts <- steady_forecasts(exp(stats::rnorm(70, 4)))
  seed <- .Random.seed
  plan <- function(threads) {
    supplies <- logistics(9000, stock = 20, stay = 2, transfer_cost = 0)
    places_of(forecasts, supplies, threads = threads)
  }
  expect_identical(plan(1), plan(2))
  expect_identical(.Random.seed, seed)
})

test_that("one number in `exposure` is for a hub's count, not for its rate", {
  season <- simulate_season(c(only = 0.2), n_rounds = 2)
  rates <- transform(season$forecasts, target = "wk visits", value = value / 1e4)
  units <- c("wk inc hosp" = "count", "wk visits" = "proportion")
  observed <- transform(season$observed, target = "wk inc hosp")
  hub <- write_hub(rbind(season$forecasts, rates), observed, units)
  plan <- function(...) quietly(plan_shipments(hub, logistics(90), exposure = 0.1, ...))$places
  expect_equal(plan(), plan(targets = "wk inc hosp"))
})

test_that("one need at a time, in even periods", {
  forecasts <- transform(steady_forecasts(c(1, 2)), target = "inc hosp")
  two <- rbind(forecasts, transform(forecasts, target = "inc death"))
  expect_refused(quietly(plan_shipments(two, logistics(5))), "one need at a time")
  expect_equal(nrow(places_of(two, logistics(5), targets = "inc death")), 2L)
  forecasts$target_end_date <- first_week + c(0, 31, 59, 90)[forecasts$horizon + 1]
  expect_refused(quietly(plan_shipments(forecasts, logistics(5))), "equally long")
})

test_that("on FluSight, a stockpile and deliveries leave far less unmet than per capita", {
  hub <- shared_path("flusight-2024")
  for (supply in list(486536, rep(21238, 28))) {
    summary <- quietly(replay_season(
      hub, logistics(supply),
      models = "FluSight-ensemble", to = "2025-05-31", progress = FALSE
    ))$summary
    avoidable <- stats::setNames(summary$avoidable, summary$model_id)
    expect_lt(avoidable[["FluSight-ensemble"]], 0.25 * avoidable[["per capita"]])
  }
})

test_that("a model that skips rounds plans alone as it does beside others", {
  set.seed(4)
  mean <- c(50, 200, 400)
  all <- steady_forecasts(mean, rounds = -20:0, horizons = 0:1)
  skipping <- transform(all[all$reference_date < first_week - 14, ], model_id = "skips")
  forecasts <- rbind(all, skipping)
  seen <- weekly_counts(matrix(stats::rpois(75, 1.5 * mean), 3), -23:1)
  supplies <- logistics(Inf, holding_cost = 0.2)
  played <- quietly(
    replay_season(forecasts, supplies, seen, from = first_week, progress = FALSE)
  )$shipments
  planned <- places_of(forecasts, supplies, seen, model = "skips", date = first_week)
  expect_identical(
    played$units[played$model_id == "skips" & played$date == first_week], planned$units
  )
})
