#' @rdname as_forecasts
#' @export
as_observed <- function(x, ..., columns = NULL, as_of = NULL, decimal_mark = NULL,
                        date_order = NULL) {
  check_no_dots(...)
  format <- value_format(decimal_mark, date_order)
  table <- standard_observed(check_table(x, "x"), check_column_map(columns), format)
  finish_observed(table, check_as_of(as_of))
}

check_as_of <- function(as_of) {
  if (!is.null(as_of) && (length(as_of) != 1L || is.na(as_of))) {
    stop_argument("as_of", "one date", as_of)
  }
  if (!is.null(as_of)) parse_dates(as_of, "as_of")
}

finish_observed <- function(table, as_of = NULL) {
  keys <- clean_keys(pick(table, in_standard_order(names(table), "observation")))
  choose_version(with_columns(keys, pick(table, "observation")), as_of)
}

# Any observations that a user may pass. Matching ignores spelling, so keys need no cleaning
# unless there are versions to choose between.
as_observed_table <- function(observed) {
  if (is.character(observed)) {
    return(read_observed(observed))
  }
  table <- standard_observed(check_table(observed, "observed"), NULL, value_format())
  if ("as_of" %in% names(table) || anyNA(table[["location"]])) finish_observed(table) else table
}

# Observations may travel inside the forecasts, as they do in scoringutils.
observed_within <- function(forecasts) {
  if (!is.data.frame(forecasts) || !any(c("observed", "observation") %in% names(forecasts))) {
    stop_allocast("argument", "`observed` is missing.", "Give the table of observed need.")
  }
  forecasts
}

standard_observed <- function(table, columns, format) {
  from_oracle <- "oracle_value" %in% plain_name(names(table))
  names(table) <- standard_names(names(table), observed_aliases, columns)
  require_columns(names(table), "observation", "observations")
  table <- drop_columns(table, names(table)[vapply(table, is.list, TRUE)])
  table <- parse_date_columns(plain_columns(table), format)
  table <- parse_number_columns(table, "observation", format)
  if ("week_start" %in% names(table) && !"target_end_date" %in% names(table)) {
    table$target_end_date <- table$week_start + 6 - weekday(table$week_start)
  }
  if (from_oracle && "output_type" %in% names(table)) {
    table <- oracle_amounts(table)
  }
  of_forecast <- c(names(forecast_aliases), unlist(forecast_aliases))
  repeats <- any(c("output_type", "predicted") %in% names(table))
  if ("target_end_date" %in% names(table)) {
    of_forecast <- c(of_forecast, round_columns, if (!from_oracle) horizon_columns)
  }
  if (!"output_type_id" %in% names(table) && !"quantile" %in% names(table)) {
    of_forecast <- setdiff(of_forecast, "type")
  }
  table <- drop_columns(table, of_forecast)
  if (repeats) vctrs::vec_unique(table) else table
}

# Oracle rows of a pmf mark the realised category, which may be an amount. Those of a cdf only
# bracket the amount.
oracle_amounts <- function(table) {
  type <- clean_types(table$output_type)
  realised <- type %in% "pmf" & table$observation %in% 1
  table$observation[realised] <- text_to_number(as_text(table[["output_type_id"]][realised]))
  vec_slice(table, !type %in% c("pmf", "cdf") | (realised & !is.na(table$observation)))
}

choose_version <- function(table, as_of) {
  if (!"as_of" %in% names(table)) {
    if (!is.null(as_of)) {
      stop_allocast("column", "`as_of` was given, but the observations have no column `as_of`.")
    }
    return(table)
  }
  if (!is.null(as_of)) {
    table <- vec_slice(table, is.na(table$as_of) | table$as_of <= as_of)
    if (vec_size(table) == 0L) {
      stop_allocast("value", paste0("No observation was known by `as_of`, ", as_of, "."))
    }
  }
  # Other measures, such as a rate, are revised along with the count and identify nothing.
  measures <- names(table)[vapply(table, function(x) is.double(x) && !is.object(x), TRUE)]
  unit <- group_rows(drop_columns(table, c(measures, "as_of", "status", location_labels)))$id
  version <- unclass(table$as_of)
  version[is.na(version)] <- -Inf
  current <- version == stats::ave(version, unit, FUN = max)
  if (!all(current) && is.null(as_of)) {
    inform_allocast("Using the latest version of each observation; `as_of` chooses another.")
  }
  vec_slice(table, current)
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

clean_resolution <- function(x, n) {
  if (is.null(x)) {
    return(rep(NA_character_, n))
  }
  map_distinct(x, function(values) unname(c(d = "day", w = "wk")[substr(tolower(values), 1L, 1L)]))
}
