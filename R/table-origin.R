# Where a table came from. It is kept in the attribute "files", which subsetting leaves in place.
#
# file, ...  the columns of the table of `files` that were read, if any
# hub        what their hub declares, or NULL
# record     whether observations' versions are "complete", "partial" or only the "latest"
# places     for a model's own table, the column that names its places, or NULL
# fixed      the columns that are fixed within a draw, if that is known
new_origin <- function(files = NULL, hub = NULL, record = NULL, places = NULL, fixed = NULL) {
  c(as.list(files), mget(origin_fields))
}

origin_fields <- c("hub", "record", "places", "fixed")

# Release 0.2.2 kept the fields as attributes of the table of files.
as_origin <- function(x) {
  if (is.null(x) || all(origin_fields %in% names(x))) {
    return(x)
  }
  do.call(new_origin, c(list(c(x)), attributes(x)[intersect(origin_fields, names(attributes(x)))]))
}

table_origin <- function(table) as_origin(attr(table, "files"))

with_origin <- function(table, origin) `attr<-`(table, "files", origin)

# The `origin`, or a new one, with the fields in `...`.
origin_with <- function(origin, ...) replace(origin %||% new_origin(), ...names(), list(...))

files_of <- function(origin) {
  files <- origin[!names(origin) %in% origin_fields]
  if (length(files) > 0L) as_table(files, length(files[[1L]]))
}

hub_of <- function(table) table_origin(table)$hub
