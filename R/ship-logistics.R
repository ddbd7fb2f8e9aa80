#' Describe how units reach the places
#'
#' @description
#' States the supply, where the units are now, and the rules by which they move, for
#' [plan_shipments()] and [replay_season()]. A period is one target date of the forecasts, usually a
#' week. In each, in this order:
#'
#' 1. The period's `supply` reaches the central store. Units whose `stay` has ended are free again
#'    where they were used.
#' 2. Units are shipped from the store, and free units are transferred from place to place.
#' 3. What was sent `lead_time` periods ago arrives.
#' 4. Each place serves its need from its stock. Need that is not served is lost. Units left over
#'    stay there.
#'
#' A period's cost is its unmet need, plus `holding_cost` for each unit left over at a place, plus
#' `transfer_cost` for each unit transferred. The store and the road cost nothing, and nothing
#' returns to the store.
#'
#' @details
#' Places go by code or by name. `stock`, `lead_time` and `holding_cost` are each one number, a
#' vector named by place, a table, or the name of a column in the forecasts, the observations or the
#' hub's table of places; see [allocast-places]. Every date must be that of a period, from the first
#' one on; a month may be written as `2025-01`. Rows of `supply`, `arriving` or `in_use` that share
#' a place and date are added up. In any of these tables, `units` may be called `quantity`.
#'
#' @param supply What reaches the store: a number, which is there at the start; a number for each
#'   period, or numbers named by date; a table of `product` and `units`, which are there at the
#'   start; or a table of `date` and `units`, and perhaps `product`. It may run past the last
#'   period. `Inf` is a store that never runs out.
#' @param stock Free units at each place at the start. Places that are not named have none. If it is
#'   not given, stock reports give it.
#' @param arriving,in_use Tables of place, `date` and `units`: what is on the road and arrives on
#'   that date, and what is in use and comes free on that date. An earlier plan's `shipments` will
#'   do for `arriving`: a column `arrives` wins over `date`.
#' @param lead_time The whole periods that a shipment or a transfer takes to reach a place, from 0
#'   to 366.
#' @param closed A table of place, `from` and `to`, with a row for each time that its road is shut.
#'   In those periods, both included, nothing arrives there or leaves, though the place still serves
#'   its need. Plans know this ahead, and send stock before it. Units in `arriving` that are due
#'   then wait until the road opens, with a warning.
#' @param stay The whole periods for which one patient holds a unit, from 1 to 366. With 1, it is
#'   free in the next period. `Inf` is a unit that is used up.
#' @param holding_cost The cost of a unit left over at a place for one period, where a unit of unmet
#'   need costs 1.
#' @param transfer_cost The cost of moving a unit between places, on the same scale: one number, or
#'   a table of `from`, `to` and `cost`, which allows only those pairs, in that direction. `Inf`
#'   forbids transfers.
#' @param date The period at whose start things stand like this, if no earlier one may be planned
#'   from them. [next_logistics()] sets it.
#' @return An `allocast_logistics`: a list of the arguments, checked.
#' @examples
#' # 600 ventilators, each held for two weeks. A transfer must save a tenth of a patient.
#' logistics(supply = 600, stay = 2, transfer_cost = 0.1)
#'
#' # Doses that are delivered over three weeks
#' logistics(data.frame(date = as.Date("2025-01-04") + c(0, 7, 14), units = 2000))
#'
#' # A far clinic, whose road is under water from January to March
#' logistics(
#'   supply = 5000, lead_time = c(near = 1, far = 2),
#'   closed = data.frame(place = "far", from = "2025-01-01", to = "2025-03-31")
#' )
#' @export
logistics <- function(supply, stock = 0, arriving = NULL, in_use = NULL, lead_time = 1, stay = Inf,
                      holding_cost = 0, transfer_cost = Inf, closed = NULL, date = NULL) {
  if (missing(supply)) {
    stop_allocast("argument", "`supply` is missing.", "Give what is in the store, even if 0.")
  }
  new_logistics(
    has_stock = !missing(stock) && !is.null(stock),
    supply = check_supply(supply),
    stock = check_by_place(stock %||% 0, "stock", most_units),
    arriving = check_arriving(arriving),
    in_use = check_dated_units(in_use, "in_use"),
    lead_time = check_lead_time(lead_time),
    stay = check_stay(stay),
    holding_cost = check_by_place(holding_cost, "holding_cost", dearest_cost),
    transfer_cost = check_transfer_cost(transfer_cost),
    closed = check_closed(closed),
    date = check_day(date, "date")
  )
}

# Without `has_stock`, stock reports may stand in for the default.
new_logistics <- function(..., has_stock = TRUE) {
  structure(list(...), class = "allocast_logistics", no_stock = if (!has_stock) TRUE)
}

has_own_stock <- function(x) is.null(attr(x, "no_stock")) || !identical(x$stock, 0)

# The oracle holds costs as integers, so their range is bounded.
dearest_cost <- 1000

# Checks again, since the list may have been edited.
check_logistics <- function(x) {
  if (!inherits(x, "allocast_logistics")) {
    stop_argument("logistics", "the result of `logistics()`", x)
  }
  check_option_names(names(x), names(formals(logistics)))
  do.call(logistics, unclass(x)[names(x) != "stock" | has_own_stock(x)])
}

