test_that("plans and oracles with stock and three levels of groups equal a linear program", {
  skip_if_not_installed("lpSolve")
  withr::local_seed(1)
  errors <- replicate(500, {
    terms <- random_terms(sample(2:10, 1))
    budgets <- unique(terms$budgets)
    draws <- random_draws(length(terms$w), sample(2:6, 1))
    need <- random_draws(length(terms$w), 1)
    options <- options_of_terms(terms)
    problems <- quietly(as_problems(letter_draws(draws), letter_need(need)))
    plan <- call_with(options, plan_allocation, problems, K = budgets, tolerance = 0)$allocation
    scores <- call_with(options, score_allocation, problems, K = budgets)
    least <- function(draws) vapply(budgets, least_loss, 1, terms = terms, draws = draws)
    max(abs(c(
      !is_feasible(terms, plan, budgets), scores$score < 0,
      expected_loss(terms, draws, plan) - least(draws), scores$score_oracle - least(need),
      scores$score_raw - expected_loss(terms, need, plan)
    )))
  })
  expect_lte(max(errors), 1e-8)
})

test_that("score_plan() agrees with score_allocation(), and its oracle keeps the limits", {
  withr::local_seed(8)
  errors <- replicate(40, {
    terms <- random_terms(7)
    options <- options_of_terms(terms)
    budget <- sample(terms$budgets, 1)
    forecasts <- letter_draws(random_draws(7))
    need <- c(random_draws(7, 1))
    plan <- call_with(options, plan_allocation, forecasts, K = budget, tolerance = 0)
    parts <- call_with(options, score_plan, plan, letter_need(need), by_target = TRUE)
    whole <- call_with(options, score_allocation, forecasts, letter_need(need), K = budget)
    held <- plan$allocation + terms$stock
    c(
      !is_feasible(terms, parts$oracle, budget), sum(parts$score) - whole$score,
      parts$need_unmet - pmax(need - held, 0), parts$need_met + parts$surplus - held,
      whole$ytot - sum(terms$w * pmax(need - terms$stock, 0))
    )
  })
  expect_lte(max(abs(errors)), 1e-8)
})

test_that("a group's price is the linear program's gain from easing its limit", {
  skip_if_not_installed("lpSolve")
  withr::local_seed(2)
  step <- 1e-4
  found <- do.call(rbind, replicate(120, simplify = FALSE, {
    terms <- random_terms(6)
    draws <- round(random_draws(6))
    budget <- sample(terms$budgets, 1)
    least <- least_loss(terms, draws, budget)
    gain <- function(group, side, change) {
      terms$groups[[side]][group] <- terms$groups[[side]][group] + change
      (least - least_loss(terms, draws, budget)) / step
    }
    problems <- quietly(as_problems(letter_draws(draws)))
    prices <- call_with(options_of_terms(terms), limit_prices, problems, K = budget)
    group <- as.integer(prices$group)
    cbind(
      prices$price * (prices$binds == "upper"), prices$price * (prices$binds == "lower"),
      vapply(group, gain, 1, "upper", step), vapply(group, gain, 1, "lower", -step)
    )
  }))
  expect_within(found[, 1:2], found[, 3:4], 1e-5)
  expect_gt(min(colSums(found[, 1:2] > 0)), 30)
})

