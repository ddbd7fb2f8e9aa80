benchmark_model <- "proportional"

# The proportional plan's scores, for each task that some model could be scored on.
benchmark_scores <- function(problems, observed, run, options) {
  rows <- live_targets(problems)
  if (length(rows) == 0L) {
    return(NULL)
  }
  if (benchmark_model %in% problems$keys$model_id) {
    stop_allocast("value", paste0("A model has the benchmark's name, \"", benchmark_model, "\"."))
  }
  tasks <- setdiff(names(problems$keys), c("model_id", submission_columns(names(problems$keys))))
  tasks <- setdiff(tasks, setdiff(unknown_columns(tasks), names(task_identity(problems$keys))))
  targets <- pick(
    target_keys(problems, rows), unique(c(tasks, problems$across, named_columns(options)))
  )
  targets <- vec_slice(targets, group_rows(pick(targets, c(tasks, problems$across)))$first)
  shares <- share_table(run$shares, NULL, NULL, problems$across)
  names <- member_names(pick(targets, problems$across))
  targets$share <- shares$value[match_members(names, member_names(pick(shares, problems$across)))]
  unknown <- is.na(targets$share)
  if (any(unknown)) {
    inform_allocast(
      "There is no benchmark where `shares` lacks ", list_some(unique(names[unknown])), "."
    )
    task <- group_rows(pick(targets, tasks))$id
    targets <- vec_slice(targets, !task %in% task[unknown])
  }
  if (vec_size(targets) == 0L) {
    return(NULL)
  }
  given <- run$given[setdiff(names(run$given), forecast_only_options)]
  plan <- do.call(plan_proportional, c(
    list(targets, run$budgets, share = "share", by = tasks),
    given[intersect(names(given), proportional_options)]
  ))
  do.call(score_plan, c(list(plan, observed), given))
}
