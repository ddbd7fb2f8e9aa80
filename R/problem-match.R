# Which observation belongs to a forecast.

# How forecasts are matched to `observations`: the columns `across` and `labels`, the forecasts'
# `hub`, and the user's rule for `weekly` values.
new_matcher <- function(observations, across = character(), labels = location_labels, hub = NULL,
                        weekly = NULL) {
  list(observations = observations, across = across, labels = labels, hub = hub, weekly = weekly)
}

# Finds the observation for each row of `keys`, which hold forecasts' task columns. Returns
# `value`, `conflict`, the columns in which forecasts that have `shared` one differ, and flags:
# `summed` and `last_day` where a week was made from days; `one_day` where a target that may be
# weekly got one day's count, and `by_day` where another did; and `mismatch` where a target has
# only observations of longer periods. Its `fault` is the code of that reason.
match_observed <- function(keys, matcher) {
  observed <- matcher$observations$table
  hub <- matcher$hub
  check_observed_dates(observed, keys, hub)
  dated <- "target_end_date" %in% names(observed)
  if (dated) keys <- with_target_dates(keys, hub)
  join <- join_columns(keys, observed, matcher)
  unused <- setdiff(matcher$labels, c(join, target_date_columns, hub$date_column, quantity_columns))
  distinct <- group_rows(drop_columns(keys, c("model_id", "output_type", unused)))
  keys <- vec_slice(keys, distinct$first)
  date <- if (dated) date_column(names(keys), hub)
  observed <- drop_columns(observed, unused)
  if (is.null(date)) {
    codes <- join_codes(keys, all_groups_of(observed, keys, hub), join, matcher)
    found <- look_up(codes$wanted, codes$known, codes$observed)
  } else {
    time <- time_rules(keys, matcher)
    observed <- near_dates(
      observed, column_of(keys, date), time$resolution, matcher$observations$resolution
    )
    observed <- all_groups_of(observed, keys, hub)
    codes <- join_codes(keys, observed, join, matcher, date)
    found <- look_up_in_time(codes$wanted, codes$known, observed, time)
    if (all(is.na(found$value))) say_weeks_differ(codes$wanted$.date, codes$known$.date)
    say_time_steps(found, forecast_names(keys, hub), time, matcher$weekly)
  }
  shown <- c(join, date, codes$quantity)
  decide("observations", "data", c("Matched to forecasts by ", "."), shown)
  of_rows <- function(x) (x %||% logical(length(distinct$first)))[distinct$id]
  list(
    fault = if (is.null(found$parts)) "weekly_only" else "coarser_only",
    mismatch = of_rows(found$mismatch), one_day = of_rows(found$one_day),
    summed = of_rows(found$summed), last_day = of_rows(found$last_day),
    by_day = of_rows(found$by_day), value = of_rows(found$value),
    conflict = of_rows(describe_conflicts(found$conflict, pick(keys, shown))),
    shared = shared_observations(
      keys, codes$wanted, !is.na(found$value), c(join, matcher$labels), matcher$across, hub
    )
  )
}

# weekly_rule(), with each forecast's `resolution`, whether that is `in_doubt` or `is_guess`, and
# whether that of its observations `is_stated`.
time_rules <- function(keys, matcher) {
  steps <- forecast_resolution(keys, matcher$hub)
  steps$value <- or_as_observed(steps$value, keys, matcher$hub, matcher$observations)
  rules <- weekly_rule(keys, matcher$hub, matcher$weekly)
  in_doubt <- may_be_weekly(steps, keys, matcher$hub) & !rules$cumulative
  is_weekly <- in_doubt & !is.null(matcher$weekly)
  c(rules, list(
    resolution = replace(steps$value, is_weekly, "wk"), in_doubt = in_doubt & !is_weekly,
    is_guess = !steps$source %in% c("argument", "hub", "names") & !steps$value %in% "month",
    is_stated = rep(isTRUE(matcher$observations$has_steps), vec_size(keys))
  ))
}

