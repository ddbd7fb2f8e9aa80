# The forecast from counts alone, against the laws that the counts were drawn from.

# `values` has a row for each place and a column for each period, the last just before 2025.
counts_of <- function(values, by = "month") {
  last <- as.Date(if (by == "month") "2024-12-01" else "2024-12-28")
  dates <- rev(seq(last, by = paste("-1", by), length.out = ncol(values)))
  rows <- data.frame(
    location = sprintf("p%03d", row(values)), target_end_date = dates[col(values)],
    observation = c(values)
  )
  rows[!is.na(rows$observation), ]
}

# Each place's need, `ahead` periods after the coming one.
need_after <- function(values, ahead = 0, by = "month", stock = 0) {
  rules <- logistics(0, stock = stock, lead_time = ahead)
  quietly(plan_shipments(NULL, rules, counts_of(values, by)))$places
}

test_that("steady counts give their own law, with no inflated mean", {
  set.seed(1)
  for (size in c(1, 5, 1e6)) {
    places <- need_after(matrix(stats::rnbinom(60 * 36, mu = 40, size = size), 60), stock = 60)
    expect_equal(mean(places$expected_need), 40, tolerance = 0.06)
    high <- stats::qnbinom(0.95, mu = 40, size = size)
    expect_equal(mean(places$need_high), high, tolerance = 0.1)
    risk <- stats::pnbinom(60, mu = 40, size = size, lower.tail = FALSE)
    expect_lt(abs(mean(places$risk) - risk), 0.03)
  }
})

test_that("a rare need is mostly none, and a place that never used any stays near none", {
  set.seed(2)
  places <- need_after(rbind(matrix(stats::rpois(60 * 36, 0.2), 60), 0))
  expect_equal(mean(places$expected_need[1:60]), 0.2, tolerance = 0.2)
  expect_lt(abs(mean(places$risk[1:60]) - (1 - exp(-0.2))), 0.05)
  beside_busy <- need_after(rbind(matrix(stats::rnbinom(30 * 36, mu = 40, size = 1.5), 30), 0))
  expect_lt(beside_busy$risk[31], 0.05)
})

test_that("how far back to look is learned for each place", {
  set.seed(3)
  means <- matrix(exp(seq(3, 6, length.out = 30)), 30, 36)
  means[1, 29:36] <- 200
  values <- matrix(stats::rnbinom(length(means), mu = means, size = 10), 30)
  values[2, 36] <- 3 * round(means[2, 36])
  need <- need_after(values)$expected_need
  expect_gt(need[1], 150)
  expect_lt(need[2], 1.4 * means[2, 36])
})

test_that("a short series borrows from the others only if they are alike", {
  set.seed(4)
  with_newcomer <- function(means) {
    values <- matrix(stats::rnbinom(40 * 24, mu = means, size = 4), 40)
    need_after(rbind(values, c(rep(NA, 23), 10)))$expected_need[41]
  }
  expect_gt(with_newcomer(50), 35)
  # Nearer to its own count than to the others' mean, on a log scale.
  unlike <- 50 * exp(seq(-3, 3, length.out = 40))
  expect_lt(with_newcomer(unlike), sqrt(10 * mean(unlike)))
})

test_that("a season is used once two years show it, whether shared or a place's own", {
  set.seed(5)
  peaks <- list(shared = rep(4, 40), own = rep(c(4, 10), 20))
  for (peak in peaks) {
    means <- 100 * (1 + 0.8 * cos(outer(peak, 1:36, `-`) * pi / 6))
    values <- matrix(stats::rnbinom(length(means), mu = means, size = 20), 40)
    for (ahead in c(3, 9)) {
      ratio <- need_after(values, ahead)$expected_need / means[, ahead + 1]
      expect_lt(mean(abs(log(ratio))), 0.25)
    }
  }
  noise <- matrix(stats::rnbinom(40 * 36, mu = 100, size = 3), 40)
  need <- lapply(c(3, 9), function(ahead) need_after(noise, ahead)$expected_need)
  expect_equal(need[[1]], need[[2]], tolerance = 0.01)
})

