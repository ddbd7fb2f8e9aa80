#' @rdname as_forecasts
#' @export
as_observed <- function(x, ..., columns = NULL, as_of = NULL, decimal_mark = NULL,
                        date_order = NULL, weeks = NULL) {
  check_no_dots(...)
  format <- check_format(decimal_mark, date_order, weeks)
  as_of <- check_as_of(as_of)
  if (is_reports(x)) x <- reports_as_observed(x)
  deciding_once({
    table <- standard_observed(check_table(x, "x"), check_column_map(columns), format, as_of)
    if (!is.null(decimal_mark)) table <- restore_numbers(table)
    choose_version(with_origin(clean_observed(table), table_origin(x)), as_of)
  })
}

clean_observed <- function(table) {
  keys <- pick(table, in_standard_order(names(table), "observation"))
  keys <- clean_keys(keys, spare_text = TRUE)
  own_copy(with_columns(keys, list(observation = as.double(table$observation))))
}

observed_names <- function(names, columns, format) {
  aliases <- observed_aliases
  aliases$target_end_date <- c(format$date_column, aliases$target_end_date)
  standard_names(names, aliases, columns)
}

standard_observed <- function(table, columns, format, as_of = NULL) {
  observed_amounts(typed_observed(table, columns, format), is_oracle(table), as_of)
}

is_oracle <- function(table) "oracle_value" %in% plain_name(names(table))

# With standard names, and with dates and numbers read.
typed_observed <- function(table, columns, format) {
  written <- plain_name(names(table))
  table <- with_names(table, observed_names(names(table), columns, format))
  if (is.null(columns)) check_not_forecasts(written, names(table))
  require_columns(names(table), "observation", "observations")
  table <- drop_columns(table, names(table)[vapply(table, is.list, TRUE)])
  table <- with_period_dates(plain_columns(table), format)
  table <- parse_date_columns(table, format, spare_text = TRUE)
  table <- parse_number_columns(table, "observation", format)
  if ("week_start" %in% names(table) && !"target_end_date" %in% names(table)) {
    # The European hub files a week from Monday under its Saturday.
    table$target_end_date <- table$week_start + 6 - (weekday(table$week_start) == 1)
  }
  table
}

# A row for each amount observed. An oracle's files must be joined first, since one may have the
# amount where another has only its category.
observed_amounts <- function(table, from_oracle, as_of = NULL) {
  if (!from_oracle) {
    return(without_forecast_columns(table, keep_horizon = FALSE))
  }
  if ("output_type" %in% names(table)) table <- oracle_amounts(table)
  table <- without_forecast_columns(table, keep_horizon = TRUE)
  # An oracle's `as_of` says where its one version came from, not what was known on that day.
  if ("as_of" %in% names(table) && !inherits(as_of, "Date") && all(is.na(replaced_on(table)))) {
    table <- drop_columns(table, "as_of")
  }
  # An oracle gives the target itself, so its days are never added up.
  if ("day" %in% observed_resolution(drop_columns(table, "temporal_resolution"))) {
    table$temporal_resolution <- "period"
  }
  table
}

check_not_forecasts <- function(written, standard) {
  has_levels <- any(c("output_type_id", "quantile") %in% written)
  if (has_levels && identical(written[standard == "observation"], "value")) {
    stop_allocast("column", "These are forecasts, not observations: they have levels and values.")
  }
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

# Oracle rows of a pmf mark the realised category, which serves as the amount where no other row
# gives it. Those of a cdf only bracket the amount.
oracle_amounts <- function(table) {
  type <- clean_types(table$output_type)
  direct <- !type %in% c("pmf", "cdf")
  realised <- which(type %in% "pmf" & table$observation %in% 1)
  table$observation[realised] <- text_to_number(as_text(table[["output_type_id"]][realised]))
  realised <- realised[!is.na(table$observation[realised])]
  unit <- drop_columns(table, c("output_type", "output_type_id", "observation"))
  if (length(unit) > 0L || any(direct)) {
    realised <- realised[!vctrs::vec_in(vec_slice(unit, realised), vec_slice(unit, direct))]
  }
  vec_slice(table, sort(c(which(direct), realised)))
}

# The rows from one day to another, and those with no date if `with_undated`.
observed_between <- function(observed, from, to, with_undated = FALSE) {
  rows <- core_rows_between(column_of(observed, "target_end_date"), from, to, with_undated)
  if (length(rows) == vec_size(observed)) observed else vec_slice(observed, rows)
}
