# What the readers of forecasts and of observations share.

# Applies `read` to each file's number. Returns the results, and the `fault` of each that failed.
read_each <- function(n, read, progress) {
  parts <- vector("list", n)
  fault <- rep(NA_character_, n)
  if (progress) cli::cli_progress_bar("Reading files", total = n)
  i <- 0L
  # A handler is set up again only after a fault, not for each file.
  while (i < n) {
    tryCatch(
      while (i < n) {
        i <- i + 1L
        parts[i] <- list(read(i))
        if (progress) cli::cli_progress_update(set = i)
      },
      error = function(error) {
        if (inherits(error, "allocast_error_package")) stop(error)
        fault[i] <<- one_line(error)
      }
    )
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

# Parquet files of one hub differ in their types, so those that identify rows all become text.
text_keys <- function(table, numeric_columns, format) {
  columns <- unclass(plain_columns(table))
  other <- !names(columns) %in% numeric_columns &
    !is_date_column(names(columns), format$date_column)
  other <- other & !vapply(columns, is.character, TRUE)
  columns[other] <- lapply(columns[other], map_distinct, as_text)
  as_table(columns, vec_size(table))
}

is_target <- function(table, targets, hub = NULL) {
  columns <- unclass(table)[quantity_columns_among(names(table), hub)]
  if (length(columns) == 0L) {
    stop_allocast("column", "`targets` was given, but there is no `target`.")
  }
  is_wanted <- function(x) {
    match_key(x) %in% match_key(targets) | legacy_target_part(x, "\\3") %in% match_key(targets)
  }
  Reduce(`|`, lapply(columns, map_distinct, is_wanted))
}
