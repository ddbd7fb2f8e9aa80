# Delimited text, however it was compressed, encoded and separated.

read_text_file <- function(path, start, gzipped, wanted) {
  # Plain UTF-8 goes straight to fread(); anything else is first rewritten as that.
  is_plain <- !gzipped && is.na(find_byte(start, 0L)) && !is.na(find_byte(start, 10L))
  header <- if (is_plain) find_header(start, wanted)
  table <- if (is_plain) read_fields(path, header)
  if (!is.data.frame(table)) {
    bytes <- to_utf8(if (gzipped) read_gzip(path) else read_bytes(path))
    bytes <- without_blank_lines(bytes)
    path <- tempfile(fileext = ".csv")
    on.exit(unlink(path))
    writeBin(bytes, path)
    header <- find_header(utils::head(bytes, 4096L), wanted)
    table <- read_fields(path, header)
    if (is.character(table)) stop_file(table)
  }
  lossy <- lossy_columns(table)
  text <- core_survey_text(table)
  # "NA" keeps a column of numbers or dates typed, but among codes it may be Namibia.
  if (length(lossy) > 0L || any(text$has_missing[header$text_columns])) {
    table <- read_fields(path, header, lossy, missing = "")
  }
  if (!text$is_ascii) table <- from_windows_1252(table)
  list(table = drop_blanks(table), usual_mark = if (header$sep == ";") ",")
}

# The table, or what is wrong with the file.
read_fields <- function(path, header, also_text = integer(), missing = c("", "NA")) {
  fault <- NULL
  text <- if (header$sep == ",") list(character = c(header$text_columns, also_text))
  table <- withCallingHandlers(
    data.table::fread(
      file = path, sep = header$sep, dec = ".", skip = header$skip, header = TRUE,
      colClasses = text %||% "character", na.strings = missing, blank.lines.skip = TRUE,
      integer64 = "double", encoding = "UTF-8", showProgress = FALSE, data.table = FALSE,
      logical01 = FALSE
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
  if (length(table) != header$n_columns || !any(fold_bytes(names(table)) %in% header$names)) {
    return(paste0("Its lines do not all have the ", header$n_columns, " fields of its header."))
  }
  as_table(table)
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
# UTC, and draws named like 1.1 and 1.10.
lossy_columns <- function(table) {
  columns <- unclass(table)
  classes <- lapply(columns, class)
  at <- recall(list("lossy", classes), {
    names <- fold_bytes(names(classes))
    list(
      times = unname(which(vapply(columns, inherits, TRUE, "POSIXct"))),
      id = match(TRUE, names %in% c("output_type_id", "type_id", "quantile")),
      type = match(TRUE, names %in% c("output_type", "type"))
    )
  })
  if (is.na(at$id + at$type) || !is.double(columns[[at$id]])) {
    return(at$times)
  }
  runs <- core_find_runs(pick(table, at$type))
  is_draw <- map_distinct(columns[[at$type]][runs$first], fold_bytes) %in% "sample"
  if (!any(is_draw)) {
    return(at$times)
  }
  draws <- columns[[at$id]][sequence(runs$length[is_draw], runs$first[is_draw])]
  c(at$times, if (any(draws != trunc(draws) | abs(draws) > 2^53, na.rm = TRUE)) at$id)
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
find_header <- function(start, wanted) {
  first_line <- start[seq_len(min(find_byte(start, 10L), length(start), na.rm = TRUE))]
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
    n_columns = length(best$names),
    # Codes keep their leading zeros, and "NA" stays Namibia.
    text_columns = which(!best$names %in% typed_columns & !is_date_column(best$names))
  )
}

typed_columns <- c(
  "value", "observation", "oracle_value", "observed", "predicted", "quantile", "quantile_level",
  "output_type_id", "type_id", "horizon"
)
