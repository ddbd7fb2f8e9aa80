# Within this package these stand in for base R's, and give the same answers. Those spend most of
# their time on classes, which the few column names that they mostly get here do not have.

setdiff <- function(x, y) cpp_sift_names(x, y, FALSE) %||% base::setdiff(x, y)

intersect <- function(x, y) cpp_sift_names(x, y, TRUE) %||% base::intersect(x, y)

union <- function(x, y) {
  both <- if (is.character(x) && is.character(y)) cpp_sift_names(c(x, y), character(), FALSE)
  both %||% base::union(x, y)
}
