# Which files a path stands for, and what their names say.

forecast_folders <- c("model-output", "data-processed", "data-forecasts", "submissions")

check_paths <- function(path) {
  if (is_hub(path)) path <- path$path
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

forecast_files_in <- function(folder, hub) {
  output <- file.path(folder, c(hub$output, forecast_folders))
  files <- data_files_in(c(output[dir.exists(output)], folder)[1L])
  check_one_family(files)
  files
}

# Some hubs keep a folder of models for each disease, with nothing in the files to tell them apart.
check_one_family <- function(files) {
  family <- dirname(dirname(files))
  if (length(unique(family)) < 2L) {
    return(invisible())
  }
  submission <- paste(basename(dirname(files)), substr(basename(files), 1L, 10L))
  dated <- grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}", basename(files))
  named <- dated & endsWith(
    file_stem(files), paste0(basename(family), "-", basename(dirname(files)))
  )
  if (anyDuplicated(submission[named]) > 0L && length(unique(family[named])) > 1L) {
    stop_allocast(
      "file", "This hub keeps its forecasts of different things in different folders. Choose one:",
      paste0("\"", unique(family[named]), "\"")
    )
  }
}

file_stem <- function(file) {
  stem <- sub(data_file_pattern, "", basename(file), ignore.case = TRUE)
  sub("\\.(gz|gzip|snappy|zstd|lz4|brotli|uncompressed)$", "", stem)
}

# A file is <label>-<model_id>, in its model's folder. `label` is a date or a round's name.
list_forecast_files <- function(path, hub) {
  file <- expand_paths(path, function(folder) forecast_files_in(folder, hub), "forecasts")
  stem <- file_stem(file)
  folder <- basename(sub("(/[^/]*=[^/]*)+$", "", dirname(file)))
  dated <- grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}($|[-_ ].)", stem)
  in_folder <- !dated & endsWith(stem, paste0("-", folder))
  label <- substr(stem, 1L, ifelse(dated, 10L, nchar(stem) - nchar(folder) - 1L))
  label[!dated & !in_folder] <- NA
  model_id <- ifelse(dated, substring(stem, 12L), stem)
  # A model's folder names it even where a file's name strays.
  output <- paste0("(^|/)(", paste(forecast_folders, collapse = "|"), ")/[^/=]+(/[^/]*=[^/]*)*$")
  in_hub <- grepl(output, dirname(file)) |
    endsWith(stem, paste0("-", basename(dirname(dirname(file))), "-", folder))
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

in_legacy_folder <- function(files) any(grepl("(^|/)data-(processed|forecasts)/", files$file))

# Whether files follow the legacy layout, going by their folder or else by one file's header.
is_legacy_layout <- function(files, hub) {
  if (any(grepl("(^|/)model-output/", files$file)) || "forecast_date" %in% hub$task_ids) {
    return(FALSE)
  }
  in_legacy_folder(files) || tryCatch(
    {
      names <- names(read_hub_file(files$file[1L])$table)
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
