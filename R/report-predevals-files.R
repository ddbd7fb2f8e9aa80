# A dashboard's files are edited as text, not parsed and written again, so that every digit, quote,
# null and line ending that is already there stays as it is.

read_whole_text <- function(path) {
  bytes <- readBin(path, "raw", file.size(path))
  if (any(bytes == 0) || !validUTF8(rawToChar(bytes))) {
    stop_dashboard_file(path, "is not UTF-8 text")
  }
  `Encoding<-`(rawToChar(bytes), "UTF-8")
}

stop_dashboard_file <- function(path, fault) {
  stop_allocast("file", paste0("\"", path, "\" ", fault, "."), "Nothing was written.")
}

replace_text <- function(path, text) {
  if (!identical(text, read_whole_text(path))) {
    write_atomically(path, function(partial) {
      writeBin(charToRaw(text), partial)
      Sys.chmod(partial, file.mode(path), use_umask = FALSE)
    })
  }
}

# A CSV file's `cells` as they are written, with the header as their first row; each row's `ending`,
# blank lines included; and its `columns` as text.
read_score_sheet <- function(path) {
  text <- read_whole_text(path)
  bytes <- charToRaw(text)
  quotes <- cumsum(bytes == charToRaw("\""))
  is_break <- bytes %in% charToRaw("\r\n") & quotes %% 2L == 0L
  is_comma <- bytes == charToRaw(",") & quotes %% 2L == 0L
  follows_break <- c(FALSE, is_break)
  # The file's end closes the last row if no line break has.
  ends_row <- c(is_break, TRUE) & !follows_break
  ends <- which(ends_row | c(is_comma, FALSE))
  starts <- which(c(TRUE, is_comma) | (follows_break & !c(is_break, TRUE)))
  widths <- diff(c(0L, which(ends_row[ends])))
  if (length(starts) != length(ends) || any(widths != widths[1L]) || max(quotes, 0L) %% 2L != 0L) {
    stop_dashboard_file(path, "is not a table with as many cells in each row")
  }
  Encoding(text) <- "bytes"
  piece <- function(from, to) `Encoding<-`(substring(text, from, to), "UTF-8")
  cells <- matrix(piece(starts, ends - 1L), ncol = widths[1L], byrow = TRUE)
  last <- cumsum(widths)
  values <- gsub("\"\"", "\"", sub("(?s)^\"(.*)\"$", "\\1", sub("^\ufeff", "", cells), perl = TRUE))
  columns <- lapply(seq_len(ncol(cells)), function(j) values[-1L, j])
  list(
    cells = cells, ending = piece(ends[last], c(starts, length(bytes) + 1L)[last + 1L] - 1L),
    columns = rlang::set_names(columns, values[1L, ])
  )
}

# The sheet's text with these columns of numbers, each in place of any of its name or else last.
sheet_with_columns <- function(sheet, numbers) {
  columns <- lapply(seq_len(ncol(sheet$cells)), function(j) sheet$cells[, j])
  for (name in names(numbers)) {
    at <- match(name, names(sheet$columns), nomatch = length(columns) + 1L)
    columns[[at]] <- c(paste0("\"", name, "\""), sprintf("%.15g", as.double(numbers[[name]])))
  }
  paste0(do.call(paste, c(columns, sep = ",")), sheet$ending, collapse = "")
}

# Valid JSON in pieces that join to give its text again. Each has the space that follows it.
json_pieces <- function(text) {
  pattern <- "(?s)\\s*(\"([^\"\\\\]++|\\\\.)*+\"|[\\[\\]{}:,]|[^\\s\\[\\]{}:,\"]+)\\s*"
  regmatches(text, gregexpr(pattern, text, perl = TRUE))[[1L]]
}

# Where each value of the array or object that opens at the piece `at` starts, named by its key.
json_children <- function(pieces, at) {
  marks <- trimws(pieces)
  opens <- marks %in% c("{", "[")
  depth <- cumsum(opens) - cumsum(marks %in% c("}", "]"))
  end <- which(seq_along(marks) > at & depth < depth[at])[1L]
  own <- which(seq_along(marks) > at & seq_along(marks) < end & depth - opens == depth[at])
  own <- own[!marks[own] %in% c(",", ":", "}", "]")]
  if (marks[at] == "[") {
    return(own)
  }
  values <- own[marks[own - 1L] == ":"]
  rlang::set_names(values, vapply(marks[values - 2L], jsonlite::parse_json, ""))
}

