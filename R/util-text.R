# Also removes the no-break spaces that spreadsheets leave.
trim <- function(x) gsub("^[\\h\\v]+|[\\h\\v]+$", "", x, perl = TRUE)

# Text of no stated encoding, such as a file's name, is UTF-8 in any locale if it can be.
as_utf8 <- function(x) {
  if (!l10n_info()[["UTF-8"]] && length(x) > 0L) {
    # The C locale gives no meaning to other bytes beyond ASCII.
    native <- ifelse(is.na(iconv(x, "", "UTF-8")), "latin1", "unknown")
    found <- ifelse(validUTF8(x), "UTF-8", native)
    Encoding(x) <- ifelse(Encoding(x) == "unknown", found, Encoding(x))
  }
  enc2utf8(legible(x))
}

# Text that is not valid as it stands was almost surely written on Windows.
legible <- function(x) {
  invalid <- !validEnc(x)
  if (any(invalid)) x[invalid] <- iconv(x[invalid], "CP1252", "UTF-8", sub = "?")
  x
}

# trim(), with no-break spaces between words as plain ones.
plain_spaces <- function(x) gsub("\u00a0", " ", trim(as_utf8(x)), fixed = TRUE)

is_missing_text <- function(x) {
  is.na(x) | toupper(x) %in% c("", "NA", "N/A", "#N/A", "NULL", "NAN")
}

# In lower case, and with one spelling for each letter: macOS may store an accent apart from it.
fold_letters <- function(x) {
  marked <- which(Encoding(x) == "UTF-8")
  if (length(marked) > 0L) x[marked] <- utf8::utf8_normalize(x[marked], map_compat = TRUE)
  tolower(x)
}

# The form in which two tables' values are compared: case, spaces and leading zeros aside.
match_key <- function(x) {
  map_distinct(x, function(values) {
    sub("^0+([0-9]+)$", "\\1", fold_letters(plain_spaces(as_text(values))))
  })
}

# Keys are dear for a million places, and there is seldom anything to find among them.
has_key_among <- function(x, among) {
  if (length(x) == 0L || length(among) == 0L) {
    return(logical(length(x)))
  }
  match_key(x) %in% match_key(among)
}

as_text <- function(x) {
  if (!is.double(x) || is.object(x)) {
    return(as.character(x))
  }
  ifelse(is.na(x), NA_character_, sprintf("%.15g", x))
}

paste_columns <- function(table, sep) {
  columns <- unclass(table)
  if (length(columns) == 1L && !anyNA(columns[[1L]])) {
    return(as_text(columns[[1L]]))
  }
  do.call(paste, c(unname(lapply(columns, as_text)), sep = sep))
}

plain_name <- function(names) gsub("[\\h\\v.-]+", "_", tolower(trim(names)), perl = TRUE)

words_of <- function(text) {
  lapply(strsplit(tolower(text), "[^a-z0-9%]+"), function(words) words[nzchar(words)])
}

has_word <- function(text, pattern) {
  map_distinct(text, function(x) grepl(paste0("(^|[^a-z])(", pattern, ")($|[^a-z])"), tolower(x)))
}

upper_first <- function(text) sub("^([a-z])", "\\U\\1", text, perl = TRUE)
