# Members that would count need twice: a total beside its parts.

# Of the `pairs` of a task and a member, sorted by task, those that share the task's budget.
drop_totals <- function(pairs, members, hub = NULL, observations = NULL, exposure = NULL) {
  for (column in names(members)) {
    x <- column_of(members, column)[pairs$member]
    if (!is.character(x)) next
    rules <- total_rules(column, unique(x), hub, observations, exposure)
    if (length(rules) == 0L) next
    sets <- unname(split(x, pairs$task))
    distinct <- unique(sets)
    dropped <- lapply(distinct, function(set) set %in% totals_in(unique(set), rules))
    pairs <- lapply(pairs, `[`, !unlist(dropped[vctrs::vec_match(sets, distinct)]))
  }
  pairs
}

totals_in <- function(set, rules) {
  totals <- character()
  for (rule in rules) {
    found <- setdiff(set[rule$marks(set)], totals)
    decide(
      "members", rule$source,
      c("Leaving out ", paste0(", which would count need twice: ", rule$why, ".")), found,
      "message", "`include` chooses the members."
    )
    totals <- c(totals, found)
  }
  totals
}

# The rules that mark any of `names`, strongest evidence first.
total_rules <- function(column, names, hub, observations, exposure) {
  places <- if (column == "location" && !all(is.na(hub$locations$within))) {
    list(whole = hub$locations$within, part = hub$locations$location)
  }
  sums <- if (length(names) > 1L && !is.null(observations)) {
    observations$sums[[column]] %||% sums_among(column, observations, exposure)
  }
  from_evidence <- list(
    if (!is.null(places)) {
      total_rule("hub", "the hub's table of places has others within it", holds_any(places))
    },
    if (length(sums$whole) > 0L) {
      total_rule("data", "its observations are the sum of others'", holds_any(sums))
    }
  )
  c(marking(from_evidence, names), recall(list("totals", column, names), name_rules(column, names)))
}

total_rule <- function(source, why, marks) list(source = source, why = why, marks = marks)

marking <- function(rules, names) {
  rules[vapply(rules, function(rule) !is.null(rule) && any(rule$marks(names)), TRUE)]
}

name_rules <- function(column, names) {
  rules <- list(
    if (has_word(column, "ages?|agegroup|ageband")) {
      total_rule("data", "an age band that spans others", spans_ages)
    },
    total_rule("data", "the codes show a whole beside its parts", begins_codes)
  )
  # Other members may hide an aggregate that a task shows, so that rule is kept on its words alone.
  may_be_named <- any(tolower(names) %in% total_names | grepl("^[0-9]{5}$", names))
  c(
    marking(rules, names),
    if (may_be_named) list(total_rule("names", "an aggregate beside its parts", is_named_total))
  )
}

# `nesting` pairs each `whole` with a `part`.
holds_any <- function(nesting) {
  whole <- match_key(nesting$whole)
  part <- match_key(nesting$part)
  function(set) match_key(set) %in% whole[part %in% match_key(set)]
}

# "DE" beside "DE-BW" and "DE-BY". Words do not count: "north" does not hold "north-east". Beside
# a single part, the country stays and the part goes.
begins_codes <- function(set) {
  coded <- which(grepl("^([A-Z0-9]{2,}|[a-z]{2})[-_./]", set))
  marked <- logical(length(set))
  if (length(coded) == 0L) {
    return(marked)
  }
  parent <- set[coded]
  while (any(grepl("[-_./]", parent))) {
    coded <- coded[grepl("[-_./]", parent)]
    parent <- sub("[-_./][^-_./]*$", "", parent[grepl("[-_./]", parent)])
    position <- match(parent, set)
    n_parts <- tabulate(position, length(set))
    marked <- marked | n_parts > 1L
    marked[coded[n_parts[position] %in% 1L & grepl("^[A-Z]{2}$", parent)]] <- TRUE
  }
  marked
}

# The ends of bands such as "0-64", "65+", "<5" or "65 and over"; NA for other text.
age_range <- function(bands) {
  bands <- tolower(bands)
  ends <- regmatches(bands, gregexpr("[0-9]+([.][0-9]+)?", bands))
  first <- as.double(vapply(ends, `[`, "", 1L))
  second <- as.double(vapply(ends, `[`, "", 2L))
  first[grepl("month|mo\\b|week|day", bands)] <- NA
  below <- is.na(second) & grepl("<|under|less", bands)
  above <- is.na(second) & grepl("[+>]|over|plus|older|up", bands)
  low <- ifelse(below, 0, first)
  high <- ifelse(above, Inf, ifelse(below, first - 1, fill_missing(second, first)))
  everyone <- gsub("[ _-]?ages?", "", bands) %in% total_names
  list(low = replace(low, everyone, 0), high = replace(high, everyone, Inf))
}

spans_ages <- function(set) {
  ages <- age_range(set)
  holds <- outer(ages$low, ages$low, `<=`) & outer(ages$high, ages$high, `>=`)
  rowSums(holds & !t(holds), na.rm = TRUE) > 0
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

# The US is no total among other countries.
# Of states and their counties, the counties stay only if every state has some.
is_named_total <- function(names) {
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
