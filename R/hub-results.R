# The rounds' results, as one table or one error.

finish_hub <- function(results, computed, run) {
  failed <- vapply(results, function(result) is.null(result) || inherits(result, "condition"), TRUE)
  scores <- bind_rounds(lapply(results[!failed], `[[`, "scores"), run$budgets)
  if (any(failed)) stop_unfinished(results[failed], scores, run)
  notes <- unique(as.character(unlist(lapply(results, `[[`, "notes"))))
  if (length(notes) > 0L) {
    inform_allocast(paste(utils::head(notes, 10L), collapse = "\n"), data = list(notes = notes))
  }
  if (!is.null(run$store)) {
    inform_allocast(
      "Took ", length(results) - length(computed), " of ", count_of(length(results), "round"),
      " from `output`", if (length(computed) > 0L) ", and computed ", list_some(computed), ".",
      data = list(computed = computed)
    )
  }
  if (is.null(scores)) {
    stop_allocast("value", "The files have no rows of forecasts that were asked for.")
  }
  first_budget <- seq(1L, vec_size(scores), by = length(run$budgets))
  problems <- list(keys = vec_slice(pick(scores, "model_id"), first_budget), reason = first_budget)
  warn_cells(scores$reason, problems)
  scores
}

# In the order that score_allocation() gives.
bind_rounds <- function(tables, budgets) {
  tables <- Filter(Negate(is.null), tables)
  if (length(tables) > 0L) {
    scores <- bind_tables(unname(tables))
    keys <- c("model_id", in_standard_order(names(scores), c("model_id", "K", score_columns)))
    round <- rep.int(names(tables), vapply(tables, vec_size, 1L))
    scores <- without_split_tasks(scores, keys[-1L], round, budgets[1L])
    rows <- order(group_rows(pick(scores, keys))$id, match(scores$K, budgets))
    vec_slice(pick(scores, c(keys, "K", score_columns)), rows)
  }
}

# A task in the files of two rounds was held to different targets in each, so no score of it stands.
without_split_tasks <- function(scores, task_columns, round, budget) {
  tasks <- pick(scores, setdiff(task_columns, submission_columns(task_columns)))
  rows <- which(scores$K == budget & !is.na(scores$n_targets))
  task <- group_rows(vec_slice(tasks, rows))$id
  other <- rows[match(task, task)]
  split <- which(round[rows] != round[other])
  if (length(split) == 0L) {
    return(scores)
  }
  reason <- paste0(
    "the files of rounds ", round[other[split]], " and ", round[rows[split]],
    " both hold this task; one may be misnamed"
  )[vctrs::vec_match(tasks, vec_slice(tasks, rows[split]))]
  results <- pick(scores, c("score", "score_raw", "score_oracle", "level", "extrapolated"))
  with_columns(
    scores, lapply(results, replace, !is.na(reason), NA),
    list(reason = fill_missing(reason, scores$reason))
  )
}

stop_unfinished <- function(failures, scores, run) {
  causes <- Filter(Negate(is.null), failures)
  is_own <- vapply(causes, inherits, TRUE, "allocast_error")
  own <- causes[is_own]
  rounds <- count_of(length(failures), "round")
  rlang::abort(
    c(
      paste0(rounds, " could not be finished: ", list_some(names(failures)), "."),
      x = if (any(is_own)) paste0("In ", names(own)[1L], ": ", one_line(own[[1L]])),
      x = if (!all(is_own)) paste("A worker was lost.", one_line(causes[!is_own][[1L]])),
      i = if (!all(is_own)) "Start new workers, and set them with future::plan().",
      i = if (is.null(run$store)) {
        "The finished rounds are in this error's `scores`. With `output`, a rerun keeps them."
      } else {
        "The finished rounds are stored, so a rerun computes only the rest."
      }
    ),
    class = c(if (any(is_own)) class(own[[1L]])[1L] else "allocast_error_worker", "allocast_error"),
    scores = scores, call = user_frame()
  )
}
