# Whatever a user may pass as forecasts or observations, in the forms that problems are built from.

# A label that is not `used` is read from a run's first row only.
as_runs <- function(forecasts, threads = 1L, used = character(), bad_files = "error",
                    hub = NULL) {
  if (is_on_disk(forecasts)) {
    reading <- new_reading(forecasts)
    check_same_hub(hub, reading$hub)
    return(read_runs(reading, bad_files))
  }
  hub <- hub %||% hub_of_connection(forecasts)
  forecasts <- if (is.data.frame(forecasts) && !inherits(forecasts, "draws")) {
    unpack_forecasts(forecasts, type = type_of_class(forecasts)) %||% forecasts
  } else {
    as_forecasts(forecasts)
  }
  format <- with_hub_format(new_format(), hub)
  table <- in_hub_terms(check_table(forecasts, "forecasts"), hub, "forecasts")
  table <- standard_forecasts(table, NULL, type_of_class(forecasts), format)
  if (vec_size(table) == 0L) {
    stop_allocast("value", "`forecasts` has no rows.", "Check how it was read or filtered.")
  }
  origin <- table_origin(forecasts)
  if (is_strict() && !all(is.na(origin$fault))) {
    unread <- basename(origin$file[!is.na(origin$fault)])
    stop_allocast(
      "strict", paste0("Some files could not be read: ", list_text(unread), "."),
      "`strict = TRUE` makes this an error."
    )
  }
  hub <- hub %||% if (!is.null(origin$hub)) structure(origin$hub, is_carried = TRUE)
  if (!is.null(hub)) origin <- origin_with(origin, hub = hub)
  runs_of_table(table, origin, format, threads, unused_labels(table, hub, used))
}

# See outlook-class.R.
is_outlook <- function(x) inherits(x, "allocast_outlook")

# An outlook that has no `location` knows what its places are.
with_outlook_places <- function(options, outlook) {
  own <- names(attr(outlook, "about")$basis$places)
  is_open <- identical(options$across, "location") && !is.null(own) && !"location" %in% own
  if (is_open) with_options(options, across = own) else options
}

# hubData's connections, and queries of them, know their hub's folder.
hub_of_connection <- function(x) {
  path <- attr(if (inherits(x, "arrow_dplyr_query")) x$.data else x, "hub_path")
  if (rlang::is_string(path) && dir.exists(path)) open_hub(path)
}

# A fable knows which column of the observations it forecasts, and which dates them.
with_response <- function(observed, forecasts) {
  if (!inherits(forecasts, "fbl_ts") || !is.data.frame(observed)) {
    return(observed)
  }
  table <- without_aggregates(as_table(unclass(observed)[names(observed)], NROW(observed)))
  response <- names(table) %in% as.character(attr(forecasts, "response"))
  if (!"observation" %in% names(table)) names(table)[response] <- "observation"
  with_origin(with_index_date(table, attr(forecasts, "index")), table_origin(observed))
}

# Files are read by what their `own` hub declares, so another's word would be passed over.
check_same_hub <- function(given, own) {
  if (!is.null(given) && !identical(hub_meaning(given), hub_meaning(own))) {
    stop_allocast("argument", "`hub` is for tables.", "Give the hub in place of the path.")
  }
}

# Observations, ready to be matched.
#
# table     the latest version of each, less those counted before their period had ended
# hub       the hub that they were read from, or NULL
# versions  every version, with the day on which it was `replaced`; NULL unless asked for and known
# record    whether those are "complete", or "partial" as dated copies may be
# is_revised   whether older versions were set aside
# stood_on  where only the latest versions were kept, the day of the newest; otherwise infinite
# releases  the days of all versions, in order; NULL without a column `as_of`
# has_steps whether their time steps were stated, and so are not in doubt
# resolution   that of all rows, if it is longer than a week; otherwise NA
# sums      by column, what sums_among() finds; NULL until settle_observations()
new_observations <- function(table, hub = NULL, versions = NULL, record = "complete",
                             is_revised = FALSE, stood_on = Inf, releases = NULL) {
  observations <- list(
    table = table, hub = hub, versions = versions, record = record, is_revised = is_revised,
    stood_on = stood_on, releases = releases, sums = NULL,
    has_steps = "temporal_resolution" %in% names(table), resolution = long_resolution(table)
  )
  class(observations) <- "allocast_observations"
  observations
}

