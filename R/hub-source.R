# Forecasts as a series of rounds, whether they lie in a hub's files or in a table. All that holds
# for every round is settled here, before the first is read.
#
# rounds        by name, each a list of its `name` and either its `files`, or its `runs` and the
#               `models` that submitted to it
# hub, name     what the hub declares, or NULL; and what to call it, which decides nothing
# observations  settled on their whole table; NULL if there are none and none are needed
# place_tables  what the hub, a table of forecasts and the observations say of places
# exposure      the user's, or else the hub's
# filters       those of the user's choices that leave forecasts out
# reading       how files are read; NULL for a table
# period        the first and last day, if rounds could not be chosen by their names; or NULL
# passed_over   the days of the rounds that `from`, `to` or `rounds` left out
# long_periods  by quantity, the months or quarters that a table's dates show; or NULL
# also          the runs of further forecasts, which join each round; or NULL
#
# With `counts_only`, files are read without the rows that no plan of need can use.
# `choices$planned_on` gives, from the rounds' days, that from which no count may choose the places.
open_source <- function(forecasts, observed, options, choices, with_versions = TRUE,
                        counts_only = FALSE, needs_observed = TRUE) {
  choices$period <- check_period(choices[["from"]], choices[["to"]])
  also <- if (!is.null(choices$also)) as_runs(choices$also, used = used_columns(options))
  check_joinable(also, "also")
  if (is.character(forecasts)) forecasts <- normalizePath(check_paths(forecasts), winslash = "/")
  hub <- if (is.character(forecasts)) find_hub(forecasts) else if (is_hub(forecasts)) forecasts
  if (!is_on_disk(forecasts)) hub <- options$hub %||% hub_of(forecasts)
  check_same_hub(options$hub, hub)
  options <- with_options(options, exposure = options$exposure %||% hub$exposure)
  source <- if (is_on_disk(forecasts)) {
    rounds_of_files(forecasts, hub, options, choices, counts_only)
  } else {
    rounds_of_table(forecasts, options, choices)
  }
  if (length(source$rounds) == 0L) stop_no_rounds(as_date(source$passed_over))
  source$rounds <- Map(c, source$rounds, name = names(source$rounds))
  observed <- observed %||% own_observed(forecasts, options$hub, needs_observed)
  observations <- NULL
  if (!is.null(observed)) {
    observed <- with_response(collected(observed), forecasts)
    observations <- read_observations(observed, source$reading, choices, with_versions, options$hub)
    warn_of_fractions(observations, options)
  }
  keys <- source$keys
  options <- with_place_codes(options, keys, source$hub, observations)
  if (!is.null(observed)) {
    before <- if (!is.null(choices$planned_on)) choices$planned_on(as_days(names(source$rounds)))
    source$observations <- settle_observations(observations, options, before)
  }
  source$place_tables <- place_tables(keys, source$hub, observations)
  source$keys <- NULL
  filters <- c(choices, options)[c(
    "from", "to", "horizons", "models", "rounds", "targets", "include", "output_type"
  )]
  c(source, list(also = also, exposure = options$exposure, filters = Filter(length, filters)))
}

# Those that come with the forecasts, or else those of the user's `hub` or hubData's.
own_observed <- function(forecasts, hub, is_needed) {
  tryCatch(observed_beside(forecasts), allocast_error = function(error) {
    hub %||% hub_of_connection(forecasts) %||% if (is_needed) stop(error)
  })
}

check_period <- function(from, to) {
  period <- c(as.double(check_day(from, "from") %||% -Inf), check_day(to, "to", "last") %||% Inf)
  if (period[1L] > period[2L]) stop_allocast("argument", "`from` is after `to`.")
  if (any(is.finite(period))) period
}

stop_no_rounds <- function(dates) {
  stop_allocast(
    "argument", "No round lies between `from` and `to`.",
    paste0("The rounds run from ", min(dates, na.rm = TRUE), " to ", max(dates, na.rm = TRUE), ".")
  )
}

rounds_of_table <- function(forecasts, options, choices) {
  for (name in c("columns", "decimal_mark", "date_order")) {
    if (!is.null(choices[[name]])) {
      stop_allocast("argument", paste0("`", name, "` is for a hub's path, not for a table."))
    }
  }
  if (inherits(forecasts, "allocast_problems")) {
    stop_argument(
      "forecasts", "a table or a hub's path, since a season has rules of its own", forecasts
    )
  }
  offered <- as_runs(forecasts, options$threads, used_columns(options), hub = options$hub)
  if (!is.null(choices$also)) check_joinable(offered, "forecasts")
  hub <- offered$hub
  submitted <- in_period(chosen_runs(offered, choices), choices$period)
  runs <- submitted
  targets <- check_selection(choices$targets, "targets")
  if (!is.null(targets)) runs <- keep_runs(runs, is_target(runs$keys, targets, hub))
  if (length(runs$start) == 0L && length(submitted$start) > 0L) stop_none_chosen()
  models <- split(submitted$keys$model_id, round_names(submitted$keys, hub))
  of_round <- split(seq_along(runs$start), factor(round_names(runs$keys, hub), names(models)))
  rounds <- lapply(rlang::set_names(names(models)), function(name) {
    list(runs = pack_runs(slice_runs(runs, of_round[[name]])), models = unique(models[[name]]))
  })
  list(
    rounds = rounds, hub = hub, name = if (!is.null(hub)) basename(hub$root), keys = runs$keys,
    long_periods = long_periods_shown(offered$keys, hub),
    passed_over = if (!is.null(choices$period %||% choices$rounds)) {
      setdiff(round_days(offered$keys, hub), round_days(submitted$keys, hub))
    }
  )
}

