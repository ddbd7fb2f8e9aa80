# Each object is a normal with these means and standard deviations, or draws from one. Every place
# sits at one level, so K = 72 gives each its mean plus two standard deviations.
means <- c(north = 20, south = 40)
sds <- c(north = 2, south = 4)
plan_of <- function(x, K = 72, ...) quietly(plan_allocation(x, K, ...))$allocation
draws <- cbind(north = c(10, 30, 20), south = c(50, 30, 40))

test_that("distributions that the core knows stay exact", {
  skip_if_not_installed("distributional")
  normals <- distributional::dist_normal(means, sds)
  table <- tibble::tibble(region = names(means), need = normals)
  expect_equal(plan_of(table), c(24, 48), tolerance = 1e-12)
  expect_equal(plan_of(as_forecasts(table)), c(24, 48), tolerance = 1e-12)
  expect_equal(plan_of(rlang::set_names(normals, names(means))), c(24, 48), tolerance = 1e-12)
  expect_equal(plan_of(table, 144, exposure = 2), c(48, 96), tolerance = 1e-12)

  families <- with(asNamespace("distributional"), c(
    dist_lognormal(3, 0.5), dist_exponential(0.1), dist_gamma(4, 0.2), dist_beta(2, 3),
    dist_weibull(2, 30), dist_uniform(5, 50), dist_student_t(4), dist_poisson(30),
    dist_negative_binomial(5, 0.2), dist_transformed(dist_normal(3, 0.2), exp, log)
  ))
  right <- c(
    qlnorm(0.9, 3, 0.5), qexp(0.9, 0.1), qgamma(0.9, 4, 0.2), qbeta(0.9, 2, 3),
    qweibull(0.9, 2, 30), qunif(0.9, 5, 50), qt(0.9, 4), qpois(0.9, 30), qnbinom(0.9, 5, 0.2),
    qlnorm(0.9, 3, 0.2)
  )
  table <- tibble::tibble(location = letters[1:10], need = families)
  expect_equal(plan_of(table, 1e4, alpha = 0.9), right, tolerance = 1e-10)
  expect_equal(plan_of(table, 1e4, alpha = 0.9, exposure = 3), 3 * right, tolerance = 1e-6)
})

test_that("other distributions are close, and a missing one is a reason", {
  skip_if_not_installed("distributional")
  others <- with(asNamespace("distributional"), c(
    dist_student_t(3, 50, 5), dist_binomial(40, 0.3), dist_degenerate(7), dist_sample(list(1:9)),
    dist_normal(5, 0)
  ))
  table <- tibble::tibble(location = letters[1:5], need = others)
  right <- c(50 + 5 * qt(0.83, 3), qbinom(0.83, 40, 0.3), 7, 8, 5)
  expect_equal(plan_of(table, 1e4, alpha = 0.83), right, tolerance = 1e-5)
  table$need[2] <- distributional::dist_missing()
  expect_equal(unique(quietly(plan_allocation(table, 60))$reason), "no forecast for b")
})

test_that("a fable is planned and scored as it is, with a type for each model", {
  skip_if_not_installed("distributional")
  fable <- tibble::new_tibble(
    list(
      state = rep(names(means), 2), .model = rep(c("ets", "boot"), each = 2), week = rep(9L, 4),
      cases = c(
        distributional::dist_normal(means, sds), distributional::dist_sample(list(1:3, 4:6))
      ),
      .mean = c(20, 40, 2, 5)
    ),
    key = list(state = "", .model = "", .rows = list(1L)), index = "week",
    response = "cases", dist = "cases", class = c("fbl_ts", "tbl_ts"), nrow = 4L
  )
  seen <- data.frame(state = names(means), week = rep(8:9, each = 2), cases = c(1, 1, 30, 42))
  scores <- score_allocation(fable, seen, 72)
  expect_equal(scores$model_id, c("boot", "ets"))
  expect_equal(scores$score, c(6, 6))
  expect_equal(scores$output_type, c("sample", "function"))
  z <- 5
  crps <- 2 * (z * (2 * pnorm(z) - 1) + 2 * dnorm(z) - 1 / sqrt(pi))
  expect_equal(with(score_crps(fable, seen), score[model_id == "ets" & state == "north"]), crps)
  expect_equal(nrow(check_forecasts(fable, seen)), 0)
})

