# From a weighted mean of plans, or one member's exact plan, to a plan that can be sent out.

# Out of season many places may need nothing, so even a tiny budget is not used for certain. Ten
# times `default_tolerance` is what it takes to even such plans on FluSight 2024/25.
blend_tolerance <- 0.01

# The `problems` of the cases `which`, where a case may come more than once. They have places and no
# forecasts, so their `options` hold the values of any columns that the user's name. Also their
# `terms` and `recent` counts.
case_problems <- function(cases, which, season, options = season$options) {
  across <- season_columns(season)$across
  places <- vec_slice(cases$places, cases$places$.case %in% which)
  # A limit may name a place that no case has.
  members <- vctrs::vec_unique(pick(season$candidates, across))
  ids <- tibble(model_id = rep(blend_model, length(which)))
  problems <- new_problems(
    list(keys = with_columns(ids, vec_slice(cases$keys, which)), task = which, across = across),
    list(task = places$.case, member = vctrs::vec_match(pick(places, across), members)),
    members, season$observations, season$place_tables
  )
  places <- vec_slice(places, sequence(problems$size, match(which, places$.case)))
  problems <- with_need(with_partial(problems, TRUE), places$.need)
  columns <- Filter(function(x) is.character(x) && x %in% names(places), options[term_options])
  values <- Map(function(column, name) check_term(places[[column]], name), columns, names(columns))
  options <- with_options(options, fields = values)
  list(
    problems = problems, options = options, recent = places$.recent,
    terms = core_terms(problems, live_targets(problems), options, Inf)
  )
}

# The `plans` for `case`, as the `options` want them, and their `columns` for finished_rows().
# `quantiles` are as for pooled_table(). Plans that are not `evened` keep their proportions.
finish_plans <- function(cases, case, plans, quantiles, season, options, evened = TRUE) {
  own <- case_problems(cases, case, season, options)
  options <- own$options
  budgets <- cases$grid$K[, case, drop = FALSE]
  size <- own$problems$size
  each_amount <- function(of_cells) rep.int(of_cells, rep(size, each = nrow(budgets)))
  study <- new_core_study(
    own$terms, pooled_table(quantiles, own$recent, options$tail_dist),
    threads = options$threads, tolerance = options$tolerance %||% blend_tolerance
  )
  check_whole_budgets(budgets, study$terms, options)
  filled <- with_min_fill(study, own$problems, live_targets(own$problems), options)
  terms <- filled$study$terms
  study$terms <- replace(terms, "pack", list(NULL))
  reason <- reasons_for_floors(filled$problems, terms, budgets)

  amounts <- join_plans(lapply(plans, widen_plan, nrow(budgets)))
  if (!is.null(terms$pack) || !is.null(options$min_fill)) {
    amounts <- within_limits(amounts, study$terms, nrow(budgets))
    amounts[each_amount(!is.na(reason))] <- NA
  }
  if (study$tolerance > 0) {
    is_kept <- each_amount(rep(!rep_len(evened, length(case)), each = nrow(budgets)))
    # Near the expected need the learned plan beats the even one, by 3% on that season, so it stays.
    found <- core_even_plans(study, replace(amounts, is_kept, NA), budgets, closest = 0)
    amounts <- fill_missing(found$allocation, amounts)
  }
  if (options$integer || !is.null(terms$pack)) {
    amounts <- core_round_plans(terms, amounts, budgets, options$threads)
  }

  found <- core_explain_plans(study, amounts, budgets)
  columns <- c(
    list(allocation = amounts), explanation(found, terms, nrow(budgets), !is.null(options$min_fill))
  )
  # A recent count that stands in for a forecast says nothing of risk.
  target <- sequence(rep(size, each = nrow(budgets)), rep(starts_of(size), each = nrow(budgets)))
  gaps <- which(is.na(quantiles[1L, ])[target])
  for (name in setdiff(names(columns), c("allocation", "stock"))) columns[[name]][gaps] <- NA
  if (!is.null(terms$pack) || !is.null(options$min_fill)) {
    columns$reason <- each_amount(reason)
    columns$reason[is.na(amounts) & is.na(columns$reason)] <- "no whole packs keep the limits"
  }
  list(plans = as_plans(amounts, size, budgets), columns = columns)
}

