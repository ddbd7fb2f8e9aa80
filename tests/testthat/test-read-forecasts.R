test_that("a hub's root, its folders and its files all read", {
  forecasts <- read_forecasts(example_hub())
  expect_equal(forecasts, example_forecasts, ignore_attr = "files")
  expect_equal(read_observed(example_hub()), example_observed)
  files <- attr(forecasts, "files")$file
  expect_equal(read_forecasts(unique(dirname(files))), forecasts)
  expect_equal(nrow(read_forecasts(files[1:2])), 2 * 276)
  expect_equal(
    score_allocation(example_hub(), example_hub(), 3000),
    score_allocation(forecasts, example_observed, 3000)
  )
})

test_that("files that are not chosen are not opened", {
  hub <- copy_example_hub()
  write_in(hub, "model-output/sim-biased/2025-01-11-sim-biased.csv", raw())
  expect_equal(unique(read_forecasts(hub, models = "sim-baseline")$model_id), "sim-baseline")
  expect_equal(
    unique(read_forecasts(hub, rounds = as.Date("2025-01-04"))$reference_date),
    as.Date("2025-01-04")
  )
  expect_refused(read_forecasts(hub), "2025-01-11-sim-biased.csv.*empty", "file")
  expect_warning(rest <- read_forecasts(hub, bad_files = "skip"), "2025-01-11-sim-biased.csv")
  expect_equal(nrow(rest), nrow(example_forecasts) - 276)
  expect_refused(
    read_forecasts(hub, models = "sim-basline"), "\"sim-basline\", which no file holds"
  )
  expect_refused(read_forecasts(hub, models = "sim-baseline", output_types = "mean"), "no rows")
})

test_that("targets and types are chosen while reading, in any layout", {
  hub <- withr::local_tempdir()
  rows <- function(date) {
    data.frame(
      forecast_date = date,
      target = rep(c("1 wk ahead inc death", "1 wk ahead cum death"), each = 2),
      target_end_date = "2022-01-08", location = "01", type = c("point", "quantile"),
      quantile = c(NA, 0.5), value = 1:4
    )
  }
  write_in(hub, "data-processed/a-b/2022-01-02-a-b.csv", rows("2022-01-02"))
  write_in(hub, "data-processed/c-d/2022-01-03-c-d.csv", rows("2022-01-03"))
  write_in(hub, "data-processed/c-d/2022-01-04-c-d.csv", raw())
  write_in(hub, "data-processed/c-d/metadata-c-d.txt", "team_name: c")
  chosen <- read_forecasts(
    hub,
    rounds = "2022-01-01", targets = "cum death", output_types = "point"
  )
  expect_equal(
    chosen[c("model_id", "value")], tibble::tibble(model_id = c("a-b", "c-d"), value = 3),
    ignore_attr = "files"
  )
})

test_that("rounds may have names, and the folder of forecasts another name", {
  skip_if_not_installed("jsonlite")
  hub <- withr::local_tempdir()
  write_in(hub, "hub-config/admin.json", "{\"model_output_dir\": \"forecasts\"}")
  write_in(hub, "forecasts/team_1-model/round_7-team_1-model.csv", base_forecasts()[-1])
  write_in(hub, "target-data/time-series.csv", base_observed())
  expect_equal(unique(read_forecasts(hub, rounds = "round_7")$model_id), "team_1-model")
  expect_equal(score_allocation(hub, hub, 60)$score, 5)
})

test_that("partitioned, versioned observations read", {
  hub <- withr::local_tempdir()
  part <- function(as_of, location, value) {
    folder <- file.path(
      hub, "target-data/time-series/target=wk%20inc", paste0("as_of=", as_of),
      paste0("location=", location)
    )
    dir.create(folder, recursive = TRUE)
    nanoparquet::write_parquet(
      data.frame(date = base_date, observation = value), file.path(folder, "part-0.parquet")
    )
  }
  part("2022-01-10", "01", 25)
  part("2022-01-17", "01", 28)
  part("2022-01-10", "06", 30)
  write_in(hub, "target-data/oracle-output.csv", raw())
  messages <- capture_messages(latest <- read_observed(hub))
  expect_match(paste(messages, collapse = ""), "oracle-output.csv.*empty.*latest version")
  expect_equal(latest$observation[order(latest$location)], c(28, 30))
  expect_equal(read_observed(hub, as_of = "2022-01-12"), tibble::tibble(
    target_end_date = base_date, target = "wk inc", location = c("01", "06"),
    as_of = as.Date("2022-01-10"),
    observation = c(25, 30)
  ))
  expect_refused(read_observed(hub, as_of = "2021-01-01"), "No observation was known")
})

