#' Compare models with a baseline, on the tasks that both scored
#'
#' @description
#' The mean of a model's score less the baseline's, task by task; a negative difference favours
#' the model. With the default loss it is in the units of need, such as patients left without a bed.
#'
#' Its interval comes from resampling the rounds. Errors persist from week to week, so neighbouring
#' rounds are drawn together, in a circular block bootstrap. For an evaluation the interval is
#' widened for the few blocks that a season has, as in [evaluate_models()], and needs six shared
#' rounds. For a table it is the plain percentile interval, which is too narrow with few rounds.
#'
#' @inheritParams rank_models
#' @param scores The result of [evaluate_models()] or [replay_season()], or a table of scores as for
#'   [rank_models()].
#' @param baseline The `model_id` to compare with.
#'   * For an evaluation it may also be `"per capita"` or `"blend"`, and is `"recent counts"` by
#'     default.
#'   * For a replay it is any policy that was played. By default it is `"months of stock"`, or else
#'     `"per capita"`, or else `"recent counts"`.
#'   * For a table it may also be a table of one model's scores, such as [score_plan()] gives, which
#'     is paired on the task columns that it has. By default it is the one model with "baseline" in
#'     its name.
#' @param by The task columns to keep apart, such as `"horizon"`. An evaluation's targets are always
#'   kept apart. For a table the default is the budget `K`, the `scale` and what is forecast
#'   (`target_variable`, or else `target`), so give `by` to average across budgets.
#' @param round A table's column of rounds. By default `reference_date`, or the like.
#' @param block The number of rounds in a block. By default their number's cube root, rounded up.
#' @param confidence The interval's confidence level.
#' @param n_draws The number of bootstrap draws.
#' @param seed The bootstrap's seed. The session's own random numbers are not disturbed.
#' @return A tibble with a row per model and `by` group, best first: `model_id`, the `by` columns,
#'   `baseline`, the means `score` and `score_baseline` on the paired tasks, their `difference`, its
#'   interval from `lower` to `upper` (`NA` unless there are more rounds than a block holds), and
#'   the counts `n_tasks`, `n_rounds` and `n_better`.
#'
#'   An evaluation also gives the `ratio` of the two means, from `ratio_lower` to `ratio_upper`. If
#'   it was ranked with `weights = "equal"`, the ratio weighs tasks equally too, while `difference`
#'   still counts patients. Models with too few tasks to be `ranked` come last.
#'
#'   A replay gives totals, for each policy and any `product`: `score` and `score_baseline` are the
#'   avoidable costs, with their `difference`, its interval and their `ratio`. [replay_season()]
#'   explains that interval, which draws nothing at random.
#' @seealso [explain_gap()] says where a difference comes from.
#' @examples
#' evaluation <- evaluate_models(system.file("extdata", "example-hub", package = "allocast"))
#' compare_models(evaluation, baseline = "per capita")
#'
#' scores <- score_allocation(example_forecasts, example_observed, K = 3000)
#' compare_models(scores, baseline = "sim-baseline")
#'
#' per_capita <- plan_proportional(example_locations, K = 3000, model_id = "per capita")
#' compare_models(scores, baseline = score_plan(per_capita, example_observed))
#' @export
compare_models <- function(scores, baseline = NULL, ..., by = NULL, round = NULL, block = NULL,
                           confidence = 0.95, n_draws = 2000, seed = 1) {
  check_no_dots(...)
  UseMethod("compare_models")
}

#' @export
compare_models.default <- function(scores, baseline = NULL, ..., by = NULL, round = NULL,
                                   block = NULL, confidence = 0.95, n_draws = 2000, seed = 1) {
  scores <- spread_benchmarks(check_scores(scores, "scores"))
  bootstrap <- new_bootstrap(block, confidence, n_draws, seed)
  baseline <- baseline_scores(scores, baseline)
  scores <- vec_slice(scores, scores$model_id != baseline$model_id[1L])
  by <- by %||% c(
    first_present(quantity_columns, names(scores)), intersect("scale", names(scores)),
    budget_column(scores)
  )
  round <- round %||% first_present(c(round_columns, target_date_columns), names(scores))
  check_groups(scores, by, "by")
  check_groups(scores, as.character(round), "round")
  check_one_score_each(scores, score_tasks(scores), which(!is.na(scores$score)))

  base <- paired_baseline(scores, baseline)
  rounds <- group_rows(pick(scores, as.character(round)))$id
  keys <- pick(scores, c("model_id", by))
  group <- group_rows(keys)
  figures <- figure_columns(lapply(split(seq_along(base), group$id), function(rows) {
    rows <- rows[!is.na(base[rows]) & !is.na(scores$score[rows])]
    interval <- block_interval(scores$score[rows] - base[rows], rounds[rows], bootstrap)
    paired_figures(scores$score[rows], base[rows], rounds[rows], interval)
  }))
  result <- with_columns(
    vec_slice(keys, group$first),
    list(baseline = rep(baseline$model_id[1L], length(group$first))), figures
  )
  vec_slice(result, order(group_rows(pick(result, by))$id, result$difference))
}

