#' Plot this period's shipments, or a replayed season
#'
#' @description
#' For shipments, each place's forecast for the period of arrival, as its expected need and 90%
#' interval, against the units that it should have by then and those that it is sent. The chance of
#' running short stands beside its name.
#'
#' For a replay, each period's unmet need, its running total less the oracle's, and the free units
#' at the places and in the store.
#'
#' @param x The result of [plan_shipments()] or of [replay_season()].
#' @param ... Must be empty: options are given by name.
#' @param n How many places to show, those that expect most need first.
#' @param models Up to seven policies to show. By default the hub's own ensemble or else the best
#'   model, your own policies, recent counts, per capita and the oracle.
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

#' @rdname plot.allocast_shipments
#' @export
plot.allocast_replay <- function(x, ..., models = NULL) {
  check_no_dots(...)
  need_package("ggplot2", "draw plots")
  models <- policies_to_plot(x, check_selection(models, "models"))
  rows <- vec_slice(x$periods, x$periods$model_id %in% models)
  oracle <- vec_slice(x$periods, x$periods$model_id == own_policies[["oracle"]])
  beyond <- rows$unmet - oracle$unmet[match(rows$date, oracle$date)]
  panels <- list(
    "Unmet need" = rows$unmet,
    "Unmet so far, less the oracle's" = stats::ave(beyond, rows$model_id, FUN = cumsum),
    "Units left over at the places" = rows$stock
  )
  if (max(rows$store) > 0 && max(rows$store) < Inf) panels[["Units in the store"]] <- rows$store
  lines <- tibble(
    model_id = factor(rep(rows$model_id, length(panels)), models),
    date = rep(rows$date, length(panels)), value = unlist(panels, use.names = FALSE),
    panel = factor(rep(names(panels), each = vec_size(rows)), names(panels))
  )
  is_oracle <- models == own_policies[["oracle"]]
  colours <- replace(unname(safe_colours)[cumsum(!is_oracle) + is_oracle], is_oracle, "grey45")
  ggplot2::ggplot(lines, ggplot2::aes(
    .data$date, .data$value,
    colour = .data$model_id, linetype = .data$model_id
  )) +
    (if (anyDuplicated(rows$model_id) > 0L) ggplot2::geom_line() else ggplot2::geom_point()) +
    ggplot2::scale_colour_manual(NULL, values = colours) +
    ggplot2::scale_linetype_manual(NULL, values = ifelse(is_oracle, "dashed", "solid")) +
    ggplot2::scale_y_continuous(labels = show_number) +
    ggplot2::expand_limits(y = 0) +
    ggplot2::facet_wrap(~panel, ncol = 1L, scales = "free_y") +
    ggplot2::labs(x = NULL, y = NULL) +
    plot_theme()
}

policies_to_plot <- function(x, models) {
  played <- x$summary$model_id
  if (is.null(models)) {
    own <- setdiff(played, c(attr(x, "about")$models, own_policies))
    return(intersect(c(leading_model(x), utils::head(own, 3L), own_policies), played))
  }
  if (!all(models %in% played) || length(models) > length(safe_colours)) {
    stop_allocast(
      "argument", "`models` must name up to seven of the policies that were played.",
      paste0("They are ", list_text(played, 10L), ".")
    )
  }
  models
}
