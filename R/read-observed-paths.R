# Which files hold a hub's observations.

date_in_name <- "[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}-[0-9]{1,2}-[0-9]{4}"

# A row per `file`: the `name` that counts, its `role` ("series", "oracle" or "copy"), the `stem`
# that it shares with its copies, and its `source`.
list_observed_files <- function(path, source = NULL) {
  path <- check_paths(path)
  found <- lapply(path, function(one) if (dir.exists(one)) observed_files_in(one, source) else one)
  if (any(lengths(found) == 0L)) {
    stop_allocast(
      "file",
      paste0("There are no files of observations in ", list_text(path[lengths(found) == 0L]), "."),
      "Give a file of them, or a table, as `observed`."
    )
  }
  # Only the folders from that of the observations down can say what a file is.
  above <- ifelse(dir.exists(path), dirname(vapply(path, observed_folder, "")), "")
  on_disk <- unlist(found)
  file <- legible(on_disk)
  within <- substring(file, rep(nchar(above), lengths(found)) + 1L)
  within <- sub("^.*/target-data/", "/", within)[!duplicated(on_disk)]
  file <- file[!duplicated(on_disk)]
  # The files of a partitioned table are its parts, whatever their names.
  is_part <- grepl("/(time-series|oracle-output)/|=[^/]*/[^/]*$", within)
  stem <- replace(observed_stem(file), is_part, "time series")
  dated <- grepl(date_in_name, basename(file)) & !is_part
  # Dated files may instead be the weeks of one series; their twin or their folder tells.
  kept_apart <- grepl(
    "snapshot|archive|version|^(target-data|data-truth)$", basename(dirname(file)), TRUE
  )
  copy <- dated & (stem %in% stem[!dated] | (kept_apart & stem %in% stem[duplicated(stem)]))
  role <- ifelse(copy, "copy", ifelse(grepl("/oracle-output[./]", within), "oracle", "series"))
  name <- replace(basename(file), is_part, "time-series")
  files <- tibble(file = unique(on_disk), name, role, stem, source = basename(dirname(file)))
  if (is.null(source) || any(dir.exists(file.path(observed_folder(path[1L]), source)))) {
    return(files)
  }
  vec_slice(files, files$source == check_choice(source, "source", unique(files$source)))
}

# The same for the paths and patterns that a hub declares, with the `entry` that found each file.
declared_observed_files <- function(hub, source) {
  entries <- hub$layout$observed
  files <- bind_tables(lapply(seq_along(entries), function(entry) {
    files <- if (is_pattern(entries[entry], hub$root)) {
      file <- files_of_pattern(entries[entry], hub$root, "observed")$.file
      tibble(file, name = basename(legible(file)), role = "series", stem = "", source = "")
    } else {
      list_observed_files(in_root(entries[entry], hub$root), source)
    }
    with_columns(files, list(entry = rep(entry, vec_size(files))))
  }))
  vec_slice(files, !duplicated(files$file))
}

# A name less its date, and less words such as "latest" that say only which version it is.
observed_stem <- function(file) {
  stem <- gsub(date_in_name, " ", tolower(file_stem(file)))
  words <- lapply(words_of(stem), setdiff, c("latest", "archived", "archive", "asof", "snapshot"))
  vapply(words, paste, "", collapse = " ")
}

observed_folder <- function(folder) {
  inside <- file.path(folder, observed_folders)
  c(inside[dir.exists(inside)], folder)[1L]
}

series_patterns <- c(
  "^time-series[./]", "^target-[^/]*$", "^truth[^/]*(incident|cumulative)[^/]*$",
  "truth[^/]*(incident|cumulative)[^/]*$", "^truth[^/]*$", "^latest[^/]*$"
)

observed_files_in <- function(folder, source = NULL) {
  folder <- observed_folder(folder)
  if (!is.null(source) && dir.exists(file.path(folder, source))) folder <- file.path(folder, source)
  files <- data_files_in(folder)
  relative <- substring(legible(files), nchar(folder) + 2L)
  fits <- function(pattern) grepl(pattern, relative, ignore.case = TRUE)
  oracle <- fits("^oracle-output[./]")
  series <- Find(any, lapply(series_patterns, fits)) %||% FALSE
  if (!any(series | oracle)) {
    return(if (!is_hub_root(folder)) files)
  }
  stem <- observed_stem(relative)
  files[series | oracle | (grepl(date_in_name, basename(relative)) & stem %in% stem[series])]
}

