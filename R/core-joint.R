# Questions about several forecasts together.

# A `correlation` of NULL takes each problem's draws as joint.
core_budgets_for_chances <- function(study, chances, correlation) {
  call_core(cpp_budgets_for_chances(study, chances, correlation %||% NA, study_threads(study)))
}

# The table has the forecasts of each series in turn, and `correlations` one number for each series.
core_sum_series <- function(table, correlations, levels, threads) {
  call_core(cpp_sum_series(table, correlations, levels, usable_threads(threads, table)))
}

core_probits_of_outcomes <- function(table, outcomes, threads) {
  call_core(cpp_probits_of_outcomes(table, outcomes, usable_threads(threads, table)))
}
