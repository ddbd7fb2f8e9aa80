# Delimited text, however it was compressed, encoded and separated.

read_text_file <- function(path, start, gzipped, wanted) {
  # Plain UTF-8 goes straight to fread(); anything else is first rewritten as that.
  if (gzipped || !is.na(find_byte(start, 0L)) || is.na(find_byte(start, 10L))) {
    bytes <- to_utf8(if (gzipped) read_gzip(path) else read_start(path, file.size(path)))
    path <- tempfile(fileext = ".csv")
    on.exit(unlink(path))
    writeBin(bytes, path)
    start <- utils::head(bytes, 4096L)
  }
  header <- find_header(start, wanted)
  table <- withCallingHandlers(
    data.table::fread(
      file = path, sep = header$sep, dec = ".", skip = header$skip, header = TRUE,
      colClasses = if (header$sep == ",") list(character = header$text_columns) else "character",
      na.strings = "", blank.lines.skip = TRUE, integer64 = "double", encoding = "UTF-8",
      showProgress = FALSE, data.table = FALSE, logical01 = FALSE
    ),
    # fread() warns where it gives up on a line. It has to finish before an error is safe.
    warning = function(warning) {
      header$fault <<- conditionMessage(warning)
      invokeRestart("muffleWarning")
    }
  )
  if (!is.null(header$fault)) {
    stop_file(
      "It is truncated, or has a line that does not fit its header (",
      gsub(" Consider fill=[^.]*\\.", "", iconv(header$fault, "UTF-8", "UTF-8", sub = "?")), ")"
    )
  }
  if (length(table) != header$n_columns || !any(fold_bytes(names(table)) %in% header$names)) {
    stop_file("Its lines do not all have the ", header$n_columns, " fields of its header.")
  }
  list(
    table = drop_blanks(from_windows_1252(as_table(table))),
    usual_mark = if (header$sep == ";") ","
  )
}

# The first position of `byte`, or NA.
find_byte <- function(bytes, byte) grepRaw(as.raw(byte), bytes, fixed = TRUE)[1L]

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
  packed <- read_start(path, file.size(path))
  stated <- sum(as.integer(utils::tail(packed, 4L)) * 256^(0:3))
  several <- length(grepRaw(as.raw(c(0x1f, 0x8b, 8, 0)), packed, offset = 2L, fixed = TRUE)) > 0L
  if (stated != length(bytes) %% 2^32 && !(several && stated < length(bytes))) damaged()
  bytes
}

# Text in UTF-16 has a byte-order mark, or a zero in every other byte.
to_utf8 <- function(bytes) {
  zero <- which(utils::head(bytes, 200L) == as.raw(0L))
  if (length(zero) > 0L) {
    from <- if (mean(zero %% 2L) > 0.5) "UTF-16BE" else "UTF-16LE"
    text <- tryCatch(iconv(list(bytes), from, "UTF-8"), error = function(error) NA)
    if (is.na(text)) stop_file("It is not a table in any format that can be read, or is truncated.")
    bytes <- charToRaw(text)
  }
  if (is.na(find_byte(bytes, 10L))) bytes[bytes == as.raw(13L)] <- as.raw(10L)
  bytes
}

# Text that is not valid UTF-8 was almost surely saved by Excel on Windows.
from_windows_1252 <- function(table) {
  columns <- unclass(table)
  text <- vapply(columns, is.character, TRUE)
  starts <- if (any(text)) cpp_run_starts(columns[text], vec_size(table), 1L)
  is_valid <- function(x) all(validUTF8(x[starts]))
  if (all(validUTF8(names(columns))) && all(vapply(columns[text], is_valid, TRUE))) {
    return(table)
  }
  inform_allocast("Reading text that is not UTF-8 as Windows-1252.")
  recode <- function(x) {
    map_distinct(x, function(values) {
      ifelse(validUTF8(values), values, iconv(values, "CP1252", "UTF-8", sub = "?"))
    })
  }
  columns[text] <- lapply(columns[text], recode)
  as_table(rlang::set_names(columns, recode(names(columns))), vec_size(table))
}

# A name in lower case, with anything but ASCII letters and digits as one underscore. It works on
# bytes, since the encoding is not yet known.
fold_bytes <- function(x) {
  tolower(gsub("^_|_$", "", gsub("[^A-Za-z0-9]+", "_", x, useBytes = TRUE), useBytes = TRUE))
}

# Hubs' files share a few headers, so the last one's layout is kept.
last_header <- new.env(parent = emptyenv())

# The line that names the most known columns, and the separator that makes it do so.
find_header <- function(start, wanted) {
  first_line <- start[seq_len(min(find_byte(start, 10L), length(start), na.rm = TRUE))]
  if (identical(last_header$key, list(first_line, wanted))) {
    return(last_header$header)
  }
  lines <- strsplit(
    rawToChar(start[start != as.raw(0L)]), "\n",
    fixed = TRUE, useBytes = TRUE
  )[[1L]]
  best <- list(hits = -1L)
  for (sep in c(",", ";", "\t", "|")) {
    unquoted <- gsub(paste0("(\"[^\"", sep, "]*)[", sep, "](?=[^\"]*\"(", "[", sep, "]|\\s*$))"),
      "\\1", utils::head(lines, 30L),
      perl = TRUE, useBytes = TRUE
    )
    fields <- lapply(
      strsplit(paste0(unquoted, " "), sep, fixed = TRUE, useBytes = TRUE), fold_bytes
    )
    hits <- vapply(fields, function(names) sum(names %in% wanted), 1L)
    if (max(hits) > best$hits) {
      best <- list(
        hits = max(hits), sep = sep, line = which.max(hits), names = fields[[which.max(hits)]]
      )
    }
  }
  header <- list(
    sep = best$sep, skip = best$line - 1L, names = best$names, n_columns = length(best$names),
    # Codes keep their leading zeros, and "NA" stays Namibia.
    text_columns = which(!best$names %in% typed_columns & !is_date_column(best$names))
  )
  if (header$skip == 0L) {
    last_header$key <- list(first_line, wanted)
    last_header$header <- header
  }
  header
}

typed_columns <- c(
  "value", "observation", "oracle_value", "observed", "predicted", "quantile", "quantile_level",
  "output_type_id", "type_id", "horizon"
)
