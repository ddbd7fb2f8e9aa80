#' Open a hub, and declare its layout
#'
#' @description
#' Reads what a hub says of itself, once. Give the result to any function in place of the hub's
#' path, or as `hub` beside tables that came from it.
#'
#' A hub in the hubverse layout needs no more than its path. For any other, the arguments declare
#' what the hub does not, and win over what it does. If a first call cannot read a hub, its error
#' shows the call that comes nearest.
#'
#' @section Patterns of paths:
#' A pattern starts from the hub's folder. `*` stands for any part of one name, `**/` for any
#' folders, and a field in braces for a part that becomes a column, if the file lacks it.
#'
#' | Field | Gives |
#' | --- | --- |
#' | `{model_id}` | the model |
#' | `{reference_date}`, `{round_id}`, or `{year}` with `{week}` or `{month}` | the round |
#' | `{as_of}`, or `{as_of_year}` and `{as_of_week}` | the version of observations |
#' | `{location}`, `{target}` or any other name | that column |
#'
#' @section Weeks:
#' A week stands for its last day: a Sunday for ISO weeks, and a Saturday for MMWR weeks. Any column
#' of dates may hold weeks, such as `2025-W04` or `202504`. Columns `year` and `week` give the date
#' of an observation, and the round of a forecast that has a horizon. For a forecast's target date,
#' name them `target_year` and `target_week` in `columns`. Horizons then count weeks. Months and
#' quarters need nothing declared: [as_forecasts()] lists the ways to write them.
#'
#' @param path A hub's folder, or its folder or files of forecasts.
#' @param ... Must be empty: options are given by name.
#' @param forecasts,observed Files, folders or patterns of paths, within the hub's folder or in
#'   full. Where two elements of `observed` have the same observation, the first wins.
#' @param source For a hub with a folder of observations for each source, those to use, the best
#'   first. It is short for naming those folders in `observed`.
#' @param columns A named character vector from standard names to the hub's, such as
#'   `c(location = "luogo", value = "valore", observation = "incidenza")`. It serves forecasts,
#'   observations and tables of places alike, and a name may be given twice.
#' @param observed_columns For observations with a column for each target, those columns, named by
#'   target: `c("wk inc flu hosp" = "flu")`.
#' @param defaults Values for columns that some files lack, such as `c(target = "ILI")`.
#' @param recode A list of other spellings by column: `list(location = c(italia = "IT"))`.
#' @param weeks `"iso"` or `"mmwr"`, where a year and a week stand for a date.
#' @param target_shift For forecasts with no target date, the days to add to the round's date plus
#'   the horizon. It is -1 if a round starts on Sunday, and horizon 1 ends that Saturday.
#' @param time_zone The zone whose days are meant by times that were saved in UTC.
#' @inheritParams as_forecasts
#' @param units What is forecast, such as `"count"` or `"cases per 100,000"`: one for all targets,
#'   or named by target. Without it or `per`, observations that are mostly fractions draw a warning.
#' @param locations A table of places, or its path: `location`, and any of `location_name`,
#'   `abbreviation` and `population`. Files may then give a place by its name.
#' @param populations A vector named by place, or a table like `locations`, or its path.
#' @param per The number of people that rates are per. Forecasts and observations are then counts:
#'   each place's `exposure` is its population divided by `per`. With `populations`, it is taken
#'   from the units if they state it.
#' @param totals Places that hold all the others, and so get no share of the budget.
#' @return An `allocast_hub`.
#' @seealso `vignette("hubs")`
#' @examples
#' open_hub(system.file("extdata", "example-hub", package = "allocast"))
#'
#' # A hub with its own folders and names, which forecasts rates by ISO week.
#' root <- tempfile()
#' dir.create(file.path(root, "runs", "team-a"), recursive = TRUE)
#' rows <- data.frame(
#'   area = rep(c("north", "south"), each = 3), ahead = 1, level = 1:3 / 4, rate = c(1:3, 3:5)
#' )
#' write.csv(rows, file.path(root, "runs", "team-a", "2025_02.csv"), row.names = FALSE)
#' hub <- open_hub(
#'   root,
#'   forecasts = "runs/{model_id}/{year}_{week}.csv", weeks = "iso",
#'   columns = c(location = "area", horizon = "ahead", output_type_id = "level", value = "rate"),
#'   defaults = c(output_type = "quantile"), populations = c(north = 2e4, south = 1e4), per = 1000
#' )
#' hub
#' plan_allocation(hub, K = 80)
#' unlink(root, recursive = TRUE)
#' @export
open_hub <- function(path, ..., forecasts = NULL, observed = NULL, source = NULL, columns = NULL,
                     observed_columns = NULL, defaults = NULL, recode = NULL, weeks = NULL,
                     target_shift = NULL, time_zone = NULL, decimal_mark = NULL, date_order = NULL,
                     units = NULL, locations = NULL, populations = NULL, per = NULL,
                     totals = NULL) {
  check_no_dots(...)
  layout <- do.call(new_layout, mget(setdiff(names(formals(new_layout)), "places")))
  others <- list(source, units, locations, populations, per, totals)
  is_declared <- any(lengths(c(layout, others)) > 0L)
  if (is_hub(path)) {
    if (is_declared) stop_argument("path", "the hub's folder, if anything is declared", path)
    return(validate_hub(path))
  }
  path <- normalizePath(check_paths(path), winslash = "/")
  folder <- if (dir.exists(path[1L])) path[1L] else dirname(path[1L])
  hub <- find_hub(path) %||% new_hub(folder)
  hub$path <- path
  if (!is_declared) {
    return(hub)
  }
  if (!is.null(source)) layout$observed <- c(source_folders(hub, source), layout$observed)
  hub$layout <- check_layout(layout, hub$root)
  if (!rlang::is_string(unname(units)) || !is.null(names(units))) {
    check_named_text(units, "units", "c(ILI = \"cases per 1000\"), or one string")
  }
  if (!is.null(per)) per <- check_numbers(per, "per", 1, one = TRUE)
  deciding_once({
    hub <- with_declared_places(hub, locations, populations, check_selection(totals, "totals"))
    hub <- with_declared_units(hub, units, per, !is.null(populations))
  })
  validate_hub(hub)
}

