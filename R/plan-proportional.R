#' Share a budget in fixed proportions
#'
#' A benchmark that needs no forecast, such as a plan per capita. Score it with [score_plan()].
#'
#' With limits, each target gets a common multiple of its share, raised to its floor or cut to its
#' capacity. In whole units, that is the Sainte-Lague method of apportionment.
#'
#' @param shares A vector named by target, or a table with the `across` columns and a column of
#'   shares. Rows that repeat a target's share count once.
#' @inheritParams plan_allocation
#' @param ... `across`, `include`, `w`, `lower`, `upper` and `integer`, as in [plan_allocation()].
#' @param share The column of shares. By default `population`, `share`, or the only column of
#'   numbers.
#' @param by Columns of `shares` that set one plan apart from another, such as a date.
#' @param model_id The plan's name.
#' @return A tibble with `model_id`, any `by` columns, `K`, the `across` columns and `allocation`.
#' @examples
#' plan_proportional(c(north = 1, south = 3), K = 100)
#' plan_proportional(example_locations, K = 3000, integer = TRUE, model_id = "per capita")
#' @export
plan_proportional <- function(shares, K, ..., share = NULL, by = NULL, model_id = "proportional") {
  given <- list(...)
  check_option_names(rlang::names2(given), proportional_options)
  options <- allocation_options(given)
  budgets <- check_budgets(K)
  table <- share_table(shares, share, c(by, named_columns(options)), options$across)

  # Uniform forecasts from 0 to a multiple of each share have quantiles in proportion to the
  # shares, so the one solver applies the limits. The multiple is beyond any budget's reach, and
  # an alpha under 1 leaves unspent what the capacities cannot take.
  cheapest <- min(check_term(if (is.character(options$w)) table[[options$w]] else options$w, "w"))
  top <- table$value / min(table$value[table$value > 0]) * max(1, 2 * budgets / cheapest)
  n <- vec_size(table)
  forecasts <- with_columns(vctrs::vec_rep_each(table, 3L), list(
    model_id = rep(check_string(model_id, "model_id"), 3L * n),
    output_type = rep("quantile", 3L * n), output_type_id = rep(c(0, 0.5, 1), n),
    value = rep(top, each = 3L) * c(0, 0.5, 1)
  ))
  plan <- do.call(
    plan_allocation, c(list(forecasts, budgets, kappa = options$w, alpha = 0.75), given)
  )
  drop_columns(plan, setdiff(plan_columns, "allocation"))
}

proportional_options <- c("across", "include", "w", "lower", "upper", "integer")

# The distinct targets, with their share as `value`.
share_table <- function(shares, share, keep, across) {
  if (!is.data.frame(shares)) {
    if (!is.numeric(shares) || !rlang::is_named(shares) || length(across) != 1L) {
      stop_argument("shares", "a table, or numbers named by target", shares)
    }
    shares <- as_table(rlang::set_names(list(names(shares), unname(shares)), c(across, "share")))
  }
  shares <- plain_columns(check_table(shares, "shares", c(across, keep, share)))
  numeric <- setdiff(names(shares)[vapply(shares, is.numeric, TRUE)], c(across, keep))
  share <- share %||% first_present(c("population", "share"), numeric) %||% numeric
  if (length(share) != 1L) {
    stop_allocast("column", "It is unclear which column holds the shares.", "Name it with `share`.")
  }
  keys <- pick(shares, unique(c(across, keep)))
  table <- vctrs::vec_unique(with_columns(keys, list(value = shares[[share]])))
  names <- member_names(pick(table, across))
  table$value <- check_numbers(rlang::set_names(table$value, names), "shares")
  twice <- names[vctrs::vec_duplicate_detect(drop_columns(table, "value"))]
  if (length(twice) > 0L) {
    stop_allocast(
      "value", paste0("There is more than one share for ", list_text(unique(twice)), ".")
    )
  }
  if (all(table$value == 0)) {
    stop_allocast("value", "All of `shares` are 0.", "At least one target needs a share.")
  }
  table
}
