# A season's rounds, computed and not yet ranked or blended.
#
# rounds        each round's tables, as season-round.R lists them
# whole_round   a function that gives a round's tables, where `rounds` may lack its `plan_tables`
# candidates    that table for all rounds, or NULL
# observations  with their versions
# hub, name     the hub, or NULL, and what to call it
# options       those of plan_allocation(), checked; `given` are those that the user gave
# settings      `budget`, `min_coverage`, `shares`, `period` and `horizons`
# passed_over   the days of the rounds that `from`, `to` or `rounds` left out
new_season <- function(rounds, observations, hub, name, options, given, settings, passed_over,
                       whole_round = function(i) rounds[[i]]) {
  candidates <- season_table(list(rounds = rounds), "candidates")
  spellings <- if (!is.null(candidates)) common_spellings(candidates)
  in_common <- function(tables) lapply(tables, respell, spellings)
  structure(class = "allocast_season", list(
    rounds = lapply(unname(rounds), in_common), whole_round = function(i) in_common(whole_round(i)),
    candidates = respell(candidates, spellings), observations = observations,
    hub = hub, name = name, options = options, given = given, settings = settings,
    passed_over = passed_over
  ))
}

# The arguments that evaluate_models() and blend_plans() share, beyond those of plan_allocation().
season_arguments <- c(
  "from", "to", "horizons", "also", "min_coverage", "shares", "models", "rounds", "targets",
  "output", "format", "columns", "decimal_mark", "date_order", "progress"
)

compute_season <- function(forecasts, observed, K, given, choices, for_blend = TRUE) {
  offered <- setdiff(names(option_defaults), c("method", "min_fill"))
  check_option_names(
    rlang::names2(given), offered, c(offered, season_arguments, "blend", "start", "min_tasks")
  )
  options <- allocation_options(given)
  check_flag(choices$progress, "progress")
  check_store(choices$output, choices$format)
  settings <- list(
    budget = as_budget(K),
    min_coverage = check_numbers(choices$min_coverage, "min_coverage", 0, 1, one = TRUE),
    shares = if (!is.null(choices$shares)) share_table(choices$shares, NULL, NULL, options$across),
    period = check_period(choices$from, choices$to),
    horizons = if (!is.null(choices$horizons)) check_numbers(choices$horizons, "horizons", 0)
  )
  also <- if (!is.null(choices$also)) as_runs(choices$also, used = used_columns(options))
  check_joinable(also, "also")
  choices$spare <- if (!for_blend && is.null(also)) plan_tables
  compute <- if (is.character(forecasts)) season_of_hub else season_of_table
  season <- compute(forecasts, observed, options, given, settings, also, choices)
  if (!is.null(also)) warn_of_unused(also, season)
  if (!is.null(options$include)) warn_of_unobserved(season)
  season
}

warn_of_unused <- function(also, season) {
  used <- c(season_table(season, "members")$model_id, season_table(season, "tasks")$model_id)
  decide(
    "types", "data", c("No forecast in `also` from ", " is for a task that the others have."),
    setdiff(also$keys$model_id, used), "warning", "Check its dates, horizons, target and places."
  )
}

warn_of_unobserved <- function(season) {
  candidates <- season$candidates
  if (all(is.na(candidates$.need))) {
    return(invisible())
  }
  names <- member_names(pick(candidates, season_columns(season)$across))
  decide(
    "members", "argument", c("`include` names ", ", which no task has an observation for."),
    setdiff(names, names[!is.na(candidates$.need)]), "warning", "Check its spelling."
  )
}

check_period <- function(from, to) {
  day <- function(value, name, otherwise) {
    if (!is.null(value) && (length(value) != 1L || is.na(value))) {
      stop_argument(name, "one date", value)
    }
    if (is.null(value)) otherwise else as.double(parse_dates(value, name))
  }
  period <- c(day(from, "from", -Inf), day(to, "to", Inf))
  if (period[1L] > period[2L]) stop_allocast("argument", "`from` is after `to`.")
  if (any(is.finite(period))) period
}

