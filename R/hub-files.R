# A hub's files as a source of rounds.

# Arguments are checked first, against the hub's configuration or else the headers of a few files,
# so that a slip costs no waiting.
rounds_of_files <- function(path, hub, options, choices, counts_only) {
  format <- check_format(choices$decimal_mark, choices$date_order)
  columns <- check_column_map(choices$columns)
  reading <- new_reading(
    path, choices$models, choices$rounds, choices$targets, options$output_type,
    format = format, by_round = TRUE,
    filter = if (counts_only) new_filter(not_counts(hub, choices$targets, options)), hub = hub
  )
  check_within_rounds(options$across, reading$hub)
  check_declared_targets(reading)
  if (is.null(columns)) check_layout_known(reading)
  of_forecasts <- check_hub_columns(reading, options, columns)
  if (any(of_forecasts)) reading <- with_column_map(reading, columns[of_forecasts])
  # A column that the files lack may be in the hub's table of places, or in the observations.
  named <- plain_name(named_columns(options))
  header <- if (length(named) > 0L) sample_columns(reading, reading$columns)
  reading$required <- named[named %in% header]

  period <- choices$period
  by_round <- files_by_round(reading, period, !is.null(period) && has_aligned_rounds(reading))
  # Files that name their rounds are chosen by name, so stored rounds serve any period.
  are_dated <- reading$needs_labels && !anyNA(label_date(setdiff(names(by_round), "unnamed")))
  passed_over <- as_days(setdiff(reading$labels, unlist(lapply(by_round, `[[`, "label"))))
  list(
    rounds = lapply(by_round, function(files) list(files = files)), hub = reading$hub,
    name = basename(check_paths(path)[1L]), reading = reading, period = if (!are_dated) period,
    passed_over = if (!is.null(period %||% choices$rounds)) passed_over[!is.na(passed_over)]
  )
}

# Of the user's `columns`, those that the forecasts lack must be the observations'.
read_observations <- function(observed, reading, choices, with_versions, hub) {
  own <- choices$columns[!names(choices$columns) %in% names(reading$columns)]
  if (length(own) == 0L) own <- NULL
  if (is_on_disk(observed)) {
    observed <- read_observed_path(
      observed, NULL, NULL, if (with_versions) "all", own,
      check_format(choices$decimal_mark, choices$date_order), isTRUE(choices$progress),
      reading$columns, reading$hub
    )
  } else if (!is.data.frame(observed) && !inherits(observed, "allocast_problems")) {
    stop_argument("observed", "a data frame or a path", observed)
  } else if (!is.null(own)) {
    observed <- as_observed(observed, columns = own, as_of = "all")
  }
  as_observations(observed, with_versions, hub)
}

category_types <- c("ordinal", "nominal", "binary", "date", "compositional")

# The ids of what a hub declares to be no count of need. If that is all, no file need be read.
not_counts <- function(hub, targets, options) {
  declared <- hub$quantities
  if (is.null(declared)) {
    return(character())
  }
  is_rate <- is.null(options$exposure) & !is_count_unit(declared$units)
  chosen <- if (is.null(targets)) TRUE else is_declared_as(declared, targets)
  is_amount <- chosen & !declared$type %in% category_types
  if (!is.null(options$decision) && all(is_rate[is_amount])) {
    is_rate <- FALSE
  } else if (any(chosen) && all(is_rate[chosen])) {
    stop_no_counts(paste0(declared$id, " (", declared$units, ")")[chosen], hub)
  }
  declared$id[is_rate | declared$type %in% category_types]
}

stop_no_counts <- function(quantities, hub = NULL) {
  per <- setdiff(base_of_units(hub$quantities$units), NA)
  declaration <- if (length(per) == 1L) {
    sheet <- if (all(is.na(hub$locations$population))) list(populations = "populations.csv")
    paste0(
      "Or declare it once", if (!is.null(sheet)) ", from a table of `location` and `population`",
      ":\n", format_call(hub$root, c(sheet, per = per))
    )
  }
  stop_allocast(
    "value",
    paste0(
      "Nothing here is a count of need, so nothing can be allocated: ", list_some(quantities), "."
    ),
    c(exposure_hint, declaration)
  )
}

