#' The smallest budget that keeps expected unmet need under a goal
#'
#' The inverse of [plan_allocation()]: the smallest `K` whose plan has a total `expected_unmet` of
#' at most `goal`. It is never less than the cost of the floors in `lower`, `limits` and `min_fill`.
#'
#' @inheritParams plan_allocation
#' @param goal One or more amounts of expected unmet need.
#' @param ...,g Options of [plan_allocation()], except `method`.
#' @return A tibble with a row per problem and goal: `model_id`, the task columns, `goal`, `K`,
#'   `expected_unmet` at that budget, `output_type` and `reason`. A goal that no budget reaches has
#'   `K` missing and a `reason`.
#' @examples
#' week <- subset(example_forecasts, reference_date == "2025-01-04" & horizon == 1)
#' plan_budget(week, goal = c(10, 100))[c("model_id", "goal", "K")]
#' @export
plan_budget <- function(forecasts, goal, ..., g = "x") {
  # Among the dots, R would take `g` for short for `goal`.
  given <- c(list(...), if (!missing(g)) list(g = g))
  options <- allocation_options(given, without = "method", for_plans = TRUE)
  goals <- check_budgets(goal, "goal")
  problems <- prepare_problems(forecasts, NULL, options)
  check_cells(problems, goals)
  live <- live_targets(problems)
  filled <- with_min_fill(core_study(problems, live, options, Inf), problems, live, options)
  found <- core_budgets_for_goals(filled$study, sort(goals))
  problems <- add_findings(filled$problems, live, found$findings)
  cells <- cell_results(found[c("K", "expected_unmet")], problems, goals, options)
  never <- which(is.infinite(cells$K))
  cells$reason[never] <- paste(
    "no budget reaches this goal: expected unmet need stays",
    ifelse(cells$expected_unmet[never] == 0, "above", "at"), signif(cells$expected_unmet[never], 6L)
  )
  cells$K[never] <- cells$expected_unmet[never] <- NA
  warn_cells(cells$reason, problems, "planned")
  with_cells(problems, goals, cells, "goal")
}

#' Map between a budget and a forecast's level
#'
#' `level_to_budget()` says how many units it takes to give every place, say, a 90% chance of having
#' enough: the sum of their quantiles at level 0.9. `budget_to_level()` says what chance a given
#' budget buys. `vignette("method")` shows how this links [score_integrated()] to [score_crps()].
#'
#' @inheritParams plan_allocation
#' @param level One or more levels, from 0 to 1.
#' @param ... Options of [plan_allocation()] under which all targets share one level.
#'   That rules out `limits`. With `stock`, a level costs what tops each target up to its quantile.
#' @return A tibble with a row per problem and budget, or per problem and level: `model_id`, the
#'   task columns, `K`, `level`, `output_type` and `reason`. `budget_to_level()` also gives `lambda`
#'   and `extrapolated`.
#' @examples
#' week <- subset(example_forecasts, reference_date == "2025-01-04" & horizon == 1)
#' budget_to_level(week, K = 3000)[c("model_id", "K", "level")]
#' level_to_budget(week, level = 0.9)[c("model_id", "level", "K")]
#' @export
budget_to_level <- function(forecasts, K, ...) {
  options <- allocation_options(list(...), without = "integer")
  refuse_limits(options)
  prepared <- prepare_plans(forecasts, K, NULL, options)
  problems <- prepared$problems
  budgets <- prepared$budgets
  check_plan_size(problems, budgets)
  require_one_level(core_terms(problems, live_targets(problems), options, Inf), "A level")
  solved <- solve_plans(problems, options, budgets, with_expected = FALSE)
  with_cells(problems, budgets, solved$cells)
}

#' @rdname budget_to_level
#' @export
level_to_budget <- function(forecasts, level, ...) {
  options <- allocation_options(list(...), without = c("integer", "method", "min_level"))
  refuse_limits(options)
  levels <- check_budgets(check_numbers(level, "level", 0, 1), "level")
  problems <- prepare_problems(forecasts, NULL, options)
  check_plan_size(problems, levels)
  live <- live_targets(problems)
  study <- core_study(problems, live, options, Inf)
  terms <- study$terms
  require_one_level(terms, "A level")
  found <- core_quantiles(study$table, sort(levels), threads = options$threads)
  problems <- add_findings(problems, live, found$findings)

  target <- rep.int(seq_along(live), found$count)
  of_target <- function(x) if (length(x) == 1L) x else x[target]
  cost <- of_target(terms$w) * pmin(
    pmax(found$value - of_target(terms$stock), of_target(terms$lower)), of_target(terms$upper)
  )
  cell <- (problems$targets$problem[live][target] - 1L) * length(levels) +
    sequence(found$count)
  budgets <- sum_by(cost, cell, length(problems$reason) * length(levels))
  cells <- cell_results(list(K = budgets), problems, levels, options)
  warn_cells(cells$reason, problems, "planned")
  with_cells(problems, levels, cells, "level")
}

refuse_limits <- function(options) {
  if (!is.null(options$limits)) {
    stop_allocast(
      "argument", "A level needs all targets at one level, which `limits` can prevent.",
      "Leave out `limits`, or see `limit_prices()`."
    )
  }
}
