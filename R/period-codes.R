# Periods that are written as codes.

week_pattern <- "^(?:EW)?([0-9]{4})[-_ /]?(?:[Ee]?[Ww])?([0-9]{1,2})$"

# The last day of weeks such as 2025-W04: a Sunday if they are "iso", and a Saturday if "mmwr".
week_end <- function(text, weeks) {
  known <- !is_missing_text(text)
  fits <- grepl(week_pattern, text)
  year <- as.integer(sub(week_pattern, "\\1", text[fits]))
  week <- as.integer(sub(week_pattern, "\\2", text[fits]))
  last_day <- function(week, year) {
    aweek::get_date(week, year, day = 7L, start = c(iso = 1L, mmwr = 7L)[[weeks]])
  }
  days <- rep(NA_real_, length(text))
  if (any(fits)) {
    end <- last_day(pmin(pmax(week, 1L), 53L), year)
    days[fits] <- replace(end, !week %in% 1:53 | end >= last_day(1L, year + 1L), NA)
  }
  if (anyNA(days[known])) {
    odd <- text[known & is.na(days)][1L]
    stop_allocast(
      "value", paste0("There is no ", toupper(weeks), " week \"", odd, "\"."),
      "Check `weeks`: some years have 53 ISO weeks but 52 MMWR weeks, or the reverse."
    )
  }
  as_date(days)
}

# The `date` and `resolution` of each code, and NA for any other text. Months and quarters are dated
# by their first day, and weeks and spans by their last. `weeks` is "iso", "mmwr" or NULL, and
# `resolution` is what the codes are declared to be, if anything. `name` is for errors.
parse_periods <- function(x, name = "date", weeks = NULL, resolution = NULL) {
  if (is_period_object(x)) {
    return(periods_of_object(x))
  }
  written <- unique(x)
  text <- tolower(trim(as_text(written)))
  if (all(is.na(resolution)) && !is.null(weeks)) resolution <- "wk"
  text <- with_kind_of_numbers(text, name, resolution)
  date <- rep(NA_real_, length(text))
  kind <- rep(NA_character_, length(text))
  for (form in code_forms) {
    at <- which(is.na(kind) & grepl(form$pattern, text, perl = TRUE))
    if (length(at) == 0L) next
    part <- function(which) sub(form$pattern, which, text[at], perl = TRUE)
    found <- form$read(part("\\1"), part("\\2"), weeks)
    date[at] <- found$date
    kind[at] <- replace(rep_len(found$resolution, length(at)), is.na(found$date), NA)
  }
  at <- match(x, written)
  list(date = as_date(date[at]), resolution = kind[at])
}

# Those of tsibble and zoo.
period_classes <- c(
  yearweek = "wk", yearmonth = "month", yearquarter = "quarter", yearmon = "month",
  yearqtr = "quarter"
)

is_period_object <- function(x) inherits(x, names(period_classes))

# zoo counts in years, and tsibble holds each period's first day.
periods_of_object <- function(x) {
  resolution <- period_classes[[intersect(class(x), names(period_classes))[1L]]]
  days <- as.vector(unclass(x))
  if (inherits(x, c("yearmon", "yearqtr"))) days <- month_start(round(12 * (days - 1970)))
  list(
    date = as_date(days + 6 * (resolution == "wk")),
    resolution = ifelse(is.na(days), NA_character_, resolution)
  )
}

# A quick look, which spares most columns of dates the search for codes.
may_be_codes <- function(x) {
  is_period_object(x) || (
    !inherits(x, c("Date", "POSIXt")) &&
      !all(grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}$", stats::na.omit(unique(x))))
  )
}

# Whether one value is a code by its form alone, as 202405 is not.
shows_period <- function(x) {
  is_period_object(x) || (is.character(x) && !grepl("^\\s*[0-9]*\\s*$", x) && tryCatch(
    !is.na(parse_periods(x)$date),
    allocast_error_value = function(error) FALSE
  ))
}

# 202405 is a month or a week. A number above 12 shows weeks, and a 12 that is followed by the next
# year's 1 shows months. 2024-05 is a month unless weeks are declared.
with_kind_of_numbers <- function(text, name, resolution) {
  is_week <- identical(resolution, "wk")
  if (is_week) text <- sub("^([0-9]{4})[-_ /]([0-9]{1,2})$", "\\1w\\2", text)
  bare <- grepl("^(19|20)[0-9]{4}$", text)
  if (!any(bare)) {
    return(text)
  }
  numbers <- as.integer(text[bare])
  is_week <- is_week || (!identical(resolution, "month") && any(numbers %% 100L > 12L))
  if (!is_week && !identical(resolution, "month") && !any((numbers + 89L) %in% numbers)) {
    stop_allocast(
      "value", paste0("`", name, "` has \"", text[bare][1L], "\", which may be a month or a week."),
      c(
        "Write it as 2024-05 or 2024W05.",
        "Or add a column `temporal_resolution` of \"month\" or \"wk\", or give `weeks`."
      )
    )
  }
  replace(text, bare, sub("^(....)", if (is_week) "\\1w" else "\\1-", text[bare]))
}