# The time scale of a series shows only in all its dates, so those are cut only if it is not needed.
# `long` is the observations' own `resolution`.
near_dates <- function(observed, dates, resolution, long) {
  stated <- column_of(observed, "temporal_resolution")
  dates <- unclass(dates)
  needs_scale <- "wk" %in% resolution || any(is_long(c(unique(resolution), long)))
  if (all(is.na(dates)) || (needs_scale && (is.null(stated) || anyNA(stated)))) {
    return(observed)
  }
  reach <- reach_of_periods(c(unique(resolution), long))
  observed_between(
    observed, min(dates, na.rm = TRUE) - reach, max(dates, na.rm = TRUE) + reach, anyNA(dates)
  )
}

say_weeks_differ <- function(wanted, known) {
  ends <- lapply(list(wanted, known), function(days) unique(weekday(days[!is.na(days)])))
  if (all(lengths(ends) == 1L) && setequal(unlist(ends), c(0, 6))) {
    decide(
      "time", "data", "One table's weeks end on Saturday, and the other's on Sunday.",
      voice = "message",
      hint = "A code such as 2025W05 ends on Sunday, unless it is read with `weeks = \"mmwr\"`."
    )
  }
}

say_time_steps <- function(found, names, time, weekly) {
  if (!is.null(found$parts)) say_parts(found$parts, names, time, weekly)
  if (!any(found$summed, found$last_day, found$one_day)) {
    return(invisible())
  }
  hint <- "`weekly` settles it: \"sum\", \"mean\" or \"last\"."
  of <- function(flag) unique(names[which(flag & time$guessed)])
  decide(
    "time", "names",
    c("Summing daily observations for ", ", though its name does not say that days add up."),
    of(found$summed), "warning", hint
  )
  decide(
    "time", "names",
    c("Taking the last day of each week for ", ", whose days do not seem to add up."),
    of(found$last_day), "warning", hint
  )
  if (any(found$summed & !time$guessed)) {
    verb <- if (identical(weekly, "mean")) "Averaging" else "Summing"
    decide(
      "time", if (is.null(weekly)) "data" else "argument",
      paste(verb, "daily observations for weekly targets."), voice = "message"
    )
  }
  decide(
    "time", "names",
    c("The observations are daily, so one day's count is matched to ", "."),
    unique(names[which(found$one_day %||% FALSE)]), "warning",
    c(weekly_hint, "Or say with `weekly` how days make their week."), "one_day"
  )
}

# What would make a score silently wrong is an error.
check_match <- function(found) {
  if (!all(is.na(found$conflict))) {
    conflicts <- unique(stats::na.omit(found$conflict))
    stop_allocast(
      "observed", paste0("Observations conflict: ", list_some(conflicts, 2L), "."),
      "Keep one of them; `read_observed()` can choose a version with `as_of`, or a `source`."
    )
  }
  check_not_shared(found)
}

check_not_shared <- function(found) {
  if (is.null(found$shared)) {
    return(found)
  }
  if (length(found$shared$serious) > 0L) {
    stop_allocast(
      "observed", paste0(
        "Forecasts that differ in ", list_code(found$shared$serious),
        " would be scored against the same observation."
      ),
      "Add that column to `observed`, or keep only the forecasts that it observes."
    )
  }
  decide(
    "observations", "data",
    c("`observed` has no column ", ", so forecasts that differ only there share an observation."),
    if (length(found$shared$other) > 0L) paste0("`", found$shared$other, "`"), "message"
  )
  found
}

# Observations whose dates have a name of their own must not be matched as if they had none.
check_observed_dates <- function(observed, keys, hub) {
  if ("target_end_date" %in% names(observed) || is.null(date_column(names(keys), hub))) {
    return(invisible())
  }
  own <- setdiff(unknown_columns(names(observed)), c(names(keys), "as_of", "observation"))
  is_iso <- function(x) grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}", as.character(x[1L]))
  dates <- own[vapply(unclass(observed)[own], is_iso, TRUE)]
  if (length(dates) > 0L) {
    stop_allocast(
      "observed", paste0("It is unclear whether `", dates[1L], "` is the date that was observed."),
      "If so, name it `target_end_date`; if not, remove it."
    )
  }
  # What is the same for all places does not describe them, and may say when they were observed.
  own <- own[!own %in% known_columns & !name_says(own, "group")]
  decide(
    "observations", "data",
    c("The observations have no date, so they serve for any, whatever their ", "."),
    sprintf("`%s`", Filter(function(name) vctrs::vec_unique_count(observed[[name]]) == 1L, own)),
    "warning", "Give them a column `target_end_date`, or remove the others.", "undated"
  )
}

