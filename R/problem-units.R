# Whether forecasts are counts of need. Rates do not add up across places.

# For each row of `keys`, its `units` if they are not a count, or else NA; and their `source`.
quantity_units <- function(keys, hub) {
  found <- settle("units", vec_size(keys), keys = keys, hub = hub)
  list(units = replace(found$value, found$value == "count", NA), source = found$source)
}

# If a hub has rates, an exposure by place must be meant for those, and leaves its counts alone. One
# number cannot stand for populations, so it multiplies all. Neither depends on the rows at hand.
is_spared <- function(keys, hub, options, units = quantity_units(keys, hub)) {
  exposure <- options$exposure
  is_one_number <- is.numeric(exposure) && is.null(names(exposure))
  spares <- !is_one_number && !isTRUE(options$exposes_counts) &&
    !all(is_count_unit(hub$quantities$units))
  spares & units$source == "hub" & is.na(units$units)
}

settle_exposure <- function(roles, options) {
  runs <- roles$runs
  if (!is.null(runs$hub$layout)) warn_of_misspelt_targets(runs$keys, runs$hub)
  exposure <- options$exposure %||% runs$hub$exposure
  if (is.null(exposure)) {
    return(roles)
  }
  factor <- exposure_of(runs$keys, roles$across, exposure)
  units <- quantity_units(runs$keys, runs$hub)
  spared <- is_spared(runs$keys, runs$hub, options, units)
  names <- forecast_names(runs$keys, runs$hub)
  decide("units", "argument", c("`exposure` turns ", " into counts."), unique(names[!spared]))
  decide(
    "units", "hub", c("`exposure` is not applied to ", ", which is a count already."),
    unique(names[spared]), if (is.null(options$exposure)) "quiet" else "message"
  )
  say_hub_decided(runs$hub, if (any(spared, is.null(options$exposure))) "the `exposure`")
  if (!all(is.na(units$units))) {
    counts <- which(units$source == "names" & is.na(units$units) & factor != 1)
    decide(
      "units", "names", c("`exposure` multiplies both rates and ", ", which seems to be a count."),
      unique(names[counts]), "warning",
      "Keep only the rates, or give the `hub` that declares the units.", "exposed_counts"
    )
  }
  roles$runs <- expose_runs(runs, replace(factor, spared, 1))
  warn_of_whole_population(
    middle_values(roles$runs), runs$keys, roles$runs$exposure, roles$across, runs$hub
  )
  roles
}

# The most that a value in these `units` can be, or NA for a count.
largest_value <- function(units) {
  map_distinct(units, function(x) {
    unname(c(percentage = 100, proportion = 1, rate = 1e5)[first_true(
      percentage = name_says(x, "percentage"), proportion = name_says(x, "proportion"),
      rate = !is.na(x)
    )])
  })
}

# Units declared for a target that is all but one of these would leave it to be taken for a count.
warn_of_misspelt_targets <- function(keys, hub) {
  keys <- vctrs::vec_unique(pick(keys, quantity_columns_among(names(keys), hub)))
  names <- quantity_names(keys, hub)
  added <- setdiff(hub$quantities$id[is.na(hub$quantities$type)], names)
  if (length(added) > 0L) {
    distance <- utils::adist(added, names[is.na(declared(keys, hub, "units"))], ignore.case = TRUE)
    decide(
      "units", "hub", c("`units` names ", ", which is nearly a target's name, but not quite."),
      added[rowSums(distance <= pmin(2, ceiling(nchar(added) / 4))) > 0L], "warning",
      "Check its spelling in `open_hub()`."
    )
  }
}

# `counts` are rates times `exposure`, for the rows of `keys`. One that reaches the population is a
# rate of something else, such as visits, or has the wrong `exposure`. Where no population is known,
# the units bound it: no rate is given per more than 100,000.
warn_of_whole_population <- function(counts, keys, exposure, across, hub) {
  most <- largest_value(quantity_units(keys, hub)$units)
  places <- hub$locations
  listed <- places$population[match_members(as_text(keys[["location"]]), as_text(places$location))]
  population <- if (is.numeric(keys[["population"]])) keys$population else listed
  population <- fill_missing(as.double(population)[seq_along(counts)], most * exposure)
  whole <- which(exposure != 1 & population > 0 & counts >= population * (1 - 1e-9))
  decide(
    "units", "data", c("With `exposure`, need takes in the whole population of ", "."),
    unique(member_names(vec_slice(pick(keys, across), whole))), "warning", paste(
      "Its rate may be of something else, such as visits, or `exposure` may not be divided by what",
      "the rate is per. Correct `exposure`, or leave the place out with `include`."
    ), "whole_population"
  )
}

