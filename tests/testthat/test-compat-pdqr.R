families <- list(
  norm = list(mean = c(20, 50), sd = c(3, 9)), lnorm = list(meanlog = 2:3, sdlog = c(1, 0.3)),
  exp = list(rate = c(0.1, 2)),
  gamma = list(shape = c(0.5, 30), rate = c(0.1, 2)),
  beta = list(shape1 = c(2, 0.8), shape2 = c(5, 0.4)),
  weibull = list(shape = c(0.7, 4), scale = c(5, 20)), unif = list(min = c(1, 0), max = c(3, 50)),
  t = list(df = c(2.5, 30)),
  pois = list(lambda = c(3, 400)), nbinom = list(size = c(2, 40), mu = c(10, 100))
)

from_r <- function(prefix, dist, x, ...) {
  do.call(paste0(prefix, dist), c(list(x), families[[dist]], ...))
}

test_that("compiled families give R's own quantiles, with no call back", {
  for (dist in names(families)) {
    forecasts <- add_pdqr_funs(as.data.frame(families[[dist]]), dist, types = "p")
    silenced <- lapply(
      forecasts$F, function(cdf) `attributes<-`(function(x) stop("called"), attributes(cdf))
    )
    for (level in c(0.001, 0.6, 0.95, 1 - 1e-6)) {
      x <- pmax(0, from_r("q", dist, level))
      expect_equal(
        unname(allocate(F = silenced, K = sum(x), eps_lam = 0)$x[[1]]), x,
        tolerance = 1e-8,
        label = dist
      )
    }
  }
})

test_that("compiled families keep one level beyond underflow", {
  for (dist in c("exp", "gamma", "weibull", "lnorm")) {
    x <- from_r("q", dist, -2000, lower.tail = FALSE, log.p = TRUE)
    expect_equal(
      plan_allocation(do.call(function_table, c(dist, families[[dist]])), sum(x))$allocation / x,
      c(1, 1),
      tolerance = 1e-6
    )
  }
  x <- plan_allocation(function_table("gamma", shape = c(3000, 9000), scale = 1), 4000)$allocation
  expect_equal(pgamma(x[1], 3000, log.p = TRUE), pgamma(x[2], 9000, log.p = TRUE))
  x <- plan_allocation(function_table("beta", shape1 = c(3000, 9000), shape2 = 500), 1.3)$allocation
  expect_equal(
    pbeta(x[1], 3000, 500, log.p = TRUE), pbeta(x[2], 9000, 500, log.p = TRUE),
    tolerance = 1e-6
  )
  for (budget in c(5000, 90000)) {
    x <- plan_allocation(function_table("pois", lambda = c(1e4, 3e4)), budget)$allocation
    log_tail <- function(count) {
      ppois(count, c(1e4, 3e4), lower.tail = budget < 4e4, log.p = TRUE) * sign(4e4 - budget)
    }
    expect_lte(max(log_tail(ceiling(x) - 1)), min(log_tail(floor(x))))
  }
})

test_that("each family's expected unmet need matches its own definition", {
  for (dist in names(families)) {
    x <- pmax(0, from_r("q", dist, 0.7))
    plan <- plan_allocation(do.call(function_table, c(dist, families[[dist]])), sum(x))
    expected <- vapply(1:2, function(i) {
      own <- function(prefix, at, ...) {
        do.call(paste0(prefix, dist), c(list(at), lapply(families[[dist]], `[`, i), ...))
      }
      if (dist %in% c("pois", "nbinom")) {
        return(sum(pmax(0:3000 - x[i], 0) * own("d", 0:3000)))
      }
      integrate(
        function(y) own("p", y, lower.tail = FALSE), x[i], own("q", 1),
        rel.tol = 1e-9
      )$value
    }, 1)
    expect_equal(plan$expected_unmet, expected, tolerance = 1e-6, label = dist)
  }
})

test_that("the functions are R's, with parameters fixed", {
  table <- add_pdqr_funs(
    data.frame(
      dist = c("gamma", "gamma", "nbinom"), shape = 2, rate = c(4, NA, NA), scale = c(NA, 3, NA),
      size = 3, prob = 0.2
    )
  )
  expect_named(table, c("dist", "shape", "rate", "scale", "size", "prob", "F", "f", "Q", "r"))
  expect_equal(table$F[[1]](q = 1, lower.tail = FALSE), pgamma(1, 2, 4, lower.tail = FALSE))
  expect_equal(table$f[[2]](1), dgamma(1, 2, scale = 3))
  expect_equal(
    allocate(table, K = 1e3, alpha = 0.4)$x[[1]],
    vapply(table$Q, function(quantile) quantile(0.4), 1),
    ignore_attr = TRUE
  )
  stretched <- pdqr_factory(
    shape1 = 2, shape2 = 1, dist = "beta", type = "q", trans_inv = function(q, top) q * top,
    transpars = list(top = 10)
  )
  expect_equal(stretched(0.25), 5)
})

test_that("a name only ever finds a distribution", {
  for (dist in c("uit", "", "rint", "m", "lot", "aste", "norm(1); stop", "ir", "r")) {
    for (type in c("p", "d", "q", "r")) {
      expect_refused(
        pdqr_factory(dist = dist, type = type), "`dist`"
      )
    }
  }
  expect_equal(pdqr_factory(location = 1, dist = "logis", type = "p")(1), 0.5)
})
