# The members of `across`: what users say of them by name, and how their codes nest.

# The `options`, with codes for the places that `include` and `exposure` name. An `exposure` that is
# a column of other tables than the forecasts' `keys` becomes a vector named by place.
with_place_codes <- function(options, keys, hub, observations) {
  exposure <- options$exposure
  is_elsewhere <- is.character(exposure) && !is.null(keys) && !exposure %in% names(keys)
  has_places <- any(length(options$include) > 0L, !is.null(names(exposure)), is_elsewhere)
  places <- if (has_places) listed_places(options$across, place_tables(keys, hub, observations))
  if (is.null(places)) {
    return(options)
  }
  if (!is.null(names(exposure))) names(exposure) <- as_codes(names(exposure), places)
  with_options(
    options,
    exposure = if (is_elsewhere) column_by_place(exposure, "exposure", places) else exposure,
    include = if (!is.null(options$include)) included_codes(options$include, places)
  )
}

# A table keeps its other columns, which may show that it was meant for some tasks only.
included_codes <- function(include, places) {
  if (!is.data.frame(include)) {
    return(as_codes(as_text(include), places))
  }
  keys <- names(places$places)
  codes <- as_codes(place_column(as_sheet(include, "include"), "include", keys), places)
  with_columns(
    vec_slice(as_table(include), seq_along(codes)),
    stats::setNames(split_ids(codes, length(keys)), keys)
  )
}

# The task columns in which a table of `members` leaves out some of the problems' `keys`. Only
# `across` names a member, so what is said of it would hold in those other problems too.
narrowing_columns <- function(members, keys) {
  if (!is.data.frame(members)) {
    return(character())
  }
  members <- with_names(members, plain_name(names(members)))
  Filter(function(name) {
    !all(match_key(unique(keys[[name]])) %in% match_key(unique(members[[name]])))
  }, intersect(setdiff(names(keys), "model_id"), names(members)))
}

warn_of_narrow_include <- function(include, keys) {
  decide(
    "members", "argument", c("`include` holds for every ", ", whatever its own values there."),
    sprintf("`%s`", narrowing_columns(include, keys)), "warning",
    "Only the columns in `across` name a place."
  )
}

# Adds the included members that no model forecast, so that their absence is reported. One round
# of a hub, which is `partial`, may have none of them.
resolve_include <- function(include, members, partial = FALSE) {
  if (is.data.frame(include)) {
    include <- member_names(pick(check_table(include, "include", names(members)), names(members)))
  }
  include <- unique(as_text(include))
  position <- match_members(include, member_names(members))
  absent <- include[is.na(position)]
  parts <- if (length(members) > 1L) strsplit(absent, "|", fixed = TRUE) else as.list(absent)
  can_add <- partial || (length(members) == 1L && is.character(members[[1L]]) && !all(
    is.na(position)
  ))
  if (length(absent) > 0L && !(can_add && all(lengths(parts) == length(members)))) {
    stop_allocast(
      "argument", paste0("`include` names ", list_text(absent), ", which no model forecast."),
      paste0("The places are ", list_text(member_names(members)), ".")
    )
  }
  position[is.na(position)] <- vec_size(members) + seq_along(absent)
  if (length(absent) > 0L) {
    members <- as_table(Map(function(x, i) {
      added <- vapply(parts, `[`, "", i)
      c(x, if (is.numeric(x)) as.vector(added, typeof(x)) else added)
    }, members, seq_along(members)))
  }
  list(members = members, included = sort(unique(position)))
}

nesting <- function(whole, part, why, left_out = whole) {
  as_table(list(whole = whole, part = part, why = rep(why, length(whole)), left_out = left_out))
}

# "DE" beside "DE-BW" and "DE-BY". Words do not count: "north" does not hold "north-east". Beside
# a single part, the country stays and the part goes.
nested_codes <- function(places) {
  part <- parent <- places[grepl("^([A-Z0-9]{2,}|[a-z]{2})[-_./]", places)]
  whole <- rep(NA_character_, length(part))
  while (any(open <- is.na(whole) & grepl("[-_./]", parent))) {
    parent[open] <- sub("[-_./][^-_./]*$", "", parent[open])
    whole[open] <- places[match(parent[open], places)]
  }
  several <- vctrs::vec_duplicate_detect(whole)
  kept <- !is.na(whole) & (several | grepl("^[A-Z]{2}$", whole))
  nesting(whole[kept], part[kept], "code", replace(whole, !several, part[!several])[kept])
}

us_abbreviations <- c(
  "AK", "AL", "AR", "AS", "AZ", "CA", "CO", "CT", "DC", "DE", "FL", "GA", "GU", "HI", "IA", "ID",
  "IL", "IN", "KS", "KY", "LA", "MA", "MD", "ME", "MI", "MN", "MO", "MP", "MS", "MT", "NC", "ND",
  "NE", "NH", "NJ", "NM", "NV", "NY", "OH", "OK", "OR", "PA", "PR", "RI", "SC", "SD", "TN", "TX",
  "UM", "UT", "VA", "VI", "VT", "WA", "WI", "WV", "WY", "FM", "MH", "PW"
)

has_countries <- function(places) any(grepl("^[A-Z]{2}$", places) & !places %in% us_abbreviations)

# Of states and their counties, the counties stay only if every state has some.
nested_counties <- function(places) {
  states <- places[grepl("^[0-9]{2}$", places)]
  part <- places[grepl("^[0-9]{5}$", places) & substr(places, 1L, 2L) %in% states]
  whole <- substr(part, 1L, 2L)
  # The District of Columbia is its own county, and territories are often not divided.
  are_divided <- all(states[states < "60"] %in% c(whole, "11"))
  nesting(whole, part, "county", if (are_divided) whole else part)
}
