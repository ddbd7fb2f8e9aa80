# How much of a difference between two policies could be luck.

# `costs` has a row for each period and a column for each policy.
cost_differences <- function(costs) {
  costs <- costs[, colnames(costs) != own_policies[["oracle"]], drop = FALSE]
  pairs <- expand.grid(
    model_id = colnames(costs), stringsAsFactors = FALSE,
    baseline = intersect(c(usual_rule, own_policies[c("per_capita", "recent")]), colnames(costs))
  )
  pairs <- as_table(pairs[pairs$model_id != pairs$baseline, ])
  totals <- colSums(costs)
  difference <- unname(totals[pairs$model_id] - totals[pairs$baseline])
  # The widening takes time with the cube of the rows, so a long season's periods are pooled.
  costs <- rowsum(costs, ceiling(seq_len(nrow(costs)) / ceiling(nrow(costs) / 60)))
  reach <- if (nrow(costs) < fewest_rounds) NA_real_ else reach_of_luck(costs, pairs)
  with_columns(
    pairs, list(difference = difference, lower = difference - reach, upper = difference + reach)
  )
}

# Half the width of each pair's interval, by the bootstrap of the season's ranking. The difference
# is drawn as a share of both costs, so that the size of the peak is not taken for noise. A ratio
# would have no bound, since most periods may cost nothing.
reach_of_luck <- function(costs, pairs) {
  n <- nrow(costs)
  periods <- seq_len(n)
  bootstrap <- new_bootstrap()
  block <- block_length(bootstrap, n)
  drawn <- draw_blocks(n, block, bootstrap$n_draws, bootstrap$seed)
  persistence <- persistence_of(costs, periods)
  vapply(seq_len(vec_size(pairs)), function(k) {
    both <- costs[, c(pairs$model_id[k], pairs$baseline[k])]
    gaps <- both[, 1L] - both[, 2L]
    if (all(gaps == 0)) {
      return(0)
    }
    residuals <- unname(gaps - sum(gaps) * rowSums(both) / sum(both))
    spread <- stats::sd(.colSums(residuals[drawn], n, bootstrap$n_draws))
    stretch <- stretch_for(bootstrap_doubt(both, periods, block, persistence), 0.975)
    # A difference made in one or two periods leaves too little spread to judge it by.
    is_thin <- sum(abs(gaps) > 0.01 * max(abs(gaps))) < 3L
    max(stats::qnorm(0.975) * stretch * spread, is_thin * abs(sum(gaps)))
  }, 1)
}
