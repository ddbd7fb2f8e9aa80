#' allocast: allocate a scarce resource from forecasts, and score forecasts by it
#'
#' @description
#' Given forecasts of need in many places and `K` units of a resource, [plan_allocation()] says
#' where the units should go, and [score_allocation()] says whose forecasts would have left the
#' least need unmet. For a whole forecast hub, start with [evaluate_models()] for a ranking and
#' [blend_plans()] for next week's plan. With stock that carries over from week to week, use
#' [plan_shipments()] and [replay_season()].
#'
#' [allocast-glossary] explains every term and result column, and [allocast-troubleshooting] what to
#' do about a missing result.
#'
#' @section Main interface:
#' * Whole hubs: [open_hub()], [evaluate_models()], [explain_gap()], [blend_plans()], [score_hub()].
#' * Publish: [report_hub()], [run_command()], [write_workflow()], [write_predevals()].
#' * Ship: [logistics()], [plan_shipments()], [replay_season()].
#' * Act and buy: [threshold_decision()], [plan_action()], [score_action()], [size_supply()].
#' * Read: [read_forecasts()], [read_observed()], [as_forecasts()], [as_observed()],
#'   [as_problems()], [last_decisions()], [check_forecasts()], [omicron_data()].
#' * Plan: [plan_allocation()], [plan_proportional()], [plan_budget()], [budget_to_level()].
#' * Budgets and limits: [budget_recent()], [limits_by()], [limit_prices()], [sum_horizons()].
#' * Score: [score_allocation()], [score_plan()], [score_integrated()], [score_quantile()],
#'   [score_wis()], [score_crps()].
#' * Compare: [rank_models()], [compare_models()], and the plots under [plot_score_by_budget()],
#'   [plot_plan()] and [plot_loss_surface()].
#'
#' The functions of alloscore, alloscore2 and distfromq are listed apart, in [allocast-compat].
#'
#' @section Options:
#' * `allocast.threads`: the default for `threads`; 2 if unset.
#' * `allocast.max_rows`: the most rows that a result may have; 100 million if unset.
#'
#' @section Limits:
#' A call takes up to 10 million budgets, and up to 100 billion places times budgets. Larger
#' requests, and those beyond `allocast.max_rows`, are refused before any solving. A whole hub is
#' judged by its first rounds, and stops partway if later ones are larger and pass that limit.
#' Amounts, budgets and costs go up to `1e100`.
#'
#' @section Conditions:
#' Errors have class `allocast_error`, and one of `allocast_error_argument`, `_column`, `_value`,
#' `_observed`, `_file`, `_size`, `_function`, `_package`, `_worker`, `_strict` or `_core`. Warnings
#' have class `allocast_warning`, and messages `allocast_message`.
#'
#' @useDynLib allocast, .registration = TRUE
#' @importFrom Rcpp sourceCpp
#' @importFrom rlang %||% .data
#' @importFrom tibble tibble
#' @importFrom vctrs vec_size vec_slice
"_PACKAGE"

#' A small simulated hub
#'
#' Simulated, not real, forecasts of weekly hospital admissions during one epidemic wave: four
#' models, six US states, eight rounds and two horizons. The same data lie as a hubverse folder
#' in `system.file("extdata", "example-hub", package = "allocast")`.
#'
#' The models have known flaws. `sim-calibrated` has none. `sim-overconfident` has intervals that
#' are too narrow, `sim-biased` overstates need in the two largest states, and `sim-baseline`
#' repeats the last count.
#'
#' @format `example_forecasts` and `example_observed` are tibbles as [as_forecasts()] and
#'   [as_observed()] return them. `example_locations` has `location`, `location_name` and a round
#'   figure for `population`.
#' @examples
#' example_forecasts
#' example_observed
#' @name example_hub
"example_forecasts"

#' @rdname example_hub
#' @format NULL
"example_observed"

#' @rdname example_hub
#' @format NULL
"example_locations"
