version <- function(values, as_of, date = base_date, ...) {
  tibble::tibble(base_observed(values, date), as_of = base_date + as_of, ...)
}

test_that("the oracle's value wins, and the series fills the rest", {
  series <- transform(weekly_observed(cbind(A = c(20, 7), B = c(20, 8))), target = "wk inc hosp")
  hub <- write_hub(hub_rows(), series, "count")
  oracle <- transform(
    base_observed(), target = "wk inc hosp", oracle_value = observation, observation = NULL
  )
  write_in(hub, "target-data/oracle-output.csv", merge(oracle, data.frame(horizon = 0:1)))
  expect_equal(sort(read_observed(hub)$observation), c(7, 8, 25, 30))
  write_in(hub, "target-data/time-series.csv", transform(series, as_of = base_date + 4))
  expect_equal(quietly(score_hub(hub, 60))$ytot, 55)
  expect_equal(sort(read_observed(hub, as_of = base_date + 5)$observation), c(7, 8, 20, 20))
  expect_equal(sort(read_observed(hub, as_of = "all")$observation), c(7, 8, 20, 20, 25, 30))
})

test_that("an oracle's category serves only where no row gives the amount", {
  oracle <- data.frame(
    location = "A", output_type = c("quantile", "pmf", "pmf"), output_type_id = c(NA, 20, 30),
    oracle_value = c(25, 1, 0)
  )
  expect_equal(score_wis(hub_rows(list(A = 1:3 * 10)), oracle)$score, 5)
})

test_that("what is revised along with a count is no key", {
  clash <- rbind(
    version(c(A = 7, A = 8), -24, base_date - 28), version(c(A = 25, B = 28), 4),
    version(c(A = 25, B = 30), 11)
  )
  expect_equal(quietly(score_at_60(observed = transform(clash, rate = observation / 10))), 5)
  flagged <- rbind(
    version(c(A = 20, B = 28), 4, final = FALSE), version(c(A = 25, B = 30), 11, final = TRUE)
  )
  expect_equal(quietly(score_at_60(observed = flagged)), 5)
})

test_that("a week that was unfinished when it was counted is unobserved", {
  expect_snapshot(score_at_60(observed = version(c(A = 8, B = 11), -4)))
})

test_that("dated copies and snapshots are older versions", {
  hub <- write_hub(hub_rows(), base_observed(), observed_file = "truth-hosp.csv")
  write_in(hub, "target-data/truth-hosp_2022-01-11.csv", base_observed(c(A = 22, B = 30, Gone = 1)))
  write_in(hub, "target-data/agency/snapshots/2022-01-09-truth-hosp.csv", base_observed(c(A = 21)))
  expect_equal(expect_silent(score_hub(hub, 60))$score, 5)
  expect_equal(read_observed(hub, as_of = "2022-01-10")$observation, 21)
  versions <- read_observed(hub, as_of = "all")
  expect_equal(sort(versions$as_of[versions$location == "A"]), c(base_date + c(1, 3), as_date(Inf)))
  expect_equal(sort(quietly(as_observed(versions))$observation), c(25, 30))

  latest <- data.frame(location = c("A", "B"), truth_date = base_date, value = c(25, 30))
  expect_equal(score_hub(write_hub(hub_rows(), latest, "count", "latest-hosp.csv"), 60)$score, 5)
})

test_that("an old copy withdraws nothing from a current file that dates its own rows", {
  current <- transform(base_observed(), as_of = base_date + 4)
  hub <- write_hub(hub_rows(), current, observed_file = "truth-hosp.csv")
  write_in(hub, "target-data/truth-hosp_2022-01-11.csv", base_observed(c(A = 22, Gone = 1)))
  latest <- quietly(as_observed(read_observed(hub, as_of = "all")))
  expect_equal(latest$observation[match(c("A", "B", "Gone"), latest$location)], c(25, 30, NA))
})

test_that("a hub with a folder for each disease says so, and finds each one's observations", {
  root <- withr::local_tempdir()
  for (disease in c("flu", "rsv")) {
    write_in(
      root, sprintf("submissions/%s/t-m/2022-01-01-%s-t-m.csv", disease, disease), hub_rows()[-1]
    )
    write_in(
      root, sprintf("data/%s/target-%s.csv", disease, disease),
      base_observed(c(A = 25, B = if (disease == "flu") 30 else 35))
    )
  }
  expect_refused(score_hub(root, 60), "Choose one.*submissions/flu.*submissions/rsv", "file")
  scores <- score_hub(file.path(root, "submissions", "rsv"), 60)
  expect_equal(scores[c("model_id", "ytot")], tibble::tibble(model_id = "t-m", ytot = 60))
})

