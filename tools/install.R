# Installs allocast and all that it needs, and ranks the models of its simulated hub.
source("tools/setup.R")
install_allocast()

library(allocast)
hub <- system.file("extdata", "example-hub", package = "allocast")
scores <- score_allocation(read_forecasts(hub), read_observed(hub), K = 3000)
cat("\nThe simulated hub's models, best first:\n")
print(rank_models(scores, over = c("reference_date", "horizon")))
