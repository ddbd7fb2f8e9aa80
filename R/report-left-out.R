# The report's account of what was left out, and of what was settled about the data.

# One row per distinct `keys`, with the sum of its `n` under the heading `counted`, largest first.
tally_table <- function(label, keys, n, counted) {
  if (length(n) == 0L) {
    return(NULL)
  }
  sums <- sums_by(as_table(keys), list(.n = n))
  sums <- vec_slice(sums, order(-sums$.n))
  columns <- c(drop_columns(sums, ".n"), rlang::set_names(list(show_number(sums$.n)), counted))
  folding_table(label, columns, seq_along(keys))
}

left_out_of_kind <- function(left_out, what) vec_slice(left_out, left_out$what == what)

summarise_left_out <- function(counts, n_files) {
  paste0(
    "Left out: ", show_number(counts$n_lost_tasks), " of ",
    count_of(counts$n_tasks + counts$n_lost_tasks, "task"), " (a task is one date forecast in one ",
    "round), ", show_number(counts$n_unscored), " of the models' ",
    count_of(counts$n_scored + counts$n_unscored, "entry"), " for the other tasks, and ",
    count_of(counts$n_unranked, "model"), " with too few tasks to rank.",
    if (n_files > 0L) paste0(" ", count_of(n_files, "file"), " could not be read.")
  )
}

report_left_out <- function(part, about) {
  rows <- lapply(
    rlang::set_names(c("task", "model", "place", "horizon")), left_out_of_kind,
    left_out = part$left_out
  )
  scored <- is_forecaster(part$tasks$model_id) & is.na(part$tasks$reason)
  n_filled <- sum(part$tasks$n_filled[scored] > 0L)
  list(
    html("h3", "What was left out, and why"),
    paragraph(
      summarise_left_out(part_counts(part, about), 0L),
      " An entry is one model's forecasts for one task. What was left out counts neither for nor ",
      "against a model.",
      if (n_filled > 0L) {
        paste0(
          " In ", count_of(n_filled, "scored entry"), " the model lacked some places, which got ",
          "what dividing by recent counts gives them."
        )
      },
      if (vec_size(rows$horizon) > 0L) {
        paste0(
          " Not counted above: ", count_of(sum(rows$horizon$n), "task"), " for dates already past."
        )
      }
    ),
    tally_table("Tasks left out", list(Reason = rows$task$reason), rows$task$n, "Tasks"),
    tally_table(
      "Entries left out", list(Model = rows$model$model_id, Reason = rows$model$reason),
      rows$model$n, "Tasks"
    ),
    if (vec_size(rows$place) > 0L) {
      places <- place_labels(with_place_names(rows$place, about$names), about)
      tally_table(
        "Places left out of tasks", list(Place = places, Reason = rows$place$reason), rows$place$n,
        "Tasks"
      )
    }
  )
}

report_hub_left_out <- function(evaluation, about) {
  targets <- left_out_of_kind(evaluation$left_out, "target")
  files <- left_out_of_kind(evaluation$left_out, "file")
  list(
    tally_table(
      "Other things forecast, which are not ranked",
      list(`Forecast of` = quantity_names(targets, about$hub), Reason = targets$reason), targets$n,
      "Forecasts"
    ),
    tally_table(
      "Files that could not be read", list(Model = files$model_id, Reason = files$reason), files$n,
      "Files"
    )
  )
}

report_notes <- function(decisions, given, ...) {
  notes <- unique(vapply(spoken(decisions), decision_text, ""))
  given <- given[setdiff(intersect(names(given), names(option_defaults)), "threads")]
  settings <- vapply(given, function(value) {
    if (is.data.frame(value)) {
      "a table"
    } else if (is.atomic(value) && length(value) > 5L) {
      count_of(length(value), "value")
    } else {
      strtrim(deparse1(value), 80L)
    }
  }, "")
  if (length(notes) + length(given) + length(unlist(list(...))) == 0L) {
    return(NULL)
  }
  list(
    html("h2", "Notes on the data"), if (length(notes) > 0L) bullets(notes),
    if (length(given) > 0L) {
      paragraph(
        "These settings change the plans or how their loss is counted: ",
        list_some(paste(names(given), "=", settings), 30L), "."
      )
    },
    ...
  )
}
