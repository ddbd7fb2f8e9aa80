# Numbered as `ForecastType` in src/distribution/forecast_table.h, most informative first.
forecast_types <- c("quantile", "sample", "cdf", "pmf", "median", "mean", "function")

# Lays out runs of forecasts as problems and their targets.
#
# `keys`, `type` and `reason` are per problem. `targets` has a row per problem and member, with
# the `n_runs` of the forecast chosen for it and the first `run`, which is NA where there is none.
arrange_problems <- function(runs, across, include = NULL, output_type = NULL,
                             named = character()) {
  keys <- runs$keys
  across <- resolve_across(across, keys)
  labels <- find_labels(keys, across, named)
  columns <- c("model_id", setdiff(names(keys), c("model_id", "output_type", across, labels)))
  problem <- group_rows(pick(keys, columns))
  problem_keys <- vec_slice(pick(keys, columns), problem$first)
  task <- group_rows(task_identity(problem_keys))$id
  member <- group_rows(pick(keys, across))
  members <- vec_slice(pick(keys, across), member$first)

  left_out <- character()
  if (is.null(include)) {
    pairs <- as_table(list(task = task[problem$id], member = member$id))
    kept <- drop_aggregates(vec_slice(pairs, group_rows(pairs)$first), members)
    left_out <- kept$left_out
    pairs <- kept$pairs
  } else {
    chosen <- resolve_include(include, members)
    members <- chosen$members
    pairs <- list(
      task = rep(seq_len(max(task)), each = length(chosen$included)),
      member = rep(chosen$included, max(task))
    )
  }
  size <- tabulate(pairs$task, max(task))
  targets <- list(
    problem = rep.int(seq_along(task), size[task]),
    member = pairs$member[sequence(size[task], (cumsum(size) - size + 1L)[task])]
  )
  problems <- list(
    runs = runs, across = across, labels = labels, keys = problem_keys, size = size[task],
    members = members, targets = targets, left_out = left_out
  )
  choose_types(problems, problem$id, member$id, output_type)
}

target_names <- function(problems, rows) {
  member_names(vec_slice(problems$members, problems$targets$member[rows]))
}

# Gives each problem the most informative type that it has for all its targets.
choose_types <- function(problems, run_problem, run_member, output_type) {
  runs <- problems$runs
  targets <- problems$targets
  n_problems <- vec_size(problems$keys)
  n_targets <- length(targets$problem)
  types <- union(forecast_types, unique(runs$keys$output_type))
  run_type <- match(runs$keys$output_type, types)
  run_target <- match_targets(run_problem, run_member, problems)
  if (anyNA(run_target)) run_type[is.na(run_target)] <- 0L

  offered <- if (is.null(output_type)) which(tabulate(run_type) > 0L) else match(output_type, types)
  type <- rep(NA_integer_, n_problems)
  best <- rep(Inf, n_problems)
  targets$covered <- FALSE
  for (candidate in offered) {
    own <- which(run_type == candidate)
    has <- tabulate(run_target[own], n_targets) > 0L
    targets$covered <- targets$covered | has
    rank <- rep(as.double(candidate), n_problems)
    if (length(offered) > 1L) {
      rank <- rank + type_penalty(runs, own, run_target, targets, types[candidate], n_problems)
    }
    better <- tabulate(targets$problem[!has], n_problems) == 0L & rank < best
    type[better] <- candidate
    best[better] <- rank[better]
  }
  if (length(offered) == 0L) targets$covered <- logical(n_targets)

  # Each target's runs of the chosen type, in the order of the targets.
  used <- which(run_type == type[run_problem])
  used <- used[order(run_target[used], method = "radix")]
  targets$n_runs <- tabulate(run_target[used], n_targets)
  targets$run <- used[cumsum(targets$n_runs) - targets$n_runs + 1L]
  targets$run[targets$n_runs == 0L] <- NA
  problems$targets <- targets
  problems$used_runs <- used
  problems$type <- types[type]
  problems$has_choice <- length(offered) > 1L
  problems$reason <- type_reasons(problems, output_type)
  problems
}

