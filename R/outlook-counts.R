# A basis's counts: those that stood before each round, and the final ones.

# `keys` has a row for each place, with its `.exposure` and `.resolution`.
with_counts <- function(basis, keys, source, options) {
  if (is.null(source$observations)) {
    return(basis)
  }
  exposure <- keys$.exposure
  if (!anyNA(keys$.resolution) && anyNA(declared(keys, source$hub, "step"))) {
    keys$temporal_resolution <- keys$.resolution
  }
  keys <- drop_columns(keys, c(".exposure", ".resolution"))
  keys$target_end_date <- rep(basis$dates[1L], vec_size(keys))
  matcher <- season_matcher(keys, source$observations, source$hub, options)
  rounds <- rlang::set_names(list(as_date(basis$days)), source$hub$round_column %||% "round_id")
  basis <- with_past(basis, new_history(keys, matcher, rounds = as_table(rounds)), exposure)
  basis$need <- final_need(basis, keys, matcher, exposure)
  basis
}

with_past <- function(basis, history, exposure) {
  days <- basis$days
  calendar <- basis$calendar
  n_places <- length(exposure)
  cutoffs <- fill_missing(basis$forecasts$cutoff[match(days, basis$forecasts$day)], days)
  before <- function(i, n_periods) {
    known <- known_on(history, history$series, days[i], cutoffs[i])
    dates <- date_of_period(period_of(days[i], calendar) - seq_len(n_periods), calendar)
    first <- min(as.double(known$target_end_date), Inf)
    dates <- as.double(dates[period_end(dates, calendar) >= first])
    at <- rep(seq_len(n_places), length(dates))
    found <- if (length(at) > 0L) look_up_history(history, known, at, rep(dates, each = n_places))
    matrix(exposure * found, n_places, length(dates))
  }
  starts <- as.double(period_start(period_date(days, calendar), calendar))
  if (!history$is_versioned && all(days <= history$stood_on & cutoffs >= starts)) {
    # The first round says whether revised counts stand in for any round's.
    before(1L, 0L)
    n_periods <- periods_kept(calendar) + diff(period_of(range(days), calendar))
    return(with_shared_past(basis, before(length(days), n_periods)))
  }
  past <- lapply(seq_along(days), before, periods_kept(calendar))
  basis$n_past <- vapply(past, ncol, 1L)
  basis$first_past <- starts_of(basis$n_past) - 1L
  basis$past <- as_need(do.call(cbind, past))
  basis
}

final_need <- function(basis, keys, matcher, exposure) {
  cells <- vctrs::vec_rep(keys, length(basis$dates))
  cells$target_end_date <- rep(basis$dates, each = vec_size(keys))
  found <- check_not_shared(match_observed(cells, matcher))
  need <- matrix(replace(found$value, !is.na(found$conflict), NA) * exposure, vec_size(keys))
  decide(
    "observations", "data", c("Some observations conflict for ", ", so those are not used."),
    unique(member_names(pick(cells, matcher$across))[!is.na(found$conflict)]), "warning",
    conflict_hint
  )
  counted <- matcher$observations$resolution %||% NA
  if (any(found$mismatch) || isTRUE(mean_days(steps_of(counted)) > mean_days(basis$calendar))) {
    decide(
      "time", "data", "Counts of longer periods than the forecasts' are not used.",
      voice = "warning", hint = paste0("Give a count for each ", period_word(basis$calendar), ".")
    )
  }
  say_negative(member_names(basis$places)[rowSums(need < 0, na.rm = TRUE) > 0])
  as_need(need)
}
