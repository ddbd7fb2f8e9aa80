# Which rows of a sheet are reports, and the numbers in them. A row that cannot be settled gets a
# `.fault`: the rest of a sentence that starts "Row 12". `.odd` is the same for an impossible
# number, which is then taken as missing.

sheet_rows <- function(sheet, columns, format) {
  table <- standard_sheet(sheet, columns)
  if (!all(c("location", "date", "used") %in% names(table)) && is.null(sheet$may_lack)) {
    stop_no_report_columns(names(table), names(sheet$table))
  }
  is_text <- vapply(table, is.character, TRUE)
  table <- with_columns(table, lapply(pick(table, is_text), map_coded, clean_cells))
  table <- without_other_rows(table, names(sheet$table))
  format["usual_mark"] <- list(sheet$usual_mark)
  with_adjustments(with_report_numbers(table, format))
}

stop_no_report_columns <- function(names, headings) {
  missing <- setdiff(c("location", "date", "used"), names)
  stop_allocast("column", paste0("The reports have no column ", list_code(missing), "."), c(
    paste0("The columns are ", list_code(headings[nzchar(headings)], 20L), "."),
    paste0("Name yours with `columns = c(", missing[1L], " = \"...\")`."),
    if ("value" %in% names) "For DHIS2's ids, that is the id of the category option combination."
  ))
}

clean_cells <- function(text) {
  text <- sub("^'(?=[0-9=+@-])", "", plain_spaces(text), perl = TRUE)
  # macOS may store an accent apart from its letter.
  replace(utf8::utf8_normalize(text), !nzchar(text), NA)
}

measure_names <- function(table) {
  names <- names(table)
  names[names %in% report_amounts | grepl("^[.](lost|gained)", names)]
}

key_names <- function(table) intersect(c("location", "product", "date"), names(table))

# The rows whose value in `x` passes `test`, which sees each value once.
rows_where <- function(x, test) {
  cells <- coded(x)
  passes <- test(cells$values) %in% TRUE
  if (any(passes)) which(passes[cells$id]) else integer()
}

# Drops notes, totals, repeated headers and withdrawn lines, and fills in merged cells.
without_other_rows <- function(table, headings) {
  keys <- key_names(table)
  is_heading <- function(x) x %in% headings
  partial <- unique(unlist(lapply(pick(table, keys), rows_where, is.na)))
  has_number <- function(x) {
    if (is.character(x)) looks_numeric(bare_number(x[partial])) else !is.na(x[partial])
  }
  notes <- partial[!Reduce(`|`, lapply(pick(table, measure_names(table)), has_number), FALSE)]
  totals <- unlist(lapply(Filter(is.character, table), function(x) {
    partial[is_total(x[partial], loosely = TRUE)]
  }))
  for (key in keys[vapply(pick(table, keys), is.character, TRUE)]) {
    totals <- c(totals, rows_where(table[[key]], function(x) is_total(x) | is_subtotal(x, table)))
  }
  headers <- if (is.character(column_of(table, "used"))) rows_where(table$used, is_heading)
  if (length(totals) > 0L) {
    decide("files", "names", "Passing over rows of totals.", voice = "message")
  }
  dropped <- unique(c(notes, totals, headers, void_rows(table)))
  table <- drop_columns(table, grep("^[.]void", names(table), value = TRUE))
  if (length(dropped) > 0L) table <- vec_slice(table, -dropped)
  if (length(partial) > 0L) with_merged_cells(table) else table
}

# "Total Abobo", where Abobo is a district or the like; but not "Total Care Clinic".
is_subtotal <- function(text, table) {
  found <- is_total(text, loosely = TRUE)
  if (any(found)) {
    rest <- gsub("(?i)\\W*\\b((sub|sous).?)?total\\b\\W*", "", text, perl = TRUE)
    values <- unlist(lapply(unname(Filter(is.character, table)), function(x) coded(x)$values))
    found <- found & tolower(rest) %in% tolower(values) & rest != text
  }
  found
}

void_rows <- function(table) {
  is_set <- function(x) tolower(x) %in% c("true", "t", "yes", "oui", "vrai", "1")
  flags <- pick(table, startsWith(names(table), ".void"))
  rows <- unique(unlist(lapply(flags, rows_where, is_set)))
  if (length(rows) > 0L) {
    decide(
      "files", "data", "Passing over lines marked as skipped, deleted or emergency orders.",
      voice = "message"
    )
  }
  rows
}

