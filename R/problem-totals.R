# Members that would count need twice: a total beside its parts.

total_texts <- c(
  declared = "among the hub's `totals`", within = "as the hub has other places within it",
  sum = "whose observations are the sum of others'",
  exposure = "whose `exposure` is the sum of the others'", ages = "an age band that spans others",
  code = "as the codes show a whole beside its parts", word = "an aggregate beside its parts",
  county = "as states are beside their counties"
)

# Of the `pairs` of a task and a member, sorted by task, those that share the task's budget. The
# `forecast` counts, a column for each member, are the evidence where none were observed.
drop_totals <- function(pairs, members, hub = NULL, observations = NULL, exposure = NULL,
                        forecast = NULL) {
  exposure <- exposure %||% hub$exposure
  hub <- hub %||% observations$hub
  if (!is.null(hub$totals)) warn_of_unknown_totals(members, hub, observations)
  for (column in names(members)) {
    x <- members[[column]][pairs$member]
    if (!is.character(x) || all(x == x[1L])) next
    sums <- if (!is.null(observations)) {
      observations$sums[[column]] %||% sums_among(column, observations, exposure)
    }
    sets <- unname(split(x, pairs$task))
    distinct <- unique(sets)
    dropped <- lapply(distinct, function(set) {
      set %in% totals_in(
        unique(set), column, hub, sums, if (length(members) == 1L && is.numeric(exposure)) exposure,
        if (length(sums$counts) > 0L) sums$counts else forecast
      )
    })
    pairs <- lapply(pairs, `[`, !unlist(dropped[vctrs::vec_match(sets, distinct)]))
  }
  pairs
}

# A misspelt total would leave the real one to take its share of the units.
warn_of_unknown_totals <- function(members, hub, observations) {
  tables <- c(place_tables(members, hub, observations), list(list(location = hub$places)))
  known <- values_elsewhere("location", list(tables = tables))
  decide(
    "members", "hub", c("`totals` names ", ", which is not a known place."),
    hub$totals[is.na(match_members(hub$totals, known))], "warning",
    "Check its spelling in `open_hub()`."
  )
}

totals_in <- function(places, column, hub, sums, exposure, counts) {
  listed <- if (column == "location") hub$locations
  named <- named_totals(places, column)
  ask <- function(...) {
    settle(
      "total", length(places), ...,
      places = places, within = list(whole = listed$within, part = listed$location), sums = sums,
      totals = if (column == "location") hub$totals, named = named,
      exposure = if (!is.null(names(exposure))) exposure, counts = counts
    )
  }
  found <- ask()
  is_total <- found$value %in% names(total_texts)
  hint <- "`include` chooses the places."
  for (why in intersect(names(total_texts), found$value)) {
    # Observations on several dates would have shown a true sum.
    in_doubt <- why == "code" && max(vapply(sums$counts, nrow, 1L), 0L) >= 3L &&
      any(found$value[places %in% named$whole] %in% why)
    decide(
      "members", found$source[match(why, found$value)],
      c("Leaving out ", paste0(
        ", ", total_texts[[why]], if (in_doubt) ", though the observations do not add up", "."
      )),
      places[found$value %in% why], if (in_doubt) "warning" else "message", hint, "total"
    )
  }
  decide(
    "members", "data", c("Keeping ", ": the names suggest an overlap, but the counts rule it out."),
    places[found$value %in% "too_small"], "message", hint, "no_total"
  )
  decide(
    "members", "data", c("The observations of ", " are sums of places, which may be beside them."),
    places[!is_total & in_upper_layer(places, sums$layers, 0)], "warning", hint, "possible_total"
  )
  say_hub_decided(hub, places[is_total & !ask(without = "hub")$value %in% names(total_texts)])
  places[is_total]
}

# Those of a few problems, as drop_totals() takes them; none if they are rates.
forecast_counts <- function(layout) {
  runs <- layout$runs
  is_count <- !is.null(runs$exposure) | is.na(quantity_units(layout$keys, runs$hub)$units)
  value <- middle_values(runs)
  usable <- !is.na(value) & is_count[layout$run_problem]
  lapply(evenly(unique(layout$run_problem[usable]), 5L), function(problem) {
    own <- which(usable & layout$run_problem == problem)
    t(rlang::set_names(value[own], member_names(layout$members)[layout$run_member[own]]))
  })
}

warn_of_totals <- function(problems, options) {
  problems$suspects <- suspected_totals(problems, options)
  decide(
    "members", "data",
    c(
      "The forecasts for ",
      " are about the sum of the others'. If that is a total, need is counted twice."
    ),
    member_names(problems$members)[problems$suspects], "warning", "`include` chooses the places.",
    "possible_total"
  )
  problems
}

# The members whose median is the sum of the others' in most problems, unless observations say no.
suspected_totals <- function(problems, options) {
  solvable <- which(is.na(problems$reason) & problems$size > 2L)
  if (length(solvable) == 0L || any(vapply(problems$runs$cdfs, is_plain_cdf, TRUE))) {
    return(integer())
  }
  kind <- vctrs::vec_group_id(with_columns(
    pick(problems$keys, quantity_columns_among(names(problems$keys), problems$runs$hub)),
    list(.size = problems$size)
  ))
  tried <- unlist(lapply(split(solvable, kind[solvable]), function(own) {
    evenly(own, max(1, min(15, 1000 %/% problems$size[own[1L]])))
  }))
  live <- which(problems$targets$problem %in% tried)
  median <- core_inspect(core_table(problems, live, options), options$threads)$median
  problem <- problems$targets$problem[live]
  rest <- sum_by(median, problem, length(problems$reason))[problem] - median
  # A match in one problem may be chance, so it must be closer.
  tolerance <- c(0.1, 0.05)[1L + (tabulate(kind[tried])[kind[problem]] < 4L)]
  fits <- (median > 0 & abs(median - rest) <= tolerance * rest) %in% TRUE
  member <- problems$targets$member[live]
  likely <- if (any(fits)) which(fits & stats::ave(fits, member, kind[problem]) > 0.5)
  likely <- likely[!duplicated(member[likely])]
  stands <- vapply(likely, function(i) {
    !observed_apart(problems, member[i], member[problem == problem[i]], options$exposure)
  }, TRUE)
  member[likely[stands]]
}

# Whether observations on several dates show that `suspect` is not the sum of the other `members`.
observed_apart <- function(problems, suspect, members, exposure) {
  if (is.null(problems$observations) || length(problems$across) > 1L) {
    return(FALSE)
  }
  names <- member_names(problems$members)
  observed <- observed_series(problems$across, problems$observations, exposure)
  gaps <- lapply(observed, function(series) {
    at <- function(which) series[, match_members(names[which], colnames(series)), drop = FALSE]
    others <- at(setdiff(members, suspect))
    # Countries skip weeks, so a date counts if most of them reported.
    sums <- ifelse(rowMeans(is.na(others)) < 0.5, rowSums(others, na.rm = TRUE), NA)
    gap <- abs(1 - sums / at(suspect))
    if (sum(is.finite(gap)) >= 3L) stats::median(gap[is.finite(gap)])
  })
  length(unlist(gaps)) > 0L && min(unlist(gaps)) > 0.05
}
