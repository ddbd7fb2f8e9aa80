# A plain tibble of the same columns, which are not copied.
as_table <- function(columns, n = NULL) {
  n <- n %||% if (is.data.frame(columns)) nrow(columns) else length(columns[[1L]])
  names <- names(columns) %||% character()
  attributes(columns) <- NULL
  attributes(columns) <- list(
    names = names, class = c("tbl_df", "tbl", "data.frame"), row.names = .set_row_names(n)
  )
  columns
}

# These three do what `[`, `[<-` and cbind() do for tibbles, in a fraction of the time.
pick <- function(table, names) as_table(unclass(table)[names], vec_size(table))

drop_columns <- function(table, names) pick(table, setdiff(names(table), names))

with_columns <- function(table, ...) {
  columns <- unclass(table)
  for (more in list(...)) {
    columns[names(more)] <- more
  }
  as_table(columns, vec_size(table))
}

run_lengths <- function(starts, n) c(starts[-1L], n + 1L)[seq_along(starts)] - starts

# Numbers the distinct rows of `keys` in sorted order. `first` is a row of each group.
group_rows <- function(keys) {
  n <- vec_size(keys)
  if (length(keys) == 0L) {
    return(list(id = rep(1L, n), first = seq_len(min(n, 1L))))
  }
  starts <- cpp_run_starts(keys, n, 1L)
  heads <- if (length(starts) < n) vec_slice(keys, starts) else keys
  seen <- vctrs::vec_group_id(heads)
  first <- match(seq_len(attr(seen, "n")), seen)
  sorted <- do.call(order, c(unname(lapply(heads, `[`, first)), method = "radix"))
  id <- order(sorted)[seen]
  list(
    id = if (length(starts) < n) rep.int(id, run_lengths(starts, n)) else id,
    first = starts[first[sorted]]
  )
}

count_groups <- function(keys) length(group_rows(keys)$first)

# Applies a vectorised function to each distinct value once.
map_distinct <- function(x, f) {
  distinct <- unique(x)
  mapped <- f(distinct)
  if (identical(mapped, distinct)) x else mapped[match(x, distinct)]
}

sum_by <- function(x, group, n) {
  sums <- numeric(n)
  sums[sort(unique(group))] <- rowsum(x, group)
  sums
}

# For each group that has any, its texts in a short list.
list_by <- function(text, group, n) {
  lists <- rep(NA_character_, n)
  parts <- split(text, group)
  lists[as.integer(names(parts))] <- vapply(parts, list_some, "")
  lists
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

# The means of `columns` for each distinct row of the columns `by`.
means_by <- function(table, by, columns) {
  group <- group_rows(pick(table, by))
  mean_of <- function(x) sum_by(x, group$id, length(group$first)) / tabulate(group$id)
  with_columns(vec_slice(pick(table, by), group$first), lapply(pick(table, columns), mean_of))
}
