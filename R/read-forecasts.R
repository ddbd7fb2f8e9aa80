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
#' their leading zero, as does any code that other rows write with one. `NA` as a location is
#' Namibia among country codes; among US states it is missing, and draws a warning. So do times in
#' UTC that may be midnight in another zone.
#'
#' A file that is truncated, or has a line that does not fit its header, is an error that names it.
#' Only a cut at the end of a line or within its last field cannot be seen in the file;
#' [check_forecasts()] finds the quantiles that it loses or makes cross.
#'
#' @section Where things are found:
#' Forecasts lie in the folder that `hub-config/admin.json` names, or else under `model-output`,
#' `data-processed`, `data-forecasts` or `submissions`. A file without a column for its model or its
#' round takes them from its name or folder; files of one name that forecast the same thing take
#' their folders' names. If a hub has a folder of models for each disease, give one of those.
#'
#' Observations lie under `target-data` or `data-truth`, or in a folder whose path mirrors that of
#' the forecasts, as `data/flu` does `submissions/flu`. The first of these that exists is the
#' series: `time-series`, `target-*` files, `truth*` files and `latest*` files. Where the hub also
#' has an `oracle-output`, its values win and the series fills the rest. A file that says what it
#' counts only in its name gets a column `target_variable`, such as `"inc death"`. One with a
#' column for each of the hub's targets, such as `flu` and `rsv`, gets a row for each. An oracle's
#' `as_of` is not taken for a history of versions.
#'
#' Copies of a file with a date in their names, beside it or in a folder of snapshots below it, are
#' its older versions. They are read only if you give `as_of`. With `as_of = "all"`, the rows of the
#' current file and of the oracle have an `as_of` of `Inf`: they are final, and of unknown date.
#'
#' @param path Paths of files or folders, or a hub from [open_hub()], which can declare any other
#'   layout.
#' @inheritParams as_forecasts
#' @param models,rounds The models and rounds to keep. Other files are skipped by name. For a legacy
#'   hub, any date from a round's Tuesday to its Monday chooses it. So does its period's code.
#' @param targets The values of `target` to keep or, for legacy hubs, of `target_variable`.
#'   Observations are kept if they would be matched to those targets.
#' @param output_types The output types to keep.
#' @param bad_files `"error"` to stop, naming all files that cannot be read, or `"skip"` to go on
#'   with a warning.
#' @param progress Whether to show a progress bar if reading takes more than a few seconds.
#' @return A tibble. It remembers its files and what its hub declares, also when you take a subset.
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
  check_flag(progress, "progress")
  format <- check_format(decimal_mark, date_order)
  runs <- deciding_once(read_runs(
    new_reading(path, models, rounds, targets, output_types, columns, output_type, format),
    bad_files, progress
  ))
  say_table_carries_hub(runs$keys, runs$hub)
  with_origin(expand_runs(runs), runs$origin)
}

# A later call on a changed table cannot know what it lost, so this is said as the table is made.
say_table_carries_hub <- function(keys, hub) {
  places <- unique(keys[["location"]])
  totals <- c(hub$totals, hub$locations$within[hub$locations$location %in% places])
  say_carried(c(
    if (any(totals %in% setdiff(places, "US"))) "the totals",
    if (!is.null(hub$exposure)) "the `exposure`",
    sprintf("`%s`", intersect(hub$task_ids, c(unknown_columns(names(keys)), location_labels)))
  ))
}

# `bad_files` may also be "keep", to say nothing of them.
read_runs <- function(reading, bad_files = "error", progress = TRUE) {
  check_layout_known(reading)
  read <- read_forecast_files(reading$files, reading, progress)
  if (bad_files != "keep" || is.null(read$runs)) {
    report_bad_files(read$files, stop = bad_files == "error" || is.null(read$runs))
  }
  if (length(read$runs$start) == 0L) {
    stop_allocast(
      "value", "The files have no rows of forecasts that were asked for.",
      "Check `models`, `rounds`, `targets` and `output_types`."
    )
  }
  read$runs
}

# Returns the clean `runs`, or NULL if no file could be read, and `files` with each one's `fault`.
read_forecast_files <- function(files, reading, progress = FALSE) {
  dates <- unclass(label_date(files$label))
  # `$` looks for a method on anything that has a class, and would do so many times for each file.
  how <- unclass(replace(reading, "hub", list(unclass(reading$hub))))
  read <- read_each(files$file, progress = progress, function(path, i) {
    label <- column_of(files, "label")[i]
    if (how$needs_labels && is.na(label)) stop_file("Its name gives no round.")
    read_forecast_file(path, column_of(files, "model_id")[i], label, dates[i], how)
  })
  files <- with_columns(files, read["fault"])
  if (!anyNA(files$fault)) {
    return(list(files = files))
  }
  # A file that names its own models stands for each of them.
  models <- lapply(read$parts, function(part) distinct(column_of(part$keys, "model_id")))
  models[lengths(models) == 0L] <- files$model_id[lengths(models) == 0L]
  files <- with_columns(
    vctrs::vec_rep_each(files, lengths(models)), list(model_id = unlist(models))
  )
  runs <- join_files(read$parts[is.na(read$fault)], new_origin(files, reading$hub), reading)
  runs <- clean_runs(with_keys(runs, restore_numbers(runs$keys)), reading$format)
  list(runs = keep_runs(runs, in_rounds(runs$keys, reading, files)), files = files)
}

join_files <- function(parts, origin, reading) {
  keys <- bind_tables(lapply(parts, .subset2, "keys"))
  if (!is.null(reading$filter)) {
    sizes <- lapply(parts, .subset2, "length")
    spare <- spare_runs(keys, unlist(sizes), reading$filter, reading$hub)
    before <- cumsum(lengths(sizes)) - lengths(sizes)
    for (i in unique(rep.int(seq_along(parts), lengths(sizes))[spare])) {
      parts[[i]] <- empty_runs(parts[[i]], spare[before[i] + seq_along(sizes[[i]])])
    }
  }
  bind_runs(if (reading$by_round) lapply(parts, with_simplest_ids) else parts, origin, keys)
}

# A file may hold more rounds than its name gives, or its name may give none.
in_rounds <- function(keys, reading, files) {
  if (is.null(reading$rounds)) {
    return(TRUE)
  }
  columns <- intersect(c(reading$hub$round_column, round_columns), names(keys))
  if (length(columns) == 0L && anyNA(files$round)) {
    stop_allocast("column", "`rounds` was given, but the files name no round.")
  }
  legacy <- reading$legacy || is_legacy_round(names(keys))
  wanted <- round_of(reading$rounds, legacy)
  wanted <- c(wanted, format(as_date(stats::na.omit(days_of_rounds(wanted)))))
  fits <- lapply(pick(keys, columns), map_distinct, function(x) {
    round_of(as.character(x), legacy) %in% wanted
  })
  # Rounds that only the files' names know, such as "round_7", are in no column.
  Find(any, fits) %||% !anyNA(files$round)
}
