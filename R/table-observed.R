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
  written <- plain_name(names(table))
  names(table) <- standard_names(names(table), observed_aliases, columns)
  if (any(c("output_type_id", "quantile") %in% written) && is.null(columns) &&
    identical(written[names(table) == "observation"], "value")) {
    stop_allocast("column", "These are forecasts, not observations: they have levels and values.")
  }
  from_oracle <- "oracle_value" %in% written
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
  without_forecast_columns(table, keep_horizon = from_oracle)
}

# Observations that came with forecasts, or as oracle output, repeat for each model and level.
without_forecast_columns <- function(table, keep_horizon) {
  of_forecast <- c(names(forecast_aliases), unlist(forecast_aliases))
  repeats <- any(c("output_type", "predicted") %in% names(table))
  if ("target_end_date" %in% names(table)) {
    of_forecast <- c(of_forecast, round_columns, if (!keep_horizon) horizon_columns)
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
  # Other numbers, such as a rate, are revised along with the count, unless they tell rows apart.
  keys <- drop_columns(table, c("observation", "status", labels_among(names(table))))
  numbers <- unknown_columns(names(keys)[vapply(keys, is.numeric, TRUE)])
  unit <- group_rows(drop_columns(keys, c("as_of", spare_columns(keys, numbers))))$id
  version <- unclass(table$as_of)
  version[is.na(version)] <- -Inf
  current <- version == stats::ave(version, unit, FUN = max)
  if (!all(current) && is.null(as_of)) {
    inform_allocast("Using the latest version of each observation; `as_of` chooses another.")
  }
  vec_slice(table, current)
}
