# Results have one cell per problem and budget, with budgets in the user's order.

check_cells <- function(problems, budgets, rows_per_budget = length(problems$reason)) {
  n <- as.double(length(budgets))
  check_size(rows_per_budget * n, length(problems$targets$problem) * n)
}

check_plan_size <- function(problems, budgets) {
  check_cells(problems, budgets, length(problems$targets$problem))
}

cell_keys <- function(problems, budgets, name = "K") {
  if (name %in% names(problems$keys)) {
    stop_allocast(
      "column", paste0("The forecasts have a column `", name, "`, which the result needs."),
      "Rename or remove it."
    )
  }
  with_columns(
    vctrs::vec_rep_each(problems$keys, length(budgets)),
    rlang::set_names(list(rep.int(budgets, vec_size(problems$keys))), name)
  )
}

# The core's `columns`, whose budgets are sorted, with `output_type` and `reason`. The first column
# is the main result, and all are NA where there is a reason.
cell_results <- function(columns, problems, budgets, options) {
  n <- length(budgets)
  if (is.unsorted(budgets)) {
    place <- rep(seq_along(problems$reason) - 1L, each = n) * n + match(budgets, sort(budgets))
    columns <- lapply(columns, `[`, place)
  }
  reason <- rep(problems$reason, each = n)
  if (anyNA(columns[[1L]]) || !all(is.na(problems$reason))) {
    reason[is.na(reason) & is.na(columns[[1L]])] <- if (options$method == "quantiles") {
      "K is outside the range of the submitted quantiles' totals"
    } else {
      "the loss is infinite, even for the oracle"
    }
    columns <- lapply(columns, function(x) replace(x, !is.na(reason), NA))
  }
  if (anyNA(columns$level)) columns$level[is.na(columns$level)] <- NA
  as_table(c(columns, list(output_type = rep(problems$type, each = n), reason = reason)))
}

# For each problem, a reason that any of its cells has.
problem_reasons <- function(reason, problems) {
  failed <- which(!is.na(reason))
  of_problem <- rep(NA_character_, length(problems$reason))
  of_problem[(failed - 1L) %/% (length(reason) / length(of_problem)) + 1L] <- reason[failed]
  of_problem
}

warn_cells <- function(reason, problems, done = "scored") {
  warn_reasons(problem_reasons(reason, problems), problems$keys, done = done)
}

# The cost of meeting all need, per problem.
total_need <- function(problems, rows, terms) {
  total <- sum_by(
    problems$targets$need[rows] * terms$w, problems$targets$problem[rows], length(problems$reason)
  )
  replace(total, diff(terms$first_target) == 0L, NA)
}
