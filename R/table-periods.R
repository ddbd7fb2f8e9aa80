# Tables that give their rows' periods in columns of their own, in place of a date.

# Such columns, and the resolution that each name says.
period_columns <- c(
  time_period = NA, period = NA, month = "month", year_month = "month", yearmonth = "month",
  yearmon = "month", quarter = "quarter", year_quarter = "quarter", yearquarter = "quarter",
  week = "wk", year_week = "wk", yearweek = "wk", iso_week = "wk", isoweek = "wk", epiweek = "wk",
  epi_week = "wk", mmwr_week = "wk"
)

# "2011-12" is a season as well as a month, and a lot's expiry dates no row.
not_periods <- "seasons?|years?|fy|cohort|versions?|lots?|batch|expir[a-z]*|origin|round|issued?"

# A table with no date gets its `target_end_date` from the finest periods that its columns give.
# With `keep`, those columns stay.
with_period_dates <- function(table, format = new_format(), keep = FALSE) {
  if (any(c(format$date_column[1L], target_date_columns, "week_start") %in% names(table))) {
    return(table)
  }
  found <- lapply(period_candidates(table), periods_of_column, table, format)
  found <- Filter(length, c(found, list(periods_of_parts(table))))
  found <- Filter(function(periods) !describes_rounds(periods, table), found)
  if (length(found) == 0L) {
    return(table)
  }
  days <- vapply(found, function(x) max(mean_days(steps_of(x$resolution)), 1, na.rm = TRUE), 1)
  best <- found[[which.min(days)]]
  # A month is then only a note beside weeks or days that could not be read.
  others <- plain_name(setdiff(names(table), best$columns))
  if (min(days) > 7 && any(others %in% c("day", names(period_columns)[period_columns %in% "wk"]))) {
    return(table)
  }
  decide("time", "data", c("Periods are read from ", "."), sprintf("`%s`", best$columns))
  if (!keep) table <- drop_columns(table, best$columns)
  with_resolution(with_columns(table, list(target_end_date = best$date)), best$resolution)
}

# Whether each of a table's columns of these `names` may have given its dates.
is_period_column <- function(table, names) {
  vapply(names, USE.NAMES = FALSE, FUN.VALUE = TRUE, function(name) {
    !name %in% known_columns &&
      (plain_name(name) %in% names(period_columns) || shows_period(column_of(table, name)[1L]))
  })
}

period_candidates <- function(table) {
  plain <- plain_name(names(table))
  is_own <- !plain %in% known_columns & !is_date_column(plain)
  names(table)[is_own & (plain %in% names(period_columns) | !has_word(plain, not_periods))]
}

# Whether the periods that were `found` are those of the rounds, whatever the horizon.
describes_rounds <- function(found, table) {
  round <- first_present(round_columns, names(table))
  horizon <- column_of(table, "horizon")
  if (is.null(round) || all(horizon %in% 0) || any(has_word(found$columns, "period|target"))) {
    return(FALSE)
  }
  day <- tryCatch(parse_dates(table[[round]], round), allocast_error_value = function(error) NA)
  steps <- steps_of(found$resolution)
  isTRUE(all(day >= period_start(found$date, steps) & day <= period_end(found$date, steps)))
}

# The `date` and `resolution` of each row, and the `columns` that they are from; or NULL. A column
# of another name must show by its values alone that it holds periods.
periods_of_column <- function(name, table, format) {
  x <- column_of(table, name)
  plain <- plain_name(name)
  found <- if (!plain %in% names(period_columns)) {
    if (shows_period(x[1L])) periods_if_most(x, name, format$weeks, NULL)
  } else if (!are_plain_dates(x)) {
    weeks <- format$weeks %||% if (grepl("^(epi|mmwr)", plain)) "mmwr"
    kind <- fill_missing(period_columns[[plain]], resolution_declared(table, format))
    periods_if_most(x, name, weeks, kind)
  } else if (!period_columns[[plain]] %in% "wk") {
    # A week's date might be its first day or its last.
    list(date = parse_dates(x, name), resolution = rep(period_columns[[plain]], length(x)))
  }
  if (!is.null(found)) c(found, list(columns = name))
}

