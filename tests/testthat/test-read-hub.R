# The base problem for ISO week 1 of 2022, as rates per 1,000 of 2,000 and 500 people.
odd_hub <- function(scope = parent.frame()) {
  root <- withr::local_tempdir(.local_envir = scope)
  rows <- data.frame(
    anno = 2021, sett = 52, luogo = rep(c("01", "02", "IT"), each = 3), tipo = "quantile",
    livello = 1:3 / 4, passo = 1, valore = c(1:3 * 5, 3:5 * 20, 2:4 * 8)
  )
  for (model in c("uno", "due")) write_in(root, sprintf("runs/%s/2021_52.csv", model), rows)
  rates <- c(valle_d_aosta = 12.5, sud = 60, italia = 22)
  for (name in names(rates)) {
    write_in(root, sprintf("seen/%s-latest.csv", name), data.frame(
      anno = c(2021, 2022), sett = c(51, 1), casi = 9000:9001, tasso = rates[[name]] - 1:0
    ))
  }
  write_in(root, "places.csv", data.frame(
    region_name = c("Valle d'Aosta", "Sud", "Italy"), region_code = c("01", "02", "IT")
  ))
  root
}

open_odd <- function(root, ...) {
  do.call(open_hub, utils::modifyList(list(
    root,
    forecasts = "runs/{model_id}/{year}_{week}.csv", observed = "seen/{location}-latest.csv",
    columns = c(
      year = "anno", week = "sett", location = "luogo", output_type = "tipo",
      output_type_id = "livello", horizon = "passo", value = "valore", observation = "tasso"
    ),
    weeks = "iso", locations = "places.csv", recode = list(location = c(italia = "IT")),
    populations = c(`1` = 2000, Sud = 500), per = 1000, totals = "Italy"
  ), list(...)))
}

test_that("a declared layout gives the standard tables", {
  hub <- open_odd(odd_hub(), defaults = c(target = "ILI"))
  forecasts <- quietly(read_forecasts(hub, models = "uno", rounds = "2022-01-02"))
  expect_named(forecasts, c(
    "model_id", "reference_date", "horizon", "target", "location", "output_type", "output_type_id",
    "value"
  ))
  expect_identical(unique(forecasts$reference_date), as.Date("2022-01-02"))
  observed <- read_observed(hub)
  expect_setequal(observed$location, c("01", "02", "IT"))
  expect_identical(unique(observed$target_end_date), as.Date(c("2021-12-26", "2022-01-09")))
  expect_identical(hub$exposure, c(`01` = 2, `02` = 0.5))
  expect_output(print(hub), "Weeks: ISO.*per 1,000.*Totals: IT")
})

test_that("declared rates are planned and scored as counts, without the total", {
  root <- odd_hub()
  hub <- open_odd(root)
  expect_equal(quietly(plan_allocation(hub, 60))$allocation, c(20, 40, 20, 40))
  expect_equal(quietly(score_hub(hub, 60))$score, c(5, 5))
  scores <- quietly(evaluate_models(hub, K = 60))$scores
  expect_equal(scores$score[scores$model_id == "uno"], 5)
  forecasts <- utils::read.csv(file.path(root, "runs/uno/2021_52.csv"))
  observed <- data.frame(anno = 2022, sett = 1, luogo = c("01", "SUD"), tasso = c(12.5, 60))
  expect_equal(quietly(score_allocation(forecasts, observed, 60, hub = hub))$score, 5)
})

test_that("declarations reach workers and stored rounds", {
  root <- odd_hub()
  output <- withr::local_tempdir()
  local_workers()
  scores <- function(...) quietly(score_hub(open_odd(root, ...), 60, output = output))
  expect_equal(scores()$score, c(5, 5))
  expect_equal(scores(per = 500)$ytot, c(110, 110))
})

