# A simulated hub of 50 models and 100 rounds.
source("bench/common.R")
hub <- simulate_hub(50, 100)
budgets <- seq(2000, 30000, by = 2000)

# Each run has new processes, all with the package loaded. Runs take turns, since the load drifts.
time_with <- function(workers) {
  callr::r(args = list(hub, budgets, workers), function(hub, budgets, workers) {
    if (workers > 1) future::plan(future::multisession, workers = workers)
    load <- function(i) future::future(is.environment(loadNamespace("allocast")))
    future::value(lapply(seq_len(workers), load))
    loadNamespace("allocast")
    system.time(allocast::score_hub(hub, budgets, threads = 1, progress = FALSE))[["elapsed"]]
  })
}
speedups <- replicate(9, time_with(1) / time_with(2))
report("two workers, against one process", stats::median(speedups), "at least 1.5")
report("  the least of nine turns", min(speedups))
report("  the most", max(speedups))

memory <- vapply(c(10, 100), function(n_rounds) {
  rounds <- as.Date("2023-10-14") + 7 * seq_len(n_rounds)
  peak_mb(
    list, function(given) do.call(allocast::score_hub, given), hub, budgets,
    rounds = rounds
  )[["peak"]]
}, 1)
report("peak memory of 100 rounds, over that of 10", memory[2] / memory[1], "at most 1.5")
