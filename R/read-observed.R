#' @rdname read_forecasts
#' @param source The source to keep, for a hub that has a folder for each, such as `"JHU"`.
#' @export
read_observed <- function(path, ..., targets = NULL, source = NULL, as_of = NULL, columns = NULL,
                          decimal_mark = NULL, date_order = NULL, progress = TRUE) {
  check_no_dots(...)
  reading <- reading_options(NULL, NULL, targets, NULL, columns, decimal_mark, date_order)
  as_of <- check_as_of(as_of)
  files <- expand_paths(path, observed_files_in, "observations")
  sources <- basename(dirname(files))
  if (!is.null(source)) {
    files <- files[sources == check_choice(source, "source", unique(sources))]
    sources <- sources[sources == source]
  }
  several <- length(unique(sources)) > 1L
  read <- read_each(length(files), function(i) {
    read_observed_file(files[i], if (several) sources[i], reading)
  }, check_flag(progress, "progress"))
  report_bad_files(as_table(list(file = files, fault = read$fault)), stop = TRUE)
  table <- restore_numbers(bind_tables(read$parts))
  if (vec_size(table) == 0L) {
    stop_allocast("value", "The files have no rows of observations that were asked for.")
  }
  finish_observed(table, as_of)
}

read_observed_file <- function(path, source, reading) {
  file <- read_hub_file(path, reading)
  table <- standard_observed(file$table, reading$columns, file$format)
  table <- text_keys(table, c("observation", horizon_columns))
  variable <- variable_in_name(path)
  if (!is.null(variable) && !any(quantity_columns %in% names(table))) {
    table$target_variable <- variable
    # Each file has its own time scale, which its rows should keep when they are mixed or filtered.
    table$temporal_resolution <- observed_resolution(table)
    if (!is.null(source) && !"source" %in% names(table)) table$source <- source
  }
  if (is.null(reading$targets)) table else vec_slice(table, is_target(table, reading$targets))
}
