# Ranking by a threshold, beside ranking by allocation; and sizing a supply, beside one replay.
# With ALLOCAST_HUB, a clone of the FluSight hub, the rankings are of all its seasons. The
# argument `rank` or `supply` runs only that half.
source("bench/common.R")

season <- shared_path("flusight-2024")
hub <- Sys.getenv("ALLOCAST_HUB", season)
places <- utils::read.csv(file.path(season, "auxiliary-data", "locations.csv"))
surge <- threshold_decision(
  stats::setNames(8 * places$population / 1e5, places$location), (seq_len(20) - 0.5) / 20
)

# Each call is long enough to be timed on its own.
timed <- function(code) {
  time <- system.time(suppressWarnings(suppressMessages(code)))
  c(elapsed = time[["elapsed"]], processor = time[["user.self"]] + time[["sys.self"]])
}
compare <- function(what, own, other, goal) {
  for (kind in names(own)) report(paste(what, kind, "time"), own[[kind]] / other[[kind]], goal)
}

wanted <- commandArgs(TRUE)
if (!"supply" %in% wanted) {
  rank <- function(...) timed(evaluate_models(hub, ..., progress = FALSE))
  # Neither should pay for bringing the files into memory.
  files <- list.files(file.path(hub, "model-output"), full.names = TRUE, recursive = TRUE)
  rlang::hash_file(files)
  for (one in list(NULL, surge)) rank(decision = one, from = "2025-01-04", to = "2025-01-20")
  # The first long call also grows R's heap, so the threshold is timed before and after.
  times <- list(rank(decision = surge), rank(), rank(decision = surge))
  compare("20 ratios over allocation,", (times[[1]] + times[[3]]) / 2, times[[2]], "at most 1")
}

if (!"rank" %in% wanted) {
  forecasts <- suppressMessages(read_forecasts(season, progress = FALSE))
  models <- c("FluSight-ensemble", "FluSight-baseline", "CMU-TimeSeries", "UMass-flusion")
  forecasts <- forecasts[forecasts$model_id %in% models, ]
  observed <- read_observed(season, as_of = "all")
  settings <- list(
    stockpile = logistics(6e5), equipment = logistics(1e5, stay = 2, transfer_cost = 0.1)
  )
  for (name in names(settings)) {
    play <- function(how, ...) {
      timed(how(forecasts, settings[[name]], observed, ..., to = "2025-05-31", progress = FALSE))
    }
    sizing <- play(size_supply, fill_rate = c(0.9, 0.95, 0.98))
    what <- paste0(name, ": three fill rates over a replay,")
    compare(what, sizing, play(replay_season), "at most 10")
  }
}
