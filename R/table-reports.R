# Stock reports where a table of observations is expected. stock-reports.R makes them.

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