# Refuses options that name no column. Returns which of the user's `columns` the forecasts have.
check_hub_columns <- function(reading, options, columns) {
  wanted <- plain_name(c(options$across, options$by, options$labels))
  header <- if (!is.null(columns) || !all(wanted %in% reading$hub$task_ids)) {
    sample_columns(reading, columns)
  }
  if (length(header) > 0L) {
    names <- c(header, names(columns), reading$hub$task_ids)
    names <- setdiff(names, c(plain_name(columns), row_columns))
    names <- union(names, derived_columns(names))
    for (name in c("across", "by", "labels")) resolve_columns(options[[name]], names, name)
  }
  plain_name(columns) %in% header & !names(columns) %in% c("observation", "as_of")
}

# Whether align_legacy() will date these files' forecasts by their round. Their folder may say so.
has_aligned_rounds <- function(reading) {
  is_aligned <- function(i) {
    read <- function() read_forecast_files(vec_slice(reading$files, i), reading)$runs
    runs <- tryCatch(gather_decisions(read())$value, allocast_error = function(error) NULL)
    is_legacy_round(names(runs$keys))
  }
  reading$legacy && (
    in_legacy_folder(reading$files) ||
      !is.null(Find(is_aligned, evenly(seq_along(reading$files$file), 5L)))
  )
}

# Legacy forecasts gain these when they are aligned.
derived_columns <- function(names) {
  if ("forecast_date" %in% names) {
    c("reference_date", "horizon", "target_variable", "temporal_resolution")
  }
}

check_within_rounds <- function(across, hub) {
  spanning <- across[plain_name(across) %in% c(round_columns, hub$round_column)]
  if (length(spanning) > 0L) {
    stop_allocast(
      "argument", paste0("`across` names ", list_code(spanning), ", but rounds are scored apart."),
      "To share a budget between rounds, use score_allocation()."
    )
  }
}

# Old files may hold targets that a hub no longer declares, so only a near miss is refused.
check_declared_targets <- function(reading) {
  declared <- reading$hub$quantities
  if (is.null(declared) || is.null(reading$quantities)) {
    return(invisible())
  }
  for (name in reading$quantities) {
    distance <- utils::adist(name, declared$id, ignore.case = TRUE)[1L, ]
    if (!any(is_declared_as(declared, name)) && any(distance <= 3, na.rm = TRUE)) {
      stop_allocast(
        "argument", paste0("`targets` names \"", name, "\", which the hub does not declare."),
        paste0("Did you mean \"", declared$id[which.min(distance)], "\"?")
      )
    }
  }
}

is_declared_as <- function(quantities, names) {
  marks <- lapply(
    seq_len(NROW(quantities)), function(i) c(quantities$id[i], unlist(quantities$keys[[i]]))
  )
  vapply(marks, function(own) any(match_key(own) %in% match_key(names)), TRUE)
}

# The `runs` of these files, those that are `bad`, and their `models`. Some faults show only once
# the files are joined. Each file is then tried alone, to find whose.
read_files <- function(files, reading, options) {
  attempt <- function(files) {
    tryCatch(
      {
        read <- read_forecast_files(files, reading)
        if (NROW(read$runs$keys) > 0L) resolve_across(options$across, read$runs$keys)
        read
      },
      allocast_error_value = identity,
      allocast_error_column = identity
    )
  }
  read <- attempt(files)
  if (inherits(read, "condition")) {
    files$fault <- vapply(seq_len(vec_size(files)), function(i) {
      alone <- attempt(vec_slice(files, i))
      if (inherits(alone, "condition")) one_line(alone) else alone$files$fault[1L]
    }, "")
    good <- vec_slice(files, is.na(files$fault))
    read <- list(
      runs = if (vec_size(good) > 0L) read_forecast_files(good, reading)$runs, files = files
    )
  }
  list(
    runs = read$runs, bad = vec_slice(read$files, !is.na(read$files$fault)),
    models = unique(read$files$model_id)
  )
}
