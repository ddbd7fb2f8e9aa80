# A line's basis, from its forecasts, its stock reports, or both.

# The line's basis. With reports it has their `history`, with a row for each of its places.
line_basis <- function(line, read) {
  history <- if (!is_outlook(line$forecasts)) line$history
  given <- line$choices$given
  if (!is.null(line$product) && "product" %in% given$across) {
    given$across <- setdiff(given$across, "product")
  }
  if (is.null(history)) {
    return(of_one_product(read(line$forecasts, line$observed, given)))
  }
  if (is.null(line$forecasts)) {
    return(history_basis(history, given))
  }
  basis <- of_one_product(read(line$forecasts, history_observed(history), given))
  basis$place_tables$reports <- history$places
  if (!identical(resolution_of(basis$calendar), resolution_of(history$calendar))) {
    return(basis)
  }
  history <- history_of(history, rows_in_history(basis$places, history))
  history$used <- history$used * (basis$exposure %||% 1)
  basis$history <- history
  period <- match(period_of(basis$dates, history$calendar), seq_along(history$dates))
  basis$need <- recorded_need(history)[, period, drop = FALSE]
  basis
}

rows_in_history <- function(places, history) {
  known <- new_places(pick(history$places, "location"), list(keys = history$places))
  find_places(member_names(places), known)
}

history_basis <- function(history, given) {
  unused <- intersect(c("models", "exposure", setdiff(source_choices, "progress")), names(given))
  refuse_if(
    length(unused) > 0L, list_code(sub("models", "model", unused)),
    " has no use with stock reports in place of forecasts."
  )
  places <- new_places(pick(history$places, "location"), list(keys = history$places), "some")
  if (!is.null(given$include)) {
    rows <- sort(unique(find_places(given$include, places)))
    if (length(rows) == 0L) of_one_product(stop_allocast("value", "No place in `include` has it."))
    history <- history_of(history, rows)
    places <- new_places(pick(history$places, "location"), places$tables, "some")
  }
  by_own <- function(value, name) by_place(check_by_place(value, name), name, places)
  population <- column_of(history$places, "population")
  if (!is.null(given$shares)) {
    shares <- share_table(given$shares, "location", places$tables)
    population <- by_own(rlang::set_names(shares$value, shares$location), "shares")
  }
  basis <- counts_basis(
    history$need, history$dates, places$places,
    need = if (isTRUE(given$latest)) history$used else recorded_need(history),
    offers = history$offers, calendar = history$calendar,
    population = if (is.numeric(population) && !anyNA(population)) population
  )
  basis[c("history", "place_tables")] <- list(history, places$tables)
  basis
}
