# One table of a stored round, as parquet or CSV.

write_stored_table <- function(table, path, format) {
  if (format == "parquet") {
    return(nanoparquet::write_parquet(table, path))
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
  data.table::fwrite(
    rlang::set_names(columns, as_cell_text(names(table))), path, showProgress = FALSE
  )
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