read_months <- function(year, month, ...) {
  year <- as.double(year)
  year <- year + ifelse(year < 100, ifelse(year < 69, 2000, 1900), 0)
  month <- fill_missing(
    pmatch(month, tolower(month.name), duplicates.ok = TRUE), match(sub("^0", "", month), 1:12)
  )
  month[year < 1900 | year > 2199] <- NA
  list(date = month_start(12 * (year - 1970) + month - 1), resolution = "month")
}

read_quarters <- function(year, quarter, ...) {
  first <- read_months(year, as.character(3L * as.integer(quarter) - 2L))
  list(date = first$date, resolution = "quarter")
}

read_weeks <- function(year, week, weeks) {
  list(date = week_end(paste0(year, "W", week), weeks %||% "iso"), resolution = "wk")
}

read_span <- function(from, to, ...) {
  from <- as_days(from)
  to <- as_days(to)
  months <- month_of(to) - month_of(from) + 1
  monthly <- (day_of_month(from) == 1 & day_of_month(to) == 31 & month_of(from) %% months == 0)
  step <- ifelse(monthly, months, to - from + 1)
  list(
    date = replace(ifelse(monthly, from, to), which(to < from), NA),
    resolution = resolution_of(list(unit = ifelse(monthly, "month", "day"), step = step))
  )
}

year_last <- function(read) function(part, year, weeks) read(year, part, weeks)

# Each `pattern` has two groups, which go to `read`.
code_forms <- list(
  list(pattern = "^([0-9]{4})(?:[-_ /]|[-_ ]?m)([0-9]{1,2})$", read = read_months),
  list(pattern = "^([0-9]{4})[-_ /]?([a-z]{3,9})[.]?$", read = read_months),
  list(pattern = "^([a-z]{3,9})[-_ /.,']*([0-9]{4}|[0-9]{2})$", read = year_last(read_months)),
  list(pattern = "^([0-9]{1,2})[-/.]([0-9]{4})$", read = year_last(read_months)),
  list(pattern = "^([0-9]{4})[-_ /]?q([1-4])$", read = read_quarters),
  list(pattern = "^q([1-4])[-_ /]?([0-9]{4})$", read = year_last(read_quarters)),
  list(pattern = "^([0-9]{4})[-_ /]?w(?:k|eek)? ?([0-9]{1,2})$", read = read_weeks),
  list(pattern = "^w(?:k|eek)? ?([0-9]{1,2})[-_ /,]+([0-9]{4})$", read = year_last(read_weeks)),
  # Epidemiological weeks, and DHIS2's weeks from Sunday.
  list(
    pattern = "^(?|ew([0-9]{4})[-_ ]?([0-9]{2})|([0-9]{4})[-_ ]?(?:e|sun)w([0-9]{1,2}))$",
    read = function(year, week, weeks) read_weeks(year, week, weeks %||% "mmwr")
  ),
  list(pattern = "^([0-9-]{10}) ?(?:/|--|to) ?([0-9-]{10})$", read = read_span)
)

# The day of each round's name, which is a date or a period's code; NA for any other.
days_of_rounds <- function(names) {
  days <- as_days(names)
  if (!anyNA(days)) {
    return(days)
  }
  coded <- tryCatch(parse_periods(names)$date, allocast_error_value = function(error) NULL)
  fill_missing(days, as.double(coded %||% days))
}

# `names`, with each period's code replaced by those of the `dates`, as text, that lie in it.
dates_named <- function(names, dates) {
  if (is.null(names) || all(names %in% dates)) {
    return(names)
  }
  days <- as_days(dates)
  unlist(lapply(names, function(name) {
    period <- if (!name %in% dates && shows_period(name)) parse_periods(name)
    if (is.null(period)) {
      return(name)
    }
    steps <- steps_of(period$resolution)
    first <- period_start(period$date, steps)
    within <- which(days >= first & days <= period_end(period$date, steps))
    if (length(within) > 0L) dates[within] else name
  }))
}
