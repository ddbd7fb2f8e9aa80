#' Blend the models' plans
#'
#' @description
#' Makes one plan for each task, next week's included, as a weighted mean of every model's plan and
#' the two benchmarks'. The weights are learned from the need that those plans left unmet in earlier
#' rounds, using only what had been published by then. So you need not choose a model.
#'
#' A blend spends the budget and keeps every limit. Its loss is never more than the same weighted
#' mean of its members' losses, and is usually well below it, since their errors partly cancel. With
#' `integer = TRUE` it is then rounded to whole units, within the budget and limits.
#'
#' Tasks, gaps and benchmarks are those of [evaluate_models()], except that a place needs no
#' observation, since none is known when the plan is made. A place does need a recent count, and a
#' warning names any that the latest plan leaves out for lack of one.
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
#' @return An `allocast_blend`: a list of two tibbles. Print it for the latest round's plan and its
#'   heaviest members, or `plot()` it for the weights over time.
#' * `plans`, a row per task, budget and place: `model_id` (`"blend"`), the task columns, `K`, the
#'   `across` columns and `allocation`. [score_plan()] takes it.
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
                        progress = TRUE) {
  check_start(start)
  choices <- mget(season_arguments)
  blend <- deciding_once({
    season <- compute_season(forecasts, observed, K, list(...), choices)
    blend_season(season, start)
  })
  structure(
    blend[c("plans", "weights")],
    about = list(columns = season_columns(season), hub = season$hub, start = blend$start),
    class = "allocast_blend"
  )
}

# The blend's `plans` and `weights`, the members that it `start`ed from and, `with_scores`, its rows
# for an evaluation's tables.
blend_season <- function(season, start, with_scores = FALSE) {
  cases <- season_cases(season)
  if (!any(cases$planned)) stop_nothing_to_do(season, "planned")
  columns <- season_columns(season)
  terms <- case_problems(cases, seq_along(cases$day), season)$terms
  seats <- blend_seats(cases, columns, start)
  learned <- learn_weights(cases, seats, terms, season)
  plans <- lapply(learned$plans, widen_plan, nrow(cases$grid$K))
  if (season$options$integer) {
    rounded <- core_round_plans(terms, join_plans(plans), cases$grid$K, season$options$threads)
    plans <- as_plans(rounded, diff(terms$first_target), cases$grid$K)
  }
  planned <- which(cases$planned)
  rows <- case_plan_rows(cases, planned, blend_model, plans[planned], columns$across)
  blend <- list(
    plans = with_place_names(rows, place_names(season, columns$across)), weights = learned$weights,
    start = unique(stats::na.omit(seats$start))
  )
  say_what_plans_lack(season, rows, columns, if (with_scores) "message" else "warning")
  if (!with_scores) {
    return(blend)
  }
  scored <- case_problems(cases, which(cases$scored), season)
  c(blend, score_tables(
    scored$problems, list(plans = plans[cases$scored], grid = cases$grid), scored$recent,
    columns$quantity, scored$options
  ))
}

# The blend's `problems` in the cases `which`. They have places and no forecasts, so their `options`
# hold the values of any columns that the user's name. Also their `terms` and `recent` counts.
case_problems <- function(cases, which, season) {
  across <- season_columns(season)$across
  places <- vec_slice(cases$places, cases$places$.case %in% which)
  # A limit may name a place that no case has.
  members <- vctrs::vec_unique(pick(season$candidates, across))
  observations <- season$observations
  observations$hub <- observations$hub %||% season$hub
  ids <- tibble(model_id = rep(blend_model, length(which)))
  problems <- new_problems(
    list(keys = with_columns(ids, vec_slice(cases$keys, which)), task = which, across = across),
    list(task = places$.case, member = vctrs::vec_match(pick(places, across), members)),
    members, observations
  )
  problems <- with_need(with_partial(problems, TRUE), places$.need)
  options <- lapply(season$options[term_options], function(x) {
    if (is.character(x)) as.double(places[[x]]) else x
  })
  options <- replace(season$options, term_options, options)
  list(
    problems = problems, options = options, recent = places$.recent,
    terms = core_terms(problems, live_targets(problems), options, Inf)
  )
}

