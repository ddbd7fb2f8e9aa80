test_that("logistics() names the argument or the row at fault", {
  dated <- function(date = "2025-01-04", units = 1) data.frame(location = "A", date, units)
  expect_error(logistics(), "`supply` is missing")
  expect_error(logistics(c(5, -1)), "not -1.*period 2")
  expect_error(logistics(NA_real_), "`supply` must be")
  expect_error(logistics(dated(units = c(1, -2))), "Row 2 of `supply` has -2 for `units`")
  expect_error(logistics(1, arriving = dated(units = c(1, Inf))), "Row 2 of `arriving` has Inf")
  expect_error(logistics(1, in_use = dated(units = c("1", "x"))), "Row 2 of `in_use\\$units`")
  expect_error(logistics(dated(c("2025-01-04", "soon"))), "Row 2 of `supply` has \"soon\"")
  expect_error(logistics(dated(as.Date(c("2025-01-04", NA)))), "Row 2 of `supply` has no `date`")
  expect_error(logistics(data.frame(units = 1)), "no column `date`")
  expect_error(logistics(1, stock = c(1, 2)), "named by place")
  expect_error(logistics(1, stock = c(A = -1)), "Check the value for \"A\"")
  expect_error(logistics(1, lead_time = 1.5), "whole number")
  expect_error(logistics(1, stay = 0), "`stay` must be")
  expect_error(logistics(1, holding_cost = -1), "`holding_cost` must be")
  expect_error(
    logistics(1, transfer_cost = data.frame(from = "A", to = "B", cost = NA)),
    "Row 1 of `transfer_cost`"
  )
})

test_that("logistics print in words", {
  text <- paste(capture.output(logistics(600, stay = 2, transfer_cost = 0.1)), collapse = " ")
  expect_match(text, "600 in the store.*take 1 period.*after 2 periods.*costs 0.1 a unit")
  expect_output(print(logistics(Inf, stock = 2)), "without limit.*2 at each place.*No transfers")
})
