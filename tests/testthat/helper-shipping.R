example_hub_path <- function() system.file("extdata", "example-hub", package = "allocast")

saturday <- function(period) as.Date("2025-01-04") + 7 * (period - 1)

# A season whose `need` is a matrix of places by periods. The one model knows it to within `spread`,
# up to `horizon` periods ahead, and two earlier periods have been observed.
small_season <- function(need, spread = 0.3, horizon = 2L) {
  places <- LETTERS[seq_len(nrow(need))]
  n <- ncol(need)
  rows <- expand.grid(
    output_type_id = c(0.05, 0.25, 0.5, 0.75, 0.95), place = seq_along(places), horizon = 0:horizon,
    round = seq_len(n)
  )
  centre <- need[cbind(rows$place, pmin(rows$round + rows$horizon, n))]
  list(
    forecasts = tibble::tibble(
      model_id = "m", reference_date = saturday(rows$round), horizon = rows$horizon,
      target_end_date = saturday(rows$round + rows$horizon), location = places[rows$place],
      output_type = "quantile", output_type_id = rows$output_type_id,
      value = (centre + 0.5) * exp(spread * stats::qnorm(rows$output_type_id))
    ),
    observed = tibble::tibble(
      location = rep(places, n + 2L), target_end_date = rep(saturday(-1:n), each = nrow(need)),
      observation = as.double(c(need[, 1L], need[, 1L], need))
    ),
    shares = stats::setNames(seq_along(places), places)
  )
}

replay_small <- function(season, logistics, ...) {
  suppressMessages(replay_season(
    season$forecasts, logistics, season$observed, ...,
    shares = season$shares, progress = FALSE
  ))
}

plan_small <- function(season, logistics, ...) {
  suppressMessages(
    plan_shipments(season$forecasts, logistics, season$observed, ..., shares = season$shares)
  )
}

of_policy <- function(table, model_id) table[table$model_id == model_id, -1L]

is_shut <- function(closed, places, dates) {
  vapply(seq_along(places), function(k) {
    any(closed$location == places[k] & closed$from <= dates[k] & dates[k] <= closed$to)
  }, TRUE)
}

# Every option of logistics() is drawn. Returns the `need` and the `logistics`.
random_system <- function(seed) {
  withr::local_seed(seed)
  draw <- function(x, n = 1L) x[sample.int(length(x), n, replace = TRUE)]
  n <- draw(2:5)
  n_periods <- draw(2:6)
  places <- LETTERS[seq_len(n)]
  unit <- draw(c(1, 1, 0.37))
  dated <- function() {
    data.frame(
      location = draw(places, 3L), date = saturday(draw(seq_len(n_periods + 1L), 3L)),
      units = unit * draw(0:5, 3L)
    )
  }
  pairs <- expand.grid(from = places, to = places, stringsAsFactors = FALSE)
  pairs$cost <- draw(c(0, 0.15, 0.5, 2, Inf, Inf), n^2)
  closed <- data.frame(location = draw(places, n), from = saturday(draw(-1:(n_periods + 1L), n)))
  closed$to <- closed$from + 7 * draw(0:3, n)
  arriving <- dated()
  arriving <- arriving[!is_shut(closed, arriving$location, arriving$date), ]
  list(
    need = matrix(unit * draw(0:9, n * n_periods), n),
    logistics = logistics(
      supply = draw(list(
        Inf, unit * draw(0:40), unit * draw(0:12, n_periods), dated()[c("date", "units")]
      ))[[1L]],
      stock = stats::setNames(unit * draw(0:12, n), places), arriving = arriving, in_use = dated(),
      lead_time = draw(list(draw(0:3), stats::setNames(draw(0:3, n), places)))[[1L]],
      closed = draw(list(NULL, closed, closed))[[1L]], stay = draw(c(1, 2, 3, Inf)),
      holding_cost = draw(list(0, 0.2, stats::setNames(draw(c(0, 0.05, 0.6), n), places)))[[1L]],
      transfer_cost = draw(list(Inf, 0, 0.1, 0.45, pairs))[[1L]]
    )
  )
}
