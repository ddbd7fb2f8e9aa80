skip_if_not_installed("ggplot2")

test_that("score against budget draws the scores, and marks total need", {
  scores <- score_allocation(base_forecasts(), base_observed(), c(40, 60, 80))
  plot <- plot_score_by_budget(scores)
  expect_equal(ggplot2::layer_data(plot)$y, scores$score)
  expect_equal(ggplot2::layer_data(plot, 2)$xintercept, 55)
  expect_refused(plot_score_over_time(scores), "one budget")
})

test_that("many models get a panel each", {
  scores <- tibble::tibble(
    model_id = rep(letters[1:17], 2), target_end_date = rep(base_date + 0:1, each = 17),
    score = 1:34
  )
  drawn <- ggplot2::layer_data(plot_score_over_time(scores), 2)
  expect_equal(nlevels(drawn$PANEL), 17)
  expect_setequal(drawn$y, 1:34)
})

test_that("ranks are compared within the tasks that both tables have", {
  by_place <- tibble::tibble(
    model_id = rep(c("a", "b", "c"), 2), location = rep(1:2, each = 3), score = c(1, 2, 9, 1, 9, 9)
  )
  overall <- tibble::tibble(model_id = c("a", "b", "c"), K = 5, score = c(3, 1, 2))
  drawn <- ggplot2::layer_data(plot_ranks(by_place, overall), 3)
  expect_equal(c(drawn$x, drawn$y), c(1, 0.5, 0, 0, 1, 0.5))
})

test_that("plans and forecasts are drawn at their values", {
  bars <- ggplot2::layer_data(plot_plan(plan_allocation(base_forecasts(), 60), base_observed()))
  expect_equal(sort(bars$xmax - bars$xmin), c(0, 0, 5, 10, 20, 30))
  plot <- plot_forecasts(base_forecasts(), base_observed(), 60)
  expect_equal(ggplot2::layer_data(plot, 2)$xmax, c(30, 50))
  expect_equal(ggplot2::layer_data(plot, 3)$x, c(20, 40))
  expect_refused(plot_forecasts(example_forecasts, example_observed, 3000), "one task")
})

test_that("plans and forecasts are drawn before the outcome, with places by name", {
  forecasts <- transform(base_forecasts(), location_name = paste("Town", location))
  plan <- plan_allocation(forecasts, 55, stock = c(A = 5))
  plot <- plot_plan(plan)
  bars <- ggplot2::layer_data(plot)
  expect_equal(sort(bars$xmax - bars$xmin), c(0, 5, 15, 40))
  expect_equal(sort(ggplot2::layer_data(plot, 2)$xmax), plan$need_high)
  expect_identical(levels(plot$data$place), c("Town A", "Town B"))
  expect_equal(sum(plot_plan(plan, base_observed())$data$amount), 65)

  plot <- plot_forecasts(forecasts, K = 60)
  expect_equal(ggplot2::layer_data(plot, 3)$x, c(20, 40))
  expect_identical(levels(plot$data$place), c("Town A", "Town B"))
  shared <- plot_plan(plan_proportional(c(A = 1, B = 3), 8))
  expect_equal(ggplot2::layer_data(shared)$xmax, c(2, 6))
})

test_that("the surface is the sum of two expected shortages", {
  plot <- plot_loss_surface(function_table("exp", rate = c(1, 0.25)), 5)
  expect_equal(plot$data$loss, exp(-plot$data$first) + 4 * exp(-plot$data$second / 4))
  expect_equal(unlist(ggplot2::layer_data(plot, 5)[c("x", "y")]), c(x = 1, y = 4))
  ample <- plot_loss_surface(function_table("unif", min = 0, max = c(1, 2)), 5, stock = 3)
  expect_no_warning(ggplot2::ggplot_build(ample))
  expect_refused(plot_loss_surface(example_week(), 5), "two places")
})
