printed_text <- function(x, ...) {
  gsub("\\s+", " ", paste(utils::capture.output(print(x, ...)), collapse = " "))
}

# What release 0.2.2 saved, for the example hub and `budget_recent(c(0.8, 1, 1.25))`.
saved_by_release <- function(name) {
  readRDS(testthat::test_path("release-0.2.2", paste0(name, ".rds")))
}
