season <- small_season(outer(c(10, 30, 20), c(1, 2, 4, 7, 9, 6, 3, 1)))

printed <- function(...) gsub(" +", " ", paste(capture.output(print(...)), collapse = " "))

test_that("a replay says when most unmet need was unavoidable, and why", {
  expect_match(printed(replay_small(season, logistics(300, stock = 30))), "More supply, or earlier")
  expect_match(printed(replay_small(season, logistics(9000, lead_time = 2))), "check the `stock`")
  tight <- logistics(Inf, stock = 30, holding_cost = 2)
  expect_no_match(printed(replay_small(season, tight)), "unavoidable")
})

test_that("models that barely forecast neither lead nor fill the print", {
  copy <- function(id, rows = TRUE) transform(season$forecasts[rows, ], model_id = id)
  is_rare <- season$forecasts$reference_date == saturday(1)
  season$forecasts <- do.call(rbind, c(
    lapply(paste0("full", 1:6), copy), lapply(paste0("rare", 1:3), copy, is_rare)
  ))
  replay <- replay_small(season, logistics(rep(250, 8L)))
  expect_match(printed(replay), "5 more models in `.summary`; 3 missed over a tenth")
  expect_no_match(printed(replay), "rare")
  expect_match(printed(replay, n = 9), "rare3[*]")
})

test_that("a fill rate is never rounded to all or to none", {
  expect_equal(show_rate(c(0, 1e-5, 0.99999, 1, NA)), c("0.0%", "0.1%", "99.9%", "100.0%", ""))
})

test_that("logistics, a plan and a replay that release 0.2.2 saved still work", {
  saved <- readRDS(test_path("release-0.2.2", "shipping.rds"))
  expect_match(printed(saved$logistics), "take 2 periods")
  expect_equal(
    of_policy(replay_small(season, saved$logistics)$summary, "oracle")$unmet,
    of_policy(saved$replay$summary, "oracle")$unmet
  )
  expect_match(printed(saved$plan), "to arrive for 2025-01-25")
  expect_equal(sum(next_logistics(saved$plan, 0)$arriving$units), sum(saved$plan$shipments$units))
  expect_match(printed(saved$replay), "8 weeks.*fill rate.*than per capita")
  expect_equal(compare_models(saved$replay)$difference, saved$replay$differences$difference[1:2])
  skip_if_not_installed("ggplot2")
  expect_equal(ggplot2::ggplot_build(plot(saved$replay))$plot$labels$x, "Week")
  expect_s3_class(ggplot2::ggplot_build(plot(saved$plan)), "ggplot_built")
})
