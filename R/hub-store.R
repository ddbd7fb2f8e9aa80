# Finished rounds on disk. A round is some tables and a record; the record is written last and holds
# the tables' checksums, so a round is either whole or absent.

store_format <- 2L

check_store <- function(output, format) {
  if (!is.null(output)) check_string(output, "output")
  check_choice(format, "format", c("parquet", "csv"))
}

open_store <- function(output, format) {
  if (is.null(output)) {
    return(NULL)
  }
  prepare_folder(output)
  list(folder = normalizePath(output, winslash = "/"), format = format)
}

round_path <- function(store, round, extension) {
  file.path(store$folder, paste0("round-", utils::URLencode(round, TRUE, TRUE), ".", extension))
}

record_text <- function(words) {
  paste(vapply(enc2utf8(as.character(words)), utils::URLencode, "", TRUE, TRUE), collapse = " ")
}

record_words <- function(text) {
  words <- strsplit(text, " ", fixed = TRUE)[[1L]]
  coded <- grepl("%", words, fixed = TRUE)
  words[coded] <- vapply(words[coded], utils::URLdecode, "")
  `Encoding<-`(words, "UTF-8")
}

# The fields of the table of scores have plain names, and those of any other end in its name.
table_fields <- function(name) {
  paste0(c("Table", "Checksum", "Types"), if (name != "scores") paste0("-", name))
}

store_round <- function(result, round, inputs, store) {
  tables <- lapply(names(result$tables), function(name) {
    table <- result$tables[[name]]
    path <- round_path(
      store, round, paste(c(setdiff(name, "scores"), store$format), collapse = ".")
    )
    write_atomically(path, function(partial) write_stored_table(table, partial, store$format))
    types <- record_text(vapply(table, function(x) class(x)[1L], ""))
    rlang::set_names(c(basename(path), cli::hash_file_sha256(path), types), table_fields(name))
  })
  record <- c(
    Format = store_format, Round = record_text(round), Tables = record_text(names(result$tables)),
    unlist(tables), inputs,
    Dates = if (is.null(result$dates)) "any" else record_text(format(as_date(result$dates))),
    Observed = result$observed,
    Decisions = as.character(jsonlite::toJSON(result$decisions))
  )
  write_atomically(round_path(store, round, "dcf"), function(partial) {
    writeLines(enc2utf8(paste0(names(record), ": ", record)), partial, useBytes = TRUE)
  })
}

# A stored round, whatever it was computed from, `without` some tables. NULL if it is damaged.
read_stored_round <- function(path, without = NULL) {
  record <- tryCatch(
    as.list(read.dcf(path, keep.white = "Decisions")[1L, ]), error = function(error) NULL
  )
  version <- suppressWarnings(as.integer(record$Format))
  if (isTRUE(version > store_format)) {
    stop_allocast(
      "file", paste0("\"", path, "\" has format ", version, ", from a later allocast."),
      "Update the package, or choose another `output`."
    )
  }
  tryCatch(
    if (isTRUE(version >= 1L)) round_of_record(record, dirname(path), version, without),
    error = function(error) NULL, warning = function(warning) NULL
  )
}

# Format 1 had one table, of scores, with unguarded text, and kept its messages as `Notes`.
round_of_record <- function(record, folder, version, without) {
  field <- function(name) record[[name]] %||% stop("A field is missing.")
  names <- if (version == 1L) "scores" else record_words(field("Tables"))
  tables <- lapply(rlang::set_names(setdiff(names, without)), function(name) {
    fields <- lapply(table_fields(name), field)
    path <- file.path(folder, basename(fields[[1L]]))
    if (cli::hash_file_sha256(path) != fields[[2L]]) stop("A table has changed.")
    read_stored_table(path, record_words(fields[[3L]]), guarded = version > 1L)
  })
  decisions <- if (version == 1L) {
    lapply(
      record_words(field("Notes")), new_decision, topic = "types", source = "data", items = NULL,
      voice = "message"
    )
  } else {
    stored <- jsonlite::parse_json(`Encoding<-`(field("Decisions"), "UTF-8"))
    lapply(
      stored, function(x) do.call(new_decision, lapply(x, function(y) as.character(unlist(y))))
    )
  }
  list(
    tables = tables,
    dates = if (field("Dates") != "any") as.double(as.Date(record_words(field("Dates")))),
    decisions = decisions, inputs = field("Inputs"), stamp = record[["Stamp"]],
    observed = field("Observed")
  )
}

# The round's stored result, if it is whole and its forecasts and settings are unchanged.
load_round <- function(round, pass) {
  path <- if (!is.null(pass$store)) round_path(pass$store, round$name, "dcf")
  if (is.null(path) || !file.exists(path)) {
    return(NULL)
  }
  stored <- read_stored_round(path, round$without)
  if (is.null(stored)) {
    inform_allocast("The stored round ", round$name, " is damaged, so it is computed again.")
  }
  if (!is.null(stored) && has_same_inputs(stored, round, pass)) stored
}

load_rounds <- function(rounds, pass) Filter(Negate(is.null), lapply(rounds, load_round, pass))
