# The blend against a hub's own ensemble. The arguments are a hub's path, the ensemble's name, and
# optionally the first and last round.
source("bench/common.R")
arguments <- commandArgs(trailingOnly = TRUE)
period <- list(from = arguments[3], to = arguments[4])
evaluation <- suppressMessages(do.call(evaluate_models, c(
  list(arguments[1], blend = TRUE, progress = FALSE), period[!is.na(period)]
)))
tasks <- evaluation$tasks
tasks <- tasks[tasks$model_id %in% c("blend", arguments[2]), seq_len(match("score", names(tasks)))]
paired <- compare_models(tasks, arguments[2], by = character())
ratio <- 1 + unlist(paired[c("difference", "lower", "upper")]) / paired$score_baseline
cat(sprintf(
  "The blend over %s: %.3f (%.2f to %.2f), on %d tasks\n",
  arguments[2], ratio[1], ratio[2], ratio[3], paired$n_tasks
))
