# A plain tibble of the same columns, which are not copied.
as_table <- function(columns, n = NULL) {
  if (is.null(n)) n <- if (is.data.frame(columns)) count_rows(columns) else length(columns[[1L]])
  names <- names(columns)
  attributes(columns) <- list(
    names = if (is.null(names)) character() else names, class = c("tbl_df", "tbl", "data.frame"),
    row.names = if (n > 0L) c(NA_integer_, -as.integer(n)) else integer()
  )
  columns
}

count_rows <- function(table) .row_names_info(table, 2L)

# These three do what `[`, `[<-` and cbind() do for tibbles, in a fraction of the time.
pick <- function(table, names) as_table(.subset(table, names), count_rows(table))

drop_columns <- function(table, names) {
  as_table(.subset(table, !names(table) %in% names), count_rows(table))
}

with_columns <- function(table, ...) {
  columns <- unclass(table)
  for (more in list(...)) {
    columns[names(more)] <- more
  }
  as_table(columns, count_rows(table))
}

run_lengths <- function(starts, n) c(starts[-1L], n + 1L)[seq_along(starts)] - starts

# Up to `n` of `x`, evenly spaced.
evenly <- function(x, n) x[unique(round(seq(1, length(x), length.out = min(n, length(x)))))]

# Applies a vectorised function to each distinct value once.
map_distinct <- function(x, f) {
  distinct <- unique(x)
  mapped <- f(distinct)
  if (identical(mapped, distinct)) x else mapped[match(x, distinct)]
}

sum_by <- function(x, group, n) {
  sums <- numeric(n)
  sums[unique(group)] <- rowsum(x, group, reorder = FALSE)
  sums
}

fill_missing <- function(x, from) {
  gaps <- is.na(x) & !is.na(from)
  x[gaps] <- from[gaps]
  x
}

prefix_present <- function(prefix, text) {
  text[!is.na(text)] <- paste0(prefix, text[!is.na(text)])
  text
}

first_present <- function(candidates, names) {
  present <- candidates[candidates %in% names]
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
