# Observations that were published more than once. A row's `as_of` is the date of its version.
# That of a hub's current file, whose date is not known, is infinite; a missing one is the oldest.

check_as_of <- function(as_of) {
  if (is.null(as_of) || identical(as_of, "all")) {
    return(as_of)
  }
  if (length(as_of) != 1L || is.na(as_of)) stop_argument("as_of", "one date, or \"all\"", as_of)
  check_day(as_of, "as_of", "last")
}

version_days <- function(table) {
  days <- unclass(table$as_of)
  replace(days, is.na(days), -Inf)
}

# Numbers the things observed. A column of the user's own, such as a rate or a flag, is revised
# along with the count. It identifies a row only where one version has several that need it.
observation_units <- function(table, hub = NULL) {
  keys <- drop_columns(table, c("observation", "as_of", "status", labels_among(table, hub)))
  own <- setdiff(unknown_columns(names(keys), hub), c("source", hub$unit))
  unit <- as.vector(vctrs::vec_group_id(drop_columns(keys, own)))
  if (length(own) == 0L) {
    return(unit)
  }
  versions <- as_table(list(.unit = unit, as_of = table$as_of))
  rows <- which(unit %in% unit[vctrs::vec_duplicate_detect(versions)])
  if (length(rows) > 0L) {
    finer <- vec_slice(with_columns(versions, pick(keys, own)), rows)
    finer <- drop_columns(finer, c("as_of", spare_columns(finer, own)))
    unit[rows] <- max(unit) + as.vector(vctrs::vec_group_id(finer))
  }
  unit
}

# For each row, the date of the version that replaced it, or NA.
replaced_on <- function(table, hub = NULL) {
  versions <- as_table(list(unit = observation_units(table, hub), day = version_days(table)))
  version <- group_rows(versions)
  versions <- vec_slice(versions, version$first)
  following <- c(versions$day[-1L], NA)
  replace(following, c(diff(versions$unit) != 0L, TRUE), NA)[version$id]
}

say_latest_version <- function() {
  decide(
    "versions", "default", "Using the latest version of each observation; `as_of` chooses another.",
    voice = "message"
  )
}

choose_version <- function(table, as_of = NULL) {
  if (identical(as_of, "all") || (is.null(as_of) && !"as_of" %in% names(table))) {
    return(table)
  }
  if (!"as_of" %in% names(table)) {
    stop_allocast("column", "`as_of` was given, but the observations have no column `as_of`.")
  }
  if (!is.null(as_of)) {
    table <- vec_slice(table, version_days(table) <= unclass(as_of))
    if (vec_size(table) == 0L) {
      stop_allocast("value", paste0("No observation was known by `as_of`, ", as_of, "."))
    }
  }
  current <- is.na(replaced_on(table, hub_of(table)))
  if (all(current)) {
    return(table)
  }
  if (is.null(as_of)) say_latest_version()
  with_origin(vec_slice(table, current), origin_with(table_origin(table), record = "latest"))
}

# What a hub's current file no longer has was withdrawn, and an old copy must not bring it back.
with_withdrawn <- function(table, is_current, hub) {
  unit <- observation_units(table, hub)
  gone <- which(!unit %in% unit[is_current])
  withdrawn <- vec_slice(table, gone[!duplicated(unit[gone])])
  withdrawn$as_of <- rep(as_date(Inf), vec_size(withdrawn))
  withdrawn$observation <- rep(NA_real_, vec_size(withdrawn))
  vctrs::vec_rbind(table, withdrawn)
}

