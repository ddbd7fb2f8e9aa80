# What the printed results, the plots and the report share.

is_of_quantity <- function(table, quantity) {
  if (length(quantity) == 0L) {
    return(rep(TRUE, vec_size(table)))
  }
  vctrs::vec_in(pick(table, names(quantity)), quantity)
}

rows_of_quantity <- function(table, quantity) {
  if (length(quantity) == 0L) table else vec_slice(table, is_of_quantity(table, quantity))
}

describe_quantity <- function(keys, hub) {
  name <- quantity_names(keys, hub)
  others <- drop_columns(keys, c(quantity_columns_among(names(keys), hub), "temporal_resolution"))
  paste0(
    if (nzchar(name)) name else "need",
    if (length(others) > 0L) paste0(" (", describe_rows(others), ")")
  )
}

target_days <- function(table, about) as.double(table[[date_column(names(table), about$hub)]])

# A ranking takes dates that are unevenly spaced, which no calendar does.
steps_between <- function(days) {
  months <- months_shown(days)
  if (!is.na(months)) {
    return(steps_of(months))
  }
  gaps <- diff(sort(unique(days)))
  list(unit = "day", step = if (length(gaps) > 0L) min(gaps) else 1)
}

# What to call the period of a part's tasks: "week" or "month".
task_word <- function(part, about) period_word(steps_between(target_days(part$tasks, about)))

latest_rows <- function(table, hub) {
  day <- round_days(table, hub)
  vec_slice(table, day == max(day))
}

# One plan's rows for its latest round, at one budget for each date: the one nearest the recent
# count, or else the middle one.
latest_plan <- function(plan, about) {
  plan <- latest_rows(plan, about$hub)
  if (!is.null(plan[["multiple"]])) {
    return(vec_slice(plan, plan$multiple == plan$multiple[which.min(abs(log(plan$multiple)))]))
  }
  task <- group_rows(pick(plan, about$columns$task))$id
  middle <- stats::ave(plan$K, task, FUN = function(K) stats::quantile(unique(K), 0.5, type = 1L))
  vec_slice(plan, plan$K == middle)
}

describe_plan <- function(plan, about) {
  paste0(
    "from the round of ", as_date(round_days(plan, about$hub)[1L]), ", for ",
    paste(unique(show_amount(range(plan$K))), collapse = " to "), " units on each date"
  )
}

place_labels <- function(table, about) {
  codes <- member_names(pick(table, about$columns$across))
  fill_missing(as.character(table[["location_name"]] %||% rep(NA, length(codes))), codes)
}

# The first `n` of those that have a place, with the benchmarks, the blend and any named in `also`.
leading_rows <- function(ranking, n = Inf, also = NULL) {
  ranked <- vec_slice(ranking, !is.na(ranking$place))
  vec_slice(
    ranked,
    seq_len(vec_size(ranked)) <= n | !is_forecaster(ranked$model_id) | ranked$model_id %in% also
  )
}