test_that("truth files give their variable, source and week", {
  hub <- withr::local_tempdir()
  write_in(
    hub, "data-truth/X/truth_X-Incident Deaths.csv",
    data.frame(location = "DE", week_start = "2022-01-03", value = 7)
  )
  write_in(
    hub, "data-truth/Y/truth_Y-Cumulative Cases.csv",
    data.frame(location = "DE", date = "2022-01-03", value = 9)
  )
  observed <- read_observed(hub)
  expect_equal(observed$target_variable, c("inc death", "cum case"))
  expect_equal(observed$target_end_date, as.Date(c("2022-01-08", "2022-01-03")))
  expect_equal(read_observed(hub, source = "Y")$observation, 9)
  expect_equal(read_observed(hub, targets = "inc death")$observation, 7)
})

test_that("every real hub file reads, with all its rows", {
  files <- list.files(shared_path("hubs"), "[.](csv|parquet)$", recursive = TRUE, full.names = TRUE)
  rows_in <- function(file) {
    if (endsWith(file, "csv")) {
      length(readLines(file, warn = FALSE)) - 1
    } else {
      nanoparquet::read_parquet_info(file)$num_rows
    }
  }
  # One Sunday file has four rows for days up to its round's Monday, which alignment leaves out.
  for (file in grep("model-output|data-processed", files, value = TRUE)) {
    expect_equal(
      nrow(quietly(read_forecasts(file))), rows_in(file) - 4 * grepl("06-14-STH", file),
      label = basename(file)
    )
  }
  for (file in grep("target-data|data-truth", files, value = TRUE)) {
    expect_equal(nrow(read_observed(file)), rows_in(file), label = basename(file))
  }
})

test_that("the real hubs score as expected, from file to score", {
  expected <- read.csv(shared_path("hubs", "expected-scores.csv"))
  key <- function(x) paste(x$model_id, x$target, x$target_end_date, x$K)
  for (rows in split(expected, expected$hub)) {
    hub <- shared_path("hubs", rows$hub[1])
    whole <- quietly(
      score_allocation(
        read_forecasts(hub), read_observed(hub), unique(rows$K),
        include = states_and_dc
      )
    )
    by_round <- quietly(score_hub(hub, unique(rows$K), include = states_and_dc))
    expect_within(whole$score[match(key(rows), key(whole))], rows$score, 1e-5)
    expect_within(by_round$score[match(key(rows), key(by_round))], rows$score, 1e-5)
  }
  europe <- shared_path("hubs", "covid19-forecast-hub-europe")
  expect_refused(quietly(score_allocation(europe, europe, 1000)), "`source`", "observed")
  expect_gt(
    sum(
      !is.na(quietly(score_allocation(europe, read_observed(europe, source = "JHU"), 1000))$score)
    ), 20
  )
})

test_that("a model's folder names it, above any partitions", {
  hub <- withr::local_tempdir()
  rows <- base_forecasts()[1:3, c("output_type", "output_type_id", "value")]
  write_in(hub, "model-output/one/location=A/part-0.csv", rows)
  write_in(hub, "model-output/two/2022-01-08.csv", cbind(rows, location = "B"))
  expect_equal(
    unique(paste(read_forecasts(hub)$model_id, read_forecasts(hub)$location)), c("one A", "two B")
  )
})

test_that("one file's types leave other files' alone", {
  hub <- write_hub(hub_rows(), transform(base_observed(), target = "wk inc hosp"))
  peaks <- hub_rows(list(A = c(0.5, 0.5)), format(base_date + c(0, 7)), target = "peak week")
  write_in(
    hub, "model-output/a-peak/2022-01-01-a-peak.csv", transform(peaks[-1], output_type = "pmf")
  )
  expect_equal(quietly(score_hub(hub, 60))$score, c(NA, 5))
  expect_setequal(read_forecasts(hub)$output_type_id, c("2022-01-08", "2022-01-15", 1:3 / 4))
})

