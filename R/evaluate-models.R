#' Rank a season's models fairly
#'
#' @description
#' Answers "whose forecasts should we use?" for a whole hub, in one call. Each model's forecasts are
#' turned into plans for budgets that follow need, and the plans are scored by the need that they
#' would have left unmet. Models are compared only on the tasks that they share, and against two
#' rules that need no forecast.
#'
#' Print the result for a short ranking, `plot()` it, or give it to [report_hub()].
#' [compare_models()] sets every model against one of your choice, and [explain_gap()] says why one
#' loses to another.
#'
#' @section How models are ranked:
#' 1. **Tasks.** A task is a round, a target and a target date. Negative horizons are left out. Each
#'    target that is a count is ranked apart.
#' 2. **Places.** A task's places are those that at least half of its models forecast, and that have
#'    an observation and a recent count (see [budget_recent()]). Totals are left out. `include`
#'    takes the place of the first condition. A task with fewer than two places, or no recent count
#'    above 0, is left out.
#' 3. **Benchmarks.** `"recent counts"` divides the budget by recent counts. `"per capita"` divides
#'    it by population, where the hub or `shares` gives one.
#' 4. **Stand-ins.** Where a model has no usable forecast for a place, that place gets what `"recent
#'    counts"` gives it, and the model divides the rest. A model whose own places hold less than
#'    `min_coverage` of the recent total is not scored on that task.
#' 5. **A task's score** is the mean allocation score over its budgets. Budgets too small for the
#'    floors in `lower` or `limits` are passed over.
#' 6. **Skill.** Models scored on at least `min_tasks` of the tasks are ranked. For each pair, take
#'    the ratio of their mean scores on the tasks that both have. A model's skill is the geometric
#'    mean of its ratios, over that of `"recent counts"`. So 0.8 means about 20% less avoidable
#'    unmet need than that rule leaves. It is scoringutils' scaled relative skill, except that a
#'    pair with no task in common is compared through `"recent counts"`. Two means of 0 are equal,
#'    and no ratio is taken to be above a million.
#'
#' Models that entered different weeks can be ranked above one that beat them whenever they met. If
#' that holds for at least half of a model's rounds, a warning names the two.
#'
#' @section Months and quarters:
#' Last month's count is easy to beat, so skill against it flatters a model. These rankings have one
#' more model, `"outlook from counts"`: what [outlook()] would have forecast in each round from the
#' counts alone. A model that does not beat it adds nothing to the counts.
#'
#' @section How sure the ranking is:
#' Errors persist from week to week, so blocks of neighbouring rounds are resampled whole. The
#' intervals are widened for the small number of blocks in a season. `among_best` marks the models
#' that cannot be told from the best; `vignette("method")` gives the test. With fewer than six
#' rounds there are no intervals, and no model is ruled out.
#'
#' A model can be among the best only because its results swing widely. So the print, the plot and
#' the page give each one of three verdicts, from the paired intervals of [compare_models()]:
#'
#' * **Worse**, if it is not among the best, or is clearly behind the hub's ensemble or `"recent
#'   counts"`.
#' * **As good as the best**, if it ranks first, or if the interval of its ratio to the first holds
#'   1 and ends at 1.2 or below.
#' * **Too uncertain to say** otherwise, and for all where no winner can be named, as with fewer
#'   than six rounds.
#'
#' In simulated seasons of 28 rounds, with weekly errors correlated by 0.5 or 0.8 and with or
#' without an epidemic peak, the 95% intervals covered the true skill 92% to 99% of the time. Where
#' 2 to 20 models were equally good, and their errors correlated by 0.8, 92% to 99% of them were
#' among the best. Both do worse if a model's luck lasts for months, and neither says how it would
#' do in a different kind of season.
#'
#' @section Ranking by a decision:
#' With `decision`, the score is that of [score_action()]: what acting on a model's chances cost,
#' beyond an oracle that knew the events. Tasks, skill and intervals are as above, but:
#'
#' * One place is enough for a task, and its recent counts may all be 0. Rates and percentages
#'   are ranked as they are, if `targets` chooses them or the hub has no count.
#' * The benchmarks are `"recent counts"`, which acts where the recent count is above the
#'   threshold; `"always"`; and `"never"`. Where `K` limits the first two, they take the largest
#'   losses, and then the recent counts that are highest for their thresholds.
#' * A missing forecast takes the chance that `"recent counts"` gives it, which is 0 or 1.
#' * A task's score is the mean over the ratios in `cost_loss`. `weights = "equal"` divides it by
#'   the total `loss` of the task's places.
#' * **Most weeks score 0**, since no place is near its threshold. Skill is a ratio of totals, so
#'   those weeks change nothing, and the few in which a model could go wrong decide. Two models that
#'   never erred are equal. If `"recent counts"` never erred, any model that did has a huge skill;
#'   only the order then means anything. If the event came in fewer than three rounds, or in every
#'   place and week, no winner is named.
#'
#' `plot()` shows each model's **value** at each ratio: 1 is the oracle, and 0 the better of always
#' and never, on the same tasks. [explain_gap()], the blend and the page are for allocation only.
#'
#' @param forecasts A hub's path, which is read round by round as by [score_hub()], or a table that
#'   [as_forecasts()] understands.
#' @param observed Observations as for [score_allocation()]; by default the hub's own. Give every
#'   version, as `read_observed(as_of = "all")` does, so that nothing uses hindsight.
#' @param K The budgets: a rule such as [budget_recent()], numbers, or a table.
#' @param ... Options of [plan_allocation()], such as `exposure`, `include` or `across`, except
#'   `method` and `min_fill`. With a hub's path, `output_type` also chooses the rows that are read,
#'   so models and tasks that lack that type do not appear at all.
#' @param from,to The dates of the first and the last round to use, or periods such as `"2025-01"`.
#' @param horizons The horizons to use; by default all from 0 up. Give it where a few models look
#'   much further ahead than the rest, who would then have too few of the tasks to be ranked.
#' @param also A table of further forecasts, such as your own model's, to rank with the hub's.
#'   It takes the task columns that it lacks from them. Columns that only it has are ignored, unless
#'   they tell its forecasts apart, which is an error. Neither table may then have a column `F`.
#' @param blend If `TRUE`, the plans of [blend_plans()] are ranked too, as the model `"blend"`.
#' @param start The model or rule that the blend starts from; see [blend_plans()].
#' @param weights What counts alike in the ranking. With `"need"` it is every patient, so the weeks
#'   around a peak decide, and often few models can be told apart. With `"equal"` it is every task:
#'   each score is first divided by the task's total recent count. That is known in advance, so the
#'   score stays proper. Only `ranking` changes. Where `"need"` has no clear winner, the print also
#'   shows what `"equal"` says.
#' @param min_coverage The share of a task's recent total that a model's own places must hold.
#' @param min_tasks The share of a target's tasks that a model needs to be ranked.
#' @param shares Each place's population, as for [plan_proportional()]; by default the forecasts'
#'   column `population`, the smallest where models differ, or else the hub's.
#' @param output A folder in which to keep finished rounds, so that a later call computes only new
#'   or changed ones. They lie in its subfolder `evaluation`; see [score_hub()].
#' @param decision The result of [threshold_decision()], to rank by it in place of allocation. Leave
#'   out `K`, `blend`, `shares` and the options about costs and limits.
#' @inheritParams score_hub
#' @return An `allocast_evaluation`: a list of tibbles. [allocast-glossary] explains their columns.
#' * `ranking`, a row per target and model: `place`, `skill`, `lower`, `upper`, `among_best` and
#'   `n_tasks`. Models with too few tasks come last, with no place.
#' * `tasks`, a row per model and task: `score`, `n_targets`, `n_filled`, `reason`,
#'   `reason_code`, `recent_total`, `wis`, and `score_other_tails`,
#'   the score with lognormal tails (or normal ones, if those were chosen).
#' * `scores`, a row per model, task and budget, as from [score_allocation()].
#' * `places`, a row per target, model and place: its mean `need`, the `share_met`, the oracle's
#'   `share_met_oracle`, the mean units left `idle`, `n_tasks`, and the mean units `sent`.
#' * `left_out`: `what` was left out, how often (`n`), the `reason`, and its `reason_code`.
#' * With several values of a column `product`, each has its own ranking. `overall` then has a row
#'   per model: its `place`, the geometric mean of its `skill`, the `n_products` that rank it, and
#'   those that rank it first, `n_first`.
#' * With `blend = TRUE`, also the blend's `plans` and `weights`.
#'
#' With `decision`, `scores` is as from [score_action()]. `tasks` and `places` have `hits`, `misses`
#' and `false_alarms`, as means over the ratios, in place of what concerns units; and `value`
#' has those and the `value`, for each target, model and `cost_loss`.
#' @examples
#' hub <- system.file("extdata", "example-hub", package = "allocast")
#' evaluation <- evaluate_models(hub)
#' evaluation
#' evaluation$ranking
#'
#' # Whose forecasts should decide where to open surge beds?
#' evaluate_models(hub, decision = threshold_decision(500, cost_loss = 0.2))
#' @export
evaluate_models <- function(forecasts, observed = NULL, K = budget_recent(), ..., from = NULL,
                            to = NULL, horizons = NULL, also = NULL, blend = FALSE, start = NULL,
                            min_coverage = 0.9, min_tasks = 0.5, shares = NULL, models = NULL,
                            rounds = NULL, targets = NULL, output = NULL, format = "parquet",
                            columns = NULL, decimal_mark = NULL, date_order = NULL,
                            progress = TRUE, weights = "need", decision = NULL) {
  check_given()
  check_flag(blend, "blend")
  if (inherits(K, "allocast_threshold_decision") && is.null(decision)) {
    decision <- K
  } else if (!is.null(decision) && !missing(K)) {
    check_action_options("K")
  }
  if (!is.null(decision)) {
    decision <- check_decision(decision)
    of_budgets <- c(blend = blend, start = !is.null(start), shares = !is.null(shares))
    check_action_options(c(...names(), names(which(of_budgets))))
  }
  choices <- mget(evaluation_arguments)
  evaluate_rounds(forecasts, observed, K, list(...), choices, decision)$evaluation
}

