# How numbers and dates were written. The first two are what the user says; `usual_mark` follows
# from a file's separator, `known_date` from its name, and the rest from its hub.
new_format <- function(decimal_mark = NULL, date_order = NULL, usual_mark = NULL,
                       known_date = NULL, date_column = NULL, time_zone = NULL, weeks = NULL,
                       resolution = NULL) {
  list(
    decimal_mark = decimal_mark, date_order = date_order, usual_mark = usual_mark,
    known_date = known_date, date_column = date_column, time_zone = time_zone, weeks = weeks,
    resolution = resolution
  )
}

check_format <- function(decimal_mark, date_order, weeks = NULL) {
  if (!is.null(weeks)) check_choice(weeks, "weeks", c("iso", "mmwr"))
  if (!is.null(decimal_mark)) check_choice(decimal_mark, "decimal_mark", c(".", ","))
  if (!is.null(date_order)) check_choice(date_order, "date_order", c("dmy", "mdy", "ymd"))
  new_format(decimal_mark, date_order, weeks = weeks)
}

# Removes what spreadsheets add around and within digits.
bare_number <- function(text) {
  text <- gsub("\u2212", "-", trim(text), fixed = TRUE)
  gsub("(?<=[0-9])[\\h'\u2019](?=[0-9]{3})", "", text, perl = TRUE)
}

looks_numeric <- function(text) grepl("^[+-]?[0-9.,]*[0-9][0-9.,]*([eE][+-]?[0-9]+)? ?%?$", text)

may_mark_thousands <- function(text) grepl("^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$", text)

# One file has one decimal mark, so any number that shows it settles all the others.
find_decimal_mark <- function(texts, format) {
  if (!is.null(format$decimal_mark)) {
    return(format$decimal_mark)
  }
  text <- bare_number(unique(texts))
  text <- text[looks_numeric(text) & grepl("[.,]", text)]
  clear <- text[!may_mark_thousands(text)]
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
text_to_number <- function(text, mark = ".") map_distinct(text, function(x) read_numbers(x, mark))

read_numbers <- function(values, mark) {
  if (mark == "." && all(grepl("^-?[0-9]+([.][0-9]+)?$", values))) {
    return(as.double(values))
  }
  values <- bare_number(values)
  group <- chartr(".,", ",.", mark)
  grouped <- grepl(sprintf("^[+-]?[0-9]{1,3}([%s][0-9]{3})+([%s][0-9]*)?$", group, mark), values)
  values[grouped] <- gsub(group, "", values[grouped], fixed = TRUE)
  values[grepl(group, values, fixed = TRUE) | grepl("x", values, ignore.case = TRUE)] <- NA
  percent <- grepl("%$", values)
  number <- suppressWarnings(as.numeric(chartr(mark, ".", sub("%$", "", values))))
  ifelse(percent, number / 100, number)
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

# Makes `amount` a column of doubles. Numbers among the ids and in the user's own columns stay
# text, but are rewritten with a decimal point, so that no other file need know this one's mark.
parse_number_columns <- function(table, amount, format) {
  columns <- unclass(table)
  own <- measure_candidates(names(columns))
  own <- own[vapply(columns[own], is.character, TRUE)]
  mark <- format$decimal_mark
  if (is.null(c(mark, format$usual_mark))) columns[[amount]] <- plain_numbers(columns[[amount]])
  if (is.null(mark) && !is.numeric(columns[[amount]])) {
    texts <- lapply(columns[intersect(c(amount, "output_type_id"), names(columns))], unique)
    texts <- unlist(lapply(texts, as_text))
    if (any(grepl("[.,]", texts))) mark <- find_decimal_mark(texts, format)
  }
  columns[[amount]] <- parse_amounts(columns[[amount]], amount, mark %||% ".")
  if (identical(mark, ",") && is.character(columns$output_type_id)) {
    columns$output_type_id <- with_decimal_points(columns$output_type_id, ",")
  }
  columns[own] <- lapply(columns[own], measure_with_points, mark, format)
  as_table(columns, vec_size(table))
}

# A column of the user's own, with decimal points if it holds numbers. `mark` is the amounts'.
measure_with_points <- function(x, mark, format) {
  text <- unique(x)
  text <- text[!is_missing_text(text)]
  if (!any(grepl("[.,]", text)) || !all(looks_numeric(bare_number(text)))) {
    return(x)
  }
  shown <- if (any(grepl("[0-9],([0-9]{1,2}|[0-9]{4,})$", text))) ","
  own_mark <- format$decimal_mark %||% shown %||% mark %||% format$usual_mark %||% "."
  if (own_mark == ",") with_decimal_points(x, ",") else x
}

# Numbers, if all of `x` is text that needs no cleaning; or else `x`.
plain_numbers <- function(x) (if (is.character(x)) core_plain_numbers(x)) %||% x

with_decimal_points <- function(text, mark) {
  map_distinct(text, function(values) {
    number <- text_to_number(values, mark)
    ifelse(is.na(number) | !grepl("[.,]", values), values, as_text(number))
  })
}

# Columns that hubs do not define, and so may hold a rate or a cost.
measure_candidates <- function(names) names[!names %in% known_columns | names == "population"]

# Those are numbers if all their values are. A leading zero marks a code.
restore_numbers <- function(table) {
  columns <- unclass(table)
  for (name in measure_candidates(names(columns))) {
    if (!is.character(columns[[name]])) next
    columns[[name]] <- map_distinct(columns[[name]], function(text) {
      number <- text_to_number(text)
      is_code <- any(grepl("^0[0-9]", text)) || any(is.na(number) & !is_missing_text(text))
      if (is_code || anyDuplicated(number, incomparables = NA) > 0L) text else number
    })
  }
  as_table(columns, vec_size(table))
}

numeric_ids <- function(ids) {
  if (is.numeric(ids) || is.logical(ids)) as.double(ids) else text_to_number(as.character(ids))
}
