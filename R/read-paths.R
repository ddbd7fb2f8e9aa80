# Which files a path stands for, and what their names say.

forecast_folders <- c("model-output", "data-processed", "data-forecasts")
observed_folders <- c("target-data", "data-truth")

check_paths <- function(path) {
  if (!is.character(path) || length(path) == 0L || anyNA(path)) {
    stop_argument("path", "one or more paths of files or folders", path)
  }
  absent <- path[!file.exists(path)]
  if (length(absent) > 0L) {
    stop_allocast(
      "file", paste0("There is no file or folder ", list_text(absent), "."),
      paste0("Relative paths start from \"", getwd(), "\".")
    )
  }
  sub("(.)/+$", "\\1", path.expand(path))
}

data_files_in <- function(folder, recursive = TRUE) {
  files <- list.files(
    folder, data_file_pattern,
    full.names = TRUE, recursive = recursive, ignore.case = TRUE
  )
  # Excel leaves a lock file beside an open workbook.
  sort(files[!startsWith(basename(files), "~$")], method = "radix")
}

# The files of each path. `in_folder` finds those of a folder.
expand_paths <- function(path, in_folder, what) {
  path <- check_paths(path)
  files <- as.list(path)
  files[dir.exists(path)] <- lapply(path[dir.exists(path)], in_folder)
  empty <- path[lengths(files) == 0L]
  if (length(empty) > 0L) {
    stop_allocast("file", paste0("There are no files of ", what, " in ", list_text(empty), "."))
  }
  unique(unlist(files))
}

forecast_files_in <- function(folder) {
  output <- file.path(folder, forecast_folders)
  admin <- file.path(folder, "hub-config", "admin.json")
  if (!any(dir.exists(output)) && file.exists(admin)) {
    need_package("jsonlite", "find this hub's folder of forecasts")
    output <- file.path(folder, jsonlite::read_json(admin)$model_output_dir %||% "model-output")
  }
  data_files_in(c(output[dir.exists(output)], folder)[1L])
}

# Values in folder names such as location=01.
partition_values <- function(file) {
  folders <- strsplit(dirname(file), "/", fixed = TRUE)[[1L]]
  is_partition <- grepl("^[A-Za-z_][A-Za-z0-9_]*=", folders)
  folders <- folders[rev(cumprod(rev(is_partition))) == 1]
  values <- vapply(sub("^[^=]*=", "", folders), utils::URLdecode, "", USE.NAMES = FALSE)
  values[values %in% c("", "__HIVE_DEFAULT_PARTITION__")] <- NA
  rlang::set_names(as.list(values), plain_name(sub("=.*", "", folders)))
}

# A file is <label>-<model_id>, in its model's folder. `label` is a date or a round's name.
list_forecast_files <- function(path) {
  file <- expand_paths(path, forecast_files_in, "forecasts")
  stem <- sub(data_file_pattern, "", basename(file), ignore.case = TRUE)
  stem <- sub("\\.(gz|gzip|snappy|zstd|lz4|brotli|uncompressed)$", "", stem)
  folder <- basename(sub("(/[^/]*=[^/]*)+$", "", dirname(file)))
  dated <- grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}($|[-_ ].)", stem)
  in_folder <- !dated & endsWith(stem, paste0("-", folder))
  label <- substr(stem, 1L, ifelse(dated, 10L, nchar(stem) - nchar(folder) - 1L))
  label[!dated & !in_folder] <- NA
  model_id <- ifelse(dated, substring(stem, 12L), stem)
  # A model's folder names it even where a file's name strays.
  output <- paste0("(^|/)(", paste(forecast_folders, collapse = "|"), ")/[^/=]+(/[^/]*=[^/]*)*$")
  in_hub <- grepl(output, dirname(file))
  by_folder <- in_hub | in_folder | model_id == "" | (!dated & folder != basename(dirname(file)))
  model_id[by_folder] <- folder[by_folder]
  as_table(list(
    file = file, model_id = model_id, label = fill_missing(label, partition_round(file)),
    named = !is.na(label) | in_hub
  ))
}

