#' Plot fill rate against supply
#'
#' Each policy's fill rate at the supplies that [size_supply()] played, joined by lines. A ring
#' marks the least supply for each goal. With `scenarios`, the fill rate is the one that a share
#' `chance` of them reach.
#'
#' @param x The result of [size_supply()].
#' @param ... Must be empty: options are given by name.
#' @param n How many of the policies that need least to show, beside the oracle, the hub's ensemble
#'   and the simple rules.
#' @return A ggplot object, with a panel for each of the first 12 products. To see others, plot
#'   their rows of `x`.
#' @examplesIf rlang::is_installed("ggplot2")
#' hub <- system.file("extdata", "example-hub", package = "allocast")
#' plot(size_supply(hub, logistics(1), models = "sim-calibrated", fill_rate = c(0.8, 0.9)))
#' @export
plot.allocast_supply <- function(x, ..., n = 3L) {
  check_no_dots(...)
  about <- attr(x, "about")
  rows <- check_table(as_plain_rows(x), "x", c(supply_columns, "reached"))
  ranked <- setdiff(rows$model_id, c(own_policies, usual_rule))
  kept <- c(utils::head(ranked, check_count(n, "n", 0)), about$parts[[1L]]$ensemble)
  ids <- setdiff(rows$model_id, setdiff(ranked, kept))
  products <- utils::head(unique(rows[["product"]]), 12L)
  shown <- function(table) {
    table <- with_columns(table, list(
      panel = match(table[["product"]] %||% rep("", vec_size(table)), products %||% ""),
      model_id = factor(table$model_id, ids)
    ))
    vec_slice(table, !is.na(table$model_id) & !is.na(table$panel))
  }
  answers <- rows_to_plot(shown(rows), "units")
  # The search may have tried a vast supply, to learn that none would do.
  tried <- shown(about$tried)
  widest <- c(tapply(answers$units, answers$panel, max))[as.character(tried$panel)]
  tried <- vec_slice(tried, which(!is.na(tried$fill) & tried$units <= 1.5 * widest))
  labels <- if (!is.null(products)) {
    names <- product_names(about$products)[match(products, about$products$product)]
    rlang::set_names(names, seq_along(names))
  }
  ggplot2::ggplot(tried, ggplot2::aes(.data$units, .data$fill, colour = .data$model_id)) +
    ggplot2::geom_hline(yintercept = unique(rows$fill_rate), colour = "grey60", linetype = 3L) +
    ggplot2::geom_line(ggplot2::aes(linetype = .data$model_id), has_line(tried)) +
    ggplot2::geom_point(size = 0.8) +
    ggplot2::geom_point(ggplot2::aes(y = .data$reached), answers, shape = 1L, size = 3) +
    model_scales(length(ids)) +
    ggplot2::scale_x_continuous(labels = show_amount) +
    ggplot2::scale_y_continuous(labels = function(x) ifelse(is.na(x), "", show_fill(x))) +
    (if (!is.null(labels)) {
      ggplot2::facet_wrap(~panel, scales = "free_x", labeller = ggplot2::as_labeller(labels))
    }) +
    ggplot2::labs(x = "Supply, in units", y = "Share of need met") +
    plot_theme()
}

has_line <- function(tried) {
  vec_slice(tried, vctrs::vec_duplicate_detect(pick(tried, c("panel", "model_id"))))
}
