# What the readers of forecasts and of observations share.

# Takes each of the `paths` through the `steps`, which are given the last one's result and the
# file's number. Returns the results as `parts`, and the `fault` of each file that failed.
#
# Parsing a file fills the processor's caches, and R's own code runs slowly just after it. So a step
# is done for a batch of files before the next step starts.
read_each <- function(paths, steps, progress) {
  parts <- as.list(paths)
  fault <- rep(NA_character_, length(paths))
  if (progress) cli::cli_progress_bar("Reading files", total = length(paths))
  for (batch in batches_of(paths)) {
    for (step in steps) {
      left <- batch[is.na(fault[batch])]
      # A handler is set up again only after a fault, not for each file.
      while (length(left) > 0L) {
        left <- tryCatch(
          for (i in left) parts[i] <- list(step(parts[[i]], i)),
          error = function(error) {
            if (inherits(error, "allocast_error_package")) stop(error)
            parts[i] <<- list(NULL)
            fault[i] <<- one_line(error)
            left[left > i]
          }
        )
      }
    }
    if (progress) cli::cli_progress_update(set = max(batch))
  }
  list(parts = parts, fault = fault)
}

# A batch's tables are all in memory at once, so it has only about 8 MB of files.
batches_of <- function(paths) {
  sizes <- file.size(paths)
  vctrs::vec_group_loc(cumsum(replace(sizes, is.na(sizes), 0)) %/% 2^23)$loc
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
