# The periods of a replay, and the need in each. No missing observation is taken as no need.

# ship_basis(), on the places that have observations.
observed_basis <- function(forecasts, observed, given) {
  observed_places(ship_basis(forecasts, observed, c(given, list(observed_only = TRUE))))
}

replay_dates <- function(basis, from, to) {
  if (is.null(basis$need) || all(is.na(basis$need))) {
    stop_allocast("argument", "A replay needs observations of its periods.", "Give `observed`.")
  }
  seen <- range(basis$dates[colSums(!is.na(basis$need)) > 0L])
  calendar <- basis$calendar
  start <- period_date(min(basis$rounds), calendar)
  first <- if (is.null(from)) max(start, seen[1L]) else period_date(from, calendar)
  last <- if (is.null(to)) seen[2L] else period_up_to(to, calendar)
  hint <- paste0(
    "The periods with forecasts and observations run from ", max(start, seen[1L]), " to ", seen[2L],
    "; `from` and `to` choose among them."
  )
  if (first > last) {
    stop_allocast(
      "argument", paste0("There is no period from ", from %||% first, " to ", to %||% last, "."),
      hint
    )
  }
  if (first < seen[1L] || last > seen[2L]) {
    date <- if (first < seen[1L]) first else max(first, shift_dates(seen[2L], 1, calendar))
    stop_allocast("value", paste0("There is no forecast or no observation for ", date, "."), hint)
  }
  if (is.null(from) && first > start) {
    text <- paste0("The replay starts on ", first, ": earlier periods have no observation.")
    decide("observations", "data", text, voice = "message")
  }
  periods_between(first, last, calendar)
}

# The `need` of each place in each of the `dates`, and the number of counts that were filled in.
replay_need <- function(basis, dates, frame) {
  filled <- basis$need
  latest <- filled[cbind(seq_len(nrow(filled)), max.col(!is.na(filled), "first"))]
  for (i in seq_len(ncol(filled))) filled[, i] <- latest <- fill_missing(filled[, i], latest)
  columns <- match(dates, basis$dates)
  need <- filled[, columns, drop = FALSE]
  is_missing <- is.na(basis$need[, columns, drop = FALSE])
  describe <- function(cells) {
    is_everywhere <- all(colSums(cells) %in% c(0L, nrow(cells)))
    places <- if (is_everywhere) "any place" else frame$names[rowSums(cells) > 0L]
    paste0(list_some(places), " on ", list_some(format(dates[colSums(cells) > 0L])))
  }
  if (any(need > most_units)) {
    stop_allocast("value", paste0("Need is above 1e15 for ", describe(need > most_units), "."))
  }
  if (any(is_missing)) {
    decide(
      "observations", "data", paste0("There is no observation for ", describe(is_missing), "."),
      voice = "warning", hint = paste0(
        "The place's latest count, or else its first, stands in: ",
        count_of(sum(is_missing), "time"), " in all."
      )
    )
  }
  list(need = need, n_filled = sum(is_missing))
}
