#' Rank models within each task
#'
#' Standardised ranks run from 1 for the lowest score to 0 for the highest, so tasks with different
#' numbers of models are comparable. Tied models take the better rank, and a model alone has rank 1.
#' Each budget is a task of its own. Scores from [score_plan()] that have no round or horizon are
#' repeated for each task of their date, and kept only for those.
#'
#' @param scores A table from any `score_*()` function, or any with `model_id`, task columns and
#'   `score`.
#' @param ... Must be empty: options are given by name.
#' @param over Task columns to average the ranks and scores over, such as `"reference_date"`.
#'   Columns that only follow from those, such as `target_end_date`, go with them.
#' @return `scores` with `rank`, which is `NA` where `score` is, and `n_models`. With `over`, a row
#'   per model and remaining task, best first, with the mean `rank`, the mean `score` and `n_tasks`.
#'   These means are comparable only between models that scored the same tasks, and a warning says
#'   when they did not. [evaluate_models()] and [compare_models()] allow for that.
#' @examples
#' scores <- score_allocation(example_forecasts, example_observed, K = 3000)
#' rank_models(scores)[c("model_id", "reference_date", "horizon", "score", "rank")]
#' rank_models(scores, over = c("reference_date", "horizon"))
#' @export
rank_models <- function(scores, ..., over = NULL) {
  check_no_dots(...)
  scores <- spread_benchmarks(check_scores(scores, "scores"))
  tasks <- score_tasks(scores)
  scored <- which(!is.na(scores$score))
  task <- group_rows(tasks)$id
  check_one_score_each(scores, tasks, scored)

  # Scores that agree to 10 digits differ only by the rounding of their sums.
  place <- group_rows(
    as_table(list(task = task[scored], score = signif(scores$score[scored], 10L)))
  )
  at_place <- tabulate(place$id, length(place$first))
  n_models <- tabulate(task[scored], max(task))
  ahead <- (cumsum(at_place) - at_place)[place$id] - (cumsum(n_models) - n_models)[task[scored]]
  rank <- rep(NA_real_, length(task))
  rank[scored] <- 1 - ahead / pmax(1L, n_models[task[scored]] - 1L)
  scores <- with_columns(scores, list(rank = rank, n_models = n_models[task]))
  if (is.null(over)) own_copy(scores) else mean_ranks(scores, tasks, over)
}

measure_columns <- c(
  "score", "score_raw", "score_oracle", "ytot", "n_targets", "level", "extrapolated",
  "output_type", "reason", "error", "dispersion", "overprediction", "underprediction",
  "oracle_cost", "quantile", "rank", "n_models", "n_tasks", "allocation", "observation", "oracle",
  "need_met", "need_unmet", "surplus", "n_filled", "wis", "score_other_tails", "reason_code",
  "recent_total", "loss_total", "hits", "misses", "false_alarms"
)

check_scores <- function(scores, name) {
  scores <- check_table(scores, name, c("model_id", "score"))
  if (!is.numeric(scores$score) || vec_size(scores) == 0L) {
    stop_allocast("column", paste0("`", name, "` must have rows, with numbers in `score`."))
  }
  scores$model_id <- as.character(scores$model_id)
  scores
}

# The columns that say what was forecast. `level` is one only beside its `quantile`, and `K` only
# where it does not follow from a `multiple`.
score_tasks <- function(scores) {
  measures <- setdiff(measure_columns, if ("quantile" %in% names(scores)) "level")
  ignored <- c(measures, labels_among(scores), setdiff("K", budget_column(scores)))
  task_identity(plain_columns(drop_columns(scores, ignored)), c("multiple", "cost_loss"))
}

budget_column <- function(scores) first_present(c("multiple", "K", "cost_loss"), names(scores))

