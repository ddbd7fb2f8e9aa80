# The files that the page, the command and the workflow read and write.

report_asset <- function(name) {
  readLines(system.file("report", name, package = "allocast", mustWork = TRUE), encoding = "UTF-8")
}

# Called before any long work, so that a slip costs no waiting.
prepare_file <- function(file) {
  if (dir.exists(check_string(file, "file"))) stop_unwritable(file, "It is a folder.")
  prepare_folder(dirname(file))
}

write_text <- function(lines, file) {
  force(lines)
  write_atomically(file, function(partial) writeLines(enc2utf8(lines), partial, useBytes = TRUE))
}

csv_lines <- function(table) {
  quoted <- function(x) sprintf("\"%s\"", gsub("\"", "\"\"", as_cell_text(enc2utf8(x))))
  cells <- lapply(table, function(x) {
    replace(if (is.numeric(x)) as_text(signif(x, 10L)) else quoted(as.character(x)), is.na(x), "")
  })
  c(paste(quoted(names(table)), collapse = ","), do.call(paste, c(unname(cells), sep = ",")))
}
