#' Where to act
#'
#' @description
#' Gives each place's chance that need will be above its threshold, and says whether to act there;
#' see [threshold_decision()] for the rule.
#'
#' Hubs' forecasts are often too sure of themselves: events that they give a slight chance come too
#' often. So act on an [outlook()], which corrects them by their past errors. If you give forecasts
#' as they were submitted, and the counts show this fault, the print says so.
#'
#' @param forecasts An [outlook()], a table or object that [as_forecasts()] understands, a path for
#'   [read_forecasts()], or the result of [as_problems()].
#' @param decision The result of [threshold_decision()].
#' @param ... `across`, `include`, `by`, `labels`, `exposure`, `weekly`, `output_type`, `tail_dist`,
#'   `sort_quantiles`, `hub`, `strict` and `threads`, as in [plan_allocation()].
#' @param observed Counts by which to judge the earlier forecasts among `forecasts`. They change no
#'   act. If `forecasts` is a hub's path, by default that hub's own.
#' @return A tibble with a row per problem, `cost_loss` and place: `model_id`, the task columns,
#'   `cost_loss`, the place, and
#' * `threshold`;
#' * `chance`, that need is above it;
#' * `act`, which is `TRUE` or `FALSE`;
#' * `median`, of the need, and `loss`;
#' * `output_type`, and a `reason` wherever `act` is missing.
#'
#' It prints as a list of the places that should act.
#' @seealso [score_action()]; [evaluate_models()] to choose a model.
#' @examples
#' week <- subset(example_forecasts, reference_date == "2025-01-04" & horizon == 1)
#' week <- subset(week, model_id == "sim-calibrated")
#' plan_action(week, threshold_decision(500, cost_loss = 0.2))
#'
#' # With one surge team
#' plan_action(week, threshold_decision(500, cost_loss = 0.2, K = 1))
#' @export
plan_action <- function(forecasts, decision, ..., observed = NULL) {
  check_given()
  decision <- check_decision(decision)
  if (is.null(observed) && is_on_disk(forecasts)) {
    observed <- tryCatch(observed_beside(forecasts), allocast_error = function(error) NULL)
  }
  read <- prepare_actions(forecasts, observed, decision, list(...), "planned")
  problems <- read$problems
  ratios <- decision$cost_loss
  check_plan_size(problems, ratios)

  size <- rep(problems$size, each = length(ratios))
  target <- sequence(size, rep(starts_of(problems$size), each = length(ratios)))
  places <- vec_slice(read$places, target)
  act <- rep(NA, length(target))
  act[is.na(places$reason)] <- core_choose_acts(core_actions_of(read, decision))
  results <- c(
    pick(places, c("threshold", "chance")), list(act = act), pick(places, c("median", "loss")),
    list(output_type = places$type, reason = places$reason)
  )
  labels <- intersect(c(target_date_columns, "location_name", read$options$labels), problems$labels)
  check_no_clash(c(problems$across, labels), c("cost_loss", names(results)))
  rows <- with_columns(
    vctrs::vec_rep_each(cell_keys(problems, ratios, names(results), "cost_loss"), size),
    vec_slice(target_columns(problems, labels), target), results
  )
  new_action_table(rows, "allocast_action", read, decision)
}

# The result of plan_action() or score_action(): a tibble whose attribute `about` has the
# `decision`; the columns that name a `problem`, and those that name a place, `across`; and the
# models' `surprises`.
new_action_table <- function(rows, class, read, decision) {
  places <- read$places
  models <- vec_slice(pick(read$problems$keys, "model_id"), places$problem)
  about <- list(
    decision = decision, problem = names(read$problems$keys), across = read$problems$across,
    surprises = count_surprises(
      models, places$chance, places$need > places$threshold, places$covered
    )
  )
  structure(rows, about = about, class = c(class, class(rows)))
}
