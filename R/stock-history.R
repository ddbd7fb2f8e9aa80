# Reports laid out by product, place and period.
#
# An `index` of all reports has
# calendar, dates  every period from the first report to the last
# places           a row for each, in order of code: `location` and what describes it
# products         likewise, with `product`; NULL if the reports name none
# place, period    each report's number among those
# rows             the rows of each product

most_history_cells <- 5e6

index_reports <- function(reports) {
  reports <- check_edited_reports(reports)
  dates <- core_group_cells(reports$date)
  days <- reports$date[dates$first]
  calendar <- calendar_of(days, attr(reports, "resolution") %||% NA)
  period <- as.integer(period_of(days, calendar))
  places <- described_by(reports, "location")
  products <- if ("product" %in% names(reports)) described_by(reports, "product")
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
  list(
    calendar = calendar, dates = date_of_period(seq_len(max(period)), calendar),
    places = drop_columns(places$table, shared[is_of_product]),
    products = if (!is.null(products)) drop_columns(products$table, shared[!is_of_product]),
    place = places$id, period = period[dates$id],
    rows = if (is.null(products)) {
      list(seq_len(vec_size(reports)))
    } else {
      unname(split(seq_along(products$id), structure(
        products$id,
        levels = products$table$product, class = "factor"
      )))
    }
  )
}

check_edited_reports <- function(reports) {
  amounts <- pick(reports, intersect(report_amounts, names(reports)))
  is_sound <- vec_size(reports) > 0L && inherits(reports$date, "Date") &&
    all(vapply(amounts, is.numeric, TRUE)) && !anyNA(pick(reports, key_names(reports)), TRUE) &&
    min(reports$used, 0, na.rm = TRUE) == 0
  if (!is_sound) {
    stop_allocast(
      "value", "The reports have no rows, or were changed and are no longer valid.",
      "`as_stock_reports()` checks them again."
    )
  }
  reports
}

# The `table` of the values of `key`, each with its last row's labels; and each row's `id` in it.
# A few places may change their district, or the spelling of their name.
described_by <- function(reports, key) {
  cells <- core_group_cells(reports[[key]])
  text <- as_text(reports[[key]][cells$first])
  values <- sort(unique(text), method = "radix")
  rank <- match(text, values)
  id <- if (identical(rank, seq_along(rank))) cells$id else rank[cells$id]
  last <- replace(integer(length(values)), id, seq_along(id))
  sample <- evenly(seq_along(id), 9973L)
  others <- c("location", "location_name", "product", "product_name", "date", report_amounts)
  labels <- Filter(function(x) {
    same <- if (is.atomic(x)) vctrs::vec_equal(x[sample], x[last[id[sample]]], na_equal = TRUE)
    is.atomic(x) && !all(is.na(x[last])) && mean(same) >= if (is.numeric(x)) 1 else 0.8
  }, unclass(drop_columns(reports, others)))
  labels <- c(unclass(reports)[intersect(paste0(key, "_name"), names(reports))], labels)
  labels <- lapply(labels, function(x) if (is.character(x)) clean_text(x[last]) else x[last])
  columns <- c(rlang::set_names(list(values), key), labels)
  list(table = as_table(columns), id = id)
}

# One product's `history`:
# product          its code, or NULL
# places           those that ever reported it
# calendar, dates  as in the index
# and a matrix of places by periods for each of the `report_amounts` that the reports have, with NA
# where there is no report. `need` and `usual` are from need_of_use(), and `offers` from offering().
stock_history <- function(reports, index, k = 1L) {
  rows <- index$rows[[k]]
  place <- index$place[rows]
  is_own <- tabulate(place, vec_size(index$places)) > 0L
  n <- sum(is_own)
  cell <- cumsum(is_own)[place] + n * (index$period[rows] - 1L)
  empty <- matrix(NA_real_, n, length(index$dates))
  if (max(tabulate(cell, length(empty))) > 1L) {
    stop_allocast(
      "value", paste0("Row ", rows[anyDuplicated(cell)], " of the reports repeats another."),
      "`as_stock_reports()` settles repeated reports."
    )
  }
  amounts <- unclass(reports)[intersect(report_amounts, names(reports))]
  history <- c(
    list(
      product = index$products$product[k], places = vec_slice(index$places, is_own),
      calendar = index$calendar, dates = index$dates
    ),
    lapply(amounts, function(x) replace(empty, cell, x[rows]))
  )
  c(history, need_of_use(history), list(offers = offering(history)))
}

