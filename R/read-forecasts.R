#' Read a hub's forecasts or observations
#'
#' @description
#' Reads files, folders or a hub's root, in the hubverse layout or that of the legacy US, FluSight
#' or European hubs, and returns the tables of [as_forecasts()] and [as_observed()].
#'
#' Files may be CSV, gzipped CSV or parquet; Arrow with nanoarrow; and Excel with readxl.
#' Arrow files are refused if they are compressed and have factor columns, or state their columns
#' only in their index. Values in partition folders, such as `location=01`, become columns.
#'
#' @section Files as people save them:
#' Text may be UTF-8, UTF-16 or Windows-1252, with any line ending, separated by commas, semicolons,
#' tabs or bars. Titles above the header, empty rows, letter case and stray spaces are ignored.
#' Decimal commas, thousands marks and the usual spellings of dates are read where the file itself
#' settles them; otherwise the error says which option will. US state and county codes get back
#' their leading zero, and `NA` as a location is Namibia.
#'
#' A file that is truncated, or has a line that does not fit its header, is an error that names it.
#' Only a cut at the end of a line or within its last field cannot be seen in the file;
#' [check_forecasts()] finds the quantiles that it loses or makes cross.
#'
#' @section Where things are found:
#' Forecasts lie under `model-output`, `data-processed`, `data-forecasts`, or the folder that
#' `hub-config/admin.json` names. A file without a `model_id` column takes it from its name or
#' folder.
#'
#' Observations lie under `target-data` or `data-truth`. The first of these that exists is read:
#' `time-series`, `oracle-output`, `target-*` files, and `truth*` files. The last two say what they
#' count only in their names, which become a column `target_variable`, such as `"inc death"`. It
#' matches any target that has its words, unless that target is a rate, a proportion or a peak.
#'
#' @param path Paths of files or folders.
#' @inheritParams as_forecasts
#' @param models,rounds The models and rounds to keep. Other files are skipped by name. For a legacy
#'   hub, any date from a round's Tuesday to its Monday chooses it.
#' @param targets The values of `target` to keep or, for legacy hubs, of `target_variable`.
#' @param output_types The output types to keep.
#' @param bad_files `"error"` to stop, naming all files that cannot be read, or `"skip"` to go on
#'   with a warning.
#' @param progress Whether to show a progress bar if reading takes more than a few seconds.
#' @return A tibble. That of forecasts remembers its files, for [check_forecasts()].
#' @examples
#' hub <- system.file("extdata", "example-hub", package = "allocast")
#' read_forecasts(hub, models = "sim-calibrated", rounds = "2025-01-04")
#' read_observed(hub)
#' @export
read_forecasts <- function(path, ..., models = NULL, rounds = NULL, targets = NULL,
                           output_types = NULL, columns = NULL, output_type = NULL,
                           decimal_mark = NULL, date_order = NULL, bad_files = "error",
                           progress = TRUE) {
  check_no_dots(...)
  check_choice(bad_files, "bad_files", c("error", "skip"))
  reading <- reading_options(
    models, rounds, targets, output_types, columns, decimal_mark, date_order
  )
  reading$output_type <- output_type
  files <- list_forecast_files(path)
  reading$legacy <- !is.null(rounds) && is_legacy_layout(files)
  files <- choose_files(files, reading$models, reading$rounds, reading$legacy)
  read <- read_forecast_files(files, reading, check_flag(progress, "progress"))
  report_bad_files(read$files, stop = bad_files == "error" || is.null(read$table))
  if (vec_size(read$table) == 0L) {
    stop_allocast(
      "value", "The files have no rows of forecasts that were asked for.",
      "Check `models`, `rounds`, `targets` and `output_types`."
    )
  }
  structure(read$table, files = read$files)
}

reading_options <- function(models, rounds, targets, output_types, columns, decimal_mark,
                            date_order) {
  output_types <- check_selection(output_types, "output_types")
  list(
    models = check_selection(models, "models"), rounds = check_selection(rounds, "rounds"),
    targets = check_selection(targets, "targets"),
    output_types = if (!is.null(output_types)) vapply(output_types, check_output_type, ""),
    columns = check_column_map(columns), format = value_format(decimal_mark, date_order)
  )
}

