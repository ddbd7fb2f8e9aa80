# The result of replay_season(). One saved by release 0.2.2 lacks the fields from `rules` on.
replay_fields <- c(
  logistics = "as given, with any stock from reports",
  models = "those that were played",
  ensemble = "the hub's own, if it is among them",
  quantity = "what is needed, in words",
  frame = "the places and periods",
  n_filled = "the missing observations for which an earlier one stood in",
  withheld = "the units that the oracle kept from patients",
  stand_ins = "what stood in for missing forecasts, by `model_id`",
  rules = "the policies that are months_of_stock()",
  of_reports = "whether need is the use in stock reports",
  reported = "what those show of each period",
  short = "by `model_id`, each period's share of places with unmet need"
)

new_replay <- function(ledgers, seen, system, frame, about, detail = FALSE) {
  cost <- vapply(ledgers, function(ledger) sum(ledger$cost), 1)
  is_oracle <- names(ledgers) == own_policies[["oracle"]]
  least <- cost[[which(is_oracle)]]
  ledgers <- ledgers[order(!is_oracle, signif(cost, 10L))]
  need <- unname(seen$need)
  n_places <- nrow(need)
  stack <- function(rows_of) {
    parts <- lapply(unname(ledgers), rows_of)
    ids <- rep.int(names(ledgers), vapply(parts, function(part) length(part[[1L]]), 1L))
    with_columns(tibble(model_id = ids), bind_tables(parts))
  }
  periods <- list(date = date_of_period(seq_len(ncol(need)), frame), need = colSums(need))
  places <- with_columns(named_places(frame), list(need = rowSums(need)))
  # Shares of the store add up to a place's need only within rounding.
  short <- function(ledger) colMeans(ledger$unmet_in > 1e-9 * need)
  tables <- list(
    summary = stack(function(ledger) {
      above <- sum(ledger$cost) - least
      list(
        need = sum(need), unmet = sum(ledger$unmet), cost = sum(ledger$cost),
        avoidable = if (abs(above) < 1e-12 * (least + sum(need))) 0 else above,
        transferred = sum(ledger$orders$units[!is.na(ledger$orders$from)]),
        fill_rate = 1 - share_of(sum(ledger$unmet), sum(need)), short = mean(short(ledger)),
        periods_of_stock = share_of(sum(ledger$stock), sum(need))
      )
    }),
    periods = stack(function(ledger) c(periods, ledger[c("unmet", "cost", "store", "stock")])),
    places = stack(function(ledger) {
      received <- total_by(ledger$orders$units, ledger$orders$to, n_places)
      with_columns(places, list(unmet = ledger$unmet_at, received = received))
    }),
    shipments = stack(function(ledger) shipment_rows(ledger$orders, system, frame))
  )
  tables$differences <- cost_differences(tables)
  if (detail) tables$detail <- stack(function(ledger) detail_rows(ledger, need, system, frame))
  if (!is.null(about$reported)) tables$reported <- reported_summary(about$reported)
  about <- c(about, list(
    frame = frame, n_filled = seen$n_filled, withheld = ledgers[[1L]]$withheld,
    short = lapply(ledgers, short),
    stand_ins = Filter(function(table) NROW(table) > 0L, lapply(ledgers, `[[`, "stand_ins"))
  ))
  new_result(tables, "allocast_replay", replay_fields, about)
}

detail_rows <- function(ledger, need, system, frame) {
  orders <- ledger$orders
  arrives <- orders$period + system$lead_time[orders$to]
  in_time <- arrives <= ncol(need)
  cell <- (orders$to + nrow(need) * (arrives - 1L))[in_time]
  with_columns(vctrs::vec_rep(named_places(frame), ncol(need)), list(
    date = rep(date_of_period(seq_len(ncol(need)), frame), each = nrow(need)), need = c(need),
    unmet = c(ledger$unmet_in), arrived = total_by(orders$units[in_time], cell, length(need)),
    stock = c(ledger$stock_in)
  ))
}

# What a replay's `about` says of the `basis` and the `policies`.
about_replay <- function(basis, dates, logistics, policies) {
  list(
    logistics = logistics, models = basis$models, ensemble = basis$ensemble,
    quantity = basis$quantity, rules = Filter(is_months_rule, policies),
    of_reports = !is.null(basis$history), reported = reported_periods(basis$history, dates)
  )
}
