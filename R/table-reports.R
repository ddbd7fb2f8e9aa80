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

refuse_reports <- function(forecasts) {
  if (is_reports(forecasts)) {
    stop_allocast("argument", "These are stock reports, not forecasts.", c(
      "`outlook()` forecasts from them, for any `plan_*()`.",
      "`plan_shipments()`, `replay_season()` and `size_supply()` take them as they are."
    ))
  }
}
