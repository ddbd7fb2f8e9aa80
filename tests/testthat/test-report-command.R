skip_if_not_installed("htmltools")
skip_if_not_installed("yaml")

# The command's `status`, what it `printed`, and what it `said` on standard error.
command <- function(...) {
  run <- testthat::evaluate_promise(run_command(c(character(), ...)))
  list(status = run$result, printed = run$output, said = paste(run$messages, collapse = ""))
}

broken_hub <- function(scope = parent.frame()) {
  hub <- copy_example_hub(scope)
  write_in(hub, "model-output/sim-ensemble/2025-01-25-sim-ensemble.csv", "<html>404</html>")
  hub
}

test_that("help names every command and status, and only options that exist", {
  help <- command("rank", "--help")
  expect_equal(help$status, 0)
  for (word in c(names(commands), exit_statuses)) expect_match(help$printed, paste0("\n  ", word))
  options <- regmatches(help$printed, gregexpr("(?<=--)[a-z-]+", help$printed, perl = TRUE))[[1]]
  options <- chartr("-", "_", options)
  expect_setequal(setdiff(options, unlist(setting_kinds)), c("settings", "help", "version"))
  expect_equal(command()$status, 2)
  expect_equal(command("--version")$printed, paste("allocast", utils::packageVersion("allocast")))
})

test_that("rank and plan write what the functions give, into folders that they make", {
  file <- file.path(withr::local_tempdir(), "new", "result.csv")
  rank <- command("rank", example_hub(), "--from=2024-12-14", "--horizons", "0,1", "--file", file)
  expect_equal(rank$status, 0)
  expect_match(rank$printed, "sim-calibrated")
  ranking <- suppressMessages(
    evaluate_models(example_hub(), from = "2024-12-14", horizons = 0:1)
  )$ranking
  expect_equal(utils::read.csv(file)[c("model_id", "skill")], data.frame(ranking[c(1, 4)]))

  expect_equal(command("plan", example_hub(), "--budget", "3,000", "--file", file)$status, 0)
  plan <- utils::read.csv(file)
  expect_equal(unique(plan$reference_date), "2025-01-25")
  expect_equal(plan$allocation %% 1, numeric(nrow(plan)))
  expect_equal(unique(c(tapply(plan$allocation, plan$target_end_date, sum))), 3000)
})

test_that("a wrong command has status 2, and says what is wrong", {
  hub <- example_hub()
  cases <- list(
    "must be one of" = c("score", hub), "No hub was given" = "rank",
    "no file or folder" = c("rank", "absent"), "Give one hub" = c("rank", hub, "flu"),
    "Did you mean `targets`" = c("rank", hub, "--target", "a"),
    "needs a value" = c("rank", hub, "--from", "--strict"),
    "takes no `title`" = c("rank", hub, "--title", "a"), "soon" = c("rank", hub, "--from", "soon"),
    "must be" = c("plan", hub, "--budget", "-5"), "Cannot write" = c("report", hub, "--file", hub),
    "no file of settings" = c("rank", hub, "--settings", "absent.yaml"),
    "only one of" = c("rank", hub, "--K", "5", "--multiples", "1")
  )
  for (said in names(cases)) {
    run <- command(cases[[said]])
    expect_equal(run$status, 2, info = said)
    expect_match(run$said, said, fixed = TRUE)
  }
  expect_equal(blame(simpleError("a slip of ours"), TRUE), "unforeseen")
})

test_that("check passes a sound hub, and names the files at fault with status 3", {
  expect_equal(command("check", example_hub())$status, 0)
  hub <- broken_hub()
  crossed <- file.path(hub, "model-output/sim-biased/2025-01-04-sim-biased.csv")
  rows <- utils::read.csv(crossed, colClasses = "character")
  rows$value[5] <- "1000000"
  utils::write.csv(rows, crossed, row.names = FALSE)
  file <- withr::local_tempfile()
  run <- command("check", hub, "--file", file)
  expect_equal(run$status, 3)
  expect_match(run$printed, "2025-01-04-sim-biased.csv: the quantiles of .* cross")
  expect_setequal(
    subset(utils::read.csv(file), fault)$finding, c("unreadable_file", "crossing_quantiles")
  )
  expect_equal(command("check", hub, "--to", "2024-12-28")$status, 0)
})

test_that("--strict fails on a file that is a web page, and leaves the last result as it was", {
  hub <- broken_hub()
  file <- write_in(withr::local_tempdir(), "result", "Last week's")
  for (name in c("report", "rank", "plan")) {
    run <- command(name, hub, "--strict", "--file", file)
    expect_equal(run$status, 3, info = name)
    expect_match(run$said, "2025-01-25-sim-ensemble.csv", fixed = TRUE)
    expect_equal(readLines(file), "Last week's")
  }
  expect_equal(command("report", hub, "--strict", "--K", "3000", "--file", file)$status, 3)
  expect_equal(command("report", hub, "--file", file)$status, 0)
  expect_match(paste(readLines(file), collapse = ""), "1 file could not be read")
})

