# Sentences and tables at the console.

say <- function(...) writeLines(strwrap(paste0(...)))

say_each <- function(points) {
  for (point in points) writeLines(strwrap(point, initial = "- ", prefix = "  "))
}

write_paragraphs <- function(...) for (text in c(...)) writeLines(c(strwrap(text), ""))

# `columns` are named by their headings, and any that are NULL are left out. Those at the positions
# `left` are set to the left. A table too wide for the console continues below, with those again.
print_table <- function(columns, left = 1L) {
  columns <- Filter(Negate(is.null), as.list(columns))
  cells <- lapply(seq_along(columns), function(i) {
    text <- c(names(columns)[i], as.character(columns[[i]]))
    format(replace(text, is.na(text), ""), justify = if (i %in% left) "left" else "right")
  })
  widths <- vapply(cells, function(text) nchar(text[1L], "width"), 1L)
  gap <- if (sum(widths + 2L) <= getOption("width")) "  " else " "
  labels <- seq_len(max(left))
  rest <- setdiff(seq_along(cells), labels)
  repeat {
    used <- sum(widths[labels] + nchar(gap)) + cumsum(widths[rest] + nchar(gap))
    shown <- rest[used <= getOption("width") | seq_along(rest) == 1L]
    lines <- do.call(paste, c(cells[c(labels, shown)], sep = gap))
    rest <- setdiff(rest, shown)
    writeLines(sub(" +$", "", paste0(" ", lines)))
    if (length(rest) == 0L) break
  }
}

# For a tibble that prints as a summary, from its attribute `about`.
as_plain_rows <- function(x) as_table(structure(x, about = NULL))

# A `part` of such a tibble that is a choice of columns prints as it was chosen.
plain_if_narrowed <- function(x, part) {
  if (is.data.frame(part) && !all(names(x) %in% names(part))) as_plain_rows(part) else part
}
