score_of <- function(forecasts = base_forecasts(), observed = base_observed(), budgets = 60, ...) {
  score_allocation(forecasts, observed, budgets, ...)$score
}

test_that("the papers' exponential case scores 0 and 1", {
  scores <- score_allocation(
    function_table("exp", rate = c(1, 0.25)), observed_table(c(A = 1, B = 10)), c(5, 10)
  )
  expect_equal(scores$score, c(0, 1))
  expect_equal(scores$score_raw, c(6, 2))
  expect_equal(scores$score_oracle, c(6, 1))
})

test_that("the result has the promised columns", {
  expect_equal(score_allocation(base_forecasts(), base_observed(), 60), tibble::tibble(
    model_id = "m", target_end_date = base_date, K = 60, score = 5, score_raw = 5, score_oracle = 0,
    ytot = 55, n_targets = 2L, level = 0.5, extrapolated = FALSE, output_type = "quantile",
    reason = NA_character_
  ))
})

test_that("the oracle fills targets by loss avoided per unit of budget", {
  scores <- score_allocation(
    base_forecasts(), base_observed(), c(20, 45, 500),
    w = c(A = 1, B = 2), kappa = 3
  )
  expect_equal(scores$score_oracle, 3 * c(35, 20, 0))
  expect_equal(scores$ytot, rep(85, 3))
  expect_equal(
    score_allocation(base_forecasts(), base_observed(), 60, upper = c(B = 22))$score_oracle, 8
  )
  expect_equal(
    score_of(
      sample_table(list(A = 2.5, B = 1)), observed_table(c(A = 2.5, B = 1)), 3:4,
      integer = TRUE
    ), c(0, 0)
  )
})

test_that("order, labels and stray rows do not change the score", {
  expect_equal(score_of(base_forecasts()[c(4, 1, 6, 3, 2, 5), ], base_observed()[2:1, ]), 5)
  for (label in c("location_name", "region", "rate")) {
    labelled <- base_forecasts()
    labelled[[label]] <- rep(c("Alpha", "Beta"), each = 3)
    expect_equal(score_of(labelled), 5)
  }
  point <- transform(base_forecasts()[1, ], output_type = "point", output_type_id = NA, value = 99)
  expect_message(expect_equal(score_of(rbind(base_forecasts(), point)), 5), "using quantile")
  expect_equal(score_of(observed = rbind(base_observed(), base_observed()[1, ])), 5)
})

test_that("a label that changes by week still splits no problem", {
  forecasts <- rbind(base_forecasts(), base_forecasts(date = base_date + 7))
  observed <- rbind(base_observed(), base_observed(date = base_date + 7))
  forecasts$beds <- rep(c(7, 8, 9, 10), each = 3)
  expect_equal(score_of(forecasts, observed), c(5, 5))
  names(forecasts)[2] <- names(observed)[1] <- "week"
  expect_equal(score_of(forecasts, observed), c(5, 5))
})

test_that("an aggregate is left out with a message, unless it is included or a country", {
  with_total <- function(names) {
    base_forecasts(values = rlang::set_names(list(1:3 * 10, 3:5 * 10, 2:4 * 20), names))
  }
  observed <- base_observed(c(A = 25, B = 30, US = 55))
  expect_message(
    expect_equal(score_of(with_total(c("A", "B", "US")), observed), 5), "Leaving out US"
  )
  expect_equal(
    score_of(with_total(c("A", "B", "US")), observed, 120, include = c("A", "B", "US")), 5
  )
  expect_warning(
    plan <- plan_allocation(with_total(c("FR", "GB", "US")), 120), "US are about the sum"
  )
  expect_equal(plan$location, c("FR", "GB", "US"))
  expect_message(
    plan <- plan_allocation(with_total(c("01001", "01003", "01")), 60), "Leaving out 01,"
  )
  expect_equal(plan$allocation, c(20, 40))
  expect_message(plan_allocation(with_total(c("01", "02", "01001")), 60), "Leaving out 01001,")
})

test_that("repeated rows count once, and conflicting ones have a reason", {
  twice <- rbind(base_forecasts(), base_forecasts()[1:3, ])
  expect_message(expect_equal(score_of(twice), 5), "Repeated rows")
  twice$value[8] <- 22
  expect_warning(
    scores <- suppressMessages(score_allocation(twice, base_observed(), 60)),
    class = "allocast_warning"
  )
  expect_identical(scores$score, NA_real_)
  expect_match(scores$reason, "^A has different values at level 0.5")
})

test_that("crossing quantiles are sorted only on request", {
  crossed <- base_forecasts(values = list(A = c(10, 20, 19), B = 3:5 * 10))
  expect_warning(expect_identical(score_of(crossed), NA_real_), "quantiles of A cross")
  expect_equal(score_of(crossed, budgets = 59, sort_quantiles = TRUE), 6)
})

test_that("values that are no numbers have a reason", {
  for (bad in c(NA, NaN, Inf, 1e200)) {
    expect_warning(
      score_of(base_forecasts(values = list(A = c(10, 20, bad), B = 1:3))),
      "A has a missing or infinite"
    )
  }
  expect_warning(
    score_of(transform(base_forecasts(), output_type_id = output_type_id * 100)), "outside 0 to 1"
  )
  expect_warning(
    score_of(base_forecasts(values = list(A = -1:1, B = 1:3)), tail_dist = "lnorm"), "negative"
  )
  expect_warning(
    score_of(observed = base_observed(c(A = Inf, B = 1))), "infinite observation for A"
  )
})

