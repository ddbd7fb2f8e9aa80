# How a path's forecasts are to be read.
#
# files         a row per file chosen: `file`, `model_id`, `label`, `named` and `round`
# labels        the rounds that all files name, chosen or not
# hub           the hub that they lie in, or NULL
# models, rounds, quantities, output_types   what to keep, or NULL for all
# columns, output_type, format               as the user gave them
# legacy        whether rounds run from a Tuesday to a Monday
# by_round      whether rounds are read apart, so that each file must hold only its own
# needs_labels  whether every file's name must give its round
# names_rounds  whether a file with no column for its round takes one from its name
# required      columns that every file must have
# needs_rows    NULL, or a function of runs' keys, their lengths and the hub: whose rows are needed
new_reading <- function(path, models = NULL, rounds = NULL, quantities = NULL, output_types = NULL,
                        columns = NULL, output_type = NULL, format = new_format(),
                        by_round = FALSE, required = character(), needs_rows = NULL) {
  models <- check_selection(models, "models")
  rounds <- check_selection(rounds, "rounds")
  quantities <- check_selection(quantities, "targets")
  output_types <- check_selection(output_types, "output_types")
  if (!is.null(output_types)) output_types <- vapply(output_types, check_output_type, "")
  check_column_map(columns)

  hub <- if (is_hub(path)) path else find_hub(check_paths(path))
  files <- list_forecast_files(path, hub)
  labels <- unique(files$label[!is.na(files$label)])
  legacy <- (by_round || !is.null(rounds)) && is_legacy_layout(files, hub)
  needs_labels <- by_round && length(labels) > 0L
  # A stray file with no round in its name must not excuse a round that no file holds.
  if (needs_labels) choose_files(vec_slice(files, !is.na(files$label)), models, rounds, legacy)
  format$date_column <- date_columns_of(hub)
  structure(class = "allocast_reading", list(
    files = choose_files(files, models, rounds, legacy), labels = labels, hub = hub,
    models = models, rounds = rounds, quantities = quantities, output_types = output_types,
    columns = columns, output_type = output_type, format = format, legacy = legacy,
    by_round = by_round, needs_labels = needs_labels, required = required, needs_rows = needs_rows,
    names_rounds = length(labels) > 1L || !is.null(needs_rows)
  ))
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

with_column_map <- function(reading, columns) replace(reading, "columns", list(columns))
