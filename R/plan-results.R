# The core's answers, as rows of a result.

check_cells <- function(problems, budgets, rows_per_budget = length(problems$reason)) {
  n <- as.double(NROW(budgets))
  check_size(rows_per_budget * n, length(problems$targets$problem) * n)
}

check_plan_size <- function(problems, budgets) {
  check_cells(problems, budgets, length(problems$targets$problem))
}

# The core's `columns`, whose budgets are sorted, with `output_type` and `reason`. The first column
# is the main result, and all are NA where there is a reason.
cell_results <- function(columns, problems, budgets, options) {
  n <- NROW(budgets)
  if (is.unsorted(budget_places(budgets))) {
    place <- rep(seq_along(problems$reason) - 1L, each = n) * n + budget_places(budgets)
    columns <- lapply(columns, `[`, place)
  }
  reason <- rep(reason_words(problems$reason, problems$detail), each = n)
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
problem_reasons <- function(reason, n_problems) {
  failed <- which(!is.na(reason))
  of_problem <- rep(NA_character_, n_problems)
  of_problem[(failed - 1L) %/% (length(reason) / n_problems) + 1L] <- reason[failed]
  of_problem
}

warn_cells <- function(reason, problems, done = "scored") {
  if (all(is.na(reason))) {
    return(invisible())
  }
  warn_reasons(
    problem_reasons(reason, length(problems$reason)), problems$keys$model_id, done = done
  )
}

# One warning for all that could not be done. `reason` is per unit, and NA where all went well.
warn_reasons <- function(reason, model_id, unit = "problem", done = "scored") {
  failed <- which(!is.na(reason))
  if (length(failed) > 0L) {
    shown <- utils::head(failed[!duplicated(reason[failed])], 3L)
    warn_allocast(
      "unscored", paste0(
        show_number(length(failed)), " of ", count_of(length(reason), unit), " could not be ", done,
        "; see the column `reason`."
      ),
      paste0(model_id[shown], ": ", reason[shown])
    )
  }
}

# The cost of meeting all need that stock does not, per problem.
total_need <- function(problems, at, terms) {
  problem <- problems$targets$problem[at]
  n <- length(problems$reason)
  total <- sum_by(pmax.int(problems$targets$need[at] - terms$stock, 0) * terms$w, problem, n)
  replace(total, tabulate(problem, n) == 0L, NA)
}

# A row per problem, budget in the user's order, and target. `amounts` are in the core's order,
# with `size` targets for each problem.
plan_rows <- function(problems, budgets, size, amounts, options, cells = NULL) {
  n <- NROW(budgets)
  cell_size <- rep(problems$size, each = n)
  first <- function(sizes) rep(cumsum(sizes) - sizes, each = n)
  target <- sequence(cell_size, first(problems$size) + 1L)
  reason <- cells[["reason"]] %||% rep(problems$reason, each = n)
  if (is.unsorted(budget_places(budgets)) || !all(is.na(reason))) {
    place <- sequence(
      cell_size, first(size) * n + (budget_places(budgets) - 1L) * cell_size + 1L
    )
    place[rep.int(!is.na(reason), cell_size)] <- NA
    amounts <- lapply(amounts, `[`, place)
  }
  labels <- intersect(
    c(target_date_columns, "location_name", named_columns(options), options$labels), problems$labels
  )
  # The user's own columns keep their names. One that `stock` names says the same as ours.
  if (identical(options$stock, "stock")) amounts$stock <- NULL
  added <- names(amounts) %in% explaining_columns
  clashes <- added & names(amounts) %in% c(names(problems$keys), problems$across, labels)
  results <- c(names(amounts)[!added], names(cells))
  check_no_clash(c(problems$across, labels), c("K", results))
  cell <- rep.int(seq_along(cell_size), cell_size)
  own <- with_own_levels(c(amounts[!added], repeat_rows(cells, cell), amounts[added]), options)
  is_renamed <- names(own) %in% names(amounts)[clashes]
  names(own)[is_renamed] <- paste0("plan_", names(own)[is_renamed])
  rows <- with_columns(
    as_table(repeat_rows(cell_keys(problems, budgets, results), cell)),
    repeat_rows(target_columns(problems, labels), target), own
  )
  new_plan(without_padding(rows, budgets, cell_size), problems$across)
}

# Per target: its place, with its name if any table has one, and its `labels`.
target_columns <- function(problems, labels) {
  targets <- problems$targets
  columns <- with_columns(
    vec_slice(problems$members, targets$member),
    vec_slice(pick(problems$runs$keys, labels), targets$run)
  )
  is_key <- "location_name" %in% c(problems$across, names(problems$keys))
  names <- if (!is_key && "location" %in% problems$across) {
    names_of_places(problems$members$location, places_of_problems(problems)$tables)[targets$member]
  }
  if (is.null(names) || is.factor(columns[["location_name"]])) {
    return(columns)
  }
  names <- fill_missing(columns[["location_name"]] %||% names, names)
  with_columns(columns, list(location_name = names))
}
