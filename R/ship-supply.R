#' How much to buy
#'
#' @description
#' Finds the least supply with which each policy would have met a share of a season's need. It
#' scales the whole schedule of `logistics` by one factor, and plays the season as
#' [replay_season()] does. So it also says what a better policy or forecast is worth in units, as in
#' "per capita needs 26% more for the same service".
#'
#' Only `supply` is scaled. It gives the shape of the schedule, so its own size does not matter:
#' `supply = 1` is all at the start. Stock, and units on the road or in use, stay as they are.
#'
#' @section How exact the answer is:
#' A policy's fill rate need not rise with every unit. So every answer was played and met the goal,
#' and a supply within `precision` below it was played and did not. The oracle and rules are
#' searched ten times as finely. A table of orders in `policies` fails with any supply that cannot
#' fill them.
#'
#' Some need may come before any unit can arrive, and a policy with a `holding_cost` stops sending
#' at some point. A goal that no supply meets gets `NA`, and a `reason` with the most that was met.
#'
#' @section Several seasons:
#' One past season is thin ground for a purchase, since the next may be twice as large. `scenarios`
#' gives several, and the goal must be met in a share `chance` of them, rounded up.
#'
#' * **Spans of dates**: a table of `from` and `to`, or a list of such pairs. Each is replayed with
#'   its own forecasts and counts. Only models that forecast in all of them are played.
#' * **Trajectories**: a table of place, date and need (`value`), with a column that tells the
#'   trajectories apart, such as `scenario`. A scenario hub's samples will do as they are. They are
#'   in the units of the counts, so `exposure` multiplies them. No model forecast these seasons, so
#'   `"recent counts"`, rules and the oracle are played. Any `forecasts`, `observed` or reports give
#'   the places, their populations and the counts that came before.
#'
#' Every scenario starts with the same stock and schedule. Dates in `supply`, `arriving` and
#' `in_use` keep their distance from the start of the scenario in which the first of them lies, or
#' else from that first date. The dates in `closed` stay as they are.
#'
#' @inheritParams replay_season
#' @param ... The options of [replay_season()], such as `from`, `to`, `models`, `policies`,
#'   `exposure`, `shares` and `integer`.
#' @param fill_rate The share of need to meet: one or more numbers above 0 and up to 1.
#' @param scenarios Several seasons to play in place of one; see below.
#' @param chance The share of the `scenarios` in which `fill_rate` must be met.
#' @param precision How near to the least supply an answer must be, as a share of it.
#' @return A tibble with a row per policy (`model_id`), any `product`, and `fill_rate`:
#' * `multiple`, the factor on `supply`, and `units`, the whole schedule after it;
#' * `reached`, the fill rate with that supply; with `scenarios`, the one that a share `chance` of
#'   them reach;
#' * `reason`, where no supply would do.
#'
#' It prints as a comparison of the policies. `plot()` shows fill rate against supply.
#' @seealso [plan_budget()] for the next few weeks alone; `vignette("decisions")`.
#' @examples
#' hub <- system.file("extdata", "example-hub", package = "allocast")
#' ventilators <- logistics(supply = 1, stay = 2, transfer_cost = 0.1)
#' size_supply(hub, ventilators, exposure = 0.05, models = "sim-calibrated", fill_rate = 0.9)
#' @export
size_supply <- function(forecasts = NULL, logistics, observed = NULL, ..., fill_rate = 0.95,
                        scenarios = NULL, chance = 0.9, precision = 0.01) {
  if (inherits(forecasts, "allocast_logistics")) {
    stop_argument("forecasts", "forecasts, reports or NULL", forecasts, "`logistics` comes second.")
  }
  check_given()
  logistics <- check_logistics(logistics)
  check_scalable(logistics$supply)
  refuse_if(
    is.null(scenarios) && !missing(chance),
    "`chance` is a share of `scenarios`, and none were given."
  )
  asked <- check_replay_options(list(...), names(formals()))
  request <- c(asked$request, list(
    goals = check_shares_of_one(fill_rate, "fill_rate"),
    chance = check_shares_of_one(chance, "chance", one = TRUE),
    precision = check_numbers(precision, "precision", 1e-6, 0.5, one = TRUE),
    scenarios = check_scenarios(scenarios, asked$request, asked$choices$given)
  ))
  if (is.null(forecasts) && is.null(observed)) observed <- first_trajectory(request$scenarios)
  deciding_once({
    lines <- product_lines(forecasts, observed, logistics, asked$choices, asked$policies)
    is_shown <- request$progress
    request$progress <- is_shown && lines$n == 1L
    new_supply(play_lines(lines, size_lines, request, progress = is_shown), request)
  })
}

