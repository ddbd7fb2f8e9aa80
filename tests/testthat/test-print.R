test_that("amounts are whole from 100, and keep three digits or the decimals asked for below it", {
  amounts <- c(1234567.8, 99.96, 12.34, 2, 0.012345, 0, -1500.4, NA, Inf)
  expect_identical(
    show_amount(amounts), c("1,234,568", "100", "12.3", "2", "0.0123", "0", "-1,500", "", "Inf")
  )
  expect_identical(show_amount(c(12.34, 20, -0.01), 1), c("12.3", "20", "0"))
  expect_identical(show_amount(c(12.34, 2, 0.01), alike = TRUE), c("12.3", "2.0", "0.0"))
  expect_identical(show_amount(c(12, 2), 1, alike = TRUE), c("12", "2"))
  expect_identical(show_amount(numeric()), character())
  expect_identical(show_risk(c(0, 0.014, 0.995, NA)), c("<1%", "1%", ">99%", ""))
  expect_identical(
    show_change(c(0.71, 1.5, 51.9, Inf)),
    c("29% less", "50% more", "52 times more", "over 1,000 times more")
  )
})

test_that("a table that is too wide continues below, with its labels again", {
  columns <- list(place = c("north", "s"), gone = NULL, a = c("1,000", NA), b = c(7, 12))
  expect_identical(
    utils::capture.output(print_table(columns)),
    c(" place      a   b", " north  1,000   7", " s             12")
  )
  withr::local_options(width = 12)
  expect_identical(
    utils::capture.output(print_table(columns)),
    c(" place     a", " north 1,000", " s", " place  b", " north  7", " s     12")
  )
})
