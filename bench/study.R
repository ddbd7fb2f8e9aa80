# The whole Omicron study, from the long table to 59,700 scores.
source("bench/common.R")
study <- read_study()
score <- function(forecasts, threads = 1) {
  function() score_allocation(forecasts, study$observed, study_budgets, threads = threads)
}

times <- median_seconds(unit = qnorm_unit(), study = score(study$forecasts), times = 31)
report("one unit, in seconds", times[["unit"]])
report("the study on one thread, in units", times[["study"]] / times[["unit"]], "at most 2.2")
memory <- peak_mb(read_study, function(study) {
  allocast::score_allocation(study$forecasts, study$observed, 200 * 1:300, threads = 1)
})
report("the study, in MB beyond its input", memory[["rise"]], "under 150")

if (has_peer("alloscore") && has_peer("tidyverse")) {
  weeks <- split(study$forecasts, paste(study$forecasts$model, study$forecasts$reference_date))
  peer <- vapply(weeks[c(20, 80, 140)], function(week) {
    callr::r(args = list(week, study$observed), function(week, observed) {
      source("bench/peers.R")
      get("attach_alloscore")()
      system.time(get("score_model_week")(week, observed))[["elapsed"]]
    })
  }, 1)
  report("alloscore, in seconds per model-week", mean(peer))
  report("times as fast as alloscore, for the study", mean(peer) * length(weeks) / times[["study"]])
}
