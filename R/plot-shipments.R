#' Plot this period's shipments, or a replayed season
#'
#' @description
#' For shipments, each place's forecast for the period of arrival, as its expected need and 90%
#' interval, against the units that it should have by then and those that it is sent. The chance of
#' running short stands beside its name.
#'
#' For a replay, each period's unmet need, its running total less the oracle's, and the free units
#' at the places and in the store. For a replay of stock reports, or one with [months_of_stock()],
#' each period's fill rate, empty shelves and months of stock, beside the reports' own.
#'
#' @param x The result of [plan_shipments()] or of [replay_season()].
#' @param ... Must be empty: options are given by name.
#' @param n How many places to show, those that expect most need first.
#' @param models Up to seven policies to show. By default the hub's own ensemble or else the best
#'   model, months of stock, your own policies, recent counts, per capita and the oracle.
#' @param product One product of a replay, by code or by name. By default, all together.
#' @return A ggplot object.
#' @examplesIf rlang::is_installed("ggplot2")
#' hub <- system.file("extdata", "example-hub", package = "allocast")
#' beds <- logistics(supply = 6000, stay = 2, transfer_cost = 0.1)
#' plot(plan_shipments(hub, beds, model = "sim-calibrated"))
#' plot(replay_season(hub, beds, models = "sim-calibrated"))
#' @export
plot.allocast_shipments <- function(x, ..., n = 30L) {
  check_no_dots(...)
  need_package("ggplot2", "draw plots")
  about <- attr(x, "about")
  shown <- utils::head(order(-x$places$expected_need), check_count(n, "n"))
  places <- vec_slice(x$places, shown)
  places$row <- factor(seq_along(shown), rev(seq_along(shown)))
  away <- pmin(pmax(-places$units, 0), about$expected_stock[shown])
  bars <- tibble(
    row = rep(places$row, 3L),
    kind = factor(rep(names(unit_kinds), each = length(shown)), names(unit_kinds)),
    units = c(about$expected_stock[shown] - away, pmax(places$units, 0), away)
  )
  bars <- vec_slice(bars, bars$kind %in% c("held", as.character(bars$kind[bars$units > 0])))
  labels <- paste0(about$frame$names[shown], " (", show_risk(places$risk), ")")
  arrives <- arrival_words(about)
  ggplot2::ggplot(places, ggplot2::aes(y = .data$row)) +
    ggplot2::geom_col(
      ggplot2::aes(.data$units, fill = .data$kind), bars,
      position = ggplot2::position_stack(reverse = TRUE), width = 0.7, orientation = "y"
    ) +
    ggplot2::geom_pointrange(
      ggplot2::aes(
        .data$expected_need,
        xmin = .data$need_low, xmax = .data$need_high, shape = "Need (90% interval)"
      ),
      size = 0.3
    ) +
    ggplot2::scale_fill_manual(NULL, values = unit_colours, labels = unit_kinds) +
    ggplot2::scale_x_continuous(labels = show_number) +
    ggplot2::scale_y_discrete(labels = rlang::set_names(labels, places$row)) +
    ggplot2::labs(
      x = paste("Units for", arrives), y = "Place (chance of running short)", shape = NULL,
      caption = if (length(shown) < vec_size(x$places)) {
        paste("The", length(shown), "of", vec_size(x$places), "places that expect most need")
      }
    ) +
    plot_theme()
}

unit_kinds <- c(held = "Stock by then", sent = "Sent now", away = "Sent away")
unit_colours <- c(held = "grey75", sent = "#56B4E9", away = "#E69F00")
