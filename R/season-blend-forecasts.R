# The forecasts behind a season's plans. A round keeps a few quantiles of each, which is enough to
# say what need a plan expects and what risk it runs.

kept_levels <- c(q01 = 0.01, q05 = 0.05, q25 = 0.25, q50 = 0.5, q75 = 0.75, q95 = 0.95, q99 = 0.99)

# A row for each place of each plan from plan_tasks(), and a column for each of `kept_levels`. They
# are missing for a benchmark and for a gap.
kept_quantiles <- function(planned, options) {
  problems <- planned$problems
  live <- live_targets(problems)
  own <- which(problems$targets$n_runs[live] > 0L & !planned$filled[live])
  table <- core_table(problems, live[own], options)
  found <- core_quantiles(table, kept_levels, threads = options$threads)
  row <- match(seq_along(live), own[found$count > 0L])
  before <- (row - 1L) * length(kept_levels)
  as_table(lapply(rlang::set_names(seq_along(kept_levels), names(kept_levels)), function(i) {
    found$value[before + i]
  }))
}

# A matrix with a row per level and a column per place of each pool. Pool i is of the `case[i]`, and
# has the next `n_seats[i]` of `seats`, which are rows of the cases' members with a `weight` each.
pool_forecasts <- function(cases, case, seats, weight, n_seats) {
  n_places <- tabulate(cases$places$.case)[case]
  do.call(rbind, lapply(cases$quantiles, function(quantiles) {
    core_pool_quantiles(quantiles, cases$members$first_row[seats], weight, n_seats, n_places)
  }))
}

# The core's table of `quantiles` from pool_forecasts() or blend_need(). A place that no member
# forecast is taken to need its `recent` count.
pooled_table <- function(quantiles, recent, tail_dist) {
  levels <- if (nrow(quantiles) == length(kept_levels)) unname(kept_levels) else need_levels
  gaps <- which(is.na(quantiles[1L, ]))
  quantiles[, gaps] <- rep(pmax(recent[gaps], 0), each = length(levels))
  core_table_of_quantiles(quantiles, levels, if (length(levels) == length(kept_levels)) tail_dist)
}
