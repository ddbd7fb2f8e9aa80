#' Plot plans beside need and forecasts
#'
#' `plot_plan()` shows what each place holds and is sent, against the need that the plan expects.
#' Given `observed`, it shows the need that was met and unmet instead. `plot_forecasts()` shows each
#' forecast's 50% and 90% intervals beside the plan made from it, and the outcome if it is known.
#' Both are for one task and one budget, with a panel per model.
#'
#' Places are shown by name if the plan, the forecasts, the observations or `hub` name them.
#'
#' @inheritParams score_plan
#' @param observed Observations, if there are any yet, as for [score_plan()].
#' @param forecasts,K Forecasts as for [plan_allocation()], and one budget.
#' @param ... Options of [score_plan()], or of [plan_allocation()].
#' @return A ggplot object.
#' @examplesIf rlang::is_installed("ggplot2")
#' hub <- system.file("extdata", "example-hub", package = "allocast")
#' week <- subset(example_forecasts, reference_date == "2025-01-04" & horizon == 1)
#' plan <- plan_allocation(week, K = 3000, hub = hub)
#' plot_plan(plan)
#' plot_plan(plan, example_observed)
#' plot_forecasts(week, K = 3000, hub = hub)
#' @export
plot_plan <- function(plan, observed = NULL, ...) {
  given <- list(...)
  check_table(plan, "plan")
  given$across <- given[["across"]] %||% intersect(attr(plan, "across"), names(plan))
  if (length(given$across) == 0L) given$across <- "location"
  if (is.numeric(plan[["stock"]])) given$stock <- given[["stock"]] %||% "stock"
  if (is.null(observed)) {
    return(plot_prospects(plan, allocation_options(given, without = forecast_only_options)))
  }
  scored <- rlang::exec(score_plan, plan, observed, !!!given, by_target = TRUE)
  targets <- targets_to_plot(rows_to_plot(scored, "observation"), given$across, "observation")
  parts <- c("Need met" = "need_met", "Need unmet" = "need_unmet", "Surplus" = "surplus")
  stacked_bars(targets, parts, c("grey70", safe_colours[["vermillion"]], safe_colours[["sky"]]))
}

# A plan before its outcome is known.
plot_prospects <- function(plan, options) {
  plan <- check_table(with_names(plan, standard_plan_names(plan)), "plan", "allocation")
  if (any(numbers_given(options$stock, "stock") > 0) && is.null(plan[["stock"]])) {
    stop_allocast("argument", "With no observations, `stock` must name a column of the plan.")
  }
  stock <- if (rlang::is_string(options$stock)) options$stock else "stock"
  plan$stock <- plan[[stock]] %||% 0
  plan$model_id <- plan[["model_id"]] %||% "plan"
  plan$location_name <- names_of_places(plan[["location"]], list(plan, options$hub$locations))
  has_need <- all(c("expected_need", "need_low", "need_high") %in% names(plan)) &&
    any(is.finite(plan$expected_need))
  targets <- targets_to_plot(plan, options$across, if (has_need) "expected_need" else "allocation")
  parts <- c(Stock = "stock", Allocation = "allocation")[c(any(targets$stock > 0), TRUE)]
  colours <- c(Stock = "grey70", Allocation = safe_colours[["sky"]])
  plot <- stacked_bars(targets, parts, unname(colours[names(parts)]))
  if (!has_need) {
    return(plot)
  }
  name <- "Expected need, with its 90% range"
  need <- ggplot2::aes(
    .data$expected_need, .data$place,
    xmin = .data$need_low, xmax = .data$need_high, colour = name
  )
  plot + ggplot2::geom_pointrange(need, targets, inherit.aes = FALSE, size = 0.2, na.rm = TRUE) +
    ggplot2::scale_colour_manual(NULL, values = safe_colours[["black"]])
}

# `parts` are columns of `targets`, named by their labels.
stacked_bars <- function(targets, parts, colours) {
  bars <- with_columns(vctrs::vec_rep(pick(targets, c("model_id", "place")), length(parts)), list(
    part = factor(rep(names(parts), each = vec_size(targets)), names(parts)),
    amount = unlist(targets[parts], use.names = FALSE)
  ))
  ggplot2::ggplot(bars, ggplot2::aes(.data$amount, .data$place, fill = .data$part)) +
    ggplot2::geom_col(position = ggplot2::position_stack(reverse = TRUE), width = 0.75) +
    ggplot2::scale_fill_manual(NULL, values = colours) +
    target_panels(targets)
}

