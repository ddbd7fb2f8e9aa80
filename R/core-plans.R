# Plans that were made in any way, seen through a study's forecasts. `allocation` is laid out as
# core_plan() gives it, and keeps the study's limits.

# The `allocation`, with places' shares of their expected need as nearly equal as the study's
# `tolerance` allows. Amounts within `closest` and 1 / `closest` times the even plan's are let be.
core_even_plans <- function(study, allocation, budgets, closest = 1) {
  call_core(cpp_even_plans(study, allocation, budgets, closest, study_threads(study)))
}

# Per target: `expected_need`, `need_low` and `need_high`. Per amount: `expected_unmet` and `risk`.
core_explain_plans <- function(study, allocation, budgets) {
  call_core(cpp_explain_plans(study, allocation, budgets, study_threads(study)))
}
