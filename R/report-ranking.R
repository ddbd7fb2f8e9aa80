# The report's ranking: its chart, its full table, and the models that have no rank.

# `ranked` is from standings(), as in all of this file.
ranking_chart <- function(ranked, about, offered) {
  rows <- leading_rows(ranked, 8L, c(about$start, offered))
  interval_chart(with_columns(rows, list(is_best = rows$verdict == "good")), paste0(
    "Had supplies been divided between places by each model's forecasts, how much need would ",
    "have gone unmet that could have been met? ", upper_first(name_in_prose(reference_model)),
    " scores 1. ",
    if (!all(is.na(rows$lower))) "Lines are 95% ranges. ",
    if (any(rows$verdict == "good")) "Blue is as good as the best, here and in the table. ",
    if (vec_size(rows) < vec_size(ranked)) {
      paste0("Shown: ", vec_size(rows), " of ", vec_size(ranked), ".")
    }
  ))
}

report_ranking <- function(ranked, part, about, baseline) {
  is_judged <- is.null(why_no_winner(part, about))
  columns <- list(
    Rank = ranked$place, Model = label_in_table(ranked$model_id),
    Verdict = unname(verdict_words[ranked$verdict]),
    Why = if (is_judged) verdict_grounds(ranked), Skill = show_skill(ranked$skill),
    `Likely range` = if (!all(is.na(ranked$lower))) show_range(ranked$lower, ranked$upper),
    Tasks = ranked$n_tasks
  )
  if (!is.null(equal_weights_verdict(ranked, part, about))) {
    equal <- vec_slice(part$equal_ranking, match(ranked$model_id, part$equal_ranking$model_id))
    columns[[paste0("Skill if ", task_word(part, about), "s count alike")]] <-
      show_skill(equal$skill)
  }
  columns <- Filter(Negate(is.null), columns)
  list(
    html("h3", "The full ranking"),
    paragraph(
      "Lower skill is better. A model is ranked if it was scored on at least ",
      show_percent(about$min_tasks), " of the ", count_of(part_counts(part, about)$n_tasks, "task"),
      ". The others may have met only easy tasks, or only hard ones."
    ),
    if (is_judged) paragraph(explain_verdicts(c(usual_baseline(part$ranking, about), baseline))),
    folding_table(
      "Ranked models and rules", columns,
      words = which(names(columns) %in% c("Model", "Verdict", "Why")), open = TRUE,
      rows = list(class = unname(c(good = "best", worse = "worse")[ranked$verdict]))
    )
  )
}

# Every model that submitted anything and has no rank in this part, with its reasons.
report_unranked <- function(part, evaluation, id) {
  models <- unranked_models(part, evaluation)
  n_tasks <- part$ranking$n_tasks[match(models, part$ranking$model_id)]
  n_tasks[is.na(n_tasks)] <- 0L
  sorted <- order(-n_tasks, tolower(models), method = "radix")
  files <- left_out_of_kind(evaluation$left_out, "file")
  reasons <- vapply(models, why_unranked, "", part$left_out, files)
  folding_table(
    "Models that are not ranked",
    list(Model = models[sorted], Why = reasons[sorted], Tasks = n_tasks[sorted]),
    words = 1:2, open = TRUE, id = paste0("unranked-", id)
  )
}

why_unranked <- function(model, left_out, files) {
  own <- vec_slice(left_out, which(left_out[["model_id"]] == model))
  entries <- left_out_of_kind(own, "model")
  n_files <- sum(files$n[files[["model_id"]] %in% model])
  reasons <- c(
    own$reason[own$what != "model"],
    if (vec_size(entries) > 0L) {
      paste0("in ", vapply(entries$n, count_of, "", "task"), ", ", entries$reason)
    },
    if (n_files > 0L) paste(count_of(n_files, "file"), "could not be read")
  )
  if (length(reasons) == 0L) reasons <- "it has no forecast of this that could be scored"
  paste0(upper_first(paste(sub("[.]$", "", reasons), collapse = "; ")), ".")
}

# `compared` is from compare_part().
report_comparison <- function(compared) {
  rows <- vec_slice(compared, !is.na(compared$difference))
  if (vec_size(rows) == 0L) {
    return(NULL)
  }
  baseline <- name_in_prose(rows$baseline[1L])
  list(
    html("h3", paste("Against", baseline)),
    paragraph(
      "Each is set against ", baseline, " on the tasks that both have. The difference is in unmet ",
      "need on an average date, so below 0 is better. Of ", vec_size(rows), ", ",
      sum(rows$difference < 0), " did better, ", sum(rows$upper < 0, na.rm = TRUE), " clearly."
    ),
    folding_table("Differences in unmet need", list(
      Model = label_in_table(rows$model_id), Difference = show_signed(rows$difference),
      `Likely range` = show_range(rows$lower, rows$upper, show_signed),
      Ratio = show_skill(rows$ratio), Tasks = rows$n_tasks
    ))
  )
}
