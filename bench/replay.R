# Replaying a season's models, beside ranking them; and ten times the places, periods or models.
source("bench/common.R")

hub <- shared_path("flusight-2024")
replay <- function(rules) {
  function() suppressMessages(replay_season(hub, rules, to = "2025-05-31", progress = FALSE))
}
times <- median_seconds(
  rank = function() suppressMessages(evaluate_models(hub, progress = FALSE)),
  stockpile = replay(logistics(594654)),
  equipment = replay(logistics(75919, stay = 2, transfer_cost = 0)),
  times = 1
)
for (setting in c("stockpile", "equipment")) {
  what <- paste0("every model, ", setting, ": time over evaluate_models()")
  report(what, times[[setting]] / times[["rank"]], "at most 10")
}

# One wave, forecast four periods ahead.
simulate_season <- function(n_places, n_periods, n_models) {
  set.seed(5)
  levels <- c(0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)
  dates <- as.Date("2020-01-04") + 7 * (seq_len(n_periods + 3) - 1)
  wave <- 0.1 + stats::dnorm(seq_along(dates) / n_periods, 0.5, 0.15)
  mean <- outer(exp(stats::rnorm(n_places, 4)), wave)
  rows <- expand.grid(
    place = seq_len(n_places), horizon = 0:3, round = seq_len(n_periods), model = seq_len(n_models)
  )
  centre <- mean[cbind(rows$place, rows$round + rows$horizon)] * stats::rlnorm(nrow(rows), 0, 0.2)
  each <- function(x) rep(x, each = length(levels))
  location <- sprintf("L%05d", seq_len(n_places))
  forecasts <- tibble::tibble(
    model_id = each(sprintf("m%03d", rows$model)), reference_date = each(dates[rows$round]),
    target_end_date = each(dates[rows$round + rows$horizon]), location = each(location[rows$place]),
    output_type = "quantile", output_type_id = rep(levels, nrow(rows)),
    value = c(outer(stats::qgamma(levels, 9, 9), centre))
  )
  observed <- tibble::tibble(
    location = rep(location, length(dates)), target_end_date = rep(dates, each = n_places),
    observation = stats::rpois(length(mean), mean)
  )
  rules <- logistics(1.5 * max(colSums(mean)), stay = 2, transfer_cost = 0.1)
  function() {
    suppressMessages(replay_season(
      forecasts, rules, observed,
      to = dates[n_periods], threads = 1, progress = FALSE
    ))
  }
}

# The oracle's time is counted too.
compare <- function(what, small, large) {
  runs <- lapply(list(small, large), function(size) do.call(simulate_season, as.list(size)))
  times <- do.call(median_seconds, c(runs, times = 2))
  report(paste(what, "time"), times[2] / times[1], "at most 15")
}
compare("100 to 1,000 places:", c(100, 12, 2), c(1000, 12, 2))
compare("20 to 200 periods:", c(50, 20, 2), c(50, 200, 2))
compare("4 to 40 models:", c(50, 12, 4), c(50, 12, 40))
