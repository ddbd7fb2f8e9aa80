# Whether forecasts are counts of need. Rates do not add up across places.

# For each row of `keys`, its `units` if they are not a count, or else NA; and whether the hub
# `declares` them.
quantity_units <- function(keys, hub) {
  stated <- declared(keys, hub, "units")
  names <- quantity_names(keys, hub)
  guessed <- map_distinct(names, function(x) {
    units <- rep(NA_character_, length(x))
    units[has_word(x, "rates?|per[ _]?(10+|capita|thousand|million)[0-9k,]*|100k")] <- "rate"
    units[has_word(x, "prop|proportion|fraction|positivity")] <- "proportion"
    units[has_word(x, "pct|percent|percentage|%")] <- "percentage"
    units
  })
  units <- ifelse(is.na(stated), guessed, replace(stated, is_count_unit(stated), NA))
  scale <- keys[["scale"]]
  if (is.character(scale)) units[has_word(scale, "log|log1p|sqrt")] <- "transformed"
  list(units = as.character(units), declares = !is.na(stated))
}

is_count_unit <- function(units) {
  map_distinct(units, function(x) {
    x <- gsub("(per|/) ?(day|week|month|year|season)", "", tolower(x))
    !grepl("%|/", x) & !has_word(x, paste0(
      "rates?|per|percent[a-z]*|pct|prop[a-z]*|fractions?|ratios?|shares?|probabilit[a-z]*|",
      "concentrations?|copies|index|log[0-9]*"
    ))
  })
}

# A hub's counts are left as they are if it has rates too, for which the exposure must be meant.
# `quantities` are those chosen from a hub that is read by rounds.
settle_exposure <- function(roles, options, quantities = NULL) {
  exposure <- options$exposure
  runs <- roles$runs
  if (is.null(exposure)) {
    return(roles)
  }
  factor <- exposure_of(runs$keys, roles$across, exposure)
  units <- quantity_units(runs$keys, runs$hub)
  has_rates <- if (is.null(quantities)) {
    !all(is.na(units$units))
  } else {
    !all(is_count_unit(quantities$units))
  }
  spared <- has_rates & units$declares & is.na(units$units)
  names <- sub("^$", "the forecasts", quantity_names(runs$keys, runs$hub))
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
  keys <- problems$keys
  if (!all(is.na(problems$reason))) keys <- vec_slice(keys, is.na(problems$reason))
  per_quantity(keys, runs$hub, "units", function(named) say_units(named, runs$hub), also = "scale")
  invisible()
}

say_units <- function(named, hub) {
  found <- quantity_units(named, hub)
  names <- sub("^$", "the forecasts", quantity_names(named, hub))
  for (i in seq_along(names)) {
    source <- if (found$declares[i]) "hub" else "names"
    if (is.na(found$units[i])) {
      decide("units", source, c("Counts of need, for ", "."), names[i])
    } else {
      decide(
        "units", source, c("Not a count of need: ", ". Such values do not add up across places."),
        paste0(names[i], " (", found$units[i], ")"), "warning", exposure_hint
      )
    }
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
