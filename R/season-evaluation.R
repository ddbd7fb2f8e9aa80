# The result of evaluate_models(): its `tables`, and in the attribute `about`:
#
# name, hub      what to call the season, and its hub or NULL
# columns        the names of the `task`, `quantity` and `across` columns
# budget, given, tail_dist, min_tasks, horizons   the user's choices
# passed_over    the days of the rounds that the user left out
# decisions      what was settled about the data
# names          the places' names, or NULL
# latest         every member's plans for the latest round
# start          the members that the blend started from, or NULL
new_evaluation <- function(tables, about) {
  structure(tables, about = about, class = "allocast_evaluation")
}

check_evaluation <- function(x, name) {
  if (!inherits(x, "allocast_evaluation")) stop_argument(name, "the result of evaluate_models()", x)
  x
}

# What each kind of row in `left_out` counts, in its `n`.
left_out_kinds <- c(
  file = "file", target = "forecast", horizon = "task", task = "task", place = "task",
  model = "task", ranking = "model"
)

# One quantity's part of an evaluation: its `name`, and its rows of each table.
split_evaluation <- function(evaluation) {
  about <- attr(evaluation, "about")
  quantities <- vctrs::vec_unique(pick(evaluation$ranking, about$columns$quantity))
  lapply(seq_len(vec_size(quantities)), function(i) {
    own <- vec_slice(quantities, i)
    tables <- lapply(c(unclass(evaluation), list(latest = about$latest)), rows_of_quantity, own)
    c(tables, list(name = describe_quantity(own, about$hub), keys = own))
  })
}

# The counts behind a part's ranking: its tasks and rounds, and what it had to leave out.
part_counts <- function(part, about) {
  reference <- vec_slice(part$tasks, part$tasks$model_id == benchmark_models[["recent"]])
  days <- round_days(reference, about$hub)
  n_of <- function(what) sum(part$left_out$n[part$left_out$what == what])
  is_model <- is_forecaster(part$tasks$model_id)
  list(
    n_tasks = vec_size(reference), n_rounds = length(unique(days)), period = as_date(range(days)),
    n_lost_tasks = n_of("task"), n_unranked = n_of("ranking"), n_unscored = n_of("model"),
    n_scored = sum(is_model & is.na(part$tasks$reason)), n_places = range(reference$n_targets)
  )
}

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
  lead <- if (ranking$model_id[1L] == benchmark_models[["recent"]]) {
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

describe_left_out <- function(counts) {
  paste0(
    "Left out: ", show_number(counts$n_lost_tasks), " of ",
    count_of(counts$n_tasks + counts$n_lost_tasks, "task"), "; ",
    show_number(counts$n_unscored), " of the models' ",
    count_of(counts$n_scored + counts$n_unscored, "entry"), " for the rest; and ",
    count_of(counts$n_unranked, "model"), " with too few tasks to rank."
  )
}

#' @export
print.allocast_evaluation <- function(x, n = 10L, ...) {
  about <- attr(x, "about")
  for (part in split_evaluation(x)) {
    counts <- part_counts(part, about)
    ranked <- leading_rows(part$ranking)
    shown <- leading_rows(part$ranking, n)
    table <- data.frame(
      place = shown$place, model = format(shown$model_id), skill = show_skill(shown$skill),
      `95% interval` = show_range(shown$lower, shown$upper),
      `among best` = ifelse(shown$among_best, "yes", ""), tasks = shown$n_tasks, check.names = FALSE
    )
    writeLines(c(
      strwrap(paste0(
        "Ranking for ", part$name, ": ", count_of(counts$n_tasks, "task"), " in ",
        count_of(counts$n_rounds, "round"), ", ",
        counts$period[1L], " to ", counts$period[2L], ", with ",
        paste(unique(counts$n_places), collapse = " to "), " places each. Budgets: ",
        describe_budget(about$budget), "."
      )),
      "", strwrap(verdict(part, about)), "", utils::capture.output(print(table, row.names = FALSE)),
      if (vec_size(shown) < vec_size(ranked)) {
        paste("... and", vec_size(ranked) - vec_size(shown), "more in `$ranking`.")
      },
      "", strwrap(describe_left_out(counts)),
      if (counts$n_unranked > sum(is_forecaster(ranked$model_id))) {
        "To rank more of them, narrow the tasks with `from`, `to` or `horizons`."
      },
      ""
    ))
  }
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
    "Lower skill is better; dividing by recent counts has 1.",
    "For more, see `$left_out`, `plot()` and `report_hub()`."
  )))
  invisible(x)
}
