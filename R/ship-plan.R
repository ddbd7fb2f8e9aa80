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
#' [write_shipments()] writes the list as a CSV file or a workbook.
#'
#' `next_logistics()` carries the state over: it sends the plan's shipments, serves the period's
#' need, and gives the logistics from which the next period starts. If other amounts were sent,
#' change `plan$shipments` first.
#'
#' @section Stock reports:
#' Reports from [read_stock_reports()] may take the place of forecasts, or be `observed`. Alone,
#' they give an outlook from the counts, and the period planned is the one after the last report.
#'
#' Unless [logistics()] gives `stock`, it is the `closing` of the period before the first. Where
#' that is missing, it is worked out from the rest of that report, or else from the last known stock
#' less the usual use since. The result says how often.
#'
#' @section Products:
#' Where the reports or forecasts have a column `product`, each product is planned apart, with its
#' own store. Any table given to [logistics()] may have that column, and so may `pack`, `lower`,
#' `upper`, `min_fill` and a table of `policies`. A table with just a product and a number gives
#' that number to all its places. Products go by code or by name.
#'
#' A product whose own data cannot be planned is left out with a warning, and listed in the print.
#' Products run on `threads` threads, or on the workers of a [future::plan()], with the same result.
#' A product may have up to a million places.
#'
#' @param forecasts An [outlook()], or what to build one from: a table of forecasts, a hub's path,
#'   an [open_hub()] object, or stock reports. `NULL` goes by the counts in `observed` alone.
#' @param logistics The result of [logistics()]. Its first period is `date`.
#' @param observed The counts so far, as in [evaluate_models()]. By default the hub's own. They show
#'   how far the model's earlier forecasts were off.
#' @param ... Options of [plan_allocation()] and [read_forecasts()], by name: `across`, `labels`,
#'   `weekly`, `output_type`, `tail_dist`, `sort_quantiles`, `hub`, `strict`, `threads`, `columns`,
#'   `decimal_mark` and `date_order`; and `compound_taskid_set`, as in [sum_horizons()].
#' @param model Whose forecasts to use. By default the hub's own ensemble, or the only model.
#'   `"blend"` pools all models, and `"recent counts"` plans from the counts alone.
#' @param date The period to plan, by its target date or a code such as `"2025-01"`. By default the
#'   first that the latest round can serve. Later rounds and counts are not used.
#' @param targets What is needed, if the forecasts have several targets. If they are split into
#'   groups too, add one by its column: `c("inc hosp", age_group = "65+")`.
#' @param include The places to supply, by code or by name. By default all,
#'   less totals such as a whole country.
#' @param exposure What forecasts and counts are multiplied by to give the units needed: 0.05 if
#'   one admission in twenty needs a ventilator. It may go by place; see [allocast-places]. For a
#'   rate it must also turn that into a count, as in [plan_allocation()].
#' @param shares The places' populations, as in [evaluate_models()]. By default the hub's.
#' @param integer Whether to send whole units.
#' @param pack The store sends multiples of this whole number, which may go by place.
#'   Transfers are then in whole units.
#' @param lower,upper The least that the store sends to each place, and the most that each is sent.
#'   Places that are not named have no limit.
#' @param min_fill The share of its expected need in the period of arrival, from 0 to 1, that each
#'   place must be expected to meet. If the store cannot do that, an error says what would.
#' @param progress Whether a long run shows a progress bar.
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
#' With stock reports, `places` also has their labels, such as a district; whether each place
#' `offers` the product; and its `usual_use` in a period. With products, both tables have a column
#' `product`.
#'
#' `next_logistics()` returns an `allocast_logistics`.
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
                           shares = NULL, integer = FALSE, pack = NULL, lower = NULL, upper = NULL,
                           min_fill = NULL, tolerance = NULL, correlation = NULL, progress = TRUE) {
  check_given()
  logistics <- check_logistics(logistics)
  if (!is.null(model)) check_string(model, "model")
  check_flag(progress, "progress")
  from <- check_day(date, "date")
  to <- check_day(date, "date", "last")
  request <- list(model = model, from = from, to = to)
  forecaster <- if (!identical(model, own_policies[["recent"]])) model
  choices <- check_ship_choices(
    list(...), mget(ship_arguments),
    models = forecaster, only_ensemble = is.null(forecaster), from = from, to = to, latest = TRUE
  )
  request$threads <- choices$threads
  choices <- c(choices, check_ship_limits(lower, upper, min_fill))
  deciding_once({
    lines <- product_lines(forecasts, observed, logistics, choices)
    # Several products a thread keep the threads busy, and the bar moving.
    played <- play_lines(lines, plan_lines, request, 6L * choices$threads, progress, prepare_plan)
    check_one_date(played)
    join_products(played, list(logistics = logistics), "allocast_product_shipments")
  })
}

