# From the cells of a file to a sheet. `cells` are a matrix of text, with "" for an empty cell.
#
# A sheet has
# table       the rows below the header, under the file's own headings
# row         each row's number as a spreadsheet shows it
# given       what its title says of all rows, such as "Facility: Abobo", by role
# name, file  the names of the sheet and of its file, or NULL
# usual_mark  the decimal mark that its separator makes usual, or NULL

rows_searched <- 40L

# The cells of delimited text, with the number of `fields` in each line as an attribute. A quote
# counts only at the start of a field, so that 5" of gauze stays as it is.
cells_of_text <- function(text, sep) {
  text <- gsub("\r+\n", "\n", paste0(text, "\n"), perl = TRUE, useBytes = TRUE)
  Encoding(text) <- "bytes"
  field <- sprintf(
    "\\G(?: *\"(?:[^\"\\\\]++|\"\"|\\\\\"(?![%1$s\n])|\\\\)*+\" *|[^%1$s\n]*+)[%1$s\n]", sep
  )
  start <- gregexpr(field, text, perl = TRUE, useBytes = TRUE)[[1L]]
  end <- start + attr(start, "match.length") - 1L
  fields <- diff(c(0L, which(charToRaw(text)[end] == as.raw(10L))))
  values <- map_distinct(substring(text, start, end - 1L), text_of_fields)
  if (as.double(length(fields)) * max(fields) > 20 * length(values) + 1e6) {
    stop_file("Its lines differ too much in length to be a table.")
  }
  cells <- matrix("", length(fields), max(fields))
  cells[cbind(rep.int(seq_along(fields), fields), sequence(fields))] <- values
  structure(cells, fields = fields)
}

text_of_fields <- function(bytes) {
  text <- trim(legible(`Encoding<-`(bytes, "UTF-8")))
  quoted <- grepl("^\".*\"$", text)
  text[quoted] <- gsub("[\"\\\\]\"", "\"", substr(text[quoted], 2L, nchar(text[quoted]) - 1L))
  trim(sub("^=\"(.*)\"$", "\\1", text))
}

# The header's `headings`, its `first` and `last` row, and its `score`; or NULL if there is none.
find_headings <- function(cells, columns) {
  top <- cells[seq_len(min(nrow(cells), rows_searched)), , drop = FALSE]
  role <- array(map_distinct(c(top), function(x) heading_roles(x, columns)$role), dim(top))
  n_known <- rowSums(!is.na(role))
  best <- NULL
  for (i in utils::head(order(-n_known), min(sum(n_known > 0L), 2L))) {
    spans <- list(i, if (i < nrow(top)) i + 0:1, if (i > 1L) i - 1:0)
    for (rows in spans[lengths(spans) > 0L]) {
      headings <- if (length(rows) == 1L) top[rows, ] else join_headings(top[rows, ], columns)
      score <- if (!is.null(headings)) score_headings(headings, columns) else 0
      if (score > max(best$score, 1)) {
        best <- list(headings = headings, first = rows[1L], last = max(rows), score = score)
      }
    }
  }
  best
}

# The columns that the headings explain.
score_headings <- function(headings, columns) {
  role <- heading_roles(headings, columns)$role
  score <- length(unique(role[!is.na(role)]))
  others <- unique(headings[is.na(role)])
  if ("used" %in% role || score == 0L) {
    return(score)
  }
  score + sum(looks_like_period(others) | !is.na(split_headings(others, columns)$measure))
}

# A header of two rows, in which an upper cell spans the empty ones to its right. NULL for a title.
join_headings <- function(rows, columns) {
  rows <- matrix(rows, 2L)
  upper <- rows[1L, ]
  lower <- rows[2L, ]
  is_data <- looks_numeric(lower) & !looks_like_period(lower)
  if (!any(nzchar(upper[-1L])) || any(is_data)) {
    return(NULL)
  }
  spanning <- c("", upper)[cummax(seq_along(upper) * nzchar(upper)) + 1L]
  joined <- trim(paste(spanning, lower))
  is_known <- function(headings) !is.na(heading_roles(headings, columns)$role)
  is_repeated <- lower %in% lower[duplicated(lower)]
  stands_alone <- !is_repeated & (is_known(lower) | !is_known(spanning))
  ifelse(!nzchar(lower), upper, ifelse(stands_alone & !is_known(joined), lower, joined))
}

sheet_of_cells <- function(cells, header, columns) {
  row <- seq_len(nrow(cells))[-seq_len(header$last)]
  table <- lapply(seq_len(ncol(cells)), function(j) cells[row, j])
  names(table) <- c(header$headings, character(ncol(cells)))[seq_along(table)]
  given <- title_values(cells, header, columns)
  list(table = as_table(table, length(row)), row = row, given = given)
}

# "Period: March 2024", in one cell or in two.
title_values <- function(cells, header, columns) {
  text <- c(t(cells[seq_len(header$first - 1L), , drop = FALSE]))
  text <- text[nzchar(text)]
  value <- trim(sub("^[^:]*:?", "", text))
  value <- ifelse(nzchar(value), value, c(text[-1L], NA))
  role <- heading_roles(sub(":.*", "", text), columns)$role
  kept <- !is.na(value) & !is.na(role) & !role %in% report_measures & !duplicated(role)
  rlang::set_names(value[kept], role[kept])
}

# A line with more fields than the header, or fewer, may have its numbers under the wrong headings.
check_line_lengths <- function(cells, header, ends_in_newline) {
  fields <- attr(cells, "fields")
  width <- max(fields[header$first:header$last])
  is_row <- seq_along(fields) > header$last & fields > 1L
  long <- which(is_row & rowSums(cells[, -seq_len(width), drop = FALSE] != "") > 0L)
  if (length(long) > 0L) {
    stop_file(
      "Row ", long[1L], " has ", fields[long[1L]], " fields, but the header has ", width,
      ". Put quotes around any value that holds the separator."
    )
  }
  short <- which(is_row & fields < max(which(nzchar(header$headings))))
  short <- short[vapply(short, function(i) {
    sum(looks_numeric(cells[i, ])) > 0L && !any(is_total(cells[i, ], loosely = TRUE))
  }, TRUE)]
  if (!ends_in_newline && length(fields) %in% short) {
    stop_file("It is truncated: its last row, ", length(fields), ", is cut short.")
  }
  decide(
    "files", "data", c("The last cells are taken as empty in rows that are too short: ", "."),
    short, "warning", "Check that no cell was lost from the middle."
  )
}

is_total <- function(text, loosely = FALSE) {
  word <- "((grand|sub|sous)[- ]?)?(totals?|totaux|totale|totais)"
  pattern <- if (loosely) {
    paste0("^", word, "\\b|\\b", word, "\\W*$|^(sum|ensemble|all|tous)\\b")
  } else {
    paste0("^(", word, "( g.n.ral| geral| national)?|ensemble|all (sites|facilities))\\W*$")
  }
  grepl(pattern, text, ignore.case = TRUE, perl = TRUE)
}
