# The tasks of some rounds, and the places that each is planned and scored on.

benchmark_models <- c(recent = "recent counts", population = "per capita")
blend_model <- "blend"

in_time_columns <- function(names, hub = NULL) {
  c(
    hub$round_column, round_columns, horizon_columns, hub$date_column, target_date_columns,
    # A legacy target spells out its horizon.
    if (all(c("target_variable", "temporal_resolution") %in% names)) "target"
  )
}

# `what` was left out `n` times, for this `reason`. `keys` say which.
left_out_rows <- function(what, keys, reason, n = 1L) {
  size <- vec_size(keys)
  with_columns(
    keys,
    list(what = rep(what, size), n = rep_len(as.integer(n), size), reason = rep_len(reason, size))
  )
}

# Why each row's quantity cannot be ranked, or NA.
unrankable <- function(keys, hub, has_exposure) {
  per_quantity(keys, hub, list("unrankable", has_exposure), also = "scale", function(named) {
    units <- if (has_exposure) NA else quantity_units(named, hub)$units
    reason <- rep_len(prefix_present("not a count, but ", as.character(units)), vec_size(named))
    replace(reason, declared(named, hub, "type") %in% category_types, "categories, not amounts")
  })
}

category_types <- c("ordinal", "nominal", "binary", "date", "compositional")

# Which runs an evaluation can use. Draws fill most of a hub's files, and choose_types() passes them
# over for quantiles. But it takes one type for all of a task's places, so a model's other types are
# spare only if each of those forecasts also has enough quantiles.
rows_to_evaluate <- function(options) {
  has_exposure <- !is.null(options$exposure)
  function(keys, lengths, hub) {
    needed <- is.na(unrankable(keys, hub, has_exposure))
    is_quantile <- is_among(clean_types(keys$output_type), "quantile")
    other <- needed & !is_quantile
    if (!any(other) || !any(is_quantile)) {
      return(needed)
    }
    model <- keys$model_id
    at <- which(needed & is_among(model, model[other]))
    forecast <- group_rows(vec_slice(drop_columns(keys, "output_type"), at))$id
    n_quantiles <- sum_by(lengths[at] * is_quantile[at], forecast, max(forecast))[forecast]
    needed & (is_quantile | is_among(model, model[at[other[at] & n_quantiles < 3]]))
  }
}

# Returns the `layout` of the problems that can be ranked, whose keys are just a model and a task,
# or NULL if there are none; the columns that name a `quantity`; and what is `left_out`.
settle_tasks <- function(runs, options, quantities = NULL, horizons = NULL) {
  hub <- runs$hub
  roles <- settle_exposure(settle_roles(runs, options), options, quantities)
  if (any(roles$across %in% in_time_columns(names(runs$keys), hub))) {
    stop_allocast("argument", "`across` must not name a date or a horizon: each date is a task.")
  }
  roles$runs <- with_keys(roles$runs, with_target_dates(roles$runs$keys, hub))
  date <- date_column(names(roles$runs$keys), hub) %||% stop_allocast(
    "column", "The forecasts do not say which date each is for.",
    "Give them a column `target_end_date`."
  )
  layout <- lay_out(roles, options$by)
  keys <- layout$keys
  check_model_names(keys$model_id)
  in_time <- intersect(in_time_columns(names(keys), hub), names(keys))
  shared <- names(task_identity(keys, c(options$by, hub$task_ids)))
  quantity <- setdiff(union(shared, quantity_columns_among(names(keys), hub)), in_time)
  round_days(keys, hub)

  of_quantity <- unrankable(keys, hub, !is.null(options$exposure))
  undated <- is.na(of_quantity) & is.na(keys[[date]])
  # A season's peak has no date or horizon. A forecast with a horizon should have had a date.
  of_quantity[undated & is.na(keys[["horizon"]] %||% NA)] <- "no target date"
  wanted <- is.na(of_quantity) & has_horizon(keys, horizons)
  misdated <- wanted & (undated | !is.na(usual_dates(keys, hub)))
  hindcast <- wanted & !misdated & is_hindcast(keys, hub)
  about <- function(which, ...) {
    vec_slice(pick(keys, intersect(names(keys), c(quantity, ...))), which)
  }
  past <- vctrs::vec_unique(about(hindcast, setdiff(in_time, submission_columns(in_time))))
  left_out <- list(
    left_out_rows("target", about(!is.na(of_quantity)), stats::na.omit(of_quantity)),
    left_out_rows(
      "model", about(misdated, "model_id"),
      paste("its target date", ifelse(
        undated[misdated], "is missing", "differs from other models' for that horizon"
      ))
    ),
    left_out_rows(
      "horizon", pick(past, intersect(c(quantity, "horizon"), names(past))), "a negative horizon"
    )
  )
  kept <- wanted & !misdated & !hindcast
  list(
    layout = if (any(kept)) task_layout(layout, kept, quantity, in_time, options),
    quantity = quantity, left_out = left_out
  )
}

has_horizon <- function(keys, horizons) {
  if (!is.null(horizons) && is.null(keys[["horizon"]])) {
    stop_allocast("column", "`horizons` was given, but the forecasts have no column `horizon`.")
  }
  if (is.null(horizons)) TRUE else keys$horizon %in% horizons
}

check_model_names <- function(models) {
  taken <- intersect(models, c(benchmark_models, blend_model))
  if (length(taken) > 0L) {
    stop_allocast(
      "value", paste0("A model has the name of a benchmark or the blend: ", list_text(taken), "."),
      "Rename it."
    )
  }
}

