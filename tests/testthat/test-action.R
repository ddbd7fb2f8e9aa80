three_normals <- function() {
  tibble::tibble(
    location = c("A", "B", "C"), F = distributional::dist_normal(c(100, 50, 10), c(20, 10, 5))
  )
}
three_thresholds <- c(A = 110, B = 45, C = 30)
three_outcomes <- data.frame(location = c("A", "B", "C"), observation = c(105, 60, 35))

rows_of_type <- function(type, id, value, location = "A", ...) {
  tibble::tibble(location = location, output_type = type, output_type_id = id, value = value, ...)
}

# Each place has 20 draws.
random_samples <- function(n_places) {
  places <- sprintf("P%02d", seq_len(n_places))
  draws <- matrix(stats::rpois(20 * n_places, rep(stats::runif(n_places, 6, 14), each = 20)), 20)
  list(
    forecasts = rows_of_type("sample", rep(1:20, n_places), c(draws), rep(places, each = 20)),
    observed = data.frame(location = places, observation = stats::rpois(n_places, 10)),
    places = places, draws = draws
  )
}

test_that("three normals give the worked example", {
  decide_at <- function(...) threshold_decision(three_thresholds, ...)
  plan <- plan_action(three_normals(), decide_at(c(0.5, 0.2)))
  expect_equal(plan$cost_loss, rep(c(0.5, 0.2), each = 3))
  expect_equal(plan$threshold, rep(c(110, 45, 30), 2))
  expect_equal(plan$chance, rep(pnorm(c(-0.5, 0.5, -4)), 2), tolerance = 1e-12)
  expect_equal(plan$act, c(FALSE, TRUE, FALSE, TRUE, TRUE, FALSE))
  expect_equal(plan_action(three_normals(), decide_at(0.2, K = 1))$act, c(FALSE, TRUE, FALSE))

  scores <- score_action(three_normals(), three_outcomes, decide_at(c(0.2, 0.5)))
  expect_equal(scores$score, c(1, 0.5))
  expect_equal(scores$score_raw, c(1.4, 1.5))
  expect_equal(c(scores$hits, scores$misses, scores$false_alarms), c(1, 1, 1, 1, 1, 0))
  expect_identical(score_action(three_normals(), three_outcomes, decide_at(0.2, K = 1))$score, 0)
})

test_that("a point mass at the threshold is no event, for every kind of forecast", {
  chance <- function(rows, threshold, ...) {
    plan_action(rows, threshold_decision(threshold, 0.5), ...)$chance
  }
  draws <- rows_of_type("sample", 1:10, c(0, 0, 1, 2, 3, 3, 3, 4, 5, 9))
  expect_identical(c(chance(draws, 3), chance(draws, 2.999), chance(draws, 0)), c(0.3, 0.6, 0.8))
  expect_identical(chance(rows_of_type("pmf", 0:3, c(0.1, 0.2, 0.3, 0.4)), 1), 0.7)
  expect_identical(chance(rows_of_type("cdf", 0:3, c(0.1, 0.3, 0.6, 1)), 1), 0.7)
  expect_identical(chance(rows_of_type("median", NA, 3), 3), 0)
  expect_identical(chance(rows_of_type("mean", NA, 3), 2.5), 1)
  tied <- rows_of_type("quantile", 1:9 / 10, c(0, 0, 0, 1, 2, 2, 2, 4, 6))
  for (tails in c("norm", "lnorm")) {
    expect_identical(chance(tied, 0, tail_dist = tails), 0.7)
    expect_identical(chance(tied, 2, tail_dist = tails), 0.3)
    expect_equal(chance(tied, 2 - 1e-9, tail_dist = tails), 0.5)
  }
  poisson <- tibble::tibble(location = "A", F = distributional::dist_poisson(3))
  expect_equal(chance(poisson, 3), ppois(3, 3, lower.tail = FALSE))
  poisson$F <- list(function(x) ppois(x, 3))
  expect_equal(chance(poisson, 3), 1 - ppois(3, 3))
  # 0.1 * 3 is a rounding above 0.3.
  rate <- rows_of_type("sample", 1:2, c(0.1, 0.2))
  expect_identical(chance(rate, 0.3, exposure = 3), 0.5)
  seen <- data.frame(location = "A", observation = 0.1)
  expect_equal(score_action(rate, seen, threshold_decision(0.3, 0.6), exposure = 3)$misses, 0)
})

