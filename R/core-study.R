# What the core is given, as the lists that src/convert.cpp reads.

# Numbered as `ForecastType` in src/distribution/forecast_table.h, most informative first.
forecast_types <- c("quantile", "sample", "cdf", "pmf", "median", "mean", "function")

# The levels that hubs ask for.
hub_levels <- c(0.01, 0.025, seq_len(19L) / 20, 0.975, 0.99)

# Forecast i is `n_runs[i]` runs of rows of `id` and `value`, or else `specs[[i]]`, which comes from
# core_forecast().
new_core_table <- function(type, n_runs, start, length, id, value, specs = list(),
                           tail_dist = "norm", sort_quantiles = FALSE) {
  list(
    type = type, first_run = c(0L, cumsum(n_runs)), run_start = start - 1L, run_length = length,
    id = id, value = value, given = specs, tail_dist = tail_dist, sort_quantiles = sort_quantiles
  )
}

# Forecasts that are sure of these `values`. One that is NA is a gap.
core_table_of_points <- function(values) {
  n <- sum(!is.na(values))
  new_core_table(
    rep(match("median", forecast_types), length(values)), as.integer(!is.na(values)), seq_len(n),
    rep(1L, n), rep(NA_real_, n), values[!is.na(values)]
  )
}

core_table_of_specs <- function(specs) {
  one <- rep(1L, length(specs))
  new_core_table(
    one * match("function", forecast_types), one, one, one - 1L, numeric(), numeric(), specs
  )
}

# `size` is per problem, and the other terms are one number or one per target. Target i has the
# curve `curves[[curve[i]]]`; a line's slope moves into kappa. With `pack`, amounts are whole
# multiples of it, as `lower` and `upper` must be.
new_core_terms <- function(size, w = 1, kappa = 1, alpha = 1, lower = 0, upper = Inf,
                           curves = list(list(factor = 1)), curve = 1L, stock = 0, pack = NULL) {
  factor <- vapply(curves, function(one) one$factor %||% NA_real_, 1)
  curved <- is.na(factor)
  list(
    first_target = c(0L, cumsum(size)), w = w, kappa = kappa * ifelse(curved, 1, factor)[curve],
    alpha = alpha, lower = lower, upper = upper, stock = stock, curves = curves[curved],
    curve_number = as.double(cumsum(curved) * curved)[curve], pack = pack
  )
}

# A target without a usable forecast gets its amount in `fallback`, which is laid out as plans are.
new_core_study <- function(terms, table, min_level = 0, integer = FALSE,
                           from_quantiles_alone = FALSE, threads = 1L, fallback = NULL,
                           tolerance = 0) {
  list(
    terms = terms, table = table, min_level = min_level, integer = integer,
    from_quantiles_alone = from_quantiles_alone, threads = threads, fallback = fallback,
    tolerance = tolerance
  )
}

costs_to_terms <- function(over, under) {
  list(kappa = over + under, alpha = ifelse(over + under > 0, under / (over + under), 1))
}

# To multiples of `size`. A limit such as 0.29 * 100 falls just short of 29, which it must allow.
round_down <- function(x, size) size * floor(x / size + pmin(1e-13 * abs(x) / size, 1e-3))

round_up <- function(x, size) 0 - round_down(-x, size)

is_whole <- function(x, size) round_down(x, size) == round_up(x, size)
