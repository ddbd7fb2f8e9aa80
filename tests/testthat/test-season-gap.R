season <- simulate_season()
season$forecasts <- subset(
  season$forecasts,
  model_id != "fair" | reference_date > season_start & (location != "A" | horizon == 0)
)
evaluation <- evaluate_season(season, blend = TRUE, min_coverage = 0.6)

expect_adds_up <- function(gap, difference) {
  expect_equal(gap$total$gap, difference)
  expect_equal(gap$models$score[1] - gap$models$score[2], difference)
  for (split in gap[c("places", "horizons", "budgets", "rounds")]) {
    expect_equal(colSums(split[c("gap", "shares", "spread")]), unlist(gap$total[1:3]))
    expect_equal(split$shares + split$spread, split$gap)
  }
}

difference_of <- function(evaluation, model, rival) {
  compared <- compare_models(evaluation, rival, n_draws = 10)
  compared$difference[compared$model_id == model]
}

test_that("without a model, the gap is between the two best", {
  evaluation <- evaluate_season(simulate_season(n_rounds = 3))
  best <- evaluation$ranking$model_id[1:2]
  expect_equal(explain_gap(evaluation)$models$model_id, best)
  expect_equal(explain_gap(evaluation, rival = best[1])$models$model_id, rev(best))
})

test_that("a gap is split as by hand", {
  forecasts <- rbind(
    hub_rows(list(A = 1:3 * 10, B = 3:5 * 10), model_id = "even"),
    hub_rows(list(A = c(10, 40, 70), B = 1:3 * 10), model_id = "wide")
  )
  observed <- rbind(
    base_observed(c(A = 25, B = 55)), base_observed(c(A = 30, B = 30), base_date - 14)
  )
  result <- quietly(evaluate_models(forecasts, observed, K = c(60, 80)))
  gap <- explain_gap(result, "wide", "even")
  # With 60 units both plan their medians, (40, 20) and (20, 40). With 80 they plan (55, 25) and
  # (30, 50), where their medians would give (53.3, 26.7) and (26.7, 53.3).
  expect_equal(gap$budgets$gap, c(35 - 20, 30 - 5) / 2)
  expect_equal(gap$budgets$shares, c(35 - 20, 80 / 3) / 2)
  expect_equal(gap$places$location, c("B", "A"))
  expect_equal(gap$places$gap, c(20 + 25, -5) / 2)
  expect_equal(gap$places$allocation, c(22.5, 47.5))
  expect_equal(gap$places$allocation_rival, c(45, 25))
  expect_equal(gap$places$need, c(55, 25))
  expect_equal(gap$models$coverage_50, c(0.5, 0.5))
  expect_equal(gap$models$coverage_95, c(0.5, 1))
})

test_that("every split adds up, for models with gaps, rules and the blend", {
  for (pair in list(c("fair", "good"), c("poor", "recent counts"), c("blend", "fair"))) {
    expect_adds_up(
      explain_gap(evaluation, pair[1], pair[2]), difference_of(evaluation, pair[1], pair[2])
    )
  }
  gap <- explain_gap(evaluation, "fair", "recent counts")
  expect_equal(gap$models$no_interval, c(0.1, 1))
  expect_equal(explain_gap(evaluation, "blend", "recent counts")$total$spread, 0)
})

test_that("they add up under costs, stock, limits, whole units and budgets that are passed over", {
  result <- evaluate_season(
    season, budget_recent(c(0.1, 0.8, 1.2)),
    kappa = c(A = 2, B = 1, C = 1, D = 3, E = 1), alpha = 0.9, stock = c(E = 50), lower = 15,
    limits = tibble::tibble(members = list(c("A", "B")), upper = 200), integer = TRUE
  )
  expect_adds_up(explain_gap(result, "poor", "good"), difference_of(result, "poor", "good"))
})

test_that("shares are the gap between the two models' medians alone", {
  points <- season
  points$forecasts <- transform(
    subset(season$forecasts, output_type_id == 0.5),
    output_type = "median", output_type_id = NA
  )
  of_points <- evaluate_season(points, min_coverage = 0.6)
  expect_equal(
    explain_gap(evaluation, "fair", "poor")$total$shares, difference_of(of_points, "fair", "poor")
  )
  gap <- explain_gap(of_points, "fair", "poor")
  expect_equal(gap$total$spread, 0)
  expect_equal(gap$models$coverage_95, c(NA_real_, NA_real_))
})

test_that("equal weights are followed", {
  equal <- evaluate_season(season, weights = "equal")
  weight <- 1 / subset(equal$tasks, model_id == "good")$recent_total
  expect_adds_up(
    explain_gap(equal, "poor", "good"),
    stats::weighted.mean(task_scores(equal, "poor") - task_scores(equal, "good"), weight)
  )
})

test_that("a path and its stored rounds give a table's account", {
  hub <- write_hub(season$forecasts, season$observed)
  expected <- lapply(explain_gap(evaluation, "fair", "good"), as_table)
  for (format in c("parquet", "csv")) {
    store <- withr::local_tempdir()
    for (time in 1:2) {
      result <- quietly(evaluate_models(hub, min_coverage = 0.6, output = store, format = format))
      found <- lapply(explain_gap(result, "fair", "good"), as_table)
      expect_equal(found, expected, tolerance = 1e-6)
    }
  }
})

test_that("one of several targets is chosen by name", {
  twice <- function(x) rbind(transform(x, target = "cases"), transform(x, target = "deaths"))
  both <- evaluate_season(lapply(season, twice), min_coverage = 0.6)
  expect_refused(explain_gap(both, "poor", "good"), "`target`: \"cases\" and \"deaths\"")
  expect_equal(
    explain_gap(both, "poor", "good", "deaths")$total, explain_gap(evaluation, "poor", "good")$total
  )
})

test_that("what cannot be explained is refused with its cause", {
  expect_refused(explain_gap(evaluation, "Poor"), "They are \"poor\"")
  expect_refused(explain_gap(evaluation, "poor", "poor"), "are the same")
  expect_refused(explain_gap(evaluation$tasks, "poor"), "`evaluation` must be")
  expect_refused(explain_gap(saved_by_release("evaluation"), "sim-biased"), "Run evaluate_models")
  early <- subset(season$forecasts, model_id == "good" & reference_date == season_start)
  apart <- evaluate_season(season, also = transform(early, model_id = "early"))
  expect_refused(explain_gap(apart, "early", "fair"), "no task in common")
})

test_that("the account prints, and each panel of its plot adds up", {
  gap <- explain_gap(evaluation, "poor")
  expect_snapshot(print(gap, n = 2))
  skip_if_not_installed("ggplot2")
  plot <- plot(gap, n = 2)
  withr::local_pdf(NULL)
  expect_silent(print(plot))
  expect_equal(unname(c(tapply(plot$data$gap, plot$data$by, sum))), rep(gap$total$gap, 4))
})
