#' How shipments are decided
#'
#' @description
#' [plan_shipments()] and [replay_season()] share one policy. A unit is sent if what it is likely to
#' do at a place is worth more than what it would do later if it were kept. The same rules serve an
#' epidemic and a shop, and use only what was published before the latest round.
#'
#' @section The futures that it weighs:
#' It draws 256 courses of need, to 12 periods after a shipment would arrive. They are the same on
#' every run.
#'
#' * **Sample trajectories** are followed as they are, if the model has them for all its forecasts
#'   of that round. [sum_horizons()] says which draws count. Other forecasts are joined by errors
#'   that persist from period to period, by `correlation` or as in the last 12 rounds.
#' * **Forecasts are widened** until their 80% intervals would have held 80% of the outcomes of
#'   those rounds. They are never narrowed. With no record, their spread grows by about 15% of the
#'   need. So `expected_need` and `risk` are mostly higher than [plan_allocation()] would give.
#' * **Past the last horizon,** total need wanders, though less if it has been steady. Each place
#'   drifts towards a mix of its shares of the last 52 periods' counts and, if known, of people.
#' * **Where a model skips** a round or a place, its latest forecast that reaches the period stands
#'   in. Failing that, recent counts do: the place stays at its smoothed latest count, widened in
#'   the same way. The result says what stood in.
#'
#' @section What a unit is worth:
#' A unit gains the need that it meets when it arrives, less its holding cost. After that it is
#' worth what it saves the store. In a future in which supply lasts, that is nothing. In one in
#' which supply runs out, it is a patient, provided that the unit has been used by then. So units go
#' out early where they will be used in the end, and wait where they might be stranded.
#'
#' A use counts 5% less for each period that it lies ahead, since the season may end. Equipment is
#' worth all its uses. Where transfers are cheap, a mistake can be undone, so less is kept back. A
#' transfer must gain more than its cost and the use that is lost on the road.
#'
#' Need counts from the last period in which units can be sent for it. So all the need of a time
#' when a road is closed, up to 53 periods, is as urgent as that of the last delivery before it.
#'
#' The store is then divided so that the last unit is worth the same everywhere. If it holds less
#' than the places expect to lack, the plan moves towards equal shares of their expected need, as
#' far as `tolerance` allows.
#'
#' @section Limits:
#' * `risk` comes from 256 futures, so it can be off by a few percentage points.
#' * It looks 12 periods ahead, whether those are weeks or days. Periods must be equally long.
#' * Equipment that cannot be moved is the hard case. The policy then gains little over dividing by
#'   population, and can lose to that if it has no populations, only recent counts, or a lead time
#'   of several periods. [replay_season()] shows how it does for you.
#'
#' @name allocast-policy
NULL
