#' Replay a season of shipments
#'
#' @description
#' Plays every period from `from` to `to` against the final observations, and counts the need that
#' each policy would have left unmet. These are played:
#'
#' * Every model, by exactly the policy of [plan_shipments()], on what was known at the time.
#' * `"recent counts"`: that same policy, with a forecast made from the latest counts alone. It
#'   shows what the models add.
#' * `"per capita"`: each period, all that is in the store goes out by population, to the places
#'   that it can reach. It needs populations, and a supply that is finite.
#' * `"months of stock"`, with stock reports: the usual ordering rule, [months_of_stock()].
#' * Your own `policies`.
#' * `"oracle"`: the least cost possible with the future known. What it leaves unmet, no forecast
#'   could have met.
#'
#' @section Your own policies:
#' A table has `date`, `to`, `units` and perhaps `from`, which is `NA` for the store. A function is
#' called in each period, after the supply has come and stays have ended, and returns such a table
#' or `NULL`; `date` may be left out. Its argument is a list of `date`, `store`, `stock` (named by
#' place), `arriving`, `in_use`, and `logistics`, which is all of these as [logistics()] gives them.
#' `reachable` says, for each place, whether what is sent now would find it open.
#' An order that cannot be filled is an error that names its row.
#'
#' @section With stock reports:
#' Need is `used` as it was recorded, which is too low where stock ran out. The real deliveries met
#' all of that need by definition, so they are no fair rival.
#'
#' A missing report counts as no need only before a place first held or used the product, and once
#' it has not for a year. Stock at the start is found as in [plan_shipments()]. By default the
#' replay starts after the first year of reports, or after three periods if there are under two
#' years.
#'
#' @section Missing observations:
#' Where a place has no observation for a period, its latest earlier one stands in, or else its
#' first, and a warning names the places and dates. A place with none at all is left out, with a
#' warning. It is an error if `from` lies before all observations, or `to` after them.
#'
#' @section The oracle:
#' It is a minimum-cost flow, solved exactly. Of several equally good seasons it takes one with few
#' transfers and late shipments. In two cases it has more freedom than a policy, so its cost is a
#' lower bound: it ignores `pack`, as per capita does, and sends whole units only if all supply,
#' stock and need are whole; and where reusable units can be transferred, and places close or
#' differ in holding costs, it may keep a unit from a patient. The print says when it did that.
#'
#' @section Luck:
#' The intervals show how steady a gain was, over spells of time and from place to place. A unit
#' that one policy uses early and another late is no luck, so only cost that is never made up for
#' counts. They need six periods, and reach no further than the larger avoidable cost of the two.
#' Another season may differ by more, above all where one store must last a whole epidemic: there
#' nearly everything turns on whether it runs out.
#'
#' @section Size and speed:
#' Places times periods may be at most 1 million, and routes times periods 10 million. The oracle
#' takes about a second at a tenth of that size, and a minute or more at the limit. Models are
#' played on `threads` threads, or spread over the workers of a [future::plan()]; the results are
#' the same either way.
#'
#' @inheritSection plan_shipments Products
#' @inheritParams plan_shipments
#' @param observed The final counts, as in [evaluate_models()]. By default the hub's own.
#' @param from,to The first and last periods. By default those from the first round to the last
#'   target date, as far as they have been observed.
#' @param models The models to play; by default all. `"blend"` may be among them.
#' @param policies A named list of tables, functions or [months_of_stock()] rules. See below.
#' @param detail Whether to add a table by policy, place and period.
#' @return An `allocast_replay`: a list of tibbles, each with `model_id` for the policy. Print it
#'   for the ranking, or `plot()` it for unmet need and stock over time.
#' * `summary`, a row per policy, best first: `need`, `unmet`, `cost`, `avoidable` (the cost less
#'   the oracle's) and `transferred`; `fill_rate`, the share of need that was met; `short`, the
#'   share of places and periods with unmet need; and `periods_of_stock`, the mean stock left over
#'   at the places, over mean need.
#' * `periods`, a row per policy and `date`: `need`, `unmet`, `cost`, and the units left in the
#'   `store` and in the places' `stock`.
#' * `places`, a row per policy and place: `need`, `unmet` and `received`, which counts all that was
#'   sent to it.
#' * `shipments`, a row per policy, date and route, as in [plan_shipments()].
#' * `differences`, a row per policy and `baseline` (months of stock, per capita and recent counts):
#'   the `difference` in cost, which is negative for a gain, and its 95% interval from `lower` to
#'   `upper`. [compare_models()] takes any other policy as the baseline.
#' * `overall`, where there are products, a row per policy that all of them played: the means over
#'   products of `fill_rate`, `short` and `avoidable_share`, which is avoidable cost over need; and
#'   the median of `periods_of_stock`. Each product counts alike, and their units are never added.
#'   Every other table then has a column `product`.
#' * `detail`, on request, a row per policy, place and `date`: `need`, `unmet`, the units that
#'   `arrived` of those that the policy sent, and the `stock` left over.
#' * `reported`, with stock reports that give a closing stock, one row on what really happened: the
#'   share of reports whose shelf was `empty`, and their `periods_of_stock`. A shelf is empty if it
#'   closed with no stock or had days without, at a place that used any in these periods.
#' @examples
#' hub <- system.file("extdata", "example-hub", package = "allocast")
#' replay_season(hub, logistics(supply = 6000, stay = 2, transfer_cost = 0.1))
#'
#' # Beside a rule of your own: each week, a tenth of the store to every place
#' tenth <- function(state) data.frame(to = names(state$stock), units = state$store / 10)
#' replay_season(hub, logistics(15000), models = "sim-calibrated", policies = list(tenth = tenth))
#' @export
replay_season <- function(forecasts = NULL, logistics, observed = NULL, ..., from = NULL,
                          to = NULL, models = NULL, policies = NULL, targets = NULL,
                          include = NULL, exposure = NULL, shares = NULL, integer = FALSE,
                          pack = NULL, tolerance = NULL, correlation = NULL, progress = TRUE,
                          detail = FALSE) {
  check_given()
  logistics <- check_logistics(logistics)
  asked <- check_replay_options(c(list(...), mget(replay_arguments)), names(formals()))
  request <- c(asked$request, list(detail = check_flag(detail, "detail")))
  deciding_once({
    lines <- product_lines(forecasts, observed, logistics, asked$choices, asked$policies)
    request$progress <- progress && lines$n == 1L
    played <- play_lines(lines, replay_lines, request, progress = progress)
    with_overall(join_products(played, list(logistics = logistics), "allocast_product_replay"))
  })
}

