# Whether forecasts are counts of need. Rates do not add up across places.

# For each row of `keys`, its `units` if they are not a count, or else NA; and their `source`.
quantity_units <- function(keys, hub) {
  found <- settle("units", vec_size(keys), keys = keys, hub = hub)
  list(units = replace(found$value, found$value == "count", NA), source = found$source)
}

# A hub's counts are left as they are if it has rates too, for which the exposure must be meant.
# That follows from the whole hub, so it holds whichever rows are at hand.
settle_exposure <- function(roles, options, ...) {
  exposure <- options$exposure
  runs <- roles$runs
  if (is.null(exposure)) {
    return(roles)
  }
  factor <- exposure_of(runs$keys, roles$across, exposure)
  units <- quantity_units(runs$keys, runs$hub)
  has_rates <- !all(is_count_unit(runs$hub$quantities$units))
  spared <- has_rates & units$source == "hub" & is.na(units$units)
  names <- forecast_names(runs$keys, runs$hub)
  decide("units", "argument", c("`exposure` turns ", " into counts."), unique(names[!spared]))
  decide(
    "units", "hub", c("`exposure` is not applied to ", ", which is a count already."),
    unique(names[spared]), "message"
  )
  replace(roles, "runs", list(expose_runs(runs, replace(factor, spared, 1))))
}

exposure_of <- function(keys, across, exposure) {
  if (rlang::is_string(exposure)) {
    values <- require_column("exposure", exposure, keys)
    return(
      replace(as.double(values), !is.na(values), check_term(stats::na.omit(values), "exposure"))
    )
  }
  if (is.null(names(exposure))) {
    return(rep(as.double(exposure), vec_size(keys)))
  }
  member <- group_rows(pick(keys, across))
  numbers_by_member(exposure, "exposure", vec_slice(pick(keys, across), member$first))[member$id]
}

# Of the problems that can be solved.
check_units <- function(problems, options) {
  runs <- problems$runs
  if (!is.null(runs$exposure)) {
    live <- live_targets(problems)
    targets <- problems$targets
    gaps <- live[is.na(runs$exposure[targets$run[live]]) & targets$n_runs[live] > 0L]
    if (length(gaps) > 0L) {
      stop_no_value("exposure", options$exposure, target_names(problems, gaps), problems$members)
    }
    return(invisible())
  }
  keys <- vec_slice(problems$keys, is.na(problems$reason))
  found <- quantity_units(keys, runs$hub)
  names <- forecast_names(keys, runs$hub)
  for (source in unique(found$source)) {
    count <- found$source == source & is.na(found$units)
    other <- found$source == source & !count
    decide("units", source, c("Counts of need, for ", "."), unique(names[count]))
    decide(
      "units", source, c("Not a count of need: ", ". Such values do not add up across places."),
      unique(sprintf("%s (%s)", names[other], found$units[other])), "warning", exposure_hint,
      "not_counts"
    )
  }
}

exposure_hint <- paste(
  "Give `exposure`, the number that turns each place's value into a count: for a rate per 100,000,",
  "its population / 100000, as a vector named by place. If they are counts, give `exposure = 1`."
)

# A plan is in units already, so only its observations are multiplied.
settle_exposure_of_need <- function(roles, options) {
  if (!is.null(options$exposure)) {
    roles$runs <- with_exposure(
      roles$runs, exposure_of(roles$runs$keys, roles$across, options$exposure)
    )
  }
  roles
}
