# How long units take to reach each place, and when its road is shut.

check_whole_periods <- function(periods) {
  if (any(periods %% 1 != 0)) {
    stop_argument(
      "lead_time", "whole numbers of periods", periods[periods %% 1 != 0][1L],
      "Round up: what arrives during a period cannot serve all of it."
    )
  }
  as.integer(periods)
}

lead_times <- function(logistics, frame) {
  check_whole_periods(by_place(logistics$lead_time, "lead_time", frame, most = longest_wait))
}

longest_wait <- 366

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
  periods <- sort(unique(numbers_given(logistics$lead_time, "lead_time")))
  paste0(
    "Shipments ",
    if (is.character(logistics$lead_time)) {
      paste0("take the periods in the column `", logistics$lead_time, "`")
    } else if (max(periods) == 0) {
      "arrive at once"
    } else if (length(periods) == 1L) {
      paste("take", count_of(periods, "period"))
    } else {
      paste("take", periods[1L], "to", count_of(max(periods), "period"))
    },
    ".", if (NROW(logistics$closed) > 0L) " Some places are closed at times."
  )
}

# When a plan's shipments arrive, in words.
arrival_words <- function(about) {
  periods <- unique(range(lead_times(about$logistics, about$frame)))
  dates <- format(date_of_period(1L + periods, about$frame))
  if (length(dates) == 1L) dates else paste(dates[1L], "to", dates[2L], "(by place)")
}
