#' Sum forecasts over horizons
#'
#' @description
#' One shipment that must last several weeks has to meet their total need. `sum_horizons()` gives
#' the forecast of that total, and adds up the observations likewise. Give the totals to
#' [plan_allocation()] or [score_allocation()], in place of the weekly tables. Totals have no recent
#' count, so they cannot serve [budget_recent()], [evaluate_models()] or [blend_plans()].
#'
#' The total depends on whether a bad week tends to follow a bad week. Draws that are trajectories
#' say so: each follows one possible course through all the weeks, and is added up as it stands.
#' Quantiles do not, so their totals rest on an assumption, which a message states.
#'
#' @section Forecasts of single weeks:
#' Where a model has no trajectories, its quantiles, cdfs or pmfs are joined by errors that persist:
#' on the normal scale, successive horizons' errors have one `correlation` (a Gaussian copula). 1
#' adds the quantiles, and 0 makes the weeks independent. Need below 0 counts as 0. The totals are
#' quantiles at the hubs' 23 levels, and are the same on every run.
#'
#' If you give no `correlation`, each round takes the one that the model's errors showed before that
#' round, as [outlook()] does, but by the latest version of `observed`.
#' With no such record it is 0.6, and a warning says so.
#' Draws that are not trajectories are joined in this way only if you give a `correlation`.
#'
#' @section Which draws are trajectories:
#' The first of these that speaks settles it:
#' 1. `compound_taskid_set`;
#' 2. the same setting in the hub's `tasks.json`, if the forecasts were read from a hub, or the
#'    kind of object, if its draws are made together (see [as_forecasts()]);
#' 3. the draws' ids, if each recurs across horizons but belongs to one place only. Ids that run
#'    from 1 in every forecast show nothing, so they need one of the first two.
#'
#' In every case each draw must have one value at each of `horizons`. A forecast that fails keeps
#' one row with `value` missing, so that its place does not drop out of a plan unseen, and a warning
#' says why. If all fail, it is an error. Means and medians are left out.
#'
#' @inheritParams as_problems
#' @param forecasts A table that [as_forecasts()] understands, or a path for [read_forecasts()].
#' @param observed A table that [as_observed()] understands, or a path for [read_observed()].
#' @param horizons The horizons to add up; by default all, or all that have draws if any do. For
#'   forecasts with no column `horizon`, their target dates.
#' @param compound_taskid_set The columns that stay fixed within one draw, such as `"location"`.
#'   Leaving out `horizon` and the target date declares that the draws are trajectories.
#' @param correlation For forecasts that are not trajectories: one number from 0 to 1.
#' @return A list of two tibbles, `forecasts` and `observed`; the second is `NULL` if no
#'   observations were given. In place of the horizon and target date, both have `horizons`, as
#'   text, and the `last_date` that is covered. An observed total is `NA` if any of its parts is.
#' @seealso [plan_shipments()] for a delivery each week; `vignette("planning")`
#' @examples
#' draws <- expand.grid(output_type_id = 1:3, horizon = 1:2, location = c("north", "south"))
#' draws$output_type <- "sample"
#' draws$value <- c(10, 20, 30, 12, 25, 45, 5, 6, 7, 4, 6, 9)
#'
#' total <- sum_horizons(draws, compound_taskid_set = "location")
#' total$forecasts
#' plan_allocation(total$forecasts, K = 60)[c("location", "horizons", "allocation")]
#'
#' round <- subset(example_forecasts, reference_date == "2025-01-04")
#' sum_horizons(round, correlation = 0.8)$forecasts
#' @export
sum_horizons <- function(forecasts, observed = NULL, ..., horizons = NULL,
                         compound_taskid_set = NULL, weekly = NULL, correlation = NULL) {
  check_no_dots(...)
  if (!is.null(correlation)) correlation <- check_numbers(correlation, "correlation", 0, 1, TRUE)
  horizons <- check_selection(horizons, "horizons")
  if (!is.null(weekly)) check_choice(weekly, "weekly", c("sum", "mean", "last"))
  deciding_once({
    runs <- runs_at_horizons(as_runs(forecasts), horizons)
    series <- lay_out_series(runs)
    check_adds_over_time(series$keys, runs$hub)
    observed <- with_response(observed, forecasts)
    seen <- if (!is.null(observed)) total_observed(runs, series, as_observations(observed), weekly)
    fixed <- compound_taskid_set %||% fixed_within_draws(runs)
    totals <- sum_forecasts(runs, series, fixed, correlation, seen$parts)
    list(forecasts = with_origin(totals, runs$origin), observed = seen$totals)
  })
}

