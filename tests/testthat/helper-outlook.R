# Normal forecasts of `mean` and `sd` for each place, in weekly rounds from `first_week`.
first_week <- as.Date("2025-01-04")

steady_forecasts <- function(mean, sd = mean / 10, rounds = 0L, horizons = 0:3) {
  rows <- expand.grid(level = hub_levels, place = seq_along(mean), horizon = horizons, at = rounds)
  tibble::tibble(
    model_id = "m", reference_date = first_week + 7 * rows$at, horizon = rows$horizon,
    target_end_date = reference_date + 7 * horizon, location = sprintf("p%02d", rows$place),
    output_type = "quantile", output_type_id = rows$level,
    value = stats::qnorm(rows$level, mean[rows$place], sd[rows$place])
  )
}

# `values` has a row for each place and a column for each of `weeks`.
weekly_counts <- function(values, weeks) {
  tibble::tibble(
    location = sprintf("p%02d", row(values)), target_end_date = first_week + 7 * weeks[col(values)],
    observation = c(values)
  )
}

places_of <- function(...) quietly(plan_shipments(...))$places

outlook_of <- function(...) quietly(outlook(...))

# As submitted.
plain_outlook <- function(...) outlook_of(..., calibrate = FALSE)
