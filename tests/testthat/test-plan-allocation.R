plan_of <- function(...) without_guesses(plan_allocation(...))$allocation

test_that("exponentials share a budget in proportion to their means", {
  for (means in list(c(1, 4), c(2, 8))) {
    expect_equal(plan_of(function_table("exp", rate = 1 / means), c(5, 10)), c(1, 4, 2, 8))
    tables <- quantile_table(
      list(A = qexp(hub_levels, 1 / means[1]), B = qexp(hub_levels, 1 / means[2])), hub_levels
    )
    expect_equal(plan_of(tables, c(5, 10)), c(1, 4, 2, 8))
  }
})

test_that("normals follow their closed form, also 100 standard deviations out", {
  mu <- c(1000, 2000, 5000)
  sd <- c(1, 5, 3)
  tables <- quantile_table(
    rlang::set_names(Map(qnorm, list(hub_levels), mu, sd), LETTERS[1:3]), hub_levels
  )
  for (z in c(-190, -100, -37, -9, -3, 3, 9, 37, 100, 1e6)) {
    budget <- sum(mu + z * sd)
    expect_equal(
      plan_of(function_table("norm", mean = mu, sd = sd), budget), mu + z * sd,
      tolerance = 1e-13
    )
    expect_equal(plan_of(tables, budget), mu + z * sd, tolerance = 1e-11)
  }
})

test_that("far tails stay exact when costs differ", {
  forecasts <- function_table("norm", mean = c(100, 100), sd = c(1, 2))
  x <- plan_of(forecasts, 1000, w = c(A = 1, B = 3))
  log_survival <- pnorm(x, 100, 1:2, lower.tail = FALSE, log.p = TRUE)
  expect_equal(diff(log_survival), log(3), tolerance = 1e-9)

  # A and B tie for the first units, and lie 20 standard deviations down; C is not worth any.
  forecasts <- function_table("norm", mean = c(100, 100, 100), sd = c(1, 2, 1))
  expect_equal(plan_of(forecasts, 140, w = c(A = 1, B = 1, C = 2)), c(80, 60, 0))
})

test_that("tails beyond a point mass keep one level, far past underflow", {
  values <- list(A = c(0, 0, 0, 4, 9), B = c(1, 3, 4, 6, 10))
  levels <- c(0.1, 0.3, 0.5, 0.7, 0.9)
  for (budget in c(40, 300, 2000)) {
    x <- plan_of(quantile_table(values, levels), budget)
    tail <- function(x, q, weight) {
      z <- qnorm(c(0.3, 0.1) / weight, lower.tail = FALSE)
      log(weight) + pnorm(
        z[2] + (x - q[5]) * diff(z) / (q[5] - q[4]),
        lower.tail = FALSE, log.p = TRUE
      )
    }
    expect_equal(tail(x[1], values$A, 0.5), tail(x[2], values$B, 1), tolerance = 1e-12)
  }
})

test_that("each edge rule holds", {
  bounded <- sample_table(list(A = c(2, 6), B = c(6, 8)))
  expect_equal(plan_of(bounded, 11), c(4, 7))
  expect_equal(plan_of(bounded, 4), c(1, 3))
  expect_equal(plan_of(bounded, 28), c(12, 16))
  expect_equal(plan_of(bounded, 0), c(0, 0))
  expect_equal(plan_of(quantile_table(list(A = c(0, 0, 0), B = c(0, 0, 0))), 10), c(5, 5))
  expect_equal(plan_of(base_forecasts(), 1000, alpha = 0.75), c(30, 50))
  expect_equal(
    plan_of(quantile_table(list(A = c(-3, -2, -1), B = 1:3)), 1000, alpha = 0.5), c(0, 2)
  )
  expect_equal(plan_of(base_forecasts(), c(20, 60), min_level = 0.25), c(5, 15, 20, 40))
  expect_equal(
    plan_of(quantile_table(list(A = c(-0.2, 20, 30), B = c(30, 40, 50))), 29.8), c(0, 29.8)
  )
})

