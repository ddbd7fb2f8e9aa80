#' Plots, as in alloscore
#'
#' @description
#' * `plot_components()` and `plot_components_slim()` show each target's part of the loss: as bars
#'   for one budget, and as areas for several.
#' * `plot_scores_slim()` shows scores against the budget, or over time.
#' * `plot_iterations()` shows the plan and the multiplier at each step of a search.
#'
#' @param df A table with a list column of results from [alloscore()].
#' @param slim_df A scored result, [slim()] or not, which may have columns for model and time.
#' @param adf A result of [allocate()].
#' @param ... For `plot_components()`, the table or result, then arguments of its method.
#' @param Ks,K_to_plot The budgets, or the budget, to show.
#' @param scored_col_name The list column of results.
#' @param origin_time_col_name,model_col_name,target_col_name The columns of time, model and
#'   target, if they do not have usual names.
#' @param show_oracle Whether to add the oracle's loss as a model of its own.
#' @param show_raw Whether to show the loss itself, and not its excess over the oracle's.
#' @param order_at_K,order_at_model,order_at_origin_time Where to take the losses that order the
#'   targets, or for `plot_scores_slim()` the models.
#' @param pal_top Colours for the targets with the largest losses. The rest are grey.
#' @param bar_positioning `"stack"` or `"dodge"`.
#' @param ts,ts_dates Whether to put time on the horizontal axis, and which times to show.
#' @param palette,linetypes A colour and a line type for each model.
#' @param ytot Whether to mark the total need.
#' @param itnum The number of steps to show.
#' @param num_targets_to_color,target_palette How many of the largest targets to colour, and their
#'   colours followed by one for the rest.
#' @return A ggplot object; for `plot_iterations()`, a patchwork.
#' @seealso [allocast-compat]
#' @keywords internal
#' @examplesIf rlang::is_installed(c("ggplot2", "patchwork"))
#' forecasts <- add_pdqr_funs(data.frame(mean = c(5, 8, 12), sd = 1:3), dist = "norm")
#' scored <- alloscore(forecasts, K = seq(10, 30, by = 2), y = c(4, 9, 11))
#' plot_components(scored, Ks = 20)
#' plot_components_slim(slim(scored))
#' plot_scores_slim(slim(scored))
#' plot_iterations(scored, K_to_plot = 20)
#' @export
plot_components <- function(...) UseMethod("plot_components")

#' @rdname plot_components
#' @export
plot_components.default <- function(df, Ks = NULL, scored_col_name = "scored",
                                    origin_time_col_name = NULL, model_col_name = NULL,
                                    target_col_name = NULL, show_oracle = TRUE, ...) {
  results <- check_table(df, "df", scored_col_name)[[scored_col_name]]
  target_col_name <- target_col_name %||% attr(results[[1L]], "target_col_name")
  df[[scored_col_name]] <- lapply(results, long_components)
  plot_components_slim(
    unnest_column(as_table(df), scored_col_name), Ks, origin_time_col_name, model_col_name,
    target_col_name, show_oracle, ...
  )
}

#' @rdname plot_components
#' @export
plot_components.allocated <- function(..., Ks = NULL, origin_time_col_name = NULL,
                                      model_col_name = NULL, target_col_name = NULL,
                                      show_oracle = TRUE) {
  given <- list(...)
  is_result <- vapply(given, is.data.frame, TRUE)
  check_option_names(rlang::names2(given[!is_result]), "K")
  results <- given[is_result]
  tables <- lapply(unname(results), long_components)
  if (length(results) > 1L && is.null(model_col_name)) {
    models <- ifelse(nzchar(rlang::names2(results)), rlang::names2(results), seq_along(results))
    tables <- Map(function(table, model) replace(table, "model", model), tables, models)
  }
  plot_components_slim(
    do.call(vctrs::vec_rbind, tables), Ks %||% given[["K"]], origin_time_col_name, model_col_name,
    target_col_name %||% attr(results[[1L]], "target_col_name"), show_oracle
  )
}

# A row per budget and target, with the cost of its need.
long_components <- function(scored) {
  long <- as_table(unnest_plans(check_table(scored, "slim_df")))
  w <- attr(scored, "w", exact = TRUE)
  target <- attr(scored, "target_col_name")
  if (!is.null(w) && all(c("y", target) %in% names(long))) {
    long$need_cost <- long$y * unname(w[as.character(long[[target]])])
  }
  long
}

