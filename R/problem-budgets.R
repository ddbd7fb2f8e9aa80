#' Budgets that follow need
#'
#' @description
#' Need can change tenfold within a season. One fixed budget is then so large in most weeks that
#' every plan meets all need, or so small that no plan wastes a unit, and every model scores 0.
#' These rules give each task budgets of its own. Use them as `K`.
#'
#' * `budget_recent()` takes multiples of the task's total recent count. That is known before the
#'   outcome, so a model still does best by reporting what it believes: the score stays *proper*.
#' * `budget_need()` takes multiples of the total that was later observed. It uses hindsight, so the
#'   score is **not** proper: the budget itself tells a model how large the total will be. Use it
#'   only to look back.
#'
#' `K` may also be a table with some task columns and a column `K`, with one or more rows per task.
#'
#' With unequal costs `w`, the totals are of what the counts would cost. Results gain a column
#' `multiple`, which [rank_models()] and [compare_models()] treat as they treat `K`.
#'
#' @section Recent counts:
#' A place's recent count is its last observation dated before the round, as it stood in the latest
#' version published before the round. A negative count is 0, and days are summed into the target's
#' own weeks. A legacy hub's round is dated by its Monday.
#'
#' Where no version was published before a round, or the newest dated copy of the hub's file is
#' over two weeks old, revised counts are used. They are taken from before both the round and its
#' first target date. Forecasters did not have them, so a message says so if the counts come from a
#' hub, have a column `as_of`, or are of cases, admissions or the like. To keep the versions when
#' you read observations yourself, use `read_observed(path, as_of = "all")`.
#'
#' You are told of rounds where most places' recent counts lie over two weeks behind those that were
#' published later. That is a message if reporting paused and then resumed. Otherwise it is a
#' warning, since a table that lacks some versions gives wrong budgets and skills. A message also
#' names a round whose usual version is missing, or came after the hub's deadline, and one that lies
#' more than four weeks after the observations stop. A warning names a place whose recent count is
#' over four weeks older than the others'.
#'
#' @param multiples The multiples of the total. By default nine, from a half to double.
#' @return A rule, of class `allocast_budget`.
#' @examples
#' scores <- score_allocation(example_forecasts, example_observed, K = budget_recent(c(0.8, 1.2)))
#' scores[c("model_id", "reference_date", "horizon", "multiple", "K", "score")]
#' @export
budget_recent <- function(multiples = 2^seq(-1, 1, by = 0.25)) {
  new_budget("recent", check_budgets(multiples, "multiples"))
}

#' @rdname budget_recent
#' @export
budget_need <- function(multiples) new_budget("need", check_budgets(multiples, "multiples"))

# `kind` is "fixed" or "table", for which `values` are the user's `K`; or "recent" or "need", for
# which they are multiples. Fixed budgets keep any names as the attribute `labels`.
new_budget <- function(kind, values) {
  `class<-`(list(kind = kind, values = values), "allocast_budget")
}

#' @export
print.allocast_budget <- function(x, ...) {
  cat("Budgets: ", describe_budget(x), "\n", sep = "")
  invisible(x)
}

describe_budget <- function(budget) {
  if (budget$kind == "table") {
    return("as given for each task")
  }
  ends <- show_number(unique(signif(range(budget$values), 7L)))
  paste0(
    if (length(ends) > 1L) paste(length(budget$values), "from "), paste(ends, collapse = " to "),
    switch(
      budget$kind, fixed = " units", recent = " times the recent count",
      need = " times the observed need"
    )
  )
}

as_budget <- function(K) {
  if (inherits(K, "allocast_budget")) {
    return(K)
  }
  if (!is.data.frame(K)) {
    return(structure(new_budget("fixed", check_budgets(K)), labels = names(K)))
  }
  table <- check_table(K, "K", "K")
  keys <- plain_columns(drop_columns(table, "K"))
  names(keys) <- standard_names(names(keys), list())
  if ("model_id" %in% names(keys)) {
    stop_allocast("argument", "`K` must not depend on `model_id`: models share their budgets.")
  }
  table <- with_columns(clean_keys(with_period_dates(keys)), list(K = check_numbers(table$K, "K")))
  new_budget("table", vctrs::vec_unique(table))
}