source_folders <- function(hub, source) {
  folder <- observed_folder(hub$root)
  offered <- list.dirs(folder, full.names = FALSE, recursive = FALSE)
  for (one in check_selection(source, "source")) check_choice(one, "source", offered)
  sub("^/", "", file.path(substring(folder, nchar(hub$root) + 2L), source))
}

check_layout <- function(layout, root) {
  for (name in c("forecasts", "observed")) {
    layout[name] <- list(check_declared_paths(layout[[name]], name, root))
  }
  check_column_map(layout$columns)
  check_format(layout$decimal_mark, layout$date_order)
  check_named_text(layout$observed_columns, "observed_columns", "c(\"wk inc flu hosp\" = \"flu\")")
  check_named_text(layout$defaults, "defaults", "c(target = \"ILI\")")
  check_recode(layout$recode)
  if (!is.null(layout$target_shift)) check_count(layout$target_shift, "target_shift", -366, 366)
  zone <- layout$time_zone
  if (!is.null(zone) && !check_string(zone, "time_zone") %in% OlsonNames()) {
    stop_argument("time_zone", "one of `OlsonNames()`", zone)
  }
  named <- c(names(layout$columns), pattern_fields(c(layout$forecasts, layout$observed, "")))
  if (!is.null(layout$weeks) || any(grepl("^(target_|as_of_)?week$", named))) {
    check_choice(layout$weeks, "weeks", c("iso", "mmwr"))
  }
  layout
}

check_recode <- function(recode) {
  if (!is.null(recode) && !(is.list(recode) && rlang::is_named(recode))) {
    stop_argument("recode", "a named list, like list(location = c(italia = \"IT\"))", recode)
  }
  for (name in names(recode)) {
    check_named_text(recode[[name]], paste0("recode$", name), "c(italia = \"IT\")")
  }
}

check_named_text <- function(value, name, example) {
  if (!is.null(value) && !(is.character(value) && rlang::is_named(value) && !anyNA(value))) {
    stop_argument(name, paste("a named character vector, like", example), value)
  }
}
