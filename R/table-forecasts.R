#' Put a table of forecasts or observations into the standard form
#'
#' @description
#' Every function that takes forecasts or observations does this itself. Call these to see the
#' result, to name columns that they cannot recognise, or to choose a version of the observations.
#'
#' They recognise hubverse tables, tables from covidHubUtils, the columns of the legacy US,
#' FluSight and European hubs, and scoringutils' forecast objects.
#'
#' @section Forecasts:
#' The standard table has `model_id`, any task columns, `output_type`, `output_type_id` and
#' `value`.
#'
#' | `output_type` | `output_type_id` | read as |
#' | --- | --- | --- |
#' | `quantile` | level | point masses at ties, a monotone spline and fitted tails |
#' | `sample` | draw | the empirical distribution |
#' | `cdf` | threshold | quantiles at the stated probabilities |
#' | `pmf` | amount | that distribution; categories that are not numbers get a `reason` |
#' | `median`, `mean` | missing | a point mass; a legacy `point` becomes `median` |
#'
#' A column of your own is a task column only if it is needed to tell forecasts apart. One that
#' varies within a forecast, such as a row number, is ignored with a message.
#'
#' A table may instead have one row per forecast and a list column `F` of cdfs, as
#' [add_pdqr_funs()] makes.
#'
#' Legacy forecasts dated from a Tuesday to the next Monday form one round. Its `reference_date`
#' is that Monday for daily targets, and the Saturday before it for weekly ones. `horizon` and
#' `target` are counted from that date, and horizons under 1 are left out. Only a model's latest
#' submission for a round and variable is kept. Both steps give a message.
#'
#' @section Observations:
#' The standard table has task columns and `observation`; a `date` becomes `target_end_date`.
#' Oracle output gives its observed amounts. With an `as_of` column, each observation's latest
#' version is used.
#'
#' Observations are matched to forecasts on the task columns that both have, whatever their case,
#' spaces or leading zeros. A weekly target against daily observations gets the sum of the seven
#' days that end on its date, or that day's value if it is cumulative; a week with a day missing
#' is unobserved. A daily target is not matched with a series of Saturdays. To overrule the time
#' scale that the dates suggest, give either table a column `temporal_resolution` of `"day"` or
#' `"wk"`. Forecasts with no target date get one from their round and `horizon`, if their time scale
#' is known.
#'
#' @param x A data frame.
#' @param ... Must be empty: options are given by name.
#' @param columns A named character vector from standard names to yours, such as
#'   `c(value = "estimate", location = "region")`.
#' @param output_type The type of all rows, for a table that has no column for it.
#' @param as_of A date: use the observations as they were known then.
#' @param decimal_mark `"."` or `","`, for numbers written as text that do not settle it.
#' @param date_order `"dmy"` or `"mdy"`, for dates written as text that do not settle it.
#' @return A tibble.
#' @examples
#' mine <- data.frame(region = "north", prob = c(0.25, 0.5, 0.75), estimate = c(10, 20, 30))
#' as_forecasts(
#'   mine,
#'   columns = c(location = "region", output_type_id = "prob", value = "estimate"),
#'   output_type = "quantile"
#' )
#'
#' revised <- data.frame(
#'   location = "north", date = "2025-01-11", value = c(25, 28),
#'   as_of = c("2025-01-15", "2025-01-22")
#' )
#' as_observed(revised, as_of = "2025-01-20")
#' @export
as_forecasts <- function(x, ..., columns = NULL, output_type = NULL, decimal_mark = NULL,
                         date_order = NULL) {
  check_no_dots(...)
  format <- value_format(decimal_mark, date_order)
  type <- output_type %||% type_of_class(x)
  table <- standard_forecasts(check_table(x, "x"), check_column_map(columns), type, format)
  result <- expand_runs(forecast_runs(table, format), table)
  attr(result, "files") <- attr(x, "files")
  result
}

type_of_class <- function(x) if (inherits(x, "forecast_point")) "median"

# Renames the columns, fills in the type and reads the values as numbers.
standard_forecasts <- function(table, columns, output_type, format) {
  written <- plain_name(names(table))
  names(table) <- standard_names(names(table), forecast_aliases, columns)
  n <- vec_size(table)
  if (is.list(table[["F"]])) {
    return(function_forecasts(table))
  }
  require_columns(names(table), "value", "forecasts")
  if (!"output_type" %in% names(table)) {
    implied <- c(quantile = "quantile", quantile_level = "quantile", sample_id = "sample")
    type <- c(stats::na.omit(implied[written[names(table) == "output_type_id"]]), output_type)[1L]
    if (is.null(type) || is.na(type)) require_columns(names(table), "output_type", "forecasts")
    table <- with_columns(table, list(output_type = rep(check_output_type(unname(type)), n)))
  }
  if (!"output_type_id" %in% names(table)) {
    if (!all(clean_types(unique(table$output_type)) %in% c("mean", "median", "sample"))) {
      require_columns(names(table), "output_type_id", "forecasts")
    }
    table <- with_columns(table, list(output_type_id = rep(NA_real_, n)))
  }
  if (all(c("team_abbr", "model_abbr") %in% names(table)) && !"model_id" %in% names(table)) {
    table$model_id <- paste(table$team_abbr, table$model_abbr, sep = "-")
  }
  table <- drop_columns(table, c("team_abbr", "model_abbr", "observed", "observation"))
  # scoringutils keeps observations that no model forecast, in rows of their own.
  if ("predicted" %in% written && anyNA(table[["model_id"]])) {
    table <- vec_slice(table, !is.na(table$model_id) | !is.na(table$value))
  }
  parse_number_columns(table, "value", format)
}

