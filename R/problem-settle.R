#' Settle what forecasts and observations mean
#'
#' @description
#' Before anything is planned or scored, allocast must know which columns set one problem apart
#' from another, which places are totals, what the units and time steps are, and which observation
#' belongs to a forecast. `as_problems()` settles all that, once. Print the result to see each
#' decision and where it came from, and give it to any `plan_*()` or `score_*()` function in place
#' of the tables. Given tables, those functions make the same decisions themselves.
#'
#' Each question is settled by the first of these that answers it:
#' 1. your arguments;
#' 2. the hub's own `hub-config/` and table of places, if the tables were read from a hub;
#' 3. evidence in the data;
#' 4. a guess from names. If another reading would change a number, a warning names the guess and
#'    the argument that settles it.
#'
#' @section Columns:
#' A column that the hub declares as a task id splits problems. A column of your own does so only if
#' it is needed to tell forecasts apart; otherwise it is a label, such as a place's name. One that
#' varies within a forecast, such as a row number, is ignored. Columns such as `.chain`,
#' `run_grouping` and `stochastic_run` number the draws of one forecast. A warning names a column
#' that sets apart only copies of one forecast, as a join to several lots of stock makes.
#'
#' A table from [read_forecasts()] carries its hub, but [transform()] and [merge()] drop it. Where
#' only the hub settles something, a message says so; give `hub` to keep it.
#'
#' @section Totals:
#' A total beside its parts would count need twice, so it is left out, with a message. A place is a
#' total if
#' * the hub declares it one, or its table of places puts others within it;
#' * its observations are the sum of some others' on three or more dates, and not by chance. A total
#'   of all the others may be slightly off, if there are more dates. Among more than 400 places,
#'   only such a total, or regions that cover all the places, are found this way;
#' * its `exposure` is the sum of those of the other places;
#' * it is an age band that spans others, or its code begins those of its parts, as `DE` does
#'   `DE-BW`, or a US state's does its counties'; or
#' * it has a name such as `US` or `Total`.
#'
#' Names yield to counts: a place stays if its observed counts, or without those its forecasts, are
#' too small for a total. If only the forecasts suggest a total, it stays, and a warning names it.
#'
#' @section Observations:
#' Observations are matched to forecasts on the task columns that both have, whatever their case,
#' spaces or leading zeros. Each observation's latest version is used. A count that was published
#' before its week had ended is not an observation of that week.
#'
#' Months, quarters and codes such as `2025W05` are read as [as_forecasts()] describes.
#' A weekly target against daily observations gets the sum of the seven days that end on its date;
#' a week with a day missing is unobserved. Oracle values are never summed, and a daily target is
#' not matched with a series of Saturdays. A warning says if forecasts that get one day's count may
#' be of seven, or if a series is daily only at times. To settle the time step, give either table a
#' column `temporal_resolution` of `"day"` or `"wk"`. Forecasts with no target date get the one that
#' other models give for that round and horizon. If none does, `horizon` counts it from
#' `origin_date`, or else from the round, provided that the time step is known.
#'
#' @param forecasts A table or object that [as_forecasts()] understands, a path for
#'   [read_forecasts()], or the result of [as_problems()].
#' @param observed A table that [as_observed()] understands, or a path for [read_observed()]. If
#'   `forecasts` is a hub's path, by default that hub's own.
#' @param ... Must be empty: options are given by name.
#' @param across The column or columns that name the places that share the budget.
#' @param include The places that share the budget, by code or by name. By default, all that any
#'   model forecast for the task, less any totals. With several `across` columns, give a data frame
#'   of them, or their values joined by `|`.
#' @param by,labels Columns that split problems, and columns that only describe a place, for
#'   where the data could be read either way.
#' @param exposure What turns each place's rate, percentage or proportion into a count, such as
#'   its population / 100000 for a rate per 100,000. It multiplies forecasts and observations. It is
#'   given as [allocast-places] describes. One number multiplies
#'   everything. The others leave a hub's declared counts as they are if it declares any rate,
#'   whichever forecasts are chosen. A warning names a place whose need takes in its whole
#'   population.
#' @param weekly How finer observations make a week's or a month's: their `"sum"`, their `"mean"`,
#'   or the `"last"`. By default the sum, but the last for cumulative counts and occupancy.
#'   Giving it also settles that forecasts are weekly, where that was in doubt.
#' @param output_type The type of forecast to use. By default each problem uses the first that it
#'   has for all its places, of quantile, sample, cdf, pmf, median and mean. A forecast of only one
#'   or two quantiles says little, so any sample, cdf or pmf is used before it.
#' @param hub The result of [open_hub()], or a hub's path, for tables that came from that hub. What
#'   it declares then holds for them, whatever was done to them since they were read.
#' @param strict If `TRUE`, a guess that could change a number, or a file that cannot be read, is an
#'   error. Use it in scripts that run unattended.
#' @return An `allocast_problems`. Its contents are internal, and may change.
#' @examples
#' problems <- as_problems(example_forecasts, example_observed)
#' problems
#' score_allocation(problems, K = 3000)
#' @export
as_problems <- function(forecasts, observed = NULL, ..., across = "location", include = NULL,
                        by = NULL, labels = NULL, exposure = NULL, weekly = NULL,
                        output_type = NULL, hub = NULL, strict = FALSE) {
  check_no_dots(...)
  options <- allocation_options(mget(c(meaning_options, "strict")))
  observed <- observed %||% tryCatch(
    observed_beside(forecasts),
    allocast_error = function(error) NULL
  )
  problems <- prepare_problems(forecasts, observed, options, with_versions = TRUE)
  structure(validate_problems(problems), class = "allocast_problems")
}