test_that("whole units with stock and groups equal enumeration, prices included", {
  withr::local_seed(3)
  plans <- t(as.matrix(expand.grid(rep(list(0:8), 4))))
  errors <- replicate(200, {
    terms <- random_terms(4, whole = TRUE)
    terms$upper <- pmin(terms$upper, 8)
    g <- if (all(terms$alpha == 1) && stats::runif(1) < 0.5) log1p else identity
    options <- options_of_terms(terms, integer = TRUE, g = if (identical(g, log1p)) g else "x")
    # Parts of a unit cannot be used.
    options$limits$upper <- options$limits$upper + 0.6 * terms$w[1]
    options$limits$lower <- pmax(options$limits$lower - 0.6 * terms$w[1], 0)
    draws <- random_draws(4, 3, 9)
    need <- random_draws(4, 1, 9)
    budget <- sample(terms$budgets, 1)
    problems <- quietly(as_problems(letter_draws(draws), letter_need(need)))
    plan <- call_with(options, plan_allocation, problems, K = budget)$allocation
    prices <- call_with(options, limit_prices, problems, K = budget)
    losses <- expected_loss(terms, draws, plans, g)
    feasible <- is_feasible(terms, plans, budget)
    gain <- function(side, units) {
      group <- as.integer(prices$group[1])
      terms$groups[[side]][group] <- terms$groups[[side]][group] + units * terms$w[1]
      (min(losses[feasible]) - min(losses[is_feasible(terms, plans, budget)])) / terms$w[1]
    }
    c(
      !is_feasible(terms, plan, budget), plan %% 1,
      expected_loss(terms, draws, plan, g) - min(losses[feasible]),
      call_with(options, score_allocation, problems, K = budget)$score_oracle -
        min(expected_loss(terms, need, plans[, feasible], g)),
      prices$price[1] - gain("upper", 1) - gain("lower", -1)
    )
  })
  expect_lte(max(abs(errors)), 1e-7)
})

test_that("quantile, parametric and called forecasts meet the optimality conditions", {
  withr::local_seed(4)
  gains <- vapply(1:160, function(i) {
    terms <- random_terms(6)
    shape <- stats::runif(6, 2, 12)
    values <- lapply(shape, function(a) round(stats::qgamma(hub_levels, a), sample(c(0, 5), 1)))
    cdfs <- lapply(shape, function(a) function(x) stats::pgamma(x, a))
    if (i %% 4 < 2) cdfs <- lapply(values, function(qs) make_p_fn(hub_levels, qs))
    forecasts <- switch(i %% 4 + 1,
      quantile_table(by_letter(values), hub_levels),
      tibble::tibble(location = LETTERS[1:6], F = cdfs),
      function_table("gamma", shape = shape, rate = 1),
      tibble::tibble(location = LETTERS[1:6], F = cdfs)
    )
    curved <- i %% 5 == 0
    if (curved && any(terms$alpha < 1)) terms$groups$lower[] <- 0
    options <- options_of_terms(terms, g = if (curved) "log1p(x)" else "x")
    budget <- sample(terms$budgets, 1)
    plan <- call_with(options, plan_allocation, forecasts, K = budget)$allocation
    benefit <- function(x) {
      (terms$alpha - mapply(function(cdf, at) cdf(at), cdfs, x)) / (1 + curved * x)
    }
    if (is_feasible(terms, plan, budget)) best_exchange(terms, plan, budget, benefit) else Inf
  }, 1)
  expect_lte(max(gains), 1e-7)
})

test_that("zero stock and limits that do not bind change no result", {
  slack <- tibble::tibble(
    members = list(c("06", "48"), example_locations$location), lower = c(1, 2), upper = 1e5
  )
  same <- function(f, ...) {
    expect_identical(f(..., stock = c("06" = 0), limits = slack), f(...))
  }
  week <- example_week()
  same(plan_allocation, week, K = c(3000, 500))
  same(plan_allocation, week, K = 3000, integer = TRUE)
  same(plan_proportional, example_locations, K = 3000)
  same(score_allocation, example_forecasts, example_observed, K = c(500, 3000))
  same(score_plan, plan_allocation(week, K = 3000), example_observed, by_target = TRUE)
  same(score_integrated, week, example_observed, K = c(2000, 4000), weights = function(K) K)
  same(score_hub, example_hub(), K = 3000, shares = example_locations, progress = FALSE)
  expect_equal(plan_budget(week, 100, stock = 0, limits = slack), plan_budget(week, 100))
})