# An `exposure` that is a column, as a vector named by member.
exposure_by_member <- function(layout, exposure) {
  if (!rlang::is_string(exposure)) {
    return(exposure)
  }
  first <- match(seq_len(vec_size(layout$members)), layout$run_member)
  rlang::set_names(as.double(layout$runs$keys[[exposure]][first]), member_names(layout$members))
}

exposure_of <- function(keys, across, exposure) {
  if (rlang::is_string(exposure)) {
    values <- keys[[exposure]] %||% stop_no_column("exposure", exposure, names(keys))
    return(
      replace(as.double(values), !is.na(values), check_term(stats::na.omit(values), "exposure"))
    )
  }
  if (is.null(names(exposure))) {
    return(rep(as.double(exposure), vec_size(keys)))
  }
  member <- group_rows(pick(keys, across))
  places <- new_places(vec_slice(pick(keys, across), member$first), among = "some")
  by_place(exposure, "exposure", places, needed = integer())[member$id]
}

# Of the problems that can be solved.
check_units <- function(problems, options) {
  runs <- problems$runs
  if (!is.null(runs$exposure)) {
    live <- live_targets(problems)
    targets <- problems$targets
    gaps <- live[is.na(runs$exposure[targets$run[live]]) & targets$n_runs[live] > 0L]
    if (length(gaps) > 0L) {
      exposure <- options$exposure %||% runs$hub$exposure
      stop_no_exposure(exposure, target_names(problems, gaps), problems$members)
    }
    return(invisible())
  }
  keys <- vec_slice(problems$keys, is.na(problems$reason))
  found <- quantity_units(keys, runs$hub)
  names <- forecast_names(keys, runs$hub)
  say_hub_decided(runs$hub, names[is.na(found$units) != is.na(quantity_units(keys, NULL)$units)])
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

# A layout that had to be declared states no units. Counts are whole, so fractions suggest rates.
warn_of_fractions <- function(observations, options) {
  hub <- observations$hub
  is_unstated <- !is.null(c(hub$layout$forecasts, hub$layout$columns)) &&
    is.null(options$exposure %||% hub$exposure) && all(is.na(hub$quantities$units))
  seen <- if (is_unstated) observations$table$observation
  seen <- seen[is.finite(seen) & seen != 0]
  if (sum(seen %% 1 != 0) > length(seen) / 2) {
    decide(
      "units", "data", "Most observations are not whole numbers, but they are divided as counts.",
      voice = "warning", code = "fractional_counts",
      hint = "In `open_hub()`, give `populations` and `per` for rates, or else `units = \"count\"`."
    )
  }
}

stop_no_exposure <- function(exposure, gaps, members) {
  if (!any(match_key(names(exposure)) %in% match_key(member_names(members)))) {
    refuse_gaps("exposure", gaps, names(exposure))
  }
  stop_allocast(
    "argument", paste0("`exposure` has no value for ", list_text(unique(gaps)), "."),
    "Add them to it, or to the hub's `populations`; or choose the other places with `include`."
  )
}

exposure_hint <- paste(
  "Give `exposure`, the number that turns each place's value into a count: for a rate per 100,000,",
  "its population / 100000, as a vector named by place. If they are counts, give `exposure = 1`."
)

# A plan is in units already, so only its observations are multiplied.
settle_exposure_of_need <- function(roles, options) {
  runs <- roles$runs
  exposure <- options$exposure %||% runs$hub$exposure
  if (!is.null(exposure)) {
    factor <- exposure_of(runs$keys, roles$across, exposure)
    spared <- is_spared(runs$keys, runs$hub, options)
    roles$runs <- with_exposure(runs, replace(factor, spared, 1))
  }
  roles
}