test_that("an epidemic is followed closely, and is less sure further ahead", {
  set.seed(6)
  wave <- 2000 * stats::dnorm(1:36, 18, 6) + 20000 * stats::dnorm(1:36, 44, 5)
  means <- outer(seq(1, 10, length.out = 20), wave)
  values <- matrix(stats::rpois(length(means), means), 20)
  now <- need_after(values[, 1:35], by = "week")
  expect_gt(sum(now$expected_need), sum(values[, 35]))
  expect_equal(sum(now$expected_need), sum(means[, 36]), tolerance = 0.2)
  later <- need_after(values[, 1:35], 3, "week")
  expect_true(all(later$need_high / later$need_low > 1.3 * now$need_high / now$need_low))
})

test_that("unknown periods say nothing, and a year of them ends the need", {
  values <- matrix(50, 3, 30)
  values[2, 22:30] <- NA
  values[3, 18:30] <- NA
  expect_equal(need_after(values)$expected_need, c(50, 50, 0), tolerance = 0.03)
})

test_that("an error of the level lasts through the coming periods", {
  set.seed(7)
  walks <- 1000 * exp(t(apply(matrix(stats::rnorm(60 * 40, sd = 0.1), 60), 1, cumsum)))
  stock <- stats::setNames(4.8 * walks[, 40], sprintf("p%03d", 1:60))
  steps <- exp(apply(matrix(stats::rnorm(4e4, sd = 0.1), 4), 2, cumsum))
  risk <- mean(need_after(round(walks), 3, "week", stock)$risk)
  expect_lt(abs(risk - mean(colSums(steps) > 4.8)), 0.04)
})

test_that("any counts give a need that is finite and in order", {
  set.seed(8)
  for (i in 1:24) {
    n <- c(sample(c(1, 2, 9), 1), sample(c(2, 3, 13, 40), 1))
    values <- sample(c(0, 0, NA, 1, 0.37, 10^stats::runif(3, -3, 9)), prod(n), TRUE)
    values <- matrix(values * (i %% 8 > 0), n[1])
    values[, n[2] - 0:1] <- pmax(values[, n[2] - 0:1], 0, na.rm = TRUE)
    places <- need_after(values, sample(0:6, 1), sample(c("month", "week"), 1))
    expect_true(all(is.finite(places$expected_need) & places$need_low <= places$need_high))
    expect_lte(sum(places$expected_need), 4 * n[1] * max(values, 1, na.rm = TRUE))
  }
})

test_that("units that are used up are weighed alike in one pass and in layers", {
  set.seed(9)
  seen <- counts_of(matrix(stats::rnbinom(20 * 24, mu = exp(1:20 / 3), size = 3), 20))
  for (supply in c(3000, 9000, Inf)) {
    for (holding in c(0.05, 0.5)) {
      sent <- function(stay) {
        rules <- logistics(supply, stock = 5, lead_time = 0, holding_cost = holding, stay = stay)
        quietly(plan_shipments(NULL, rules, seen))$places$units
      }
      # A unit that stays past the horizon is as good as used up, but is followed in layers.
      expect_equal(sent(Inf), sent(366), tolerance = 0.03)
    }
  }
})

test_that("equipment is placed for the season's peak, not for this week's hot spot", {
  set.seed(10)
  season <- 5 + 400 * exp(-((1:104 - 10) %% 52 - 52 * ((1:104 - 10) %% 52 > 26))^2 / 32)
  values <- matrix(stats::rpois(10 * 104, rep(season, each = 10)), 10)
  values[1, 103:104] <- 4 * values[1, 103:104]
  plan <- quietly(plan_shipments(NULL, logistics(6000, stay = 2), counts_of(values, "week")))
  expect_lt(plan$places$units[1], 1.7 * 600)
  expect_gt(sum(plan$places$units), 0.7 * 6000)
})

test_that("a store with plenty of equipment sends a reserve, unless that costs to hold", {
  seen <- counts_of(matrix(20, 3, 30))
  sent <- function(supply, holding_cost = 0) {
    rules <- logistics(supply, stay = 1, holding_cost = holding_cost)
    quietly(plan_shipments(NULL, rules, seen))$places$units
  }
  expect_true(all(sent(1e4) > 3 * sent(200) & sent(200) >= 20))
  expect_true(all(sent(1e4, 0.1) < 30))
})