check_shares_of_one <- function(value, name, one = FALSE) {
  bad <- if (is.numeric(value)) value[which(value <= 0 | value > 1)]
  if (length(bad) > 0L) stop_argument(name, "above 0 and at most 1, such as 0.95", bad[1L])
  unique(check_numbers(value, name, 0, 1, one = one))
}

check_scalable <- function(supply) {
  units <- numbers_given(supply, "units")
  if (any(units == Inf) || sum(units) == 0) {
    stop_allocast(
      "argument", paste0("A `supply` of ", max(units, 0), " cannot be scaled."),
      "Give the schedule's shape, at any size: `supply = 1` is all at the start."
    )
  }
}

size_lines <- function(lines, request) {
  lapply(lines, function(line) attempt(line, size_line(line, request)))
}

# One product's `rows` of the result, the supplies that were `tried`, and what they are `about`.
size_line <- function(line, request) {
  seasons <- scenario_setups(line, request)
  first <- seasons[[1L]]
  n_needed <- as.integer(ceiling(request$chance * length(seasons) - 1e-9))
  study <- list(seasons = seasons, n_needed = max(n_needed, 1L), total = sum(first$system$supply))
  bounds <- supply_bounds(study, sort(request$goals))
  fine <- request$precision / 10
  oracle <- search_alone(
    new_search(bounds, bounds$goals * most_in_use(study), fine, TRUE), study,
    function(season, system) core_replay_oracle(system, season$seen$need)
  )
  least <- vapply(seq_along(bounds$goals), function(k) bracket_of(oracle, k)$high, 1)
  guess <- ifelse(is.finite(least), least, oracle$first)
  rules <- search_rules(new_search(bounds, guess, fine, TRUE), study)
  models <- search_models(
    new_search(bounds, 1.05 * guess, request$precision, FALSE), study, request$progress
  )
  searches <- c(rlang::set_names(list(oracle), own_policies[["oracle"]]), models, rules)
  supply_tables(searches, study, request)
}

# The fill rate that enough of the seasons reach. `unmet` is NA where orders could not be filled.
fill_reached <- function(unmet, study) {
  need <- vapply(study$seasons, function(season) sum(season$seen$need), 1)
  fills <- ifelse(need > 0, 1 - unmet / need, 1)
  sort(fills, decreasing = TRUE, na.last = TRUE)[study$n_needed]
}

with_supply <- function(system, units, total) {
  replace(system, "supply", list(system$supply * multiple_for(units, total)))
}

# What holds for every policy's search; see new_search().
supply_bounds <- function(study, goals) {
  system <- study$seasons[[1L]]$system
  need <- max(vapply(study$seasons, function(season) sum(season$seen$need), 1), 1e-9)
  say_late_supply(system$supply, max(vapply(study$seasons, function(x) length(x$dates), 1L)))
  # With no costs, and all need in every delivery, the oracle meets all that can be met.
  unmet <- vapply(study$seasons, function(season) {
    free <- season$system
    free$supply <- ceiling(need) * (free$supply > 0)
    free$holding_cost[] <- 0
    free$routes$cost[] <- 0
    free$transfer_cost[is.finite(free$transfer_cost)] <- 0
    sum(core_replay_oracle(free, season$seen$need)$unmet)
  }, 1)
  ceiling <- fill_reached(unmet, study)
  first_share <- c(system$supply[system$supply > 0], 1)[1L] / max(study$total, 1e-300)
  list(
    goals = if (study$total > 0) goals[meets(ceiling, goals)] else numeric(), ceiling = ceiling,
    least = if (system$whole_units) 1 else 10^floor(log10(need) - 9),
    most = min(signif(ceiling(100 * need / first_share), 2L), most_units / 10)
  )
}