# Per row of the cases' members: its `quantity`, its `round` among all quantities' rounds, its
# `prior`, and the member that its round's weights `start` from.
blend_seats <- function(cases, columns, start) {
  members <- cases$members
  if (!is.null(start) && !start %in% members$model_id) {
    stop_allocast(
      "argument", paste0("`start` names \"", start, "\", which has no plan for any task."),
      paste0("The members are ", list_text(sort(unique(members$model_id)), 10L), ".")
    )
  }
  quantity <- group_rows(pick(cases$keys, columns$quantity))$id[members$case]
  round <- group_rows(as_table(list(quantity = quantity, day = cases$day[members$case])))$id
  prior <- numeric(length(round))
  first <- rep(NA_character_, length(round))
  for (seats in split(seq_along(round), round)) {
    present <- sort(unique(members$model_id[seats]), method = "radix")
    # Only the members so far are looked at, so that later rounds change nothing.
    so_far <- unique(members$model_id[quantity == quantity[seats[1L]] & round <= round[seats[1L]]])
    own <- start %||% hub_ensemble(so_far)
    prior[seats] <- starting_weights(present, own)[match(members$model_id[seats], present)]
    first[seats] <- own %||% NA
  }
  if (all(is.na(first))) {
    decide(
      "types", "names",
      "No model is plainly the hub's own ensemble, so the blend starts with all models equal.",
      voice = "message", hint = "`start` names a member to start from."
    )
  } else if (is.null(start)) {
    decide(
      "types", "names", c("The blend starts from ", ", taken for the hub's own ensemble."),
      unique(stats::na.omit(first)), "message", "`start` names another."
    )
  }
  list(quantity = quantity, round = round, prior = prior, start = first)
}

# Goes through each quantity's rounds in order. Returns each case's plan, and the `weights`.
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
    seat <- seat[!duplicated(member[seat])]
    mass <- seats$prior[seat] * exp(tilts[member[seat]])
    weights[[now]] <- list(
      case = rep(own[1L], length(seat)), model_id = models[member[seat]], weight = mass / sum(mass)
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

# A function that gives the need at each place of the cases that are `past`, as it was known before
# the round of `case`; NA elsewhere.
past_need <- function(cases, season) {
  places <- cases$places
  keys <- drop_columns(places, c(".case", candidate_columns))
  history <- new_history(
    keys, season_matcher(keys, season$observations, season$hub, season$options)
  )
  cutoff <- places$.cutoff[!duplicated(places$.case)]
  # Several rounds forecast each date, which is looked up once.
  same <- vctrs::vec_group_id(as_table(history[c("series", "date")]))
  function(past, case) {
    day <- cases$day[case]
    at <- which(past[places$.case] & history$date < day)
    once <- at[!duplicated(same[at])]
    need <- rep(NA_real_, length(same))
    if (length(once) > 0L) {
      known <- known_on(history, history$series[once], day, cutoff[case])
      known <- vec_slice(known, unclass(known$target_end_date) >= min(history$date[once]) - 6)
      found <- look_up_history(history, known, once, history$date[once])
      need[at] <- found[match(same[at], same[once])]
    }
    need <- pmax(need * places$.exposure, 0)
    replace(need, which(need > largest_amount), NA)
  }
}

#' @export
print.allocast_blend <- function(x, n = 12L, ...) {
  about <- attr(x, "about")
  quantities <- pick(x$plans, about$columns$quantity)
  say <- function(...) writeLines(strwrap(paste0(...)))
  for (rows in split(seq_len(vec_size(x$plans)), group_rows(quantities)$id)) {
    quantity <- vec_slice(quantities, rows[1L])
    plan <- latest_plan(vec_slice(x$plans, rows), about)
    table <- plan_by_date(plan, about)
    heavy <- utils::head(latest_rows(rows_of_quantity(x$weights, quantity), about$hub), 5L)
    name <- describe_quantity(quantity, about$hub)
    say("Blended plan for ", name, ", ", describe_plan(plan, about), ":")
    say("")
    print(as.data.frame(utils::head(table, n), optional = TRUE), row.names = FALSE)
    if (vec_size(table) > n) say("... and ", vec_size(table) - n, " more places in `$plans`.")
    say("")
    shares <- paste0(heavy$model_id, " (", round(100 * heavy$weight), "%)")
    say("Heaviest members: ", list_some(shares), ".")
  }
  start <- if (length(about$start) > 0L) list_some(about$start) else "equal weights for all models"
  say("It started from ", start, ". `plot()` shows the weights over time.")
  invisible(x)
}
