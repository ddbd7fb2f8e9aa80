# The basis of counts alone, from a table of observations.

# `given` is as for outlook_basis(). Each period is a round, up to the one after the last count.
basis_of_observed <- function(observed, given) {
  if (is.null(observed)) {
    stop_allocast("argument", "There are neither `forecasts` nor `observed` counts to go by.")
  }
  if (length(given$models) > 0L && !identical(given$models, counts_model)) {
    stop_allocast(
      "argument", paste0("There are no forecasts from ", list_text(given$models), "."),
      "Give `forecasts`, or leave the model out to go by the counts alone."
    )
  }
  options <- allocation_options(given[!names(given) %in% c(source_choices, basis_choices)])
  observations <- read_observations(collected(observed), NULL, given, TRUE, options$hub)
  hub <- observations$hub
  options <- with_options(options, exposure = options$exposure %||% hub$exposure)
  options <- with_place_codes(options, observations$table, hub, observations)
  source <- list(
    hub = hub, observations = settle_observations(observations, options, planned_day(given)()),
    place_tables = place_tables(NULL, hub, observations)
  )
  table <- counts_of_one_need(source, options, given)
  across <- resolve_columns(options$across, names(table), "across")
  quantities <- pick(table, quantity_columns_of(table, across, source$hub, given))
  quantity <- one_quantity(quantities, source$hub)
  calendar <- calendar_of(table$target_end_date, table$temporal_resolution)

  keys <- pick(table, intersect(names(table), c(
    across, names(quantities), "location_name", "population", named_columns(options)
  )))
  keys <- places_of_counts(keys, across, source, options, !is.null(given$exposure))
  keys$.resolution <- resolution_of(calendar)
  dates <- rounds_of_counts(table$target_end_date, calendar, given)
  basis <- new_basis(
    pick(keys, across), starting_on(calendar, dates[1L]), dates, as.double(dates),
    tasks = vec_slice(quantities, 1L), quantity = quantity, options = options
  )
  with_observations(basis, keys, source, options, given)
}

# A further column, such as an age group, names a need if it tells a place's counts apart.
quantity_columns_of <- function(table, across, hub, given) {
  named <- c(
    quantity_columns_among(names(table), hub), hub$task_ids, names(group_of_targets(given$targets))
  )
  in_time <- setdiff(in_time_columns(names(table), hub), "target")
  named <- setdiff(intersect(names(table), named), c(in_time, across))
  cell <- c(named, across, "target_end_date", "temporal_resolution")
  count <- function(further) count_groups(pick(table, intersect(names(table), c(cell, further))))
  n_cells <- count(NULL)
  further <- setdiff(names(table), c(cell, in_time, "observation", "as_of", "source"))
  c(named, if (n_cells < vec_size(table)) Filter(function(name) count(name) > n_cells, further))
}

# The rows that `targets` choose. Unless an exposure may turn rates into counts, counts come first.
counts_of_one_need <- function(source, options, given) {
  table <- source$observations$table
  require_columns(names(table), "target_end_date", "observations")
  targets <- without_group(given$targets)
  is_kept <- !is.na(table$observation) & !is.na(table$target_end_date) &
    is_in_group(table, group_of_targets(given$targets))
  if (!is.null(targets)) is_kept <- is_kept & is_observed_target(table, targets, source$hub)
  table <- vec_slice(table, is_kept)
  takes_counts <- is.null(options$exposure) || is_share_of_counts(given, source$hub)
  if (takes_counts && vec_size(table) > 0L) {
    table <- vec_slice(table, is.na(quantity_units(table, source$hub)$units))
  }
  if (vec_size(table) == 0L) {
    stop_allocast(
      "value", "No observation is a count of need on a date.",
      c(if (!is.null(given$targets)) "Check `targets`.", exposure_hint)
    )
  }
  table
}

places_of_counts <- function(keys, across, source, options, exposes_counts) {
  keys <- vec_slice(keys, !duplicated(group_rows(pick(keys, across))$id, fromLast = TRUE))
  keys <- basis_places(keys, across, source, options)
  if (!is.null(options$include)) {
    keys <- vec_slice(keys, included_places(options$include, pick(keys, across)))
  }
  options <- with_options(options, exposes_counts = exposes_counts)
  exposure <- exposure_of(keys, across, options$exposure %||% 1)
  exposure[is_spared(keys, source$hub, options)] <- 1
  if (anyNA(exposure)) {
    members <- pick(keys, across)
    stop_no_exposure(options$exposure, member_names(members)[is.na(exposure)], members)
  }
  with_columns(keys, list(.exposure = exposure))
}

included_places <- function(include, places) {
  if (is.data.frame(include)) {
    include <- member_names(pick(check_table(include, "include", names(places)), names(places)))
  }
  position <- match_members(as_text(include), member_names(places))
  if (anyNA(position)) {
    stop_allocast("argument", paste0(
      "`include` names ", list_text(include[is.na(position)]),
      ", for which there is no observation."
    ))
  }
  sort(unique(position))
}

# The rounds that can bear on those from `from` to `to`.
rounds_of_counts <- function(dates, calendar, given) {
  check_no_stray_dates(dates)
  check_no_stray_dates(c(max(dates), max(dates, given[["to"]], given[["from"]])), warn = FALSE)
  first <- min(dates)
  coming <- shift_dates(period_date(max(dates), calendar), 1, calendar)
  last <- max(first, given[["to"]] %||% max(coming, given[["from"]]))
  from <- given[["from"]] %||% if (isTRUE(given$latest)) last else first
  n_before <- max(rounds_remembered, ceiling(days_remembered / mean_days(calendar)))
  start <- shift_dates(period_date(min(from, last, coming), calendar), -n_before, calendar)
  check_place_periods(1, diff(period_of(c(first, last), calendar)))
  periods_between(max(first, start), last, calendar)
}
