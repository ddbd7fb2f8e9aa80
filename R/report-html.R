# The report's markup. Every piece of text, in SVG and attributes too, is escaped by htmltools.
# Nothing is knitted or evaluated.

html <- function(.tag, ...) htmltools::tag(.tag, list(...), .noWS = c("inside", "outside"))

escaped <- function(text) htmltools::htmlEscape(enc2utf8(as.character(text)))

# Many elements at once, as strings: html() takes a third of a millisecond for each. `.content` is
# markup, so text must be escaped() first. An attribute is left out where it is NA.
markup <- function(.tag, .content, ...) {
  values <- Filter(Negate(is.null), list(...))
  attributes <- Map(function(name, value) {
    text <- htmltools::htmlEscape(enc2utf8(as.character(value)), attribute = TRUE)
    ifelse(is.na(value), "", paste0(" ", name, "=\"", text, "\""))
  }, names(values), values)
  start <- do.call(paste0, c(list("<", .tag), unname(attributes), ">"))
  paste0(start, .content, "</", .tag, ">", recycle0 = TRUE)
}

as_html <- function(markup) htmltools::HTML(paste(markup, collapse = ""))

paragraph <- function(..., class = NULL) html("p", paste0(...), class = class)

bullets <- function(texts) html("ul", lapply(unname(texts), html, .tag = "li"))

definitions <- function(terms, ...) {
  html("dl", ..., as_html(rbind(markup("dt", escaped(names(terms))), markup("dd", escaped(terms)))))
}

# `columns` are text. Those at the positions `words` are aligned and sorted as text, and the first
# of them names the row. Those at `marked` stand out. `rows` are attributes,
# each with a value per row, or NA.
html_table <- function(columns, words = 1L, marked = integer(), rows = list()) {
  columns <- Filter(Negate(is.null), columns)
  texts <- lapply(columns, function(x) replace(as.character(x), is.na(x), ""))
  is_words <- seq_along(columns) %in% words
  widths <- vapply(texts, function(x) max(nchar(x), 0L), 1L)
  class <- trimws(paste0(
    ifelse(is_words, "", "number"), ifelse(seq_along(columns) == words[1L], " name", ""),
    ifelse(is_words & widths <= 8L, " brief", ""), ifelse(is_words & widths > 16L, " long", ""),
    ifelse(seq_along(columns) %in% marked, " marked", "")
  ))
  class[class == ""] <- NA
  is_wide <- least_width(names(columns), ifelse(is_words, pmin(widths, 10L), widths)) > phone_width
  cells <- lapply(seq_along(texts), function(i) {
    label <- if (is_wide && i != words[1L]) sub(", ", "\n", names(columns)[i], fixed = TRUE)
    markup("td", escaped(texts[[i]]), class = class[i], `data-label` = label)
  })
  body <- do.call(markup, c(list("tr", do.call(paste0, cells)), rows))
  head <- markup("th", escaped(names(columns)), class = class, scope = "col")
  html("div", class = "scroll", tabindex = "0", html(
    "table",
    class = if (is_wide) "wide", html("thead", html("tr", as_html(head))),
    html("tbody", as_html(body))
  ))
}

# In characters. On a phone, each row of a wider table becomes a block that names its figures.
phone_width <- 38L

least_width <- function(headings, widths) {
  longest_word <- vapply(strsplit(headings, " ", fixed = TRUE), function(x) max(nchar(x), 0L), 1L)
  sum(pmax(longest_word, widths) + 2L)
}

folded <- function(label, ..., open = FALSE) {
  html("details", html("summary", label), ..., open = if (open) NA)
}

# A table that is folded away if it is long. It is unfolded for printing.
folding_table <- function(label, columns, ..., open = length(columns[[1L]]) <= 12L, id = NULL) {
  n <- length(columns[[1L]])
  if (n > 0L) {
    label <- paste0(label, " (", count_of(n, "row"), ")")
    folded(label, html_table(columns, ...), id = id, open = open)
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

# A link that holds the `bytes` of a CSV file.
download_link <- function(label, bytes, name) {
  data <- jsonlite::base64_enc(bytes)
  href <- paste0("data:text/csv;charset=utf-8;base64,", gsub("\\s", "", data))
  html("p", class = "on-screen", html("a", label, href = href, download = name))
}
