# What each column does: split problems, name a task, label a member, or nothing.

# The `runs` without the columns that do nothing, and the names of `across` and of the `labels`.
settle_roles <- function(runs, options) {
  runs <- with_keys(runs, with_dates_of_others(runs$keys, runs$hub))
  options <- with_options(options, across = across_of_model(options$across, runs))
  named <- c(named_columns(options), resolve_columns(options$labels, names(runs$keys), "labels"))
  by <- resolve_columns(options$by, names(runs$keys), "by")
  own <- unknown_columns(names(runs$keys), runs$hub)
  own <- own[!plain_name(own) %in% plain_name(c(options$across, named, by))]
  if (length(own) > 0L) runs <- without_row_columns(number_draws(runs, own), own)
  across <- resolve_across(options$across, runs$keys)
  roles <- column_roles(runs$keys, across, named, runs$hub, by)
  say_settled("columns", roles, roles$columns, list(
    task = c("Problems are split by model and by ", "."),
    label = c("These only describe a place: ", ".")
  ))
  labels <- roles$columns[roles$value == "label"]
  guessed <- setdiff(intersect(own, names(runs$keys)), options$limits$column)
  if (any(across %in% target_date_columns)) {
    guessed <- guessed[!is_period_column(runs$keys, guessed)]
  }
  if (length(guessed) > 0L) warn_of_guessed_roles(runs, across, labels, guessed)
  for (name in setdiff(guessed, labels)) warn_of_namesakes(runs$keys, across, name)
  warn_of_copies(runs, across, labels, setdiff(guessed, labels), named_columns(options))
  unaided <- function() find_labels(runs$keys, across, named, NULL, by)
  say_hub_decided(runs$hub, sprintf("`%s`", setdiff(unaided(), labels)))
  list(runs = runs, across = across, labels = labels)
}

# A model's own table need not call its places `location`.
across_of_model <- function(across, runs) {
  own <- intersect(runs$origin$places, names(runs$keys))
  is_default <- identical(across, "location") && !"location" %in% names(runs$keys)
  if (is_default && length(own) == 1L) own else across
}

resolve_columns <- function(wanted, names, argument) {
  candidates <- setdiff(names, c("model_id", "output_type"))
  found <- if (all(wanted %in% candidates)) {
    as.character(wanted)
  } else {
    candidates[match(plain_name(wanted), plain_name(candidates))]
  }
  if (anyNA(found)) {
    stop_allocast(
      "column",
      paste0("`", argument, "` names ", list_code(wanted[is.na(found)]), ", which is absent."),
      paste0("Choose from the task columns: ", list_code(candidates), ".")
    )
  }
  found
}

resolve_across <- function(across, keys) {
  across <- resolve_columns(across, names(keys), "across")
  for (name in Filter(function(name) anyNA(keys[[name]]), across)) {
    stop_allocast(
      "value", paste0(
        "Model \"", keys$model_id[is.na(keys[[name]])][1L], "\" has rows with no `", name, "`."
      ),
      "Fill them in, or remove them."
    )
  }
  across
}

# The role of each of the `columns` outside `across`. `named` are those that hold a cost or a limit.
column_roles <- function(keys, across, named = character(), hub = NULL, by = character()) {
  columns <- setdiff(names(keys), c("model_id", "output_type", across))
  in_time <- c(horizon_columns, target_date_columns, hub$date_column)
  tied <- c(
    if (any(across %in% in_time, is_period_column(keys, across))) c(in_time, "target"),
    if (any(across %in% location_labels)) "location",
    setdiff(hub$derived_ids, c(task_columns, hub$date_column))
  )
  c(list(columns = columns), settle(
    "role", length(columns),
    columns = columns, keys = keys, across = across, by = by, named = named, hub = hub, tied = tied
  ))
}

find_labels <- function(...) {
  roles <- column_roles(...)
  roles$columns[roles$value == "label"]
}

# Of the columns of problems or scores, those that say what was forecast, and so are shared by
# models. A model's own notes, its date of submission, or a column that it left out, do not.
task_identity <- function(keys, fixed = character()) {
  is_left_out <- function(x) {
    if (is.object(x)) x <- unclass(x)
    anyNA(x) && !all(keys$model_id %in% keys$model_id[!is.na(x)])
  }
  left_out <- names(keys)[vapply(unclass(keys), is_left_out, TRUE)]
  dated <- any(c(target_date_columns, "reference_date") %in% names(keys))
  candidates <- c(
    setdiff(unknown_columns(names(keys)), fixed), left_out, if (dated) "forecast_date"
  )
  drop_columns(keys, c("model_id", spare_columns(keys, intersect(candidates, names(keys)))))
}

# A sampler's chains, and the like, can be told from tasks only by their names.
number_draws <- function(runs, own) {
  draws <- which(runs$keys[["output_type"]] == "sample")
  numbering <- if (length(draws) > 0L) own[name_says(plain_name(own), "draw")]
  others <- runs$keys[["output_type"]] != "sample"
  numbering <- Filter(function(name) {
    length(unique(runs$keys[[name]][draws])) > 1L && length(unique(runs$keys[[name]][others])) < 2L
  }, numbering)
  if (length(numbering) == 0L) {
    return(runs)
  }
  decide(
    "columns", "names", c("Ignoring ", " as a task column, since it numbers the draws."),
    paste0("`", numbering, "`"), "message"
  )
  rows <- rows_of_runs(runs, draws)
  parts <- vctrs::vec_rep_each(vec_slice(pick(runs$keys, numbering), draws), runs$length[draws])
  # Draws that have no number of their own, and share a run, are all different.
  shares_run <- rep.int(runs$length[draws] > 1L, runs$length[draws])
  number <- vctrs::vec_group_id(with_columns(parts, list(.id = runs$id[rows])))
  number[shares_run & is.na(runs$id[rows])] <- NA
  runs <- with_ids(runs, replace(runs$id, rows, as.vector(number)))
  with_keys(runs, drop_columns(runs$keys, numbering))
}

