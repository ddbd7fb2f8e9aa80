y <- c(4, 9, 11)
plan_for <- function(...) unname(allocate(...)$x[[1]])

test_that("every case that alloscore gets wrong is right", {
  expect_equal(alloscore(normals(), K = 15, y = y, kappa = 3)$score, 0)
  expect_equal(alloscore(normals(), K = 22, y = c(C = 11, A = 4, B = 9))$score, 0.5)
  expect_equal(
    alloscore(slim(allocate(normals(), 22)), c(C = 11, A = 4, B = 9))$scores[[1]]$score, 0.5
  )
  expect_equal(plan_for(normals(), 2.5, w = 0.1), c(5, 8, 12))
  x <- plan_for(normals(), 15, g = "log(x)")
  expect_equal(sum(x), 15)
  expect_within(diff(pnorm(x, c(5, 8, 12), 1:3, lower.tail = FALSE) / x), c(0, 0), 1e-9)
  expect_equal(unname(oracle_allocate(allocate(normals(), 500), y, K = 500)$x[[1]]), y)
  zeros <- alloscore(F = rep(list(make_p_fn(1:3 / 4, c(0, 0, 0))), 2), K = 10, y = 1:2)
  expect_equal(c(zeros$x[[1]], zeros$score), c(5, 5, 0), ignore_attr = TRUE)
  expect_identical(
    plan_for(add_pdqr_funs(data.frame(lambda = c(3, 10, 25)), "pois"), 38), c(3, 10, 25)
  )
})

test_that("results have alloscore's classes, columns and attributes", {
  forecasts <- normals()
  names(forecasts)[1] <- "place"
  plans <- allocate(forecasts, c(22, 15), target_names = "place", w = c(1, 2, 4))
  searched <- c(
    "xs", "x", "qs_OK", "lamL", "lamL_seq", "lamU", "lamU_seq", "lam", "lam_seq", "post_processed",
    "xdf"
  )
  expect_s3_class(plans, c("allocated", "tbl_df", "tbl", "data.frame"), exact = TRUE)
  expect_named(plans, c("K", searched))
  expect_equal(plans$K, c(15, 22))
  expect_named(plans$xdf[[1]], c("place", "x", "score_fun"))
  expect_equal(plans$xdf[[1]]$score_fun[[1]](100), 100 - plans$x[[1]][["A"]])
  expect_equal(weights(plans), c(A = 1, B = 2, C = 4))
  expect_named(gpl(plans), c("g", "place", "kappa", "alpha", "O", "U", "offset", "gpl_loss_fun"))

  scored <- alloscore(plans, y)
  parts <- c("components_raw", "components_oracle", "components")
  expect_named(scored, c("K", "score", "score_raw", "score_oracle", "ytot", searched, "xdf_oracle"))
  expect_named(scored$xdf[[2]], c("place", "x", "score_fun", "y", "oracle", parts))
  expect_named(scored$xdf_oracle[[2]], c("place", "oracle", "score_fun", "y", "components_oracle"))
  expect_equal(scored$ytot, c(66, 66))
  expect_equal(scored$xdf[[2]]$oracle, c(4, 9, 0))
  expect_equal(sum(scored$xdf[[2]]$components), scored$score[2])
  expect_named(alloscore(plans, y, against_oracle = FALSE), c("K", "score_raw", "ytot", searched))

  expect_named(slim(plans), c("K", "place", "x", "score_fun"))
  expect_named(slim(scored), c("K", "xdf", "score_raw", "score_oracle", "score"))
  expect_named(
    slim(scored, "unnest"),
    c("K", "place", "x", "y", "oracle", parts, "score_raw", "score_oracle", "score")
  )
  many <- alloscore(slim(plans)[6:1, ], list(y, 2 * y))
  expect_equal(many$samp, c("1", "2"))
  expect_named(
    many$xdf[[1]],
    c("K", "place", "x", "y", "oracle", "components_oracle", "components_raw", "components")
  )
  expect_equal(
    many$scores[[1]],
    tibble::as_tibble(as.list(scored)[c("K", "ytot", "score_raw", "score_oracle", "score")])
  )
  expect_equal(alloscore(slim_df = slim(plans), ys = y)$scores, many$scores[1])
  expect_equal(alloscore(unserialize(serialize(plans, NULL)), y)$score, scored$score)
})

