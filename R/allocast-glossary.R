#' Terms and result columns
#'
#' What the words in the manual and the columns in results mean. For the column `reason`, see
#' [allocast-troubleshooting].
#'
#' @section Terms:
#' \describe{
#' \item{Need}{How many units a place turns out to require, such as its hospital admissions. It must
#'   be a count, so that it adds up across places.}
#' \item{Budget}{The `K` units that there are to hand out.}
#' \item{Plan}{A division of the budget. A model's plan is the one that leaves the least need unmet,
#'   on average, if its forecasts are right.}
#' \item{Oracle}{A planner with the same budget and limits who knows the need in advance.}
#' \item{Allocation score}{The need that a plan left unmet, less what the oracle would have left:
#'   the unmet need that could have been avoided. Lower is better, and 0 is perfect.}
#' \item{Hub}{A folder, usually a clone of a repository, of many teams' forecasts.}
#' \item{Round}{One occasion on which teams submit, usually weekly.}
#' \item{Horizon}{How many steps, usually weeks, a forecast looks ahead of its round.}
#' \item{Task}{One question put to every model: a round, a thing to forecast, and a date.}
#' \item{Problem}{One model's forecasts for one task. It has one plan for each budget.}
#' \item{Place}{One of those that share the budget: a location, unless `across` names something
#'   else, such as age groups. The names `n_targets` and `by_target` refer to places.}
#' \item{Target}{The thing that is forecast, such as weekly admissions: a hub's column `target`.}
#' \item{Total}{A place that holds others, as a nation does its states. It is left out, since its
#'   need would count twice.}
#' \item{Level}{The probability that goes with a quantile. At level 0.9, a place gets enough to
#'   cover its need nine times in ten.}
#' \item{Tails}{A forecast's chances beyond its lowest and highest quantiles. Teams do not submit
#'   these, so allocast assumes a shape, `tail_dist`.}
#' \item{Version}{The observations as they stood on one day, `as_of`. Counts are often revised.}
#' \item{Recent count}{A place's last count known before a round; see [budget_recent()].}
#' \item{Benchmark}{A plan that needs no forecast: dividing by recent counts, or by population.}
#' \item{Stand-in}{What takes the place of a missing forecast: in [evaluate_models()] the
#'   benchmark's amount, and in an outlook an earlier forecast or the counts.}
#' \item{Outlook}{The need to expect in each place and period: a forecast corrected by its past
#'   errors, or one made from the counts; see [outlook()].}
#' \item{Risk}{The chance that a place runs short.}
#' \item{Fill rate}{The share of need that is met.}
#' \item{Sent}{The units that a place is given. The column is `allocation` in a plan, `units` in a
#'   list of shipments, `sent` in a ranking and `received` in a replay.}
#' \item{Tolerance}{The expected unmet need that may be given up, for each unit, to share units more
#'   evenly. Only in [score_integrated()] is `tolerance` the error allowed in a calculation.}
#' \item{Blend}{A weighted mean of many plans; see [blend_plans()].}
#' \item{Proper}{A score is proper if a team cannot expect to do better by reporting anything other
#'   than what it believes.}
#' \item{Period}{A day, a week, a month or a quarter, for which need is counted and units are sent.}
#' \item{Store}{Where supply arrives, and from which shipments leave. Nothing returns to it.}
#' \item{Policy}{A way to choose each period's shipments; see [allocast-policy].}
#' \item{WIS}{The weighted interval score, which hubs use to judge each place's forecast alone.}
#' }
#'
#' @section Columns of plans:
#' | Column | Meaning |
#' | --- | --- |
#' | `model_id` | The model, benchmark or blend |
#' | `K` | The budget |
#' | `multiple` | The budget as a multiple of the recent or observed total, if `K` was a rule |
#' | `allocation` | The units to send, on top of any `stock` |
#' | `stock` | What the place already holds |
#' | `expected_need` | The mean of the forecast or outlook |
#' | `need_low`, `need_high` | Need lies between these with a chance of 90% |
#' | `risk` | The chance that need exceeds stock plus allocation |
#' | `gap` | With packs or a `tolerance`, the most by which another plan could do better |
#' | `expected_unmet` | The need that the forecast expects to stay unmet |
#' | `expected_fill` | The share of expected need that is met |
#' | `level` | The level that all places share, or `NA`. With `stock`, each place's own |
#' | `lambda` | The unmet need that one more unit of budget would be expected to prevent |
#' | `extrapolated` | Whether the plan lies beyond the submitted quantiles, in the assumed tails |
#' | `output_type` | The kind of forecast used, such as quantile or sample |
#' | `goal` | The expected unmet need that [plan_budget()] was asked to reach |
#' | `chance`, `chance_reached` | There, the chance that no place runs short: asked, and reached |
#' | `group`, `spent` | In [limit_prices()], a group of places and its part of the budget |
#' | `lower`, `upper` | There, the group's floor and cap |
#' | `binds`, `price` | Which limit holds the plan back, and the gain from easing it by one unit |
#' | `reason` | Why the row has no result, or `NA` if it has one |
#'
#' @section Columns of scores:
#' | Column | Meaning |
#' | --- | --- |
#' | `score` | The score; from [score_allocation()], `score_raw - score_oracle` |
#' | `score_raw` | The plan's loss: by default, all the need that it left unmet |
#' | `score_oracle` | The oracle's loss: the need that no plan could have met |
#' | `ytot` | The budget that would have met all need |
#' | `n_targets` | How many places shared the budget |
#' | `observation`, `oracle` | A place's need, and what the oracle sent there |
#' | `need_met`, `need_unmet`, `surplus` | Its units used, its shortfall, and its units left idle |
#' | `error` | How far an integrated score may be from the exact integral |
#' | `dispersion` | The part of a WIS or CRPS that comes from the forecast's width |
#' | `overprediction`, `underprediction` | The parts that come from being too high, and too low |
#' | `quantile`, `oracle_cost` | In [score_quantile()], the amount bought, and the oracle's bill |
#'
#' @section Columns of rankings:
#' | Column | Meaning |
#' | --- | --- |
#' | `skill` | A model's score relative to dividing by recent counts; 0.8 is about 20% better |
#' | `place` | Its rank by skill. Ties share it; `NA` if it had too few tasks |
#' | `lower`, `upper` | The 95% interval for `skill`, or for `difference` |
#' | `among_best` | Whether it cannot be ruled out as the best. The printed verdict says more |
#' | `n_tasks`, `n_rounds` | How many tasks, and rounds, a figure rests on |
#' | `n_filled` | How many of a task's places had a stand-in |
#' | `wis` | The mean WIS over a task's places |
#' | `score_other_tails` | The task's score if the tails are given another shape |
#' | `need`, `idle` | A place's mean need, and the mean units sent there and not used |
#' | `share_met`, `share_met_oracle` | The share of its need that the plans met, and the oracle |
#' | `what`, `n` | The kind of thing left out, and how many files, forecasts or tasks that cost |
#' | `sent` | The mean units that the plans gave a place |
#' | `recent_total` | The sum of the recent counts of a task's places |
#' | `reason_code` | A short name for the `reason`, for scripts |
#' | `weight` | A model's or rule's share of the blend in one round |
#' | `rank`, `n_models` | In [rank_models()], from 1 (best) to 0 (worst), and among how many |
#' | `baseline`, `score_baseline` | In [compare_models()], the model compared with, and its score |
#' | `difference`, `n_better` | The mean score less the baseline's, and the tasks on which it won |
#' | `ratio` | A model's mean score over the baseline's, on the tasks that both have |
#' | `gap` | In [explain_gap()], one model's mean unmet need less its rival's |
#' | `shares`, `spread` | The part of that gap that their medians alone would give, and the rest |
#' | `coverage_50`, `coverage_95` | How often a model's 50% and 95% intervals held the need |
#' | `finding`, `message`, `file` | From [check_forecasts()]: a fault's kind, details and source |
#'
#' @section Columns of acts and purchases:
#' | Column | Meaning |
#' | --- | --- |
#' | `threshold`, `chance` | The need above which the event happens, and the chance that it will |
#' | `cost_loss`, `loss` | What acting costs, as a share of the event's `loss` |
#' | `act`, `median` | Whether the place should act, and its median need |
#' | `hits`, `misses` | The events in places that acted, and in places that did not |
#' | `false_alarms` | The places that acted, and had no event |
#' | `loss_total` | The sum of `loss` over a task's places |
#' | `value` | 1 for the oracle, and 0 for the better of always and never acting |
#' | `multiple`, `units` | In [size_supply()], the factor on `supply`, and the supply that results |
#' | `fill_rate`, `reached` | The share of need that was to be met, and the share that was |
#'
#' @section Columns of shipments and replays:
#' | Column | Meaning |
#' | --- | --- |
#' | `from`, `to`, `units` | A route and what it carries; `from` is `NA` for the store |
#' | `date`, `arrives` | The period in which the units leave, and that in which they can serve |
#' | `unmet` | The need that was not served, in patients |
#' | `cost` | Unmet need, plus any costs of holding and of transfers |
#' | `fill_rate`, `short` | The share of need met, and of places and periods with unmet need |
#' | `periods_of_stock` | The mean stock left over at the places, over the mean need |
#' | `avoidable` | A policy's cost less the oracle's |
#'
#' @name allocast-glossary
NULL
