# lintr on the files given, or else on all R code; and R's code analysis on the installed package.
files <- list.files(
  c("R", "tests", "tools", "bench", "data-raw", "vignettes"), "[.](R|Rmd)$",
  recursive = TRUE,
  full.names = TRUE
)
originals <- list.files("vignettes", "[.]orig$", full.names = TRUE)
knitted <- sub("[.]orig$", "", originals)
files <- setdiff(files, c("R/RcppExports.R", knitted))
live_sources <- file.path(tempdir(), basename(knitted))
invisible(file.copy(originals, live_sources))

# Finding an expression's complexity takes half of lintr's time. With three branches it is at most
# 10, as for nested loops, so only one with more can pass the limit.
branching_linter <- function() {
  complexity <- lintr::cyclocomp_linter(15)
  branches <- c("if", "for", "while", "repeat", "&&", "||", "function", "return", "break", "next")
  lintr::Linter(function(expression) {
    if (sum(expression$parsed_content$text %in% branches) > 3) complexity(expression) else list()
  })
}

style <- lintr::linters_with_defaults(
  cyclocomp_linter = branching_linter(),
  line_length_linter = lintr::line_length_linter(100),
  # K, C, L, O and U are the papers' symbols.
  object_name_linter = lintr::object_name_linter(c("snake_case", "UPPERCASE", "symbols"))
)
chosen <- commandArgs(TRUE)
if (length(chosen) == 0L) chosen <- c(files, live_sources)
lints <- unlist(recursive = FALSE, lapply(chosen, function(file) {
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
