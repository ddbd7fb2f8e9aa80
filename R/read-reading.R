# How a path's forecasts are to be read.
#
# files         a row per file chosen: `file`, `model_id`, `label`, `named` and `round`
# labels        the rounds that all files name, chosen or not
# path, hub     what they were found in, and the hub that they lie in, or NULL
# models, rounds, quantities, output_types   what to keep, or NULL for all
# columns, output_type, format               as the user gave them
# legacy        whether rounds run from a Tuesday to a Monday
# by_round      whether rounds are read apart, so that each file must hold only its own
# needs_labels  whether every file's name must give its round
# names_rounds  whether a file with no column for its round takes one from its name
# required      columns that every file must have
# filter        NULL, or from new_filter(): rows that need not be kept
new_reading <- function(path, models = NULL, rounds = NULL, quantities = NULL, output_types = NULL,
                        columns = NULL, output_type = NULL, format = new_format(),
                        by_round = FALSE, filter = NULL, hub = NULL) {
  models <- check_selection(models, "models")
  rounds <- check_selection(rounds, "rounds")
  quantities <- check_selection(quantities, "targets")
  output_types <- check_selection(output_types, "output_types")
  if (!is.null(output_types)) output_types <- vapply(output_types, check_output_type, "")
  check_column_map(columns)

  hub <- if (is_hub(path)) path else find_hub(check_paths(path), hub)
  files <- if (is.null(hub$layout$forecasts)) {
    list_forecast_files(path, hub)
  } else {
    declared_forecast_files(hub)
  }
  labels <- unique(files$label[!is.na(files$label)])
  rounds <- dates_named(rounds, labels)
  legacy <- (by_round || !is.null(rounds)) && is_legacy_layout(files, hub)
  needs_labels <- by_round && length(labels) > 0L
  # A stray file with no round in its name must not excuse a round that no file holds.
  if (needs_labels) choose_files(vec_slice(files, !is.na(files$label)), models, rounds, legacy)
  format <- with_hub_format(format, hub)
  structure(class = "allocast_reading", list(
    files = choose_files(files, models, rounds, legacy), labels = labels, hub = hub,
    path = check_paths(path),
    models = models, rounds = rounds, quantities = quantities, output_types = output_types,
    columns = columns, output_type = output_type, format = format, legacy = legacy,
    by_round = by_round, needs_labels = needs_labels, required = character(),
    filter = filter, names_rounds = length(labels) > 1L || !is.null(filter)
  ))
}

# The rows that a ranking cannot use. Their runs keep their keys, so it can say what it left out.
#
# quantities  the ids of the hub's declared quantities whose rows are not needed
new_filter <- function(quantities = character()) list(quantities = as.character(quantities))

# Which runs a `filter` empties. Draws fill most of a hub's files, and choose_types() passes them
# over for quantiles. But it takes one type for all of a task's places, so a model's other types are
# spare only if each of those forecasts also has enough quantiles.
spare_runs <- function(keys, lengths, filter, hub) {
  spare <- is_among(declared(keys, hub, "id"), filter$quantities)
  is_quantile <- is_among(clean_types(keys$output_type), "quantile")
  other <- !spare & !is_quantile
  if (!any(other) || !any(is_quantile)) {
    return(spare)
  }
  model <- keys$model_id
  at <- which(!spare & is_among(model, model[other]))
  forecast <- group_rows(vec_slice(drop_columns(keys, "output_type"), at))$id
  n_quantiles <- sum_by(lengths[at] * is_quantile[at], forecast, max(forecast))[forecast]
  spare | (other & !is_among(model, model[at[other[at] & n_quantiles < 3]]))
}

# The files of each round, for the rounds whose days lie in `period`. Files that name no round form
# one. Files that `are_aligned` have the day that closes their legacy round.
files_by_round <- function(reading, period = NULL, are_aligned = FALSE) {
  files <- reading$files
  if (!is.null(period)) {
    day <- unclass(label_date(files$label))
    if (are_aligned) {
      day <- legacy_round(day)
      period <- legacy_period(period)
    }
    files <- vec_slice(files, is.na(day) | (day >= period[1L] & day <= period[2L]))
  }
  files$round[is.na(files$round)] <- "unnamed"
  lapply(split(seq_along(files$round), files$round), vec_slice, x = files)
}

# The names of the columns of a few files, from different models, in the hub's declared terms.
sample_columns <- function(reading, columns = NULL) {
  hub <- reading$hub
  names_in <- function(file) {
    table <- read_hub_file(file, c(columns, hub$layout$columns))$table
    names(in_hub_terms(table, hub, "forecasts", path_fields(file, hub, "forecasts")))
  }
  files <- evenly(reading$files$file[!duplicated(reading$files$model_id)], 3L)
  unique(unlist(lapply(files, function(file) {
    tryCatch(gather_decisions(names_in(file))$value, error = function(error) NULL)
  })))
}

with_column_map <- function(reading, columns) replace(reading, "columns", list(columns))

# Reading thousands of files of an unknown layout would take long, only to fail. So some go first.
check_layout_known <- function(reading) {
  files <- reading$files
  if (in_folders_of(files, "model-output") && length(reading$hub$task_ids) > 0L) {
    return(invisible())
  }
  unknown <- NULL
  for (file in evenly(files$file, 25L)) {
    fault <- tryCatch(gather_decisions(read_forecast_table(file, reading)), error = identity)
    if (!inherits(fault, "error")) {
      return(invisible())
    }
    if (inherits(fault, "allocast_error_column")) {
      unknown <- unknown %||% paste0("\"", legible(file), "\": ", one_line(fault))
    }
  }
  if (!is.null(unknown)) {
    with_nearest_call(
      reading$path, reading$hub, stop_allocast("file", "The files could not be read.", unknown)
    )
  }
}
