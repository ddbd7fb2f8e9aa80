# Between logistics(), which has places' names and dates, and a `system`, which has their numbers.
#
# A `frame` says what the numbers mean. It has the fields of new_places(), and those of the periods'
# calendar.

new_frame <- function(basis, first) {
  calendar <- starting_on(basis$calendar, first)
  tables <- place_tables_on(basis$place_tables, names(basis$places), calendar$first)
  c(new_places(basis$places, tables), calendar)
}

# Farther dates are slips, and would cost memory.
last_period <- 1e4

periods_of_rows <- function(dates, name, frame) {
  period <- period_of(dates, frame)
  refuse <- function(is_bad, problem, hint = NULL) {
    row <- which(is_bad)[1L]
    if (!is.na(row)) {
      stop_row(
        name, row, paste0("is dated ", dates[row], ", ", problem), c(describe_periods(frame), hint)
      )
    }
  }
  refuse(!dates_a_period(dates, frame), "which is not the date of a period")
  refuse(period < 1, "before the first period", "Describe things as they stand on that date.")
  refuse(period > last_period, paste("more than", show_number(last_period), "periods on"))
  as.integer(period)
}

settle_supply <- function(supply, frame, n_periods) {
  if (is.data.frame(supply)) {
    named <- first_present(c(names(frame$places), "place", "to", "location_name"), names(supply))
    decide(
      "columns", "data", c("All of `supply` reaches the store, though it names ", "."),
      frame$names[sort(unique(find_places(if (!is.null(named)) supply[[named]], frame)))],
      "warning", "What goes straight to a place is `arriving`."
    )
    period <- periods_of_rows(supply$date, "supply", frame)
    return(total_by(supply$units, period, max(period, 1L)))
  }
  # One name with no number in it is likely that of the column which was summed.
  named <- names(supply)
  is_telling <- length(named) > 1L | grepl("[0-9]", named) | !is.na(find_places(named, frame))
  decide(
    "time", "argument",
    c("`supply` reaches the store from the first period on, whatever its names, ", "."),
    sprintf("\"%s\"", named[is_telling & nzchar(named)]), "warning",
    "Give a table of `date` and `units`. What is at a place already is its `stock`."
  )
  if (length(supply) > 1L && length(supply) < n_periods) {
    stop_allocast(
      "argument",
      paste0("`supply` has ", length(supply), " numbers, for ", count_of(n_periods, "period"), "."),
      c(describe_periods(frame), "Give a number for each, or a table of `date` and `units`.")
    )
  }
  unname(supply)
}

total_by <- function(x, group, n) {
  replace(numeric(n), unique(group), rowsum(x, group, reorder = FALSE))
}

settle_calendar <- function(table, name, frame) {
  if (NROW(table) == 0L) {
    return(list(period = integer(), place = integer(), units = numeric()))
  }
  list(
    period = periods_of_rows(table$date, name, frame),
    place = places_of_rows(place_column(table, name, names(frame$places)), name, frame),
    units = table$units
  )
}

# A period is closed if any day of it is.
settle_closures <- function(closed, frame) {
  if (NROW(closed) == 0L) {
    return(list(place = integer(), first = integer(), last = integer()))
  }
  places <- place_column(drop_columns(closed, c("from", "to")), "closed", names(frame$places))
  merge_closures(tibble(
    place = places_of_rows(places, "closed", frame),
    first = pmax(period_of(closed$from, frame), 1),
    last = pmin(period_of(closed$to, frame), last_period + longest_wait)
  ))
}

# A full table of costs has each place beside itself, which is no route.
settle_routes <- function(cost, frame) {
  if (!is.data.frame(cost)) {
    return(as_table(list(from = integer(), to = integer(), cost = numeric())))
  }
  routes <- tibble(
    from = places_of_rows(cost$from, "transfer_cost", frame),
    to = places_of_rows(cost$to, "transfer_cost", frame), cost = cost$cost
  )
  first <- vctrs::vec_duplicate_id(pick(routes, c("from", "to")))
  clash <- which(routes$cost != routes$cost[first])[1L]
  if (!is.na(clash)) {
    stop_row("transfer_cost", clash, paste("gives another cost to the route in row", first[clash]))
  }
  kept <- which(first == seq_along(first) & routes$from != routes$to & routes$cost < Inf)
  vec_slice(routes, kept[order(routes$from[kept], routes$to[kept])])
}

