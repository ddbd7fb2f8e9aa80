# What a ranking comes to, in words, for its print and its page.

# Why the ranking cannot say which is best, or NULL.
why_no_winner <- function(part, about) {
  counts <- part_counts(part, about)
  ranking <- leading_rows(part$ranking)
  n_all <- counts$n_tasks + counts$n_lost_tasks
  if (counts$n_lost_tasks > counts$n_tasks) {
    paste("only", counts$n_tasks, "of", count_of(n_all, "task"), "could be scored")
  } else if (!any(is_forecaster(ranking$model_id))) {
    "no model was scored on enough of the tasks to be ranked"
  } else if (counts$n_rounds < fewest_rounds) {
    paste(count_of(counts$n_rounds, "round"), "cannot tell skill from luck")
  } else if (2L * ranking$n_tasks[1L] < counts$n_tasks) {
    paste(
      "the model in first place was scored on only", ranking$n_tasks[1L], "of",
      count_of(counts$n_tasks, "task")
    )
  }
}

# The answer in a sentence or two. It names a winner only if the data can tell it from the rest.
verdict <- function(part, about) {
  obstacle <- why_no_winner(part, about)
  if (!is.null(obstacle)) {
    return(paste0("No winner can be named: ", obstacle, "."))
  }
  ranking <- leading_rows(part$ranking)
  models <- vec_slice(ranking, is_forecaster(ranking$model_id))
  n_best <- sum(ranking$among_best)
  lead <- if (ranking$model_id[1L] == reference_model) {
    "no model did better than dividing by recent counts"
  } else {
    paste(name_in_prose(ranking$model_id[1L]), "left", against_recent(ranking$skill[1L]))
  }
  n_better <- sum(models$skill < 1)
  or_none <- function(n) if (n == 0L) "none" else n
  paste0(
    if (n_best == 1L) {
      "The best is clear: "
    } else {
      paste0(
        "There is no clear winner: ", n_best, " of the ", vec_size(ranking),
        " ranked models and rules cannot be told from the best. On average, "
      )
    },
    lead, ". Of ", count_of(vec_size(models), "ranked model"), ", ",
    or_none(n_better), " beat that rule",
    if (n_better > 0L) paste0(", ", or_none(sum(models$upper < 1)), " of them clearly"), "."
  )
}

against_recent <- function(skill) {
  paste0(
    round(100 * abs(1 - skill)), "% ", if (skill <= 1) "less" else "more",
    " avoidable unmet need than dividing by recent counts"
  )
}

# What equal weights say, where a ranking by need has no clear winner; or NULL.
equal_weights_verdict <- function(part, about) {
  if (is.null(part$equal_ranking) || !is.null(why_no_winner(part, about)) ||
    sum(part$ranking$among_best) == 1L) {
    return(NULL)
  }
  ranked <- leading_rows(part$equal_ranking)
  best <- vec_slice(ranked, ranked$among_best)
  paste0(
    "That counts every patient alike, so the busiest weeks decide. If every week counts alike, ",
    if (vec_size(best) == 1L) {
      "the best is clear: "
    } else {
      paste(vec_size(best), "of the", vec_size(ranked), "cannot be told from the best: ")
    },
    list_some(paste0(best$model_id, " (", show_skill(best$skill), ")")), "."
  )
}

# Sentences on what the reader must know before trusting the ranking.
ranking_caveats <- function(part, about) {
  missing <- decisions_coded(about$decisions, "missing_version")
  # Release 0.2.2 saved its decisions without codes, so they too are given in their own words.
  others <- Filter(function(decision) {
    decision$topic == "versions" && !any(decision$code %in% c("revised_counts", "missing_version"))
  }, spoken(about$decisions))
  c(
    if (!is.null(decisions_coded(about$decisions, "revised_counts"))) {
      paste(
        "This rests on revised counts, where none had been published before a round. Forecasters",
        "did not have those, so it may flatter dividing by recent counts."
      )
    },
    if (!is.null(missing)) {
      paste0(
        "No new version of the counts is on record for ", count_of(length(missing$items), "round"),
        " (", list_some(sort(missing$items)), "). Older counts stood in, which may be unfair to ",
        "dividing by recent counts."
      )
    },
    vapply(others, decision_text, ""),
    describe_rare_places(part),
    describe_upsets(part, about)
  )
}

# Where most teams forecast only their own country, few places have half of the models.
describe_rare_places <- function(part) {
  n_rare <- sum(part$left_out$n[part$left_out[["reason_code"]] %in% "rare_place"])
  if (n_rare > sum(part$tasks$n_targets[part$tasks$model_id == reference_model])) {
    paste(
      "Most places are left out, since under half of the models forecast them. To keep them, name",
      "them in `include`."
    )
  }
}

describe_upsets <- function(part, about) {
  ranked <- leading_rows(part$ranking)
  laid <- score_matrix(part$tasks, about$columns$task, ranked$model_id)
  found <- upsets(laid$scores, round_days(vec_slice(part$tasks, laid$row), about$hub), ranked$skill)
  if (vec_size(found) > 0L) {
    paste0(
      "Some models are placed above one that beat them in every round that they have in common: ",
      list_some(paste(found$ahead, "above", found$behind), 3L),
      ". They were scored on different tasks, so their order is in doubt."
    )
  }
}

warn_of_upsets <- function(evaluation) {
  for (part in split_evaluation(evaluation)) {
    text <- describe_upsets(part, attr(evaluation, "about"))
    if (!is.null(text)) {
      warn_allocast("unlike_tasks", text, "`compare_models()` uses only the tasks that two share.")
    }
  }
}
