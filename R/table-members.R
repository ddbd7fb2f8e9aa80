# Which members share a budget.

member_names <- function(members) {
  if (length(members) == 0L) {
    return(rep("the forecast", vec_size(members)))
  }
  do.call(paste, c(unname(lapply(members, as_text)), sep = "|"))
}

# The position of each of `names` among the members, whatever its case or leading zeros.
match_members <- function(names, among) {
  position <- match(names, among)
  loose <- is.na(position)
  if (any(loose)) position[loose] <- match(match_key(names[loose]), match_key(among))
  position
}

# Adds the included members that no model forecast, so that their absence is reported.
resolve_include <- function(include, members) {
  if (is.data.frame(include)) {
    include <- member_names(pick(check_table(include, "include", names(members)), names(members)))
  }
  if (!is.atomic(include) || length(include) == 0L || anyNA(include)) {
    stop_argument("include", "the members of `across` that share the budget", include)
  }
  include <- unique(as_text(include))
  position <- match_members(include, member_names(members))
  absent <- include[is.na(position)]
  can_add <- length(members) == 1L && is.character(members[[1L]]) && !all(is.na(position))
  if (length(absent) > 0L && !can_add) {
    stop_allocast(
      "argument", paste0("`include` names ", list_text(absent), ", which no model forecast."),
      paste0("The members are ", list_text(member_names(members)), ".")
    )
  }
  position[is.na(position)] <- vec_size(members) + seq_along(absent)
  if (length(absent) > 0L) {
    members <- as_table(rlang::set_names(list(c(members[[1L]], absent)), names(members)))
  }
  list(members = members, included = sort(unique(position)))
}

total_names <- c(
  "us", "usa", "united states", "us national", "national", "nation", "total", "all", "overall"
)

us_abbreviations <- c(
  "AK", "AL", "AR", "AS", "AZ", "CA", "CO", "CT", "DC", "DE", "FL", "GA", "GU", "HI", "IA", "ID",
  "IL", "IN", "KS", "KY", "LA", "MA", "MD", "ME", "MI", "MN", "MO", "MP", "MS", "MT", "NC", "ND",
  "NE", "NH", "NJ", "NM", "NV", "NY", "OH", "OK", "OR", "PA", "PR", "RI", "SC", "SD", "TN", "TX",
  "UM", "UT", "VA", "VI", "VT", "WA", "WI", "WV", "WY", "FM", "MH", "PW"
)

# Which of one task's members would count need twice. The US is no total among other countries.
# Of states and their counties, the counties stay only if every state has some.
is_overlapping <- function(names) {
  total <- tolower(names) %in% total_names
  others <- names[!total]
  if (any(grepl("^[A-Z]{2}$", others) & !others %in% us_abbreviations)) {
    total <- total & !startsWith(tolower(names), "u")
  }
  if (all(total)) total[] <- FALSE
  state <- grepl("^[0-9]{2}$", names)
  county <- grepl("^[0-9]{5}$", names) & substr(names, 1L, 2L) %in% names[state]
  if (!any(county)) {
    return(total)
  }
  # The District of Columbia is its own county, and territories are often not divided.
  divided <- names %in% substr(names[county], 1L, 2L)
  total | if (all(divided[state & names < "60" & names != "11"])) divided else county
}

# Of the pairs of a task and a member, those that share the task's budget.
drop_aggregates <- function(pairs, members) {
  dropped <- logical(length(pairs$task))
  for (x in Filter(is.character, unclass(members))) {
    values <- unique(x)
    pattern <- paste0("^([0-9]{5}|", paste(total_names, collapse = "|"), ")$")
    if (!any(grepl(pattern, values, ignore.case = TRUE, perl = TRUE))) next
    sets <- split(x[pairs$member], pairs$task)
    distinct <- unique(sets)
    overlaps <- lapply(distinct, function(set) set %in% unique(set)[is_overlapping(unique(set))])
    dropped <- dropped | unlist(overlaps[vctrs::vec_match(unname(sets), distinct)])
  }
  left_out <- member_names(vec_slice(members, unique(pairs$member[dropped])))
  list(pairs = lapply(pairs, `[`, !dropped), left_out = left_out)
}

inform_left_out <- function(left_out) {
  if (length(left_out) > 0L) {
    inform_allocast(
      "Leaving out ", list_some(left_out), ", which would count need twice: ",
      "an aggregate beside its parts. `include` chooses the members."
    )
  }
}
