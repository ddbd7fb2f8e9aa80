# What a stored round was computed from.

# Serialised bytes vary with R's version and with how a vector is held, and text does not.
fingerprint <- function(x) {
  text <- deparse(x, control = c("keepNA", "niceNames", "showAttributes", "hexNumeric"))
  cli::hash_sha256(paste(text, collapse = ""))
}

settings_fingerprint <- function(pass, options) {
  # A function's code does not show the variables that it uses. Its values show even hidden ones.
  options$uses <- if (!is.null(pass$uses$globals)) {
    lapply(pass$uses$globals, function(x) if (is.environment(x)) as.list(x, sorted = TRUE) else x)
  }
  probe <- c(0.37, 2.3, 17, 410, 9100)
  options$curve <- tryCatch(options$curve$slope(probe), error = function(error) NULL)
  options$threads <- NULL
  options <- lapply(options, function(x) if (is.data.frame(x)) as_table(x) else x)
  reading <- pass$reading
  # A hub may move, and its list of rounds grows, without any change of meaning.
  meaning <- function(hub) {
    unclass(hub)[c("task_ids", "round_column", "date_column", "unit", "quantities", "locations")]
  }
  sums <- lapply(pass$observations$sums, function(sums) sort(unique(paste(sums$whole, sums$part))))
  fingerprint(list(
    as.character(utils::packageVersion("allocast")), pass$work$settings, options,
    sort(reading$models),
    reading[c("quantities", "output_types", "columns", "format", "legacy", "names_rounds")],
    meaning(reading$hub), meaning(pass$observations$hub), sums, pass$store$format
  ))
}

files_fingerprint <- function(files, pass) {
  contents <- vapply(files$file, function(file) {
    tryCatch(rlang::hash_file(file), error = function(error) NA_character_)
  }, "", USE.NAMES = FALSE)
  fingerprint(with_contents(files, contents, pass))
}

# Stands for the files' contents without reading them, or is "none". Any write moves a file's time
# of change, which no program can set back. Windows keeps no such time, and a file changed a moment
# ago could change again within the same tick.
files_stamp <- function(files, pass) {
  about <- file.info(files$file, extra_cols = FALSE)
  changed <- as.double(about$ctime)
  if (.Platform$OS.type != "unix" || !isTRUE(max(changed) < as.double(Sys.time()) - 2)) {
    return("none")
  }
  # The real path, since a link may come to point to another file.
  stamps <- list(normalizePath(files$file), about$size, as.double(about$mtime), changed)
  # A hash that varies with R's version is quicker, and at worst has the contents hashed instead.
  rlang::hash(with_contents(files, stamps, pass))
}

with_contents <- function(files, contents, pass) {
  rounds <- if (anyNA(files$label)) pass$reading[c("rounds", "needs_labels")]
  # Partition folders hold values, so they count as part of a file's name.
  names <- sub("^.*?/(([^/]*=[^/]*/)*[^/]*)$", "\\1", files$file, perl = TRUE)
  list(pass$fingerprint, files$model_id, names, contents, rounds)
}

has_same_files <- function(stored, files, pass) {
  (!is.null(stored$stamp) && stored$stamp != "none" && stored$stamp == files_stamp(files, pass)) ||
    stored$inputs == files_fingerprint(files, pass)
}
