# The members of a ranking or a blend that are not models.

# A benchmark divides the budget in proportion to one column of a task's places, its `shares`. Its
# `prior` weight in a blend is more than a model's, since its errors are unlike the models'.
benchmarks <- tibble::tribble(
  ~id, ~shares, ~prior, ~label, ~prose,
  "recent counts", "recent", 0.05, "Rule: recent counts", "dividing by recent counts",
  "per capita", "population", 0.07, "Rule: per capita", "dividing by population"
)

# It has a plan for every task, so skill is measured against it and it fills the models' gaps.
reference_model <- benchmarks$id[1L]

blend_model <- "blend"

# What score_hub() calls the benchmark whose shares the user gives.
benchmark_model <- "proportional"

benchmark_models <- rlang::set_names(benchmarks$id, benchmarks$shares)

is_benchmark <- function(model_id) model_id %in% benchmarks$id

is_forecaster <- function(model_id) !model_id %in% c(benchmarks$id, blend_model)

name_in_prose <- function(model_id) {
  prose <- c(benchmarks$prose, "the blend of all plans")
  fill_missing(prose[match(model_id, c(benchmarks$id, blend_model))], model_id)
}

label_in_table <- function(model_id) {
  labels <- c(benchmarks$label, "Blend of all plans")
  fill_missing(labels[match(model_id, c(benchmarks$id, blend_model))], model_id)
}

check_model_names <- function(models, reserved = c(benchmarks$id, blend_model)) {
  taken <- intersect(models, reserved)
  if (length(taken) > 0L) {
    stop_allocast(
      "value", paste0("A model has the name of a benchmark or the blend: ", list_text(taken), "."),
      "Rename it."
    )
  }
}

# The value in the user's `shares` for each row of `members`, or NA.
shares_of <- function(members, shares) {
  shares$value[match_members(member_names(members), member_names(pick(shares, names(members))))]
}

# A benchmark's plans, for the problems that have `terms`. `budgets` has a column for each problem.
plan_by_shares <- function(terms, shares, budgets, options) {
  as_plans(core_share(terms, shares, budgets, options$integer), diff(terms$first_target), budgets)
}
