# A season's results under a decision to act or not.

# The rounds' `places`, added up over the season.
place_tallies <- function(places) {
  amounts <- c("need", "threshold", tally_columns, "n_tasks")
  sums <- add_up(places, amounts)
  with_columns(sums, list(
    need = sums$need / sums$n_tasks, threshold = sums$threshold / sums$n_tasks,
    n_tasks = as.integer(sums$n_tasks)
  ))
}

add_up <- function(table, amounts) {
  if (!is.null(table)) {
    sums_by(drop_columns(table, amounts), lapply(pick(table, amounts), as.double))
  }
}

# Each member's value at each ratio, on its own tasks: 1 for the oracle, and 0 for the better of
# always and never. Where one of those made no mistake, no forecast could have had any.
action_values <- function(scores, columns) {
  scores <- vec_slice(scores, !is.na(scores$score))
  cell <- group_rows(pick(scores, c(columns$task, "cost_loss")))
  score_of <- function(rule) {
    own <- which(scores$model_id == rule)
    replace(rep(NA_real_, length(cell$first)), cell$id[own], scores$score[own])[cell$id]
  }
  keys <- c("model_id", columns$quantity, "cost_loss")
  sums <- sums_by(pick(scores, keys), c(
    lapply(pick(scores, c("score", tally_columns)), as.double),
    list(always = score_of("always"), never = score_of("never"), n_tasks = rep(1, length(cell$id)))
  ))
  least <- pmin(sums$always, sums$never)
  with_columns(
    pick(sums, keys), list(value = ifelse(least > 0, 1 - sums$score / least, NA_real_)),
    lapply(pick(sums, c(tally_columns, "n_tasks")), as.integer)
  )
}

# A single round cannot show that a threshold is far from a season's need.
doubt_season_thresholds <- function(season) {
  places <- season_table(season, "places")
  places <- place_tallies(vec_slice(places, places$model_id == reference_model))
  doubt_thresholds(places, places$need, places$threshold, season$hub, season$options$decision)
}

# `what` needs plans of units. It has an `evaluation`, or will make one from the options `given`.
refuse_decision <- function(evaluation, what, given = NULL) {
  if (!is.null(attr(evaluation, "about")[["action"]]) || "decision" %in% given) {
    stop_allocast(
      "argument", paste0(what, " is for a ranking by allocation, and this one is by a `decision`."),
      "Print the result of `evaluate_models()`, `plot()` it, or give it to `compare_models()`."
    )
  }
}