say_late_supply <- function(supply, n_periods) {
  late <- sum(supply[-seq_len(n_periods)]) / sum(supply)
  if (isTRUE(late > 0)) {
    decide(
      "time", "argument", paste0(
        show_risk(late), " of `supply` comes after the last period. It counts in `units`, though ",
        "it meets no need."
      ),
      voice = if (late > 0.25) "warning" else "message", hint = "Give one season's schedule."
    )
  }
}

# The most units that are ever in use at once, or used up, in a typical season.
most_in_use <- function(study) {
  stats::median(vapply(study$seasons, function(season) {
    used <- cumsum(colSums(season$seen$need))
    before <- seq_along(used) - min(season$system$stay, length(used))
    max(used - c(0, used)[pmax(before, 0L) + 1L])
  }, 1))
}

# For a policy that is played one season at a time. `play` gives a ledger, or NULL if it failed.
search_alone <- function(search, study, play) {
  run_searches(list(search), function(which, units) {
    fill_reached(vapply(study$seasons, function(season) {
      sum(play(season, with_supply(season$system, units, study$total))$unmet %||% NA_real_)
    }, 1), study)
  })[[1L]]
}

search_rules <- function(search, study) {
  study$seasons <- lapply(study$seasons, function(season) {
    c(season, list(rules = replay_rules(season)))
  })
  ids <- Reduce(intersect, lapply(study$seasons, function(season) names(season$rules)))
  lapply(rlang::set_names(as.character(ids)), function(id) {
    search_alone(search, study, function(season, system) {
      rule <- season$rules[[id]]
      # A function is shown the supply that is still to come.
      if (is.function(season$policies[[id]])) {
        rule <- settle_policies(
          season$policies[id], season$logistics, system, season$frame, length(season$dates)
        )[[1L]]
      }
      play_rule(rule, system, season$seen$need, season$frame, may_run_out = TRUE)
    })
  })
}

# Each outlook is built once, and played with every supply.
search_models <- function(search, study, progress) {
  offered <- lapply(study$seasons, function(season) season$basis$models)
  models <- Reduce(intersect, offered)
  decide(
    "members", "data", c("Leaving out ", ", which did not forecast in every scenario."),
    setdiff(unlist(offered), models), "message"
  )
  # Workers need no more of a season than this.
  slim <- replace(study, "seasons", list(lapply(study$seasons, `[`, c("system", "seen"))))
  arguments_of <- function(batch, settings) {
    outlooks <- lapply(batch, function(model) {
      lapply(study$seasons, function(season) {
        settings <- replace(season$settings, "threads", settings$threads)
        ship_outlook(season$basis, model, season$dates, season$system, settings)
      })
    })
    list(search = search, study = slim, outlooks = outlooks)
  }
  over_models(
    c(models, own_policies[["recent"]]), study$seasons[[1L]]$settings, progress, arguments_of,
    search_outlooks
  )
}

# `outlooks` has, for each model, one for each season.
search_outlooks <- function(search, study, outlooks, threads) {
  seasons <- study$seasons
  run_searches(rep(list(search), length(outlooks)), function(which, units) {
    plays <- expand.grid(season = seq_along(seasons), k = seq_along(which))
    # Every play holds its policy and its ledger, so only a few are made at a time.
    chunks <- split(plays, ceiling(seq_len(nrow(plays)) / (8L * threads)))
    unmet <- unlist(lapply(chunks, function(chunk) {
      own <- seasons[chunk$season]
      ledgers <- core_replay_seasons(
        Map(with_supply, lapply(own, `[[`, "system"), units[chunk$k], study$total),
        lapply(own, function(season) season$seen$need),
        Map(`[[`, outlooks[which[chunk$k]], chunk$season), threads
      )
      vapply(ledgers, function(ledger) sum(ledger$unmet), 1)
    }), use.names = FALSE)
    apply(matrix(unmet, length(seasons)), 2L, fill_reached, study)
  })
}