# The losses to plot, under fixed names, with the oracle as one more model if asked.
component_table <- function(scored, budgets, time, model, target, show_oracle, show_raw) {
  need_package("ggplot2", "draw plots")
  target <- target %||% attr(scored, "target_col_name")
  long <- long_components(scored)
  column <- function(given, usual, otherwise) {
    name <- given %||% first_present(usual, names(long))
    if (is.null(name)) {
      return(rep(otherwise, vec_size(long)))
    }
    check_table(long, "slim_df", name)[[name]]
  }
  loss <- if (show_raw || !"components" %in% names(long)) "components_raw" else "components"
  check_table(long, "slim_df", c("K", loss))
  table <- tibble(
    K = long$K, time = column(time, c("origin_time", "reference_date"), NA),
    model = as.character(column(model, c("model", "model_id", "samp"), "forecast")),
    target = as.character(column(target, c("target_names", "abbreviation", "location"), "all")),
    loss = long[[loss]], need = column(NULL, c("need_cost", "y"), NA_real_)
  )
  if (vctrs::vec_duplicate_any(pick(table, c("K", "time", "model", "target")))) {
    stop_allocast(
      "column", "Several rows have the same budget, time, model and target.",
      "Name the columns with `origin_time_col_name`, `model_col_name` and `target_col_name`."
    )
  }
  if (show_oracle && "components_oracle" %in% names(long)) {
    oracle <- table
    oracle$model <- "oracle"
    oracle$loss <- long$components_oracle * (loss == "components_raw")
    table <- vctrs::vec_rbind(
      table, vec_slice(oracle, group_rows(pick(oracle, c("K", "time", "target")))$first)
    )
  }
  if (!all(budgets %in% table$K)) {
    stop_allocast(
      "argument",
      paste0("`Ks` has ", list_some(setdiff(budgets, table$K)), ", which was not scored.")
    )
  }
  vec_slice(table, is.null(budgets) | table$K %in% budgets)
}

# The values of `column`, from the largest total loss down, at the chosen budget, model and time.
order_by_loss <- function(table, column, budget, model, time) {
  chosen <- function(x, at) is.null(at) | as.character(x) %in% as.character(at)
  counted <- chosen(table$K, budget) & chosen(table$model, model) & chosen(table$time, time)
  names(sort(tapply(table$loss * counted, table[[column]], sum), decreasing = TRUE))
}

#' @rdname plot_components
#' @export
plot_components_slim <- function(slim_df, Ks = NULL, origin_time_col_name = NULL,
                                 model_col_name = NULL, target_col_name = NULL, show_oracle = TRUE,
                                 show_raw = TRUE, order_at_K = NULL, order_at_model = NULL,
                                 order_at_origin_time = NULL,
                                 pal_top = c("#CD3333", "#009ACD", "#FFB90F", "#8B3E2F", "#8B8B00"),
                                 bar_positioning = c("stack", "dodge")) {
  position <- check_choice(bar_positioning[1L], "bar_positioning", c("stack", "dodge"))
  table <- component_table(
    slim_df, Ks, origin_time_col_name, model_col_name, target_col_name, show_oracle, show_raw
  )
  targets <- order_by_loss(table, "target", order_at_K, order_at_model, order_at_origin_time)
  table$target <- factor(table$target, targets)
  colours <- c(pal_top, rep_len(c("grey60", "grey80"), length(targets)))[seq_along(targets)]
  timed <- !all(is.na(table$time))
  plot <- ggplot2::ggplot(table, ggplot2::aes(y = .data$loss, fill = .data$target))
  plot <- plot + if (length(unique(table$K)) == 1L) {
    list(
      ggplot2::geom_col(ggplot2::aes(x = .data$model), position = position),
      if (timed) ggplot2::facet_wrap("time"), ggplot2::xlab("Model")
    )
  } else {
    list(
      ggplot2::geom_area(ggplot2::aes(x = .data$K), stat = "identity"),
      ggplot2::facet_grid(if (timed) time ~ model else . ~ model), ggplot2::xlab("Budget")
    )
  }
  plot + ggplot2::scale_fill_manual(values = colours) +
    ggplot2::labs(y = if (show_raw) "Loss" else "Loss beyond the oracle's", fill = "Target") +
    plot_theme()
}

