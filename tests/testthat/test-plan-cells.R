season <- simulate_season(n_rounds = 3)
forecasts <- season$forecasts
totals <- function(observed) tapply(observed$observation, observed$target_end_date, sum)

test_that("a rule gives each task its own budgets, and the scores of those budgets", {
  by_need <- score_allocation(forecasts, season$final, budget_need(c(1.1, 0.7)))
  expect_equal(by_need$K, by_need$multiple * by_need$ytot)
  scores <- score_allocation(forecasts, season$observed, budget_recent(c(0.8, 1.2))) |> quietly()
  recent <- totals(season$first)[format(scores$reference_date - 7)]
  expect_equal(scores$K, scores$multiple * unname(c(recent)))
  for (i in c(1, 8, 36)) {
    own <- vctrs::vec_in(forecasts[1:5], scores[i, names(forecasts)[1:5]])
    expect_equal(
      score_allocation(forecasts[own, ], season$final, scores$K[i])$score, scores$score[i]
    )
  }
  hub <- write_hub(forecasts, season$observed)
  expect_equal(quietly(score_hub(hub, budget_recent(c(0.8, 1.2)))), scores)
  integrated <- quietly(
    score_integrated(forecasts, season$observed, budget_recent(c(1.2, 0.8)), c(3, 1))
  )
  expect_equal(integrated$score, c(c(0.25, 0.75) %*% matrix(scores$score, 2)))
})

test_that("summaries treat `multiple` as they treat K", {
  scores <- score_allocation(forecasts, season$final, budget_need(c(0.9, 1)))
  ranks <- rank_models(scores, over = c("reference_date", "horizon"))
  expect_equal(
    ranks[c("multiple", "n_tasks")],
    tibble::tibble(multiple = rep(c(0.9, 1), each = 3), n_tasks = 6L)
  )
  expect_equal(compare_models(scores, "poor")$multiple, c(0.9, 0.9, 1, 1))
  expect_warning(
    rank_models(scores[-1, ], over = c("reference_date", "horizon")), "fair scored fewer"
  )
})

test_that("a table may give tasks different numbers of budgets, or none", {
  budgets <- data.frame(reference_date = format(season_start + c(0, 0, 7)), K = c(900, 500, 700))
  one <- subset(forecasts, model_id == "good" & horizon == 0)
  expect_warning(scores <- score_allocation(one, season$final, budgets), "`K` has no budget")
  expect_equal(scores$K, c(500, 900, 700, NA))
  expect_equal(scores$score[3], score_allocation(one, season$final, 700)$score[2])
  plan <- quietly(plan_allocation(one, budgets))
  expect_equal(colSums(matrix(plan$allocation, 5)), c(500, 900, 700, NA))
  hub <- write_hub(one, season$final)
  expect_equal(
    quietly(score_hub(hub, budgets, shares = c(A = 1, B = 1, C = 1, D = 1, E = 1)))$K,
    c(500, 900, 700, NA, 500, 900, 700)
  )
  expect_refused(plan_allocation(one, data.frame(week = 1, K = 1)), "`week`")
})

test_that("a week that is not yet observed can be planned", {
  known <- subset(season$observed, as_of < season_start + 14)
  plan <- quietly(plan_allocation(as_problems(forecasts, known), budget_recent(1)))
  expect_false(anyNA(plan$allocation))
  expect_refused(plan_allocation(forecasts, budget_recent()), "`observed` is missing")
})
