plain_rows <- hub_rows()[-1]

test_that("no name of a folder above a hub changes what is read", {
  read <- function(root) {
    tables <- list(read_forecasts(root, rounds = "2025-01-04"), quietly(read_observed(root)))
    lapply(tables, as_table)
  }
  expected <- read(example_hub())
  for (name in c("data-processed", "submissions/x", "oracle-output", "time-series", "a=b", "{*}")) {
    folder <- file.path(withr::local_tempdir(), name)
    dir.create(folder, recursive = TRUE)
    file.copy(example_hub(), folder, recursive = TRUE, copy.mode = FALSE)
    expect_identical(read(file.path(folder, "example-hub")), expected)
  }
})

test_that("a legacy hub under a folder called model-output keeps its rounds", {
  root <- file.path(withr::local_tempdir(), "model-output", "hub")
  write_in(root, "data-processed/m/2022-01-02-m.csv", data.frame(
    forecast_date = "2022-01-02", target = "1 wk ahead inc case", target_end_date = base_date,
    location = "A", type = "quantile", quantile = 1:3 / 4, value = 1:3
  ))
  expect_identical(read_forecasts(root, rounds = "2022-01-03")$value, c(1, 2, 3))
})

test_that("letters beyond ASCII in folders and files are read in any locale", {
  skip_on_os("windows")
  as_bytes <- function(x) `Encoding<-`(x, "unknown")
  root <- file.path(withr::local_tempdir(), as_bytes("Jos\u00e9"))
  model <- "\u00e9quipe-\u00fc"
  rows <- hub_rows(stats::setNames(list(1:3 * 10, 3:5 * 10), c("Z\u00fcrich", "B")))[-1]
  name <- as_bytes(sprintf("model-output/%s/2022-01-01-%s", model, model))
  write_in(root, paste0(name, ".csv"), rows[1:3, ])
  parquet <- withr::local_tempfile()
  nanoparquet::write_parquet(rows[4:6, ], parquet)
  write_in(root, paste0(name, ".parquet"), readBin(parquet, "raw", 1e6))
  seen <- base_observed(stats::setNames(c(25, 30), rows$location[3:4]))
  write_in(root, "target-data/time-series.csv", seen)
  for (locale in c(Sys.getlocale("LC_CTYPE"), "C")) {
    withr::with_locale(c(LC_CTYPE = locale), {
      scores <- score_hub(`Encoding<-`(root, "UTF-8"), 60, models = model, progress = FALSE)
      hub <- open_hub(root, forecasts = "model-output/{model_id}/{reference_date}-*")
      declared <- unique(read_forecasts(hub)$model_id)
    })
    expect_identical(c(scores$model_id, declared), c(model, model))
    expect_equal(scores$score, 5)
  }
})

test_that("files of one name are of several models only if they forecast the same thing", {
  models <- function(...) {
    root <- withr::local_tempdir()
    files <- list(...)
    for (name in names(files)) write_in(root, name, files[[name]])
    unique(read_forecasts(root)$model_id)
  }
  for (name in c("2025_01.csv", "forecast.csv", "2022-01-01-latest.csv", "out/forecast.csv")) {
    both <- stats::setNames(list(plain_rows, plain_rows), paste0(c("A/", "B/"), name))
    expect_identical(do.call(models, both), c("A", "B"))
  }
  later <- hub_rows(reference_date = base_date)[-1]
  expect_identical(models("week1/mine.csv" = plain_rows, "week2/mine.csv" = later), "mine")
  deaths <- hub_rows(target = "wk inc death")[-1]
  expect_identical(models("hosp/mine.csv" = plain_rows, "death/mine.csv" = deaths), "mine")
})
