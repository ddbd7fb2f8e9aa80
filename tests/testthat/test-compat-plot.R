skip_if_not_installed("ggplot2")
scored <- alloscore(normals(), K = c(15, 22), y = c(4, 9, 11))
geom_of <- function(plot) class(plot$layers[[1]]$geom)[1]

test_that("components are bars for one budget and areas for several", {
  bars <- plot_components(scored, Ks = 15)
  expect_equal(c(geom_of(bars), geom_of(plot_components(scored))), c("GeomCol", "GeomArea"))
  drawn <- ggplot2::layer_data(bars)
  expect_equal(as.vector(tapply(drawn$ymax, drawn$x, max)), c(9, 9))
  expect_false("oracle" %in% plot_components_slim(slim(scored), show_oracle = FALSE)$data$model)
  expect_refused(plot_components(scored, Ks = 16), "16")
})

test_that("tables of results plot by model and time", {
  series <- tibble::tibble(
    origin_time = c(1, 1, 2, 2), model = c("a", "b", "a", "b"),
    fit = list(scored, slim(scored), scored, scored)
  )
  plot <- plot_components(
    series,
    K = 22, scored_col_name = "fit", origin_time_col_name = "origin_time",
    model_col_name = "model"
  )
  expect_equal(nrow(ggplot2::layer_data(plot)), 18)

  long <- vctrs::vec_rbind(
    !!!lapply(
      1:2,
      function(week) tibble::tibble(reference_date = week, as.data.frame(slim(scored, "unnest")))
    )
  )
  expect_equal(ggplot2::layer_data(plot_scores_slim(long, ts = TRUE, Ks = 22))$y, c(0.5, 0.5))
  expect_equal(ggplot2::layer_data(plot_scores_slim(slim(scored), show_raw = TRUE))$y, c(9, 2.5))
})

test_that("iterations are a patchwork", {
  skip_if_not_installed("patchwork")
  plot <- plot_iterations(scored, K_to_plot = 22)
  expect_s3_class(plot, "patchwork")
  expect_equal(ggplot2::layer_data(plot[[2]], 2)$y, scored$lam_seq[[2]])
})
