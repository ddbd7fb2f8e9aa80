# Whether draws follow one course through the horizons, and their sums if they do. `series` is from
# lay_out_series().

# Per draw, its `series`, `id` and `total`. Per series, the `reason` why it has no total, or NA.
sum_draws <- function(runs, series) {
  rows <- rows_of_runs(runs)
  id <- runs$id[rows]
  value <- runs$value[rows]
  of_row <- rep.int(series$of_run, runs$length)
  draw <- vctrs::vec_group_id(as_table(list(series = of_row, id = id)))
  n_draws <- attr(draw, "n")
  first <- which(!duplicated(draw))
  of_draw <- of_row[first]
  check_size(as.double(n_draws) * series$n_steps, 0)
  cell <- (rep.int(series$step, runs$length) - 1L) * n_draws + as.vector(draw)
  values <- matrix(NA_real_, n_draws, series$n_steps)
  values[cell] <- value
  n_found <- rowSums(matrix(tabulate(cell, length(values)) > 0L, n_draws, series$n_steps))

  n_series <- vec_size(series$keys)
  having <- function(of) tabulate(of, n_series) > 0L
  steps <- vctrs::vec_unique(as_table(series[c("of_run", "step")]))
  reason <- first_true(
    short = tabulate(steps$of_run, n_series) < series$n_steps,
    no_ids = having(of_draw[is.na(id[first])]),
    unlinked = series$n_steps > 1L & !having(of_draw[n_found > 1]),
    broken = having(of_draw[n_found < series$n_steps]),
    missing_value = having(of_row[!is.finite(value)]),
    conflicting_rows = having(of_row[which(values[cell] != value)])
  )
  list(series = of_draw, id = id[first], total = rowSums(values), reason = reason)
}

# Per series, why its draws are not known to be trajectories, or NA.
undeclared_trajectories <- function(series, draws, hub, fixed) {
  keys <- series$keys
  reason <- rep(NA_character_, vec_size(keys))
  # Where a hub's older targets name their horizon, `target` is fixed within a draw all the same.
  time <- setdiff(series$time, "target")
  if (!is.null(fixed)) {
    fixed <- resolve_columns(fixed, c(names(keys), series$time), "compound_taskid_set")
    return(replace(reason, any(fixed %in% time), "fixed_by_argument"))
  }
  quantity <- declared_quantity(keys, hub)
  sets <- hub$quantities$fixed
  is_declared <- quantity %in% which(lengths(sets) > 0L)
  marginal <- which(vapply(sets, function(set) any(set %in% time), TRUE))
  reason[quantity %in% marginal] <- "fixed_by_hub"
  if (!all(is_declared)) {
    # Where the ids show a fault, that is the better reason.
    unknown <- !is_declared & is.na(draws$reason) & !has_own_ids(series, draws, hub)
    reason[unknown] <- "undeclared"
  }
  reason
}

# Draws that are merely numbered would have the same ids in the model's other series of that round.
has_own_ids <- function(series, draws, hub) {
  keys <- series$keys
  sender <- c("model_id", round_column(names(keys), hub), quantity_columns_among(names(keys), hub))
  file <- group_rows(pick(keys, sender))$id
  of_draw <- file[draws$series]
  reused <- vctrs::vec_duplicate_detect(as_table(list(file = of_draw, id = draws$id)))
  tabulate(file)[file] > 1L & !file %in% of_draw[reused]
}

unsummed_texts <- c(
  short = "it lacks some of the horizons (see `horizons`)",
  faulty = "it has a fault, which `check_forecasts()` describes",
  no_ids = "its draws have no ids to link the horizons",
  unlinked = "its draws are independent: no id occurs at two horizons",
  broken = "some of its draws do not run through all the horizons",
  missing_value = "it has a missing or infinite value",
  conflicting_rows = "a draw has different values at one horizon",
  fixed_by_argument =
    "its draws are independent: `compound_taskid_set` fixes the horizon within a draw",
  fixed_by_hub =
    "its draws are independent: the hub's `compound_taskid_set` fixes the horizon within a draw",
  undeclared = "nothing shows that draws with the same id are one trajectory"
)

tell_unsummed <- function(reason, keys) {
  failed <- which(!is.na(reason))
  if (length(failed) == 0L) {
    return(invisible())
  }
  shown <- utils::head(failed[!duplicated(reason[failed])], 3L)
  named <- intersect(c("model_id", round_columns, "location"), names(keys))
  where <- describe_rows(vec_slice(pick(keys, named), shown))
  hint <- c(
    paste0(where, ": ", unsummed_texts[reason[shown]], "."),
    if (any(reason[shown] %in% c("unlinked", "fixed_by_argument", "fixed_by_hub", "undeclared"))) {
      "Sums of independent draws understate a run of bad weeks. A `correlation` would join them."
    },
    if (any(reason[shown] %in% c("fixed_by_hub", "undeclared"))) {
      "If the draws are trajectories, declare it, as in `compound_taskid_set = \"location\"`."
    }
  )
  if (length(failed) == length(reason)) {
    stop_allocast("value", "No forecast can be summed over horizons.", hint)
  }
  warn_allocast(
    "unsummed", paste0(
      show_number(length(failed)), " of ", count_of(length(reason), "forecast"),
      " could not be summed over horizons, from ", list_some(unique(keys$model_id[failed])),
      ". Their totals are missing."
    ),
    hint
  )
}