round_names <- function(keys, hub) {
  map_distinct(round_days(keys, hub), function(days) format(as_date(days)))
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
  rounds <- dates_named(
    check_selection(choices$rounds, "rounds"), format(as_date(unique(round_days(keys, runs$hub))))
  )
  keep <- chosen("models", keys$model_id) &
    chosen("rounds", round_names(keys, runs$hub), if (!is.null(rounds)) round_of(rounds, legacy))
  if (!any(keep)) stop_none_chosen()
  keep_runs(runs, keep)
}

stop_none_chosen <- function() {
  stop_allocast("argument", "No forecast has all of `models`, `rounds` and `targets`.")
}

in_period <- function(runs, period) {
  if (is.null(period)) {
    return(runs)
  }
  if (is_legacy_round(names(runs$keys))) period <- legacy_period(period)
  day <- round_days(runs$keys, runs$hub)
  keep_runs(runs, day >= period[1L] & day <= period[2L])
}

# One round's `runs` and its `bad` files, each NULL if it has none; and the `models` that submitted.
read_round <- function(round, source, options) {
  for (decision in round$held$decisions) pass_on(decision)
  read <- round$held$value %||%
    if (is.null(round$files)) round else read_files(round$files, source$reading, options)
  runs <- if (length(read$runs$start) > 0L) in_period(read$runs, source$period)
  decide(
    "files", "data", c("Passing over files that could not be read: ", "."),
    telling_names(read$bad), "warning", "`check_forecasts()` says what is wrong.",
    code = "unreadable"
  )
  list(
    runs = if (length(runs$start) > 0L) completed_runs(runs, source, options),
    bad = if (NROW(read$bad) > 0L) read$bad, models = read$models
  )
}

# The round, holding what its files have, so that read_round() reads nothing. A fault is left for
# the pass to meet.
with_files_read <- function(round, source, options) {
  read <- function() gather_decisions(read_files(round$files, source$reading, options))
  if (!is.null(round$files)) round$held <- tryCatch(read(), allocast_error = function(error) NULL)
  round
}

# A round's runs, with what only the whole source knows: its long periods, and further forecasts.
completed_runs <- function(runs, source, options) {
  keys <- with_long_periods(runs$keys, runs$hub, source$long_periods, source$observations)
  runs <- with_further_runs(with_keys(runs, keys), source$also, options)
  if (is.null(source$also)) runs else with_keys(runs, with_periods_alike(runs$keys, runs$hub))
}

# Some hubs give every model's file the same name.
telling_names <- function(files) {
  names <- basename(legible(as.character(files$file)))
  has_model <- vapply(seq_along(names), function(i) {
    grepl(files$model_id[i], names[i], fixed = TRUE)
  }, TRUE)
  ifelse(has_model %in% FALSE, paste0(files$model_id, "/", names), names)
}

# A file that is cut at the end of a line shows only in a forecast with fewer levels than the rest.
warn_of_short_forecasts <- function(problems) {
  targets <- problems$targets
  used <- problems$used_runs
  n_rows <- sum_by(problems$runs$length[used], problems$run_target[used], length(targets$problem))
  at <- which(n_rows > 0 & (problems$type %in% "quantile")[targets$problem])
  model <- problems$keys$model_id[targets$problem[at]]
  # Repeated rows make a forecast longer, so the usual length is the commonest, or the longer.
  kinds <- vctrs::vec_count(as_table(list(problem = targets$problem[at], n = n_rows[at])), "none")
  kinds <- vec_slice(kinds$key, order(-kinds$count, -kinds$key$n))
  is_short <- n_rows[at] < kinds$n[match(targets$problem[at], kinds$problem)]
  decide(
    "types", "data", c("Some places have fewer quantiles than the rest, in forecasts from ", "."),
    unique(model[is_short]), "warning", "A file may be cut short. `check_forecasts()` lists them.",
    code = "short_forecasts"
  )
}

# How many problems a round holds is known only once it is read. So before any is solved, rounds are
# counted for as long as the rate so far would pass the limit. A thousand a file is the first guess.
check_source_size <- function(rounds, source, options, n_budgets) {
  guess <- vapply(rounds, function(round) 1000 * NROW(round$files) + length(round$runs$start), 1)
  rate <- 1
  n_problems <- 0
  for (i in seq_along(rounds)) {
    if (rate * sum(guess) * n_budgets <= row_limit()) break
    n_problems <- n_problems + count_problems(rounds[[i]], source, options)
    check_size(n_problems * n_budgets, 0)
    rate <- n_problems / sum(guess[seq_len(i)])
  }
}

# Faults and messages are left for when the round is computed.
count_problems <- function(round, source, options) {
  count <- function() {
    vec_size(lay_out(settle_roles(read_round(round, source, options)$runs, options))$keys)
  }
  tryCatch(gather_decisions(count())$value, error = function(error) 0L)
}
