# The report's account of what was left out, and of what was settled about the data.

# One row per distinct `keys`, with the sum of its `n` under the heading `counted`, largest first.
tally_table <- function(label, keys, n, counted, ...) {
  if (length(n) == 0L) {
    return(NULL)
  }
  sums <- sums_by(as_table(keys), list(.n = n))
  sums <- vec_slice(sums, order(-sums$.n))
  columns <- c(drop_columns(sums, ".n"), rlang::set_names(list(show_number(sums$.n)), counted))
  folding_table(label, columns, seq_along(keys), ...)
}

left_out_of_kind <- function(left_out, what) vec_slice(left_out, left_out$what == what)

# The rows of `left_out` for the targets that have no ranking at all.
unranked_targets <- function(evaluation) {
  quantity <- attr(evaluation, "about")$columns$quantity
  rows <- vec_slice(
    evaluation$left_out, evaluation$left_out$what %in% c("target", "task", "horizon")
  )
  if (length(quantity) == 0L || vec_size(rows) == 0L) {
    return(left_out_of_kind(rows, "target"))
  }
  is_ranked <- vctrs::vec_in(pick(rows, quantity), pick(evaluation$ranking, quantity))
  vec_slice(rows, !is_ranked | rows$what == "target")
}

summarise_left_out <- function(part, evaluation) {
  about <- attr(evaluation, "about")
  counts <- part_counts(part, about)
  others <- unranked_targets(evaluation)
  names <- unique(quantity_names(others, about$hub))
  tasks <- c(
    counts$n_lost_tasks, sum(left_out_of_kind(part$left_out, "horizon")$n),
    sum(others$n[others$what != "target"])
  )
  kinds <- c(
    "could not be scored", "for dates already past when they were forecast",
    "for targets that are not ranked"
  )
  n_models <- length(unranked_models(part, evaluation))
  n_files <- sum(left_out_of_kind(evaluation$left_out, "file")$n)
  paste0(
    "Left out: ", count_of(sum(tasks), "task"),
    if (any(tasks > 0L)) paste0(" (", list_some(paste(show_number(tasks), kinds)[tasks > 0L]), ")"),
    if (length(names) > 0L) {
      paste0("; ", count_of(length(names), "target"), " (", list_some(names), ")")
    },
    "; ", show_number(counts$n_unscored), " of the models' ",
    count_of(counts$n_scored + counts$n_unscored, "entry"), "; and ", count_of(n_models, "model"),
    ".", if (n_files > 0L) paste0(" ", count_of(n_files, "file"), " could not be read.")
  )
}

unranked_models <- function(part, evaluation) {
  submitted <- c(evaluation$ranking$model_id, evaluation$left_out[["model_id"]])
  setdiff(submitted[is_forecaster(submitted)], c(leading_rows(part$ranking)$model_id, NA))
}

filter_words <- c(
  from = "rounds from", to = "rounds up to", rounds = "the rounds", horizons = "the horizons",
  targets = "the targets", models = "the models", include = "the places",
  output_type = "forecasts of the type"
)

# The user's choices that leave forecasts out, or NULL.
describe_filters <- function(about) {
  # An evaluation saved by release 0.2.2 records only some of them.
  filters <- about[["filters"]] %||% c(about$given, list(horizons = about$horizons))
  filters <- Filter(length, filters[intersect(names(filter_words), names(filters))])
  values <- lapply(filters, function(x) if (is.data.frame(x)) member_names(x) else as_text(x))
  if (!is.null(values[["include"]]) && NROW(about$names) > 0L) {
    named <- about$names$location_name[match_members(values$include, about$names$location)]
    values$include <- fill_missing(named, values$include)
  }
  n_rounds <- length(unique(about$passed_over))
  sentences <- c(
    if (length(values) > 0L) {
      chosen <- paste(filter_words[names(values)], vapply(values, list_some, "", 12L))
      paste0("Only these were asked for: ", paste(chosen, collapse = "; "), ".")
    },
    if (n_rounds > 0L) paste0("Not used, by choice: ", count_of(n_rounds, "round"), ".")
  )
  if (length(sentences) > 0L) paste(sentences, collapse = " ")
}

report_left_out <- function(part, evaluation, id) {
  about <- attr(evaluation, "about")
  rows <- lapply(rlang::set_names(c("model", "place")), left_out_of_kind, left_out = part$left_out)
  tasks <- vec_slice(part$left_out, part$left_out$what %in% c("task", "horizon"))
  scored <- is_forecaster(part$tasks$model_id) & is.na(part$tasks$reason)
  n_filled <- sum(part$tasks$n_filled[scored] > 0L)
  list(
    html("h3", "What was left out, and why"),
    paragraph(
      summarise_left_out(part, evaluation), " A task is one date forecast in one round, and an ",
      "entry is one model's forecasts for one task. What was left out counts neither for nor ",
      "against a model.",
      if (n_filled > 0L) {
        paste0(
          " In ", count_of(n_filled, "scored entry"), " the model lacked some places, which got ",
          "what ", name_in_prose(reference_model), " gives them."
        )
      }
    ),
    if (length(unranked_models(part, evaluation)) > 0L) {
      html("p", "The ranking gives ", html(
        "a", "the reason for each model that is not ranked",
        href = paste0("#unranked-", id)
      ), ".")
    },
    tally_table("Tasks left out", list(Reason = tasks$reason), tasks$n, "Tasks", open = TRUE),
    report_hub_left_out(evaluation, about),
    tally_table(
      "Why entries were left out", list(Reason = rows$model$reason), rows$model$n, "Entries"
    ),
    tally_table(
      "Entries left out, by model", list(Model = rows$model$model_id, Reason = rows$model$reason),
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
  others <- unranked_targets(evaluation)
  by_target <- function(label, rows, counted) {
    keys <- list(`Forecast of` = quantity_names(rows, about$hub), Reason = rows$reason)
    tally_table(label, keys, rows$n, counted)
  }
  files <- left_out_of_kind(evaluation$left_out, "file")
  list(
    by_target("Targets that cannot be ranked", left_out_of_kind(others, "target"), "Forecasts"),
    by_target("Targets with no task to score", vec_slice(others, others$what != "target"), "Tasks"),
    tally_table(
      "Files that could not be read", list(Model = files$model_id, Reason = files$reason), files$n,
      "Files"
    )
  )
}

report_notes <- function(decisions, given) {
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
  if (length(notes) + length(given) == 0L) {
    return(NULL)
  }
  list(
    html("h2", "Notes on the data"), if (length(notes) > 0L) bullets(notes),
    if (length(given) > 0L) {
      paragraph(
        "These settings change the plans or how their loss is counted: ",
        list_some(paste(names(given), "=", settings), 30L), "."
      )
    }
  )
}
