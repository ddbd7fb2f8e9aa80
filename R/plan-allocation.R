#' Allocate a budget from forecasts
#'
#' @description
#' Finds, for each model and task, the plan that minimises expected loss while spending at most
#' `K`. By default the loss is unmet need, and every place gets its quantile at one shared level.
#'
#' @section The problem:
#' One *problem* is one model and one combination of the task columns outside `across`. Its
#' *places*, the values of `across`, share the budget. A column that only labels the places,
#' such as `location_name` or `population`, never splits a problem. [as_problems()] shows how
#' your tables are read.
#'
#' Giving `x` to a place that needs `y` uses `w * x` of the budget and loses
#'
#' `kappa * ((1 - alpha) * max(g(x) - g(y), 0) + alpha * max(g(y) - g(x), 0))`.
#'
#' `vignette("method")` gives the search and the rules for budgets that no single level spends.
#'
#' @section Stock and limits on groups:
#' With `stock`, the loss is on stock plus allocation. `K`, `lower`, `upper` and `limits` count the
#' allocation alone, and stock is never moved from one place to another.
#'
#' Each row of `limits` bounds a group's sum of `w * allocation`. Any two groups must be separate or
#' nested, as states are within regions. Limits that contradict each other, or floors that cost more
#' than `K`, are an error.
#'
#' A task may lack some of a group's places. They are sent nothing, so the group's whole floor and
#' cap apply to the others; a group with no place in a task is ignored there. A place that the
#' forecasts, the observations and the hub's table of places all lack is an error.
#'
#' `limits` cannot be combined with `min_level` or `method = "quantiles"`. If `g` is not a line and
#' `alpha` is below 1, a group's floor that forces a costly surplus gives a `reason`.
#'
#' @section Even plans:
#' With a budget far below need, every unit is used wherever it goes. Far above need, none of the
#' last units is. Many plans are then almost equally good, and the exact one follows the forecasts'
#' far tails: it may give some places nothing. A warning says so, unless you give `tolerance`.
#'
#' The *even* plan brings every place, with its stock, to the same multiple of its expected need, as
#' far as the limits allow. With a `tolerance`, the plan is the best one that keeps every place
#' within some factor of the even plan. That factor is the smallest that adds at most
#' `tolerance * K` to the expected loss. So `tolerance = 0.001` gives up at most one patient for
#' each thousand units. Where `w` is above `kappa`, as with prices in money, `K` is first turned
#' into the units that it buys, times their `kappa`.
#'
#' @section Whole packs:
#' With `pack`, or with `integer = TRUE` and unequal costs, the plan comes from a search that proves
#' it best on a short order, and often on a long one. `gap` says how much may be left to gain.
#' `lower` and `upper` are rounded inwards to whole packs. Budget that buys no further pack is left.
#'
#' @section Problems that cannot be solved:
#' A problem with a missing place, a faulty forecast or a missing observation keeps its rows, with
#' `NA` results and a `reason`. The others are solved, and one warning sums up.
#' [allocast-troubleshooting] says what to do about each reason, and [check_forecasts()] lists every
#' fault at once.
#'
#' @inheritParams as_problems
#' @param K One or more budgets; or a table of some task columns and `K`; or a rule such as
#'   [budget_recent()].
#' @param observed Observations, which a plan does not need. They can show which places are totals,
#'   and a rule in `K` takes its counts from them.
#' @param w,kappa,alpha Each place's cost per unit, scale of loss, and the share of that loss that
#'   falls on shortage. Each is one number, a vector named by place, a table, or the name of a
#'   column; see [allocast-places]. If `across` has several columns, the names may be the values of
#'   one, such as the item.
#' @param O,U The losses per unit of surplus and of shortage, in place of `kappa = O + U` and
#'   `alpha = U / (O + U)`. Given as `w` is.
#' @param g,dg An increasing function through which amounts enter the loss, and its derivative.
#'   Either one is enough. Each is an R function, or text with only arithmetic and mathematical
#'   functions of `x`. Each further unit must be worth no more to a place than the one before: that
#'   is, `dg(x) * (alpha - F(x))` must not rise, where `F` is the forecast's cdf. This is checked at
#'   about 500 amounts and along the search, and a problem that fails gets a `reason`.
#' @param lower,upper Each place's guaranteed floor and its capacity, given as `w` is. Places
#'   that a vector or a table leaves out have no limit.
#' @param stock What each place already holds, given as `lower` is.
#' @param limits Floors and caps on groups of places: a table with a row per group. It has the list
#'   column `members`, each given as `include` is; `lower`, `upper` or both; and optionally a name,
#'   `group`. [limits_by()] and [limits_over_time()] make such tables.
#' @param min_fill The share of its expected need, from 0 to 1, that each place's stock and
#'   allocation must be expected to meet. Given as `lower` is. If `K` is too small, `reason` gives
#'   the budget that would do; if a cap is in the way, it names the place or group.
#' @param tolerance The expected loss, as a share of `K`, that may be given up so that places get
#'   more nearly equal shares of their expected need. By default, and with 0, the plan is exact.
#' @param integer If `TRUE`, the best plan in whole units.
#' @param pack The units in a pack, given as `w` is: each place gets whole packs. `w` is still the
#'   cost of one unit. Places that a named vector leaves out get single units.
#' @param tail_dist The family that extends quantiles beyond the outermost: `"norm"`, `"lnorm"` or
#'   `"cauchy"`.
#' @param min_level If the quantiles at this level already cost more than `K`, they are scaled down
#'   in proportion. 0 gives the exact plan; `2^-14` gives alloscore's published figures. Where
#'   places' levels differ, it applies to the highest.
#' @param method `"exact"`, or `"quantiles"` to interpolate, linearly in `K`, between the two
#'   submitted levels whose totals bracket it. That assumes no distribution, and gives `NA` outside
#'   the submitted range.
#' @param sort_quantiles If `TRUE`, quantiles that cross are sorted instead of refused.
#' @param threads The most threads to use. Results are identical for any number.
#' @return A tibble with a row per problem, budget and place: `model_id`, the task columns, `K`,
#'   the `across` columns, and
#' * `allocation`;
#' * `expected_unmet`, the place's expected unmet need under the plan. It is infinite with Cauchy
#'   tails, and `NA` with `method = "quantiles"`;
#' * `expected_fill`, if `min_fill` is given, even as 0: the share of the place's expected need
#'   that is met. It is 1 where no need is expected, and `NA` with Cauchy tails;
#' * `lambda`, the fall in expected loss from one more unit of budget;
#' * `level`, the level that all places share, or `NA` if theirs differ or `tolerance` has moved
#'   them. Places and groups that are held at a limit do not count. With `stock`, each place has
#'   its own, `1 - risk`. For the chance of running short, read `risk`;
#' * `extrapolated`, `TRUE` if the plan lies outside the submitted quantiles, so that it rests on
#'   the assumed tails; for samples, pmfs and points, if it lies outside their range;
#' * `output_type`, the type used, and `reason`;
#' * `stock`;
#' * `expected_need`, and `need_low` and `need_high`, between which need lies with a chance of 90%;
#' * `risk`, the chance that the place's need exceeds its stock and allocation;
#' * `gap`, with `tolerance` or packs: at most how far the whole plan's expected loss lies above the
#'   least possible. It is 0 for a plan that is proven best.
#'
#' `location_name` is added if the forecasts, the observations or the hub have it. The forecast's
#' date and any column that an option names are kept too. If one of those has the name of a column
#' from `stock` on, the plan's own starts with `plan_`. A plan prints its places and units first.
#' @seealso [score_allocation()], [plan_budget()], [plan_proportional()], [limit_prices()],
#'   `vignette("planning")`
#' @examples
#' week <- subset(
#'   example_forecasts,
#'   model_id == "sim-calibrated" & reference_date == "2025-01-04" & horizon == 1
#' )
#' plan_allocation(week, K = 3000)
#'
#' # Whole units, at least 150 for each state, and at most 900 for California
#' plan_allocation(week, K = 3000, integer = TRUE, lower = 150, upper = c("06" = 900))$allocation
#'
#' # A budget far below need, shared evenly, in boxes of 10
#' plan_allocation(week, K = 600, tolerance = 0.001, pack = 10)
#' @export
plan_allocation <- function(forecasts, K, ..., observed = NULL, across = "location", include = NULL,
                            by = NULL, labels = NULL, exposure = NULL, weekly = NULL, w = 1,
                            kappa = 1, alpha = 1, O = NULL, U = NULL, g = "x", dg = NULL,
                            lower = 0, upper = Inf, stock = 0, limits = NULL, min_fill = NULL,
                            tolerance = NULL, integer = FALSE, pack = NULL, tail_dist = "norm",
                            min_level = 0, method = "exact", output_type = NULL,
                            sort_quantiles = FALSE, hub = NULL, strict = FALSE,
                            threads = getOption("allocast.threads", 2L)) {
  check_given()
  check_no_dots(...)
  options <- allocation_options(mget(c(names(option_defaults), plan_only_options)), evened = TRUE)
  prepared <- prepare_plans(forecasts, K, observed, options)
  problems <- prepared$problems
  budgets <- prepared$budgets
  check_plan_size(problems, budgets)
  warn_of_unused_terms(list(forecasts = problems$runs$keys), names(match.call()), options)
  solved <- solve_plans(problems, options, budgets, with_expected = TRUE, advise = TRUE)
  size <- diff(solved$terms$first_target)
  explained <- explanation(solved, solved$terms, NROW(budgets), !is.null(min_fill))
  amounts <- c(solved["allocation"], explained)
  plan_rows(solved$problems, budgets, size, with_gap(amounts, solved), options, solved$cells)
}

