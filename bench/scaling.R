# Ten times the models, the targets or the budgets.
source("bench/common.R")

prepare <- function(n_models, n_targets, n_budgets) {
  data <- simulate_forecasts(n_models, n_targets)
  data$budgets <- seq(0.2, 2, length.out = n_budgets) * sum(data$observed$observation)
  data
}
score <- function(data) {
  allocast::score_allocation(data$forecasts, data$observed, data$budgets, threads = 1)
}

compare <- function(what, small, large) {
  runs <- lapply(list(small, large), function(size) {
    data <- do.call(prepare, as.list(size))
    function() score(data)
  })
  times <- do.call(median_seconds, c(runs, times = 7))
  memory <- vapply(list(small, large), function(size) {
    peak_mb(prepare, score, size[1], size[2], size[3])[["rise"]]
  }, 1)
  report(paste(what, "time"), times[2] / times[1], "at most 13")
  report(paste(what, "memory"), memory[2] / memory[1], "at most 13")
}

compare("200 to 2,000 models:", c(200, 51, 300), c(2000, 51, 300))
compare("300 to 3,000 targets:", c(20, 300, 300), c(20, 3000, 300))
compare("3,000 to 30,000 targets:", c(4, 3000, 300), c(4, 30000, 300))
compare("300 to 3,000 budgets:", c(200, 51, 300), c(200, 51, 3000))

million <- prepare(1, 1e6, 10)
times <- median_seconds(unit = qnorm_unit(), million = function() score(million), times = 3)
report("a million targets and 10 budgets, in units", times[["million"]] / times[["unit"]])
plan <- plan_allocation(million$forecasts, million$budgets[5])
report("its plan's relative miss of the budget", abs(sum(plan$allocation) / million$budgets[5] - 1))