season_of_hub <- function(path, observed, options, given, settings, also, choices) {
  hub <- open_files(
    path, observed, options, choices, choices$progress, TRUE, rows_to_evaluate(options)
  )
  by_round <- files_by_round(hub$reading, settings$period, has_aligned_rounds(hub$reading))
  if (length(by_round) == 0L) stop_no_rounds(label_date(hub$reading$files$label))
  passed_over <- if (!is.null(settings$period %||% choices$rounds)) {
    chosen <- unlist(lapply(by_round, `[[`, "label"))
    as_days(setdiff(hub$reading$labels, chosen))
  }
  # Files that name their rounds are chosen by name, so stored rounds serve any period.
  are_dated <- !anyNA(label_date(setdiff(names(by_round), "unnamed")))
  if (hub$reading$needs_labels && are_dated) settings$period <- NULL
  work <- list(
    compute = evaluate_round, seen = candidates_seen, also = also, spare = choices$spare,
    last_round = names(by_round)[length(by_round)],
    settings = c(settings, list(also = if (!is.null(also)) rlang::hash(expand_runs(also))))
  )
  store <- open_store(
    if (!is.null(choices$output)) file.path(choices$output, "evaluation"), choices$format
  )
  pass <- new_pass(hub$reading, hub$observations, given, work, store)
  units <- pass$quantities$units
  if (is.null(options$exposure) && length(units) > 0L && !any(is_count_unit(units))) {
    stop_no_counts(paste0(pass$quantities$id, " (", units, ")"))
  }
  rounds <- complete_pass(pass, choices$progress, by_round)
  whole_round <- function(i) {
    rounds[[i]] <<- with_spare_tables(rounds[[i]], by_round[[i]], pass)
    rounds[[i]]$tables
  }
  name <- basename(normalizePath(path[1L]))
  new_season(
    lapply(rounds, `[[`, "tables"), pass$observations, hub$reading$hub, name, options, given,
    settings, passed_over[!is.na(passed_over)], whole_round
  )
}

season_of_table <- function(forecasts, observed, options, given, settings, also, choices) {
  for (name in c("output", "columns", "decimal_mark", "date_order")) {
    if (!is.null(choices[[name]])) {
      stop_allocast("argument", paste0("`", name, "` is for a hub's path, not for a table."))
    }
  }
  if (inherits(forecasts, "allocast_problems")) {
    stop_argument(
      "forecasts", "a table or a hub's path, since a season has rules of its own", forecasts
    )
  }
  offered <- as_runs(forecasts, options$threads, used_columns(options))
  runs <- chosen_runs(offered, choices)
  if (!is.null(also)) check_joinable(runs, "forecasts")
  observations <- as_observations(observed %||% observed_within(forecasts), with_versions = TRUE)
  pass <- new_table_pass(observations, options, list(settings = settings, also = also), runs)
  days <- round_days(runs$keys, runs$hub)
  chosen <- in_period(runs, settings$period)
  if (length(chosen$start) == 0L) stop_no_rounds(as_date(days))
  passed_over <- if (!is.null(settings$period %||% choices$rounds)) {
    setdiff(round_days(offered$keys, runs$hub), round_days(chosen$keys, runs$hub))
  }
  by_round <- split(seq_along(days), days)
  if (choices$progress) cli::cli_progress_bar("Rounds", total = length(by_round))
  rounds <- vector("list", length(by_round))
  for (i in seq_along(by_round)) {
    own <- pack_runs(keep_runs(runs, seq_along(days) %in% by_round[[i]]))
    rounds[[i]] <- evaluate_round(list(runs = own), pass, options)$tables
    if (choices$progress) cli::cli_progress_update()
  }
  name <- if (!is.null(runs$hub)) basename(runs$hub$root)
  new_season(rounds, pass$observations, runs$hub, name, options, given, settings, passed_over)
}