# A few days with stock say little, so use is scaled up by no more than this.
most_scaling <- 4

# In days: how quickly a place's usual use forgets.
usual_half_life <- 120

# For each place and period, the `need` that its report shows, or NA if it shows nothing; and its
# `usual` need up to then. Neither looks ahead.
need_of_use <- function(history) {
  need <- history$used
  is_empty <- if (!is.null(history$closing)) history$closing == 0
  if (!is.null(history$opening) && !is.null(history$received) && anyNA(is_empty %||% NA)) {
    is_empty <- fill_missing(
      is_empty %||% array(NA, dim(need)), history$opening + history$received <= need
    )
  }
  out <- which(history$stockout_days > 0)
  if (length(out) > 0L) {
    days <- days_in_period(history$dates, history$calendar)[(out - 1L) %/% nrow(need) + 1L]
    stocked <- 1 - history$stockout_days[out] / days
    # Use in a period that had no stock, or in one with more such days than it has, is not scaled.
    scale <- ifelse(stocked > 0, pmin(1 / stocked, most_scaling), 1)
    need[out] <- ifelse(need[out] == 0 & stocked < 0.5, NA, need[out] * scale)
    if (!is.null(is_empty)) is_empty[out[stocked > 0 & history$used[out] > 0]] <- FALSE
  }
  keep <- 0.5^(mean_days(history$calendar) / usual_half_life)
  usual <- need
  total <- weight <- numeric(nrow(need))
  for (period in seq_len(ncol(need))) {
    now <- need[, period]
    at <- which(is_empty[, period] & !is.na(now))
    now[at] <- ifelse(now[at] == 0, NA, pmax(now[at], total[at] / weight[at], na.rm = TRUE))
    need[at, period] <- now[at]
    at <- which(!is.na(now))
    total[at] <- keep * total[at] + now[at]
    weight[at] <- keep * weight[at] + 1
    usual[, period] <- total / weight
  }
  list(need = need, usual = usual)
}

# For each place and period, whether it had held or used the product in the year to then.
offering <- function(history) {
  signs <- history[intersect(c("used", "opening", "closing"), names(history))]
  offers <- do.call(pmax, c(unname(signs), list(0, na.rm = TRUE))) > 0
  year <- round(365.25 / mean_days(history$calendar))
  last <- rep(-Inf, nrow(offers))
  for (period in seq_len(ncol(offers))) {
    last[offers[, period]] <- period
    offers[, period] <- last > period - year
  }
  offers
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
  n <- nrow(history$used)
  at <- function(name, period) {
    x <- history[[name]]
    if (!is.null(x) && period %in% seq_len(ncol(x))) x[, period] else rep(NA_real_, n)
  }
  or_zero <- function(x) replace(x, is.na(x), 0)
  change <- function(period, used) {
    or_zero(at("received", period)) + or_zero(at("adjusted", period)) - used
  }
  last <- first - 1L
  found <- list(
    closing = at("closing", last), opening = at("opening", first),
    balance = at("opening", last) + change(last, at("used", last))
  )
  units <- Reduce(fill_missing, found)
  if (anyNA(units)) {
    carried <- rep(NA_real_, n)
    for (period in seq_len(last)) {
      usual <- or_zero(at("usual", min(period, length(history$dates))))
      carried <- fill_missing(at("opening", period), carried)
      carried <- pmax(carried + change(period, fill_missing(at("used", period), usual)), 0)
      carried <- fill_missing(at("closing", period), carried)
    }
    found <- c(found, list(earlier = floor(carried), none = numeric(n)))
  }
  is_found <- !is.na(do.call(cbind, found))
  list(
    units = pmax(Reduce(fill_missing, found), 0), source = names(found)[max.col(is_found, "first")]
  )
}

stock_stand_ins <- c(
  opening = "the next period's opening stock stands in",
  balance = "it is worked out from opening stock, receipts and use",
  earlier = "an earlier one stands in, less the usual use since",
  none = "none is assumed"
)
