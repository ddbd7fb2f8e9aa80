test_that("the distribution passes through its quantiles", {
  withr::local_seed(11)
  for (values in random_quantiles(30)) {
    for (tail_dist in c("norm", "lnorm", "cauchy")) {
      expect_equal(make_q_fn(hub_levels, values, tail_dist = tail_dist)(hub_levels), values)
    }
    single <- !vctrs::vec_duplicate_detect(values)
    expect_equal(make_p_fn(hub_levels, values)(values[single]), hub_levels[single])
  }
})

test_that("the quantile function inverts the cdf, with or without a grid", {
  values <- qgamma(hub_levels, 2)
  p <- c(1e-12, 1:99 / 100, 0.987, 1 - 1e-9)
  for (args in list(list(), list(n_grid = 0), list(n_grid = NULL))) {
    cdf <- make_p_fn(hub_levels, values, interior_args = args)
    expect_within(cdf(make_q_fn(hub_levels, values, interior_args = args)(p)), p, 1e-14)
    density <- make_d_fn(hub_levels, values, interior_args = args)
    x <- c(-1, 0.77, 3.21, 9)
    expect_equal(density(x), (cdf(x + 1e-6) - cdf(x - 1e-6)) / 2e-6, tolerance = 1e-6)
  }
})

test_that("tails are the family's own, where the quantiles are", {
  p <- c(1e-9, 0.001, 0.9999)
  expect_equal(make_q_fn(hub_levels, qnorm(hub_levels, 3, 2))(p), qnorm(p, 3, 2))
  expect_equal(make_q_fn(hub_levels, qlnorm(hub_levels), tail_dist = "lnorm")(p), qlnorm(p))
  expect_equal(make_q_fn(hub_levels, qcauchy(hub_levels), tail_dist = "cauchy")(p), qcauchy(p))
})

expect_as_distfromq <- function(ps, qs, ...) {
  p <- c(1e-6, stats::runif(20), 1 - 1e-6)
  x <- c(stats::runif(20, min(qs) - 2, max(qs) + 2), qs)
  gap <- function(name, at) {
    theirs <- getExportedValue("distfromq", name)(ps, qs, ...)(at)
    max(abs(getExportedValue("allocast", name)(ps, qs, ...)(at) - theirs) / pmax(1, abs(theirs)))
  }
  testthat::expect_lt(max(gap("make_p_fn", x), gap("make_q_fn", p)), 1e-8)
}

test_that("random forecasts agree with distfromq, with every tail and with ties", {
  skip_if_not_installed("distfromq")
  withr::local_seed(12)
  for (case in 1:120) {
    n <- sample(c(1:6, 23), 1)
    ps <- sort(sample(seq(0.01, 0.99, 0.02), n))
    qs <- sort(
      list(
        rnorm(n, 10, 3)^2, rpois(n, 3), rpois(n, 1) + runif(n, 0, 2e-6) * rbinom(n, 1, 0.5)
      )[[case %% 3 + 1]]
    )
    tail_dist <- sample(c("norm", "lnorm", "cauchy"), 1)
    expect_as_distfromq(
      ps, qs,
      tail_dist = tail_dist, interior_args = list(n_grid = sample(c(3, 20), 1))
    )
    expect_equal(
      split_disc_cont_ps_qs(ps, qs, is_hurdle = tail_dist == "lnorm"),
      distfromq::split_disc_cont_ps_qs(ps, qs, is_hurdle = tail_dist == "lnorm")
    )
  }
})

test_that("real forecasts agree with distfromq", {
  skip_if_not_installed("distfromq")
  withr::local_seed(13)
  values <- matrix(real_omicron()$forecasts$value, 23)
  # A tie at the top is where distfromq's rounding shapes the spline.
  tied <- which(values[22, ] == values[23, ] & values[1, ] < values[23, ])
  for (i in c(sample(ncol(values), 60), utils::head(tied, 60))) {
    expect_as_distfromq(
      hub_levels, values[, i],
      tail_dist = sample(c("norm", "lnorm", "cauchy"), 1)
    )
  }
})

test_that("the other options and helpers agree with distfromq", {
  skip_if_not_installed("distfromq")
  withr::local_seed(14)
  ps <- 1:5 / 6
  qs <- c(1, 1.4, 1.6, 3, 7)
  x <- c(0, 1.2, 1.6, 2.1, 7, 9)
  for (args in list(list(), list(n_grid = NULL))) {
    expect_equal(
      make_d_fn(ps, qs, interior_args = args)(x, log = TRUE),
      distfromq::make_d_fn(ps, qs, interior_args = args)(x, log = TRUE)
    )
    expect_equal(
      make_p_fn(ps, qs, interior_args = args)(x, TRUE),
      log(distfromq::make_p_fn(ps, qs, interior_args = args)(x))
    )
  }
  expect_as_distfromq(ps, qs, dup_tol = 0.3)
  expect_equal(
    withr::with_seed(1, make_r_fn(ps, qs)(5)), withr::with_seed(1, distfromq::make_r_fn(ps, qs)(5))
  )
  near <- c(1, 1, 2, 3, 3 + 1e-7, 3 + 5e-7)
  expect_equal(unique_tol(near, ties = max), distfromq::unique_tol(near, ties = max))
  expect_equal(
    duplicated_tol(near, incl_first = TRUE), distfromq::duplicated_tol(near, incl_first = TRUE)
  )
})

test_that("values under `zero_tol` are the hurdle", {
  expect_equal(
    make_p_fn(1:5 / 6, c(0.01, 0.05, 2:4), zero_tol = 0.1, tail_dist = "lnorm")(0), 2 / 6
  )
})

test_that("a user's own interior is used between the point masses", {
  lines <- function(ps, qs, tail_dist, fn_type) {
    if (fn_type == "p") stats::approxfun(qs, ps) else stats::approxfun(ps, qs)
  }
  qs <- c(1, 2, 2, 3, 7)
  expect_equal(make_p_fn(1:5 / 6, qs, lines)(c(1.5, 2, 4)), c(1.5, 3, 4.25) / 6)
  expect_equal(make_q_fn(1:5 / 6, qs, lines)(c(1.5, 2.5, 4.25) / 6), c(1.5, 2, 4))
})

test_that("bad quantiles are refused", {
  expect_refused(make_p_fn(1:2 / 3, 1), "equally many")
  expect_refused(make_p_fn(c(0.5, 2), 1:2), "`ps`")
  expect_refused(make_p_fn(0.5, Inf), "`qs`")
  expect_refused(make_p_fn(1:3 / 4, -1:1, tail_dist = "lnorm"), "negative")
  expect_refused(make_d_fn(1:4 / 5, c(1, 2, 2, 3)), "point mass")
  expect_refused(make_q_fn(1:3 / 4, 1:3)(2), "`p`")
  expect_equal(make_q_fn(1:3 / 4, 1:3)(c(NA, 0, 1)), c(NA, -Inf, Inf))
})