test_that("what a rate is per comes from the hub's units, once populations are given", {
  rates <- hub_rows(list(A = 1:3 * 5, B = 3:5 * 20), target = "ILI")
  root <- write_hub(rates, base_observed(c(A = 12.5, B = 60)), "cases per 100,000 population")
  expect_null(open_hub(root)$exposure)
  expect_refused(evaluate_models(root), "populations = .*per = 100000")
  sheet <- write_in(root, "people.csv", c("Code;Population", "A;200 000", "B;50 000"))
  expect_equal(quietly(score_hub(open_hub(root, populations = sheet), 60))$score, 5)
  expect_warning(open_hub(root, populations = sheet, per = 1000), "other units")
  expect_identical(
    base_of_units(c("per 100k", "cases/1.000", "per million", "count", "per week", NA)),
    c(1e5, 1e3, 1e6, NA, NA, NA)
  )
})

test_that("weeks end on the days that the calendars give", {
  sundays <- as.Date("2014-01-05") + 7 * 0:700
  expect_identical(week_end(format(sundays, "%G-W%V"), "iso"), sundays)
  # An MMWR week belongs to the year of its Wednesday.
  wednesdays <- as.POSIXlt(sundays + 3)
  mmwr <- sprintf("%d%02d", 1900 + wednesdays$year, wednesdays$yday %/% 7 + 1)
  expect_identical(week_end(mmwr, "mmwr"), sundays + 6)
  expect_refused(week_end("2025-53", "iso"), "no ISO week \"2025-53\"")
  expect_refused(week_end("2025-00", "mmwr"), "no MMWR week")
})

test_that("observations may have a column for each target, and lie in several folders", {
  root <- write_hub(hub_rows())
  wide <- data.frame(epiweek = 202201, location = c("A", "B"), hosp = c(25, NA), other = 1)
  write_in(root, "now/counts.csv", wide)
  write_in(root, "old/2021/counts.csv", transform(wide, hosp = c(99, 30)))
  hub <- open_hub(
    root,
    observed = c("now", "old/**/*"), observed_columns = c("wk inc hosp" = "hosp"),
    columns = c(target_end_date = "epiweek"), weeks = "mmwr"
  )
  expect_equal(read_observed(hub)$observation, c(25, 30))
  expect_equal(score_hub(hub, 60, progress = FALSE)$score, 5)
})

test_that("a field gives versions, beside which undated observations are final", {
  root <- write_hub(hub_rows(), base_observed())
  write_in(root, "old/seen_20220110.csv", base_observed(c(A = 1, B = 2)))
  hub <- open_hub(root, observed = c("target-data", "old/seen_{as_of}.csv"))
  expect_equal(quietly(read_observed(hub))$observation, c(25, 30))
  expect_equal(read_observed(hub, as_of = "2022-01-11")$observation, c(1, 2))
})

test_that("sources are chosen in order", {
  root <- write_hub(hub_rows())
  write_in(root, "data-truth/X/truth_X-Incident Hosp.csv", base_observed(c(A = 25)))
  write_in(root, "data-truth/Y/truth_Y-Incident Hosp.csv", base_observed(c(A = 1, B = 30)))
  expect_message(read_observed(root), "source = c(\"X\", \"Y\")", fixed = TRUE)
  expect_equal(read_observed(open_hub(root, source = c("X", "Y")))$observation, c(25, 30))
  expect_refused(open_hub(root, source = "Z"), "one of \"X\" and \"Y\"")
})

test_that("target dates may be shifted from the round's", {
  rows <- hub_rows(reference_date = base_date - 6, target_end_date = NULL)
  hub <- open_hub(write_hub(rows, base_observed(), "count"), target_shift = -1)
  expect_refused(quietly(evaluate_models(hub$root, K = 60)), "target_shift = -1")
  write_in(hub$root, "model-output/b/2022-01-02-b.csv", cbind(rows[-1], target_date = base_date))
  expect_identical(unique(read_forecasts(hub)$target_end_date), base_date)
  expect_equal(score_hub(hub, 60, progress = FALSE)$score, c(5, 5))
})

test_that("a first call that fails shows a call that reads the hub, whatever its names hold", {
  root <- file.path(withr::local_tempdir(), "it's {a} hub")
  file.rename(odd_hub(), root)
  for (call in list(read_forecasts, evaluate_models)) {
    error <- expect_refused(call(root), "runs/\\{model_id\\}/\\{year\\}_\\{week\\}.csv")
  }
  eval(parse(text = error$nearest))
  expect_identical(unique(read_forecasts(hub)$model_id), c("due", "uno"))
  expect_identical(max(read_observed(hub)$observation), 60)
  odd <- "\"); stop(\"\\"
  call <- str2lang(format_call(odd, list(columns = c(value = odd))))[[3]]
  expect_identical(c(call[[2]], call$columns$value), c(odd, odd))
})

