# Two threads against one.
source("bench/common.R")

speed_up <- function(data, budgets) {
  on <- function(threads) {
    function() score_allocation(data$forecasts, data$observed, budgets, threads = threads)
  }
  times <- median_seconds(on(1), on(2))
  times[1] / times[2]
}

study <- read_study()
study$forecasts <- vctrs::vec_rbind(!!!lapply(1:10, function(copy) {
  transform(study$forecasts, model = paste0(model, "-", copy))
}))
report("two threads, on ten copies of the study", speed_up(study, study_budgets), "at least 1.6")

counties <- simulate_forecasts(1, 3000)
budgets <- seq(0.2, 2, length.out = 10000) * sum(counties$observed$observation)
report(
  "two threads, on 3,000 targets and 10,000 budgets", speed_up(counties, budgets), "at least 1.6"
)