# A task is a round, a quantity and a date. Its horizon is the first that any model gives it.
task_layout <- function(layout, kept, quantity, in_time, options) {
  hub <- layout$runs$hub
  keys <- layout$keys
  task <- as.vector(vctrs::vec_group_id(with_columns(
    pick(keys, c(quantity, date_column(names(keys), hub))), list(.round = round_days(keys, hub))
  )))
  rows <- which(kept)
  rows <- rows[order(!stats::complete.cases(pick(vec_slice(keys, rows), in_time)))]
  tasks <- vec_slice(
    pick(keys, intersect(names(keys), c(quantity, in_time))), rows[match(task, task[rows])]
  )
  if (is_legacy_round(names(tasks))) tasks$forecast_date <- legacy_round(tasks$forecast_date)

  labels <- intersect(c("location_name", "population", named_columns(options)), layout$labels)
  own <- pick(layout$runs$keys, c("model_id", layout$across, labels, "output_type"))
  is_kept <- kept[layout$run_problem]
  runs <- keep_runs(with_keys(layout$runs, own), is_kept)
  runs <- with_keys(runs, with_columns(
    pick(runs$keys, "model_id"), vec_slice(tasks, layout$run_problem[is_kept]), runs$keys
  ))
  lay_out(list(runs = runs, across = layout$across, labels = labels), names(tasks))
}

task_keys <- function(layout) {
  vec_slice(drop_columns(layout$keys, "model_id"), match(seq_len(max(layout$task)), layout$task))
}

rare_place_reason <- "fewer than half of the models forecast it"

# The candidate places: `pairs` of a task and one of the `members`, each with its `keys` and
# `exposure`. Totals, and places that too few models forecast, are `left_out`.
choose_places <- function(layout, observations, options, quantity) {
  n_members <- vec_size(layout$members)
  cell <- function(task, member) (task - 1) * n_members + member
  run_cell <- cell(layout$task[layout$run_problem], layout$run_member)
  pairs <- layout$pairs
  members <- layout$members
  tasks <- task_keys(layout)
  about <- function(which, reason) {
    left_out_rows("place", with_columns(
      vec_slice(pick(tasks, quantity), layout$pairs$task[which]),
      vec_slice(members, layout$pairs$member[which])
    ), reason)
  }
  left_out <- list()
  if (is.null(options$include)) {
    once <- !duplicated(cell(layout$run_problem, layout$run_member))
    n_models <- tabulate(match(run_cell[once], cell(pairs$task, pairs$member)), length(pairs$task))
    common <- 2L * n_models >= tabulate(layout$task)[pairs$task]
    pairs <- drop_totals(
      lapply(pairs, `[`, common), members, layout$runs$hub, observations, options$exposure
    )
    is_kept <- cell(layout$pairs$task, layout$pairs$member) %in% cell(pairs$task, pairs$member)
    left_out <- list(
      about(!common, rare_place_reason),
      about(common & !is_kept, "a total beside its parts")
    )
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
  run <- match(replace(cell(pairs$task, pairs$member), pairs$member > n_members, NA), run_cell)
  labels <- lapply(pick(layout$runs$keys, layout$labels), first_stated, run, run_cell)
  keys <- with_columns(vec_slice(tasks, pairs$task), vec_slice(members, pairs$member), labels)
  exposure <- layout$runs$exposure[run] %||% rep(1, length(run))
  if (is.numeric(options$exposure)) {
    exposure <- fill_missing(exposure, exposure_of(keys, layout$across, options$exposure))
  }
  if (anyNA(exposure)) {
    stop_no_value(
      "exposure", options$exposure, member_names(members)[pairs$member[is.na(exposure)]], members
    )
  }
  if (!is.null(layout$runs$exposure)) {
    check_one_exposure(layout, exposure[match(run_cell, cell(pairs$task, pairs$member))])
  }
  list(pairs = pairs, members = members, keys = keys, exposure = exposure, left_out = left_out)
}

# The values of `x` at the runs `at`; or, where one is missing, at another run in its `cell`.
first_stated <- function(x, at, cell) {
  stated <- which(!is.na(x))
  x[stated[match(cell[at], cell[stated])]]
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

conflict_reason <- "observations conflict; choose one `source` with read_observed()"

# Each place's `need` and `recent` count, and the `fault` that keeps it from being scored.
observe_places <- function(keys, exposure, cutoff, matcher) {
  found <- check_not_shared(match_observed(keys, matcher))
  need <- replace(found$value * exposure, !is.na(found$conflict), NA)
  say_negative(unique(member_names(pick(keys, matcher$across))[which(need < 0)]))
  decide(
    "observations", "data", c("Observations conflict for ", ", so those are left out."),
    unique(member_names(pick(keys, matcher$across))[!is.na(found$conflict)]), "warning",
    "`read_observed()` can choose a `source`, or a version with `as_of`."
  )
  recent <- recent_counts(keys, matcher, cutoff) * exposure
  fault <- rep(NA_character_, length(need))
  fault[!(recent <= largest_amount) %in% TRUE] <- "no recent count"
  recent[!is.na(fault)] <- NA
  fault[!(need <= largest_amount) %in% TRUE] <- "no observation"
  fault[found$mismatch] <- "the target is daily but the observations are weekly"
  fault[!is.na(found$conflict)] <- conflict_reason
  list(need = replace(pmax(need, 0), !(need <= largest_amount), NA), recent = recent, fault = fault)
}
