# Reads the basis of an outlook from a hub or from tables. outlook-fields.R lists its fields.

# The core learns from the rounds of this many days or periods, whichever are more; see
# periods_remembered() in src/outlook/track_record.cpp.
days_remembered <- 112
rounds_remembered <- 12L

# Those of the `days`, which are in order, that a round on `day` learns from.
days_remembered_on <- function(day, days) {
  days <- days[days < day]
  days[days >= day - days_remembered | rev(seq_along(days)) <= rounds_remembered]
}

source_choices <- c("targets", "columns", "decimal_mark", "date_order", "progress")
basis_choices <- c(
  "models", "only_ensemble", "shares", "compound_taskid_set", "from", "to", "latest",
  "memories", "observed_only"
)

# `given` has options, `source_choices` and `basis_choices`. Rounds that cannot bear on the periods
# `from` and `to`, or with `latest` on the last of them, are not read; with `memories = 2`, those
# that bear on the rounds before are read too. `also` are further rounds' tables, by name.
outlook_basis <- function(forecasts, observed, given, also = list()) {
  group <- group_of_targets(given$targets)
  given["targets"] <- list(without_group(given$targets))
  own <- names(given) %in% c(source_choices, basis_choices)
  options <- allocation_options(given[!own])
  choices <- c(given[names(given) %in% source_choices], planned_on = planned_day(given))
  source <- open_source(forecasts, observed, options, choices, needs_observed = FALSE)
  if (isTRUE(given$observed_only)) check_table_size(source$place_tables, options, given)
  # One need is planned, so an exposure of the user's is meant for it, even if it is a count.
  settings <- list(
    fixed = given$compound_taskid_set, exposes_counts = !is.null(given$exposure),
    counts_alone = is_share_of_counts(given, source$hub), group = group
  )
  basis_of_source(source, given[!own], settings, given, also)
}

# `of_plans` are the user's options for plan_allocation(), and `settings` are outlook_round()'s.
basis_of_source <- function(source, of_plans, settings, given, also = list()) {
  options <- with_options(allocation_options(of_plans), exposure = source$exposure)
  rounds <- rounds_to_ship_from(source$rounds, to_end_of_period(given, source))
  joined <- Filter(function(round) length(models_of_round(round)) > 0L, rounds)
  pass <- new_pass(source, of_plans, outlook_round, settings)
  results <- check_finished(complete_pass(pass, joined, progress = isTRUE(given$progress)), pass)
  tables <- c(lapply(results, `[[`, "tables"), also)
  if (sum(vapply(tables, function(one) NROW(one$forecasts), 1L)) == 0L) {
    stop_nothing_to_ship(options$include, settings$group)
  }
  basis_of_rounds(tables, source, names(rounds), options, given)
}

# A function of the rounds' days: that of the one period that is planned, or the day after several.
planned_day <- function(given) {
  function(days = NA) {
    last <- given[["to"]]
    day <- if (isTRUE(given$latest)) given[["from"]] %||% last %||% max(days) else last + 1
    if (isTRUE(is.finite(day))) as_date(as.double(day))
  }
}

# `tables` are those of outlook_round(), by the name of their round, and `held` names all rounds, so
# that no model's plans depend on which others are read. `source` has the hub and the observations.
basis_of_rounds <- function(tables, source, held, options, given = list()) {
  of_all <- function(name) vctrs::vec_rbind(!!!lapply(unname(tables), `[[`, name))
  spellings <- common_spellings(of_all("places"))
  gather <- function(name) respell(of_all(name), spellings)
  found <- gather("forecasts")
  quantity <- one_quantity(gather("quantities"), source$hub)
  across <- setdiff(names(found), forecast_fields)
  keys <- basis_places(gather("places"), across, source, options)
  found$part <- rep(seq_along(tables), vapply(tables, function(one) NROW(one$forecasts), 1L))
  found$place <- match(member_names(pick(found, across)), member_names(pick(keys, across)))
  found <- vec_slice(drop_columns(found, across), !is.na(found$place))
  days <- sort(unique(c(found$day, as_days(setdiff(held, names(tables)[unique(found$part)])))))
  check_no_stray_dates(c(days, found$date))
  calendar <- given$calendar %||%
    calendar_of_forecasts(found$date, keys$.resolution, source$observations)
  calendar <- starting_on(calendar, days[1L])
  if (is_long(resolution_of(calendar))) keys$.resolution <- resolution_of(calendar)
  basis <- new_basis(
    pick(keys, across), calendar, periods_between(days[1L], max(found$date), calendar), days,
    forecasts = found, rows = lapply(unname(tables), `[[`, "rows"), tasks = gather("tasks"),
    quantity = quantity, options = options
  )
  with_observations(with_every_period(basis, given), keys, source, options, given)
}

