# A result has a cell for each problem and budget. Its `budgets` are a vector for all problems, in
# the user's order, or else a matrix with a sorted column for each, which has the attributes `valid`
# and `multiple` of budget_grid().

sorted_budgets <- function(budgets) {
  if (is.matrix(budgets) || !is.unsorted(budgets)) budgets else sort(budgets)
}

# Where each budget lies among the sorted ones.
budget_places <- function(budgets) {
  if (is.matrix(budgets)) seq_len(nrow(budgets)) else match(budgets, sorted_budgets(budgets))
}

smallest_budgets <- function(budgets) {
  if (is.matrix(budgets)) ifelse(attr(budgets, "valid")[1L, ], budgets[1L, ], Inf) else min(budgets)
}

# The `problems`, with a reason where they have no budget, and their `budgets`.
settle_budgets <- function(problems, budget, options) {
  if (budget$kind == "fixed") {
    warn_of_budget_labels(budget, problems$keys)
    return(list(problems = problems, budgets = budget$values))
  }
  totals <- list()
  if (budget$kind != "table") {
    live <- live_targets(problems)
    counts <- if (budget$kind == "need") {
      problems$targets$need[live]
    } else {
      recent_of_targets(problems, live, options)
    }
    cost <- counts * resolve_term("w", options, problems, live)
    totals[[budget$kind]] <- sum_by(cost, problems$targets$problem[live], length(problems$reason))
    problems <- blame_targets(problems, live[is.na(counts)], "no_recent_count")
    totals[[budget$kind]][!is.na(problems$reason)] <- NA
  }
  grid <- budget_grid(budget, problems$keys, totals)
  list(
    problems = with_reasons(
      problems, ifelse(grid$valid[1L, ], NA, "`K` has no budget for this task")
    ),
    budgets = structure(grid$K, valid = grid$valid, multiple = grid$multiple)
  )
}

recent_of_targets <- function(problems, live, options) {
  if (length(live) == 0L) {
    return(numeric())
  }
  targets <- problems$targets
  cell <- (problems$task[targets$problem[live]] - 1) * vec_size(problems$members) +
    targets$member[live]
  first <- which(!duplicated(cell))
  hub <- problems$runs$hub
  matcher <- matcher_of(problems, problems$settings$weekly %||% options$weekly)
  recent <- deciding_once(
    recent_counts(with_target_dates(target_keys(problems, live[first]), hub), matcher)
  )
  recent[match(cell, cell[first])] * (problems$runs$exposure[targets$run[live]] %||% 1)
}

# Problems to plan for, and their budgets. Only a rule for budgets needs their observations.
prepare_plans <- function(forecasts, K, observed, options) {
  budget <- as_budget(K)
  needs_counts <- budget$kind %in% c("recent", "need")
  if (needs_counts) observed <- observed %||% observed_beside(forecasts)
  problems <- prepare_problems(
    forecasts, observed, options, budget$kind == "recent", budget$kind == "need"
  )
  settle_budgets(problems, budget, options)
}

prepare_scores <- function(forecasts, observed, K, options) {
  budget <- as_budget(K)
  observed <- observed %||% observed_within(forecasts)
  settle_budgets(
    prepare_problems(forecasts, observed, options, budget$kind == "recent"), budget, options
  )
}

# `results` are the names of the columns that will follow.
cell_keys <- function(problems, budgets, results, name = "K") {
  columns <- if (is.matrix(budgets)) {
    multiple <- attr(budgets, "multiple")
    c(
      if (!is.null(multiple)) list(multiple = rep.int(multiple, ncol(budgets))),
      list(K = replace(as.vector(budgets), !attr(budgets, "valid"), NA))
    )
  } else {
    `names<-`(list(rep.int(budgets, length(problems$reason))), name)
  }
  check_no_clash(names(problems$keys), c(names(columns), results))
  with_columns(
    vec_slice(problems$keys, rep(seq_along(problems$reason), each = NROW(budgets))), columns
  )
}

# A table may give some tasks fewer budgets than others. `size` is each cell's number of `rows`.
without_padding <- function(rows, budgets, size = 1L) {
  if (!is.matrix(budgets) || !is.null(attr(budgets, "multiple"))) {
    return(rows)
  }
  real <- c(attr(budgets, "valid") | row(budgets) == 1L)
  vec_slice(rows, rep.int(real, rep_len(size, length(real))))
}

with_cells <- function(problems, budgets, cells, name = "K") {
  without_padding(with_columns(cell_keys(problems, budgets, names(cells), name), cells), budgets)
}
