# What a ranking comes to, in words, for its print and its page.

# The answer in a few sentences, from the part's standings(). It names a winner only if the data
# can tell it from the rest.
verdict <- function(ranked, part, about) {
  obstacle <- why_no_winner(part, about)
  if (!is.null(obstacle)) {
    return(paste0("No winner can be named: ", obstacle, ". It is too uncertain to say of any."))
  }
  first <- vec_slice(ranked, 1L)
  terms <- ranking_terms(about)
  lead <- if (first$model_id == reference_model) {
    paste0("No model did better than ", terms$rule, ".")
  } else {
    paste0(
      first_in_prose(first$model_id, terms), " ranks first. It left ",
      against_recent(first, terms), "."
    )
  }
  models <- vec_slice(ranked, is_forecaster(ranked$model_id, about$action))
  n_better <- sum(models$skill < 1)
  n_clear <- sum(models$upper < 1)
  or_none <- function(n) if (n == 0L) "none" else n
  paste0(
    if (has_clear_winner(ranked)) "The best is clear. " else "There is no clear winner. ",
    if (vec_size(ranked) > 1L && all(ranked$verdict[-1L] == "unsure") && isTRUE(n_clear == 0L)) {
      paste(count_of(part_counts(part, about)$n_rounds, "round"), "are too few to tell any apart. ")
    },
    lead, " ", describe_rivals(ranked$verdict[-1L]),
    " Of ", count_of(vec_size(models), "ranked model"), ", ", or_none(n_better),
    " beat ", terms$rule,
    if (n_better > 0L) paste0(", ", or_none(n_clear), " of them clearly"), "."
  )
}

has_clear_winner <- function(ranked) all(ranked$verdict[-1L] == "worse")

first_in_prose <- function(model, terms) {
  name <- name_in_ranking(model, terms)
  if (name == model) model else upper_first(name)
}

describe_rivals <- function(verdicts) {
  n <- vapply(names(verdict_words), function(code) sum(verdicts == code), 1L)
  clauses <- paste(n, ifelse(n == 1L, "is", "are"), verdict_words)
  clauses[2L] <- paste("for", n[[2L]], "it is", verdict_words[[2L]])
  paste0("Of the rest, ", list_some(clauses[c(1L, 3L, 2L)][n[c(1L, 3L, 2L)] > 0L]), ".")
}

# A `row` of a ranking, as "29% less avoidable unmet need than ... (likely 5% to 45% less)".
against_recent <- function(row, terms = ranking_terms(NULL)) {
  ends <- if (isTRUE(row$upper <= 1)) c(row$upper, row$lower) else c(row$lower, row$upper)
  shown <- show_change(ends)
  if (isTRUE(row$upper <= 1)) shown[1L] <- show_percent(1 - ends[1L])
  paste0(
    show_change(row$skill), " avoidable ", terms$of, " than ", terms$rule,
    if (!anyNA(ends)) paste0(" (likely from ", shown[1L], " to ", shown[2L], ")")
  )
}

# What equal weights say, where a ranking by need has no clear winner; or NULL.
equal_weights_verdict <- function(ranked, part, about) {
  if (is.null(part$equal_ranking) || !is.null(why_no_winner(part, about)) ||
    has_clear_winner(ranked)) {
    return(NULL)
  }
  equal <- leading_rows(part$equal_ranking)
  best <- utils::head(vec_slice(equal, equal$among_best), 3L)
  word <- task_word(part, about)
  paste0(
    "That counts every patient alike, so the busiest ", word, "s decide. If every ", word,
    " counts alike, ",
    if (vec_size(best) == 1L) "the best is clear: " else "the first are ",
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
      paste0(
        "This rests on revised counts, where none had been published before a round. Forecasters ",
        "did not have those, so it may flatter ", ranking_terms(about)$rule, "."
      )
    },
    if (!is.null(missing)) {
      paste0(
        "No new version of the counts is on record for ", count_of(length(missing$items), "round"),
        " (", list_some(sort(missing$items)), "). Older counts stood in, which may be unfair to ",
        ranking_terms(about)$rule, "."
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
      "Some models are ranked above one that beat them in every round that they have in common: ",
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
