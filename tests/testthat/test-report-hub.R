skip_if_not_installed("htmltools")

test_that("a hub's page needs no K, is self-contained, and states the evaluation's ranking", {
  page <- page_of(example_hub())
  evaluation <- suppressMessages(evaluate_models(example_hub(), blend = TRUE))
  expect_identical(downloaded(page_of(evaluation)), downloaded(page))
  table <- table_after(page, "Ranked models and rules")
  expect_equal(table$Skill, sprintf("%.2f", evaluation$ranking$skill))
  expect_equal(table$Model[evaluation$ranking$model_id == "blend"], "Blend of all plans")
  about <- attr(evaluation, "about")
  part <- split_evaluation(evaluation)[[1]]
  expect_match(page, verdict(standings(part, about), part, about), fixed = TRUE)
  sources <- regmatches(page, gregexpr("(src|href)=\"[^,\"]*", page))[[1]]
  expect_equal(
    unique(sources[!startsWith(sources, "href=\"#")]), "href=\"data:text/csv;charset=utf-8;base64"
  )
  expect_no_match(page, "url\\(|@import")
  for (label in c("Every place", "Units for each place")) {
    expect_setequal(table_after(page, label)$Place, example_locations$location_name)
  }
})

test_that("a page with a budget and logistics opens its hub, reads and learns once", {
  seen <- list()
  note <- function(name, what) seen[[name]] <<- c(seen[[name]], what)
  names <- c(
    "read_hub", "open_source", "read_observations", "learn_weights", "pooling_weights",
    "rank_season", "read_forecast_file"
  )
  withr::defer(for (name in names) suppressMessages(untrace(name, where = report_hub)))
  for (name in names) {
    call <- rlang::call2(note, name, if (name == names[7]) quote(path) else 1)
    suppressMessages(trace(name, call, print = FALSE, where = report_hub))
  }
  page_of(example_hub(), budget = 2000, logistics = logistics(3000), today = "2025-01-23")
  expect_equal(unname(lengths(seen[names[-7]])), rep(1, 6))
  files <- list.files(file.path(example_hub(), "model-output"), recursive = TRUE)
  expect_equal(sort(basename(seen$read_forecast_file)), sort(basename(files)))
})

test_that("stored rounds give the same page, whatever the budget was when they were stored", {
  store <- withr::local_tempdir()
  page <- function(...) page_of(example_hub(), from = "2025-01-11", logistics = logistics(900), ...)
  page(budget = 100, output = store)
  expect_identical(page(budget = 2000, output = store), page(budget = 2000))
})

test_that("calls with K and the arguments of score_hub() get the fair ranking", {
  include <- example_locations$location[1:4]
  store <- withr::local_tempdir()
  page <- page_of(
    path = file.path(example_hub(), "model-output"), K = 1500, observed = example_observed,
    targets = "wk inc hosp", include = include, output = store, across = "location",
    method = "exact", shares = example_locations, title = "Beds"
  )
  ranking <- suppressMessages(
    evaluate_models(example_hub(), example_observed, 1500, include = include, blend = TRUE)
  )$ranking
  expect_equal(table_after(page, "Ranked models and rules")$Skill, sprintf("%.2f", ranking$skill))
  expect_match(page, "<h1>Beds</h1>")
  expect_match(page, "Only one budget was tried")
  expect_gt(length(list.files(store, recursive = TRUE)), 0)
})

test_that("populations are found from any folder of the hub", {
  folder <- file.path(example_hub(), "model-output")
  page <- page_of(folder, 3000, across = "location", rounds = "2025-01-04")
  expect_match(page, "Rule: per capita")
  expect_match(page, "No winner can be named: 1 round cannot tell skill from luck")
  expect_match(page_of(folder, 3000, method = "quantiles"), "in proportion to the population")
})

