#' Allocate a budget from forecasts
#'
#' @description
#' Finds, for each model and task, the plan that minimises expected loss while spending at most
#' `K`. By default the loss is unmet need, and every target gets its quantile at one shared level.
#'
#' @section The problem:
#' One *problem* is one model and one combination of the task columns outside `across`. Its
#' *targets*, the members of `across`, share the budget. A column that only labels the members,
#' such as `location_name` or `population`, never splits a problem. [as_problems()] shows how
#' your tables are read.
#'
#' Giving `x` to a target that needs `y` uses `w * x` of the budget and loses
#'
#' `kappa * ((1 - alpha) * max(g(x) - g(y), 0) + alpha * max(g(y) - g(x), 0))`.
#'
#' `vignette("method")` gives the search and the rules for budgets that no single level spends.
#'
#' @section Stock and limits on groups:
#' With `stock`, the loss is on stock plus allocation. `K`, `lower`, `upper` and `limits` count the
#' allocation alone, and stock is never moved from one target to another.
#'
#' Each row of `limits` bounds a group's sum of `w * allocation`. Any two groups must be separate or
#' nested, as states are within regions. Limits that contradict each other, or floors that cost more
#' than `K`, are an error.
#'
#' A task may lack some of a group's members. They are sent nothing, so the group's whole floor and
#' cap apply to the others; a group with no member in a task is ignored there. A member that the
#' forecasts, the observations and the hub's table of places all lack is an error.
#'
#' `limits` cannot be combined with `min_level` or `method = "quantiles"`. If `g` is not a line and
#' `alpha` is below 1, a group's floor that forces a costly surplus gives a `reason`.
#'
#' @section Problems that cannot be solved:
#' A problem with a missing target, a faulty forecast or a missing observation keeps its rows, with
#' `NA` results and a `reason`. The others are solved, and one warning sums up.
#' [allocast-troubleshooting] says what to do about each reason, and [check_forecasts()] lists every
#' fault at once.
#'
#' @inheritParams as_problems
#' @param K One or more budgets; or a table of some task columns and `K`; or a rule such as
#'   [budget_recent()].
#' @param observed Observations, which a plan does not need. They can show which places are totals,
#'   and a rule in `K` takes its counts from them.
#' @param w,kappa,alpha Each target's cost per unit, scale of loss, and the share of that loss that
#'   falls on shortage. Each is one number, a vector named by target, or the name of a column.
#' @param O,U The losses per unit of surplus and of shortage, in place of `kappa = O + U` and
#'   `alpha = U / (O + U)`. Given as `w` is.
#' @param g,dg An increasing function through which amounts enter the loss, and its derivative.
#'   Either one is enough. Each is an R function, or text with only arithmetic and mathematical
#'   functions of `x`. Each further unit must be worth no more to a target than the one before: that
#'   is, `dg(x) * (alpha - F(x))` must not rise, where `F` is the forecast's cdf. This is checked at
#'   about 500 amounts and along the search, and a problem that fails gets a `reason`.
#' @param lower,upper Each target's guaranteed floor and its capacity, given as `w` is. Targets
#'   that a named vector leaves out have no limit.
#' @param stock What each target already holds, given as `lower` is.
#' @param limits Floors and caps on groups of targets: a table with a row per group. It has the list
#'   column `members`, each given as `include` is; `lower`, `upper` or both; and optionally a name,
#'   `group`. [limits_by()] and [limits_over_time()] make such tables.
#' @param min_fill The share of its expected need, from 0 to 1, that each target's stock and
#'   allocation must be expected to meet. Given as `lower` is. If `K` is too small, `reason` gives
#'   the budget that would do; if a cap is in the way, it names the target or group.
#' @param integer If `TRUE`, the best plan in whole units. It needs equal `w`.
#' @param tail_dist The family that extends quantiles beyond the outermost: `"norm"`, `"lnorm"` or
#'   `"cauchy"`.
#' @param min_level If the quantiles at this level already cost more than `K`, they are scaled down
#'   in proportion. 0 gives the exact plan; `2^-14` gives alloscore's published figures. Where
#'   targets' levels differ, it applies to the highest.
#' @param method `"exact"`, or `"quantiles"` to interpolate, linearly in `K`, between the two
#'   submitted levels whose totals bracket it. That assumes no distribution, and gives `NA` outside
#'   the submitted range.
#' @param sort_quantiles If `TRUE`, quantiles that cross are sorted instead of refused.
#' @param threads The most threads to use. Results are identical for any number.
#' @return A tibble with a row per problem, budget and target: `model_id`, the task columns, `K`,
#'   the `across` columns, and
#' * `allocation`;
#' * `expected_unmet`, the target's expected unmet need under the plan. It is infinite with Cauchy
#'   tails, and `NA` with `method = "quantiles"`;
#' * `expected_fill`, if `min_fill` is given, even as 0: the share of the target's expected need
#'   that is met. It is 1 where no need is expected, and `NA` with Cauchy tails;
#' * `lambda`, the fall in expected loss from one more unit of budget;
#' * `level`, the level that all targets share, or `NA` if theirs differ. Targets and groups that
#'   are held at a limit do not count;
#' * `extrapolated`, `TRUE` if the plan lies outside the submitted quantiles, so that it rests on
#'   the assumed tails; for samples, pmfs and points, if it lies outside their range;
#' * `output_type`, the type used, and `reason`.
#'
#' `location_name`, the target's date, and any column that an option names are kept too.
#' @seealso [score_allocation()], [plan_budget()], [plan_proportional()], [limit_prices()],
#'   `vignette("planning")`
#' @examples
#' week <- subset(
#'   example_forecasts,
#'   model_id == "sim-calibrated" & reference_date == "2025-01-04" & horizon == 1
#' )
#' plan_allocation(week, K = 3000)[c("location", "allocation", "expected_unmet", "lambda")]
#'
#' # Whole units, at least 150 for each state, and at most 900 for California
#' plan_allocation(week, K = 3000, integer = TRUE, lower = 150, upper = c("06" = 900))$allocation
#' @export
plan_allocation <- function(forecasts, K, ..., observed = NULL, across = "location", include = NULL,
                            by = NULL, labels = NULL, exposure = NULL, weekly = NULL, w = 1,
                            kappa = 1, alpha = 1, O = NULL, U = NULL, g = "x", dg = NULL,
                            lower = 0, upper = Inf, stock = 0, limits = NULL, min_fill = NULL,
                            integer = FALSE, tail_dist = "norm", min_level = 0,
                            method = "exact", output_type = NULL, sort_quantiles = FALSE,
                            hub = NULL, strict = FALSE,
                            threads = getOption("allocast.threads", 2L)) {
  check_no_dots(...)
  options <- allocation_options(mget(c(names(option_defaults), "min_fill")), for_plans = TRUE)
  prepared <- prepare_plans(forecasts, K, observed, options)
  problems <- prepared$problems
  budgets <- prepared$budgets
  check_plan_size(problems, budgets)
  solved <- solve_plans(problems, options, budgets, with_expected = TRUE)
  size <- diff(solved$terms$first_target)
  amounts <- solved[c("allocation", "expected_unmet")]
  if (!is.null(min_fill)) {
    amounts$expected_fill <- expected_fill(
      solved$expected_unmet, solved$mean, size, NROW(budgets)
    )
  }
  plan_rows(solved$problems, budgets, size, amounts, options, solved$cells)
}

