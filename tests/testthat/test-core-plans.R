test_that("each problem can have its own budgets, with repeats and zeros", {
  withr::local_seed(1)
  values <- random_quantiles(9)
  need <- stats::runif(9, 0, 80)
  budgets <- cbind(c(0, 0, 90, 90), c(5, 100, 100, 900), c(40, 41, 42, 43))
  study <- bare_study(bare_table(values, "quantile", hub_levels), bare_terms(c(3, 3, 3)))
  plans <- matrix(bare_plan(study, budgets, 2L)$allocation, 12)
  scores <- matrix(cpp_score(study, need, budgets, 2L)$score, 4)
  for (problem in 1:3) {
    own <- 3 * problem - 2:0
    alone <- bare_study(bare_table(values[own], "quantile", hub_levels))
    expect_identical(plans[, problem], bare_plan(alone, budgets[, problem])$allocation)
    expect_identical(scores[, problem], cpp_score(alone, need[own], budgets[, problem], 1L)$score)
    expect_equal(colSums(matrix(plans[, problem], 3)), budgets[, problem])
  }
  expect_identical(plans[7:9, 1], plans[10:12, 1])
  expect_error(bare_plan(study, budgets[, 1:2]), "one column of budgets per problem")
})

test_that("targets without a usable forecast are pinned, and the others share the rest", {
  withr::local_seed(2)
  values <- random_quantiles(5)
  values[[2]] <- rev(values[[1]])
  values[[5]] <- numeric()
  w <- c(1, 2, 1, 1, 1)
  # The second budget leaves less than the first.
  budgets <- c(150, 160, 300)
  fallback <- cbind(c(1, 5, 1, 1, 10), c(1, 20, 1, 1, 20), c(1, 30, 1, 1, 40))
  for (rule in list(list(), list(from_quantiles_alone = TRUE), list(min_level = 0.6))) {
    study <- bare_study(bare_table(values, "quantile", hub_levels), bare_terms(5, w = w))
    alone <- bare_study(bare_table(values[c(1, 3, 4)], "quantile", hub_levels))
    expected <- bare_plan(replace(alone, names(rule), rule), c(100, 130, 200))
    found <- bare_plan(c(replace(study, names(rule), rule), list(fallback = fallback)), budgets)
    plans <- matrix(found$allocation, 5)
    expect_identical(plans[c(2, 5), ], fallback[c(2, 5), ])
    expect_identical(plans[c(1, 3, 4), ], matrix(expected$allocation, 3)[, c(2, 1, 3)])
    expect_identical(found$level, expected$level[c(2, 1, 3)])
    expect_identical(found$filled, c(FALSE, TRUE, FALSE, FALSE, TRUE))
    expect_identical(found$findings$forecast, 2L)
  }
  without <- bare_plan(study, budgets)
  expect_true(all(is.na(without$allocation)))
  expect_identical(without$filled, logical())
})

test_that("gaps work in whole units, with no forecast at all, and with no fallback amount", {
  study <- bare_study(
    bare_table(list(1:5, NULL, NULL, NULL)), bare_terms(c(2, 2), w = 0.1),
    integer = TRUE, fallback = c(1, 2, 1, NA, 1, 2, 3, 4)
  )
  found <- bare_plan(study, c(0.3, 0.7))
  expect_identical(found$allocation, c(1, 2, NA, NA, 1, 2, 3, 4))
  expect_identical(found$filled, c(FALSE, TRUE, TRUE, TRUE))
})

test_that("shares are followed within floors and capacities", {
  terms <- bare_terms(
    c(3, 2, 3),
    lower = c(0, 0, 2, 0, 0, 0, 30, 0), upper = c(Inf, Inf, Inf, Inf, Inf, 10, 40, 9),
    w = c(1, 2, 1, 1, 1, 1, 1, 1), kappa = 0, alpha = 0.1
  )
  budgets <- cbind(c(2, 72), c(1, 2), c(35, 100))
  expect_equal(
    cpp_share(terms, c(1, 3, 0, 0, 0, 1, 1, 0), budgets, FALSE, 2L)$allocation,
    c(0, 0, 2, 10, 30, 2, NA, NA, NA, NA, 5, 30, 0, 10, 40, 0)
  )
})

