# lintr on all R code, and R's own code analysis on the installed package.
files <- list.files(
  c("R", "tests", "tools", "bench", "data-raw", "vignettes"), "[.](R|Rmd)$",
  recursive = TRUE,
  full.names = TRUE
)
files <- setdiff(files, c("R/RcppExports.R", "vignettes/omicron.Rmd"))
live_source <- file.path(tempdir(), "omicron.Rmd")
invisible(file.copy("vignettes/omicron.Rmd.orig", live_source))

style <- lintr::linters_with_defaults(
  line_length_linter = lintr::line_length_linter(100),
  # K, C, L, O and U are the papers' symbols.
  object_name_linter = lintr::object_name_linter(c("snake_case", "UPPERCASE", "symbols"))
)
lints <- unlist(recursive = FALSE, lapply(c(files, live_source), function(file) {
  # The analysis of names in use is for the source alone. alloscore's argument names, `F` among
  # them, are the contract of the compat- files.
  without <- c(
    if (!startsWith(file, "R/")) "object_usage_linter",
    if (startsWith(file, "R/compat-")) c("object_name_linter", "T_and_F_symbol_linter")
  )
  lintr::lint(file, style[setdiff(names(style), without)], parse_settings = FALSE)
}))
for (lint in lints) cat(lint$filename, ":", lint$line_number, ": ", lint$message, "\n", sep = "")

faults <- utils::capture.output(codetools::checkUsageEnv(asNamespace("allocast")))
writeLines(faults)
quit(status = as.integer(length(lints) + length(faults) > 0))
