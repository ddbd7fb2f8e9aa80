# Numbers the distinct rows of `keys` in sorted order. `first` is a row of each group.
group_rows <- function(keys) {
  n <- vec_size(keys)
  if (length(keys) == 0L) {
    return(list(id = rep(1L, n), first = seq_len(min(n, 1L))))
  }
  starts <- core_run_starts(keys)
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

# For each group that has any, its texts in a short list.
list_by <- function(text, group, n) {
  lists <- rep(NA_character_, n)
  parts <- split(text, group)
  lists[as.integer(names(parts))] <- vapply(parts, list_some, "")
  lists
}

# The means of `columns` for each distinct row of the columns `by`.
means_by <- function(table, by, columns) {
  group <- group_rows(pick(table, by))
  mean_of <- function(x) sum_by(x, group$id, length(group$first)) / tabulate(group$id)
  with_columns(vec_slice(pick(table, by), group$first), lapply(pick(table, columns), mean_of))
}

# The `candidates` that can all be dropped without making two rows of `keys` alike.
spare_columns <- function(keys, candidates) {
  spare <- character()
  n_rows <- if (length(candidates) > 0L) count_groups(keys)
  # Of two columns that tell the same rows apart, the one with more values is the measure.
  n_values <- vapply(unclass(keys)[candidates], vctrs::vec_unique_count, 1L)
  for (name in candidates[order(-n_values)]) {
    if (count_groups(drop_columns(keys, c(spare, name))) == n_rows) spare <- c(spare, name)
  }
  spare
}
