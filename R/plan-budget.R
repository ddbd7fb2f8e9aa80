#' The smallest budget that meets a goal
#'
#' @description
#' The inverse of [plan_allocation()]. With `goal`, it finds the smallest `K` whose plan has a total
#' `expected_unmet` of at most that much. With `chance`, it finds the smallest `K` whose plan gives
#' that chance that **no place** runs short. `K` is never less than the cost of the floors in
#' `lower`, `limits` and `min_fill`.
#'
#' It looks only as far ahead as the forecasts do, and says how far that is. For how much to buy for
#' a whole season, use [size_supply()].
#'
#' A 90% chance for all takes more than a 90% chance for each, which [level_to_budget()] gives. How
#' much more depends on whether the places' needs run high together.
#'
#' @section How places move together:
#' With `correlation`, any two places' forecast errors have that correlation, on the normal scale (a
#' Gaussian copula). 0 makes places independent, which takes the most units, and 1 gives the budget
#' of [level_to_budget()]. If in doubt, 0 is the safe side.
#'
#' Without it, the forecasts must be samples in which a draw covers all places, and the chance is
#' the share of draws in which no place runs short. `compound_taskid_set`, or the hub's setting of
#' that name, must say so by leaving out the places. Few draws among many places make the budget too
#' small, since the plan is fitted to them, and a warning then says so.
#'
#' @inheritParams plan_allocation
#' @param goal One or more amounts of expected unmet need.
#' @param chance In place of `goal`: one or more chances, from 0 to 1, that no place runs short.
#' @param correlation For `chance`: one number from 0 to 1.
#' @param compound_taskid_set For `chance`: the columns that stay fixed within one draw, such as
#'   `"reference_date"`, or `character()` for none.
#' @param ...,g Options of [plan_allocation()], except `method`.
#' @return A tibble with a row per problem and goal: `model_id`, the task columns, `goal`, `K`,
#'   `expected_unmet` at that budget, `output_type` and `reason`. With `chance`, it has `chance` and
#'   `chance_reached` in place of `goal` and `expected_unmet`. A goal that no budget reaches has `K`
#'   missing and a `reason`.
#' @examples
#' week <- subset(example_forecasts, reference_date == "2025-01-04" & horizon == 1)
#' plan_budget(week, goal = c(10, 100))[c("model_id", "goal", "K")]
#' plan_budget(week, chance = 0.9, correlation = 0.3)[c("model_id", "chance", "K")]
#' @export
plan_budget <- function(forecasts, goal, ..., g = "x", chance = NULL, correlation = NULL,
                        compound_taskid_set = NULL) {
  # Among the dots, R would take `g` for short for `goal`.
  given <- c(list(...), if (!missing(g)) list(g = g))
  options <- allocation_options(given, without = "method", for_plans = TRUE)
  refuse_if(
    missing(goal) == is.null(chance),
    "Give either `goal`, an expected unmet need, or `chance`, that no place runs short."
  )
  if (!is.null(chance)) {
    return(budgets_for_chances(forecasts, chance, correlation, compound_taskid_set, options))
  }
  refuse_if(
    !is.null(correlation %||% compound_taskid_set),
    "`correlation` and `compound_taskid_set` go with `chance`. Expected unmet need ignores them."
  )
  goals <- check_budgets(goal, "goal")
  problems <- prepare_problems(forecasts, NULL, options)
  found <- search_budgets(problems, goals, options, core_budgets_for_goals)
  least <- found$cells$expected_unmet
  budget_table(found, goals, "goal", paste(
    "no budget reaches this goal: expected unmet need stays", ifelse(least == 0, "above", "at"),
    signif(least, 6L)
  ))
}

