# The sheets of reports that one file holds. stock-cells.R lists a sheet's fields.

sheets_of_file <- function(path, columns, format, chosen) {
  start <- read_bytes(path, 32768L)
  if (length(start) == 0L) stop_file("It is empty.")
  if (is_workbook(start)) {
    return(sheets_of_workbook(path, columns, chosen))
  }
  typed <- read_typed_file(path, start, character())
  list(if (is.null(typed)) sheet_of_text(path, start, columns, format) else sheet_of_table(typed))
}

sheet_of_table <- function(table) {
  table <- check_table(table, "x")
  list(table = table, row = seq_len(vec_size(table)))
}

stop_no_header <- function(cells) {
  first <- cells[match(TRUE, rowSums(cells != "") == max(rowSums(cells != ""))), ]
  stop_allocast("column", "No row has headings of stock reports.", c(
    paste0("Its fullest row has ", list_code(first[nzchar(first)], 20L), "."),
    "Name yours, as in `columns = c(location = \"...\", date = \"...\", used = \"...\")`."
  ))
}

sheets_of_workbook <- function(path, columns, chosen) {
  need_package("readxl", "read Excel files")
  names <- readxl::excel_sheets(path)
  for (name in chosen) check_choice(name, "sheet", names)
  all_cells <- lapply(rlang::set_names(chosen %||% names), cells_of_worksheet, path = path)
  sheets <- Map(function(cells, name) {
    header <- find_headings(cells, columns)
    if (!is.null(header)) c(sheet_of_cells(cells, header, columns), list(name = name))
  }, all_cells, names(all_cells))
  if (all(lengths(sheets) == 0L)) stop_no_header(all_cells[[which.max(lengths(all_cells))]])
  unname(sheets[lengths(sheets) > 0L])
}

most_irregular_bytes <- 5e8

sheet_of_text <- function(path, start, columns, format) {
  is_plain <- is.na(find_byte(start, 0L)) && !is.na(find_byte(start, 10L)) && !is_gzip(start)
  in_utf8 <- function() to_utf8(if (is_gzip(start)) read_gzip(path) else read_bytes(path))
  bytes <- if (!is_plain) in_utf8()
  top <- text_of_bytes(utils::head(bytes %||% start, length(start) + 32768L))
  layout <- text_layout(top, columns)
  header <- layout$header
  sheet <- if (is_plain) read_regular_text(path, start, layout, format)
  if (is.null(sheet)) {
    if (file.size(path) > most_irregular_bytes) {
      stop_allocast(
        "size", "A file of over 500 MB must have the same number of fields in each line.",
        "Remove any notes, totals and empty lines."
      )
    }
    bytes <- bytes %||% in_utf8()
    cells <- cells_of_text(text_of_bytes(bytes), layout$sep)
    check_line_lengths(cells, header, bytes[length(bytes)] == as.raw(10L))
    sheet <- sheet_of_cells(cells, header, columns)
  }
  sheet$given <- title_values(layout$cells, header, columns)
  c(sheet, list(usual_mark = if (layout$sep == ";") ","))
}

text_of_bytes <- function(bytes) {
  if (!is.na(find_byte(bytes, 0L))) stop_file("It holds a zero byte, so it is damaged.")
  sub("^(\\xef\\xbb\\xbf)+|\\x1a$", "", rawToChar(bytes), perl = TRUE, useBytes = TRUE)
}

# The `sep` under which the first lines have the best `header`, their `cells`, and the `roles`.
text_layout <- function(top, columns) {
  lines <- utils::head(strsplit(top, "\n", fixed = TRUE, useBytes = TRUE)[[1L]], rows_searched)
  top <- paste(lines, collapse = "\n")
  seps <- Filter(function(sep) grepl(sep, top, fixed = TRUE, useBytes = TRUE), c(";", "\t", "|"))
  layouts <- lapply(c(",", seps), function(sep) {
    cells <- cells_of_text(top, sep)
    list(sep = sep, cells = cells, header = find_headings(cells, columns))
  })
  scores <- vapply(layouts, function(layout) layout$header$score %||% 0, 1)
  if (all(scores == 0)) {
    stop_no_header(layouts[[which.max(vapply(layouts, function(x) length(x$cells), 1))]]$cells)
  }
  best <- layouts[[which.max(scores)]]
  c(best, list(roles = heading_roles(best$header$headings, columns)$role))
}

# A sheet of a file whose lines all fit its header, which is many times quicker; or else NULL.
read_regular_text <- function(path, start, layout, format) {
  header <- layout$header
  first <- which(start == as.raw(10L))[header$last]
  top <- layout$cells[seq_len(header$last), , drop = FALSE]
  if (is.na(first) || any(grepl("\n", top, fixed = TRUE))) {
    return(NULL)
  }
  own <- seq_len(attr(layout$cells, "fields")[header$last])
  below <- layout$cells[-seq_len(header$last), own, drop = FALSE]
  is_text <- !layout$roles[own] %in% c(NA, report_measures, "value") |
    colSums(below != "" & below != "NA" & !grepl("^[-0-9.]+$", below)) > 0L
  allows_point <- layout$sep == "," && !identical(format$decimal_mark, ",")
  columns <- core_read_regular_text(path, first, layout$sep, allows_point, is_text, format$threads)
  if (!is.null(columns)) {
    table <- as_table(lapply(rlang::set_names(columns, header$headings[own]), function(x) {
      if (is.list(x)) decoded(text_of_fields(x$values), x$id) else x
    }))
    list(table = table, row = seq.int(header$last + 1L, length.out = vec_size(table)))
  }
}
