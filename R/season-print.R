# An evaluation's print.

describe_left_out <- function(counts) {
  paste0(
    "Left out: ", show_number(counts$n_lost_tasks), " of ",
    count_of(counts$n_tasks + counts$n_lost_tasks, "task"), "; ",
    show_number(counts$n_unscored), " of the models' ",
    count_of(counts$n_scored + counts$n_unscored, "entry"), " for the rest; and ",
    count_of(counts$n_unranked, "model"), " with too few tasks to rank."
  )
}

#' Print a season's ranking
#'
#' Each model has a verdict: "as good as the best", "too uncertain to say" or "worse". See "How sure
#' the ranking is" in [evaluate_models()].
#'
#' @param x The result of [evaluate_models()].
#' @param n How many of each target's best to show, beside the simple rules and the blend.
#' @param ... Not used.
#' @param baseline A model or rule, such as `"per capita"` or the hub's ensemble. In place of its
#'   skill, each model then shows its unmet need as a ratio to that one's and as a difference for
#'   each task, on the tasks that both have; see [compare_models()]. The order stays.
#' @return `x`, invisibly.
#' @examples
#' evaluation <- evaluate_models(system.file("extdata", "example-hub", package = "allocast"))
#' print(evaluation, baseline = "per capita")
#' @export
print.allocast_evaluation <- function(x, n = 10L, ..., baseline = NULL) {
  about <- attr(x, "about")
  terms <- ranking_terms(about)
  compared <- if (!is.null(baseline)) compare_models(x, baseline)
  for (part in split_evaluation(x)) {
    counts <- part_counts(part, about)
    ranked <- standings(part, about)
    shown <- leading_rows(ranked, n, c(baseline, rule_ids(about$action)))
    figures <- if (is.null(baseline)) {
      skill_columns(shown)
    } else {
      comparison_columns(shown, rows_of_quantity(compared, part$keys), baseline)
    }
    equal <- equal_weights_verdict(ranked, part, about)
    write_paragraphs(
      describe_ranking(part, counts, about), verdict(ranked, part, about),
      if (!is.null(equal)) paste(equal, "`weights = \"equal\"` gives that ranking."),
      ranking_caveats(part, about)
    )
    print_table(c(list(rank = shown$place, model = shown$model_id), figures), left = 2L)
    writeLines(c(
      if (vec_size(shown) < vec_size(ranked)) {
        paste("... and", vec_size(ranked) - vec_size(shown), "more: print with `n = Inf`.")
      },
      if (is.null(baseline) && is.null(why_no_winner(part, about))) {
        c("", strwrap(explain_verdicts(usual_baseline(part$ranking, about), terms)))
      },
      "", left_out_lines(counts, ranked, about), ""
    ))
    if (!is.null(about$action)) print_events(ranked$model_id, shown$model_id, part, about)
  }
  print_overall_ranking(x[["overall"]], n)
  others <- vec_slice(x$left_out, x$left_out$what == "target")
  n_files <- sum(x$left_out$n[x$left_out$what == "file"])
  writeLines(strwrap(c(
    if (vec_size(others) > 0L) {
      paste0(
        "Not ranked: ",
        list_some(unique(paste0(quantity_names(others, about$hub), " (", others$reason, ")"))), "."
      )
    },
    if (n_files > 0L) paste0(count_of(n_files, "file"), " could not be read."),
    if (is.null(baseline)) {
      paste("Lower skill is better;", terms$rule, "has 1.")
    } else {
      paste0(
        "Each is compared with ", name_in_ranking(baseline, terms), ", on the tasks that both ",
        "have. The difference is in ", terms$of, " for each task. Lower is better."
      )
    },
    paste0("For more, see ", list_code(c("$left_out", "plot()", terms$more)), ".")
  )))
  invisible(x)
}

describe_ranking <- function(part, counts, about) {
  paste0(
    "Ranking for ", part$name, ": ", count_of(counts$n_tasks, "task"), " in ",
    count_of(counts$n_rounds, "round"), ", ", counts$period[1L], " to ", counts$period[2L],
    ", with ", paste(unique(counts$n_places), collapse = " to "),
    if (max(counts$n_places) == 1L) " place each. " else " places each. ", describe_stakes(about),
    if (identical(about$weighting, "equal")) {
      paste0(" Quiet ", task_word(part, about), "s count as much as busy ones.")
    }
  )
}

skill_columns <- function(rows) {
  # Words read better from the left.
  verdicts <- format(c("verdict", verdict_words[rows$verdict]))
  rlang::set_names(
    list(show_skill(rows$skill), show_range(rows$lower, rows$upper), rows$n_tasks, verdicts[-1L]),
    c("skill", "95% interval", "tasks", verdicts[1L])
  )
}

comparison_columns <- function(rows, compared, baseline) {
  own <- vec_slice(compared, match(rows$model_id, compared$model_id))
  list(
    ratio = ifelse(rows$model_id == baseline, "1.00", show_skill(own$ratio)),
    `95% interval` = show_range(own$ratio_lower, own$ratio_upper),
    difference = show_signed(own$difference),
    `95% interval` = show_range(own$lower, own$upper, show_signed)
  )
}

left_out_lines <- function(counts, ranked, about) {
  c(
    strwrap(describe_left_out(counts)),
    if (counts$n_unranked > sum(is_forecaster(ranked$model_id, about$action))) {
      "To rank more of them, narrow the tasks with `from`, `to` or `horizons`."
    }
  )
}