test_that("a chance that equals the ratio is no reason to act", {
  draws <- rows_of_type("sample", 1:10, 1:10)
  ratios <- seq(0, 1, by = 0.1)
  for (threshold in 1:10) {
    acts <- plan_action(draws, threshold_decision(threshold, ratios))$act
    expect_equal(acts, 0:10 < 10 - threshold)
  }
})

test_that("the places that act are the best set of at most K, as is the oracle's", {
  withr::local_seed(1)
  sets <- as.matrix(expand.grid(rep(list(c(FALSE, TRUE)), 6)))
  for (K in c(0:4, 1:4, Inf)) {
    case <- random_samples(6)
    loss <- stats::setNames(sample(5, 6, replace = TRUE), case$places)
    decision <- threshold_decision(9, c(0.1, 0.33, 0.7), loss = loss, K = K)
    plan <- plan_action(case$forecasts, decision)
    scores <- score_action(case$forecasts, case$observed, decision)
    chance <- colMeans(case$draws > 9)
    event <- case$observed$observation > 9
    for (ratio in decision$cost_loss) {
      expense <- function(act, p) sum(loss * ifelse(act, ratio, p))
      least <- function(p) min(apply(sets[rowSums(sets) <= K, , drop = FALSE], 1, expense, p))
      act <- plan$act[plan$cost_loss == ratio]
      own <- scores[scores$cost_loss == ratio, ]
      expect_lte(sum(act), K)
      expect_equal(expense(act, chance), least(chance))
      expect_equal(own$score, expense(act, event) - least(event))
      expect_equal(
        c(own$hits, own$misses, own$false_alarms),
        c(sum(act & event), sum(!act & event), sum(act & !event))
      )
    }
  }
})

test_that("of places that are equally sure, the one furthest above its threshold acts", {
  points <- rows_of_type("median", NA, c(11, 30, 200), c("A", "B", "C"))
  decision <- threshold_decision(c(A = 10, B = 10, C = 100), 0.2, K = 1)
  expect_equal(plan_action(points, decision)$act, c(FALSE, TRUE, FALSE))
})

test_that("the mean over ratios is half the Brier score, and its integral half the CRPS", {
  withr::local_seed(2)
  case <- random_samples(5)
  need <- case$observed$observation
  # Chances are multiples of 1 / 20, between which the score is a line in the ratio.
  ratios <- (1:20 - 0.5) / 20
  mean_score <- function(threshold) {
    decision <- threshold_decision(threshold, ratios)
    mean(score_action(case$forecasts, case$observed, decision)$score)
  }
  brier <- scoringutils::brier_score(factor(need > 9, c(FALSE, TRUE)), colMeans(case$draws > 9))
  expect_equal(mean_score(9), sum(brier) / 2, tolerance = 1e-12)
  # Both the draws and the need are whole, so the score is level from one count to the next.
  counts <- seq(min(case$draws, need), max(case$draws, need))
  crps <- scoringRules::crps_sample(need, t(case$draws))
  expect_equal(sum(vapply(counts, mean_score, 1)), sum(crps) / 2, tolerance = 1e-12)
})

test_that("thresholds in a column integrate to half a normal's CRPS", {
  grid <- seq(0.25, 220, by = 0.5)
  rows <- tibble::tibble(
    location = "A", case = seq_along(grid), capacity = grid,
    F = distributional::dist_normal(100, 20)
  )
  decision <- threshold_decision("capacity", (1:400 - 0.5) / 400)
  seen <- data.frame(location = "A", observation = 115)
  scores <- suppressMessages(score_action(rows, seen, decision, by = "case"))
  crps <- scoringRules::crps_norm(115, 100, 20)
  expect_equal(sum(scores$score) / 400 * 0.5, crps / 2, tolerance = 1e-3)
})

