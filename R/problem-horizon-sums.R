# Totals over horizons from forecasts of single periods. `series` is from lay_out_series().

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
    keys <- vec_slice(runs$keys, used[!duplicated(cell[used])])
    outcomes <- if (!is.null(parts)) c(t(parts[summed, ]))
    correlations_of_series(table, n_steps, outcomes, keys, runs$hub, threads)
  }
  found <- core_sum_series(table, correlations, hub_levels, threads)
  quantiles[, summed] <- found$value
  reason[summed[is.na(quantiles[1L, summed])]] <- "faulty"
  list(reason = reason, quantiles = quantiles)
}

# For each series, the correlation that an outlook would take from its model's earlier errors.
# `outcomes`, which may be NULL, and `keys` are per forecast of the `table`.
correlations_of_series <- function(table, n_steps, outcomes, keys, hub, threads) {
  date <- date_column(names(keys), hub)
  is_dated <- !is.null(date) && !is.null(round_column(names(keys), hub))
  undated <- rep(NA_real_, vec_size(keys))
  sender <- as_table(list(model = keys$model_id, quantity = quantity_names(keys, hub)))
  steps <- if (is_dated) steps_of(forecast_resolution(keys, hub)$value)
  found <- core_learn_correlations(table, n_steps, list(
    outcome = as.double(outcomes %||% undated), sender = group_rows(sender)$id,
    date = if (is_dated) as.double(period_end(keys[[date]], steps)) else undated,
    day = if (is_dated && !all(is.na(outcomes))) round_days(keys, hub) else undated
  ), threads)
  if (found$is_learned) {
    say_correlation(n_steps, "data", range(found$correlations), "from earlier rounds")
  } else {
    say_correlation(n_steps, "default", found$correlations, "which is a guess")
  }
  found$correlations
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