# Adds `names`, which need no escapes, to a field of the i-th target. The field may be a list of
# names, one name, null or absent.
with_target_names <- function(text, i, field, names) {
  if (length(names) == 0L) {
    return(text)
  }
  pieces <- json_pieces(text)
  marks <- trimws(pieces)
  target <- json_children(pieces, json_children(pieces, match("{", marks))[["targets"]])[i]
  at <- json_children(pieces, target)[field]
  space_after <- function(at) sub("(?s)^.*\\S", "", pieces[at], perl = TRUE)
  listed <- function(space = " ") paste0("\"", names, "\"", collapse = paste0(",", space))
  if (is.na(at)) {
    pieces[target] <- paste0(
      pieces[target], "\"", field, "\": [", listed(), "],", space_after(target)
    )
  } else if (marks[at] != "[") {
    kept <- if (marks[at] != "null") paste0(marks[at], ", ")
    pieces[at] <- paste0("[", kept, listed(), "]", space_after(at))
  } else if (marks[at + 1L] == "]") {
    pieces[at] <- paste0(pieces[at], listed())
  } else {
    last <- max(json_children(pieces, at))
    space <- space_after(at)
    pieces[last] <- paste0(marks[last], ",", space, listed(space), space_after(last))
  }
  paste(pieces, collapse = "")
}

read_dashboard <- function(folder) {
  path <- if (dir.exists(folder)) dashboard_path(folder, "predevals-options.json")
  if (is.null(path)) {
    stop_allocast(
      "file", paste0("There is no `predevals-options.json` in \"", folder, "\"."),
      "Give the folder of a dashboard whose scores and options have been generated."
    )
  }
  text <- read_whole_text(path)
  options <- parse_dashboard_options(text, path)
  targets <- dashboard_entries(options, "targets", "target_id", path)
  fields <- c("metrics", "relative_metrics", "disaggregate_by", "baseline")
  for (value in unlist(lapply(targets, `[`, fields), recursive = FALSE)) {
    if (!is.null(names(value)) || !all(vapply(value, rlang::is_string, TRUE))) {
      stop_dashboard_file(path, paste("must have only names in a target's", list_code(fields)))
    }
  }
  list(
    folder = folder, path = path, text = text, targets = targets,
    sets = dashboard_entries(options, "eval_sets", "eval_set_name", path)
  )
}

parse_dashboard_options <- function(text, path) {
  json <- sub("^\ufeff", "", text)
  options <- tryCatch(
    if (jsonlite::validate(json)) jsonlite::parse_json(json),
    error = function(error) NULL
  )
  if (!rlang::is_dictionaryish(options) || !is.list(options)) {
    stop_dashboard_file(path, "is not a JSON object")
  }
  options
}

dashboard_entries <- function(options, field, id, path) {
  found <- options[[field]]
  is_named <- function(entry) is.list(entry) && rlang::is_string(entry[[id]])
  if (length(found) == 0L || !is.null(names(found)) || !all(vapply(found, is_named, TRUE))) {
    stop_dashboard_file(path, paste0("must list `", field, "`, each with its `", id, "`"))
  }
  found
}

# The file at these `steps` below `folder`, or NULL if there is none. The steps come from the
# options, so neither they nor a link may lead outside. A set such as "2024/25" is two folders.
dashboard_path <- function(folder, steps) {
  root <- sub("/?$", "/", normalizePath(folder, winslash = "/"))
  inner <- paste(steps, collapse = "/")
  climbs <- ".." %in% strsplit(inner, "[/\\\\]")[[1L]]
  path <- if (!climbs && utils::file_test("-f", paste0(root, inner))) {
    normalizePath(paste0(root, inner), winslash = "/")
  }
  if (climbs || !all(startsWith(as.character(path), root))) {
    stop_dashboard_file(inner, "leads outside its place in the dashboard's folder")
  }
  path
}
