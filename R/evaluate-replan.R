# Plans for a season's latest round at further budgets, from the forecasts that the pass has read.

# The finished plans of one member at the budgets `K`, for the latest round of a `quantity`, a row
# of keys; or NULL if there are none. The season must have kept its source.
#
# weights  the blend's for that round, if the member is the blend
# need     `keys` and `quantiles`, a row and a column for each task and place; or NULL for the
#          forecasts as they were submitted
replan_latest <- function(season, quantity, model, K, weights, need) {
  columns <- season_columns(season)
  season <- at_budgets(season, quantity, K)
  cases <- season_cases(season)
  if (is.null(cases)) {
    return(NULL)
  }
  is_wanted <- cases$planned & is_of_quantity(cases$keys, quantity)
  seats <- vec_slice(cases$members, is_wanted[cases$members$case])
  if (model != blend_model) seats <- vec_slice(seats, seats$model_id == model)
  case <- unique(seats$case)
  if (length(case) == 0L) {
    return(NULL)
  }
  plans <- if (model == blend_model) mean_plans(cases, seats, weights, season) else seats$plan
  places <- vec_slice(cases$places, cases$places$.case %in% case)
  quantiles <- if (is.null(need)) {
    members <- cases$members
    submitted_quantiles(cases, which(members$case %in% case & members$model_id == model))
  } else {
    need$quantiles[, match_cells(places, need$keys, columns$across, season$hub), drop = FALSE]
  }
  rows_to_send(cases, case, rep(model, length(case)), plans, quantiles, season)
}

# The season's latest round of a `quantity`, alone, computed at other budgets.
at_budgets <- function(season, quantity, K) {
  is_planned <- vapply(season$rounds, function(round) {
    own <- round$candidates
    !is.null(own) && any(own$.planned & is_of_quantity(own, quantity))
  }, TRUE)
  latest <- intersect(
    which(is_planned), rounds_of_latest_plans(season$rounds, season$hub, season$options)
  )
  is_last <- max(latest) == length(season$rounds)
  round <- if (is_last) season$last else season$source$rounds[[max(latest)]]
  pass <- season$pass
  pass$settings$budget <- as_budget(K)
  pass["store"] <- list(NULL)
  tables <- compute_round(round, pass)$tables
  spellings <- lapply(pick(season$candidates, text_key_names(season$candidates)), unique)
  season$rounds <- list(with_all_keys(lapply(tables, respell, spellings), season))
  season
}

# For each case among the `seats`, the mean of their plans under the `weights`.
mean_plans <- function(cases, seats, weights, season) {
  case <- unique(seats$case)
  weight <- weights$weight[match(seats$model_id, weights$model_id)]
  record <- new_core_record(
    case_problems(cases, case, season)$terms, match(seats$case, case), seats$plan,
    rep(1L, vec_size(seats)), pmax(weight, .Machine$double.xmin, na.rm = TRUE)
  )
  Map(matrix, core_blend(record, seq_along(case), 0), ncol = cases$n_budgets[case])
}

# For each row of `table`, the row of `keys` with the same place and date.
match_cells <- function(table, keys, across, hub) {
  cells <- function(x) {
    list(
      place = match_key(member_names(pick(x, across))),
      date = as.double(x[[date_column(names(x), hub)]])
    )
  }
  vctrs::vec_match(as_table(cells(table)), as_table(cells(keys)))
}
