# Wide forecasts: a row for each place and period, and a column for each draw or quantile, as
# DHIS2's CHAP writes them.

wide_summaries <- c("mean", "median", "sd", "std", "se", "min", "max", "disease_cases")

# The long table, or `table` itself if it is not wide. Its round is found unless `has_round`.
long_forecasts <- function(table, columns, format, has_round = FALSE) {
  plain <- plain_name(names(table))
  if (any(c("value", forecast_aliases$value, "f") %in% c(plain, names(columns)))) {
    return(table)
  }
  draws <- grep("^(sample|draw)_?[0-9]+$", plain)
  levels <- levels_of_headings(plain)
  if (length(draws) == 0L && all(is.na(levels))) {
    check_stated_levels(plain)
    return(table)
  }
  at <- if (length(draws) > 0L) draws else which(!is.na(levels))
  type <- if (length(draws) > 0L) "sample" else "quantile"
  ids <- if (length(draws) > 0L) as.double(gsub("[^0-9]", "", plain[at])) else levels[at]
  say_wide(names(table)[at], type, ids)
  is_key <- !seq_along(plain) %in% c(at, which(!is.na(levels))) & !plain %in% wide_summaries
  keys <- wide_keys(as_table(unclass(table)[is_key], vec_size(table)), columns)
  if (!has_round) keys <- with_wide_rounds(keys, columns, format)
  values <- unname(unclass(table)[at])
  # One decimal mark must serve all the columns.
  if (!all(vapply(values, is.numeric, TRUE))) values <- lapply(values, as_text)
  with_columns(vctrs::vec_rep_each(keys, length(at)), list(
    output_type = rep(type, length(at) * vec_size(keys)), output_type_id = rep(ids, vec_size(keys)),
    value = c(do.call(rbind, lapply(values, from_integer64)))
  ))
}

# The level of each heading such as `q0.05`, `quantile_5`, `p97.5`, `q025` or `5%`, and NA for the
# others. Levels must lie on both sides of the median, which tells `q1` to `q4` from quantiles.
levels_of_headings <- function(plain) {
  pattern <- "^(q|p|quantile|percentile|x|)_?([0-9]+)(?:[_,]([0-9]+))?_?(%|pct|)$"
  part <- function(k) sub(pattern, paste0("\\", k), plain, perl = TRUE)
  # R's own readers write `5%` as `X5.`.
  is_percent <- nzchar(part(4L)) | grepl("^x.*_$", plain)
  has_fraction <- nzchar(part(3L))
  at <- which(
    grepl(pattern, plain, perl = TRUE) & (is_percent | has_fraction | !part(1L) %in% c("", "x"))
  )
  digits <- part(2L)[at]
  found <- as.double(paste0(digits, ".", part(3L)[at], "0", recycle0 = TRUE))
  if (!any(has_fraction[at] | is_percent[at]) && any(nchar(digits) > 2L & digits != "100")) {
    found <- as.double(paste0("0.", digits))
  } else if (any(found > 1 | is_percent[at])) {
    found <- found / 100
  }
  levels <- rep(NA_real_, length(plain))
  if (!any(found < 0.5) || !any(found > 0.5) || any(found > 1)) {
    return(levels)
  }
  if (!0.5 %in% found) levels[plain == "median"] <- 0.5
  replace(levels, at, round(found, 12L))
}

# CHAP's summaries have levels that the file does not give.
check_stated_levels <- function(plain) {
  if (all(c("quantile_low", "quantile_high") %in% plain)) {
    stop_allocast(
      "column", "`quantile_low` and `quantile_high` do not say which quantiles they are.",
      "Rename them by their levels, as `q0.25` and `q0.75`, or give the samples."
    )
  }
}

say_wide <- function(headings, type, ids) {
  twice <- ids %in% ids[duplicated(ids)]
  if (any(twice)) {
    stop_allocast(
      "column", paste0("The columns ", list_code(headings[twice]), " are of the same ", type, ".")
    )
  }
  if (type == "sample") {
    decide("types", "names", "Each of the columns that are numbered as samples is one draw.")
  } else {
    read <- sprintf("`%s` as %s", headings, show_number(ids))
    decide("types", "names", c("Reading the quantiles' levels from their columns: ", "."), read)
  }
}

# Without row numbers. CHAP's models also copy their covariates, which identify nothing.
wide_keys <- function(keys, columns) {
  plain <- plain_name(names(keys))
  is_mapped <- plain %in% plain_name(columns)
  is_spare <- grepl("^(|v1|x|_1|unnamed:_0|index)$", plain) & !is_mapped
  if (all(c("time_period", "location") %in% plain)) {
    is_own <- is_mapped | plain %in% c(known_columns, "time_period", "horizon_distance", "product")
    if (!vctrs::vec_duplicate_any(as_table(unclass(keys)[is_own], vec_size(keys)))) {
      is_spare <- !is_own
    }
  }
  as_table(unclass(keys)[!is_spare], vec_size(keys))
}

# CHAP does not date a forecast. It was made from the periods before its first, so that is its
# round; `horizon_distance` counts from 1 there. A break in the periods starts another.
with_wide_rounds <- function(keys, columns, format) {
  plain <- plain_name(names(keys))
  is_dated <- any(c(round_columns, horizon_columns) %in% c(plain, names(columns)))
  if (is_dated || !"time_period" %in% plain) {
    return(keys)
  }
  periods <- list(time_period = keys[[match("time_period", plain)]])
  periods <- with_period_dates(as_table(periods), format)
  dates <- periods[["target_end_date"]]
  if (length(dates) == 0L || anyNA(dates)) {
    return(keys)
  }
  calendar <- calendar_of(dates, periods[["temporal_resolution"]] %||% NA)
  period <- period_of(dates, calendar)
  if ("horizon_distance" %in% plain) {
    at <- match("horizon_distance", plain)
    first <- period - check_numbers(parse_amounts(keys[[at]], plain[at], "."), plain[at], 1) + 1
    keys <- drop_columns(keys, names(keys)[at])
  } else {
    starts <- sort(unique(period[!(period - 1) %in% period]))
    first <- starts[findInterval(period, starts)]
    decide(
      "time", "data", c("The forecasts name no round, so each is dated by its first period: ", "."),
      format(date_of_period(starts, calendar)), "message", "A column `reference_date` settles it."
    )
  }
  with_columns(keys, list(
    reference_date = date_of_period(first, calendar), horizon = as.integer(period - first)
  ))
}
