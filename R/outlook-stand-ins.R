# What stood in for missing forecasts.

# Numbered as `StandIn` in src/outlook/sources.h.
stand_in_texts <- c(
  earlier_round = "an earlier round's forecast stood in",
  later_horizon = "a period had no forecast, so a later horizon's stood in",
  beyond_horizon = "so that horizon's forecast was carried on",
  recent_counts = "there was no forecast, so recent counts stood in",
  nothing = "there was neither a forecast nor a count, so no need was foreseen"
)

# A row per date and code, with the number of places. `view` is from core_outlook(), and `periods`
# are its numbers for the `dates`. Each place's need matters up to `ahead` periods later,
# but for those `skipped`.
stand_ins_of <- function(view, dates, ahead, periods = seq_along(dates) - 1L, skipped = integer()) {
  table <- tibble(
    date = rep(dates, each = length(stand_in_texts)),
    code = rep(names(stand_in_texts), length(dates)),
    n_places = core_count_stand_ins(view, periods, rep_len(ahead, view$n_places), skipped)
  )
  vec_slice(table, table$n_places > 0L)
}

# `beyond` says why the last horizon was not enough.
describe_stand_ins <- function(stand_ins, beyond = "units arrive after the last horizon") {
  vapply(intersect(names(stand_in_texts), stand_ins$code), function(code) {
    own <- vec_slice(stand_ins, stand_ins$code == code)
    n_dates <- length(unique(own$date))
    paste0(
      "For ", if (length(unique(own$n_places)) > 1L) "up to ", count_of(max(own$n_places), "place"),
      if (n_dates > 1L) paste(" in", count_of(n_dates, "period")) else paste(" on", own$date[1L]),
      ", ", if (code == "beyond_horizon") paste0(beyond, ", "), stand_in_texts[[code]], "."
    )
  }, "", USE.NAMES = FALSE)
}

# The codes of stand-ins for a place that the model did not forecast at all.
without_forecast <- c("recent_counts", "nothing")

warn_of_stand_ins <- function(model, stand_ins) {
  if (any(stand_ins$code %in% without_forecast)) {
    absent <- vec_slice(stand_ins, stand_ins$code %in% without_forecast)
    decide(
      "types", "data", paste0(model, " does not forecast all that is planned."),
      voice = "warning", hint = describe_stand_ins(absent), code = "stand_in"
    )
  }
}
