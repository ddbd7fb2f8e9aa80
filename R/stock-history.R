# Reports laid out by product, place and period.
#
# An `index` of all reports has
# calendar, dates  every period from the first report to the last
# places           a row for each, in order of code: `location` and what describes it
# products         likewise, with `product`; NULL if the reports name none
# place, period    numbered columns, which give each report's place among those
# rows, amounts    the rows of each product, and the columns of `report_amounts`

most_history_cells <- 5e6

index_reports <- function(reports) {
  keys <- lapply(pick(reports, key_names(reports)), coded)
  amounts <- unclass(reports)[intersect(report_amounts, names(reports))]
  check_edited_reports(keys, amounts)
  calendar <- calendar_of(keys$date$values, attr(reports, "resolution") %||% NA)
  period <- as.integer(period_of(keys$date$values, calendar))
  places <- described_by(reports, keys["location"])
  products <- if (!is.null(keys$product)) described_by(reports, keys["product"])
  if (as.double(vec_size(places$table)) * max(period) > most_history_cells) {
    stop_allocast("size", paste0(
      "The reports have ", count_of(vec_size(places$table), "place"), " and ",
      count_of(max(period), "period"), "; their product may be at most ",
      show_number(most_history_cells), "."
    ), "Leave out the oldest periods, or plan a region at a time.")
  }
  # With one product, or one place, every column would seem to describe it.
  shared <- intersect(names(places$table), names(products$table))
  is_of_product <- grepl(product_words, shared)
  rows <- if (!is.null(products)) core_rows_by_number(products$column)
  list(
    calendar = calendar, dates = date_of_period(seq_len(max(period)), calendar),
    places = drop_columns(places$table, shared[is_of_product]),
    products = if (!is.null(products)) drop_columns(products$table, shared[!is_of_product]),
    place = places$column, period = list(id = keys$date$id, number = period),
    rows = rows %||% list(seq_along(keys$date$id)), amounts = lapply(amounts, as.double)
  )
}

check_edited_reports <- function(keys, amounts) {
  values <- lapply(keys, `[[`, "values")
  is_sound <- length(values$date) > 0L && inherits(values$date, "Date") && !anyNA(values, TRUE) &&
    all(vapply(amounts, is.numeric, TRUE)) && min(amounts$used, 0, na.rm = TRUE) == 0
  if (!is_sound) {
    stop_allocast(
      "value", "The reports have no rows, or were changed and are no longer valid.",
      "`as_stock_reports()` checks them again."
    )
  }
}

# The `table` of the values of one of the coded `keys`, each with its last row's labels; and the
# `column`, numbered so. A few places may change their district, or the spelling of their name.
described_by <- function(reports, keys) {
  key <- names(keys)
  text <- as_text(keys[[key]]$values)
  values <- sort(unique(text), method = "radix")
  column <- list(id = keys[[key]]$id, number = match(text, values))
  last <- core_last_rows(column)
  sample <- evenly(seq_along(column$id), 9973L)
  own_last <- last[column$number[column$id[sample]]]
  others <- c("location", "location_name", "product", "product_name", "date", report_amounts)
  labels <- Filter(function(x) {
    same <- if (is.atomic(x)) vctrs::vec_equal(x[sample], x[own_last], na_equal = TRUE)
    is.atomic(x) && !all(is.na(x[last])) && mean(same) >= if (is.numeric(x)) 1 else 0.8
  }, unclass(drop_columns(reports, others)))
  labels <- c(unclass(reports)[intersect(paste0(key, "_name"), names(reports))], labels)
  labels <- lapply(labels, function(x) if (is.character(x)) clean_text(x[last]) else x[last])
  columns <- c(rlang::set_names(list(values), key), labels)
  list(table = as_table(columns), column = column)
}

