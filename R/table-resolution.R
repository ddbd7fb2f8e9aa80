# The time step of a table's rows.

stated_resolution <- function(table) {
  clean_resolution(column_of(table, "temporal_resolution"), vec_size(table))
}

# The resolutions that any row states.
resolutions_stated <- function(table) {
  setdiff(clean_resolution(unique(column_of(table, "temporal_resolution"))), NA)
}

# The resolution of each row, unless it is stated: as the dates of its series show, or else NA.
observed_resolution <- function(observed) {
  stated <- stated_resolution(observed)
  date <- unclass(column_of(observed, "target_end_date"))
  if (!anyNA(stated) || isTRUE(all(date == date[1L]))) {
    return(stated)
  }
  series <- series_of_rows(observed)
  place <- column_of(observed, "location") %||% integer(length(date))
  shown <- vapply(split(seq_along(series), series), function(rows) {
    resolution_of_series(date[rows], place[rows])
  }, "")
  fill_missing(stated, unname(shown)[series])
}

series_of_rows <- function(observed) {
  group_rows(pick(observed, intersect(c(quantity_columns, "source"), names(observed))))$id
}

resolution_of_series <- function(date, place) {
  days <- sort(unique(date))
  months <- months_shown(days)
  if (!is.na(months)) {
    return(if (are_weeks_apart(days)) NA_character_ else months)
  }
  if (all(weekday(days) == 6)) {
    return(if (length(days) > 1L) "wk" else NA_character_)
  }
  if (all(diff(days) > 5)) {
    return(NA_character_)
  }
  # Places may report on different days of the week, so gaps are taken within each.
  place <- match(place, place)
  rows <- order(place, date, method = "radix")
  gaps <- diff(date[rows])[place[rows][-1L] == place[rows][-length(rows)]]
  if (any(gaps %in% 1:5)) "day" else NA_character_
}

# Observations whose time step no later look at fewer of their rows can change.
with_settled_resolution <- function(observed) {
  scale <- observed_resolution(observed)
  with_columns(observed, list(temporal_resolution = replace(scale, is.na(scale), "period")))
}

# The resolution of all rows, if they share one that is longer than a week; otherwise NA.
long_resolution <- function(observed) {
  stated <- setdiff(resolutions_stated(observed), "period")
  if (length(stated) == 0L) stated <- months_shown(column_of(observed, "target_end_date"))
  if (length(stated) == 1L && is_long(stated)) stated else NA_character_
}

# The last day of each row's period.
observed_until <- function(observed) {
  date <- column_of(observed, "target_end_date")
  if (is.null(date)) {
    return(NULL)
  }
  # Only months are dated before their end. Unless they are stated, all of a series' dates show it.
  series <- series_of_rows(observed)
  is_first <- map_distinct(unclass(date), function(days) day_of_month(days) %in% c(1, NA))
  has_others <- tabulate(series[!is_first], max(series, 1L)) > 0L
  if (all(has_others) && !any(is_long(resolutions_stated(observed)))) {
    return(date)
  }
  period_end(date, steps_of(observed_resolution(observed)))
}
