months_from <- function(first, n) seq(as.Date(first), by = "month", length.out = n)

chap_rows <- function(first = "2024-01-01") {
  rows <- data.frame(
    time_period = format(months_from(first, 2L), "%Y-%m"), location = rep(c("A", "B"), each = 2L)
  )
  cbind(rows, matrix(1:12 + 0.5, 4L, dimnames = list(NULL, paste0("sample_", 0:2))))
}

test_that("a column for each draw gives the long table, however it was saved", {
  long <- quietly(as_forecasts(chap_rows()))
  expect_equal(long$value[long$location == "B" & long$horizon == 1L], c(4.5, 8.5, 12.5))
  expect_equal(unique(long$reference_date), as.Date("2024-01-01"))
  expect_equal(unique(long$target_end_date), months_from("2024-01-01", 2L))
  path <- withr::local_tempfile(fileext = ".csv")
  copied <- cbind(chap_rows(), rainfall = c(0.1, 7, 3, 2), disease_cases = NA, parent = "-")
  for (write in list(utils::write.csv, utils::write.csv2)) {
    write(copied, path)
    expect_equal(quietly(read_forecasts(path))[-1L], long[-1L], ignore_attr = TRUE)
  }
  expect_equal(quietly(as_forecasts(utils::read.csv2(path))), long, ignore_attr = TRUE)
  expect_error(as_forecasts(cbind(chap_rows(), sample_02 = 1)), "of the same sample")
})

test_that("each file, each run of periods, or `horizon_distance` gives a round", {
  rounds <- function(x) sort(unique(quietly(x)$reference_date))
  apart <- rbind(chap_rows(), chap_rows("2024-06-01"))
  expect_equal(rounds(as_forecasts(apart)), as.Date(c("2024-01-01", "2024-06-01")))
  overlapping <- list(chap_rows(), chap_rows("2024-02-01"))
  stacked <- cbind(do.call(rbind, overlapping), horizon_distance = 1:2)
  expect_equal(rounds(as_forecasts(stacked)), months_from("2024-01-01", 2L))
  paths <- file.path(withr::local_tempdir(), c("first.csv", "second.csv"))
  Map(utils::write.csv, overlapping, paths)
  expect_equal(rounds(read_forecasts(paths)), months_from("2024-01-01", 2L))
  stated <- cbind(chap_rows(), reference_date = "2023-12-15")
  expect_equal(rounds(as_forecasts(stated)), as.Date("2023-12-15"))
})

test_that("files of one name in two folders are two models", {
  paths <- file.path(withr::local_tempdir(), c("one", "two"), "predictions.csv")
  for (path in paths) {
    dir.create(dirname(path))
    utils::write.csv(chap_rows(), path)
  }
  expect_setequal(quietly(read_forecasts(paths))$model_id, c("one", "two"))
})

test_that("a column for each quantile is read by its level", {
  path <- withr::local_tempfile(fileext = ".csv")
  for (headings in list(
    c("q0.025", "q0.5", "q0.975"), c("quantile_0.025", "median", "quantile_0.975"),
    c("0.025", "0.5", "0.975"), c("2.5%", "50%", "97.5%"), c("X2.5.", "X50.", "X97.5."),
    c("q025", "q50", "q975"), c("P2.5", "P50", "P97.5")
  )) {
    rows <- cbind(stats::setNames(chap_rows(), c("time_period", "location", headings)), mean = 3)
    utils::write.csv(rows, path, row.names = FALSE)
    for (long in list(quietly(as_forecasts(rows)), quietly(read_forecasts(path)))) {
      expect_equal(long$output_type_id[1:3], c(0.025, 0.5, 0.975))
      expect_equal(long$value[1:3], c(1.5, 5.5, 9.5))
    }
  }
  expect_equal(levels_of_headings(c("q5", "q05", "q50", "q95")), c(0.05, 0.05, 0.5, 0.95))
  for (others in list(paste0("q", 1:4), paste0("x", 1:99), c("2023", "2024"))) {
    expect_true(all(is.na(levels_of_headings(others))))
  }
  unstated <- data.frame(location = "A", quantile_low = 1, median = 2, quantile_high = 3)
  expect_error(as_forecasts(unstated), "do not say which quantiles")
})

test_that("wide forecasts drive a plan and a replay, with reports as the observations", {
  reports <- quietly(as_stock_reports(data.frame(
    location = rep(c("A", "B"), each = 8L), date = months_from("2023-07-01", 8L), used = 7,
    closing = 3
  )))
  plan <- quietly(plan_shipments(chap_rows(), logistics(10), reports))
  expect_equal(plan$places$stock, c(3, 3))
  expect_equal(unique(plan$shipments$arrives), as.Date("2024-02-01"))
  replay <- quietly(replay_season(chap_rows(), logistics(10), reports))
  expect_setequal(replay$summary$model_id, c("oracle", "model", "recent counts", "months of stock"))
  expect_equal(of_policy(replay$summary, "oracle")$unmet, 28 - 6 - 10)
})

test_that("CHAP's own files are read, and drive a plan", {
  path <- function(name) shared_path("stock", "chap", paste0(name, ".csv"))
  rows <- utils::read.csv(path("predictions"))
  forecasts <- quietly(read_forecasts(path("predictions")))
  expect_equal(sum(forecasts$value), sum(rows[startsWith(names(rows), "sample_")]))
  counts <- utils::read.csv(path("historic_data"))
  observed <- quietly(read_observed(path("historic_data")))
  expect_equal(sum(observed$observation, na.rm = TRUE), sum(counts$disease_cases, na.rm = TRUE))
  plan <- quietly(plan_shipments(path("predictions"), logistics(5000), path("historic_data")))
  expect_equal(unique(plan$shipments$date), as.Date("2017-07-01"))
  expect_equal(nrow(plan$places), 23L)
  weekly <- quietly(read_forecasts(path("example_weekly_predictions")))
  expect_equal(unique(weekly$target_end_date), as.Date("2024-12-15") + c(0, 7, 14))
})
