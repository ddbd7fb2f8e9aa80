# Forecasts as a series of rounds, whether they lie in a hub's files or in a table. All that holds
# for every round is settled here, before the first is read.
#
# rounds        by name, each a list of its `name` and either its `files` or its `runs`
# hub, name     what the hub declares, or NULL; and what to call it, which decides nothing
# observations  settled on their whole table
# reading       how files are read; NULL for a table
# period        the first and last day, if rounds could not be chosen by their names; or NULL
# passed_over   the days of the rounds that `from`, `to` or `rounds` left out
# also          the runs of further forecasts, which join each round; or NULL
#
# With `counts_only`, files are read without the rows that no plan of need can use.
open_source <- function(forecasts, observed, options, choices, with_versions = TRUE,
                        counts_only = FALSE) {
  choices$period <- check_period(choices[["from"]], choices[["to"]])
  also <- if (!is.null(choices$also)) as_runs(choices$also, used = used_columns(options))
  check_joinable(also, "also")
  source <- if (is_on_disk(forecasts)) {
    rounds_of_files(forecasts, observed, options, choices, with_versions, counts_only)
  } else {
    rounds_of_table(forecasts, observed, options, choices, with_versions)
  }
  if (length(source$rounds) == 0L) stop_no_rounds(as_date(source$passed_over))
  source$rounds <- Map(c, source$rounds, name = names(source$rounds))
  source$observations <- settle_observations(source$observations, options)
  c(source, list(also = also))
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

stop_no_rounds <- function(dates) {
  stop_allocast(
    "argument", "No round lies between `from` and `to`.",
    paste0("The rounds run from ", min(dates, na.rm = TRUE), " to ", max(dates, na.rm = TRUE), ".")
  )
}

rounds_of_table <- function(forecasts, observed, options, choices, with_versions) {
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
  observed <- observed %||% options$hub %||% observed_within(forecasts)
  runs <- in_period(chosen_runs(offered, choices), choices$period)
  days <- round_days(runs$keys, hub)
  rounds <- lapply(split(seq_along(days), format(as_date(days))), function(own) {
    list(runs = pack_runs(keep_runs(runs, seq_along(days) %in% own)))
  })
  list(
    rounds = rounds, hub = hub, name = if (!is.null(hub)) basename(hub$root),
    observations = as_observations(observed, with_versions, options$hub),
    passed_over = if (!is.null(choices$period %||% choices$rounds)) {
      setdiff(round_days(offered$keys, hub), days)
    }
  )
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

in_period <- function(runs, period) {
  if (is.null(period)) {
    return(runs)
  }
  if (is_legacy_round(names(runs$keys))) period <- legacy_period(period)
  day <- round_days(runs$keys, runs$hub)
  keep_runs(runs, day >= period[1L] & day <= period[2L])
}

# One round's `runs`, or NULL if it has none, and its `bad` files, or NULL if it has none.
read_round <- function(round, source, options) {
  read <- if (is.null(round$files)) round else read_files(round$files, source$reading, options)
  runs <- if (length(read$runs$start) > 0L) in_period(read$runs, source$period)
  list(
    runs = if (length(runs$start) > 0L) with_further_runs(runs, source$also, options),
    bad = if (NROW(read$bad) > 0L) read$bad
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