test_that("a declaration that cannot hold is refused by name", {
  root <- odd_hub()
  expect_refused(open_odd(root, weeks = NULL), "`weeks` must be one of")
  expect_refused(open_odd(root, observed = "sean/{location}.csv"), "no file or folder.*sean")
  expect_refused(read_forecasts(open_odd(root, forecasts = "runs/{model_id}.csv")), "2021_52")
  expect_refused(open_odd(root, populations = NULL), "`per` needs each place's population")
  expect_refused(open_odd(root, populations = c(Sud = -1)), "`populations` must be numbers")
  expect_refused(open_odd(root, populations = data.frame(x = 1)), "no column `population`")
  twice <- data.frame(location = "01", population = 1:2)
  expect_refused(open_odd(root, populations = twice), "several populations")
  expect_refused(open_odd(root, time_zone = "Rome"), "`time_zone`")
  expect_refused(open_hub(open_hub(root), weeks = "iso"), "the hub's folder")
  expect_refused(open_hub(replace(open_hub(root), "locations", 1)), "`locations` is not valid")
  write_in(root, "runs/uno/2021_52 (1).csv", "x")
  said <- capture_messages(read_forecasts(open_odd(root)))
  expect_match(said, "Passing over 2021_52 (1).csv", fixed = TRUE, all = FALSE)
})

test_that("rates in a declared layout are not divided as counts unsaid", {
  root <- odd_hub()
  write_in(root, "seen/sud-latest.csv", data.frame(anno = 2021:2022, sett = c(51, 1), tasso = 59.5))
  score <- function(f, ...) suppressMessages(f(open_odd(root, ...), K = 60))
  for (f in c(score_hub, evaluate_models, function(hub, K) score_allocation(hub, hub, K))) {
    expect_warning(score(f, per = NULL), "not whole numbers")
    expect_no_warning(score(f, per = NULL, units = "count"))
    expect_no_warning(score(f))
  }
})

test_that("a declaration that falls short says what it lacks", {
  root <- odd_hub()
  ranked <- function(...) quietly(evaluate_models(open_odd(root, ...)))
  expect_refused(
    ranked(locations = NULL, populations = c(`01` = 2000, `02` = 500), totals = "IT"),
    "`locations` takes a table"
  )
  expect_refused(ranked(populations = c(Sud = 500)), "no value for \"01\"(.|\n)*`populations`")
  write_in(root, "runs/due/2021_52.csv", "<html>404</html>")
  expect_warning(suppressMessages(evaluate_models(open_odd(root))), "due/2021_52.csv")
})

test_that("the nearest call reads decimal commas, places in folders and horizons in weeks", {
  root <- withr::local_tempdir()
  for (model in c("uno", "due")) {
    for (place in c("A", "B")) {
      values <- if (place == "A") c(5, 20, 35) else c(25, 40, 55)
      write_in(root, sprintf("out/%s/%s/2022-01-01.csv", model, place), c(
        "ahead;level;amount", paste0("1;", c("0,025", "0,5", "0,975"), ";", values)
      ))
    }
  }
  write_in(root, "counts/all.csv", c("day,area,seen", "2022-01-08,A,25", "2022-01-08,B,30"))
  error <- expect_error(evaluate_models(root), "open_hub")
  eval(parse(text = error$nearest))
  expect_equal(quietly(score_hub(hub, 60))$score, c(5, 5))

  hub$layout$defaults <- c(output_type = "quantile")
  expect_refused(quietly(evaluate_models(hub)), "temporal_resolution")
})

test_that("where nothing can be guessed, the error still shows the call to fill in", {
  root <- withr::local_tempdir()
  write_in(root, "runs/2022-01-01.csv", c("area,low,high", "A,10,30", "B,30,50"))
  expect_refused(evaluate_models(root), "open_hub(.|\n)*COLUMN OF LEVELS")
})
