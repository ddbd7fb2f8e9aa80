# One round of an evaluation. Its tables:
#
# tasks, scores, places, left_out   the round's part of the result
# candidates   a row per task and candidate place, with what was observed there
# cases        a row per case and budget. A case is a task on one set of places: those that can be
#              `scored`, or those that can be `planned` without knowing what will be observed
# case_places  a row per case and place: its row among the candidates
# members      a row per case and model that has a plan for it
# plans        the members' allocations: case by case, member by member, then budget by budget

# Most of a round's bytes. A ranking needs them only for its latest round.
plan_tables <- c("cases", "case_places", "members", "plans")

# The columns of `candidates` that are not keys.
candidate_columns <- c(".exposure", ".need", ".cutoff")

evaluate_round <- function(read, pass, options) {
  settings <- pass$work$settings
  bad <- if (!is.null(read$bad)) {
    reason <- paste0("\"", basename(read$bad$file), "\" could not be read: ", read$bad$fault)
    left_out_rows("file", pick(read$bad, "model_id"), reason)
  }
  runs <- read$runs
  if (!is.null(runs)) {
    runs <- in_period(with_further_runs(runs, pass$work$also, options), settings$period)
  }
  tasks <- if (length(runs$start) > 0L) {
    settle_tasks(runs, options, pass$quantities, settings$horizons)
  }
  tables <- if (!is.null(tasks$layout)) evaluate_tasks(tasks$layout, tasks$quantity, pass, options)
  left_out <- Filter(NROW, c(list(bad), tasks$left_out, tables$left_out))
  tables$left_out <- if (length(left_out) > 0L) add_up_left_out(do.call(vctrs::vec_rbind, left_out))
  list(tables = Filter(NROW, as.list(tables)), dates = NULL)
}

add_up_left_out <- function(table) {
  sums <- sums_by(drop_columns(table, "n"), list(n = table$n))
  with_columns(sums, list(n = as.integer(sums$n)))
}

in_period <- function(runs, period) {
  if (is.null(period)) {
    return(runs)
  }
  if (is_legacy_round(names(runs$keys))) period <- legacy_period(period)
  day <- round_days(runs$keys, runs$hub)
  keep_runs(runs, day >= period[1L] & day <= period[2L])
}

evaluate_tasks <- function(layout, quantity, pass, options) {
  chosen <- choose_places(layout, pass$observations, options, quantity)
  if (length(chosen$exposure) == 0L) {
    empty <- left_out_rows("task", task_keys(layout), "fewer than two places")
    return(list(left_out = c(chosen$left_out, list(empty))))
  }
  settings <- pass$work$settings
  matcher <- season_matcher(chosen$keys, pass$observations, layout$runs$hub, options)
  cutoff <- revision_cutoffs(chosen$keys, layout$runs$hub)
  places <- as_table(c(
    chosen$pairs, observe_places(chosen$keys, chosen$exposure, cutoff, matcher),
    list(
      population = populations(chosen$keys, layout$across, settings$shares, layout$runs$hub),
      row = seq_along(chosen$exposure)
    )
  ))
  say_no_population(places, chosen$keys, layout$across, settings$shares)
  n_tasks <- max(layout$task)
  fault <- task_faults(places, is.na(places$fault), n_tasks)
  scored <- is.na(places$fault) & is.na(fault)[places$task]
  has_recent <- !is.na(places$recent)
  planned <- has_recent & is.na(task_faults(places, has_recent, n_tasks))[places$task]
  differs <- tabulate(places$task[scored != planned], n_tasks) > 0L

  plan <- function(which) {
    if (any(which)) plan_tasks(layout, chosen$members, vec_slice(places, which), pass, options)
  }
  plans <- plan(scored)
  unscored <- plan(planned & differs[places$task])
  if (!is.null(plans)) {
    fault[is.na(fault) & colSums(plans$grid$valid) == 0L] <- no_budget_reason(settings$budget)
  }
  if (is.null(options$include) && !is.null(plans %||% unscored)) {
    warn_of_totals(without_gaps((plans %||% unscored)$problems), options)
  }
  lost <- !is.na(places$fault) & is.na(fault)[places$task]
  left_out <- c(chosen$left_out, list(
    left_out_rows("task", vec_slice(task_keys(layout), !is.na(fault)), stats::na.omit(fault)),
    left_out_rows(
      "place", vec_slice(pick(chosen$keys, c(quantity, layout$across)), lost), places$fault[lost]
    )
  ))
  cases <- Map(
    function(one, other) if (is.null(other)) one else vctrs::vec_rbind(one, other),
    case_tables(plans, which(scored), TRUE, !differs),
    case_tables(unscored, which(planned & differs[places$task]), FALSE, rep(TRUE, n_tasks))
  )
  tables <- if (!is.null(plans)) result_tables(plans, vec_slice(places, scored), quantity, options)
  candidates <- with_columns(
    chosen$keys, list(.exposure = chosen$exposure, .need = places$need, .cutoff = cutoff)
  )
  c(tables, cases, list(candidates = candidates, left_out = left_out))
}

