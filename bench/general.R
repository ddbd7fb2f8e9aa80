# The Omicron study off its fastest path.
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

report_in_units("the study", score(), "at most 2.2")
report_in_units("with lognormal tails", score(tail_dist = "lnorm"), "at most 3")
report_in_units("with a kappa for each state", score(kappa = by_state), "at most 8")
report_in_units("with a w for each state", score(w = by_state), "at most 8")
report_in_units("in whole units", score(integer = TRUE), "at most 20")
report_in_units("with g = \"log(x + 1)\"", score(g = "log(x + 1)"), "at most 30", times = 3)
report_in_units(
  "all its plans", function() {
    suppressWarnings(plan_allocation(study$forecasts, study_budgets, threads = 1))
  },
  "at most 9"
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
report("one model-week at one budget, in units", each[["day"]])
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

# distributional's counts that have no family in the core, over as many that do.
over_negative_binomials <- function(what, need) {
  plan <- function(need) {
    table <- tibble::tibble(location = sprintf("L%04d", seq_along(need)), need)
    function() plan_allocation(table, 25 * length(need), threads = 1)
  }
  usual <- distributional::dist_negative_binomial(10, 10 / (10 + mean(need)))
  times <- median_seconds(own = plan(need), usual = plan(usual), times = 5)
  report(paste0(what, ", over negative binomials"), times[["own"]] / times[["usual"]], "at most 5")
}
if (has_peer("distributional")) {
  poissons <- lapply(stats::runif(53, 5, 60), distributional::dist_poisson)
  inflated <- do.call(c, lapply(poissons, distributional::dist_inflated, prob = 0.2))
  over_negative_binomials("53 zero-inflated Poissons", inflated)
  binomials <- distributional::dist_binomial(sample(20:200, 2000, replace = TRUE), 0.25)
  over_negative_binomials("2,000 binomials", binomials)
}
