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
#' | `{reference_date}`, `{round_id}`, or `{year}` and `{week}` | the round |
#' | `{as_of}`, or `{as_of_year}` and `{as_of_week}` | the version of observations |
#' | `{location}`, `{target}` or any other name | that column |
#'
#' @section Weeks:
#' A week stands for its last day: a Sunday for ISO weeks, and a Saturday for MMWR weeks. Any column
#' of dates may hold weeks, such as `2025-W04` or `202504`. Columns `year` and `week` give the date
#' of an observation, and the round of a forecast that has a horizon. For a forecast's target date,
#' name them `target_year` and `target_week` in `columns`. Horizons then count weeks.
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
#'   or named by target.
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
  is_declared <- any(lengths(c(layout, list(source, units, locations, populations, per, totals))) > 0L)
  if (is_hub(path)) {
    if (is_declared) stop_argument("path", "the hub's folder, if anything is declared", path)
    return(validate_hub(path))
  }
  path <- normalizePath(check_paths(path), winslash = "/")
  hub <- find_hub(path) %||% new_hub(if (dir.exists(path[1L])) path[1L] else dirname(path[1L]))
  hub$path <- path
  if (!is_declared) {
    return(hub)
  }
  if (!is.null(source)) layout$observed <- c(source_folders(hub, source), layout$observed)
  hub$layout <- check_layout(layout, hub$root)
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
  if (!is.null(layout$recode) && !(is.list(layout$recode) && rlang::is_named(layout$recode))) {
    stop_argument("recode", "a named list, like list(location = c(italia = \"IT\"))", layout$recode)
  }
  for (values in layout$recode) check_named_text(values, "recode", "c(italia = \"IT\") in each element")
  if (!is.null(layout$target_shift)) check_count(layout$target_shift, "target_shift", -366, 366)
  if (!is.null(layout$time_zone) && !check_string(layout$time_zone, "time_zone") %in% OlsonNames()) {
    stop_argument("time_zone", "one of `OlsonNames()`", layout$time_zone)
  }
  named <- c(names(layout$columns), pattern_fields(c(layout$forecasts, layout$observed, "")))
  if (!is.null(layout$weeks) || any(grepl("^(target_|as_of_)?week$", named))) {
    check_choice(layout$weeks, "weeks", c("iso", "mmwr"))
  }
  layout
}

check_named_text <- function(value, name, example) {
  if (!is.null(value) && !(is.character(value) && rlang::is_named(value) && !anyNA(value))) {
    stop_argument(name, paste("a named character vector, like", example), value)
  }
}

# A path that the hub's folder lacks may start from the working folder instead.
check_declared_paths <- function(paths, name, root) {
  if (is.null(paths)) {
    return(NULL)
  }
  if (!is.character(paths) || length(paths) == 0L || anyNA(paths)) {
    stop_argument(name, "one or more paths, or patterns of paths", paths)
  }
  start <- ifelse(is_pattern(paths, root), sub("(^|/)[^/]*[{*].*$", "", paths), paths)
  outside <- !file.exists(in_root(start, root)) & file.exists(start)
  check_paths(ifelse(outside, start, in_root(start, root)))
  rest <- substring(paths, nchar(start) + 1L)
  unname(ifelse(outside, paste0(normalizePath(start, "/", FALSE), rest), paths))
}

# What is declared for a target wins over tasks.json. A hub that lists no targets gets a row that
# stands for all of them.
with_declared_units <- function(hub, units, per, has_populations) {
  if (!is.null(units) && !rlang::is_string(units) || !is.null(names(units))) {
    check_named_text(units, "units", "c(ILI = \"cases per 1000\"), or one string")
  }
  if (!is.null(per)) per <- check_numbers(per, "per", 1, one = TRUE)
  quantity <- function(id, keys) {
    tibble(
      id,
      name = id, units = NA_character_, type = NA_character_, keys, fixed = list(NULL),
      step = if (is.null(hub$layout$weeks)) NA_character_ else "wk", rounds = list(NULL)
    )
  }
  table <- hub$quantities
  if (is.null(table) && !is.null(c(units, per, hub$layout$weeks))) {
    table <- quantity("every target", list(list()))
  }
  added <- setdiff(names(units), table$id)
  if (length(added) > 0L) {
    column <- if (any(dir.exists(file.path(hub$root, legacy_folders)))) "target_variable" else "target"
    marks <- lapply(added, function(id) rlang::set_names(list(id), column))
    table <- vctrs::vec_rbind(quantity(added, marks), table)
  }
  if (!is.null(units)) {
    own <- if (is.null(names(units))) rep(units, vec_size(table)) else unname(units[table$id])
    table$units <- fill_missing(own, table$units)
  }
  if (is.null(per) && has_populations) per <- one_base(table)
  if (!is.null(per)) {
    table$units[is.na(table$units)] <- paste("per", show_number(per))
    hub$exposure <- exposure_per(hub$locations, per, table)
  }
  hub["quantities"] <- list(table)
  hub
}

# The number of people in units such as "cases per 100,000"; NA where they state none.
base_of_units <- function(units) {
  units <- sub("([0-9])k\\b", "\\1000", sub("million", "1000000", sub("thousand", "1000", tolower(units))))
  pattern <- "^.*(per|/) ?(1[,. ]?0[0,. ]*).*$"
  as.double(gsub("[^0-9]", "", ifelse(grepl(pattern, units), sub(pattern, "\\2", units), NA)))
}

one_base <- function(quantities) {
  bases <- setdiff(base_of_units(quantities$units), NA)
  if (length(bases) > 1L) {
    stop_allocast(
      "argument", paste0("The hub's rates are per ", list_some(show_number(bases)), " people."),
      "Give `per`, and choose the `targets` that it holds for."
    )
  }
  if (length(bases) == 1L) bases
}

exposure_per <- function(locations, per, quantities) {
  known <- !is.na(locations$population)
  if (!any(known)) {
    stop_allocast("argument", "`per` needs each place's population.", "Give `populations`.")
  }
  units <- quantities$units
  other <- (base_of_units(units) != per) %in% TRUE | has_word(units, "%|percent[a-z]*|prop[a-z]*")
  decide(
    "units", "argument",
    c(paste0("`per` is ", show_number(per), ", but the hub gives other units for "), "."),
    unique(paste0(quantities$id, " (", units, ")")[other]), "warning",
    "Leave those out with `targets`, or correct `per` or `units`."
  )
  rlang::set_names(locations$population[known] / per, locations$location[known])
}
