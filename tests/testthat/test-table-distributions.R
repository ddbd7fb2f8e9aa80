plan_of <- function(need, K, ...) {
  plan_allocation(tibble::tibble(location = letters[seq_along(need)], need), K, tolerance = 0, ...)
}

test_that("counts of other families are exact", {
  skip_if_not_installed("distributional")
  y <- 0:400
  poisson <- distributional::dist_poisson
  families <- list(
    list(distributional::dist_binomial(60, 0.3), stats::dbinom(y, 60, 0.3)),
    list(distributional::dist_bernoulli(0.3), stats::dbinom(y, 1, 0.3)),
    list(distributional::dist_geometric(0.2), stats::dgeom(y, 0.2)),
    list(distributional::dist_hypergeometric(30, 50, 20), stats::dhyper(y, 30, 50, 20)),
    list(distributional::dist_degenerate(7), as.double(y == 7)),
    list(distributional::dist_inflated(poisson(9), 0.3), 0.3 * (y == 0) + 0.7 * stats::dpois(y, 9)),
    list(
      distributional::dist_mixture(
        poisson(2), distributional::dist_negative_binomial(5, 0.3),
        weights = c(0.25, 0.75)
      ),
      0.25 * stats::dpois(y, 2) + 0.75 * stats::dnbinom(y, 5, 0.3)
    )
  )
  for (family in families) {
    mass <- family[[2L]]
    plan <- plan_of(family[[1L]], c(0.5, 6))
    expect_equal(plan$expected_need, rep(sum(y * mass), 2L), tolerance = 1e-10)
    expect_equal(plan$risk, c(sum(mass[y > 0.5]), sum(mass[y > 6])), tolerance = 1e-10)
    expect_equal(plan$expected_unmet[2L], sum(pmax(y - 6, 0) * mass), tolerance = 1e-10)
  }
})

test_that("quantiles that fall are taken from the cdf, and never sorted in silence", {
  skip_if_not_installed("distributional")
  levels <- stats::pnorm(seq(-4, 4, by = 0.25))
  folded <- function(p) stats::qnorm(p, 1.5)^2
  cdf <- function(q) stats::pnorm(sqrt(q), 1.5)
  expect_warning(mended <- mend_quantiles(folded, cdf, levels), "do not rise.*cdfs are used")
  expect_equal(mended, pmax(stats::qnorm(levels, 1.5), 0)^2)
  expect_warning(ordered <- mend_quantiles(folded, stop, 1:9 / 10), "put in order")
  expect_equal(ordered, stats::qchisq(1:9 / 10, 1, ncp = 1.5^2), tolerance = 0.005)

  normals <- distributional::dist_normal(c(1.5, 6), 1)
  need <- distributional::dist_transformed(normals, function(x) x^2, sqrt)
  # The normal score at which the two squares add up to 45.
  z <- (sqrt(225 + 8 * 6.75) - 15) / 4
  expect_equal(suppressWarnings(plan_of(need, 45))$allocation, (c(1.5, 6) + z)^2, tolerance = 1e-3)

  crossing <- distributional::dist_percentile(list(c(10, 30, 20)), list(c(25, 50, 75)))
  expect_warning(plan <- plan_of(c(crossing, normals[1L]), 30), "could not be planned")
  expect_true(all(is.na(plan$allocation)))
})

test_that("percentiles give the plan of the same quantiles in a table", {
  skip_if_not_installed("distributional")
  levels <- c(0.05, 0.5, 0.95)
  values <- list(stats::qlnorm(levels, 3, 0.6), stats::qlnorm(levels, 4, 0.2))
  table <- data.frame(
    location = rep(c("a", "b"), each = 3), quantile = levels, value = unlist(values)
  )
  need <- suppressWarnings(distributional::dist_percentile(values, rep(list(100 * levels), 2L)))
  expect_equal(plan_of(need, 90)$allocation, plan_allocation(table, 90)$allocation)
})

test_that("a mixture is read through its cdf", {
  skip_if_not_installed("distributional")
  scenarios <- distributional::dist_mixture(
    distributional::dist_normal(20, 2), distributional::dist_normal(80, 2),
    weights = c(0.5, 0.5)
  )
  plan <- plan_of(c(scenarios, distributional::dist_uniform(0, 100)), 45)
  expect_equal(plan$allocation, c(20, 25), tolerance = 1e-4)
  expect_equal(plan$expected_need, c(50, 50), tolerance = 1e-4)

  plan <- plan_of(distributional::dist_inflated(distributional::dist_gamma(3, 0.1), 0.4), c(0, 25))
  risk <- 0.6 * stats::pgamma(c(0, 25), 3, 0.1, lower.tail = FALSE)
  expect_equal(plan$risk, risk, tolerance = 1e-4)
  expect_equal(plan$expected_need, c(18, 18), tolerance = 1e-3)
})

test_that("a point among distributions, and a total, are named", {
  skip_if_not_installed("distributional")
  need <- c(distributional::dist_normal(20, 2), distributional::dist_degenerate(10))
  expect_message(plan_of(need, 30), "for b is a point")

  need <- distributional::dist_normal(c(20, 40, 60), 5)
  expect_warning(plan_of(need, 60), "for c are about the sum")
  table <- tibble::tibble(location = c("a", "b", "<aggregated>"), need)
  expect_message(plan <- plan_allocation(table, 60), "Leaving out <aggregated>")
  expect_equal(plan$allocation, c(20, 40))
})
