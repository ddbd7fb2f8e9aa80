# `mine` is a copy of the model "good", so it must get the same scores.

season <- simulate_season()
mine <- transform(subset(season$forecasts, model_id == "good"), model_id = "mine")
expected <- task_scores(evaluate_season(season), "good")
my_scores <- function(also, ..., others = season) {
  task_scores(evaluate_season(others, also = also, ...), "mine")
}

test_that("`also` takes the task columns that it lacks from the hub", {
  bare <- transform(mine, horizon = NULL, target = NULL)
  result <- evaluate_season(season, also = bare)
  expect_equal(task_scores(result, "mine"), expected)
  expect_equal(result$ranking$place[1:3], c(1, 1, 3))
  expect_refused(my_scores(transform(bare, model_id = "good")), "already there")
  expect_warning(
    my_scores(transform(bare, reference_date = reference_date + 1)), "No forecast in `also`"
  )
})

test_that("`also` may spell its places, and name its date, in its own way", {
  expect_equal(my_scores(transform(mine, location = tolower(location))), expected)
  dated <- transform(mine, target_date = target_end_date, target_end_date = NULL, horizon = NULL)
  expect_equal(my_scores(dated), expected)
})

test_that("a column that only `also` has is ignored only if that changes no meaning", {
  noted <- transform(mine, age_group = "all")
  suppressMessages(expect_message(
    evaluate_models(season$forecasts, season$observed, also = noted, progress = FALSE),
    "ignoring `age_group`"
  ))
  expect_equal(my_scores(noted), expected)
  two_ages <- rbind(noted, transform(mine, age_group = "65+"))
  expect_refused(my_scores(two_ages), "`age_group`", "column")
  expect_refused(my_scores(transform(mine, scale = "log", value = log(value))), "`scale`", "column")
})

test_that("`also` joins the tasks of a column of the user's own", {
  two <- season
  two$forecasts <- rbind(
    transform(season$forecasts, plan = "A"),
    transform(season$forecasts, plan = "B", value = 2 * value)
  )
  result <- evaluate_season(two, by = "plan", also = transform(mine, plan = "a"), blend = TRUE)
  expect_equal(task_scores(result, "mine"), expected)
  plans <- result$plans
  budget <- with(plans, paste(plan, reference_date, horizon, K))
  expect_equal(stats::ave(plans$allocation, budget, FUN = sum), plans$K)
  expect_refused(my_scores(mine, others = two, by = "plan"), "needs a column `plan`", "column")
})
