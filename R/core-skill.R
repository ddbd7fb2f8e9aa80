# The way to what a ranking needs from src/scoring, whose headers say what these return.

# `round` numbers each task's column of `counts`, which has a row per draw.
core_log_skills <- function(scores, round, counts, reference, through_reference) {
  call_core(cpp_log_skills(scores, round - 1L, counts, reference - 1L, through_reference))
}

core_evidence_against <- function(log_skill, errors) {
  call_core(cpp_evidence_against(log_skill, errors))
}

core_coverage <- function(forecasts, need, threads) {
  call_core(cpp_coverage(forecasts, need, usable_threads(threads, forecasts)))
}

# Each target's weighted sum of `amounts`. `weights` has a column per problem and a row per budget.
core_over_budgets <- function(terms, amounts, weights) {
  call_core(cpp_over_budgets(terms, amounts, weights))
}
