# Long columns with few values, and stock reports. A `coded` column has its `values`, and each row's
# `id` among them. A `numbered` one has a `number` from 1 for each value in their place.

# Values may come twice. A column that decoded() made is taken apart without a look at its rows.
coded <- function(x) {
  parts <- cpp_view_parts(x)
  if (!is.null(parts)) {
    return(parts)
  }
  cells <- cpp_group_cells(x)
  list(values = x[cells$first], id = cells$id)
}

decoded <- function(values, id) {
  if (length(id) < 1e4) values[id] else cpp_view_rows(list(values), id)[[1L]]
}

# As map_distinct(), but the result is as quick to take apart as `x` was.
map_coded <- function(x, f) {
  cells <- coded(x)
  decoded(f(cells$values), cells$id)
}

core_read_regular_text <- function(path, first, sep, allows_point, is_text, threads) {
  size <- file.size(path)
  call_core(cpp_read_regular_text(path, first, size, sep, allows_point, is_text, threads))
}

# Whether two rows may have the same numbers in all the `columns`.
core_may_repeat <- function(columns) {
  sizes <- vapply(columns, function(column) max(column$number), 1)
  prod(sizes) > 1e9 || cpp_any_repeat(columns, sizes, length(columns[[1L]]$id))
}

core_rows_by_number <- function(column) cpp_rows_by_number(column, max(column$number))

core_last_rows <- function(column) cpp_last_rows(column, max(column$number))

core_lay_out_reports <- function(amounts, rows, place, period, days, mean_days) {
  call_core(cpp_lay_out_reports(amounts, rows, place, period, max(place$number), days, mean_days))
}
