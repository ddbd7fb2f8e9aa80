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

# `costs` has a row for each period and a column for each policy. The intervals are those of the
# season's ranking, for ratios of costs, so that the size of the peak is not taken for noise.
cost_differences <- function(costs) {
  costs <- costs[, colnames(costs) != own_policies[["oracle"]], drop = FALSE]
  pairs <- expand.grid(
    model_id = colnames(costs), stringsAsFactors = FALSE,
    baseline = intersect(own_policies[c("per_capita", "recent")], colnames(costs))
  )
  pairs <- as_table(pairs[pairs$model_id != pairs$baseline, ])
  # Their widening takes time with the cube of the rows, so a long season's periods are pooled.
  costs <- rowsum(costs, ceiling(seq_len(nrow(costs)) / ceiling(nrow(costs) / 60)))
  periods <- seq_len(nrow(costs))
  persistence <- if (length(periods) >= fewest_rounds) persistence_of(costs, periods)
  figures <- vapply(seq_len(vec_size(pairs)), function(k) {
    both <- costs[, c(pairs$model_id[k], pairs$baseline[k]), drop = FALSE]
    gaps <- both[, 1L] - both[, 2L]
    ratio <- skill_intervals(both, periods, 2L, new_bootstrap(), persistence)
    ends <- (c(ratio$lower[1L], ratio$upper[1L]) - 1) * sum(both[, 2L])
    # A difference made in one or two periods leaves too little spread to judge it by.
    is_thin <- sum(abs(gaps) > 0.01 * max(abs(gaps))) < 3L
    c(sum(gaps), range(ends, sum(gaps), if (is_thin) 0))
  }, numeric(3L))
  with_columns(
    pairs, list(difference = figures[1L, ], lower = figures[2L, ], upper = figures[3L, ])
  )
}