# Each series is summed by its trajectories if it can be, and else by its forecasts of single steps.
sum_forecasts <- function(runs, series, fixed, correlation, parts) {
  is_draw <- runs$keys$output_type == "sample"
  of_draws <- series
  for (name in c("of_run", "step")) of_draws[[name]] <- series[[name]][is_draw]
  draws <- sum_draws(keep_runs(runs, is_draw), of_draws)
  reason <- fill_missing(undeclared_trajectories(of_draws, draws, runs$hub, fixed), draws$reason)
  usable <- !is_draw | !is.null(correlation)
  joined <- !is.na(reason) & tabulate(series$of_run[usable], length(reason)) > 0L
  sums <- sum_marginals(runs, series, usable, joined, correlation, parts)
  reason[joined] <- sums$reason[joined]
  tell_unsummed(reason, series$keys)
  totals <- total_draws(series$keys, draws, reason, joined)
  if (!any(joined)) {
    return(totals)
  }
  quantiles <- total_quantiles(series$keys, sums$quantiles, which(joined))
  if (vec_size(totals) == 0L) {
    return(quantiles)
  }
  if (is.character(totals$output_type_id)) {
    quantiles$output_type_id <- as_text(quantiles$output_type_id)
  }
  vctrs::vec_rbind(totals, quantiles)
}

# The column that is summed over.
step_column <- function(names, hub) {
  column <- first_present(horizon_columns, names) %||% date_column(names, hub)
  column %||% stop_allocast("column", "The forecasts have no column `horizon` or target date.")
}

runs_at_horizons <- function(runs, horizons) {
  type <- runs$keys$output_type
  is_draw <- type == "sample"
  is_amount <- is_draw | type == "quantile" |
    (type %in% c("cdf", "pmf") & !is.na(numeric_ids(runs$id[runs$start])))
  if (!any(is_amount)) {
    stop_allocast(
      "value", paste0(
        "Only samples, quantiles, and cdfs or pmfs of amounts can be summed over horizons; ",
        "these are of type ", list_text(unique(type)), "."
      )
    )
  }
  # Where some targets have draws, the others are often rates or running totals.
  quantity <- quantity_names(runs$keys, runs$hub)
  if (any(is_draw)) is_amount <- is_amount & quantity %in% quantity[is_draw]
  decide(
    "types", "data", c("Leaving out ", ", with no forecasts to sum."),
    setdiff(runs$keys$model_id, runs$keys$model_id[is_amount]), "message"
  )
  column <- step_column(names(runs$keys), runs$hub)
  step <- map_distinct(runs$keys[[column]], as_text)
  if (inherits(runs$keys[[column]], "Date")) horizons <- dates_named(horizons, unique(step))
  leading <- if (is.null(horizons) && any(is_draw)) is_draw else is_amount
  offered <- unique(step[leading & !is.na(step)])
  if (!all(horizons %in% offered) || length(offered) == 0L) {
    stop_allocast(
      "argument",
      paste0(
        "No forecast has the `", column, "` ",
        list_some(setdiff(horizons %||% "filled in", offered)), "."
      ),
      if (length(offered) > 0L) paste0("There are forecasts for ", list_some(offered, 12L), ".")
    )
  }
  if (is.null(horizons)) {
    decide(
      "time", "default", c("The totals include horizon ", ", from before the forecast was made."),
      grep("^-[0-9]", offered, value = TRUE), "message", "`horizons` chooses which are summed.",
      "past_horizons"
    )
  }
  runs <- keep_runs(runs, is_amount & step %in% (horizons %||% offered))
  own <- unknown_columns(names(runs$keys), runs$hub)
  without_row_columns(number_draws(runs, own), own)
}

