# Within this package these stand in for those of base R and vctrs, and give the same answers. Those
# spend most of their time on classes, which the few names and plain columns here do not have.

setdiff <- cpp_setdiff

intersect <- cpp_intersect

union <- function(x, y) {
  if (is.character(x) && is.character(y)) setdiff(c(x, y), character()) else base::union(x, y)
}

vec_slice <- function(x, i) cpp_slice_table(x, i) %||% vctrs::vec_slice(x, i)
