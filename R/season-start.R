# The weights that a blend starts from.

check_start <- function(start) if (!is.null(start)) check_string(start, "start")

# The hub's own ensemble, or NULL. A hub's team also submits its baseline, or is named for the hub.
hub_ensemble <- function(models, hub_name = NULL) {
  team <- tolower(sub("-.*", "", models))
  own <- tolower(sub("^[^-]*-", "", models))
  is_of_hub <- team %in% team[grepl("baseline", own)] | grepl("hub", team) |
    team %in% words_of(hub_name %||% "")[[1L]]
  is_plain <- own %in% c("ensemble", "hubensemble")
  claim <- grepl("ensemble", own) * (2 * is_of_hub + is_plain)
  best <- which(claim == max(claim) & claim > 0)
  best <- best[nchar(own[best]) == min(nchar(own[best]), Inf)]
  if (length(best) == 1L && (is_of_hub[best] || sum(grepl("ensemble", own)) == 1L)) models[best]
}

# The benchmarks get more than a model does, since their errors are unlike the models'.
starting_shares <- c(start = 0.5, recent = 0.05, population = 0.07)

# Each of one round's `members`' weight with no history.
starting_weights <- function(members, start) {
  fixed <- starting_shares[match(members, c(start %||% NA, benchmark_models))]
  rest <- is.na(fixed)
  weights <- unname(replace(fixed, rest, (1 - sum(fixed, na.rm = TRUE)) / sum(rest)))
  weights / sum(weights)
}
