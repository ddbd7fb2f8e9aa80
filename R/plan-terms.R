# Each target's costs and limits, as the core's StudyTerms.

# One value for all the targets `at`, or one each.
resolve_term <- function(name, options, problems, at) {
  value <- options[[name]]
  if (rlang::is_string(value)) {
    return(term_from_column(name, value, problems, at))
  }
  if (is.null(names(value))) {
    return(check_term(value, name))
  }
  by_member <- numbers_by_member(value, name, problems$members)
  found <- by_member[problems$targets$member[at]]
  # A limit may be set for a few targets only, but then a name that fits none is a slip.
  default <- c(lower = 0, upper = Inf)[name]
  if (anyNA(found) && (is.na(default) || sum(!is.na(by_member)) < length(value))) {
    stop_no_value(name, value, target_names(problems, at[is.na(found)]), problems$members)
  }
  replace(found, is.na(found), default)
}

term_from_column <- function(name, column, problems, at) {
  of_run <- require_column(name, column, problems$runs$keys)
  targets <- problems$targets
  values <- of_run[targets$run]
  target <- rep.int(seq_along(values), targets$n_runs)
  same <- vctrs::vec_equal(of_run[problems$used_runs], values[target], na_equal = TRUE)
  if (!all(same)) {
    stop_allocast("value", paste0(
      "Column `", column, "` has more than one value for ",
      list_text(unique(target_names(problems, target[!same]))), " within one forecast."
    ))
  }
  if (length(at) == 0L) {
    return(numeric())
  }
  check_term(rlang::set_names(values[at], target_names(problems, at)), name)
}

# `smallest_budget` is one number, or one per problem.
core_terms <- function(problems, at, options, smallest_budget) {
  given <- term_options[!vapply(options[term_options], is.null, TRUE)]
  values <- lapply(rlang::set_names(given), resolve_term, options, problems, at)
  terms_of_values(
    values, problems$targets$problem[at], length(problems$reason), options, smallest_budget,
    function(i) target_names(problems, at[i])
  )
}

# `values` holds the options in `term_options`, each one number or one per target. `problem` is per
# target, and `name_of` names targets for an error.
terms_of_values <- function(values, problem, n_problems, options, smallest_budget, name_of) {
  if (!is.null(values$O)) values[c("kappa", "alpha")] <- costs_to_terms(values$O, values$U)
  if (options$integer) values <- whole_unit_terms(values, problem)
  terms <- new_core_terms(
    tabulate(problem, n_problems), values$w, values$kappa, values$alpha, values$lower,
    values$upper, list(options$curve)
  )
  check_limits(terms, problem, smallest_budget, name_of)
  terms
}

# What the core needs to solve the targets `at`.
core_study <- function(problems, at, options, smallest_budget) {
  terms <- core_terms(problems, at, options, smallest_budget)
  study_of_terms(terms, core_table(problems, at, options), options)
}

study_of_terms <- function(terms, table, options, fallback = NULL) {
  from_quantiles_alone <- options$method == "quantiles"
  if (from_quantiles_alone) require_one_level(terms, "`method = \"quantiles\"`")
  new_core_study(
    terms, table, options$min_level, options$integer, from_quantiles_alone, options$threads,
    fallback
  )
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
