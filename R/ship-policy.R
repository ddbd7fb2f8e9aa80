#' How shipments are decided
#'
#' @description
#' [plan_shipments()] and [replay_season()] share one policy. A unit is sent if what it is likely to
#' do at a place is worth more than what it would do later if it were kept. The same rules serve an
#' epidemic and a shop, and use only what was published before the latest round.
#'
#' @section The futures that it weighs:
#' It draws 256 courses of need from the [outlook()], to 12 weeks after a shipment would arrive: at
#' least 3 periods, and at most 28. They are the same on every run.
#'
#' * **Sample trajectories** are followed, if the model has them for all its forecasts of that
#'   round. [sum_horizons()] says which draws count. Other forecasts are joined by errors that
#'   persist from period to period, by `correlation` or as they have lately.
#' * **Past the last horizon,** total need wanders. With a year of counts it also tends to what was
#'   usual at that time of year, so the futures have the season's peak. Each place drifts towards a
#'   mix of its shares of past counts and, if known, of people. Where counts have been steady, the
#'   total stays as it is and population plays no part.
#' * **From counts alone,** a steady or seasonal need follows their forecast all the way. An error
#'   in a place's level lasts through all the coming periods.
#' * **Where a model skips** a round or a place, its latest forecast that reaches the period stands
#'   in. Failing that, the forecast from counts does. The result says what stood in.
#'
#' @section What a unit is worth:
#' A unit gains the need that it meets when it arrives, less its holding cost. After that it is
#' worth what it saves the store. In a future in which supply lasts, that is nothing. In one in
#' which supply runs out, it is a patient, provided that the unit has been used by then. So units go
#' out early where they will be used in the end, and wait where they might be stranded.
#'
#' A use counts half as much for each nine weeks that it lies ahead, since the season may end.
#' Equipment is worth all its uses. If the store has far more of it than any future needs, places
#' that hold it at no cost get a reserve. Where transfers are cheap, a mistake can be undone, so
#' less is kept back. A transfer must gain more than its cost and the use that is lost on the road.
#'
#' Need counts from the last period in which units can be sent for it. So all the need of a time
#' when a road is closed, up to a year, is as urgent as that of the last delivery before it.
#'
#' The store is then divided so that the last unit is worth the same everywhere. If it holds less
#' than the places expect to lack, the plan moves towards equal shares of their expected need, as
#' far as `tolerance` allows.
#'
#' @section Limits:
#' * With a lead time, `risk` rests partly on the 256 futures, so it can be off by a few percentage
#'   points.
#' * Equipment that cannot be moved is the hard case, since most of it goes out before the peak can
#'   be seen. Give a year or more of counts, and the populations. Without them the policy can lose
#'   to dividing by population. [replay_season()] shows how it does for you.
#'
#' @name allocast-policy
NULL
