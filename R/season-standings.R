# Each ranked model's verdict, for the print, the plot and the page.
#
# `among_best` holds all that a season cannot rule out, so it takes in a model that is known to be
# close to the best, and one whose luck swings too widely to know anything. A verdict tells them
# apart.

verdict_words <- c(good = "as good as the best", unsure = "too uncertain to say", worse = "worse")

# A model is as good as the best if it surely leaves at most this many times the avoidable need. In
# a season of 28 rounds, even two ensembles of the same models cannot be held within a tenth.
good_margin <- 1.2

# Why the ranking cannot say which is best, or NULL.
why_no_winner <- function(part, about) {
  counts <- part_counts(part, about)
  ranking <- leading_rows(part$ranking)
  n_all <- counts$n_tasks + counts$n_lost_tasks
  if (counts$n_lost_tasks > counts$n_tasks) {
    paste("only", counts$n_tasks, "of", count_of(n_all, "task"), "could be scored")
  } else if (!any(is_forecaster(ranking$model_id, about$action))) {
    "no model was scored on enough of the tasks to be ranked"
  } else if (counts$n_rounds < fewest_rounds) {
    paste(count_of(counts$n_rounds, "round"), "cannot tell skill from luck")
  } else if (2L * ranking$n_tasks[1L] < counts$n_tasks) {
    paste(
      "the model ranked first was scored on only", ranking$n_tasks[1L], "of",
      count_of(counts$n_tasks, "task")
    )
  } else {
    why_too_few_events(part, about)
  }
}

# The member that the others are set against unless the user names one: the hub's ensemble.
usual_baseline <- function(ranking, about) {
  scored <- unique(ranking$model_id[ranking$n_tasks > 0L])
  first_present(c(about$start, hub_ensemble(scored)), scored) %||% reference_model
}

# The rows of compare_models() for the ranked models of one part of an evaluation.
compare_part <- function(part, about, baseline) {
  rows <- part$tasks
  is_equal <- identical(about$weighting, "equal")
  rows$weighed <- rows$score * if (is_equal) task_weights(task_sizes(rows), "equal") else 1
  found <- against_baseline(
    rows, baseline, about$columns$task, about$hub, new_bootstrap(n_draws = 2000L),
    leading_rows(part$ranking)$model_id
  )
  vec_slice(found, order(found$ratio))
}

# The ranked rows, with each one's `verdict`, a name in `verdict_words`; the interval of its ratio
# to the first, `best_lower` to `best_upper`; and whom it is clearly `behind`, if it is worse.
#
# Falling behind the first does not make a model worse, since among many equals the first is the
# luckiest: `among_best` allows for that. A baseline was chosen beforehand, so falling behind it
# does. `compared` has the rows of compare_models() for those baselines.
standings <- function(part, about, compared = NULL) {
  rows <- leading_rows(part$ranking)
  none <- rep(NA_real_, vec_size(rows))
  if (!is.null(why_no_winner(part, about))) {
    return(with_columns(rows, list(
      verdict = rep("unsure", length(none)), best_lower = none, best_upper = none,
      behind = as.character(none)
    )))
  }
  best <- rows$model_id[1L]
  baseline <- usual_baseline(part$ranking, about)
  for (model in setdiff(c(baseline, best), compared$baseline)) {
    compared <- vctrs::vec_rbind(compared, compare_part(part, about, model))
  }
  of_best <- vec_slice(compared, compared$baseline == best)
  of_best <- vec_slice(of_best, match(rows$model_id, of_best$model_id))
  lost <- vec_slice(compared, which(
    compared$ratio_lower > 1 & (compared$baseline != best | best == baseline)
  ))
  behind <- fill_missing(
    ifelse(rows$among_best, NA_character_, best), lost$baseline[match(rows$model_id, lost$model_id)]
  )
  behind[is.na(behind) & (rows$lower > 1) %in% TRUE] <- reference_model
  is_first <- rows$model_id == best
  is_close <- is_first | (of_best$ratio_lower <= 1 & of_best$ratio_upper <= good_margin) %in% TRUE
  verdict <- ifelse(is.na(behind), ifelse(is_close, "good", "unsure"), "worse")
  # Models that met different tasks can rank first, and yet lose to another on those they share.
  verdict[is_first & verdict == "worse"] <- "unsure"
  with_columns(rows, list(
    verdict = verdict, best_lower = of_best$ratio_lower, best_upper = of_best$ratio_upper,
    behind = behind
  ))
}

# The evidence for each of the `standings`' verdicts, in a few words.
verdict_grounds <- function(standings) {
  change <- function(ratio) show_change(ratio, "better", "worse")
  range <- paste(change(standings$best_lower), "to", change(standings$best_upper))
  grounds <- ifelse(
    is.na(standings$best_lower), "too little in common with the first",
    paste("against the first:", range)
  )
  trails <- which(standings$best_lower > 1)
  grounds[trails] <- paste0(grounds[trails], ", but the first may have been lucky")
  grounds[1L] <- "ranked first"
  ifelse(is.na(standings$behind), grounds, paste("clearly behind", name_in_prose(standings$behind)))
}

explain_verdicts <- function(baseline, terms = ranking_terms(NULL)) {
  others <- unique(name_in_ranking(c(baseline, reference_model), terms))
  paste0(
    "As good as the best: its avoidable ", terms$of, " is very likely at most ",
    round(100 * (good_margin - 1)), "% above the first's. Worse: it is clearly behind the first, ",
    "or ", paste(others, collapse = ", or "), ". Too uncertain to say: the season shows neither. ",
    "So a small but steady loss can be worse, and a large one from a few rounds uncertain."
  )
}
