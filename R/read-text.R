# Delimited text, however it was compressed, encoded and separated.

# The `table` of a file from parse_file(), and the decimal mark that its separator makes usual. Only
# plain UTF-8 went straight to fread(). Anything else is first rewritten.
finish_text_file <- function(file) {
  text <- if (is.list(file$table)) core_survey_text(file$table)
  # fread() is quicker if it need not look for quotes. Any that it then meets stay in the text.
  if (is.null(text) || (text$has_quotes && !file$has_quotes)) {
    copy <- tempfile(fileext = ".csv")
    on.exit(unlink(copy))
    file <- parse_plain_copy(file, copy)
    text <- core_survey_text(file$table)
  }
  mend_text_table(file$table, text, file$path, file$header)
}

# Writes the file to `copy` as plain UTF-8, and gives that copy's `path`, `header` and `table`.
parse_plain_copy <- function(file, copy) {
  bytes <- to_utf8(if (file$kind == "gzip") read_gzip(file$path) else read_bytes(file$path))
  bytes <- without_blank_lines(bytes)
  writeBin(bytes, copy)
  header <- find_header(utils::head(bytes, 4096L), file$wanted)
  table <- read_fields(copy, header)
  if (is.character(table)) stop_file(table)
  list(path = copy, header = header, table = table)
}

# `text` is the table's survey. The file at `path` is parsed again if that shows something lost.
mend_text_table <- function(table, text, path, header) {
  lossy <- lossy_columns(unclass(table), header, text$values)
  # "NA" keeps a column of numbers or dates typed, but among codes it may be Namibia.
  if (length(lossy) > 0L || any(text$has_missing[header$text_columns])) {
    table <- read_fields(path, header, lossy, missing = "")
  } else if (any(text$has_empty)) {
    # fread() would be slower at every field if it had to look out for a second mark.
    emptied <- lapply(.subset(table, text$has_empty), function(x) replace(x, !nzchar(x), NA))
    table <- as_table(replace(unclass(table), text$has_empty, emptied), table)
  }
  if (!text$is_ascii) table <- from_windows_1252(table)
  may_have_blank_rows <- all(text$has_missing | text$has_empty, na.rm = TRUE)
  if (!header$is_named || may_have_blank_rows) table <- drop_blanks(table)
  list(table = table, usual_mark = if (header$sep == ";") ",")
}

# The table, or what is wrong with the file.
read_fields <- function(path, header, also_text = integer(), missing = "NA", with_quotes = TRUE) {
  fault <- NULL
  text <- if (header$sep == ",") list(character = c(header$text_columns, also_text))
  table <- withCallingHandlers(
    data.table::fread(
      file = path, sep = header$sep, dec = ".", skip = header$skip, header = TRUE,
      colClasses = text %||% "character", na.strings = missing, blank.lines.skip = TRUE,
      integer64 = "double", encoding = "UTF-8", showProgress = FALSE, data.table = FALSE,
      quote = if (with_quotes) "\"" else "", logical01 = FALSE, keepLeadingZeros = FALSE,
      verbose = FALSE
    ),
    # fread() warns where it gives up on a line. It has to finish before an error is safe.
    warning = function(warning) {
      fault <<- conditionMessage(warning)
      invokeRestart("muffleWarning")
    }
  )
  if (!is.null(fault)) {
    return(paste0(
      "It is truncated, or has a line that does not fit its header (",
      gsub(" Consider fill=[^.]*\\.", "", iconv(fault, "UTF-8", "UTF-8", sub = "?")), ")"
    ))
  }
  names <- attr(table, "names")
  is_under_header <- any(names %in% header$names) || any(fold_bytes(names) %in% header$names)
  if (length(names) != header$n_columns || !is_under_header) {
    return(paste0("Its lines do not all have the ", header$n_columns, " fields of its header."))
  }
  as_table(table, table)
}

without_blank_lines <- function(bytes) {
  if (!is.na(find_byte(bytes, 0L))) {
    return(bytes)
  }
  charToRaw(
    gsub("(?m)^([ \\t]|\\xc2\\xa0)+(?=\\r?$)", "", rawToChar(bytes), perl = TRUE, useBytes = TRUE)
  )
}

# The columns that lose something unless read as text: a time's own day, which fread() moves to
# UTC, and draws named like 1.1 and 1.10. `values` are those of the text columns that have few.
lossy_columns <- function(columns, header, values) {
  times <- seq_along(columns)[column_kinds(columns) == "POSIXct"]
  if (is.na(header$id + header$type) || !is.double(columns[[header$id]])) {
    return(times)
  }
  types <- values[[header$type]] %||% unique(columns[[header$type]])
  of_draws <- if (!identical(types, "quantile")) types[fold_bytes(types) %in% "sample"]
  draws <- if (length(of_draws) > 0L) {
    columns[[header$id]][data.table::`%chin%`(columns[[header$type]], of_draws)]
  }
  is_lossy <- !is.null(draws) && any(draws != trunc(draws) | abs(draws) > 2^53, na.rm = TRUE)
  c(times, if (is_lossy) header$id)
}

# Text that is not valid UTF-8 was almost surely saved by Excel on Windows.
from_windows_1252 <- function(table) {
  columns <- unclass(table)
  text <- vapply(columns, is.character, TRUE)
  is_valid <- function(x) all(validUTF8(unique(x)))
  if (all(validUTF8(names(columns))) && all(vapply(columns[text], is_valid, TRUE))) {
    return(table)
  }
  decide("files", "names", "Reading text that is not UTF-8 as Windows-1252.", voice = "message")
  recode <- function(x) {
    map_distinct(x, function(values) {
      ifelse(validUTF8(values), values, iconv(values, "CP1252", "UTF-8", sub = "?"))
    })
  }
  columns[text] <- lapply(columns[text], recode)
  as_table(rlang::set_names(columns, recode(names(columns))), vec_size(table))
}

# A file whose first line is a header needs no look at the lines below it.
find_header <- function(start, wanted, first_line = core_first_line(start) %||% start) {
  header <- recall(list("header", first_line, wanted), best_header(first_line, wanted))
  if (header$hits > 2L && header$hits > header$n_columns / 2) header else best_header(start, wanted)
}

# The line that names the most known columns, and the separator that makes it do so.
best_header <- function(start, wanted) {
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
  list(
    hits = best$hits, sep = best$sep, skip = best$line - 1L, names = best$names,
    n_columns = length(best$names), is_named = all(best$names %in% setdiff(wanted, "")),
    id = match(TRUE, best$names %in% c("output_type_id", "type_id", "quantile")),
    type = match(TRUE, best$names %in% c("output_type", "type")),
    # Codes keep their leading zeros, and "NA" stays Namibia.
    text_columns = which(!best$names %in% typed_columns & !is_date_column(best$names))
  )
}

typed_columns <- c(
  "value", "observation", "oracle_value", "observed", "predicted", "quantile", "quantile_level",
  "output_type_id", "type_id", "horizon"
)
