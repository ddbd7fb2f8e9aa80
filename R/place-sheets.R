# A planner's own tables, as people keep them.

stop_row <- function(name, row, problem, hint = NULL) {
  data <- list(table = name, row = row, problem = problem)
  stop_allocast("value", row_fault(name, row, problem), hint, data = data)
}

row_fault <- function(name, row, problem) paste0("Row ", row, " of `", name, "` ", problem, ".")

# A planner's table, whatever the case and spaces of its headings, less any empty rows at its end.
as_sheet <- function(table, name, columns = character()) {
  table <- check_table(table, name)
  table <- with_names(table, plain_name(names(table)))
  twice <- unique(names(table)[duplicated(names(table))])
  if (length(twice) > 0L) {
    stop_allocast("column", paste0("`", name, "` has more than one column ", list_code(twice), "."))
  }
  is_blank <- function(x, row) is.atomic(x) && trim(as.character(x[row])) %in% c(NA, "")
  n <- vec_size(table)
  while (n > 0L && all(vapply(table, is_blank, TRUE, n))) n <- n - 1L
  check_table(vec_slice(table, seq_len(n)), name, columns)
}

sheet_numbers <- function(x, name) parse_amounts(from_integer64(x), name, ".")

# The `column` of the table `name`, as numbers from `least` to `most`.
check_amounts <- function(x, name, column, most, least = 0) {
  x <- whole_if_near(sheet_numbers(x, paste0(name, "$", column)))
  bad <- which(is.na(x) | x < least | (x > most_units & x < Inf) | x > most)[1L]
  if (!is.na(bad)) {
    stop_row(
      name, bad, paste0("has ", show_number(x[bad]), " for `", column, "`"),
      paste0("Give a number from ", format(least), " to ", format(min(most, most_units)), ".")
    )
  }
  x
}

# Whole numbers stay exact up to here.
most_units <- 1e15
