# A hub's tables of places.

location_folders <- c("auxiliary-data", "data-locations", "supporting-files")

# `location`, and what the hub's tables give for each: `location_name`, `population`, and the
# place that it lies `within`; then their other columns, as text. NULL if it has no such table.
# Earlier files win.
read_locations <- function(root) {
  files <- unlist(lapply(file.path(root, location_folders), function(folder) {
    if (dir.exists(folder)) data_files_in(folder, recursive = FALSE)
  }))
  files <- files[grepl("location|population", basename(files %||% character()), ignore.case = TRUE)]
  parts <- lapply(files[order(file_stem(files %||% character()) != "locations")], function(file) {
    tryCatch(gather_decisions(read_location_file(file))$value, error = function(error) NULL)
  })
  if (all(lengths(parts) == 0L)) {
    return(NULL)
  }
  table <- bind_tables(parts)
  table <- vec_slice(table, !is.na(table$location))
  places <- vec_slice(pick(table, names(no_places)), !duplicated(table$location))
  own <- drop_columns(table, names(places))
  with_columns(places, first_stated(own, table$location, places$location))
}

# For each of the `places`, the first value in each of the `columns` that a row of it states.
first_stated <- function(columns, of_rows, places) {
  lapply(columns, function(x) x[!is.na(x)][match(places, of_rows[!is.na(x)])])
}

no_places <- list(
  location = character(), location_name = character(), population = double(), within = character()
)

read_location_file <- function(file) as_locations(read_hub_file(file)$table)

# NULL if no column gives the places' codes, unless their names may stand in.
as_locations <- function(table, by_name = FALSE) {
  table <- plain_columns(table)
  named <- function(standard, pattern) {
    first_present(c(standard, grep(pattern, names(table), value = TRUE)), names(table))
  }
  name_column <- named("location_name", "(^|_)name$")
  code <- named("location", "code$|^fips$") %||% if (by_name) name_column
  if (is.null(code)) {
    return(NULL)
  }
  location <- clean_locations(table[[code]])
  name <- as_text(table[[name_column %||% "location_name"]] %||% rep(NA, length(location)))
  population <- text_to_number(as_text(table[["population"]] %||% rep(NA, length(location))))
  others <- Filter(is.character, drop_columns(table, c(code, name_column, "abbreviation")))
  within <- lapply(others, enclosing_place, location, name)
  within <- Reduce(fill_missing, within, rep(NA_character_, length(location)))
  # One place with exactly as many people as all the rest is their total.
  total <- which(2 * population == sum(population) & length(location) > 2L & population > 1e4)
  if (length(total) == 1L) {
    within[-total] <- fill_missing(within[-total], rep(location[total], length(within) - 1L))
  }
  own <- drop_columns(table, c(code, name_column, names(no_places)))
  with_columns(tibble(location, location_name = name, population, within), lapply(own, as_text))
}

# A column such as `state` that holds another row's name says that the place lies within it. The
# row that it names must name itself there, and so for most rows: one may do so by chance.
enclosing_place <- function(values, location, name) {
  fold <- function(x) replace(gsub("[^[:alnum:]]", "", tolower(x)), is.na(x), NA)
  row <- fill_missing(
    match(fold(values), fold(location), incomparables = c(NA, "")),
    match(fold(values), fold(name), incomparables = c(NA, ""))
  )
  is_own <- (row == seq_along(row)) %in% TRUE
  fits <- is_own[row] %in% TRUE
  replace(location[row], is_own | !fits | mean(fits) <= 0.5, NA)
}
