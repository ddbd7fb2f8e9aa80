# Which files a path stands for, and what their names say.

legacy_folders <- c("data-processed", "data-forecasts")

forecast_folders <- c("model-output", legacy_folders, "submissions")

observed_folders <- c("target-data", "data-truth")

# A locale that lacks a path's letters can still pass on its bytes.
as_native <- function(path) if (l10n_info()[["UTF-8"]]) path else `Encoding<-`(path, "unknown")

check_paths <- function(path) {
  if (is_hub(path)) path <- path$path
  if (!is.character(path) || length(path) == 0L || anyNA(path)) {
    stop_argument("path", "one or more paths of files or folders", path)
  }
  invalid <- path[!validEnc(path)]
  if (length(invalid) > 0L) {
    stop_allocast(
      "file", paste0("R cannot use the letters in ", list_text(legible(invalid)), "."),
      "Its name was written in another encoding. Rename it."
    )
  }
  if (!l10n_info()[["UTF-8"]]) path <- ifelse(file.exists(as_native(path)), as_native(path), path)
  absent <- path[!file.exists(path)]
  if (length(absent) > 0L) {
    stop_allocast(
      "file", paste0("There is no file or folder ", list_text(absent), "."),
      paste0("Relative paths start from \"", getwd(), "\".")
    )
  }
  sub("(.)/+$", "\\1", path.expand(path))
}

# In one order under any locale. Excel leaves a lock file beside an open workbook.
files_in <- function(folder, recursive = TRUE) {
  files <- list.files(folder, full.names = TRUE, recursive = recursive)
  files <- files[!grepl("/~[$][^/]*$", files, useBytes = TRUE)]
  files[order(as_utf8(files), method = "radix")]
}

is_data_file <- function(file) grepl(data_file_pattern, file, ignore.case = TRUE, useBytes = TRUE)

data_files_in <- function(folder, recursive = TRUE) {
  files <- files_in(folder, recursive)
  files[is_data_file(files)]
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
  check_one_family(legible(files))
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
  on_disk <- expand_paths(path, function(folder) forecast_files_in(folder, hub), "forecasts")
  file <- legible(on_disk)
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
  model_id[!by_folder] <- with_namesakes_apart(on_disk[!by_folder], model_id[!by_folder])
  as_table(list(
    file = on_disk, model_id = as_utf8(model_id),
    label = fill_missing(as_utf8(label), partition_round(file)), named = !is.na(label) | in_hub
  ))
}

# Files of one name in several folders may be one model's rounds or targets. But their folders name
# the models if the name has no letter, or if two of them forecast the same thing.
with_namesakes_apart <- function(files, model_id) {
  names <- basename(legible(files))
  first <- match(TRUE, duplicated(names))
  if (is.na(first)) {
    return(model_id)
  }
  twins <- files[names == names[first]]
  # The level at which their paths last differ, counted from the file.
  folder_at <- function(files, level) {
    vapply(strsplit(legible(files), "/", fixed = TRUE), function(parts) rev(parts)[level], "")
  }
  level <- Find(function(level) length(unique(folder_at(twins, level))) > 1L, 2:20) %||% 2L
  folder <- folder_at(files, level)
  are_models <- !anyNA(folder) && !any(grepl("^[^A-Za-z]*[0-9]{4}[^A-Za-z]*$|=", folder)) &&
    (!grepl("[A-Za-z]", model_id[first]) || share_forecasts(twins[1:2]))
  if (!are_models) {
    return(model_id)
  }
  decide("files", "data", "Files of one name lie in several folders, which name the models.")
  folder
}

share_forecasts <- function(files) {
  keys_of <- function(file) {
    table <- gather_decisions(long_forecasts(read_hub_file(file)$table, NULL, new_format()))$value
    names <- standard_names(names(table), forecast_aliases)
    keys <- drop_columns(with_names(table, names), row_columns)
    unique(paste_columns(pick(keys, sort(names(keys))), "|"))
  }
  tryCatch(any(keys_of(files[1L]) %in% keys_of(files[2L])), error = function(error) TRUE)
}

# The round in a folder's name, such as reference_date=2025-01-04, or NA.
partition_round <- function(file) {
  pattern <- "^.*/(reference_date|origin_date|round_id)=([A-Za-z0-9][A-Za-z0-9_-]*)(/[^/]*=[^/]*)*$"
  ifelse(grepl(pattern, dirname(file)), sub(pattern, "\\2", dirname(file)), NA_character_)
}

label_date <- function(label) as.Date(label, format = "%Y-%m-%d")

# Only the folder that holds the models' own counts, whatever those above it are called.
in_folders_of <- function(files, folder) {
  pattern <- paste0("(^|/)", folder, "/[^/=]+(/[^/]*=[^/]*)*/[^/]+$")
  any(grepl(pattern, files$file, useBytes = TRUE))
}

in_legacy_folder <- function(files) in_folders_of(files, "data-(processed|forecasts)")

# Whether files follow the legacy layout, going by their folder or else by one file's header.
is_legacy_layout <- function(files, hub) {
  if (in_folders_of(files, "model-output") || "forecast_date" %in% hub$task_ids) {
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
