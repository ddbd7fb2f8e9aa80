#' Blend the models' plans
#'
#' @description
#' Makes one plan for each task, next week's included, as a weighted mean of every model's plan and
#' the two benchmarks'. The weights are learned from the need that those plans left unmet in earlier
#' rounds, using only what had been published by then. So you need not choose a model.
#'
#' A blend spends the budget and keeps every limit. The mean's loss is never more than the same
#' weighted mean of its members' losses, and is usually well below it, since their errors partly
#' cancel. It is then raised to any `min_fill`, evened, and rounded to whole units or packs, within
#' the budget and limits.
#'
#' Tasks, stand-ins and benchmarks are those of [evaluate_models()], except that a place needs no
#' observation, since none is known when the plan is made. A place does need a recent count, and a
#' warning names any that the latest plan leaves out for lack of one.
#'
#' @section Need, risk and even plans:
#' Need and risk are those of the blend's [outlook()], and do not depend on `K`. The models'
#' forecasts are pooled: at each of seven levels, the weighted mean of their quantiles, without the
#' lowest and highest fifth of the weight. Models whose quantiles have lately been closer weigh
#' more. The pool is then corrected by its own past errors. Rounds, horizons and
#' models that you leave out are not learned from, so that changes need and risk a little.
#'
#' Far from the expected need, the members' plans follow their guessed tails; see "Even plans" in
#' [plan_allocation()]. So where supply and that need differ by a factor of 3.5 or more, the blend
#' gives places equal shares of their expected need. Within a factor of 2.5 it is left as it is. In
#' between, the places furthest from their share are moved first. Evening stops where the expected
#' loss would rise by more than `tolerance * K`; it usually costs far less.
#'
#' @section How the weights are learned:
#' With no history, `start` has 50% of the weight, recent counts 5% and per capita 7%. The other
#' models share the rest equally.
#'
#' Before each round the weights are fitted afresh to all earlier tasks, as they were known then, so
#' late and revised counts are taken in. The fit looks for the blend that would have lost least, and
#' is held back from straying far from the starting weights; the more rounds agree, the further it
#' goes. Recent rounds count for more than old ones. A model is judged only on the tasks that it
#' entered, so it may join late, skip weeks or leave. There is nothing to tune, and a change of
#' units changes nothing. `vignette("method")` gives the formula.
#'
#' @inheritParams evaluate_models
#' @param start The member to start from. By default the hub's own ensemble, if the names tell
#'   which that is: one called an ensemble, from the team that also submits the baseline or has
#'   "hub" in its name. A message says which was taken.
#' @param tolerance The expected loss, as a share of `K`, that may be given up for a more even plan.
#'   With 0 the plan is the plain weighted mean.
#' @param min_fill,pack As for [plan_allocation()]. They
#'   apply to the blend, not to its members. Packs are those nearest to the blended amounts.
#' @return An `allocast_blend`: a list of two tibbles. Print it for the latest round's plan and its
#'   heaviest members, or `plot()` it for the weights over time.
#' * `plans`, a row per task, budget and place: `model_id` (`"blend"`), the task columns, `K`, the
#'   `across` columns, `location_name`, `allocation`, `expected_unmet`, `stock`, `expected_need`,
#'   `need_low`, `need_high` and `risk`, as in [plan_allocation()]. With `min_fill` or packs,
#'   `reason` says where there is no plan. [score_plan()] and [plot_plan()] take it.
#' * `weights`, a row per target, round and member: `model_id` and `weight`. Where a member has no
#'   plan for one of a round's tasks, the others share its weight in proportion.
#' @examples
#' hub <- system.file("extdata", "example-hub", package = "allocast")
#' blend <- blend_plans(hub, K = 3000, integer = TRUE)
#' blend
#' @export
blend_plans <- function(forecasts, observed = NULL, K = budget_recent(), ..., start = NULL,
                        from = NULL, to = NULL, horizons = NULL, also = NULL, min_coverage = 0.9,
                        shares = NULL, models = NULL, rounds = NULL, targets = NULL, output = NULL,
                        format = "parquet", columns = NULL, decimal_mark = NULL, date_order = NULL,
                        progress = TRUE, tolerance = 0.01, min_fill = NULL, pack = NULL) {
  check_given()
  check_start(start)
  choices <- mget(season_arguments)
  given <- list(...)
  finish <- check_finish(list(tolerance = tolerance, min_fill = min_fill, pack = pack), given)
  # Packs, and whole units at unequal costs, are searched for once: for the blend itself.
  if (!is.null(pack) || !is.null(names(given[["w"]])) || is.character(given[["w"]])) {
    given$integer <- NULL
  }
  gathered <- gather_decisions({
    season <- compute_season(forecasts, observed, K, given, choices)
    named <- c(names(given), names(Filter(Negate(is.null), finish)))
    options <- with_options(season$options, fields = finish)
    warn_of_unused_terms(list(forecasts = season$place_tables$keys), named, options)
    blend_season(season, start, finish = finish)
  })
  tell_decisions(gathered$decisions)
  blend <- gathered$value
  new_result(blend[c("plans", "weights")], "allocast_blend", blend_fields, list(
    columns = season_columns(season), hub = season$hub, start = blend$start, record = blend$record,
    stand_ins = blend$stand_ins,
    decisions = merge_decisions(Filter(function(x) x$topic == "versions", gathered$decisions))
  ))
}

