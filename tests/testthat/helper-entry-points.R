# One small season, and every function that plans or scores from it, for test-entry-points.R.

towns <- tibble::tibble(
  location = c("06", "36", "48"), location_name = c("Ash", "Elm", "Oak")
)

# Five periods are observed before the first of three rounds. `when` dates the periods by number.
town_season <- function(when = saturday, ...) {
  need <- rbind(
    c(30, 34, 31, 38, 45, 52, 61, 58, 50), c(12, 11, 17, 15, 21, 20, 28, 33, 39),
    c(44, 41, 36, 37, 29, 31, 22, 19, 23)
  )
  grid <- expand.grid(level = 1:9 / 10, place = 1:3, horizon = 0:1, round = 6:8, bias = c(1, 1.3))
  period <- grid$round + grid$horizon
  middle <- need[cbind(grid$place, period)] * grid$bias^(grid$place - 2)
  list(
    forecasts = tibble::tibble(
      model_id = ifelse(grid$bias == 1, "hub-ensemble", "other"), reference_date = when(grid$round),
      horizon = grid$horizon, target_end_date = when(period), ...,
      location = towns$location[grid$place], output_type = "quantile", output_type_id = grid$level,
      value = middle * stats::qlnorm(grid$level, 0, 0.3)
    ),
    observed = tibble::tibble(
      target_end_date = when(rep(1:9, each = 3)), location = rep(towns$location, 9),
      observation = c(need)
    ),
    when = when
  )
}

# The `season` with the `columns` of its places in one of its tables, or in a hub's file.
with_town_columns <- function(season, columns, where, scope = parent.frame()) {
  columns <- c(as.list(towns), columns)
  if (where == "hub") {
    root <- withr::local_tempdir(.local_envir = scope)
    for (x in split(season$forecasts, season$forecasts[c("model_id", "reference_date")])) {
      name <- paste0(x$reference_date[1], "-", x$model_id[1], ".csv")
      write_in(root, file.path("model-output", x$model_id[1], name), x[-1])
    }
    write_in(root, "target-data/time-series.csv", season$observed)
    write_in(root, "auxiliary-data/locations.csv", tibble::as_tibble(columns))
    season$hub <- open_hub(root)
  } else {
    at <- match(season[[where]]$location, towns$location)
    season[[where]][names(columns)] <- lapply(columns, `[`, at)
  }
  season
}

entry_point <- function(inputs, run) list(inputs = inputs, run = run)

limit_inputs <- c("include", "exposure", "stock", "lower", "upper")

# An entry point's `run` takes a season and `inputs` by name, and gives numbers.
from_tables <- function(f, column, ..., inputs = limit_inputs) {
  entry_point(inputs, function(season, given) {
    arguments <- list(season$forecasts, observed = season$observed, hub = season$hub, ...)
    column(do.call(f, c(arguments, given)))
  })
}

from_season <- function(f, column, inputs, ..., system = NULL) {
  entry_point(inputs, function(season, given) {
    if (!is.null(system)) {
      own <- names(given) %in% names(formals(logistics))
      given <- c(given[!own], list(logistics = do.call(logistics, c(system, given[own]))))
    }
    source <- list(season$hub %||% season$forecasts, observed = season$observed)
    column(do.call(f, c(source, list(...), given)))
  })
}

shipping_inputs <- c("include", "exposure", "stock", "holding_cost", "lead_time", "pack", "shares")

entry_points <- list(
  plan_allocation = from_tables(
    plan_allocation, function(x) x$allocation,
    K = 90, tolerance = 0, inputs = c(limit_inputs, "pack")
  ),
  score_allocation = from_tables(score_allocation, function(x) x$score_raw, K = 90),
  score_integrated = from_tables(score_integrated, function(x) x$score, K = c(60, 120)),
  score_plan = entry_point(c("include", "exposure", "stock"), function(season, given) {
    rows <- season$forecasts[season$forecasts$output_type_id == 0.5, ]
    plan <- cbind(rows[!names(rows) %in% c("output_type", "output_type_id", "value")], K = 90)
    plan$allocation <- 30
    do.call(score_plan, c(list(plan, season$observed, hub = season$hub), given))$score_raw
  }),
  evaluate_models = from_season(
    evaluate_models, function(x) x$tasks$score, c(limit_inputs, "shares"),
    K = 90, progress = FALSE
  ),
  blend_plans = from_season(
    blend_plans, function(x) x$plans$allocation, c(limit_inputs, "pack"),
    K = 90, progress = FALSE
  ),
  plan_shipments = from_season(
    plan_shipments, function(x) unlist(x$places[c("units", "risk")]),
    setdiff(shipping_inputs, "shares"),
    system = list(supply = 150, stay = 1)
  ),
  replay_season = from_season(
    replay_season, function(x) c(x$summary$cost, x$places$received), shipping_inputs,
    models = "other", progress = FALSE, system = list(supply = 200)
  )
)
