#' The usual rule: order up to some months of stock
#'
#' @description
#' A rule for the `policies` of [replay_season()]. In each period, each place orders `months` times
#' its mean use in its last `window` reported periods, less its stock and all that is on the road to
#' it. If the store is short, all orders are cut by one share.
#'
#' A replay of stock reports plays `months_of_stock()` without being asked, as `"months of stock"`.
#' Give a policy of that name to change it.
#'
#' @details
#' Use is what the reports recorded, scaled up for `stockout_days` where those are given. A period
#' without a report is passed over. Without reports, the observations stand for use.
#'
#' The rule does not look ahead: it orders nothing extra before a road closes, and nothing while the
#' place cannot be reached. It sends whole units if the replay does, but ignores `pack`.
#'
#' @param months The periods of use to order up to. They are weeks if the reports are weekly.
#' @param window The number of periods over which use is averaged.
#' @return An `allocast_rule`.
#' @examples
#' hub <- system.file("extdata", "example-hub", package = "allocast")
#' replay_season(
#'   hub, logistics(rep(2500, 20)),
#'   models = "sim-calibrated", policies = list("four weeks" = months_of_stock(4))
#' )
#' @export
months_of_stock <- function(months = 3, window = 3) {
  structure(
    list(
      months = check_numbers(months, "months", 0, longest_wait, one = TRUE),
      window = check_count(window, "window", 1, longest_wait)
    ),
    class = "allocast_rule"
  )
}

#' @export
print.allocast_rule <- function(x, ...) {
  say("Each place orders up to ", describe_rule(x), ".")
  invisible(x)
}

describe_rule <- function(rule, calendar = NULL) {
  word <- if (is.null(calendar)) "period" else period_word(calendar)
  paste(count_of(rule$months, word), "of its mean use in the last", count_of(rule$window, word))
}

is_months_rule <- function(x) inherits(x, "allocast_rule")

usual_rule <- "months of stock"

with_usual_rule <- function(policies, basis) {
  if (!is.null(basis$history) && !usual_rule %in% names(policies)) {
    policies[[usual_rule]] <- months_of_stock()
  }
  policies
}

# By place and period, the `use` that the rule sees, and its `dates`.
use_to_order_by <- function(basis) {
  history <- basis$history
  if (is.null(history)) {
    return(list(use = basis$need, dates = basis$dates))
  }
  use <- history$used
  out <- which(history$stockout_days > 0)
  days <- days_in_period(history$dates, basis$calendar)[(out - 1L) %/% nrow(use) + 1L]
  stocked <- 1 - history$stockout_days[out] / days
  use[out] <- use[out] / replace(stocked, stocked <= 0, 1)
  list(use = use, dates = history$dates)
}

# For each place and each of the periods `before`, the mean of its last `window` values in earlier
# columns of `use`; 0 if it has none.
recent_means <- function(use, window, before) {
  n <- nrow(use)
  # Each place's running totals, by its number of values so far.
  totals <- matrix(0, n, ncol(use) + 1L)
  count <- integer(n)
  means <- matrix(0, n, ncol(use) + 1L)
  for (period in seq_len(ncol(use))) {
    at <- which(!is.na(use[, period]))
    last <- at + n * count[at]
    totals[last + n] <- totals[last] + use[at, period]
    count[at] <- count[at] + 1L
    taken <- pmin(count, window)
    last <- seq_len(n) + n * count
    means[, period + 1L] <- (totals[last] - totals[last - n * taken]) / pmax(taken, 1L)
  }
  means[, pmin(pmax(before, 1L), ncol(means)), drop = FALSE]
}

rule_of_months <- function(rule, basis, system, frame, n_periods) {
  seen <- use_to_order_by(basis)
  before <- seq_len(n_periods) + 1 - period_of(seen$dates[1L], frame)
  levels <- rule$months * recent_means(seen$use, rule$window, before)
  n <- nrow(levels)
  terms <- new_core_terms(n)
  list(orders = function(state) {
    held <- state$stock + total_by(state$arriving$units, state$arriving$place, n)
    units <- pmax(levels[, state$period] - held, 0) * can_reach(system, state$period)
    store <- state$store
    if (system$whole_units) {
      units <- round(units)
      store <- floor(store)
    }
    if (sum(units) > store) units <- core_share(terms, units, store, system$whole_units)
    list(from = rep(NA_integer_, n), to = seq_len(n), units = units)
  })
}