test_that("rounds named only in files' names stay apart, and `rounds` lets no other in", {
  hub <- withr::local_tempdir()
  rows <- base_forecasts()[-(1:2)]
  write_in(hub, "model-output/t-m/round_1-t-m.csv", rows)
  write_in(
    hub, "model-output/t-m/round_2-t-m.csv",
    transform(rows, value = value + rep(c(5, -5), each = 3))
  )
  expect_equal(score_at_60(read_forecasts(hub), base_observed()[-1]), c(5, 0))
  both <- rbind(hub_rows(), hub_rows(reference_date = base_date - 14, horizon = 2L))
  path <- write_in(hub, "other/2022-01-01-t-m.csv", both[-1])
  expect_equal(nrow(read_forecasts(path, rounds = "2022-01-01")), 6)
})

test_that("what a hub declares wins over leftovers and legacy rules", {
  hub <- withr::local_tempdir()
  write_in(hub, "hub-config/admin.json", "{\"model_output_dir\": \"forecasts\"}")
  write_in(hub, "forecasts/new-m/2022-01-01-new-m.csv", hub_rows()[-1])
  write_in(hub, "data-processed/old-m/2022-01-01-old-m.csv", hub_rows()[-1])
  expect_equal(unique(read_forecasts(hub)$model_id), "new-m")
  write_in(hub, "hub-config/tasks.json", "{\"rounds\": ")
  expect_warning(read_forecasts(hub), "`tasks.json` cannot be read")

  sent <- base_date - 10
  rows <- rbind(
    hub_rows(forecast_date = sent, horizon = 0L, target_end_date = base_date - 7),
    hub_rows(forecast_date = sent)
  )
  observed <- weekly_observed(cbind(A = c(25, 25), B = 30))
  expect_equal(score_hub(write_hub(rows, observed, "count"), 60)$score, c(5, 5))
})

test_that("sorting a result in place leaves the input alone", {
  mine <- data.table::as.data.table(hub_rows())
  data.table::setorder(data.table::setDT(as_forecasts(mine)), -value)
  expect_equal(mine$value, hub_rows()$value)
  seen <- data.table::as.data.table(base_observed())
  data.table::setorder(data.table::setDT(as_observed(seen)), -observation)
  expect_equal(seen$observation, c(25, 30))
})

test_that("the route for plain files gives what the general one does, or leaves the file to it", {
  withr::local_seed(5)
  draws <- transform(hub_rows(), output_type = "sample", output_type_id = rep(1:3, 2))
  rows <- data.frame(lapply(rbind(hub_rows(), draws)[-1], as.character))
  cells <- c(
    "", "NA", "1.10", "1.1", "007", "-1e-3", "1e", "0x10", "2 ", "a,b", "a\"b", "Inf", "NULL", "+1",
    "2022-02-30", "2022-1-8", "2022-01-08x", "08/01/2022", "\u00e9", "9007199254740993", "1.0",
    ".", " 3", "1.2.3", "0.1234567890123456"
  )
  path <- file.path(withr::local_tempdir(), "2022-01-01-m.csv")
  read <- function(...) {
    tryCatch(quietly(read_forecasts(path, ...)), allocast_error = function(error) "refused")
  }
  n_plain <- 0
  for (trial in 1:150) {
    changed <- rows[sample(12), sample(8)]
    changed[sample(12, 1), sample(8, 1)] <- sample(cells, 1)
    lines <- c(list(names(changed)), asplit(as.matrix(changed), 1))
    quote <- function(x) if (trial %% 2 == 0) sprintf("\"%s\"", gsub("\"", "\"\"", x)) else x
    lines <- vapply(lines, function(x) paste(quote(x), collapse = ","), "")
    write_in(dirname(path), basename(path), paste0(lines, if (trial %% 3 == 0) "\r"))
    n_plain <- n_plain + !is.null(plain_file_runs(path, new_reading(path)))
    expect_equal(read(), read(columns = c(value = "value")))
  }
  expect_gt(n_plain, 40)
})

test_that("a plain file is read whole, however its lines fall and however it ends", {
  rows <- hub_rows(stats::setNames(lapply(1:2000, `+`, 1:3 / 7), paste0("p", 1:2000)))[-1]
  path <- write_in(withr::local_tempdir(), "2022-01-01-m.csv", rows)
  for (cut in 0:1) {
    writeBin(utils::head(readBin(path, "raw", 1e7), file.size(path) - cut), path)
    expect_equal(plain_file_runs(path, new_reading(path))$runs$value, rows$value)
  }
  rows$location[3000] <- strrep("x", 1e5)
  write_in(dirname(path), basename(path), rows)
  expect_identical(read_forecasts(path)$location, rows$location)
})
