# One round's forecasts, ready for the policy.

# The columns of a round's `forecasts` that do not name a place.
forecast_fields <- c("model_id", "day", "cutoff", "date", "type", "draws", "start", "length")

# Its tables are `forecasts` and their `rows`, the keys of its `places` and `tasks`, and its
# `quantities`.
outlook_round <- function(read, pass, options) {
  options <- with_options(options, exposes_counts = pass$settings$exposes_counts)
  runs <- read$runs
  if (pass$settings$counts_alone && !is.null(runs)) {
    runs <- keep_runs(runs, is.na(quantity_units(runs$keys, pass$hub)$units))
  }
  if (!is.null(runs)) runs <- keep_runs(runs, is_in_group(runs$keys, pass$settings$group))
  tasks <- if (length(runs$start) > 0L) settle_tasks(runs, options)
  layout <- tasks$layout
  chosen <- if (!is.null(layout)) choose_places(layout, pass$observations, options, tasks$quantity)
  if (length(chosen$exposure) == 0L) {
    return(list(tables = list()))
  }
  links <- linked_models(layout, pass$settings$fixed, options$output_type)
  keys <- layout$runs$keys
  layout$runs <- empty_runs(
    layout$runs, keys$model_id %in% names(links) & keys$output_type != "sample"
  )
  problems <- new_problems(layout, chosen$pairs, chosen$members, pass$observations)
  problems <- choose_types(with_partial(problems, TRUE), options$output_type, with_gaps = TRUE)

  is_first <- !duplicated(chosen$pairs$member)
  list(tables = c(usable_forecasts(problems, links, layout$cutoff, options), list(
    places = vec_slice(place_keys(chosen$keys, chosen$exposure, pass$hub), rev(which(is_first))),
    tasks = task_keys(layout), quantities = quantity_keys(chosen$keys, tasks$quantity)
  )))
}

# What each row of `keys` says of its place, whatever the date.
place_keys <- function(keys, exposure, hub) {
  with_columns(
    drop_columns(keys, setdiff(in_time_columns(names(keys), hub), "target")),
    list(.exposure = exposure, .resolution = forecast_resolution(keys, hub)$value)
  )
}

# A legacy target spells out its horizon.
quantity_keys <- function(keys, quantity) {
  vctrs::vec_unique(pick(keys, setdiff(quantity, if ("target_variable" %in% quantity) "target")))
}

# For each model whose draws are trajectories, how far they are linked, as `Draws` in the core. A
# model with draws for only some of its forecasts is taken by its other types.
linked_models <- function(layout, fixed, output_type) {
  runs <- layout$runs
  fixed <- fixed %||% fixed_within_draws(runs)
  is_draw <- runs$keys$output_type == "sample"
  models <- if (output_type %||% "sample" == "sample") unique(runs$keys$model_id[is_draw])
  cell <- (layout$run_problem - 1) * vec_size(layout$members) + layout$run_member
  links <- vapply(models, function(model) {
    own <- runs$keys$model_id == model
    if (is.null(output_type) && !all(cell[own] %in% cell[own & is_draw])) {
      return(0L)
    }
    draws <- keep_runs(runs, own & is_draw)
    series <- lay_out_series(draws)
    sums <- sum_draws(draws, series)
    reason <- fill_missing(undeclared_trajectories(series, sums, runs$hub, fixed), sums$reason)
    if (all(is.na(reason))) {
      1L + all(draws_join_places(series$keys, layout$across, runs$hub, fixed))
    } else {
      0L
    }
  }, 1L)
  links <- links[links > 0L]
  decide("types", "data", c("Following the sample trajectories of ", "."), names(links))
  links
}

usable_forecasts <- function(problems, links, cutoff, options) {
  targets <- problems$targets
  at <- which(is.na(problems$reason)[targets$problem] & targets$n_runs > 0L)
  table <- core_table(problems, at, options)
  if (length(table$given) > 0L) table <- as_quantile_table(table)
  findings <- core_inspect(table, options$threads)$findings
  faulty <- findings$forecast[names(core_faults)[findings$fault] != "repeated_rows"]
  problem <- targets$problem[at]
  keys <- problems$keys
  model <- keys$model_id[problem]
  say_faults_are_missing(model[faulty])
  hub <- problems$runs$hub
  length <- diff(c(0L, cumsum(table$run_length))[table$first_run + 1L])
  forecasts <- with_columns(vec_slice(problems$members, targets$member[at]), list(
    model_id = model, day = round_days(keys, hub)[problem],
    cutoff = cutoff[problems$task[problem]],
    date = as.double(keys[[date_column(names(keys), hub)]])[problem], type = table$type,
    draws = fill_missing(unname(links[model]), 0L), start = starts_of(length), length = length
  ))
  rows <- lapply(table[c("id", "value")], function(x) {
    core_join_runs(list(as.double(x)), list(table$run_start + 1L), list(table$run_length))
  })
  steps <- steps_of(forecast_resolution(keys, hub)$value[problem])
  usable <- !seq_along(at) %in% faulty & period_end(forecasts$date, steps) >= forecasts$day
  list(forecasts = vec_slice(forecasts, usable), rows = as_table(rows))
}

# The policy runs on threads, which cannot call a forecast that is an R function. It reads only
# these levels of any forecast.
as_quantile_table <- function(table) {
  found <- core_quantiles(table, need_levels)
  new_core_table(
    rep(1L, length(found$count)), rep(1L, length(found$count)), starts_of(found$count),
    found$count, found$level, found$value
  )
}

# `targets` may choose a group too, by the name of its column.
group_of_targets <- function(targets) targets[!rlang::names2(targets) %in% c("", "target")]

without_group <- function(targets) {
  is_own <- rlang::names2(targets) %in% c("", "target")
  if (all(is_own)) targets else if (any(is_own)) targets[is_own]
}

is_in_group <- function(keys, group) {
  is_kept <- rep(TRUE, vec_size(keys))
  for (name in names(group)) {
    is_kept <- is_kept & match_key(keys[[name]] %||% NA) %in% match_key(group[[name]])
  }
  is_kept
}
