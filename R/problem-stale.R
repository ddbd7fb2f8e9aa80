# Telling the user that the counts known before a round are not what they seem.

# A dated copy that is older than this is not what was known, and a count that lags the newest by
# more is not recent.
stale_days <- 14

# Or two of the longest of these periods.
stale_after <- function(resolutions) {
  max(stale_days, 2 * mean_days(steps_of(resolutions[is_long(resolutions)])))
}

describe_wait <- function(days) {
  switch(as.character(days), "14" = "two weeks", "28" = "four weeks", count_of(round(days), "day"))
}

# A table that lacks some versions looks like one whose counts came weeks late. A true pause in
# reporting has no version at all for a time, and then has them again.
say_old_counts <- function(history, stood, final, day) {
  observed <- history$observed
  date <- observed$until
  newest <- function(rows) {
    rows <- rows[order(date[rows], method = "radix")]
    replace(rep(NA_real_, max(observed$series)), observed$series[rows], date[rows])
  }
  lag <- stats::na.omit(newest(final) - newest(stood))
  is_old <- sum(lag > history$stale) > length(lag) / 2
  if (sum(lag > 0) > length(lag) / 2) {
    say_missing_version(history$releases, max(version_days(observed)[stood]), day, is_old)
  }
  if (!is_old) {
    return(invisible())
  }
  age <- day - version_days(observed)
  is_pause <- min(age[stood]) > history$stale && any(is.finite(age) & age <= 0)
  decide(
    "versions", "data",
    c(
      paste("Recent counts are over", describe_wait(history$stale), "behind on "),
      ", since `as_of` shows no later ones as published by then."
    ),
    format(as_date(day)), if (is_pause) "message" else "warning", paste(
      "That is right if reporting had paused. If the observations lack some versions, give them",
      "all, or drop the column `as_of` to use revised counts."
    ), "old_counts"
  )
}

# An old file of observations has no later count to show that it is old. Two of its own steps are
# allowed for reporting, so that monthly counts pass.
say_counts_stop <- function(known, day) {
  dates <- known$until
  last <- max(dates, -Inf)
  if (!is.finite(last) || day - last <= 2 * stale_days) {
    return(invisible())
  }
  step <- last - max(dates[dates < last], -Inf)
  if (day - last > stale_days + 2 * step) {
    decide(
      "observations", "data", c("The last counts before ", " are over four weeks old."),
      format(as_date(day)), "message", "Budgets and plans that follow recent counts rest on them."
    )
  }
}

# A round's version is missing if the `last` before it is older than the usual wait for one.
say_missing_version <- function(releases, last, day, is_said) {
  usual <- max(7, if (length(releases) > 2L) stats::median(diff(releases)))
  if (day - last > usual && any(releases >= day)) {
    decide(
      "versions", "data", c("No new counts are on record for ", ", so older ones stand in."),
      format(as_date(day)), if (is_said) "quiet" else "message",
      "If they were published, add that version to the observations.", "missing_version"
    )
  }
}

# Deadlines are often put back when counts are late, so a version that `stood` before the round is
# used even if it came after the declared one.
say_late_version <- function(history, stood, day) {
  due <- history$due[match(day, history$day)]
  if (history$is_versioned && any(version_days(history$observed)[stood] > due, na.rm = TRUE)) {
    decide(
      "versions", "hub", c("Recent counts for ", " came after forecasts were due."),
      format(as_date(day)), "message",
      "Unless the deadline was put back, that flatters \"recent counts\".", "late_version"
    )
  }
}

# Counts from a hub, with `as_of`, or of cases and the like, get revised. But they can have been
# revised since a round only if they run past it.
say_unversioned <- function(history, day) {
  if (history$may_be_revised && history$last_day >= day) {
    decide(
      "versions", "data",
      "With no earlier version, revised counts were used, which may flatter \"recent counts\".",
      voice = "message", code = "revised_counts"
    )
    decide("versions", "default", "`read_observed(as_of = \"all\")` keeps any versions of a hub.")
  } else {
    decide("versions", "default", "Recent counts are taken as given.", code = "unversioned")
  }
}

# `last` is the date of each place's recent count.
say_places_lag <- function(places, last, stale) {
  older <- paste(" is over", describe_wait(2 * stale), "older than the others'.")
  decide(
    "observations", "data",
    c("The recent count of ", older),
    unique(places[which(max(last, -Inf, na.rm = TRUE) - last > 2 * stale)]), "warning",
    "Budgets and plans that follow recent counts rest on it. `include` chooses the places.",
    "old_place"
  )
}