test_that("rows follow the user's budgets, and report level, lambda and expected unmet need", {
  plan <- plan_allocation(function_table("exp", rate = c(1, 0.25)), c(10, 5, 10))
  expect_equal(plan$K, c(10, 10, 5, 5))
  expect_equal(plan$location, c("A", "B", "A", "B"))
  expect_equal(plan$lambda, exp(-plan$K / 5))
  expect_equal(plan$level, 1 - plan$lambda)
  expect_equal(plan$expected_unmet, c(1, 4) * exp(-plan$K / 5))
  expect_equal(
    plan_allocation(base_forecasts(), c(39, 40, 80, 81))$extrapolated,
    rep(c(TRUE, FALSE, FALSE, TRUE), each = 2)
  )
})

test_that("lambda is the worth of one more unit, also at a point mass", {
  samples <- sample_table(list(A = c(1, 2, 3, 4), B = c(10, 20, 30, 40)))
  plan <- plan_allocation(samples, c(0, 22, 22.5))
  expect_equal(plan$lambda, rep(c(1, 0.5, 0.5), each = 2))
  expect_equal(sum(plan$expected_unmet[3:4] - plan$expected_unmet[5:6]), 0.25)
})

test_that("expected unmet need is the integral of the survival function", {
  values <- list(A = c(0, 0, 3, 7, 15), B = c(2, 4, 4, 9, 12))
  levels <- c(0.1, 0.3, 0.5, 0.7, 0.9)
  for (tail_dist in c("norm", "lnorm")) {
    plan <- plan_allocation(quantile_table(values, levels), c(1, 9, 40), tail_dist = tail_dist)
    by_quantiles <- mapply(function(location, x) {
      quantile <- make_q_fn(levels, values[[location]], tail_dist = tail_dist)
      z <- seq(-8, 8, by = 1e-4)
      sum(pmax(quantile(pnorm(z)) - x, 0) * dnorm(z)) * 1e-4
    }, plan$location, plan$allocation, USE.NAMES = FALSE)
    expect_within(plan$expected_unmet, by_quantiles, 1e-6)
  }
  expect_equal(
    plan_allocation(base_forecasts(), 60, tail_dist = "cauchy")$expected_unmet, c(Inf, Inf)
  )
})

test_that("no shift between two targets lowers expected loss, and plans grow with K", {
  withr::local_seed(1)
  for (case in 1:12) {
    values <- random_quantiles(6)
    named <- function(x) rlang::set_names(x, names(values))
    w <- named(if (case %% 2 == 0) runif(6, 0.5, 3) else rep(1, 6))
    kappa <- named(if (case %% 3 == 0) runif(6, 0.5, 3) else rep(1, 6))
    alpha <- named(if (case %% 4 == 0) runif(6, 0.8, 1) else rep(1, 6))
    tail_dist <- c("norm", "lnorm", "cauchy")[case %% 3 + 1]
    budgets <- sort(runif(15, 0, 1.2)) * sum(w * vapply(values, `[`, 1, 18))
    x <- matrix(nrow = 6, plan_of(
      quantile_table(values, hub_levels), budgets,
      w = w, kappa = kappa, alpha = alpha, tail_dist = tail_dist
    ))
    benefit <- function(amounts) {
      cdfs <- mapply(
        function(q, at) make_p_fn(hub_levels, q, tail_dist = tail_dist)(at), values, amounts
      )
      kappa * (alpha - cdfs) / w
    }
    for (k in seq_along(budgets)) {
      gain <- max(benefit(x[, k] + 1e-7))
      expect_lte(gain, min(benefit(x[, k] - 1e-7)[x[, k] > 0]) + 1e-12)
      if (gain > 0) expect_equal(sum(w * x[, k]), budgets[k], tolerance = 1e-12)
    }
    expect_gte(min(diff(t(x))), -1e-10)
  }
})

test_that("row order, units, other budgets and threads do not matter", {
  withr::local_seed(2)
  forecasts <- vctrs::vec_rbind(
    !!!lapply(1:6, function(i) quantile_table(random_quantiles(8), hub_levels, i))
  )
  budgets <- c(10, 150, 300, 600, 5000)
  plan <- plan_allocation(forecasts, budgets, tolerance = 0, threads = 1)
  expect_identical(
    plan_allocation(forecasts[sample(nrow(forecasts)), ], budgets, tolerance = 0, threads = 2), plan
  )
  expect_equal(plan_of(forecasts, 300), plan$allocation[plan$K == 300], tolerance = 1e-12)
  for (unit in c(1e-12, 1e-3, 7, 1e12)) {
    scaled <- transform(forecasts, value = value * unit)
    expect_equal(plan_of(scaled, budgets * unit) / unit, plan$allocation, tolerance = 1e-10)
  }
})

