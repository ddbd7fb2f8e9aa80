# The report's ranking: its chart, its full table, and the models that have no rank.

# The ranked rows, with whether each `is_best`. The chart and the table both colour by that.
standings <- function(part, about, n = Inf, also = NULL) {
  rows <- leading_rows(part$ranking, n, also)
  with_columns(rows, list(is_best = rows$among_best & is.null(why_no_winner(part, about))))
}

ranking_chart <- function(part, about, offered) {
  rows <- standings(part, about, 8L, c(about$start, offered))
  n_ranked <- sum(!is.na(part$ranking$place))
  interval_chart(rows, paste0(
    "Had supplies been divided between places by each model's forecasts, how much need would ",
    "have gone unmet that could have been met? Dividing by recent counts scores 1. ",
    if (!all(is.na(rows$lower))) "Lines are 95% ranges. ",
    if (any(rows$is_best)) "Blue could be the best, here and in the table. ",
    if (vec_size(rows) < n_ranked) paste0("Shown: ", vec_size(rows), " of ", n_ranked, ".")
  ))
}

report_ranking <- function(part, about) {
  ranked <- standings(part, about)
  columns <- list(
    Rank = ranked$place, Model = model_labels(ranked$model_id), Skill = show_skill(ranked$skill),
    `Likely range` = show_range(ranked$lower, ranked$upper),
    `Could be the best` = if (any(ranked$is_best)) ifelse(ranked$is_best, "yes", "no"),
    Tasks = ranked$n_tasks
  )
  columns <- Filter(Negate(is.null), columns)
  list(
    html("h3", "The full ranking"),
    paragraph(
      "Lower skill is better. A model is ranked if it was scored on at least ",
      show_percent(about$min_tasks), " of the ", count_of(part_counts(part, about)$n_tasks, "task"),
      ". The others may have met only easy weeks, or only hard ones."
    ),
    folding_table(
      "Ranked models and rules", columns,
      words = grep("^(Model|Could)", names(columns)), open = TRUE,
      rows = list(class = ifelse(ranked$is_best, "best", NA))
    )
  )
}

report_unranked <- function(part, evaluation) {
  unranked <- vec_slice(part$ranking, is.na(part$ranking$place))
  unranked <- vec_slice(unranked, is_forecaster(unranked$model_id))
  folding_table(
    "Models with too few tasks to rank", list(Model = unranked$model_id, Tasks = unranked$n_tasks)
  )
}
