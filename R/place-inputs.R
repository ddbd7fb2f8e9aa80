# Inputs by place, such as `stock`, `lower`, `pack` or `exposure`. Each is one number, a vector
# named by place, a table, or the name of a column in the places' tables. check_by_place() checks
# what can be without the places, and by_place() gives each place its number.

# A table comes back as a sheet, with its numbers in the column `name`.
check_by_place <- function(value, name, most = largest_amount, least = 0) {
  if (is.data.frame(value)) {
    value <- as_sheet(value, name)
    others <- switch(name, holding_cost = "cost", pack = c("pack_size", "units"), "units")
    if (name == "stock" && !name %in% names(value)) value <- with_units_column(value, name)
    column <- first_present(c(plain_name(name), others), names(value)) %||% name
    value <- check_table(value, name, column)
    value[[column]] <- check_amounts(value[[column]], name, column, most, least)
    return(with_names(value, replace(names(value), names(value) == column, name)))
  }
  if (rlang::is_string(value)) {
    return(check_string(unname(value), name))
  }
  if (is.character(value) || (length(value) > 1L && is.null(names(value)))) {
    stop_argument(name, "one number, a vector named by place, a table, or a column's name", value)
  }
  rlang::set_names(check_numbers(whole_if_near(value), name, least, most), names(value))
}

# The numbers that an input holds, in any order. A column's name holds none yet.
numbers_given <- function(value, name) {
  if (is.data.frame(value)) value[[name]] else if (is.numeric(value)) value else numeric()
}

# The places that the rows of a sheet name. `keys` are the columns that name a place elsewhere.
place_column <- function(table, name, keys) {
  keys <- plain_name(keys)
  if (all(keys %in% names(table))) {
    return(member_names(pick(table, keys)))
  }
  column <- first_present(
    c(keys, "place", "to", "location", paste0(keys, "_name"), "location_name", "abbreviation"),
    names(table)
  )
  if (is.null(column) && length(table) == 2L && name %in% names(table)) {
    column <- setdiff(names(table), name)
  }
  as_text(check_table(table, name, column %||% keys)[[column]])
}

# A checked table as a vector named by place. The other forms stay as they are.
without_table <- function(value, name, keys) {
  if (!is.data.frame(value)) {
    return(value)
  }
  warn_of_unused_columns(value, name, keys)
  stats::setNames(value[[name]], place_column(value, name, keys))
}

# A number for each of the `places`. Those that are not named get the `default`. Without one, they
# are an error if they are `needed`, and otherwise NA. `most` and `least` bound a column's numbers.
by_place <- function(value, name, places, default = NULL, needed = seq_along(places$ids),
                     most = largest_amount, least = 0) {
  if (is.character(value)) {
    value <- check_by_place(column_by_place(value, name, places, needed), name, most, least)
  }
  is_table <- is.data.frame(value)
  value <- without_table(value, name, names(places$places))
  if (length(value) == 1L && is.null(names(value))) {
    return(rep(as.double(value), length(places$ids)))
  }
  place <- number_places(names(value), places)
  check_named_once(names(value), place, name, is_table)
  found <- unname(value)[match(seq_along(places$ids), place)]
  gaps <- unique(needed[is.na(found[needed])])
  # A longer list does no harm if it covers every place. If not, a name that fits none is a slip.
  is_closed <- identical(places$among %||% "all", "all")
  slips <- which(is.na(place) & (length(gaps) > 0L || is_closed))
  if (is_table) refuse_unknown_rows(names(value), slips, name, places)
  if (is.null(default)) refuse_gaps(name, places$ids[gaps], names(value)[slips])
  refuse_unknown_names(names(value)[slips], name, places)
  # Units that lie at a place which is left out could have been moved from it.
  is_lost <- place > length(found) & value != (default %||% NA) &
    (length(gaps) > 0L | (name == "stock" & is_closed)) & !identical(places$among, "round")
  decide(
    "members", "argument",
    c(paste0("`", name, "` is not used for "), ", which is not among the places."),
    names(value)[which(is_lost)], "warning", "`include` chooses the places. Leave the others out."
  )
  replace(found, is.na(found), default %||% NA)
}

check_named_once <- function(given, place, name, is_table) {
  twice <- anyDuplicated(place, incomparables = NA)
  if (twice > 0L && is_table) stop_row(name, twice, paste0("repeats \"", given[twice], "\""))
  refuse_if(twice > 0L, "`", name, "` names \"", given[twice], "\" more than once.")
}

refuse_unknown_names <- function(unknown, name, places) {
  if (length(unknown) > 0L) {
    stop_allocast(
      "argument",
      paste0("`", name, "` names ", list_text(unknown), ", which is not among the places."),
      known_places(places)
    )
  }
}

refuse_gaps <- function(name, gaps, strays = character()) {
  if (length(gaps) > 0L) {
    stop_allocast(
      "argument", paste0("`", name, "` has no value for ", list_text(unique(gaps)), "."),
      if (length(strays) > 0L) paste0("It names ", list_text(strays), " instead.")
    )
  }
}

# The values of a `column` of the places' tables, named by place. The forecasts' own wins.
column_by_place <- function(column, name, places, needed = integer()) {
  tables <- places$tables[order(rlang::names2(places$tables) != "keys")]
  tables <- Filter(function(table) any(names(places$places) %in% names(table)), tables)
  values_in <- function(table) {
    own <- match(plain_name(column), plain_name(names(table)))
    table[[column]] %||% if (!is.na(own)) table[[own]]
  }
  table <- Find(function(table) !all(is.na(values_in(table))), tables)
  if (is.null(table)) stop_no_column(name, column, unique(unlist(lapply(tables, names))))
  keys <- intersect(names(places$places), names(table))
  value <- sheet_numbers(values_in(table), column, counts_units(name))
  pairs <- as_table(list(id = member_names(pick(table, keys)), value = value))
  pairs <- vctrs::vec_unique(vec_slice(pairs, !is.na(value)))
  at <- match_members(member_names(pick(places$places, keys)), pairs$id)
  several <- which(pairs$id[at] %in% pairs$id[duplicated(pairs$id)])
  if (length(several) > 0L) {
    stop_allocast(
      "value",
      paste0("Column `", column, "` has several values for ", list_text(places$ids[several]), "."),
      paste0("Give `", name, "` as a table with one row for each place.")
    )
  }
  gaps <- if (all(is.na(at))) seq_along(at) else needed[is.na(at[needed])]
  refuse_gaps(column, places$ids[gaps])
  stats::setNames(pairs$value[at], places$ids)[!is.na(at)]
}

stop_no_column <- function(name, column, columns) {
  stop_allocast(
    "column", paste0("`", name, "` names the column `", column, "`, which is absent."),
    paste0("The columns are ", list_code(columns, 20L), ".")
  )
}

# A column of caps or stock does nothing until an argument takes it. `tables` are the user's, by the
# names of their arguments, and `idle` the inputs by place that were not given.
warn_of_idle_columns <- function(tables, idle, used = character()) {
  for (name in names(Filter(is.data.frame, tables))) {
    columns <- setdiff(names(tables[[name]]), used)
    columns <- columns[plain_name(columns) %in% idle]
    is_of_places <- name %in% c("forecasts", "shares")
    decide(
      "columns", "names", c("The plan takes no account of the column ", "."),
      sprintf("`%s`", columns), "warning", paste0(
        "To use it, give `", plain_name(columns[1L]),
        if (is_of_places) paste0(" = \"", columns[1L], "\"`") else "` the same table",
        ". Otherwise remove it."
      )
    )
  }
}
