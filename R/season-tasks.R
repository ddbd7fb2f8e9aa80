# The tasks of some rounds.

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
