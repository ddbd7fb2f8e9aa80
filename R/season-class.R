# A season's rounds, computed and not yet ranked or blended. It has the `hub`, `name`,
# `observations`, `filters` and `passed_over` of its source, and
#
# rounds      each round's tables, as season-round.R lists them
# candidates, entrants, left_out   those tables for all rounds, or NULL
# place_tables, names   what its tables say of places, and their names as known_names() gives them
# options     those of plan_allocation(), checked; `given` are those that the user gave
# settings    `budget` or `decision`, `min_coverage`, `shares` and `horizons`
new_season <- function(rounds, source, options, given, settings) {
  candidates <- season_table(list(rounds = rounds), "candidates")
  spellings <- if (!is.null(candidates)) common_spellings(candidates)
  rounds <- lapply(unname(rounds), lapply, respell, spellings)
  season <- structure(class = "allocast_season", list(
    rounds = rounds, left_out = season_table(list(rounds = rounds), "left_out"),
    entrants = season_table(list(rounds = rounds), "entrants"),
    candidates = respell(candidates, spellings), observations = source$observations,
    hub = source$hub, name = source$name, filters = source$filters,
    passed_over = source$passed_over, options = options, given = given, settings = settings
  ))
  if (!is.null(candidates)) {
    season$rounds <- lapply(rounds, with_all_keys, season)
    season$place_tables <- with_own_keys(source$place_tables, season$candidates)
    season$names <- known_names(season$place_tables, season_columns(season)$across)
  }
  season
}

# A column that only some rounds have, such as one team's own, is missing in the others' tables.
with_all_keys <- function(round, season) {
  absent <- setdiff(names(season$candidates), names(round$candidates))
  if (is.null(round$candidates) || length(absent) == 0L) {
    return(round)
  }
  columns <- season_columns(season)
  keys <- c(columns[c("task", "task", "task")], columns["quantity"])
  names(keys) <- c("candidates", "tasks", "scores", "places")
  for (name in intersect(names(keys), names(round))) {
    missing <- pick(season$candidates, intersect(keys[[name]], absent))
    round[[name]] <- with_columns(round[[name]], vctrs::vec_init(missing, vec_size(round[[name]])))
  }
  round
}

# The arguments that evaluate_models() and blend_plans() share, beyond those of plan_allocation().
season_arguments <- c(
  "from", "to", "horizons", "also", "min_coverage", "shares", "models", "rounds", "targets",
  "output", "format", "columns", "decimal_mark", "date_order", "progress"
)

evaluation_arguments <- c(season_arguments, "blend", "start", "min_tasks", "weights")

# Without `all_plans`, only the rounds that hold the latest plans keep their `plan_tables`. A
# season that `keeps_source` has its `source`, its `pass`, and the `last` round as it was read.
compute_season <- function(forecasts, observed, K, given, choices, all_plans = TRUE,
                           choose_rounds = identity, decision = NULL, keeps_source = FALSE) {
  offered <- setdiff(names(option_defaults), c("method", "min_fill"))
  check_option_names(
    rlang::names2(given), offered, c(offered, evaluation_arguments)
  )
  options <- with_decision(allocation_options(given), decision)
  check_flag(choices$progress, "progress")
  check_store(choices$output, choices$format)
  check_shares(choices$shares)
  settings <- list(
    budget = if (is.null(decision)) as_budget(K),
    min_coverage = check_numbers(choices$min_coverage, "min_coverage", 0, 1, one = TRUE),
    horizons = if (!is.null(choices$horizons)) check_numbers(choices$horizons, "horizons", 0)
  )
  settings$decision <- decision
  source <- open_source(forecasts, observed, options, choices, counts_only = TRUE)
  source$rounds <- choose_rounds(source$rounds)
  settings["shares"] <- list(share_table(choices$shares, options$across, source$place_tables))
  folder <- if (!is.null(choices$output)) file.path(choices$output, "evaluation")
  pass <- new_pass(source, given, evaluate_round, settings, open_store(folder, choices$format))
  rounds <- source$rounds
  last <- length(rounds)
  if (keeps_source) rounds[[last]] <- with_files_read(rounds[[last]], source, options)
  if (!all_plans) rounds[-last] <- lapply(rounds[-last], c, list(without = plan_tables))

  stored <- load_rounds(rounds, pass)
  n_cells <- if (is.null(decision)) count_budgets(settings$budget) else length(decision$cost_loss)
  check_source_size(rounds, source, options, n_cells)
  seen <- vapply(stored, function(round) candidates_seen(round$tables, pass, options), "")
  results <- complete_pass(pass, rounds, stored, seen, choices$progress)
  tables <- lapply(check_finished(results, pass), `[[`, "tables")
  for (i in if (!all_plans) setdiff(rounds_of_latest_plans(tables, pass$hub, options), last)) {
    round <- source$rounds[[i]]
    tables[[i]] <- (load_round(round, pass) %||% compute_round(round, pass))$tables
  }
  season <- new_season(tables, source, options, given, settings)
  if (keeps_source) season[c("source", "pass", "last")] <- list(source, pass, rounds[[last]])
  warn_of_lost_newest(tables)
  if (!is.null(source$also)) warn_of_unused(source$also, season, source$filters)
  if (!is.null(options$include)) warn_of_unobserved(season)
  season
}

# A target may end before the hub does.
rounds_of_latest_plans <- function(tables, hub, options) {
  planned <- bind_tables(lapply(seq_along(tables), function(i) {
    own <- tables[[i]]$candidates
    if (!is.null(own)) vec_slice(with_columns(own, list(.round = rep(i, nrow(own)))), own$.planned)
  }))
  if (vec_size(planned) == 0L) {
    return(integer())
  }
  season <- list(candidates = drop_columns(planned, ".round"), hub = hub, options = options)
  unique(planned$.round[is_latest(planned, season_columns(season)$quantity, hub)])
}

# Which rows are of their `quantity`'s latest round.
is_latest <- function(table, quantity, hub) {
  day <- round_days(table, hub)
  day == stats::ave(day, group_rows(pick(table, quantity))$id, FUN = max)
}

# The newest round is the one that someone will act on.
warn_of_lost_newest <- function(tables) {
  tables <- tables[names(tables) != "unnamed"]
  is_read <- vapply(tables, function(round) !is.null(round$candidates), TRUE)
  has_bad <- vapply(tables, function(round) "file" %in% round$left_out$what, TRUE)
  decide(
    "files", "data",
    c("Nothing could be planned from the files of ", ", so the latest plans are older."),
    names(tables)[any(is_read) & has_bad & seq_along(tables) > max(which(is_read), 0L)], "warning",
    code = "lost_newest_round"
  )
}

warn_of_unused <- function(also, season, filters) {
  used <- c(season_table(season, "members")$model_id, season_table(season, "tasks")$model_id)
  also <- in_period(also, check_period(filters[["from"]], filters[["to"]]))
  days <- round_days(also$keys, season$hub)[also$keys$model_id %in% used]
  known <- if (length(days) > 0L) c(round_days(season$candidates, season$hub), season$passed_over)
  decide(
    "types", "data", c("The other forecasts have no round of ", ", so `also` is not used there."),
    format(as_date(sort(setdiff(days, known)))), "warning",
    "To plan from your forecasts alone, give them to `plan_allocation()`."
  )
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
