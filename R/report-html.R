# The report's markup. Every piece of text, in SVG and attributes too, passes through htmltools,
# which escapes it. Nothing is knitted or evaluated.

html <- function(.tag, ...) htmltools::tag(.tag, list(...), .noWS = c("inside", "outside"))

paragraph <- function(..., class = NULL) html("p", paste0(...), class = class)

bullets <- function(texts) html("ul", lapply(unname(texts), html, .tag = "li"))

# `columns` are text. Those at the positions `words` are aligned and sorted as text, and the first
# of them names the row, so it stays in view. Those at `marked` stand out. `rows` are attributes,
# each with a value per row, or NA.
html_table <- function(columns, words = 1L, marked = integer(), rows = list()) {
  columns <- Filter(Negate(is.null), columns)
  texts <- lapply(columns, function(x) replace(as.character(x), is.na(x), ""))
  class <- lapply(seq_along(columns), function(i) {
    is_brief <- i %in% words && all(nchar(texts[[i]]) <= 8L)
    kinds <- c(
      number = !i %in% words, name = i == words[1L], brief = is_brief, marked = i %in% marked
    )
    if (any(kinds)) paste(names(kinds)[kinds], collapse = " ")
  })
  cells <- function(cell, texts, ...) {
    lapply(seq_along(texts), function(i) html(cell, texts[[i]], class = class[[i]], ...))
  }
  body <- lapply(seq_along(texts[[1L]]), function(i) {
    attributes <- Filter(Negate(is.na), lapply(rows, `[[`, i))
    do.call(html, c(list("tr", cells("td", lapply(texts, `[[`, i))), attributes))
  })
  head <- html("thead", html("tr", cells("th", names(columns), scope = "col")))
  html("div", class = "scroll", tabindex = "0", html("table", head, html("tbody", body)))
}

folded <- function(label, ..., open = FALSE) {
  html("details", html("summary", label), ..., open = if (open) NA)
}

# A table that is folded away if it is long. It is unfolded for printing.
folding_table <- function(label, columns, ..., open = length(columns[[1L]]) <= 12L) {
  n <- length(columns[[1L]])
  if (n > 0L) {
    folded(paste0(label, " (", count_of(n, "row"), ")"), html_table(columns, ...), open = open)
  }
}

# `targets` are the ids of the links' sections, named by the links' words.
link_line <- function(targets, ...) {
  links <- Map(function(id, text) html("a", text, href = paste0("#", id)), targets, names(targets))
  html("p", class = "small on-screen", ..., utils::head(c(rbind(unname(links), " \u00b7 ")), -1L))
}

html_page <- function(title, body) {
  asset <- function(name) htmltools::HTML(paste(report_asset(name), collapse = "\n"))
  head <- html(
    "head", html("meta", charset = "utf-8"),
    html("meta", name = "viewport", content = "width=device-width, initial-scale=1"),
    html("title", title), html("style", asset("report.css"))
  )
  credit <- paragraph(
    "Made with allocast ", utils::packageVersion("allocast"),
    ", by the allocation score of Gerding, Reich, Rogers and Ray.",
    class = "small"
  )
  body <- html("body", html("h1", title), body, credit, html("script", asset("report.js")))
  c("<!DOCTYPE html>", as.character(htmltools::doRenderTags(html("html", lang = "en", head, body))))
}

# A link that holds `table` as a CSV file.
download_link <- function(label, table, name) {
  data <- jsonlite::base64_enc(charToRaw(paste0(csv_lines(table), "\n", collapse = "")))
  href <- paste0("data:text/csv;charset=utf-8;base64,", gsub("\\s", "", data))
  html("p", class = "on-screen", html("a", label, href = href, download = name))
}
