# The columns that date a table's rows.

# With `spare_text`, a column of the user's own stays as it is unless it holds dates.
parse_date_columns <- function(table, format, spare_text = FALSE) {
  kinds <- column_kinds(table)
  names <- names(kinds)[is_date_column(names(kinds), format$date_column) & kinds != "Date"]
  if (length(names) == 0L) {
    return(table)
  }
  own <- if (spare_text) setdiff(names, c(known_columns, format$date_column))
  names <- names[!names %in% own]
  columns <- unclass(with_codes_read(table, names, format))
  order <- format$date_order
  texts <- NULL
  for (x in if (is.null(order)) columns[names]) {
    if (!inherits(x, c("Date", "POSIXct"))) texts <- c(texts, as_text(unique(x)))
  }
  if (!is.null(texts)) order <- find_date_order(texts, format$known_date)
  parse <- function(name) parse_dates(columns[[name]], name, order, format$time_zone)
  for (name in names) columns[[name]] <- parse(name)
  for (name in own) {
    columns[[name]] <- tryCatch(parse(name), allocast_error_value = function(error) columns[[name]])
  }
  as_table(columns, table)
}

# Codes in the date columns `names` become dates. Those of the periods that rows are for, or that
# horizons count from, give `temporal_resolution`.
with_codes_read <- function(table, names, format) {
  of_rows <- first_present(c(format$date_column[1L], target_date_columns), names(table)) %||%
    if (any(horizon_columns %in% names(table))) first_present(round_columns, names(table))
  # The rows' own codes may show what the other columns' are.
  for (name in union(intersect(of_rows, names), names)) {
    x <- column_of(table, name)
    if (!may_be_codes(x)) next
    periods <- parse_periods(x, name, format$weeks, resolution_declared(table, format))
    is_code <- !is.na(periods$resolution)
    if (!any(is_code)) next
    dates <- periods$date
    if (name == "as_of") dates <- period_end(dates, steps_of(periods$resolution))
    if (!all(is_code)) dates[!is_code] <- parse_dates(x[!is_code], name, format$date_order)
    table <- with_columns(table, rlang::set_names(list(dates), name))
    if (identical(name, of_rows)) table <- with_resolution(table, periods$resolution)
  }
  table
}

# The one resolution that the table states, or else its hub; or NA.
resolution_declared <- function(table, format) {
  stated <- resolutions_stated(table)
  if (length(stated) == 0L) stated <- format$resolution
  if (length(stated) == 1L) stated else NA
}

# What a code says of its own period wins over the column.
with_resolution <- function(table, resolution) {
  # Weeks beside a `forecast_date` would make it a legacy hub's table.
  is_legacy <- "forecast_date" %in% names(table) && !any(is_long(resolution))
  if (is_legacy || all(is.na(resolution))) {
    return(table)
  }
  resolution <- fill_missing(resolution, stated_resolution(table))
  with_columns(table, list(temporal_resolution = resolution))
}

# Columns that may give a row's period in place of a date, and what their names say that it is.
period_columns <- c(
  time_period = NA, period = NA, month = "month", year_month = "month", yearmonth = "month",
  yearmon = "month", quarter = "quarter", year_quarter = "quarter", yearquarter = "quarter",
  week = "wk", year_week = "wk", yearweek = "wk", iso_week = "wk", isoweek = "wk", epiweek = "wk",
  epi_week = "wk", mmwr_week = "wk"
)

# A table with no date gets its `target_end_date` from a column of periods, or from a year and a
# month or quarter. With `keep`, those columns stay.
with_period_dates <- function(table, format = new_format(), keep = FALSE) {
  names <- names(table)
  if (any(c(format$date_column[1L], target_date_columns, "week_start") %in% names)) {
    return(table)
  }
  found <- periods_of_pair(table) %||% periods_of_column(table, format)
  if (is.null(found)) {
    return(table)
  }
  decide("time", "data", c("Periods are read from ", "."), sprintf("`%s`", found$columns))
  if (!keep) table <- drop_columns(table, found$columns)
  with_resolution(with_columns(table, list(target_end_date = found$date)), found$resolution)
}

periods_of_pair <- function(table) {
  plain <- plain_name(names(table))
  part <- first_present(c("month", "quarter"), plain)
  if (is.null(part) || !"year" %in% plain) {
    return(NULL)
  }
  columns <- names(table)[match(c("year", part), plain)]
  pairs <- group_rows(pick(table, columns))
  text <- lapply(vec_slice(pick(table, columns), pairs$first), function(x) trim(as_text(x)))
  codes <- paste0(text[[1L]], if (part == "month") "-" else "-Q", sub("^[Qq]", "", text[[2L]]))
  codes[is_missing_text(text[[1L]]) & is_missing_text(text[[2L]])] <- NA
  found <- periods_if_most(codes, paste(columns, collapse = "` and `"), NULL, part)
  if (!is.null(found)) c(lapply(found, `[`, pairs$id), list(columns = columns))
}

# A column of another name must show by its values alone that it holds periods. Beside a round and a
# horizon, such a column may as well describe the round.
periods_of_column <- function(table, format) {
  weeks <- format$weeks
  plain <- plain_name(names(table))
  candidates <- match(names(period_columns), plain, 0L)
  if (any(round_columns %in% plain) && any(horizon_columns %in% plain)) {
    candidates <- candidates[is.na(period_columns)]
  } else {
    is_own <- !plain %in% c(known_columns, names(period_columns)) & !is_date_column(plain)
    candidates <- c(candidates, which(is_own & !has_word(plain, not_periods)))
  }
  for (at in candidates[candidates > 0L]) {
    x <- column_of(table, at)
    name <- names(table)[at]
    found <- if (plain[at] %in% names(period_columns)) {
      own_weeks <- weeks %||% if (grepl("^(epi|mmwr)", plain[at])) "mmwr"
      kind <- fill_missing(period_columns[[plain[at]]], resolution_declared(table, format))
      periods_of_named(x, name, own_weeks, kind)
    } else if (shows_period(x[1L])) {
      periods_if_most(x, name, weeks, NULL)
    }
    if (!is.null(found)) {
      return(c(found, list(columns = name)))
    }
  }
  NULL
}

# "2011-12" is a season as well as a month.
not_periods <- "seasons?|years?|fy|cohort|versions?|lots?|batch|expir[a-z]*|origin|round|issued?"

# A week's date may be its first day or its last, so only other periods can be given as dates.
periods_of_named <- function(x, name, weeks, resolution) {
  text <- as_text(unique(x))
  is_dated <- all(grepl("^[0-9]{4}-?[0-9]{2}-?[0-9]{2}$", text) | is.na(text)) && !all(is.na(text))
  named <- period_columns[[plain_name(name)]]
  if (!is_dated) {
    periods_if_most(x, name, weeks, resolution)
  } else if (!named %in% "wk") {
    list(date = parse_dates(x, name), resolution = rep(named, length(x)))
  }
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
