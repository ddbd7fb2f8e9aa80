# Delimited text, however it was compressed, encoded and separated.

# Adds the `table`, fread()'s `complaint` if it has one, and a `survey` of the table's text.
parse_text <- function(file, also_text = NULL, missing = "NA") {
  header <- file$header
  complaint <- NULL
  text <- if (header$sep == ",") list(character = c(header$text_columns, also_text))
  table <- withCallingHandlers(
    data.table::fread(
      file = file$path, sep = header$sep, dec = ".", skip = header$skip, header = TRUE,
      colClasses = text %||% "character", na.strings = missing, blank.lines.skip = TRUE,
      integer64 = "double", encoding = "UTF-8", showProgress = FALSE, data.table = FALSE,
      quote = if (file$has_quotes) "\"" else "", logical01 = FALSE, keepLeadingZeros = FALSE,
      verbose = FALSE
    ),
    # fread() warns where it gives up on a line. It has to finish before an error is safe.
    warning = function(warning) {
      complaint <<- conditionMessage(warning)
      invokeRestart("muffleWarning")
    }
  )
  file[c("table", "complaint", "survey")] <- list(table, complaint, core_survey_text(table))
  file
}

# What is wrong with a file from parse_text(), or NULL.
text_fault <- function(file) {
  if (!is.null(file$complaint)) {
    return(paste0(
      "It is truncated, or has a line that does not fit its header (",
      gsub(" Consider fill=[^.]*\\.", "", iconv(file$complaint, "UTF-8", "UTF-8", sub = "?")), ")"
    ))
  }
  header <- file$header
  names <- attr(file$table, "names")
  is_under_header <- any(names %in% header$names) || any(fold_bytes(names) %in% header$names)
  if (length(names) != length(header$names) || !is_under_header) {
    paste0("Its lines do not all have the ", length(header$names), " fields of its header.")
  }
}

# The `table` of a file of text, and the decimal mark that its separator makes usual. Only plain
# UTF-8 goes straight to fread(). Anything else is first rewritten.
read_text <- function(path, start, wanted, decimal_mark) {
  file <- list(path = path, has_quotes = !is.na(find_byte(start, 34L)))
  is_plain <- is.na(find_byte(start, 0L)) && !is.na(find_byte(start, 10L)) && !is_gzip(start)
  if (is_plain) file <- parse_text(c(file, list(header = find_header(start, wanted))))
  # fread() is quicker if it need not look for quotes. Any that it then meets stay in the text.
  if (!file$has_quotes && isTRUE(file$survey$has_quotes)) {
    file$has_quotes <- TRUE
    file <- parse_text(file)
  }
  if (!is_plain || !is.null(text_fault(file))) {
    copy <- tempfile(fileext = ".csv")
    on.exit(unlink(copy))
    file <- parse_text(plain_copy(path, copy, wanted))
    fault <- text_fault(file)
    if (!is.null(fault)) stop_file(fault)
  }
  list(table = mend_text_table(file, decimal_mark), usual_mark = if (file$header$sep == ";") ",")
}

# Writes the file to `copy` as plain UTF-8, and gives that copy, ready to be parsed.
plain_copy <- function(path, copy, wanted) {
  bytes <- read_bytes(path)
  bytes <- without_blank_lines(to_utf8(if (is_gzip(bytes)) read_gzip(path) else bytes))
  writeBin(bytes, copy)
  list(path = copy, header = find_header(utils::head(bytes, 4096L), wanted), has_quotes = TRUE)
}

# The file is parsed again if its survey shows something lost.
mend_text_table <- function(file, decimal_mark) {
  header <- file$header
  survey <- file$survey
  columns <- unclass(file$table)
  lossy <- lossy_columns(columns, header, survey)
  if (isTRUE(decimal_mark == ",")) lossy <- union(lossy, grouped_columns(file))
  # "NA" keeps a column of numbers or dates typed, but among codes it may be Namibia.
  if (length(lossy) > 0L || any(survey$has_missing[header$text_columns])) {
    columns <- unclass(parse_text(file, lossy, missing = "")$table)
  } else if (any(survey$has_empty)) {
    # fread() would be slower at every field if it had to look out for a second mark.
    empty <- survey$has_empty
    columns[empty] <- lapply(columns[empty], function(x) replace(x, !nzchar(x), NA))
  }
  table <- as_table(columns)
  if (!survey$is_ascii) table <- from_windows_1252(table)
  if (survey$has_quotes) table <- without_escapes(table)
  may_have_blank_rows <- all(survey$has_missing | survey$has_empty, na.rm = TRUE)
  if (!header$is_named || may_have_blank_rows) drop_blanks(table) else table
}

