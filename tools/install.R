# Installs allocast and all that it needs, and ranks the models of its simulated hub.
source("tools/setup.R")
install_allocast()

library(allocast)
hub <- system.file("extdata", "example-hub", package = "allocast")
cat("\n")
print(evaluate_models(hub))