# Columns of both tables that are compared as they are. Dates and quantities need more care.
join_columns <- function(keys, observed, matcher) {
  shared <- setdiff(intersect(names(keys), names(observed)), c(
    "model_id", "output_type", "temporal_resolution", "as_of", "observation", "K",
    "target", "target_variable", target_date_columns
  ))
  labels <- matcher$labels
  if (all(matcher$across %in% names(observed)) && any(!shared %in% labels)) {
    return(setdiff(shared, labels))
  }
  setdiff(shared, setdiff(labels, c("location", "location_name", "abbreviation", "geo_value")))
}

# Both tables' keys as numbers that are equal where the keys match.
join_codes <- function(keys, observed, join, matcher, date = NULL) {
  wanted <- known <- list()
  for (name in join) {
    own <- column_of(keys, name)
    values <- unique(own)
    wanted[[name]] <- match(own, values)
    known[[name]] <- map_distinct(column_of(observed, name), function(spelled) {
      match_members(as_text(spelled), as_text(values))
    })
  }
  quantity <- first_present(c("target_variable", "target"), names(keys))
  if (!is.null(quantity)) {
    codes <- quantity_codes(keys, observed, matcher)
    wanted$.quantity <- codes$wanted
    known$.quantity <- codes$known
  }
  if (!is.null(date)) {
    wanted$.date <- as.double(column_of(keys, date))
    known$.date <- as.double(column_of(observed, "target_end_date"))
  }
  known <- as_table(known, observed)
  warn_of_equal_parts(known, observed, names(keys))
  list(wanted = as_table(wanted, keys), known = known, observed = observed, quantity = quantity)
}

# Rows that agree are taken for copies of one observation. But if a column of the user's own, such
# as a lot, tells them apart, they may be parts of it that happen to be equal.
warn_of_equal_parts <- function(known, observed, joined) {
  own <- setdiff(names(observed), c(known_columns, joined, "replaced", "status"))
  if (length(own) == 0L) {
    return(invisible())
  }
  apart <- c("observation", "as_of", "source", "temporal_resolution", horizon_columns)
  rows <- with_columns(known, pick(observed, intersect(apart, names(observed))))
  at <- which(vctrs::vec_duplicate_detect(rows) & rows$observation != 0)
  if (length(known) > 0L) at <- at[stats::complete.cases(vec_slice(known, at))]
  rows <- vec_slice(rows, at)
  differs <- function(name) {
    parts <- with_columns(rows, list(.part = column_of(observed, name)[at]))
    vctrs::vec_unique_count(parts) > vctrs::vec_unique_count(rows)
  }
  decide(
    "observations", "data",
    c("Equal observations that differ only in ", " are counted once, not added up."),
    sprintf("`%s`", Filter(differs, own)), "warning",
    "If they are parts of one count, add them up. If they are copies, remove that column."
  )
}

# The columns in which forecasts that match one observation differ. Rounds and scenarios may;
# places, dates and quantities must not.
shared_observations <- function(keys, wanted, matched, joined, across, hub) {
  rows <- which(matched)
  observation <- group_rows(if (all(matched)) wanted else vec_slice(wanted, rows))
  if (length(observation$first) == length(rows)) {
    return(NULL)
  }
  dated <- ".date" %in% names(wanted)
  harmless <- c(
    joined, "model_id", "output_type", "scenario_id", "temporal_resolution", "K",
    submission_columns(names(keys)),
    if (dated) c(hub$round_column, round_columns, horizon_columns),
    "round_id",
    if ("target_variable" %in% names(keys)) "target"
  )
  same_as <- rows[observation$first][observation$id]
  differs <- Filter(function(name) {
    x <- column_of(keys, name)
    !all(vctrs::vec_equal(vec_slice(x, rows), vec_slice(x, same_as), na_equal = TRUE))
  }, setdiff(names(keys), harmless))
  serious <- differs %in% c(
    task_columns, across, "location", quantity_columns_among(names(keys), hub)
  )
  list(serious = differs[serious], other = differs[!serious])
}