test_that("a date with an offset keeps its day in a file, and short years are not guessed", {
  stamped <- transform(base_observed(), target_end_date = "2022-01-08T00:00:00+01:00")
  path <- write_in(withr::local_tempdir(), "o.csv", stamped)
  expect_equal(unique(read_observed(path)$target_end_date), base_date)
  read <- function(dates, ...) as_observed(data.frame(date = dates, value = 1), ...)$target_end_date
  expect_equal(read(c("22-01-08", "22-01-15")), base_date + c(0, 7))
  expect_equal(read(c("08-01-22", "15-01-22")), base_date + c(0, 7))
  expect_refused(read("22-01-08"), "ambiguous")
  expect_equal(read("22-01-08", date_order = "ymd"), base_date)
})

test_that("64-bit integers are numbers", {
  bytes <- as.raw(c(25, rep(0, 7), 0, 0, 0, 128, 1, 0, 0, 0, rep(255, 8), rep(0, 7), 128))
  wide <- structure(readBin(bytes, "double", 4, endian = "little"), class = "integer64")
  observed <- as_table(list(observation = wide))
  expect_equal(as_observed(observed)$observation, c(25, 2^32 + 2^31, -1, NA))
})

as_oracle <- function(x) stats::setNames(x, sub("observation", "oracle_value", names(x)))

test_that("a week ends six days after its start, but the European hub's on its Saturday", {
  starts <- as.Date("2025-01-05") + 0:6
  ends <- as_observed(data.frame(week_start = starts, observation = 1))$target_end_date
  expect_identical(ends, starts + c(6, 5, 6, 6, 6, 6, 6))
})

test_that("an oracle may omit the task columns that the series needs", {
  series <- rbind(
    observed_table(c(A = 1, B = 1), target = "wk inc hosp", target_end_date = base_date),
    observed_table(c(A = 9, B = 9), target = "temperature", target_end_date = base_date)
  )
  for (rows in list(series[1:2, ], series, transform(series, age_group = "all"))) {
    root <- write_hub(hub_rows(), rows, "count")
    write_in(root, "target-data/oracle-output.csv", as_oracle(base_observed()))
    read <- read_observed(root)
    expect_identical(read$observation[read$target == "wk inc hosp"], c(25, 30))
  }
})

test_that("an oracle's partitions are one table, and its as_of is no history", {
  root <- write_hub(hub_rows(), NULL, "count")
  amounts <- as_oracle(transform(base_observed(), as_of = base_date + 30, output_type_id = NA))
  categories <- transform(amounts, output_type_id = c("20", "30"), oracle_value = 1)
  write_in(root, "target-data/oracle-output/output_type=quantile/2022-01-01.csv", amounts)
  write_in(root, "target-data/oracle-output/output_type=pmf/2022-01-01.csv", categories)
  expect_equal(as_table(read_observed(root, as_of = "all")), base_observed())
  expect_equal(as_observed(amounts[names(amounts) != "output_type_id"]), base_observed())
  expect_refused(read_observed(root, as_of = base_date), "No observation was known")
})

test_that("the names of a partition's files mean nothing", {
  for (names in list(c("target-1", "target-2"), c("2022-01-01", "2022-02-01"), c("latest", "x"))) {
    root <- write_hub(hub_rows(), NULL, "count")
    for (i in 1:2) {
      name <- sprintf("target-data/time-series/location=%s/%s.csv", LETTERS[i], names[i])
      write_in(root, name, base_observed()[i, -2])
    }
    expect_equal(as_table(read_observed(root)), base_observed())
  }
})

test_that("a column of the hub's own that holds no dates stays text, whatever its name", {
  rows <- transform(base_observed(), report_date = c("week 2", "2022-01-10"))
  root <- write_hub(hub_rows(), rows, "count")
  expect_identical(read_observed(root)$report_date, rows$report_date)
  expect_equal(score_hub(root, 60, progress = FALSE)$score, 5)
  expect_refused(as_observed(transform(rows, target_end_date = "week 2")), "not a date")
})

test_that("dates, places and a column for each target are found from what the hub declares", {
  forecasts <- rbind(hub_rows(target = "wk inc flu hosp"), hub_rows(target = "wk inc rsv hosp"))
  wide <- data.frame(
    time = rep(base_date - c(0, 7), each = 2), area = c("A", "B"), flu = c(25, 30), rsv = c(20, 40)
  )
  root <- write_hub(forecasts, wide, "count", "season/counts.csv")
  expect_message(scores <- score_hub(root, 60, progress = FALSE), "flu and rsv")
  expect_equal(scores$score, c(5, 0))
})
