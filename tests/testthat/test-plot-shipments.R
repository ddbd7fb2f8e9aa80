season <- small_season(outer(c(10, 30, 20), c(1, 2, 4, 7)))

test_that("the plan's plot shows each place's need against its units, with no observations", {
  skip_if_not_installed("ggplot2")
  plan <- suppressMessages(plan_shipments(season$forecasts, logistics(300)))
  layers <- ggplot2::ggplot_build(plot(plan))$data
  expect_equal(sum(layers[[1L]]$xmax - layers[[1L]]$xmin), sum(plan$shipments$units))
  expect_equal(sort(layers[[2L]]$x), sort(plan$places$expected_need))
  expect_equal(nrow(ggplot2::ggplot_build(plot(plan, n = 2))$data[[2L]]), 2L)
})

test_that("the replay's plot shows unmet need and stock over time", {
  skip_if_not_installed("ggplot2")
  replay <- replay_small(season, logistics(500))
  lines <- ggplot2::ggplot_build(plot(replay, models = "m"))$data[[1L]]
  own <- of_policy(replay$periods, "m")
  beyond <- own$unmet - of_policy(replay$periods, "oracle")$unmet
  expect_equal(lines$y, c(own$unmet, cumsum(beyond), own$stock, own$store))
  expect_setequal(plot(replay)$data$model_id, replay$summary$model_id)
  expect_error(plot(replay, models = "other"), "policies that were played")
})
