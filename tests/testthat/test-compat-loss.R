test_that("losses are pinball losses, in either form of costs", {
  expect_equal(under_loss()(c(1, 5), 3), c(2, 0))
  expect_equal(over_loss(sqrt)(c(1, 9), 4), c(0, 1))
  expect_equal(gpl_loss_fun(kappa = 4, alpha = 0.5)(1, 3), 4)
  expect_equal(
    gpl_loss_fun(O = 1, U = 3)(c(1, 5), 3), gpl_loss_fun(kappa = 4, alpha = 0.75)(c(1, 5), 3)
  )
  expect_equal(gpl_loss_fun(alpha = 1, offset = function(y) 10 * y)(1, 3), 32)
  expect_equal(gpl_loss_fun("log(x)", alpha = 1)(c(0, 2), 0), c(0, 0))
  expect_refused(gpl_loss_fun(), "either `alpha`")
})

test_that("expected losses match closed forms, however far the forecast lies", {
  for (mean in c(2, 1e6)) {
    cdf <- function(x) pnorm(x, mean, 3)
    x <- c(0, 5, mean + 1)
    z <- (x - mean) / 3
    short <- 3 * (dnorm(z) - z * pnorm(-z))
    expect_equal(exp_under_loss(F = cdf)(x), short)
    expect_equal(exp_over_loss(F = cdf)(x), short + x - mean)
    expect_equal(exp_gpl_loss_fun(F = cdf, O = 1, U = 3, offset = 7)(x), 4 * short + x - mean + 7)
  }
  expect_equal(exp_under_loss(function(y) 2 * y, pexp)(0), 2)
  expect_equal(exp_under_loss(F = function(x) ppois(x, 4))(0), 4, tolerance = 1e-6)
  expect_equal(exp_under_loss(F = pcauchy)(0), Inf)
  expect_warning(exp_gpl_loss_fun(F = pnorm, alpha = 1, offset = stop("absent")), "taken as 0")
})

test_that("derivatives and benefits follow", {
  expect_equal(dexp_under_loss("x^2", F = pexp)(1), -2 * exp(-1))
  expect_equal(dexp_over_loss(F = pnorm)(0), 0.5)
  losses <- new_gpl_df(kappa = c(2, 3), alpha = 0.75)
  expect_equal(meb_gpl_df(losses, list(pnorm, pnorm), 4)[[1]](0), 0.125)
  expect_equal(dexp_gpl_df(new_gpl_df(1, O = 1, U = 3), list(pnorm))[[1]](0), -1)
  expect_equal(new_gpl_df(2, NA, "x", 5)$kappa, c(5, 5))
  expect_equal(new_gpl_df(1, g = "log(x)", dg = "1 / x")$dg, "1 / x")
})

test_that("costs convert to kappa and alpha", {
  expect_equal(
    stdize_news_params(4, a_minus = 7, a_plus = 1), data.frame(kappa = 8, alpha = 0.375)
  )
  expect_equal(stdize_met_params(2, 10), data.frame(kappa = 10, alpha = 0.8))
})