test_that("options that rule out a fair ranking give scores and the reason, but only with K", {
  cases <- list(
    "`method = \"quantiles\"`" = list(method = "quantiles"),
    "`across` must not name a date" = list(across = c("location", "horizon"))
  )
  for (reason in names(cases)) {
    page <- do.call(page_of, c(list(example_hub(), 3000), cases[[reason]]))
    expect_match(page, "No winner can be named, because these forecasts cannot be ranked fairly")
    expect_match(page, reason, fixed = TRUE)
    scores <- suppressWarnings(do.call(score_hub, c(list(example_hub(), 3000), cases[[reason]])))
    expect_equal(
      table_after(page, "Each model's score")[[2]],
      unname(show_amount(c(tapply(scores$score, scores$model_id, mean, na.rm = TRUE))))
    )
    expect_match(page, paste(sum(is.na(scores$score)), "of the models'", nrow(scores), "entries"))
    expect_error(do.call(page_of, c(list(example_hub()), cases[[reason]])), reason, fixed = TRUE)
  }
})

test_that("a hub of rates needs an exposure for a ranking", {
  hub <- declared_example_hub("rate per 100,000")
  expect_error(page_of(hub), "exposure", class = "allocast_error_value")
  expect_match(suppressWarnings(page_of(hub, 3000)), "ranked fairly. Nothing here is a count")
})

test_that("markup and code in names stay text", {
  hub <- withr::local_tempdir()
  model <- "<script>alert(1)</script> `r stop('run')` {stop('run')}"
  place <- "<img src=x onerror=alert(2)>"
  rows <- rbind(base_forecasts(model), base_forecasts("other"))
  rows$location[rows$location == "B"] <- place
  write_in(hub, "model-output/all.csv", transform(rows[c(1, 1:9), ], target = "<b>need</b>"))
  observed <- base_observed(rlang::set_names(c(25, 30), c("A", place)))
  page <- suppressWarnings(page_of(hub, 60, observed = observed, title = "</title><i>"))
  expect_no_match(page, "<script>alert|<img src=x|<b>|<i>")
  expect_equal(lengths(gregexpr("<script", page)), 1)
  expect_equal(
    table_after(page, "Each model's score")$Model,
    "&lt;script&gt;alert(1)&lt;/script&gt; `r stop('run')` {stop('run')}"
  )
  expect_match(page, "no forecast for &lt;img src=x onerror=alert(2)&gt;", fixed = TRUE)
  expect_match(page, "There is no benchmark")
  expect_match(page, "<li>Repeated rows count once")
  expect_match(page, "ranked fairly. The forecasts do not say on which date each was made")
  expect_error(page_of(hub, observed = observed), "do not say on which date each was made")
})

test_that("a reason's places get their names", {
  expect_equal(
    with_named_places(
      c("no forecast for 06, 99 and 36", "no observation for 06 and 36 more", "1 and 06"),
      list(location = c("06", "36"), location_name = c("California", "New York"))
    ),
    c(
      "no forecast for California, 99 and New York", "no observation for California and 36 more",
      "1 and 06"
    )
  )
})

test_that("bad arguments are errors, with or without K, and no page is written", {
  file <- withr::local_tempfile()
  report <- function(...) suppressMessages(report_hub(..., file = file))
  expect_error(report(example_hub(), 3000, inclde = "06"), "Did you mean `include`")
  expect_error(report(example_hub(), 3000, method = "best"), "`method` must be")
  expect_error(report(example_hub(), 3000, from = "2040-01-01"), "No round lies")
  expect_error(report(example_hub(), -1), "`K` must be")
  expect_error(report(file.path(file, "absent"), 3000), "no file or folder")
  expect_error(report(1), "`path` must be")
  expect_error(report(evaluate_season(simulate_season()), K = 5), "already computed")
  expect_false(file.exists(file))
  writeLines("A file, where a folder is wanted", file)
  expect_error(report_hub(example_hub(), file = file.path(file, "a.html")), "Cannot write")
  expect_error(report_hub(example_hub(), file = tempdir()), "Cannot write")
})

test_that("the page's folder is made", {
  file <- file.path(withr::local_tempdir(), "site", "flu", "index.html")
  report_hub(evaluate_season(simulate_season()), file = file)
  expect_equal(readLines(file, 1), "<!DOCTYPE html>")
})
