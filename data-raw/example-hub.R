# Simulates the example hub. Nothing in it is real but the states' names and codes.
# Run from the package's root, with allocast installed: Rscript data-raw/example-hub.R

set.seed(20250104)
levels <- c(0.01, 0.025, seq_len(19) / 20, 0.975, 0.99)
rounds <- as.Date("2024-12-07") + 7 * 0:7
weeks <- as.Date("2024-11-30") + 7 * 0:10
target <- "wk inc hosp"

example_locations <- tibble::tibble(
  location = c("06", "12", "25", "36", "48", "53"),
  location_name = c("California", "Florida", "Massachusetts", "New York", "Texas", "Washington"),
  population = c(39, 23, 7, 20, 31, 8) * 1e6
)

# One wave, which peaks in a different week and at a different rate in each state.
peak_week <- c(8, 4, 7, 6, 5, 9)
peak_rate <- c(24, 30, 42, 36, 28, 30) / 1e6
expected <- vapply(seq_along(weeks), function(week) {
  example_locations$population * peak_rate * (0.3 + 0.7 * exp(-(week - peak_week)^2 / 14))
}, numeric(6))
noise <- 0.15
observed <- round(expected * exp(rnorm(length(expected), sd = noise)))

# Each model gives the median and the spread of a lognormal forecast.
models <- list(
  "sim-calibrated" = function(week, horizon) list(median = expected[, week], sd = noise),
  "sim-overconfident" = function(week, horizon) {
    list(median = expected[, week] * exp(rnorm(6, sd = 0.12)), sd = noise / 3)
  },
  "sim-biased" = function(week, horizon) {
    list(median = expected[, week] * c(1.5, 1, 1, 1, 1.5, 1), sd = noise)
  },
  "sim-baseline" = function(week, horizon) {
    list(median = observed[, week - horizon - 1], sd = noise * sqrt(2 * (horizon + 1)))
  }
)

hub <- file.path("inst", "extdata", "example-hub")
unlink(hub, recursive = TRUE)
write_table <- function(table, ...) {
  dir.create(dirname(file.path(hub, ...)), showWarnings = FALSE, recursive = TRUE)
  data.table::fwrite(table, file.path(hub, ...), scipen = 10)
}

forecast_table <- function(model, round, horizon) {
  forecast <- model(match(round + 7 * horizon, weeks), horizon)
  data.frame(
    reference_date = round, target = target, horizon = horizon,
    target_end_date = round + 7 * horizon,
    location = rep(example_locations$location, each = length(levels)),
    output_type = "quantile", output_type_id = levels,
    value = round(c(outer(exp(forecast$sd * qnorm(levels)), forecast$median)), 1)
  )
}

for (name in names(models)) {
  for (round in as.list(rounds)) {
    table <- do.call(rbind, lapply(0:1, forecast_table, model = models[[name]], round = round))
    write_table(table, "model-output", name, paste0(round, "-", name, ".csv"))
  }
}
write_table(
  data.frame(
    target_end_date = rep(weeks, each = 6), target = target,
    location = example_locations$location, observation = c(observed)
  ),
  "target-data", "time-series.csv"
)
write_table(example_locations, "auxiliary-data", "locations.csv")
writeLines("A simulated hub: no forecast or count here is real.", file.path(hub, "README.txt"))

example_forecasts <- allocast::read_forecasts(hub)
attr(example_forecasts, "files") <- NULL
example_observed <- allocast::read_observed(hub)
dir.create("data", showWarnings = FALSE)
for (name in c("example_forecasts", "example_observed", "example_locations")) {
  save(list = name, file = file.path("data", paste0(name, ".rda")), compress = "xz", version = 3)
}
