# One round of an evaluation. Its tables:
#
# tasks, scores, places, left_out   the round's part of the result
# entrants     a row per model that submitted and quantity that it forecast, or NA if none was read
# candidates   a row per task and candidate place, with what was observed there
# cases        a row per case and budget. A case is a task on one set of places: those that can be
#              `scored`, or those that can be `planned` without knowing what will be observed
# case_places  a row per case and place: its row among the candidates
# members      a row per case and model that has a plan for it
# plans        the amounts of those plans, end to end, since a stored table holds no matrix
# quantiles    a row per member and place: some quantiles of its forecast

# Most of a round's bytes. A ranking needs them only for its latest round.
plan_tables <- c("cases", "case_places", "members", "plans", "quantiles")

# The columns of `candidates` that are not keys.
candidate_columns <- c(".exposure", ".need", ".recent", ".fault", ".cutoff", ".planned")

evaluate_round <- function(read, pass, options) {
  bad <- if (!is.null(read$bad)) {
    detail <- paste0("\"", basename(read$bad$file), "\" could not be read: ", read$bad$fault)
    left_out_rows("file", pick(read$bad, "model_id"), "unreadable", detail)
  }
  runs <- if (!is.null(read$runs)) with_counts_rival(read$runs, pass, options)
  tasks <- if (!is.null(runs)) settle_tasks(runs, options, pass$settings$horizons)
  tables <- if (!is.null(tasks$layout)) {
    evaluate_tasks(tasks$layout, tasks$quantity, pass, options, is.null(read$without))
  }
  left_out <- Filter(NROW, c(list(bad), tasks$left_out, tables$left_out))
  tables$left_out <- if (length(left_out) > 0L) add_up_left_out(do.call(vctrs::vec_rbind, left_out))
  silent <- as.character(setdiff(read$models, tasks$entrants$model_id))
  tables$entrants <- vctrs::vec_rbind(tasks$entrants, as_table(list(model_id = silent)))
  seen <- tables$candidates[c(".need", ".recent", ".fault")]
  list(
    tables = Filter(NROW, as.list(tables)),
    observed = if (!is.null(pass$store)) fingerprint_seen(seen, tables$candidates, pass, options)
  )
}

# What a stored round would have as `observed`, if it were computed now.
candidates_seen <- function(tables, pass, options) {
  candidates <- tables$candidates
  seen <- if (!is.null(candidates)) {
    keys <- drop_columns(candidates, candidate_columns)
    matcher <- season_matcher(keys, pass$observations, pass$hub, options)
    gather_decisions(observe_places(keys, candidates$.exposure, candidates$.cutoff, matcher))$value
  }
  fingerprint_seen(seen[c("need", "recent", "fault")], candidates, pass, options)
}

# The rival in a ranking by months rests on earlier counts too.
fingerprint_seen <- function(seen, candidates, pass, options) {
  earlier <- if (may_have_rival(candidates, pass$hub)) {
    keys <- drop_columns(candidates, candidate_columns)
    matcher <- season_matcher(keys, pass$observations, pass$hub, options)
    lapply(gather_decisions(counts_before(keys, candidates$.cutoff, matcher))$value, `[[`, "past")
  }
  fingerprint(unname(c(as.list(seen), earlier)))
}

# How tasks are `planned` and `scored`, and whether their places `share` a budget.
round_steps <- function(decision) {
  if (is.null(decision)) {
    list(plan = plan_tasks, score = result_tables, share = TRUE)
  } else {
    list(plan = act_on_tasks, score = action_tables, share = FALSE)
  }
}

