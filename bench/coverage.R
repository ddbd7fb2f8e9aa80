# How often the 95% intervals of evaluate_models() and compare_models() cover the truth, and how
# often `among_best` keeps the models that it should, in simulated seasons of 28 rounds. The truth
# is the figure for all the seasons together. The argument is the number of seasons for each row.
source("bench/common.R")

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
      error <- persistent(n_rounds, n_places, persistence)
      centre <- need[rounds + horizon, ] * exp(errors[i] * (1 + horizon / 2) * error)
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

n_seasons <- as.integer(c(commandArgs(trailingOnly = TRUE), 20)[1])

# Each season's rankings under both weights, its comparison with the first model, and its totals.
evaluate_seasons <- function(errors, persistence, wave) {
  models <- paste0("model-", seq_along(errors))
  in_order <- function(table, ids = models) table[match(ids, table$model_id), ]
  replicate(n_seasons, simplify = FALSE, {
    season <- simulate_season(errors, persistence, wave)
    result <- suppressMessages(
      evaluate_models(season$forecasts, season$observed, threads = 1, progress = FALSE)
    )
    tasks <- result$tasks
    list(
      need = in_order(result$ranking), equal = in_order(attr(result, "about")$equal_ranking),
      pairs = if (length(unique(errors)) > 1) {
        in_order(compare_models(result, models[1], n_draws = 500), models[-1])
      },
      totals = rowsum(
        cbind(need = tasks$score, equal = tasks$score / tasks$recent_total), tasks$model_id
      )[c(models, "recent counts"), ]
    )
  })
}

share <- function(seasons, table, holds) {
  100 * mean(sapply(seasons, function(season) holds(season[[table]])))
}

set.seed(2)
for (wave in c(FALSE, TRUE)) {
  for (persistence in c(0.5, 0.8)) {
    cat("Errors correlated by", persistence, if (wave) "with a peak\n" else "with no peak\n")
    seasons <- evaluate_seasons(c(0.2, 0.21, 0.23, 0.26, 0.3, 0.4), persistence, wave)
    equals <- evaluate_seasons(rep(0.25, 20), persistence, wave)
    totals <- Reduce(`+`, lapply(seasons, `[[`, "totals"))
    for (weights in c("need", "equal")) {
      truth <- utils::head(totals[, weights], -1) / totals["recent counts", weights]
      show <- function(what, value, goal) report(paste0("  ", weights, ": ", what), value, goal)
      show(
        "intervals that cover the skill, in %",
        share(seasons, weights, function(x) x$lower <= truth & truth <= x$upper), "at least 90"
      )
      show(
        "the best model is among the best, in %",
        share(seasons, weights, function(x) x$among_best[which.min(truth)]), "at least 90"
      )
      show(
        "the worst model is ruled out, in %",
        share(seasons, weights, function(x) !x$among_best[which.max(truth)]), NULL
      )
      show(
        "of 20 equal models, those among the best, in %",
        share(equals, weights, function(x) x$among_best), "at least 93"
      )
    }
    truth <- (totals[2:6, "need"] - totals[1, "need"]) / (n_seasons * seasons[[1]]$pairs$n_tasks)
    report(
      "  paired intervals that cover the difference in patients, in %",
      share(seasons, "pairs", function(x) x$lower <= truth & truth <= x$upper), "at least 90"
    )
  }
}
