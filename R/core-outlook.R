# Calibrated need. A `view` comes from core_outlook().

# The levels at which the core keeps need, as `Marginal` in src/outlook/marginal.h.
need_levels <- stats::pnorm(seq(-3, 3, by = 1 / 8))

as_need <- function(x) {
  is_clean <- is.double(x) && min(x, 0, na.rm = TRUE) == 0 && max(x, 0, na.rm = TRUE) < Inf
  if (is_clean) x else replace(pmax(x + 0, 0), !is.finite(x), NA)
}

# A row per level, and a column per task and place. Task i is `steps[i]` periods after the first of
# the view's round `rounds[i]`; the rounds are in order.
core_tabulate_need <- function(view, rounds, steps) {
  matrix(call_core(cpp_tabulate_need(view, rounds - 1L, steps)), length(need_levels))
}

core_count_stand_ins <- function(view, periods, ahead, skipped) {
  call_core(cpp_count_stand_ins(view, periods, ahead, skipped))
}

# Each column of `quantiles` is a forecast.
core_table_of_quantiles <- function(quantiles, levels = need_levels, tail_dist = NULL) {
  one <- rep(1L, ncol(quantiles))
  n_rows <- one * length(levels)
  new_core_table(
    one * match("quantile", forecast_types), one, starts_of(n_rows), n_rows,
    rep(levels, ncol(quantiles)), as.vector(quantiles),
    tail_dist = tail_dist %||% "norm", sort_quantiles = TRUE
  )
}

# Columns of need's `quantiles` at other `levels`.
core_need_at <- function(quantiles, levels) {
  found <- core_quantiles(core_table_of_quantiles(quantiles), levels)$value
  matrix(pmax(found, 0), length(levels))
}

# For each column of need's `quantiles` and its `units`, as core_explain_plans() gives them.
core_explain_need <- function(quantiles, units = numeric(ncol(quantiles))) {
  study <- new_core_study(new_core_terms(ncol(quantiles)), core_table_of_quantiles(quantiles))
  found <- core_explain_plans(study, as.double(units), sum(units))
  found[c("expected_need", "need_low", "need_high", "expected_unmet", "risk")]
}

# Per seat, its `own` quantile loss on the places whose `need` is known, and the `usual` loss there.
# `quantiles` has a column for each of the `levels`; see core_pool_quantiles() for the rest.
core_quantile_losses <- function(quantiles, levels, need, first_row, weight, n_seats, n_places) {
  call_core(cpp_quantile_losses(
    lapply(quantiles, as.double), levels, need, first_row, weight, n_seats, n_places
  ))
}

# core_tabulate_need() for one round that has only the counts of the `past`, by place and period
# with the latest first. A period has so many `days`.
core_need_from_counts <- function(past, days, steps) {
  view <- list(
    n_places = nrow(past), days = days, round_period = 0L, is_held = 1L, past = past,
    first_past = 0L, n_past = ncol(past), table = core_table_of_quantiles(matrix(0, 1L, 0L), 0.5),
    first_forecast = c(0L, 0L), place = integer(), step = integer(), draws = integer(),
    calibrate = TRUE, correlation = NA_real_
  )
  core_tabulate_need(view, rep(1L, length(steps)), steps)
}
