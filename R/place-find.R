# Places, and how to find one by its code or its name.
#
# places   a table with a row of keys for each
# ids      each one's keys as one text
# names    each one's name for people, or else its id; NULL unless `named`
# tables   what place_tables() says of them, and of other places
# among    "all" if they are all that the user's inputs should name; "some" if a list may be longer;
#          "round" if they are one round's of a hub, whose other rounds may have others
new_places <- function(keys, tables = list(), among = "all", named = TRUE) {
  ids <- member_names(keys)
  names <- if (named && identical(names(keys), "location")) names_of_places(ids, tables)
  list(
    places = keys, ids = ids, names = if (named) fill_missing(names %||% ids, ids), tables = tables,
    among = among
  )
}

# The places that the `tables` list in the columns `across`: those of the forecasts, if they are
# among them. NULL if none has those columns.
listed_places <- function(across, tables) {
  parts <- lapply(tables[if (is.null(tables$keys)) TRUE else "keys"], function(table) {
    keys <- c(names(table), NA)[match(plain_name(across), plain_name(names(table)))]
    if (!anyNA(keys)) lapply(vctrs::vec_unique(pick(table, keys)), as_text)
  })
  if (any(lengths(parts) > 0L)) {
    new_places(vctrs::vec_unique(bind_tables(unname(parts))), tables, "some", named = FALSE)
  }
}

# The position of each of the `given` codes or names among the `places`, or NA.
find_places <- function(given, places) {
  number <- number_places(given, places)
  replace(number, number > length(places$ids), NA)
}

# The same, but a place that is known only from elsewhere has a larger number of its own.
number_places <- function(given, places) {
  map_distinct(as_text(given), function(given) {
    number <- match(given, places$ids)
    loose <- which(is.na(number) & !is.na(given))
    if (length(loose) == 0L) {
      return(number)
    }
    keys <- places$places
    parts <- lapply(split_ids(as_codes(given[loose], places), length(keys)), match_key)
    known <- Reduce(`&`, Map(is_known_value, parts, names(keys), list(places)))
    spelled <- member_names(parts)
    among <- c(member_names(lapply(keys, match_key)), spelled[known])
    replace(number, loose[known], match(spelled[known], among))
  })
}

# The `n` keys that each id joins, which are NA if it has another number of them.
split_ids <- function(ids, n) {
  if (n == 1L) {
    return(list(ids))
  }
  parts <- strsplit(ids, "|", fixed = TRUE)
  lapply(seq_len(n), function(i) replace(vapply(parts, `[`, "", i), lengths(parts) != n, NA))
}

values_elsewhere <- function(key, places) {
  unlist(lapply(places$tables, function(table) as_text(unique(table[[key]]))), use.names = FALSE)
}

# One round of a hub may lack any value, so there only a list from elsewhere can show a slip.
is_known_value <- function(values, key, places) {
  elsewhere <- values_elsewhere(key, places)
  is_open <- identical(places$among, "round") && length(elsewhere) == 0L
  known <- match_key(c(as_text(unique(places$places[[key]])), elsewhere))
  !is.na(values) & (is_open | values %in% known)
}

# The `given` ids, with codes in place of names. What is neither stays as it is.
as_codes <- function(given, places) {
  keys <- names(places$places)
  parts <- split_ids(given, length(keys))
  is_whole <- !is.na(parts[[1L]])
  coded <- member_names(Map(codes_of_key, parts, keys, list(places)))
  replace(given, is_whole, coded[is_whole])
}

# A code wins over another place's name, and the places' own names over those of others.
codes_of_key <- function(given, key, places) {
  own <- as_text(unique(places$places[[key]]))
  open <- which(is.na(match_members(given, own)) & !is.na(given))
  elsewhere <- if (length(open) > 0L) values_elsewhere(key, places)
  open <- open[is.na(match_members(given[open], elsewhere))]
  if (length(open) == 0L) {
    return(given)
  }
  pairs <- other_names(key, places)
  wanted <- match_key(given[open])
  pairs <- vec_slice(pairs, pairs$value %in% wanted)
  is_own <- !is.na(match_members(pairs$key, own))
  pairs <- vec_slice(pairs, is_own | !pairs$value %in% pairs$value[is_own])
  pairs <- vec_slice(pairs, vctrs::vec_unique_loc(as_table(lapply(pairs, match_key))))
  shared <- pairs$value[anyDuplicated(pairs$value)]
  if (length(shared) > 0L) {
    name <- given[open][match(shared, wanted)]
    stop_allocast(
      "argument", paste0("More than one place is called \"", name, "\"."),
      paste0("Give its code. Theirs are ", list_text(pairs$key[pairs$value == shared]), ".")
    )
  }
  replace(given, open, fill_missing(pairs$key[match(wanted, pairs$value)], given[open]))
}

# Each `value` that stands for a `key`, in the form in which values are compared.
other_names <- function(key, places) {
  of_location <- c("location", "location_name", "full_location_name", "abbreviation")
  columns <- setdiff(c(paste0(key, "_name"), if (key %in% of_location) of_location), key)
  # A result that an earlier version saved has names and no tables.
  own <- if (length(places$places) == 1L) list(key = places$ids, value = places$names)
  pairs <- bind_tables(c(
    lapply(columns, place_pairs, tables = places$tables, key = key),
    if (!is.null(own$value)) list(own)
  ))
  with_columns(pairs, list(value = match_key(pairs$value)))
}

known_places <- function(places) {
  paste0("The places are ", list_text(places$ids), "; `include` chooses them.")
}

# The place in each row of the table `name`. With `from_store`, a row that names no place is NA.
places_of_rows <- function(given, name, places, from_store = FALSE) {
  found <- find_places(given, places)
  unknown <- which(is.na(found))
  if (from_store) {
    text <- trim(as_text(given[unknown]))
    unknown <- unknown[!is_missing_text(text) & !tolower(text) %in% "store"]
  }
  refuse_unknown_rows(given, unknown, name, places)
  found
}

refuse_unknown_rows <- function(given, rows, name, places) {
  if (length(rows) > 0L) {
    problem <- paste0("names an unknown place, \"", given[rows[1L]], "\"")
    stop_row(name, rows[1L], problem, known_places(places))
  }
}
