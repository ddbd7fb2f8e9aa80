test_that("sound forecasts have no finding", {
  expect_equal(nrow(check_forecasts(example_forecasts, example_observed)), 0)
})

test_that("every finding is listed at once, with its model and file", {
  hub <- withr::local_tempdir()
  submit <- function(model, rows) {
    rows <- transform(rows[-1], reference_date = base_date, target = "wk inc")
    write_in(hub, sprintf("model-output/%s/2022-01-08-%s.csv", model, model), rows)
  }
  submit(
    "t-cross",
    rbind(base_forecasts(values = list(A = c(10, 20, 19), B = c(1, NA, 3))), base_forecasts()[1, ])
  )
  submit("t-short", base_forecasts()[1:2, ])
  submit(
    "t-total",
    rbind(base_forecasts(values = list(A = 1:3, B = 1:3, US = 2:4)), base_forecasts()[4, ])
  )
  write_in(hub, "model-output/t-empty/2022-01-08-t-empty.csv", raw())
  days <- base_observed(c(A = 1))[rep(1, 8), ]
  days$target_end_date <- base_date - c(0, 0:6)
  days$observation[1] <- 2

  findings <- check_forecasts(hub, days)
  found <- function(model) sort(unique(findings$finding[findings$model_id == model]))
  everywhere <- c("conflicting_observations", "time_scale")
  expect_setequal(found("t-cross"), c(
    everywhere, "crossing_quantiles", "missing_value", "missing_quantiles", "repeated_rows",
    "unmatched_observation"
  ))
  expect_setequal(found("t-short"), c(everywhere, "missing_quantiles", "missing_targets"))
  expect_setequal(
    found("t-total"), c(everywhere, "aggregate", "conflicting_rows", "unmatched_observation")
  )
  expect_equal(found("t-empty"), "unreadable_file")
  expect_equal(basename(findings$file), paste0("2022-01-08-", findings$model_id, ".csv"))
  crossing <- findings[findings$finding == "crossing_quantiles", ]
  expect_equal(c(crossing$location, format(crossing$target_end_date)), c("A", "2022-01-08"))
})

test_that("a total under any name is noticed", {
  findings <- check_forecasts(base_forecasts(values = list(A = 1:3, B = 4:6, Everywhere = 6:8)))
  expect_equal(
    findings[c("finding", "location")],
    tibble::tibble(finding = "aggregate", location = "Everywhere")
  )
})
