# The tables that say something of places, and the names that they give them.

# In the order in which they are believed. `keys` are those of forecasts or of a plan.
place_tables <- function(keys = NULL, hub = NULL, observations = NULL) {
  list(
    hub = hub$locations, observed_hub = observations$hub$locations, keys = keys,
    observed = observations$table
  )
}

# Where forecasts lie in files, their `keys` are known only once they are read.
with_own_keys <- function(tables, keys) replace(tables, "keys", list(tables$keys %||% keys))

# The `tables` as they stood at the start of the period on `date`: each place's rows of the latest
# round by then, or of the latest period before it. A place with none has its first.
place_tables_on <- function(tables, across, date) {
  lapply(tables, function(table) {
    keys <- intersect(across, names(table))
    if (length(keys) == 0L) {
      return(NULL)
    }
    round <- round_column(names(table))
    day <- table[[round %||% "target_end_date"]]
    table <- pick(table, union(keys, c(
      intersect(location_labels, names(table)), measure_candidates(names(table))
    )))
    if (inherits(day, "Date")) {
      age <- as.double(date) - as.double(day) - is.null(round)
      place <- group_rows(pick(table, keys))$id
      nearest <- order(age < 0, abs(age), method = "radix")
      table <- vec_slice(table, which(age == age[nearest][match(place, place[nearest])]))
    }
    vctrs::vec_unique(table)
  })
}

# The distinct pairs of a `key` and a value of `column`, as text, from the `tables` that have both.
place_pairs <- function(tables, key, column) {
  parts <- lapply(unname(tables), function(table) {
    if (all(c(key, column) %in% names(table))) {
      lapply(vctrs::vec_unique(with_names(pick(table, c(key, column)), c("key", "value"))), as_text)
    }
  })
  pairs <- bind_tables(c(list(list(key = character(), value = character())), parts))
  vec_slice(pairs, !is.na(pairs$key) & !is.na(pairs$value))
}

# A table of `location` and `location_name`, itself one of the tables that name places; or NULL.
known_names <- function(tables, across = "location") {
  pairs <- if (identical(across, "location")) place_pairs(tables, "location", "location_name")
  if (NROW(pairs) > 0L) with_names(pairs, c("location", "location_name"))
}

# The name of each of `locations` in the first of the `tables` that has one; NULL if none has any.
names_of_places <- function(locations, tables) {
  names <- rep(NA_character_, length(locations))
  for (table in tables) {
    known <- if (anyNA(names)) known_names(list(table))
    if (is.null(known)) next
    at <- match_members(as_text(locations), known$location)
    names <- fill_missing(names, known$location_name[at])
  }
  if (!all(is.na(names))) names
}

# `table`, with the `names` from known_names() after its column `location`.
with_place_names <- function(table, names) {
  if (NROW(names) == 0L) {
    return(table)
  }
  table$location_name <- names$location_name[match_members(table$location, names$location)]
  others <- setdiff(names(table), "location_name")
  pick(table, append(others, "location_name", match("location", others)))
}