plan_columns <- c(
  "allocation", "expected_unmet", "expected_fill", "lambda", "level", "extrapolated",
  "output_type", "reason"
)

# With `advise`, it warns where a `tolerance` that was not given would matter.
solve_plans <- function(problems, options, budgets, with_expected, advise = FALSE) {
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
  if (advise && is.null(options$tolerance) && options$min_level == 0) {
    study$advised_tolerance <- default_tolerance
  }
  found <- core_plan(study, solved_at, with_expected)
  problems <- add_findings(filled$problems, live, found$findings)
  cells <- cell_results(found[c("lambda", "level", "extrapolated")], problems, budgets, options)
  if (!is.null(options$min_fill)) cells <- without_short_budgets(cells, budgets, least)
  warn_cells(cells$reason, problems, "planned")
  warn_of_lopsided(found$lopsided, problems, NROW(budgets))
  if (is.null(study$terms$pack) && study$tolerance == 0) found$gap <- NULL
  c(
    list(problems = problems, cells = cells, terms = study$terms),
    found[setdiff(names(found), c(names(cells), "findings"))]
  )
}

with_gap <- function(amounts, solved) {
  size <- diff(solved$terms$first_target)
  if (!is.null(solved$gap)) {
    amounts$gap <- rep.int(solved$gap, rep(size, each = length(solved$gap) / length(size)))
  }
  amounts
}

warn_of_lopsided <- function(lopsided, problems, n_budgets) {
  problem <- unique((which(lopsided) - 1L) %/% n_budgets + 1L)
  decide(
    "members", "default",
    c(
      "The exact plan for ",
      paste(
        " gives some places under half or over twice their share. The budget is so far from the",
        "expected need that an even plan would do almost as well."
      )
    ),
    unique(problems$keys$model_id[problem[is.na(problems$reason[problem])]]), "warning",
    paste0(
      "Give `tolerance = ", default_tolerance, "` for an even plan, or `tolerance = 0` for this."
    ),
    "lopsided"
  )
}
