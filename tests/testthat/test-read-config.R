with_tasks <- function(root, edit) {
  path <- file.path(root, "hub-config", "tasks.json")
  config <- edit(jsonlite::read_json(path))
  jsonlite::write_json(config, path, auto_unbox = TRUE, null = "null")
  root
}

# The hub's round, and a copy for one `day` before it that `edit` changes.
with_earlier_round <- function(root, day, edit) {
  with_tasks(root, function(config) {
    old <- config$rounds[[1]]
    old$model_tasks[[1]]$task_ids$reference_date$optional <- list(format(day))
    list(rounds = c(list(edit(old)), config$rounds))
  })
}

round_keys <- tibble::tibble(reference_date = base_date - c(14, 7, 0), target = "wk inc hosp")

test_that("each round has its own units and time step, and new rounds take the last", {
  root <- with_earlier_round(write_hub(hub_rows(), units = "count"), base_date - 14, function(old) {
    old$model_tasks[[1]]$target_metadata[[1]][c("time_unit", "target_units")] <- list("day", "rate")
    old
  })
  hub <- open_hub(root)
  expect_identical(declared(round_keys, hub, "step"), c("day", "wk", "wk"))
  expect_identical(declared(round_keys, hub, "units"), c("rate", "count", "count"))
  expect_identical(declared(round_keys[1, "target"], hub, "step"), "wk")
})

test_that("each round has its own deadline, fixed or relative", {
  root <- with_tasks(write_hub(hub_rows(), units = "count"), function(config) {
    config$rounds[[1]]$submissions_due <- list(relative_to = "reference_date", start = -6, end = -3)
    config
  })
  expect_identical(due_dates(round_keys, open_hub(root)), base_date - c(17, 10, 3))
  with_earlier_round(root, base_date - 14, function(old) {
    replace(old, "submissions_due", list(list(start = "2021-12-01", end = "2021-12-30")))
  })
  expect_identical(
    due_dates(round_keys, open_hub(root)), c(as.Date("2021-12-30"), base_date - c(10, 3))
  )
  expect_true(all(is.na(due_dates(round_keys, open_hub(write_hub(hub_rows(), units = "count"))))))
  expect_true(all(is.na(due_dates(round_keys, NULL))))
})

test_that("a hub's meaning stays as its rounds grow and as it moves", {
  one <- write_hub(hub_rows(), units = "count")
  two <- write_hub(rbind(hub_rows(), hub_rows(reference_date = base_date)), units = "count")
  expect_identical(hub_meaning(open_hub(one)), hub_meaning(open_hub(two)))
  expect_false(identical(hub_meaning(open_hub(one)), hub_meaning(open_hub(one, totals = "A"))))
})

test_that("rounds that are named by different columns share one", {
  root <- with_tasks(write_hub(hub_rows(), units = "count"), function(config) {
    list(rounds = c(config$rounds, list(replace(config$rounds[[1]], "round_id", "issue_date"))))
  })
  later <- hub_rows(reference_date = base_date, target_end_date = base_date + 7)[-1]
  names(later)[1] <- "issue_date"
  write_in(root, "model-output/team-a/2022-01-08-team-a.csv", later)
  read <- read_forecasts(root)
  expect_identical(read$reference_date, rep(base_date - c(7, 0), each = 6))
  expect_false("issue_date" %in% names(read))
  expect_identical(read_forecasts(root, rounds = "2022-01-08")$value, later$value)
})

test_that("a round's derived ids win over the hub's, and draws are fixed in any group's set", {
  root <- with_tasks(write_hub(hub_rows(), units = "count"), function(config) {
    group <- config$rounds[[1]]$model_tasks[[1]]
    sampled <- function(...) {
      params <- list(output_type_id_params = list(compound_taskid_set = list(...)))
      c(group, list(output_type = list(sample = params)))
    }
    config$rounds[[1]]$model_tasks <- list(group, sampled("target"), sampled("target", "location"))
    config$rounds[[1]]$derived_task_ids <- list("target_end_date")
    c(config, list(derived_task_ids = list("horizon")))
  })
  hub <- open_hub(root)
  expect_identical(hub$derived_ids, "target_end_date")
  expect_identical(hub$quantities$fixed, list(c("target", "location")))
})
