# The tables of a replay at one place, from each period's `costs` of each policy.
tables_of_costs <- function(costs, need) {
  ids <- colnames(costs)
  list(
    summary = list(model_id = ids), periods = list(cost = c(costs), need = need),
    places = list(unmet = colSums(costs), received = numeric(length(ids)), need = sum(need))
  )
}

test_that("a steady gain is told from luck, and noise seldom is", {
  withr::local_seed(1)
  size <- 1 + 9 * stats::dnorm(1:28, 12, 4) / stats::dnorm(0, 0, 4)
  noise <- replicate(200L, size * c(stats::arima.sim(list(ar = 0.5), 28L)))
  costs <- cbind(10 * size, 10 * size + noise, 7 * size + noise[, 1L], 0)
  colnames(costs) <- c("per capita", 1:200, "steady", "oracle")
  gaps <- cost_differences(tables_of_costs(costs, size))
  expect_equal(gaps$difference[1:200], colSums(noise))
  expect_lt(mean((gaps$lower > 0 | gaps$upper < 0)[1:200]), 0.08)
  expect_lt(gaps$upper[201L], 0)
  expect_true(all(is.na(cost_differences(tables_of_costs(costs[1:5, ], size[1:5]))$lower)))
})

test_that("units that one policy uses early and another late are no luck", {
  costs <- cbind(oracle = rep(c(0, 500), each = 10L), early = 0, "per capita" = 260)
  costs[, "early"] <- costs[, "oracle"] + 2
  gap <- cost_differences(tables_of_costs(costs, rep(1000, 20L)))
  expect_equal(gap$difference, 40 - 200)
  expect_lte(gap$upper - gap$difference, 200)
  expect_equal(lasting_costs(cbind(c(1, 50, -49, 3, -1))), cbind(c(1, 1, 0, 2, 0)))
})

test_that("a gain that rests on one period, or on one place, could be luck", {
  costs <- cbind(oracle = 0, own = 5, "per capita" = replace(rep(5, 20L), 9L, 300))
  gap <- cost_differences(tables_of_costs(costs, rep(100, 20L)))
  expect_gt(gap$upper, 0)
  tables <- tables_of_costs(cbind(oracle = 0, own = 5, "per capita" = rep(8, 20L)), rep(100, 20L))
  at_places <- function(unmet) {
    places <- list(unmet = c(rep(0, 10L), rep(10, 10L), unmet), received = numeric(30L))
    cost_differences(replace(tables, "places", list(c(places, list(need = rep(200, 10L))))))
  }
  expect_lt(at_places(rep(16, 10L))$upper, 0)
  expect_gt(at_places(c(70, rep(10, 9L)))$upper, 0)
})

test_that("compare_models() takes a replay, with any policy as its baseline", {
  season <- small_season(outer(c(10, 30, 20), c(1, 2, 4, 7, 9, 6, 3, 1)))
  replay <- replay_small(season, logistics(rep(250, 8L)), policies = list(own = months_of_stock()))
  usual <- replay$differences[replay$differences$baseline == "per capita", ]
  expect_equal(compare_models(replay)[names(usual)], usual)
  cost <- stats::setNames(replay$summary$cost, replay$summary$model_id)
  for (baseline in c("own", "m", "oracle")) {
    found <- compare_models(replay, baseline)
    expect_setequal(found$model_id, setdiff(names(cost), c(baseline, "oracle")))
    expect_equal(found$difference, unname(cost[found$model_id] - cost[baseline]))
    expect_equal(found$score - found$score_baseline, found$difference)
  }
  width <- function(...) with(compare_models(replay, "own", ...), upper - lower)
  expect_true(all(width(confidence = 0.5) < width()))
  expect_error(compare_models(replay, "other"), "policy that the replay played")
  expect_error(compare_models(replay, block = 2), "not for a replay")
})
