# What was known of need when a round's forecasts were due.

# The day by which each row's forecast was made, as a number. A legacy round closes on its Monday.
round_days <- function(keys, hub = NULL) {
  for (name in intersect(c(hub$round_column, round_columns), names(keys))) {
    x <- keys[[name]]
    days <- if (inherits(x, "Date")) as.double(x) else days_of_rounds(as_text(x))
    if (!anyNA(days)) {
      return(if (is_legacy_round(names(keys))) legacy_round(days) else days)
    }
  }
  stop_allocast(
    "column", "The forecasts do not say on which date each was made.",
    "Give them a column `reference_date`, so that it is known which counts were recent."
  )
}

# Without a `horizon`, a period is one of the past if it ended a week before the round; or if it is
# a long one, at any time before.
is_hindcast <- function(keys, hub = NULL) {
  date <- keys[[date_column(names(keys), hub)]]
  day <- round_days(keys, hub)
  is_past <- if (is.numeric(keys[["horizon"]])) keys$horizon < 0 else rep(NA, length(day))
  if (any(is.na(is_past) & unclass(date) < day, na.rm = TRUE)) {
    resolution <- settle("step", length(day), keys = keys, hub = hub)$value
    ahead <- unclass(period_end(date, steps_of(resolution))) - day
    is_past <- fill_missing(is_past, ahead <= ifelse(is_long(resolution), -1, -7))
  }
  is_past %in% TRUE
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
  time <- time_rules(keys, matcher)
  observed <- with_columns(vec_slice(pick(codes$observed, kept), rows), list(series = of_row[rows]))
  list(
    series = vctrs::vec_match(series, series), date = as.double(keys[[date]]),
    stale = stale_after(c(unique(time$resolution), observations$resolution)),
    time = time, is_partial = observations$record == "partial",
    is_versioned = !is.null(observations$versions), stood_on = observations$stood_on,
    quantity = quantity_names(keys, matcher$hub), place = member_names(pick(keys, matcher$across)),
    releases = observations$releases, last_day = last_day,
    may_be_revised = !is.null(matcher$hub %||% observations$hub %||% observations$releases) ||
      any(names_say(keys, "flow")),
    day = if (!is.null(matcher$hub$due)) round_days(rounds, matcher$hub),
    due = as.double(due_dates(rounds, matcher$hub)),
    observed = with_period_ends(observed, time)
  )
}

# A history's observations, with the last day of each one's period as `until`.
with_period_ends <- function(observed, time) {
  date <- unclass(observed$target_end_date)
  scale <- observed$temporal_resolution
  for (resolution in Filter(is_long, unique(time$resolution))) {
    own <- which(time$resolution[observed$series] %in% resolution)
    known <- as_table(list(series = observed$series[own], .date = date[own]))
    scale[own] <- scale_beside(known, scale[own], resolution, time$is_stated[1L])
  }
  until <- if (any(is_long(unique(scale)))) unclass(period_end(date, steps_of(scale))) else date
  with_columns(observed, list(temporal_resolution = scale, until = until))
}

# Those of the `known` rows that can bear on the `dates` of a history's rows `at`.
known_from <- function(known, history, at, dates) {
  reach <- reach_of_periods(unique(history$time$resolution[at]))
  vec_slice(known, unclass(known$target_end_date) > min(dates) - reach)
}

# The rows of a history's observations of `series` that were published before `day`. Where no
# version was, the final ones from before `cutoff` stand in.
known_on <- function(history, series, day, cutoff) {
  observed <- history$observed
  date <- observed$until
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
  if (age < Inf && (!history$is_partial || age <= history$stale)) rows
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

# Each row's last count before its round, or NA. Finer counts are summed over the target's periods.
recent_counts <- function(keys, matcher, cutoff = revision_cutoffs(keys, matcher$hub)) {
  day <- round_days(keys, matcher$hub)
  # Years of observations need searching only if the last weeks leave some doubt.
  if (!is.null(matcher$observations$sums)) {
    reach <- 4 * reach_of_periods(matcher$observations$resolution)
    history <- new_history(keys, matcher, period = c(min(cutoff) - reach, max(day)))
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
    newest <- order(known$until, decreasing = TRUE, method = "radix")
    newest <- newest[match(history$series[at], known$series[newest])]
    last <- as.double(known$target_end_date)[newest]
    say_places_lag(history$place[at], known$until[newest], history$stale)
    resolution <- history$time$resolution[at]
    by_parts <- ("day" %in% known$temporal_resolution & resolution %in% "wk") |
      (is_long(resolution) & !known$temporal_resolution[newest] %in% "period")
    # A period with a part missing has no count, so the one before it serves.
    for (back in if (any(by_parts)) 0:8 else 0L) {
      open <- is.na(recent[at]) & !is.na(last) & (back == 0L | by_parts)
      if (!any(open)) break
      dates <- last
      if (any(by_parts)) {
        calendar <- c(steps_of(resolution), list(first = history$date[at]))
        whole <- period_of(known$until[newest] + 1, calendar) - 1
        dates[by_parts] <- date_of_period(whole - back, calendar)[by_parts]
      }
      dates <- dates[open]
      near <- known_from(known, history, at[open], dates)
      recent[at[open]] <- look_up_history(history, near, at[open], dates)
    }
  }
  pmax(recent, 0)
}
