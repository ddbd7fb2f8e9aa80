# A whole clone of cdcepi/FluSight-forecast-hub, whose path is in ALLOCAST_HUB. An argument gives
# the number of turns; by default three.
source("bench/common.R")
hub <- Sys.getenv("ALLOCAST_HUB")
if (!dir.exists(hub)) stop("Set ALLOCAST_HUB to a clone of the FluSight hub.", call. = FALSE)
n_turns <- as.integer(c(commandArgs(trailingOnly = TRUE), 3)[1])

# Each timing has a new process on one thread, with packages loaded. Workers' start is counted.
measure <- function(run, arguments) {
  source("bench/common.R")
  data.table::setDTthreads(1)
  loadNamespace("nanoparquet")
  time <- system.time(suppressMessages(do.call(run, arguments)))
  busy <- time[["user.self"]] + time[["sys.self"]]
  c(time = time[["elapsed"]], busy = busy, peak = get("process_mb")("VmHWM"))
}
in_new_process <- function(run, ...) callr::r(measure, list(run, list(hub, ...)))

# The processor time of each run. They take turns of so many `seconds`, and so meet the same load.
in_short_turns <- function(runs, seconds) {
  processes <- lapply(runs, function(run) callr::r_bg(measure, list(run, list(hub))))
  on.exit(for (process in processes) process$kill())
  for (process in processes) process$suspend()
  is_alive <- function() vapply(processes, function(process) process$is_alive(), TRUE)
  while (any(is_alive())) {
    for (i in which(is_alive())) {
      # A process may end at any moment, even just before a signal.
      tryCatch(no_such_process = function(error) NULL, {
        processes[[i]]$resume()
        processes[[i]]$wait(1000 * seconds[i])
        if (processes[[i]]$is_alive()) processes[[i]]$suspend()
      })
    }
  }
  vapply(processes, function(process) process$get_result()[["busy"]], 1)
}

read_bare <- function(hub) {
  files <- list.files(file.path(hub, "model-output"), full.names = TRUE, recursive = TRUE)
  for (file in grep("[.]csv$", files, value = TRUE)) data.table::fread(file)
  for (file in grep("[.]parquet$", files, value = TRUE)) nanoparquet::read_parquet(file)
}
evaluate <- function(hub, ..., workers = 1) {
  if (workers > 1) future::plan(future::multisession, workers = workers)
  allocast::evaluate_models(hub, ..., threads = 1, progress = FALSE)
}

rounds <- sort(unique(substr(basename(Sys.glob(file.path(hub, "model-output/*/2*"))), 1, 10)))
store <- tempfile()
invisible(in_new_process(evaluate, output = store, to = rounds[length(rounds) - 1]))
turns <- replicate(n_turns, {
  unlink(Sys.glob(file.path(store, "evaluation", paste0("round-", max(rounds), "*"))))
  rbind(
    bare = in_new_process(read_bare), plain = in_new_process(evaluate),
    blend = in_new_process(evaluate, blend = TRUE),
    again = in_new_process(evaluate, output = store),
    workers = in_new_process(evaluate, workers = 2)
  )
})
ratio <- function(a, b) stats::median(turns[a, "time", ] / turns[b, "time", ])
# One pair can be a quarter off, so three cannot tell which side of its goal the first figure is on.
pairs <- c(
  turns["plain", "time", ] / turns["bare", "time", ],
  vapply(seq_len(6 * (n_turns - 1)), function(i) {
    in_new_process(evaluate)[["time"]] / in_new_process(read_bare)[["time"]]
  }, 1)
)
busy <- replicate(n_turns, in_short_turns(list(evaluate, read_bare), c(0.15, 0.1)))
with_blend <- function(hub) {
  allocast::evaluate_models(hub, blend = TRUE, threads = 1, progress = FALSE)
}
blend_busy <- in_short_turns(list(with_blend, evaluate), c(0.12, 0.1))
cat("data.table", format(utils::packageVersion("data.table")), "\n")
report("reading the files bare, in seconds", stats::median(turns["bare", "time", ]))
report("evaluate_models(), in bare reads", stats::median(pairs), "at most 1.7")
cat("  each pair:", sprintf("%.2f", pairs), "\n")
report("  the same in short turns", stats::median(busy[1, ] / busy[2, ]), "at most 1.7")
report("  its peak memory, in MB", max(turns["plain", "peak", ]), "under 1,000")
report("  again from `output`, after one new round", ratio("again", "bare"), "at most 0.25")
report("  with the blend, over without", ratio("blend", "plain"), "at most 1.3")
report("    the same in short turns", blend_busy[1] / blend_busy[2], "at most 1.3")
report("  one process, over two workers", ratio("plain", "workers"))

# What hubs run today, on the admissions of 2024/25.
season <- shared_path("flusight-2024")
ours <- function(...) function() suppressMessages(evaluate(season, ...))
times <- median_seconds(plain = ours(), blend = ours(blend = TRUE), times = 3)
report("2024/25 with the blend, over without", times[["blend"]] / times[["plain"]], "at most 1.3")
if (has_peer("scoringutils")) {
  data.table::setDTthreads(1)
  submitted <- data.table::as.data.table(read_forecasts(season, progress = FALSE))
  rows <- merge(
    submitted[horizon >= 0 & location != "US"],
    suppressMessages(read_observed(season))[c("target_end_date", "location", "observation")],
    by = c("target_end_date", "location")
  )
  peer <- seconds(function() {
    forecasts <- scoringutils::as_forecast_quantile(
      rows[, -"output_type"],
      observed = "observation", predicted = "value", quantile_level = "output_type_id"
    )
    scores <- scoringutils::score(forecasts, list(wis = scoringutils::wis))
    scoringutils::get_pairwise_comparisons(scores, "model_id", metric = "wis", test_type = NULL)
  })
  report("scoringutils' WIS and skill, over our whole evaluation", peer / times[["plain"]])
}
