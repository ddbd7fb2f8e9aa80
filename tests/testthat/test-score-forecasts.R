parts <- c("score", "dispersion", "overprediction", "underprediction")

test_that("the papers' buyer gets the 0.75 quantile and its loss", {
  forecast <- function_table("norm", mean = 3.9888, sd = 1.5)
  row <- score_quantile(
    forecast, observed_table(c(A = 10)),
    C = 1, L = 4, form = "absolute", average = FALSE
  )
  expect_within(c(row$level, row$quantile, row$score), c(0.75, 5.0005, 24.998), 5e-4)
  expect_equal(
    score_quantile(forecast, observed_table(c(A = 10)), level = 0.75, L = 4)$score, row$score - 10
  )
})

test_that("the mean loss over seven costs is L / 2 times their WIS", {
  costs <- c(975, 900, 750, 500, 250, 100, 25)
  forecasts <- quantile_table(list(A = qgamma(1 - costs / 1000, 3), B = 1:7), 1 - costs / 1000)
  observed <- observed_table(c(A = 4, B = -1))
  expect_equal(
    score_quantile(forecasts, observed, C = costs, L = 1000)$score,
    500 * score_wis(forecasts, observed)$score
  )
  expect_equal(2 * score_quantile(forecasts, observed)$score, score_wis(forecasts, observed)$score)
  expect_equal(
    score_quantile(forecasts, observed, C = c(500, 100), L = 1000, weights = c(3, 1))$score[2],
    0.75 * 2500 + 0.25 * 700
  )
})

test_that("a density of costs gives a weighted CRPS", {
  observed <- base_observed()
  by_cost <- score_quantile(
    base_forecasts(), observed,
    weights = function(cost) cost, L = 4, form = "absolute"
  )
  by_level <- score_crps(base_forecasts(), observed, weights = function(level) 2 * (1 - level))
  expect_equal(by_cost$score, 4 / 2 * by_level$score + 8 / 3 * observed$observation)
})

test_that("a density of costs may be infinite at its ends", {
  # With y = 0 the loss at level p is p (1 - p), whose mean under this density is 1 / 8.
  uniform <- function_table("unif", min = 0, max = 1)
  arcsine <- function(cost) dbeta(cost, 0.5, 0.5)
  score <- score_quantile(uniform, observed_table(c(A = 0)), weights = arcsine)$score
  expect_equal(score, 1 / 8, tolerance = 1e-6)
})

test_that("WIS has its parts in closed form", {
  scores <- score_wis(base_forecasts(), base_observed(c(A = 35, B = 30)))
  expect_equal(scores$dispersion, c(5, 5) / 1.5)
  expect_equal(scores$underprediction, c(12.5, 0) / 1.5)
  expect_equal(scores$overprediction, c(0, 5) / 1.5)
  expect_warning(
    unpaired <- score_wis(base_forecasts()[-1, ], base_observed()), "no partner for level 0.75"
  )
  expect_equal(is.na(unpaired$score), c(TRUE, FALSE))
  expect_equal(score_wis(sample_table(list(A = 7)), base_observed())$score, 18)
})

test_that("WIS and its parts are scoringutils'", {
  skip_if_not_installed("scoringutils")
  withr::local_seed(21)
  for (levels in list(hub_levels, c(0.1, 0.25, 0.75, 0.9))) {
    values <- random_quantiles(40, levels)
    observed <- rlang::set_names(rnorm(40, 40, 40), names(values))
    for (twice in c(FALSE, TRUE)) {
      ours <- score_wis(
        quantile_table(values, levels), observed_table(observed),
        count_median_twice = twice
      )
      theirs <- scoringutils::wis(
        observed, do.call(rbind, values), levels,
        separate_results = TRUE,
        count_median_twice = twice
      )
      expect_within(unlist(ours[parts]), unlist(theirs[c("wis", parts[-1])]), 1e-8)
    }
  }
})