test_that("draws give one plan in every form", {
  skip_if_not_installed("posterior")
  long <- data.frame(
    region = rep(colnames(draws), each = 3), .row = rep(1:2, each = 3), .chain = NA,
    .iteration = NA, .draw = 1:3, .prediction = c(draws)
  )
  indexed <- `colnames<-`(cbind(draws, -1), c("y[north]", "y[south]", "lp__"))
  forms <- list(
    draws, as.list(as.data.frame(draws)), posterior::rvar(draws), long,
    cbind(long, .variable = "y"),
    posterior::as_draws_df(draws), posterior::as_draws_array(indexed),
    posterior::as_draws_list(indexed), posterior::as_draws_rvars(draws),
    tibble::tibble(region = colnames(draws), need = posterior::rvar(draws)),
    data.frame(region = long$region, sample = 1:3, predicted = c(draws))
  )
  for (form in forms) {
    expect_equal(expect_silent(plan_allocation(form, 60))$allocation, c(20, 40))
    table <- as_forecasts(form)
    expect_equal(table$value[table$output_type_id == 2], c(30, 30))
  }
  names(long)[6] <- ".epred"
  expect_warning(plan_allocation(long, 60), "draws of the mean")
  expect_equal(as_forecasts(long, columns = c(value = ".epred"))$value, c(draws))
})

test_that("joint draws are trajectories", {
  skip_if_not_installed("posterior")
  paths <- array(c(draws, 10 * draws), c(3, 2, 2), list(NULL, colnames(draws), NULL))
  for (form in list(paths, aperm(paths, c(1, 3, 2)))) {
    expect_equal(sum_horizons(posterior::rvar(form))$forecasts$value, 11 * c(draws))
  }
  # To cover every draw takes the most of each place: 30 and 50.
  expect_equal(quietly(plan_budget(draws, chance = 1))$K, 80, tolerance = 1e-6)
  expect_warning(as_forecasts(posterior::rvar(unname(paths))), "first index")
})

test_that("of EpiNow2's draws, the forecasts of reports are used", {
  all <- expand.grid(
    sample = 1:3, region = colnames(draws), type = c("forecast", "estimate"),
    variable = c("reported_cases", "R"), stringsAsFactors = FALSE
  )
  all$date <- base_date - (all$type == "estimate")
  all$value <- c(draws, rep(1, 18))
  expect_message(plan <- plan_allocation(all, 60), "reported_cases")
  expect_equal(plan$allocation, c(20, 40))
})

test_that("a forecast() is a normal or a lognormal if its intervals are", {
  skip_if_not_installed("forecast")
  series <- list(north = ts(c(18, 20, 22, 20)), south = ts(c(36, 40, 44, 40)))
  naive <- function(...) quietly(lapply(series, forecast::naive, h = 2, ...))
  for (level in list(c(80, 95), 90)) {
    right <- qnorm(0.999, means, c(outer(sds, sqrt(1:2))))
    expect_equal(plan_of(naive(level = level), 1e3, alpha = 0.999), right, tolerance = 1e-10)
  }
  logged <- naive(lambda = 0, level = c(50, 99.8))
  upper <- c(t(vapply(logged, function(x) as.double(x$upper[, 2]), c(1, 1))))
  expect_equal(plan_of(naive(lambda = 0), 1e3, alpha = 0.999), upper, tolerance = 1e-10)
  skewed <- naive(lambda = 0.5)
  expect_equal(unique(as_forecasts(skewed)$output_type), "quantile")
  expect_equal(plan_of(skewed$north, 1e3, alpha = 0.9), as.double(skewed$north$upper[, 1]))
  series$south <- ts(1:9)
  expect_refused(plan_allocation(naive(), 60), "\"south\" start at another time")
})

