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
  cpp_score_plans(terms, plans, need, TRUE, TRUE, 1L)
}

# Up to three levels of groups, with limits that the plan `inner` keeps. `member` has a row per
# group and a column per target. With `unit`, the limits are multiples of it.
random_groups <- function(inner, w, unit = NULL) {
  n <- length(inner)
  of_target <- sample(c(-1L, 0:5), n, replace = TRUE)
  parent <- c(sample(c(-1L, 4:5), 4, TRUE, c(1, 3, 3)), sample(c(-1L, 6L), 2, TRUE, c(1, 4)), -1L)
  member <- outer(0:6, of_target, "==")
  for (group in which(parent >= 0)) {
    member[parent[group] + 1, ] <- member[parent[group] + 1, ] | member[group, ]
  }
  cost <- c(member %*% (w * inner))
  lower <- cost * sample(c(0, 0, 0.7, 0.9, 1), 7, TRUE)
  upper <- cost * sample(c(1, 1.1, 1.5), 7, TRUE) + sample(c(0, 0, Inf), 7, TRUE)
  if (!is.null(unit)) {
    lower <- unit * floor(lower / unit + 1e-9)
    upper <- unit * ceiling(upper / unit - 1e-9)
  }
  list(
    first_group = c(0L, 7L), parent = parent, lower = lower, upper = upper, of_target = of_target,
    member = member
  )
}

# Terms with every feature, and budgets from the cost of a feasible plan, `inner`, upwards.
random_terms <- function(n, whole = FALSE) {
  either <- function(plain, general) if (stats::runif(1) < 0.3) rep(plain, n) else general
  inner <- sample(0:(if (whole) 3 else 16), n, TRUE)
  w <- if (whole) rep(sample(c(1, 0.1), 1), n) else either(1, sample(c(0.5, 1, 2, 3.3), n, TRUE))
  bare_terms(
    n,
    w = w, kappa = either(1, sample(c(0, 1, 2, 2.7), n, TRUE, c(1, 4, 4, 4))),
    alpha = either(1, sample(c(0, 0.3, 0.75, 1), n, TRUE, c(1, 4, 4, 4))),
    lower = either(0, floor(inner * stats::runif(n))),
    upper = either(Inf, inner + sample(c(0, 2, Inf), n, TRUE)),
    stock = either(0, sample(c(0, 1, 2.5, 7.25), n, TRUE)),
    groups = random_groups(inner, w, if (whole) w[1]), inner = inner,
    budgets = sum(w * inner) * c(1, 1.25, 4)
  )
}

# `draws` has a row per target, and `plan` a row per target and a column per plan.
expected_loss <- function(terms, draws, plan, g = identity) {
  plan <- matrix(plan, nrow(draws))
  losses <- lapply(seq_len(ncol(draws)), function(j) {
    gap <- g(plan + terms$stock) - g(draws[, j])
    colSums(terms$kappa * pmax((1 - terms$alpha) * gap, -terms$alpha * gap))
  })
  Reduce(`+`, losses) / ncol(draws)
}

# For each column of `plan`, whether it keeps all limits and its budget.
is_feasible <- function(terms, plan, budgets) {
  plan <- matrix(plan, length(terms$w))
  cost <- terms$groups$member %*% (terms$w * plan)
  colSums(plan < terms$lower | plan > terms$upper) == 0 &
    colSums(cost < terms$groups$lower - 1e-9 | cost > terms$groups$upper + 1e-9) == 0 &
    colSums(terms$w * plan) <= budgets + 1e-9
}

draws_table <- function(draws) bare_table(asplit(draws, 1))