# A table with one cdf per row. Its other functions, and their parameters, identify nothing.
function_forecasts <- function(table) {
  n <- vec_size(table)
  parameters <- c("dist", unlist(lapply(table$F, function(f) attr(f, "parameter_columns"))))
  lists <- setdiff(names(table)[vapply(table, is.list, TRUE)], "F")
  with_columns(drop_columns(table, c(parameters, lists)), list(
    output_type = rep("function", n), output_type_id = rep(NA_real_, n), value = rep(NA_real_, n)
  ))
}

clean_types <- function(types) {
  map_distinct(types, function(values) {
    values <- tolower(trim(as.character(values)))
    ifelse(values %in% "point", "median", values)
  })
}

check_output_type <- function(type) {
  check_choice(clean_types(check_string(type, "output_type")), "output_type", forecast_types)
}

row_columns <- c("output_type_id", "value", "F")

# Any forecasts that a user may pass, as runs. A label that is not `used` is read from a run's first
# row only.
as_forecast_runs <- function(forecasts, threads = 1L, used = character()) {
  if (is.character(forecasts)) {
    forecasts <- read_forecasts(forecasts)
  }
  type <- type_of_class(forecasts)
  table <- standard_forecasts(check_table(forecasts, "forecasts"), NULL, type, value_format())
  if (vec_size(table) == 0L) {
    stop_allocast("value", "`forecasts` has no rows.", "Check how it was read or filtered.")
  }
  unwatched <- setdiff(labels_among(names(table)), plain_name(used))
  runs <- forecast_runs(table, value_format(), threads, unwatched)
  ignored <- row_level_columns(runs, used)
  if (length(ignored) > 0L) {
    inform_allocast("Ignoring ", list_code(ignored), ", which varies within a forecast.")
    runs$keys <- drop_columns(runs$keys, ignored)
  }
  c(runs, list(files = attr(forecasts, "files")))
}

# The long table as runs of rows that share their keys. Keys are cleaned once per run, and the
# ids and values stay where they are.
forecast_runs <- function(table, format, threads = 1L, unwatched = character()) {
  n <- vec_size(table)
  keys <- plain_columns(drop_columns(table, row_columns))
  start <- cpp_run_starts(drop_columns(keys, unwatched), n, threads)
  raw <- vec_slice(keys, start)
  keys <- with_columns(raw, list(
    model_id = raw[["model_id"]] %||% rep("model", length(start)),
    output_type = clean_types(raw$output_type)
  ))
  keys <- clean_keys(keys, format)
  for (name in intersect(c("model_id", "output_type"), names(keys)[vapply(keys, anyNA, TRUE)])) {
    stop_allocast(
      "value", paste0("Row ", start[is.na(keys[[name]])][1L], " has no `", name, "`."),
      "Fill it in, or remove the row."
    )
  }
  keys <- align_legacy(keys)
  keys <- pick(
    keys, c("model_id", in_standard_order(names(keys), c("model_id", "output_type")), "output_type")
  )
  runs <- list(
    keys = keys, start = start, length = run_lengths(start, n), raw = raw,
    id = table$output_type_id, value = table$value, given = table[["F"]]
  )
  keep_runs(runs, current_submissions(keys))
}

keep_runs <- function(runs, keep) {
  if (all(keep)) {
    return(runs)
  }
  runs$raw <- NULL
  runs$keys <- vec_slice(runs$keys, keep)
  runs$start <- runs$start[keep]
  runs$length <- runs$length[keep]
  runs
}

# Back to a long table. Columns of `table` that needed no cleaning are not copied.
expand_runs <- function(runs, table) {
  whole <- !is.null(runs$raw)
  rows <- if (!whole) sequence(runs$length, runs$start)
  keys <- lapply(rlang::set_names(names(runs$keys)), function(name) {
    x <- runs$keys[[name]]
    if (whole && identical(x, runs$raw[[name]]) && !is.factor(table[[name]])) {
      return(table[[name]])
    }
    vctrs::vec_rep_each(x, runs$length)
  })
  values <- pick(table, intersect(row_columns, names(table)))
  if (!whole) values <- vec_slice(values, rows)
  values$output_type_id <- simplest_ids(values$output_type_id)
  as_table(c(keys, values), vec_size(values))
}

# Numbers if all ids are numbers, and otherwise text.
simplest_ids <- function(ids) {
  if (is.numeric(ids) || is.logical(ids)) {
    return(as.double(ids))
  }
  map_distinct(as.character(ids), function(values) {
    text <- trim(values)
    text[is_missing_text(text)] <- NA
    number <- text_to_number(text)
    if (identical(is.na(number), is.na(text))) number else text
  })
}
