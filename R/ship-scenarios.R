# The seasons that size_supply() plays: one, several spans of dates, or trajectories of need.

# NULL; or a list of either `spans`, a table of `from` and `to`, or `paths`, one of trajectories.
check_scenarios <- function(scenarios, request, given) {
  if (is.null(scenarios)) {
    return(NULL)
  }
  if (rlang::is_bare_list(scenarios)) scenarios <- spans_of_list(scenarios)
  if (!is.data.frame(scenarios) || nrow(scenarios) == 0L) {
    stop_argument(
      "scenarios", "a table of `from` and `to`, a list of such pairs, or a table of trajectories",
      scenarios
    )
  }
  table <- as_sheet(scenarios, "scenarios")
  if (!all(c("from", "to") %in% names(table))) {
    return(list(paths = check_trajectories(table, given)))
  }
  refuse_if(
    !is.null(request$from %||% request$to),
    "Each of the `scenarios` has its own dates, so leave out `from` and `to`."
  )
  days <- function(column, side) {
    as_date(vapply(seq_len(vec_size(table)), function(row) {
      as.double(check_day(table[[column]][row], paste0("scenarios$", column), side))
    }, 1))
  }
  spans <- tibble(from = days("from", "first"), to = days("to", "last"))
  row <- which(spans$to < spans$from)[1L]
  if (!is.na(row)) stop_row("scenarios", row, "ends before it starts")
  list(spans = spans)
}

# A list of pairs of dates, or of `from` and `to`, as a table. Any other stays as it is.
spans_of_list <- function(spans) {
  if (identical(names(spans), c("from", "to")) && length(spans$from) == length(spans$to)) {
    return(as_table(spans))
  }
  end <- function(k) vapply(spans, function(span) as.character(span[[k]]), "")
  if (all(lengths(spans) == 2L)) tibble(from = end(1L), to = end(2L)) else spans
}

# Any of these may tell one trajectory from another.
trajectory_columns <- c(
  "scenario", "scenario_id", "scenario_name", "model_id", "model", "season", "trajectory", "sample",
  "sample_id", "draw", "_draw", "run", "simulation", "run_grouping", "stochastic_run",
  "output_type_id", "origin_date", "reference_date", "model_projection_date"
)

# A table of the places' keys, any `product`, `target_end_date`, `observation` and `.path`.
check_trajectories <- function(table, given) {
  column <- function(candidates, what) {
    first_present(candidates, names(table)) %||% stop_allocast(
      "column", paste0("`scenarios` has no column for ", what, ", such as `", candidates[1L], "`."),
      "Spans of dates need `from` and `to`. Trajectories need a place, a date and a `value`."
    )
  }
  table <- with_period_dates(wanted_trajectories(table, given$targets))
  value <- column(c("value", "need", "observation", "used"), "the need")
  table <- with_target_dates(table)
  date <- column(c(target_date_columns, "period"), "the date")
  across <- plain_name(given$across %||% "location")
  if (identical(across, "location")) {
    names(table)[names(table) == column(c(across, "place", "location_name"), "the place")] <- across
  }
  keys <- c(across, intersect("product", setdiff(names(table), across)))
  paths <- with_columns(pick(check_table(table, "scenarios", keys), keys), list(
    target_end_date = check_row_dates(table[[date]], "scenarios", date),
    observation = check_amounts(table[[value]], "scenarios", value, most_units)
  ))
  others <- drop_columns(table, c(keys, value, date, location_labels, horizon_columns))
  paths$.path <- number_trajectories(drop_columns(paths, "observation"), others)
  paths
}

# A scenario hub's file also has quantiles, other targets and age groups.
wanted_trajectories <- function(table, targets) {
  wanted <- c(
    if ("output_type" %in% names(table)) list(output_type = "sample"),
    if ("target" %in% names(table) && any(without_group(targets) %in% table$target)) {
      list(target = without_group(targets))
    },
    as.list(targets[rlang::names2(targets) %in% setdiff(names(table), "product")])
  )
  for (name in names(wanted)) {
    table <- vec_slice(table, as_text(table[[name]]) %in% wanted[[name]])
    if (vec_size(table) == 0L) {
      stop_allocast("value", paste0(
        "`scenarios` has no rows whose `", name, "` is ", list_text(wanted[[name]]), "."
      ), if (name == "output_type") "Quantiles do not say how one week follows from another.")
    }
  }
  table
}

# The number of each row's trajectory. `cells` say where and when, and `others` are the rest.
number_trajectories <- function(cells, others) {
  ids <- intersect(names(others), trajectory_columns)
  varying <- names(Filter(function(x) vctrs::vec_unique_count(x) > 1L, drop_columns(others, ids)))
  repeats <- function(ids) vctrs::vec_duplicate_any(with_columns(cells, pick(others, ids)))
  own <- setdiff(varying, task_columns)
  if (length(ids) == 0L && length(own) == 1L && repeats(ids)) ids <- own
  if (repeats(ids)) {
    stop_allocast(
      "value", "A trajectory in `scenarios` has more than one need for a place and date.", c(
        if (length(varying) > 0L) paste0("Its rows differ in ", list_code(varying), "."),
        "Keep one target and group, and tell trajectories apart by a column `scenario`."
      )
    )
  }
  group_rows(pick(others, ids))$id
}