# The oracle's values are the final ones, and the series fills the rest.
with_oracle <- function(series, oracle, keep_versions, hub) {
  oracle <- drop_columns(choose_version(oracle), "as_of")
  oracle <- vec_slice(oracle, !is.na(oracle$observation))
  series <- in_oracle_terms(series, oracle)
  oracle <- dated_like(oracle, series, hub)
  oracle <- in_series_terms(oracle, series, hub)
  shared <- setdiff(
    intersect(names(series), names(oracle)), c("observation", "temporal_resolution")
  )
  shared <- setdiff(shared, labels_among(oracle, hub))
  lean <- vctrs::vec_unique(pick(oracle, setdiff(names(oracle), horizon_columns)))
  unnamed <- c(
    setdiff(quantity_columns_among(names(oracle), hub), shared),
    keys_of_series(series, oracle, hub),
    setdiff(intersect("target_end_date", c(names(series), names(oracle))), shared)
  )
  if (length(unnamed) > 0L || vctrs::vec_duplicate_any(pick(lean, shared))) {
    decide(
      "observations", "data", "The series cannot be joined to the oracle output, so it is not used."
    )
    return(oracle)
  }
  decide("observations", "hub", "The oracle output's values win, and the series fills the rest.")
  scale <- observed_resolution(series)
  if ("day" %in% scale) {
    series$temporal_resolution <- scale
    lean$temporal_resolution <- "period"
  }
  if (keep_versions && "as_of" %in% names(series)) {
    lean$as_of <- rep(as_date(Inf), vec_size(lean))
  }
  comparable <- function(table) {
    as_table(
      lapply(pick(table, shared), function(x) if (is.character(x)) match_key(x) else x),
      vec_size(table)
    )
  }
  replaced <- vctrs::vec_in(comparable(series), comparable(lean))
  if ("as_of" %in% names(lean)) replaced <- replaced & series$as_of %in% as_date(Inf)
  if ("day" %in% scale) replaced <- replaced & !scale %in% "day"
  vctrs::vec_rbind(vec_slice(series, !replaced), pick(lean, intersect(names(series), names(lean))))
}

# An oracle by round and horizon gets the dates that those count to, if the series has such dates.
dated_like <- function(oracle, series, hub) {
  origin <- origin_of(oracle, hub)
  dates <- column_of(series, "target_end_date")
  if (is.null(origin) || is.null(dates) || "target_end_date" %in% names(oracle)) {
    return(oracle)
  }
  step <- fill_missing(stated_resolution(oracle), declared(oracle, hub, "step"))
  step[is.na(step)] <- c(setdiff(observed_resolution(series), c(NA, "day")), NA)[1L]
  own <- shift_dates(origin, oracle$horizon, steps_of(step)) + (hub$layout$target_shift %||% 0)
  if (anyNA(own) || !any(own %in% dates)) {
    return(oracle)
  }
  oracle$target_end_date <- own
  drop_columns(oracle, c(hub$round_column, round_columns))
}

# A series that does not name its target takes the oracle's name for it, if only one fits.
in_oracle_terms <- function(series, oracle) {
  if (!"target" %in% names(oracle) || "target" %in% names(series)) {
    return(series)
  }
  targets <- unique(oracle$target)
  variables <- series[["target_variable"]]
  if (is.null(variables)) {
    return(
      if (length(targets) == 1L) {
        with_columns(series, list(target = rep(targets, vec_size(series))))
      } else {
        series
      }
    )
  }
  series$target <- map_distinct(variables, function(values) {
    vapply(values, function(variable) {
      fitting <- targets[counts_variable(targets, variable)]
      if (length(fitting) == 1L) fitting else NA_character_
    }, "", USE.NAMES = FALSE)
  })
  series
}

# The task columns that only the series has. Its time step and its own name for a target are none.
keys_of_series <- function(series, oracle, hub) {
  is_named <- length(quantity_columns_among(names(oracle), hub)) > 0L
  setdiff(
    intersect(c(quantity_columns, "location", "age_group", hub$task_ids), names(series)),
    c(names(oracle), if (is_named) "target_variable", horizon_columns, "temporal_resolution")
  )
}

# An oracle may omit a task column that has one value in the series, or one that the hub forecasts.
in_series_terms <- function(oracle, series, hub) {
  for (name in keys_of_series(series, oracle, hub)) {
    values <- unique(series[[name]])
    forecast <- unlist(lapply(hub$quantities$keys, `[[`, name))
    if (length(values) > 1L) values <- values[match_key(values) %in% match_key(forecast)]
    if (length(values) == 1L) oracle[[name]] <- rep(values, vec_size(oracle))
  }
  oracle
}