# One product's `history`:
# product          its code, or NULL
# places           those that ever reported it
# calendar, dates  as in the index
# and a matrix of places by periods for each of the `report_amounts` that the reports have, with NA
# where there is no report; and for `need`, `usual` and `offers`, as in src/stock/need_of_use.h.
stock_history <- function(index, k = 1L) {
  found <- core_lay_out_reports(
    index$amounts, index$rows[[k]], index$place, index$period,
    days_in_period(index$dates, index$calendar), mean_days(index$calendar)
  )
  if (!is.null(found$repeated)) {
    stop_allocast(
      "value", paste0("Row ", found$repeated, " of the reports repeats another."),
      "`as_stock_reports()` settles repeated reports."
    )
  }
  c(
    list(product = index$products$product[k], places = vec_slice(index$places, found$places)),
    index[c("calendar", "dates")], found$matrices
  )
}

# The history of some `rows` of its places. One that is NA has no reports.
history_of <- function(history, rows) {
  is_by_place <- vapply(history, is.matrix, TRUE) | names(history) == "places"
  replace(history, is_by_place, lapply(history[is_by_place], vec_slice, rows))
}

# Use as it was recorded. A missing report stays NA, unless the place did not offer the product.
recorded_need <- function(history) {
  replace(history$used, which(is.na(history$used) & !history$offers), 0)
}

# As observations, for forecasts to learn from.
history_observed <- function(history) {
  at <- which(!is.na(history$need)) - 1L
  n <- nrow(history$need)
  places <- pick(history$places, intersect(c("location", "location_name"), names(history$places)))
  with_columns(vec_slice(places, at %% n + 1L), list(
    target_end_date = history$dates[at %/% n + 1L], observation = history$need[at + 1L],
    temporal_resolution = rep(resolution_of(history$calendar), length(at))
  ))
}

# The `units` at each place at the start of period number `first`, and their `source`: "closing" or
# a name in `stock_stand_ins`.
starting_stock <- function(history, first) {
  last <- first - 1L
  units <- amount_in_period(history, "closing", last)
  source <- rep("closing", length(units))
  open <- which(is.na(units))
  if (length(open) > 0L) {
    rest <- history_of(history, open)
    found <- cbind(
      opening = amount_in_period(rest, "opening", first),
      balance = amount_in_period(rest, "opening", last) + net_receipts(rest, last) -
        amount_in_period(rest, "used", last),
      earlier = floor(carried_stock(rest, last)), none = 0
    )
    best <- max.col(!is.na(found), "first")
    units[open] <- pmax(found[cbind(seq_along(open), best)], 0)
    source[open] <- colnames(found)[best]
  }
  list(units = units, source = source)
}

amount_in_period <- function(history, name, period) {
  x <- history[[name]]
  if (period %in% seq_len(ncol(x) %||% 0L)) x[, period] else rep(NA_real_, nrow(history$used))
}

net_receipts <- function(history, period) {
  parts <- lapply(c("received", "adjusted"), amount_in_period, history = history, period = period)
  rowSums(do.call(cbind, parts), na.rm = TRUE)
}

# The last stock that is known by the end of period `last`, less what was or is usually used since.
carried_stock <- function(history, last) {
  at <- function(name, period) amount_in_period(history, name, period)
  units <- at("closing", 0L)
  # Nothing before the latest closing of every place can matter.
  known <- !is.na(history$closing[, seq_along(history$dates) <= last, drop = FALSE])
  start <- if (length(known) > 0L && all(rowSums(known) > 0L)) min(max.col(known, "last")) else 1L
  for (period in seq(start, length.out = max(last - start + 1L, 0L))) {
    used <- fill_missing(at("used", period), at("usual", min(period, length(history$dates))))
    change <- net_receipts(history, period) - replace(used, is.na(used), 0)
    units <- pmax(fill_missing(at("opening", period), units) + change, 0)
    units <- fill_missing(at("closing", period), units)
  }
  units
}

stock_stand_ins <- c(
  opening = "the next period's opening stock stands in",
  balance = "it is worked out from opening stock, receipts and use",
  earlier = "an earlier one stands in, less the usual use since",
  none = "none is assumed"
)