test_that("a large problem gives the same plans on any number of threads", {
  withr::local_seed(3)
  forecasts <- quantile_table(random_quantiles(700, 1:5 / 6), 1:5 / 6)
  budgets <- seq(100, 60000, length.out = 400)
  expect_identical(
    plan_of(forecasts, budgets, threads = 2), plan_of(forecasts, budgets, threads = 1)
  )
})

test_that("threads work in a forked child", {
  skip_on_os("windows")
  plan <- function(i) plan_of(example_forecasts, 3000, threads = 2)
  expected <- plan()
  expect_identical(parallel::mclapply(1:2, plan, mc.cores = 2), list(expected, expected))
})

test_that("plans from samples match a linear program, with and without limits", {
  skip_if_not_installed("lpSolve")
  withr::local_seed(4)
  for (case in 1:25) {
    draws <- lapply(
      rlang::set_names(LETTERS[1:3]), function(i) round(rgamma(sample(3:7, 1), 2, 0.3), case %% 2)
    )
    named <- function(x) rlang::set_names(x, names(draws))
    terms <- list(
      w = named(sample(1:3, 3, TRUE)), kappa = named(runif(3, 1, 2)),
      alpha = named(sample(c(1, 0.7), 3, TRUE)),
      lower = named(runif(3, 0, 3) * (case > 10)),
      upper = named(runif(3, 3, 12) + 100 * (case <= 10))
    )
    budget <- sum(terms$w * terms$lower) + runif(1, 0, 30)
    x <- do.call(plan_of, c(list(sample_table(draws), budget), terms))

    # The variables are the plan, then each draw's shortage, then its surplus.
    of <- rep(1:3, lengths(draws))
    y <- unlist(draws)
    n <- length(y)
    share <- (terms$kappa / lengths(draws))[of]
    costs <- c(0, 0, 0, share * terms$alpha[of], share * (1 - terms$alpha[of]))
    on_plan <- cbind(rbind(terms$w, diag(3), diag(3)), matrix(0, 7, 2 * n))
    best <- lpSolve::lp(
      "min", costs, rbind(cbind(diag(3)[of, ], diag(n), -diag(n)), on_plan),
      rep(c("=", "<=", ">=", "<="), c(n, 1, 3, 3)), c(y, budget, terms$lower, terms$upper)
    )
    expect_equal(
      sum(costs * c(x, pmax(y - x[of], 0), pmax(x[of] - y, 0))), best$objval,
      tolerance = 1e-8
    )
    expect_true(
      all(x >= terms$lower & x <= terms$upper) && sum(terms$w * x) <= budget * (1 + 1e-12)
    )
  }
})

test_that("limits hold when the budget exceeds all possible need", {
  bounded <- sample_table(list(A = 2, B = 6, C = 0))
  expect_equal(plan_of(bounded, 16, upper = c(B = 7)), c(9, 7, 0))
  expect_equal(plan_of(bounded, 16, upper = c(A = 3, B = 7)), c(3, 7, 6))
  expect_equal(plan_of(bounded, 16, upper = 4), c(4, 4, 4))
  expect_refused(
    plan_of(bounded, 5, lower = c(A = 2, B = 4)), "cost 6, above `K` \\(5\\).*\"B\" \\(4\\)"
  )
  expect_refused(plan_of(bounded, 50, lower = 3, upper = c(B = 2)), "above `upper` for \"B\"")
})

