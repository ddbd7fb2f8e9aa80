# The way into the C++ core. All here is numbers; problem-core.R makes them from
# tables. Targets lie end to end, problem by problem. `budgets` are in increasing order: one
# vector for all problems, or a matrix with a column for each.

# Gives exceptions from the core, such as running out of memory, this package's classes.
call_core <- function(call) {
  withCallingHandlers(call, "C++Error" = function(error) {
    if (grepl("bad_alloc", conditionMessage(error), fixed = TRUE)) {
      stop_allocast("size", "There is not enough memory.", "Give fewer forecasts at a time.")
    }
    stop_allocast("core", paste("The computation failed:", conditionMessage(error)))
  })
}

# R may be called only from its own thread.
usable_threads <- function(threads, forecasts = NULL, terms = NULL) {
  calls_r <- length(terms$curves) > 0L || any(vapply(forecasts$given, is.function, TRUE))
  if (calls_r) 1L else threads
}

study_threads <- function(study) usable_threads(study$threads, study$table, study$terms)

core_plan <- function(study, budgets, with_expected = FALSE, with_iterates = FALSE,
                      spend_surplus = TRUE) {
  call_core(
    cpp_plan(study, budgets, with_expected, with_iterates, spend_surplus, study_threads(study))
  )
}

core_budgets_for_goals <- function(study, goals) {
  call_core(cpp_budgets_for_goals(study, goals, study_threads(study)))
}

core_score <- function(study, need, budgets) {
  call_core(cpp_score(study, need, budgets, study_threads(study)))
}

core_integrate_scores <- function(study, need, density) {
  call_core(cpp_integrate_scores(study, need, density))
}

# `allocation` runs through problems, then their budgets, then targets. `by_target` adds each
# target's losses and the oracle's plan; `with_oracle_plan` adds just the plan.
core_score_plans <- function(terms, allocation, budgets, need, integer = FALSE,
                             against_oracle = TRUE, by_target = FALSE, threads = 1L,
                             with_oracle_plan = FALSE) {
  plans <- list(
    allocation = allocation, K = budgets, integer = integer, against_oracle = against_oracle
  )
  call_core(cpp_score_plans(
    terms, plans, need, by_target || with_oracle_plan, by_target,
    usable_threads(threads, terms = terms)
  ))
}

# `weights` has one value per problem and budget.
core_mean_uses <- function(terms, allocation, oracle, need, weights) {
  call_core(cpp_mean_uses(terms, allocation, oracle, need, as.double(weights)))
}

core_share <- function(terms, shares, budgets, integer = FALSE, threads = 1L) {
  call_core(cpp_share(terms, as.double(shares), budgets, integer, threads))$allocation
}

core_round_plans <- function(terms, allocation, budgets, threads = 1L) {
  call_core(cpp_round_plans(terms, allocation, budgets, threads))$allocation
}

core_learn_tilts <- function(record, need, age, tilts) {
  call_core(cpp_learn_tilts(record, need, age, tilts))
}

core_blend <- function(record, problems, tilts) call_core(cpp_blend(record, problems, tilts))

core_quantiles <- function(forecasts, levels, prefer_submitted = FALSE, threads = 1L) {
  call_core(cpp_quantiles(forecasts, levels, prefer_submitted, usable_threads(threads, forecasts)))
}

core_wis <- function(forecasts, need, levels, prefer_submitted, count_median_twice, threads) {
  call_core(cpp_wis(forecasts, need, levels, prefer_submitted, count_median_twice, threads))
}

core_crps <- function(forecasts, need, weight, threads) {
  call_core(cpp_crps(forecasts, need, weight, if (is.null(weight)) threads else 1L))
}

core_inspect <- function(forecasts, threads = 1L) {
  call_core(cpp_inspect(forecasts, usable_threads(threads, forecasts)))
}

core_evaluate_quantiles <- function(spec, what, at) cpp_evaluate_quantiles(spec, what, at)

core_merge_ties <- function(spec) {
  cpp_merge_ties(spec$ps, spec$qs, spec$dup_tol, spec$zero_tol, spec$tail_dist == "lnorm")
}

core_integrate <- function(integrand, breaks, tolerance) cpp_integrate(integrand, breaks, tolerance)

core_read_start <- function(path, n) cpp_read_start(path, n)

core_read_plain_csv <- function(path, known) cpp_read_plain_csv(path, known)

core_survey_text <- function(table) cpp_survey_text(table)

core_plain_numbers <- function(text) cpp_plain_numbers(text)

core_find_runs <- function(keys, gather = FALSE, threads = 1L) {
  cpp_find_runs(keys, vec_size(keys), gather, threads)
}

core_group_rows <- function(keys) cpp_group_rows(keys, vec_size(keys))

core_rows_between <- function(x, low, high, with_missing) {
  cpp_rows_between(x, low, high, with_missing)
}

core_texts_in_runs <- function(text, start, length) cpp_texts_in_runs(text, start, length)

core_join_runs <- function(parts, starts, lengths) cpp_join_runs(parts, starts, lengths)

# For each column of `series`, the smaller columns that add up to it in every row, if any do.
core_find_sums <- function(series) call_core(cpp_find_sums(series))

# Per forecast, its expected need as `mean`, and the least `amount` that meets `share` of it.
core_fill_amounts <- function(study, share) {
  call_core(cpp_fill_amounts(study$table, share, usable_threads(study$threads, study$table)))
}