are_plain_dates <- function(x) {
  text <- if (!is_period_object(x)) stats::na.omit(as_text(unique(x)))
  length(text) > 0L && all(grepl("^[0-9]{4}-?[0-9]{2}-?[0-9]{2}$", text))
}

# The same from `year`, with `month` and perhaps `day`, or with `quarter`.
periods_of_parts <- function(table) {
  plain <- plain_name(names(table))
  part <- first_present(c("month", "quarter"), plain)
  if (is.null(part) || !"year" %in% plain) {
    return(NULL)
  }
  columns <- names(table)[match(c("year", part, if (part == "month") "day"), plain, 0L)]
  rows <- group_rows(pick(table, columns))
  text <- lapply(vec_slice(pick(table, columns), rows$first), function(x) {
    sub("^[Qq]|[.]0+$", "", trim(as_text(x)))
  })
  codes <- paste0(text[[1L]], if (part == "month") "-" else "-Q", text[[2L]])
  codes[is_missing_text(text[[1L]]) & is_missing_text(text[[2L]])] <- NA
  found <- periods_if_most(codes, paste(columns[1:2], collapse = "-"), NULL, part)
  if (!is.null(found) && length(text) == 3L) {
    days <- as_days(paste0(substr(format(found$date), 1L, 8L), text[[3L]]))
    found <- if (!anyNA(days)) list(date = as_date(days), resolution = rep(NA, length(days)))
  }
  if (!is.null(found)) c(lapply(found, `[`, rows$id), list(columns = columns))
}

# NULL unless most values are codes. The rest are then slips.
periods_if_most <- function(x, name, weeks, resolution) {
  periods <- parse_periods(x, name, weeks, resolution)
  first <- !duplicated(x)
  text <- trim(as_text(x[first]))
  is_code <- !is.na(periods$date[first])
  odd <- text[!is_code & !is_missing_text(text)]
  if (sum(is_code) <= length(odd)) {
    return(NULL)
  }
  if (length(odd) > 0L) {
    stop_allocast(
      "value", paste0("`", name, "` has a value that is not a period: \"", odd[1L], "\"."),
      "Write periods as 2025-01, 2025Q1 or 2025W05, or remove the row."
    )
  }
  periods
}

# Files or models may write one month in different ways. All then take the commonest.
with_periods_alike <- function(keys, hub) {
  column <- if ("temporal_resolution" %in% names(keys)) date_column(names(keys), hub)
  if (is.null(column) || is_legacy_round(names(keys))) {
    return(keys)
  }
  resolution <- stated_resolution(keys)
  if (anyNA(resolution) && length(setdiff(resolution, NA)) > 0L) {
    quantity <- quantity_names(keys, hub)
    stated <- which(!is.na(resolution))
    silent <- which(!keys$model_id %in% keys$model_id[stated])
    from <- stated[match(quantity[silent], quantity[stated])]
    keys$temporal_resolution[silent] <- keys$temporal_resolution[from]
    resolution[silent] <- resolution[from]
  }
  written <- intersect(names(keys), "time_period")
  if (length(written) == 0L && !any(is_long(resolution))) {
    return(keys)
  }
  period <- group_rows(
    as_table(list(resolution = resolution, end = period_end(keys[[column]], steps_of(resolution))))
  )$id
  for (name in c(column, written)) {
    spelling <- group_rows(as_table(list(period = period, x = keys[[name]])))$id
    commonest <- order(-tabulate(spelling)[spelling], spelling)
    keys[[name]] <- vec_slice(keys[[name]], commonest[match(period, period[commonest])])
  }
  keys
}
