# From a CSV file of stock reports to the distribution list, against a bare fread() of that file.
# `full` has 2,000 places, 100 products and 36 months; `scaling` starts from a tenth of that.
source("bench/common.R")
source("bench/stock-data.R")

parts <- commandArgs(TRUE)
if (length(parts) == 0L) parts <- c("full", "threads", "memory", "scaling")

to_list <- function(case, threads = 1L) {
  reports <- read_stock_reports(case$file, threads = threads)
  plan <- plan_shipments(
    reports, logistics(case$store),
    pack = case$packs, threads = threads, progress = FALSE
  )
  write_shipments(plan, tempfile(fileext = ".csv"))
}

time_of <- function(case, threads = 1L) {
  gc()
  seconds(function() suppressMessages(to_list(case, threads)))
}

invisible(time_of(stock_case(20L, 2L, 36L)))
if (any(c("full", "threads", "memory") %in% parts)) full <- stock_case(2000L, 100L, 36L)
if (any(c("full", "threads") %in% parts)) one <- time_of(full)

if ("full" %in% parts) {
  bare <- median_seconds(function() data.table::fread(full$file, nThread = 1L), times = 3)
  report("CSV to list on one thread, over a bare fread()", one / bare, "bar 12, aim 4")
}

if ("threads" %in% parts) report("Two threads against one", one / time_of(full, 2L), "bar 1.6")

if ("memory" %in% parts) {
  quietly <- function(input) suppressMessages(input$run(input$case))
  used <- peak_mb(list, quietly, run = to_list, case = full)
  report("Peak memory, GB", used[["peak"]] / 1024, "bar 3, aim 1.5")
}

if ("scaling" %in% parts) {
  size <- c(places = 500L, products = 10L, months = 36L)
  time_at <- function(size) time_of(do.call(stock_case, as.list(size)))
  base <- stats::median(replicate(3L, time_at(size)))
  for (name in names(size)) {
    larger <- replace(size, name, 10L * size[[name]])
    report(paste("Ten times the", name), time_at(larger) / base, "bar 13, aim 10")
  }
}
