# The result of evaluate_models(): its `tables`, and in the attribute `about`:
#
# name, hub      what to call the season, and its hub or NULL
# columns        the names of the `task`, `quantity` and `across` columns
# budget, given, tail_dist, min_tasks   the user's choices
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
  is_model <- !part$tasks$model_id %in% c(benchmark_models, blend_model)
  list(
    n_tasks = vec_size(reference), n_rounds = length(unique(days)), period = as_date(range(days)),
    n_lost_tasks = n_of("task"), n_unranked = n_of("ranking"), n_unscored = n_of("model"),
    n_scored = sum(is_model & is.na(part$tasks$reason)), n_places = range(reference$n_targets)
  )
}

# The answer in a sentence or two. It names a winner only if the data can tell it from the rest.
verdict <- function(part, about) {
  counts <- part_counts(part, about)
  ranking <- vec_slice(part$ranking, !is.na(part$ranking$place))
  models <- vec_slice(ranking, !ranking$model_id %in% c(benchmark_models, blend_model))
  best <- vec_slice(ranking, ranking$among_best)
  if (counts$n_lost_tasks > counts$n_tasks) {
    return(
      paste0(
        "No winner can be named: only ", counts$n_tasks, " of ",
        count_of(counts$n_tasks + counts$n_lost_tasks, "task"), " could be scored."
      )
    )
  }
  if (vec_size(models) == 0L) {
    return("No winner can be named: no model was scored on enough of the tasks to be ranked.")
  }
  if (counts$n_rounds < fewest_rounds) {
    return(
      paste0(
        "No winner can be named: ", count_of(counts$n_rounds, "round"),
        " cannot tell skill from luck."
      )
    )
  }
  lead <- paste0(
    if (ranking$model_id[1L] == benchmark_models[["recent"]]) {
      "no model did better than dividing by recent counts"
    } else {
      paste(ranking$model_id[1L], "left", against_recent(ranking$skill[1L]))
    }
  )
  paste0(
    if (vec_size(best) == 1L) {
      "The best is clear: "
    } else {
      paste0(
        "There is no clear winner: ", vec_size(best), " of the ", vec_size(ranking),
        " ranked cannot be told from the best. On average, "
      )
    },
    lead, ". Of ", count_of(vec_size(models), "ranked model"), ", ", sum(models$skill < 1),
    " beat that rule, ", sum(models$upper < 1), " of them clearly."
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
    ranked <- vec_slice(part$ranking, !is.na(part$ranking$place))
    shown <- vec_slice(
      ranked, seq_len(vec_size(ranked)) <= n | ranked$model_id %in% c(benchmark_models, blend_model)
    )
    two <- function(x) formatC(x, digits = 2L, format = "f")
    table <- data.frame(
      place = shown$place, model = format(shown$model_id), skill = two(shown$skill),
      `95% interval` = ifelse(
        is.na(shown$lower), "", paste(two(shown$lower), "to", two(shown$upper))
      ),
      `among best` = ifelse(shown$among_best, "yes", ""), tasks = shown$n_tasks, check.names = FALSE
    )
    writeLines(c(
      strwrap(paste0(
        "Ranking for ", part$name, ": ", count_of(counts$n_tasks, "task"), " in ",
        count_of(counts$n_rounds, "round"), ", ",
        counts$period[1L], " to ", counts$period[2L], ". Budgets: ", describe_budget(about$budget),
        "."
      )),
      "", strwrap(verdict(part, about)), "", utils::capture.output(print(table, row.names = FALSE)),
      if (vec_size(shown) < vec_size(ranked)) {
        paste("... and", vec_size(ranked) - vec_size(shown), "more in `$ranking`.")
      },
      "", strwrap(describe_left_out(counts)), ""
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
    "Lower skill is better; dividing by recent counts has 1. See `$left_out`, `plot()` and `report_hub()`."
  )))
  invisible(x)
}