chosen_runs <- function(runs, choices) {
  keys <- runs$keys
  legacy <- is_legacy_round(names(keys))
  chosen <- function(name, offered, wanted = check_selection(choices[[name]], name)) {
    absent <- setdiff(wanted, offered)
    if (length(absent) > 0L) {
      stop_allocast(
        "argument", paste0("`", name, "` names ", list_text(absent), ", which the forecasts lack.")
      )
    }
    is.null(wanted) | offered %in% wanted
  }
  rounds <- check_selection(choices$rounds, "rounds")
  keep <- chosen("models", keys$model_id) &
    chosen(
      "rounds", format(as_date(round_days(keys, runs$hub))),
      if (!is.null(rounds)) round_of(rounds, legacy)
    )
  targets <- check_selection(choices$targets, "targets")
  if (!is.null(targets)) keep <- keep & is_target(keys, targets, runs$hub)
  if (!any(keep)) {
    stop_allocast("argument", "No forecast has all of `models`, `rounds` and `targets`.")
  }
  keep_runs(runs, keep)
}

stop_no_rounds <- function(dates) {
  stop_allocast(
    "argument", "No round lies between `from` and `to`.",
    paste0("The rounds run from ", min(dates, na.rm = TRUE), " to ", max(dates, na.rm = TRUE), ".")
  )
}

stop_no_counts <- function(quantities) {
  stop_allocast(
    "value",
    paste0(
      "Nothing here is a count of need, so nothing can be allocated: ", list_some(quantities), "."
    ),
    exposure_hint
  )
}

# One of the rounds' tables, for the whole season. NULL if no round has it.
season_table <- function(season, name) {
  parts <- Filter(NROW, lapply(season$rounds, `[[`, name))
  if (length(parts) > 0L) bind_tables(parts)
}

# The columns of the season's `table` that name a task, and those of them that name a quantity.
season_columns <- function(season) {
  keys <- drop_columns(vec_slice(season$candidates, 0L), candidate_columns)
  matcher <- season_matcher(keys, NULL, season$hub, season$options)
  task <- in_standard_order(names(keys), c(matcher$across, matcher$labels))
  list(
    task = task, quantity = setdiff(task, in_time_columns(task, season$hub)),
    across = matcher$across
  )
}

# Says plainly why a season has no task that can be `done`.
stop_nothing_to_do <- function(season, done) {
  left_out <- season_table(season, "left_out") %||%
    tibble(what = character(), n = integer(), reason = character())
  left_out$name <- sub("^$", "the forecasts", quantity_names(left_out, season$hub))
  is_rate <- startsWith(left_out$reason, "not a count")
  tasks <- vec_slice(left_out, left_out$what == "task")
  if (any(is_rate) && vec_size(tasks) == 0L) stop_no_counts(unique(left_out$name[is_rate]))
  kinds <- c("task", "target", if (vec_size(tasks) == 0L) c("horizon", "file"))
  shown <- vec_slice(left_out, left_out$what %in% kinds)
  shown <- add_up_left_out(pick(shown, c("name", "what", "reason", "n")))
  # A plan needs no observation, so something else was in its way.
  shown$reason[done == "planned" & shown$reason == "no observation"] <-
    "no budget that covers the floors, or no recent counts above 0"
  counts <- ifelse(shown$what == "task", paste0(" (", show_number(shown$n), " tasks)"), "")
  stop_allocast("value", paste0("No task can be ", done, "."), c(
    utils::head(
      paste0("For ", shown$name, ": ", sub("[.]$", "", shown$reason), counts, "."),
      if (all(shown$what == "file")) 3L else 10L
    ),
    if ("fewer than two places" %in% tasks$reason) {
      "If the budget is for groups, such as ages, name their column as `across`."
    },
    if ("no observation" %in% tasks$reason) {
      c(
        "If the hub's files lack these observations, give them as `observed`.",
        describe_weekdays(season)
      )
    },
    if (any(is_rate)) exposure_hint
  ))
}

describe_weekdays <- function(season) {
  candidates <- season$candidates
  wanted <- candidates[[date_column(names(candidates), season$hub)]]
  observed <- season$observations$table$target_end_date
  if (!any(weekday(wanted) %in% weekday(observed))) {
    paste0(
      "The forecasts are for other days of the week than the observations: ", max(wanted),
      " beside ", max(observed, na.rm = TRUE), ". Correct the `target_end_date` of either."
    )
  }
}