# Matching ignores spelling, so keys need no cleaning unless there are versions to choose between.
as_observations <- function(observed, with_versions = FALSE, hub = NULL) {
  if (inherits(observed, "allocast_observations")) {
    return(observed)
  }
  if (inherits(observed, "allocast_problems")) {
    return(observed$observations %||% stop_no_observed())
  }
  if (is_on_disk(observed)) {
    observed <- read_observed_path(observed, as_of = if (with_versions) "all")
  }
  if (is_reports(observed)) observed <- reports_as_observed(observed)
  # A table that was read from a hub is in standard terms already.
  declaring <- if (is.null(hub_of(observed))) hub
  hub <- hub_of(observed) %||% hub
  table <- in_hub_terms(check_table(collected(observed), "observed"), declaring, "observed")
  table <- standard_observed(table, NULL, with_hub_format(new_format(), declaring))
  table <- without_running_period(table)
  if (!"as_of" %in% names(table)) {
    if (anyNA(column_of(table, "location"))) table <- clean_observed(table)
    return(new_observations(table, hub))
  }
  record <- table_origin(observed)$record %||% "complete"
  versioned_observations(clean_observed(table), hub, record, with_versions)
}

versioned_observations <- function(table, hub, record, with_versions) {
  table <- without_unfinished(table)
  replaced <- replaced_on(table, hub)
  is_latest <- record == "latest"
  versions <- if (with_versions && !is_latest) with_columns(table, list(replaced = replaced))
  new_observations(
    vec_slice(table, is.na(replaced)), hub, versions, record, !all(is.na(replaced)),
    if (is_latest && !anyNA(table$as_of)) max(unclass(table$as_of), -Inf) else Inf,
    sort(Filter(is.finite, unique(as.double(table$as_of))))
  )
}

say_versions <- function(observations) if (observations$is_revised) say_latest_version()

# A table that ends with the month that is running has only a part of its count.
without_running_period <- function(table, today = Sys.Date()) {
  date <- column_of(table, "target_end_date")
  last <- max(unclass(date), -Inf, na.rm = TRUE)
  resolution <- if (abs(last - unclass(today)) < 366) long_resolution(table) else NA
  steps <- steps_of(resolution)
  if (is.na(resolution) || today < period_start(last, steps) || today > period_end(last, steps)) {
    return(table)
  }
  decide(
    "observations", "data",
    c(paste("The", period_word(steps), "of "), " has not ended, so it is not yet observed."),
    format(as_date(last)), "message"
  )
  vec_slice(table, !period_end(date, steps) %in% period_end(last, steps))
}

without_unfinished <- function(table) {
  early <- which(table$as_of < observed_until(table))
  if (length(early) == 0L) {
    return(table)
  }
  decide(
    "versions", "data", "A count published before its period had ended is no observation of it.",
    voice = if (max(table$as_of[early]) == max(table$as_of, na.rm = TRUE)) "message" else "quiet"
  )
  vec_slice(table, -early)
}

# Settles on the whole table what rounds that are scored apart could not see in their own dates.
# Only the counts of periods `before` a day show which places are totals.
settle_observations <- function(observations, options, before = NULL) {
  observations$table <- with_settled_resolution(observations$table)
  if (!is.null(observations$versions)) {
    observations$versions <- with_settled_resolution(observations$versions)
  }
  names <- names(observations$table)
  across <- names[plain_name(names) %in% plain_name(options$across)]
  exposure <- options$exposure %||% observations$hub$exposure
  known <- observations
  if (!is.null(before) && "target_end_date" %in% names) {
    known$table <- vec_slice(known$table, which(known$table$target_end_date < before))
  }
  observations$sums <- lapply(rlang::set_names(across), sums_among, known, exposure)
  observations
}

stop_no_observed <- function() {
  stop_allocast("argument", "`observed` is missing.", "Give the table of observed need.")
}

# Observations may travel inside the forecasts, as they do in scoringutils.
observed_within <- function(forecasts) {
  if (is_outlook(forecasts)) {
    return(attr(forecasts, "about")$basis$observations %||% stop_no_observed())
  }
  is_within <- inherits(forecasts, "allocast_problems") ||
    (is.data.frame(forecasts) && any(c("observed", "observation") %in% names(forecasts)))
  if (is_within) forecasts else stop_no_observed()
}

# The observations of the forecasts' hub, if they are a path, or else those within them.
observed_beside <- function(forecasts) {
  if (!is_on_disk(forecasts)) {
    return(observed_within(forecasts))
  }
  if (is_hub(forecasts)) forecasts else observed_path_of(check_paths(forecasts)[1L])
}
