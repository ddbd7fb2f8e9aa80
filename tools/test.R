# Installs allocast and the packages that its tests use, and runs the tests.
# With CI=true, a skipped test counts as failed.
source("tools/setup.R")
install_allocast()
# The two left out serve only the vignettes. Tests that need another that is missing are skipped.
install_fields("Suggests", left_out = c("knitr", "rmarkdown"), are_needed = FALSE)

Sys.setenv(NOT_CRAN = "true")
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  package = "allocast", load_package = "installed", reporter = "summary", stop_on_failure = FALSE
))
failed <- results$failed > 0 | results$error | results$warning > 0
if (Sys.getenv("CI") == "true") failed <- failed | results$skipped
skipped <- results$skipped & !failed
cat(sum(!failed & !skipped), " passed, ", sum(failed), " failed", sep = "")
cat(if (any(skipped)) paste0(", ", sum(skipped), " skipped"), "\n", sep = "")
quit(status = as.integer(any(failed)))
