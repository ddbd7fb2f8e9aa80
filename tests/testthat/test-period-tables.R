# One season, whose periods are written in many ways.
weekly <- simulate_season(c(good = 0.1, poor = 0.6), n_rounds = 5, n_places = 3)
weekly <- list(forecasts = transform(weekly$forecasts, target = "inc hosp"), final = weekly$final)

# `write` gives the columns for the periods of these numbers, from 1.
rewritten <- function(write, write_round = function(i) write(i)[[1L]]) {
  number <- function(dates) as.double(dates - season_start) / 7 + 2
  redate <- function(table) {
    data.frame(table[names(table) != "target_end_date"], write(number(table$target_end_date)))
  }
  forecasts <- redate(weekly$forecasts)
  forecasts$reference_date <- write_round(number(forecasts$reference_date))
  list(forecasts = forecasts, observed = redate(weekly$final))
}
first_of <- function(i, by = "month") seq(as.Date("2022-10-01"), by = by, length.out = 12)[i]
dated <- function(f) function(i) list(target_end_date = f(i))
quarter_code <- function(i) paste0(2022 + (i + 2) %/% 4, "Q", (i + 2) %% 4 + 1)

seasons <- list(
  first_days = rewritten(dated(first_of)),
  last_days = rewritten(dated(function(i) first_of(i + 1) - 1)),
  mid_month_rounds = rewritten(dated(first_of), function(i) first_of(i) + 7),
  month_codes = rewritten(dated(function(i) format(first_of(i), "%Y-%m"))),
  time_period = rewritten(function(i) list(time_period = format(first_of(i), "%Y%m")), first_of),
  year_and_month = rewritten(function(i) {
    list(year = 2022 + (i + 8) %/% 12, month = month.abb[(i + 8) %% 12 + 1])
  }, first_of),
  quarter_codes = rewritten(dated(quarter_code)),
  quarter_ends = rewritten(dated(function(i) first_of(i + 1, "quarter") - 1)),
  week_codes = rewritten(dated(function(i) paste0("2024W", i + 5)))
)

numbers_of <- function(season, forecasts = season$forecasts, observed = season$observed) {
  quietly(list(
    recent = score_allocation(forecasts, observed, budget_recent(1))[c("K", "score")],
    # Months are also ranked against the outlook from counts, which learns in real time.
    ranking = with(
      evaluate_models(forecasts, observed, progress = FALSE)$scores,
      score[model_id %in% c("good", "poor", "recent counts")]
    )
  ))
}

test_that("a season gives the same scores however its periods are written", {
  right <- numbers_of(list(forecasts = weekly$forecasts, observed = weekly$final))
  expect_false(anyNA(right$recent))
  for (name in names(seasons)) expect_equal(numbers_of(seasons[[name]]), right, label = name)
  for (name in c("last_days", "month_codes")) {
    hub <- write_hub(seasons[[name]]$forecasts, seasons[[name]]$observed)
    expect_equal(numbers_of(NULL, hub, hub), right, label = name)
  }
  expect_equal(numbers_of(seasons$last_days, observed = seasons$month_codes$observed), right)
  undated <- seasons$month_codes$forecasts
  undated$target_end_date <- NULL
  expect_equal(numbers_of(seasons$last_days, undated), right)
})

test_that("a season needs the same units however its periods are written", {
  replayed <- function(season, ...) {
    system <- logistics(rep(400, 6), stay = 2)
    quietly(replay_season(season$forecasts, system, season$observed, ..., progress = FALSE))
  }
  numbers <- function(replay) subset(replay$periods, model_id == "oracle", c(need, unmet))
  right <- numbers(replayed(list(forecasts = weekly$forecasts, observed = weekly$final)))
  replays <- lapply(seasons[c("mid_month_rounds", "last_days", "quarter_codes")], replayed)
  for (replay in replays) expect_equal(numbers(replay), right)
  expect_equal(unique(replays$last_days$periods$date), first_of(3:8) - 1)
  expect_equal(unique(replays$quarter_codes$periods$date), first_of(2:7, "quarter"))
  part <- replayed(seasons$last_days, from = "2022-12", to = "2023Q1")
  expect_equal(unique(part$periods$date), first_of(4:7) - 1)

  planned <- function(season, ...) {
    quietly(plan_shipments(season$forecasts, logistics(900), season$observed, ..., model = "good"))
  }
  plan <- planned(seasons$mid_month_rounds, date = "2023-01-01")
  expect_equal(unique(plan$shipments$arrives), as.Date("2023-02-01"))
  expect_equal(attr(plan, "about")$round, as.Date("2023-01-08"))
  expect_equal(planned(seasons$last_days, date = "2023-01")$places, plan$places)
  expect_equal(planned(seasons$month_codes, date = "Jan 2023")$places, plan$places)
})

test_that("budgets and rounds are chosen by a period's code", {
  season <- seasons$last_days
  K <- data.frame(time_period = c("2022-12", "Jan 2023"), K = c(100, 200))
  scores <- quietly(score_allocation(season$forecasts, season$observed, K))
  scores <- unique(scores[!is.na(scores$K), c("target_end_date", "K")])
  expect_equal(scores$target_end_date, as.Date(c("2022-12-31", "2023-01-31")))
  expect_equal(scores$K, c(100, 200))
  ranked <- evaluate_season(season, from = "2022-12", to = "2023-01")
  expect_equal(unique(ranked$tasks$reference_date), as.Date(c("2022-12-31", "2023-01-31")))
})

