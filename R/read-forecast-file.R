# One file's forecasts, as runs. Only what depends on the file is done here: names, types, and rows
# that are not wanted. The rest costs less once the files are joined.

# Its `table` with standard names, whether it `is_standard` in its types too, and its `format`.
read_forecast_table <- function(path, reading) {
  hub <- reading$hub
  file <- read_hub_file(path, c(reading$columns, hub$layout$columns), reading$format)
  table <- in_hub_terms(file$table, hub, "forecasts", path_fields(path, hub, "forecasts"))
  is_standard <- is.null(reading$columns) && has_standard_columns(table)
  if (!is_standard) {
    table <- standard_forecasts(table, reading$columns, reading$output_type, file$format)
  }
  list(table = table, is_standard = is_standard, format = file$format)
}

read_forecast_file <- function(path, model_id, label, date, reading) {
  file <- read_forecast_table(path, reading)
  columns <- unclass(file$table)
  check_whole_file(columns, reading$required)
  keys <- drop_columns(file$table, row_columns)
  if (!file$is_standard) keys <- plain_columns(keys)

  # A file that is sorted by level or by draw would otherwise have a run for each row.
  found <- core_find_runs(keys, gather = reading$by_round)
  keys <- lapply(unclass(keys), function(x) {
    if (inherits(x, "Date")) as_date(.subset(x, found$first)) else x[found$first]
  })
  check_typed_rows(keys$output_type, found$first)
  if (is.null(keys[["model_id"]])) keys$model_id <- rep(model_id, length(found$first))
  runs <- runs_of_file(as_table(keys), columns, found)

  wanted <- wanted_runs(runs$keys, reading)
  if (!all(wanted)) runs <- pack_runs(keep_runs(runs, wanted))
  keys <- if (file$is_standard) runs$keys else typed_keys(runs$keys, file$format, date)
  with_keys(runs, in_own_round(keys, label, date, reading))
}

typed_keys <- function(keys, format, date) {
  if (!is.na(date)) format$known_date <- date
  dates <- names(keys)[is_date_column(names(keys), format$date_column)]
  parse_date_columns(text_keys(keys, but = c(horizon_columns, dates)), format)
}

runs_of_file <- function(keys, columns, found) {
  rows <- columns[c("output_type_id", "value")]
  if (!is.null(found$rows)) rows <- lapply(rows, `[`, found$rows)
  if (is.object(rows$output_type_id)) rows$output_type_id <- as.character(rows$output_type_id)
  new_runs(keys, starts_of(found$length), found$length, rows$output_type_id, as.double(rows$value))
}

# Whether the columns have the hubverse's names and types already, as those of most files do.
has_standard_columns <- function(table) {
  kinds <- column_kinds(table)
  names <- names(kinds)
  all(paste(names, kinds) %in% standard_columns) && anyDuplicated(names) == 0L &&
    all(c("output_type", "output_type_id", "value") %in% names)
}

check_whole_file <- function(columns, required) {
  if (length(columns$value) == 0L) stop_file("It has a header but no rows.")
  absent <- if (length(required) > 0L) setdiff(required, names(columns))
  if (length(absent) > 0L) stop_file("It has no column ", list_code(absent), ".")
}

check_typed_rows <- function(types, rows) {
  if (anyNA(types)) {
    stop_file("Row ", rows[is.na(types)][1L], " has no output type; it may be truncated.")
  }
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
  if (reading$by_round && !is.na(date)) check_own_round(rounds, date, reading$legacy)
  keys
}

check_own_round <- function(rounds, date, legacy) {
  dated <- character()
  for (name in names(rounds)) {
    if (!inherits(rounds[[name]], "Date")) next
    days <- unclass(rounds[[name]])
    is_own <- if (legacy) legacy_round(days) == legacy_round(date) else days == date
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
