# The forecasts of the targets `rows`, as the core's ForecastTable.
core_table <- function(problems, rows, options) {
  runs <- problems$runs
  targets <- problems$targets
  n_runs <- targets$n_runs[rows]
  used <- problems$used_runs[sequence(n_runs, cumsum(targets$n_runs)[rows] - n_runs + 1L)]
  type <- match(problems$type, forecast_types)[targets$problem[rows]]
  list(
    type = type,
    first_run = c(0L, cumsum(n_runs)),
    run_start = runs$start[used] - 1L,
    run_length = runs$length[used],
    id = core_ids(runs, used),
    value = runs$value,
    given = if (!is.null(runs$given)) given_forecasts(problems, rows, used) else list(),
    tail_dist = options$tail_dist,
    sort_quantiles = options$sort_quantiles
  )
}

# Ids as numbers. Draws may have names, which become numbers that no other draw has.
core_ids <- function(runs, used) {
  ids <- numeric_ids(runs$id)
  if (!is.numeric(runs$id)) {
    draws <- used[runs$keys$output_type[used] == "sample"]
    rows <- sequence(runs$length[draws], runs$start[draws])
    names <- as.character(runs$id[rows])
    ids[rows] <- map_distinct(names, function(x) ifelse(is_missing_text(x), NA, seq_along(x)))
  }
  ids
}

given_forecasts <- function(problems, rows, used) {
  runs <- problems$runs
  names <- target_names(problems, rows)
  n_rows <- sum_by(
    runs$length[used], rep(seq_along(rows), problems$targets$n_runs[rows]), length(rows)
  )
  if (any(n_rows > 1)) {
    stop_allocast(
      "value", paste0("There is more than one `F` for ", list_some(names[n_rows > 1]), ".")
    )
  }
  unname(Map(core_forecast, runs$given[runs$start[used]], names))
}

# R may be called only from its own thread.
usable_threads <- function(threads, table, curves = list()) {
  if (length(curves) > 0L || any(vapply(table$given, is.function, TRUE))) 1L else threads
}

# Turns the core's findings about the targets `rows` into reasons.
add_findings <- function(problems, rows, findings) {
  if (length(findings$forecast) == 0L) {
    return(problems)
  }
  rows <- rows[findings$forecast]
  problem <- problems$targets$problem[rows]
  repeated <- names(core_faults)[findings$fault] == "repeated_rows"
  if (any(repeated)) {
    inform_allocast(
      "Repeated rows count once, in ", count_of(sum(repeated), "forecast"), " from ",
      list_some(unique(problems$keys$model_id[problem[repeated]])), "."
    )
  }
  first <- which(!repeated)[!duplicated(problem[!repeated])]
  problems$reason[problem[first]] <- describe_faults(
    lapply(findings, `[`, first), target_names(problems, rows[first]), problems$type[problem[first]]
  )
  problems
}

inform_types <- function(problems) {
  used <- table(problems$type[is.na(problems$reason)])
  if (problems$has_choice && length(used) > 0L) {
    inform_allocast(
      "Of several output types, using ", list_some(paste0(names(used), " (", used, ")")),
      "; `output_type` chooses another."
    )
  }
}

# One warning for all that could not be done. `reason` is per unit, and NA where all went well.
warn_reasons <- function(reason, keys, unit = "problem", done = "scored") {
  failed <- which(!is.na(reason))
  if (length(failed) > 0L) {
    shown <- utils::head(failed[!duplicated(reason[failed])], 3L)
    warn_allocast(
      "unscored", paste0(
        show_number(length(failed)), " of ", count_of(length(reason), unit), " could not be ", done,
        "; see the column `reason`."
      ),
      paste0(keys$model_id[shown], ": ", reason[shown])
    )
  }
}