test_that("a missing place voids only itself, unless places compete", {
  rows <- rbind(
    rows_of_type("median", NA, c(5, 20, 20), c("A", "B", "C"), model_id = "all"),
    rows_of_type("median", NA, c(5, 20), c("A", "B"), model_id = "some")
  )
  decision <- threshold_decision(10, 0.2)
  expect_message(plan <- plan_action(rows, decision), "no forecast for C")
  expect_equal(plan$act, c(FALSE, TRUE, TRUE, FALSE, TRUE, NA))
  expect_equal(plan$reason, c(rep(NA, 5), "no forecast for C"))
  seen <- data.frame(location = c("B", "C"), observation = c(3, 30))
  scores <- suppressMessages(score_action(rows, seen, decision))
  expect_equal(scores$n_targets, 2:1)
  expect_equal(c(scores$score, scores$hits), c(0.2, 0.2, 1, 0))

  teams <- threshold_decision(10, 0.2, K = 1)
  expect_warning(plan <- plan_action(rows, teams), "1 of 2 problems")
  expect_equal(plan$act, c(FALSE, TRUE, FALSE, NA, NA, NA))
  expect_warning(scores <- score_action(rows, seen, teams), "no observation for A")
  expect_equal(scores$score, c(NA_real_, NA))

  both <- rows_of_type("quantile", c(1:3, 1:3) / 4, c(9, 12, 15, 9:7), rep(c("A", "B"), each = 3))
  expect_warning(plan <- plan_action(both, decision), "quantiles of B cross")
  expect_equal(plan$act, c(TRUE, NA))
})

test_that("inputs by place take every form, and problems serve as forecasts", {
  rows <- three_normals()
  rows$location_name <- c("Avon", "Bath", "Cork")
  rows$beds <- three_thresholds
  forms <- list(
    rev(three_thresholds), c(Cork = 30, Avon = 110, Bath = 45), "beds",
    data.frame(Location = c("B", "C", "A"), Threshold = c(45, 30, 110))
  )
  for (form in forms) {
    expect_equal(plan_action(rows, threshold_decision(form, 0.2))$threshold, c(110, 45, 30))
  }
  weighed <- threshold_decision("beds", 0.2, loss = "beds")
  expect_equal(score_action(rows, three_outcomes, weighed)$score, 0.2 * 110 + 0.8 * 30)
  problems <- as_problems(three_normals(), three_outcomes)
  decision <- threshold_decision(three_thresholds, 0.2)
  expect_equal(score_action(problems, decision = decision)$score, 1)
})

test_that("bad decisions get errors that name the cause", {
  expect_error(threshold_decision(10, 20), "`cost_loss` must be numbers from 0 to 1, not 20")
  expect_error(threshold_decision(10, c(0.1, NA)), "`cost_loss`")
  expect_error(threshold_decision(10, c(A = 0.1, B = 0.2)), "holds for every place")
  expect_error(threshold_decision(10), "Give `cost_loss`")
  expect_error(threshold_decision(-1, 0.2), "`threshold`")
  expect_error(threshold_decision(c(10, 20), 0.2), "named by place")
  expect_error(threshold_decision(10, 0.2, loss = -1), "`loss`")
  expect_error(threshold_decision(10, 0.2, K = 1.5), "`K` must be a whole number")
  expect_error(threshold_decision(10, 0.2, 3), "by name")
  rows <- three_normals()
  expect_error(plan_action(rows, 10), "the result of threshold_decision")
  expect_error(
    plan_action(rows, threshold_decision(c(A = 1, B = 2), 0.2)),
    "`threshold` has no value for \"C\""
  )
  expect_error(plan_action(rows, threshold_decision(40, 0.2), K = 2), "most places that can act")
  expect_error(score_action(rows, threshold_decision(40, 0.2)), "given as `observed`")
})

