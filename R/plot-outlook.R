#' Plot an outlook's record
#'
#' Sets each risk that earlier rounds stated against the share of places that then ran short, by
#' horizon. Risks that come true lie on the diagonal. The caption says what stood in for any missing
#' forecast.
#'
#' @param x The result of [outlook()].
#' @param ... Must be empty.
#' @return A ggplot object.
#' @examplesIf rlang::is_installed("ggplot2")
#' hub <- system.file("extdata", "example-hub", package = "allocast")
#' plot(outlook(hub, model = "sim-calibrated"))
#' @export
plot.allocast_outlook <- function(x, ...) {
  check_no_dots(...)
  need_package("ggplot2", "draw plots")
  record <- x$record
  # Of many horizons, as many as there are colours are shown, evenly spaced.
  horizons <- sort(unique(record$horizon))
  record <- vec_slice(record, record$horizon %in% evenly(horizons, length(safe_colours)))
  record$horizon <- factor(record$horizon)
  ggplot2::ggplot(record, ggplot2::aes(.data$risk, .data$short, colour = .data$horizon)) +
    ggplot2::geom_abline(colour = "grey60", linetype = "dashed") +
    ggplot2::geom_line() +
    ggplot2::geom_point() +
    ggplot2::scale_colour_manual("Horizon", values = unname(safe_colours)) +
    ggplot2::scale_x_continuous(labels = show_percent, limits = c(0, 1)) +
    ggplot2::scale_y_continuous(labels = show_percent, limits = c(0, 1)) +
    ggplot2::labs(
      x = "Risk that was stated", y = "Places that ran short",
      caption = paste(strwrap(describe_outlook(x), 80L), collapse = "\n")
    ) +
    plot_theme()
}
