# Finished rounds on disk. A round is a table and a record; the record is written last and holds
# the table's checksum, so a round is either whole or absent.

store_format <- 1L

open_store <- function(output, format) {
  if (is.null(output)) {
    return(NULL)
  }
  prepare_folder(check_string(output, "output"))
  list(folder = normalizePath(output, winslash = "/"), format = format)
}

round_path <- function(store, round, extension) {
  file.path(store$folder, paste0("round-", utils::URLencode(round, TRUE, TRUE), ".", extension))
}

# Serialised bytes vary with R's version and with how a vector is held, and text does not.
fingerprint <- function(x) {
  text <- deparse(x, control = c("keepNA", "niceNames", "showAttributes", "hexNumeric"))
  cli::hash_sha256(paste(text, collapse = ""))
}

settings_fingerprint <- function(run, options) {
  # A function's code does not show the variables that it uses. Its values show even hidden ones.
  options$uses <- if (!is.null(run$uses$globals)) {
    lapply(run$uses$globals, function(x) if (is.environment(x)) as.list(x, sorted = TRUE) else x)
  }
  probe <- c(0.37, 2.3, 17, 410, 9100)
  options$curve <- tryCatch(options$curve$slope(probe), error = function(error) NULL)
  options$threads <- NULL
  options$shares <- run$shares
  options <- lapply(options, function(x) if (is.data.frame(x)) as_table(x) else x)
  choices <- c("rounds", "models", "needs_labels", "required")
  reading <- run$reading[setdiff(names(run$reading), choices)]
  models <- sort(run$reading$models)
  version <- as.character(utils::packageVersion("allocast"))
  fingerprint(list(version, run$budgets, options, reading, models, run$store$format))
}

files_fingerprint <- function(files, run) {
  contents <- unname(suppressWarnings(tools::md5sum(files$file)))
  rounds <- if (anyNA(files$label)) run$reading[c("rounds", "needs_labels")]
  # Partition folders hold values, so they count as part of a file's name.
  names <- sub("^.*?/(([^/]*=[^/]*/)*[^/]*)$", "\\1", files$file, perl = TRUE)
  fingerprint(list(run$settings, files$model_id, names, contents, rounds))
}

observed_fingerprint <- function(observed, dates) {
  observed <- drop_columns(observations_for(observed, dates), "as_of")
  observed <- pick(observed, sort(names(observed), method = "radix"))
  fingerprint(as.list(vec_slice(observed, group_rows(observed)$first)))
}

store_round <- function(result, round, inputs, run) {
  scores <- result$scores
  path <- round_path(run$store, round, run$store$format)
  write_atomically(path, function(partial) write_scores(scores, partial, run$store$format))
  encode <- function(text) paste(vapply(text, utils::URLencode, "", TRUE, TRUE), collapse = " ")
  record <- c(
    Format = store_format, Round = encode(round), Table = basename(path),
    Checksum = cli::hash_file_sha256(path),
    Types = encode(vapply(scores, function(x) class(x)[1L], "")), Inputs = inputs,
    Dates = if (is.null(result$dates)) "any" else encode(format(as_date(result$dates))),
    Observed = observed_fingerprint(run$observed, result$dates), Notes = encode(result$notes)
  )
  write_atomically(round_path(run$store, round, "dcf"), function(partial) {
    writeLines(paste0(names(record), ": ", record), partial)
  })
}

write_scores <- function(scores, path, format) {
  if (format == "parquet") {
    return(nanoparquet::write_parquet(scores, path))
  }
  # Seventeen digits bring every double back unchanged.
  numbers <- names(scores)[vapply(scores, function(x) is.double(x) && !is.object(x), TRUE)]
  exact <- lapply(pick(scores, numbers), function(x) replace(sprintf("%.17g", x), is.na(x), NA))
  data.table::fwrite(with_columns(scores, exact), path, showProgress = FALSE)
}

read_scores <- function(path, types) {
  table <- if (endsWith(path, ".parquet")) {
    nanoparquet::read_parquet(path)
  } else {
    # Unlike fread(), this undoes the doubling of quotes within a field.
    utils::read.csv(
      path,
      colClasses = "character", na.strings = "", check.names = FALSE, encoding = "UTF-8"
    )
  }
  restore <- function(x, type) {
    switch(type,
      Date = as_date(as.Date(x)),
      numeric = as.double(x),
      as.vector(x, type)
    )
  }
  as_table(Map(restore, as.list(table), types))
}

record_words <- function(text) {
  words <- vapply(strsplit(text, " ", fixed = TRUE)[[1L]], utils::URLdecode, "", USE.NAMES = FALSE)
  `Encoding<-`(words, "UTF-8")
}

# A stored round, whatever it was computed from. NULL if it is damaged.
read_stored_round <- function(path) {
  record <- tryCatch(as.list(read.dcf(path)[1L, ]), error = function(error) NULL)
  version <- suppressWarnings(as.integer(record$Format))
  if (isTRUE(version > store_format)) {
    stop_allocast(
      "file", paste0("\"", path, "\" has format ", version, ", from a later allocast."),
      "Update the package, or choose another `output`."
    )
  }
  fields <- c("Table", "Checksum", "Types", "Inputs", "Dates", "Observed", "Notes")
  if (!identical(version, store_format) || !all(fields %in% names(record))) {
    return(NULL)
  }
  table <- file.path(dirname(path), basename(record$Table))
  tryCatch(
    if (cli::hash_file_sha256(table) == record$Checksum) {
      list(
        scores = read_scores(table, record_words(record$Types)), notes = record_words(record$Notes),
        dates = if (record$Dates != "any") as.double(as.Date(record_words(record$Dates))),
        inputs = record$Inputs, observed = record$Observed
      )
    },
    error = function(error) NULL, warning = function(warning) NULL
  )
}

# The stored result for these files, if it is whole and its inputs are unchanged.
load_round <- function(files, run) {
  path <- if (!is.null(run$store)) round_path(run$store, files$round[1L], "dcf")
  if (is.null(path) || !file.exists(path)) {
    return(NULL)
  }
  stored <- read_stored_round(path)
  if (is.null(stored)) {
    inform_allocast("The stored round ", files$round[1L], " is damaged, so it is computed again.")
  } else if (stored$inputs == files_fingerprint(files, run) &&
    stored$observed == observed_fingerprint(run$observed, stored$dates)) {
    return(stored)
  }
  NULL
}