# The target of each pair of a problem and a member; NA for a member that is left out.
match_targets <- function(problem, member, problems) {
  n_members <- vec_size(problems$members)
  if (all(problems$size == n_members)) {
    return((problem - 1L) * n_members + member)
  }
  cell <- function(problem, member) (problem - 1) * n_members + member
  match(cell(problem, member), cell(problems$targets$problem, problems$targets$member))
}

# Two quantiles say less than a sample, a cdf or a pmf, and categories say nothing of amounts.
type_penalty <- function(runs, own, run_target, targets, type, n_problems) {
  poor <- if (type == "quantile") {
    which(sum_by(runs$length[own], run_target[own], length(targets$problem)) < 3)
  } else if (type %in% c("pmf", "cdf")) {
    run_target[own][is.na(numeric_ids(runs$id[runs$start[own]]))]
  }
  (tabulate(targets$problem[poor], n_problems) > 0L) * if (type == "quantile") 3.5 else 100
}

numeric_ids <- function(ids) {
  if (is.numeric(ids) || is.logical(ids)) as.double(ids) else text_to_number(as.character(ids))
}

type_reasons <- function(problems, output_type) {
  targets <- problems$targets
  gaps <- which(!targets$covered)
  reason <- prefix_present(
    paste0("no ", if (!is.null(output_type)) paste0(output_type, " "), "forecast for "),
    list_by(target_names(problems, gaps), targets$problem[gaps], vec_size(problems$keys))
  )
  reason[is.na(reason) & is.na(problems$type)] <- "no one output type covers all targets"
  unknown <- which(is.na(reason) & !problems$type %in% forecast_types)
  reason[unknown] <- paste0("output type \"", problems$type[unknown], "\" is not supported")
  of_ids <- which((is.na(reason) & problems$type %in% c("pmf", "cdf"))[targets$problem])
  ids <- problems$runs$id[problems$runs$start[targets$run[of_ids]]]
  named <- is.na(numeric_ids(ids))
  reason[targets$problem[of_ids][named]] <- paste0(
    "its categories, such as \"", ids[named], "\", are not amounts"
  )
  reason
}

# The targets of the problems that can still be solved.
live_targets <- function(problems) {
  live <- is.na(problems$reason)
  if (all(live)) seq_along(problems$targets$problem) else which(live[problems$targets$problem])
}

target_keys <- function(problems, rows) vec_slice(problems$runs$keys, problems$targets$run[rows])

# Adds each target's observed `need`, or the reason why a problem has none.
observe_problems <- function(problems, observed, floor_at_zero = TRUE) {
  rows <- live_targets(problems)
  need <- rep(NA_real_, length(problems$targets$problem))
  if (length(rows) > 0L) {
    # Models share their observations, so each is looked up once.
    targets <- problems$targets
    unit <- drop_columns(problems$keys, c("model_id", submission_columns(names(problems$keys))))
    pair <- group_rows(as_table(list(
      unit = group_rows(unit)$id[targets$problem[rows]], member = targets$member[rows]
    )))
    found <- observe(
      target_keys(problems, rows[pair$first]), observed, problems$across, problems$labels
    )
    found <- lapply(found[c("value", "mismatch")], `[`, pair$id)
    need[rows] <- found$value
    problems <- add_reasons(
      problems, rows[found$mismatch], "the target is daily but the observations are weekly for "
    )
    problems <- add_reasons(problems, rows[is.na(found$value)], "no observation for ")
    problems <- add_reasons(
      problems, rows[which(abs(found$value) > largest_amount)], "an infinite observation for "
    )
  }
  negative <- if (floor_at_zero) which(need < 0)
  negative <- negative[is.na(problems$reason[problems$targets$problem[negative]])]
  if (length(negative) > 0L) {
    inform_allocast(
      "Negative observed need counts as 0, for ",
      list_some(unique(target_names(problems, negative))), "."
    )
    need[negative] <- 0
  }
  problems$targets$need <- need
  problems
}

add_reasons <- function(problems, rows, prefix) {
  if (length(rows) > 0L) {
    named <- list_by(
      target_names(problems, rows), problems$targets$problem[rows], length(problems$reason)
    )
    problems$reason <- fill_missing(problems$reason, prefix_present(prefix, named))
  }
  problems
}
