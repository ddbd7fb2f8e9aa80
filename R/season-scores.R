# The scores of a round's plans, as tables.

# `planned` is from plan_tasks(), for these `places`.
result_tables <- function(planned, places, quantity, options) {
  problems <- with_need(planned$problems, places$need[planned$place])
  tables <- score_tables(problems, planned, places$recent[planned$place], quantity, options)
  tables$tasks <- with_columns(tables$tasks, list(
    n_filled = tabulate(problems$targets$problem[planned$filled], length(problems$size)),
    wis = mean_wis(planned, places, options),
    score_other_tails = score_with_other_tails(planned, places, options, tables$tasks$score)
  ))
  is_valid <- planned$grid$valid[, problems$task, drop = FALSE]
  tables$tasks <- vec_slice(tables$tasks, is_entry(problems))
  tables$scores <- vec_slice(tables$scores, rep(is_entry(problems), colSums(is_valid)))
  tables
}

# The others' task is left out, or their benchmark does not exist for it.
is_entry <- function(problems) !problems$reason %in% c("no_places", "no_budget", "no_shares")

# The tables `scores`, `tasks`, `places` and those of loss_tables(), for problems that have their
# `need`. `planned` has their `plans` and `grid`, and perhaps all else that plan_tasks() gives;
# `recent` is per target. `places` are sums, for adding up over rounds.
score_tables <- function(problems, planned, recent, quantity, options) {
  grid <- planned$grid
  allocation <- join_plans(planned$plans)
  live <- live_targets(problems)
  terms <- core_terms(problems, live, options, Inf)
  n <- nrow(grid$K)
  need <- problems$targets$need[live]
  found <- core_score_plans(
    terms, allocation, grid$K[, problems$task], need, options$integer,
    by_target = TRUE, threads = options$threads
  )
  problems <- add_findings(problems, live, found$findings)
  valid <- c(grid$valid[, problems$task])
  each <- function(x) rep(x, each = n)
  reason <- each(reason_words(problems$reason, problems$detail))
  reason[is.na(reason) & is.na(found$score)] <- "the loss is infinite, even for the oracle"
  level <- planned$level %||% rep(NA_real_, length(valid))
  extrapolated <- planned$extrapolated %||% rep(NA, length(valid))
  scores <- with_columns(
    vctrs::vec_rep_each(problems$keys, n), budget_columns(grid, problems$task),
    found[c("score", "score_raw", "score_oracle")],
    list(
      ytot = each(total_need(problems, live, terms)), n_targets = each(problems$size),
      level = replace(level, is.nan(level) | !is.na(reason), NA),
      extrapolated = replace(extrapolated, !is.na(reason), NA),
      output_type = each(problems$type %||% rep(NA_character_, length(problems$size))),
      reason = reason
    )
  )
  of_cells <- problem_reasons(replace(reason, !valid, NA), length(problems$size))
  problems <- with_reasons(problems, ifelse(is.na(of_cells), NA, "infinite_loss"), of_cells)
  score <- mean_over_budgets(found$score, grid, problems$task)
  tasks <- with_columns(
    problems$keys, list(score = replace(score, !is.na(problems$reason), NA)),
    task_facts(problems, recent)
  )

  weights <- grid$valid / rep(pmax(colSums(grid$valid), 1), each = n)
  weights <- weights[, problems$task, drop = FALSE]
  uses <- core_mean_uses(terms, allocation, found$oracle_plan, need, weights)
  sent <- core_over_budgets(terms, allocation, weights)
  amounts <- c(list(need = need, n_tasks = rep(1, length(need)), sent = sent), uses)
  keys <- with_columns(
    vec_slice(pick(problems$keys, c("model_id", quantity)), problems$targets$problem[live]),
    vec_slice(problems$members, problems$targets$member[live])
  )
  scored <- list(
    live = live, allocation = sent, weights = weights,
    loss = core_over_budgets(terms, found$target_raw, weights), score_raw = found$score_raw
  )
  entry <- replace(cumsum(is_entry(problems)), is.na(tasks$score), NA)
  c(
    list(scores = vec_slice(scores, valid), tasks = tasks, places = sums_by(keys, amounts)),
    loss_tables(problems, planned, scored, entry, options)
  )
}

# The columns that `tasks` has under any score. `recent` is per target.
task_facts <- function(problems, recent) {
  list(
    n_targets = problems$size, n_filled = 0L * problems$size,
    reason = reason_words(problems$reason, problems$detail), reason_code = problems$reason,
    recent_total = sum_by(recent, problems$targets$problem, length(problems$size))
  )
}

mean_over_budgets <- function(x, grid, task) {
  valid <- grid$valid[, task, drop = FALSE]
  colSums(matrix(replace(x, !valid, 0), nrow(valid))) / colSums(valid)
}

# Per problem, the mean WIS over its places. A gap, like the reference, forecasts the recent count
# for certain, and so scores its absolute error.
mean_wis <- function(planned, places, options) {
  problems <- planned$problems
  problem <- problems$targets$problem
  wis <- abs(places$need - places$recent)[planned$place]
  at <- planned$solved
  found <- core_wis(
    planned$study$table, places$need[planned$place[at]], hub_levels, TRUE, FALSE, options$threads
  )
  is_own <- !planned$filled[at]
  wis[at[is_own]] <- (found$dispersion + found$overprediction + found$underprediction)[is_own]
  means <- sum_by(wis, problem, length(problems$size)) / problems$size
  is_forecast <- is_forecaster(problems$keys$model_id, options$decision) |
    problems$keys$model_id == reference_model
  replace(means, !is.na(problems$reason) | !is_forecast, NA)
}

other_tails <- function(tail_dist) if (tail_dist == "lnorm") "norm" else "lnorm"

# Per problem, its score under other tails. A forecast that those cannot fit keeps its amount, and
# a benchmark its `score`.
score_with_other_tails <- function(planned, places, options, score) {
  problems <- planned$problems
  study <- planned$study
  study$table$tail_dist <- other_tails(options$tail_dist)
  budgets <- planned$grid$K[, problems$task, drop = FALSE]
  allocation <- fill_missing(core_plan(study, budgets)$allocation, study$fallback)
  found <- core_score_plans(
    study$terms, allocation, budgets, places$need[planned$place[planned$solved]], options$integer,
    threads = options$threads
  )
  is_model <- is_forecaster(problems$keys$model_id) & !is.na(score)
  replace(score, is_model, mean_over_budgets(found$score, planned$grid, problems$task)[is_model])
}