#' @rdname plot_plan
#' @export
plot_forecasts <- function(forecasts, observed = NULL, K, ...) {
  check_numbers(K, "K", one = TRUE)
  options <- allocation_options(list(...), evened = TRUE)
  has_own <- if (inherits(forecasts, "allocast_problems")) {
    !is.null(forecasts$observations)
  } else {
    is.data.frame(forecasts) && any(c("observed", "observation") %in% names(forecasts))
  }
  if (has_own) observed <- observed %||% forecasts
  problems <- prepare_problems(forecasts, observed, options)
  solved <- solve_plans(problems, options, K, with_expected = FALSE)
  live <- live_targets(problems)
  found <- core_quantiles(core_table(problems, live, options), c(0.05, 0.25, 0.5, 0.75, 0.95))
  quantiles <- matrix(NA_real_, length(live), 5L)
  quantiles[found$count > 0L, ] <- matrix(pmax(found$value, 0), ncol = 5L, byrow = TRUE)
  keys <- target_keys(problems, live)
  held <- solved$allocation + solved$terms$stock
  held[!is.na(solved$cells$reason[problems$targets$problem[live]])] <- NA
  targets <- with_columns(
    drop_columns(keys, problems$labels), list(allocation = held),
    lapply(c(q05 = 1L, q25 = 2L, q50 = 3L, q75 = 4L, q95 = 5L), function(i) quantiles[, i])
  )
  targets$location_name <- names_of_places(keys[["location"]], places_of_problems(problems)$tables)
  targets$observation <- problems$targets$need[live]
  is_observed <- !all(is.na(targets[["observation"]]))
  targets <- targets_to_plot(targets, problems$across, if (is_observed) "observation" else "q50")

  marks <- c("Allocation" = 17L, "Observed need" = 4L)
  if (any(solved$terms$stock > 0)) names(marks)[1L] <- "Allocation plus stock"
  mark <- function(column, name) {
    ggplot2::geom_point(ggplot2::aes(.data[[column]], shape = name, colour = name), stroke = 0.9)
  }
  interval <- function(from, to, width) {
    ggplot2::geom_linerange(
      ggplot2::aes(xmin = .data[[from]], xmax = .data[[to]]),
      colour = safe_colours[["sky"]], linewidth = width
    )
  }
  ggplot2::ggplot(targets, ggplot2::aes(y = .data$place)) +
    interval("q05", "q95", 0.6) +
    interval("q25", "q75", 2) +
    mark("allocation", names(marks)[1L]) +
    list(if (is_observed) mark("observation", names(marks)[2L])) +
    ggplot2::scale_shape_manual(NULL, values = marks) +
    ggplot2::scale_colour_manual(NULL, values = unname(safe_colours[c("black", "vermillion")])) +
    ggplot2::labs(caption = "Bars: the forecast's 50% and 90% intervals") +
    target_panels(targets)
}

# Adds `place`, the targets' names in the order of the column `size`.
targets_to_plot <- function(targets, across, size) {
  targets <- rows_to_plot(targets, "allocation")
  across <- resolve_across(across, targets)
  tasks <- setdiff(
    intersect(task_columns, names(targets)), c(across, submission_columns(names(targets)))
  )
  if (any(across %in% c(horizon_columns, target_date_columns))) {
    tasks <- setdiff(tasks, c(horizon_columns, target_date_columns, "target"))
  }
  require_single(targets, tasks, "one task and one budget")
  place <- member_names(pick(targets, across))
  if (vctrs::vec_duplicate_any(as_table(list(model = targets$model_id, place = place)))) {
    stop_allocast(
      "value", "The plot shows one task, but a model has several.", "Keep the rows of one."
    )
  }
  name <- names_of_places(targets[["location"]], list(targets))
  if ("location" %in% across && !is.null(name)) {
    targets$location <- fill_missing(name, as_text(targets$location))
    name <- paste_columns(pick(targets, across), ", ")
    if (length(unique(name)) == length(unique(place))) place <- name
  }
  targets$place <- stats::reorder(place, targets[[size]])
  targets
}

