skip_if_not_installed("ggplot2")
skip_if_not_installed("htmltools")

page_of <- function(...) {
  paste(
    readLines(
      suppressMessages(report_hub(..., file = withr::local_tempfile())),
      encoding = "UTF-8"
    ),
    collapse = "\n"
  )
}

test_that("the page is self-contained, and states the ranking that the scores give", {
  page <- page_of(example_hub(), 3000)
  ranks <- rank_models(
    score_hub(example_hub(), 3000, shares = example_locations),
    over = c("reference_date", "horizon")
  )
  expect_match(
    page,
    paste0(
      ranks$model_id[1], " ranks first of 5: its plans left ", show_amount(ranks$score[1]), " units"
    )
  )
  for (part in c(
    "Did forecasts beat", "rest on", "Every forecast could be scored"
  )) {
    expect_match(page, part)
  }
  sources <- regmatches(page, gregexpr("(src|href)=\"[^,\"]*", page))[[1]]
  expect_equal(unique(sources), "src=\"data:image/png;base64")
})

test_that("populations are found from any folder of the hub", {
  folder <- file.path(example_hub(), "model-output")
  page <- page_of(folder, 3000, across = "location", rounds = "2025-01-04")
  expect_match(page, "in proportion to the population")
})

test_that("markup and code in names stay text", {
  hub <- withr::local_tempdir()
  model <- "<script>alert(1)</script> `r stop('run')` {stop('run')}"
  place <- "<img src=x onerror=alert(2)>"
  rows <- rbind(base_forecasts(model), base_forecasts("other"))
  rows$location[rows$location == "B"] <- place
  write_in(hub, "model-output/all.csv", transform(rows[c(1, 1:9), ], target = "<b>need</b>"))
  page <- page_of(
    hub, 60,
    observed = base_observed(rlang::set_names(c(25, 30), c("A", place))),
    title = "</title><i>"
  )
  expect_no_match(page, "<script|<img src=x|<b>|<i>")
  expect_match(
    page, "&lt;script&gt;alert(1)&lt;/script&gt; `r stop('run')` {stop('run')} ranks first",
    fixed = TRUE
  )
  expect_match(page, "no forecast for &lt;img src=x onerror=alert(2)&gt;", fixed = TRUE)
  expect_match(page, "There is no benchmark")
})