# Per problem and budget, why `min_fill` or whole packs leave no plan; or NA.
reasons_for_floors <- function(problems, terms, budgets) {
  reason <- rep(reason_words(problems$reason, problems$detail), each = nrow(budgets))
  least <- rep(least_budgets(terms), each = nrow(budgets))
  short <- which(is_above(least, budgets) & is.na(reason))
  replace(reason, short, sprintf("the floors need a budget of %s", show_enough(least[short])))
}

# Places that lie outside their limits are brought to them, and the others keep their proportions.
within_limits <- function(amounts, terms, n_budgets) {
  size <- diff(terms$first_target)
  least <- least_budgets(terms)
  for (k in seq_len(n_budgets)) {
    at <- sequence(size, (starts_of(size) - 1L) * n_budgets + (k - 1L) * size + 1L)
    spent <- sum_by(amounts[at] * terms$w, target_problems(terms), length(size))
    shared <- core_share(terms, amounts[at] + terms$stock, matrix(pmax(spent, least), 1L))
    amounts[at] <- fill_missing(shared, rep_len(terms$lower, length(at)))
  }
  amounts
}

# A row per plan, budget and place, for the plans `which` of those that finish_plans() made.
finished_rows <- function(cases, case, model_id, finished, across, which = seq_along(case)) {
  # Each amount's position is laid out as the amounts are, and then stands for all its columns.
  positions <- as_plans(
    seq_along(finished$columns$allocation), vapply(finished$plans, nrow, 1L), nrow(cases$grid$K)
  )
  rows <- case_plan_rows(cases, case[which], model_id, positions[which], across)
  columns <- lapply(finished$columns, `[`, rows$allocation)
  is_taken <- names(columns) %in% setdiff(names(rows), "allocation")
  names(columns)[is_taken] <- paste0("plan_", names(columns)[is_taken])
  with_columns(rows, columns)
}

# Every member's plans for each quantity's latest round, each seen through its own forecasts. All
# models' together serve for a benchmark, and for a gap.
latest_plans <- function(season, columns) {
  season$rounds <- season$rounds[rounds_of_latest_plans(season$rounds, season$hub, season$options)]
  cases <- season_cases(season)
  planned <- which(cases$planned)
  latest <- planned[is_latest(vec_slice(cases$keys, planned), columns$quantity, season$hub)]
  seats <- which(cases$members$case %in% latest)
  members <- vec_slice(cases$members, seats)
  if (length(seats) == 0L) {
    return(case_plan_rows(cases, members$case, members$model_id, members$plan, columns$across))
  }
  quantiles <- submitted_quantiles(cases, seats)
  rows_to_send(cases, members$case, members$model_id, members$plan, quantiles, season)
}

# The quantiles of each of the `seats`, which are rows of the cases' members.
submitted_quantiles <- function(cases, seats) {
  case <- cases$members$case[seats]
  pooled <- sort(unique(case))
  all <- which(cases$members$case %in% pooled)
  one <- rep(1L, length(seats))
  own <- pool_forecasts(cases, case, seats, one, one)
  n_seats <- tabulate(cases$members$case)[pooled]
  of_all <- pool_forecasts(cases, pooled, all, rep(1L, length(all)), n_seats)
  n_places <- tabulate(cases$places$.case)[pooled]
  at <- match(case, pooled)
  fill_missing(own, of_all[, sequence(n_places[at], starts_of(n_places)[at]), drop = FALSE])
}

# The finished rows of plans that the page may offer. They are in whole units, unless the user chose
# otherwise, or costs or limits make that a search of its own.
rows_to_send <- function(cases, case, model_id, plans, quantiles, season) {
  options <- season$options
  bounds <- unlist(lapply(c("lower", "upper"), function(name) {
    own <- options[[name]]
    c(if (is.character(own)) 0.5 else numbers_given(own, name), options$limits[[name]])
  }))
  if (is.null(season$given[["integer"]]) && identical(options$w, 1)) {
    are_whole <- all(bounds == round(bounds)) && max(cases$grid$K) <= 1e15
    options <- with_options(options, integer = are_whole)
  }
  finished <- finish_plans(cases, case, plans, quantiles, season, options, !is_benchmark(model_id))
  finished_rows(cases, case, model_id, finished, season_columns(season)$across)
}
