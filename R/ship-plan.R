#' Plan this period's shipments
#'
#' @description
#' Says what to send from the store, and what to move between places, given the forecasts and where
#' the units are now. It draws many futures from the forecasts, and weighs a unit's use at a place
#' against its worth later, in the store or elsewhere. There is nothing to tune.
#' [allocast-policy] says how it decides.
#' `vignette("shipments")` goes through a season, and [replay_season()] shows how the same policy
#' would have done.
#'
#' `write_shipments()` writes the list as a CSV file, with the places' names.
#'
#' `next_logistics()` carries the state over: it sends the plan's shipments, serves the period's
#' need, and gives the logistics from which the next period starts. If other amounts were sent,
#' change `plan$shipments` first.
#'
#' @param forecasts A table of forecasts, a hub's path or an [open_hub()] object.
#' @param logistics The result of [logistics()]. Its first period is `date`.
#' @param observed The counts so far, as in [evaluate_models()]. By default the hub's own. They show
#'   how far the model's earlier forecasts were off.
#' @param ... Options of [plan_allocation()] and [read_forecasts()], by name: `across`, `labels`,
#'   `weekly`, `output_type`, `tail_dist`, `sort_quantiles`, `hub`, `strict`, `threads`, `columns`,
#'   `decimal_mark` and `date_order`; and `compound_taskid_set`, as in [sum_horizons()].
#' @param model Whose forecasts to use. By default the hub's own ensemble, or the only model.
#'   `"recent counts"` plans from the latest counts alone.
#' @param date The period to plan, by its target date. By default the first that the latest round
#'   can serve. Later rounds and counts are not used.
#' @param targets What is needed, if the forecasts have several targets. If they are split into
#'   groups too, add one by its column: `c("inc hosp", age_group = "65+")`.
#' @param include The places to supply, by code or by the hub's names for them. By default all,
#'   less totals such as a whole country.
#' @param exposure What forecasts and counts are multiplied by to give the units needed: 0.05 if
#'   one admission in twenty needs a ventilator. One number, a vector named by place, or a column's
#'   name. For a rate it must also turn that into a count, as in [plan_allocation()].
#' @param shares The places' populations, as in [evaluate_models()]. By default the hub's.
#' @param integer Whether to send whole units.
#' @param pack The store sends multiples of this: one whole number, or a vector named by place.
#'   Transfers are then in whole units.
#' @param tolerance The expected unmet need that may be given up, for each unit sent, to share more
#'   evenly among places where a unit would do almost the same good. By default 0.01.
#' @param correlation From 0 to 1: how far a forecast that is too low in one period is also too low
#'   in the next. By default it is learned from earlier rounds. A model's own joint samples need
#'   none.
#' @return An `allocast_shipments`: a list of two tibbles. Print it for the warehouse's list, or
#'   `plot()` it for each place's forecast against its units.
#' * `shipments`, a row per route used: `from` (`NA` for the store), `to`, `units`, `date` and
#'   `arrives`.
#' * `places`, a row per place: its code and name; free `stock`; the units `arriving` from earlier
#'   shipments; and the `units` sent to it now, less those sent away. For the period of arrival it
#'   has `expected_need`, with a 90% interval from `need_low` to `need_high`; `expected_unmet`; and
#'   `risk`, the chance of running short. `expected_unmet_without` and `risk_without` are those if
#'   nothing were sent now.
#'
#' `write_shipments()` returns `path`, invisibly, and `next_logistics()` an `allocast_logistics`.
#' @examples
#' hub <- system.file("extdata", "example-hub", package = "allocast")
#' ventilators <- logistics(supply = 300, stay = 2, transfer_cost = 0.1)
#' plan <- plan_shipments(
#'   hub, ventilators,
#'   model = "sim-calibrated", date = "2024-12-21", exposure = 0.05, integer = TRUE
#' )
#' plan
#' write_shipments(plan, tempfile(fileext = ".csv"))
#'
#' # A week later, when each place has had ten patients
#' next_logistics(plan, need = 10)
#' @export
plan_shipments <- function(forecasts = NULL, logistics, observed = NULL, ..., model = NULL,
                           date = NULL, targets = NULL, include = NULL, exposure = NULL,
                           shares = NULL, integer = FALSE, pack = NULL, tolerance = NULL,
                           correlation = NULL) {
  logistics <- check_logistics(logistics)
  if (!is.null(model)) check_string(model, "model")
  from <- check_day(date, "date")
  to <- check_day(date, "date", "last")
  forecaster <- if (!identical(model, own_policies[["recent"]])) model
  choices <- check_ship_choices(
    list(...), mget(ship_arguments),
    models = forecaster, only_ensemble = is.null(forecaster), from = from, to = to, latest = TRUE
  )
  basis <- planning_basis(forecasts, observed, choices$given)
  model <- model %||% default_model(basis)
  frame <- new_frame(basis, plan_date(basis, from, to))
  system <- settle_logistics(logistics, frame, 1L, choices$whole_units)
  check_replay_size(system, 1L, 1L)
  outlook <- ship_outlook(basis, model, frame$first, system, settle_settings(choices, frame))
  warn_of_weak_plan(model, outlook$stand_ins, system)
  new_shipments(core_plan_shipments(list(system), list(outlook))[[1L]], system, frame, list(
    logistics = logistics, model = model, quantity = basis$quantity,
    round = max(basis$rounds[period_of(basis$rounds, frame) <= 1]), stand_ins = outlook$stand_ins
  ))
}

