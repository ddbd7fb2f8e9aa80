#' Put forecasts or observations into the standard form
#'
#' @description
#' Every function that takes forecasts or observations does this itself. Call these to see the
#' result, to name columns that they cannot recognise, or to choose a version of the observations.
#'
#' They recognise hubverse tables, tables from covidHubUtils, the columns of the legacy US,
#' FluSight and European hubs, scoringutils' forecast objects, and what R's forecasting packages
#' return. `as_forecasts()` is a generic: a method for a class of your own should make a data frame,
#' and call `as_forecasts()` on it.
#'
#' @section Forecast objects:
#' | you have | its places are |
#' | --- | --- |
#' | a fable, or a data frame with a column of 'distributional' distributions | its key |
#' | a data frame with a column of rvars, or of hardhat's `quantile_pred` | its rows |
#' | long draws from tidybayes (`.draw`) or EpiNow2 (`sample`) | one of its columns |
#' | a matrix of draws, or a list of them | its columns, or its names |
#' | an rvar, or posterior's draws of one variable | its index; a second index is `horizon` |
#' | a `forecast::forecast()`, or a list of them | the list's names; the steps are `horizon` |
#' | an Arrow dataset, table or query | `location`, as in any table |
#'
#' Where such a table has no `location`, and only one column could name places, the budget is
#' divided across that one. Otherwise give `across`. A fable's index gives its `target_end_date`,
#' and the tsibble that it was fitted to can be `observed`.
#'
#' Normal, lognormal, exponential, gamma, beta, Weibull, uniform, Poisson and negative binomial
#' distributions stay exact, as do a `forecast()`'s intervals if they are normal or lognormal. So do
#' binomial, geometric and hypergeometric counts, and mixed or zero-inflated counts. Where a
#' transformation makes a distribution's quantiles fall, its cdf is used, with a message. Other
#' distributions are read through 201 of their quantiles, or about 2,000 if they have steps. So are
#' the draws of a model that has draws for some places and distributions for others. Draws that were
#' made together keep one `output_type_id` in all places and horizons, and [sum_horizons()] takes
#' them as trajectories. Of EpiNow2's draws, only the forecasts of `reported_cases` are used.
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
#' A table may instead have one row per forecast and a list column `F` of cdfs, as
#' [add_pdqr_funs()] makes.
#'
#' A table may also be wide, with a column for each draw (`sample_0`, `sample_1` and so on) or for
#' each quantile (`q0.05`, `q05`, `quantile_0.05` or `5%`). DHIS2's CHAP writes its forecasts so,
#' with `time_period` and `location`, and its counts in `disease_cases`. Its files name no round, so
#' each is dated by its first period, and a break in the periods starts another round. Keep a file
#' for each round in `model-output/<model>/`, or add the columns `reference_date` and `model_id`.
#'
#' Legacy forecasts dated from a Tuesday to the next Monday form one round. Its `reference_date`
#' is that Monday for daily targets, and the Saturday before it for weekly ones. `horizon` and
#' `target` are counted from that date, and horizons under 1 are left out. Only a model's latest
#' submission for a round and variable is kept. Both steps give a message.
#'
#' @section Periods:
#' A period is a day, a week, a whole number of either, a month or a quarter.
#'
#' | written as | means |
#' | --- | --- |
#' | `2024-01`, `Jan 2024`, `2024Q1`; columns `year` and `month` | that month or quarter |
#' | a `yearmonth`, `yearmon` or `yearquarter` | the same |
#' | dates that are all a month's first day, or all its last | months, or quarters |
#' | `2024W5`, `2024-W05` | an ISO week, unless `weeks = "mmwr"` |
#' | `2024-12-09/2024-12-15` | that span |
#' | `202405` | a month or a week, if other values, `weeks` or `temporal_resolution` show which |
#'
#' Codes may be in a column of dates, or in one such as `time_period`. Results date a month or a
#' quarter by its first day, unless you gave a date, and a week by its last. A column
#' `temporal_resolution`, such as `"month"` or `"2 weeks"`, says how long the periods are.
#'
#' Finer counts are summed into a forecast's period, if none is missing. A week that lies across two
#' months is split by its days, with a warning. Coarser counts never stand for a period, and one
#' that has not ended is not yet observed.
#'
#' @section Observations:
#' The standard table has task columns and `observation`; a `date` becomes `target_end_date`.
#' Oracle output gives its observed amounts. With an `as_of` column, each observation's latest
#' version is used. [as_problems()] says how observations are matched to forecasts.
#'
#' @param x A data frame; for forecasts, also any of the objects below.
#' @param ... For objects that are not data frames, the options below. They are given by name.
#' @param columns A named character vector from standard names to yours, such as
#'   `c(value = "estimate", location = "region")`.
#' @param output_type The type of all rows, for a table that has no column for it.
#' @param as_of A date, to use the observations as they were known then; or `"all"`, to keep every
#'   version, which lets [evaluate_models()] work without hindsight.
#' @param decimal_mark `"."` or `","`, for numbers written as text that do not settle it.
#' @param date_order `"dmy"`, `"mdy"` or `"ymd"`, for dates written as text that do not settle it.
#' @param weeks `"iso"` or `"mmwr"`: how weeks such as `2025W05` are numbered. By default they are
#'   ISO weeks, which end on Sunday. It also declares that `202505` and `2025-05` are weeks.
#' @return A tibble.
#' @examples
#' mine <- data.frame(region = "north", prob = c(0.25, 0.5, 0.75), estimate = c(10, 20, 30))
#' as_forecasts(
#'   mine,
#'   columns = c(location = "region", output_type_id = "prob", value = "estimate"),
#'   output_type = "quantile"
#' )
#'
#' as_forecasts(cbind(north = c(10, 20, 30), south = c(5, 9, 7)))
#'
#' revised <- data.frame(
#'   location = "north", date = "2025-01-11", value = c(25, 28),
#'   as_of = c("2025-01-15", "2025-01-22")
#' )
#' as_observed(revised, as_of = "2025-01-20")
#' @export
as_forecasts <- function(x, ...) UseMethod("as_forecasts")

