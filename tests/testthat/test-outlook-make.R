example_hub <- system.file("extdata", "example-hub", package = "allocast")
figures <- c("expected_need", "need_low", "need_high", "expected_unmet", "risk")

expect_same_figures <- function(a, b) {
  b <- b[match(a$location, b$location), ]
  for (name in figures) expect_equal(a[[name]], b[[name]], tolerance = 1e-4)
}

test_that("one model, date and stock have one need and one risk", {
  season <- simulate_season(n_rounds = 20)
  date <- max(season$forecasts$reference_date) - 14
  of_date <- function(rows) rows[rows$target_end_date == date & rows$reference_date == date, ]
  blended <- of_date(blend_season_plans(season, 900, integer = TRUE)$plans)
  stock <- stats::setNames(blended$allocation, blended$location)
  held <- logistics(0, stock = stock, lead_time = 0)
  for (model in c("blend", "good", "recent counts")) {
    made <- outlook_of(season$forecasts, season$observed, model = model, to = date)
    planned <- of_date(quietly(plan_allocation(made, K = 0, stock = stock)))
    expect_same_figures(planned, places_of(made, held))
    expect_same_figures(
      planned, places_of(season$forecasts, held, season$observed, model = model, date = date)
    )
    if (model == "blend") expect_same_figures(planned, blended)
  }
})

test_that("units that arrive on empty shelves run the risk of their own horizon", {
  made <- outlook_of(example_hub, model = "sim-overconfident", exposure = 0.5)
  sent <- places_of(made, logistics(1200))
  planned <- plan_allocation(made, K = 0, stock = stats::setNames(sent$units, sent$location))
  expect_same_figures(planned[planned$horizon == 1, ], sent)
})

test_that("neither later counts nor later rounds change an earlier outlook", {
  season <- simulate_season(n_rounds = 24)
  day <- season_start + 7 * 19
  changed <- transform(season$observed, observation = observation * ifelse(as_of >= day, 3, 1))
  for (model in c("fair", "blend", "recent counts")) {
    one <- outlook_of(season$forecasts, season$observed, model = model, to = day)
    all <- outlook_of(season$forecasts, changed, model = model, from = season_start)$need
    expect_equal(all[all$reference_date == day, ], one$need, tolerance = 1e-9)
    later <- all$expected_need[all$reference_date > day + 14]
    expect_gt(mean(later), 1.5 * mean(one$need$expected_need))
  }
})

test_that("a round does not see a later one of the same period", {
  early <- transform(steady_forecasts(c(100, 100)), reference_date = first_week - 4)
  made <- plain_outlook(rbind(early, steady_forecasts(c(500, 500))), from = first_week - 4)
  expect_equal(made$need$expected_need, rep(c(100, 500), each = 8), tolerance = 1e-3)
})

test_that("as forecasts it has the hubs' quantiles, and can be scored and ranked", {
  forecasts <- steady_forecasts(c(100, 300))
  plain <- as_forecasts(plain_outlook(forecasts))
  expect_equal(plain$output_type_id, forecasts$output_type_id)
  expect_equal(plain$value, forecasts$value, tolerance = 1e-4)

  made <- outlook_of(example_hub, model = "sim-overconfident", from = "2024-01-01")
  tasks <- quietly(evaluate_models(
    example_hub, also = as_forecasts(made), models = "sim-overconfident", progress = FALSE
  ))$tasks
  wis <- tapply(tasks$wis, tasks$model_id, mean)
  expect_lt(wis[["sim-overconfident outlook"]], wis[["sim-overconfident"]])
})

test_that("every plan takes an outlook", {
  seen <- weekly_counts(rbind(90, 290), -1)
  made <- plain_outlook(steady_forecasts(c(100, 300), horizons = 0L), seen)
  expect_equal(plan_allocation(made, K = 440)$allocation, c(110, 330), tolerance = 1e-4)
  expect_equal(quietly(plan_allocation(made, K = budget_recent(2)))$K, c(760, 760))
  expect_equal(plan_proportional(made, K = 40)$allocation, c(10, 30), tolerance = 1e-4)
  by_region <- plain_outlook(transform(as_forecasts(made), region = location, location = NULL),
    across = "region"
  )
  expect_equal(plan_allocation(by_region, K = 440)$allocation, c(110, 330), tolerance = 1e-3)
  expect_equal(quietly(plan_budget(made, goal = 40 * stats::dnorm(0)))$K, 400, tolerance = 1e-4)
})