prepare_plan <- function(line, request) attempt(line, plan_setup(line, request))

plan_lines <- function(attempts, request) {
  ready <- which(lengths(lapply(attempts, `[[`, "value")) > 0L)
  setups <- lapply(attempts[ready], `[[`, "value")
  threads <- request$threads
  outlooks <- lapply(setups, function(setup) {
    replace(setup$outlook, "threads", max(1L, threads %/% length(setups)))
  })
  systems <- lapply(setups, `[[`, "system")
  planned <- core_plan_shipments(systems, outlooks, threads, request$meanwhile)
  for (k in seq_along(ready)) attempts[[ready[k]]]$value <- new_shipments(planned[[k]], setups[[k]])
  attempts
}

# All that the core needs to plan a line, and that its result needs beside the core's answer.
plan_setup <- function(line, request) {
  choices <- line$choices
  basis <- line_basis(line, planning_basis)
  model <- request$model %||% default_model(basis)
  frame <- new_frame(basis, plan_date(basis, request$from, request$to))
  start <- reported_start(line$history, frame)
  logistics <- with_reported_stock(line$logistics, start, frame)
  system <- settle_logistics(logistics, frame, 1L, choices$whole_units)
  check_replay_size(system, 1L, 1L)
  outlook <- ship_outlook(basis, model, frame$first, system, settle_settings(choices, frame))
  outlook <- with_ship_limits(outlook, choices, system, frame, start$offers)
  warn_of_weak_plan(model, if (is.null(start) || model != counts_model) outlook$stand_ins, system)
  list(system = system, outlook = outlook, start = start, about = list(
    logistics = logistics, model = model, quantity = basis$quantity,
    round = max(basis$rounds[period_of(basis$rounds, frame) <= 1]), stand_ins = outlook$stand_ins,
    frame = frame
  ))
}

# One product's forecasts may end before another's.
check_one_date <- function(played) {
  dates <- vapply(played$results, function(plan) as.double(attr(plan, "about")$frame$first), 1)
  if (any(dates < max(dates))) {
    stop_allocast(
      "argument", paste0(
        "The latest round of ", list_text(played$products$product[dates < max(dates)]),
        " is older than the others', so `date` must say which period to plan."
      ),
      paste0("The others' is for ", as_date(max(dates)), ".")
    )
  }
}

warn_of_weak_plan <- function(model, stand_ins, system) {
  warn_of_stand_ins(model, stand_ins)
  if (system$supply[1L] == Inf && any(system$holding_cost == 0)) {
    decide(
      "units", "argument",
      "With an endless store and no `holding_cost`, nothing speaks against sending far too much.",
      voice = "message"
    )
  }
}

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
#' @param strict If `TRUE`, a doubt that could change a number is an error, not a warning.
#' @export
next_logistics <- function(plan, need, strict = FALSE) {
  check_given()
  if (check_flag(strict, "strict")) be_strict()
  about <- attr(check_shipments(plan), "about")
  if (is_of_products(plan)) {
    return(deciding_once(next_product_logistics(plan, need)))
  }
  frame <- about$frame
  need <- by_place(check_by_place(need, "need", most_units), "need", frame, most = most_units)
  system <- settle_logistics(about$logistics, frame, 1L)
  name <- "plan$shipments"
  orders <- settle_orders(plan$shipments, name, frame)
  due <- own_arrivals(plan$shipments, orders, name, system, frame)
  system <- with_orders_sent(system, orders, due, name)
  orders$units[!is.na(due)] <- 0
  rule <- rule_of_orders(orders, name, 1L)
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

next_product_logistics <- function(plan, need) {
  about <- attr(plan, "about")
  codes <- about$products$product
  source <- list(products = about$products, others = about$left_out$product)
  needs <- split_by_product(check_by_place(need, "need", most_units), "need", source)
  parts <- Map(function(code, need) next_logistics(one_product(plan, code), need), codes, needs)
  logistics <- about$logistics
  for (name in counted_inputs) {
    tables <- lapply(unname(parts), function(part) {
      own <- part[[name]]
      if (is.data.frame(own)) own else tibble(place = names(own), stock = unname(own))
    })
    logistics[[name]] <- bind_products(tables, codes)
  }
  logistics$date <- parts[[1L]]$date
  logistics
}
