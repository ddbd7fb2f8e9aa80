# With `spare_text`, a column of the user's own stays as it is unless it holds dates.
parse_date_columns <- function(table, format, spare_text = FALSE) {
  kinds <- column_kinds(table)
  names <- names(kinds)[is_date_column(names(kinds), format$date_column) & kinds != "Date"]
  if (length(names) == 0L) {
    return(table)
  }
  columns <- unclass(table)
  own <- if (spare_text) setdiff(names, c(known_columns, format$date_column))
  names <- names[!names %in% own]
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
