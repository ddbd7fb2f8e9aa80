skip_if_not_installed("ggplot2")

season <- simulate_season()
evaluation <- evaluate_season(season, blend = TRUE)

expect_draws <- function(plot) {
  withr::local_pdf(NULL)
  expect_silent(print(plot))
}

test_that("an evaluation's plot shows each skill, the best on top, and the benchmarks' lines", {
  plot <- plot(evaluation)
  expect_draws(plot)
  points <- ggplot2::layer_data(plot, 5)
  ranking <- evaluation$ranking
  expect_gte(nrow(points), 3)
  expect_equal(10^points$x, ranking$skill[nrow(ranking) + 1 - as.double(points$y)])
  expect_equal(ggplot2::layer_data(plot, 2)$xintercept, 0)
  expect_setequal(
    plot(evaluation, n = 1)$data$model_id, c(ranking$model_id[1], "blend", "recent counts")
  )
  expect_error(plot(evaluation, n = 0), "`n` must be")
  expect_error(plot(evaluation, top = 3), "Unknown option")
})

test_that("a very wide interval is cut, and a skill of 0 stays on the plot", {
  evaluation$ranking$upper[2] <- 1e6
  evaluation$ranking[1, c("skill", "lower", "upper")] <- list(0, 0, 0)
  plot <- plot(evaluation)
  expect_draws(plot)
  expect_lt(max(10^ggplot2::layer_data(plot, 4)$xend), 20)
  expect_true(all(is.finite(ggplot2::layer_data(plot, 6)$x)))
  expect_equal(nrow(ggplot2::layer_data(plot, 5)) + nrow(ggplot2::layer_data(plot, 6)), 5)
})

test_that("a short season of two targets has two panels, and marks no model as the best", {
  season <- simulate_season(n_rounds = 2)
  twice <- function(x) rbind(transform(x, target = "cases"), transform(x, target = "deaths"))
  plot <- plot(evaluate_season(lapply(season, twice)))
  expect_draws(plot)
  expect_equal(unique(plot$data$panel), c("cases", "deaths"))
  expect_false("best" %in% plot$data$kind)
})

test_that("a blend's plot stacks each round's weights to 1, with the lighter members pooled", {
  blend <- blend_season_plans(season)
  plot <- plot(blend, n = 1)
  expect_draws(plot)
  bars <- ggplot2::layer_data(plot)
  expect_equal(unname(c(tapply(bars$ymax, bars$x, max))), rep(1, 8))
  expect_equal(bars$ymax[bars$group == 1], subset(blend$weights, model_id == "good")$weight)
  expect_draws(plot(blend))
  expect_error(plot(blend, n = 8), "`n` must be")
})
