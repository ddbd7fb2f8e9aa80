# compare_models() for an evaluation.

#' @rawNamespace S3method(compare_models, allocast_evaluation, compare_evaluation)
compare_evaluation <- function(scores, baseline = NULL, ..., by = NULL, round = NULL, block = NULL,
                               confidence = 0.95, n_draws = 2000, seed = 1) {
  if (!is.null(round)) {
    stop_allocast("argument", "`round` is for a table of scores: an evaluation knows its rounds.")
  }
  about <- attr(scores, "about")
  bootstrap <- new_bootstrap(block, confidence, n_draws, seed)
  baseline <- check_scored_model(baseline %||% reference_model, "baseline", scores)
  budget <- budget_column(scores$scores)
  check_divisions(by, c(about$columns$task, budget))
  by <- union(about$columns$quantity, by)
  rows <- if (budget %in% by) scores$scores else scores$tasks
  rows$weighed <- rows$score
  if (identical(about$weighting, "equal")) {
    task <- vctrs::vec_match(pick(rows, about$columns$task), pick(scores$tasks, about$columns$task))
    rows$weighed <- rows$score * task_weights(task_sizes(scores$tasks)[task], about$weighting)
  }
  tasks <- union(about$columns$task, by)
  ranked <- pick(leading_rows(scores$ranking), c("model_id", about$columns$quantity))
  groups <- unname(split(seq_len(vec_size(rows)), group_rows(pick(rows, by))$id))
  do.call(vctrs::vec_rbind, lapply(groups, function(own) {
    found <- against_baseline(vec_slice(rows, own), baseline, tasks, about$hub, bootstrap)
    keys <- vec_slice(pick(rows, by), rep(own[1L], vec_size(found)))
    found <- with_columns(pick(found, "model_id"), keys, found)
    found$ranked <- vctrs::vec_in(pick(found, names(ranked)), ranked)
    # A model that met only a few easy weeks must not head the list.
    vec_slice(found, order(!found$ranked, found$ratio))
  }))
}

check_scored_model <- function(model, name, evaluation) {
  models <- unique(evaluation$ranking$model_id[evaluation$ranking$n_tasks > 0L])
  if (!rlang::is_string(model) || !model %in% models) {
    if (rlang::is_string(model)) {
      models <- models[order(utils::adist(model, models, partial = TRUE, ignore.case = TRUE))]
    }
    stop_argument(
      name, "a model or rule that the evaluation scored", model,
      paste0("They are ", list_text(models, 10L), ".")
    )
  }
  model
}

check_divisions <- function(by, known) {
  if (!is.null(by) && (!is.character(by) || !all(by %in% known))) {
    stop_argument("by", paste("some of", list_code(known)), by)
  }
}

# A row for each other model among `rows`, or for `only` some.
against_baseline <- function(rows, baseline, tasks, hub, bootstrap, only = rows$model_id) {
  models <- union(baseline, sort(unique(rows$model_id), method = "radix"))
  laid <- score_matrix(rows, tasks, models)
  weighed <- score_matrix(rows, tasks, models, "weighed")$scores
  round <- round_days(vec_slice(rows, laid$row), hub)
  # One pair says little of how long errors last, so all models are asked.
  persistence <- persistence_of(weighed, round)
  figures <- function(model) {
    both <- which(!is.na(laid$scores[, 1L] + laid$scores[, model]))
    interval <- function(scores) {
      found <- skill_intervals(
        scores[both, c(1L, model), drop = FALSE], round[both], 1L, bootstrap, persistence
      )
      unname(vapply(found[c("skill", "lower", "upper")], `[`, 1, 2L))
    }
    in_need <- interval(laid$scores)
    ratio <- if (identical(weighed, laid$scores)) in_need else interval(weighed)
    base <- laid$scores[both, 1L]
    # The ratio's interval, in patients. The draws' own differences would mostly show how many peak
    # weeks each took.
    ends <- if (sum(base) > 0) (in_need[-1L] - 1) * mean(base) else c(NA_real_, NA_real_)
    c(
      paired_figures(laid$scores[both, model], base, round[both], ends),
      ratio = ratio[1L], ratio_lower = ratio[2L], ratio_upper = ratio[3L]
    )
  }
  at <- which(models %in% c(baseline, only))
  found <- figure_columns(lapply(at, figures))
  vec_slice(with_columns(tibble(model_id = models[at], baseline = baseline), found), -1L)
}