# Units that are described as they will stand later cannot be sent before then.
check_state_date <- function(logistics, frame) {
  if (isTRUE(period_of(logistics[["date"]] %||% frame$first, frame) > 1)) {
    stop_allocast(
      "argument",
      paste0("`logistics` stand as on ", logistics$date, ", but the period is ", frame$first, "."),
      paste0("Give \"", logistics$date, "\" as the `date` to plan, or to replay `from`.")
    )
  }
}

warn_of_later_stock <- function(stock, frame) {
  dates <- as_days(stock[["date"]])
  decide(
    "time", "data", c("All of `stock` is there from the start, though it is dated ", "."),
    format(as_date(unique(dates[which(period_of(dates, frame) > 1)]))), "warning",
    "What comes later is `arriving`."
  )
}

refuse_one_place <- function(value, name, frame) {
  named <- if (is.numeric(value)) names(value)
  refuse_if(
    !all(is.na(find_places(named, frame))), "`", name, "` is named \"", named,
    "\", but it is one number for all places."
  )
}

settle_logistics <- function(logistics, frame, n_periods, integer = FALSE) {
  check_state_date(logistics, frame)
  if (is.data.frame(logistics$stock)) warn_of_later_stock(logistics$stock, frame)
  for (name in c("supply", "arriving", "in_use", "transfer_cost", "closed")) {
    warn_of_unused_columns(logistics[[name]], name, names(frame$places))
  }
  for (name in c("stay", "transfer_cost")) refuse_one_place(logistics[[name]], name, frame)
  cost <- logistics$transfer_cost
  closed <- settle_closures(logistics$closed, frame)
  list(
    supply = settle_supply(logistics$supply, frame, n_periods),
    stock = by_place(logistics$stock, "stock", frame, default = 0, most = most_units),
    arriving = wait_for_roads(
      settle_calendar(logistics$arriving, "arriving", frame), closed, frame
    ),
    in_use = settle_calendar(logistics$in_use, "in_use", frame),
    lead_time = lead_times(logistics, frame), closed = closed,
    stay = unname(logistics$stay),
    holding_cost = by_place(logistics$holding_cost, "holding_cost", frame, most = dearest_cost),
    transfer_cost = if (is.data.frame(cost)) Inf else unname(cost),
    routes = settle_routes(cost, frame), whole_units = integer
  )
}

# The `logistics` that start from the core's `state`.
logistics_of_state <- function(state, logistics, system, frame) {
  dated <- function(due) {
    with_columns(
      vec_slice(frame$places, due$place),
      list(date = date_of_period(due$period, frame), units = due$units)
    )
  }
  later <- which(system$supply > 0 & seq_along(system$supply) > state$period)
  logistics$supply <- as_table(list(
    date = date_of_period(c(state$period, later), frame),
    units = c(state$store, system$supply[later])
  ))
  logistics$stock <- rlang::set_names(state$stock, frame$ids)
  logistics$arriving <- dated(state$arriving)
  logistics$in_use <- dated(state$in_use)
  logistics$date <- date_of_period(state$period, frame)
  logistics
}

shipment_rows <- function(orders, system, frame) {
  # One column of keys keeps its type, so that results join to the user's tables.
  ids <- if (length(frame$places) == 1L) frame$places[[1L]] else frame$ids
  as_table(list(
    from = ids[orders$from], to = ids[orders$to], units = orders$units,
    date = date_of_period(orders$period, frame),
    arrives = date_of_period(orders$period + system$lead_time[orders$to], frame)
  ))
}

# The places' keys, and their names if they have any.
named_places <- function(frame) {
  if (identical(frame$names, frame$ids)) {
    return(frame$places)
  }
  column <- if (length(frame$places) == 1L) paste0(names(frame$places), "_name") else "name"
  with_columns(frame$places, rlang::set_names(list(frame$names), column))
}
