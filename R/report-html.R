# The report's markup. Every piece of text, in SVG and attributes too, passes through htmltools,
# which escapes it. Nothing is knitted or evaluated.

html <- function(.tag, ...) htmltools::tag(.tag, list(...), .noWS = c("inside", "outside"))

paragraph <- function(..., class = NULL) html("p", paste0(...), class = class)

bullets <- function(texts) html("ul", lapply(unname(texts), html, .tag = "li"))

# `columns` are text. Those at the positions `words` are aligned and sorted as text.
html_table <- function(columns, words = 1L) {
  class <- lapply(seq_along(columns), function(i) if (!i %in% words) "number")
  row <- function(cell, texts, ...) {
    cells <- lapply(seq_along(texts), function(i) html(cell, texts[[i]], class = class[[i]], ...))
    html("tr", cells)
  }
  texts <- lapply(columns, function(x) replace(as.character(x), is.na(x), ""))
  body <- lapply(seq_along(texts[[1L]]), function(i) row("td", lapply(texts, `[[`, i)))
  html(
    "div",
    class = "scroll", tabindex = "0",
    html("table", html("thead", row("th", names(columns), scope = "col")), html("tbody", body))
  )
}

# What is `printed` is on paper even if the reader left it folded.
folded <- function(label, ..., open = FALSE, printed = FALSE) {
  html("details", html("summary", label), ..., open = if (open) NA, class = if (printed) "printed")
}

# A table that is folded away if it is long.
folding_table <- function(label, columns, words = 1L, printed = FALSE) {
  n <- length(columns[[1L]])
  if (n > 0L) {
    folded(
      paste0(label, " (", count_of(n, "row"), ")"), html_table(columns, words),
      open = n <= 12L, printed = printed
    )
  }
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
