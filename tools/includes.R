# Prints the compiler flags for the headers of R and of the packages in LinkingTo.
folders <- vapply(
  c("Rcpp", "RcppEigen", "BH"), function(name) system.file("include", package = name), ""
)
cat(paste("-isystem", c(R.home("include"), folders[nzchar(folders)])), "\n")
