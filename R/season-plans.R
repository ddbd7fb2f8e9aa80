# Every model's and benchmark's plans for some tasks, with gaps filled, and their scores.

# The plans of many problems that share their task's places and budgets.
#
# problems    the models' problems, then each benchmark's for each task
# place       per target, its row in the `places` that were planned
# grid        the budgets, with a column per task, as budget_grid() gives them
# allocation  for the problems with no reason: problem by problem, then budget by budget
# filled      per target, whether it got the benchmark's amount for want of a usable forecast
# level, extrapolated   per problem and budget
# study       what the core was given for the models' `solved` targets, with their plans as fallback
new_season_plans <- function(problems, place, grid, allocation, filled, level, extrapolated, study,
                             solved) {
  structure(class = "allocast_season_plans", list(
    problems = problems, place = place, grid = grid, allocation = allocation, filled = filled,
    level = level, extrapolated = extrapolated, study = study, solved = solved
  ))
}

# `places` has `task`, `member`, `need`, `recent` and `population`, sorted by task.
plan_tasks <- function(layout, members, places, pass, options) {
  settings <- pass$work$settings
  problems <- with_benchmarks(layout, members, places, pass$observations, options)
  targets <- problems$targets
  task <- problems$task
  n_places <- tabulate(places$task, max(task))
  place <- sequence(problems$size, starts_of(n_places)[task])
  kind <- match(problems$keys$model_id, benchmark_models, nomatch = 0L)
  at_of <- function(own) which((own & is.na(problems$reason))[targets$problem])
  per_problem <- function(x, at) sum_by(x, targets$problem[at], length(task))

  at <- at_of(kind == 1L)
  terms <- core_terms(problems, at, options, Inf)
  totals <- lapply(list(
    recent = places$recent, need = fill_missing(places$need, 0 * places$recent)
  ), function(x) {
    per_problem(x[place[at]] * terms$w, at)[kind == 1L]
  })
  totals$need[sum_by(as.double(!is.na(places$need)), places$task, max(task)) == 0] <- NA
  grid <- affordable(
    budget_grid(settings$budget, task_keys(layout), totals), least_budgets(terms)[kind == 1L]
  )
  check_whole_budgets(grid$K, terms, options)
  budgets <- grid$K[, task, drop = FALSE]
  recent_plan <- core_share(terms, places$recent[place[at]], budgets, options$integer)

  problems <- with_reasons(problems, ifelse(colSums(grid$valid)[task] == 0L, "no budget", NA))
  recent <- places$recent[place]
  least_cover <- (settings$min_coverage - 1e-12) * sum_by(recent, targets$problem, length(task))
  uncovered <- function(filled) {
    own <- which(!filled)
    low <- per_problem(recent[own], own) < least_cover |
      tabulate(targets$problem[own], length(task)) == 0L
    ifelse(low & kind == 0L, coverage_reason(settings$min_coverage), NA)
  }
  filled <- targets$n_runs == 0L & kind[targets$problem] == 0L
  problems <- with_reasons(problems, uncovered(filled))
  people <- sum_by(places$population[place], targets$problem, length(task))
  problems <- with_reasons(
    problems, ifelse(kind == 2L & !(people > 0) %in% TRUE, "no population", NA)
  )

  n <- nrow(budgets)
  n_amounts <- n * problems$size
  recent_plans <- function(own) {
    take_stretches(recent_plan, starts_of(n * n_places)[task[own]], n_amounts[own])
  }
  solved <- kind == 0L & is.na(problems$reason)
  at <- at_of(solved)
  study <- study_of_terms(
    core_terms(problems, at, options, Inf), core_table(problems, at, options), options,
    recent_plans(solved)
  )
  found <- core_plan(study, budgets)
  problems <- with_plan_faults(problems, at, found)
  faulty <- at[found$filled & !filled[at]]
  filled[faulty] <- TRUE
  if (length(faulty) > 0L) problems <- with_reasons(problems, uncovered(filled))

  per_capita <- at_of(kind == 2L)
  by_population <- core_share(
    core_terms(problems, per_capita, options, Inf), places$population[place[per_capita]], budgets,
    options$integer
  )
  live <- is.na(problems$reason)
  by_recent <- recent_plans(kind == 1L & live)
  allocation <- core_join_runs(
    list(found$allocation, by_recent, by_population),
    list(starts_of(n_amounts * solved), 1L, 1L),
    list(n_amounts * (solved & live), length(by_recent), length(by_population))
  )
  study$fallback <- fill_missing(found$allocation, study$fallback)
  new_season_plans(
    problems, place, grid, allocation, filled, found$level, found$extrapolated, study, at
  )
}

coverage_reason <- function(min_coverage) {
  paste0(
    "its usable forecasts cover under ", signif(100 * min_coverage, 3L), "% of the recent count"
  )
}

with_benchmarks <- function(layout, members, places, observations, options) {
  tasks <- task_keys(layout)
  n_tasks <- vec_size(tasks)
  n_models <- length(layout$task)
  benchmarks <- with_columns(
    as_table(list(model_id = rep(unname(benchmark_models), each = n_tasks))),
    vctrs::vec_rep(tasks, 2L)
  )
  layout$keys <- vctrs::vec_rbind(layout$keys, benchmarks)
  layout$task <- c(layout$task, rep(seq_len(n_tasks), 2L))
  problems <- with_partial(new_problems(layout, places, members, observations), TRUE)
  problems <- with_reasons(problems, ifelse(problems$size == 0L, "no places", NA))
  is_benchmark <- seq_along(layout$task) > n_models
  choose_types(problems, options$output_type, with_gaps = TRUE, exempt = is_benchmark)
}

