# A calendar numbers periods of one length that lie end to end.
#
# unit, step  the length of a period: see period-steps.R
# first       the date of period 1
# day         for months, the day that dates each: 1, or 31 for the last; otherwise NULL
new_calendar <- function(first, resolution = "wk") {
  steps <- steps_of(resolution)
  c(steps, list(first = as_date(first), day = if (in_months(steps)) day_of_month(first)))
}

# The calendar that `dates` lie on, from the earliest of them. Dates a fortnight apart are still
# weeks if their `resolution` says so.
calendar_of <- function(dates, resolution = NA) {
  dates <- as_date(sort(unique(as.double(dates))))
  resolution <- c(setdiff(resolution, c(NA, "period")), NA)[1L]
  if (is.na(resolution)) resolution <- months_shown(dates)
  if (is.na(resolution)) {
    step <- if (length(dates) > 1L) min(diff(as.double(dates))) else 7
    resolution <- resolution_of(list(step = step))
  }
  calendar <- new_calendar(dates[1L], resolution)
  odd <- which(!dates_a_period(dates, calendar))[1L]
  if (!is.na(odd)) {
    stop_allocast(
      "value", paste0(
        "Periods must be equally long, but the dates ", dates[odd - 1L], " and ", dates[odd],
        " are not a multiple of ", count_of(calendar$step, calendar$unit), " apart."
      ),
      "Date months by their first day, or all by their last."
    )
  }
  calendar
}

# The same periods, numbered from the one that holds `date`.
starting_on <- function(calendar, date) {
  replace(calendar, "first", list(period_date(date, calendar)))
}

# The number of the period that holds each day. Those before the first are 0 and below.
period_of <- function(dates, calendar) {
  step <- calendar$step
  period <- ceiling((as.double(dates) - as.double(calendar$first)) / step) + 1
  monthly <- rep_len(in_months(calendar), length(period))
  if (any(monthly)) {
    period[monthly] <- (month_of(dates) %/% step - month_of(calendar$first) %/% step + 1)[monthly]
  }
  period
}

date_of_period <- function(period, calendar) shift_dates(calendar$first, period - 1L, calendar)

# The date of the period that holds each day.
period_date <- function(dates, calendar) date_of_period(period_of(dates, calendar), calendar)

# Whether each date stands for a period. Any day does for its month.
dates_a_period <- function(dates, calendar) {
  in_months(calendar) | period_date(dates, calendar) == dates
}

# The date of the last period that a date stands for, up to and including `date`.
period_up_to <- function(date, calendar) {
  date_of_period(period_of(date, calendar) - !dates_a_period(date, calendar), calendar)
}

# The dates of the periods from the one that holds `from` to the one that holds `to`.
periods_between <- function(from, to, calendar) {
  first <- period_of(from, calendar)
  date_of_period(first - 1 + seq_len(max(period_of(to, calendar) - first + 1, 0)), calendar)
}

describe_periods <- function(calendar) {
  apart <- count_of(calendar$step, calendar$unit %||% "day")
  paste0("The periods are ", apart, " apart, from ", calendar$first, " on.")
}

# Every period between the first date and the last is laid out, so a slip in a year would cost
# memory, or make a plan for a time that nobody meant.
check_no_stray_dates <- function(dates, warn = TRUE) {
  days <- sort(unique(as.double(dates)))
  gaps <- diff(days)
  widest <- which.max(gaps)
  if (length(gaps) == 0L || gaps[widest] < 730) {
    return(invisible())
  }
  is_late <- widest >= length(days) / 2
  stray <- format(as_date(days[widest + is_late]))
  far <- paste0(" lies ", count_of(round(gaps[widest] / 365.25), "year"), " from the other dates.")
  hint <- "Correct it, or remove its rows."
  if (gaps[widest] > 25 * 365.25) stop_allocast("value", paste0("The date ", stray, far), hint)
  if (warn && widest %in% c(1L, length(gaps))) {
    decide("time", "data", c("The date ", far), stray, "warning", hint)
  }
}
