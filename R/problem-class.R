# Runs laid out as problems and their targets. They get their class when as_problems() returns them.
#
# runs          the forecasts or plans
# across, labels  the columns whose members share a budget, and those that only describe them
# keys          a row per problem
# task, size, type   per problem: its task's number, how many targets it has, and its output type
# reason, detail     per problem: the code of why it cannot be solved, or NA; and the particulars
# forecast_reason   per problem, its reason before observations were looked up; or NULL
# members       a row per member
# targets       per target: its `problem` and `member`; the `n_runs` of its forecast and the first
#               `run`, which is NA where there is none; and its observed `need`
# run_target    per run, its target, or NA if its member is left out
# used_runs     the runs of the forecasts chosen, in the order of their targets
# id            the runs' ids as numbers
# observations  what `need` was looked up in, or NULL
# suspects      members that stay, though they may be totals
# partial       whether the runs are one round of a hub, which may lack members that others have
# place_tables  the tables that describe the places, if not those of `runs` and `observations`
# settings, decisions   the options that were given to as_problems(), and what it settled
new_problems <- function(layout, pairs, members = layout$members, observations = NULL,
                         place_tables = NULL) {
  n_tasks <- max(layout$task, 0L)
  per_task <- tabulate(pairs$task, n_tasks)
  size <- per_task[layout$task]
  targets <- list(
    problem = rep.int(seq_along(size), size),
    member = pairs$member[sequence(size, starts_of(per_task)[layout$task])]
  )
  n_members <- vec_size(members)
  cell <- function(problem, member) (problem - 1) * n_members + member
  run_target <- cell(layout$run_problem, layout$run_member)
  if (any(size != n_members)) run_target <- match(run_target, cell(targets$problem, targets$member))
  none <- rep(NA_character_, length(size))
  list(
    runs = layout$runs, across = layout$across, labels = layout$labels, keys = layout$keys,
    task = layout$task, size = size, reason = none, detail = none, type = NULL,
    members = members, targets = targets, run_target = as.integer(run_target), used_runs = NULL,
    forecast_reason = NULL, id = NULL, observations = observations, suspects = integer(),
    partial = FALSE, place_tables = place_tables, settings = NULL, decisions = NULL
  )
}

# The core trusts these positions, and users can change or save what as_problems() gave them.
validate_problems <- function(problems) {
  runs <- problems$runs
  targets <- problems$targets
  lie_in <- function(x, n) is.numeric(x) && all(x >= 1L & x <= n, na.rm = TRUE)
  same_length <- function(fields, n) !is.null(fields) && all(lengths(fields) == n)
  holds <- c(
    keys = same_length(problems[c("task", "size", "reason", "type")], NROW(problems$keys)),
    size = identical(targets$problem, rep.int(seq_along(problems$size), problems$size %||% 0L)),
    targets = same_length(targets[c("member", "n_runs", "run")], length(targets$problem)),
    members = lie_in(targets$member, NROW(problems$members)),
    runs = same_length(c(runs[c("start", "length")], problems["run_target"]), NROW(runs$keys)) &&
      lie_in(c(targets$run, problems$used_runs), NROW(runs$keys)) &&
      lie_in(runs$start + pmax(runs$length, 1L) - 1L, length(runs$value))
  )
  if (!all(holds)) {
    stop_allocast(
      "argument", paste0("These problems are damaged, in ", list_code(names(which(!holds))), "."),
      "Make them again with `as_problems()`, and do not change their contents."
    )
  }
  problems$runs$origin <- runs$origin %||% as_origin(runs[["files"]]) # Saved by release 0.2.2
  problems$detail <- problems$detail %||% rep(NA_character_, length(problems$reason))
  problems
}

# Numbers the problems, tasks and members of `roles$runs`, before it is known who shares a budget.
# `pairs` are the members that any model forecast for each task. `tasks` are the columns that name
# one, if that is settled already.
lay_out <- function(roles, by = NULL, tasks = NULL) {
  keys <- roles$runs$keys
  columns <- c(
    "model_id", setdiff(names(keys), c("model_id", "output_type", roles$across, roles$labels))
  )
  of_problem <- pick(keys, columns)
  problem <- group_rows(of_problem)
  problem_keys <- vec_slice(of_problem, problem$first)
  tasks <- tasks %||% names(task_identity(problem_keys, c(by, roles$runs$hub$task_ids)))
  task <- group_rows(pick(problem_keys, tasks))$id
  of_member <- pick(keys, roles$across)
  member <- group_rows(of_member)
  n_members <- length(member$first)
  cells <- sorted_distinct((task[problem$id] - 1) * n_members + member$id) - 1
  c(roles, list(
    keys = problem_keys, task = task, members = vec_slice(of_member, member$first),
    run_problem = problem$id, run_member = member$id,
    pairs = list(
      task = as.integer(cells %/% n_members) + 1L, member = as.integer(cells %% n_members) + 1L
    )
  ))
}