blend_fields <- c(
  columns = "the names of the `task`, `quantity` and `across` columns",
  hub = "the forecasts' hub",
  start = "the members that it started from",
  record = "the record of its outlook",
  stand_ins = "what stood in for missing forecasts",
  decisions = "what was settled about the counts' versions"
)

# The options that apply to the blended plan, and not to its members'.
check_finish <- function(finish, given) {
  finish$integer <- given[["integer"]] %||% FALSE
  allocation_options(c(finish, given[names(given) == "across"]), evened = TRUE)[names(finish)]
}

# The blend's `plans` and `weights`, the members that it `start`ed from and, `with_scores`, its rows
# for an evaluation's tables, its `latest` plans, their `need`, and blend_need()'s `pools`.
# `finish` is from check_finish().
blend_season <- function(season, start, with_scores = FALSE, finish = list()) {
  cases <- season_cases(season)
  if (!any(cases$planned)) stop_nothing_to_do(season, "planned")
  columns <- season_columns(season)
  all <- seq_along(cases$day)
  seats <- blend_seats(cases, columns, start)
  learned <- learn_weights(cases, seats, case_problems(cases, all, season)$terms, season)
  need <- blend_need(season, cases, seats)
  quantiles <- need$quantiles
  options <- with_options(season$options, fields = finish)
  finished <- finish_plans(cases, all, learned$plans, quantiles, season, options)
  rows <- finished_rows(cases, all, blend_model, finished, columns$across, which(cases$planned))
  blend <- list(
    plans = new_plan(with_place_names(rows, season$names), columns$across),
    weights = learned$weights, record = need$record, stand_ins = need$stand_ins,
    start = unique(stats::na.omit(seats$start))
  )
  say_what_plans_lack(season, rows, columns, if (with_scores) "message" else "warning")
  if (!with_scores) {
    return(blend)
  }
  latest <- which(cases$planned)
  latest <- latest[is_latest(vec_slice(cases$keys, latest), columns$quantity, season$hub)]
  quantiles <- quantiles[, cases$places$.case %in% latest, drop = FALSE]
  blend$latest <- rows_to_send(cases, latest, blend_model, learned$plans[latest], quantiles, season)
  blend$need <- list(
    keys = vec_slice(cases$places, cases$places$.case %in% latest), quantiles = quantiles
  )
  blend$pools <- need$pools
  scored <- case_problems(cases, which(cases$scored), season)
  c(blend, score_tables(
    scored$problems, list(plans = finished$plans[cases$scored], grid = cases$grid), scored$recent,
    columns$quantity, scored$options
  ))
}

# Goes through each quantity's rounds in order. Returns each case's plan, and the table of
# `weights`.
learn_weights <- function(cases, seats, terms, season) {
  members <- cases$members
  models <- sort(unique(members$model_id), method = "radix")
  member <- match(members$model_id, models)
  first <- match(seq_along(cases$day), members$case)
  record <- new_core_record(terms, members$case, members$plan, member, seats$prior)
  round <- seats$round[first]
  quantity <- seats$quantity[first]
  need_before <- past_need(cases, season)
  plans <- vector("list", length(round))
  weights <- vector("list", max(round))
  mass <- seats$prior
  for (now in seq_len(max(round))) {
    own <- which(round == now)
    past <- cases$planned & quantity == quantity[own[1L]] & round < now
    if (!any(quantity == quantity[own[1L]] & round < now)) tilts <- numeric(length(models))
    if (any(past)) {
      tilts <- core_learn_tilts(record, need_before(past, own[1L]), (now - round) * past, tilts)
    }
    blended <- core_blend(record, own, tilts)
    plans[own] <- Map(matrix, blended, ncol = cases$n_budgets[own])
    seat <- which(seats$round == now)
    mass[seat] <- seats$prior[seat] * exp(tilts[member[seat]])
    seat <- seat[!duplicated(member[seat])]
    weights[[now]] <- list(
      case = rep(own[1L], length(seat)), model_id = models[member[seat]],
      weight = mass[seat] / sum(mass[seat])
    )
  }
  weights <- bind_tables(weights)
  weights <- vec_slice(
    weights,
    order(round[weights$case], -signif(weights$weight, 10L), weights$model_id, method = "radix")
  )
  columns <- season_columns(season)
  keys <- pick(
    cases$keys, intersect(columns$task, c(columns$quantity, season$hub$round_column, round_columns))
  )
  list(
    plans = plans,
    weights = with_columns(
      pick(weights, "model_id"), vec_slice(keys, weights$case), pick(weights, "weight")
    )
  )
}
