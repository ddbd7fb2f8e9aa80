#' Plot a season's ranking, or a blend's weights
#'
#' @description
#' For an evaluation, each ranked model's skill and 95% interval, against the two benchmarks. Left
#' is better. The axis is logarithmic, so half and double lie equally far from 1. An interval that
#' would squeeze the others is cut at the edge, where it ends in an arrow; a skill beyond the edge
#' is drawn there as a cross.
#'
#' For an evaluation by a [threshold_decision()], each model's value against `cost_loss`, so that
#' you can find your own ratio. 1 is the oracle, and 0 the better of always and never acting. Lines
#' that fall far below 0 are cut.
#'
#' For a blend, the weight of each model and rule in each round. The lighter ones are pooled.
#'
#' @param x The result of [evaluate_models()] or of [blend_plans()].
#' @param ... Must be empty: options are given by name.
#' @param n For an evaluation, how many of each target's best to show, beside the benchmarks and the
#'   blend; by default all, or six for their value. For a blend, how many to name, from 1 to 7.
#' @param baseline A model or rule, such as `"per capita"` or the hub's ensemble. The plot then
#'   shows each model's ratio to that one, with the paired interval of [compare_models()].
#' @param type `"skill"`, or for an evaluation by a decision `"value"`, which is then the default
#'   unless `baseline` is given.
#' @return A ggplot object, with a panel for each target.
#' @examplesIf rlang::is_installed("ggplot2")
#' hub <- system.file("extdata", "example-hub", package = "allocast")
#' plot(evaluate_models(hub))
#' plot(blend_plans(hub))
#' @export
plot.allocast_evaluation <- function(x, ..., n = NULL, baseline = NULL, type = NULL) {
  check_no_dots(...)
  about <- attr(x, "about")
  types <- c(if (!is.null(about$action) && is.null(baseline)) "value", "skill")
  if (check_choice(type %||% types[1L], "type", types) == "value") {
    return(plot_values(x, check_count(n %||% 6L, "n")))
  }
  n <- if (is.null(n)) Inf else check_count(n, "n")
  compared <- if (!is.null(baseline)) compare_models(x, baseline)
  rows <- rows_to_plot(bind_tables(lapply(split_evaluation(x), function(part) {
    ranked <- leading_rows(standings(part, about), n, c(baseline, rule_ids(about$action)))
    if (!is.null(baseline)) {
      ranked <- with_ratios(ranked, rows_of_quantity(compared, part$keys), baseline)
    }
    with_columns(pick(ranked, c("model_id", "skill", "lower", "upper")), list(
      panel = rep(part$name, vec_size(ranked)), kind = standing_kinds(ranked, about$action)
    ))
  })), "skill")
  axis <- skill_axis(rows$skill, rows$lower, rows$upper, most_breaks = 8L)
  rows$row <- factor(seq_len(vec_size(rows)), rev(seq_len(vec_size(rows))))
  rows$kind <- factor(rows$kind, names(standing_labels))
  rows$at <- clamp(rows$skill, axis$limits)
  ends <- vctrs::vec_rbind(
    with_columns(rows, list(end = rows$lower)), with_columns(rows, list(end = rows$upper))
  )
  ends$to <- clamp(ends$end, axis$limits)
  whiskers <- function(is_cut, ...) {
    ggplot2::geom_segment(
      ggplot2::aes(xend = .data$to, yend = .data$row),
      vec_slice(ends, ((ends$to != ends$end) == is_cut & ends$to != ends$at) %in% TRUE),
      show.legend = FALSE, ...
    )
  }
  inside <- rows$at == rows$skill
  baseline <- baseline %||% reference_model
  marked <- vec_slice(rows, inside & (rows$kind == "benchmark" | rows$model_id == baseline))
  ggplot2::ggplot(rows, ggplot2::aes(.data$at, .data$row, colour = .data$kind)) +
    # A first layer that has every row fixes their order.
    ggplot2::geom_blank() +
    ggplot2::geom_vline(
      ggplot2::aes(xintercept = .data$at, linetype = .data$model_id == baseline), marked,
      colour = "grey30"
    ) +
    whiskers(FALSE) +
    whiskers(TRUE, arrow = ggplot2::arrow(length = ggplot2::unit(4, "pt"))) +
    ggplot2::geom_point(ggplot2::aes(shape = .data$kind), vec_slice(rows, inside), size = 2.2) +
    ggplot2::geom_point(data = vec_slice(rows, !inside), shape = 4L, show.legend = FALSE) +
    ggplot2::scale_x_log10(breaks = axis$breaks, labels = as.character(axis$breaks)) +
    ggplot2::scale_y_discrete(labels = rlang::set_names(rows$model_id, rows$row)) +
    ggplot2::scale_colour_manual(NULL, values = standing_colours, labels = standing_labels) +
    ggplot2::scale_shape_manual(
      NULL,
      values = c(best = 16L, unsure = 1L, worse = 6L, benchmark = 15L), labels = standing_labels
    ) +
    ggplot2::scale_linetype_manual(values = c(`TRUE` = 1L, `FALSE` = 2L), guide = "none") +
    ggplot2::facet_grid(panel ~ ., scales = "free_y", space = "free_y") +
    ggplot2::labs(
      x = paste(ranking_terms(about)$axis, "relative to", baseline, "(left is better)"), y = NULL
    ) +
    plot_theme()
}