# The round in a folder's name, such as reference_date=2025-01-04, or NA.
partition_round <- function(file) {
  pattern <- "^.*/(reference_date|origin_date|round_id)=([A-Za-z0-9][A-Za-z0-9_-]*)(/[^/]*=[^/]*)*$"
  ifelse(grepl(pattern, dirname(file)), sub(pattern, "\\2", dirname(file)), NA_character_)
}

label_date <- function(label) as.Date(label, format = "%Y-%m-%d")

# Whether files follow the legacy layout, going by their folder or else by one file's header.
is_legacy_layout <- function(files) {
  if (any(grepl("(^|/)model-output/", files$file))) {
    return(FALSE)
  }
  any(grepl("(^|/)data-(processed|forecasts)/", files$file)) || tryCatch(
    {
      names <- plain_name(names(read_table_file(files$file[1L], known_columns)$table))
      "forecast_date" %in% names && !any(c("reference_date", "origin_date") %in% names)
    },
    error = function(error) FALSE
  )
}

# The round of each label. Legacy rounds are known by their Monday.
round_of <- function(label, legacy) {
  date <- label_date(label)
  if (legacy) ifelse(is.na(date), label, as.character(legacy_round(date))) else label
}

check_selection <- function(value, name) {
  if (!is.null(value) && (!is.atomic(value) || length(value) == 0L || anyNA(value))) {
    stop_argument(name, "one or more names", value)
  }
  if (!is.null(value)) unique(as.character(value))
}

# The files that may hold the chosen models and rounds, with their `round`.
choose_files <- function(files, models, rounds, legacy) {
  files$round <- round_of(files$label, legacy)
  choose <- function(wanted, offered, name) {
    absent <- if (!anyNA(offered)) setdiff(wanted, offered)
    if (length(absent) > 0L) {
      stop_allocast(
        "argument", paste0("`", name, "` names ", list_text(absent), ", which no file holds."),
        paste0("The files hold ", list_text(sort(unique(offered)), 8L), ".")
      )
    }
    is.null(wanted) | is.na(offered) | offered %in% wanted
  }
  keep <- choose(models, ifelse(files$named, files$model_id, NA), "models") &
    choose(if (!is.null(rounds)) round_of(rounds, legacy), files$round, "rounds")
  if (!any(keep)) stop_allocast("argument", "No file has both one of `models` and one of `rounds`.")
  vec_slice(files, keep)
}

observed_files_in <- function(folder) {
  inside <- file.path(folder, observed_folders)
  folder <- c(inside[dir.exists(inside)], folder)[1L]
  files <- data_files_in(folder)
  relative <- substring(files, nchar(folder) + 2L)
  truth <- "truth[^/]*(incident|cumulative)[^/]*$"
  for (pattern in c(
    "^time-series[./]", "^oracle-output[./]", "^target-[^/]*$", paste0("^", truth), truth
  )) {
    found <- grepl(pattern, relative, ignore.case = TRUE)
    if (any(found)) {
      return(files[found])
    }
  }
  if (is_hub_root(folder)) character() else files
}

# A path and the three folders above it, where its hub's root may be.
possible_roots <- function(path) {
  Reduce(function(inner, step) dirname(inner), 1:3, path, accumulate = TRUE)
}

# The hub that a path lies in: the nearest folder that has observations.
hub_root_of <- function(path) {
  has_observations <- function(folder) any(dir.exists(file.path(folder, observed_folders)))
  Find(has_observations, possible_roots(path)) %||% stop_allocast(
    "file", paste0("There is no `target-data` or `data-truth` for \"", path, "\"."),
    "Give the observations as `observed`."
  )
}

is_hub_root <- function(folder) {
  any(dir.exists(file.path(folder, c("hub-config", forecast_folders))))
}

# Truth files say what they count only in their name.
variable_in_name <- function(file) {
  name <- tolower(basename(file))
  if (startsWith(name, "target-hospital-admissions")) {
    return("inc hosp")
  }
  pattern <- "^truth.*(inc|cum)(ident|ulative)[ _-](death|case|hosp).*$"
  if (grepl(pattern, name)) sub(pattern, "\\1 \\3", name)
}
