# The forecasts of the targets `at`, for the core.
core_table <- function(problems, at, options) {
  runs <- problems$runs
  targets <- problems$targets
  n_runs <- targets$n_runs[at]
  used <- problems$used_runs[sequence(n_runs, cumsum(targets$n_runs)[at] - n_runs + 1L)]
  new_core_table(
    match(problems$type, forecast_types, nomatch = 1L)[targets$problem[at]], n_runs,
    runs$start[used],
    runs$length[used], problems$id, runs$value,
    if (is.null(runs$cdfs)) list() else function_specs(problems, at, used),
    options$tail_dist, options$sort_quantiles
  )
}

function_specs <- function(problems, at, used) {
  runs <- problems$runs
  names <- target_names(problems, at)
  n_rows <- sum_by(
    runs$length[used], rep(seq_along(at), problems$targets$n_runs[at]), length(at)
  )
  if (any(n_rows > 1)) {
    stop_allocast(
      "value", paste0("There is more than one `F` for ", list_some(names[n_rows > 1]), ".")
    )
  }
  # A gap has no run.
  has_run <- n_rows > 0
  specs <- vector("list", length(at))
  replace(specs, has_run, Map(core_forecast, runs$cdfs[runs$start[used]], names[has_run]))
}

# Turns the core's findings about the targets `at` into reasons.
add_findings <- function(problems, at, findings) {
  if (length(findings$forecast) == 0L) {
    return(problems)
  }
  at <- at[findings$forecast]
  problem <- problems$targets$problem[at]
  repeated <- names(core_faults)[findings$fault] == "repeated_rows"
  say_repeated(problems$keys$model_id[problem[repeated]])
  first <- which(!repeated)[!duplicated(problem[!repeated])]
  reason <- rep(NA_character_, length(problems$reason))
  reason[problem[first]] <- describe_faults(
    lapply(findings, `[`, first), target_names(problems, at[first]),
    problems$type[problem[first]]
  )
  with_reasons(problems, reason)
}

say_repeated <- function(models) {
  decide(
    "types", "data", c("Repeated rows count once, in forecasts from ", "."), unique(models),
    "message"
  )
}
