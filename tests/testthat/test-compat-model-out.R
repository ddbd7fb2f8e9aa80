model_out <- rbind(
  base_forecasts("one"), base_forecasts("two", values = list(A = 3:5 * 10, B = 1:3 * 10))
)
oracle <- tibble::tibble(
  target_end_date = base_date, location = c("A", "B"), oracle_value = c(25, 30), as_of = base_date
)

test_that("hub tables nest, allocate and score in alloscore2's shapes", {
  nested <- as_alloscore_df(model_out[12:1, ], oracle, "location")
  expect_named(nested, c("model_id", "target_end_date", "forecasts"))
  expect_equal(attr(nested, "allocation_unit"), c("model_id", "target_end_date"))
  expect_named(nested$forecasts[[1]], c("location", "target_names", "y", "ps", "qs", "F", "Q"))
  expect_equal(nested$forecasts[[1]]$Q[[2]](0.75), 50)

  expect_equal(
    allocate_model_out(model_out, 60, "location")$x, list(c(A = 20, B = 40), c(A = 40, B = 20))
  )
  expect_equal(
    alloscore_model_out(model_out, oracle, c(60, 0), "location"),
    tibble::tibble(
      model_id = rep(c("one", "two"), each = 2), K = c(0, 60, 0, 60), score = c(0, 5, 0, 10),
      score_raw = c(55, 5, 55, 10), score_oracle = c(55, 0, 55, 0), ytot = 55
    )
  )
  each <- alloscore_model_out(
    model_out, oracle, 60, c("location", "target_end_date"),
    summarize = FALSE
  )
  expect_named(each, c("model_id", "K", "score", "score_raw", "score_oracle", "ytot", "xdf"))
  expect_equal(each$xdf[[1]]$target_names, c("A|2022-01-08", "B|2022-01-08"))
})

test_that("a column of costs, a label and a total do no harm", {
  costed <- transform(
    model_out,
    cost = ifelse(location == "A", 1, 2), location_name = tolower(location)
  )
  expect_equal(
    allocate_model_out(costed, 90, "location", w = "cost")$x,
    allocate_model_out(model_out, 90, "location", w = c(B = 2, A = 1))$x
  )
  total <- rbind(model_out, base_forecasts("one", values = list(US = 1:3)))
  expect_message(
    expect_equal(alloscore_model_out(total, oracle, 60, "location")$score, c(5, 10)),
    "Leaving out US"
  )
  expect_warning(allocate_model_out(model_out[1:9, ], 60, "location"), "two forecast fewer targets")
})

test_that("bad hub tables are refused", {
  expect_refused(as_alloscore_df(model_out), "`target_cols`")
  expect_refused(allocate_model_out(model_out, 60, "location", w = c(a = 1, b = 2)), "no value")
  expect_refused(as_alloscore_df(model_out[-1], target_cols = "location"), "`model_id`")
  expect_refused(as_alloscore_df(model_out[c(1, 1:12), ], target_cols = "location"), "duplicate")
  expect_refused(
    as_alloscore_df(transform(model_out, output_type = "mean"), target_cols = "location"),
    "quantile"
  )
  expect_refused(as_alloscore_df(model_out, oracle[1, ], "location"), "no value for.*location B")
  expect_refused(as_alloscore_df(model_out, transform(oracle, extra = 1), "location"), "`extra`")
  expect_refused(alloscore_model_out(model_out, oracle, 60, "location", by = "team"), "`team`")
})
