# Reports are a tibble that users may filter or edit, so all that follows from its rows is worked
# out where it is needed. Its attributes hold what the rows no longer show:
#
# resolution  the length of a period
# left_out    each `product` that could not be read, with its `reason`; or NULL
# settled     findings that the reader dealt with, as summary() gives them

new_reports <- function(table, resolution, left_out, settled) {
  standard <- c("location", "location_name", "product", "product_name", "date", report_amounts)
  own <- setdiff(names(table), c(standard, "submitted", ".row", ".sheet", ".fault", ".odd"))
  table <- pick(table, c(intersect(standard, names(table)), own))
  structure(
    table,
    resolution = resolution, left_out = left_out, settled = settled,
    class = c("allocast_reports", class(table))
  )
}

# While reports are read, a row keeps the first of its faults.
with_fault <- function(table, rows, text, column = ".fault") {
  if (length(rows) > 0L) {
    faults <- column_of(table, column) %||% rep(NA_character_, vec_size(table))
    faults[rows] <- fill_missing(faults[rows], rep_len(text, length(rows)))
    table[[column]] <- faults
  }
  table
}
