# The tasks of some rounds.

in_time_columns <- function(names, hub = NULL) {
  c(
    hub$round_column, round_columns, horizon_columns, hub$date_column, target_date_columns,
    # A legacy target spells out its horizon.
    if (all(c("target_variable", "temporal_resolution") %in% names)) "target"
  )
}

# Returns the `layout` of the problems that can be ranked, whose keys are just a model and a task,
# or NULL if there are none; the columns that name a `quantity`; what is `left_out`; and the
# `entrants`, a row per model and quantity.
settle_tasks <- function(runs, options, horizons = NULL) {
  hub <- runs$hub
  roles <- settle_exposure(settle_roles(runs, options), options)
  if (any(roles$across %in% in_time_columns(names(runs$keys), hub))) {
    stop_allocast("argument", "`across` must not name a date or a horizon: each date is a task.")
  }
  roles$runs <- with_keys(roles$runs, with_target_dates(roles$runs$keys, hub))
  date <- date_column(names(roles$runs$keys), hub) %||% stop_allocast(
    "column", "The forecasts do not say which date each is for.",
    "Give them a column `target_end_date`."
  )
  layout <- with_stated_targets(lay_out(roles, options$by), hub)
  keys <- layout$keys
  check_model_names(keys$model_id, c(rule_ids(options$decision), blend_model))
  in_time <- intersect(in_time_columns(names(keys), hub), names(keys))
  shared <- names(task_identity(keys, c(options$by, hub$task_ids)))
  shared <- setdiff(shared, following_columns(keys, setdiff(shared, c(in_time, options$by)), hub))
  quantity <- setdiff(union(shared, quantity_columns_among(names(keys), hub)), in_time)
  round_days(keys, hub)

  units <- quantity_units(keys, hub)$units
  of_quantity <- ifelse(is.null(roles$runs$exposure) & !is.na(units), "not_a_count", NA)
  of_quantity[declared(keys, hub, "type") %in% category_types] <- "of_categories"
  # A threshold adds no places up. It has one unit, so it is for rates only if there is no count.
  # The rates of a hub that declares counts have no rows, as not_counts() had them passed over.
  if (!is.null(options$decision) && !anyNA(of_quantity[!is.na(keys[[date]])])) {
    is_read <- target_ids(keys, hub) %in% target_ids(layout$runs$keys, hub)[layout$runs$length > 0L]
    of_quantity[of_quantity %in% "not_a_count" & is_read] <- NA
  }
  undated <- is.na(of_quantity) & is.na(keys[[date]])
  # A season's peak has no date or horizon. A forecast with a horizon should have had a date.
  of_quantity[undated & is.na(keys[["horizon"]] %||% NA)] <- "no_target_date"
  wanted <- is.na(of_quantity) & has_horizon(keys, horizons)
  is_dated <- !undated & is.na(usual_dates(keys, hub))
  retracted <- wanted & is_retracted(layout)
  wanted <- wanted & !retracted
  misdated <- wanted & !is_dated
  hindcast <- wanted & !misdated & is_hindcast(keys, hub)
  about <- function(which, ...) {
    vec_slice(pick(keys, intersect(names(keys), c(quantity, ...))), which)
  }
  past <- vctrs::vec_unique(about(hindcast, setdiff(in_time, submission_columns(in_time))))
  unfit <- !is.na(of_quantity)
  left_out <- list(
    left_out_rows("target", about(unfit), as.character(of_quantity[unfit]), units[unfit]),
    left_out_rows(
      "model", about(misdated, "model_id"), c("misdated", "undated")[1L + undated[misdated]]
    ),
    left_out_rows("model", about(retracted, "model_id"), "retracted"),
    left_out_rows("horizon", pick(past, intersect(c(quantity, "horizon"), names(past))), "hindcast")
  )
  kept <- wanted & !misdated & !hindcast
  tasks <- if (any(kept)) task_layout(layout, kept, quantity, in_time, options)
  if (any(kept)) {
    # What was known before a round does not depend on which of its horizons were asked for.
    sound <- vec_slice(keys, is.na(of_quantity) & is_dated)
    both <- vctrs::vec_rbind(task_keys(tasks), sound)
    tasks$cutoff <- revision_cutoffs(both, hub)[seq_len(max(tasks$task))]
  }
  list(
    layout = tasks, quantity = quantity, left_out = left_out,
    entrants = vctrs::vec_unique(about(TRUE, "model_id"))
  )
}

# Those of the `columns` that only follow from the others, such as the target date's epiweek. They
# would make each round a quantity of its own.
following_columns <- function(keys, columns, hub) {
  is_following <- columns %in% hub$derived_ids | name_says(columns, "calendar")
  spare_columns(keys, setdiff(columns[is_following], task_columns))
}

# A model that names no target takes that of the others, where they give only one for its task.
with_stated_targets <- function(layout, hub) {
  for (name in quantity_columns_among(names(layout$keys), hub)) {
    own <- layout$keys[[name]]
    stated <- fill_missing(own, own[!is.na(own)][match(layout$task, layout$task[!is.na(own)])])
    decide(
      "columns", "data", c(paste0("Taking the other models' `", name, "` for "), "."),
      unique(layout$keys$model_id[is.na(own) & !is.na(stated)]), "message"
    )
    layout$keys[[name]] <- stated
  }
  layout
}

# Per problem, whether all its values are missing, which is how a team withdraws a forecast.
is_retracted <- function(layout) {
  runs <- layout$runs
  if (!is.null(runs$cdfs) || !anyNA(runs$value)) {
    return(FALSE)
  }
  sum_by(count_values(runs), layout$run_problem, length(layout$task)) == 0
}

has_horizon <- function(keys, horizons) {
  if (!is.null(horizons) && is.null(keys[["horizon"]])) {
    stop_allocast("column", "`horizons` was given, but the forecasts have no column `horizon`.")
  }
  if (is.null(horizons)) TRUE else keys$horizon %in% horizons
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
  roles <- list(runs = runs, across = layout$across, labels = labels)
  without_withdrawn(lay_out(roles, tasks = names(tasks)))
}

task_keys <- function(layout) {
  vec_slice(drop_columns(layout$keys, "model_id"), match(seq_len(max(layout$task)), layout$task))
}
