#' @rdname plot.allocast_shipments
#' @param product For several products, the code or name of the one to show. Without it, a plan
#'   shows each product's fill rate to expect.
#' @export
plot.allocast_product_shipments <- function(x, ..., product = NULL, n = 30L) {
  check_no_dots(...)
  need_package("ggplot2", "draw plots")
  codes <- attr(x, "about")$products$product
  if (!is.null(product) || length(codes) == 1L) {
    return(plot(one_product(x, product %||% codes), n = n))
  }
  totals <- as_table(product_totals(x))
  totals <- vec_slice(totals, utils::head(order(totals$fill_rate), check_count(n, "n")))
  kinds <- c("held", "sent")
  bars <- tibble(
    row = factor(rep(seq_along(totals$name), 2L), rev(seq_along(totals$name))),
    kind = factor(rep(kinds, each = vec_size(totals)), kinds),
    share = c(totals$fill_rate_without, totals$fill_rate - totals$fill_rate_without)
  )
  ggplot2::ggplot(bars, ggplot2::aes(.data$share, .data$row, fill = .data$kind)) +
    ggplot2::geom_col(position = ggplot2::position_stack(reverse = TRUE), width = 0.7) +
    ggplot2::scale_fill_manual(NULL, values = unit_colours[kinds], labels = unit_kinds[kinds]) +
    ggplot2::scale_x_continuous(labels = show_percent) +
    ggplot2::scale_y_discrete(labels = rlang::set_names(totals$name, seq_along(totals$name))) +
    ggplot2::expand_limits(x = 1) +
    ggplot2::labs(x = "Fill rate to expect in the period of arrival", y = NULL) +
    plot_theme()
}

#' @rdname plot.allocast_outlook
#' @param product For several products, the code or name of the one to show; by default the first.
#' @export
plot.allocast_product_outlook <- function(x, ..., product = NULL) {
  products <- attr(x, "about")$products
  product <- product %||% products$product[1L]
  plot(one_product(x, product), ...) + ggplot2::labs(title = product)
}
