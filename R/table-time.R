# The dates and time scales of forecasts and observations.

has_word <- function(keys, pattern) {
  found <- logical(vec_size(keys))
  for (name in intersect(quantity_columns, names(keys))) {
    found <- found | map_distinct(keys[[name]], function(x) {
      grepl(paste0("(^|[^a-z])(", pattern, ")($|[^a-z])"), tolower(x))
    })
  }
  found
}

is_cumulative <- function(keys) has_word(keys, "cum|cumulative")

# The date that horizons count from, or NULL.
origin_of <- function(keys) {
  column <- first_present(setdiff(round_columns, "round_id"), names(keys))
  if (!is.null(column) && is.integer(keys[["horizon"]])) keys[[column]]
}

# "day", "wk" or NA for each forecast: as stated, as its target's name says, or as its horizon
# counts.
forecast_resolution <- function(keys) {
  resolution <- clean_resolution(keys[["temporal_resolution"]], vec_size(keys))
  if (!anyNA(resolution)) {
    return(resolution)
  }
  resolution[is.na(resolution) & has_word(keys, "wk|week|weekly")] <- "wk"
  resolution[is.na(resolution) & has_word(keys, "day|daily")] <- "day"
  date_column <- first_present(target_date_columns, names(keys))
  if (!is.null(origin_of(keys)) && !is.null(date_column)) {
    days <- unclass(keys[[date_column]]) - unclass(origin_of(keys))
    quantity <- group_rows(pick(keys, intersect(quantity_columns, names(keys))))$id
    # Two horizons show the step between dates; one shows it only if it counts from the origin.
    first <- match(quantity, quantity)
    steps <- cbind(days / keys$horizon, (days - days[first]) / (keys$horizon - keys$horizon[first]))
    shows <- function(size) quantity %in% quantity[rowSums(steps == size, na.rm = TRUE) > 0]
    resolution[is.na(resolution) & shows(7)] <- "wk"
    resolution[is.na(resolution) & shows(1)] <- "day"
  }
  resolution
}

# "day", "wk" or NA for each row: as stated, or as the dates of its series show.
observed_resolution <- function(observed) {
  stated <- clean_resolution(observed[["temporal_resolution"]], vec_size(observed))
  date <- observed[["target_end_date"]]
  if (is.null(date) || !anyNA(stated)) {
    return(stated)
  }
  series <- group_rows(pick(observed, intersect(c(quantity_columns, "source"), names(observed))))$id
  place <- observed[["location"]] %||% integer(length(date))
  shown <- vapply(split(seq_along(series), series), function(rows) {
    days <- unique(unclass(date)[rows])
    days <- days[!is.na(days)]
    if (all(weekday(days) == 6)) {
      return(if (length(days) > 1L) "wk" else NA_character_)
    }
    # Places may report on different days of the week, so gaps are taken within each.
    rows <- rows[order(place[rows], unclass(date)[rows], method = "radix")]
    gaps <- diff(unclass(date)[rows])[place[rows][-1L] == place[rows][-length(rows)]]
    if (any(gaps %in% 1:5)) "day" else NA_character_
  }, "")
  fill_missing(stated, unname(shown)[series])
}

clean_resolution <- function(x, n = 0L) {
  if (is.null(x)) {
    return(rep(NA_character_, n))
  }
  map_distinct(x, function(values) unname(c(d = "day", w = "wk")[substr(tolower(values), 1L, 1L)]))
}

# Gives forecasts that have only a round and a horizon their target date, if observations need it.
with_target_dates <- function(keys, observed) {
  in_time <- intersect(c(round_columns, horizon_columns), names(keys))
  if (!"target_end_date" %in% names(observed) || length(in_time) == 0L ||
    any(target_date_columns %in% names(keys))) {
    return(keys)
  }
  days <- unname(c(day = 1, wk = 7)[forecast_resolution(keys)])
  if (is.null(origin_of(keys)) || anyNA(days[!is.na(keys$horizon)])) {
    stop_allocast(
      "observed", "The observations have dates, but the forecasts do not say which they are for.",
      "Give the forecasts a column `target_end_date`."
    )
  }
  inform_allocast("Taking each forecast's target date as its round's date plus `horizon`.")
  with_columns(keys, list(target_end_date = origin_of(keys) + days * keys$horizon))
}

# Observations whose dates have a name of their own must not be matched as if they had none.
check_observed_dates <- function(observed, keys) {
  if ("target_end_date" %in% names(observed) || !any(target_date_columns %in% names(keys))) {
    return(invisible())
  }
  own <- setdiff(unknown_columns(names(observed)), c(names(keys), "as_of", "observation"))
  is_iso <- function(x) grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}", as.character(x[1L]))
  dates <- own[vapply(unclass(observed)[own], is_iso, TRUE)]
  if (length(dates) > 0L) {
    stop_allocast(
      "observed", paste0("It is unclear whether `", dates[1L], "` is the date that was observed."),
      "If so, name it `target_end_date`; if not, remove it."
    )
  }
}
