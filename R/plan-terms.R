# Each target's costs and limits, as the core's StudyTerms.

# One value for all the targets `at`, or one each.
resolve_term <- function(name, options, problems, at) {
  value <- options[[name]]
  if (is.numeric(value) && is.null(names(value))) {
    return(as.double(value))
  }
  if (is.character(value) && value %in% names(problems$runs$keys)) {
    return(term_from_column(name, value, problems, at))
  }
  by_task <- if (is.data.frame(value)) plain_name(names(problems$keys)) %in% names(value)
  if (any(by_task)) {
    return(term_by_task(name, value, names(problems$keys)[by_task], problems, at))
  }
  term_by_place(name, value, problems, at)
}

# A table that also has the task `columns`, such as a product or a date, says which rows hold where.
term_by_task <- function(name, table, columns, problems, at) {
  as_keys <- function(x) as_table(lapply(stats::setNames(x, columns), match_key), x)
  wanted <- as_keys(pick(problems$keys, columns))
  kind <- group_rows(wanted)
  given <- as_keys(pick(table, plain_name(columns)))
  of_row <- vctrs::vec_match(given, vec_slice(wanted, kind$first))
  of_target <- kind$id[problems$targets$problem[at]]
  lacking <- vec_slice(pick(problems$keys, columns), kind$first[setdiff(of_target, of_row)])
  lacking <- if (vec_size(lacking) > 0L) describe_rows(lacking)
  if (!name %in% names(term_defaults)) refuse_gaps(name, lacking)
  decide(
    "members", "argument", c(paste0("`", name, "` has no row for "), ", so none holds there."),
    lacking, "warning", paste0("To use it for all, remove ", list_code(columns), " from it.")
  )
  table <- drop_columns(table, plain_name(columns))
  found <- numeric(length(at))
  deciding_once(for (own in split(seq_along(at), of_target)) {
    rows <- vec_slice(table, which(of_row == of_target[own[1L]]))
    found[own] <- if (length(rows) > 1L) {
      term_by_place(name, rows, problems, at[own])
    } else {
      term_of_task(name, unique(rows[[name]]))
    }
  })
  found
}

# The one value that a table with no places gives a task.
term_of_task <- function(name, values) {
  refuse_if(length(values) > 1L, "`", name, "` has several values for a task, and names no place.")
  if (length(values) == 1L) values else term_defaults[[name]]
}

term_by_place <- function(name, value, problems, at) {
  value <- without_table(value, name, problems$across)
  places <- places_of_problems(problems)
  member <- problems$targets$member[at]
  column <- if (name %in% unit_options) naming_column(value, name, places)
  if (!is.null(column)) {
    own <- group_rows(pick(places$places, column))
    member <- own$id[member]
    places <- places_of_problems(problems, vec_slice(pick(places$places, column), own$first))
  }
  default <- if (name %in% names(term_defaults)) term_defaults[[name]]
  range <- term_ranges[[name]]
  by_place(value, name, places, default, unique(member), range[2L], range[1L])[member]
}

# The one of several `across` columns whose values name `value`, or NULL if none does.
naming_column <- function(value, name, places) {
  keys <- places$places
  if (length(keys) == 1L || is.character(value) || !all(is.na(find_places(names(value), places)))) {
    return(NULL)
  }
  n_known <- vapply(names(keys), function(key) {
    own <- new_places(vctrs::vec_unique(pick(keys, key)), places$tables, named = FALSE)
    sum(!is.na(find_places(names(value), own)))
  }, 1L)
  columns <- names(keys)[n_known > 0L & n_known == max(n_known)]
  if (length(columns) > 1L) {
    stop_allocast(
      "argument", paste0("The names in `", name, "` fit each of ", list_code(columns), "."),
      paste0("Put its values in a column of the forecasts, and give `", name, "` its name.")
    )
  }
  if (length(columns) == 1L) columns
}

term_from_column <- function(name, column, problems, at) {
  of_run <- problems$runs$keys[[column]]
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
  gaps <- at[is.na(targets$run[at])]
  if (length(gaps) > 0L) values[gaps] <- values_from_task(name, column, problems, gaps)
  check_term(rlang::set_names(values[at], target_names(problems, at)), name)
}

# A target without a forecast has the value that the forecasts of the same task give its member.
values_from_task <- function(name, column, problems, gaps) {
  targets <- problems$targets
  cell <- (problems$task[targets$problem] - 1) * vec_size(problems$members) + targets$member
  known <- as_table(list(cell = cell[problems$run_target], value = problems$runs$keys[[column]]))
  known <- vctrs::vec_unique(vec_slice(known, known$cell %in% cell[gaps] & !is.na(known$value)))
  place <- match(cell[gaps], known$cell)
  unclear <- is.na(place) | cell[gaps] %in% known$cell[duplicated(known$cell)]
  if (any(unclear)) {
    stop_allocast(
      "value", paste0(
        "A model has no forecast for ", list_text(unique(target_names(problems, gaps[unclear]))),
        ", and the other models do not give one value of `", column, "` there."
      ),
      paste0("Give `", name, "` as a vector named by place.")
    )
  }
  known$value[place]
}

