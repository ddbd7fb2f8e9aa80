# How often a replay's 95% interval for luck holds the mean difference over many seasons that are
# drawn alike, and how wide it is. The argument is the number of seasons of each kind.
source("bench/common.R")

n_seasons <- as.integer(c(commandArgs(TRUE), 20)[1L])
n_periods <- 24L
n_before <- 12L
saturday <- function(period) as.Date("2025-01-04") + 7 * (period - 1)

# Errors on the log scale that last for weeks, and that places partly share.
lasting_errors <- function(n_places, n, sd) {
  series <- function(i) c(stats::arima.sim(list(ar = 0.6), n, sd = 0.8))
  own <- t(sapply(seq_len(n_places), series))
  sd * (sqrt(0.7) * own + sqrt(0.3) * rep(series(), each = n_places))
}

draw_season <- function(kind, seed) {
  n <- kind$n_places
  size <- 20 * exp(0.8 * stats::qnorm(stats::ppoints(n)))
  set.seed(seed)
  periods <- seq(1L - n_before, n_periods + 2L)
  shape <- if (kind$is_wave) {
    0.2 + 2.5 * exp(-outer(stats::rnorm(n, 12, 2), periods, `-`)^2 / 32)
  } else {
    1
  }
  mean <- size * exp(stats::rnorm(n, sd = 0.25)) * shape *
    exp(lasting_errors(n, length(periods), 0.2))
  need <- stats::rnbinom(length(mean), size = if (kind$is_wave) 30 else 3, mu = mean)
  guess <- replicate(2L, mean * exp(lasting_errors(n, length(periods), 0.2)))
  rows <- expand.grid(
    level = c(0.05, 0.25, 0.5, 0.75, 0.95), place = 1:n, h = 0:2, t = 1:n_periods, model = 1:2
  )
  places <- sprintf("P%02d", seq_len(n))
  list(
    forecasts = data.frame(
      model_id = c("model", "twin")[rows$model], reference_date = saturday(rows$t),
      horizon = rows$h,
      target_end_date = saturday(rows$t + rows$h), location = places[rows$place],
      output_type = "quantile", output_type_id = rows$level,
      value = guess[cbind(rows$place, rows$t + rows$h + n_before, rows$model)] *
        exp((if (kind$is_wave) 0.3 else 0.55) * stats::qnorm(rows$level))
    ),
    observed = data.frame(
      location = places, target_end_date = rep(saturday(periods), each = n), observation = need
    ),
    shares = stats::setNames(size, places)
  )
}

kind_of <- function(n_places, is_wave, supply, ...) {
  list(n_places = n_places, is_wave = is_wave, supply = supply, rules = list(...))
}
kinds <- list(
  "Clinics, short of supply" = kind_of(20L, FALSE, rep(0.8, n_periods)),
  "Clinics, with enough" = kind_of(20L, FALSE, rep(1.25, n_periods)),
  "Four clinics, at a holding cost" = kind_of(4L, FALSE, rep(1.3, n_periods), holding_cost = 0.1),
  "An epidemic, one store of doses" = kind_of(20L, TRUE, 20),
  "An epidemic, equipment that moves" = kind_of(12L, TRUE, 4, stay = 2, transfer_cost = 0.1),
  "An epidemic, equipment that stays" = kind_of(12L, TRUE, 4, stay = 2)
)

replay_of <- function(kind, seed) {
  season <- draw_season(kind, seed)
  rules <- c(list(kind$supply * sum(season$shares), stock = season$shares), kind$rules)
  suppressMessages(replay_season(
    season$forecasts, do.call(logistics, rules), season$observed,
    shares = season$shares, to = saturday(n_periods), threads = 1, progress = FALSE,
    policies = list("months of stock" = months_of_stock())
  ))
}

for (name in names(kinds)) {
  gaps <- do.call(rbind, lapply(seq_len(n_seasons), function(seed) {
    replay <- replay_of(kinds[[name]], seed)
    twins <- compare_models(replay, "twin")[names(replay$differences)]
    gaps <- rbind(replay$differences, twins[twins$model_id == "model", ])
    avoidable <- stats::setNames(replay$summary$avoidable, replay$summary$model_id)
    cbind(gaps, avoidable = pmax(avoidable[gaps$model_id], avoidable[gaps$baseline]))
  }))
  pair <- paste(gaps$model_id, gaps$baseline)
  truth <- stats::ave(gaps$difference, pair)
  reach <- gaps$upper - gaps$difference
  ideal <- stats::qnorm(0.975) * stats::ave(gaps$difference, pair, FUN = stats::sd)
  share <- reach / gaps$avoidable
  report(paste0(name, ": % held"), 100 * mean(gaps$lower <= truth & truth <= gaps$upper), "aim 95")
  is_claimed <- (gaps$lower > 0 | gaps$upper < 0)[gaps$baseline == "twin"]
  report("  % in which one of two equally good models is called better", 100 * mean(is_claimed))
  report("  its +/-, over that of all seasons' spread", stats::median(reach / ideal), "aim 1")
  report("  its +/-, over the larger avoidable need", stats::median(share, na.rm = TRUE))
}
