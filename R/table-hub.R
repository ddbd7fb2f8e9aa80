# Where a hub's files are, and all that is declared for it. open_hub() makes one. Wherever a `hub` is
# taken it may be NULL.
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
                    date_column = NULL, unit = NULL, quantities = NULL, locations = NULL,
                    path = root) {
  validate_hub(structure(class = "allocast_hub", list(
    root = root, path = path, output = output, task_ids = task_ids, round_column = round_column,
    date_column = date_column, unit = unit, quantities = quantities, locations = locations
  )))
}

validate_hub <- function(hub) {
  is_text <- function(x) is.character(x) && !anyNA(x)
  has_columns <- function(x, ...) is.null(x) || (is.data.frame(x) && all(c(...) %in% names(x)))
  names <- c("output", "task_ids", "round_column", "date_column", "unit")
  valid <- c(
    root = rlang::is_string(hub$root), path = is_text(hub$path) && length(hub$path) > 0L,
    vapply(rlang::set_names(names), function(name) is_text(hub[[name]] %||% ""), TRUE),
    quantities = has_columns(hub$quantities, "id", "units", "type", "step", "keys", "fixed"),
    locations = has_columns(hub$locations, "location", "location_name", "population", "within")
  )
  if (!all(valid)) {
    stop_allocast(
      "argument", paste0("The hub's ", list_code(names(valid)[!valid]), " is not valid."),
      "Make it again with `open_hub()`."
    )
  }
  hub
}

# All that can change a result. A hub may move without any change of meaning.
hub_meaning <- function(hub) {
  if (!is.null(hub)) unclass(hub)[!names(hub) %in% c("root", "path", "output")]
}

is_hub <- function(x) inherits(x, "allocast_hub")

is_on_disk <- function(x) is.character(x) || is_hub(x)

#' @export
print.allocast_hub <- function(x, ...) {
  quantities <- x$quantities
  about <- function(...) sub(" \\(\\)$", "", paste0(quantities$id, " (", paste0(...), ")"))
  lines <- c(
    Forecasts = if (!identical(x$path, x$root)) list_text(x$path, 3L),
    Rounds = if (!is.null(x$round_column)) paste("named by", list_code(x$round_column)),
    Columns = if (length(x$task_ids) > 0L) list_code(x$task_ids),
    Targets = if (!is.null(quantities)) list_some(about(sub("^NA$", "", paste(quantities$units)))),
    Places = if (!is.null(x$locations)) list_some(x$locations$location)
  )
  cat(paste0("<hub ", x$root, ">"), paste0(names(lines), ": ", lines, recycle0 = TRUE), sep = "\n")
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
# once, with the columns `also`.
per_quantity <- function(keys, hub, question, answer, also = NULL) {
  names <- names(keys)
  named <- pick(keys, c(quantity_columns_among(names, hub), intersect(also, names)))
  group <- group_rows(named)
  first <- sort(group$first)
  found <- answer(vec_slice(named, first))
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
  marks <- column_of(hub$quantities, "keys")
  values <- unique(unlist(c(marks, lapply(keys, as_text)), use.names = FALSE))
  folded <- match_key(values)
  fold <- function(x) folded[match(as_text(x), values)]
  found <- rep(NA_integer_, vec_size(keys))
  for (i in rev(seq_along(marks))) {
    fits <- all(names(marks[[i]]) %in% names(keys))
    for (name in if (fits) names(marks[[i]])) {
      fits <- fits & fold(column_of(keys, name)) %in% fold(marks[[i]][[name]])
    }
    found[which(rep_len(fits, length(found)))] <- i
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