test_that("with counts alone each period is a round, whose horizon 0 is that period", {
  seen <- weekly_counts(matrix(c(100, 20), 2, 10), -10:-1)
  made <- outlook_of(observed = seen)
  expect_equal(made$need$target_end_date, first_week + 7 * made$need$horizon)
  expect_equal(made$need$expected_need, rep(c(100, 20), 4), tolerance = 0.03)
  rounds <- outlook_of(NULL, seen, from = first_week - 21, to = first_week - 7)$need$reference_date
  expect_equal(unique(rounds), first_week - c(21, 14, 7))
  half <- outlook_of(NULL, seen, include = "p01", exposure = 0.5)$need
  expect_equal(half$expected_need, rep(50, 4), tolerance = 0.03)

  supplies <- logistics(Inf, holding_cost = 0.1)
  expect_equal(places_of(NULL, supplies, seen), places_of(made, supplies))
  replay <- quietly(replay_season(NULL, supplies, seen, progress = FALSE))$summary
  expect_setequal(replay$model_id, c("oracle", "recent counts"))
  expect_lt(max(replay$unmet), 3 * 120)
})

test_that("a replay plays an outlook, or the blend, as it does the hub", {
  played <- function(forecasts, ...) {
    summary <- quietly(replay_season(forecasts, logistics(9000), ..., progress = FALSE))$summary
    stats::setNames(summary$cost, summary$model_id)
  }
  both <- played(example_hub, models = c("blend", "sim-biased"))
  for (model in c("blend", "sim-biased")) {
    alone <- played(outlook_of(example_hub, model = model, from = "2024-01-01"))
    expect_equal(alone, both[names(alone)])
    expect_true(model %in% names(alone))
  }
})

test_that("the blend's forecast leans to the model that has been closer", {
  good <- steady_forecasts(rep(100, 10), rounds = -8:0, horizons = 0L)
  poor <- transform(good, model_id = "poor", value = value * 3)
  seen <- weekly_counts(matrix(90:109, 10, 10), -10:-1)
  need <- plain_outlook(rbind(good, poor), seen, model = "blend", from = first_week - 56)$need
  expect_equal(need$expected_need[c(1, 90)], c(200, 100), tolerance = 0.01)
})

test_that("its record counts what earlier rounds said and what came", {
  seen <- weekly_counts(matrix(c(rep(100, 7), 80, 120, 130), 10, 5), -5:-1)
  made <- plain_outlook(steady_forecasts(rep(100, 10), rounds = -5:0, horizons = 0:1), seen)
  record <- made$record[made$record$risk %in% c(0.01, 0.05), ]
  expect_equal(record$short, c(0.1, 0.2, 0.1, 0.2))
  expect_equal(record$held, rep(0.7, 4))
  expect_equal(record$n, c(50, 50, 40, 40))
  expect_match(describe_record(made$record), "5% in 5 earlier rounds, 20% ran short.* 70% of the")
  skip_if_not_installed("ggplot2")
  expect_equal(ggplot2::layer_data(plot(made), 3L)$y, made$record$short)
})

test_that("stand-ins are used, and said", {
  forecasts <- steady_forecasts(c(100, 200, 300), rounds = -1:0, horizons = 0:2)
  is_latest <- forecasts$reference_date == first_week
  forecasts$value <- forecasts$value * ifelse(is_latest & forecasts$horizon == 2, 3, 1)
  forecasts <- forecasts[!(is_latest & forecasts$location == "p01" & forecasts$horizon == 1), ]
  forecasts <- forecasts[forecasts$location != "p03", ]
  seen <- weekly_counts(matrix(c(100, 200, 900), 3, 8), -8:-1)
  expect_warning(
    made <- suppressMessages(outlook(forecasts, seen, include = c("p01", "p02", "p03"))),
    "does not forecast all"
  )
  expect_equal(made$stand_ins$code, c("earlier_round", "recent_counts"))
  need <- c(100, 200, 900, 100, 200, 900, 300, 600, 900)
  expect_equal(made$need$expected_need, need, tolerance = 0.03)
  expect_output(print(made), "earlier\\s+round's")

  # A horizon that no place has matters only to shipments, which pass through it.
  later <- steady_forecasts(c(100, 200), horizons = 1:2)
  expect_equal(nrow(outlook_of(later)$stand_ins), 0L)
  expect_output(print(quietly(plan_shipments(later, logistics(9)))), "later\\s+horizon")
})

test_that("what cannot make an outlook, or contradicts one, is refused", {
  forecasts <- steady_forecasts(c(100, 200))
  seen <- weekly_counts(matrix(c(100, 200), 2, 3), -3:-1)
  made <- outlook_of(forecasts)
  expect_refused(outlook(), "neither")
  expect_refused(outlook(NULL, seen, model = "m"), "no forecasts from")
  by_age <- rbind(transform(seen, age = "old"), transform(seen, age = "young", observation = 1))
  expect_refused(outlook(NULL, by_age), "one need at a time")
  expect_refused(outlook(NULL, seen, include = "p09"), "p09")
  expect_refused(outlook_of(forecasts, model = "recent counts"), "`observed`")
  expect_refused(outlook_of(forecasts, from = first_week + 7), "No round")
  expect_refused(outlook(forecasts, calibrate = NA), "`calibrate`")
  expect_refused(plan_shipments(made, logistics(9), exposure = 2), "`exposure`")
  expect_refused(plan_shipments(made, logistics(9), model = "other"), "outlook is of m")
  expect_warning(plan_shipments(made, logistics(9), seen), "own counts")
})
