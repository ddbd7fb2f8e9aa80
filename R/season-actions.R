# A season's tasks under a decision to act or not: the steps that take the place of plan_tasks() and
# result_tables(). Beside `tasks`, `scores` and `places`, a round has the models' `surprises`.

# Every member's chances for some tasks. A benchmark is sure of itself, and a gap takes the chance
# of the reference. Returns what plan_tasks() does, but for `plans` each target's `own` figures.
act_on_tasks <- function(layout, members, places, pass, options) {
  problems <- with_benchmarks(layout, members, places, pass$observations, options, action_rules$id)
  warn_of_short_forecasts(problems)
  place <- sequence(problems$size, match(problems$task, places$task, nomatch = 1L))
  model_id <- problems$keys$model_id
  problem <- problems$targets$problem
  terms <- decision_terms(problems, targets_to_plan(problems, model_id == reference_model), options)
  of_counts <- core_chances(core_table_of_points(places$recent), terms$threshold, 1L)
  own <- lapply(c(terms, of_counts[c("chance", "median")]), `[`, place)
  of_rules <- action_rules$chance[match(model_id, action_rules$id)]
  own$chance <- fill_missing(of_rules[problem], own$chance)

  is_model <- is_forecaster(model_id, options$decision)
  filled <- problems$targets$n_runs == 0L & is_model[problem]
  # Where every recent count is 0, a model's coverage is the share of the places that it forecast.
  size <- places$recent + (sum_by(places$recent, places$task, max(places$task)) == 0)[places$task]
  problems <- with_coverage(problems, filled, size[place], pass$settings$min_coverage)
  at <- targets_to_plan(problems, is_model)
  table <- core_table(problems, at, options)
  found <- core_chances(table, own$threshold[at], options$threads)
  check_threshold_units(own$threshold[at], found$median, problems, at)
  found$filled <- is.na(found$chance)
  filled[at[found$filled]] <- TRUE
  problems <- with_plan_faults(problems, at, found)
  problems <- with_coverage(problems, filled, size[place], pass$settings$min_coverage)
  for (name in c("chance", "median")) {
    own[[name]][at[!found$filled]] <- found[[name]][!found$filled]
  }
  list(
    problems = problems, place = place, grid = list(valid = matrix(TRUE, 1L, max(layout$task))),
    filled = filled, study = list(table = table), solved = at, own = own
  )
}

# `planned` is from act_on_tasks(), for these `places`.
action_tables <- function(planned, places, quantity, options) {
  problems <- planned$problems
  decision <- options$decision
  n <- length(problems$size)
  live <- live_targets(problems)
  problem <- problems$targets$problem
  need <- places$need[planned$place]
  actions <- new_core_actions(
    tabulate(problem[live], n), lapply(planned$own, `[`, live), decision$cost_loss, decision$K
  )
  found <- core_score_acts(actions, need[live])
  over_ratios <- function(x) replace(colMeans(matrix(x, ncol = n)), !is.na(problems$reason), NA)
  reason <- reason_words(problems$reason, problems$detail)
  cells <- action_cells(found, actions, problems$type, reason)
  scores <- with_cells(problems, decision$cost_loss, cells, "cost_loss")

  tasks <- with_columns(
    problems$keys, list(score = over_ratios(found$score)),
    task_facts(problems, places$recent[planned$place]),
    list(
      n_filled = tabulate(problem[planned$filled], n), wis = mean_wis(planned, places, options),
      loss_total = sum_by(planned$own$loss, problem, n)
    ),
    lapply(found[tally_columns], over_ratios)
  )

  keys <- vec_slice(pick(problems$keys, c("model_id", quantity)), problem[live])
  members <- vec_slice(problems$members, problems$targets$member[live])
  is_own <- is_forecaster(keys$model_id, options$decision) & !planned$filled[live]
  covered <- core_coverage(planned$study$table, need[planned$solved], options$threads)$covered
  list(
    tasks = vec_slice(tasks, is_entry(problems)),
    scores = vec_slice(scores, rep(is_entry(problems), each = length(decision$cost_loss))),
    places = sums_by(with_columns(keys, members), list(
      need = need[live], threshold = planned$own$threshold[live], n_tasks = rep(1, length(live)),
      hits = found$acted * found$event, misses = (1 - found$acted) * found$event,
      false_alarms = found$acted * !found$event
    )),
    surprises = count_surprises(
      vec_slice(keys, is_own), planned$own$chance[live[is_own]], found$event[is_own],
      covered[match(live[is_own], planned$solved)]
    )
  )
}
