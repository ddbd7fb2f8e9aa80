# The rounds of score_hub(), as one table.

# In the order that score_allocation() gives.
bind_rounds <- function(rounds, budget) {
  tables <- Filter(Negate(is.null), lapply(rounds, function(round) round$tables$scores))
  if (length(tables) > 0L) {
    scores <- bind_tables(unname(tables))
    of_budget <- intersect(c("multiple", "K"), names(scores))
    keys <- c("model_id", in_standard_order(names(scores), c("model_id", of_budget, score_columns)))
    scores <- respell(scores, common_spellings(pick(scores, keys)))
    round <- rep.int(names(tables), vapply(tables, vec_size, 1L))
    scores <- without_split_tasks(scores, keys[-1L], round)
    place <- if (budget$kind == "fixed") match(scores$K, budget$values) else scores[[of_budget[1L]]]
    rows <- order(group_rows(pick(scores, keys))$id, place)
    vec_slice(pick(scores, c(keys, of_budget, score_columns)), rows)
  }
}

# A task in the files of two rounds was held to different targets in each, so no score of it stands.
without_split_tasks <- function(scores, task_columns, round) {
  tasks <- pick(scores, setdiff(task_columns, submission_columns(task_columns)))
  rows <- which(!is.na(scores$n_targets))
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
