# What the benchmarks share. Every figure is a ratio of two things measured in the same run.

suppressMessages(library(allocast))

shared_path <- function(...) {
  root <- Sys.getenv("ALLOCAST_SHARED")
  if (!dir.exists(root)) stop("Set ALLOCAST_SHARED to the folder of real data.", call. = FALSE)
  file.path(root, ...)
}

study_budgets <- seq(200, 60000, by = 200)
hub_levels <- c(0.01, 0.025, seq_len(19) / 20, 0.975, 0.99)

read_study <- function() {
  list(
    forecasts = readRDS(shared_path("omicron", "forecast_data")),
    observed = readRDS(shared_path("omicron", "truth_data"))
  )
}

seconds <- function(run) {
  start <- Sys.time()
  run()
  as.double(Sys.time() - start, units = "secs")
}

# The median time of each function. They take turns, so a change in the machine's load hits all.
median_seconds <- function(..., times = 15) {
  runs <- list(...)
  lapply(runs, function(run) run())
  each <- replicate(times, vapply(runs, seconds, 1))
  apply(rbind(each), 1, stats::median)
}

# The unit of time: qnorm() on as many numbers as the study has allocations.
qnorm_unit <- function() {
  set.seed(1)
  p <- stats::runif(3044700)
  function() stats::qnorm(p)
}

process_mb <- function(field) {
  line <- grep(paste0("^", field), readLines("/proc/self/status"), value = TRUE)
  as.double(gsub("[^0-9]", "", line)) / 1024
}

# How far resident memory rises, on Linux, while a new process runs `measured` after `prepare`.
peak_mb <- function(prepare, measured, ...) {
  # Freed memory goes straight back to the system, so that none is reused without being counted.
  strict <- c(MALLOC_MMAP_THRESHOLD_ = "65536", MALLOC_TRIM_THRESHOLD_ = "0")
  given <- list(prepare, measured, list(...))
  callr::r(args = given, env = strict, function(prepare, measured, arguments) {
    source("bench/common.R")
    input <- do.call(prepare, arguments)
    invisible(gc())
    cat("5", file = "/proc/self/clear_refs")
    before <- get("process_mb")("VmRSS")
    result <- measured(input)
    peak <- get("process_mb")("VmHWM")
    c(rise = peak - before, peak = peak, result = as.double(utils::object.size(result)) / 2^20)
  })
}

report <- function(what, value, goal = NULL) {
  cat(sprintf("%-62s %10s  %s\n", what, format(signif(value, 3), big.mark = ","), paste(goal, "")))
}

has_peer <- function(package) {
  found <- nzchar(system.file(package = package))
  if (!found) cat(package, "is not installed, so it is not timed\n")
  found
}

# Gamma forecasts, rounded so that the small ones have ties.
simulate_forecasts <- function(n_models, n_targets, levels = hub_levels) {
  set.seed(2)
  size <- rep(exp(stats::rnorm(n_targets, 4)), n_models) * exp(
    stats::rnorm(n_models * n_targets, sd = 0.2)
  )
  location <- sprintf("L%07d", seq_len(n_targets))
  list(
    forecasts = tibble::tibble(
      model_id = rep(sprintf("m%04d", seq_len(n_models)), each = n_targets * length(levels)),
      location = rep(rep(location, each = length(levels)), n_models),
      output_type = "quantile", output_type_id = rep(levels, n_models * n_targets),
      value = round(c(outer(stats::qgamma(levels, 9, 9), size)))
    ),
    observed = tibble::tibble(location, observation = round(size[seq_len(n_targets)]))
  )
}

# A hubverse folder whose files have 53 locations, 4 horizons and 23 levels.
simulate_hub <- function(n_models, n_rounds) {
  hub <- tempfile("hub")
  set.seed(3)
  dates <- as.Date("2023-10-14") + 7 * seq_len(n_rounds + 3)
  location <- sprintf("%02d", c(setdiff(1:56, c(3, 7, 14, 43, 52)), 72, 78))
  size <- exp(stats::rnorm(53, 5))
  rows <- expand.grid(output_type_id = hub_levels, location = location, horizon = 0:3)
  for (model in sprintf("team%02d-model", seq_len(n_models))) {
    dir.create(file.path(hub, "model-output", model), recursive = TRUE)
    for (round in as.list(dates[seq_len(n_rounds)])) {
      value <- outer(stats::qgamma(hub_levels, 9, 9), size * exp(stats::rnorm(212, sd = 0.2)))
      data.table::fwrite(file = file.path(
        hub, "model-output", model, paste0(round, "-", model, ".csv")
      ), list(
        reference_date = rep(round, 4876), target = rep("wk inc flu hosp", 4876),
        horizon = rows$horizon,
        target_end_date = round + 7 * rows$horizon, location = rows$location,
        output_type = rep("quantile", 4876), output_type_id = rows$output_type_id,
        value = round(c(value), 2)
      ))
    }
  }
  dir.create(file.path(hub, "target-data"))
  data.table::fwrite(file = file.path(hub, "target-data", "time-series.csv"), data.frame(
    date = rep(dates, each = 53), location, observation = stats::rpois(53 * length(dates), size)
  ))
  hub
}
