# Hand-built lists for the bindings.

# `values` has one vector per target, empty for a gap. `ids` are shared by all.
bare_table <- function(values, type = "sample", ids = NULL, tail_dist = "norm") {
  n <- lengths(values)
  list(
    type = rep(match(type, forecast_types), length(n)), first_run = c(0L, cumsum(n > 0)),
    run_start = (cumsum(n) - n)[n > 0], run_length = n[n > 0],
    id = as.double(if (is.null(ids)) sequence(n) else rep(ids, sum(n > 0))),
    value = as.double(unlist(values)), given = list(), tail_dist = tail_dist, sort_quantiles = FALSE
  )
}

# Each forecast is a list of a family and its parameters, or a cdf.
bare_given <- function(forecasts) {
  table <- bare_table(as.list(seq_along(forecasts)), "function")
  table$given <- forecasts
  table
}

# `sizes` are the problems' numbers of targets.
bare_terms <- function(sizes, ...) {
  terms <- list(
    first_target = as.integer(c(0, cumsum(sizes))), w = 1, kappa = 1, alpha = 1, lower = 0,
    upper = Inf, curves = list(), curve_number = 0
  )
  replace(terms, ...names(), list(...))
}

bare_study <- function(table, terms = bare_terms(length(table$type)), ...) {
  study <- list(
    terms = terms, table = table, min_level = 0, integer = FALSE, from_quantiles_alone = FALSE
  )
  replace(study, ...names(), list(...))
}

bare_plan <- function(study, budgets, threads = 1L) {
  cpp_plan(study, budgets, TRUE, FALSE, TRUE, threads)
}

bare_score_plans <- function(terms, allocation, budgets, need, integer = FALSE) {
  plans <- list(allocation = allocation, K = budgets, integer = integer, against_oracle = TRUE)
  cpp_score_plans(terms, plans, need, TRUE, 1L)
}
