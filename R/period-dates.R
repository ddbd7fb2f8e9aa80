# Single days, as people write them.

# A period's code gives that period's date.
parse_dates <- function(x, name, order = NULL, time_zone = NULL) {
  if (is_period_object(x)) {
    return(periods_of_object(x)$date)
  }
  if (inherits(x, "Date")) {
    return(if (is.double(x) && length(class(x)) == 1L) x else as_date(x))
  }
  if (inherits(x, "POSIXct")) {
    return(day_of_times(x, name, time_zone))
  }
  has_option <- !missing(order)
  as_date(map_distinct(x, function(values) {
    text <- trim(as_text(values))
    days <- text_to_days(text, order %||% find_date_order(text, has_option = has_option))
    in_utc <- grepl("^[0-9-]{10}[T ][0-9:.]{8,} ?(Z|UTC|[+]00:?00)$", text)
    if (any(in_utc)) {
      times <- as.POSIXct(chartr("T", " ", text[in_utc]), "UTC", format = "%Y-%m-%d %H:%M:%OS")
      days[in_utc] <- day_of_times(times, name, time_zone)
    }
    if (anyNA(days)) days[is.na(days)] <- parse_periods(text[is.na(days)], name)$date
    bad <- is.na(days) & !is_missing_text(text)
    if (any(bad)) {
      stop_allocast(
        "value", paste0("`", name, "` has a value that is not a date: \"", text[bad][1L], "\"."),
        c(
          "Write dates as 2025-01-31, and periods as 2025-01, 2025Q1 or 2025W05.",
          "If it is a year and a week, give `weeks` to `open_hub()`."
        )
      )
    }
    days
  }))
}

# Files keep times in UTC, where midnight east of Greenwich falls on the day before. Such times are
# whole quarters of an hour from 10:00 on, and differ only by summer time. Those up to noon may as
# well be midnight in the far west, or mean the day itself.
day_of_times <- function(x, name, time_zone = NULL) {
  zone <- attr(x, "tzone")[1L] %||% ""
  if (zone == "" && all(format(x[1L], "%z") %in% "+0000")) zone <- "UTC"
  if (!zone %in% c("UTC", "GMT", "Etc/UTC")) {
    return(as.Date(x, tz = zone))
  }
  days <- as.Date(x, tz = time_zone %||% "UTC")
  hours <- setdiff(as.double(x) %% 86400 / 3600, NA)
  if (!is.null(time_zone) || !may_be_midnight(hours)) {
    return(days)
  }
  is_east <- max(hours) > 12
  decide(
    "time", "data", c("The times in ", paste0(
      " may be midnight in a zone ahead of UTC, and are taken as ",
      if (is_east) "the next day." else "the day in UTC."
    )),
    paste0("`", name, "`"), "warning",
    "Give `time_zone` to `open_hub()`, such as \"Europe/Berlin\" or \"UTC\", or save them as dates."
  )
  if (is_east) as_date(ceiling(as.double(x) / 86400)) else days
}

may_be_midnight <- function(hours) {
  any(hours >= 10) && all(hours %% 0.25 == 0) && diff(range((hours - 1) %% 24)) <= 1
}

# The three fields of a date, less any weekday, ordinal ending or time of day.
date_fields <- function(text) {
  text <- sub("[t ]+[0-9]{1,2}:[0-9]{2}.*$", "", tolower(trim(text)))
  text <- sub("^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\\W+", "", text)
  text <- gsub("(?<=[0-9])(st|nd|rd|th)\\b", "", text, perl = TRUE)
  text <- sub("^([0-9]{4})([0-9]{2})([0-9]{2})$", "\\1-\\2-\\3", text)
  text <- sub("^([0-9]{1,2})([a-z]{3})([0-9]{2,4})$", "\\1-\\2-\\3", text)
  fields <- strsplit(text, "[-/., ]+")
  fields[lengths(fields) != 3L] <- list(rep(NA_character_, 3L))
  matrix(as.character(unlist(fields)), ncol = 3L, byrow = TRUE)
}