test_that("settings are typed by their names, so codes stay as they were written", {
  folder <- withr::local_tempdir()
  write_in(folder, "stock.csv", c("Location;Stock", "06;1,5", "NO;2"))
  file <- write_in(folder, "settings.yaml", c(
    "hub: data", "strict: Yes", "include: [06, 010, NO, 1.10]", "from: 2025-01-04", "budget: 5e3",
    "upper: {06: 10, NO: .inf}", "stock: stock.csv", "exposure: population", "to:",
    "K:", "  - {horizon: 0, K: 10}", "  - {horizon: 1, K: 20}",
    "logistics:", "  stay: 2", "  arriving: [{location: 06, date: 2025-01-11, units: 5}]"
  ))
  expect_equal(read_settings(file), list(
    hub = file.path(folder, "data"), strict = TRUE, include = c("06", "010", "NO", "1.10"),
    from = "2025-01-04", budget = 5000, upper = c(`06` = 10, NO = Inf),
    stock = tibble(location = c("06", "NO"), stock = c(1.5, 2)), exposure = "population",
    K = tibble(horizon = c("0", "1"), K = c(10, 20)),
    logistics = list(stay = 2, arriving = tibble(location = "06", date = "2025-01-11", units = 5))
  ))
  json <- write_in(folder, "settings.json", "{\"budget\": 12, \"include\": [\"06\", 36]}")
  expect_equal(read_settings(json), list(budget = 12, include = c("06", "36")))
})

test_that("--strict fails on a doubtful guess, before anything is written", {
  hub <- copy_example_hub()
  file <- file.path(hub, "result")
  for (name in c("report", "rank", "plan")) {
    run <- command(name, hub, "--include", "06,36,99", "--strict", "--file", file)
    expect_equal(run$status, 3, info = name)
    expect_match(run$said, "makes this an error")
    expect_false(file.exists(file))
  }
})

test_that("a file of settings declares a layout", {
  folder <- withr::local_tempdir()
  rows <- subset(example_forecasts, model_id == "sim-calibrated")
  for (own in split(rows, rows$reference_date)) {
    name <- paste0("data/runs/", own$reference_date[1], "/team.csv")
    write_in(folder, name, with(own, data.frame(
      area = sub("06", "west", location), horizon, target_end_date, output_type_id, value
    )))
  }
  write_in(folder, "data/counts.csv", example_observed)
  file <- write_in(folder, "settings.yaml", c(
    "hub: data", "file: ranking.csv", "layout:",
    "  forecasts: runs/{reference_date}/{model_id}.csv", "  observed: counts.csv",
    "  columns: {location: area}", "  defaults: {output_type: quantile, target: wk inc hosp}",
    "  recode: {location: {west: 06}}"
  ))
  expect_equal(command("check", "--settings", file)$status, 0)
  expect_equal(command("rank", "--settings", file)$status, 0)
  ranking <- suppressMessages(evaluate_models(rows, example_observed))$ranking
  expect_equal(utils::read.csv(file.path(folder, "ranking.csv"))$skill, ranking$skill)
  write_in(folder, "settings.yaml", c("hub: data", "layout: {forecast: runs}"))
  expect_match(command("rank", "--settings", file)$said, "Did you mean `forecasts`")
})

test_that("options win over the file, whose settings for other commands are passed over", {
  file <- write_in(
    withr::local_tempdir(), "settings.yaml",
    c(paste("hub:", example_hub()), "budget: 10", "title: Beds", "K: 5", "horizons: 1")
  )
  job <- new_job(c("plan", "--settings", file, "--budget", "20", "--multiples", "1,2"))
  expect_mapequal(
    job$settings, list(hub = example_hub(), budget = 20, horizons = 1, K = budget_recent(1:2))
  )
})

test_that("nothing in a file of settings is run, and a faulty one is refused", {
  folder <- withr::local_tempdir()
  withr::local_options(yaml.eval.expr = TRUE)
  read <- function(...) read_settings(write_in(folder, "settings.yaml", c(...)))
  expect_equal(read("title: !expr 1 + 1"), list(title = "1 + 1"))
  expect_error(read("g: log(x)"), "Unknown option `g`")
  expect_error(read("budget: [1"), "is not valid YAML")
  expect_error(read("budget: 1", "budget: 2"), "is not valid YAML")
  expect_error(read("just words"), "must hold lines such as")
  expect_error(read("strict: maybe"), "`strict` must be")
  expect_error(read("stock: {06: ten}"), "`stock` must be numbers")
  expect_error(read("logistics: 5"), "must be a section")
  expect_equal(length(read("# Nothing yet")), 0)
})

test_that("the installed command ends with the status", {
  skip_on_cran()
  script <- system.file("exec", "allocast", package = "allocast", mustWork = TRUE)
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), R_TESTS = "")
  shell <- function(...) {
    rscript <- file.path(R.home("bin"), "Rscript")
    suppressWarnings(system2(rscript, shQuote(c(script, ...)), stdout = TRUE, stderr = FALSE))
  }
  expect_equal(shell("--help"), report_asset("usage.txt"))
  expect_equal(attr(shell("check", broken_hub(), "--from", "2025-01-25"), "status"), 3)
})
