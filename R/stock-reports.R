# Reports are a tibble that users may filter or edit, so all that follows from its rows is worked
# out where it is needed. Its attributes hold what the rows no longer show:
#
# resolution  the length of a period
# left_out    each `product` that could not be read, with its `reason`; or NULL
# settled     findings that the reader dealt with, as summary() gives them

new_reports <- function(table, resolution, left_out, settled) {
  standard <- c("location", "location_name", "product", "product_name", "date", report_amounts)
  own <- setdiff(names(table), c(standard, "submitted", ".row", ".sheet", ".fault", ".odd"))
  table <- pick(table, c(intersect(standard, names(table)), own))
  structure(
    table,
    resolution = resolution, left_out = left_out, settled = settled,
    class = c("allocast_reports", class(table))
  )
}

is_reports <- function(x) {
  inherits(x, "allocast_reports") && all(c("location", "date", "used") %in% names(x))
}

# As a table of observations. Periods without a report have none.
reports_as_observed <- function(reports) {
  table <- pick(reports, intersect(c("location", "location_name", "product"), names(reports)))
  table <- with_columns(table, list(
    target_end_date = reports$date, observation = reports$used,
    temporal_resolution = rep(attr(reports, "resolution"), vec_size(table))
  )[c(TRUE, TRUE, !is.null(attr(reports, "resolution")))])
  if (anyNA(reports$used)) vec_slice(table, !is.na(reports$used)) else table
}