test_that("the iterates are the search's own", {
  plans <- allocate(normals(), c(18, 1e6), alpha = 0.9)
  expect_equal(plans$qs_OK, c(FALSE, TRUE))
  for (k in 1:2) expect_named(plans$xs[[k]], c("target_names", seq_along(plans$lam_seq[[k]]) - 1))
  lambda <- plans$lam_seq[[1]]
  expect_true(all(lambda >= plans$lamL_seq[[1]] & lambda <= plans$lamU_seq[[1]]))
  expect_equal(unlist(plans$xs[[1]][3, -1], use.names = FALSE), pmax(0, qnorm(0.9 - lambda, 12, 3)))
  expect_equal(plans$xs[[1]][[length(lambda) + 1]], unname(plans$x[[1]]))
})

test_that("columns beat arguments, and eps_lam sets the lowest level", {
  expect_equal(plan_for(transform(normals(), alpha = 0.5), 100, alpha = 0.9), c(5, 8, 12))
  far <- add_pdqr_funs(data.frame(mean = 100, sd = c(1, 3)), "norm")
  floor <- qnorm(2^-14, 100, c(1, 3))
  expect_equal(plan_for(far, 100), floor * 100 / sum(floor))
  expect_equal(plan_for(far, 100, eps_lam = 0), c(75, 25))
})

test_that("plain R functions give the compiled answer", {
  budgets <- c(3, 15, 25, 40)
  exact <- allocate(normals(), budgets, w = 1:3, alpha = c(1, 0.9, 0.8))$x
  cdfs <- list(
    function(x) pnorm(x, 5, 1),
    function(x) if (x > -Inf) pnorm(x, 8, 2),
    function(x) max(0, pnorm(x, 12, 3))
  )
  expect_equal(
    allocate(F = cdfs, K = budgets, w = 1:3, alpha = c(1, 0.9, 0.8))$x, exact,
    tolerance = 1e-9,
    ignore_attr = TRUE
  )
  mixed <- c(normals()$F[1:2], cdfs[3])
  expect_equal(plan_for(F = mixed, K = 15, g = "log(x)"), plan_for(normals(), 15, g = "log(x)"))
  steps <- list(ecdf(c(2, 6)), ecdf(c(6, 8)))
  expect_equal(
    allocate(F = steps, K = c(4, 11, 28))$x, list(c(1, 3), c(4, 7), c(12, 16)),
    ignore_attr = TRUE
  )
})

test_that("calls to R are batched over budgets", {
  calls <- 0
  counting <- function(x) {
    calls <<- calls + 1
    pgamma(x, 3, 0.1)
  }
  allocate(F = list(counting, function(x) pexp(x, 0.1)), K = 1:300)
  expect_lt(calls, 300)
})

test_that("a faulty function is an ordinary error that names its target", {
  with_cdf <- function(cdf) allocate(F = list(pnorm, cdf), K = 5, target_names = c("fine", "Ohio"))
  error <- expect_refused(with_cdf(function(x) stop("no data")), "Ohio", "function")
  expect_equal(conditionMessage(error$parent), "no data")
  expect_refused(with_cdf(function(x) x * NA), "Ohio.*gave NA")
  expect_refused(with_cdf(function(x) 2 * x), "Ohio.*from 0 to 1")
  expect_refused(with_cdf(function(x) exp(-x)), "Ohio.*falls")
  expect_refused(with_cdf("pnorm"), "Ohio.*not a function")
  expect_equal(sum(with_cdf(function(x) 0.5 + 0 * x)$x[[1]]), 5)
})

