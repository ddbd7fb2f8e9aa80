# How long a period is.
#
# Tables say it with a `resolution`: "day", "wk", "month", "quarter", a multiple such as "2 wk", or
# "period" for values that are already over the target's own period. Arithmetic takes `steps`: a
# `step` of so many of a `unit`, "day" or "month", given once or for each date. A calendar is such
# steps too. Days and weeks are dated by their last day, and months by any day in them.

as_date <- function(days) `class<-`(as.double(days), "Date")

# 0 for Sunday, to 6 for Saturday.
weekday <- function(date) (unclass(date) + 4) %% 7

# The days that texts such as 2025-01-04 start with, as numbers; NA for any other text.
as_days <- function(text) as.double(as.Date(as.character(text), format = "%Y-%m-%d"))

named_steps <- list(
  resolution = c("day", "wk", "month", "quarter", "year"),
  word = c("day", "week", "month", "quarter", "year"),
  unit = c("day", "day", "month", "month", "month"), step = c(1, 7, 1, 3, 12)
)

# The resolution that each of the user's words means, or NA. Without words, `n` of NA.
clean_resolution <- function(x, n = 0L) {
  if (is.null(x)) {
    return(rep(NA_character_, n))
  }
  map_distinct(as.character(x), function(words) {
    if (all(words %in% c(named_steps$resolution, "period", NA))) {
      return(words)
    }
    words <- sub("^(bi[ -]?w|fortn).*", "2 w", tolower(trim(words)))
    words <- sub("^(epi|iso|mmwr)[ _-]?", "", sub("^annual.*", "y", words))
    times <- as.double(sub("^([1-9][0-9]{0,2})?.*", "0\\1", words))
    letter <- substr(sub("^[0-9]+[ _-]*", "", words), 1L, 1L)
    named <- match(letter, substr(named_steps$word, 1L, 1L))
    steps <- list(unit = named_steps$unit[named], step = named_steps$step[named] * pmax(times, 1))
    replace(resolution_of(steps), letter %in% "p", "period")
  })
}

resolution_of <- function(steps) {
  unit <- steps$unit %||% "day"
  step <- steps$step
  named <- match(paste(step, unit), paste(named_steps$step, named_steps$unit))
  multiple <- ifelse(unit == "day" & step %% 7 == 0, paste(step / 7, "wk"), paste(step, unit))
  replace(fill_missing(named_steps$resolution[named], as.character(multiple)), is.na(step), NA)
}

# Both fields are NA where the resolution gives no length.
steps_of <- function(resolution) {
  parts <- resolution_parts(resolution)
  list(unit = named_steps$unit[parts$named], step = named_steps$step[parts$named] * parts$times)
}

# Each resolution as so many `times` a row of `named_steps`.
resolution_parts <- function(resolution) {
  named <- match(resolution, named_steps$resolution)
  times <- rep(1, length(named))
  for (multiple in setdiff(resolution[is.na(named)], c(NA, "period"))) {
    words <- strsplit(multiple, " ", fixed = TRUE)[[1L]]
    at <- which(resolution == multiple)
    named[at] <- match(words[2L], named_steps$resolution)
    times[at] <- as.double(words[1L])
  }
  list(named = named, times = times)
}

# Results from before there were months have no `unit`.
in_months <- function(steps) (steps$unit %||% "day") %in% "month"

# Whether each resolution is a length other than a day or a week.
is_long <- function(resolution) !resolution %in% c(NA, "day", "wk", "period")

# The mean length in days, for whatever goes by real time.
mean_days <- function(steps) steps$step * ifelse(in_months(steps), 365.25 / 12, 1)

# "week" or "month"; "2-week period" for a multiple.
period_word <- function(steps) {
  parts <- resolution_parts(resolution_of(steps))
  word <- named_steps$word[parts$named]
  multiple <- paste0(parts$times, "-", word, " period")
  replace(ifelse(parts$times > 1, multiple, word), is.na(word), "period")
}

count_periods <- function(n, steps) count_of(n, period_word(steps))

# Months are numbered from January 1970, which is 0. The estimate is at most one month out.
month_of <- function(dates) {
  days <- floor(as.double(dates))
  month <- floor(days / (365.2425 / 12))
  month - (days < month_start(month)) + (days >= month_start(month + 1))
}

# As a number of days. Years are counted from March, which puts the leap day last.
month_start <- function(month) {
  year <- 1970 + (month - 2) %/% 12
  leap_days <- year %/% 4 - year %/% 100 + year %/% 400
  365 * year + leap_days + (153 * ((month - 2) %% 12) + 2) %/% 5 - 719468
}

# From 1, or 31 for any month's last day, so that it moves to the last day of another.
day_of_month <- function(dates) {
  month <- month_of(dates)
  days <- as.double(dates)
  ifelse(days + 1 == month_start(month + 1), 31, days - month_start(month) + 1)
}

day_in_month <- function(month, day) pmin(month_start(month) + day, month_start(month + 1)) - 1

# `dates`, `n` periods later.
shift_dates <- function(dates, n, steps) {
  by <- n * steps$step
  shifted <- as.double(dates) + by
  monthly <- rep_len(in_months(steps), length(shifted))
  if (any(monthly)) {
    moved <- day_in_month(month_of(dates) + by, steps[["day"]] %||% day_of_month(dates))
    shifted[monthly] <- moved[monthly]
  }
  as_date(shifted)
}

# The first and the last day of the periods that are dated `dates`.
period_start <- function(dates, steps) {
  first <- as.double(dates) - steps$step + 1
  monthly <- rep_len(in_months(steps), length(first))
  if (any(monthly)) {
    first[monthly] <- month_start(month_of(dates) %/% steps$step * steps$step)[monthly]
  }
  as_date(first)
}

period_end <- function(dates, steps) {
  last <- as.double(dates)
  monthly <- rep_len(in_months(steps), length(last))
  if (any(monthly)) {
    last[monthly] <- month_start((month_of(dates) %/% steps$step + 1) * steps$step)[monthly] - 1
  }
  as_date(last)
}

days_in_period <- function(dates, steps) {
  as.double(period_end(dates, steps)) - as.double(period_start(dates, steps)) + 1
}

# "month", "quarter" or "year" if the dates are all a month's first day, or all its last; else NA.
# One date shows nothing.
months_shown <- function(dates) {
  days <- unique(as.double(dates))
  days <- days[is.finite(days)]
  if (length(days) < 2L || !day_of_month(days[1L]) %in% c(1, 31)) {
    return(NA_character_)
  }
  day <- day_of_month(days)
  if (!all(day == 1) && !all(day == 31)) {
    return(NA_character_)
  }
  month <- month_of(days) + (day == 31)
  if (all(month %% 12 == 0) && length(days) > 2L) {
    "year"
  } else if (all(month %% 3 == 0)) {
    "quarter"
  } else {
    "month"
  }
}

# In most years 1 February and 1 March are, and so may date two weeks as well as two months.
are_weeks_apart <- function(dates) length(unique(stats::na.omit(as.double(dates) %% 7))) == 1L

# The past counts that the core is given. Four years show a season; one will do for days.
periods_kept <- function(calendar) as.integer(min(ceiling(4 * 365 / mean_days(calendar)), 366))
