# The periods of stock reports.

# The `table` with its dates read and moved onto one calendar, that calendar's `resolution`, and the
# dates as a numbered column, `period`. `keys` are the other numbered columns.
with_report_dates <- function(table, keys, format) {
  cells <- coded(table$date)
  written <- cells$values
  read <- read_report_dates(written, format$date_order, format$weeks)
  date <- read$date
  n_rows <- tabulate(cells$id, length(written))
  problem <- ifelse(is.na(date), "which is not a date or a period", NA_character_)
  resolution <- NULL
  if (!all(is.na(date))) {
    commonest <- which.max(replace(n_rows, is.na(date), 0L))
    resolution <- read$resolution[commonest]
    if (is.na(resolution)) resolution <- usual_gap(date, cells$id, keys)
    calendar <- report_calendar(date[commonest], resolution)
    is_other <- !read$resolution %in% c(NA, resolution) | !dates_a_period(date, calendar)
    problem[which(is_other & !is.na(date))] <- paste0(
      "which is not one of the other reports' ", period_word(calendar), "s"
    )
    problem[is_stray_date(date, n_rows)] <- "which is far from all other reports"
    moved <- period_date(date, calendar)
    if (any(moved != date & is.na(problem))) {
      decide(
        "time", "data", paste0("Each date stands for the ", period_word(calendar), " it lies in."),
        voice = "message"
      )
    }
    date <- replace(moved, !is.na(problem), NA)
  }
  if (!all(is.na(problem))) {
    problem <- ifelse(
      is.na(written), "has no date", paste0("is dated \"", as_text(written), "\", ", problem)
    )
    bad <- which(is.na(date)[cells$id])
    table <- with_fault(table, bad, problem[cells$id[bad]])
  }
  table$date <- decoded(date, cells$id)
  period <- list(id = cells$id, number = match(date, date))
  list(table = table, resolution = resolution, period = period)
}

# The `date` of each distinct value, or NA, and its `resolution` where the value shows one.
read_report_dates <- function(written, order, weeks) {
  resolution <- rep(NA_character_, length(written))
  if (is.object(written)) {
    if (inherits(written, c("yearmonth", "yearmon"))) resolution[] <- "month"
    return(list(date = parse_dates(written, "date"), resolution = resolution))
  }
  text <- with_english_months(trim(as_text(written)))
  text <- sub(
    "^.*([0-9]{4}-[0-9]{2}-[0-9]{2}) (-|au) ([0-9]{4}-[0-9]{2}-[0-9]{2})$", "\\1/\\3", text
  )
  text <- sub("(?i)^jan\\w* ?(-|to|a) ?mar\\w* ", "Q1 ", text, perl = TRUE)
  text <- sub("(?i)^apr\\w* ?(-|to|a) ?jun\\w* ", "Q2 ", text, perl = TRUE)
  text <- sub("(?i)^jul\\w* ?(-|to|a) ?sep\\w* ", "Q3 ", text, perl = TRUE)
  text <- sub("(?i)^oct\\w* ?(-|to|a) ?dec\\w* ", "Q4 ", text, perl = TRUE)
  read <- parse_periods(text, "date", weeks)
  days <- which(is.na(read$date) & !is.na(text))
  if (length(days) > 0L) {
    order <- order %||% order_of_months(text[days]) %||% find_date_order(text[days])
    read$date[days] <- as_date(text_to_days(text[days], order))
  }
  read
}

# 01/02/2024, 01/03/2024 and so on are months if one order makes them all first days.
order_of_months <- function(text) {
  text <- text[grepl("^[0-9]{1,2}[-/. ]+[0-9]{1,2}[-/. ]+[0-9]{2,4}", text)]
  is_monthly <- function(order) {
    days <- unique(text_to_days(text, order))
    length(days) > 1L && !anyNA(days) && all(day_of_month(days) == 1)
  }
  fitting <- Filter(is_monthly, c("dmy", "mdy"))
  if (length(fitting) == 1L) {
    decide("time", "data", "Dates are read in the order that makes each a month's first day.")
    fitting
  }
}

# The resolution that the gaps between a series' reports show. Skipped reports make gaps longer, and
# a slip makes a few shorter.
usual_gap <- function(date, id, keys) {
  rows <- if (length(id) > 1e5) which(keys$location$id <= 10L) else seq_along(id)
  series <- vctrs::vec_group_id(as_table(lapply(keys, function(key) key$number[key$id[rows]])))
  days <- as.double(date)[id[rows]]
  sorted <- order(series, days)
  gaps <- diff(days[sorted])[diff(series[sorted]) == 0]
  gaps <- gaps[which(gaps > 0)]
  if (length(gaps) == 0L) gaps <- diff(sort(unique(as.double(date))))
  gap <- if (length(gaps) > 0L) stats::quantile(gaps, 0.2, type = 1L, names = FALSE) else 30
  known <- unique(date[!is.na(date)])
  is_weekly <- length(known) > 1L && length(unique(weekday(known))) == 1L &&
    !all(day_of_month(known) %in% c(1, 31))
  months <- round(gap / 30.4)
  in_months <- !is_weekly && months >= 1 && abs(gap - 30.4 * months) < 10
  resolution_of(if (in_months) list(unit = "month", step = months) else list(step = gap))
}

# Months go by their first day, unless the reports have their last.
report_calendar <- function(date, resolution) {
  steps <- steps_of(resolution)
  is_moved <- in_months(steps) && !day_of_month(date) %in% c(1, 31)
  new_calendar(if (is_moved) period_start(date, steps) else date, resolution)
}

# A slip in a year would move the period that is planned, or add decades of empty periods.
is_stray_date <- function(date, n_rows) {
  known <- order(date, na.last = NA)
  days <- as.double(date[known])
  block <- cumsum(c(TRUE, diff(days) > 366))
  share <- (rowsum(n_rows[known], block) / sum(n_rows))[block]
  main <- days[which.max(share)]
  seq_along(date) %in% known[share < 0.05 & (days > main | days < main - 3653)]
}
