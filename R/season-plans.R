# Every member's plans for some tasks: the benchmarks', and the models' with their gaps filled.

# `places` has `task`, `member`, `need`, `recent` and `population`, sorted by task. Returns
#
# problems  the models' problems, then each benchmark's for each task
# place     per target, its row of `places`
# grid      the budgets, with a column per task, as budget_grid() gives them
# plans     per problem
# filled    per target, whether it got the reference's amount for want of a usable forecast
# level, extrapolated   per problem and budget
# study, solved         what the core was given, and the targets that it was for
plan_tasks <- function(layout, members, places, pass, options) {
  problems <- with_benchmarks(layout, members, places, pass$observations, options)
  warn_of_short_forecasts(problems)
  place <- sequence(problems$size, match(problems$task, places$task, nomatch = 1L))
  is_reference <- problems$keys$model_id == reference_model
  grid <- task_budgets(problems, is_reference, places, pass$settings$budget, layout, options)
  budgets <- grid$K[, problems$task, drop = FALSE]
  has_budget <- colSums(grid$valid)[problems$task] > 0L
  problems <- with_reasons(problems, ifelse(has_budget, NA, "no_budget"))

  plans <- vector("list", length(problems$reason))
  for (i in seq_len(nrow(benchmarks))) {
    own <- problems$keys$model_id == benchmarks$id[i]
    shares <- places[[benchmarks$shares[i]]][place]
    has_shares <- (sum_by(shares, problems$targets$problem, length(own)) > 0) %in% TRUE
    problems <- with_reasons(problems, ifelse(own & !has_shares, "no_shares", NA))
    at <- targets_to_plan(problems, own)
    terms <- core_terms(problems, at, options, Inf)
    plans[own] <- plan_by_shares(terms, shares[at], budgets, options)[own]
  }
  planned <- list(problems = problems, place = place, grid = grid, plans = plans)
  plan_models(planned, plans[is_reference], places$recent[place], pass$settings, options)
}

# The targets of those of the problems `which` that have no reason.
targets_to_plan <- function(problems, which) {
  which((which & is.na(problems$reason))[problems$targets$problem])
}

with_benchmarks <- function(layout, members, places, observations, options, ids = benchmarks$id) {
  tasks <- task_keys(layout)
  task <- rep(seq_len(vec_size(tasks)), length(ids))
  ids <- as_table(list(model_id = rep(ids, each = vec_size(tasks))))
  layout$keys <- vctrs::vec_rbind(layout$keys, with_columns(ids, vec_slice(tasks, task)))
  layout$task <- c(layout$task, task)
  problems <- with_partial(new_problems(layout, places, members, observations), TRUE)
  problems <- with_reasons(problems, ifelse(problems$size == 0L, "no_places", NA))
  needs_none <- is_benchmark(layout$keys$model_id, options$decision)
  choose_types(problems, options$output_type, with_gaps = TRUE, exempt = needs_none)
}

# Costs and floors are those of the problems `one_each`, of which every task has one. A budget that
# the floors would overspend is not valid.
task_budgets <- function(problems, one_each, places, budget, layout, options) {
  terms <- core_terms(problems, targets_to_plan(problems, one_each), options, Inf)
  if (!is.null(terms$pack)) {
    stop_allocast(
      "argument", "A season cannot be ranked in packs, or in whole units at unequal costs.",
      "Leave out `pack` and `integer`. `blend_plans()` takes both, for the plan to send out."
    )
  }
  total <- function(x) sum_by(x, places$task, sum(one_each))
  is_seen <- !is.na(places$need)
  grid <- budget_grid(budget, task_keys(layout), list(
    recent = total(places$recent * terms$w),
    need = replace(total(replace(places$need, !is_seen, 0) * terms$w), total(is_seen + 0) == 0, NA)
  ))
  least <- rep(least_budgets(terms)[one_each], each = nrow(grid$K))
  grid$valid <- grid$valid & grid$K * (1 + 1e-12) >= least
  grid$K[] <- pmax(grid$K, least)
  check_whole_budgets(grid$K, terms, options)
  grid
}

# Adds the models' plans. A gap gets what the task's `reference` plan gives it.
plan_models <- function(planned, reference, recent, settings, options) {
  is_model <- is_forecaster(planned$problems$keys$model_id)
  filled <- planned$problems$targets$n_runs == 0L & is_model[planned$problems$targets$problem]
  problems <- with_coverage(planned$problems, filled, recent, settings$min_coverage)
  at <- targets_to_plan(problems, is_model)
  study <- core_study(problems, at, options, Inf)
  study$fallback <- join_plans(reference[problems$task[is_model & is.na(problems$reason)]])
  budgets <- planned$grid$K[, problems$task, drop = FALSE]
  found <- core_plan(study, budgets)

  filled[at[found$filled]] <- TRUE
  problems <- with_plan_faults(problems, at, found)
  problems <- with_coverage(problems, filled, recent, settings$min_coverage)
  live <- is_model & is.na(problems$reason)
  planned$plans[live] <- as_plans(found$allocation, diff(study$terms$first_target), budgets)[live]
  planned$problems <- problems
  study$fallback <- fill_missing(found$allocation, study$fallback)
  c(planned, found[c("level", "extrapolated")], list(filled = filled, study = study, solved = at))
}

# Gives a reason to the problems whose gaps hold too much of the recent count.
with_coverage <- function(problems, filled, recent, min_coverage) {
  total <- function(x) sum_by(x, problems$targets$problem, length(problems$reason))
  is_low <- total(recent * !filled) < (min_coverage - 1e-12) * total(recent) |
    total(1 - filled) == 0
  words <- left_out_words("low_coverage", signif(100 * min_coverage, 3L))
  with_reasons(problems, ifelse(is_low, "low_coverage", NA), words)
}

# A fault in one place's forecast makes a gap. Any other stops its problem.
with_plan_faults <- function(problems, at, found) {
  findings <- found$findings
  is_gap <- found$filled[findings$forecast] %in% TRUE &
    names(core_faults)[findings$fault] != "repeated_rows"
  problem <- problems$targets$problem[at[findings$forecast[is_gap]]]
  say_faults_are_missing(problems$keys$model_id[problem])
  add_findings(problems, at, lapply(findings, `[`, !is_gap))
}

say_faults_are_missing <- function(models) {
  decide(
    "types", "data", c("Faulty forecasts of single places count as missing, from ", "."),
    unique(models), "message", "`check_forecasts()` lists them."
  )
}
