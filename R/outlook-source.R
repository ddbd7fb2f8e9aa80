# The basis of whatever a user gives as `forecasts`.

# `given` is as for outlook_basis().
ship_basis <- function(forecasts, observed, given) {
  if (inherits(forecasts, "allocast_basis")) forecasts else outlook_basis(forecasts, observed, given)
}
