# Telling the user that the counts known before a round are not recent.

# A dated copy that is older than this is not what was known, and a count that lags the newest by
# more is not recent.
stale_days <- 14

# A table that lacks some versions looks like one whose counts came weeks late. A true pause in
# reporting has no version at all for a time, and then has them again.
say_old_counts <- function(observed, stood, final, day) {
  date <- unclass(observed$target_end_date)
  newest <- function(rows) {
    rows <- rows[order(date[rows], method = "radix")]
    replace(rep(NA_real_, max(observed$series)), observed$series[rows], date[rows])
  }
  is_old <- newest(final) - newest(stood) > stale_days
  if (sum(is_old, na.rm = TRUE) <= sum(!is_old, na.rm = TRUE)) {
    return(invisible())
  }
  age <- day - version_days(observed)
  is_pause <- min(age[stood]) > stale_days && any(is.finite(age) & age <= 0)
  decide(
    "versions", "data",
    c(
      "Recent counts are over two weeks behind on ",
      ", since `as_of` shows no later ones as published by then."
    ),
    format(as_date(day)), if (is_pause) "message" else "warning", paste(
      "That is right if reporting had paused. If the observations lack some versions, give them",
      "all, or drop the column `as_of` to use revised counts."
    )
  )
}

# An old file of observations has no later count to show that it is old. Two of its own steps are
# allowed for reporting, so that monthly counts pass.
say_counts_stop <- function(known, day) {
  dates <- unclass(known$target_end_date)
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
