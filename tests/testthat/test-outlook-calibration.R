# 30 places over 30 weeks, whose counts come from `draw(n, size)`. In each of the last 20 rounds the
# model states `quantile(level, size)`, or with no levels the `point(counts, size)`. The result is
# the outlook's need in the last ten, with the `count` that came and the place's `size`.
corrected <- function(draw, quantile = NULL, point = NULL) {
  withr::local_seed(1)
  size <- exp(seq(-1, 1, length.out = 30))
  counts <- matrix(draw(900, size), 30)
  forecasts <- steady_forecasts(size, rounds = 11:30, horizons = 0L)
  place <- function(rows) as.integer(substring(rows$location, 2))
  week <- function(rows) as.double(rows$target_end_date - first_week) / 7
  if (is.null(point)) {
    forecasts$value <- quantile(forecasts$output_type_id, size[place(forecasts)])
  } else {
    forecasts <- forecasts[forecasts$output_type_id == 0.5, ]
    forecasts$output_type <- "mean"
    forecasts$value <- point(function(back) counts[cbind(place(forecasts), week(forecasts) - back)])
  }
  need <- outlook_of(forecasts, weekly_counts(counts, 1:30), from = first_week + 7 * 21)$need
  cbind(need, count = counts[cbind(place(need), week(need))], size = size[place(need)])
}

normal_counts <- function(n, size) stats::rnorm(n, 500 * size, 50 * size)
noisy_counts <- function(n, size) stats::rnbinom(n, mu = 40 * size, size = 1.5)

mean_of <- function(need) sum(need$expected_need) / sum(need$size)
sd_of <- function(need) sum(need$need_high - need$need_low) / sum(need$size) / 3.29
held <- function(need) mean(need$count >= need$need_low & need$count <= need$need_high)

test_that("a forecast that is right is left nearly alone", {
  need <- corrected(normal_counts, function(p, size) stats::qnorm(p, 500 * size, 50 * size))
  expect_equal(mean_of(need), 500, tolerance = 0.01)
  expect_equal(sd_of(need), 50, tolerance = 0.1)
  expect_lt(max(abs(need$expected_need / need$size - 500)), 20)
})

test_that("a forecast that is too narrow, too wide, too high or too low is brought to the truth", {
  for (stated in list(c(500, 15), c(500, 100), c(650, 50), c(380, 50))) {
    need <- corrected(normal_counts, function(p, size) stats::qnorm(p, stated[1], stated[2]) * size)
    expect_equal(mean_of(need), 500, tolerance = 0.03)
    expect_equal(sd_of(need), 50, tolerance = 0.25)
  }
})

test_that("widening a forecast of noisy counts does not inflate its mean", {
  need <- corrected(noisy_counts, function(p, size) stats::qpois(p, 40 * size))
  expect_equal(mean_of(need), 40, tolerance = 0.08)
  expect_gt(held(need), 0.8)
})

test_that("a point gets the spread of the counts, and a noisy one is drawn to their level", {
  need <- corrected(noisy_counts, point = function(before) (before(1) + before(2) + before(3)) / 3)
  expect_equal(mean_of(need), 40, tolerance = 0.08)
  expect_equal(held(need), 0.9, tolerance = 0.06)
  # The mean of three counts is off by 48% of the need.
  expect_lt(stats::sd(need$expected_need / need$size) / 40, 0.35)
})

test_that("with no past it is widened by the stated guess, and keeps its mean", {
  made <- outlook_of(steady_forecasts(c(1000, 1000)))
  z <- stats::qnorm(0.95)
  expect_equal(made$need$expected_need, rep(1000, 8), tolerance = 0.002)
  above <- 130 * z * (1 + 0.07 * z^2) / 1.14
  expect_equal(made$need$need_high - 1000, rep(above, 8), tolerance = 0.01)
  expect_output(print(made), "too little past")
  expect_output(print(made), "assumption")
})

test_that("a far horizon learns of a run from a near one, before its own errors are known", {
  forecasts <- steady_forecasts(rep(100, 20), rounds = -1:0)
  high <- weekly_counts(matrix(seq(115, 125, length.out = 20)), -1)
  need <- outlook_of(forecasts, high)$need
  expect_true(all(need$expected_need[need$horizon == 3] > 102))
})

test_that("counts that late reports will raise do not make a model seem too high", {
  withr::local_seed(2)
  final <- weekly_counts(matrix(stats::rnorm(360, 1000, 50), 30), -12:-1)
  first <- transform(final, as_of = target_end_date + 4, observation = 0.7 * observation)
  versions <- rbind(first, transform(final, as_of = target_end_date + 11))
  forecasts <- steady_forecasts(rep(1000, 30), rep(50, 30), -11:0, 0L)
  need <- outlook_of(forecasts, versions)$need
  expect_equal(need$expected_need, rep(1000, 30), tolerance = 0.015)
  expect_equal(need$need_high - need$need_low, rep(164, 30), tolerance = 0.15)
})

test_that("on FluSight 2024/25, the blend's risks come true at every horizon", {
  hub <- shared_path("flusight-2024")
  plans <- quietly(blend_plans(hub, K = budget_recent(c(1, 1.5, 2, 3)), progress = FALSE))$plans
  final <- quietly(read_observed(hub))
  cell <- function(rows) paste(rows$location, rows$target_end_date)
  plans$need <- final$observation[match(cell(plans), cell(final))]
  for (rows in split(plans, plans$horizon)) {
    is_short <- rows$need > rows$allocation
    band <- cut(rows$risk, c(-1, 0.01, 0.05, 0.15, 0.35, 0.65, 1))
    expect_lt(mean(is_short[rows$risk < 0.05]), 0.035)
    expect_lt(sum(abs(rowsum(rows$risk - is_short, band))) / nrow(rows), 0.07)
    expect_lt(abs(mean(rows$need >= rows$need_low & rows$need <= rows$need_high) - 0.91), 0.06)
    ratio <- sum(rows$expected_unmet) / sum(pmax(rows$need - rows$allocation, 0))
    expect_true(ratio > 0.5 && ratio < 1.7)
  }
})
