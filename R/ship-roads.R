# How long units take to reach each place, and when its road is shut.

check_lead_time <- function(lead_time) {
  if (!is.data.frame(lead_time) && length(lead_time) <= 1L && is.null(names(lead_time))) {
    return(check_count(lead_time, "lead_time", 0, longest_wait))
  }
  lead_time <- check_by_place(lead_time, "lead_time", longest_wait)
  periods <- lead_times_of(lead_time)
  if (any(periods %% 1 != 0)) {
    stop_argument(
      "lead_time", "whole numbers of periods", periods[periods %% 1 != 0][1L],
      "Round up: what arrives during a period cannot serve all of it."
    )
  }
  lead_time
}

lead_times_of <- function(lead_time) {
  if (is.data.frame(lead_time)) lead_time$lead_time else lead_time
}

check_closed <- function(closed) {
  if (is.null(closed)) {
    return(NULL)
  }
  closed <- as_sheet(closed, "closed", c("from", "to"))
  from <- check_row_dates(closed$from, "closed", "from")
  to <- check_row_dates(closed$to, "closed", "to")
  row <- which(to < from)[1L]
  if (!is.na(row)) {
    stop_row("closed", row, paste0("ends on ", to[row], ", before it starts on ", from[row]))
  }
  with_columns(closed, list(from = from, to = to))
}

# In a plan's own shipments, `date` is when they were sent.
check_arriving <- function(arriving) {
  if (!is.null(arriving)) arriving <- as_sheet(arriving, "arriving")
  if ("arrives" %in% names(arriving)) {
    dates <- check_row_dates(arriving$arrives, "arriving", "arrives")
    arriving <- with_columns(drop_columns(arriving, "arrives"), list(date = dates))
  }
  check_dated_units(arriving, "arriving")
}

# The `place`, `first` period and `last` period of each closure, in order. Those of a place that
# meet or overlap are one. A period is closed if any day of it is.
settle_closures <- function(closed, frame) {
  if (NROW(closed) == 0L) {
    return(list(place = integer(), first = integer(), last = integer()))
  }
  places <- place_column(drop_columns(closed, c("from", "to")), "closed", frame)
  spans <- tibble(
    place = places_of_rows(places, "closed", frame),
    first = pmax(period_of(closed$from, frame), 1),
    last = pmin(period_of(closed$to, frame), last_period + longest_wait)
  )
  spans <- vec_slice(spans, spans$first <= spans$last)
  spans <- vec_slice(spans, order(spans$place, spans$first))
  last <- stats::ave(spans$last, spans$place, FUN = cummax)
  starts <- !duplicated(spans$place) | spans$first > c(0, last)[seq_along(last)] + 1
  ends <- c(starts, TRUE)[-1L]
  list(
    place = spans$place[starts], first = as.integer(spans$first[starts]),
    last = as.integer(last[ends])
  )
}

# For each `place` and `period`, the first period from then on in which it is open.
first_open <- function(place, period, closures) {
  if (length(closures$place) == 0L) {
    return(rep_len(period, length(place)))
  }
  span <- max(closures$last, period) + 1
  at <- findInterval(place * span + period, closures$place * span + closures$first)
  is_own <- c(0L, closures$place)[at + 1L] == place
  pmax(period, is_own * (c(0L, closures$last)[at + 1L] + 1L))
}

# Whether what is sent in `period` would find each place open.
can_reach <- function(system, period) {
  arrival <- period + system$lead_time
  first_open(seq_along(arrival), arrival, system$closed) == arrival
}

# Units that were on their way when a road was shut wait for it to open.
wait_for_roads <- function(arriving, closures, frame) {
  period <- first_open(arriving$place, arriving$period, closures)
  decide(
    "time", "data",
    c("Units in `arriving` are due while the road is closed, so they wait until it opens, at ", "."),
    unique(frame$names[arriving$place[period > arriving$period & arriving$units > 0]]), "warning",
    "Check their dates, and those in `closed`."
  )
  replace(arriving, "period", list(as.integer(period)))
}

describe_roads <- function(logistics) {
  periods <- unique(range(lead_times_of(logistics$lead_time), if (NROW(logistics$lead_time) == 0) 0))
  paste0(
    "Shipments ",
    if (max(periods) == 0) {
      "arrive at once"
    } else if (length(periods) == 1L) {
      paste("take", count_of(periods, "period"))
    } else {
      paste("take", periods[1L], "to", count_of(periods[2L], "period"))
    },
    ".", if (NROW(logistics$closed) > 0L) " Some places are closed at times."
  )
}

# When a plan's shipments arrive, in words.
arrival_words <- function(about) {
  periods <- unique(range(lead_times_of(about$logistics$lead_time)))
  dates <- format(date_of_period(1L + periods, about$frame))
  if (length(dates) == 1L) dates else paste(dates[1L], "to", dates[2L], "(by place)")
}

# What closed roads mean for a plan's `places`.
describe_closures <- function(about, places) {
  if (NROW(about$logistics$closed) == 0L) {
    return(NULL)
  }
  frame <- about$frame
  roads <- list(
    lead_time = by_place(about$logistics$lead_time, "lead_time", frame),
    closed = settle_closures(about$logistics$closed, frame)
  )
  is_shut <- !can_reach(roads, 1L)
  is_last <- !is_shut & !can_reach(roads, 2L) & places$units > 0
  c(
    if (any(is_last)) {
      paste0(
        "This is the last delivery before the road closes, so it must last until it opens, for ",
        list_some(frame$names[is_last]), "."
      )
    },
    if (any(is_shut)) paste0("Nothing sent now could reach ", list_some(frame$names[is_shut]), ".")
  )
}