replay_arguments <- c("from", "to", "models", "policies", "progress", ship_arguments)

# The `request`, `choices` and `policies` among the options `given` to a function with `arguments`.
check_replay_options <- function(given, arguments) {
  known <- c(replay_arguments, basis_options)
  check_option_names(rlang::names2(given), known, c(known, arguments))
  is_named <- rlang::names2(given) %in% replay_arguments
  named <- formals(replay_season)[replay_arguments]
  named[names(given)[is_named]] <- given[is_named]
  request <- list(
    from = check_day(named$from, "from"), to = check_day(named$to, "to", "last"),
    progress = check_flag(named$progress, "progress")
  )
  choices <- check_ship_choices(
    given[!is_named], named[ship_arguments],
    models = check_selection(named$models, "models"), from = request$from, to = request$to,
    progress = request$progress
  )
  list(request = request, choices = choices, policies = check_policies(named$policies))
}

replay_lines <- function(lines, request) {
  lapply(lines, function(line) attempt(line, play_replay(replay_setup(line, request), request)))
}

# All that is needed to play a line from `request$from` to `request$to`.
replay_setup <- function(line, request, basis = line_basis(line, observed_basis)) {
  choices <- line$choices
  policies <- with_usual_rule(line$policies, basis)
  check_policy_names(policies, basis$models)
  dates <- of_one_product(replay_dates(basis, request$from %||% first_replayed(basis), request$to))
  frame <- new_frame(basis, dates[1L])
  logistics <- with_reported_stock(line$logistics, reported_start(line$history, frame), frame)
  system <- settle_logistics(logistics, frame, length(dates), choices$whole_units)
  check_replay_size(system, length(dates), length(basis$models) + length(policies))
  list(
    basis = basis, policies = policies, dates = dates, frame = frame, logistics = logistics,
    system = system, settings = settle_settings(choices, frame),
    seen = replay_need(basis, dates, frame)
  )
}

# The user's policies, and the rules that are played beside them.
replay_rules <- function(setup) {
  basis <- setup$basis
  n <- length(setup$dates)
  rules <- settle_policies(setup$policies, setup$logistics, setup$system, setup$frame, n, basis)
  # Stock reports seldom come with populations.
  if (is.null(basis$history) || !is.null(basis$population)) {
    rules[[own_policies[["per_capita"]]]] <- per_capita_rule(basis$population, setup$system, n)
  }
  rules
}

play_replay <- function(setup, request) {
  basis <- setup$basis
  system <- setup$system
  need <- setup$seen$need
  # The user's own come first, since their faults should cost no waiting.
  ledgers <- lapply(replay_rules(setup), play_rule, system, need, setup$frame)
  played <- play_models(basis, setup$dates, system, need, setup$settings, request$progress)
  ledgers <- c(played, ledgers)
  ledgers[[own_policies[["oracle"]]]] <- core_replay_oracle(system, need)
  about <- about_replay(basis, setup$dates, setup$logistics, setup$policies)
  new_replay(ledgers, setup$seen, system, setup$frame, about, request$detail)
}