test_that("whole units are the best of all whole plans", {
  withr::local_seed(5)
  for (case in 1:40) {
    draws <- lapply(rlang::set_names(LETTERS[1:3]), function(i) runif(4, 0, 6))
    kappa <- rlang::set_names(sample(c(1, 1, 5), 3), names(draws))
    alpha <- if (case %% 2 == 0) 1 else 0.6
    g <- if (case %% 5 == 0) log1p else identity
    lower <- sample(0:1, 1)
    upper <- sample(c(3, 12), 1)
    budget <- runif(1, 6, 24)
    x <- plan_of(
      sample_table(draws), budget,
      w = 2, kappa = kappa, alpha = alpha, g = g, lower = lower, upper = upper, integer = TRUE
    )
    loss_of <- function(i, amounts) {
      gap <- outer(g(amounts), g(draws[[i]]), `-`)
      kappa[[i]] * rowMeans(pmax((1 - alpha) * gap, -alpha * gap))
    }
    loss <- function(plans) loss_of(1, plans[, 1]) + loss_of(2, plans[, 2]) + loss_of(3, plans[, 3])
    all_plans <- as.matrix(expand.grid(rep(list(lower:upper), 3)))
    expect_equal(
      loss(rbind(x)), min(loss(all_plans[2 * rowSums(all_plans) <= budget, , drop = FALSE])),
      tolerance = 1e-8, ignore_attr = TRUE
    )
    expect_true(all(x %% 1 == 0 & x >= lower & x <= upper) && 2 * sum(x) <= budget)
  }
})

test_that("whole units are not merely rounded, and take any budget", {
  # The continuous plan is (1.4, 0.6), which rounds to (1, 1).
  points <- sample_table(list(A = 1.4, B = 5))
  expect_equal(plan_of(points, 2, kappa = c(A = 10, B = 1), integer = TRUE), c(2, 0))
  expect_identical(sum(plan_of(base_forecasts(), 1e14 + 0.5, integer = TRUE)), 1e14)
  expect_equal(sum(plan_of(base_forecasts(), 0.3, w = 0.1, integer = TRUE)), 3)
})

test_that("costs come as numbers, names or columns, and as O and U", {
  forecasts <- base_forecasts()
  expected <- plan_of(forecasts, 90, w = c(B = 2, A = 1, unused = 7))
  forecasts$cost <- rep(1:2, each = 3)
  expect_equal(plan_of(forecasts, 90, w = "cost"), expected)
  expect_equal(plan_of(forecasts, 1000, O = 1, U = 3), c(30, 50))
  forecasts$cost[1] <- 5
  expect_refused(plan_of(forecasts, 90, w = "cost"), "more than one value for \"A\"")
})

test_that("bad options are refused by name", {
  refused <- function(pattern, ...) {
    expect_refused(plan_allocation(base_forecasts(), 60, ...), pattern)
  }
  refused("Unknown option `kapa`.*`kappa`", kapa = 2)
  refused("Unknown option `min`", min = 2)
  refused("by name", 3)
  refused("`w` must be", w = 0)
  refused("`w` must be one number, a vector named", w = 1:2)
  refused("`w` has no value for \"B\"", w = c(A = 1))
  refused("`lower` names \"Z\", which is not among", lower = c(Z = 1))
  refused("`alpha` must be.*\"B\"", alpha = c(A = 1, B = 2))
  refused("`kappa` names the column `k`", kappa = "k")
  refused("both `O` and `U`", O = 1)
  refused("`tail_dist`", tail_dist = "t")
  refused("`across` names `state`", across = "state")
  refused("`threads`", threads = 0)
  refused("`include` names \"Z\"", include = "Z")
  refused("`min_level`", min_level = 1)
  refused("`integer` and `min_level`", min_level = 0.1, integer = TRUE)
})

test_that("a request that is too large is refused before any work", {
  expect_refused(plan_allocation(base_forecasts(), 1:1e10), "10,000,000,000 values", "size")
  expect_refused(plan_allocation(example_forecasts, 1:1e6), "384,000,000 rows", "size")
  withr::local_options(allocast.max_rows = 3)
  expect_refused(plan_allocation(base_forecasts(), 1:2), "limit is 3", "size")
})

test_that("the Omicron plans are the expected ones, and spend their budgets", {
  expected <- read.csv(
    shared_path("omicron", "expected-allocations.csv"),
    colClasses = c(location = "character")
  )
  plan <- plan_allocation(real_omicron()$forecasts, unique(expected$K), tolerance = 0)
  key <- function(x) paste(x$model_id, x$reference_date, x$K, x$location)
  expect_within(plan$allocation[match(key(expected), key(plan))], expected$allocation, 1e-5)

  budgets <- seq(200, 60000, by = 200)
  spent <- colSums(matrix(plan_of(real_omicron()$forecasts, budgets), 51))
  expect_within(spent / budgets, rep(1, 59700), 1e-12)
})
