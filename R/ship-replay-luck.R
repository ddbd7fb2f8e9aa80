# How much of a difference between two policies could be luck.
#
# Policies share one supply, so what one serves early another serves late, and what one sends here
# another sends there. Those swings cancel in the total, and must not be taken for noise. So only
# cost that is never made up for counts over time, and a place is charged for the units it took.
# Luck then has two parts: spells of time, and places. bench/luck.R measures the coverage.

usual_baselines <- c(usual_rule, "per capita", "recent counts")

# A row for each policy and each of the `baselines`, from the `tables` of one product's replay.
cost_differences <- function(tables, baselines = NULL, confidence = 0.95) {
  ids <- tables$summary$model_id
  by_policy <- function(x) matrix(x, ncol = length(ids), dimnames = list(NULL, ids))
  pairs <- expand.grid(
    model_id = setdiff(ids, own_policies[["oracle"]]), stringsAsFactors = FALSE,
    baseline = intersect(baselines %||% usual_baselines, ids)
  )
  pairs <- as_table(pairs[pairs$model_id != pairs$baseline, ])
  costs <- by_policy(tables$periods$cost)
  lasting <- lasting_costs(costs - costs[, own_policies[["oracle"]]])
  unmet <- by_policy(tables$places$unmet)
  received <- by_policy(tables$places$received)
  need <- tables$periods$need[seq_len(nrow(costs))]
  need_by_place <- tables$places$need[seq_len(nrow(unmet))]
  in_time <- doubt_in_time(need)
  reach <- vapply(seq_len(vec_size(pairs)), function(k) {
    both <- c(pairs$model_id[k], pairs$baseline[k])
    excess_of <- function(x) x[, both[1L]] - x[, both[2L]]
    by_place <- doubt_by_place(excess_of(unmet), excess_of(received), need_by_place)
    at_stake <- lasting[, both, drop = FALSE]
    excess <- excess_of(lasting)
    # Stranded units all show at once, when the store runs out. Where many places can tell how sure
    # their total is, time need only tell whether the same policy was ahead whenever it mattered.
    if (by_place[["freedom"]] >= many_places) excess <- less_steady_part(excess, rowSums(at_stake))
    # No difference can pass the larger avoidable cost, so a wider interval would add nothing.
    min(reach_of_luck(rbind(in_time(excess), by_place), confidence), max(colSums(at_stake)))
  }, 1)
  if (nrow(costs) < fewest_rounds) reach[] <- NA
  totals <- colSums(costs)
  difference <- unname(totals[pairs$model_id] - totals[pairs$baseline])
  difference[abs(difference) < 1e-12 * (max(totals) + sum(need))] <- 0
  # Where the reach is the difference itself, rounding must not decide whether it holds 0.
  is_edge <- which(abs(reach - abs(difference)) < 1e-9 * reach)
  reach[is_edge] <- abs(difference[is_edge])
  with_columns(
    pairs, list(difference = difference, lower = difference - reach, upper = difference + reach)
  )
}

# As degrees of freedom, which count places of unequal need as fewer.
many_places <- 5

# Of each period's cost `above` the oracle's, what no later period makes up for.
lasting_costs <- function(above) {
  above[] <- apply(above, 2L, function(x) diff(c(0, pmax(rev(cummin(rev(cumsum(x)))), 0))))
  above
}

# A gain that grows with need is steady, and no noise.
less_steady_part <- function(excess, need) excess - sum(excess) * need / max(sum(need), 1e-300)

# The correlation between the errors of successive periods that is allowed for. One season is too
# short to learn it from.
luck_persistence <- 0.5

# A function that gives the `variance` of a total excess, and its degrees of `freedom`. Errors that
# last show in a series' slow waves, each of which estimates that variance (Lazarus, Lewis, Stock
# and Watson 2018). The estimate is scaled to be right for errors that are as large as each period's
# `need`, since a peak leaves few periods that matter.
doubt_in_time <- function(need) {
  # Covariances take memory with the square of the periods, so a long season's are pooled.
  spell <- ceiling(seq_along(need) / ceiling(length(need) / 60))
  size <- round_sizes(need, spell)
  n <- length(size)
  waves <- cos(outer(seq_len(n) - 0.5, seq_len(min(max(n %/% 4L, 2L), 12L))) * pi / n)
  seen <- crossprod(waves, residual_covariance(size, luck_persistence) %*% waves)
  captured <- max(sum(diag(seen)), 1e-12)
  scale <- sum(error_covariance(size, luck_persistence)) / captured
  freedom <- max(captured^2 / max(sum(seen^2), 1e-24), 1)
  function(excess) {
    noise <- less_steady_part(c(rowsum(excess, spell)), size)
    c(variance = scale * sum((noise %*% waves)^2), freedom = freedom)
  }
}

# A unit's price, from 0 to 1, is that which best explains the places' excess by what they received.
doubt_by_place <- function(excess, received, need) {
  share <- need / sum(need)
  if (!isTRUE(max(share) < 1)) {
    return(c(variance = 0, freedom = 1))
  }
  excess <- less_steady_part(excess, need)
  received <- less_steady_part(received, need)
  price <- if (any(received != 0)) min(max(-sum(excess * received) / sum(received^2), 0), 1) else 0
  noise <- excess + price * received
  c(variance = sum(noise^2 / (1 - share)), freedom = max(1 / sum(share^2) - 1, 1))
}

# Half an interval's width, with Satterthwaite's degrees of freedom for the sum of the `doubts`.
reach_of_luck <- function(doubts, confidence) {
  variance <- sum(doubts[, "variance"])
  if (variance == 0) {
    return(0)
  }
  freedom <- 1 / sum((doubts[, "variance"] / variance)^2 / doubts[, "freedom"])
  stats::qt((1 + confidence) / 2, freedom) * sqrt(variance)
}
