#' The allocation score, averaged over budgets
#'
#' The integrated allocation score, for when the budget is not yet known: the mean of
#' [score_allocation()] under a distribution of `K`.
#'
#' @inheritParams score_allocation
#' @param K A grid of budgets, a table or a rule such as [budget_recent()]; or, if `weights` is a
#'   function, the two ends of a range.
#' @param weights One weight per budget, equal by default, or a density: a function of the budget.
#'   Either is scaled to total 1 over `K`.
#' @param ...,w Options of [plan_allocation()], except `min_fill`.
#' @param L The loss per unit of unmet need: one number, one per budget of a grid, or a function
#'   of the budget.
#' @param tolerance The relative error allowed in integrating a density. A warning says if the
#'   estimate is above it.
#' @return A tibble with a row per problem: `model_id`, the task columns, `score`, `error` (the
#'   estimated absolute error of integration; 0 for a grid), `output_type` and `reason`.
#' @seealso [budget_to_level()]
#' @examples
#' week <- subset(example_forecasts, reference_date == "2025-01-04" & horizon == 1)
#' score_integrated(week, example_observed, K = seq(2000, 4000, by = 100))[c("model_id", "score")]
#'
#' likely <- function(K) dnorm(K, mean = 3000, sd = 300)
#' scores <- score_integrated(week, example_observed, K = c(0, 6000), weights = likely)
#' scores[c("model_id", "score", "error")]
#' @export
score_integrated <- function(forecasts, observed = NULL, K, weights = NULL, ..., w = 1, L = 1,
                             tolerance = 1e-6) {
  check_given()
  # Among the dots, R would take `w` for short for `weights`.
  options <- allocation_options(c(list(...), if (!missing(w)) list(w = w)))
  tolerance <- check_numbers(tolerance, "tolerance", 1e-12, 0.1, one = TRUE)
  if (!is.numeric(K) && (is.function(weights) || !is.numeric(L) || length(L) != 1L)) {
    stop_allocast(
      "argument",
      "With a table or a rule in `K`, `weights` cannot be a density, and `L` must be one number."
    )
  }
  prepared <- prepare_scores(forecasts, observed, K, options)
  problems <- prepared$problems
  result <- if (is.function(weights)) {
    integrate_density(problems, options, as.double(K), weights, L, tolerance)
  } else if (is.numeric(K)) {
    average_grid(problems, options, as.double(K), weights, L)
  } else {
    average_own_budgets(problems, options, prepared$budgets, weights_of_rule(K, weights), L)
  }
  warn_reasons(result$reason, problems$keys$model_id)
  check_no_clash(names(problems$keys), names(result))
  with_columns(problems$keys, result)
}

# Weights that total 1.
check_weights <- function(weights, n, per) {
  weights <- check_numbers(weights %||% rep(1, n), "weights")
  if (length(weights) != n || sum(weights) == 0) {
    stop_argument("weights", paste0("one weight per ", per, ", not all 0"), weights)
  }
  weights / sum(weights)
}

loss_function <- function(loss) {
  if (is.function(loss)) {
    return(as_batch_function(loss, "`L`", 0, largest_amount))
  }
  loss <- check_numbers(loss, "L", one = TRUE)
  function(budgets) rep(loss, length(budgets))
}

average_grid <- function(problems, options, grid, weights, loss) {
  weights <- check_weights(weights, length(grid), "budget")
  per_budget <- is.numeric(loss) && length(loss) == length(grid)
  loss <- if (per_budget) check_numbers(loss, "L") else loss_function(loss)(grid)
  used <- weights > 0
  budgets <- unique(grid[used])
  weights <- sum_by((weights * loss)[used], match(grid[used], budgets), length(budgets))
  weighted_scores(problems, options, budgets, weights)
}

# In the order of the rule's sorted multiples. A task's budgets from a table weigh the same.
weights_of_rule <- function(K, weights) {
  if (is.data.frame(K)) {
    return(
      if (is.null(weights)) 1 else stop_argument("weights", "left out if `K` is a table", weights)
    )
  }
  check_weights(weights, length(K$values), "multiple")[order(K$values)]
}

average_own_budgets <- function(problems, options, budgets, weights, loss) {
  weights <- attr(budgets, "valid") * weights
  totals <- rep(colSums(weights), each = nrow(weights))
  weighted_scores(problems, options, budgets, c(check_numbers(loss, "L") * weights / totals))
}

weighted_scores <- function(problems, options, budgets, weights) {
  scored <- score_problems(problems, options, budgets)
  reason <- problem_reasons(scored$cells$reason, length(problems$reason))
  score <- colSums(matrix(scored$cells$score, NROW(budgets)) * weights)
  list(
    score = replace(score, !is.na(reason), NA), error = ifelse(is.na(reason), 0, NA_real_),
    output_type = problems$type, reason = reason
  )
}

integrate_density <- function(problems, options, range, density, loss, tolerance) {
  if (length(range) != 2L || range[1L] >= range[2L]) {
    stop_argument("K", "the two ends of a range, in order, when `weights` is a density", range)
  }
  has_mass <- FALSE
  checked <- as_batch_function(density, "`weights`", 0, largest_amount)
  budgets <- list(
    from = range[1L], to = range[2L], loss = loss_function(loss), tolerance = tolerance,
    density = function(at) {
      values <- checked(at)
      has_mass <<- has_mass || any(values > 0)
      values
    }
  )
  live <- live_targets(problems)
  study <- core_study(problems, live, options, range[1L])
  warn_of_lone_targets(problems, study$terms, options)
  check_whole_budgets(range, study$terms, options)
  found <- core_integrate_scores(study, problems$targets$need[live], budgets)
  if (!has_mass) {
    stop_allocast(
      "argument", "`weights` is 0 wherever it was tried in the range `K`.",
      "Narrow `K` to where the density lies."
    )
  }
  problems <- add_findings(problems, live, found$findings)
  result <- cell_results(found[c("score", "error")], problems, 0, options)
  rough <- sum(result$error > tolerance * result$score, na.rm = TRUE)
  if (rough > 0L) {
    warn_allocast(
      "tolerance", paste0("The error is above `tolerance` for ", count_of(rough, "problem"), "."),
      "See the column `error`."
    )
  }
  result
}
