#' Score forecasts by what acting on them cost
#'
#' @description
#' Takes the acts of [plan_action()], and counts what they cost once the need was known: the cost of
#' acting, and the loss from each event in a place that did not act. The score is that expense less
#' an oracle's, which knew the events and had the same limit `K`. Lower is better, and 0 is perfect.
#' A model does best by reporting what it believes.
#'
#' With `K = Inf`, a false alarm scores `cost_loss` times `loss`, and a miss the rest of `loss`.
#' With `loss = 1` too, the mean score over all ratios from 0 to 1 is half the Brier score, and the
#' integral of that mean over all thresholds is half the CRPS.
#'
#' With `K = Inf`, a place with no forecast or no observation is left out, and the rest are scored;
#' `n_targets` counts them. Compare such scores only with others for the same places.
#' [evaluate_models()] sees to that.
#'
#' @inheritParams plan_action
#' @inheritParams score_allocation
#' @return A tibble with a row per problem and `cost_loss`: `model_id`, the task columns,
#'   `cost_loss`, and
#' * `score`, which is `score_raw - score_oracle`;
#' * `hits` and `misses`, the events in places that did and did not act, and `false_alarms`, the
#'   places that acted and had no event. With a small `K`, the oracle has misses too;
#' * `score_raw` and `score_oracle`, the expenses of the acts and of the oracle;
#' * `n_targets`, the places scored;
#' * `output_type`, and a `reason` if the problem could not be scored.
#'
#' Its print starts with each model's totals.
#' @seealso [evaluate_models()] for a fair ranking of a season.
#' @examples
#' score_action(example_forecasts, example_observed, threshold_decision(500, cost_loss = 0.2))
#' @export
score_action <- function(forecasts, observed = NULL, decision, ...) {
  if (inherits(observed, "allocast_threshold_decision") && missing(decision)) {
    stop_allocast("argument", "The decision was given as `observed`.", "Give `decision = `.")
  }
  check_given()
  decision <- check_decision(decision)
  observed <- observed %||% observed_beside(forecasts)
  read <- prepare_actions(forecasts, observed, decision, list(...), "scored")
  problems <- read$problems
  check_cells(problems, decision$cost_loss)
  places <- vec_slice(read$places, read$usable)
  actions <- core_actions_of(read, decision)
  cells <- action_cells(
    core_score_acts(actions, places$need), actions,
    places$type[match(seq_along(read$reason), places$problem)], read$reason
  )
  rows <- with_cells(problems, decision$cost_loss, cells, "cost_loss")
  new_action_table(rows, "allocast_action_scores", read, decision)
}

tally_columns <- c("hits", "misses", "false_alarms")

# What the core `found`, as a row for each problem and ratio. `type` and `reason` are per problem.
action_cells <- function(found, actions, type, reason) {
  each <- function(x) rep(x, each = length(actions$ratios))
  found$score_raw <- found$score + found$score_oracle
  figures <- found[c("score", tally_columns, "score_raw", "score_oracle")]
  as_table(c(
    lapply(figures, replace, each(!is.na(reason)), NA),
    list(
      n_targets = each(diff(actions$first_place)), output_type = each(type), reason = each(reason)
    )
  ))
}
