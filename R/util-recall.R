make_room <- function(bytes) NULL

core_slice_keys <- function(keys, rows) lapply(keys, `[`, rows)

repeat_each <- function(x, times) vctrs::vec_rep_each(x, times)