# The basis with its counts, and with what is known of its places. `keys` has a row for each.
with_observations <- function(basis, keys, source, options, given) {
  # Before each round's counts are laid out, which takes most of the memory.
  n_played <- if (isTRUE(given$latest)) 1L else sum(basis$days >= (given[["from"]] %||% -Inf))
  check_place_periods(vec_size(keys), n_played)
  across <- names(basis$places)
  basis <- check_included(with_counts(basis, keys, source, options), options$include)
  basis$place_tables <- with_own_keys(source$place_tables, keys)
  if (isTRUE(given$observed_only)) {
    keys <- vec_slice(keys, is_observed(basis))
    basis <- observed_places(basis)
  }
  shares <- share_table(given$shares, across, basis$place_tables)
  basis["population"] <- list(basis_population(keys, across, shares, source$hub))
  basis[c("hub", "observations")] <- list(source$hub, source$observations)
  basis$exposure <- keys$.exposure
  basis
}

# One number for all places turns no rate into a count, so it is meant for the hub's counts.
is_share_of_counts <- function(given, hub) {
  is.numeric(given$exposure) && is.null(names(given$exposure)) && is.null(given$targets) &&
    any(is_count_unit(stats::na.omit(hub$quantities$units)))
}

check_included <- function(basis, include) {
  is_known <- tabulate(basis$forecasts$place, vec_size(basis$places)) > 0L |
    rowSums(!is.na(basis$past)) + rowSums(!is.na(cbind(basis$need, NA))) > 0
  if (!is.null(include) && !all(is_known)) {
    stop_allocast("argument", paste0(
      "`include` names ", list_text(member_names(basis$places)[!is_known]),
      ", for which there is neither a forecast nor an observation."
    ))
  }
  basis
}

# A month that is dated by its first day has the rounds of all its days.
to_end_of_period <- function(given, source) {
  known <- c(
    resolutions_stated(source$keys), source$long_periods, source$observations$resolution,
    if (!"wk" %in% source$hub$quantities$step) source$hub$quantities$step
  )
  monthly <- known[in_months(steps_of(as.character(known)))]
  if (length(monthly) > 0L && !is.null(given[["to"]])) {
    given$to <- period_end(given$to, steps_of(monthly[[1L]]))
  }
  given
}

# The calendar of the forecasts' target dates. What only those show of it is a guess.
calendar_of_forecasts <- function(dates, resolution, observations) {
  calendar <- calendar_of(dates, resolution)
  if (!all(is.na(resolution))) {
    return(calendar)
  }
  if (all(dates == dates[1L]) && day_of_month(dates[1L]) %in% c(1, 31)) {
    decide(
      "time", "default", c("Nothing says how long the period of ", " is. It is taken as a week."),
      format(calendar$first), "warning", "For a month, give `temporal_resolution` as \"month\"."
    )
  }
  gaps <- diff(sort(unique(as.double(observations$table$target_end_date))))
  if (!in_months(calendar) && is_long(resolution_of(calendar)) && any(gaps < calendar$step)) {
    decide(
      "time", "data", paste0(
        "Going by their dates, each forecast is of a ", period_word(calendar),
        ", so finer counts are summed."
      ),
      voice = "warning", hint = "A column `temporal_resolution`, such as \"wk\", settles it."
    )
  }
  calendar
}

models_of_round <- function(round) unique(round$files$model_id %||% round$runs$keys$model_id)

