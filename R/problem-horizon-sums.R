# Totals over horizons from forecasts of single periods. `series` is from lay_out_series().

# What is assumed of errors with no record, and how many rounds that counts for. The policy for
# shipments assumes the same, in src/shipping/track_record.cpp.
first_correlation <- 0.6
first_correlation_rounds <- 2

# Per series, the `reason` why it has no total or NA, and a column of its total's `quantiles` at
# `hub_levels`. Only the series that are `wanted` are summed, from the runs that are `usable`.
# `parts` are the observations by series and step, or NULL.
sum_marginals <- function(runs, series, usable, wanted, correlation, parts) {
  n_series <- length(wanted)
  n_steps <- series$n_steps
  type <- replace(match(runs$keys$output_type, forecast_types), !usable, NA)
  cell <- (series$of_run - 1L) * n_steps + series$step
  by_type <- order(type, na.last = NA)
  best <- type[by_type][match(seq_len(n_series * n_steps), cell[by_type])]
  is_whole <- colSums(matrix(is.na(best), n_steps)) == 0L
  reason <- ifelse(is_whole, NA_character_, "short")
  quantiles <- matrix(NA_real_, length(hub_levels), n_series)
  summed <- which(wanted & is_whole)
  if (length(summed) == 0L) {
    return(list(reason = reason, quantiles = quantiles))
  }

  cells <- rep((summed - 1L) * n_steps, each = n_steps) + seq_len(n_steps)
  used <- which(type == best[cell] & cell %in% cells)
  used <- used[order(cell[used], method = "radix")]
  table <- new_core_table(
    best[cells], tabulate(match(cell[used], cells), length(cells)), runs$start[used],
    runs$length[used], ids_as_numbers(runs, used), runs$value
  )
  threads <- check_threads(getOption("allocast.threads", 2L))
  correlations <- if (n_steps == 1L || !is.null(correlation)) {
    say_correlation(n_steps, "argument", correlation, "as given")
    rep(correlation %||% 0, length(summed))
  } else {
    errors <- if (!is.null(parts)) core_probits_of_outcomes(table, c(t(parts[summed, ])), threads)
    keys <- vec_slice(runs$keys, used[!duplicated(cell[used])])
    learn_correlations(matrix(errors %||% NA_real_, n_steps, length(summed)), keys, runs$hub)
  }
  found <- core_sum_series(table, correlations, hub_levels, threads)
  quantiles[, summed] <- found$value
  reason[summed[is.na(quantiles[1L, summed])]] <- "faulty"
  list(reason = reason, quantiles = quantiles)
}

# For each series, the correlation of its model's errors at successive horizons, among those whose
# dates had passed before its round. `errors` has a column per series, and `keys` a row per error.
learn_correlations <- function(errors, keys, hub) {
  n_steps <- nrow(errors)
  correlations <- rep(first_correlation, ncol(errors))
  date <- date_column(names(keys), hub)
  if (!is.null(date) && !is.null(round_column(names(keys), hub)) && !all(is.na(errors))) {
    day <- matrix(round_days(keys, hub), n_steps)[1L, ]
    sender <- as_table(list(model = keys$model_id, quantity = quantity_names(keys, hub)))
    sender <- matrix(group_rows(sender)$id, n_steps)[1L, ]
    steps <- steps_of(forecast_resolution(keys, hub)$value)
    seen_on <- matrix(as.double(period_end(keys[[date]], steps)), n_steps)[-1L, , drop = FALSE]
    for (own in split(seq_along(day), sender)) {
      correlations[own] <-
        correlations_so_far(errors[, own, drop = FALSE], seen_on[, own], day[own])
    }
  }
  if (all(abs(correlations - first_correlation) < 1e-12)) {
    say_correlation(n_steps, "default", first_correlation, "which is a guess")
  } else {
    say_correlation(n_steps, "data", range(correlations), "from earlier rounds")
  }
  correlations
}

correlations_so_far <- function(errors, seen_on, day) {
  before <- errors[-nrow(errors), , drop = FALSE]
  after <- errors[-1L, , drop = FALSE]
  product <- before * after
  square <- (before^2 + after^2) / 2
  round <- day[col(product)]
  map_distinct(day, function(days) {
    vapply(days, function(today) {
      seen <- which(c(seen_on) < today & round < today & c(square) > 0)
      n_rounds <- length(unique(round[seen]))
      learned <- if (n_rounds > 0L) max(0, sum(product[seen]) / sum(square[seen])) else 0
      stats::weighted.mean(c(learned, first_correlation), c(n_rounds, first_correlation_rounds))
    }, 1)
  })
}

say_correlation <- function(n_steps, source, values, why) {
  if (n_steps > 1L) {
    values <- paste(unique(round(values, 2L)), collapse = " to ")
    decide(
      "time", source,
      paste0("Totals assume that successive errors correlate by ", values, ", ", why, "."),
      voice = if (source == "default") "warning" else "message", code = "assumed_correlation",
      hint = "`correlation` sets it, and `observed` lets earlier rounds show it."
    )
  }
}

# The rows of the totals of the series `at`.
total_quantiles <- function(keys, quantiles, at) {
  with_columns(vctrs::vec_rep_each(vec_slice(keys, at), length(hub_levels)), list(
    output_type = rep("quantile", length(at) * length(hub_levels)),
    output_type_id = rep(hub_levels, length(at)), value = c(quantiles[, at])
  ))
}
