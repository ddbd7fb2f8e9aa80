#' Share a budget in fixed proportions
#'
#' A benchmark that needs no forecast, such as a plan per capita. Score it with [score_plan()].
#'
#' A place whose share would break its floor or capacity is held at that limit, and the others
#' divide the rest in proportion. The same goes for a group in `limits`. With `stock`, it is stock
#' plus allocation that is in proportion. Whole units are rounded by the Sainte-Lague method, which
#' some countries use for seats in parliament.
#'
#' @param shares A vector named by place, or a table with the `across` columns and a column of
#'   shares. Rows that repeat a place's share count once. With `hub`, it may also be one number for
#'   all, or a column of the hub's table of places. An [outlook()] gives shares of expected need.
#' @inheritParams plan_allocation
#' @param ... `across`, `include`, `w`, `lower`, `upper`, `stock`, `limits`, `integer`, `pack`,
#'   `hub` and `strict`, as in [plan_allocation()].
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
  check_given()
  given <- list(...)
  check_option_names(rlang::names2(given), proportional_options)
  options <- allocation_options(c(given, list(by = by)))
  if (is_outlook(shares)) {
    options <- with_outlook_places(options, shares)
    shares <- drop_columns(shares$need, c("need_low", "need_high"))
    share <- "expected_need"
    by <- setdiff(names(shares), c(options$across, "location_name", share))
    options <- with_options(options, by = by)
  }
  budgets <- check_budgets(K)
  tables <- place_tables(hub = options$hub)
  # Columns that the options name may be the hub's, and they may give places by the table's names.
  keep <- intersect(c(named_columns(options), "location_name", "abbreviation"), names(shares))
  table <- share_table(shares %||% numeric(), options$across, tables, share, c(by, keep))
  sheet <- if (is.data.frame(shares)) drop_columns(as_table(shares), share)
  warn_of_unused_terms(list(shares = sheet), names(given), options)
  keys <- with_columns(
    drop_columns(table, "value"),
    list(model_id = rep(check_string(model_id, "model_id"), vec_size(table)))
  )
  laid <- deciding_once(amount_problems(keys, table$value, "share", options))
  problems <- laid$problems
  check_plan_size(problems, budgets)
  live <- live_targets(problems)
  terms <- core_terms(problems, live, options, min(budgets))
  check_whole_budgets(budgets, terms, options)
  allocation <- core_share(terms, laid$amount[live], sort(budgets), options$integer)
  if (!is.null(terms$pack) && anyNA(allocation)) {
    stop_allocast("argument", "No whole packs were found that keep to `limits` and `K`.")
  }
  reason <- reason_words(problems$reason, problems$detail)
  warn_reasons(reason, problems$keys$model_id, done = "planned")
  size <- diff(terms$first_target)
  plan <- plan_rows(problems, budgets, size, list(allocation = allocation), options)
  if (is.null(tables$hub) && !"location_name" %in% c(by, options$across)) plan$location_name <- NULL
  plan
}

proportional_options <- c(
  "across", "include", "w", "lower", "upper", "stock", "limits", "integer", "pack", "hub", "strict"
)
