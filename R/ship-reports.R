# What stock reports say of the places as a plan or a replay starts.

# What the reports say of the `frame`'s places as its first period starts: their `labels`; whether
# each `offers` the product; its `usual_use`; its stock's `units`, and their `source`.
reported_start <- function(history, frame) {
  if (is.null(history)) {
    return(NULL)
  }
  if (!identical(frame$ids, history$places$location)) {
    history <- history_of(history, rows_in_history(frame$places, history))
  }
  first <- period_of(period_start(frame$first, frame), history$calendar)
  last <- max(min(first - 1L, length(history$dates)), 1L)
  offers <- history$offers[, last] %in% TRUE
  usual <- history$usual[, last] * mean_days(frame) / mean_days(history$calendar)
  c(starting_stock(history, first), list(
    labels = drop_columns(history$places, c("location", "location_name")), offers = offers,
    usual_use = replace(usual, !offers | is.na(usual), 0)
  ))
}

# Unless the user gave the stock, it is that of the reports' `start`. The logistics then count the
# places with each kind of stand-in.
with_reported_stock <- function(logistics, start, frame) {
  if (is.null(start) || has_own_stock(logistics)) {
    return(logistics)
  }
  logistics$stock <- rlang::set_names(start$units, frame$ids)
  source <- start$source[start$offers]
  for (code in intersect(names(stock_stand_ins), source)) {
    decide(
      "observations", "data",
      c("The last closing stock is missing at ", paste0(", so ", stock_stand_ins[[code]], ".")),
      frame$names[start$offers][source == code], "message", "`stock` in `logistics()` gives it."
    )
  }
  structure(logistics, stand_ins = tabulate(match(source, names(stock_stand_ins)), 4L))
}

# `counts` are those of with_reported_stock(), or NULL.
describe_reported_stock <- function(counts) {
  vapply(which(counts > 0L), function(k) {
    paste0(
      "In ", count_of(counts[k], "case"), " the last closing stock is missing, so ",
      stock_stand_ins[[k]], "."
    )
  }, "")
}

# The policies learn from the first periods, so a replay of reports starts after those.
first_replayed <- function(basis) {
  if (!is.null(basis$history) && length(basis$models) == 0L) {
    n <- length(basis$history$dates)
    year <- round(365.25 / mean_days(basis$calendar))
    basis$history$dates[1L + if (n >= 2L * year) year else min(3L, n %/% 2L)]
  }
}