test_that("budgets, levels, shares and integrals count stock and limits", {
  cap <- one_limit(c("A", "B"), upper = 12)
  budgets <- quietly(plan_budget(four_places(), c(10, 4), stock = c(A = 3), limits = cap))
  expect_equal(budgets$K, c(27, NA))
  expect_match(budgets$reason[2], "stays at 5")
  expect_equal(plan_budget(four_places(), 39, limits = one_limit("A", lower = 7))$K, 7)

  stock <- c(A = 25, B = 10)
  expect_equal(level_to_budget(base_forecasts(), 0.5, stock = stock)$K, 30)
  expect_equal(budget_to_level(base_forecasts(), 45, stock = stock)$level, 0.75)

  shares <- c(A = 1, B = 1, C = 2)
  expect_equal(plan_proportional(shares, 30, stock = c(B = 10))$allocation, c(10, 0, 20))
  expect_equal(plan_proportional(shares, 40, limits = cap)$allocation, c(6, 6, 28))

  # From K = 8 the first target is at its cap of 3, but needs only the floor's 2.
  integrated <- score_integrated(
    sample_table(list(A = 10, B = 10)), observed_table(c(A = 5, B = 10)),
    K = c(8, 14), weights = function(K) 1 + 0 * K, stock = c(A = 4),
    limits = one_limit("A", lower = 2, upper = 3)
  )
  expect_equal(integrated$score, 4.5 / 6, tolerance = 1e-6)
})

test_that("prices keep the order of budgets and limits, beside a problem that fails", {
  forecasts <- rbind(four_places(model_id = "a")[-1, ], four_places(model_id = "b"))
  limits <- rbind(one_limit(c("A", "B"), upper = 12), one_limit("A", upper = 1, group = "inner"))
  prices <- quietly(limit_prices(forecasts, c(30, 8), limits, kappa = by_letter(c(7, 3, 1, 1))))
  expect_identical(prices$K, rep(c(30, 30, 8, 8), 2))
  expect_identical(prices$group, rep(c("north", "inner"), 4))
  expect_equal(prices$spent, c(rep(NA, 4), 11, 1, 8, 1))
  expect_equal(prices$price, c(rep(NA, 4), 0, 6, 0, 4))
  expect_identical(prices$reason, rep(c("no forecast for A", NA), each = 4))
  none <- quietly(limit_prices(forecasts[1:3, ], 8, limits, include = LETTERS[1:4]))
  expect_identical(none$price, c(NA_real_, NA))
})

test_that("a group's limits apply to the members that a task has", {
  forecasts <- rbind(four_places(horizon = 1), four_places(horizon = 2)[-1, ])
  limits <- rbind(
    one_limit(c("a", "B"), lower = 16), one_limit("A", lower = 9, group = "only A")
  )
  expect_snapshot(plan <- plan_allocation(forecasts, K = 20, limits = limits))
  expect_equal(plan$allocation, c(9, 7, 2, 2, 16, 2, 2))
})

test_that("score_hub() keeps stock and limits, for its benchmark and its stored rounds too", {
  hub <- copy_example_hub()
  for (file in list.files(hub, "^2025-01-04", recursive = TRUE, full.names = TRUE)) {
    rows <- data.table::fread(file, colClasses = "character")
    data.table::fwrite(rows[rows$location != "06", ], file)
  }
  terms <- list(K = 3000, stock = c("06" = 200), limits = one_limit(c("06", "48"), upper = 700))
  store <- withr::local_tempdir()
  score <- function(terms) {
    quietly(call_with(terms, score_hub, hub, shares = example_locations, output = store))
  }
  scores <- score(terms)
  direct <- quietly(call_with(terms, score_allocation, hub, example_observed))
  expect_equal(sort(scores$score[scores$model_id != "proportional"]), sort(direct$score))

  plan <- call_with(terms, plan_proportional, example_locations)
  own <- subset(scores, model_id == "proportional" & reference_date == max(reference_date))
  week <- subset(example_observed, target_end_date %in% own$target_end_date)
  expect_equal(own$score, call_with(terms, score_plan, plan, week)$score)

  terms$limits$members[[1]] <- c("06", "36")
  expect_false(isTRUE(all.equal(score(terms)$score, scores$score)))
  terms$limits$members[[1]] <- c("06", "63")
  expect_refused(score(terms), "\"63\", which is not a known place", "argument")
})