# Rows of a ranking, with each model's ratio to the `baseline` in place of its skill.
with_ratios <- function(rows, compared, baseline) {
  own <- vec_slice(compared, match(rows$model_id, compared$model_id))
  ratios <- lapply(pick(own, c("ratio", "ratio_lower", "ratio_upper")), function(ratio) {
    replace(ratio, rows$model_id == baseline, 1)
  })
  with_columns(rows, rlang::set_names(ratios, c("skill", "lower", "upper")))
}

#' @rdname plot.allocast_evaluation
#' @export
plot.allocast_blend <- function(x, ..., n = 6L) {
  check_no_dots(...)
  n <- check_count(n, "n", max = length(safe_colours))
  about <- attr(x, "about")
  weights <- rows_to_plot(x$weights, "weight")
  totals <- rowsum(weights$weight, weights$model_id)
  named <- utils::head(rownames(totals)[order(-totals)], n)
  quantity <- group_rows(pick(weights, about$columns$quantity))
  panels <- vapply(quantity$first, function(row) {
    describe_quantity(vec_slice(pick(weights, about$columns$quantity), row), about$hub)
  }, "")
  labels <- c(named, count_of(length(totals) - length(named), "other"))
  rows <- sums_by(
    tibble(
      panel = panels[quantity$id], round = as_date(round_days(weights, about$hub)),
      member = match(weights$model_id, named, nomatch = length(labels))
    ),
    list(weight = weights$weight)
  )
  rows$member <- factor(rows$member, seq_along(labels))
  by_level <- function(values) rlang::set_names(values, seq_along(labels))
  ggplot2::ggplot(rows, ggplot2::aes(.data$round, .data$weight, fill = .data$member)) +
    ggplot2::geom_col(position = ggplot2::position_stack(reverse = TRUE)) +
    ggplot2::scale_fill_manual(
      NULL,
      values = by_level(c(safe_colours[seq_along(named)], "grey80")), labels = by_level(labels),
      guide = ggplot2::guide_legend(ncol = 3L, byrow = TRUE)
    ) +
    ggplot2::scale_y_continuous(labels = show_percent) +
    ggplot2::facet_wrap(~panel, ncol = 1L) +
    ggplot2::labs(x = "Round", y = "Weight in the blend") +
    plot_theme()
}

standing_labels <- c(
  best = "As good as the best", unsure = "Too uncertain to say", worse = "Worse",
  benchmark = "Simple rule"
)
standing_colours <- c(
  best = "#0072B2", unsure = "#595959", worse = "#999999", benchmark = "#D55E00"
)

standing_kinds <- function(rows, decision) {
  kinds <- sub("good", "best", rows$verdict, fixed = TRUE)
  replace(kinds, is_benchmark(rows$model_id, decision), "benchmark")
}

clamp <- function(x, limits) pmin(pmax(x, limits[1L]), limits[2L])

# The `limits` and `breaks` of a logarithmic axis. It follows the skills, not their intervals, of
# which one can be a hundred times as wide as the rest.
skill_axis <- function(skill, lower = NULL, upper = NULL, most_breaks = 5L) {
  core <- range(skill[which(skill >= 1 / 8 & skill <= 8)], 0.95, 1.05)
  limits <- range(core, clamp(c(skill, lower, upper), core * c(1 / 1.5, 1.5)), na.rm = TRUE)
  limits <- limits * (limits[2L] / limits[1L])^c(-0.03, 0.03)
  ladders <- list(
    seq(70, 140, by = 5) / 100, seq(5, 18) / 10, c(0.4, 0.5, 0.6, 0.8, 1, 1.25, 1.5, 2, 2.5),
    c(0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 10), c(0.1, 0.25, 0.5, 1, 2, 4, 10), c(0.2, 1, 5)
  )
  ladders <- lapply(ladders, function(x) x[x >= limits[1L] & x <= limits[2L]])
  list(limits = limits, breaks = Find(function(x) length(x) <= most_breaks, ladders))
}
