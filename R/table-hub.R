# Where a hub's files are, and all that is declared for it. open_hub() makes one. Wherever a `hub`
# is taken it may be NULL, and one that an earlier version stored lacks the later fields.
#
# root, path    its folder, and the paths of its forecasts that open_hub() was given
# output        the folder of forecasts that admin.json names, or NULL
# task_ids      the task columns of tasks.json; none if the hub has no such file
# derived_ids   those of them that follow from others
# round_column  the column that names the round, or NULL; `other_round_columns` do so in some rounds
# fixed_rounds  for each round whose id is a date of its own, the dates that its rows may have
# date_column   the column that dates an observation, or NULL
# unit          the columns that identify an observation, or NULL
# quantities    a row per thing forecast: `id`, `name`, `units`, `type`, `step` ("day", "wk",
#               "month" or NA), `keys` (the task columns' values that mark it), `fixed` (the task
#               columns that are fixed within a draw; NULL if that is not stated) and `rounds`
# due           a row per deadline: a `date`, or `days` after the date in a `column`; and `rounds`
# places        the values of `location` that tasks.json allows, or NULL
# locations     its table of places, as read_locations() gives it, or NULL
# totals        the places that were declared to be totals, or NULL
# exposure      by place, what turns its rates into counts, or NULL
# layout        how its files are laid out, as new_layout() describes it; NULL if none is declared
#
# A row's `rounds` are the ids of those that it holds for, or NULL for all that no row above names.
new_hub <- function(root, path = root, output = NULL, task_ids = character(), derived_ids = NULL,
                    round_column = NULL, other_round_columns = NULL, date_column = NULL,
                    unit = NULL, quantities = NULL, due = NULL, places = NULL, locations = NULL,
                    totals = NULL, exposure = NULL, layout = NULL, fixed_rounds = NULL) {
  validate_hub(structure(class = "allocast_hub", mget(names(formals(new_hub)))))
}

