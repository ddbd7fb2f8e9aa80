# Four years of steady, noisy counts, and a model that knows each place's level only roughly.
monthly_season <- function(n_rounds = 8L) {
  withr::local_seed(1)
  dates <- seq(as.Date("2021-01-01"), by = "month", length.out = 48L)
  level <- c(A = 20, B = 40, C = 80, D = 160, E = 30, F = 60)
  rows <- expand.grid(level = c(0.1, 0.5, 0.9), place = 1:6, horizon = 0:1, t = 47L - 1:n_rounds)
  list(
    observed = data.frame(
      location = names(level), target_end_date = rep(dates, each = 6L),
      observation = stats::rnbinom(6L * 48L, size = 8, mu = level)
    ),
    forecasts = data.frame(
      model_id = "rough", reference_date = dates[rows$t], horizon = rows$horizon,
      target_end_date = dates[rows$t + rows$horizon], location = names(level)[rows$place],
      output_type = "quantile", output_type_id = rows$level,
      value = (level * c(3, 0.4))[rows$place] * (0.5 + rows$level), row.names = NULL
    )
  )
}

rank_months <- function(season, ...) {
  quietly(evaluate_models(season$forecasts, season$observed, ..., progress = FALSE))
}

test_that("a ranking by months has the outlook from counts as a rival, and one by weeks does not", {
  season <- monthly_season()
  own <- quietly(as_forecasts(outlook(NULL, season$observed, from = "2024-03", to = "2024-10")))
  evaluation <- rank_months(season, also = own[own$horizon < 2L, ])
  score <- function(id) evaluation$tasks$score[evaluation$tasks$model_id == id]
  expect_length(score("outlook from counts"), 16L)
  expect_equal(score("outlook from counts"), score(own$model_id[1L]))
  others <- c(sum(score("rough")), sum(score("recent counts")))
  expect_lt(sum(score("outlook from counts")), min(others))
  weekly <- small_season(matrix(1:12, 3L))
  expect_false("outlook from counts" %in% rank_months(weekly)$ranking$model_id)
})

test_that("the rival has no hindsight, and a stored round follows its earlier counts", {
  season <- monthly_season(3L)
  scores <- function(season, ...) {
    tasks <- rank_months(season, K = 300, ...)$tasks
    tasks$score[tasks$model_id == "outlook from counts"]
  }
  changed <- function(date) {
    rows <- season$observed$target_end_date == as.Date(date)
    season$observed$observation[rows] <- c(900, 0, 0, 0, 500, 0)
    season
  }
  folder <- withr::local_tempdir()
  before <- scores(season, output = folder)
  expect_equal(scores(changed("2024-10-01"))[1:2], before[1:2])
  revised <- scores(changed("2024-05-01"))
  expect_false(isTRUE(all.equal(revised, before)))
  expect_equal(scores(changed("2024-05-01"), output = folder), revised)
})

test_that("a ranking that can tell no two apart says that its rounds are too few", {
  ranked <- tibble::tibble(
    model_id = c("a", "b"), verdict = c("good", "unsure"), skill = 0.9, lower = 0.5, upper = 2
  )
  evaluation <- rank_months(monthly_season(6L))
  text <- verdict(ranked, split_evaluation(evaluation)[[1L]], attr(evaluation, "about"))
  expect_match(text, "6 rounds are too few to tell any apart")
})