# A merged cell has its value in its first row alone. A few blanks are more likely to be slips.
with_merged_cells <- function(table) {
  keys <- paste0("^(location|product)(_name)?$|^date$|", area_pattern)
  for (name in grep(keys, names(table), value = TRUE)) {
    x <- table[[name]]
    given <- which(!is.na(x))
    if (1L %in% given && length(given) <= 0.6 * length(x)) {
      decide(
        "columns", "data", c("Empty cells take the value above them, as if merged, in ", "."),
        paste0("`", name, "`"), "message"
      )
      table[[name]] <- x[given[findInterval(seq_along(x), given)]]
    }
  }
  table
}

area_pattern <- "district|region|province|county|zone|state|woreda|lga|chiefdom|departement"

with_report_numbers <- function(table, format) {
  names <- measure_names(table)
  written <- lapply(Filter(is.character, pick(table, names)), function(x) coded(x)$values)
  mark <- mark_of_counts(unlist(written, use.names = FALSE), format)
  for (name in names) {
    x <- table[[name]]
    number <- if (is.character(x)) counts_of_text(x, mark) else parse_amounts(x, name, mark)
    label <- gsub("[.0-9]", "", name)
    describe <- function(rows) paste0("has \"", as_text(x[rows]), "\" for `", label, "`")
    bad <- if (is.character(x)) rows_where(x, function(text) is_unreadable(text, mark))
    ends <- c(min(number, 0, na.rm = TRUE), max(number, 0, na.rm = TRUE))
    if (max(abs(ends)) > 1e15) bad <- c(bad, which(abs(number) > 1e15))
    table <- with_fault(table, bad, paste0(describe(bad), ", which is not a number of units"))
    if (ends[1L] < 0 && name %in% c("opening", "used", "closing")) {
      negative <- which(number < 0)
      table <- with_fault(table, negative, describe(negative), ".odd")
      number[negative] <- NA
    }
    table[[name]] <- number
  }
  own <- setdiff(names(table), c(names, names(heading_patterns), ".row", ".fault", ".odd"))
  with_columns(table, lapply(pick(table, own), own_numbers, mark))
}

# Counts are seldom fractions, and hardly ever with three decimals each.
mark_of_counts <- function(texts, format) {
  texts <- bare_number(as.character(texts))
  texts <- texts[looks_numeric(texts)]
  marked <- texts[grepl("[.,]", texts)]
  marks <- unique(gsub("[^.,]", "", marked))
  is_grouped <- is.null(format$decimal_mark) && length(marks) == 1L &&
    all(may_mark_thousands(marked)) && !any(grepl("[0-9]{4}", texts))
  if (!is_grouped || (marks == "." && is.null(format$usual_mark))) {
    return(find_decimal_mark(texts, format))
  }
  decide(
    "columns", "data", c("The mark in numbers such as ", " is taken to separate thousands."),
    marked[1L], if (identical(marks, format$usual_mark)) "warning" else "message",
    "`decimal_mark` settles it."
  )
  chartr(".,", ",.", marks)
}

# Accountants write a loss as (12) or 12-.
counts_of_text <- function(text, mark) {
  cells <- coded(text)
  text <- sub("^\\((.*)\\)$|^([0-9.,]+)-$", "-\\1\\2", cells$values)
  replace(read_numbers(text, mark), grepl("%", text, fixed = TRUE), NA)[cells$id]
}

is_unreadable <- function(text, mark) {
  blank <- "^([-.?\u2013\u2014]+|n[./]?[adrc][.]?|none|missing|not reported)$"
  is.na(counts_of_text(text, mark)) & !is_missing_text(text) & !grepl(blank, tolower(text))
}

# A column of the user's own is numbers if all its values are. A leading zero marks a code.
own_numbers <- function(x, mark) {
  if (!is.character(x)) {
    is_count <- (is.integer(x) && !is.object(x)) || (is.logical(x) && all(is.na(x)))
    return(if (is_count) as.double(x) else x)
  }
  map_coded(x, function(text) {
    number <- read_numbers(text, mark)
    is_text <- grepl("^0[0-9]|^[0-9]{16}", text) | (is.na(number) & !is_missing_text(text))
    if (any(is_text)) text else number
  })
}

# Losses count against the stock, whichever sign they were written with.
with_adjustments <- function(table) {
  parts <- grep("^[.](lost|gained)", names(table), value = TRUE)
  if (length(parts) == 0L) {
    return(table)
  }
  signed <- lapply(parts, function(name) {
    abs(table[[name]]) * if (startsWith(name, ".lost")) -1 else 1
  })
  signed <- do.call(cbind, c(signed, list(column_of(table, "adjusted"))))
  adjusted <- replace(rowSums(signed, na.rm = TRUE), rowSums(!is.na(signed)) == 0L, NA)
  with_columns(drop_columns(table, parts), list(adjusted = adjusted))
}