# Within quotes, a quote is written twice or after a backslash. fread() leaves it so.
without_escapes <- function(table) {
  unescape <- function(x) map_distinct(x, function(text) gsub("[\"\\\\]\"", "\"", text))
  columns <- lapply(table, function(x) if (is.character(x)) unescape(x) else x)
  as_table(rlang::set_names(columns, unescape(names(table))), table)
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
# UTC; a date like 07-12-24, which it puts in the year 7; and draws named like 1.1 and 1.10.
lossy_columns <- function(columns, header, survey) {
  times <- seq_along(columns)[column_kinds(columns) == "POSIXct" | survey$has_short_years]
  if (is.na(header$id + header$type) || !is.double(columns[[header$id]])) {
    return(times)
  }
  types <- survey$values[[header$type]] %||% unique(columns[[header$type]])
  of_draws <- if (!identical(types, "quantile")) types[fold_bytes(types) %in% "sample"]
  draws <- if (length(of_draws) > 0L) {
    columns[[header$id]][is_among(columns[[header$type]], of_draws)]
  }
  is_lossy <- !is.null(draws) && any(draws != trunc(draws) | abs(draws) > 2^53, na.rm = TRUE)
  c(times, if (is_lossy) header$id)
}

# The columns that fread() took for decimals, if every point in them could mark thousands.
grouped_columns <- function(file) {
  decimals <- unname(which(column_kinds(file$table) == "double"))
  if (length(decimals) == 0L) {
    return(NULL)
  }
  text <- unlist(.subset(parse_text(file, decimals)$table, decimals), use.names = FALSE)
  if (all(may_mark_thousands(text[grepl(".", text, fixed = TRUE)]))) decimals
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

# A first line of known names between commas needs no look at the lines below it.
find_header <- function(start, wanted) {
  line <- start[seq_len(min(find_byte(start, 10L), length(start), na.rm = TRUE))]
  letters <- line[line > as.raw(34L) | line == as.raw(32L)]
  names <- strsplit(paste0(rawToChar(letters), ","), ",", fixed = TRUE, useBytes = TRUE)[[1L]]
  if (all(names %in% wanted)) new_header(names, ",", 0L, wanted) else best_header(start, wanted)
}

# The line that names the most known columns, and the separator that makes it do so.
best_header <- function(start, wanted) {
  lines <- strsplit(
    rawToChar(start[start != as.raw(0L)]), "\n",
    fixed = TRUE, useBytes = TRUE
  )[[1L]]
  best <- list(hits = -Inf)
  for (sep in c(",", ";", "\t", "|")) {
    unquoted <- gsub(paste0("(\"[^\"", sep, "]*)[", sep, "](?=[^\"]*\"(", "[", sep, "]|\\s*$))"),
      "\\1", utils::head(lines, 30L),
      perl = TRUE, useBytes = TRUE
    )
    fields <- lapply(
      strsplit(paste0(unquoted, " "), sep, fixed = TRUE, useBytes = TRUE), fold_bytes
    )
    hits <- vapply(fields, header_score, 1, wanted)
    if (max(hits) > best$hits) {
      best <- list(
        hits = max(hits), sep = sep, line = which.max(hits), names = fields[[which.max(hits)]]
      )
    }
  }
  new_header(best$names, best$sep, best$line - 1L, wanted)
}

# A row of data may hold a known name too, such as "quantile", but beside numbers. Between lines
# that are otherwise alike, the one with more fields wins.
header_score <- function(names, wanted) {
  sum(names %in% wanted) - 1.5 * any(grepl("^[0-9_]+$", names)) - 0.4 / sum(1, nzchar(names))
}

new_header <- function(names, sep, skip, wanted) {
  list(
    names = names, sep = sep, skip = skip, is_named = all(names %in% wanted & nzchar(names)),
    id = match(TRUE, names %in% c("output_type_id", "type_id", "quantile")),
    type = match(TRUE, names %in% c("output_type", "type")),
    # Codes keep their leading zeros, and "NA" stays Namibia.
    text_columns = which(!names %in% typed_columns & !is_date_column(names))
  )
}

typed_columns <- c(
  "value", "observation", "oracle_value", "observed", "predicted", "quantile", "quantile_level",
  "output_type_id", "type_id", "horizon"
)
