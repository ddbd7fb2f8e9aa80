#' Explain why one model loses to another
#'
#' @description
#' Answers "why does my model lose to that one?". On the tasks that both have, the gap is the
#' model's mean unmet need less its rival's, so a positive gap is a loss. It is split by place, by
#' horizon, by budget and by round. Each split adds up to the whole gap, and each of its parts is
#' again the sum of two:
#'
#' * **Shares** is the gap that there would have been if both models had submitted only their
#'   medians, so that each budget was divided in proportion to those. It is large if the model put
#'   need in the wrong places.
#' * **Spread** is the rest: what the widths and shapes of their forecasts changed. A plan gives
#'   more of an ample budget, and less of a tight one, to the places whose forecasts are wide. This
#'   part is large if the model was too sure of some places and too unsure of others.
#'
#' Beside them is each model's coverage: how often its 50% and 95% intervals held the need. Coverage
#' can be poor at no cost, since intervals that are all too narrow by one factor often give nearly
#' the same plan.
#'
#' A simple rule or the blend has no intervals, so all of its unmet need counts under shares.
#'
#' @param evaluation The result of [evaluate_models()]. If it was ranked with `weights = "equal"`,
#'   the means weigh tasks in the same way.
#' @param model,rival The `model_id` of two models or rules. By default each is the best in the
#'   ranking that is not the other.
#' @param target The target, if the evaluation has several, as its print names it.
#' @return An `allocast_gap`: a list of tibbles, which prints as a short account and has a plot.
#' * `total`: the `gap`, `shares`, `spread` and `n_tasks`. With the default weights, `gap` is the
#'   `difference` of [compare_models()], which gives its interval.
#' * `models`, a row for each of the two: the mean `score`, `coverage_50`, `coverage_95`, and the
#'   share of places that had no intervals, `no_interval`.
#' * `places`, `horizons`, `budgets` and `rounds`: each one's part of `gap`, `shares` and `spread`.
#'   All but `budgets` have the coverages, the rival's ending in `_rival`. `places` also has the
#'   mean `need`, `allocation` and `allocation_rival`, and starts with the place that cost most.
#'
#' Where a model did not submit the levels of an interval, they are read from its distribution.
#' @examples
#' evaluation <- evaluate_models(system.file("extdata", "example-hub", package = "allocast"))
#' gap <- explain_gap(evaluation, "sim-biased", "sim-calibrated")
#' gap
#' gap$horizons
#' @export
explain_gap <- function(evaluation, model = NULL, rival = NULL, target = NULL) {
  check_given()
  about <- attr(check_evaluation(evaluation, "evaluation"), "about")
  refuse_decision(evaluation, "`explain_gap()`")
  if (is.null(about$losses)) {
    stop_allocast(
      "value", "This evaluation was made by an earlier allocast, which kept no losses by place.",
      "Run evaluate_models() again."
    )
  }
  part <- choose_part(evaluation, target)
  model <- model %||% setdiff(leading_rows(part$ranking)$model_id, rival)[1L]
  check_scored_model(model, "model", part)
  rival <- rival %||% setdiff(leading_rows(part$ranking)$model_id, model)[1L]
  check_scored_model(rival, "rival", part)
  pairs <- paired_entries(about, part$keys, model, rival)
  places <- paired_losses(about$losses$places, pairs, about$columns$across)
  budget <- budget_column(about$losses$budgets)
  budgets <- paired_losses(about$losses$budgets, pairs, budget)
  budgets$weight <- budgets$weight / tabulate(budgets$pair)[budgets$pair]

  tasks <- vec_slice(about$losses$entries, pairs$own)
  by_task <- function(keys) gap_by(vec_slice(keys, places$pair), places)
  by_place <- with_place_names(
    gap_by(pick(places$own, about$columns$across), places, c("need", "allocation")), about$names
  )
  tables <- list(
    total = with_columns(
      as_table(lapply(gap_parts(places), sum)), list(n_tasks = length(pairs$own))
    ),
    models = vctrs::vec_rbind(
      gap_side(about$losses$entries, pairs$own, pairs$weight, places$own),
      gap_side(about$losses$entries, pairs$rival, pairs$weight, places$rival)
    ),
    places = vec_slice(drop_columns(by_place, "need_rival"), order(-by_place$gap)),
    horizons = by_task(horizons_of(tasks, about$hub)),
    budgets = gap_by(pick(budgets$own, budget), budgets),
    rounds = by_task(tibble(round = as_date(round_days(tasks, about$hub))))
  )
  structure(tables, class = "allocast_gap", about = list(
    name = part$name, columns = about$columns, weighting = about$weighting
  ))
}

