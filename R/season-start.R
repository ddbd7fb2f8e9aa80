# The weights that a blend starts from.

check_start <- function(start) if (!is.null(start)) check_string(start, "start")

# The hub's own ensemble, or NULL. A hub's team also submits its baseline, or has "hub" in its
# name.
hub_ensemble <- function(models) {
  team <- tolower(sub("-.*", "", models))
  own <- tolower(sub("^[^-]*-", "", models))
  is_of_hub <- team %in% team[grepl("baseline", own)] | grepl("hub", team)
  is_plain <- own %in% c("ensemble", "hubensemble")
  claim <- grepl("ensemble", own) * (2 * is_of_hub + is_plain)
  best <- which(claim == max(claim) & claim > 0)
  best <- best[nchar(own[best]) == min(nchar(own[best]), Inf)]
  if (length(best) == 1L && (is_of_hub[best] || sum(grepl("ensemble", own)) == 1L)) models[best]
}

# Each of one round's `members`' weight with no history. The one to `start` from has half.
starting_weights <- function(members, start) {
  fixed <- c(0.5, benchmarks$prior)[match(members, c(start %||% NA, benchmarks$id))]
  rest <- is.na(fixed)
  weights <- unname(replace(fixed, rest, (1 - sum(fixed, na.rm = TRUE)) / sum(rest)))
  weights / sum(weights)
}