baseline_scores <- function(scores, baseline) {
  if (is.data.frame(baseline)) {
    baseline <- check_scores(baseline, "baseline")
    if (length(unique(baseline$model_id)) > 1L) {
      stop_allocast("argument", "`baseline` must hold the scores of one model.")
    }
    return(baseline)
  }
  models <- unique(scores$model_id)
  baseline <- baseline %||% grep("baseline", models, ignore.case = TRUE, value = TRUE)
  if (!rlang::is_string(baseline) || !baseline %in% models) {
    stop_allocast(
      "argument", "`baseline` must name one of the models.",
      paste0("They are ", list_text(models, 10L), ".")
    )
  }
  vec_slice(scores, scores$model_id == baseline)
}

# The baseline's score for each row of `scores`.
paired_baseline <- function(scores, baseline) {
  if (xor("K" %in% names(scores), "K" %in% names(baseline))) {
    stop_allocast("column", "Only one of `scores` and `baseline` has budgets in a column `K`.")
  }
  shared <- intersect(names(scores), names(baseline))
  tasks <- names(score_tasks(vctrs::vec_rbind(pick(scores, shared), pick(baseline, shared))))
  baseline <- vec_slice(baseline, !is.na(baseline$score))
  stated <- names(baseline)[vapply(baseline, function(x) !all(is.na(x)), TRUE)]
  own <- pick(baseline, intersect(tasks, stated))
  check_one_score_each(baseline, own, seq_len(vec_size(own)))
  row <- vctrs::vec_match(pick(scores, names(own)), own)
  for (name in intersect(c("n_targets", "ytot"), shared)) {
    if (any(abs(scores[[name]] / baseline[[name]][row] - 1) > 1e-9, na.rm = TRUE)) {
      stop_allocast(
        "value", paste0("The baseline's `", name, "` differs from a model's for the same task."),
        "Score both on the same places, costs and observations."
      )
    }
  }
  baseline$score[row]
}

paired_figures <- function(score, base, round, interval) {
  difference <- score - base
  average <- function(x) if (length(x) > 0L) mean(x) else NA_real_
  c(
    score = average(score), score_baseline = average(base), difference = average(difference),
    lower = interval[1L], upper = interval[2L], n_tasks = length(score),
    n_rounds = length(unique(round)), n_better = sum(difference < -1e-10 * abs(base))
  )
}

# The columns of a table whose `rows` each start with paired_figures().
figure_columns <- function(rows) {
  none <- paired_figures(numeric(), numeric(), integer(), c(NA, NA))
  lapply(rlang::set_names(names(c(rows, list(none))[[1L]])), function(name) {
    values <- unname(vapply(rows, `[[`, 1, name))
    if (startsWith(name, "n_")) as.integer(values) else values
  })
}

new_bootstrap <- function(block = NULL, confidence = 0.95, n_draws = 1000L, seed = 1L) {
  list(
    block = if (!is.null(block)) check_count(block, "block"),
    confidence = check_numbers(confidence, "confidence", 0, 1, one = TRUE),
    n_draws = check_count(n_draws, "n_draws", max = 1e6),
    seed = check_count(seed, "seed", min = -.Machine$integer.max)
  )
}

block_length <- function(bootstrap, n_rounds) bootstrap$block %||% ceiling(n_rounds^(1 / 3) - 1e-9)

block_interval <- function(difference, round, bootstrap) {
  n <- length(unique(round))
  block <- block_length(bootstrap, n)
  if (n <= block || !all(is.finite(difference))) {
    return(c(NA_real_, NA_real_))
  }
  sums <- rowsum(cbind(difference, 1), round)
  drawn <- draw_blocks(n, block, bootstrap$n_draws, bootstrap$seed)
  total <- function(x) colSums(matrix(x[drawn], n))
  tail <- (1 - bootstrap$confidence) / 2
  stats::quantile(total(sums[, 1L]) / total(sums[, 2L]), c(tail, 1 - tail), names = FALSE)
}

with_seed <- function(seed, code) {
  session <- globalenv()
  before <- session$.Random.seed
  on.exit(
    if (is.null(before)) rm(".Random.seed", envir = session) else session$.Random.seed <- before
  )
  set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
  code
}

# The rounds of each of `n_draws` circular block bootstrap samples, as columns.
draw_blocks <- function(n, block, n_draws, seed) {
  starts <- with_seed(seed, sample.int(n, ceiling(n / block) * n_draws, replace = TRUE))
  drawn <- matrix((rep(starts, each = block) + seq_len(block)) %% n + 1L, ncol = n_draws)
  drawn[seq_len(n), , drop = FALSE]
}