test_that("quantile_pred is taken in both of hardhat's layouts", {
  quantiles <- rbind(1:3 * 10, 3:5 * 10)
  forms <- list(
    vctrs::new_rcrd(list(quantile_values = quantiles), class = "quantile_pred"),
    vctrs::new_vctr(list(1:3 * 10, 3:5 * 10), class = "quantile_pred")
  )
  for (form in forms) {
    attr(form, "quantile_levels") <- 1:3 / 4
    table <- as_table(list(
      geo_value = c("ca", "tx"), .pred = c(20, 40), .pred_distn = form,
      forecast_date = rep(base_date - 7, 2), target_date = rep(base_date, 2)
    ), 2L)
    seen <- data.frame(geo_value = c("ca", "tx"), date = base_date, value = c(25, 30))
    expect_equal(score_allocation(table, seen, 60)$score, 5)
  }
})

test_that("an Arrow object is collected, with the hub that hubData connected it to", {
  registerS3method("as.data.frame", "dataset_in_test", function(x, ...) x$rows)
  dataset <- function(rows, ...) {
    structure(list(rows = rows), ..., class = c("dataset_in_test", "ArrowObject"))
  }
  expect_equal(score_allocation(dataset(hub_rows()), dataset(base_observed()), 60)$score, 5)
  rows <- hub_rows(list(denver = 1:3, mesa = 1:3, colorado = 7:9))
  hub <- write_hub(rows)
  write_in(hub, "auxiliary-data/locations.csv", data.frame(
    location = c("denver", "mesa", "colorado"), state = "Colorado"
  ))
  expect_length(plan_of(dataset(rows, hub_path = hub)), 2)
  connection <- dataset(example_forecasts, hub_path = example_hub())
  expect_equal(
    quietly(evaluate_models(connection))$ranking, quietly(evaluate_models(example_hub()))$ranking
  )
})

test_that("anything else is refused with a list of what is taken", {
  for (x in list(stats::lm(dist ~ speed, cars), 1:3, list(), list(a = "b"), NULL, mean)) {
    expect_refused(plan_allocation(x, 60), "These are taken(.|\n)*fable(.|\n)*Arrow")
  }
  expect_refused(as_forecasts(t(draws)), "turn it")
  expect_refused(as_forecasts(apply(draws, 2, quantile)), "seems to hold quantiles")
})

test_that("distributions are ranked over a season, alone or beside a hub's models", {
  skip_if_not_installed("distributional")
  mine <- subset(example_forecasts, model_id == "sim-biased" & output_type_id == 0.5)
  mine$model_id <- "mine"
  normals <- mine[!names(mine) %in% c("output_type", "output_type_id", "value")]
  normals$need <- distributional::dist_normal(mine$value, mine$value / 5)
  scores <- function(x) with(quietly(x)$scores, score[model_id == "mine"])
  alone <- scores(evaluate_models(normals, example_observed, K = 3000))
  expect_equal(scores(evaluate_models(example_hub(), K = 3000, also = normals)), alone)
  # With spreads in proportion to the means, so is the plan.
  mine$output_type <- "median"
  expect_equal(scores(evaluate_models(mine, example_observed, K = 3000)), alone)
})

test_that("shipments are planned from distributions", {
  skip_if_not_installed("distributional")
  table <- tibble::tibble(
    reference_date = base_date, target_end_date = base_date, target = "wk inc hosp",
    location = names(means), need = distributional::dist_normal(means, sds)
  )
  levels <- 1:199 / 200
  quantiles <- hub_rows(
    Map(qnorm, list(levels), means, sds) |> rlang::set_names(names(means)), levels,
    reference_date = base_date, horizon = NULL
  )
  places <- function(x) quietly(plan_shipments(x, logistics(60, lead_time = 0)))$places
  columns <- c("units", "expected_need", "risk")
  expect_equal(places(table)[columns], places(quantiles)[columns], tolerance = 1e-3)
})