# The `evaluation`, with the `season` and `blend` that it rests on.
evaluate_rounds <- function(forecasts, observed, K, given, choices, decision = NULL,
                            keeps_source = FALSE) {
  blend <- check_flag(choices$blend, "blend")
  weighting <- check_choice(choices$weights, "weights", c("need", "equal"))
  start <- check_start(choices$start)
  min_tasks <- check_numbers(choices$min_tasks, "min_tasks", 0, 1, one = TRUE)
  choices <- choices[season_arguments]
  gathered <- gather_decisions({
    season <- compute_season(
      forecasts, observed, K, given, choices, blend,
      decision = decision, keeps_source = keeps_source
    )
    if (is.null(season_table(season, "tasks"))) stop_nothing_to_do(season, "ranked")
    if (!is.null(decision)) doubt_season_thresholds(season)
    if (blend) blend_season(season, start, with_scores = TRUE)
  })
  tell_decisions(gathered$decisions)
  evaluation <- rank_season(season, gathered$value, list(
    min_tasks = min_tasks, weighting = weighting, decisions = merge_decisions(gathered$decisions),
    arguments = arguments_to_keep(forecasts, observed, K, given, choices)
  ))
  warn_of_upsets(evaluation)
  list(evaluation = evaluation, season = season, blend = gathered$value)
}

