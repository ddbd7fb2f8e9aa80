#' Sum sample forecasts over horizons
#'
#' @description
#' One shipment that must last several weeks has to meet their total need. `sum_horizons()` adds up
#' each draw of a sample forecast over those weeks, and the observations likewise. Give the totals
#' to [plan_allocation()] or [score_allocation()], in place of the weekly tables. Totals have no
#' recent count, so they cannot serve [budget_recent()], [evaluate_models()] or [blend_plans()].
#'
#' This needs draws that are trajectories: each follows one possible course of the epidemic through
#' all the weeks. Quantiles cannot be added, since the sum of weekly 90% quantiles is not the 90%
#' quantile of the total. Draws that were made for each week separately miss that a bad week tends
#' to follow a bad week, so their sums are too narrow. Both are refused.
#'
#' @section Which draws are trajectories:
#' The first of these that speaks settles it:
#' 1. `compound_taskid_set`;
#' 2. the same setting in the hub's `tasks.json`, if the forecasts were read from a hub;
#' 3. the draws' ids, if each recurs across horizons but belongs to one place only. Ids that run
#'    from 1 in every forecast show nothing, so they need one of the first two.
#'
#' In every case each draw must have one value at each of `horizons`. A forecast that fails keeps
#' one row with `value` missing, so that its place does not drop out of a plan unseen, and a warning
#' says why. If all fail, it is an error. Rows of other output types are left out.
#'
#' @inheritParams as_problems
#' @param forecasts A table that [as_forecasts()] understands, or a path for [read_forecasts()].
#' @param observed A table that [as_observed()] understands, or a path for [read_observed()].
#' @param horizons The horizons to add up; by default all that have draws. For forecasts with no
#'   column `horizon`, their target dates.
#' @param compound_taskid_set The columns that stay fixed within one draw, such as `"location"`.
#'   Leaving out `horizon` and the target date declares that the draws are trajectories.
#' @return A list of two tibbles, `forecasts` and `observed`; the second is `NULL` if no
#'   observations were given. In place of the horizon and target date, both have `horizons`, as
#'   text, and the `last_date` that is covered. An observed total is `NA` if any of its parts is.
#' @seealso [limits_over_time()] for a delivery each week; `vignette("planning")`
#' @examples
#' draws <- expand.grid(output_type_id = 1:3, horizon = 1:2, location = c("north", "south"))
#' draws$output_type <- "sample"
#' draws$value <- c(10, 20, 30, 12, 25, 45, 5, 6, 7, 4, 6, 9)
#'
#' total <- sum_horizons(draws, compound_taskid_set = "location")
#' total$forecasts
#' plan_allocation(total$forecasts, K = 60)[c("location", "horizons", "allocation")]
#' @export
sum_horizons <- function(forecasts, observed = NULL, ..., horizons = NULL,
                         compound_taskid_set = NULL, weekly = NULL) {
  check_no_dots(...)
  horizons <- check_selection(horizons, "horizons")
  if (!is.null(weekly)) check_choice(weekly, "weekly", c("sum", "mean", "last"))
  deciding_once({
    runs <- draws_at_horizons(as_runs(forecasts), horizons)
    series <- lay_out_series(runs)
    check_adds_over_time(series$keys, runs$hub)
    draws <- sum_draws(runs, series)
    reason <- fill_missing(
      undeclared_trajectories(series, draws, runs$hub, compound_taskid_set), draws$reason
    )
    tell_unsummed(reason, series$keys)
    list(
      forecasts = structure(total_forecasts(series$keys, draws, reason), files = runs$files),
      observed = if (!is.null(observed)) {
        total_observed(runs, series, as_observations(observed), weekly)
      }
    )
  })
}

# The column that is summed over.
step_column <- function(names, hub) {
  column <- first_present(horizon_columns, names) %||% date_column(names, hub)
  column %||% stop_allocast("column", "The forecasts have no column `horizon` or target date.")
}

draws_at_horizons <- function(runs, horizons) {
  is_draw <- runs$keys$output_type == "sample"
  if (!any(is_draw)) {
    stop_allocast(
      "value", paste0(
        "Only sample forecasts can be summed over horizons; these are of type ",
        list_text(unique(runs$keys$output_type)), "."
      ),
      paste(
        "The total depends on how the weeks move together, which quantiles and other forecasts of",
        "single weeks do not say. Use sample trajectories, or plan each week with",
        "`limits_over_time()`."
      )
    )
  }
  decide(
    "types", "data", c("Leaving out ", ", with no sample forecasts to sum."),
    setdiff(runs$keys$model_id, runs$keys$model_id[is_draw]), "message"
  )
  column <- step_column(names(runs$keys), runs$hub)
  step <- map_distinct(runs$keys[[column]], as_text)
  offered <- unique(step[is_draw & !is.na(step)])
  if (!all(horizons %in% offered) || length(offered) == 0L) {
    stop_allocast(
      "argument",
      paste0(
        "No draws have the `", column, "` ", list_some(setdiff(horizons %||% "filled in", offered)),
        "."
      ),
      if (length(offered) > 0L) paste0("There are draws for ", list_some(offered, 12L), ".")
    )
  }
  runs <- keep_runs(runs, is_draw & step %in% (horizons %||% offered))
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

total_forecasts <- function(keys, draws, reason) {
  failed <- !is.na(reason[draws$series])
  kept <- which(!failed | !duplicated(draws$series))
  kept <- kept[order(draws$series[kept], method = "radix")]
  with_columns(vec_slice(keys, draws$series[kept]), list(
    output_type = rep("sample", length(kept)), output_type_id = draws$id[kept],
    value = replace(draws$total, failed, NA)[kept]
  ))
}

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
  with_origin(totals, character(), observations$hub)
}
