season <- simulate_season(n_rounds = 3)
last_round <- format(season_start + 14)

spoil <- function(hub, pattern) {
  files <- list.files(hub, pattern, recursive = TRUE, full.names = TRUE)
  for (file in files) writeLines("<html>404</html>", file)
  hub
}

test_that("a blend says when its newest round could not be read, also from the store", {
  hub <- spoil(write_hub(season$forecasts, season$observed), paste0("^", last_round))
  store <- withr::local_tempdir()
  for (run in c("fresh", "stored")) {
    warned <- capture_warnings(
      blend <- suppressMessages(blend_plans(hub, K = 900, output = store, progress = FALSE))
    )
    expect_match(warned, paste0(last_round, "-fair.csv"), all = FALSE)
    expect_match(warned, paste0(last_round, ", so the latest plans are older"), all = FALSE)
    expect_equal(max(blend$plans$reference_date), season_start + 7)
  }
  expect_refused(blend_plans(hub, K = 900, output = store, strict = TRUE), "-fair.csv", "file")
  expect_refused(score_hub(hub, 900, strict = TRUE), "-fair.csv", "file")
})

test_that("every model that submitted is in the ranking, or has its reason", {
  good <- subset(season$forecasts, model_id == "good")
  forecasts <- rbind(
    season$forecasts, transform(good, model_id = "rates", target = "wk pct visits"),
    transform(subset(good, horizon == 0), model_id = "near"), transform(good, model_id = "torn")
  )
  hub <- spoil(write_hub(forecasts, season$observed), "torn.csv")
  result <- quietly(evaluate_models(hub, horizons = 1, progress = FALSE))
  absent <- subset(result$left_out, what == "absent")
  expect_identical(absent$model_id, c("near", "rates", "torn"))
  expect_identical(absent$reason_code, c("no_task_scored", "other_targets", "nothing_read"))
  expect_identical(absent$reason[2], "it forecast only wk pct visits")
  expect_true(all(forecasts$model_id %in% c(result$ranking$model_id, absent$model_id)))
})

test_that("a table that is written only in part is an error, and leaves no file", {
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  script <- write_in(withr::local_tempdir(), "write.R", c(
    "table <- data.frame(text = 'a\\nb', x = sqrt(1:400))",
    "path <- file.path(commandArgs(TRUE), 'table')",
    "write <- function(partial) allocast:::write_stored_table(table, partial, format)",
    "for (format in c('csv', 'parquet')) {",
    "  cat(class(tryCatch(allocast:::write_atomically(path, write), error = identity))[1], '')",
    "}"
  ))
  run <- function(limit) {
    command <- paste(c(limit, shQuote(c(file.path(R.home("bin"), "Rscript"), script, folder))))
    system(paste(command, collapse = " "), intern = TRUE)
  }
  expect_identical(run("trap '' XFSZ; ulimit -f 2;"), "allocast_error_file allocast_error_file ")
  expect_length(list.files(folder, all.files = TRUE, no.. = TRUE), 0)
  expect_identical(run(NULL), "character character ")
})

test_that("forecasts whose values are all missing make no task, and are counted", {
  rows <- season$forecasts
  gone <- transform(subset(rows, model_id == "poor" & horizon == 1), horizon = 2L, value = NA)
  gone$target_end_date <- gone$target_end_date + 7
  result <- evaluate_season(list(forecasts = rbind(rows, gone), observed = season$observed))
  expect_equal(result$ranking, evaluate_season(season)$ranking)
  expect_equal(subset(result$left_out, reason_code == "retracted")$n, 3)
})

test_that("a ranking says so if it rests on a minority of the places", {
  five <- simulate_season()
  expect_no_match(capture_output(print(evaluate_season(five))), "Most places")
  five$forecasts <- subset(five$forecasts, model_id == "good" | location %in% c("A", "B"))
  expect_output(print(evaluate_season(five)), "Most places are left out")
})
