#' allocast: allocate a scarce resource from forecasts, and score forecasts by it
#'
#' @description
#' Given forecasts of need in many places and `K` units of a resource, [plan_allocation()] says
#' where the units should go, and [score_allocation()] says whose forecasts would have left the
#' least need unmet. For a whole forecast hub, start with [evaluate_models()] for a ranking and
#' [blend_plans()] for next week's plan. With stock that carries over from week to week, use
#' [plan_shipments()] and [replay_season()]. With only stock reports, start with
#' [read_stock_reports()].
#'
#' [allocast-glossary] explains every term and result column, and [allocast-troubleshooting] what to
#' do about a missing result.
#'
#' @section Five ideas:
#' * A **hub**, or tables, hold forecasts and counts: [open_hub()], [read_forecasts()],
#'   [read_observed()], [read_stock_reports()], [as_forecasts()], [as_observed()], [as_problems()],
#'   [last_decisions()], [check_forecasts()], [sum_horizons()], [omicron_data()].
#' * An **outlook** says what need to expect, corrected by past errors: [outlook()].
#' * **Logistics** say what can be sent: [logistics()], [months_of_stock()], [budget_recent()],
#'   [limits_by()], [threshold_decision()]. [allocast-places] gives the forms of an input by place.
#' * A **plan** says what to do: [plan_allocation()], [blend_plans()], [plan_shipments()],
#'   [write_shipments()], [plan_action()], [plan_budget()], [size_supply()], [plan_proportional()],
#'   [limit_prices()], [budget_to_level()], [plot_plan()].
#' * An **evaluation** says what would have worked: [evaluate_models()], [explain_gap()],
#'   [replay_season()], [compare_models()], [rank_models()], [score_hub()], [score_allocation()],
#'   [score_action()], [score_plan()], [score_integrated()], [score_quantile()], [score_wis()],
#'   [score_crps()], [plot_score_by_budget()], [plot_loss_surface()]. To publish one:
#'   [report_hub()], [run_command()], [write_workflow()], [write_predevals()].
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