# Each round keeps only the chosen models. A model is known by its folder, or else once it is read.
rounds_to_ship_from <- function(rounds, given) {
  offered <- unique(unlist(lapply(rounds, models_of_round), use.names = FALSE))
  models <- given$models %||% if (isTRUE(given$only_ensemble)) hub_ensemble(offered)
  absent <- setdiff(models, offered)
  if (length(absent) > 0L) {
    stop_allocast(
      "argument", paste0("There are no forecasts from ", list_text(absent), "."),
      paste0("The models are ", list_text(sort(offered), 10L), ".")
    )
  }
  if (!is.null(models)) rounds <- lapply(rounds, keep_models, models)
  rounds[are_remembered(rounds, given)]
}

are_remembered <- function(rounds, given) {
  days <- as_days(names(rounds))
  if (anyNA(days)) {
    return(rep(TRUE, length(days)))
  }
  joined <- days[lengths(lapply(rounds, models_of_round)) > 0L]
  to <- as.double(given[["to"]] %||% if (isTRUE(given$latest)) max(joined) else Inf)
  from <- as.double(given[["from"]] %||% if (isTRUE(given$latest)) min(to, max(joined)) else -Inf)
  for (i in seq_len(given$memories %||% 1L)) {
    before <- c(-Inf, days[days <= from])
    from <- min(
      max(before) - days_remembered - 6, before[max(1L, length(before) - rounds_remembered)],
      max(joined[joined <= from], -Inf)
    )
  }
  # If no round is that early, the first one lets the caller say when they start.
  days >= from & days <= max(to, min(joined))
}

keep_models <- function(round, models) {
  if (is.null(round$files)) {
    round$runs <- keep_runs(round$runs, round$runs$keys$model_id %in% models)
  } else {
    round$files <- vec_slice(round$files, round$files$model_id %in% models)
  }
  round
}

stop_nothing_to_ship <- function(include, group) {
  stop_allocast(
    "value", "No usable forecast is of a count of need on a coming date.",
    c(
      if (!is.null(include)) "Check that `include` names places of the forecasts.",
      if (length(group) > 0L) paste0("Check that some have ", describe_rows(as.list(group)), "."),
      "`check_forecasts()` lists faults.", exposure_hint
    )
  )
}

one_quantity <- function(quantities, hub) {
  quantities <- vctrs::vec_unique(quantities)
  words <- vapply(
    seq_len(vec_size(quantities)), function(i) describe_quantity(vec_slice(quantities, i), hub), ""
  )
  if (length(words) > 1L) {
    first <- targets_of_quantity(vec_slice(quantities, 1L), hub)
    stop_allocast(
      "argument", paste0("Units can be shipped for one need at a time: ", list_some(words), "."),
      paste0("Choose one, as in `targets = ", deparse1(first), "`.")
    )
  }
  if (length(quantities) > 0L) words
}

# The `targets` that choose one row of `quantity`: its target, and any group by its column's name.
targets_of_quantity <- function(quantity, hub) {
  own <- quantity_columns_among(names(quantity), hub)
  group <- vapply(drop_columns(quantity, c(own, "temporal_resolution")), as_text, "")
  c(if (length(own) > 0L) target_ids(quantity, hub), if (length(group) > 0L) group)
}

# Every place that any round had, with its latest keys. A round of few places may hide a total.
basis_places <- function(keys, across, source, options) {
  keys <- vec_slice(keys, rev(seq_len(vec_size(keys))))
  place <- group_rows(pick(keys, across))
  stated <- function(x) x[!is.na(x)][match(seq_along(place$first), place$id[!is.na(x)])]
  keys <- as_table(lapply(keys, stated))
  if (is.null(options$include)) {
    all <- list(task = rep(1L, vec_size(keys)), member = seq_len(vec_size(keys)))
    parts <- drop_totals(all, pick(keys, across), source$hub, source$observations, options$exposure)
    keys <- vec_slice(keys, parts$member)
  }
  keys
}

basis_population <- function(keys, across, shares, hub) {
  population <- populations(keys, across, shares, hub)
  if (!is.null(shares) || !all(is.na(population))) {
    decide(
      "members", if (is.null(shares)) "hub" else "argument",
      c("No population is known for ", ", so none is used."),
      member_names(pick(keys, across))[is.na(population)], "warning",
      "`shares` gives each place's population."
    )
  }
  if (!anyNA(population) && sum(population) > 0) as.double(population)
}