test_that("conflicting observations are an error, unless a version is chosen", {
  observed <- base_observed(c(A = 25, A = 28, B = 30))
  expect_refused(
    score_of(observed = observed), "location A, target_end_date 2022-01-08.*25 and 28", "observed"
  )
  observed$as_of <- base_date + c(1, 8, 1)
  expect_message(expect_equal(score_of(observed = observed), 8), "latest version")
  expect_equal(score_of(observed = as_observed(observed, as_of = base_date + 3)), 5)
})

test_that("negative need counts as 0", {
  expect_message(
    expect_equal(score_of(observed = base_observed(c(A = -4, B = 70))), 20), "Negative.*A"
  )
})

test_that("a problem that cannot be scored keeps its row, under one warning", {
  forecasts <- rbind(
    base_forecasts(), base_forecasts("n")[1:3, ], base_forecasts(date = base_date + 7)
  )
  observed <- rbind(base_observed(), base_observed(c(A = 25), base_date + 7))
  warnings <- capture_warnings(scores <- score_allocation(forecasts, observed, 60))
  expect_length(warnings, 1)
  expect_match(warnings, "2 of 3 problems")
  expect_equal(scores$score, c(5, NA, NA))
  expect_equal(scores$reason, c(NA, "no observation for B", "no forecast for B"))
  expect_equal(quietly(plan_allocation(forecasts, 60))$allocation, c(20, 40, 20, 40, NA, NA))
  expect_warning(score_of(include = c("A", "B", "C")), "no forecast for C")
  expect_warning(
    expect_identical(score_of(observed = base_observed()[0, ]), NA_real_), "no observation"
  )
})

test_that("a code that also comes with its leading zero gets it, even beside a stray code", {
  observed <- data.frame(location = c("3", "03", "99", "8"), date = base_date + 1:4, value = 1)
  expect_equal(as_observed(observed)$location, c("03", "03", "99", "8"))
})

test_that("location codes match without their leading zero", {
  padded <- list("01" = 1:3 * 10, "06" = 3:5 * 10)
  numbered <- transform(base_observed(), location = c(1, 6))
  expect_equal(score_of(base_forecasts(values = padded), numbered, w = c("1" = 1, "6" = 1)), 5)
  expect_equal(
    score_of(
      transform(base_forecasts(), location = rep(c(1L, 6L), each = 3)),
      base_observed(c("01" = 25, "06" = 30))
    ), 5
  )
})

test_that("bad budgets and paths are named", {
  for (bad in list(-1, NA, Inf, "60", numeric())) {
    expect_refused(
      score_of(budgets = bad), "`K`", "argument"
    )
  }
  expect_equal(score_of(budgets = 0), 0)
  expect_refused(score_of("no/such/hub"), "no/such/hub", "file")
  expect_refused(score_of(base_forecasts()[0, ]), "no rows")
  expect_refused(score_of(list(1)), "`forecasts` must be a data frame")
  expect_refused(score_allocation(base_forecasts(), K = 60), "`observed` is missing")
})

test_that("a budget can be shared across time, or across several columns", {
  week <- subset(example_forecasts, model_id == "sim-biased" & reference_date == "2025-01-04")
  both <- score_allocation(week, example_observed, 6000, across = c("location", "horizon"))
  expect_equal(both$n_targets, 12L)
  expect_equal(
    both$ytot,
    sum(example_observed$observation[example_observed$target_end_date %in% week$target_end_date])
  )
  expect_equal(
    score_allocation(week, example_observed, 900, across = "horizon")$n_targets, rep(2L, 6)
  )
})

test_that("the approximation from quantiles mixes two levels' losses", {
  observed <- base_observed(c(A = 15, B = 60))
  expect_warning(
    scores <- score_allocation(
      base_forecasts(), observed, c(39, 40, 45, 80, 81),
      method = "quantiles"
    ),
    "outside the range"
  )
  expect_equal(scores$score_raw, c(NA, 35, 0.75 * 35 + 0.25 * 20, 10, NA))
  expect_equal(scores$score, c(NA, 0, 1.25, 10, NA))
  expect_equal(
    plan_allocation(base_forecasts(), 45, method = "quantiles")$allocation, c(12.5, 32.5)
  )
  expect_refused(score_of(method = "quantiles", alpha = 0.9), "one level")
})

test_that("the true forecast has the best mean score", {
  withr::local_seed(6)
  means <- c(A = 20, B = 50, C = 100)
  sds <- c(10, 5, 30)
  forecast <- function(model, mean, sd) {
    quantile_table(
      rlang::set_names(Map(qnorm, list(hub_levels), mean, sd), names(means)), hub_levels, model
    )
  }
  forecasts <- rbind(
    forecast("true", means, sds), forecast("biased", means * c(1.5, 1, 1), sds),
    forecast("equal spread", means, 15)
  )
  days <- base_date + 1:1500
  observed <- tibble::tibble(
    target_end_date = rep(days, each = 3), location = rep(names(means), 1500),
    observation = pmax(0, rnorm(4500, means, sds))
  )
  scores <- score_plan(plan_allocation(forecasts, 200), observed)
  against_truth <- compare_models(scores, "true")
  expect_true(all(against_truth$lower > 0))
})

test_that("all Omicron scores are the expected ones", {
  expected <- read.csv(shared_path("omicron", "expected-scores.csv.gz"))
  key <- function(x) paste(x$model_id, x$reference_date, x$K)
  raw <- lapply(
    c("forecast_data", "truth_data"), function(name) readRDS(shared_path("omicron", name))
  )
  for (column in c("score", "score_min_level")) {
    scores <- score_allocation(
      raw[[1]], raw[[2]], unique(expected$K),
      min_level = 2^-14 * (column != "score")
    )
    expect_equal(nrow(scores), 59700)
    expect_within(scores$score[match(key(expected), key(scores))], expected[[column]], 1e-5)
    expect_gte(min(scores$score), 0)
  }
})
