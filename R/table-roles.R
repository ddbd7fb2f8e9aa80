# What each column does: split problems, name a task, label a member, or nothing.

resolve_across <- function(across, keys) {
  candidates <- setdiff(names(keys), c("model_id", "output_type"))
  found <- candidates[match(plain_name(across), plain_name(candidates))]
  if (anyNA(found)) {
    stop_allocast(
      "column", paste0("`across` names ", list_code(across[is.na(found)]), ", which is absent."),
      paste0("Choose from the task columns: ", list_code(candidates), ".")
    )
  }
  for (name in found[vapply(unclass(keys)[found], anyNA, TRUE)]) {
    stop_allocast(
      "value", paste0(
        "Model \"", keys$model_id[is.na(keys[[name]])][1L], "\" has rows with no `", name, "`."
      ),
      "Fill them in, or remove them."
    )
  }
  found
}

# Columns that only describe the members of `across`: those that tell no two forecasts apart.
# `named` are columns that hold a cost or a limit.
find_labels <- function(keys, across, named = character()) {
  others <- setdiff(names(keys), c("model_id", "output_type", across))
  labels <- intersect(others, c(named, labels_among(names(keys))))
  if (length(across) == 0L) {
    return(labels)
  }
  in_time <- c(horizon_columns, target_date_columns)
  fixed <- c(setdiff(task_columns, if (any(across %in% in_time)) c(in_time, "target")), "location")
  if (any(across %in% location_labels)) fixed <- setdiff(fixed, "location")
  spare <- spare_columns(drop_columns(keys, labels), setdiff(others, c(labels, fixed)))
  if (length(spare) == 0L) {
    return(labels)
  }
  problem <- drop_columns(keys, c(labels, spare, across, "output_type"))
  n_problems <- count_groups(problem)
  splits <- vapply(spare, function(name) {
    count_groups(with_columns(problem, pick(keys, name))) > n_problems
  }, TRUE)
  c(labels, spare[splits])
}

# The `candidates` that can all be dropped without making two rows of `keys` alike.
spare_columns <- function(keys, candidates) {
  spare <- character()
  n_rows <- if (length(candidates) > 0L) count_groups(keys)
  # Of two columns that tell the same rows apart, the one with more values is the measure.
  n_values <- vapply(unclass(keys)[candidates], vctrs::vec_unique_count, 1L)
  for (name in candidates[order(-n_values)]) {
    if (count_groups(drop_columns(keys, c(spare, name))) == n_rows) spare <- c(spare, name)
  }
  spare
}

unknown_columns <- function(names) {
  setdiff(names, c("model_id", "output_type", "location", task_columns, location_labels))
}

# Of the columns of problems or scores, those that say what was forecast, and so are shared by
# models. A model's own notes, its date of submission, or a column that it left out, do not.
task_identity <- function(keys) {
  keys <- drop_columns(keys, submission_columns(names(keys)))
  has_gaps <- names(keys)[vapply(keys, anyNA, TRUE)]
  left_out <- Filter(function(name) any(tapply(is.na(keys[[name]]), keys$model_id, all)), has_gaps)
  dated <- any(target_date_columns %in% names(keys))
  candidates <- c(unknown_columns(names(keys)), left_out, if (dated) "forecast_date")
  drop_columns(keys, c("model_id", spare_columns(keys, intersect(candidates, names(keys)))))
}

# Unknown columns that vary within a forecast, such as row numbers or a rate. Taken for task
# columns, they would give each row a budget of its own.
row_level_columns <- function(runs, used) {
  unknown <- unknown_columns(names(runs$keys))
  unknown <- unknown[!plain_name(unknown) %in% plain_name(used)]
  if (length(unknown) == 0L) {
    return(character())
  }
  spread <- which(runs$keys$output_type %in% c("quantile", "sample", "cdf", "pmf"))
  keys <- vec_slice(runs$keys, spread)
  rows <- sequence(runs$length[spread], runs$start[spread])
  run <- rep.int(seq_along(spread), runs$length[spread])
  is_draw <- keys$output_type[run] == "sample"
  ids <- as_table(list(id = runs$id[rows], nameless = rows * (is_draw & is.na(runs$id[rows]))))
  n_entries <- function(forecast) {
    vctrs::vec_unique_count(with_columns(ids, list(of = forecast[run])))
  }

  forecast <- group_rows(drop_columns(keys, unknown))$id
  n_values <- vapply(unclass(keys)[unknown], vctrs::vec_unique_count, 1L)
  found <- character()
  for (name in unknown[order(n_values)]) {
    split <- group_rows(as_table(list(forecast = forecast, value = keys[[name]])))$id
    if (max(split, 0L) == max(forecast, 0L)) next
    # A task column repeats the levels. Draws may all have different numbers, but come many a task.
    # So do those of a sampler's chain, which only its name can tell from a task.
    few_draws <- sum(is_draw) <= 2 * length(unique(split[run][is_draw]))
    within <- (few_draws || name == ".chain") && n_entries(split) == n_entries(forecast)
    if (n_values[[name]] == length(rows) || within) {
      found <- c(found, name)
    } else {
      forecast <- split
    }
  }
  found
}
