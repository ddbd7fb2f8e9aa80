#' @rdname plot.allocast_shipments
#' @export
plot.allocast_replay <- function(x, ..., models = NULL) {
  check_no_dots(...)
  need_package("ggplot2", "draw plots")
  models <- policies_to_plot(x, check_selection(models, "models"))
  rows <- vec_slice(x$periods, x$periods$model_id %in% models)
  frame <- attr(x, "about")$frame
  if (speaks_of_stock(x)) {
    return(plot_stock_lines(stock_lines(x, rows), models, frame))
  }
  plot_lines(need_lines(x, rows), models, frame) +
    ggplot2::expand_limits(y = 0) +
    ggplot2::labs(y = "Units")
}

#' @rdname plot.allocast_shipments
#' @export
plot.allocast_product_replay <- function(x, ..., models = NULL, product = NULL) {
  check_no_dots(...)
  need_package("ggplot2", "draw plots")
  products <- attr(x, "about")$products$product
  if (!is.null(product) || length(products) == 1L) {
    return(plot(one_product(x, product %||% products), models = models))
  }
  parts <- split_replay(x)
  models <- policies_to_plot(as_one_replay(x), check_selection(models, "models"))
  lines <- bind_tables(lapply(parts, function(part) {
    stock_lines(part, vec_slice(part$periods, part$periods$model_id %in% models))
  }))
  lines <- vec_slice(lines, !is.na(lines$value))
  keys <- drop_columns(lines, "value")
  group <- vctrs::vec_group_id(keys)
  frame <- attr(parts[[1L]], "about")$frame
  means <- vec_slice(keys, !duplicated(group))
  values <- unname(split(lines$value, group))
  means$value <- ifelse(
    means$panel == stock_titles(frame)[3L], vapply(values, median_known, 1), vapply(values, mean, 1)
  )
  plot_stock_lines(means, models, frame) +
    ggplot2::labs(caption = paste0(
      "Means over ", count_of(length(products), "product"), "; for stock, their median"
    ))
}

plot_stock_lines <- function(lines, models, frame) {
  plot_lines(lines, models, frame) + ggplot2::labs(y = paste("Percent, or", stock_heading(frame)))
}

plot_lines <- function(lines, models, frame) {
  is_series <- length(unique(lines$date)) > 1L
  ids <- union(models, lines$model_id)
  lines$model_id <- factor(lines$model_id, ids)
  lines$panel <- factor(lines$panel, unique(lines$panel))
  kind <- 1L + (ids == own_policies[["oracle"]]) + 2L * !ids %in% models
  colours <- unname(safe_colours)[pmax(cumsum(kind == 1L), 1L)]
  ggplot2::ggplot(vec_slice(lines, !is.na(lines$value)), ggplot2::aes(
    .data$date, .data$value,
    colour = .data$model_id, linetype = .data$model_id
  )) +
    (if (is_series) ggplot2::geom_line() else ggplot2::geom_point()) +
    ggplot2::scale_colour_manual(NULL, values = ifelse(kind == 1L, colours, "grey35")) +
    ggplot2::scale_linetype_manual(NULL, values = c("solid", "dashed", "dotted")[kind]) +
    ggplot2::scale_y_continuous(labels = show_amount) +
    ggplot2::facet_wrap(~panel, ncol = 1L, scales = "free_y") +
    ggplot2::labs(x = upper_first(period_word(frame))) +
    plot_theme()
}

# A row for each of the `panels` and each of their values, which follow the `rows`.
panel_lines <- function(rows, panels) {
  tibble(
    model_id = rep(rows$model_id, length(panels)), date = rep(rows$date, length(panels)),
    value = unlist(panels, use.names = FALSE), panel = rep(names(panels), each = vec_size(rows))
  )
}

need_lines <- function(x, rows) {
  oracle <- vec_slice(x$periods, x$periods$model_id == own_policies[["oracle"]])
  beyond <- rows$unmet - oracle$unmet[match(rows$date, oracle$date)]
  panels <- list(
    "Unmet need" = rows$unmet,
    "Unmet so far, less the oracle's" = stats::ave(beyond, rows$model_id, FUN = cumsum),
    "Units left over at the places" = rows$stock
  )
  if (max(rows$store) > 0 && max(rows$store) < Inf) panels[["Units in the store"]] <- rows$store
  panel_lines(rows, panels)
}

stock_titles <- function(frame) {
  c("Fill rate (%)", "Empty shelves (%)", paste(upper_first(stock_heading(frame)), "at the places"))
}

# Stock is over the mean need of all periods, so that a quiet one does not look like a glut.
stock_lines <- function(x, rows) {
  about <- attr(x, "about")
  titles <- stock_titles(about$frame)
  short <- unlist(about$short[unique(rows$model_id)])
  lines <- panel_lines(rows, rlang::set_names(nm = titles, list(
    100 * (1 - share_of(rows$unmet, rows$need)), 100 * short,
    share_of(rows$stock, mean(rows$need))
  )))
  if (is.null(about$reported)) {
    return(lines)
  }
  own <- vec_slice(about$reported, about$reported$n_reports > 0)
  own$model_id <- as_reported
  vctrs::vec_rbind(lines, panel_lines(own, rlang::set_names(nm = titles[-1L], list(
    100 * own$n_empty / own$n_reports, share_of(own$stock, mean(own$used))
  ))))
}

policies_to_plot <- function(x, models) {
  played <- x$summary$model_id
  if (is.null(models)) {
    own <- setdiff(played, c(attr(x, "about")$models, own_policies))
    own <- own[order(own != usual_rule)]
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
