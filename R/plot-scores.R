#' Plot scores and ranks
#'
#' @description
#' * `plot_score_by_budget()` shows each model's score against `K`, with the total need marked.
#' * `plot_score_over_time()` shows it by round, for one budget.
#' * `plot_ranks()` shows each model's mean standardised rank under one score against another.
#'
#' Scores are averaged over any other tasks, so keep the tasks that you mean to pool. With more
#' than seven models, each gets a panel, with the others in grey behind it.
#'
#' @param scores A table from [score_allocation()], [score_plan()] or [score_hub()].
#' @param x,y Two tables of scores, for one budget. Each is averaged within the tasks that both
#'   have, so WIS by location can be set against allocation scores.
#' @param ... Must be empty: options are given by name.
#' @param time The column of dates. By default the target's date, or else the round's.
#' @param labels What to call the two scores.
#' @return A ggplot object.
#' @examplesIf rlang::is_installed("ggplot2")
#' week <- subset(example_forecasts, reference_date == "2025-01-04" & horizon == 1)
#' plot_score_by_budget(score_allocation(week, example_observed, K = seq(0, 6000, by = 50)))
#'
#' scores <- score_allocation(example_forecasts, example_observed, K = 3000)
#' plot_score_over_time(scores)
#' plot_ranks(score_wis(example_forecasts, example_observed), scores)
#' @export
plot_score_by_budget <- function(scores, ...) {
  check_no_dots(...)
  scores <- rows_to_plot(
    check_table(check_scores(scores, "scores"), "scores", c("K", "ytot")), "score"
  )
  if ("multiple" %in% names(scores)) {
    return(model_lines(scores, "multiple") + ggplot2::xlab("Budget (multiple of the count)"))
  }
  totals <- unique(scores$ytot)
  totals <- totals[totals >= min(scores$K) & totals <= max(scores$K)]
  one_task <- length(unique(scores$ytot)) == 1L
  marks <- if (one_task) {
    ggplot2::geom_vline(xintercept = totals, linetype = "dotted")
  } else {
    ggplot2::geom_rug(ggplot2::aes(x = .data$ytot), tibble(ytot = totals), inherit.aes = FALSE)
  }
  model_lines(scores, "K") + marks +
    ggplot2::scale_x_continuous(
      labels = show_number, guide = ggplot2::guide_axis(check.overlap = TRUE)
    ) +
    ggplot2::labs(x = "Budget (units to allocate)", caption = if (one_task) {
      paste0("Dotted line: total need (", show_amount(scores$ytot[1L], 0), ")")
    } else {
      "Ticks on the axis: the total need of each task"
    })
}

#' @rdname plot_score_by_budget
#' @export
plot_score_over_time <- function(scores, ..., time = NULL) {
  check_no_dots(...)
  scores <- rows_to_plot(check_scores(scores, "scores"), "score")
  time <- time %||% first_present(c(target_date_columns, round_columns), names(scores))
  check_table(scores, "scores", time %||% "target_end_date")
  require_single(scores, budget_column(scores), "one budget")
  model_lines(scores, time, points = TRUE) +
    ggplot2::guides(x = ggplot2::guide_axis(check.overlap = TRUE)) +
    ggplot2::xlab(if (time %in% target_date_columns) "Date forecast for" else "Round")
}

model_lines <- function(scores, along, points = FALSE) {
  require_single(scores, "scale", "one scale")
  means <- means_by(scores, c("model_id", along), "score")
  pooled <- vec_size(means) < vec_size(scores)
  n_models <- length(unique(means$model_id))
  # A line breaks where its model has no score.
  place <- group_rows(pick(means, along))$id
  means$stretch <- cumsum(c(TRUE, diff(place) != 1L) | !duplicated(means$model_id))
  points <- points || length(unique(means[[along]])) == 1L
  plot <- ggplot2::ggplot(means, ggplot2::aes(.data[[along]], .data$score, group = .data$stretch))
  layers <- if (n_models <= length(safe_colours)) {
    list(
      ggplot2::geom_line(
        ggplot2::aes(colour = .data$model_id, linetype = .data$model_id),
        linewidth = 0.7
      ),
      if (points) ggplot2::geom_point(ggplot2::aes(colour = .data$model_id)),
      model_scales(n_models), ggplot2::guides(colour = ggplot2::guide_legend(ncol = 3L))
    )
  } else {
    list(
      ggplot2::geom_line(
        data = drop_columns(means, "model_id"), colour = "grey82", linewidth = 0.3
      ),
      ggplot2::geom_line(colour = safe_colours[["blue"]], linewidth = 0.8),
      if (points) ggplot2::geom_point(colour = safe_colours[["blue"]], size = 1),
      ggplot2::facet_wrap("model_id", ncol = 4L)
    )
  }
  what <- if ("K" %in% names(scores)) "avoidable unmet need" else "score"
  plot + layers + ggplot2::scale_y_continuous(labels = show_number) +
    ggplot2::ylab(
      paste0(
        if (pooled) paste("Mean", what) else sub("^(.)", "\\U\\1", what, perl = TRUE),
        " (lower is better)"
      )
    ) +
    plot_theme()
}

#' @rdname plot_score_by_budget
#' @export
plot_ranks <- function(x, y, ..., labels = c("WIS", "allocation score")) {
  check_no_dots(...)
  if (!is.character(labels) || length(labels) != 2L) stop_argument("labels", "two names", labels)
  both <- list(
    rows_to_plot(check_scores(x, "x"), "score"), rows_to_plot(check_scores(y, "y"), "score")
  )
  for (scores in both) require_single(
    scores, c(budget_column(scores), "scale"), "one budget and one scale"
  )
  shared <- Reduce(intersect, lapply(both, function(scores) names(score_tasks(scores))))
  both <- lapply(both, means_by, c("model_id", shared), "score")
  keys <- lapply(both, drop_columns, "score")
  paired <- vctrs::vec_match(keys[[1L]], keys[[2L]])
  ranks <- rows_to_plot(with_columns(keys[[1L]], list(paired = paired)), "paired")
  ranks$x <- rank_models(vec_slice(both[[1L]], !is.na(paired)))$rank
  ranks$y <- rank_models(vec_slice(both[[2L]], ranks$paired))$rank
  ranks <- means_by(ranks, "model_id", c("x", "y"))
  ranks$label_y <- spread_labels(ranks$y, min(0.05, 1 / vec_size(ranks)))

  axis <- paste0("Mean rank by ", labels, " (1 is best)")
  ggplot2::ggplot(ranks, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::annotate(
      "segment",
      x = 0, y = 0, xend = 1, yend = 1, linetype = "dashed", colour = "grey50"
    ) +
    ggplot2::geom_segment(
      ggplot2::aes(xend = 1.04, yend = .data$label_y),
      colour = "grey80", linewidth = 0.3
    ) +
    ggplot2::geom_point(colour = safe_colours[["blue"]], size = 2.5) +
    ggplot2::geom_text(
      ggplot2::aes(1.05, .data$label_y, label = .data$model_id),
      hjust = 0, size = 3
    ) +
    ggplot2::scale_x_continuous(axis[1L], seq(0, 1, 0.25), limits = c(0, 1.45)) +
    ggplot2::scale_y_continuous(axis[2L], seq(0, 1, 0.25)) +
    plot_theme()
}

# The nearest heights, in the same order, that are at least `gap` apart.
spread_labels <- function(y, gap) {
  steps <- gap * seq_along(y)
  (stats::isoreg(sort(y) - steps)$yf + steps)[rank(y, ties.method = "first")]
}
