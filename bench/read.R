# Reading 1,000 hub files of 4,876 rows, against a bare fread() and rbindlist().
source("bench/common.R")
hub <- simulate_hub(25, 40)
files <- list.files(file.path(hub, "model-output"), full.names = TRUE, recursive = TRUE)

times <- median_seconds(
  bare = function() data.table::rbindlist(lapply(files, data.table::fread)),
  ours = function() read_forecasts(hub, progress = FALSE),
  times = 5
)
report("reading, over bare fread() and rbindlist()", times[["ours"]] / times[["bare"]], "at most 2")
memory <- peak_mb(identity, function(hub) allocast::read_forecasts(hub, progress = FALSE), hub)
report("peak memory, over the result's size", memory[["rise"]] / memory[["result"]], "at most 3")
