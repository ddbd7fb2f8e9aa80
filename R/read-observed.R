#' @rdname read_forecasts
#' @param source The source to keep, for a hub that has a folder for each, such as `"JHU"`.
#' @export
read_observed <- function(path, ..., targets = NULL, source = NULL, as_of = NULL, columns = NULL,
                          decimal_mark = NULL, date_order = NULL, progress = TRUE) {
  check_no_dots(...)
  targets <- check_selection(targets, "targets")
  if (!is.null(source)) check_string(source, "source")
  as_of <- check_as_of(as_of)
  format <- check_format(decimal_mark, date_order)
  check_column_map(columns)
  check_flag(progress, "progress")
  deciding_once(read_observed_path(path, targets, source, as_of, columns, format, progress))
}

# Of `optional` columns, those that a file lacks are passed over.
read_observed_path <- function(path, quantities = NULL, source = NULL, as_of = NULL, columns = NULL,
                               format = new_format(), progress = TRUE, optional = NULL,
                               known_hub = NULL) {
  found <- find_observed_files(path, source, known_hub)
  hub <- found$hub
  format <- replace(with_hub_format(format, hub), "date_column", list(hub$date_column))
  files <- files_of_version(found$files, as_of)
  series <- files$role != "oracle"
  n_sources <- length(unique(files$source[files$role == "series"]))
  n_stems <- length(unique(files$stem[series]))
  read <- read_each(files$file, function(path, i) {
    file <- read_observed_file(path, columns, optional, format, hub)
    table <- file$table
    if (series[i]) {
      variable <- variable_in_name(files$name[i], n_stems > 1L)
      table <- observed_amounts(table, file$is_oracle, as_of)
      table <- with_variable(table, variable, if (n_sources > 1L) files$source[i], hub)
    }
    if (!is.null(quantities)) table <- vec_slice(table, is_observed_target(table, quantities, hub))
    table
  }, progress)
  files$fault <- read$fault
  usable <- with_nearest_call(path, hub, usable_files(files))
  table <- join_versions(read$parts[usable], vec_slice(files, usable), as_of, hub)
  if (vec_size(table) == 0L) {
    stop_allocast("value", "The files have no rows of observations that were asked for.")
  }
  has_copies <- any(files$role == "copy")
  if (!is.null(hub$quantities) || has_copies || "target_variable" %in% names(table)) {
    table <- with_origin(table, new_origin(files["file"], hub, if (has_copies) "partial"))
  }
  decide(
    "observations", "hub", c("Read from ", "."), unique(files$name[files$role != "copy"])
  )
  choose_version(table, as_of)
}

# Copies are needed only for earlier versions, and a file of unknown date only for the latest.
files_of_version <- function(files, as_of) {
  copy <- files$role == "copy"
  has_current <- files$stem %in% files$stem[!copy]
  if (is.null(as_of)) {
    if (any(copy & has_current)) {
      decide("versions", "names", paste0(
        "Dated copies (", sum(copy & has_current), ") are older versions, and are not used."
      ))
    }
    return(vec_slice(files, !copy | !has_current))
  }
  if (identical(as_of, "all") || all(files$role == "oracle")) {
    files
  } else {
    vec_slice(files, files$role != "oracle")
  }
}

# Its `table` from typed_observed(), and whether it `is_oracle`.
read_observed_file <- function(path, columns, optional, format, hub) {
  layout <- hub$layout
  file <- read_hub_file(path, c(columns, optional, layout$columns, layout$observed_columns), format)
  table <- in_hub_terms(file$table, hub, "observed", path_fields(path, hub, "observed"))
  columns <- c(columns, optional[plain_name(optional) %in% names(table)])
  if (length(columns) == 0L) columns <- NULL
  table <- with_evident_columns(table, observed_names(names(table), columns, format), hub)
  typed <- typed_observed(table, columns, file$format)
  dates <- known_columns[is_date_column(known_columns)]
  list(
    table = text_keys(typed, but = c("observation", horizon_columns, dates)),
    is_oracle = is_oracle(table)
  )
}

