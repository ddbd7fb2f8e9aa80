# What was known of need when a round's forecasts were due.

# The day by which each row's forecast was made, as a number. A legacy round closes on its Monday.
round_days <- function(keys, hub = NULL) {
  for (name in intersect(c(hub$round_column, round_columns), names(keys))) {
    x <- keys[[name]]
    days <- if (inherits(x, "Date")) as.double(x) else as_days(as_text(x))
    if (!anyNA(days)) {
      return(if (is_legacy_round(names(keys))) legacy_round(days) else days)
    }
  }
  stop_allocast(
    "column", "The forecasts do not say on which date each was made.",
    "Give them a column `reference_date`, so that it is known which counts were recent."
  )
}

# Without a `horizon`, a period that ended a week before the round is one of the past.
is_hindcast <- function(keys, hub = NULL) {
  ahead <- unclass(keys[[date_column(names(keys), hub)]]) - round_days(keys, hub)
  fill_missing(
    if (is.numeric(keys[["horizon"]])) keys$horizon < 0 else rep(NA, length(ahead)), ahead <= -7
  ) %in% TRUE
}

# For each row, the day before which revised observations are taken to have been known: its round's
# day, or that round's first target date for the same quantity if that is earlier.
revision_cutoffs <- function(keys, hub = NULL) {
  day <- round_days(keys, hub)
  date <- as.double(keys[[date_column(names(keys), hub)]])
  date[is_hindcast(keys, hub) | is.na(date)] <- Inf
  round <- as.vector(vctrs::vec_group_id(as_table(list(day = day, of = quantity_names(keys, hub)))))
  sorted <- order(date)
  pmin(day, date[sorted][match(round, round[sorted])])
}

# The observations, ready to be looked up for `keys` as they stood on any day. Per row of
# `keys` it has the `series`, `date`, `quantity` and rules of `time`; `observed` has every version.
# `rounds` date the rounds whose deadlines matter.
new_history <- function(keys, matcher, period = NULL, rounds = keys) {
  observations <- matcher$observations
  observed <- observations$versions %||% observations$table
  if (!"target_end_date" %in% names(observed)) {
    stop_allocast("observed", "The observations have no dates, so no count is a recent one.")
  }
  last_day <- max(unclass(observed$target_end_date), -Inf, na.rm = TRUE)
  if (!is.null(period)) observed <- observed_between(observed, period[1L], period[2L])
  observed <- with_settled_resolution(observed)
  join <- join_columns(keys, observed, matcher)
  date <- date_column(names(keys), matcher$hub)
  codes <- join_codes(keys, all_groups_of(observed, keys, matcher$hub), join, matcher, date)
  series <- drop_columns(codes$wanted, ".date")
  of_row <- vctrs::vec_match(drop_columns(codes$known, ".date"), series)
  rows <- which(!is.na(of_row) & !is.na(codes$observed$observation))
  kept <- intersect(
    c("observation", "target_end_date", "temporal_resolution", "as_of", "replaced"), names(observed)
  )
  list(
    series = vctrs::vec_match(series, series), date = as.double(keys[[date]]),
    time = time_rules(keys, matcher), is_partial = observations$record == "partial",
    is_versioned = !is.null(observations$versions), stood_on = observations$stood_on,
    quantity = quantity_names(keys, matcher$hub), place = member_names(pick(keys, matcher$across)),
    releases = observations$releases, last_day = last_day,
    may_be_revised = !is.null(matcher$hub %||% observations$hub %||% observations$releases) ||
      any(names_say(keys, "flow")),
    day = if (!is.null(matcher$hub$due)) round_days(rounds, matcher$hub),
    due = as.double(due_dates(rounds, matcher$hub)),
    observed = with_columns(
      vec_slice(pick(codes$observed, kept), rows), list(series = of_row[rows])
    )
  )
}

