# Simulated seasons in which every model's errors persist from week to week.

persistent <- function(n_weeks, n_series, persistence) {
  noise <- matrix(stats::rnorm(n_weeks * n_series), n_weeks)
  noise[-1, ] <- noise[-1, ] * sqrt(1 - persistence^2)
  matrix(stats::filter(noise, persistence, "recursive"), n_weeks)
}

# `errors` are the models' standard deviations on the log scale. With `wave`, need peaks at 20 times
# its lowest level.
simulate_season <- function(errors, persistence, wave, n_rounds = 28, n_places = 15) {
  n_weeks <- n_rounds + 2
  dates <- as.Date("2030-01-05") + 7 * (seq_len(n_weeks) - 1)
  height <- 1 + wave * 19 * exp(-0.5 * ((seq_len(n_weeks) - n_weeks / 2) / 4)^2)
  size <- 100 * exp(seq(-1, 1, length.out = n_places))
  need <- outer(height, size) * exp(0.4 * persistent(n_weeks, n_places, 0.7))
  location <- sprintf("P%02d", seq_len(n_places))
  levels <- c(0.1, 0.5, 0.9)
  rounds <- seq_len(n_rounds) + 1
  forecasts <- lapply(seq_along(errors), function(i) {
    lapply(0:1, function(horizon) {
      shared <- persistent(n_rounds, n_places, persistence)
      centre <- need[rounds + horizon, ] * exp(errors[i] * (1 + horizon / 2) * shared)
      data.frame(
        model_id = paste0("model-", i), reference_date = rep(dates[rounds], each = 3), horizon,
        target_end_date = rep(dates[rounds + horizon], each = 3),
        location = rep(location, each = 3 * n_rounds), output_type = "quantile",
        output_type_id = levels, value = c(outer(exp(errors[i] * stats::qnorm(levels)), c(centre)))
      )
    })
  })
  list(
    forecasts = do.call(rbind, unlist(forecasts, recursive = FALSE)),
    observed = data.frame(
      target_end_date = dates, location = rep(location, each = n_weeks), observation = c(need)
    )
  )
}