# Budgets that are named by product, say, were surely meant to be one for each.
warn_of_budget_labels <- function(budget, keys) {
  labels <- attr(budget, "labels")
  if (length(labels) > 1L) {
    columns <- Filter(function(column) any(has_key_among(labels, unique(column))), keys)
    decide(
      "columns", "names", c("Every task gets each of the budgets, though `K` is named by ", "."),
      sprintf("`%s`", names(columns)), "warning", "Give `K` as a table with that column and `K`."
    )
  }
}

# The budgets of each row of `keys`. `K` has a column for each, in increasing order, in which only
# the `valid` cells are real. `multiple` is per row of `K`, or NULL. `totals` has each rule's total.
budget_grid <- function(budget, keys, totals = list()) {
  n <- vec_size(keys)
  if (budget$kind == "table") {
    return(table_grid(budget$values, keys))
  }
  warn_of_budget_labels(budget, keys)
  values <- sort(budget$values)
  total <- if (budget$kind == "fixed") rep(1, n) else totals[[budget$kind]]
  K <- outer(values, total)
  list(
    K = replace(K, is.na(K), 0), valid = !is.na(K), multiple = if (budget$kind != "fixed") values
  )
}

# A budget for a month is for the tasks of that month, by whichever of its days either is dated.
in_terms_of_tasks <- function(table, keys) {
  own <- date_column(names(table))
  theirs <- date_column(names(keys))
  if (is.null(own) || is.null(theirs)) {
    return(list(table = table, keys = keys))
  }
  names(table)[names(table) == own] <- if (own %in% names(keys)) own else theirs
  column <- date_column(names(table))
  of_keys <- settle("step", vec_size(keys), keys = keys, hub = NULL)$value
  of_table <- stated_resolution(table)
  if (all(is.na(of_table)) && length(unique(of_keys)) == 1L) of_table[] <- of_keys[1L]
  if (length(unique(of_table)) == 1L) {
    own <- list(resolution = of_table[1L], table = list(target_end_date = table[[column]]))
    of_keys <- or_as_observed(of_keys, keys, NULL, own)
  }
  by_end <- function(x, resolution) {
    x[[column]] <- period_end(x[[column]], steps_of(resolution))
    with_columns(x, if (!anyNA(of_table)) list(temporal_resolution = resolution))
  }
  list(table = by_end(table, of_table), keys = by_end(keys, of_keys))
}

table_grid <- function(table, keys) {
  alike <- in_terms_of_tasks(table, keys)
  table <- alike$table
  keys <- alike$keys
  columns <- setdiff(names(table), "K")
  resolve_columns(columns, names(keys), "K")
  comparable <- function(x) as_table(lapply(pick(x, columns), match_key), vec_size(x))
  group <- vctrs::vec_group_loc(comparable(table))
  of_group <- lapply(group$loc, function(rows) sort(table$K[rows]))
  own <- of_group[vctrs::vec_match(comparable(keys), group$key)]
  depth <- max(lengths(own), 1L)
  # The last budget is repeated, so that each column stays in order.
  K <- vapply(own, function(x) c(x, 0)[pmin(seq_len(depth), max(length(x), 1L))], numeric(depth))
  list(K = matrix(K, depth), valid = outer(seq_len(depth), lengths(own), `<=`), multiple = NULL)
}

# The budgets of the columns `which`, as rows of a result.
budget_columns <- function(grid, which) {
  c(
    if (!is.null(grid$multiple)) list(multiple = rep.int(grid$multiple, length(which))),
    list(K = c(grid$K[, which]))
  )
}

# At least how many budgets a task has.
count_budgets <- function(budget) {
  if (budget$kind == "table") 1 else as.double(length(budget$values))
}
