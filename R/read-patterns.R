# Paths that a hub declares, such as "runs/{model_id}/{year}_{week}.csv".

in_root <- function(path, root) {
  is_absolute <- grepl("^(/|~|\\\\|[A-Za-z]:)", path)
  ifelse(is_absolute, path, sub("/$", "", paste0(root, "/", as_native(path))))
}

is_pattern <- function(path, root) grepl("[{*]", path) & !file.exists(in_root(path, root))

pattern_fields <- function(pattern) {
  gsub("[{}]", "", unlist(regmatches(pattern, gregexpr("\\{[^{}/]+\\}", pattern))))
}

# The `folder` that a pattern starts with, a `regex` for the rest, and the `fields` it captures.
parse_pattern <- function(pattern, root) {
  folder <- sub("(^|/)[^/]*[{*].*$", "", pattern)
  rest <- as_utf8(sub("^/", "", substring(pattern, nchar(folder) + 1L)))
  tokens <- regmatches(rest, gregexpr("\\{[^{}/]+\\}|\\*\\*/|.", rest))[[1L]]
  is_field <- grepl("^\\{.+\\}$", tokens)
  fields <- pattern_fields(rest)
  shapes <- rep("([^/]+?)", length(fields))
  shapes[is_date_column(fields)] <- "([0-9]+(?:[._-][0-9]+){2}|[0-9]{4}[-_]?[WwMmQq]?[0-9]+)"
  shapes[grepl("(^|_)year$", fields)] <- "([0-9]{4})"
  shapes[grepl("(^|_)week$", fields)] <- "([0-9]{1,2})"
  shapes[fields == "month"] <- "([0-9]{1,2}|[A-Za-z]{3,9})"
  again <- duplicated(fields)
  shapes[again] <- sprintf("\\g{%d}", match(fields[again], unique(fields)))
  regex <- gsub("([[:punct:]])", "\\\\\\1", tokens, perl = TRUE)
  regex[is_field] <- shapes
  regex[tokens == "*"] <- "[^/]*"
  regex[tokens == "**/"] <- "(?:[^/]+/)*"
  extension <- paste0("(?i:", gsub("(", "(?:", data_file_pattern, fixed = TRUE), ")")
  ending <- if (grepl("[*}]$", rest)) extension
  list(
    folder = in_root(folder, root), fields = unique(fields),
    regex = paste0("^", paste(regex, collapse = ""), ending, "$")
  )
}

# A table of the fields of those `files` that fit, with a column `.file`.
match_pattern <- function(files, pattern) {
  start <- paste0(as_utf8(pattern$folder), "/")
  names <- as_utf8(files)
  rest <- substring(names, nchar(start) + 1L)
  found <- regmatches(rest, regexec(pattern$regex, rest, perl = TRUE))
  fits <- lengths(found) > 0L & startsWith(names, start)
  values <- lapply(seq_along(pattern$fields), function(i) vapply(found[fits], `[`, "", i + 1L))
  as_table(c(list(.file = files[fits]), rlang::set_names(values, pattern$fields)))
}

files_of_pattern <- function(text, root, argument) {
  pattern <- parse_pattern(text, root)
  files <- files_in(pattern$folder)
  found <- match_pattern(files, pattern)
  others <- legible(setdiff(files[is_data_file(files)], found$.file))
  if (vec_size(found) == 0L) {
    stop_allocast(
      "file", paste0("No file fits `", argument, "`, \"", text, "\"."),
      if (length(others) > 0L) {
        shown <- substring(evenly(others, 3L), nchar(root) + 2L)
        paste0("Files there are named like ", list_text(shown), ".")
      } else {
        paste0("There are no tables in \"", pattern$folder, "\".")
      }
    )
  }
  # A model's file that is passed over costs it a round.
  beside <- others[dirname(others) %in% dirname(legible(found$.file))]
  decide(
    "files", "argument", c("Passing over ", paste0(": no fit for `", argument, "`.")),
    basename(beside), if (argument == "forecasts") "message" else "quiet"
  )
  found
}

# The fields of one file's path, by the first of the hub's patterns that it fits.
path_fields <- function(file, hub, argument) {
  for (text in hub$layout[[argument]]) {
    found <- if (is_pattern(text, hub$root)) match_pattern(file, parse_pattern(text, hub$root))
    if (NROW(found) > 0L) {
      if (argument == "forecasts") found <- with_month_round(found)
      return(as.list(drop_columns(found, ".file")))
    }
  }
  list()
}

# As list_forecast_files(), for the paths and patterns that a hub declares.
declared_forecast_files <- function(hub) {
  layout <- hub$layout
  files <- bind_tables(lapply(layout$forecasts, function(text) {
    if (!is_pattern(text, hub$root)) {
      return(list_forecast_files(in_root(text, hub$root), hub))
    }
    found <- files_of_pattern(text, hub$root, "forecasts")
    unnamed <- as.list(layout$defaults)[["model_id"]] %||% "model"
    tibble(
      file = found$.file, model_id = found[["model_id"]] %||% unnamed,
      label = round_labels(found, layout), named = "model_id" %in% names(found)
    )
  }))
  vec_slice(files, !duplicated(files$file))
}

# The year and month in the path of a file of forecasts are its round's.
with_month_round <- function(fields) {
  if (!all(c("year", "month") %in% names(fields))) {
    return(fields)
  }
  fields$reference_date <- paste(fields$year, fields$month, sep = "-")
  drop_columns(fields, c("year", "month"))
}

round_labels <- function(fields, layout) {
  fields <- with_month_round(fields)
  if (all(week_columns$own %in% names(fields))) {
    fields$reference_date <- paste_columns(pick(fields, week_columns$own), "-")
  }
  column <- first_present(round_columns, names(fields))
  if (is.null(column) || column == "round_id") {
    return(fields[["round_id"]] %||% NA_character_)
  }
  text <- fields[[column]]
  if (!is.null(layout$weeks) && all(grepl(week_pattern, text))) {
    return(format(week_end(text, layout$weeks)))
  }
  format(parse_dates(chartr("_", "-", text), column, layout$date_order))
}

# A path that the hub's folder lacks may start from the working folder instead.
check_declared_paths <- function(paths, name, root) {
  if (is.null(paths)) {
    return(NULL)
  }
  if (!is.character(paths) || length(paths) == 0L || anyNA(paths)) {
    stop_argument(name, "one or more paths, or patterns of paths", paths)
  }
  start <- ifelse(is_pattern(paths, root), sub("(^|/)[^/]*[{*].*$", "", paths), paths)
  outside <- !file.exists(in_root(start, root)) & file.exists(start)
  check_paths(ifelse(outside, start, in_root(start, root)))
  rest <- substring(paths, nchar(start) + 1L)
  unname(ifelse(outside, paste0(normalizePath(start, "/", FALSE), rest), paths))
}
