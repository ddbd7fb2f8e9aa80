# Which columns split problems, and which members share a budget.

resolve_across <- function(across, keys) {
  candidates <- setdiff(names(keys), c("model_id", "output_type"))
  found <- candidates[match(plain_name(across), plain_name(candidates))]
  if (anyNA(found)) {
    stop_allocast(
      "column", paste0("`across` names ", list_code(across[is.na(found)]), ", which is absent."),
      paste0("Choose from the task columns: ", list_code(candidates), ".")
    )
  }
  for (name in found[vapply(unclass(keys)[found], anyNA, TRUE)]) {
    stop_allocast(
      "value", paste0(
        "Model \"", keys$model_id[is.na(keys[[name]])][1L], "\" has rows with no `", name, "`."
      ),
      "Fill them in, or remove them."
    )
  }
  found
}

# Columns that only describe the members of `across`: those that tell no two forecasts apart.
# `named` are columns that hold a cost or a limit.
find_labels <- function(keys, across, named = character()) {
  others <- setdiff(names(keys), c("model_id", "output_type", across))
  labels <- intersect(others, c(named, labels_among(names(keys))))
  if (length(across) == 0L) {
    return(labels)
  }
  in_time <- c(horizon_columns, target_date_columns)
  fixed <- c(setdiff(task_columns, if (any(across %in% in_time)) c(in_time, "target")), "location")
  if (any(across %in% location_labels)) fixed <- setdiff(fixed, "location")
  candidates <- setdiff(others, c(labels, fixed))
  if (length(candidates) == 0L) {
    return(labels)
  }
  n_forecasts <- count_groups(drop_columns(keys, labels))
  # Of two columns that tell the same forecasts apart, the one with more values is the measure.
  n_values <- vapply(unclass(keys)[candidates], vctrs::vec_unique_count, 1L)
  spare <- character()
  for (name in candidates[order(-n_values)]) {
    if (count_groups(drop_columns(keys, c(labels, spare, name))) == n_forecasts) {
      spare <- c(spare, name)
    }
  }
  problem <- drop_columns(keys, c(labels, spare, across, "output_type"))
  n_problems <- count_groups(problem)
  splits <- vapply(spare, function(name) {
    count_groups(with_columns(problem, pick(keys, name))) > n_problems
  }, TRUE)
  c(labels, spare[splits])
}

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
  "UM", "UT", "VA", "VI", "VT", "WA", "WI", "WV", "WY"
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
