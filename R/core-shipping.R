# The simulator and the oracle. A `system` comes from settle_logistics(), and `need` is a matrix of
# places by periods. A ledger has `unmet`, `cost`, `store` and `stock` for each period, `unmet_at`
# each place, `unmet_in` and `stock_in` each place and period, the units `withheld` from patients,
# and the `orders`.

core_replay_outlooks <- function(system, need, outlooks, threads = 1L) {
  for (outlook in outlooks) threads <- usable_threads(threads, outlook$table)
  call_core(cpp_replay_outlooks(system, need, outlooks, threads))
}

# As OrderFault::Kind.
order_faults <- c("bad_order", "no_route", "too_few_units", "cannot_leave", "cannot_arrive")

core_replay_function <- function(system, need, decide) {
  result <- call_core(cpp_replay_function(system, need, decide))
  if (!is.null(result$fault)) result$fault <- order_faults[result$fault]
  result
}

core_replay_oracle <- function(system, need) call_core(cpp_replay_oracle(system, need))

core_plan_shipments <- function(system, outlook) call_core(cpp_plan_shipments(system, outlook))
