test_that("ranks run from 1 to 0 within each task and budget, and ties take the better", {
  scores <- tibble::tibble(
    model_id = c(letters[1:5], "a", "b", "a"), K = rep(1:3, c(5, 2, 1)),
    score = c(3, 0.3, 0.1 + 0.2, 9, NA, 2, 1, 7)
  )
  ranks <- rank_models(scores)
  expect_equal(ranks$rank, c(1 / 3, 1, 1, 0, NA, 0, 1, 1))
  expect_equal(ranks$n_models, rep(c(4, 2, 1), c(5, 2, 1)))
  expect_warning(means <- rank_models(scores, over = "K"), "b, c and d scored fewer tasks")
  expect_equal(means$model_id, c("c", "b", "a", "d", "e"))
  expect_equal(means$rank[3], 4 / 9)
  expect_refused(rank_models(scores[c(1, 1), ]), "several scores")
  expect_refused(rank_models(scores, over = "week"), "`week`")
})

test_that("averaging over rounds keeps budgets and horizons apart", {
  means <- rank_models(
    score_allocation(example_forecasts, example_observed, c(2000, 3000)),
    over = "reference_date"
  )
  expect_equal(nrow(means), 4 * 2 * 2)
  expect_equal(unique(means$n_tasks), 8)
})

test_that("a benchmark bound to the scores is ranked in each of their tasks", {
  scores <- score_allocation(example_forecasts, example_observed, 3000)
  benchmark <- score_plan(plan_proportional(example_locations, 3000), example_observed)
  over <- c("reference_date", "horizon")
  expect_equal(
    rank_models(vctrs::vec_rbind(scores, benchmark), over = over)[c("model_id", "rank", "score")],
    rank_models(
      score_hub(example_hub(), 3000, shares = example_locations),
      over = over
    )[c("model_id", "rank", "score")]
  )
  fewer <- score_plan(plan_proportional(example_locations[1:3, ], 3000), example_observed)
  expect_refused(compare_models(scores, fewer), "`n_targets` differs")
  expect_refused(compare_models(scores[names(scores) != "K"], benchmark), "column `K`")
})