target_panels <- function(targets) {
  many <- nlevels(targets$place) > 25L
  list(
    ggplot2::facet_wrap("model_id", ncol = if (many) 6L else 2L),
    ggplot2::scale_x_continuous(
      "Units",
      labels = show_number, guide = ggplot2::guide_axis(check.overlap = TRUE)
    ),
    ggplot2::ylab(NULL), plot_theme(),
    ggplot2::theme(axis.text.y = ggplot2::element_text(size = if (many) 7 else 9))
  )
}

#' Plot the expected loss of two places, with the budget line
#'
#' The best plan lies where the budget line touches the lowest contour of expected unmet need.
#'
#' @param forecasts One model's forecasts for one task, with two places.
#' @param K One budget.
#' @param ... `across`, `include`, `w`, `stock`, `tail_dist`, `output_type`, `sort_quantiles` and
#'   `hub`, as in [plan_allocation()].
#' @return A ggplot object.
#' @examplesIf rlang::is_installed("ggplot2")
#' week <- subset(
#'   example_forecasts,
#'   model_id == "sim-calibrated" & reference_date == "2025-01-04" & horizon == 1
#' )
#' plot_loss_surface(week, K = 1500, include = c("06", "48"))
#' @export
plot_loss_surface <- function(forecasts, K, ...) {
  check_given()
  need_package("ggplot2", "draw plots")
  given <- list(...)
  check_option_names(
    rlang::names2(given),
    c("across", "include", "w", "stock", "tail_dist", "output_type", "sort_quantiles", "hub")
  )
  check_numbers(K, "K", 1e-100, one = TRUE)
  options <- allocation_options(given)
  problems <- prepare_problems(forecasts, NULL, options)
  if (!identical(problems$size, 2L)) {
    stop_allocast(
      "value", "The plot needs one problem with two places.",
      "Keep one model and task, and choose two places with `include`."
    )
  }
  best <- solve_plans(problems, options, K, with_expected = TRUE)
  if (!is.finite(sum(best$expected_unmet))) {
    stop_allocast("value", "There is nothing to plot: expected unmet need is missing or infinite.")
  }
  study <- core_study(problems, 1:2, options, K)
  reach <- K / rep_len(study$terms$w, 2L)
  # A target alone with a budget gets all of it, so its plans give its expected loss at any amount.
  alone <- new_core_study(new_core_terms(c(1L, 1L), stock = study$terms$stock), study$table)
  steps <- seq(0, 1.1, length.out = 100L)
  loss <- lapply(1:2, function(i) {
    plans <- core_plan(alone, reach[i] * steps, with_expected = TRUE)
    matrix(plans$expected_unmet, ncol = 2L)[, i]
  })
  surface <- tibble(
    first = rep(reach[1L] * steps, 100L), second = rep(reach[2L] * steps, each = 100L),
    loss = c(outer(loss[[1L]], loss[[2L]], `+`))
  )
  axis <- paste("Units for", fill_missing(
    as.character(target_columns(problems, character())[["location_name"]])[1:2],
    target_names(problems, 1:2)
  ))
  # A contour exists only at a loss that some plans are above and others below.
  contours <- function(breaks, ...) {
    breaks <- breaks[breaks > min(surface$loss) & breaks < max(surface$loss)]
    if (length(breaks) > 0L) {
      ggplot2::geom_contour(ggplot2::aes(z = .data$loss), breaks = breaks, ...)
    }
  }
  ggplot2::ggplot(surface, ggplot2::aes(.data$first, .data$second)) +
    ggplot2::geom_raster(ggplot2::aes(fill = .data$loss), interpolate = TRUE) +
    contours(pretty(surface$loss, 14L), colour = "white", alpha = 0.5) +
    contours(sum(best$expected_unmet), colour = safe_colours[["orange"]]) +
    ggplot2::annotate(
      "segment",
      x = 0, y = reach[2L], xend = reach[1L], yend = 0, colour = "white", linewidth = 1
    ) +
    ggplot2::annotate(
      "point",
      x = best$allocation[1L], y = best$allocation[2L], shape = 21L, size = 4,
      fill = safe_colours[["vermillion"]], colour = "white"
    ) +
    ggplot2::scale_fill_viridis_c(
      "Expected\nunmet need",
      labels = show_number, option = "cividis"
    ) +
    ggplot2::labs(
      x = axis[1L], y = axis[2L],
      caption = "Line: plans that spend the budget. Point: the best one, on its contour."
    ) +
    plot_theme() +
    ggplot2::theme(legend.position = "right")
}