#' @rdname plot_components
#' @export
plot_scores_slim <- function(slim_df, Ks = NULL, ts = FALSE, ts_dates = NULL,
                             origin_time_col_name = NULL, model_col_name = NULL,
                             target_col_name = NULL, show_oracle = FALSE, show_raw = FALSE,
                             order_at_K = NULL, order_at_model = NULL, order_at_origin_time = NULL,
                             palette = NULL, linetypes = NULL, ytot = TRUE) {
  table <- component_table(
    slim_df, Ks, origin_time_col_name, model_col_name, target_col_name, show_oracle, show_raw
  )
  timed <- !all(is.na(table$time))
  if (check_flag(ts, "ts") && !timed) {
    stop_allocast(
      "column", "`ts = TRUE` needs a column of times.", "Name it with `origin_time_col_name`."
    )
  }
  table <- vec_slice(
    table, is.null(ts_dates) | as.character(table$time) %in% as.character(ts_dates)
  )
  models <- order_by_loss(table, "model", order_at_K, order_at_model, order_at_origin_time)
  group <- group_rows(pick(table, c("K", "time", "model")))
  totals <- with_columns(
    vec_slice(table, group$first),
    lapply(pick(table, c("loss", "need")), sum_by, group$id, length(group$first))
  )
  totals$model <- factor(totals$model, models)
  along <- if (ts) "time" else "K"
  ggplot2::ggplot(totals, ggplot2::aes(.data[[along]], .data$loss, group = .data$model)) +
    ggplot2::geom_line(ggplot2::aes(colour = .data$model, linetype = .data$model)) +
    list(
      if (length(unique(totals[[along]])) == 1L) {
        ggplot2::geom_point(ggplot2::aes(colour = .data$model))
      },
      if (ytot && !ts) {
        ggplot2::geom_vline(ggplot2::aes(xintercept = .data$need), linetype = "dotted")
      },
      if (timed) ggplot2::facet_wrap(if (ts) "K" else "time"),
      model_scales(length(models), palette, linetypes)
    ) +
    ggplot2::labs(x = if (ts) "Time" else "Budget", y = if (show_raw) "Loss" else "Score") +
    plot_theme()
}

#' @rdname plot_components
#' @export
plot_iterations <- function(adf, K_to_plot = NULL, itnum = NULL, num_targets_to_color = 6,
                            target_palette = scales::viridis_pal()(num_targets_to_color + 1)) {
  need_package("patchwork", "draw this plot")
  adf <- check_table(adf, "adf", c("K", "xs", "lam_seq", "lamL_seq", "lamU_seq"))
  row <- match(K_to_plot %||% adf$K[1L], adf$K)
  if (length(row) != 1L || is.na(row)) stop_argument("K_to_plot", "one of the budgets", K_to_plot)
  xs <- adf$xs[[row]]
  shown <- seq_len(min(length(xs) - 1L, if (!is.null(itnum)) check_count(itnum, "itnum") + 1L))
  targets <- as.character(xs[[1L]])
  coloured <- utils::head(targets[order(-xs[[length(xs)]])], num_targets_to_color)
  plans <- tibble(
    step = rep(shown - 1L, each = length(targets)), target = rep(targets, length(shown)),
    amount = unlist(unclass(xs)[shown + 1L], use.names = FALSE)
  )
  plans$colour <- factor(
    ifelse(plans$target %in% coloured, plans$target, "others"), unique(c(coloured, "others"))
  )
  prices <- tibble(
    step = shown - 1L, lambda = adf$lam_seq[[row]][shown], low = adf$lamL_seq[[row]][shown],
    high = adf$lamU_seq[[row]][shown]
  )
  patchwork::wrap_plots(
    ggplot2::ggplot(plans, ggplot2::aes(.data$step, .data$amount, group = .data$target)) +
      ggplot2::geom_line(ggplot2::aes(colour = .data$colour)) +
      ggplot2::scale_colour_manual(values = target_palette) +
      ggplot2::labs(x = NULL, y = "Allocation", colour = "Target") +
      plot_theme(),
    ggplot2::ggplot(prices, ggplot2::aes(.data$step, .data$lambda)) +
      ggplot2::geom_ribbon(ggplot2::aes(ymin = .data$low, ymax = .data$high), fill = "grey85") +
      ggplot2::geom_point() +
      ggplot2::labs(x = "Step of the search", y = "Multiplier, in its bracket") +
      plot_theme(),
    ncol = 1L
  )
}