need_of <- function(period, dates, values, ..., target = "inc hosp") {
  forecasts <- quantile_table(list(A = 1:3, B = 1:3), target = target, target_end_date = period)
  observed <- data.frame(date = dates, location = "A", observation = values)
  observed <- rbind(observed, transform(observed, location = "B", observation = 0))
  score_allocation(forecasts, observed, 0, ...)$ytot
}

test_that("finer counts are summed into a period, if none is missing", {
  days <- as.Date("2024-01-01") + 0:120
  expect_equal(quietly(need_of("2024-02", days, seq_along(days))), sum(32:60))
  expect_equal(quietly(need_of("2024-02", days, seq_along(days), weekly = "mean")), 46)
  expect_equal(quietly(need_of("2024-02", days, seq_along(days), target = "beds")), 60)
  expect_equal(quietly(need_of("2024-02", days[-40], 1)), NA_real_)
  expect_equal(quietly(need_of("2024Q1", sprintf("2024-%02d", 1:6), 1:6)), 6)
  expect_equal(quietly(need_of("2024Q1", sprintf("2024-%02d", 2:6), 1)), NA_real_)
  expect_equal(need_of("2024-02", sprintf("2024-%02d-15", 1:3), 1:3), 2)
  halves <- as.Date(c("2024-01-15", "2024-01-31"))
  expect_equal(quietly(need_of(halves[2], halves, 1, target = "monthly cases")), NA_real_)
  sundays <- as.Date("2024-01-07") + 7 * 0:15
  expect_equal(quietly(need_of("2024-01-08/2024-01-21", sundays, 1:16)), 5)
  expect_warning(march <- need_of("2024-03", sundays, 7), "split by its days")
  expect_equal(march, 31)
  expect_refused(need_of("2024-03", sundays, 7, strict = TRUE), "split by its days", "strict")
})

test_that("coarser counts never stand for a period", {
  ends <- as.Date(c("2024-02-29", "2024-03-31", "2024-04-30"))
  expect_warning(need_of("2024W13", ends, 5), "longer periods")
  expect_warning(need_of("2024-03", c("2024Q1", "2024Q2"), 5), "longer periods")
  expect_warning(need_of(ends[2], ends, 5, target = "day inc hosp"), "longer periods")
  expect_equal(need_of(ends[2], ends, 5), 5)
})

test_that("a period that has not ended is not yet observed", {
  months <- seq(as.Date(format(Sys.Date(), "%Y-%m-01")), by = "-1 month", length.out = 3)
  expect_equal(quietly(need_of(months[2], months, 1:3)), 2)
  expect_equal(quietly(need_of(months[1], months, 1:3)), NA_real_)
  early <- data.frame(
    date = c("2024-01", "2024-02"), location = "A", observation = 1:2, as_of = "2024-02-20"
  )
  forecasts <- quantile_table(list(A = 1:3), target_end_date = "2024-02")
  expect_equal(quietly(score_allocation(forecasts, early, 0))$ytot, NA_real_)
})

test_that("tables say how their periods were read", {
  read <- function(date, ...) {
    as_observed(tibble::tibble(date, location = "A", value = 1), ...)[c(1, 2)]
  }
  period <- function(date, resolution) {
    tibble::tibble(target_end_date = as.Date(date), temporal_resolution = resolution)
  }
  expect_equal(read("2024W5"), period("2024-02-04", "wk"))
  expect_equal(read(202405, weeks = "mmwr"), period("2024-02-03", "wk"))
  expect_equal(read(structure(2024.25, class = "yearmon")), period("2024-04-01", "month"))
  parts <- function(...) as_observed(data.frame(..., value = 1))[["target_end_date"]]
  expect_equal(parts(Year = "2024.0", Month = "02"), as.Date("2024-02-01"))
  expect_equal(parts(year = 2024, month = 2, day = 29), as.Date("2024-02-29"))
  expect_equal(parts(month = "2024-02", week = "2024W06"), as.Date("2024-02-11"))
  expect_null(parts(year = 2024, month = 2, week = 6))
  expect_null(parts(season = "2011-12"))
  of_round <- function(month) {
    as_forecasts(hub_rows(target_end_date = NULL, month = month))[["target_end_date"]][1]
  }
  expect_null(of_round("2022-01"))
  expect_equal(of_round("2022-02"), as.Date("2022-02-01"))
  expect_refused(read(202405), "a month or a week")
  expect_refused(read(c("2024-12", "2024-13")), "2024-13")
})

test_that("a hub's paths and declared step give its months", {
  season <- seasons$month_codes
  right <- evaluate_season(season)$scores$score
  root <- withr::local_tempdir()
  for (rows in split(season$forecasts, season$forecasts[c("model_id", "reference_date")])) {
    name <- paste0("runs/", rows$model_id[1], "/", sub("-", "_", rows$reference_date[1]), ".csv")
    write_in(root, name, rows[!names(rows) %in% c("model_id", "reference_date", "target_end_date")])
  }
  hub <- open_hub(root, forecasts = "runs/{model_id}/{year}_{month}.csv")
  expect_equal(evaluate_season(replace(season, "forecasts", list(hub)))$scores$score, right)
  expect_equal(unique(read_forecasts(hub, rounds = "2022-12")$reference_date), first_of(3))

  bare <- transform(season$forecasts, target_end_date = sub("-", "", target_end_date))
  hub <- write_hub(bare, season$observed, "count")
  tasks <- file.path(hub, "hub-config", "tasks.json")
  writeLines(sub("\"week\"", "\"month\"", readLines(tasks)), tasks)
  expect_equal(evaluate_season(list(forecasts = hub))$scores$score, right)
})