check_dated_units <- function(table, name, most = most_units) {
  if (is.null(table)) {
    return(NULL)
  }
  table <- check_table(with_sheet_dates(as_sheet(table, name, "units")), name, "date")
  with_columns(table, list(
    date = check_row_dates(table$date, name),
    units = check_amounts(table$units, name, "units", most)
  ))
}

check_supply <- function(supply) {
  if (is.data.frame(supply)) {
    return(check_supply_table(with_sheet_dates(as_sheet(supply, "supply", "units"))))
  }
  supply <- whole_if_near(from_integer64(supply))
  if (!is.numeric(supply) || length(supply) == 0L) {
    stop_argument("supply", "numbers, or a table of `date` and `units`", supply)
  }
  bad <- which(is.na(supply) | supply < 0 | (supply > most_units & supply < Inf))[1L]
  if (!is.na(bad)) {
    stop_argument(
      "supply", "from 0 to 1e15, or Inf", supply[bad],
      if (length(supply) > 1L) paste0("Check period ", bad, ".")
    )
  }
  with_supply_names(as.double(supply), names(supply))
}

# Names that are dates say when units come. Others may be products.
with_supply_names <- function(units, names) {
  is_date <- function(order) !is.na(text_to_days(names, order))
  # Plain numbers, such as 202405, may be products' codes.
  is_code <- function(x) !is.na(parse_periods(replace(x, grepl("^[0-9]*$", x), NA))$date)
  is_dated <- !is.null(names) &&
    all(is_date("ymd") | is_date("dmy") | is_date("mdy") | is_code(names))
  if (is_dated) {
    check_dated_units(tibble(date = names, units), "supply", Inf)
  } else {
    stats::setNames(units, names)
  }
}

# Without dates, it is what each product's store holds at the start.
check_supply_table <- function(supply) {
  if (has_products(supply) && !"date" %in% names(supply)) {
    when <- names(supply)[has_word(names(supply), "date|month|period|week|arrives|due")]
    refuse_if(
      length(setdiff(when, grep("expir", when, value = TRUE))) > 0L,
      "`supply` has no column `date`. If `", when[1L], "` says when units come, call it that."
    )
    return(with_columns(supply, list(units = check_amounts(supply$units, "supply", "units", Inf))))
  }
  check_dated_units(supply, "supply", Inf)
}

check_stay <- function(stay) {
  stay <- whole_if_near(stay)
  if (!is.numeric(stay) || length(stay) != 1L || !stay %in% c(seq_len(longest_wait), Inf)) {
    stop_argument("stay", paste0("a whole number of periods from 1 to ", longest_wait, ", or Inf"),
      value = stay
    )
  }
  stats::setNames(as.double(stay), names(stay))
}

check_lead_time <- function(lead_time) {
  if (is.numeric(lead_time) && length(lead_time) == 1L && is.null(names(lead_time))) {
    return(check_count(lead_time, "lead_time", 0, longest_wait))
  }
  if (NROW(lead_time) == 0L) stop_argument("lead_time", "given for each place", lead_time)
  lead_time <- check_by_place(lead_time, "lead_time", longest_wait)
  check_whole_periods(numbers_given(lead_time, "lead_time"))
  lead_time
}

check_closed <- function(closed) {
  if (is.null(closed)) {
    return(NULL)
  }
  closed <- with_one_date_order(as_sheet(closed, "closed", c("from", "to")))
  from <- check_row_dates(closed$from, "closed", "from", "first")
  to <- check_row_dates(closed$to, "closed", "to", "last")
  row <- which(to < from)[1L]
  if (!is.na(row)) {
    stop_row("closed", row, paste0("ends on ", to[row], ", before it starts on ", from[row]))
  }
  with_columns(closed, list(from = from, to = to))
}

# A closure from 01/02/2025 to 31/03/2025 shows by its end which part is the day. Faults are left
# for the check of each column, which names their rows.
with_one_date_order <- function(closed) {
  text <- c(as_text(closed$from), as_text(closed$to))
  is_plain <- all(grepl("^[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{2,4}$", trim(text)))
  dates <- if (is_plain) tryCatch(parse_dates(text, "closed"), allocast_error = function(e) NULL)
  if (is.null(dates)) {
    return(closed)
  }
  rows <- seq_len(vec_size(closed))
  with_columns(closed, list(from = dates[rows], to = dates[length(rows) + rows]))
}

# In a plan's own shipments, `date` is when they were sent.
check_arriving <- function(arriving) {
  if (!is.null(arriving)) arriving <- as_sheet(arriving, "arriving")
  if ("arrives" %in% names(arriving)) {
    dates <- check_row_dates(arriving$arrives, "arriving", "arrives")
    # A list's `stock` is what its places held when it was made.
    is_list <- all(c("to", "date") %in% names(arriving))
    arriving <- drop_columns(arriving, c("arrives", if (is_list) "stock"))
    arriving <- with_columns(arriving, list(date = dates))
  }
  check_dated_units(arriving, "arriving")
}

check_transfer_cost <- function(cost) {
  if (!is.data.frame(cost)) {
    return(stats::setNames(check_numbers(cost, "transfer_cost", 0, Inf, one = TRUE), names(cost)))
  }
  cost <- as_sheet(cost, "transfer_cost", c("from", "to", "cost"))
  with_columns(cost, list(cost = check_amounts(cost$cost, "transfer_cost", "cost", Inf)))
}

#' @export
print.allocast_logistics <- function(x, ...) {
  writeLines(strwrap(describe_logistics(x), exdent = 2L))
  invisible(x)
}
