#' Plot why one model loses to another
#'
#' The gap of [explain_gap()], whole and split by place, horizon and budget. Each bar has the parts
#' from shares and from spread, and a dot for their sum. Each model's coverage is given above.
#'
#' @param x The result of [explain_gap()].
#' @param ... Must be empty: options are given by name.
#' @param n How many places to name: those with the largest parts. The rest are pooled.
#' @return A ggplot object.
#' @examplesIf rlang::is_installed("ggplot2")
#' evaluation <- evaluate_models(system.file("extdata", "example-hub", package = "allocast"))
#' plot(explain_gap(evaluation, "sim-biased", "sim-calibrated"))
#' @export
plot.allocast_gap <- function(x, ..., n = 8L) {
  check_no_dots(...)
  whole <- with_columns(drop_columns(x$total, "n_tasks"), list(by = "All", label = "Whole gap"))
  rows <- rows_to_plot(vctrs::vec_rbind(whole, gap_splits(x, check_count(n, "n"))), "gap")
  rows$row <- factor(seq_len(vec_size(rows)), rev(seq_len(vec_size(rows))))
  rows$by <- factor(rows$by, unique(rows$by))
  causes <- c(shares = "Shares (the medians)", spread = "Spread (the widths)")
  bars <- do.call(vctrs::vec_rbind, lapply(names(causes), function(cause) {
    with_columns(rows, list(part = rows[[cause]], cause = rep(causes[[cause]], vec_size(rows))))
  }))
  models <- x$models
  coverage <- paste0(
    models$model_id, ": the 50% and 95% intervals held ", show_percent(models$coverage_50), " and ",
    show_percent(models$coverage_95), " of counts"
  )[!is.na(models$coverage_95)]
  ggplot2::ggplot(rows, ggplot2::aes(.data$gap, .data$row)) +
    ggplot2::geom_col(
      ggplot2::aes(.data$part, fill = .data$cause), bars,
      width = 0.7, position = ggplot2::position_stack(reverse = TRUE)
    ) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey30") +
    ggplot2::geom_point() +
    ggplot2::scale_fill_manual(NULL, values = unname(safe_colours[c("sky", "orange")])) +
    ggplot2::scale_x_continuous(labels = show_number) +
    ggplot2::scale_y_discrete(labels = rlang::set_names(rows$label, rows$row)) +
    ggplot2::facet_grid(by ~ ., scales = "free_y", space = "free_y") +
    ggplot2::labs(
      title = paste(models$model_id[1L], "against", models$model_id[2L]),
      subtitle = if (length(coverage) > 0L) paste(coverage, collapse = "\n"), y = NULL,
      x = paste0("Extra unmet need for each task (right is worse for ", models$model_id[1L], ")")
    ) +
    plot_theme() +
    ggplot2::theme(strip.text.y = ggplot2::element_text(angle = 0), plot.title.position = "plot")
}