# A benchmark's scores have no round or horizon. Bound to those of models, each of its rows stands
# for every task that agrees with it in the other columns.
spread_benchmarks <- function(scores) {
  tasks <- score_tasks(scores)
  for (model in unique(scores$model_id[!stats::complete.cases(tasks)])) {
    own <- scores$model_id == model
    absent <- names(tasks)[vapply(tasks, function(x) all(is.na(x[own])), TRUE)]
    stated <- setdiff(names(tasks), absent)
    others <- vctrs::vec_unique(vec_slice(tasks, !own))
    row <- which(own)[vctrs::vec_match(pick(others, stated), vec_slice(pick(tasks, stated), own))]
    others <- vec_slice(pick(others, absent), !is.na(row))
    if (all(is.na(others))) next
    check_one_score_each(scores, tasks, which(own))
    spread <- with_columns(vec_slice(scores, row[!is.na(row)]), others)
    return(spread_benchmarks(vctrs::vec_rbind(vec_slice(scores, !own), spread)))
  }
  scores
}

check_one_score_each <- function(scores, tasks, rows) {
  keys <- vec_slice(with_columns(pick(scores, "model_id"), tasks), rows)
  twice <- which(vctrs::vec_duplicate_detect(keys))
  if (length(twice) > 0L) {
    stop_allocast(
      "value",
      paste0("There are several scores for ", describe_rows(vec_slice(keys, twice[1L])), "."),
      "Keep one, or add a column that tells them apart."
    )
  }
}

mean_ranks <- function(scores, tasks, over) {
  check_groups(scores, over, "over")
  # A date follows from the round and the horizon, and a legacy target spells out its horizon.
  in_time <- c(round_columns, horizon_columns, target_date_columns)
  follows <- c(
    if (any(over %in% in_time)) setdiff(target_date_columns, over),
    if (any(over %in% target_date_columns)) round_columns,
    if (any(over %in% horizon_columns)) {
      c(horizon_columns, if ("target_variable" %in% names(tasks)) "target")
    }
  )
  keys <- with_columns(drop_columns(tasks, c(over, follows)), pick(scores, "model_id"))
  group <- group_rows(keys)
  scored <- !is.na(scores$score)
  n_tasks <- tabulate(group$id[scored], length(group$first))
  mean_of <- function(x) {
    replace(sum_by(x[scored], group$id[scored], length(n_tasks)) / n_tasks, n_tasks == 0L, NA)
  }
  warn_of_unlike_tasks(keys, group_rows(tasks)$id, scored, n_tasks[group$id])
  keys <- vec_slice(keys, group$first)
  means <- with_columns(
    pick(keys, "model_id"), keys,
    list(rank = mean_of(scores$rank), score = mean_of(scores$score), n_tasks = n_tasks)
  )
  vec_slice(means, order(group_rows(drop_columns(keys, "model_id"))$id, -means$rank, means$score))
}

check_groups <- function(scores, columns, name) {
  if (!is.character(columns)) stop_argument(name, "the names of task columns", columns)
  check_table(scores, "scores", columns)
  measures <- setdiff(
    intersect(columns, measure_columns),
    c("output_type", "extrapolated", names(score_tasks(scores)))
  )
  if (length(measures) > 0L) {
    stop_allocast(
      "argument",
      paste0("`", name, "` names ", list_code(measures), ", which is a result, not a task column."),
      paste0("The task columns are ", list_code(names(score_tasks(scores))), ".")
    )
  }
}

warn_of_unlike_tasks <- function(keys, task, scored, n_tasks) {
  pool <- group_rows(drop_columns(keys, "model_id"))$id
  in_pool <- tabulate(pool[scored][!duplicated(task[scored])], max(pool))[pool]
  short <- unique(keys$model_id[scored & n_tasks < in_pool])
  if (length(short) > 0L) {
    warn_allocast(
      "unlike_tasks",
      paste0(
        "These means are not comparable: ", list_some(short), " scored fewer tasks than there are."
      ),
      "`evaluate_models()` and `compare_models()` compare models on the tasks that they share."
    )
  }
}