# Problems from whatever a user passed, with each decision told once. Without `with_need`, a missing
# observation is no fault.
prepare_problems <- function(forecasts, observed, options, with_versions = FALSE,
                             with_need = !is.null(observed)) {
  if (is_outlook(forecasts)) options <- with_outlook_places(options, forecasts)
  gathered <- gather_decisions({
    problems <- if (inherits(forecasts, "allocast_problems")) {
      reuse_problems(forecasts, observed, options)
    } else {
      runs <- if (is_outlook(forecasts)) {
        attr(forecasts, "about")$runs
      } else {
        as_runs(forecasts, options$threads, used_columns(options), hub = options$hub)
      }
      observations <- if (!is.null(observed)) {
        as_observations(with_response(observed, forecasts), with_versions, options$hub)
      }
      warn_of_fractions(observations, options)
      settle_problems(runs, observations, options)
    }
    problems["place_tables"] <- list(problems$place_tables %||% outlook_tables(forecasts))
    settings <- problems$settings %||% options[meaning_options]
    if (!with_need) {
      problems$reason <- problems$forecast_reason %||% problems$reason
      with_need(problems, NULL)
    } else if (is.null(problems$targets[["need"]])) {
      say_versions(problems$observations)
      observe_problems(problems, settings$weekly)
    } else {
      problems
    }
  })
  tell_decisions(gathered$decisions)
  record <- list(settings = settings, decisions = c(problems$decisions, gathered$decisions))
  replace(gathered$value, names(record), record)
}

# An outlook keeps the tables that it was made from, whose columns its forecasts lack.
outlook_tables <- function(forecasts) {
  if (inherits(forecasts, "allocast_outlook")) attr(forecasts, "about")$basis$place_tables
}

reuse_problems <- function(problems, observed, options) {
  problems <- validate_problems(unclass(problems))
  differs <- function(name) {
    !identical(options[[name]], option_defaults[[name]]) &&
      !identical(options[[name]], problems$settings[[name]])
  }
  settled <- Filter(differs, meaning_options)
  if (length(settled) > 0L) {
    stop_allocast(
      "argument", paste0("These problems have already settled ", list_code(settled), "."),
      "Give it to `as_problems()`."
    )
  }
  if (is_strict()) {
    for (decision in problems$decisions) if (decision$voice == "warning") speak(decision)
  }
  if (is.null(observed) || inherits(observed, "allocast_problems")) {
    if (!is.null(observed)) as_observations(observed)
    return(problems)
  }
  if (!is.null(problems$observations)) {
    stop_allocast(
      "argument", "These problems already have their observations.", "Leave out `observed`."
    )
  }
  with_need(problems, NULL, as_observations(observed, with_versions = TRUE))
}

# All but each target's need. One round of a hub is only a `partial` view of it.
settle_problems <- function(runs, observations, options, partial = FALSE) {
  options <- with_place_codes(options, runs$keys, runs$hub, observations)
  layout <- lay_out(settle_exposure(settle_roles(runs, options), options), options$by)
  layout <- without_withdrawn(layout)
  problems <- choose_types(
    with_partial(choose_members(layout, observations, options, partial), partial),
    options$output_type
  )
  check_units(problems, options)
  warn_of_odd_dates(problems$keys, runs$hub)
  if (is.null(options$include)) warn_of_totals(problems, options) else problems
}

warn_of_odd_dates <- function(keys, hub) {
  decide(
    "time", "data",
    c(
      "Some target dates of ",
      " differ from other models' for the same horizon, so they form tasks of their own."
    ),
    unique(keys$model_id[!is.na(usual_dates(keys, hub))]), "warning",
    "`check_forecasts()` lists them."
  )
}

choose_members <- function(layout, observations, options, partial = FALSE) {
  decide(
    "members", if (identical(options$across, option_defaults$across)) "default" else "argument",
    c("The budget is divided across ", "."), layout$across
  )
  if (is.null(options$include)) {
    pairs <- drop_totals(
      layout$pairs, layout$members, layout$runs$hub, observations,
      exposure_by_member(layout, options$exposure),
      if (!is.null(layout$runs$keys[["output_type"]])) forecast_counts(layout)
    )
    return(new_problems(layout, pairs, observations = observations))
  }
  warn_of_narrow_include(options$include, layout$keys)
  chosen <- resolve_include(options$include, layout$members, partial)
  decide(
    "members", "argument", c("The places are ", "."), member_names(chosen$members)[chosen$included]
  )
  n_tasks <- max(layout$task)
  pairs <- list(
    task = rep(seq_len(n_tasks), each = length(chosen$included)),
    member = rep(chosen$included, n_tasks)
  )
  new_problems(layout, pairs, chosen$members, observations)
}