test_that("shares in whole units are the Sainte-Lague apportionment", {
  withr::local_seed(3)
  shares <- stats::rexp(7)
  seats <- rep(1:7, 60)[order(-outer(shares, 1:60 - 0.5, "/"))]
  expect_equal(
    cpp_share(bare_terms(7), shares, 0:60, TRUE, 1L)$allocation,
    c(vapply(0:60, function(budget) tabulate(seats[seq_len(budget)], 7), integer(7)))
  )
})

test_that("plans are rounded by largest remainders, never above the budget", {
  withr::local_seed(4)
  plans <- matrix(stats::runif(600, 0, 9), 6)
  plans[1, ] <- round(plans[1, ])
  budgets <- colSums(plans) + rep(c(0, 5), 50)
  expected <- vapply(1:100, function(i) {
    up <- min(round(sum(plans[, i])), floor(budgets[i])) - sum(floor(plans[, i]))
    floor(plans[, i]) + (rank(-(plans[, i] %% 1)) <= up)
  }, numeric(6))
  found <- cpp_round_plans(bare_terms(rep(6, 50), w = 0.1), plans, matrix(budgets / 10, 2), 2L)
  expect_identical(found$allocation, c(expected))
  expect_identical(
    cpp_round_plans(bare_terms(2), c(NA, 1, 0.5, 0.5), matrix(1, 2), 1L)$allocation, c(NA, NA, 1, 0)
  )
})

test_that("fill amounts meet a share of the expected need", {
  draws <- bare_table(c(rep(list(c(-4, 2, 10, 20)), 5), list(0, NaN)))
  found <- cpp_fill_amounts(draws, c(0, 0.125, 0.5, 0.75, 1, 1, 1), 2L)
  expect_equal(found$mean, c(rep(8, 5), 0, NA))
  expect_equal(found$amount, c(0, 4 / 3, 7, 12, 20, 0, NA), tolerance = 1e-14)
  expect_identical(found$findings$forecast, 7L)

  exponential <- list(family = "exp", parameters = 0.1)
  given <- bare_given(list(exponential, function(x) stats::pexp(x, 0.1)))
  for (share in c(0.01, 0.5, 0.999)) {
    expect_equal(cpp_fill_amounts(given, share, 1L)$amount, rep(-10 * log1p(-share), 2))
  }
  expect_identical(cpp_fill_amounts(bare_given(list(exponential)), 1, 1L)$amount, Inf)
  heavy <- bare_table(list(1:3, 1:3), "quantile", 1:3 / 4, "cauchy")
  expect_identical(cpp_fill_amounts(heavy, c(0, 0.1), 1L)$amount, c(0, Inf))
})

test_that("levels stored as 32-bit floats are read as the levels that they stand for", {
  as_float <- function(x) readBin(writeBin(x, raw(), size = 4), 1, length(x), size = 4)
  read_levels <- function(levels) {
    cpp_quantiles(bare_table(list(seq_along(levels)), "quantile", levels), 0.5, TRUE, 1L)$level
  }
  levels <- c(1, 10000, 25000, 123456, 500000, 975000, 999999) / 1e6
  expect_identical(read_levels(as_float(levels)), levels)
  expect_identical(read_levels(as.double(sprintf("%.15g", as_float(levels)))), levels)
  others <- c(0, 2^-14, 0.0250000004, as_float(1 / 3), 2 / 3, 1)
  expect_identical(read_levels(others), others)
})

test_that("a score forgives rounding, but not a plan that beats the oracle", {
  score <- function(plan, terms = bare_terms(2), need = c(30, 40)) {
    bare_score_plans(terms, plan, 50, need)$score
  }
  expect_identical(score(c(20, 30) * (1 + 1e-8)), 0)
  expect_equal(score(c(20, 30.001)), -0.001)
  logs <- bare_terms(2, curves = list(as_curve("log(x / 30)")), curve_number = 1)
  expect_identical(score(c(25, 25) * (1 + 1e-8), logs, c(30, 30)), 0)
  expect_equal(score(c(26, 25), logs, c(30, 30)), log(25 / 26))
  # A floor missed by rounding frees budget for a target that is worth far more.
  floored <- bare_terms(2, kappa = c(1e-6, 1), lower = c(50, 0))
  expect_identical(score(c(50 - 5e-7, 1e-6), floored), 0)
})