# Applies `read` to each file's number. Returns the results, and the `fault` of each that failed.
read_each <- function(n, read, progress) {
  parts <- vector("list", n)
  fault <- rep(NA_character_, n)
  if (progress) cli::cli_progress_bar("Reading files", total = n)
  for (i in seq_len(n)) {
    parts[i] <- list(tryCatch(read(i), error = function(error) {
      if (inherits(error, "allocast_error_package")) stop(error)
      fault[i] <<- one_line(error)
      NULL
    }))
    if (progress) cli::cli_progress_update()
  }
  list(parts = parts, fault = fault)
}

report_bad_files <- function(files, stop) {
  bad <- vec_slice(files, !is.na(files$fault))
  if (vec_size(bad) == 0L) {
    return(invisible())
  }
  message <- paste0(count_of(vec_size(bad), "file"), " could not be read.")
  details <- utils::head(paste0("\"", bad$file, "\": ", bad$fault), 20L)
  if (stop) stop_allocast("file", message, details) else warn_allocast("file", message, details)
}

# Returns the clean `table`, or NULL if no file could be read, and `files` with each one's `fault`.
read_forecast_files <- function(files, reading, progress = FALSE) {
  dates <- unclass(label_date(files$label))
  read <- read_each(vec_size(files), function(i) {
    if (isTRUE(reading$needs_labels) && is.na(files$label[i])) stop_file("Its name gives no round.")
    read_forecast_file(files$file[i], files$model_id[i], dates[i], reading)
  }, progress)
  files$fault <- read$fault
  if (!anyNA(files$fault)) {
    return(list(files = files))
  }
  # A file that names its own models stands for each of them.
  own <- lapply(read$parts, function(part) unique(part[["model_id"]]))
  n_rows <- vapply(read$parts, vec_size, 1L)
  table <- bind_tables(read$parts)
  read <- NULL
  model_id <- rep.int(files$model_id, n_rows)
  if (!is.null(table[["model_id"]])) {
    named <- rep.int(lengths(own) > 0L, n_rows)
    model_id[named] <- table$model_id[named]
  }
  table <- with_columns(table, list(model_id = model_id))
  models <- unlist(ifelse(lengths(own) > 0L, own, files$model_id))
  files <- with_columns(vctrs::vec_rep_each(files, pmax(1L, lengths(own))), list(model_id = models))

  table <- restore_numbers(table)
  runs <- forecast_runs(table, reading$format)
  list(
    table = expand_runs(keep_runs(runs, in_rounds(runs$keys, reading, files)), table), files = files
  )
}

# Files whose names give no round are chosen by their rows.
in_rounds <- function(keys, reading, files) {
  if (is.null(reading$rounds) || !anyNA(files$round)) {
    return(TRUE)
  }
  column <- first_present(round_columns, names(keys))
  if (is.null(column)) stop_allocast("column", "`rounds` was given, but the files name no round.")
  legacy <- "forecast_date" %in% names(keys)
  round_of(as.character(keys[[column]]), legacy) %in% round_of(reading$rounds, legacy)
}

bind_tables <- function(parts) {
  as_table(data.table::rbindlist(parts[lengths(parts) > 0L], use.names = TRUE, fill = TRUE))
}

# The file's table, with its partition values and with lower-case names.
read_hub_file <- function(path, reading) {
  own_names <- if (!is.null(reading$columns)) fold_bytes(reading$columns)
  read <- read_table_file(path, c(known_columns, own_names))
  table <- read$table
  names(table) <- plain_name(names(table))
  if (grepl("=", path, fixed = TRUE)) {
    values <- partition_values(path)
    table <- with_columns(
      table, lapply(values[!names(values) %in% names(table)], rep, vec_size(table))
    )
  }
  list(table = table, format = c(reading$format, list(usual_mark = read$usual_mark)))
}

