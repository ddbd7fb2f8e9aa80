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
  if (is_hub(path)) {
    known_hub <- path
    path <- observed_path_of(path$path[1L])
  }
  path <- check_paths(path)
  # A folder of forecasts stands for its observations.
  in_output <- dir.exists(path) & grepl("(^|/)submissions/", path) &
    !vapply(path, is_hub_root, TRUE)
  path[in_output] <- vapply(path[in_output], observed_path_of, "")
  hub <- find_hub(path, known_hub)
  format$date_column <- hub$date_column
  files <- files_of_version(list_observed_files(path, source), as_of)
  series <- files$role != "oracle"
  n_sources <- length(unique(files$source[files$role == "series"]))
  n_stems <- length(unique(files$stem[series]))
  read <- read_each(files$file, list(function(path, i) {
    table <- read_observed_file(path, columns, optional, format)
    variable <- if (series[i]) variable_in_name(files$file[i], n_stems > 1L)
    table <- with_variable(table, variable, if (n_sources > 1L) files$source[i], hub)
    if (is.null(quantities)) table else vec_slice(table, is_target(table, quantities, hub))
  }), progress)
  files$fault <- read$fault
  usable <- usable_files(files)
  table <- join_versions(read$parts[usable], vec_slice(files, usable), as_of, hub)
  if (vec_size(table) == 0L) {
    stop_allocast("value", "The files have no rows of observations that were asked for.")
  }
  has_copies <- any(files$role == "copy")
  if (!is.null(hub$quantities) || has_copies || "target_variable" %in% names(table)) {
    table <- with_origin(table, files["file"], hub, if (has_copies) "partial")
  }
  decide(
    "observations", "hub", c("Read from ", "."), unique(basename(files$file[files$role != "copy"]))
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

read_observed_file <- function(path, columns, optional, format) {
  file <- read_hub_file(path, c(columns, optional), format)
  columns <- c(columns, optional[plain_name(optional) %in% names(file$table)])
  table <- standard_observed(file$table, if (length(columns) > 0L) columns, file$format)
  text_keys(table, c("observation", horizon_columns), format)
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
      basename(files$file[i]), if (file.size(files$file[i]) %in% 0) "message" else "warning"
    )
  }
  !bad
}

# One table from the series, its dated copies and the oracle output.
join_versions <- function(parts, files, as_of, hub) {
  copy <- files$role == "copy"
  if (any(copy)) {
    dates <- rep(as_date(Inf), length(parts))
    dates[copy] <- copy_date(files$file[copy])
    undated <- !vapply(parts, function(part) "as_of" %in% names(part), TRUE) &
      files$role != "oracle"
    parts[undated] <- Map(function(part, date) {
      with_columns(part, list(as_of = rep(date, vec_size(part))))
    }, parts[undated], as.list(dates[undated]))
  }
  joined <- function(own) if (any(own)) clean_observed(restore_numbers(bind_tables(parts[own])))
  series <- joined(files$role != "oracle")
  oracle <- joined(files$role == "oracle")
  if (any(copy) && all(files$stem[copy] %in% files$stem[!copy])) {
    in_series <- files$role != "oracle"
    is_current <- rep.int(!copy[in_series], vapply(parts[in_series], vec_size, 1L))
    series <- with_withdrawn(series, is_current, hub)
  }
  if (is.null(series) || is.null(oracle)) {
    return(series %||% oracle)
  }
  with_oracle(series, oracle, identical(as_of, "all"), hub)
}
