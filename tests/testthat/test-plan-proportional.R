test_that("shares come from a vector or a table", {
  expect_equal(
    plan_proportional(c(b = 3, a = 1, c = 0), c(8, 100))$allocation, c(2, 6, 0, 25, 75, 0)
  )
  table <- tibble::tibble(location = c("a", "b", "a", "US"), population = c(1, 3, 1, 4), area = 1:4)
  expect_message(plan <- plan_proportional(table, 8), "Leaving out US")
  expect_named(plan, c("model_id", "K", "location", "allocation"))
  expect_equal(plan$allocation, c(2, 6))
})

test_that("costs, limits and whole units apply", {
  expect_equal(plan_proportional(c(a = 1, b = 0), 9, upper = c(a = 2))$allocation, c(2, 0))
  shares <- c(a = 1, b = 3, c = 6)
  expect_equal(plan_proportional(shares, 26, w = c(a = 4, b = 1, c = 1))$allocation, c(2, 6, 12))
  expect_equal(plan_proportional(shares, 100, upper = 40)$allocation, c(20, 40, 40))
  expect_equal(plan_proportional(shares, 100, lower = 19)$allocation, c(19, 27, 54))
  expect_equal(
    plan_proportional(c(a = 53, b = 24, c = 23), 7, integer = TRUE)$allocation, c(3, 2, 2)
  )
})

test_that("bad shares are refused", {
  expect_refused(plan_proportional(1:2, 5), "named by place")
  expect_refused(plan_proportional(c(a = 1, b = -1), 5), "\"b\"")
  expect_refused(plan_proportional(c(a = 1, a = 2), 5), "more than one share")
  expect_refused(plan_proportional(c(a = 0), 5), "are 0")
})
