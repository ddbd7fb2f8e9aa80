# The time step of a table's rows.

# "day", "wk" or NA for each row, unless it is stated: as the dates of its series show.
observed_resolution <- function(observed) {
  stated <- clean_resolution(column_of(observed, "temporal_resolution"), vec_size(observed))
  date <- unclass(column_of(observed, "target_end_date"))
  if (!anyNA(stated) || isTRUE(all(date == date[1L]))) {
    return(stated)
  }
  series <- group_rows(pick(observed, intersect(c(quantity_columns, "source"), names(observed))))$id
  place <- column_of(observed, "location") %||% integer(length(date))
  shown <- vapply(split(seq_along(series), series), function(rows) {
    days <- sort(unique(date[rows]))
    if (all(weekday(days) == 6)) {
      return(if (length(days) > 1L) "wk" else NA_character_)
    }
    if (all(diff(days) > 5)) {
      return(NA_character_)
    }
    # Places may report on different days of the week, so gaps are taken within each.
    rows <- rows[order(place[rows], date[rows], method = "radix")]
    gaps <- diff(date[rows])[place[rows][-1L] == place[rows][-length(rows)]]
    if (any(gaps %in% 1:5)) "day" else NA_character_
  }, "")
  fill_missing(stated, unname(shown)[series])
}

# Observations whose time step no later look at fewer of their rows can change.
with_settled_resolution <- function(observed) {
  scale <- observed_resolution(observed)
  with_columns(observed, list(temporal_resolution = replace(scale, is.na(scale), "period")))
}
