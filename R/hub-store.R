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

write_stored_table <- function(table, path, format) {
  if (format == "parquet") {
    nanoparquet::write_parquet(table, path)
    # A write that falls short raises no error, but loses the index at the file's end.
    return(stopifnot(nanoparquet::read_parquet_info(path)$num_rows == vec_size(table)))
  }
  columns <- lapply(table, function(x) {
    # Seventeen digits bring every double back unchanged.
    if (is.double(x) && !is.object(x)) {
      replace(sprintf("%.17g", x), is.na(x), NA)
    } else if (is.character(x)) {
      as_cell_text(x)
    } else {
      x
    }
  })
  write_csv(rlang::set_names(columns, as_cell_text(names(table))), path)
}

# A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
as_cell_text <- function(text) {
  map_distinct(text, function(x) sub("^(\\s*[-=+@]|['\t\r\n])", "'\\1", x))
}

# `guarded` says that as_cell_text() was applied, as it is from format 2.
read_stored_table <- function(path, types, guarded) {
  is_text <- endsWith(path, ".csv")
  table <- if (is_text) {
    # Unlike fread(), this undoes the doubling of quotes within a field.
    utils::read.csv(
      path,
      colClasses = "character", na.strings = "", check.names = FALSE, encoding = "UTF-8"
    )
  } else {
    # `types` say all that Arrow's metadata would, which is slow to decode.
    options <- nanoparquet::parquet_options(use_arrow_metadata = FALSE)
    nanoparquet::read_parquet(path, options = options)
  }
  unguard <- function(x) if (is_text && guarded) sub("^'", "", x) else x
  restore <- function(x, type) {
    switch(type,
      Date = as_date(if (is_text) parse_dates(x, "date") else x),
      numeric = if (is_text) exact_numbers(x) else as.double(x),
      character = unguard(as.character(x)),
      as.vector(x, type)
    )
  }
  as_table(
    rlang::set_names(Map(restore, as.list(table), types), unguard(names(table))), nrow(table)
  )
}

# R's own parser is exact only where it has a long double, which Apple silicon lacks. jsonlite's is
# the C library's, which rounds correctly everywhere.
exact_numbers <- function(text) {
  numbers <- as.double(text)
  finite <- which(is.finite(numbers))
  array <- paste0("[", paste(text[finite], collapse = ","), "]")
  replace(numbers, finite, as.double(unlist(jsonlite::parse_json(array))))
}