# A series is one model's forecasts that differ only in horizon.
#
# keys          a row per series, as the totals will have them
# labels        those of its columns that identify nothing
# time          the columns that change along a series, and `column`, the one that is summed over
# of_run, step  per run: its series, and its place among the `n_steps` horizons
lay_out_series <- function(runs) {
  keys <- drop_columns(runs$keys, "output_type")
  hub <- runs$hub
  check_no_clash(names(keys), c("horizons", "last_date"))
  column <- step_column(names(keys), hub)
  time <- intersect(names(keys), c(
    horizon_columns, target_date_columns, hub$date_column,
    if ("target_variable" %in% names(keys)) "target"
  ))
  labels <- union(labels_among(keys, hub), spare_columns(keys, unknown_columns(names(keys), hub)))
  identity <- drop_columns(keys, c(time, labels))
  series <- group_rows(identity)
  changing <- Filter(function(name) {
    count_groups(with_columns(identity, pick(keys, name))) > length(series$first)
  }, labels)
  decide(
    "columns", "data", c("Leaving out ", ", which changes with the horizon."),
    sprintf("`%s`", changing), "message"
  )
  steps <- sort(unique(keys[[column]]))
  totals <- vec_slice(drop_columns(keys, c(time, changing)), series$first)
  totals$horizons <- paste(as_text(steps), collapse = ", ")
  step <- match(keys[[column]], steps)
  totals$last_date <- last_dates(keys, series, step == length(steps), hub)
  list(
    keys = totals, labels = setdiff(labels, changing), time = time, column = column,
    of_run = series$id, step = step, n_steps = length(steps)
  )
}

# Per series, the target date of its runs that are `last`; NULL if there are no dates. A series that
# ends early takes the date from another of its round, so that it stays in their task.
last_dates <- function(keys, series, last, hub) {
  column <- date_column(names(keys), hub)
  if (is.null(column)) {
    return(NULL)
  }
  dates <- keys[[column]][last]
  round <- c(round_column(names(keys), hub), quantity_columns_among(names(keys), hub))
  round <- group_rows(pick(keys, round))$id
  fill_missing(
    dates[match(seq_along(series$first), series$id[last])],
    dates[match(round[series$first], round[last])]
  )
}

check_adds_over_time <- function(keys, hub) {
  names <- quantity_names(keys, hub)
  cumulative <- names_say(keys, "cumulative", hub)
  if (any(cumulative)) {
    stop_allocast(
      "value",
      paste0(list_text(unique(names[cumulative])), " is cumulative, so weeks do not add up."),
      "Sum the new counts of each week instead."
    )
  }
  decide(
    "time", "names",
    c("Summing ", " over horizons, though its name suggests that it does not add up."),
    unique(names[weekly_rule(keys, hub)$rule == "last"]), "warning",
    "A bed, unlike a dose, can be used again the next week. Keep only the targets that add up."
  )
}

total_draws <- function(keys, draws, reason, left_out) {
  failed <- !is.na(reason[draws$series])
  kept <- which((!failed | !duplicated(draws$series)) & !left_out[draws$series])
  kept <- kept[order(draws$series[kept], method = "radix")]
  with_columns(vec_slice(keys, draws$series[kept]), list(
    output_type = rep("sample", length(kept)), output_type_id = draws$id[kept],
    value = replace(draws$total, failed, NA)[kept]
  ))
}

# The observed `parts`, by series and step, and their `totals`.
# The totals have no target date, so that they can never be matched with a single week's values.
total_observed <- function(runs, series, observations, weekly) {
  first <- vctrs::vec_unique_loc(as_table(series[c("of_run", "step")]))
  keys <- vec_slice(runs$keys, first)
  matcher <- new_matcher(
    observations, intersect("location", names(keys)), series$labels, runs$hub, weekly
  )
  parts <- matrix(NA_real_, vec_size(series$keys), series$n_steps)
  parts[cbind(series$of_run, series$step)[first, , drop = FALSE]] <-
    check_match(match_observed(keys, matcher))$value
  unit <- drop_columns(series$keys, c("model_id", series$labels, submission_columns(names(keys))))
  totals <- with_columns(unit, list(observation = rowSums(parts)))
  # A model that lacks a horizon finds no total, where another may.
  found <- !is.na(totals$observation)
  totals <- vec_slice(totals, found | !vctrs::vec_in(unit, vec_slice(unit, found)))
  totals <- vec_slice(totals, group_rows(totals)$first)
  list(parts = parts, totals = with_origin(totals, new_origin(hub = observations$hub)))
}
