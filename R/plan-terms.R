# Each target's costs and limits, as the core's StudyTerms.

term_ranges <- list(
  w = c(1e-100, 1e100), kappa = c(0, 1e100), alpha = c(0, 1), O = c(0, 1e100), U = c(0, 1e100),
  lower = c(0, 1e100), upper = c(0, Inf)
)

check_term <- function(value, name) {
  check_numbers(value, name, term_ranges[[name]][1L], term_ranges[[name]][2L])
}

# One value for all the targets `rows`, or one each.
resolve_term <- function(name, options, problems, rows) {
  value <- options[[name]]
  if (rlang::is_string(value)) {
    return(term_from_column(name, value, problems, rows))
  }
  numbers <- check_term(value, name)
  if (is.null(names(value))) {
    if (length(value) > 1L) {
      stop_argument(name, "one number, a vector named by target, or a column's name", value)
    }
    return(numbers)
  }
  members <- member_names(problems$members)
  member <- match_members(names(value), members)
  if (anyDuplicated(member, incomparables = NA) > 0L) {
    twice <- names(value)[duplicated(member, incomparables = NA)]
    stop_allocast("argument", paste0("`", name, "` names ", list_text(twice), " more than once."))
  }
  found <- numbers[match(problems$targets$member[rows], member)]
  # A limit may be set for a few targets only, but then a name that fits none is a slip.
  default <- c(lower = 0, upper = Inf)[name]
  if (anyNA(found) && (is.na(default) || anyNA(member))) {
    gaps <- unique(target_names(problems, rows[is.na(found)]))
    stop_allocast(
      "argument", paste0("`", name, "` has no value for ", list_text(gaps), "."),
      if (anyNA(member)) paste0("It names ", list_text(names(value)[is.na(member)]), " instead.")
    )
  }
  found[is.na(found)] <- default
  found
}

term_from_column <- function(name, column, problems, rows) {
  keys <- problems$runs$keys
  if (!column %in% names(keys)) {
    stop_allocast(
      "column", paste0("`", name, "` names the column `", column, "`, which is absent."),
      paste0("The columns are ", list_code(names(keys), 20L), ".")
    )
  }
  targets <- problems$targets
  values <- keys[[column]][targets$run]
  of_run <- rep.int(seq_along(values), targets$n_runs)
  same <- vctrs::vec_equal(keys[[column]][problems$used_runs], values[of_run], na_equal = TRUE)
  if (!all(same)) {
    stop_allocast("value", paste0(
      "Column `", column, "` has more than one value for ",
      list_text(unique(target_names(problems, of_run[!same]))), " within one forecast."
    ))
  }
  if (length(rows) == 0L) {
    return(numeric())
  }
  check_term(rlang::set_names(values[rows], target_names(problems, rows)), name)
}

# `smallest_budget` is one number, or one per problem.
core_terms <- function(problems, rows, options, smallest_budget) {
  given <- per_target_options[!vapply(options[per_target_options], is.null, TRUE)]
  terms <- lapply(rlang::set_names(given), resolve_term, options, problems, rows)
  if (!is.null(terms$O)) terms[c("kappa", "alpha")] <- costs_to_terms(terms$O, terms$U)
  problem <- problems$targets$problem[rows]
  terms$first_target <- c(0L, cumsum(tabulate(problem, length(problems$reason))))
  terms <- with_curves(terms, list(options$curve), 1)
  if (options$integer) terms <- whole_unit_terms(terms, problem)
  check_limits(terms, problem, smallest_budget, function(i) target_names(problems, rows[i]))
  terms
}

costs_to_terms <- function(over, under) {
  list(kappa = over + under, alpha = ifelse(over + under > 0, under / (over + under), 1))
}

# Target i has the curve `curves[[which[i]]]`. A line's slope moves into kappa.
with_curves <- function(terms, curves, which) {
  factor <- vapply(curves, function(curve) curve$factor %||% NA_real_, 1)
  curved <- is.na(factor)
  terms$kappa <- terms$kappa * ifelse(curved, 1, factor)[which]
  terms$curves <- curves[curved]
  terms$curve_number <- as.double(cumsum(curved) * curved)[which]
  terms
}

varies_within <- function(x, problem) {
  length(x) > 1L && any(abs(x - x[match(problem, problem)]) > 1e-15 * x)
}

whole_unit_terms <- function(terms, problem) {
  if (varies_within(terms$w, problem)) {
    stop_allocast(
      "argument", "`integer = TRUE` needs the same `w` for all targets.",
      "With unequal costs, whole units are a knapsack problem, which this package does not solve."
    )
  }
  terms$lower <- ceiling(terms$lower)
  terms$upper <- floor(terms$upper)
  terms
}

check_whole_budgets <- function(budgets, terms, options) {
  if (options$integer && max(budgets) > 1e15 * min(terms$w, Inf)) {
    stop_allocast("argument", "With `integer = TRUE`, `K` may buy at most 1e15 units.")
  }
}

require_one_level <- function(terms, what) {
  problem <- rep.int(seq_along(terms$first_target[-1L]), diff(terms$first_target))
  if (any(terms$alpha != 1) || any(terms$kappa == 0) || length(terms$curves) > 0L ||
    varies_within(terms$kappa / terms$w, problem)) {
    stop_allocast(
      "argument", paste(what, "needs all targets at one level."),
      "Use alpha = 1, g(x) = x and the same kappa / w for all."
    )
  }
}

check_limits <- function(terms, problem, smallest_budget, name_of) {
  if (all(terms$lower == 0) || length(problem) == 0L) {
    return(invisible())
  }
  lower <- rep_len(terms$lower, length(problem))
  crossed <- which(lower > terms$upper)
  if (length(crossed) > 0L) {
    stop_allocast(
      "argument", paste0("`lower` is above `upper` for ", list_text(unique(name_of(crossed))), "."),
      "Both limits must allow some amount; with `integer = TRUE`, some whole amount."
    )
  }
  cost <- lower * terms$w
  total <- sum_by(cost, problem, length(terms$first_target) - 1L)
  budget <- rep_len(smallest_budget, length(total))
  over <- which(total > budget * (1 + 1e-12))[1L]
  if (!is.na(over)) {
    largest <- which.max(cost * (problem == over))
    stop_allocast(
      "argument", paste0(
        "The floors in `lower` cost ", show_number(total[over]), ", above `K` (",
        show_number(budget[over]), ")."
      ),
      paste0(
        "Raise `K` or reduce `lower`; the largest is \"", name_of(largest), "\" (",
        show_number(lower[largest]), ")."
      )
    )
  }
}
