#' Why a result is missing, and what to do
#'
#' A row that could not be planned or scored has `NA` results and says why in its column `reason`.
#' The other rows are not affected. Look the reason up below. For an evaluation, see also its table
#' `left_out`. [check_forecasts()] lists every fault in the data at once, and printing
#' [as_problems()] shows how the tables were understood. A call shows at most three notes besides
#' its warnings; [last_decisions()] has the rest.
#'
#' @section The forecasts:
#' \describe{
#' \item{no forecast for ...}{The model lacks a place that others have. Scoring it on fewer places
#'   would flatter it. Name the places that matter with `include`, or use [evaluate_models()], which
#'   has a stand-in for a few missing places.}
#' \item{no one output type covers all places}{The model gave, say, quantiles for some places and
#'   samples for others. Choose one with `output_type`, and narrow `include`.}
#' \item{the quantiles of ... cross}{A higher level has a lower value. Correct the file, or accept
#'   the sorted values with `sort_quantiles = TRUE`.}
#' \item{... has different values, or the same row more than once}{Two rows claim to be the same
#'   thing. Often a column that told them apart was dropped, or two submissions were joined.}
#' \item{a missing or infinite value; a level or probability outside 0 to 1; the cdf falls; the
#'   probabilities do not total 1}{The forecast is faulty. Levels typed as percentages are a common
#'   cause.}
#' \item{categories that are not amounts; output type is not supported}{A forecast such as "large
#'   increase" gives no number of units. Keep the counts with `targets`.}
#' \item{a negative value, which lognormal tails cannot fit}{Use normal tails, the default.}
#' \item{has no partner for level ...}{WIS needs levels in pairs, such as 0.1 and 0.9. Use
#'   [score_quantile()].}
#' \item{the file ... could not be read}{The rest of the reason says what is wrong with it, and
#'   names any option, such as `date_order`, that would settle it. If no file can be read, the
#'   error shows the nearest call of [open_hub()]. Check it against the hub's own guide.}
#' }
#'
#' @section The observations:
#' \describe{
#' \item{no observation}{Usually the date has not been reported yet. If every row says so, compare
#'   the places, targets and dates of the two tables.}
#' \item{observations conflict}{There are two counts for one place and date. Choose with `source` or
#'   `as_of` in [read_observed()]. A ranking leaves out the place, or the whole task if more than
#'   one place and over a tenth of them conflict.}
#' \item{the observations are of longer periods than the target}{A month's count cannot stand for a
#'   week's. Give finer counts. If the dates misled, add a column `temporal_resolution`.}
#' \item{the target is daily but the observations are weekly}{Give daily counts. If the dates misled
#'   allocast, add a column `temporal_resolution`.}
#' \item{for other days of the week than the observations}{Give `target_shift` to [open_hub()].}
#' \item{may be midnight in a zone ahead of UTC}{Give `time_zone` to [open_hub()], or save dates.}
#' \item{no recent count}{Nothing was observed there before the round. Give earlier observations.}
#' }
#'
#' @section The budget, limits and loss:
#' \describe{
#' \item{`K` has no budget for this task}{The table given as `K` has no row for it.}
#' \item{no budget covers the floors}{`lower` or `limits` promise more than any budget holds.}
#' \item{`min_fill` needs ...}{The guarantee cannot be kept. The reason gives the budget that would
#'   keep it, or the cap that is in the way.}
#' \item{no budget reaches this goal}{Caps leave more need unmet than the goal allows, or the goal
#'   is 0 and the forecast has no highest value. Raise the goal.}
#' \item{K is outside the range of the submitted quantiles' totals}{`method = "quantiles"` has no
#'   answer there. The default method has.}
#' \item{the marginal benefit is not decreasing}{Under your `g`, a later unit can be worth more to a
#'   place than an earlier one. The best plan then cannot be found for certain, so none is given.
#'   Use a `g` that flattens as it rises, such as `"log(x + 1)"`.}
#' \item{a floor in `limits` pushes ... beyond}{A group must take units that do its places harm, and
#'   `g` is curved. Lower that floor.}
#' \item{no whole packs were found that keep the limits}{Widen that group's floor or cap by a pack,
#'   or raise `K`.}
#' \item{the best plan in whole packs ... is too hard to prove}{A score needs the oracle's exact
#'   plan. Use [score_plan()] without `pack`.}
#' \item{the loss is infinite, even for the oracle}{This happens with `g = "log(x)"` when a place
#'   can get nothing. Use `"log(x + 1)"`.}
#' }
#'
#' @section Left out of a ranking:
#' \describe{
#' \item{not a count}{Rates and percentages do not add up across places. `exposure` turns them into
#'   counts; see [as_problems()].}
#' \item{no target date; a negative horizon}{A season's peak has no week to plan for, and a past
#'   week cannot be planned for.}
#' \item{a total beside its parts; fewer than half of the models forecast it}{The place is left out
#'   for every model. `include` chooses the places yourself.}
#' \item{fewer than two places}{There is nothing to divide. If the budget is for age groups, say
#'   `across = "age_group"`. One place's models can be ranked by a [threshold_decision()], or by
#'   [score_wis()].}
#' \item{its usable forecasts cover under ...}{Too much is missing for a fair stand-in; see
#'   `min_coverage`.}
#' \item{its target date differs from other models'}{The file is probably misdated. Only its own
#'   model loses the task.}
#' \item{all its values are missing}{The team withdrew that forecast.}
#' \item{it forecast only ...}{The model has nothing for the target that is ranked.}
#' \item{scored on under ... of the tasks}{The model is listed, but not ranked. Narrow the period
#'   with `from` and `to`, or the tasks with `horizons`, or lower `min_tasks`.}
#' }
#'
#' @section Shipments:
#' \describe{
#' \item{... is not the date of a period}{Dates in [logistics()] are target dates, such as the
#'   Saturday that ends a week. Give a delivery the date of the first period that it can serve.}
#' \item{... before the first period}{[logistics()] describes things as they stand in the first
#'   period. Add what is still in the store to that period's supply, or use [next_logistics()].}
#' \item{Every policy leaves the first period's need unmet}{Nothing arrives before `lead_time` has
#'   passed. Give `stock`.}
#' }
#'
#' @name allocast-troubleshooting
NULL
