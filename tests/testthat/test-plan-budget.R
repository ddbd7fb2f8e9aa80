exponentials <- function_table("exp", rate = c(1, 0.25))

test_that("the budget for a goal inverts expected unmet need", {
  expect_equal(plan_budget(exponentials, c(1, 0.01, 9))$K, c(5 * log(5), 5 * log(500), 0))
  expect_equal(plan_budget(exponentials, 1, w = 2)$K, 10 * log(5))
  expect_equal(plan_budget(sample_table(list(A = c(2, 6), B = c(6, 8))), 0)$K, 14)
})

test_that("in whole units it is the first budget that meets the goal", {
  unmet <- function(budget) {
    sum(plan_allocation(exponentials, budget, integer = TRUE)$expected_unmet)
  }
  for (goal in c(0.05, 0.9, 3)) {
    budget <- plan_budget(exponentials, goal, integer = TRUE)$K
    expect_true(budget %% 1 == 0 && unmet(budget) <= goal && unmet(budget - 1) > goal)
  }
})

test_that("a goal out of reach has a reason", {
  expect_warning(never <- plan_budget(exponentials, c(0, 1)), "stays above 0")
  expect_equal(is.na(never$K), c(TRUE, FALSE))
  expect_warning(plan_budget(exponentials, 0.1, upper = 1), "stays at 3.48")
  expect_warning(plan_budget(base_forecasts(), 5, tail_dist = "cauchy"), "stays at Inf")
})

test_that("budgets and levels map to each other", {
  expect_equal(budget_to_level(exponentials, c(10, 5))$level, 1 - exp(-c(2, 1)))
  expect_equal(level_to_budget(exponentials, c(0.9, 0.5))$K, -5 * log(c(0.1, 0.5)))
  expect_equal(level_to_budget(base_forecasts(), 0.75, w = 2, upper = c(B = 45))$K, 150)
  expect_refused(budget_to_level(exponentials, 5, w = c(A = 1, B = 2)), "one level")
})
