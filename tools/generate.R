# Writes the Rcpp glue and the list of objects in src/Makevars. Unless given `glue`, it also writes
# NAMESPACE and the help pages, for which the current allocast must be installed.
Rcpp::compileAttributes()

# A wildcard would need GNU make.
sources <- sort(list.files("src", "[.]cpp$", recursive = TRUE), method = "radix")
objects <- paste0("  ", sub("cpp$", "o", sources), c(rep(" \\", length(sources) - 1L), ""))
makevars <- readLines("src/Makevars")
writeLines(c(makevars[seq_len(grep("^OBJECTS", makevars))], objects), "src/Makevars")

if (!"glue" %in% commandArgs(TRUE)) roxygen2::roxygenise(load_code = "installed")
