# Numbers the distinct rows of `keys` in sorted order. `first` is the first row of each.
group_rows <- function(keys) core_group_rows(keys)

# Of whole numbers above 0. Counting them is quickest, unless they lie far apart.
sorted_distinct <- function(x) {
  largest <- max(x, 0)
  if (largest > 4 * length(x)) sort(unique(x)) else seq_len(largest)[tabulate(x, largest) > 0L]
}

count_groups <- function(keys) length(group_rows(keys)$first)

# For each group that has any, its texts in a short list.
list_by <- function(text, group, n) {
  lists <- rep(NA_character_, n)
  parts <- split(text, group)
  # A model often lacks the same places in all its problems.
  alike <- vctrs::vec_group_id(parts)
  lists[as.integer(names(parts))] <- vapply(parts[!duplicated(alike)], list_some, "")[alike]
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
  if (length(candidates) == 0L) {
    return(spare)
  }
  n_rows <- count_groups(keys)
  # Of two columns that tell the same rows apart, the one with more values is the measure.
  n_values <- vapply(unclass(keys)[candidates], vctrs::vec_unique_count, 1L)
  for (name in candidates[order(-n_values)]) {
    if (count_groups(drop_columns(keys, c(spare, name))) == n_rows) spare <- c(spare, name)
  }
  spare
}

# The list of `amounts`, each summed for each distinct row of `keys`.
sums_by <- function(keys, amounts) {
  group <- group_rows(keys)
  with_columns(vec_slice(keys, group$first), lapply(amounts, sum_by, group$id, length(group$first)))
}
