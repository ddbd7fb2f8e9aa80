# How numbers and dates were written, where the user or the file says so.
value_format <- function(decimal_mark = NULL, date_order = NULL) {
  list(
    decimal_mark = if (!is.null(decimal_mark)) {
      check_choice(decimal_mark, "decimal_mark", c(".", ","))
    },
    date_order = if (!is.null(date_order)) check_choice(date_order, "date_order", c("dmy", "mdy"))
  )
}

# Removes what spreadsheets add around and within digits.
bare_number <- function(text) {
  text <- gsub("\u2212", "-", trim(text), fixed = TRUE)
  gsub("(?<=[0-9])[\\h'\u2019](?=[0-9]{3})", "", text, perl = TRUE)
}

looks_numeric <- function(text) grepl("^[+-]?[0-9.,]*[0-9][0-9.,]*([eE][+-]?[0-9]+)? ?%?$", text)

# One file has one decimal mark, so any number that shows it settles all the others.
find_decimal_mark <- function(texts, format) {
  if (!is.null(format$decimal_mark)) {
    return(format$decimal_mark)
  }
  text <- bare_number(unique(texts))
  text <- text[looks_numeric(text) & grepl("[.,]", text)]
  unclear <- grepl("^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$", text)
  clear <- text[!unclear]
  last_mark <- sub(".*([.,])[^.,]*$", "\\1", clear)
  repeated <- grepl("([.,])[0-9]*\\1[0-9]*$", clear)
  shown <- unique(ifelse(repeated, chartr(".,", ",.", last_mark), last_mark))
  if (length(shown) == 1L || length(text) == 0L) {
    return(c(shown, ".")[1L])
  }
  usual <- format$usual_mark %||% "."
  odd <- text[!grepl(usual, text, fixed = TRUE)]
  if (length(odd) > 0L) {
    stop_allocast(
      "value", paste0("It is unclear whether the mark in \"", odd[1L], "\" is a decimal mark."),
      "Set `decimal_mark` to \".\" or \",\"."
    )
  }
  usual
}

# NA for text that is not a number.
text_to_number <- function(text, mark = ".") {
  map_distinct(text, function(values) {
    values <- bare_number(values)
    group <- chartr(".,", ",.", mark)
    grouped <- grepl(sprintf("^[+-]?[0-9]{1,3}([%s][0-9]{3})+([%s][0-9]*)?$", group, mark), values)
    values[grouped] <- gsub(group, "", values[grouped], fixed = TRUE)
    values[grepl(group, values, fixed = TRUE) | grepl("x", values, ignore.case = TRUE)] <- NA
    percent <- grepl("%$", values)
    number <- suppressWarnings(as.numeric(chartr(mark, ".", sub("%$", "", values))))
    ifelse(percent, number / 100, number)
  })
}

parse_amounts <- function(x, name, mark) {
  if (is.factor(x)) x <- as.character(x)
  if (is.character(x)) {
    number <- text_to_number(x, mark)
    bad <- which(is.na(number))
    bad <- bad[!is_missing_text(trim(x[bad]))]
    if (length(bad) > 0L) {
      stop_allocast(
        "value", paste0("Row ", bad[1L], " of `", name, "` is not a number: \"", x[bad[1L]], "\"."),
        "Correct it, or leave it empty."
      )
    }
    return(number)
  }
  if (!is.numeric(x) && !(is.logical(x) && all(is.na(x)))) {
    stop_allocast(
      "column", paste0("Column `", name, "` must hold numbers, not ", class(x)[1L], ".")
    )
  }
  as.double(x)
}

# Makes `amount` a column of doubles. Numbers among the ids are written with a decimal point.
parse_number_columns <- function(table, amount, format) {
  columns <- unclass(table)
  ids <- columns$output_type_id
  mark <- "."
  if (!is.numeric(columns[[amount]]) || !is.null(format$decimal_mark)) {
    texts <- lapply(list(columns[[amount]], ids), function(x) as_text(unique(x)))
    mark <- find_decimal_mark(unlist(texts), format)
  }
  columns[[amount]] <- parse_amounts(columns[[amount]], amount, mark)
  if (mark == "," && is.character(ids)) {
    columns$output_type_id <- map_distinct(ids, function(values) {
      number <- text_to_number(values, mark)
      ifelse(is.na(number), values, as_text(number))
    })
  }
  as_table(columns, vec_size(table))
}
