# One small season, and every function that plans or scores from it, for test-entry-points.R.

towns <- tibble::tibble(
  location = c("06", "36", "48", "53"), location_name = c("Ash", "Elm", "Oak", "Yew")
)

# Five periods are observed before the first of three rounds. `when` writes periods by their number.
town_season <- function(when = saturday, n_towns = 3L) {
  need <- rbind(
    c(30, 34, 31, 38, 45, 52, 61, 58, 50), c(12, 11, 17, 15, 21, 20, 28, 33, 39),
    c(44, 41, 36, 37, 29, 31, 22, 19, 23), c(9, 14, 8, 13, 10, 16, 12, 18, 11)
  )[seq_len(n_towns), ]
  grid <- expand.grid(
    level = 1:9 / 10, place = seq_len(n_towns), horizon = 0:1, round = 6:8, bias = c(1.1, 1.4)
  )
  period <- grid$round + grid$horizon
  middle <- need[cbind(grid$place, period)] * grid$bias^(grid$place - 2)
  list(
    forecasts = tibble::tibble(
      model_id = ifelse(grid$bias == 1.1, "hub-ensemble", "other"),
      reference_date = when(grid$round), horizon = grid$horizon, target_end_date = when(period),
      location = towns$location[grid$place], output_type = "quantile", output_type_id = grid$level,
      value = middle * stats::qlnorm(grid$level, 0, 0.3)
    ),
    observed = tibble::tibble(
      target_end_date = when(c(col(need))), location = towns$location[row(need)],
      observation = c(need)
    )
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

# What an entry point is called on, by name, and which of a season's tables that `reads`.
town_sources <- list(
  tables = list(reads = c("forecasts", "observed", "hub"), make = function(season) {
    list(season$forecasts, observed = season$observed, hub = season$hub)
  }),
  hub = list(reads = c("forecasts", "observed", "hub"), make = function(season) {
    list(season$hub %||% season$forecasts, observed = season$observed)
  }),
  forecasts = list(reads = c("forecasts", "hub"), make = function(season) {
    list(season$forecasts, hub = season$hub)
  }),
  plan = list(reads = c("forecasts", "observed", "hub"), make = function(season) {
    plan <- season$forecasts[season$forecasts$output_type_id == 0.5, ]
    plan <- drop_columns(plan, c("output_type", "output_type_id", "value"))
    list(cbind(plan, K = 150, allocation = 35), season$observed, hub = season$hub)
  }),
  counts = list(reads = c("observed", "hub"), make = function(season) {
    list(NULL, observed = season$observed, hub = season$hub)
  }),
  reports = list(reads = "observed", make = function(season) {
    counts <- season$observed
    names(counts)[c(1, 3)] <- c("date", "used")
    list(as_stock_reports(counts))
  })
)

# `run(season, given)` calls `f` with the `given` inputs by place, and gives numbers. Those that
# belong to `system`, or to a `decision`, go there. What `learns` forgets in real time, so for it a
# month is not a week.
entry_point <- function(f, source, inputs, numbers, ..., system = NULL, decision = FALSE,
                        learns = !is.null(system)) {
  run <- function(season, given) {
    if (!is.null(system)) {
      own <- names(given) %in% names(formals(logistics))
      given <- c(given[!own], list(logistics = do.call(logistics, c(system, given[own]))))
    }
    if (decision) {
      own <- names(given) %in% c("threshold", "loss")
      terms <- utils::modifyList(list(threshold = 30, cost_loss = 0.3), given[own])
      given <- c(given[!own], list(decision = do.call(threshold_decision, terms)))
    }
    arguments <- c(town_sources[[source]]$make(season), list(...), given)
    unname(unlist(numbers(do.call(function(...) f(...), arguments))))
  }
  list(run = run, inputs = inputs, reads = town_sources[[source]]$reads, learns = learns)
}

entry_points <- function() {
  of_plans <- c("exposure", "stock", "lower", "upper")
  of_actions <- c("exposure", "threshold", "loss")
  of_roads <- c("exposure", "stock", "holding_cost", "lead_time", "pack")
  # Rankings by months have one more rival.
  task_scores <- function(x) x$tasks$score[x$tasks$model_id != counts_rival]
  ship <- function(source, inputs) {
    entry_point(
      plan_shipments, source, inputs, function(x) x$places[c("units", "risk")],
      system = list(supply = 150, stay = 1)
    )
  }
  replay <- function(source, inputs, ...) {
    entry_point(
      replay_season, source, inputs, function(x) c(x$summary$cost, x$places$received), ...,
      progress = FALSE, system = list(supply = 300)
    )
  }
  foresee <- function(source, inputs = "exposure") {
    entry_point(outlook, source, inputs, function(x) x$need$expected_need, learns = TRUE)
  }
  list(
    `plan_allocation()` = entry_point(
      plan_allocation, "tables", c(of_plans, "pack"), function(x) x$allocation,
      K = 90, tolerance = 0
    ),
    `plan_budget()` = entry_point(
      plan_budget, "forecasts", of_plans[1:3], function(x) x$K, goal = 5
    ),
    `score_allocation()` = entry_point(
      score_allocation, "tables", of_plans, function(x) x$score_raw, K = 90
    ),
    `score_integrated()` = entry_point(
      score_integrated, "tables", of_plans, function(x) x$score, K = c(60, 120)
    ),
    `score_plan()` = entry_point(
      score_plan, "plan", of_plans[1:2], function(x) x[c("score_raw", "ytot")]
    ),
    `evaluate_models()` = entry_point(
      evaluate_models, "hub", c(of_plans, "shares"), task_scores,
      K = budget_recent(1), progress = FALSE
    ),
    `blend_plans()` = entry_point(
      blend_plans, "hub", c(of_plans, "pack"), function(x) x$plans$allocation,
      K = 90, progress = FALSE, learns = TRUE
    ),
    `plan_action()` = entry_point(
      plan_action, "tables", of_actions, function(x) x[c("chance", "loss")], decision = TRUE
    ),
    `score_action()` = entry_point(
      score_action, "tables", of_actions, function(x) Filter(is.numeric, as.list(x)),
      decision = TRUE
    ),
    `evaluate_models() by a decision` = entry_point(
      evaluate_models, "hub", of_actions, task_scores,
      progress = FALSE, decision = TRUE
    ),
    `outlook()` = foresee("hub"),
    `outlook() from counts` = foresee("counts"),
    `outlook() from stock reports` = foresee("reports", character()),
    `plan_shipments()` = ship("hub", c(of_roads, "lower", "upper")),
    `plan_shipments() from stock reports` = ship("reports", c(of_roads[-1], "lower", "upper")),
    `replay_season()` = replay("hub", c(of_roads, "shares"), models = "other"),
    `replay_season() from stock reports` = replay("reports", c("stock", "lead_time", "shares")),
    `size_supply()` = entry_point(
      size_supply, "hub", c("exposure", "stock"), function(x) x$units,
      models = "other", fill_rate = 0.5, precision = 0.1, progress = FALSE,
      system = list(supply = 300)
    )
  )
}
