# One file, as a table with the columns that its header names.

data_file_pattern <- "\\.((csv|tsv)(\\.gz)?|parquet|arrow|feather|xlsx|xls)$"

arrow_mark <- charToRaw("ARROW1")

stop_file <- function(...) stop_allocast("file", paste0(...))

# Returns `table`, and the decimal mark that its separator makes usual. `wanted` are lower-case
# names that show which line is the header.
read_table_file <- function(path, wanted) {
  start <- read_start(path)
  if (length(start) == 0L) stop_file("It is empty.")
  begins <- function(...) identical(start[seq_along(c(...))], as.raw(c(...)))
  table <- if (begins(charToRaw("PAR1"))) {
    nanoparquet::read_parquet(path)
  } else if (begins(arrow_mark)) {
    read_arrow(path)
  } else if (begins(0x50, 0x4b, 3, 4) || begins(0xd0, 0xcf, 0x11, 0xe0)) {
    read_sheet(path, wanted)
  } else {
    return(read_text_file(path, start, begins(0x1f, 0x8b), wanted))
  }
  list(table = drop_blanks(as_table(table)))
}

read_start <- function(path, n = 4096L) {
  connection <- file(path, "rb", raw = TRUE)
  on.exit(close(connection))
  readBin(connection, "raw", n)
}

# An Arrow file holds a mark, a stream of batches, an index, the index's length and the mark again.
# nanoarrow reads the stream, which must end where the index starts.
read_arrow <- function(path) {
  need_package("nanoarrow", "read Arrow files")
  bytes <- read_start(path, file.size(path))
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
    cells <- readxl::read_excel(
      path, sheet,
      col_names = FALSE, col_types = "text", .name_repair = "minimal", progress = FALSE
    )
    cells <- unname(as.list(cells))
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

# Removes rows with nothing in them, and columns with no name: row numbers or a trailing separator.
drop_blanks <- function(table) {
  table <- as_table(
    unclass(table)[!grepl("^(V[0-9]+|\\s*|\\.\\.\\.[0-9]+)$", names(table))], vec_size(table)
  )
  # anyNA() copies a column that has a class, so those are not asked.
  if (!is.null(Find(function(x) !is.object(x) && !anyNA(x), table))) {
    return(table)
  }
  vec_slice(table, !Reduce(`&`, lapply(table, is.na), rep(TRUE, vec_size(table))))
}
