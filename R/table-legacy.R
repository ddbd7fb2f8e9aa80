# The legacy US, FluSight and European hubs let teams date one round's forecasts from Tuesday to
# the next Monday, and count horizons from their own date.

legacy_target_pattern <- "^(-?[0-9]+) (wk|week|day)s? ahead (.+)$"

# The Monday that closes a date's round.
legacy_round <- function(date) date + (1 - weekday(date)) %% 7

# A round is known by its Monday or by the Saturday before, so a period that has either holds it.
legacy_period <- function(period) period + c(0, 2)

# Whether columns of these names are those of an aligned legacy table.
is_legacy_round <- function(names) {
  all(c("forecast_date", "reference_date", "temporal_resolution") %in% names)
}

legacy_target_part <- function(target, part) {
  map_distinct(target, function(values) {
    values <- tolower(trim(values))
    ifelse(grepl(legacy_target_pattern, values), sub(legacy_target_pattern, part, values), NA)
  })
}

has_legacy_targets <- function(keys) {
  is.character(keys[["target"]]) &&
    any(grepl(legacy_target_pattern, tolower(unique(keys$target))))
}

# Adds the round's `reference_date`, and counts `horizon` from it.
align_legacy <- function(keys) {
  names <- names(keys)
  has <- function(...) !anyNA(match(c(...), names))
  # In the European hub, a forecast's `scenario_id` is "forecast" or is left out.
  if (has("forecast_date", "scenario_id")) {
    keys$scenario_id <- fill_missing(as_text(keys$scenario_id), rep("forecast", vec_size(keys)))
    if (all(keys$scenario_id == "forecast")) keys$scenario_id <- NULL
  }
  if (has("relative_horizon", "horizon")) {
    keys <- with_columns(keys, list(horizon = column_of(keys, "relative_horizon")))
  }
  if (!has("forecast_date", "target_end_date") || has("reference_date")) {
    return(keys)
  }
  parsed <- has_legacy_targets(keys)
  if (parsed) {
    keys <- with_columns(keys, list(
      target_variable = fill_missing(legacy_target_part(keys$target, "\\3"), keys$target),
      temporal_resolution = clean_resolution(legacy_target_part(keys$target, "\\2"))
    ))
  } else if (!has("temporal_resolution") || any(is_long(stated_resolution(keys)))) {
    return(keys)
  }
  weekly <- clean_resolution(keys$temporal_resolution) %in% "wk"
  reference_date <- legacy_round(keys$forecast_date) - 2 * weekly
  days <- unclass(keys$target_end_date) - unclass(reference_date)
  horizon <- as.integer(ceiling(days / (1 + 6 * weekly)))
  keys <- with_columns(keys, list(reference_date = reference_date, horizon = horizon))
  if (parsed) {
    parts <- pick(keys, c("horizon", "temporal_resolution", "target_variable"))
    groups <- group_rows(parts)
    parts <- vec_slice(parts, groups$first)
    ahead <- paste(parts[[1L]], parts[[2L]], "ahead", parts[[3L]])[groups$id]
    keys$target <- fill_missing(replace(ahead, is.na(keys$temporal_resolution), NA), keys$target)
  }
  keys
}

# For each row, the day of its model's latest submission to its round.
latest_submissions <- function(keys, sent) {
  round <- group_rows(pick(keys, intersect(
    c("model_id", "reference_date", "target_variable", "temporal_resolution", "scenario_id"),
    names(keys)
  )))
  late_last <- order(sent, na.last = FALSE)
  latest <- numeric(length(round$first))
  latest[round$id[late_last]] <- sent[late_last]
  latest[round$id]
}

# Which rows come from a model's latest submission to their round, and still lay in its future.
current_submissions <- function(keys) {
  names <- names(keys)
  if (length(submission_columns(names)) == 0L) {
    return(TRUE)
  }
  sent <- unclass(column_of(keys, "forecast_date"))
  stale <- if (anyNA(sent) || any(sent != sent[1L])) which(sent < latest_submissions(keys, sent))
  past <- if (is_legacy_round(names)) {
    which(column_of(keys, "horizon") <= 0L & sent < unclass(column_of(keys, "reference_date")))
  }
  if (length(stale) + length(past) == 0L) {
    return(TRUE)
  }
  models <- function(rows) sort(unique(keys$model_id[rows]), method = "radix")
  decide(
    "types", "hub", c("Using only the latest submission to each round from ", "."), models(stale),
    "message"
  )
  decide(
    "types", "hub",
    c("Leaving out forecasts of days on or before their round's reference date, from ", "."),
    models(past), "message"
  )
  replace(rep(TRUE, length(sent)), c(stale, past), FALSE)
}
