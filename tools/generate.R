# Writes the Rcpp glue, NAMESPACE and the help pages. The current allocast must be installed.
Rcpp::compileAttributes()
roxygen2::roxygenise(load_code = "installed")
