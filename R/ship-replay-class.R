# The result of replay_season(). Beside its tables it has an attribute `about`:
# logistics, models, ensemble, quantity  as given or found
# frame      the places and periods
# n_filled   the missing observations for which an earlier one stood in
# withheld   the units that the oracle kept from patients
# stand_ins  what stood in for missing forecasts, by `model_id`

new_replay <- function(ledgers, seen, system, frame, about) {
  cost <- vapply(ledgers, function(ledger) sum(ledger$cost), 1)
  is_oracle <- names(ledgers) == own_policies[["oracle"]]
  least <- cost[[which(is_oracle)]]
  ledgers <- ledgers[order(!is_oracle, signif(cost, 10L))]
  need <- seen$need
  n_places <- nrow(need)
  stack <- function(rows_of) {
    parts <- lapply(unname(ledgers), rows_of)
    ids <- rep.int(names(ledgers), vapply(parts, function(part) length(part[[1L]]), 1L))
    with_columns(tibble(model_id = ids), bind_tables(parts))
  }
  periods <- list(date = date_of_period(seq_len(ncol(need)), frame), need = colSums(need))
  places <- with_columns(named_places(frame), list(need = rowSums(need)))
  tables <- list(
    summary = stack(function(ledger) {
      above <- sum(ledger$cost) - least
      list(
        need = sum(need), unmet = sum(ledger$unmet), cost = sum(ledger$cost),
        avoidable = if (abs(above) < 1e-12 * (least + sum(need))) 0 else above,
        transferred = sum(ledger$orders$units[!is.na(ledger$orders$from)])
      )
    }),
    periods = stack(function(ledger) c(periods, ledger[c("unmet", "cost", "store", "stock")])),
    places = stack(function(ledger) {
      received <- total_by(ledger$orders$units, ledger$orders$to, n_places)
      with_columns(places, list(unmet = ledger$unmet_at, received = received))
    }),
    shipments = stack(function(ledger) shipment_rows(ledger$orders, system, frame)),
    differences = cost_differences(do.call(cbind, lapply(ledgers, `[[`, "cost")))
  )
  about <- c(about, list(
    frame = frame, n_filled = seen$n_filled, withheld = ledgers[[1L]]$withheld,
    stand_ins = Filter(function(table) NROW(table) > 0L, lapply(ledgers, `[[`, "stand_ins"))
  ))
  structure(tables, about = about, class = "allocast_replay")
}

# `costs` has a row for each period and a column for each policy.
cost_differences <- function(costs) {
  costs <- costs[, colnames(costs) != own_policies[["oracle"]], drop = FALSE]
  pairs <- expand.grid(
    model_id = colnames(costs), stringsAsFactors = FALSE,
    baseline = intersect(own_policies[c("per_capita", "recent")], colnames(costs))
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
