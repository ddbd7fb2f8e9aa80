#' Score each forecast on its own: quantile score, WIS and CRPS
#'
#' @description
#' These scores come from the same recipe as [score_allocation()], for a buyer with no budget who
#' pays `C` a unit and loses `L` for each unit short. Lower is better.
#'
#' * `score_quantile()` is the loss from buying the quantile at level `1 - C / L`.
#' * `score_wis()`, the weighted interval score, is twice its mean over the levels of a set of
#'   central intervals and the median, for `L = 1`.
#' * `score_crps()`, the continuous ranked probability score, is twice its integral over all
#'   levels. A quantile or cdf forecast is first extended to a whole distribution, as for plans.
#'
#' Every forecast is scored, aggregates included, and observations are used as they are. A forecast
#' that cannot be scored keeps its row, with a `reason`.
#'
#' @inheritParams score_allocation
#' @param ... `tail_dist`, `output_type`, `sort_quantiles`, `by`, `weekly`, `hub`, `strict` and
#'   `threads`, as in [plan_allocation()].
#' @param level The levels to score. By default a quantile forecast's own, and for other types the
#'   23 that hubs use: 0.01, 0.025, 0.05 to 0.95 by 0.05, 0.975 and 0.99.
#' @param C Unit costs, from 0 to `L`, in place of `level`.
#' @param L The loss per unit short.
#' @param weights For `score_quantile()`, the probabilities of the levels or costs, equal by
#'   default, or a density of the cost over 0 to `L`; either is scaled to total 1. For
#'   `score_crps()`, a function of the level that multiplies the integrand, and is not scaled.
#' @param form `"opportunity"` for the loss beyond that of an oracle, or `"absolute"` to include
#'   what the oracle pays, `C` times the observation.
#' @param average If `FALSE`, a row for each level in place of their mean.
#' @param count_median_twice If `TRUE`, the median weighs as much as an interval, not half.
#' @return A tibble with a row per forecast: `model_id`, the task columns, `score`, its parts,
#'   `output_type` and `reason`.
#' * For `score_quantile()` the parts are `overprediction`, `underprediction` and, in the absolute
#'   form, `oracle_cost`. With `average = FALSE`, `level` and `quantile` come first.
#' * For the others they are `dispersion`, the score if the outcome had been the median, and the
#'   rest as `overprediction` or `underprediction`. With `weights` that are not symmetric, the rest
#'   can be negative.
#' @examples
#' week <- subset(example_forecasts, reference_date == "2025-01-04" & horizon == 1)
#' parts <- c("model_id", "location", "score", "overprediction", "underprediction")
#' score_quantile(week, example_observed, C = 1, L = 4)[parts]
#' score_wis(week, example_observed)[parts]
#' score_crps(week, example_observed, weights = function(level) level^2)[parts]
#' @export
score_quantile <- function(forecasts, observed = NULL, ..., level = NULL, C = NULL, L = 1,
                           weights = NULL, form = "opportunity", average = TRUE) {
  L <- check_numbers(L, "L", 1e-100, one = TRUE)
  check_choice(form, "form", c("opportunity", "absolute"))
  check_flag(average, "average")
  level <- levels_to_score(level, C, L, weights, average)
  single <- single_forecasts(forecasts, observed, list(...))
  parts <- if (is.function(weights)) {
    pinball_by_density(single, weights, L)
  } else {
    pinball_by_level(single, level, weights, average)
  }
  losses <- lapply(parts$losses, `*`, L)
  if (form == "opportunity") losses$oracle_cost <- NULL
  columns <- c(parts$levels, list(score = Reduce(`+`, losses)), losses)
  single_results(single, parts$findings, columns, parts$forecast)
}

#' @rdname score_quantile
#' @export
score_wis <- function(forecasts, observed = NULL, ..., level = NULL, count_median_twice = FALSE) {
  check_flag(count_median_twice, "count_median_twice")
  levels <- sort(unique(levels_to_score(level) %||% hub_levels))
  single <- single_forecasts(forecasts, observed, list(...))
  found <- core_wis(
    single$table, single$need, levels, is.null(level), count_median_twice, single$threads
  )
  parts <- found[c("dispersion", "overprediction", "underprediction")]
  single_results(single, found$findings, c(list(score = Reduce(`+`, parts)), parts))
}

#' @rdname score_quantile
#' @export
score_crps <- function(forecasts, observed = NULL, ..., weights = NULL) {
  if (!is.null(weights)) {
    if (!is.function(weights)) stop_argument("weights", "a function of the level", weights)
    weights <- as_batch_function(weights, "`weights`", 0, 1e300)
  }
  single <- single_forecasts(forecasts, observed, list(...))
  found <- core_crps(single$table, single$need, weights, single$threads)
  score <- found$too_high + found$too_low
  single_results(single, found$findings, list(
    score = score, dispersion = found$at_median,
    overprediction = (score - found$at_median) * (single$need < found$median),
    underprediction = (score - found$at_median) * (single$need > found$median)
  ))
}

