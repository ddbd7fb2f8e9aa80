# The members' plans of a whole season, as the blend and the report need them.

# The cases of all rounds, numbered in order.
#
# keys, day   per case: its task, and its round's day
# scored, planned   per case; see season-round.R
# grid        their budgets, as budget_grid() gives them
# places      a row per case and place: the candidate's columns, and `.case`
# n_budgets   per case, how many of the grid's budgets are its own
# members     a row per case and member: `case`, `model_id`, its `plan`, and the `first_row` of its
#             places in `quantiles`
# quantiles   the rounds' tables of that name, end to end
season_cases <- function(season) {
  parts <- lapply(Filter(function(round) !is.null(round$cases), season$rounds), cases_of_round)
  if (length(parts) == 0L) {
    return(NULL)
  }
  n_cases <- vapply(parts, function(part) max(part$cases$case), 1L)
  before <- starts_of(vapply(parts, function(part) vec_size(part$quantiles), 1L)) - 1L
  for (i in seq_along(parts)) {
    parts[[i]]$members$first_row <- parts[[i]]$members$first_row + before[i]
  }
  # One of the rounds' tables, with their cases numbered in one series.
  gathered <- function(name, column = "case") {
    tables <- lapply(parts, `[[`, name)
    table <- bind_tables(tables)
    table[[column]] <- table[[column]] + rep.int(starts_of(n_cases) - 1L, vapply(tables, nrow, 1L))
    vec_slice(table, order(table[[column]]))
  }
  cases <- gathered("cases")
  places <- gathered("places", ".case")
  keys <- vec_slice(pick(places, season_columns(season)$task), !duplicated(places$.case))
  n_budgets <- tabulate(cases$case)
  first <- starts_of(n_budgets)
  # A table of budgets may give some rounds more than others; their last is repeated.
  depth <- seq_len(max(n_budgets))
  cell <- outer(depth, n_budgets, pmin) + rep(first - 1L, each = length(depth))
  structure(class = "allocast_cases", list(
    keys = keys, day = round_days(keys, season$hub), scored = cases$scored[first],
    planned = cases$planned[first],
    grid = list(
      K = matrix(cases$K[cell], length(depth)),
      valid = matrix(cases$valid[cell], length(depth)) & outer(depth, n_budgets, `<=`),
      multiple = cases[["multiple"]][depth]
    ),
    n_budgets = n_budgets, places = places, members = gathered("members"),
    quantiles = bind_tables(lapply(parts, `[[`, "quantiles"))
  ))
}

# A round's `cases`, their `places`, and their `members` with their plans, numbered from 1.
cases_of_round <- function(round) {
  number <- function(table) match(table$case, sort(unique(round$cases$case)))
  case <- number(round$members)
  n_places <- tabulate(number(round$case_places))[case]
  plans <- as_plans(round$plans$allocation, n_places, tabulate(number(round$cases))[case])
  places <- vec_slice(round$candidates, round$case_places$row)
  list(
    cases = with_columns(round$cases, list(case = number(round$cases))),
    places = with_columns(places, list(.case = number(round$case_places))),
    members = with_columns(
      round$members, list(case = case, plan = plans, first_row = starts_of(n_places))
    ),
    # A round that an earlier version stored has none.
    quantiles = round$quantiles %||% as_table(lapply(kept_levels, function(level) {
      rep(NA_real_, sum(n_places))
    }))
  )
}

# A row per plan, budget and place. Plan i is `model_id[i]`'s, for `case[i]`.
case_plan_rows <- function(cases, case, model_id, plans, across) {
  n_places <- tabulate(cases$places$.case)
  n_budgets <- vapply(plans, ncol, 1L)
  cell_case <- rep.int(case, n_budgets)
  cell <- cbind(sequence(n_budgets), cell_case)
  cells <- with_columns(
    tibble(model_id = rep.int(rep_len(model_id, length(case)), n_budgets)),
    vec_slice(cases$keys, cell_case),
    if (!is.null(cases$grid$multiple)) list(multiple = cases$grid$multiple[cell[, 1L]]),
    list(K = cases$grid$K[cell])
  )
  place <- sequence(n_places[cell_case], starts_of(n_places)[cell_case])
  rows <- with_columns(
    vctrs::vec_rep_each(cells, n_places[cell_case]), vec_slice(pick(cases$places, across), place),
    list(allocation = join_plans(plans))
  )
  vec_slice(rows, rep.int(cases$grid$valid[cell], n_places[cell_case]))
}
