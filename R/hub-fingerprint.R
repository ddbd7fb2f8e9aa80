# What a stored round was computed from.

# Serialised bytes vary with R's version and with how a vector is held, and text does not.
fingerprint <- function(x) {
  text <- deparse(x, control = c("keepNA", "niceNames", "showAttributes", "hexNumeric"))
  cli::hash_sha256(paste(text, collapse = ""))
}

pass_options <- function(pass) with_decision(allocation_options(pass$given), pass$settings$decision)

settings_fingerprint <- function(pass) {
  options <- pass_options(pass)
  # A function's code does not show the variables that it uses. Its values show even hidden ones.
  options$uses <- if (!is.null(pass$uses$globals)) {
    lapply(pass$uses$globals, function(x) if (is.environment(x)) as.list(x, sorted = TRUE) else x)
  }
  probe <- c(0.37, 2.3, 17, 410, 9100)
  options$curve <- tryCatch(options$curve$slope(probe), error = function(error) NULL)
  options[c("threads", "strict", "hub")] <- NULL
  options <- lapply(options, function(x) if (is.data.frame(x)) as_table(x) else x)
  # An option may name a column of the observations, which no round's own fingerprint covers.
  observed <- pass$observations$table
  columns <- names(observed)[plain_name(names(observed)) %in% plain_name(named_columns(options))]
  if (length(columns) > 0L) {
    columns <- union(intersect(options$across, names(observed)), columns)
    options$observed <- as.list(vctrs::vec_unique(pick(observed, columns)))
  }
  reading <- pass$reading
  sums <- lapply(pass$observations$sums, function(sums) sort(unique(paste(sums$whole, sums$part))))
  fingerprint(list(
    as.character(utils::packageVersion("allocast")), pass$settings, pass$period, options,
    sort(reading$models), if (!is.null(pass$also)) hash_runs(pass$also),
    reading[c("quantities", "output_types", "columns", "format", "legacy", "names_rounds")],
    hub_meaning(pass$hub), hub_meaning(pass$observations$hub), sums, pass$store$format
  ))
}

# A hash that varies with R's version is quick, and at worst has a round computed again.
hash_runs <- function(runs) {
  if (!is.null(runs$cdfs)) {
    stop_allocast("argument", "`output` cannot tell whether forecasts that are functions changed.")
  }
  rlang::hash(expand_runs(runs))
}

inputs_fingerprint <- function(round, pass) {
  contents <- vapply(round$files$file, function(file) {
    tryCatch(rlang::hash_file(file), error = function(error) NA_character_)
  }, "", USE.NAMES = FALSE)
  if (is.null(round$files)) contents <- list(hash_runs(round$runs), round$models)
  fingerprint(with_contents(round$files, contents, pass))
}

# Stands for the files' contents without reading them, or is "none". Any write moves a file's time
# of change, which no program can set back. Windows keeps no such time, and a file changed a moment
# ago could change again within the same tick.
files_stamp <- function(round, pass) {
  files <- round$files
  if (is.null(files) || .Platform$OS.type != "unix") {
    return("none")
  }
  about <- file.info(files$file, extra_cols = FALSE)
  changed <- as.double(about$ctime)
  # The real path, since a link may come to point to another file.
  stamps <- list(normalizePath(files$file, mustWork = FALSE), about$size, about$mtime, changed)
  is_settled <- isTRUE(max(changed) < as.double(Sys.time()) - 2)
  if (is_settled) rlang::hash(with_contents(files, stamps, pass)) else "none"
}

with_contents <- function(files, contents, pass) {
  rounds <- if (anyNA(files$label)) pass$reading[c("rounds", "needs_labels")]
  # Partition folders hold values, so they count as part of a file's name.
  names <- sub("^.*?/(([^/]*=[^/]*/)*[^/]*)$", "\\1", files$file, perl = TRUE)
  # In a declared layout any folder may.
  if (!is.null(pass$hub$layout)) {
    names <- sub(pass$hub$root, "", files$file, fixed = TRUE, useBytes = TRUE)
  }
  list(pass$fingerprint, files$model_id, names, contents, rounds)
}

has_same_inputs <- function(stored, round, pass) {
  (!is.null(stored$stamp) && stored$stamp != "none" && stored$stamp == files_stamp(round, pass)) ||
    stored$inputs == inputs_fingerprint(round, pass)
}
