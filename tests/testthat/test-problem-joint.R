normal_places <- function(mean = c(100, 400, 900), sd = c(10, 50, 40)) {
  place <- rep(seq_along(mean), each = length(hub_levels))
  tibble::tibble(
    location = letters[place], output_type = "quantile",
    output_type_id = rep(hub_levels, length(mean)),
    value = stats::qnorm(output_type_id, mean[place], sd[place])
  )
}

joint_draws <- function(values) {
  tibble::tibble(
    location = letters[col(values)], output_type = "sample", output_type_id = c(row(values)),
    value = c(values)
  )
}

test_that("the joint budget matches closed forms", {
  budget <- function(chance, correlation, ...) {
    plan_budget(normal_places(), chance = chance, correlation = correlation, ...)
  }
  apart <- budget(c(0.99, 0.5, 0.9), 0)
  expect_equal(apart$K, 1400 + 100 * stats::qnorm(apart$chance^(1 / 3)), tolerance = 1e-4)
  expect_equal(apart$chance_reached, c(0.99, 0.5, 0.9))
  expect_equal(budget(0.9, 1)$K, level_to_budget(normal_places(), 0.9)$K)
  # Three normals all lie under their medians with the chance 1/8 + 3 asin(r) / (4 pi).
  for (r in c(0.2, 0.5, 0.9999)) {
    expect_equal(budget(1 / 8 + 3 * asin(r) / (4 * pi), r)$K, 1400, tolerance = 1e-8)
  }
  expect_equal(budget(0.9, 0, stock = c(b = 150))$K, budget(0.9, 0)$K - 150)
})

test_that("the joint budget gives its chance in simulation", {
  set.seed(1)
  mean <- 100 * 1:20
  sd <- 5 * 20:1 %% 7 + 10
  forecasts <- normal_places(mean, sd)
  errors <- sqrt(0.4) * stats::rnorm(1e5) + sqrt(0.6) * matrix(stats::rnorm(2e6), 1e5)
  need <- t(errors) * sd + mean
  for (integer in c(FALSE, TRUE)) {
    found <- plan_budget(forecasts, chance = 0.9, correlation = 0.4, integer = integer)
    plan <- plan_allocation(forecasts, found$K, integer = integer)$allocation
    expect_equal(mean(colSums(need > plan) == 0), found$chance_reached, tolerance = 0.004)
    expect_equal(found$chance_reached, 0.9, tolerance = 0.002)
  }
  expect_equal(found$K %% 1, 0)
})

test_that("joint draws give the least budget that covers their share", {
  set.seed(2)
  values <- matrix(stats::rgamma(600, 9), 200) + stats::rgamma(200, 4)
  draws <- joint_draws(values)[sample(600), ]
  found <- plan_budget(draws, chance = c(0.5, 0.9), compound_taskid_set = character())
  worst_rank <- sort(apply(apply(values, 2, rank), 1, max))
  expect_equal(found$K, rowSums(apply(values, 2, sort)[worst_rank[c(100, 180)], ]))
  covered <- function(K) mean(colSums(t(values) > plan_allocation(draws, K)$allocation) == 0)
  expect_equal(covered(found$K[2]), found$chance_reached[2])
  expect_lt(covered(found$K[2] - 1e-6), 0.9)
  expect_warning(plan_budget(draws, chance = 0.999, compound_taskid_set = character()), "too few")
})

test_that("a joint budget is refused where nothing says how places move together", {
  forecasts <- normal_places()
  draws <- joint_draws(matrix(1:300, 100))
  expect_refused(plan_budget(forecasts, chance = 0.9), "Give a `correlation`")
  expect_refused(plan_budget(draws, chance = 0.9), "declare it")
  expect_refused(plan_budget(draws, chance = 0.9, compound_taskid_set = "location"), "together")
  expect_refused(plan_budget(forecasts), "Give either")
  expect_refused(plan_budget(forecasts, 5, chance = 0.9), "Give either")
  expect_refused(plan_budget(forecasts, 5, correlation = 0), "go with `chance`")
  expect_refused(plan_budget(forecasts, chance = 90, correlation = 0), "`chance`")
  expect_refused(plan_budget(forecasts, chance = 0.9, correlation = -1), "`correlation`")
  expect_warning(
    plan_budget(draws[-1, ], chance = 0.9, compound_taskid_set = character()), "cover all places"
  )
  expect_warning(never <- plan_budget(forecasts, chance = 1, correlation = 0), "stays under 1")
  expect_true(is.na(never$K))
  expect_warning(
    plan_budget(forecasts, chance = 0.9, correlation = 0, upper = c(a = 100)), "stays at 0.5"
  )
})