levels_to_score <- function(level, cost = NULL, loss = 1, weights = NULL, average = TRUE) {
  chosen <- sum(!is.null(level), !is.null(cost), is.function(weights))
  if (chosen > 1L || (is.function(weights) && !average)) {
    stop_allocast(
      "argument", "Give only one of `level`, `C`, and a density in `weights` to average."
    )
  }
  if (chosen == 0L && !is.null(weights)) {
    stop_allocast("argument", "`weights` needs the `level` or `C` that it weighs.")
  }
  if (!is.null(cost)) level <- 1 - check_numbers(cost, "C", 0, loss) / loss
  # 1 - 975 / 1000 is just above 0.025, which would step past a sample's draw at that level.
  if (!is.null(level)) round(check_numbers(level, "level", 0, 1), 14L)
}

# What the core needs to score each forecast on its own.
single_forecasts <- function(forecasts, observed, given) {
  check_option_names(rlang::names2(given), c(
    "tail_dist", "output_type", "sort_quantiles", "threads", "by", "weekly", "hub", "strict"
  ))
  options <- allocation_options(given)
  problems <- deciding_once({
    is_settled <- inherits(forecasts, "allocast_problems")
    if (is_settled) {
      kept <- c("by", "output_type", "weekly")
      settled <- Map(`%||%`, options[kept], forecasts$settings[kept])
      options <- with_options(options, fields = settled)
    }
    runs <- if (is_settled) {
      forecasts$runs
    } else {
      runs <- as_runs(forecasts, options$threads, options$by, hub = options$hub)
      settle_roles(runs, with_options(options, across = character()))$runs
    }
    observed <- with_response(observed %||% observed_within(forecasts), forecasts)
    observations <- as_observations(observed, hub = options$hub)
    say_versions(observations)
    problems <- single_problems(runs, options$by, options$output_type, observations)
    observe_problems(problems, options$weekly, floor_at_zero = FALSE)
  })
  cdfs <- problems$runs$cdfs[problems$runs$start[problems$targets$run]]
  if (!is.null(cdfs)) {
    plain <- vapply(cdfs, is_plain_cdf, TRUE)
    problems <- with_reasons(
      problems,
      ifelse(plain, "a plain R function can be planned from, but not scored on its own", NA)
    )
  }
  live <- live_targets(problems)
  list(
    problems = problems, live = live, table = core_table(problems, live, options),
    need = problems$targets$need[live], threads = options$threads
  )
}

# `columns` have a value for each live forecast, or for each of `forecast`, which indexes those.
single_results <- function(single, findings, columns, forecast = NULL) {
  problems <- add_findings(single$problems, single$live, findings)
  problem <- single$live[forecast %||% seq_along(single$live)]
  scored <- which(is.na(problems$reason[problem]))
  failed <- which(!is.na(problems$reason))
  problem <- c(problem[scored], failed)
  place <- c(scored, rep(NA, length(failed)))[order(problem)]
  problem <- sort(problem)
  reason <- reason_words(problems$reason, problems$detail)
  warn_reasons(reason, problems$keys$model_id, "forecast")
  check_no_clash(names(problems$keys), c(names(columns), "reason"))
  labels <- vec_slice(pick(problems$runs$keys, problems$labels), problems$targets$run)
  with_columns(
    vec_slice(with_columns(problems$keys, labels), problem), lapply(columns, `[`, place),
    list(output_type = problems$type[problem], reason = reason[problem])
  )
}

# Losses are per unit of L.
pinball_by_level <- function(single, level, weights, average) {
  check_size(as.double(length(single$live)) * length(level), 0)
  found <- core_quantiles(single$table, level %||% hub_levels, is.null(level), single$threads)
  forecast <- rep.int(seq_along(single$live), found$count)
  need <- single$need[forecast]
  # An endless tail's quantile at level 0 or 1 is infinite, on the side that costs nothing.
  charge <- function(cost, gap) ifelse(cost > 0 & gap > 0, cost * gap, 0)
  losses <- list(
    overprediction = charge(1 - found$level, found$value - need),
    underprediction = charge(found$level, need - found$value),
    oracle_cost = (1 - found$level) * need
  )
  if (!average) {
    levels <- list(level = found$level, quantile = found$value)
    return(list(levels = levels, losses = losses, findings = found$findings, forecast = forecast))
  }
  weights <- if (is.null(level)) {
    1 / found$count[forecast]
  } else {
    check_weights(weights, length(level), "level or cost")
  }
  mean_loss <- function(loss) sum_by(loss * weights, forecast, length(single$live))
  list(losses = lapply(losses, mean_loss), findings = found$findings)
}

pinball_by_density <- function(single, density, loss) {
  density <- as_batch_function(density, "`weights`", 0, 1e300)
  # A density may be infinite at `loss` itself.
  of_level <- function(level) density(loss * (1 - pmax(level, .Machine$double.eps)))
  breaks <- c(0, stats::pnorm(seq(-7, 7, by = 1 / 16)), 1 - 1e-15)
  mass <- core_integrate(of_level, breaks, 1e-11)
  if (mass == 0) stop_allocast("argument", "`weights` is 0 for all costs from 0 to `L`.")
  mean_cost <- core_integrate(function(level) (1 - level) * of_level(level), breaks, 1e-11) / mass
  found <- core_crps(single$table, single$need, of_level, 1L)
  losses <- list(
    overprediction = found$too_high / (2 * mass), underprediction = found$too_low / (2 * mass),
    oracle_cost = mean_cost * single$need
  )
  list(losses = losses, findings = found$findings)
}
