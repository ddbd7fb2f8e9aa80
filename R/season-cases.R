# The members' plans of a whole season, as the blend and the report need them.

# The cases of all rounds, numbered in order.
#
# keys, day   per case: its task, and its round's day
# scored, planned   per case; see season-round.R
# grid        their budgets, as budget_grid() gives them
# places      a row per case and place: the candidate's columns, and `.case`
# members     a row per case and member: `case`, `model_id`, and the `round` and `offset` at which
#             its plan lies among the rounds' `plans`
season_cases <- function(season, rounds = seq_along(season$rounds)) {
  parts <- Filter(function(part) !is.null(part$cases), lapply(rounds, season$whole_round))
  if (length(parts) == 0L) {
    return(NULL)
  }
  ids <- lapply(parts, function(part) sort(unique(part$cases$case)))
  before <- cumsum(lengths(ids)) - lengths(ids)
  # Each round's table `name`, with the columns that `more` adds, in the order of the cases.
  gathered <- function(name, more = function(part, table) NULL) {
    table <- bind_tables(lapply(seq_along(parts), function(i) {
      own <- parts[[i]][[name]]
      number <- list(case = match(own$case, ids[[i]]) + before[i], round = rep(i, vec_size(own)))
      with_columns(own, more(parts[[i]], own), number)
    }))
    vec_slice(table, order(table$case))
  }
  cases <- gathered("cases")
  n_budgets <- tabulate(cases$case)
  members <- gathered("members", function(part, members) {
    size <- tabulate(part$cases$case)[members$case] * tabulate(part$case_places$case)[members$case]
    list(offset = cumsum(size) - size)
  })
  rows <- gathered("case_places")
  n_candidates <- vapply(parts, function(part) vec_size(part$candidates), 1L)
  places <- vec_slice(
    bind_tables(c(list(vec_slice(season$candidates, 0L)), lapply(parts, `[[`, "candidates"))),
    rows$row + (cumsum(n_candidates) - n_candidates)[rows$round]
  )
  places$.case <- rows$case
  keys <- vec_slice(pick(places, season_columns(season)$task), !duplicated(places$.case))
  first <- which(!duplicated(cases$case))
  # A table of budgets may give some rounds more than others; their last is repeated.
  depth <- seq_len(max(n_budgets))
  cell <- outer(depth, n_budgets, pmin) + rep(first - 1L, each = length(depth))
  structure(class = "allocast_cases", list(
    keys = keys, day = round_days(keys, season$hub), scored = cases$scored[first],
    planned = cases$planned[first],
    grid = list(
      K = matrix(cases$K[cell], length(depth)),
      valid = cases$valid[cell] & outer(depth, n_budgets, `<=`),
      multiple = cases[["multiple"]][depth]
    ),
    n_budgets = n_budgets, places = places, members = members,
    plans = lapply(parts, function(part) part$plans$allocation)
  ))
}

# The plans of the members `which`, each with its case's own number of budgets.
member_plans <- function(cases, which) {
  members <- vec_slice(cases$members, which)
  size <- (cases$n_budgets * tabulate(cases$places$.case))[members$case]
  Map(
    function(round, offset, size) cases$plans[[round]][offset + seq_len(size)], members$round,
    members$offset, size
  )
}

# A row per plan, budget and place. Plan i is of `case[i]`, and has `n_budgets[i]` in `allocation`.
case_plan_rows <- function(cases, case, model_id, allocation, n_budgets, across) {
  n_places <- tabulate(cases$places$.case)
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
    list(allocation = allocation)
  )
  if (all(cases$grid$valid[cell])) {
    rows
  } else {
    vec_slice(rows, rep.int(cases$grid$valid[cell], n_places[cell_case]))
  }
}

# Of these cases, those of each quantity's latest round.
in_latest_round <- function(cases, which, quantity) {
  of <- group_rows(vec_slice(pick(cases$keys, quantity), which))$id
  which[cases$day[which] == stats::ave(cases$day[which], of, FUN = max)]
}

# The cases of the rounds that hold each `ranked` quantity's last plans. Other rounds' plans may
# have to be read or computed again, so the search goes back one day at a time.
latest_cases <- function(season, quantity, ranked) {
  of <- pick(season$candidates, quantity)
  day <- round_days(season$candidates, season$hub)
  sizes <- vapply(season$rounds, function(round) NROW(round$candidates), 1L)
  round <- rep.int(seq_along(sizes), sizes)
  is_open <- vctrs::vec_in(of, pick(ranked, quantity))
  rounds <- own <- integer()
  cases <- NULL
  while (any(is_open)) {
    last <- max(day[is_open])
    own <- unique(round[is_open & day == last])
    rounds <- union(rounds, own)
    cases <- season_cases(season, own)
    is_open <- is_open & day < last
    if (is.null(cases)) next
    planned <- vec_slice(pick(cases$keys, quantity), cases$planned & cases$day == last)
    is_open <- is_open & !vctrs::vec_in(of, planned)
  }
  if (setequal(rounds, own)) cases else season_cases(season, sort(rounds))
}

# Every member's plans for each `ranked` quantity's latest round.
latest_plans <- function(season, columns, ranked) {
  cases <- latest_cases(season, columns$quantity, ranked)
  members <- which(
    cases$members$case %in% in_latest_round(cases, which(cases$planned), columns$quantity)
  )
  case <- cases$members$case[members]
  case_plan_rows(
    cases, case, cases$members$model_id[members], as.double(unlist(member_plans(cases, members))),
    cases$n_budgets[case], columns$across
  )
}

# `location` and `location_name`, from the hub's table, the forecasts or the observations.
place_names <- function(season, across) {
  if (!identical(across, "location")) {
    return(NULL)
  }
  sources <- list(
    season$hub$locations, season$candidates, season$observations$table
  )
  sources <- Filter(function(table) all(c("location", "location_name") %in% names(table)), sources)
  if (length(sources) == 0L) {
    return(NULL)
  }
  names <- bind_tables(lapply(sources, function(table) {
    lapply(vctrs::vec_unique(pick(table, c("location", "location_name"))), as_text)
  }))
  vec_slice(names, !is.na(names$location_name))
}

with_place_names <- function(table, names) {
  if (NROW(names) == 0L) {
    return(table)
  }
  table$location_name <- names$location_name[match_members(table$location, names$location)]
  pick(
    table,
    append(setdiff(names(table), "location_name"), "location_name", match("location", names(table)))
  )
}
