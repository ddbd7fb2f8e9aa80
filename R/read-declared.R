# The places and units that open_hub() was given.

# What is declared for a place wins over the hub's own tables.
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
  merged <- first_stated(pick(table, union(names(no_places), names(table))), table$location, places)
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
  vec_slice(places, !is.na(places$location))
}

# Each place's code, named by each code or name that stands for it alone; NULL if there is none.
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

# What is declared for a target wins over tasks.json.
with_declared_units <- function(hub, units, per, has_populations) {
  table <- with_undeclared_targets(hub, names(units), !is.null(c(units, per, hub$layout$weeks)))
  if (!is.null(units)) {
    own <- if (is.null(names(units))) rep(units, vec_size(table)) else unname(units[table$id])
    table$units <- fill_missing(own, table$units)
  }
  if (is.null(per) && has_populations) per <- one_base(table)
  if (!is.null(per)) {
    table$units[is.na(table$units)] <- paste("per", show_number(per))
    hub$exposure <- exposure_per(hub$locations, per, table)
  }
  replace(hub, "quantities", list(table))
}

# The hub's quantities, and those `named` that it lacks. If it lists none, one row stands for all.
with_undeclared_targets <- function(hub, named, needs_row) {
  rows <- function(id, keys) {
    tibble(
      id,
      name = id, units = NA_character_, type = NA_character_, keys, fixed = list(NULL),
      step = if (is.null(hub$layout$weeks)) NA_character_ else "wk", rounds = list(NULL)
    )
  }
  table <- hub$quantities %||% if (needs_row) rows("every target", list(list()))
  added <- setdiff(named, table$id)
  if (length(added) == 0L) {
    return(table)
  }
  is_legacy <- any(dir.exists(file.path(hub$root, legacy_folders)))
  column <- if (is_legacy) "target_variable" else "target"
  vctrs::vec_rbind(rows(added, lapply(added, function(id) `names<-`(list(id), column))), table)
}

# The number of people in units such as "cases per 100,000"; NA where they state none.
base_of_units <- function(units) {
  units <- sub("million", "1000000", sub("thousand", "1000", tolower(units)))
  units <- sub("([0-9])k\\b", "\\1000", units)
  pattern <- "^.*(per|/) ?(1[,. ]?0[0,. ]*).*$"
  as.double(gsub("[^0-9]", "", ifelse(grepl(pattern, units), sub(pattern, "\\2", units), NA)))
}

one_base <- function(quantities) {
  bases <- setdiff(base_of_units(quantities$units), NA)
  if (length(bases) > 1L) {
    stop_allocast(
      "argument", paste0("The hub's rates are per ", list_some(show_number(bases)), " people."),
      "Give `per`, and choose the `targets` that it holds for."
    )
  }
  if (length(bases) == 1L) bases
}

exposure_per <- function(locations, per, quantities) {
  known <- !is.na(locations$population)
  if (!any(known)) {
    stop_allocast("argument", "`per` needs each place's population.", "Give `populations`.")
  }
  units <- quantities$units
  other <- (base_of_units(units) != per) %in% TRUE | has_word(units, "%|percent[a-z]*|prop[a-z]*")
  decide(
    "units", "argument",
    c(paste0("`per` is ", show_number(per), ", but the hub gives other units for "), "."),
    unique(paste0(quantities$id, " (", units, ")")[other]), "warning",
    "Leave those out with `targets`, or correct `per` or `units`."
  )
  rlang::set_names(locations$population[known] / per, locations$location[known])
}
