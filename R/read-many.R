# What the readers of forecasts and of observations share.

# What `read(path, i)` gives for each of the `paths`, as `parts`, and each one's `fault`.
read_each <- function(paths, read, progress) {
  parts <- vector("list", length(paths))
  fault <- rep(NA_character_, length(paths))
  if (progress) cli::cli_progress_bar("Reading files", total = length(paths))
  for (i in seq_along(paths)) {
    part <- tryCatch(read(paths[i], i), error = identity)
    if (inherits(part, "allocast_error_package")) stop(part)
    if (inherits(part, "error")) fault[i] <- one_line(part) else parts[[i]] <- part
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
  details <- utils::head(paste0("\"", legible(bad$file), "\": ", bad$fault), 20L)
  tell <- if (stop || is_strict()) stop_allocast else warn_allocast
  tell("file", message, details)
}

# Parquet files of one hub differ in their types, so those that identify rows all become text.
text_keys <- function(table, but) {
  columns <- unclass(plain_columns(table))
  other <- !names(columns) %in% but & !vapply(columns, is.character, TRUE)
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

# Observations may name a target only in short, as "inc hosp", or in a hub not at all. They are
# chosen for the targets whose forecasts they would be matched to.
is_observed_target <- function(table, targets, hub = NULL) {
  own <- targets[is.null(hub$quantities) | match_key(targets) %in% match_key(hub$quantities$id)]
  is_unnamed <- length(quantity_columns_among(names(table), hub)) == 0L
  if (is_unnamed && !is.null(hub) && length(own) > 0L) {
    return(rep(TRUE, vec_size(table)))
  }
  is_counted <- map_distinct(table[["target_variable"]] %||% NA, function(variables) {
    vapply(variables, function(one) !is.na(one) && any(counts_variable(own, one)), TRUE)
  })
  is_target(table, targets, hub) | unname(is_counted)
}