# The folder of observations for forecasts at `path`: under the nearest folder above that has one,
# or at the same place in a neighbouring tree.
observed_path_of <- function(path) {
  roots <- possible_roots(path)
  for (root in roots) {
    if (observed_folder(root) != root) {
      return(root)
    }
  }
  for (i in seq_along(roots)[-(1:2)]) {
    within <- substring(roots[1L], nchar(roots[i - 1L]) + 2L)
    mirrors <- setdiff(file.path(list.dirs(roots[i], recursive = FALSE), within), roots[1L])
    has_series <- function(folder) {
      any(
        grepl(paste(series_patterns, collapse = "|"), basename(data_files_in(folder, FALSE)), TRUE)
      )
    }
    mirrors <- Filter(has_series, mirrors)
    if (length(mirrors) == 1L) {
      return(mirrors)
    }
    if (is_hub_root(roots[i])) break
  }
  with_nearest_call(path, NULL, stop_allocast(
    "file", paste0("There is no `target-data` or `data-truth` for \"", path, "\"."),
    "Give the observations as `observed`."
  ))
}

# The date in a copy's name. Of two readings the later is taken, which cannot give hindsight.
copy_date <- function(file) {
  text <- regmatches(basename(file), regexpr(date_in_name, basename(file)))
  as_date(pmax(text_to_days(text, "dmy"), text_to_days(text, "mdy"), na.rm = TRUE))
}

# Truth files say what they count only in their name. Other names count only where there are
# `several` to tell apart.
variable_in_name <- function(file, several) {
  name <- tolower(basename(file))
  if (startsWith(name, "target-hospital-admissions")) {
    return("inc hosp")
  }
  pattern <- "^truth.*(inc|cum)(ident|ulative)[ _-](death|case|hosp).*$"
  if (grepl(pattern, name)) {
    return(sub(pattern, "\\1 \\3", name))
  }
  if (several && grepl("^(target|truth|latest)", name)) {
    sub("^(target|truth) ", "", observed_stem(file))
  }
}

# The `files` of a hub or of paths, and their `hub`. A `known` hub's layout holds for any path.
find_observed_files <- function(path, source, known) {
  hub <- if (is_hub(path)) path else known
  if (is_hub(path) && !is.null(hub$layout$observed)) {
    return(list(files = declared_observed_files(hub, source), hub = hub))
  }
  path <- observed_paths(path)
  if (is.null(hub$layout)) hub <- find_hub(path, hub)
  files <- with_nearest_call(path, hub, list_observed_files(path, source))
  if (!is.null(hub)) say_sources(files, hub)
  list(files = files, hub = hub)
}

# A hub, or a folder of forecasts under `submissions`, stands for its observations.
observed_paths <- function(path) {
  if (is_hub(path)) {
    return(observed_path_of(path$path[1L]))
  }
  vapply(check_paths(path), USE.NAMES = FALSE, FUN.VALUE = "", function(one) {
    roots <- possible_roots(one)
    root <- match(TRUE, vapply(roots, is_hub_root, TRUE))
    is_output <- dir.exists(one) && isTRUE(root > 2L) && basename(roots[root - 1L]) == "submissions"
    if (is_output) observed_path_of(one) else one
  })
}

say_sources <- function(files, hub) {
  files <- vec_slice(files, files$role == "series")
  variable <- vapply(files$name, function(name) variable_in_name(name, FALSE) %||% name, "")
  pairs <- vctrs::vec_unique(tibble(variable, source = files$source))
  rivals <- unique(pairs$source[vctrs::vec_duplicate_detect(pairs$variable)])
  is_truth <- any(startsWith(tolower(files$name), "truth"))
  decide(
    "files", "data", c("The hub has the same observations from ", "."),
    if (is_truth) rivals, "message", paste0(
      "To choose, the best first: open_hub(", encodeString(hub$root, quote = "\""),
      ", source = c(", paste(encodeString(rivals, quote = "\""), collapse = ", "), "))"
    )
  )
}
