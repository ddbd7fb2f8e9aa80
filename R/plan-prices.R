#' What each limit costs
#'
#' Makes the plans of [plan_allocation()], and reports on each group in `limits`: what it is given,
#' and how much better the plan would be if its limit were eased.
#'
#' @inheritParams plan_allocation
#' @param ... The other options of the plan, as for [plan_allocation()].
#' @return A tibble with a row per problem, budget and group: `model_id`, the task columns, `K`, and
#' * `group`, its name, or else its first few places;
#' * `spent`, its sum of `w * allocation`;
#' * `lower` and `upper`, its limits. With `integer = TRUE` they are rounded inwards to whole units;
#' * `binds`: `"lower"` or `"upper"` if easing that limit would help, and otherwise `"neither"`;
#' * `price`, the fall in expected loss for each unit of budget by which that limit is eased, with
#'   `K` and all other limits as they are. By default, that is unmet need prevented per unit. It
#'   holds for a small change; for a large one, plan again. With packs, it is that of the plan that
#'   may split them;
#' * `reason`, which is `NA` unless there is no plan.
#'
#' Where two limits hold back the same units, easing one alone gains nothing, so both prices are 0.
#' @seealso [limits_by()], `vignette("planning")`
#' @examples
#' week <- subset(
#'   example_forecasts,
#'   model_id == "sim-calibrated" & reference_date == "2025-01-04" & horizon == 1
#' )
#' limits <- tibble::tibble(group = "largest two", members = list(c("06", "48")), upper = 1200)
#' limit_prices(week, K = 3000, limits)[c("group", "spent", "upper", "binds", "price")]
#' @export
limit_prices <- function(forecasts, K, limits, ...) {
  check_given()
  options <- allocation_options(c(list(...), list(limits = limits)), for_plans = TRUE)
  if (is.null(options$limits)) stop_argument("limits", "a table with a row per group", limits)
  prepared <- prepare_plans(forecasts, K, NULL, options)
  problems <- prepared$problems
  budgets <- prepared$budgets
  n_groups <- vec_size(options$limits)
  check_plan_size(problems, budgets)
  check_cells(problems, budgets, as.double(length(problems$reason)) * n_groups)
  solved <- solve_plans(problems, options, budgets, with_expected = FALSE)
  columns <- c(
    list(group = rep.int(options$limits$group, vec_size(solved$cells))),
    group_results(solved, budgets, n_groups),
    list(reason = rep(solved$cells$reason, each = n_groups))
  )
  keys <- vctrs::vec_rep_each(cell_keys(problems, budgets, names(columns)), n_groups)
  without_padding(with_columns(keys, columns), budgets, n_groups)
}

# By problem, budget in the user's order, and row of `limits`.
group_results <- function(solved, budgets, n_groups) {
  terms <- solved$terms
  groups <- terms$groups
  n <- NROW(budgets)
  problem <- group_problems(terms)
  sorted <- budget_places(budgets)
  spent <- lower <- upper <- price <- rep(NA_real_, vec_size(solved$cells) * n_groups)
  for (k in seq_len(n)) {
    # Where the core puts this budget's figures, given how many come before each problem's.
    at_budget <- function(first) {
      sequence(diff(first), first[-length(first)] * n + (sorted[k] - 1L) * diff(first) + 1L)
    }
    rows <- ((problem - 1L) * n + k - 1L) * n_groups + groups$row
    cost <- terms$w * solved$allocation[at_budget(terms$first_target)]
    spent[rows] <- sum_up_groups(terms, cost)$groups
    price[rows] <- solved$group_price[at_budget(groups$first_group)]
    lower[rows] <- groups$lower
    upper[rows] <- groups$upper
  }
  failed <- rep(!is.na(solved$cells$reason), each = n_groups)
  spent[failed] <- price[failed] <- NA
  list(
    spent = spent, lower = lower, upper = upper,
    binds = c("lower", "neither", "upper")[sign(price) + 2], price = abs(price)
  )
}
