test_that("a reason is a code with its detail, and has words only when it is shown", {
  forecasts <- rbind(hub_rows(), hub_rows(list(A = 1:3), model_id = "short"))
  problems <- as_problems(forecasts)
  failed <- !is.na(problems$reason)
  expect_equal(c(problems$reason[failed], problems$detail[failed]), c("no_forecast", "B"))
  expect_output(print(problems), "1: no forecast for some places")
  expect_equal(
    reason_words(c("no_forecast", "own", "as it is", NA), c("B", "its detail", NA, "unused")),
    c("no forecast for B", "its detail", "as it is", NA)
  )
})

test_that("problems that were changed are refused before they reach the core", {
  problems <- as_problems(hub_rows())
  changes <- list(
    list(size = 3L), list(targets = list(member = c(1L, 9L))), list(runs = list(value = 1)),
    list(used_runs = 7:8), list(keys = NULL)
  )
  for (change in changes) {
    expect_refused(plan_allocation(utils::modifyList(problems, change), 60), "damaged")
  }
  released <- utils::modifyList(problems, list(detail = NULL))
  expect_equal(plan_allocation(released, 60)$allocation, c(20, 40))
})
