# The places that each task is planned and scored on, and what is known of them.

# The candidate places: `pairs` of a task and one of the `members`, each with its `keys` and
# `exposure`; and per run, its `run_place`. Totals, and places that too few models forecast, are
# `left_out`.
choose_places <- function(layout, observations, options, quantity) {
  # `include` may add members, so cells are counted member by member.
  cell <- function(task, member) (member - 1) * as.double(length(layout$task)) + task
  run_cell <- cell(layout$task[layout$run_problem], layout$run_member)
  pairs <- layout$pairs
  members <- layout$members
  tasks <- task_keys(layout)
  about <- function(which, code) {
    left_out_rows("place", with_columns(
      vec_slice(pick(tasks, quantity), layout$pairs$task[which]),
      vec_slice(members, layout$pairs$member[which])
    ), code)
  }
  left_out <- list()
  if (is.null(options$include)) {
    once <- !duplicated(cell(layout$run_problem, layout$run_member))
    n_models <- tabulate(match(run_cell[once], cell(pairs$task, pairs$member)), length(pairs$task))
    common <- 2L * n_models >= tabulate(layout$task)[pairs$task]
    pairs <- drop_totals(
      lapply(pairs, `[`, common), members, layout$runs$hub, observations,
      exposure_by_member(layout, options$exposure)
    )
    is_kept <- cell(layout$pairs$task, layout$pairs$member) %in% cell(pairs$task, pairs$member)
    left_out <- list(about(!common, "rare_place"), about(common & !is_kept, "total"))
  } else {
    warn_of_narrow_include(options$include, tasks)
    chosen <- resolve_include(options$include, members, partial = TRUE)
    members <- chosen$members
    n_tasks <- max(layout$task)
    pairs <- list(
      task = rep(seq_len(n_tasks), each = length(chosen$included)),
      member = rep(chosen$included, n_tasks)
    )
  }
  run <- match(cell(pairs$task, pairs$member), run_cell)
  labels <- lapply(pick(layout$runs$keys, layout$labels), stated_in_cell, run, run_cell)
  say_populations_differ(layout, labels[["population"]], match(run_cell, run_cell[run]))
  keys <- with_columns(vec_slice(tasks, pairs$task), vec_slice(members, pairs$member), labels)
  exposure <- layout$runs$exposure[run] %||% rep(1, length(run))
  if (is.numeric(options$exposure)) {
    exposure <- fill_missing(exposure, exposure_of(keys, layout$across, options$exposure))
  }
  if (anyNA(exposure)) {
    gaps <- member_names(members)[pairs$member[is.na(exposure)]]
    stop_no_exposure(options$exposure, gaps, members)
  }
  run_place <- match(run_cell, cell(pairs$task, pairs$member))
  if (!is.null(layout$runs$exposure)) check_one_exposure(layout, exposure[run_place])
  list(
    pairs = pairs, members = members, keys = keys, exposure = exposure, run_place = run_place,
    left_out = left_out
  )
}

# For each of the runs `at`, a value of `x` that is stated in its `cell`. Of numbers it is the
# least, so that the order of rows changes no score.
stated_in_cell <- function(x, at, cell) {
  stated <- if (is.numeric(x)) order(x, na.last = NA) else which(!is.na(x))
  x[stated[match(cell[at], cell[stated])]]
}

# `used` is each place's population, and `place` each run's place.
say_populations_differ <- function(layout, used, place) {
  if (is.numeric(used)) {
    odd <- layout$run_member[which(layout$runs$keys$population != used[place])]
    decide(
      "members", "data", c("Models state different populations for ", "; using the smallest."),
      unique(member_names(layout$members)[odd]), "message", "`shares` chooses the populations."
    )
  }
}

# A place's need is one number, so every model's forecast must be on its scale: the `usual` one.
check_one_exposure <- function(layout, usual) {
  own <- layout$runs$exposure
  odd <- which(!is.na(usual) & !(abs(own - usual) <= 1e-9 * usual) %in% TRUE)
  if (length(odd) > 0L) {
    stop_allocast(
      "value", paste0(
        "The `exposure` of ", list_text(unique(layout$runs$keys$model_id[odd])),
        " is missing, or differs from other models', for ",
        list_text(unique(member_names(layout$members)[layout$run_member[odd]])), "."
      ),
      "Give `exposure` as a vector named by place."
    )
  }
}

conflict_hint <- "`source` in `open_hub()` or `read_observed()` chooses among a hub's sources."

# Each place's `need` and `recent` count, and the code of any `fault` that bars its score.
# `size` is that of its forecasts.
observe_places <- function(keys, exposure, cutoff, matcher, size = NA) {
  found <- check_not_shared(match_observed(keys, matcher))
  warn_of_odd_need(found, keys, exposure, matcher, size)
  need <- replace(found$value * exposure, !is.na(found$conflict), NA)
  say_negative(unique(member_names(pick(keys, matcher$across))[which(need < 0)]))
  decide(
    "observations", "data", c("Observations conflict for ", ", so those are left out."),
    unique(member_names(pick(keys, matcher$across))[!is.na(found$conflict)]), "warning",
    conflict_hint
  )
  recent <- recent_counts(keys, matcher, cutoff) * exposure
  fault <- rep(NA_character_, length(need))
  fault[!(recent <= largest_amount) %in% TRUE] <- "no_recent_count"
  recent[!is.na(fault)] <- NA
  fault[!(need <= largest_amount) %in% TRUE] <- "no_observation"
  fault[found$mismatch] <- found$fault
  fault[!is.na(found$conflict)] <- "conflict"
  list(need = replace(pmax(need, 0), !(need <= largest_amount), NA), recent = recent, fault = fault)
}

# From the user's `shares`, the forecasts' own column, or the hub's table of places.
populations <- function(keys, across, shares, hub) {
  if (!is.null(shares)) {
    return(shares_of(pick(keys, across), shares))
  }
  names <- member_names(pick(keys, across))
  own <- if (is.numeric(keys[["population"]])) {
    as.double(keys$population)
  } else {
    rep(NA_real_, length(names))
  }
  listed <- if (identical(across, "location")) hub$locations
  fill_missing(
    own, (listed$population %||% numeric())[match_members(names, listed$location %||% character())]
  )
}

say_no_population <- function(places, keys, across, shares) {
  unknown <- is.na(places$population)
  if (!is.null(shares) || !all(unknown)) {
    decide(
      "members", if (is.null(shares)) "hub" else "argument",
      c("No population is known for ", ", so tasks that have it get no \"per capita\" plan."),
      unique(member_names(pick(keys, across))[unknown & !is.na(places$recent)]),
      if (is.null(shares)) "message" else "warning", "`shares` gives each place's population."
    )
  }
}

season_matcher <- function(keys, observations, hub, options) {
  labels <- intersect(
    c("location_name", "population", named_columns(options)), setdiff(names(keys), hub$task_ids)
  )
  across <- resolve_columns(options$across, names(keys), "across")
  new_matcher(observations, across, setdiff(labels, across), hub, options$weekly)
}
