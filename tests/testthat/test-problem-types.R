rows_of <- function(type, ids, values, location) {
  tibble::tibble(
    model_id = "m", location, output_type = type, output_type_id = as.character(ids), value = values
  )
}

test_that("each type gives its own distribution", {
  plan <- function(a, b, budget) plan_allocation(rbind(a, b), budget)$allocation
  expect_equal(
    plan(rows_of("cdf", 1:3 * 10, 1:3 / 4, "A"), rows_of("cdf", 3:5 * 10, 1:3 / 4, "B"), 60),
    c(20, 40)
  )
  expect_equal(
    plan(rows_of("cdf", 0:4, c(0, 0, 0.5, 1, 1), "A"), rows_of("cdf", c(0, 8), 0:1, "B"), 8.5),
    c(2.5, 6)
  )
  expect_equal(
    plan(rows_of("pmf", c(5, 0), c(0.8, 0.2), "A"), rows_of("pmf", c(1, 9), c(0.5, 0.5), "B"), 8),
    c(5, 3)
  )
  expect_equal(plan(rows_of("mean", NA, 1, "A"), rows_of("mean", NA, 3, "B"), 8), c(2, 6))
  expect_equal(
    plan(rows_of("sample", c("a_1", "a_2"), c(6, 2), "A"), rows_of("sample", NA, c(6, 8), "B"), 11),
    c(4, 7)
  )
})

test_that("a cdf passes through its points, plateaus included", {
  cdf <- rows_of("cdf", c(1, 2, 3, 4, 6), c(0.2, 0.2, 0.7, 0.9, 0.9), "A")
  expect_equal(
    budget_to_level(cdf, c(1, 1.5, 2, 3, 4, 5, 6))$level, c(0.2, 0.2, 0.2, 0.7, 0.9, 0.9, 0.9)
  )
})

test_that("a problem uses the most informative type that covers all its targets", {
  means <- rbind(rows_of("mean", NA, 1, "A"), rows_of("mean", NA, 3, "B"))
  samples <- rbind(rows_of("sample", 1:2, c(2, 6), "A"), rows_of("sample", 1:2, c(6, 8), "B"))
  quantiles <- rbind(rows_of("quantile", 1:3 / 4, 1:3, "A"), rows_of("quantile", 1:3 / 4, 4:6, "B"))
  used <- function(...) unique(quietly(plan_allocation(..., K = 8))$output_type)
  expect_equal(used(rbind(means, samples, quantiles)), "quantile")
  expect_equal(used(rbind(means, samples, quantiles[1:3, ])), "sample")
  expect_equal(used(rbind(samples, quantiles[c(2, 5), ])), "sample")
  expect_equal(used(rbind(means, samples), output_type = "mean"), "mean")
  expect_equal(used(rbind(means, rows_of("pmf", "low", 1, c("A", "B")))), "mean")
  expect_message(plan_allocation(rbind(means, samples), 8), "using sample")
  expect_warning(plan_allocation(rbind(means[1, ], samples[3:4, ]), 8), "no one output type")
  expect_warning(
    plan_allocation(means, 8, output_type = "sample"), "no sample forecast for A and B"
  )
})

test_that("forecasts that are not of amounts have a reason", {
  expect_warning(
    plan_allocation(rows_of("pmf", c("low", "high"), 0.5, "A"), 8), "\"low\", are not amounts"
  )
  expect_warning(plan_allocation(rows_of("pmf", c("1", "many"), 0.5, "A"), 8), "not amounts")
  expect_warning(plan_allocation(rows_of("pmf", 1:2, 0.4, "A"), 8), "total 0.8")
  expect_warning(plan_allocation(rows_of("cdf", 1:2, c(0.5, 0.4), "A"), 8), "falls at 2")
  expect_warning(plan_allocation(rows_of("cdf", 1:2, c(50, 100), "A"), 8), "outside 0 to 1")
  expect_warning(plan_allocation(rows_of("cmf", 1, 1, "A"), 8), "\"cmf\" is not supported")
})

test_that("scoringutils' examples score as they come", {
  skip_if_not_installed("scoringutils")
  for (example in list(
    scoringutils::example_quantile, scoringutils::example_sample_discrete,
    scoringutils::example_sample_continuous, scoringutils::example_point
  )) {
    scores <- quietly(score_allocation(example, K = 2000))
    expect_identical(
      quietly(score_allocation(as_forecasts(example), as_observed(example), 2000)), scores
    )
    expect_true(all(scores$n_targets == 4))
    expect_equal(unique(stats::na.omit(scores$reason)), "no forecast for FR")
    rows <- as.data.frame(example)
    rows <- unique(
      rows[rows$target_end_date == "2021-05-08" & rows$target_type == "Deaths", c(
        "location", "observed"
      )]
    )
    expect_equal(
      unique(scores$ytot[scores$target_end_date == "2021-05-08" & scores$target_type == "Deaths"]),
      sum(rows$observed)
    )
  }
})

test_that("a sampler's chains form one forecast", {
  draws <- sample_table(list(A = 1:8, B = 11:18), .chain = rep(1:2, each = 4, times = 2))
  expect_message(plan <- plan_allocation(draws, 18), "Ignoring `.chain`")
  expect_equal(plan$allocation, c(4, 14))
})

test_that("a column that varies within a forecast splits nothing", {
  score <- function(forecasts, budget = 60) {
    score_allocation(forecasts, base_observed(), budget)$score
  }
  forecasts <- base_forecasts()
  for (extra in list(1:6, forecasts$value / 7, c(50, 0, 50, 50, 0, 50))) {
    expect_message(expect_equal(score(cbind(forecasts, extra)), 5), "Ignoring `extra`")
  }
  expect_equal(quietly(score(cbind(X = 1:9, forecasts[c(1:6, 1:3), ]))), 5)
  draws <- transform(
    sample_table(list(A = c(18, 22), B = c(38, 42))),
    draw = 1:2, output_type_id = NA
  )
  expect_equal(quietly(score(draws)), 5)

  # Here the column is needed, although the draws all have different numbers.
  draws <- transform(
    sample_table(list(A = rep(c(20, 25), each = 3), B = rep(40, 6))),
    run = rep(1:2, each = 3)
  )
  expect_equal(quietly(score(draws, 65)), c(5 - 5 / 3, 0))
})

test_that("a model's own columns do not give it a task of its own", {
  whole <- base_forecasts()
  whole[c("reference_date", "horizon")] <- list(base_date, 0L)
  for (other in list(transform(whole, notes = "v2"), whole[names(whole) != "horizon"])) {
    both <- vctrs::vec_rbind(whole, transform(other, model_id = "n"))
    expect_equal(quietly(score_allocation(both[1:9, ], base_observed(), 60))$score, c(5, NA))
    scores <- quietly(score_allocation(both, base_observed(), 60))
    expect_equal(rank_models(scores)$n_models, c(2, 2))
    expect_equal(compare_models(scores, "m")$n_tasks, 1)
  }
})

test_that("a mistyped output type does not leave a forecast in silence", {
  rows <- base_forecasts()
  rows$output_type[1] <- "quantle"
  warned <- capture_warnings(suppressMessages(plan_allocation(rows, 60)))
  expect_match(warned, "\"quantle\" are not understood")
  expect_length(warned, 1)
})
