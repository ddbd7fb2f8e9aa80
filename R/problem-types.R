# Which of a model's output types is planned from.

# Gives each problem the most informative type that it has for all its targets or, `with_gaps`, for
# the most targets. Problems that are `exempt` need no forecasts.
choose_types <- function(problems, output_type = NULL, with_gaps = FALSE, exempt = FALSE) {
  types <- union(forecast_types, distinct(column_of(problems$runs$keys, "output_type")))
  chosen <- best_types(problems, types, output_type, with_gaps)
  problems <- with_runs(problems, chosen$runs, types[chosen$type])
  lacks_type <- is.na(chosen$type) & !exempt
  gaps <- which(lacks_type[problems$targets$problem] & (with_gaps | !chosen$covered))
  problems <- blame_targets(problems, gaps, paste0("no_", output_type %||% "forecast"))
  problems <- with_type_reasons(problems, exempt)

  used <- intersect(forecast_types, problems$type[is.na(problems$reason)])
  if (chosen$had_choice) {
    decide(
      "types", "default", c("Of several output types, using ", "; `output_type` chooses another."),
      used, "message"
    )
  } else {
    decide(
      "types", if (is.null(output_type)) "data" else "argument", c("The output type is ", "."), used
    )
  }
  problems
}

# Per problem, its `type` among `types`, or NA; the `runs` of those; per target, whether any type
# offered has it `covered`; and whether any run was passed over, so that it `had_choice`.
best_types <- function(problems, types, output_type, with_gaps) {
  runs <- problems$runs
  problem <- problems$targets$problem
  n_problems <- length(problems$reason)
  run_type <- match(column_of(runs$keys, "output_type"), types)
  run_type[is.na(problems$run_target) | runs$length == 0L] <- 0L
  if (!is.null(runs$cdfs)) {
    run_type[types[pmax(run_type, 1L)] == "function" & lengths(runs$cdfs[runs$start]) == 0L] <- 0L
  }

  offered <- if (is.null(output_type)) which(tabulate(run_type) > 0L) else match(output_type, types)
  type <- rep(NA_integer_, n_problems)
  best <- rep(Inf, n_problems)
  covered <- logical(length(problem))
  for (candidate in offered) {
    own <- run_type == candidate
    has <- tabulate(problems$run_target[own], length(problem)) > 0L
    covered <- covered | has
    n_gaps <- tabulate(problem[!has], n_problems)
    penalty <- if (length(offered) > 1L) type_penalty(problems, which(own), types[candidate]) else 0
    rank <- candidate + penalty + n_gaps * 10
    is_better <- rank < best & (n_gaps == 0L | (with_gaps & n_gaps < problems$size))
    type[is_better] <- candidate
    best[is_better] <- rank[is_better]
  }
  used <- which(run_type == type[problem[problems$run_target]])
  list(
    type = type, runs = used, covered = covered,
    had_choice = length(offered) > 1L && length(used) < sum(run_type > 0L)
  )
}

# Two quantiles say less than a sample, a cdf or a pmf, and categories say nothing of amounts.
type_penalty <- function(problems, own, type) {
  runs <- problems$runs
  target <- problems$run_target[own]
  poor <- if (type == "quantile") {
    which(sum_by(runs$length[own], target, length(problems$targets$problem)) %in% 1:2)
  } else if (type %in% c("pmf", "cdf")) {
    target[is.na(numeric_ids(runs$id[runs$start[own]]))]
  }
  is_poor <- tabulate(problems$targets$problem[poor], length(problems$reason)) > 0L
  is_poor * if (type == "quantile") 3.5 else 1e9
}

with_type_reasons <- function(problems, exempt) {
  type <- replace(problems$type, exempt, "quantile")
  code <- first_true(no_common_type = is.na(type), unknown_type = !type %in% forecast_types)
  targets <- problems$targets
  at <- which((type %in% c("pmf", "cdf"))[targets$problem] & targets$n_runs > 0L)
  ids <- problems$runs$id[problems$runs$start[targets$run[at]]]
  named <- rev(which(is.na(numeric_ids(ids))))
  with_first_reasons(
    with_reasons(problems, code, type), at[named], "categories", paste(ids[named])
  )
}
