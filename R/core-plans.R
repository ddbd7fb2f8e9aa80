# A plan is a matrix of amounts, with a row per place and a column per budget. The plans of many
# problems are a list, with NULL for a problem that has none. Only the core sees them end to end.

# `n_places` is per problem, and `budgets` has a column for each, or is their number for each.
as_plans <- function(amounts, n_places, budgets) {
  size <- n_places * if (is.matrix(budgets)) nrow(budgets) else budgets
  stopifnot(length(amounts) == sum(size))
  first <- starts_of(size)
  lapply(seq_along(size), function(i) {
    if (size[i] > 0L) matrix(amounts[seq.int(first[i], length.out = size[i])], n_places[i])
  })
}

join_plans <- function(plans) as.double(unlist(plans, use.names = FALSE))

# Its last budget is repeated until it has `n_budgets`.
widen_plan <- function(plan, n_budgets) plan[, pmin(seq_len(n_budgets), ncol(plan)), drop = FALSE]

# Members' plans, to be blended. A seat is one member's place in one problem. The arguments after
# `terms` are per seat, in the order of their `problem`.
new_core_record <- function(terms, problem, plans, member, prior) {
  list(
    terms = terms, n_budgets = vapply(plans[!duplicated(problem)], ncol, 1L),
    first_seat = c(0L, cumsum(tabulate(problem))), member = member - 1L, prior = prior,
    plans = lapply(unname(split(plans, problem)), join_plans)
  )
}

# Plans that were made in any way, seen through a study's forecasts. `allocation` is laid out as
# core_plan() gives it, and keeps the study's limits.

# The `allocation`, with places' shares of their expected need as nearly equal as the study's
# `tolerance` allows. Where supply is near the expected need, amounts between `closest` and
# 1 / `closest` times the even plan's are let be.
core_even_plans <- function(study, allocation, budgets, closest = 1) {
  call_core(cpp_even_plans(study, allocation, budgets, closest, study_threads(study)))
}

# Per target: `expected_need`, `need_low` and `need_high`. Per amount: `expected_unmet` and `risk`.
core_explain_plans <- function(study, allocation, budgets) {
  call_core(cpp_explain_plans(study, allocation, budgets, study_threads(study)))
}

# Per place of each case, its seats' `quantiles` at one level, pooled by their weights. A seat's
# quantiles start at its `first_row`, and seats lie case by case.
core_pool_quantiles <- function(quantiles, first_row, weight, n_seats, n_places) {
  call_core(cpp_pool_quantiles(as.double(quantiles), first_row, weight, n_seats, n_places))
}
