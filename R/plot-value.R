# The plot of an evaluation by a decision: each model's value against the ratio of cost to loss.

plot_values <- function(evaluation, n) {
  about <- attr(evaluation, "about")
  rows <- bind_tables(lapply(split_evaluation(evaluation), function(part) {
    models <- leading_rows(part$ranking)$model_id
    shown <- union(utils::head(models[is_forecaster(models, about$action)], n), reference_model)
    own <- vec_slice(part$value, part$value$model_id %in% shown)
    own <- vec_slice(own, order(match(own$model_id, shown)))
    with_columns(own, list(panel = rep(part$name, vec_size(own))))
  }))
  if (all(is.na(rows$value))) {
    stop_allocast(
      "value", "No forecast could have had any value: always or never acting made no mistake.",
      "Check `threshold`. `type = \"skill\"` plots the ranking."
    )
  }
  rows <- rows_to_plot(rows, "value")
  models <- c(setdiff(rows$model_id, reference_model), intersect(reference_model, rows$model_id))
  rows$model_id <- factor(rows$model_id, models)
  is_rule <- models == reference_model
  colours <- replace(rep_len(unname(safe_colours), length(models)), is_rule, "grey55")
  # Value has no floor, and one model far below 0 would flatten the rest.
  lowest <- max(min(rows$value, 0), min(-0.25, max(rows$value) - 0.25))
  has_lines <- length(about$action$cost_loss) > 1L
  mapping <- ggplot2::aes(.data$cost_loss, .data$value, colour = .data$model_id)
  ggplot2::ggplot(rows, mapping) +
    ggplot2::geom_hline(yintercept = c(0, 1), colour = "grey30") +
    (if (has_lines) ggplot2::geom_line(ggplot2::aes(linetype = .data$model_id))) +
    ggplot2::geom_point(size = if (has_lines) 1 else 2.5) +
    model_scales(length(models), colours)[c(TRUE, has_lines)] +
    ggplot2::guides(colour = ggplot2::guide_legend(ncol = 3L, byrow = TRUE)) +
    ggplot2::coord_cartesian(xlim = c(0, 1), ylim = c(if (has_lines) lowest else NA, 1)) +
    ggplot2::scale_y_continuous(breaks = function(limits) pretty(c(limits[1L], 1), 5L)) +
    ggplot2::facet_wrap(~panel, ncol = 1L) +
    ggplot2::labs(
      x = "Cost of acting, as a share of the loss (cost_loss)",
      y = "Value\n(1: the oracle; 0: always or never)"
    ) +
    plot_theme()
}