test_that("bad outcomes and arguments are refused", {
  expect_refused(alloscore(normals(), K = 5, y = 1:2), "`y`")
  expect_refused(alloscore(normals(), K = 5, y = c(1, NA, 2)), "`y`.*\"B\"")
  expect_refused(alloscore(normals(), K = 5, y = c(A = 1, B = 2, D = 3)), "none for \"C\"")
  expect_refused(alloscore(normals(), K = 5, y = y, kapa = 2), "`kapa`")
  expect_refused(allocate(normals()), "`K`")
  expect_refused(alloscore(slim(allocate(normals(), 5))[1:2, ], y), "each budget and target")
})

test_that("the oracles agree with their closed forms", {
  losses <- new_gpl_df(N = 3, alpha = 0.9)
  expect_equal(
    oracle_allocate(losses, y, 30, w = c(1, 2, 4))$x[[1]], c(4, 9, 2),
    ignore_attr = TRUE
  )
  expect_equal(oracle_allocate(losses, y, 15)$x[[1]], y * 15 / 24, ignore_attr = TRUE)
  expect_equal(
    oracle_allocate(gpl_df = losses, y, 15, g = "log(1 + x)")$x[[1]], c(4, 5.5, 5.5),
    ignore_attr = TRUE
  )
  expect_equal(oracle_allocate_direct(c(a = 3, b = 5), 100, 1), c(a = 3, b = 5))
  expect_equal(oracle_alloscore_direct(c(3, 5), 4, 1, under_loss())$components_oracle, c(1.5, 2.5))
})

test_that("post_process() moves a plan onto its budget", {
  falling <- function(x) 1 - x / 10
  expect_equal(
    post_process(c(8, 8), 12, 0.5, c(1, 1), list(falling, falling), 1e-4, 0.001), c(6, 6)
  )
  expect_equal(
    post_process(c(4, 8), 9, 0.5, c(1, 1), list(function(x) 10, falling), 1e-4, 0.001), c(4, 5)
  )
})

test_that("the published newsvendor optima are met", {
  read <- function(name) {
    table <- read.csv(shared_path("newsvendor", name))
    cbind(table, stdize_news_params(table$c, a_minus = table$v, a_plus = table$h))
  }
  normal <- add_pdqr_funs(transform(read("normal.csv"), mean = mu, sd = sigma), "norm")
  expect_within(plan_for(normal, 2500, w = "c"), normal$Opt, 0.01)
  beta <- add_pdqr_funs(
    transform(read("beta.csv"), shape1 = Balpha, shape2 = Bbeta), "beta",
    trans = function(x, x_min, x_max) (x - x_min) / (x_max - x_min), types = "p"
  )
  expect_within(plan_for(beta, 6500, w = "c"), beta$Opt, 0.01)
})

test_that("the authors' pattern gives the Omicron scores", {
  expected <- read.csv(shared_path("omicron", "expected-scores.csv.gz"))
  omicron <- real_omicron()
  weeks <- split(
    omicron$forecasts, paste(omicron$forecasts$model_id, omicron$forecasts$reference_date)
  )
  expected <- split(expected, paste(expected$model_id, expected$reference_date))
  for (name in names(weeks)[seq(1, 199, by = 11)]) {
    week <- weeks[[name]]
    truth <- omicron$observed[omicron$observed$target_end_date == week$target_end_date[1], ]
    table <- tibble::tibble(
      location = sort(unique(week$location)), ps = split(week$output_type_id, week$location),
      qs = split(week$value, week$location)
    )
    scored <- alloscore(
      add_pdqr_funs(table, dist = "distfromq"),
      K = expected[[name]]$K, y = rlang::set_names(truth$observation, truth$location),
      target_names = "location", slim = TRUE
    )
    expect_within(scored$scores[[1]]$score, expected[[name]]$score_min_level, 1e-5)
  }
})

test_that("targets need not have distinct names", {
  forecasts <- normals()
  forecasts$target_names <- c("A", NA, NA)
  expect_equal(alloscore(forecasts, K = c(15, 22), y = y)$score, c(0, 0.5))
})
