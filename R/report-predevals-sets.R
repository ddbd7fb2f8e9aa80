# Which of an evaluation's tasks belong to one of a dashboard's evaluation sets.
#
# `target` holds one target's rows of an evaluation's tables. `listed(column)` gives the values in
# the set's own scores by that column, or NULL if it has none.

# The set's `tasks`. A `fault` says why no score can be given. `lacks` says, by column, why only
# the scores divided by that column can.
tasks_of_set <- function(set, target, about, listed) {
  filters <- task_filters(set)
  unknown <- setdiff(names(filters), c(about$columns$task, about$columns$across))
  unknown <- c(unknown, setdiff(names(set[["round_filters"]]), c("min", "n_last")))
  if (length(unknown) > 0L) {
    return(list(fault = paste0("the evaluation cannot be filtered by ", list_code(unknown))))
  }
  filtered <- function(table) filtered_by(table, filters, about$columns$task)
  tasks <- filtered(target$tasks)
  days <- round_days(tasks, about$hub)
  lost <- left_out_of_kind(target$left_out, "task")
  known <- unique(c(days, if (vec_size(lost) > 0L) round_days(filtered(lost), about$hub)))
  round <- round_column_of(about)
  rounds <- rounds_of_set(set[["round_filters"]], c(known, about$passed_over), listed(round), about)
  if (anyNA(rounds)) {
    return(list(fault = "it cannot be told which rounds the set holds"))
  }
  lacks <- list(horizon = lacking_horizons(listed("horizon") %||% filters$horizon, about$horizons))
  lacks[[round]] <- lacking_rounds(setdiff(rounds, known), filters[[round]], listed(round))
  list(tasks = vec_slice(tasks, days %in% rounds), lacks = unlist(lacks))
}

task_filters <- function(set) {
  filters <- lapply(set[["task_filters"]], function(values) as_text(unlist(values)))
  rlang::set_names(filters, plain_name(names(filters)))
}

filtered_by <- function(table, filters, columns) {
  for (column in intersect(names(filters), columns)) {
    table <- vec_slice(table, match_key(table[[column]]) %in% match_key(filters[[column]]))
  }
  table
}

# Why the `absent` rounds matter, or NULL. Unless they are `listed`, they may be another target's.
lacking_rounds <- function(absent, filter, listed) {
  if (!is.null(filter)) absent <- intersect(absent, as_days(filter))
  if (length(absent) > 0L) {
    paste(
      "the evaluation", if (is.null(listed)) "may lack" else "lacks", "the set's rounds of",
      list_some(format(as_date(sort(absent))), 3L)
    )
  }
}

# Why the horizons that the user `chose` may not cover those that a set has `stated`, or NULL.
lacking_horizons <- function(stated, chose) {
  if (is.null(chose)) {
    return(NULL)
  }
  if (is.null(stated)) {
    return("the evaluation has only some `horizons`, and the set does not say which it holds")
  }
  stated <- suppressWarnings(as.double(stated))
  absent <- setdiff(stated[which(stated >= 0)], chose)
  if (length(absent) > 0L) paste("the evaluation lacks the set's horizons", list_some(absent))
}

round_column_of <- function(about) {
  first_present(c(about$hub$round_column, round_columns), about$columns$task)
}

# The days of the set's rounds, or NA. The dashboard may be older or newer than the evaluation, so
# the rounds that it has `listed` come before those `known` to the evaluation.
rounds_of_set <- function(filters, known, listed, about) {
  rounds <- sort(unique(if (is.null(listed)) known else as_days(listed)), na.last = TRUE)
  if (!is.null(filters[["min"]])) rounds <- rounds[rounds >= as_days(unlist(filters[["min"]]))]
  if (is.null(filters[["n_last"]]) || length(rounds) == 0L || anyNA(rounds)) {
    return(rounds)
  }
  n_last <- check_count(unlist(filters[["n_last"]]), "n_last")
  if (!is.null(listed)) {
    return(utils::tail(rounds, n_last))
  }
  # The generator counts back through the hub's declared rounds, even those with no forecasts, from
  # the last that has any.
  if (any(as_days(submitted_rounds(about$hub)) > max(rounds), na.rm = TRUE)) {
    return(NA)
  }
  calendar <- sort(union(rounds, as_days(declared_rounds(about$hub))))
  intersect(rounds, utils::tail(calendar[calendar <= max(rounds)], n_last))
}

submitted_rounds <- function(hub) {
  if (!is.null(hub)) {
    basename(list.files(file.path(hub$root, c(hub$output, forecast_folders)), recursive = TRUE))
  }
}

declared_rounds <- function(hub) {
  if (!is.null(hub)) {
    read_config(hub$root, "tasks.json", function(config) {
      unlist(lapply(config[["rounds"]], function(round) {
        id <- round[["round_id"]]
        if (!isTRUE(round[["round_id_from_variable"]])) {
          return(id)
        }
        lapply(round[["model_tasks"]], function(group) group[["task_ids"]][[id]])
      }))
    })
  }
}