validate_hub <- function(hub) {
  is_text <- function(x) is.null(x) || (is.character(x) && !anyNA(x))
  has_columns <- function(x, ...) is.null(x) || (is.data.frame(x) && all(c(...) %in% names(x)))
  texts <- c(
    "path", "output", "task_ids", "derived_ids", "round_column", "other_round_columns",
    "date_column", "unit", "places", "totals"
  )
  valid <- c(
    root = rlang::is_string(hub$root),
    vapply(rlang::set_names(texts), function(name) is_text(hub[[name]]), TRUE),
    quantities = has_columns(hub$quantities, "id", "units", "type", "step", "keys", "fixed"),
    due = has_columns(hub$due, "date", "days", "column", "rounds"),
    locations = has_columns(hub$locations, "location", "location_name", "population", "within"),
    exposure = is.null(hub$exposure) || (is.double(hub$exposure) && rlang::is_named(hub$exposure)),
    layout = is.null(hub$layout) || is.list(hub$layout)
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
  without <- c("root", "path", "output", if (is.null(hub$fixed_rounds)) "fixed_rounds")
  if (!is.null(hub)) unclass(hub)[!names(hub) %in% without]
}

is_hub <- function(x) inherits(x, "allocast_hub")

is_on_disk <- function(x) is.character(x) || is_hub(x)

#' @export
print.allocast_hub <- function(x, ...) {
  layout <- x$layout
  quantities <- x$quantities
  about <- paste0(quantities$id, " (", quantities$units, ")", recycle0 = TRUE)
  pairs <- function(x) list_some(paste(names(x), "from", x, recycle0 = TRUE), 12L)
  lines <- c(
    Forecasts = list_text(layout$forecasts %||% setdiff(x$path, x$root), 3L),
    Observations = list_text(layout$observed, 3L),
    `Task columns` = list_some(x$task_ids, 12L),
    Rounds = paste0("named by ", x$round_column, recycle0 = TRUE),
    Columns = pairs(c(layout$columns, layout$observed_columns)),
    Weeks = toupper(layout$weeks),
    Targets = list_some(unique(sub(" (NA)", "", about, fixed = TRUE))),
    Places = list_some(x$locations$location %||% x$places),
    Totals = list_some(setdiff(c(x$totals, x$locations$within), NA)),
    Exposure = if (!is.null(x$exposure)) {
      paste("turns rates into counts, for", count_of(length(x$exposure), "place"))
    }
  )
  lines <- paste0(names(lines), ": ", lines)[nzchar(lines)]
  writeLines(c(paste0("<hub ", x$root, ">"), strwrap(lines, exdent = 2L)))
  invisible(x)
}

round_column <- function(names, hub = NULL) first_present(c(hub$round_column, round_columns), names)

date_column <- function(names, hub = NULL) {
  first_present(c(hub$date_column, target_date_columns), names)
}

# The date that horizons count from, or NULL.
origin_of <- function(keys, hub = NULL) {
  if (is.integer(column_of(keys, "horizon"))) {
    # The hubverse counts from `origin_date`, whichever column names the round.
    origins <- intersect(c("origin_date", hub$round_column, round_columns), names(keys))
    Find(function(x) inherits(x, "Date"), .subset(keys, origins))
  }
}

date_columns_of <- function(hub) {
  rounds <- c(hub$round_column, hub$other_round_columns)
  if (!is.null(hub)) c(hub$date_column, rounds[grepl("date", rounds, fixed = TRUE)])
}

# Rounds that a hub names by different columns come to share its first.
with_one_round_column <- function(keys, hub) {
  for (other in intersect(hub$other_round_columns, names(keys))) {
    own <- column_of(keys, other)
    main <- column_of(keys, hub$round_column) %||% own[rep(NA_integer_, length(own))]
    if (!identical(class(own), class(main))) {
      own <- as_text(own)
      main <- as_text(main)
    }
    is_also_task <- any(!is.na(main) & !is.na(own))
    keys <- with_columns(keys, rlang::set_names(list(fill_missing(main, own)), hub$round_column))
    if (!is_also_task) keys <- drop_columns(keys, other)
  }
  keys
}

# Whether each row of `keys` is of one of these `rounds`, as a hub's tables give them.
in_declared_rounds <- function(keys, rounds, hub) {
  if (is.null(rounds)) {
    return(rep(TRUE, vec_size(keys)))
  }
  column <- round_column(names(keys), hub)
  if (is.null(column)) logical(vec_size(keys)) else as_text(column_of(keys, column)) %in% rounds
}

# The last day on which each row's forecast could be sent, or NA.
due_dates <- function(keys, hub) {
  due <- rep(NA_real_, vec_size(keys))
  for (i in rev(seq_len(NROW(hub$due)))) {
    rule <- vec_slice(hub$due, i)
    from <- c(intersect(rule$column, names(keys)), round_column(names(keys), hub), "model_id")[1L]
    from <- column_of(keys, from)
    days <- if (inherits(from, "Date")) unclass(from) + rule$days else rep(NA_real_, length(due))
    own <- in_declared_rounds(keys, rule$rounds[[1L]], hub)
    due[own] <- if (is.na(rule$date)) days[own] else rule$date
  }
  as_date(due)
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

# For each row of `keys`, its row of the hub's quantities, or NA.
declared_quantity <- function(keys, hub) {
  if (is.null(hub$quantities)) {
    return(rep(NA_integer_, vec_size(keys)))
  }
  by_round <- any(lengths(column_of(hub$quantities, "rounds")) > 0L)
  names <- names(keys)
  named <- pick(keys, c(quantity_columns_among(names, hub), if (by_round) round_column(names, hub)))
  group <- group_rows(named)
  find_declared(vec_slice(named, group$first), hub)[group$id]
}

find_declared <- function(keys, hub) {
  marks <- column_of(hub$quantities, "keys")
  values <- unique(unlist(c(marks, lapply(keys, as_text)), use.names = FALSE))
  folded <- match_key(values)
  fold <- function(x) folded[match(as_text(x), values)]
  found <- rep(NA_integer_, vec_size(keys))
  for (i in rev(seq_along(marks))) {
    if (!all(names(marks[[i]]) %in% names(keys))) next
    fits <- in_declared_rounds(keys, column_of(hub$quantities, "rounds")[[i]], hub)
    for (name in names(marks[[i]])) {
      fits <- fits & fold(column_of(keys, name)) %in% fold(marks[[i]][[name]])
    }
    found[fits] <- i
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

# The hub's id for what each row forecasts, or else its name.
target_ids <- function(keys, hub) fill_missing(declared(keys, hub, "id"), quantity_names(keys, hub))