# Without counts or forecasts, it shows what the places and periods are.
first_trajectory <- function(scenarios) {
  paths <- scenarios$paths
  if (!is.null(paths)) drop_columns(vec_slice(paths, paths$.path == 1L), ".path")
}

# What replay_setup() gives, for each season.
scenario_setups <- function(line, request) {
  scenarios <- request$scenarios
  if (is.null(scenarios)) {
    return(list(replay_setup(line, request)))
  }
  parts <- if (is.null(scenarios$paths)) {
    Map(span_part, list(line), as.list(scenarios$spans$from), as.list(scenarios$spans$to))
  } else {
    trajectory_parts(line, of_product(scenarios$paths, line$product), request)
  }
  start <- schedule_start(line$logistics, parts)
  lapply(parts, function(part) {
    part$line$logistics <- moved_schedule(part$line$logistics, start, part)
    replay_setup(part$line, part[c("from", "to")], part$basis)
  })
}

span_part <- function(line, from, to) {
  line$choices$given[c("from", "to")] <- list(from, to)
  list(line = line, basis = line_basis(line, observed_basis), from = from, to = to)
}

trajectory_parts <- function(line, paths, request) {
  line$choices$given[c("from", "to")] <- NULL
  line$choices$given$only_ensemble <- TRUE
  known <- line_basis(line, observed_basis)
  if (length(known$models) > 0L) {
    decide("types", "argument", paste(
      "No model forecast the trajectories, so only recent counts, rules and the oracle are played."
    ), voice = "message")
  }
  line$policies <- with_usual_rule(line$policies, known)
  places <- new_places(known$places, known$place_tables)
  ids <- member_names(pick(paths, plain_name(names(known$places))))
  paths$.place <- find_places(ids, places)
  decide(
    "members", "data", c("The trajectories of ", " are not used: those are not among the places."),
    unique(ids[is.na(paths$.place)]), "message"
  )
  paths <- vec_slice(paths, !is.na(paths$.place))
  refuse_if(vec_size(paths) == 0L, "`scenarios` has none of the places. ", known_places(places))
  lapply(unname(vctrs::vec_split(paths, paths$.path)$val), function(path) {
    dates <- range(path$target_end_date)
    list(
      line = line, basis = trajectory_basis(path, known, places),
      from = max(dates[1L], request$from),
      to = min(period_end(dates[2L], known$calendar), request$to)
    )
  })
}

# The counts that were `known` before a trajectory, and then the trajectory.
trajectory_basis <- function(path, known, places) {
  absent <- setdiff(seq_along(places$ids), path$.place)
  if (length(absent) > 0L) {
    stop_allocast(
      "value", paste0("A trajectory has no need for ", list_text(places$names[absent]), "."),
      "`include` chooses the places."
    )
  }
  period <- period_of(path$target_end_date, known$calendar)
  steps <- diff(sort(unique(period)))
  is_finer <- vctrs::vec_duplicate_any(tibble(period, path$.place))
  if (is_finer || (length(steps) > 0L && min(steps) > 1L)) {
    stop_allocast("value", paste0(
      "The trajectories must have one need for each ", period_word(known$calendar),
      ", as the counts do."
    ))
  }
  before <- period_of(known$dates, known$calendar)
  is_past <- before < min(period) & before >= min(period) - periods_kept(known$calendar)
  periods <- seq(min(before[is_past], period), max(period))
  counts <- matrix(NA_real_, length(places$ids), length(periods))
  if (any(is_past)) counts[, match(before[is_past], periods)] <- known$need[, is_past]
  exposure <- rep_len(known$exposure %||% 1, length(places$ids))
  counts[cbind(path$.place, match(period, periods))] <- path$observation * exposure[path$.place]
  basis <- counts_basis(
    counts, date_of_period(periods, known$calendar), known$places,
    population = known$population, calendar = known$calendar
  )
  replace(basis, c("place_tables", "quantity"), known[c("place_tables", "quantity")])
}

dated_inputs <- c("supply", "arriving", "in_use")

# The day from which the dates in `logistics` are counted, or NULL if it has none.
schedule_start <- function(logistics, parts) {
  dates <- unlist(lapply(Filter(is.data.frame, logistics[dated_inputs]), `[[`, "date"))
  if (length(dates) == 0L) {
    return(NULL)
  }
  calendar <- parts[[1L]]$basis$calendar
  period <- function(name) period_of(do.call(c, lapply(parts, `[[`, name)), calendar)
  first <- period_of(as_date(min(dates)), calendar)
  starts <- period("from")[period("from") <= first & first <= period("to")]
  start <- date_of_period(if (length(starts) > 0L) max(starts) else first, calendar)
  decide(
    "time", "argument",
    c("The dates in `logistics` are counted from ", ", as if each scenario began then."),
    if (any(period("from") != period_of(start, calendar))) format(start), "message"
  )
  start
}

moved_schedule <- function(logistics, start, part) {
  calendar <- part$basis$calendar
  for (name in names(Filter(is.data.frame, logistics[dated_inputs]))) {
    by <- period_of(part$from, calendar) - period_of(start, calendar)
    dates <- logistics[[name]]$date
    if (length(dates) > 0L) logistics[[name]]$date <- shift_dates(dates, by, calendar)
  }
  logistics
}
