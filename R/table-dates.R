# The columns that date a table's rows.

# With `spare_text`, a column of the user's own stays as it is unless it holds dates.
parse_date_columns <- function(table, format, spare_text = FALSE) {
  kinds <- column_kinds(table)
  names <- names(kinds)[is_date_column(names(kinds), format$date_column) & kinds != "Date"]
  if (length(names) == 0L) {
    return(table)
  }
  own <- if (spare_text) setdiff(names, c(known_columns, format$date_column))
  names <- names[!names %in% own]
  columns <- unclass(with_codes_read(table, names, format))
  order <- format$date_order
  texts <- NULL
  for (x in if (is.null(order)) columns[names]) {
    if (!inherits(x, c("Date", "POSIXct"))) texts <- c(texts, as_text(unique(x)))
  }
  if (!is.null(texts)) order <- find_date_order(texts, format$known_date)
  parse <- function(name) parse_dates(columns[[name]], name, order, format$time_zone)
  for (name in names) columns[[name]] <- parse(name)
  for (name in own) {
    columns[[name]] <- tryCatch(parse(name), allocast_error_value = function(error) columns[[name]])
  }
  as_table(columns, table)
}

# Codes in the date columns `names` become dates. Those of the periods that rows are for, or that
# horizons count from, give `temporal_resolution`.
with_codes_read <- function(table, names, format) {
  of_rows <- first_present(c(format$date_column[1L], target_date_columns), names(table)) %||%
    if (any(horizon_columns %in% names(table))) first_present(round_columns, names(table))
  # The rows' own codes may show what the other columns' are.
  for (name in union(intersect(of_rows, names), names)) {
    x <- column_of(table, name)
    if (!may_be_codes(x)) next
    periods <- parse_periods(x, name, format$weeks, resolution_declared(table, format))
    is_code <- !is.na(periods$resolution)
    if (!any(is_code)) next
    dates <- periods$date
    if (name == "as_of") dates <- period_end(dates, steps_of(periods$resolution))
    if (!all(is_code)) dates[!is_code] <- parse_dates(x[!is_code], name, format$date_order)
    table <- with_columns(table, rlang::set_names(list(dates), name))
    if (identical(name, of_rows)) table <- with_resolution(table, periods$resolution)
  }
  table
}

# The one resolution that the table states, or else its hub; or NA.
resolution_declared <- function(table, format) {
  stated <- resolutions_stated(table)
  if (length(stated) == 0L) stated <- format$resolution
  if (length(stated) == 1L) stated else NA
}

# What a code says of its own period wins over the column.
with_resolution <- function(table, resolution) {
  # Weeks beside a `forecast_date` would make it a legacy hub's table.
  is_legacy <- "forecast_date" %in% names(table) && !any(is_long(resolution))
  if (is_legacy || all(is.na(resolution))) {
    return(table)
  }
  resolution <- fill_missing(resolution, stated_resolution(table))
  with_columns(table, list(temporal_resolution = resolution))
}
