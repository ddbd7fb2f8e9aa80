# The simulator and the oracle. A `system` comes from settle_logistics(), and `need` is a matrix of
# places by periods. A ledger has `unmet`, `cost`, `store` and `stock` for each period, `unmet_at`
# each place, `unmet_in` and `stock_in` each place and period, the units `withheld` from patients,
# and the `orders`.

core_replay_outlooks <- function(system, need, outlooks, threads = 1L) {
  n <- length(outlooks)
  core_replay_seasons(rep(list(system), n), rep(list(need), n), outlooks, threads)
}

# The same, where each outlook has a system and a need of its own.
core_replay_seasons <- function(systems, needs, outlooks, threads) {
  for (outlook in outlooks) threads <- usable_threads(threads, outlook$table)
  call_core(cpp_replay_outlooks(systems, needs, outlooks, threads))
}

# As OrderFault::Kind.
order_faults <- c("bad_order", "no_route", "too_few_units", "cannot_leave", "cannot_arrive")

core_replay_function <- function(system, need, decide) {
  result <- call_core(cpp_replay_function(system, need, decide))
  if (!is.null(result$fault)) result$fault <- order_faults[result$fault]
  result
}

core_replay_oracle <- function(system, need) call_core(cpp_replay_oracle(system, need))

# A plan for each of the `systems`, from its own outlook. R's thread first calls `meanwhile()`.
core_plan_shipments <- function(systems, outlooks, threads = 1L, meanwhile = NULL) {
  for (outlook in outlooks) threads <- usable_threads(threads, outlook$table)
  call_core(cpp_plan_shipments(systems, outlooks, threads, meanwhile))
}

# If the store sent these `units` to each place.
core_ship_prospects <- function(system, outlook, units) {
  to <- which(units > 0)
  orders <- list(from = rep(NA_integer_, length(to)), to = to, units = units[to])
  call_core(cpp_ship_prospects(system, outlook, orders))
}
