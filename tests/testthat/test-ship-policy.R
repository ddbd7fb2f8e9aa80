test_that("with an endless store and no lead time, it orders the newsvendor's quantile", {
  mean <- c(100, 1000)
  for (holding in c(0.1, 1, 3)) {
    places <- places_of(
      plain_outlook(steady_forecasts(mean)), logistics(Inf, lead_time = 0, holding_cost = holding)
    )
    z <- stats::qnorm(1 / (1 + holding))
    expect_equal(places$units, mean * (1 + z / 10), tolerance = 0.01)
    expect_lt(max(abs(places$risk - holding / (1 + holding))), 0.02)
    expect_equal(places$risk_without, c(1, 1))
    expect_equal(places$expected_unmet_without, places$expected_need)
  }
})

test_that("risk and expected unmet need are the forecast's own, not a sample's", {
  places <- places_of(
    plain_outlook(steady_forecasts(c(1000, 1000))),
    logistics(0, stock = c(p01 = 900, p02 = 1300), lead_time = 0)
  )
  z <- c(-1, 3)
  expect_equal(places$expected_need, c(1000, 1000), tolerance = 1e-4)
  expect_equal(places$risk / stats::pnorm(-z), c(1, 1), tolerance = 0.002)
  unmet <- 100 * (stats::dnorm(z) - z * stats::pnorm(-z))
  expect_equal(places$expected_unmet / unmet, c(1, 1), tolerance = 0.002)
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
      plain_outlook(steady_forecasts(c(1000, 1000))), logistics(0, stock = 4400, lead_time = 3),
      correlation = correlation
    )$risk[1]
  }
  # The total of four weeks has a standard deviation of 400, or of 200.
  expect_lt(abs(risk(1) - stats::pnorm(-1)), 0.015)
  expect_lt(abs(risk(0) - stats::pnorm(-2)), 0.015)
})

test_that("past the last horizon, need that has been steady stays so", {
  forecasts <- steady_forecasts(c(1000, 1000), rounds = -12:0, horizons = 0L)
  range_after <- function(counts) {
    seen <- weekly_counts(rbind(counts, counts), -20:-1)
    places <- places_of(plain_outlook(forecasts, seen), logistics(0, lead_time = 5))
    c(places$need_low[1], places$need_high[1])
  }
  z <- stats::qnorm(c(0.05, 0.95))
  steady <- 1000 + 100 * z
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
  risk <- function(...) places_of(plain_outlook(draws, ...), supplies)$risk
  expect_equal(risk(compound_taskid_set = "location"), c(0, 0))
  expect_equal(risk(compound_taskid_set = character()), c(0, 0))
  expect_true(all(risk() > 0.2))
  expect_true(all(places_of(draws, supplies, compound_taskid_set = "location")$risk < 0.01))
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
  forecasts$target_end_date <- first_week + c(0, 10, 17, 38)[forecasts$horizon + 1]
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
