#' Score forecasts by the need that their plan leaves unmet
#'
#' The allocation score of Gerding, Reich, Rogers and Ray: the loss of the plan that
#' [plan_allocation()] makes from the forecasts, less the loss of an oracle that knew the need and
#' had the same budget, stock and limits. Lower is better, and 0 is perfect.
#'
#' A negative observed need, which a revised count can be, counts as 0.
#'
#' With `pack`, or whole units at unequal costs, the oracle must order whole packs too. A score is
#' given only if both plans are proven best. On a long order that can fail, with a `reason`; score
#' the plan with [score_plan()] and no `pack` then.
#'
#' @inheritParams plan_allocation
#' @inheritSection plan_allocation The problem
#' @inheritSection plan_allocation Stock and limits on groups
#' @inheritSection plan_allocation Problems that cannot be solved
#' @param observed A table that [as_observed()] understands, or a path for [read_observed()]. It
#'   may be left out if `forecasts` is the result of [as_problems()] with observations, or has a
#'   column `observed`, as scoringutils' objects do.
#' @return A tibble with a row per problem and budget: `model_id`, the task columns, `K`, and
#' * `score`, which is `score_raw - score_oracle`;
#' * `score_raw` and `score_oracle`, the losses of the plan and of the oracle;
#' * `ytot`, the budget that would meet all observed need, after any `stock`;
#' * `n_targets`;
#' * `level`, `extrapolated` and `output_type`, as in [plan_allocation()]. A place that its stock
#'   or a limit holds elsewhere does not count in `level`;
#' * `reason`, which is `NA` unless the problem could not be scored.
#' @seealso [rank_models()] and [compare_models()] to sum up; [score_hub()] for a whole archive.
#' @examples
#' scores <- score_allocation(example_forecasts, example_observed, K = c(2000, 3000))
#' scores[c("model_id", "reference_date", "horizon", "K", "score", "extrapolated")]
#'
#' rank_models(scores, over = c("reference_date", "horizon"))
#' @export
score_allocation <- function(forecasts, observed = NULL, K, ..., across = "location",
                             include = NULL, by = NULL, labels = NULL, exposure = NULL,
                             weekly = NULL, w = 1, kappa = 1, alpha = 1, O = NULL, U = NULL,
                             g = "x", dg = NULL, lower = 0, upper = Inf, stock = 0, limits = NULL,
                             integer = FALSE, pack = NULL, tail_dist = "norm", min_level = 0,
                             method = "exact", output_type = NULL, sort_quantiles = FALSE,
                             hub = NULL, strict = FALSE,
                             threads = getOption("allocast.threads", 2L)) {
  check_given()
  refuse_min_fill(...names())
  check_no_dots(...)
  options <- allocation_options(mget(names(option_defaults)))
  prepared <- prepare_scores(forecasts, observed, K, options)
  scored <- score_problems(prepared$problems, options, prepared$budgets)
  warn_cells(scored$cells$reason, scored$problems)
  with_cells(prepared$problems, prepared$budgets, scored$cells)
}

score_columns <- c(
  "score", "score_raw", "score_oracle", "ytot", "n_targets", "level", "extrapolated",
  "output_type", "reason"
)

score_problems <- function(problems, options, budgets) {
  n <- NROW(budgets)
  check_cells(problems, budgets)
  live <- live_targets(problems)
  study <- core_study(problems, live, options, smallest_budgets(budgets))
  warn_of_lone_targets(problems, study$terms, options)
  check_whole_budgets(budgets, study$terms, options)
  need <- problems$targets$need[live]
  found <- core_score(study, need, sorted_budgets(budgets))
  problems <- add_findings(problems, live, found$findings)
  cells <- with_columns(
    cell_results(found[names(found) != "findings"], problems, budgets, options),
    list(
      ytot = rep(total_need(problems, live, study$terms), each = n),
      n_targets = rep(problems$size, each = n)
    )
  )
  list(problems = problems, cells = pick(cells, score_columns))
}

warn_of_lone_targets <- function(problems, terms, options) {
  lone <- which(is.na(problems$reason) & problems$size == 1L)
  chosen <- problems$settings$include %||% options$include
  if (length(lone) > 0L && is.null(chosen) && all(terms$alpha == 1)) {
    decide(
      "members", "data",
      c("Some budgets have one recipient, ", ", so any forecast scores 0 there."),
      unique(target_names(problems, cumsum(problems$size)[lone])), "warning",
      c("Check `across`, or leave those tasks out.", one_place_hint)
    )
  }
}

one_place_hint <- paste(
  "One place has nothing to divide. Rank its models by a threshold, with",
  "`evaluate_models(decision = threshold_decision())`, or by WIS, with `score_wis()`."
)