choose_part <- function(evaluation, target) {
  parts <- split_evaluation(evaluation)
  if (is.null(target) && length(parts) == 1L) {
    return(parts[[1L]])
  }
  names <- vapply(parts, `[[`, "", "name")
  if (is.null(target)) {
    stop_allocast("argument", paste0("Choose a `target`: ", list_text(names, 12L), "."))
  }
  parts[[match(check_choice(target, "target", names), names)]]
}

# For each task that both were scored on, the entries `own` and `rival`, and its `weight` in a mean.
paired_entries <- function(about, quantity, model, rival) {
  if (model == rival) stop_allocast("argument", "`model` and `rival` are the same.")
  entries <- with_columns(about$losses$entries, list(.row = seq_along(about$losses$entries$score)))
  entries <- rows_of_quantity(vec_slice(entries, is.finite(entries$score)), quantity)
  own <- vec_slice(entries, entries$model_id == model)
  other <- vec_slice(entries, entries$model_id == rival)
  match <- vctrs::vec_match(pick(own, about$columns$task), pick(other, about$columns$task))
  if (all(is.na(match))) {
    stop_allocast(
      "value", paste0(list_text(c(model, rival)), " were scored on no task in common."),
      "Compare each with \"recent counts\"."
    )
  }
  own <- vec_slice(own, !is.na(match))
  weight <- task_weights(own$recent_total, about$weighting)
  list(own = own$.row, rival = other$.row[match[!is.na(match)]], weight = weight / sum(weight))
}

# The rows of `losses` for the two sides, matched on `keys`, with each one's `pair` and `weight`.
paired_losses <- function(losses, pairs, keys) {
  side <- function(entries) {
    rows <- vec_slice(losses, losses$entry %in% entries)
    with_columns(rows, list(entry = match(rows$entry, entries)))
  }
  own <- side(pairs$own)
  rival <- side(pairs$rival)
  row <- vctrs::vec_match(pick(own, c("entry", keys)), pick(rival, c("entry", keys)))
  list(own = own, rival = vec_slice(rival, row), pair = own$entry, weight = pairs$weight[own$entry])
}

# Both have the same oracle, so the gap between their scores is that between their losses.
gap_parts <- function(paired) {
  gap <- paired$weight * (paired$own$loss - paired$rival$loss)
  shares <- paired$weight * (paired$own$loss_of_medians - paired$rival$loss_of_medians)
  list(gap = gap, shares = shares, spread = gap - shares)
}

# A row for each distinct row of `keys`: its parts of the gap, and both sides' `means` and coverage.
gap_by <- function(keys, paired, means = character()) {
  group <- group_rows(keys)
  total <- function(x) sum_by(x, group$id, length(group$first))
  figures <- function(side) {
    c(
      lapply(pick(side, means), function(x) total(paired$weight * x) / total(paired$weight)),
      if (!is.null(side[["covered"]])) coverage_by(side$covered, group$id)
    )
  }
  rival <- figures(paired$rival)
  with_columns(
    vec_slice(keys, group$first), lapply(gap_parts(paired), total), figures(paired$own),
    rlang::set_names(rival, sprintf("%s_rival", names(rival)))
  )
}

coverage_by <- function(covered, group) {
  count <- function(which) tabulate(group[which(which)], max(group))
  n <- count(!is.na(covered))
  n[n == 0L] <- NA
  list(coverage_50 = count(covered == 2L) / n, coverage_95 = count(covered >= 1L) / n)
}

gap_side <- function(entries, rows, weight, places) {
  tibble(
    model_id = entries$model_id[rows[1L]], score = sum(weight * entries$score[rows]),
    !!!coverage_by(places$covered, rep(1L, vec_size(places))),
    no_interval = mean(is.na(places$covered))
  )
}

horizons_of <- function(tasks, hub) {
  if (!is.null(tasks[["horizon"]])) {
    return(pick(tasks, "horizon"))
  }
  date <- tasks[[date_column(names(tasks), hub)]]
  tibble(days_ahead = as.double(date) - round_days(tasks, hub))
}
