# How much need the policy leaves unmet. With arguments, it plays another season in place of ours:
#   Rscript bench/policy.R HUB FROM TO TARGET
source("bench/common.R")

replay <- function(...) suppressWarnings(suppressMessages(replay_season(..., progress = FALSE)))

# Ten ways to be supplied, sized by the season's own need as in expected-replay.csv.
settings_for <- function(need) {
  stockpile <- c(0.9, 1.1, 1.3) * sum(need)
  equipment <- c(0.7, 1) * max(need[-1L] + need[-length(need)])
  c(
    stockpile = lapply(round(stockpile), logistics),
    deliveries = lapply(round(stockpile / length(need)), function(units) {
      logistics(rep(units, length(need)))
    }),
    equipment = lapply(round(equipment), logistics, stay = 2),
    moved = lapply(round(equipment), logistics, stay = 2, transfer_cost = 0)
  )
}

report_season <- function(hub, from, to, target, goal = NULL) {
  model <- asNamespace("allocast")$hub_ensemble(list.files(file.path(hub, "model-output")))
  play <- function(rules) replay(hub, rules, from = from, to = to, targets = target, models = model)
  periods <- play(logistics(0))$periods
  avoidable <- vapply(settings_for(periods$need[periods$model_id == model]), function(rules) {
    summary <- play(rules)$summary
    summary$avoidable[match(c(model, "recent counts", "per capita"), summary$model_id)]
  }, c(ensemble = 0, recent_counts = 0, per_capita = 0))
  print(t(round(avoidable)))
  ratios <- rowSums(avoidable) / sum(avoidable["per_capita", ])
  report(paste0(model, ": avoidable need over per capita's"), ratios[["ensemble"]], goal)
  report("recent counts, by the same policy", ratios[["recent_counts"]])
  report("the ensemble's worst setting", max(avoidable[1L, ] / avoidable[3L, ]))
}

report_shop <- function() {
  file <- function(name) shared_path("vn2", name)
  stock <- utils::read.csv(file("stock.csv"))
  rules <- logistics(
    Inf, stats::setNames(stock$stock, stock$location), utils::read.csv(file("arriving.csv")),
    lead_time = 2, holding_cost = 0.2
  )
  periods <- replay(
    file("forecasts.parquet"), rules, file("observed.parquet"),
    from = "2024-04-15", to = "2024-06-03", integer = TRUE
  )$periods
  cost <- with(periods[periods$date >= "2024-04-29", ], tapply(cost, model_id, sum))
  cat(sprintf(
    "vn2, cost of the last six weeks: %.1f (at most 3,825; the winner had 3,763.2)\n",
    cost[["moving-average"]]
  ))
  cat(sprintf("vn2, recent counts by the same policy: %.1f\n", cost[["recent counts"]]))
}

# The least mean cost of a period for Poisson need and a lead time of 1, by value iteration on the
# units at hand.
least_cost <- function(mean, holding, most = 30) {
  units <- 0:most
  left <- outer(units, units, function(had, left) {
    ifelse(left == 0, stats::ppois(had - 1, mean, FALSE), stats::dpois(had - left, mean))
  })
  kept <- c(left %*% units)
  cost <- holding * kept + mean - (units - kept)
  value <- numeric(most + 1)
  for (i in 1:2000) {
    later <- left %*% matrix(value[pmin(outer(units, units, `+`), most) + 1], most + 1)
    gain <- cost + apply(later, 1, min) - value
    value <- value + (gain - gain[1L]) / 2
  }
  gain[1L]
}

report_known_need <- function(mean, holding, n_places = 200, n_periods = 60) {
  set.seed(6)
  dates <- as.Date("2020-01-04") + 7 * seq_len(n_periods)
  places <- sprintf("L%03d", seq_len(n_places))
  rows <- expand.grid(
    output_type_id = 0:stats::qpois(1 - 1e-6, mean), location = places, horizon = 0:1,
    reference_date = dates, output_type = "pmf", stringsAsFactors = FALSE
  )
  rows$target_end_date <- rows$reference_date + 7 * rows$horizon
  rows$value <- stats::dpois(rows$output_type_id, mean)
  observed <- expand.grid(location = places, target_end_date = dates, stringsAsFactors = FALSE)
  observed$observation <- stats::rpois(nrow(observed), mean)
  periods <- replay(rows, logistics(Inf, holding_cost = holding), observed, integer = TRUE)$periods
  cost <- mean(periods$cost[periods$model_id == "model" & periods$date > dates[12L]]) / n_places
  what <- sprintf("Poisson need of %g, holding %g: cost over the least possible", mean, holding)
  report(what, cost / least_cost(mean, holding))
}

given <- commandArgs(trailingOnly = TRUE)
if (length(given) > 0L) {
  do.call(report_season, as.list(given))
} else {
  report_season(
    shared_path("flusight-2024"), "2024-11-23", "2025-05-31", "wk inc flu hosp", "at most 0.40"
  )
  report_shop()
  report_known_need(5, 0.25)
  report_known_need(0.5, 0.1)
}
