# However forecasts arrive, they give one answer.

random_season <- function(seed) {
  errors <- c("lab-ensemble" = 0.2, "north-ensemble" = 0.3, "solo-model" = 0.5)
  season <- simulate_season(errors, n_rounds = 3, n_places = 4, seed = seed)
  withr::local_seed(seed)
  rows <- season$forecasts
  forecast <- vctrs::vec_group_id(rows[c("model_id", "reference_date", "horizon", "location")])
  rows <- rows[!forecast %in% sample(max(forecast), 6), ]
  # The hub also has a rate, which only its first round forecasts.
  rates <- transform(rows[rows$reference_date == season_start, ], target = "wk visits")
  rows <- rbind(rows, rates)
  rows$value <- round(rows$value, 2)
  observed <- transform(season$observed, observation = round(observation), target = "wk inc hosp")
  options <- list(
    exposure = c(A = 1, B = 2, C = 0.5, D = 3), targets = "wk inc hosp", integer = TRUE,
    from = season_start + 7, include = c("A", "B", "D"), shares = c(A = 1, B = 2, C = 3, D = 4),
    stock = c(B = 20), horizons = 1, models = names(errors)[1:2]
  )
  list(
    forecasts = rows[sample(nrow(rows)), ], observed = observed,
    options = c(sample(options, 3), min_coverage = 0.5, blend = TRUE, progress = FALSE)
  )
}

test_that("a path and a table, any folder's name, and stored and fresh rounds give one answer", {
  names <- c("north", "Jos\u00e9", "lab ensemble", "data [2025]", "hub.v2", "50%")
  for (seed in seq_along(names)) {
    season <- random_season(seed)
    units <- c("wk inc hosp" = "count", "wk visits" = "percentage")
    root <- file.path(withr::local_tempdir(), names[seed])
    file.rename(write_hub(season$forecasts, season$observed, units), root)
    answer <- function(...) {
      tables_of(quietly(do.call(evaluate_models, c(list(...), season$options))))
    }
    by_table <- function(...) answer(season$forecasts, season$observed, hub = root, ...)
    expected <- by_table()
    expect_gt(sum(!is.na(expected$tasks$score)), 3)
    format <- c("csv", "parquet")[1 + seed %% 2]
    stores <- replicate(2, tempfile(tmpdir = dirname(root)))
    expect_equal(answer(open_hub(root)), expected)
    for (run in c("fresh", "stored")) {
      expect_equal(answer(root, output = stores[1], format = format), expected, info = run)
      expect_equal(by_table(output = stores[2], format = format), expected, info = run)
    }
  }
})

test_that("a table's stored rounds are computed again only where it changed", {
  season <- simulate_season(n_rounds = 3)
  store <- withr::local_tempdir()
  again <- function(forecasts) {
    computed(evaluate_models(forecasts, season$observed, output = store, progress = FALSE))
  }
  expect_length(again(season$forecasts), 3)
  expect_length(again(season$forecasts), 0)
  changed <- transform(season$forecasts, value = value + (reference_date == season_start + 7))
  expect_identical(again(changed), format(season_start + 7))
})

test_that("a hub's declarations are not passed over beside a path", {
  declared <- open_hub(example_hub(), totals = "06")
  expect_refused(evaluate_models(example_hub(), hub = declared), "in place of the path", "argument")
  expect_refused(plan_allocation(example_hub(), 9, hub = declared), "in place of the path")
})
