# A hub's tables of places.

location_folders <- c("auxiliary-data", "data-locations", "supporting-files")

# `location`, and what the hub's tables give for each: `location_name`, `population`, and the
# place that it lies `within`. NULL if it has no such table. Earlier files win.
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
  vec_slice(table, !duplicated(table$location) & !is.na(table$location))
}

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
  tibble(location, location_name = name, population, within)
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

# The hub, with the places that open_hub() was given. What those say wins over its own tables.
with_declared_places <- function(hub, locations, populations, totals) {
  if (is.numeric(populations) && rlang::is_named(populations)) {
    populations <- tibble(location = names(populations), population = unname(populations))
  }
  given <- list(
    populations = declared_places(populations, "populations", hub),
    locations = declared_places(locations, "locations", hub)
  )
  table <- bind_tables(list(hub$locations, given$locations, no_places))
  codes <- place_codes(table, hub$places)
  hub$layout["places"] <- list(codes)
  to_code <- function(x) {
    spellings <- hub$layout$recode$location
    if (!is.null(spellings)) x <- recoded(x, spellings, match_key)
    if (is.null(codes)) x else recoded(x, codes, fold_place)
  }
  table <- bind_tables(c(given, list(hub$locations, no_places)))
  table$location <- to_code(table$location)
  places <- unique(c(hub$locations$location, table$location))
  merged <- lapply(pick(table, names(no_places)), function(x) {
    x[!is.na(x)][match(places, table$location[!is.na(x)])]
  })
  if (!is.null(totals)) {
    hub$totals <- to_code(totals)
    parts <- setdiff(c(places, hub$places), hub$totals)
    merged <- lapply(merged, `[`, match(union(places, parts), places))
    merged$location <- union(places, parts)
    merged$within[merged$location %in% parts & is.na(merged$within)] <- hub$totals[1L]
  }
  if (length(merged$location) > 0L) hub$locations <- as_table(merged)
  hub
}

no_places <- list(
  location = character(), location_name = character(), population = double(), within = character()
)

declared_places <- function(x, name, hub) {
  if (is.null(x)) {
    return(NULL)
  }
  layout <- hub$layout
  if (rlang::is_string(x)) {
    path <- check_paths(in_root(check_declared_paths(x, name, hub$root), hub$root))
    x <- read_hub_file(path, layout$columns, with_hub_format(new_format(), hub))
    format <- x$format
    x <- x$table
  } else {
    format <- with_hub_format(new_format(), hub)
  }
  x <- with_declared_names(check_table(x, name), layout$columns)
  x <- with_names(x, plain_name(names(x)))
  needed <- if (name == "populations") "population"
  if (!is.null(needed) || "population" %in% names(x)) {
    x <- parse_number_columns(check_table(x, name, needed), "population", format)
    check_numbers(c(0, stats::na.omit(x$population)), name)
  }
  places <- as_locations(x, by_name = TRUE) %||% check_table(x, name, "location")
  sizes <- vctrs::vec_unique(pick(vec_slice(places, !is.na(places$population)), c(1L, 3L)))
  if (anyDuplicated(sizes$location) > 0L) {
    twice <- unique(sizes$location[duplicated(sizes$location)])
    stop_allocast(
      "argument", paste0("`", name, "` has several populations for ", list_text(twice), "."),
      "Keep one row for each place."
    )
  }
  places$abbreviation <- if (!is.null(x[["abbreviation"]])) as_text(x$abbreviation)
  vec_slice(places, !is.na(places$location))
}

# The code of each place, named by each code or name that stands for it alone. NULL if there is none.
place_codes <- function(table, declared) {
  codes <- unique(c(declared, table$location))
  names <- c(table$location_name, table[["abbreviation"]] %||% rep(NA, vec_size(table)))
  by_name <- vctrs::vec_unique(tibble(name = fold_place(names), code = rep(table$location, 2L)))
  by_code <- tibble(name = fold_place(codes), code = codes)
  by_name <- vec_slice(by_name, !by_name$name %in% c(NA, "", by_code$name))
  pairs <- vctrs::vec_rbind(by_code, by_name)
  pairs <- vec_slice(pairs, !vctrs::vec_duplicate_detect(pairs$name))
  if (vec_size(pairs) > 0L) rlang::set_names(pairs$code, pairs$name)
}
