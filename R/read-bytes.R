# What every kind of file needs.

stop_file <- function(...) stop_allocast("file", paste0(...))

read_bytes <- function(path, n = file.size(path)) {
  connection <- file(path, "rb", raw = TRUE)
  on.exit(close(connection))
  readBin(connection, "raw", n)
}

# A connection takes several times as long to open, but can say why it failed.
read_start <- function(path) core_read_start(path, 4096L) %||% read_bytes(path, 4096L)

# Removes rows with nothing in them, and columns with no name: row numbers or a trailing separator.
drop_blanks <- function(table) {
  names <- names(table)
  named <- !grepl("^(V[0-9]+|\\s*|\\.\\.\\.[0-9]+)$", names)
  if (!all(named)) table <- pick(table, named)
  # Looking through a column that has a class would copy it, so those are not asked.
  for (x in unclass(table)) {
    if (!is.object(x) && !any(is_blank(x))) {
      return(table)
    }
  }
  vec_slice(table, !Reduce(`&`, lapply(table, is_blank), rep(TRUE, vec_size(table))))
}

# "NA" is kept as text in case it is Namibia, but R also writes an empty row so.
is_blank <- function(x) if (is.character(x)) is.na(x) | x == "NA" else is.na(x)

# The first position of `byte`, or NA.
find_byte <- function(bytes, byte) grepRaw(as.raw(byte), bytes, fixed = TRUE)[1L]

# A name in lower case, with anything but ASCII letters and digits as one underscore. It works on
# bytes, since the encoding is not yet known.
fold_bytes <- function(x) {
  tolower(gsub("^_|_$", "", gsub("[^A-Za-z0-9]+", "_", x, useBytes = TRUE), useBytes = TRUE))
}

starts_with <- function(bytes, ...) all(bytes[seq_along(c(...))] == as.raw(c(...)))

is_gzip <- function(bytes) starts_with(bytes, 0x1f, 0x8b)

read_gzip <- function(path) {
  connection <- gzfile(path, "rb")
  on.exit(close(connection))
  chunks <- list()
  damaged <- function(...) stop_file("Its compressed data are truncated or damaged.")
  repeat {
    chunk <- tryCatch(readBin(connection, "raw", 2^22), warning = damaged, error = damaged)
    if (length(chunk) == 0L) break
    chunks[[length(chunks) + 1L]] <- chunk
  }
  bytes <- c(raw(), unlist(chunks))
  # A gzip stream ends with its length. A file of several streams ends with that of the last.
  packed <- read_bytes(path)
  stated <- sum(as.integer(utils::tail(packed, 4L)) * 256^(0:3))
  several <- length(grepRaw(as.raw(c(0x1f, 0x8b, 8, 0)), packed, offset = 2L, fixed = TRUE)) > 0L
  if (stated != length(bytes) %% 2^32 && !(several && stated < length(bytes))) damaged()
  bytes
}

# Text in UTF-16 has a byte-order mark, or a zero in every other byte.
to_utf8 <- function(bytes) {
  zero <- which(utils::head(bytes, 200L) == as.raw(0L))
  if (length(zero) > 0L) {
    if (length(zero) < 4L) stop_file("It holds a zero byte, so it is damaged or is not text.")
    from <- if (mean(zero %% 2L) > 0.5) "UTF-16BE" else "UTF-16LE"
    text <- tryCatch(iconv(list(bytes), from, "UTF-8"), error = function(error) NA)
    if (is.na(text)) stop_file("It is not a table in any format that can be read, or is truncated.")
    bytes <- charToRaw(text)
  }
  if (is.na(find_byte(bytes, 10L))) bytes[bytes == as.raw(13L)] <- as.raw(10L)
  bytes
}

is_workbook <- function(bytes) {
  starts_with(bytes, 0x50, 0x4b, 3, 4) || starts_with(bytes, 0xd0, 0xcf, 0x11, 0xe0)
}