test_that("a target without a forecast takes a column's value from its task", {
  forecasts <- rbind(four_places(model_id = "a")[-1, ], four_places(model_id = "b"))
  forecasts$held <- c(2:4, 1:4)
  terms_of <- function(forecasts) {
    options <- allocation_options(
      list(stock = "held", limits = one_limit("A", lower = 6), lower = 1)
    )
    problems <- prepare_problems(forecasts, NULL, options)
    core_terms(problems, seq_along(problems$targets$problem), options, Inf)
  }
  expect_identical(terms_of(forecasts)$stock, as.double(c(1:4, 1:4)))
  expect_identical(least_budgets(terms_of(forecasts)), c(9, 9))
  other <- transform(four_places(model_id = "c"), held = 9)
  expect_refused(terms_of(rbind(forecasts, other)), "do not give one value of `held`", "value")
})

test_that("any set of groups is accepted exactly if each two are separate or nested", {
  withr::local_seed(9)
  problems <- as_problems(four_places())
  outcomes <- replicate(150, {
    members <- replicate(4, sample(LETTERS[1:4], sample(4, 1)), simplify = FALSE)
    shared <- outer(members, members, Vectorize(function(a, b) length(intersect(a, b))))
    refused <- tryCatch(
      is.null(plan_allocation(problems, 8, limits = tibble::tibble(members, upper = 3))),
      allocast_error_argument = function(error) TRUE
    )
    c(refused, any(shared > 0 & shared < outer(lengths(members), lengths(members), pmin)))
  })
  expect_identical(outcomes[1, ], outcomes[2, ])
  expect_setequal(outcomes[1, ], c(TRUE, FALSE))
})

test_that("bad limits are refused by name", {
  plan <- function(limits, ...) plan_allocation(four_places(), K = 20, limits = limits, ...)
  north <- c("A", "B")
  expect_snapshot(error = TRUE, {
    plan(rbind(one_limit(north, upper = 5), one_limit(c("B", "C"), upper = 5, group = "east")))
    plan(one_limit(c("A", "Z"), upper = 5))
    plan(one_limit(north, lower = 6, upper = 5))
    plan(one_limit(north, lower = 5.2, upper = 5.8), integer = TRUE)
    plan(one_limit(north, upper = 5), lower = 3)
    plan(one_limit(north, lower = 9), upper = 4)
    plan(one_limit(north, lower = 19), lower = c(C = 2))
    plan(one_limit(north, upper = NA_real_))
    plan(one_limit(character(), upper = 5))
    plan(one_limit(north, cap = 5))
    plan(one_limit(north, upper = 5), min_level = 0.01)
    plan(one_limit(north, upper = 5), method = "quantiles")
    plan(NULL, stock = c(A = -1))
    plan(NULL, stock = c(Z = 1))
    level_to_budget(four_places(), 0.5, limits = one_limit(north, upper = 5))
    score_plan(plan(NULL), letter_need(1:4), limits = one_limit(north, upper = 5))
    score_plan(plan(NULL), letter_need(1:4), limits = one_limit(north, lower = 15))
  })
  expect_refused(plan(one_limit(north, lower = 21)), "north", "argument")
})

test_that("plots show stock plus allocation", {
  skip_if_not_installed("ggplot2")
  terms <- list(stock = c(A = 4), limits = one_limit(c("A", "B"), upper = 2))
  need <- letter_need(rep(10, 4))
  plot <- call_with(terms, plot_forecasts, four_places(), need, K = 10)
  expect_equal(sum(plot$data$allocation), 14)
  plan <- call_with(terms, plan_allocation, four_places(), K = 10)
  bars <- call_with(terms, plot_plan, plan, need)$data
  expect_equal(sum(bars$amount[bars$part == "Need met"]), 14)
  surface <- plot_loss_surface(four_places(), 5, include = c("A", "B"), stock = c(A = 4))
  expect_equal(max(surface$data$loss), 16)
})
