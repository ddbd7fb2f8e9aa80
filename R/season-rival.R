# The outlook from counts, as a rival in a ranking by months or quarters. Last month's count is easy
# to beat there, so it would flatter models that the last twelve months beat.

may_have_rival <- function(keys, hub) {
  !is.null(keys) && any(is_long(c(unique(keys[["temporal_resolution"]]), hub$quantities[["step"]])))
}

# One round's `runs`, with the rival's forecast of each of their tasks and places.
with_counts_rival <- function(runs, pass, options) {
  if (!may_have_rival(runs$keys, pass$hub) || (options$output_type %||% "quantile") != "quantile") {
    return(runs)
  }
  check_model_names(runs$keys$model_id, counts_rival)
  # The round itself will make these decisions again.
  rival <- gather_decisions(forecast_as_rival(runs, pass, options))$value
  with_further_runs(runs, rival, options)
}

forecast_as_rival <- function(runs, pass, options) {
  tasks <- settle_tasks(runs, options, pass$settings$horizons)
  layout <- tasks$layout
  chosen <- if (!is.null(layout)) choose_places(layout, pass$observations, options, tasks$quantity)
  if (length(chosen$exposure) == 0L) {
    return(NULL)
  }
  matcher <- season_matcher(chosen$keys, pass$observations, pass$hub, options)
  parts <- counts_before(chosen$keys, layout$cutoff[chosen$pairs$task], matcher)
  rows <- unlist(lapply(parts, `[[`, "rows"))
  if (length(rows) == 0L) {
    return(NULL)
  }
  need <- do.call(cbind, lapply(parts, function(part) {
    steps <- unique(part$step)
    found <- core_need_from_counts(part$past, part$days, steps)
    found[, part$place + nrow(part$past) * (match(part$step, steps) - 1L), drop = FALSE]
  }))
  n <- length(rows)
  size <- rep(length(hub_levels), n)
  keys <- with_columns(
    tibble(model_id = rep(counts_rival, n)), vec_slice(chosen$keys, rows),
    list(output_type = rep("quantile", n))
  )
  new_runs(keys, starts_of(size), size, rep(hub_levels, n), c(core_need_at(need, hub_levels)))
}

# A part for each round and quantity of `keys` that is by months or quarters: the counts as they
# stood, by place and period with the latest first; the `days` in a period; and for its `rows` whose
# place has a count, that `place` and their `step` after the round's period.
counts_before <- function(keys, cutoff, matcher) {
  resolution <- time_rules(keys, matcher)$resolution
  own <- which(is_long(resolution))
  if (length(own) == 0L) {
    return(list())
  }
  history <- new_history(keys, matcher)
  day <- round_days(keys, matcher$hub)
  lapply(unname(split(own, paste(day, history$quantity, resolution)[own])), function(rows) {
    one <- rows[1L]
    calendar <- new_calendar(history$date[one], resolution[one])
    now <- period_of(day[one], calendar)
    dates <- as.double(date_of_period(now - seq_len(periods_kept(calendar)), calendar))
    first <- rows[!duplicated(history$series[rows])]
    known <- known_on(history, history$series[first], day[one], cutoff[one])
    n <- length(first)
    past <- look_up_history(history, known, rep(first, length(dates)), rep(dates, each = n))
    past <- matrix(as_need(past), n)
    place <- match(history$series[rows], history$series[first])
    step <- as.integer(period_of(history$date[rows], calendar) - now)
    has <- (rowSums(!is.na(past)) > 0L)[place] & step >= 0L
    list(
      past = past, days = mean_days(calendar), rows = rows[has], place = place[has],
      step = step[has]
    )
  })
}