matcher_of <- function(problems, weekly = NULL) {
  new_matcher(problems$observations, problems$across, problems$labels, problems$runs$hub, weekly)
}

# Adds each target's observed `need`, or the reason why a problem has none.
observe_problems <- function(problems, weekly = NULL, floor_at_zero = TRUE) {
  problems$forecast_reason <- problems$reason
  live <- live_targets(problems)
  targets <- problems$targets
  need <- rep(NA_real_, length(targets$problem))
  if (length(live) > 0L) {
    # Models share their observations, so each is looked up once.
    same <- alike_targets(problems, live)
    keys <- target_keys(problems, live[same$first])
    found <- check_match(match_observed(keys, matcher_of(problems, weekly)))
    exposure <- problems$runs$exposure[targets$run[live]]
    need[live] <- found$value[same$id] * (exposure %||% 1)
    if (!is.null(problems$runs$keys[["output_type"]])) {
      warn_of_odd_need(
        found, keys, exposure[same$first] %||% 1, matcher_of(problems),
        middles_by(problems$runs, same$id[match(problems$run_target, live)], vec_size(keys))
      )
    }
    problems <- blame_targets(problems, live[found$mismatch[same$id]], found$fault)
    problems <- blame_targets(problems, live[is.na(need[live])], "no_observation")
    problems <- blame_targets(problems, which(abs(need) > largest_amount), "infinite_observation")
  }
  if (floor_at_zero && any(need < 0, na.rm = TRUE)) {
    negative <- which(need < 0)
    negative <- negative[is.na(problems$reason[targets$problem[negative]])]
    say_negative(unique(target_names(problems, negative)))
    need[negative] <- 0
  }
  with_need(problems, need)
}

# What was `found` for `keys` may be on another scale than the forecasts, which have this `size`.
warn_of_odd_need <- function(found, keys, exposure, matcher, size) {
  need <- found$value * exposure
  if (any(exposure != 1, na.rm = TRUE)) {
    warn_of_whole_population(need, keys, exposure, matcher$across, matcher$hub)
  }
  warn_of_weekly_totals(keys, found$by_day, need, size, matcher$hub)
}

# Numbers the targets `at` alike where only their models differ. `first` is the first of each.
alike_targets <- function(problems, at) {
  targets <- problems$targets
  unit <- drop_columns(problems$keys, c("model_id", submission_columns(names(problems$keys))))
  cell <- (group_rows(unit)$id[targets$problem[at]] - 1) * vec_size(problems$members) +
    targets$member[at]
  first <- which(!duplicated(cell))
  list(id = match(cell, cell[first]), first = first)
}

say_negative <- function(names) {
  decide(
    "observations", "default", c("Negative observed need counts as 0, for ", "."), names, "message"
  )
}

# Each forecast as a problem of its own.
single_problems <- function(runs, used = NULL, output_type = NULL, observations = NULL) {
  labels <- unused_labels(runs$keys, runs$hub, used)
  layout <- lay_out(list(runs = runs, across = character(), labels = labels))
  choose_types(new_problems(layout, layout$pairs, observations = observations), output_type)
}

# A table that gives each target one `amount`, as `problems`. `noun` is "allocation" or "share".
amount_problems <- function(keys, amount, noun, options, observations = NULL) {
  runs <- runs_of_table(with_columns(keys, list(value = amount)), new_origin(hub = options$hub))
  options <- with_place_codes(options, runs$keys, runs$hub, observations)
  layout <- lay_out(settle_exposure_of_need(settle_roles(runs, options), options), options$by)
  problems <- choose_members(layout, observations, options)
  problems <- with_runs(problems, which(!is.na(problems$run_target)))
  targets <- problems$targets
  problems <- blame_targets(problems, which(targets$n_runs == 0L), paste0("no_", noun))

  used <- problems$used_runs
  target <- rep.int(problems$run_target[used], runs$length[used])
  values <- runs$value[rows_of_runs(runs, used)]
  amount <- runs$value[runs$start[targets$run]]
  say_repeated(problems$keys$model_id[targets$problem[target[duplicated(target)]]])
  blame <- function(problems, rows, code, text) {
    with_first_reasons(
      problems, target[rows], code, paste(target_names(problems, target[rows]), text)
    )
  }
  absent <- which(!(abs(values) <= largest_amount) %in% TRUE)
  problems <- blame(problems, absent, "missing_value", "has a missing or infinite value")
  differing <- which(abs(values - amount[target]) > 1e-12 * abs(values))
  problems <- blame(problems, differing, "conflicting_rows", "has different values")
  list(problems = problems, amount = amount)
}