# What would score a hub's rounds again from any folder. A table of forecasts is too large to keep.
arguments_to_keep <- function(forecasts, observed, K, given, choices) {
  if (is_on_disk(forecasts)) {
    whole <- function(x) if (is.character(x)) normalizePath(x, mustWork = FALSE) else x
    choices$output <- NULL
    c(list(forecasts = whole(forecasts), observed = whole(observed), K = K), given, choices)
  }
}

# `about` is the start of the evaluation's own.
rank_season <- function(season, blend, about) {
  columns <- season_columns(season)
  joined <- function(name, keys) {
    table <- season_table(season, name)
    if (!is.null(blend)) table <- vctrs::vec_rbind(table, blend[[name]])
    pick(table, union(intersect(c("model_id", keys), names(table)), names(table)))
  }
  by_task <- function(name) {
    table <- joined(name, columns$task)
    keys <- pick(table, names(table) %in% c("model_id", columns$task))
    vec_slice(table, order(group_rows(keys)$id))
  }
  tasks <- by_task("tasks")
  rank_by <- function(weighting) rank_tasks(tasks, columns, season$hub, about$min_tasks, weighting)
  ranking <- rank_by(about$weighting)
  names <- season$names
  action <- season$settings$decision
  places <- joined("places", c(columns$quantity, columns$across))
  places <- if (is.null(action)) share_met(places) else place_tallies(places)
  tables <- list(
    ranking = ranking, tasks = tasks, scores = by_task("scores"),
    places = with_place_names(places, names),
    left_out = all_left_out(season, tasks, ranking, columns, about$min_tasks)
  )
  own <- if (is.null(action)) {
    list(
      latest = vctrs::vec_rbind(latest_plans(season, columns), blend$latest),
      equal_ranking = if (about$weighting == "need") rank_by("equal"),
      losses = season_losses(c(season$rounds, list(blend)), c("model_id", columns$task))
    )
  } else {
    tables$value <- action_values(tables$scores, columns)
    surprises <- add_up(season_table(season, "surprises"), c("n", "wrong", "expected"))
    list(action = action, surprises = surprises)
  }
  tables$overall <- overall_ranking(tables$ranking, columns$quantity)
  new_evaluation(c(tables, blend[c("plans", "weights")]), c(about, own, list(
    name = season$name, columns = columns, hub = season$hub, budget = season$settings$budget,
    given = season$given, tail_dist = season$options$tail_dist, filters = season$filters,
    names = names, start = blend$start, record = blend$record,
    horizons = season$settings$horizons, passed_over = season$passed_over
  )))
}