without_row_columns <- function(runs, own) {
  ignored <- row_level_columns(runs, intersect(own, names(runs$keys)))
  decide(
    "columns", "data", c("Ignoring ", ", which varies within a forecast."),
    if (length(ignored) > 0L) paste0("`", ignored, "`"), "message"
  )
  with_keys(runs, drop_columns(runs$keys, ignored))
}

warn_of_guessed_roles <- function(runs, across, labels, own) {
  keys <- runs$keys
  n_members <- count_groups(pick(keys, across))
  is_grouping <- function(x) !is.numeric(x) && length(unique(x)) %in% seq_len(n_members - 1L)[-1L]
  for (name in Filter(function(name) is_grouping(keys[[name]]), intersect(own, labels))) {
    decide(
      "columns", "data",
      paste0("`", name, "` is taken for a label, so its groups share one budget."),
      voice = "warning", hint = paste0(
        "To confirm it, set `labels = \"", name, "\"`; for a budget each, `by = \"", name, "\"`."
      )
    )
  }
  unnumbered <- all(keys[["output_type"]] == "sample") && all(is.na(runs$id))
  for (name in if (unnumbered) setdiff(own, labels)) {
    if (!is.numeric(keys[[name]]) || length(unique(keys[[name]])) < 2L) next
    decide(
      "columns", "data",
      paste0("`", name, "` is taken for a task column, but it may number the draws."),
      voice = "warning",
      hint = paste0("To confirm it, set `by = \"", name, "\"`; if not, remove it.")
    )
  }
}

# A column such as a province would be a label, but for places in two of them that share a name.
warn_of_namesakes <- function(keys, across, name) {
  if (length(across) == 0L || name_says(name, "calendar")) {
    return(invisible())
  }
  member <- group_rows(pick(keys, across))
  pairs <- vctrs::vec_unique_loc(as_table(list(member = member$id, group = keys[[name]])))
  is_shared <- tabulate(member$id[pairs]) > 1L
  others <- drop_columns(keys, c(name, labels_among(keys)))
  is_area <- mean(is_shared) <= 0.5 || name_says(name, "area")
  if (is_area && count_groups(with_columns(others, pick(keys, name))) > count_groups(others)) {
    decide(
      "columns", "data",
      c(paste0("Each `", name, "` gets the whole budget, since more than one has "), "."),
      member_names(vec_slice(pick(keys, across), member$first[is_shared])), "warning", paste0(
        "For one budget, set `across = ", deparse1(c(name, across)), "`; for one each, `by = \"",
        name, "\"`."
      )
    )
  }
}

# A join to a table with several rows for a place, such as lots of stock, copies its forecast. The
# columns of the user's `own` that tell the copies apart would give each a budget.
warn_of_copies <- function(runs, across, labels, own, terms) {
  if (any(lengths(list(own, across, runs$id)) == 0L, !is.null(runs$cdfs))) {
    return(invisible())
  }
  row <- runs$start + runs$length %/% 2L
  keys <- with_columns(runs$keys, list(.id = runs$id[row], .value = runs$value[row]))
  count <- function(without) count_groups(drop_columns(keys, without))
  for (name in own) {
    n_forecasts <- count(c(labels, name, ".value"))
    if (any(count(c(labels, name)) > n_forecasts, count(c(labels, ".value")) == n_forecasts)) next
    n_pairs <- count_groups(pick(keys, c(across, name)))
    is_ragged <- n_pairs < count_groups(pick(keys, across)) * count_groups(pick(keys, name))
    if (is_ragged || count(c(setdiff(labels, terms), name)) > n_forecasts) {
      decide(
        "columns", "data",
        paste0("Each `", name, "` gets the whole budget, for a copy of the same forecasts."),
        voice = "warning", code = "copied_forecasts", hint = paste0(
          "Join a table with one row for each place, or set `by = \"", name, "\"`."
        )
      )
    }
  }
}

# The `unknown` columns that vary within a forecast, such as row numbers or a rate. Taken for task
# columns, they would give each row a budget of its own.
row_level_columns <- function(runs, unknown) {
  if (length(unknown) == 0L) {
    return(character())
  }
  spread <- which(runs$keys[["output_type"]] %in% c("quantile", "sample", "cdf", "pmf"))
  keys <- vec_slice(runs$keys, spread)
  rows <- rows_of_runs(runs, spread)
  run <- rep.int(seq_along(spread), runs$length[spread])
  is_draw <- keys[["output_type"]][run] == "sample"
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
    few_draws <- sum(is_draw) <= 2 * length(unique(split[run][is_draw]))
    within <- few_draws && n_entries(split) == n_entries(forecast)
    if (n_values[[name]] == length(rows) || within) {
      found <- c(found, name)
    } else {
      forecast <- split
    }
  }
  found
}