test_that("CRPS is scoringRules', for samples, pmfs, points and families", {
  skip_if_not_installed("scoringRules")
  withr::local_seed(22)
  for (y in c(-3, 0, 2, 7.5, 400)) {
    crps <- function(forecasts) score_crps(forecasts, observed_table(c(A = y)))$score
    draws <- round(rgamma(30, 2, 0.4))
    pmf <- transform(
      sample_table(list(A = dbinom(0:9, 9, 0.3))),
      output_type = "pmf", output_type_id = 0:9
    )
    ours <- c(
      crps(sample_table(list(A = draws))), crps(pmf),
      crps(transform(sample_table(list(A = 3)), output_type = "mean")),
      crps(function_table("norm", mean = 3, sd = 2)),
      crps(function_table("lnorm", meanlog = 1, sdlog = 2)),
      crps(function_table("gamma", shape = 2, rate = 0.4)),
      crps(function_table("pois", lambda = 4)),
      crps(function_table("nbinom", size = 3, mu = 5)), crps(function_table("t", df = 3)),
      crps(function_table("beta", shape1 = 2, shape2 = 3))
    )
    theirs <- c(
      scoringRules::crps_sample(y, draws), scoringRules::crps_binom(y, 9, 0.3), abs(y - 3),
      scoringRules::crps_norm(y, 3, 2),
      scoringRules::crps_lnorm(y, 1, 2), scoringRules::crps_gamma(y, 2, 0.4),
      scoringRules::crps_pois(y, 4),
      scoringRules::crps_sample(y, 0:300, w = dnbinom(0:300, 3, mu = 5)),
      scoringRules::crps_t(y, 3), scoringRules::crps_beta(y, 2, 3)
    )
    expect_within(ours, theirs, 1e-8)
  }
})

test_that("the CRPS of quantiles is the integral of their squared cdf", {
  levels <- 1:5 / 6
  values <- c(0, 2, 2, 5, 11)
  for (tail_dist in c("norm", "lnorm", "cauchy")) {
    cdf <- make_p_fn(levels, values, tail_dist = tail_dist)
    ends <- sort(
      c(
        -Inf, seq(0, 2, length.out = 22), seq(2, 5, length.out = 22), seq(5, 11, length.out = 22),
        3.3, Inf
      )
    )
    expected <- sum(mapply(function(from, to) {
      integrate(function(x) (cdf(x) - (x >= 3.3))^2, from, to, rel.tol = 1e-11)$value
    }, ends[-length(ends)], ends[-1]))
    score <- function(...) {
      score_crps(
        quantile_table(list(A = values), levels), observed_table(c(A = 3.3)),
        tail_dist = tail_dist,
        ...
      )
    }
    expect_equal(score()$score, expected, tolerance = 1e-9)
    expect_equal(score(weights = function(level) 1)[parts], score()[parts], tolerance = 1e-9)
    expect_equal(rowSums(score()[parts[-1]]), expected, tolerance = 1e-9)
  }
})

test_that("a weighted CRPS matches its closed form", {
  # For a uniform forecast and y = 0, twice the integral of (1 - p) p times p^2 is 1 / 10.
  uniform <- function_table("unif", min = 0, max = 1)
  expect_equal(
    score_crps(uniform, observed_table(c(A = 0)), weights = function(level) level^2)$score, 0.1
  )
})

test_that("forecasts that cannot be scored keep their rows", {
  for (score in list(score_quantile, score_wis, score_crps)) {
    forecasts <- base_forecasts(values = list(A = 3:1, B = 1:3, C = 1:3))
    expect_warning(scores <- score(forecasts, base_observed()), "2 of 3 forecasts")
    expect_equal(scores$location[!is.na(scores$score)], "B")
    expect_refused(score(forecasts, base_observed(), across = "x"), "Unknown option")
  }
  expect_equal(nrow(quietly(score_quantile(forecasts, base_observed(), average = FALSE))), 5)
  expect_refused(score_quantile(forecasts, base_observed(), C = 2), "`C`")
})