warn_of_weak_plan <- function(model, stand_ins, system) {
  absent <- vec_slice(stand_ins, stand_ins$code %in% without_forecast)
  if (vec_size(absent) > 0L) {
    warn_allocast(
      "stand_in", paste0(model, " does not forecast all that is planned."),
      describe_stand_ins(absent)
    )
  }
  if (system$supply[1L] == Inf && any(system$holding_cost == 0)) {
    inform_allocast(
      "With an endless store and no `holding_cost`, nothing speaks against sending far too much."
    )
  }
}

# The codes of stand-ins for a place that the model did not forecast at all.
without_forecast <- c("recent_counts", "nothing")

# `date` and `to` are the first and last day that the user's `date` covers.
plan_date <- function(basis, date, to) {
  calendar <- basis$calendar
  period <- period_date(date %||% max(basis$rounds), calendar)
  if (!is.null(date) && !in_months(calendar) && period > to) {
    stop_allocast(
      "argument", paste0("`date` is ", date, ", which is not the date of a period."),
      paste0("The nearest periods are ", shift_dates(period, -1, calendar), " and ", period, ".")
    )
  }
  if (period_end(period, calendar) < min(basis$rounds)) {
    stop_allocast(
      "argument", paste0("`date` is ", date, ", before the first round, ", min(basis$rounds), ".")
    )
  }
  period
}

#' @rdname plan_shipments
#' @param plan The result of `plan_shipments()`.
#' @param need The units that each place needed in the plan's period, after any `exposure`: a vector
#'   named by place, a table of place and `need`, or one number for all.
#' @export
next_logistics <- function(plan, need) {
  about <- attr(check_shipments(plan), "about")
  frame <- about$frame
  need <- by_place(check_by_place(need, "need", most_units), "need", frame, most = most_units)
  system <- settle_logistics(about$logistics, frame, 1L)
  name <- "plan$shipments"
  rule <- rule_of_orders(settle_orders(plan$shipments, name, frame), name, 1L)
  later <- NULL
  watched <- list(row = rule$row, orders = function(state) {
    if (state$period == 1L) {
      return(rule$orders(state))
    }
    later <<- state
    no_orders
  })
  play_rule(watched, system, cbind(need, 0), frame)
  logistics_of_state(later, about$logistics, system, frame)
}
