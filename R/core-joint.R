# Questions about several forecasts together.

# A `correlation` of NULL takes each problem's draws as joint.
core_budgets_for_chances <- function(study, chances, correlation) {
  call_core(cpp_budgets_for_chances(study, chances, correlation %||% NA, study_threads(study)))
}

# The table has the forecasts of each series in turn, and `correlations` one number for each series.
core_sum_series <- function(table, correlations, levels, threads) {
  call_core(cpp_sum_series(table, correlations, levels, usable_threads(threads, table)))
}

# `seen` has each forecast's `outcome`, `sender`, target `date` and round's `day`.
core_learn_correlations <- function(table, n_steps, seen, threads) {
  call_core(cpp_learn_correlations(table, n_steps, seen, usable_threads(threads, table)))
}