# The rows of a history's observations of `series` that were published before `day`. Where no
# version was, the final ones from before `cutoff` stand in.
known_on <- function(history, series, day, cutoff) {
  observed <- history$observed
  date <- unclass(observed$target_end_date)
  own <- tabulate(series, length(history$series))[observed$series] > 0L
  final <- which(own & date < cutoff)
  stood <- if (day > history$stood_on) which(own & date < day)
  if (history$is_versioned) {
    final <- final[is.na(observed$replaced[final])]
    stood <- versions_before(history, which(own & date < day), day)
  }
  if (length(stood) > 0L) {
    decide("versions", "data", "Recent counts are as they stood before each round.")
    say_old_counts(history, stood, final, day)
    say_late_version(history, stood, day)
    return(vec_slice(observed, stood))
  }
  say_unversioned(history, day)
  vec_slice(observed, final)
}

# Those of the `rows` that stood on the eve of `day`. None, unless a dated version shows which.
versions_before <- function(history, rows, day) {
  published <- version_days(history$observed)
  replaced <- history$observed$replaced[rows]
  rows <- rows[published[rows] < day & (is.na(replaced) | replaced >= day)]
  age <- day - max(published[rows], -Inf)
  if (age < Inf && (!history$is_partial || age <= stale_days)) rows
}

# The values in `known` for the history's rows `at`, on `dates`. NA where they conflict.
look_up_history <- function(history, known, at, dates) {
  time <- lapply(history$time, `[`, at)
  found <- look_up_in_time(
    as_table(list(series = history$series[at], .date = dates)),
    as_table(list(series = known$series, .date = as.double(known$target_end_date))),
    known, time
  )
  replace(found$value, !is.na(found$conflict), NA)
}

# Each row's last count before its round, or NA. Days are summed over the target's own weeks.
recent_counts <- function(keys, matcher, cutoff = revision_cutoffs(keys, matcher$hub)) {
  day <- round_days(keys, matcher$hub)
  # Years of observations need searching only if the last weeks leave some doubt.
  if (!is.null(matcher$observations$sums)) {
    history <- new_history(keys, matcher, period = c(min(cutoff) - 28, max(day)))
    quick <- gather_decisions(last_counts(history, day, cutoff))
    codes <- vapply(quick$decisions, `[[`, "", "code")
    in_doubt <- history$is_versioned &&
      any(c("revised_counts", "unversioned", "old_counts") %in% codes)
    if (!anyNA(quick$value) && !in_doubt) {
      for (decision in quick$decisions) pass_on(decision)
      return(quick$value)
    }
  }
  last_counts(new_history(keys, matcher), day, cutoff)
}

last_counts <- function(history, day, cutoff) {
  recent <- rep(NA_real_, length(day))
  rounds <- as_table(list(day = day, cutoff = cutoff, of = history$quantity))
  for (at in vctrs::vec_group_loc(rounds)$loc) {
    known <- known_on(history, history$series[at], day[at[1L]], cutoff[at[1L]])
    say_counts_stop(known, day[at[1L]])
    newest <- order(known$target_end_date, decreasing = TRUE, method = "radix")
    newest <- newest[match(history$series[at], known$series[newest])]
    last <- as.double(known$target_end_date)[newest]
    say_places_lag(history$place[at], last)
    by_days <- "day" %in% known$temporal_resolution & history$time$resolution[at] %in% "wk"
    last[by_days] <- (last - (last - history$date[at]) %% 7)[by_days]
    # A week with a day missing has no count, so the one before it serves.
    for (back in if (any(by_days)) 0:8 else 0L) {
      open <- is.na(recent[at]) & !is.na(last) & (back == 0L | by_days)
      if (!any(open)) break
      dates <- last[open] - 7 * back
      near <- vec_slice(known, unclass(known$target_end_date) >= min(dates) - 6)
      recent[at[open]] <- look_up_history(history, near, at[open], dates)
    }
  }
  pmax(recent, 0)
}