# A place for which no model has any value is none of its task's places, if it was retracted from a
# legacy hub or would only cost another model its score. Otherwise it stays, to show its fault.
without_withdrawn <- function(layout) {
  runs <- layout$runs
  if (!is.null(runs$cdfs) || !anyNA(runs$value)) {
    return(layout)
  }
  pairs <- layout$pairs
  n <- length(pairs$task)
  pair <- vctrs::vec_match(
    as_table(list(task = layout$task[layout$run_problem], member = layout$run_member)),
    as_table(pairs)
  )
  has_values <- sum_by(count_values(runs), pair, n) > 0
  is_gone <- !has_values & sum_by(as.double(runs$length), pair, n) > 0 &
    pairs$task %in% pairs$task[has_values]
  is_legacy <- is_legacy_round(names(runs$keys))
  if (!is_legacy) {
    once <- vctrs::vec_unique_loc(as_table(list(pair = pair, problem = layout$run_problem)))
    is_gone <- is_gone & tabulate(pair[once], n) < tabulate(layout$task)[pairs$task]
  }
  decide(
    "members", "data", c("Leaving out ", " where every forecast's values are missing."),
    unique(member_names(layout$members)[pairs$member[is_gone]]),
    if (is_legacy) "message" else "warning", "`include` chooses the places."
  )
  replace(layout, "pairs", list(lapply(pairs, `[`, !is_gone)))
}

# Gives each target its runs among those that are `used`.
with_runs <- function(problems, used, type = NULL) {
  target <- problems$run_target
  used <- used[order(target[used], method = "radix")]
  n_runs <- tabulate(target[used], length(problems$targets$problem))
  problems$targets$n_runs <- n_runs
  problems$targets$run <- replace(used[starts_of(n_runs)], n_runs == 0L, NA)
  problems$used_runs <- used
  problems$type <- type %||% rep(NA_character_, length(problems$reason))
  problems["id"] <- list(if (!is.null(type)) ids_as_numbers(problems$runs, used))
  problems
}

# Draws may have names, which become numbers that no other draw has.
ids_as_numbers <- function(runs, used) {
  if (is.numeric(runs$id) || is.logical(runs$id)) {
    return(as.double(runs$id))
  }
  ids <- rep(NA_real_, length(runs$id))
  is_draw <- runs$keys$output_type[used] == "sample"
  rows <- rows_of_runs(runs, used[!is_draw])
  ids[rows] <- numeric_ids(runs$id[rows])
  rows <- rows_of_runs(runs, used[is_draw])
  ids[rows] <- map_distinct(as.character(runs$id[rows]), function(x) {
    ifelse(is_missing_text(x), NA, seq_along(x))
  })
  ids
}

with_need <- function(problems, need, observations = problems$observations) {
  problems$targets$need <- need
  problems["observations"] <- list(observations)
  problems
}

with_partial <- function(problems, partial) replace(problems, "partial", list(partial))

# Each target as a problem of its own, whose type and reason are yet to be found.
each_place_apart <- function(problems) {
  problem <- problems$targets$problem
  none <- rep(NA_character_, length(problem))
  problems$targets$problem <- seq_along(problem)
  replace(problems, c("keys", "task", "size", "reason", "detail"), list(
    vec_slice(problems$keys, problem), problems$task[problem], rep(1L, length(problem)), none, none
  ))
}

# The targets of the problems that can still be solved.
live_targets <- function(problems) which(is.na(problems$reason)[problems$targets$problem])

places_of_problems <- function(problems, keys = problems$members) {
  tables <- problems$place_tables %||%
    place_tables(problems$runs$keys, problems$runs$hub, problems$observations)
  new_places(keys, tables, if (isTRUE(problems$partial)) "round" else "some", named = FALSE)
}

target_names <- function(problems, at) {
  member_names(problems$members)[problems$targets$member[at]]
}

target_keys <- function(problems, at) vec_slice(problems$runs$keys, problems$targets$run[at])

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
    if (is.null(runs$cdfs)) list() else function_specs(problems, at),
    options$tail_dist, options$sort_quantiles
  )
}

function_specs <- function(problems, at) {
  runs <- problems$runs
  targets <- problems$targets
  # A gap has no run.
  own <- which(problems$type[targets$problem[at]] %in% "function" & targets$n_runs[at] > 0L)
  run <- targets$run[at[own]]
  names <- target_names(problems, at[own])
  twice <- targets$n_runs[at[own]] > 1L | runs$length[run] > 1L
  if (any(twice)) {
    stop_allocast("value", paste0("There is more than one `F` for ", list_some(names[twice]), "."))
  }
  replace(vector("list", length(at)), own, Map(core_forecast, runs$cdfs[runs$start[run]], names))
}
