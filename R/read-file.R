# One file, as a table with the columns that its header names.

data_file_pattern <- "\\.((csv|tsv)(\\.gz)?|parquet|arrow|feather|xlsx|xls)$"

arrow_mark <- charToRaw("ARROW1")

# The file's `table`, with its partition values and with lower-case names, and its own `format`.
read_hub_file <- function(path, columns = NULL, format = new_format()) {
  wanted <- c(known_columns, "time_period", if (!is.null(columns)) fold_bytes(columns))
  start <- read_start(path)
  if (length(start) == 0L) stop_file("It is empty.")
  typed <- read_typed_file(path, start, wanted)
  read <- if (is.null(typed)) {
    read_text(path, start, wanted, format$decimal_mark)
  } else {
    list(table = drop_blanks(check_table(typed, "file")))
  }
  table <- read$table
  names <- attr(table, "names")
  if (!all(names %in% known_columns)) table <- with_names(table, plain_name(names))
  if (grepl("=", path, fixed = TRUE, useBytes = TRUE)) {
    values <- partition_values(legible(path))
    table <- with_columns(
      table, lapply(values[!names(values) %in% names(table)], rep, vec_size(table))
    )
  }
  format["usual_mark"] <- list(read$usual_mark)
  list(table = table, format = format)
}

# A file's first bytes say what it is, whatever its name. NULL for text.
read_typed_file <- function(path, start, wanted) {
  if (starts_with(start, charToRaw("PAR1"))) {
    read_parquet(path)
  } else if (starts_with(start, arrow_mark)) {
    read_arrow(path)
  } else if (is_workbook(start)) {
    read_sheet(path, wanted)
  }
}

read_parquet <- function(path) {
  withCallingHandlers(nanoparquet::read_parquet(path), error = function(error) {
    codecs <- tryCatch(
      nanoparquet::read_parquet_metadata(path)$column_chunks$codec,
      error = function(error) NULL
    )
    others <- setdiff(codecs, c("UNCOMPRESSED", "SNAPPY", "GZIP", "ZSTD"))
    # nanoparquet has no name for the newest, which is Arrow's "lz4".
    others[is.na(others)] <- "LZ4 or a newer codec"
    if (length(others) > 0L) {
      stop_file(
        "It is compressed with ", list_some(others), ", which nanoparquet cannot read. Save it ",
        "again with snappy, gzip or zstd; arrow::read_parquet() and arrow::write_parquet() can."
      )
    }
  })
}

# An Arrow file holds a mark, a stream of batches, an index, the index's length and the mark again.
# nanoarrow reads the stream, which must end where the index starts.
read_arrow <- function(path) {
  need_package("nanoarrow", "read Arrow files")
  bytes <- read_bytes(path)
  if (length(bytes) < 18L || !identical(utils::tail(bytes, 6L), arrow_mark)) {
    stop_file("It is truncated.")
  }
  index_length <- readBin(utils::tail(bytes, 10L), "integer", endian = "little")
  connection <- rawConnection(bytes)
  on.exit(close(connection))
  # Writers pad the mark with zeros, to 8 bytes or to 64.
  seek(connection, if (all(bytes[9:64] == as.raw(0L))) 64L else 8L)
  table <- tryCatch(arrow_table(nanoarrow::read_nanoarrow(connection)), error = function(error) {
    stop_file(
      "nanoarrow cannot read it (", one_line(error), "). Save it as parquet",
      if (!nanoarrow::nanoarrow_with_lz4() || !nanoarrow::nanoarrow_with_zstd()) {
        " or, if it is compressed, install nanoarrow again with the libraries lz4 and zstd"
      }, "."
    )
  })
  if (seek(connection) != length(bytes) - 10 - index_length) stop_file("It is damaged.")
  table
}

# nanoarrow does not decompress dictionaries. Those of text then fail its checks, but those of
# numbers would pass as wrong numbers.
arrow_table <- function(stream) {
  is_risky <- function(column) !(column$dictionary$format %||% "u") %in% c("u", "U")
  risky <- names(Filter(is_risky, stream$get_schema()$children))
  if (length(risky) > 0L) stop_file(list_code(risky), " is a dictionary of numbers")
  as.data.frame(stream)
}

read_sheet <- function(path, wanted) {
  need_package("readxl", "read Excel files")
  for (sheet in readxl::excel_sheets(path)) {
    text <- cells_of_worksheet(sheet, path)
    text[text == ""] <- NA
    filled <- !is.na(text)
    text <- text[cumsum(rowSums(filled)) > 0L, cumsum(colSums(filled)) > 0L, drop = FALSE]
    cells <- lapply(seq_len(ncol(text)), function(j) text[, j])
    row_of <- function(i) vapply(cells, `[`, "", i)
    hits <- vapply(seq_len(30L), function(i) sum(fold_bytes(row_of(i)) %in% wanted), 1L)
    if (max(hits) > 1L) {
      names <- row_of(which.max(hits))
      body <- lapply(cells, `[`, -seq_len(which.max(hits)))
      return(as_table(rlang::set_names(body, ifelse(is.na(names), "", names))))
    }
  }
  stop_file("No sheet has a header row with known column names.")
}

# From the first cell on, so that rows keep their numbers.
cells_of_worksheet <- function(name, path) {
  cells <- readxl::read_excel(
    path, name,
    range = readxl::cell_limits(c(1L, 1L), c(NA, NA)), col_names = FALSE, col_types = "list",
    .name_repair = "minimal", progress = FALSE
  )
  values <- unlist(cells, recursive = FALSE, use.names = FALSE)
  text <- character(length(values))
  # A date's serial number depends on the workbook: those from old Macs count from 1904.
  is_date <- vapply(values, is.object, TRUE)
  is_number <- vapply(values, is.double, TRUE) & !is_date
  of_kind <- function(is_kind, f) if (any(is_kind)) map_distinct(unlist(values[is_kind]), f) else ""
  show_time <- function(x) sub(" 00:00$", "", format(.POSIXct(x, "UTC"), "%F %R"))
  text[is_date] <- of_kind(is_date, show_time)
  text[is_number] <- of_kind(is_number, function(x) {
    ifelse(as.double(as_text(x)) == x, as_text(x), sprintf("%.17g", x))
  })
  text[!is_date & !is_number] <- of_kind(!is_date & !is_number, trim)
  matrix(replace(text, is.na(text), ""), nrow(cells), ncol(cells))
}

# Values in folder names such as location=01.
partition_values <- function(file) {
  folders <- strsplit(dirname(file), "/", fixed = TRUE)[[1L]]
  is_partition <- grepl("^[A-Za-z_][A-Za-z0-9_]*=", folders)
  folders <- folders[rev(cumprod(rev(is_partition))) == 1]
  values <- vapply(sub("^[^=]*=", "", folders), utils::URLdecode, "", USE.NAMES = FALSE)
  values <- as_utf8(values)
  values[values %in% c("", "__HIVE_DEFAULT_PARTITION__")] <- NA
  rlang::set_names(as.list(values), plain_name(sub("=.*", "", folders)))
}
