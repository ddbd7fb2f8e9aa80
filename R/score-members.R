# The members of a ranking or a blend that have a part of their own: the benchmarks, the blend, and
# the ensemble that it starts from.

# A benchmark divides the budget in proportion to one column of a task's places, its `shares`. Its
# `prior` weight in a blend is more than a model's, since its errors are unlike the models'.
benchmarks <- tibble::tribble(
  ~id, ~shares, ~prior, ~label, ~prose,
  "recent counts", "recent", 0.05, "Rule: recent counts", "dividing by recent counts",
  "per capita", "population", 0.07, "Rule: per capita", "dividing by population"
)

# The benchmarks of a decision to act or not, with the `chance` that each gives every event. Recent
# counts give 1 where the count is above the threshold, and 0 elsewhere.
action_rules <- tibble(id = c("recent counts", "always", "never"), chance = c(NA, 1, 0))

# Without a `decision`, a model may be called "always" or "never".
rule_ids <- function(decision = NULL) c(benchmarks$id, if (!is.null(decision)) action_rules$id)

# It has a plan for every task, so skill is measured against it and it fills the models' gaps.
reference_model <- benchmarks$id[1L]

blend_model <- "blend"

# It is ranked as a model, where periods are months or quarters.
counts_rival <- "outlook from counts"

# What score_hub() calls the benchmark whose shares the user gives.
benchmark_model <- "proportional"

is_benchmark <- function(model_id, decision = NULL) model_id %in% rule_ids(decision)

is_forecaster <- function(model_id, decision = NULL) {
  !model_id %in% c(rule_ids(decision), blend_model)
}

name_in_prose <- function(model_id) {
  prose <- c(benchmarks$prose, "the blend of all plans")
  fill_missing(prose[match(model_id, c(benchmarks$id, blend_model))], model_id)
}

label_in_table <- function(model_id) {
  labels <- c(benchmarks$label, "Blend of all plans")
  fill_missing(labels[match(model_id, c(benchmarks$id, blend_model))], model_id)
}

check_model_names <- function(models, reserved) {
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

check_start <- function(start) if (!is.null(start)) check_string(start, "start")

# The hub's own ensemble, or NULL. A hub's team also submits its baseline, or has "hub" in its
# name.
hub_ensemble <- function(models) {
  team <- tolower(sub("-.*", "", models))
  own <- tolower(sub("^[^-]*-", "", models))
  is_of_hub <- team %in% team[grepl("baseline", own)] | grepl("hub", team)
  is_plain <- own %in% c("ensemble", "hubensemble")
  claim <- grepl("ensemble", own) * (2 * is_of_hub + is_plain)
  best <- which(claim == max(claim, 0) & claim > 0)
  best <- best[nchar(own[best]) == min(nchar(own[best]), Inf)]
  if (length(best) == 1L && (is_of_hub[best] || sum(grepl("ensemble", own)) == 1L)) models[best]
}

# Each of one round's `members`' weight with no history. The one to `start` from has half.
starting_weights <- function(members, start) {
  fixed <- c(0.5, benchmarks$prior)[match(members, c(start %||% NA, benchmarks$id))]
  rest <- is.na(fixed)
  weights <- unname(replace(fixed, rest, (1 - sum(fixed, na.rm = TRUE)) / sum(rest)))
  weights / sum(weights)
}
