stop_unwritable <- function(path, detail = NULL) {
  stop_allocast(
    c("file", "unwritable"), paste0("Cannot write to \"", path, "\"."),
    c(detail, "Check that its folder exists, allows writing and has room.")
  )
}

prepare_folder <- function(folder) {
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  probe <- partial_path(file.path(folder, "probe"))
  on.exit(unlink(probe))
  if (!suppressWarnings(file.create(probe))) stop_unwritable(folder)
}

partial_path <- function(path) tempfile(paste0(".", basename(path), "-"), dirname(path), ".partial")

# `write` fills a file beside `path`, which takes that name only once it is whole.
write_atomically <- function(path, write) {
  partial <- partial_path(path)
  on.exit(unlink(partial))
  # A full disk shows as a warning when the file is closed.
  fault <- tryCatch(
    {
      write(partial)
      if (!file.rename(partial, path)) stop("It could not be renamed.")
      NULL
    },
    warning = identity,
    error = identity
  )
  if (inherits(fault, "allocast_error")) stop(fault)
  if (!is.null(fault)) stop_unwritable(path, one_line(fault))
  invisible(path)
}

# fwrite() does not notice a write that falls short, as on a full disk. Any cut loses a line's end.
write_csv <- function(table, path, ...) {
  data.table::fwrite(table, path, eol = "\n", showProgress = FALSE, ...)
  text <- unlist(c(names(table), Filter(is.character, as.list(table))), use.names = FALSE)
  text <- text[grepl("\n", text, fixed = TRUE, useBytes = TRUE)]
  n_lines <- 1 + length(table[[1L]]) + sum(unlist(lapply(text, charToRaw)) == as.raw(10L))
  if (sum(readBin(path, "raw", file.size(path)) == as.raw(10L)) != n_lines) {
    stop("Only a part of it was written.")
  }
}