plan_columns <- c(
  "allocation", "expected_unmet", "expected_fill", "lambda", "level", "extrapolated",
  "output_type", "reason"
)

solve_plans <- function(problems, options, budgets, with_expected) {
  live <- live_targets(problems)
  study <- core_study(problems, live, options, smallest_budgets(budgets))
  check_whole_budgets(budgets, study$terms, options)
  filled <- with_min_fill(study, problems, live, options)
  study <- filled$study
  solved_at <- sorted_budgets(budgets)
  if (!is.null(options$min_fill)) {
    # The core must be able to meet its floors, so a budget that cannot is raised, then blanked.
    least <- least_budgets(study$terms)
    solved_at <- matrix(pmax(solved_at, rep(least, each = NROW(budgets))), NROW(budgets))
  }
  found <- core_plan(study, solved_at, with_expected)
  problems <- add_findings(filled$problems, live, found$findings)
  cells <- cell_results(found[c("lambda", "level", "extrapolated")], problems, budgets, options)
  if (!is.null(options$min_fill)) cells <- without_short_budgets(cells, budgets, least)
  warn_cells(cells$reason, problems, "planned")
  c(
    list(problems = problems, cells = cells, terms = study$terms, mean = filled$mean),
    found[c("allocation", "expected_unmet", "group_price")]
  )
}