rank_tasks <- function(tasks, columns, hub, min_tasks, weighting) {
  tasks$score <- tasks$score * task_weights(task_sizes(tasks), weighting)
  rounds <- round_days(tasks, hub)
  by_quantity <- unname(split(seq_along(rounds), group_rows(pick(tasks, columns$quantity))$id))
  do.call(vctrs::vec_rbind, lapply(by_quantity, function(rows) {
    rank_quantity(vec_slice(tasks, rows), rounds[rows], columns, min_tasks)
  }))
}

rank_quantity <- function(tasks, rounds, columns, min_tasks) {
  models <- sort(unique(tasks$model_id), method = "radix")
  laid <- score_matrix(tasks, columns$task, models)
  n_tasks <- colSums(!is.na(laid$scores))
  ranked <- n_tasks >= max(1, min_tasks * nrow(laid$scores) - 1e-9) | models == reference_model
  found <- rank_skill(
    laid$scores[, ranked, drop = FALSE], rounds[laid$row], match(reference_model, models[ranked])
  )
  found <- c(list(place = rank(signif(found$skill, 10L), "keep", "min")), found)
  ranking <- with_columns(
    tibble(model_id = models), vec_slice(pick(tasks, columns$quantity), rep(1L, length(models))),
    lapply(found, function(x) unname(x[match(models, models[ranked])])),
    list(n_tasks = as.integer(n_tasks))
  )
  ranking$among_best <- ranking$among_best %in% TRUE
  vec_slice(ranking, order(ranking$place, -ranking$n_tasks))
}

share_met <- function(places) {
  amounts <- c("need", "n_tasks", "met", "met_oracle", "idle", "sent")
  if (is.null(places[["sent"]])) places$sent <- NA_real_ # Rounds stored by release 0.2.2
  sums <- sums_by(drop_columns(places, amounts), pick(places, amounts))
  share <- function(met) ifelse(sums$need > 0, met / sums$need, 1)
  with_columns(drop_columns(sums, amounts), list(
    need = sums$need / sums$n_tasks, share_met = share(sums$met),
    share_met_oracle = share(sums$met_oracle),
    idle = sums$idle / sums$n_tasks, n_tasks = as.integer(sums$n_tasks),
    sent = sums$sent / sums$n_tasks
  ))
}
