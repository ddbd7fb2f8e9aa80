# A plain tibble of the same columns, which are not copied. `n` is their length, or a table as long.
as_table <- cpp_as_table

# Each column's class or type, by name. Much of what is done to a table follows from these alone.
column_kinds <- cpp_column_kinds

plain_kinds <- c("character", "double", "integer", "logical", "Date")

# A table's column, or NULL. `[[` takes forty times as long on a tibble.
column_of <- .subset2

# These four do what `names<-`, `[`, `[<-` and cbind() do for tibbles, in a fraction of the time.
with_names <- function(table, names) cpp_as_table(`names<-`(unclass(table), names), table)

pick <- function(table, names) cpp_as_table(.subset(table, names), table)

drop_columns <- function(table, names) {
  cpp_as_table(.subset(table, match(attr(table, "names"), names, 0L) == 0L), table)
}

with_columns <- function(table, ...) {
  columns <- unclass(table)
  for (more in list(...)) {
    columns[names(more)] <- more
  }
  cpp_as_table(columns, table)
}

# Up to `n` of `x`, evenly spaced.
evenly <- function(x, n) {
  if (length(x) <= n) x else x[unique(round(seq.int(1, length(x), length.out = n)))]
}

# unique(), without the work of hashing a vector that has one value throughout.
distinct <- function(x) {
  is_constant <- is.character(x) && length(x) > 0L && !anyNA(x) && all(x == x[[1L]])
  if (is_constant) x[[1L]] else unique(x)
}

# `%in%` for long columns of text, which it would have to hash.
is_among <- function(text, table) data.table::`%chin%`(text, table)

# Applies a vectorised function to each distinct value once.
map_distinct <- function(x, f) {
  # A long column is first cut down by its cells' bits, which is far quicker than unique().
  is_long <- length(x) > 500L && typeof(x) %in% c("character", "double", "integer")
  cells <- if (is_long) cpp_group_cells(x)
  few <- if (is_long) x[cells$first] else x
  distinct <- unique(few)
  mapped <- f(distinct)
  # identical() passes over a mark of encoding, without which text cannot be sorted by radix.
  is_same <- identical(mapped, distinct) &&
    (!is.character(mapped) || identical(Encoding(mapped), Encoding(distinct)))
  if (is_same) {
    return(x)
  }
  mapped <- mapped[match(few, distinct)]
  if (is_long) mapped[cells$id] else mapped
}

# Where each part starts, if parts of these `sizes` lie end to end.
starts_of <- function(sizes) cumsum(sizes) - sizes + 1L

sum_by <- cpp_sum_by

fill_missing <- function(x, from) {
  if (!anyNA(x) && typeof(x) == typeof(from)) {
    return(x)
  }
  gaps <- which(is.na(x))
  gaps <- gaps[!is.na(from[gaps])]
  x[gaps] <- from[gaps]
  x
}

first_present <- function(candidates, names) {
  present <- intersect(candidates, names)
  if (length(present) > 0L) present[[1L]]
}

bind_tables <- function(parts) {
  as_table(data.table::rbindlist(parts[lengths(parts) > 0L], use.names = TRUE, fill = TRUE))
}

# A table that shares no memory with another, since data.table sorts and changes columns in place.
own_copy <- function(table) as_table(data.table::copy(unclass(table)), vec_size(table))

# bit64 keeps an integer in the bits of a double, where it would read as a tiny number.
from_integer64 <- function(x) {
  if (!inherits(x, "integer64")) {
    return(x)
  }
  bytes <- writeBin(as.vector(unclass(x)), raw(), endian = "little")
  words <- matrix(readBin(bytes, "integer", 4 * length(x), 2L, FALSE, "little"), 4L)
  words[4L, ] <- words[4L, ] - 65536L * (words[4L, ] >= 32768L)
  number <- (words[4L, ] * 65536 + words[3L, ]) * 2^32 + (words[2L, ] * 65536 + words[1L, ])
  rlang::set_names(replace(number, number == -2^63, NA), names(x))
}

# The `rows` of a list of columns. Millions of repeats would take most of a plan's time to write, so
# long plain columns only look their values up.
repeat_rows <- function(columns, rows) {
  columns <- as.list(columns)
  is_viewed <- length(rows) > 1e5 & vapply(columns, function(x) {
    typeof(x) %in% c("double", "integer", "logical", "character") &&
      all(names(attributes(x)) %in% c("class", "levels", "tzone"))
  }, TRUE)
  columns[!is_viewed] <- lapply(columns[!is_viewed], vec_slice, rows)
  if (any(is_viewed)) columns[is_viewed] <- cpp_view_rows(columns[is_viewed], rows)
  columns
}

# A result: its `tables`, and in the attribute `about` what its print, plot and page need beside
# them. `fields` describes each that the class has. All are there, if only as NULL, so that `$`
# cannot take one for the start of another.
new_result <- function(tables, class, fields, about) {
  stopifnot(names(about) %in% names(fields), !anyDuplicated(names(about)))
  about <- replace(lapply(fields, function(field) NULL), names(about), about)
  structure(tables, about = about, class = class)
}