# Parquet files of one hub differ in their types, so those that identify rows all become text.
text_keys <- function(table, numeric_columns) {
  columns <- unclass(plain_columns(table))
  other <- !names(columns) %in% numeric_columns & !is_date_column(names(columns))
  other <- other & !vapply(columns, is.character, TRUE)
  columns[other] <- lapply(columns[other], map_distinct, as_text)
  as_table(columns, vec_size(table))
}

# Columns that hubs do not define, such as a rate or a cost, are numbers if all their values are.
# A leading zero marks a code.
restore_numbers <- function(table) {
  columns <- unclass(table)
  for (name in setdiff(names(columns), setdiff(known_columns, "population"))) {
    if (!is.character(columns[[name]])) next
    columns[[name]] <- map_distinct(columns[[name]], function(text) {
      number <- text_to_number(
        text, if (any(grepl("[0-9],([0-9]{1,2}|[0-9]{4,})$", text))) "," else "."
      )
      is_code <- any(grepl("^0[0-9]", text)) || any(is.na(number) & !is_missing_text(text))
      if (is_code || anyDuplicated(number, incomparables = NA) > 0L) text else number
    })
  }
  as_table(columns, vec_size(table))
}

# Does here only what depends on the file: names, numbers, dates, and rows that are not wanted.
read_forecast_file <- function(path, model_id, date, reading) {
  file <- read_hub_file(path, reading)
  format <- c(file$format, list(known_date = if (!is.na(date)) date))
  table <- standard_forecasts(file$table, reading$columns, reading$output_type, format)
  if (vec_size(table) == 0L) stop_file("It has a header but no rows.")
  absent <- setdiff(reading$required, names(table))
  if (length(absent) > 0L) stop_file("It has no column ", list_code(absent), ".")
  if (anyNA(table$output_type)) {
    stop_file(
      "Row ", which(is.na(table$output_type))[1L], " has no output type; it may be truncated."
    )
  }
  table <- text_keys(table, c("value", "output_type_id", horizon_columns))
  keep <- wanted_rows(table, model_id, reading)
  if (!all(keep)) table <- vec_slice(table, keep)
  table <- parse_date_columns(table, format)
  if (isTRUE(reading$by_round) && !is.na(date)) check_own_round(table, date, reading$legacy)
  table
}

# Rounds are scored apart, so a file in the wrong one would not be held to its round's targets.
check_own_round <- function(table, date, legacy) {
  columns <- intersect(setdiff(round_columns, "round_id"), names(table))
  round <- if (legacy) legacy_round else identity
  is_own <- function(name) {
    starts <- cpp_run_starts(pick(table, name), vec_size(table), 1L)
    isTRUE(all(round(.subset(table[[name]], starts)) == round(date)))
  }
  if (length(columns) > 0L && !any(vapply(columns, is_own, TRUE))) {
    stop_file("Its name gives the round ", as_date(date), ", but its `", columns[1L], "` differs.")
  }
}

wanted_rows <- function(table, model_id, reading) {
  keep <- TRUE
  if (!is.null(reading$output_types)) {
    keep <- clean_types(table$output_type) %in% reading$output_types
  }
  if (!is.null(reading$targets)) {
    keep <- keep & is_target(table, reading$targets)
  }
  if (!is.null(reading$models)) {
    keep <- keep & map_distinct(table[["model_id"]] %||% model_id, trim) %in% reading$models
  }
  rep_len(keep, if (all(keep)) 1L else vec_size(table))
}

is_target <- function(table, targets) {
  columns <- unclass(table)[intersect(quantity_columns, names(table))]
  if (length(columns) == 0L) {
    stop_allocast("column", "`targets` was given, but there is no `target`.")
  }
  is_wanted <- function(x) {
    match_key(x) %in% match_key(targets) | legacy_target_part(x, "\\3") %in% match_key(targets)
  }
  Reduce(`|`, lapply(columns, map_distinct, is_wanted))
}
