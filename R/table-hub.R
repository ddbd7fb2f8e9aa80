# What a hub says of itself. read-config.R reads it. Wherever a `hub` is taken it may be NULL.
#
# root, path    its folder, and the paths of its forecasts that open_hub() was given
# output        the folder of forecasts that admin.json names, or NULL
# task_ids      the task columns of tasks.json; none if the hub has no such file
# round_column  the column that names the round, or NULL
# date_column   the column that dates an observation, or NULL
# unit          the columns that identify an observation, or NULL
# quantities    a row per thing forecast: `id`, `name`, `units`, `type`, `step` ("day", "wk",
#               "month" or NA), `keys` (the task columns' values that mark it), and `fixed` (the
#               task columns that are fixed within a draw; NULL if that is not stated)
# locations     its table of places, as read_locations() gives it, or NULL
new_hub <- function(root, output = NULL, task_ids = character(), round_column = NULL,
                    date_column = NULL, unit = NULL, quantities = NULL, locations = NULL) {
  structure(class = "allocast_hub", list(
    root = root, output = output, task_ids = task_ids, round_column = round_column,
    date_column = date_column, unit = unit, quantities = quantities, locations = locations
  ))
}

is_hub <- function(x) inherits(x, "allocast_hub")

is_on_disk <- function(x) is.character(x) || is_hub(x)

#' @export
print.allocast_hub <- function(x, ...) {
  cat("<hub ", basename(x$root), ", declaring ", count_of(NROW(x$quantities), "target"), ">\n",
    sep = ""
  )
  invisible(x)
}

# A table remembers where it came from in its attribute "files", which subsetting keeps. That of
# observations also says whether their `record` of versions is "complete", "partial" or "latest".
with_origin <- function(table, files, hub, record = NULL) {
  attr(table, "files") <- structure(files, hub = hub, record = record)
  table
}

hub_of <- function(table) attr(attr(table, "files"), "hub")

record_of <- function(table) attr(attr(table, "files"), "record") %||% "complete"

round_column <- function(names, hub = NULL) first_present(c(hub$round_column, round_columns), names)

date_column <- function(names, hub = NULL) {
  first_present(c(hub$date_column, target_date_columns), names)
}

date_columns_of <- function(hub) {
  if (!is.null(hub)) c(hub$date_column, grep("date", hub$round_column, fixed = TRUE, value = TRUE))
}

# The columns that say what is forecast, the most general first.
quantity_columns_among <- function(names, hub = NULL) {
  declared <- if (!is.null(hub)) names(unlist(column_of(hub$quantities, "keys")))
  intersect(c(quantity_columns, declared), names)
}

unknown_columns <- function(names, hub = NULL) {
  setdiff(
    names, c("model_id", "output_type", "location", task_columns, location_labels, hub$task_ids)
  )
}

# What `answer` gives for each row of `keys`: a vector, or a list of vectors. It sees each quantity
# once, with the columns `also`. It may depend on those, the hub's quantities and `question` alone.
per_quantity <- function(keys, hub, question, answer, also = NULL) {
  names <- names(keys)
  named <- pick(keys, c(quantity_columns_among(names, hub), intersect(also, names)))
  group <- group_rows(named)
  first <- group$first
  if (is.unsorted(first)) first <- sort(first)
  named <- vec_slice(named, first)
  found <- recall(c(list(question, hub$quantities, length(first)), named), answer(named))
  rows <- match(group$first, first)[group$id]
  if (!is.list(found)) {
    return(found[rows])
  }
  for (i in seq_along(found)) found[[i]] <- found[[i]][rows]
  found
}

# For each row of `keys`, its row of the hub's quantities, or NA.
declared_quantity <- function(keys, hub) {
  if (is.null(hub$quantities)) {
    return(rep(NA_integer_, vec_size(keys)))
  }
  per_quantity(keys, hub, "declared", function(named) find_declared(named, hub))
}

find_declared <- function(keys, hub) {
  found <- rep(NA_integer_, vec_size(keys))
  for (i in rev(seq_len(NROW(hub$quantities)))) {
    marks <- hub$quantities$keys[[i]]
    if (!all(names(marks) %in% names(keys))) next
    fits <- Map(
      function(x, mark) match_key(x) %in% match_key(mark), pick(keys, names(marks)), marks
    )
    found[Reduce(`&`, fits, TRUE)] <- i
  }
  found
}

# What the hub declares in `field` for each row of `keys`, or NA.
declared <- function(keys, hub, field) {
  (column_of(hub$quantities, field) %||% character())[declared_quantity(keys, hub)]
}

# What each row forecasts or observes, in words; "" if no column says.
quantity_names <- function(keys, hub = NULL) {
  columns <- quantity_columns_among(names(keys), hub)
  if ("target_variable" %in% columns) columns <- setdiff(columns, "target")
  if (length(columns) == 0L) rep("", vec_size(keys)) else paste_columns(pick(keys, columns), " ")
}