budgets_for_chances <- function(forecasts, chance, correlation, fixed, options) {
  chances <- check_budgets(check_numbers(chance, "chance", 0, 1), "chance")
  if (is.null(correlation)) {
    problems <- joint_problems(forecasts, fixed, options)
    warn_of_few_draws(problems, max(chances))
  } else {
    refuse_if(!is.null(fixed), "Give only one of `correlation` and `compound_taskid_set`.")
    correlation <- check_numbers(correlation, "correlation", 0, 1, one = TRUE)
    problems <- prepare_problems(forecasts, NULL, options)
  }
  found <- search_budgets(problems, chances, options, core_budgets_for_chances, correlation)
  most <- found$cells$chance_reached
  budget_table(found, chances, "chance", paste(
    "no budget reaches this chance: it stays", ifelse(most == 1, "under", "at"), signif(most, 6L)
  ))
}

search_budgets <- function(problems, goals, options, search, ...) {
  check_cells(problems, goals)
  live <- live_targets(problems)
  filled <- with_min_fill(core_study(problems, live, options, Inf), problems, live, options)
  found <- search(filled$study, sort(goals), ...)
  problems <- add_findings(filled$problems, live, found$findings)
  found$findings <- NULL
  list(problems = problems, cells = cell_results(found, problems, goals, options))
}

# `why_never` has words for each cell, should no budget reach its goal.
budget_table <- function(found, goals, name, why_never) {
  cells <- found$cells
  never <- which(is.infinite(cells$K))
  cells$reason[never] <- why_never[never]
  cells[never, 1:2] <- NA_real_
  warn_cells(cells$reason, found$problems, "planned")
  say_how_far_ahead(found$problems$runs$keys, found$problems$runs$hub)
  with_cells(found$problems, goals, cells, name)
}

# A budget for a few weeks is easily taken for a season's, whose peak may need many times as much.
say_how_far_ahead <- function(keys, hub) {
  last <- keys[["last_date"]] %||% keys[[date_column(names(keys), hub) %||% "target_end_date"]]
  horizon <- keys[["horizon"]]
  reach <- if (inherits(last, "Date") && !all(is.na(last))) {
    round <- tryCatch(round_days(keys, hub), allocast_error = function(error) NA)
    last <- period_end(last, steps_of(settle("step", length(last), keys = keys, hub = hub)$value))
    weeks <- ceiling(max(as.double(last) - round, 0, na.rm = TRUE) / 7)
    paste0(max(last, na.rm = TRUE), if (weeks > 0) paste0(", ", count_of(weeks, "week"), " ahead"))
  } else if (is.numeric(horizon) && !all(is.na(horizon))) {
    paste("horizon", max(horizon, na.rm = TRUE))
  }
  decide(
    "time", "data", c("Budgets look no further than ", ". For a season, use `size_supply()`."),
    reach, "message"
  )
}

#' Map between a budget and a forecast's level
#'
#' `level_to_budget()` says how many units it takes to give each place, taken alone, a 90% chance
#' of having enough: the sum of their quantiles at level 0.9. The chance that *all* have enough is
#' far lower; for that, use `chance` in [plan_budget()]. `budget_to_level()` says what level a given
#' budget buys. `vignette("method")` shows how this links [score_integrated()] to [score_crps()].
#'
#' @inheritParams plan_allocation
#' @param level One or more levels, from 0 to 1.
#' @param ... Options of [plan_allocation()] under which all places share one level.
#'   That rules out `limits`. With `stock`, a level costs what tops each place up to its quantile.
#' @return A tibble with a row per problem and budget, or per problem and level: `model_id`, the
#'   task columns, `K`, `level`, `output_type` and `reason`. `budget_to_level()` also gives `lambda`
#'   and `extrapolated`.
#' @examples
#' week <- subset(example_forecasts, reference_date == "2025-01-04" & horizon == 1)
#' budget_to_level(week, K = 3000)[c("model_id", "K", "level")]
#' level_to_budget(week, level = 0.9)[c("model_id", "level", "K")]
#' @export
budget_to_level <- function(forecasts, K, ...) {
  check_given()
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
  check_given()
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
      "argument", "A level needs all places at one level, which `limits` can prevent.",
      "Leave out `limits`, or see `limit_prices()`."
    )
  }
}