# A budget that the floors would overspend is dropped.
affordable <- function(grid, least) {
  least <- rep(least, each = nrow(grid$K))
  grid$valid <- grid$valid & grid$K * (1 + 1e-12) >= least
  grid$K[] <- pmax(grid$K, least)
  grid
}

# A fault in one place's forecast makes a gap. Any other stops its problem.
with_plan_faults <- function(problems, at, found) {
  findings <- found$findings
  is_gap <- found$filled[findings$forecast] %in% TRUE &
    names(core_faults)[findings$fault] != "repeated_rows"
  decide(
    "types", "data", c("Faulty forecasts of single places count as gaps, from ", "."),
    unique(problems$keys$model_id[problems$targets$problem[at[findings$forecast[is_gap]]]]),
    "message", "`check_forecasts()` lists them."
  )
  add_findings(problems, at, lapply(findings, `[`, !is_gap))
}

# The tables `scores`, `tasks` and `places` for plans whose problems have their `need`. `places` are
# sums, for adding up over rounds.
score_tables <- function(problems, allocation, grid, quantity, options, cells = list()) {
  live <- live_targets(problems)
  terms <- core_terms(problems, live, options, Inf)
  n <- nrow(grid$K)
  need <- problems$targets$need[live]
  found <- core_score_plans(
    terms, allocation, grid$K[, problems$task], need, options$integer,
    with_oracle_plan = TRUE, threads = options$threads
  )
  problems <- add_findings(problems, live, found$findings)
  valid <- c(grid$valid[, problems$task])
  each <- function(x) rep(x, each = n)
  words <- reason_words(problems$reason, problems$detail)
  reason <- each(words)
  reason[is.na(reason) & is.na(found$score)] <- "the loss is infinite, even for the oracle"
  level <- cells$level %||% rep(NA_real_, length(valid))
  extrapolated <- cells$extrapolated %||% rep(NA, length(valid))
  scores <- with_columns(
    vctrs::vec_rep_each(problems$keys, n), budget_columns(grid, problems$task),
    found[c("score", "score_raw", "score_oracle")],
    list(
      ytot = each(total_need(problems, live, terms)), n_targets = each(problems$size),
      level = replace(level, is.nan(level) | !is.na(reason), NA),
      extrapolated = replace(extrapolated, !is.na(reason), NA),
      output_type = each(problems$type), reason = reason
    )
  )
  reason <- fill_missing(
    words, problem_reasons(replace(reason, !valid, NA), length(problems$size))
  )
  tasks <- with_columns(problems$keys, list(
    score = replace(mean_over_budgets(found$score, grid, problems$task), !is.na(reason), NA),
    n_targets = problems$size, reason = reason
  ))

  weights <- grid$valid / rep(colSums(grid$valid), each = n)
  uses <- core_mean_uses(terms, allocation, found$oracle_plan, need, weights[, problems$task])
  amounts <- c(list(need = need, n_tasks = rep(1, length(need))), uses)
  keys <- with_columns(
    vec_slice(pick(problems$keys, c("model_id", quantity)), problems$targets$problem[live]),
    vec_slice(problems$members, problems$targets$member[live])
  )
  list(scores = vec_slice(scores, valid), tasks = tasks, places = sums_by(keys, amounts))
}

mean_over_budgets <- function(x, grid, task) {
  valid <- grid$valid[, task, drop = FALSE]
  colSums(matrix(replace(x, !valid, 0), nrow(valid))) / colSums(valid)
}

# The list of `amounts`, each summed for each distinct row of `keys`.
sums_by <- function(keys, amounts) {
  group <- group_rows(keys)
  with_columns(vec_slice(keys, group$first), lapply(amounts, sum_by, group$id, length(group$first)))
}

# Per problem, the mean WIS over its places. A gap, like the benchmark, forecasts the recent count
# for certain, and so scores its absolute error.
mean_wis <- function(plans, places, options) {
  problems <- plans$problems
  problem <- problems$targets$problem
  wis <- abs(places$need - places$recent)[plans$place]
  at <- which(is.na(problems$reason)[problem] & problems$targets$n_runs > 0L & !plans$filled)
  found <- core_wis(
    core_table(problems, at, options), places$need[plans$place[at]], hub_levels, TRUE, FALSE,
    options$threads
  )
  wis[at] <- found$dispersion + found$overprediction + found$underprediction
  means <- sum_by(wis, problem, length(problems$size)) / problems$size
  replace(
    means, !is.na(problems$reason) | problems$keys$model_id == benchmark_models[["population"]], NA
  )
}

other_tails <- function(tail_dist) if (tail_dist == "lnorm") "norm" else "lnorm"

# Per problem, its score under other tails. A forecast that those cannot fit keeps its amount, and
# a benchmark its `score`.
score_with_other_tails <- function(plans, places, options, score) {
  problems <- plans$problems
  study <- plans$study
  study$table$tail_dist <- other_tails(options$tail_dist)
  budgets <- plans$grid$K[, problems$task, drop = FALSE]
  allocation <- fill_missing(core_plan(study, budgets)$allocation, study$fallback)
  found <- core_score_plans(
    study$terms, allocation, budgets, places$need[plans$place[plans$solved]], options$integer,
    threads = options$threads
  )
  is_model <- !problems$keys$model_id %in% benchmark_models & !is.na(score)
  replace(score, is_model, mean_over_budgets(found$score, plans$grid, problems$task)[is_model])
}
