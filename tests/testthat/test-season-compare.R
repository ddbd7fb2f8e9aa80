season <- simulate_season()
season$forecasts <- subset(season$forecasts, model_id != "fair" | reference_date > season_start)
brief <- transform(
  subset(season$forecasts, model_id == "good" & reference_date == season_start),
  model_id = "brief"
)
evaluation <- evaluate_season(season, also = brief)

test_that("an evaluation's models are compared with any one of them, on the tasks of both", {
  found <- compare_models(evaluation, "fair")
  expect_equal(found$model_id[c(1, 4)], c("good", "brief"))
  expect_equal(found$ranked, c(TRUE, TRUE, TRUE, FALSE))
  good <- task_scores(evaluation, "good")[-(1:2)]
  fair <- task_scores(evaluation, "fair")
  expect_equal(found$difference[1], mean(good - fair))
  expect_equal(found$ratio[1], sum(good) / sum(fair))
  expect_equal(found$n_tasks, c(14, 14, 14, 0))
  expect_equal(found$n_better[1], sum(good < fair))
  expect_equal(found$upper[1], (found$ratio_upper[1] - 1) * mean(fair))
  expect_true(found$lower[1] < found$difference[1] && found$upper[1] < 0)
  expect_true(all(is.na(found[4, c("difference", "ratio", "lower", "ratio_upper")])))
})

test_that("the interval is that of the skill where two are ranked, and follows `confidence`", {
  pair <- evaluate_season(season, models = "good")
  ends <- function(...) {
    unlist(compare_models(pair, n_draws = 1000, ...)[c("ratio_lower", "ratio_upper")], FALSE, FALSE)
  }
  expect_equal(ends(), unlist(pair$ranking[1, c("lower", "upper")], use.names = FALSE))
  expect_lt(diff(ends(confidence = 0.5)), diff(ends()) / 2)
})

test_that("horizons and budgets can be kept apart", {
  whole <- compare_models(evaluation)
  for (by in c("horizon", "multiple")) {
    parts <- compare_models(evaluation, by = by)
    expect_equal(mean(parts$difference[parts$model_id == "good"]), whole$difference[1])
  }
})

test_that("a wrong baseline or division is refused", {
  expect_refused(compare_models(evaluation, "Poor"), "They are \"poor\"")
  expect_refused(compare_models(evaluation, evaluation$tasks), "`baseline` must be")
  expect_refused(compare_models(evaluation, by = "location"), "`by` must be")
  expect_refused(compare_models(evaluation, round = "horizon"), "knows its rounds")
  expect_refused(compare_models(evaluation, basline = "poor"), "Did you mean `baseline`")
})

test_that("the print and the plot show the comparison", {
  found <- compare_models(evaluation, "poor")
  expect_match(
    printed_text(evaluation, baseline = "poor"),
    paste("good", show_skill(found$ratio[1]), ".*", show_amount(found$difference[1]))
  )
  skip_if_not_installed("ggplot2")
  shown <- plot(evaluation, baseline = "poor")$data
  expect_equal(shown$skill[match(c("good", "poor"), shown$model_id)], c(found$ratio[1], 1))
})

test_that("an evaluation that the release saved still prints, compares and plots", {
  for (name in c("evaluation", "evaluation-blend")) {
    saved <- saved_by_release(name)
    expect_match(printed_text(saved), "revised counts.* 1 sim-calibrated 0.22")
    found <- compare_models(saved)
    expect_equal(found$ratio[1], saved$ranking$skill[1])
  }
  skip_if_not_installed("ggplot2")
  withr::local_pdf(NULL)
  for (name in c("evaluation", "evaluation-blend", "blend")) {
    expect_silent(print(plot(saved_by_release(name))))
  }
})
