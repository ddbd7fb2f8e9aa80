# Runs laid out as problems and their targets. They get their class only when as_problems() returns
# them, since `$` is ten times as slow on a list that has one.
#
# runs          the forecasts or plans
# across, labels  the columns whose members share a budget, and those that only describe them
# keys          a row per problem
# task, size, reason, type   per problem: its task's number, how many targets it has, why it cannot
#               be solved or NA, and the output type chosen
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
# settings, decisions   the options that were given to as_problems(), and what it settled
new_problems <- function(layout, pairs, members = layout$members, observations = NULL) {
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
  list(
    runs = layout$runs, across = layout$across, labels = layout$labels, keys = layout$keys,
    task = layout$task, size = size, reason = rep(NA_character_, length(size)), type = NULL,
    members = members, targets = targets, run_target = as.integer(run_target), used_runs = NULL,
    forecast_reason = NULL, id = NULL, observations = observations, suspects = integer(),
    partial = FALSE,
    settings = NULL, decisions = NULL
  )
}

# Numbers the problems, tasks and members of `roles$runs`, before it is known who shares a budget.
# `pairs` are the members that any model forecast for each task.
lay_out <- function(roles, by = NULL) {
  keys <- roles$runs$keys
  columns <- c(
    "model_id", setdiff(names(keys), c("model_id", "output_type", roles$across, roles$labels))
  )
  of_problem <- pick(keys, columns)
  problem <- group_rows(of_problem)
  problem_keys <- vec_slice(of_problem, problem$first)
  task <- if (length(problem$first) == 1L) {
    1L
  } else {
    group_rows(task_identity(problem_keys, c(by, roles$runs$hub$task_ids)))$id
  }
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

with_forecast_reasons <- function(problems) {
  replace(problems, "forecast_reason", list(problems$reason))
}

without_need <- function(problems) {
  problems$reason <- problems$forecast_reason %||% problems$reason
  with_need(problems, NULL)
}

with_suspects <- function(problems, suspects) replace(problems, "suspects", list(suspects))

with_partial <- function(problems, partial) replace(problems, "partial", list(partial))

with_record <- function(problems, settings, decisions) {
  replace(problems, c("settings", "decisions"), list(settings, decisions))
}

# A problem keeps its first reason, unless told otherwise.
with_reasons <- function(problems, reason, overrule = FALSE) {
  reason <- rep_len(as.character(reason), length(problems$reason))
  problems$reason <- if (overrule) {
    fill_missing(reason, problems$reason)
  } else {
    fill_missing(problems$reason, reason)
  }
  problems
}

# Gives the problems of the targets `at` a reason that names those targets.
blame_targets <- function(problems, at, prefix) {
  if (length(at) == 0L) {
    return(problems)
  }
  named <- list_by(
    target_names(problems, at), problems$targets$problem[at], length(problems$reason)
  )
  with_reasons(problems, prefix_present(prefix, named))
}

# The targets of the problems that can still be solved.
live_targets <- function(problems) {
  live <- is.na(problems$reason)
  if (all(live)) seq_along(problems$targets$problem) else which(live[problems$targets$problem])
}

target_names <- function(problems, at) {
  member_names(problems$members)[problems$targets$member[at]]
}

target_keys <- function(problems, at) vec_slice(problems$runs$keys, problems$targets$run[at])

#' @export
print.allocast_problems <- function(x, ...) {
  failed <- x$reason[!is.na(x$reason)]
  failed <- sub("^(no [a-z ]*(forecast|observation)) for .*", "\\1 for some targets", failed)
  kinds <- sort(table(sub(", such as .*,", "", failed)), decreasing = TRUE)
  sizes <- unique(range(x$size))
  writeLines(c(
    paste0(
      count_of(length(x$reason), "allocation problem"), ": ",
      count_of(length(unique(x$keys$model_id)), "model"),
      ", ", count_of(max(x$task), "task"), ", ", paste(sizes, collapse = " to "), " targets each"
    ),
    format_decisions(x$decisions),
    if (length(failed) > 0L) {
      lines <- paste0("  - ", show_number(as.vector(kinds)), ": ", names(kinds))
      c(paste(show_number(length(failed)), "cannot be solved"), utils::head(lines, 5L))
    }
  ))
  invisible(x)
}
