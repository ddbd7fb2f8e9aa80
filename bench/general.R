# The Omicron study off its fastest path, and plans under nested limits.
source("bench/common.R")
study <- read_study()
states <- sort(unique(study$forecasts$location))
set.seed(4)
by_state <- stats::setNames(exp(stats::rnorm(length(states), sd = 0.3)), states)
score <- function(...) {
  function() score_allocation(study$forecasts, study$observed, study_budgets, ..., threads = 1)
}
report_in_units <- function(what, measured, goal, times = 7) {
  times <- median_seconds(unit = qnorm_unit(), measured = measured, times = times)
  report(paste0(what, ", in units"), times[["measured"]] / times[["unit"]], goal)
}

report_in_units("the study", score(), "at most 2; the aim is 1")
report_in_units("with lognormal tails", score(tail_dist = "lnorm"), "at most 3")
report_in_units("with a kappa for each state", score(kappa = by_state), "at most 8")
report_in_units("with a w for each state", score(w = by_state), "at most 8")
report_in_units("in whole units", score(integer = TRUE), "at most 20")
report_in_units("with g = \"log(x + 1)\"", score(g = "log(x + 1)"), "at most 100", times = 3)
report_in_units(
  "all its plans", function() plan_allocation(study$forecasts, study_budgets, threads = 1),
  "at most 7"
)

week <- with(study, forecasts[
  forecasts$model == "COVIDhub-ensemble" & forecasts$reference_date == "2021-12-20",
])
of_its_day <- study$observed[study$observed$target_end_date %in% week$target_end_date, ]
twenty_times <- function(observed) {
  function() for (i in 1:20) score_allocation(week, observed, 15000, threads = 1)
}
times <- median_seconds(
  unit = qnorm_unit(), day = twenty_times(of_its_day), all = twenty_times(study$observed)
)
each <- times / 20 / times[["unit"]]
report("one model-week at one budget, in units", each[["day"]], "at most 0.03")
report("  with every date's observations", each[["all"]])

# A loop over different model-weeks, as a user would write it.
weeks <- split(study$forecasts, paste(study$forecasts$model, study$forecasts$reference_date))
days <- lapply(weeks, function(week) {
  study$observed[study$observed$target_end_date %in% week$target_end_date, ]
})
times <- median_seconds(unit = qnorm_unit(), times = 5, loop = function() {
  for (i in seq_along(weeks)) score_allocation(weeks[[i]], days[[i]], 15000, threads = 1)
})
report("  in a loop over all model-weeks", times[["loop"]] / length(weeks) / times[["unit"]])

# The core alone, on counties in 50 states in 10 regions, with 100 draws each. Every group has a
# floor and a cap around its share of the budget, and many of both bind.
county_plans <- function(n, equal_costs) {
  set.seed(5)
  state <- rep(0:49, each = n / 50)
  size <- exp(stats::rnorm(n, 4))
  w <- if (equal_costs) rep(1, n) else stats::runif(n, 0.5, 2)
  shares <- c(rowsum(w * size, state), rowsum(w * size, state %/% 5))
  width <- rep(c(0.15, 0.04), c(50, 10))
  need <- size * exp(stats::rnorm(50, sd = 0.3))[state + 1]
  plain <- list(
    terms = list(
      first_target = c(0L, as.integer(n)), w = w, kappa = 1, alpha = 1, lower = 0, upper = Inf,
      stock = size * stats::runif(n, 0, 0.2), curves = list(), curve_number = 0
    ),
    table = list(
      type = rep(2L, n), first_run = 0:n, run_start = 100L * (seq_len(n) - 1L),
      run_length = rep(100L, n), id = rep(as.double(1:100), n),
      value = rep(need, each = 100) * stats::rgamma(100 * n, 9, 9), given = list(),
      tail_dist = "norm", sort_quantiles = FALSE
    ),
    min_level = 0, integer = FALSE, from_quantiles_alone = FALSE
  )
  grouped <- plain
  grouped$terms$groups <- list(
    first_group = c(0L, 60L), parent = c(50L + 0:49 %/% 5L, rep(-1L, 10)),
    lower = shares * (1 - width), upper = shares * (1 + width), of_target = state
  )
  lapply(list(plain = plain, grouped = grouped), function(problem) {
    function() allocast:::cpp_plan(problem, sum(w * size), FALSE, FALSE, TRUE, 1L)
  })
}

for (equal_costs in c(TRUE, FALSE)) {
  costs <- if (equal_costs) "equal costs" else "unequal costs"
  plans <- county_plans(3000, equal_costs)
  times <- do.call(median_seconds, plans)
  report(
    paste0("3,000 counties, ", costs, ": with groups / without"),
    times[["grouped"]] / times[["plain"]], "at most 5"
  )
  times <- median_seconds(
    small = plans$grouped, large = county_plans(30000, equal_costs)$grouped, times = 7
  )
  report(
    paste0("with groups, ", costs, ": 30,000 counties / 3,000"),
    times[["large"]] / times[["small"]], "at most 13"
  )
}
