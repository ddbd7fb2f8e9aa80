test_that("zero stock and limits that do not bind change nothing", {
  withr::local_seed(5)
  same <- replicate(150, {
    whole <- stats::runif(1) < 0.3
    terms <- random_terms(8, whole)
    study <- bare_study(draws_table(random_draws(8)), terms, integer = whole)
    study$terms[c("stock", "groups")] <- NULL
    budget <- sample(terms$budgets, 1)
    plain <- bare_plan(study, budget)
    cost <- c(terms$groups$member %*% (terms$w * plain$allocation))
    study$terms$stock <- 0
    study$terms$groups <- replace(terms$groups, c("lower", "upper"), list(cost * 0, cost + 1))
    if (!whole) study$terms$groups$lower <- cost * 0.99
    identical(bare_plan(study, budget), replace(plain, "group_price", list(numeric(7))))
  })
  expect_true(all(same))
})

test_that("a limit that does not bind leaves ties and surplus alone while others bind", {
  withr::local_seed(6)
  changes <- replicate(300, {
    terms <- random_terms(8)
    terms[c("w", "kappa", "alpha")] <- list(rep(1, 8), 1, 1)
    terms$groups <- random_groups(terms$inner, 1)
    budget <- sum(terms$inner) * sample(c(1, 1.2, 3), 1)
    study <- bare_study(draws_table(random_draws(8, sample(1:3, 1), 40)), terms)
    plan <- bare_plan(study, budget)$allocation
    cost <- c(terms$groups$member %*% plan)
    study$terms$groups$lower[cost > terms$groups$lower + 1e-6] <- 0
    study$terms$groups$upper[cost < terms$groups$upper - 1e-6] <- Inf
    bare_plan(study, budget)$allocation - plan
  })
  expect_lte(max(abs(changes)), 1e-9)
})

one_group <- function(of_target, lower = 0, upper = Inf) {
  list(first_group = 0:1, parent = -1L, lower = lower, upper = upper, of_target = of_target)
}

test_that("a floor that forces a costly surplus under a curved g is a finding", {
  terms <- bare_terms(
    3,
    alpha = 0.5, curves = list(as_curve(sqrt)), curve_number = 1,
    groups = one_group(c(-1L, 0L, 0L), lower = 30)
  )
  found <- bare_plan(bare_study(bare_table(list(5, 6, 7)), terms), 40)
  expect_true(all(is.na(found$allocation)))
  expect_identical(names(core_faults)[found$findings$fault], "forced_surplus")
  expect_identical(found$findings$forecast, 2L)
})

test_that("groups that are malformed, or that a method cannot keep, are refused", {
  study <- bare_study(bare_table(list(5, 6)), bare_terms(2, groups = one_group(c(0L, 1L))))
  expect_error(bare_plan(study, 4), "nested groups")
  study$terms$groups <- one_group(c(0L, -1L))
  expect_error(bare_plan(replace(study, "min_level", 0.1), 4), "exact method")
  expect_error(bare_plan(replace(study, "from_quantiles_alone", TRUE), 4), "exact method")
})

test_that("prices and plans of several problems lie by problem, budget and group", {
  groups <- list(
    first_group = c(0L, 1L, 1L, 3L), parent = rep(-1L, 3), lower = c(0, 6, 0), upper = c(1, Inf, 2),
    of_target = c(0L, -1L, -1L, 0L, 1L, -1L)
  )
  terms <- bare_terms(c(2, 1, 3), kappa = c(3, 1, 1, 1, 7, 3), groups = groups)
  found <- bare_plan(bare_study(bare_table(as.list(rep(9, 6))), terms), c(9, 18), 2L)
  expect_equal(found$allocation, c(1, 8, 1, 17, 9, 18, 6, 2, 1, 7, 2, 9))
  expect_equal(found$group_price, c(2, 3, -2, 4, 0, 6))
})

test_that("pinned amounts count towards their groups' limits", {
  terms <- bare_terms(3, stock = c(0, 2, 0), groups = one_group(c(0L, 0L, -1L), upper = 8))
  study <- bare_study(bare_table(list(NULL, 22, 20)), terms, fallback = c(1, 0, 0, 5, 0, 0))
  found <- bare_plan(study, c(9, 20))
  expect_equal(found$allocation, c(1, 4, 4, 5, 3, 12))
  expect_equal(found$expected_unmet, c(NA, 16, 16, NA, 17, 8))
})

test_that("shares count stock, and shares and rounding keep to groups", {
  terms <- bare_terms(3, stock = c(0, 10, 500))
  expect_equal(cpp_share(terms, c(1, 1, 2), c(4, 30), FALSE, 1L)$allocation, c(4, 0, 0, 20, 10, 0))
  terms$groups <- one_group(c(-1L, 0L, 0L), lower = 3, upper = 6)
  expect_equal(cpp_share(terms, c(1, 1, 2), c(4, 30), TRUE, 1L)$allocation, c(1, 3, 0, 24, 6, 0))

  withr::local_seed(7)
  ups <- t(as.matrix(expand.grid(rep(list(0:1), 8))))
  errors <- replicate(150, {
    plan <- stats::runif(8, 0, 5)
    terms <- bare_terms(8, w = rep(2, 8), stock = 0.3, groups = random_groups(plan, 2, 2))
    budget <- 2 * sum(plan) + sample(0:2, 1)
    rounded <- cpp_round_plans(terms, plan, matrix(budget), 1L)$allocation
    all <- floor(plan) + ups
    total <- min(round(sum(plan)), floor(budget / 2))
    allowed <- all[, is_feasible(terms, all, budget) & colSums(all) == total, drop = FALSE]
    rounded - allowed[, which.min(colSums(abs(allowed - plan)))]
  })
  expect_identical(max(abs(errors)), 0)
})

test_that("goals, integrals and quantile ladders count stock and groups", {
  terms <- bare_terms(2, stock = c(4, 0), groups = one_group(c(0L, -1L), lower = 2, upper = 3))
  study <- bare_study(bare_table(list(10, 10)), terms)
  found <- cpp_budgets_for_goals(study, c(1, 5, 15), 1L)
  expect_equal(
    found[c("K", "expected_unmet")], list(K = c(Inf, 11, 2), expected_unmet = c(3, 5, 14))
  )

  # From K = 8 the first target is at its cap of 3, but needs only the floor's 2.
  flat <- function(x) rep(1, length(x))
  budgets <- list(from = 8, to = 14, density = flat, loss = flat, tolerance = 1e-8)
  expect_equal(cpp_integrate_scores(study, c(5, 10), budgets)$score, 4.5 / 6, tolerance = 1e-7)

  table <- bare_table(list(1:3 * 10, 3:5 * 10), "quantile", 1:3 / 4)
  ladder <- bare_study(table, bare_terms(2, stock = c(5, 0)), from_quantiles_alone = TRUE)
  expect_equal(bare_plan(ladder, 55)$allocation, c(15, 40))
})
