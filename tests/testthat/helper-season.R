season_start <- as.Date("2030-01-05")

# A small season. Each of `errors` is a model's standard deviation on the log scale, or a function
# of the true need that gives its medians. Observations come four days late, and are revised a
# week after that.
simulate_season <- function(errors = c(good = 0.1, fair = 0.3, poor = 0.6), n_rounds = 8,
                            n_places = 5, horizons = 0:1, seed = 1) {
  withr::local_seed(seed)
  n_weeks <- n_rounds + max(horizons) + 1
  dates <- season_start + 7 * (seq_len(n_weeks) - 2)
  location <- LETTERS[seq_len(n_places)]
  size <- 100 * sqrt(seq_len(n_places))
  need <- matrix(size * exp(stats::rnorm(n_weeks * n_places, sd = 0.4)), n_places)
  tasks <- expand.grid(horizon = horizons, round = seq_len(n_rounds) + 1)
  truth <- c(need[, tasks$round + tasks$horizon])
  forecasts <- lapply(names(errors), function(model) {
    error <- errors[[model]]
    spread <- if (is.function(error)) 1e-3 else error
    centre <- if (is.function(error)) error(truth) else truth * exp(stats::rnorm(truth, sd = error))
    each <- function(x) rep(x, each = 3 * n_places)
    tibble::tibble(
      model_id = model, reference_date = each(dates[tasks$round]), target = "wk inc hosp",
      horizon = each(tasks$horizon), target_end_date = reference_date + 7 * horizon,
      location = rep(rep(location, each = 3), nrow(tasks)), output_type = "quantile",
      output_type_id = rep(c(0.1, 0.5, 0.9), length(truth)),
      value = c(outer(exp(spread * c(-1.28, 0, 1.28)), centre))
    )
  })
  final <- tibble::tibble(
    target_end_date = rep(dates, each = n_places), location = rep(location, n_weeks),
    as_of = target_end_date + 11, observation = c(need)
  )
  first <- final
  first$as_of <- final$as_of - 7
  first$observation <- final$observation * stats::runif(nrow(final), 0.8, 1)
  list(
    forecasts = do.call(rbind, forecasts), observed = rbind(first, final), final = final[-3],
    first = first[-3]
  )
}

evaluate_season <- function(season, ...) {
  suppressMessages(evaluate_models(season$forecasts, season$observed, ..., progress = FALSE))
}

task_scores <- function(evaluation, model) {
  evaluation$tasks$score[evaluation$tasks$model_id == model]
}

tables_of <- function(evaluation) lapply(unclass(evaluation), as_table)

blend_season_plans <- function(season, ...) {
  suppressMessages(blend_plans(season$forecasts, season$observed, ..., progress = FALSE))
}

real_flusight <- local({
  cached <- NULL
  function() {
    cached <<- cached %||% suppressMessages(
      evaluate_models(shared_path("flusight-2024"), blend = TRUE, progress = FALSE)
    )
  }
})