test_that("a response that tidybayes copied is never the forecast", {
  drawn <- c(10, 20, 30, 30, 40, 50)
  for (response in c("value", "predicted", "cases")) {
    row <- rep(1:2, each = 3)
    draws <- data.frame(location = c("n", "s")[row], .row = row, .draw = 1:3)
    draws[[response]] <- rep(c(50, 10), each = 3)
    plan <- suppressMessages(plan_allocation(cbind(draws, .prediction = drawn), 60))
    expect_equal(plan$allocation, c(20, 40))
    expect_error(as_forecasts(cbind(draws, own = drawn)), "same in every draw.*own")
    named <- suppressMessages(as_forecasts(cbind(draws, own = drawn), columns = c(value = "own")))
    expect_equal(named$value, drawn)
  }
  skip_if_not_installed("posterior")
  rvars <- tibble::tibble(
    location = c("n", "s"), value = c(50, 10), .prediction = posterior::rvar(matrix(drawn, 3))
  )
  expect_message(plan <- plan_allocation(rvars, 60), "ignoring `value`")
  expect_equal(plan$allocation, c(20, 40))
})

test_that("names that are dates are not taken for places unsaid", {
  skip_if_not_installed("posterior")
  days <- c("2025-01-04", "2025-01-11")
  draws <- array(rep(c(20, 45, 55, 22, 47, 51), each = 5), c(5, 3, 2), list(NULL, NULL, days))
  for (one in list(draws, aperm(draws, c(1, 3, 2)))) {
    plan <- plan_allocation(posterior::rvar(one), 120)
    expect_equal(plan$allocation, c(20, 45, 55, 22, 47, 51))
    expect_equal(plan$target_end_date, rep(as.Date(days), each = 3))
  }
  expect_warning(as_forecasts(draws[, 1L, ]), "look like dates")
  expect_warning(as_forecasts(posterior::rvar(draws[, 1L, ])), "look like dates")
  dimnames(draws)[[3L]] <- c("week1", "week2")
  expect_warning(as_forecasts(posterior::rvar(draws)), "second index is taken for the place")
})

test_that("EpiNow2's predictions are planned by region, and their past is not added unsaid", {
  dated <- function(x) transform(x, forecast_date = start, date = start + x$horizon)
  start <- as.Date("2025-01-04")
  quantiles <- dated(expand.grid(quantile_level = 1:3 / 4, horizon = 1, region = c("n", "s")))
  quantiles$predicted <- c(10, 20, 30, 30, 40, 50)
  expect_equal(suppressMessages(plan_allocation(quantiles, 60))$allocation, c(20, 40))

  draws <- dated(expand.grid(sample = 1:3, horizon = -20:7, region = c("n", "s")))
  draws$predicted <- 8 + draws$sample
  expect_match(capture_messages(sum_horizons(draws)), "before the forecast was made", all = FALSE)
  expect_equal(mean(suppressMessages(sum_horizons(draws, horizons = 1:7))$forecasts$value), 70)
})

test_that("a bagged range is no interval, and a regression needs no times", {
  bagged <- structure(
    list(mean = stats::ts(20), lower = 18, upper = 23, level = 100),
    class = "forecast"
  )
  expect_warning(table <- as_forecasts(bagged), "no interval of need")
  expect_identical(table$output_type, "mean")

  skip_if_not_installed("forecast")
  fit <- forecast::forecast(stats::lm(dist ~ speed, cars), newdata = data.frame(speed = 10))
  expect_equal(sort(as_forecasts(fit)$value), sort(c(fit$lower, fit$upper)))
})