# `at` are all the targets of some problems. `smallest_budget` is one number, or one per problem;
# floors that cost more are an error.
core_terms <- function(problems, at, options, smallest_budget) {
  values <- list()
  for (name in term_options) {
    if (!is.null(options[[name]])) values[[name]] <- resolve_term(name, options, problems, at)
  }
  problem <- problems$targets$problem[at]
  if (!is.null(values$O)) values[c("kappa", "alpha")] <- costs_to_terms(values$O, values$U)
  if (options$integer || !is.null(values$pack)) {
    values <- whole_unit_terms(values, problem, options$integer)
  }
  terms <- new_core_terms(
    tabulate(problem, length(problems$reason)), values$w, values$kappa, values$alpha, values$lower,
    values$upper, list(options$curve),
    stock = values$stock, pack = values$pack
  )
  if (!is.null(options$limits)) terms <- with_groups(terms, problems, at, options)
  check_floors(terms, smallest_budget, function(i) target_names(problems, at[i]))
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
    fallback, options$tolerance %||% 0
  )
}

varies_within <- function(x, problem) {
  length(x) > 1L && any(abs(x - x[match(problem, problem)]) > 1e-15 * x)
}

# Whole units at unequal costs are packs of one.
whole_unit_terms <- function(terms, problem, integer) {
  if (integer && !all(is_whole(terms$pack %||% 1, 1))) {
    stop_allocast(
      "argument", "With `integer = TRUE`, each `pack` must hold a whole number of units.",
      "Leave out `integer`: `pack` alone gives whole packs."
    )
  }
  if (is.null(terms$pack) && varies_within(terms$w, problem)) terms$pack <- 1
  terms$lower <- round_up(terms$lower, terms$pack %||% 1)
  terms$upper <- round_down(terms$upper, terms$pack %||% 1)
  terms
}

check_whole_budgets <- function(budgets, terms, options) {
  if (!is.null(terms$pack) && max(budgets) > 1e12 * min(terms$w * terms$pack, Inf)) {
    stop_allocast("argument", "`K` may buy at most 1e12 packs, or units of unequal cost.")
  }
  if (options$integer && max(budgets) > 1e15 * min(terms$w, Inf)) {
    stop_allocast("argument", "With `integer = TRUE`, `K` may buy at most 1e15 units.")
  }
}

require_one_level <- function(terms, what) {
  problem <- target_problems(terms)
  if (any(terms$alpha != 1) || any(terms$kappa == 0) || length(terms$curves) > 0L ||
    varies_within(terms$kappa / terms$w, problem)) {
    stop_allocast(
      "argument", paste(what, "needs all places at one level."),
      "Use alpha = 1, g(x) = x and the same kappa / w for all."
    )
  }
}

# `name_of` names targets for an error.
check_floors <- function(terms, smallest_budget, name_of) {
  if (all(terms$lower == 0) && all(terms$groups$lower == 0)) {
    return(invisible())
  }
  problem <- target_problems(terms)
  lower <- rep_len(terms$lower, length(problem))
  crossed <- which(lower > terms$upper)
  if (length(crossed) > 0L) {
    stop_allocast(
      "argument", paste0("`lower` is above `upper` for ", list_text(unique(name_of(crossed))), "."),
      "Both limits must allow some amount; with `integer` or `pack`, some whole amount."
    )
  }
  floors <- cost_of_floors(terms)
  check_group_limits(terms, floors)
  budget <- rep_len(smallest_budget, length(floors$problems))
  over <- which(is_above(floors$problems, budget))[1L]
  if (is.na(over)) {
    return(invisible())
  }
  cost <- lower * terms$w * (problem == over)
  of_groups <- terms$groups$lower * (group_problems(terms) == over)
  largest <- if (max(of_groups, 0) > max(cost)) {
    paste0(
      "the group \"", terms$groups$name[which.max(of_groups)], "\" (", show_number(max(of_groups))
    )
  } else {
    paste0("\"", name_of(which.max(cost)), "\" (", show_number(lower[which.max(cost)]))
  }
  options <- list_code(c("lower", "limits")[c(any(cost > 0), any(of_groups > 0))])
  stop_allocast(
    "argument", paste0(
      "The floors in ", options, " cost ", show_number(floors$problems[over]), ", above `K` (",
      show_number(budget[over]), ")."
    ),
    paste0("Raise `K` or reduce ", options, "; the largest is ", largest, ").")
  )
}
