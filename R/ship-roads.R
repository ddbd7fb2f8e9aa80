# How long units take to reach each place, and when its road is shut.

lead_times_of <- function(lead_time) {
  if (is.data.frame(lead_time)) lead_time$lead_time else lead_time
}

# The `place`, `first` period and `last` period of each closure, in order. Those of a place that
# meet or overlap are one.
merge_closures <- function(spans) {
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
    c("Units in `arriving` are due while the road is closed, and wait until it opens, at ", "."),
    unique(frame$names[arriving$place[period > arriving$period & arriving$units > 0]]), "warning",
    "Check their dates, and those in `closed`."
  )
  replace(arriving, "period", list(as.integer(period)))
}

describe_roads <- function(logistics) {
  periods <- unique(range(lead_times_of(logistics$lead_time)))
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
