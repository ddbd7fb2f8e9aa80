# The page with a budget and logistics, over evaluate_models(), on a whole clone of
# cdcepi/FluSight-forecast-hub, whose path is in ALLOCAST_HUB. An argument gives the number of
# turns; by default one.
source("bench/common.R")
hub <- Sys.getenv("ALLOCAST_HUB")
if (!dir.exists(hub)) stop("Set ALLOCAST_HUB to a clone of the FluSight hub.", call. = FALSE)
n_turns <- as.integer(c(commandArgs(trailingOnly = TRUE), 1)[1])

# Each timing has a new process on one thread, with packages loaded.
measure <- function(run, hub) {
  source("bench/common.R")
  data.table::setDTthreads(1)
  lapply(c("nanoparquet", "htmltools"), loadNamespace)
  time <- system.time(suppressWarnings(suppressMessages(run(hub))))
  c(busy = time[["user.self"]] + time[["sys.self"]], peak = get("process_mb")("VmHWM"))
}

rank <- function(hub) allocast::evaluate_models(hub, threads = 1, progress = FALSE)
page <- function(hub) {
  beds <- allocast::logistics(20000, stock = 100, lead_time = 1, stay = 2, transfer_cost = 0.2)
  allocast::report_hub(
    hub,
    file = tempfile(fileext = ".html"), budget = 20000, logistics = beds, threads = 1,
    progress = FALSE
  )
}

turns <- replicate(n_turns, rbind(
  rank = callr::r(measure, list(rank, hub)), page = callr::r(measure, list(page, hub))
))
report(
  "The page with a budget and logistics, over evaluate_models()",
  stats::median(turns["page", "busy", ] / turns["rank", "busy", ]), "at most 1.6"
)
report("Its peak memory, in MB", max(turns["page", "peak", ]))