no_budget_reason <- function(budget) {
  if (budget$kind == "table") {
    "`K` has no budget for it that covers the floors"
  } else {
    "no budget covers the floors"
  }
}

# Only complete forecasts can show that one place is the sum of the rest.
without_gaps <- function(problems) {
  targets <- problems$targets
  reason <- rep(NA_character_, length(problems$reason))
  with_reasons(problems, replace(reason, targets$problem[targets$n_runs == 0L], "a gap"))
}

# Why each task cannot be ranked on its `usable` places, or NA.
task_faults <- function(places, usable, n_tasks) {
  fault <- rep(NA_character_, n_tasks)
  recent <- sum_by(places$recent[usable], places$task[usable], n_tasks)
  fault[recent <= 0] <- "no recent count above 0"
  few <- tabulate(places$task[usable], n_tasks) < 2L
  fault[few] <- "fewer than two places"
  # Where the places were there, say what they lacked.
  n_places <- tabulate(places$task, n_tasks)
  lacking <- which(!usable & few[places$task] & n_places[places$task] > 1L)
  fault[places$task[lacking]] <- places$fault[lacking]
  # The places where two sources happen to agree are no fair sample.
  n_disputed <- tabulate(places$task[places$fault %in% conflict_reason], n_tasks)
  replace(fault, n_disputed > pmax(1, n_places / 10), conflict_reason)
}

result_tables <- function(plans, places, quantity, options) {
  problems <- with_need(plans$problems, places$need[plans$place])
  tables <- score_tables(
    problems, plans$allocation, plans$grid, quantity, options, plans[c("level", "extrapolated")]
  )
  tasks <- with_columns(drop_columns(tables$tasks, "reason"), list(
    n_filled = tabulate(problems$targets$problem[plans$filled], length(problems$size)),
    reason = tables$tasks$reason, wis = mean_wis(plans, places, options),
    score_other_tails = score_with_other_tails(plans, places, options, tables$tasks$score)
  ))
  shown <- function(table) !table$reason %in% c("no places", "no budget", "no population")
  list(
    tasks = vec_slice(tasks, shown(tasks)), scores = vec_slice(tables$scores, shown(tables$scores)),
    places = tables$places
  )
}

# Cases are numbered in the order of their tasks. `rows` are the candidates that were planned.
case_tables <- function(plans, rows, is_scored, is_planned) {
  if (is.null(plans)) {
    return(list(cases = NULL, case_places = NULL, members = NULL, plans = NULL))
  }
  problems <- plans$problems
  live <- is.na(problems$reason)
  first <- which(live & problems$keys$model_id == benchmark_models[["recent"]])
  task <- problems$task[first]
  case <- 2L * problems$task - is_scored
  each <- function(x) rep(x, each = nrow(plans$grid$K))
  at <- which(problems$targets$problem %in% first)
  by_case <- order(problems$task[live])
  size <- problems$size[live] * nrow(plans$grid$K)
  list(
    cases = as_table(c(
      list(case = each(case[first])), budget_columns(plans$grid, task),
      list(
        valid = c(plans$grid$valid[, task]), scored = each(rep(is_scored, length(task))),
        planned = each(is_planned[task])
      )
    )),
    case_places = as_table(
      list(case = case[problems$targets$problem[at]], row = rows[plans$place[at]])
    ),
    members = as_table(
      list(case = case[live][by_case], model_id = problems$keys$model_id[live][by_case])
    ),
    plans = as_table(
      list(allocation = take_stretches(plans$allocation, starts_of(size)[by_case], size[by_case]))
    )
  )
}

# What a stored round's candidates would find in the observations now.
candidates_seen <- function(round, pass) {
  candidates <- round$tables$candidates
  if (is.null(candidates)) {
    return(NULL)
  }
  keys <- drop_columns(candidates, candidate_columns)
  matcher <- season_matcher(
    keys, pass$observations, pass$reading$hub, allocation_options(pass$given)
  )
  gather_decisions(observe_places(keys, candidates$.exposure, candidates$.cutoff, matcher))$value
}

season_matcher <- function(keys, observations, hub, options) {
  labels <- intersect(
    c("location_name", "population", named_columns(options)), setdiff(names(keys), hub$task_ids)
  )
  across <- resolve_columns(options$across, names(keys), "across")
  new_matcher(observations, across, setdiff(labels, across), hub, options$weekly)
}