evaluate_tasks <- function(layout, quantity, pass, options, with_plans) {
  steps <- round_steps(options$decision)
  chosen <- choose_places(layout, pass$observations, options, quantity)
  if (length(chosen$exposure) == 0L) {
    empty <- left_out_rows("task", task_keys(layout), "few_places")
    return(list(left_out = c(chosen$left_out, list(empty))))
  }
  matcher <- season_matcher(chosen$keys, pass$observations, pass$hub, options)
  cutoff <- layout$cutoff[chosen$pairs$task]
  shares <- pass$settings$shares
  seen <- observe_places(
    chosen$keys, chosen$exposure, cutoff, matcher,
    middles_by(layout$runs, chosen$run_place, length(cutoff))
  )
  places <- as_table(c(
    chosen$pairs, seen,
    list(population = populations(chosen$keys, layout$across, shares, pass$hub))
  ))
  if (steps$share) say_no_population(places, chosen$keys, layout$across, shares)
  n_tasks <- max(layout$task)
  fault <- task_faults(places, is.na(places$fault), n_tasks, steps$share)
  scored <- is.na(places$fault) & is.na(fault)[places$task]
  has_recent <- !is.na(places$recent)
  planned <- steps$share & has_recent & is.na(task_faults(places, has_recent, n_tasks))[places$task]
  # A task gets a second case only if some of the places that can be planned were not observed.
  differs <- tabulate(places$task[scored != planned], n_tasks) > 0L
  rows <- list(which(scored), which(planned & differs[places$task]))
  plans <- list(NULL, NULL)
  for (i in which(lengths(rows) > 0L)) {
    plans[[i]] <- steps$plan(layout, chosen$members, vec_slice(places, rows[[i]]), pass, options)
  }
  first <- plans[[1L]] %||% plans[[2L]]
  if (is.null(options$include) && !is.null(first)) {
    warn_of_totals(without_gaps(first$problems), options)
  }

  tables <- if (with_plans && steps$share) {
    Map(
      vctrs::vec_rbind, case_tables(plans[[1L]], rows[[1L]], TRUE, !differs, options),
      case_tables(plans[[2L]], rows[[2L]], FALSE, rep(TRUE, n_tasks), options)
    )
  }
  if (any(scored)) {
    is_table <- identical(pass$settings$budget$kind, "table")
    no_budget <- if (is_table) "not_in_budgets" else "no_budget"
    fault[is.na(fault) & colSums(first$grid$valid) == 0L] <- no_budget
    tables <- c(steps$score(first, vec_slice(places, scored), quantity, options), tables)
  }
  has_budget <- function(one) if (is.null(one)) FALSE else colSums(one$grid$valid) > 0L
  has_plan <- ifelse(differs, has_budget(plans[[2L]]), has_budget(plans[[1L]]))
  tables$candidates <- with_columns(chosen$keys, list(
    .exposure = chosen$exposure, .need = places$need, .recent = places$recent,
    .fault = places$fault, .cutoff = cutoff, .planned = planned & has_plan[places$task]
  ))
  lost <- !is.na(places$fault) & is.na(fault)[places$task]
  tables$left_out <- c(chosen$left_out, list(
    left_out_rows("task", vec_slice(task_keys(layout), !is.na(fault)), fault[!is.na(fault)]),
    left_out_rows(
      "place", vec_slice(pick(chosen$keys, c(quantity, layout$across)), lost), places$fault[lost]
    )
  ))
  tables
}

# Only complete forecasts can show that one place is the sum of the rest.
without_gaps <- function(problems) {
  targets <- problems$targets
  reason <- rep(NA_character_, length(problems$reason))
  with_reasons(problems, replace(reason, targets$problem[targets$n_runs == 0L], "no_forecast"))
}

# The code of why each task cannot be ranked on its `usable` places, or NA. Places that `share` no
# budget need no rival, and no count above 0.
task_faults <- function(places, usable, n_tasks, share = TRUE) {
  fault <- rep(NA_character_, n_tasks)
  recent <- sum_by(places$recent[usable], places$task[usable], n_tasks)
  fault[share & recent <= 0] <- "zero_recent"
  few <- tabulate(places$task[usable], n_tasks) <= share
  fault[few] <- "few_places"
  # Where the places were there, say what they lacked.
  n_places <- tabulate(places$task, n_tasks)
  lacking <- which(!usable & few[places$task] & n_places[places$task] > share)
  fault[places$task[lacking]] <- places$fault[lacking]
  # The places where two sources happen to agree are no fair sample.
  n_disputed <- tabulate(places$task[places$fault %in% "conflict"], n_tasks)
  replace(fault, n_disputed > pmax(1, n_places / 10), "conflict")
}

# Cases are numbered in the order of their tasks. `rows` are the candidates that were planned.
case_tables <- function(planned, rows, is_scored, is_planned, options) {
  if (is.null(planned)) {
    return(list(cases = NULL, case_places = NULL, members = NULL, plans = NULL, quantiles = NULL))
  }
  problems <- planned$problems
  live <- which(is.na(problems$reason))
  first <- live[problems$keys$model_id[live] == reference_model]
  task <- problems$task[first]
  case <- 2L * problems$task - is_scored
  each <- function(x) rep(x, each = nrow(planned$grid$K))
  at <- which(problems$targets$problem %in% first)
  list(
    cases = as_table(c(
      list(case = each(case[first])), budget_columns(planned$grid, task),
      list(
        valid = c(planned$grid$valid[, task]), scored = each(rep(is_scored, length(task))),
        planned = each(is_planned[task])
      )
    )),
    case_places = tibble(case = case[problems$targets$problem[at]], row = rows[planned$place[at]]),
    members = tibble(case = case[live], model_id = problems$keys$model_id[live]),
    plans = tibble(allocation = join_plans(planned$plans)),
    quantiles = kept_quantiles(planned, options)
  )
}