#' @rdname as_forecasts
#' @export
as_forecasts.data.frame <- function(x, ..., columns = NULL, output_type = NULL, decimal_mark = NULL,
                                    date_order = NULL, weeks = NULL) {
  check_no_dots(...)
  format <- check_format(decimal_mark, date_order, weeks)
  type <- output_type %||% type_of_class(x)
  columns <- check_column_map(columns)
  long <- unpack_forecasts(x, columns, type)
  if (!is.null(long)) columns <- columns[names(columns) != "value"]
  x <- long %||% x
  table <- standard_forecasts(check_table(x, "x"), columns, type, format)
  if (!is.null(decimal_mark)) table <- restore_numbers(table)
  runs <- deciding_once(runs_of_table(table, table_origin(x), format))
  with_origin(own_copy(expand_runs(runs)), runs$origin)
}

type_of_class <- function(x) if (inherits(x, "forecast_point")) "median"

# Renames the columns, fills in the type and reads the values as numbers.
standard_forecasts <- function(table, columns, output_type, format, has_round = FALSE) {
  table <- long_forecasts(table, columns, format, has_round)
  written <- plain_name(names(table))
  table <- with_names(table, standard_names(names(table), forecast_aliases, columns))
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
  if ("function" %in% table[["output_type"]] && all(row_columns %in% names(table))) {
    return(drop_columns(table, c("observed", "observation")))
  }
  parameters <- c("dist", unlist(lapply(table$F, function(f) attr(f, "parameter_columns"))))
  lists <- setdiff(names(table)[vapply(table, is.list, TRUE)], "F")
  with_columns(drop_columns(table, c(parameters, lists)), list(
    output_type = rep("function", n), output_type_id = rep(NA_real_, n), value = rep(NA_real_, n)
  ))
}

check_output_type <- function(type) {
  check_choice(clean_types(check_string(type, "output_type")), "output_type", forecast_types)
}

# A table that was read from a hub carries it, but only until transform() or merge() makes another.
say_carried <- function(items) {
  decide(
    "columns", "hub", c("The hub settles ", ". After transform() or merge(), give `hub =`."),
    unique(items), "message", code = "carried_hub"
  )
}