# Month names are matched in English here, since strptime() would follow the locale.
text_to_days <- function(text, order) {
  if (all(grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}$", text))) {
    return(as_days(text))
  }
  fields <- date_fields(text)
  named <- array(match(substr(fields, 1L, 3L), tolower(month.abb)), dim(fields))
  number <- array(suppressWarnings(as.integer(fields)), dim(fields))
  number[!is.na(named)] <- named[!is.na(named)]
  year_first <- (nchar(fields[, 1L]) %in% 4L | order == "ymd") & is.na(named[, 1L])
  month_first <- !is.na(named[, 1L]) | (is.na(named[, 2L]) & !year_first & order == "mdy")
  year <- ifelse(year_first, number[, 1L], number[, 3L])
  month <- ifelse(month_first, number[, 1L], number[, 2L])
  day <- ifelse(year_first, number[, 3L], ifelse(month_first, number[, 2L], number[, 1L]))
  year <- year + ifelse(year < 100L, ifelse(year < 69L, 2000L, 1900L), 0L)
  days <- as_days(paste(year, month, day, sep = "-"))
  # Spreadsheets count days from 1899-12-30; these five-digit counts run from 1982 to 2091.
  serial <- grepl("^[3-6][0-9]{4}(\\.0*)?$", text)
  days[serial] <- as.numeric(text[serial]) - 25569
  days
}

# Which field comes first in dates like 03/04/2022 or 22-01-08. `known_date` is in the file's name.
# Only a caller that `has_option` `date_order` is advised to use it.
find_date_order <- function(text, known_date = NULL, has_option = TRUE) {
  text <- unique(text[grepl("^\\W*[0-9]{1,2}[-/. ]+[0-9]{1,2}[-/. ]+[0-9]{2,4}", text)])
  if (length(text) == 0L) {
    return("dmy")
  }
  short_years <- all(grepl("^\\W*[0-9]{2}[-/. ]+[0-9]{1,2}[-/. ]+[0-9]{2}($|[^0-9])", text))
  orders <- rlang::set_names(c("dmy", "mdy", if (short_years) "ymd"))
  readings <- lapply(orders, text_to_days, text = text)
  readings <- readings[!duplicated(readings)]
  fitting <- Filter(Negate(anyNA), readings)
  if (length(fitting) > 1L && !is.null(known_date)) {
    fitting <- Filter(function(days) known_date %in% days, fitting)
  }
  fitting <- without_unlikely_years(fitting, text, has_option)
  if (length(fitting) == 1L || length(readings) == 1L) {
    return(c(names(fitting), "dmy")[1L])
  }
  stop_allocast(
    "value", paste0(
      "The date \"", text[!vctrs::vec_equal(readings[[1L]], readings[[2L]], na_equal = TRUE)][1L],
      "\" is ambiguous: which of the day, the month and the year is first?"
    ),
    paste0(
      if (has_option) "Set `date_order` to \"dmy\", \"mdy\" or \"ymd\", or write" else "Write",
      " dates as 2025-01-31."
    )
  )
}

# Taking days for years spreads a season over decades. Failing that, slashes and full stops
# usually end in the year.
without_unlikely_years <- function(readings, text, has_option) {
  if (length(readings) < 2L || is.null(readings$ymd)) {
    return(readings)
  }
  span <- vapply(readings, function(days) diff(range(days)), 1)
  others <- names(readings) != "ymd"
  if (span[["ymd"]] > 10 * min(span[others])) {
    return(readings[others])
  }
  if (10 * span[["ymd"]] < min(span[others])) {
    return(readings["ymd"])
  }
  if (any(grepl("^\\W*[0-9]+-", text))) {
    return(readings)
  }
  decide(
    "time", "names", c("Dates such as ", " are taken to end in their year."), text[1L],
    voice = "message", hint = if (has_option) "`date_order` settles it."
  )
  readings[others]
}

# An argument's date, or NULL. A period's code gives its "first" or "last" day, as `side` asks.
check_day <- function(value, name, side = "first") {
  if (is.null(value)) {
    return(NULL)
  }
  if (length(value) != 1L || !is.atomic(value) || is.na(value)) {
    stop_argument(name, "one date", value)
  }
  period <- parse_periods(value, name)
  if (is.na(period$resolution)) {
    return(parse_dates(value, name))
  }
  (if (side == "first") period_start else period_end)(period$date, steps_of(period$resolution))
}
