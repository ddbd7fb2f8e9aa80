places <- tibble::tibble(location = c("06", "48"), location_name = c("Ash", "Elm"))
frame <- new_frame(
  list(
    places = places["location"], place_tables = list(places),
    calendar = new_calendar(as.Date("2025-01-04"))
  ),
  saturday(1)
)
settle <- function(...) settle_logistics(logistics(...), frame, 3L)

test_that("places go by code or name, however a file keeps them", {
  expected <- settle(0, c("48" = 2, "06" = 1))
  expect_equal(expected$stock, c(1, 2))
  expect_equal(settle(0, c(elm = 2, Ash = 1)), expected)
  expect_equal(settle(0, data.frame(location = c(48L, 6L), stock = c("2", "1"))), expected)
  expect_equal(settle(0, data.frame(place = factor(c("Ash", "Elm")), units = 1:2)), expected)
})

test_that("a table of supply is added up by period", {
  supply <- data.frame(date = format(saturday(c(5, 2, 2))), units = c(1, 2, 3))
  expect_equal(settle(supply)$supply, c(0, 5, 0, 0, 1))
  expect_error(settle(c(1, 2)), "`supply` has 2 numbers, for 3 periods")
})

test_that("a row off the periods or the places is named", {
  dated <- function(location, days) data.frame(location, date = saturday(1) + days, units = 1)
  expect_error(settle(dated("06", c(0, 3))[-1]), "Row 2 of `supply` is dated 2025-01-07, which")
  expect_error(settle(0, arriving = dated("06", -7)), "Row 1 of `arriving`.*before the first")
  expect_error(settle(0, in_use = dated("06", 7e5)), "Row 1 of `in_use`.*periods on")
  expect_error(settle(0, in_use = dated(c("06", "07"), 0)), "Row 2.*unknown place, \"07\"")
  expect_error(settle(0, c("07" = 1)), "\"07\", which is not among the places")
  expect_error(settle(0, c("06" = 1, Ash = 1)), "\"Ash\" more than once")
  expect_error(settle(0, data.frame(location = "06", stock = 1:2)), "Row 2 of `stock` repeats")
  expect_error(settle(0, holding_cost = c(Ash = 1)), "no value for \"48\"")
  expect_error(
    settle(0, transfer_cost = data.frame(from = "06", to = c("48", "Elm"), cost = 1:2)),
    "Row 2 of `transfer_cost` gives another cost to the route in row 1"
  )
})