test_that("rates need no exposure, and a threshold in other units is caught", {
  shares <- rows_of_type("sample", 1:4, 1:4 / 100, target = "prop ed visits")
  expect_silent(plan <- plan_action(shares, threshold_decision(0.03, 0.2)))
  expect_equal(plan$chance, 0.25)
  expect_error(plan_action(shares, threshold_decision(3, 0.2)), "proportion, which cannot pass 1")
  low <- threshold_decision(0.03, 0.2)
  expect_warning(plan_action(shares, low, exposure = 5e4), "wrong units")
  expect_error(plan_action(three_normals(), low, strict = TRUE), "wrong units")
  expect_warning(plan_action(three_normals(), threshold_decision(1e5, 0.2)), "wrong units")
  both <- rows_of_type("median", NA, c(20, 5), target = c("inc hosp", "inc death"))
  expect_warning(plan_action(both, threshold_decision(10, 0.2)), "same `threshold`")
})

test_that("results say where to act, and what each model caught and missed", {
  decision <- threshold_decision(three_thresholds, 0.2, K = 1)
  plan <- plan_action(three_normals(), decision)
  expect_snapshot({
    decision
    plan
    plan_action(three_normals(), threshold_decision(three_thresholds, c(0.2, 0.9)))
  })
  expect_output(print(plan[c("location", "act")]), "A tibble")
  expect_output(print(plan[0, ]), "A tibble")
  scores <- score_action(three_normals(), three_outcomes, threshold_decision(three_thresholds, 0.2))
  expect_output(print(scores), "caught +missed +false alarms.*\n model +0.2 +1 +1 +1 ")
})

test_that("only forecasts that the counts show too sure point to an outlook", {
  decision <- threshold_decision(500, 0.2)
  printed <- function(model, how) {
    own <- example_forecasts[example_forecasts$model_id == model, ]
    paste(capture.output(suppressMessages(how(own))), collapse = " ")
  }
  score <- function(own) print(score_action(own, example_observed, decision))
  plan <- function(own) print(plan_action(own, decision, observed = example_observed))
  for (how in c(score, plan)) {
    expect_match(printed("sim-overconfident", how), "too sure.*`outlook\\(\\)`")
    expect_no_match(printed("sim-calibrated", how), "outlook")
  }
})

test_that("scores of acts can be ranked and compared", {
  decision <- threshold_decision(500, c(0.2, 0.5))
  scores <- suppressMessages(score_action(example_forecasts, example_observed, decision))
  compared <- compare_models(scores, "sim-baseline")
  own <- compared[compared$model_id == "sim-calibrated" & compared$cost_loss == 0.5, ]
  is_own <- scores$model_id == "sim-calibrated" & scores$cost_loss == 0.5
  expect_equal(own$score, mean(scores$score[is_own]))
  expect_equal(rank_models(scores)$n_models, rep(4L, nrow(scores)))
})

test_that("an outlook's chance of the event is its risk of running short with that much", {
  own <- example_forecasts[example_forecasts$model_id == "sim-overconfident", ]
  seen <- suppressMessages(outlook(own, example_observed))
  plan <- plan_action(seen, threshold_decision(500, 0.2))
  stocked <- plan_allocation(seen, K = 0, stock = 500)
  expect_equal(plan$chance, stocked$risk, tolerance = 1e-9)
  expect_no_match(paste(capture.output(print(plan)), collapse = " "), "too sure")
})

test_that("a table gives each product or date its own threshold", {
  rows <- tibble::tibble(
    product = rep(c("gloves", "masks"), each = 2), location = c("A", "B", "A", "B"),
    target_end_date = as.Date("2025-01-04") + c(0, 0, 7, 7), output_type = "median",
    output_type_id = NA, value = 1:4 * 10
  )
  thresholds <- function(table) {
    suppressMessages(plan_action(rows, threshold_decision(table, 0.2), by = "product"))$threshold
  }
  each <- data.frame(Product = rev(rows$product), Location = rev(rows$location), Threshold = 24:21)
  expect_equal(thresholds(each), 21:24)
  expect_error(thresholds(each[1:2, ]), "product gloves")
  expect_warning(thresholds(15), "each of gloves and masks")
})
