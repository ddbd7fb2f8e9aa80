# What the reports themselves show of the periods of a replay.

# A row for each of the `dates`: the `n_reports` that give a closing stock, what they `used`, that
# `stock`, and the `n_empty` among them. NULL if there are none. A place that used nothing in all
# these periods may not offer the product, so its shelf does not count as empty.
reported_periods <- function(history, dates) {
  if (is.null(history$closing)) {
    return(NULL)
  }
  columns <- match(dates, history$dates)
  closing <- history$closing[, columns, drop = FALSE]
  used <- history$used[, columns, drop = FALSE]
  is_known <- !is.na(closing) & !is.na(used)
  if (!any(is_known)) {
    return(NULL)
  }
  is_empty <- closing <= 0
  if (!is.null(history$stockout_days)) {
    is_empty <- is_empty | history$stockout_days[, columns, drop = FALSE] > 0
  }
  total <- function(x) unname(colSums(x * is_known, na.rm = TRUE))
  as_table(list(
    date = dates, n_reports = total(1), used = total(used), stock = total(pmax(closing, 0)),
    n_empty = total(is_empty & rowSums(used, na.rm = TRUE) > 0)
  ))
}

reported_summary <- function(periods) {
  as_table(list(
    empty = sum(periods$n_empty) / sum(periods$n_reports),
    periods_of_stock = share_of(sum(periods$stock), sum(periods$used))
  ))
}

share_of <- function(part, whole) replace(part / whole, whole == 0, NA)
