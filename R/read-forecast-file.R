# One file's forecasts, as runs. Only what depends on the file is done here: names, types, and rows
# that are not wanted. The rest costs less once the files are joined.

read_forecast_file <- function(path, model_id, label, date, reading) {
  file <- plain_file_runs(path, reading) %||% any_file_runs(path, reading, !is.na(date))
  runs <- file$runs
  absent <- reading$required[!reading$required %in% c(names(runs$keys), row_columns)]
  if (length(absent) > 0L) stop_file("It has no column ", list_code(absent), ".")
  if (is.null(column_of(runs$keys, "model_id"))) {
    runs$keys <- with_columns(runs$keys, list(model_id = rep(model_id, length(runs$start))))
  }
  wanted <- wanted_runs(runs$keys, reading)
  if (!all(wanted)) runs <- pack_runs(keep_runs(runs, wanted))
  keys <- if (is.null(file$format)) runs$keys else typed_keys(runs$keys, file$format, date)
  with_keys(runs, in_own_round(keys, label, date, reading))
}

# Its `table` with standard names, and its `format`. Its name may give a date: it `is_dated`.
read_forecast_table <- function(path, reading, is_dated = FALSE) {
  hub <- reading$hub
  file <- read_hub_file(path, c(reading$columns, hub$layout$columns), reading$format)
  table <- in_hub_terms(file$table, hub, "forecasts", path_fields(path, hub, "forecasts"))
  file$table <- standard_forecasts(
    table, reading$columns, reading$output_type, file$format, is_dated && reading$names_rounds
  )
  file
}

# The `runs` of a file of any kind, and the `format` in which their keys are still to be read.
any_file_runs <- function(path, reading, is_dated = FALSE) {
  file <- read_forecast_table(path, reading, is_dated)
  table <- file$table
  if (vec_size(table) == 0L) stop_file("It has a header but no rows.")
  keys <- plain_columns(drop_columns(table, row_columns))
  found <- core_find_runs(keys, gather = reading$by_round)
  keys <- vec_slice(keys, found$first)
  untyped <- found$first[is.na(keys$output_type)]
  if (length(untyped) > 0L) {
    stop_file("Row ", untyped[1L], " has no output type; it may be truncated.")
  }
  id <- table$output_type_id
  if (is.object(id)) id <- as.character(id)
  list(runs = runs_of_file(keys, id, table$value, found), format = file$format)
}

plain_dates <- c("reference_date", "origin_date", "forecast_date", "target_end_date")

plain_names <- c(
  plain_dates, "model_id", "target", "horizon", "location", "age_group", "output_type",
  "output_type_id", "value"
)

# The same `runs` for a CSV file that is just as the hubverse asks, as most are; NULL for any other.
# A hub is ranked in two thirds of the time if its files never become long tables.
plain_file_runs <- function(path, reading) {
  is_declared <- !is.null(c(reading$columns, reading$hub$layout, reading$format$decimal_mark)) ||
    grepl("=", path, fixed = TRUE, useBytes = TRUE)
  file <- if (!is_declared) core_read_plain_csv(path, plain_names)
  keys <- if (!is.null(file)) plain_keys(file$keys)
  if (is.null(keys)) {
    return(NULL)
  }
  # Ids stay text if that tells more apart, as it does draws named 1.1 and 1.10.
  ids <- file$ids$text
  numbers <- core_plain_numbers(ids)
  if (!is.null(numbers) && !anyDuplicated(numbers, NA) && !any(numbers >= 2^53, na.rm = TRUE)) {
    ids <- numbers
  }
  found <- core_find_runs(as_table(file["key"]), gather = reading$by_round)
  first <- file$key[found$first]
  keys <- lapply(keys, function(x) if (is.object(x)) as_date(.subset(x, first)) else x[first])
  list(runs = runs_of_file(as_table(keys), ids[file$id], file$value, found))
}

# With dates and horizons read, or NULL if any is unusual or a row has no type.
plain_keys <- function(keys) {
  if (is.null(keys$output_type) || any(c(NA, "NA") %in% keys$output_type)) {
    return(NULL)
  }
  for (name in names(keys)[names(keys) %in% c(plain_dates, "horizon")]) {
    text <- unique(keys[[name]])
    typed <- if (name == "horizon") strtoi(text, 10L) else iso_dates(text)
    if (!all(text[is.na(typed)] %in% c(NA, "NA"))) {
      return(NULL)
    }
    typed <- .subset(typed, match(keys[[name]], text))
    keys[[name]] <- if (name == "horizon") typed else as_date(typed)
  }
  keys
}

# as.Date() passes over whatever follows a date's digits, as in "2025-01-1+". A pattern would cost
# more, since this runs for each file.
iso_dates <- function(text) {
  days <- as_days(text)
  is_whole <- substring(text, 8L, 8L) == "-" & substring(text, 10L) %in% 0:9
  replace(days, which(!is_whole | !startsWith(text, "20") | days < 0), NA)
}

typed_keys <- function(keys, format, date) {
  if (!is.na(date)) format$known_date <- date
  dates <- names(keys)[is_date_column(names(keys), format$date_column)]
  parse_date_columns(text_keys(keys, but = c(horizon_columns, dates)), format)
}

# A file that is sorted by level or by draw would have a run for each row, unless they are gathered.
runs_of_file <- function(keys, id, value, found) {
  in_order <- function(x) if (is.null(found$rows)) x else x[found$rows]
  new_runs(keys, starts_of(found$length), found$length, in_order(id), in_order(as.double(value)))
}

# The keys, with the round that the file's name gives if they have none. Rounds are scored apart, so
# a file in the wrong one would not be held to its round's targets.
in_own_round <- function(keys, label, date, reading) {
  hub <- reading$hub
  rounds <- .subset(keys, c(hub$round_column, hub$other_round_columns, round_columns))
  rounds <- rounds[!is.na(names(rounds))]
  if (length(rounds) == 0L && reading$names_rounds && !is.na(label)) {
    round <- if (is.na(date)) list(round_id = label) else list(reference_date = as_date(date))
    return(with_columns(keys, lapply(round, rep, vec_size(keys))))
  }
  if (reading$by_round && !is.na(date)) {
    check_own_round(rounds, date, reading$legacy, hub$fixed_rounds[[label]])
  }
  keys
}

# `declared` are other days that the hub gives this round.
check_own_round <- function(rounds, date, legacy, declared) {
  dated <- character()
  for (name in names(rounds)) {
    if (!inherits(rounds[[name]], "Date")) next
    days <- unclass(rounds[[name]])
    is_own <- if (legacy) legacy_round(days) == legacy_round(date) else days == date
    if (!is.null(declared)) is_own <- is_own | days %in% as_days(declared)
    if (!anyNA(is_own) && all(is_own)) {
      return(invisible())
    }
    dated <- c(dated, name)
  }
  if (length(dated) > 0L) {
    stop_file(
      "Its name gives the round ", as_date(date), ", but its `", dated[1L], "` has ",
      list_some(as.character(unique(rounds[[dated[1L]]])), 2L),
      ". Rename it, or give the table from read_forecasts() in place of the path."
    )
  }
}

wanted_runs <- function(keys, reading) {
  keep <- TRUE
  if (!is.null(reading$output_types)) {
    keep <- clean_types(keys$output_type) %in% reading$output_types
  }
  if (!is.null(reading$quantities)) keep <- keep & is_target(keys, reading$quantities, reading$hub)
  if (!is.null(reading$models)) keep <- keep & map_distinct(keys$model_id, trim) %in% reading$models
  keep
}