# A file may show what its `standard` names do not: one column alone holds dates, one holds the
# hub's places, or each of some columns is named for one of its targets.
with_evident_columns <- function(table, standard, hub) {
  own <- setdiff(names(table)[names(table) == standard], setdiff(known_columns, location_labels))
  sole <- function(name, fits, columns = own) {
    found <- Filter(function(own) fits(stats::na.omit(as_text(unique(table[[own]])))), columns)
    if (length(found) != 1L) {
      return(table)
    }
    decide("columns", "data", paste0("The observations' `", found, "` is their `", name, "`."))
    with_names(table, replace(names(table), names(table) == found, name))
  }
  if (!any(c("target_end_date", "week_start") %in% standard)) {
    is_dated <- function(x) length(x) > 1L && all(grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}$", x))
    table <- sole("target_end_date", is_dated, setdiff(own, hub$task_ids))
  }
  if (!"location" %in% standard && !is.null(hub$places)) {
    are_places <- function(x) isTRUE(mean(match_key(x) %in% match_key(hub$places)) > 0.5)
    table <- sole("location", are_places)
  }
  if ("observation" %in% standard) {
    return(table)
  }
  targets <- unique(unlist(lapply(hub$quantities$keys, `[[`, "target"))) %||% character()
  counted <- lapply(rlang::set_names(own), function(name) targets[counts_variable(targets, name)])
  counted <- unlist(counted[lengths(counted) == 1L])
  counted <- counted[!vctrs::vec_duplicate_detect(counted %||% character())]
  decide(
    "columns", "names", c("Taking the observations of each target from its own column: ", "."),
    names(counted), "message", "`observed_columns` in `open_hub()` declares them."
  )
  with_targets_in_rows(table, rlang::set_names(names(counted) %||% character(), unname(counted)))
}

with_variable <- function(table, variable, source, hub) {
  if (is.null(variable) || length(quantity_columns_among(names(table), hub)) > 0L) {
    return(table)
  }
  table$target_variable <- variable
  # Each file has its own time scale, which its rows should keep when they are mixed or filtered.
  table$temporal_resolution <- observed_resolution(table)
  if (!is.null(source) && !"source" %in% names(table)) table$source <- source
  table
}

# The series can stand in for an oracle output or an old copy that cannot be read.
usable_files <- function(files) {
  bad <- !is.na(files$fault)
  spare <- bad & files$role != "series" & any(files$role == "series")
  report_bad_files(vec_slice(files, bad & !spare), stop = TRUE)
  for (i in which(spare)) {
    decide(
      "files", "data", c("Passing over ", paste0(", which cannot be read: ", files$fault[i])),
      files$name[i], if (file.size(files$file[i]) %in% 0) "message" else "warning"
    )
  }
  !bad
}

# One table from the series, its dated copies and the oracle output.
join_versions <- function(parts, files, as_of, hub) {
  copy <- files$role == "copy"
  parts <- with_version_dates(parts, files)
  is_oracle <- files$role == "oracle"
  cleaned <- function(table) clean_observed(restore_numbers(table))
  series <- if (!all(is_oracle)) cleaned(bind_tables(parts[!is_oracle]))
  oracle <- if (any(is_oracle)) {
    cleaned(observed_amounts(bind_tables(parts[is_oracle]), TRUE, as_of))
  }
  sizes <- vapply(parts[!is_oracle], vec_size, 1L)
  if (any(copy) && all(files$stem[copy] %in% files$stem[!copy])) {
    series <- with_withdrawn(series, rep.int(!copy[!is_oracle], sizes), hub)
  }
  if (length(unique(files[["entry"]][!is_oracle])) > 1L) {
    series <- from_first_entries(series, rep.int(files$entry[!is_oracle], sizes))
  }
  if (is.null(series) || is.null(oracle)) {
    return(series %||% oracle)
  }
  with_oracle(series, oracle, identical(as_of, "all"), hub)
}

# A copy has the date in its name. Beside copies, or beside versions that a hub declares, a series
# with no date is final.
with_version_dates <- function(parts, files) {
  copy <- files$role == "copy"
  is_dated <- vapply(parts, function(part) "as_of" %in% names(part), TRUE)
  if (!any(copy) && !("entry" %in% names(files) && any(is_dated & files$role == "series"))) {
    return(parts)
  }
  dates <- rep(as_date(Inf), length(parts))
  if (any(copy)) dates[copy] <- copy_date(files$name[copy])
  for (i in which(!is_dated & files$role != "oracle")) {
    parts[[i]] <- with_columns(parts[[i]], list(as_of = rep(dates[i], vec_size(parts[[i]]))))
  }
  parts
}

# Each observation from the first `entry` that has a value for it. A later entry of the same source
# may still give the versions that led to a final value.
from_first_entries <- function(table, entry) {
  about <- c("status", "source", "as_of", "temporal_resolution", labels_among(table))
  unit <- group_rows(as_table(Filter(Negate(is.numeric), drop_columns(table, about)), table))$id
  # Rows beyond those of the entries mark what was withdrawn from the first.
  entry <- c(entry, rep(min(entry), length(unit) - length(entry)))
  best <- order(is.na(table$observation), entry)
  best <- best[match(unit, unit[best])]
  is_history <- "as_of" %in% names(table) && !"source" %in% names(table)
  if (is_history) is_history <- is.finite(table$as_of) & !is.finite(table$as_of[best])
  vec_slice(table, entry == entry[best] | is_history)
}
