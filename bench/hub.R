# A simulated hub of 50 models and 100 rounds.
source("bench/common.R")
hub <- simulate_hub(50, 100)
budgets <- seq(2000, 30000, by = 2000)
run <- function() score_hub(hub, budgets, threads = 1, progress = FALSE)

alone <- median_seconds(run, times = 3)
future::plan(future::multisession, workers = 2)
report("two workers, against one process", alone / median_seconds(run, times = 3), "at least 1.5")
future::plan(future::sequential)

memory <- vapply(c(10, 100), function(n_rounds) {
  rounds <- as.Date("2023-10-14") + 7 * seq_len(n_rounds)
  peak_mb(
    list, function(given) do.call(allocast::score_hub, given), hub, budgets,
    rounds = rounds
  )[["peak"]]
}, 1)
report("peak memory of 100 rounds, over that of 10", memory[2] / memory[1], "at most 1.5")
