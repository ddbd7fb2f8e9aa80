two_places <- function(...) quantile_table(list(A = 1:3 * 10, B = 3:5 * 10), ...)
units_with <- function(..., forecasts = two_places()) plan_allocation(forecasts, 50, ...)$allocation
stock_of <- function(stock, ...) {
  logistics(0, stock = data.frame(place = LETTERS[seq_along(stock)], stock, ...))$stock$stock
}

test_that("a sheet's numbers are read by the mark that they show, and never by a guess", {
  expect_equal(stock_of(c("1,200", "800")), c(1200, 800))
  expect_equal(stock_of(c("1.200", "2.500.000")), c(1200, 2500000))
  expect_equal(stock_of(c("1.200", "0,5")), c(1200, 0.5))
  expect_equal(stock_of(c("1.200", "0.5")), c(1.2, 0.5))
  expect_refused(stock_of(c("1.200", "800")), "\"1.200\", which may be in thousands")
  expect_refused(stock_of(c("50%", "800")), "\"50%\", which is no number of units")
  expect_refused(logistics(data.frame(date = "2025-01-04", units = "1.200")), "in thousands")
  expect_refused(units_with(upper = data.frame(location = "A", upper = "1.200")), "in thousands")
  costs <- data.frame(place = "A", holding_cost = "1.125")
  expect_equal(logistics(0, holding_cost = costs)$holding_cost$holding_cost, 1.125)
})

test_that("a column that could change who gets units is named, and one that cannot is not", {
  with_sheet <- function(..., strict = FALSE) {
    units_with(stock = data.frame(location = c("A", "B"), stock = c(10, 0), ...), strict = strict)
  }
  expect_equal(expect_silent(with_sheet(status = "Available", district = 1:2)), c(10, 40))
  expect_equal(expect_silent(with_sheet(product = "gloves", expiry = NA)), c(10, 40))
  doubts <- list(
    Status = c("ok", "quarantined"), `Expiry Date` = "2024-06-30", product = c("gloves", "masks"),
    damaged = c(4, 0), unit = "box", arrives = "2025-02-01"
  )
  for (name in names(doubts)) {
    sheet <- c(doubts[name], check.names = FALSE)
    expect_warning(do.call(with_sheet, sheet), plain_name(name))
    expect_refused(do.call(with_sheet, c(sheet, strict = TRUE)), plain_name(name), "strict")
  }
})

test_that("a table that goes by a task's column too holds for that task alone", {
  forecasts <- rbind(two_places(product = "gloves"), two_places(product = "masks"))
  stock <- data.frame(Product = c("Gloves", "masks"), location = c("A", "B"), stock = 10)
  expect_equal(units_with(stock = stock, forecasts = forecasts), c(10, 40, 20, 30))
  expect_warning(
    units <- units_with(stock = stock[1, ], forecasts = forecasts), "no row for product masks"
  )
  expect_equal(units, c(10, 40, 15, 35))
  costs <- data.frame(product = "gloves", location = c("A", "B"), w = 1)
  expect_refused(units_with(w = costs, forecasts = forecasts), "no value for \"product masks\"")
})

test_that("a code wins over a name, and a name that two places share is refused", {
  named <- function(names) transform(two_places(), location_name = rep(names, each = 3))
  expect_equal(units_with(stock = c(A = 10), forecasts = named(c("B", "A"))), c(10, 40))
  expect_refused(
    units_with(stock = c(Elm = 10), forecasts = named(c("Elm", "elm"))), "More than one place"
  )
  expect_refused(
    units_with(stock = c(Elm = 1, A = 2), forecasts = named(c("Elm", "Oak"))), "more than once"
  )
})

test_that("a column that changes with time is taken as it stood before the period", {
  season <- town_season()
  season$observed$beds <- 10 * rep(1:9, each = 3) + 1:3
  stock_on <- function(period) {
    plan <- plan_shipments(
      season$forecasts, logistics(0, stock = "beds"), season$observed,
      date = saturday(period)
    )
    plan$places$stock
  }
  expect_equal(stock_on(7), 61:63)
  expect_refused(
    plan_allocation(season$forecasts, 9, observed = season$observed, stock = "beds"),
    "`beds` has several values"
  )
  expect_refused(
    plan_shipments(season$forecasts, logistics(0, stock = "bed")), "column `bed`, which is absent"
  )
})

test_that("one place's name on a number for all places is refused", {
  forecasts <- town_season()$forecasts
  expect_refused(plan_shipments(forecasts, logistics(9, stay = c("06" = 2))), "for all places")
  expect_refused(plan_shipments(forecasts, logistics(9, transfer_cost = c("06" = 2))), "for all")
})

test_that("the stock of a place that is left out is named", {
  season <- town_season()
  ship <- function(stock) {
    plan_shipments(
      season$forecasts, logistics(9, stock = stock), season$observed,
      include = c("06", "36")
    )
  }
  expect_warning(ship(c("06" = 1, "36" = 2, "48" = 3)), "`stock` is not used for 48")
  expect_equal(ship(c("36" = 2, "48" = 0))$places$stock, c(0, 2))
})

test_that("a sheet's periods may be codes, and a supply may be named by them", {
  months <- as.Date(c("2025-01-01", "2025-03-01"))
  dates_of <- function(supply) logistics(supply)$supply$date
  expect_equal(dates_of(data.frame(Month = c("2025-01", "Mar 2025"), units = 1)), months)
  expect_equal(dates_of(data.frame(year = 2025, month = c(1, 3), units = 1)), months)
  expect_equal(dates_of(c("2025-01" = 1, "2025-03-01" = 2)), months)
  closed <- logistics(0, closed = data.frame(place = "A", from = "2025-01", to = "2025-02"))$closed
  expect_equal(c(closed$from, closed$to), months - 0:1)
  expect_refused(dates_of(c("03/04/2025" = 1)), "ambiguous.*Write dates as")
  expect_warning(
    plan_shipments(town_season()$forecasts, logistics(c(week3 = 9))), "whatever its names"
  )
})

test_that("the next state is not planned from before its date", {
  forecasts <- town_season()$forecasts
  later <- next_logistics(plan_shipments(forecasts, logistics(500)), need = 0)
  expect_refused(plan_shipments(forecasts, later), "Give \"2025-03-01\" as the `date`")
  expect_equal(plan_shipments(forecasts, later, date = later$date)$places$stock, c(0, 0, 0))
})

test_that("a column that no argument takes is named", {
  season <- town_season()
  ship <- function(..., forecasts = season$forecasts) plan_shipments(forecasts, logistics(...))
  stocked <- transform(season$forecasts, stock = as.numeric(location))
  expect_warning(ship(9, forecasts = stocked), "no account of the column `stock`")
  expect_equal(ship(9, "stock", forecasts = stocked)$places$stock, c(6, 36, 48))
  expect_warning(
    suppressMessages(blend_plans(stocked, season$observed, 90, progress = FALSE)), "`stock`"
  )
  sheet <- data.frame(location = towns$location[1:3], stock = 5, lead_time = 2, upper = 9)
  expect_warning(ship(9, sheet), "`lead_time` and `upper`")
  expect_silent(ship(9, sheet[1:3], lead_time = sheet[1:3]))
  expect_warning(units_with(stock = data.frame(location = "A", stock = 1, upper = 2)), "`upper`")

  dated <- data.frame(location = c("06", "36"), date = saturday(8:9), units = 5)
  expect_warning(ship(dated), "All of `supply` reaches the store, though it names 06 and 36")
  expect_warning(ship(9, dated), "though it is dated 2025-03-01")
})

test_that("an outlook keeps the columns of its tables for a plan", {
  forecasts <- transform(town_season()$forecasts, beds = as.numeric(location))
  expect_equal(plan_allocation(outlook(forecasts), 90, stock = "beds")$stock[1:3], c(6, 36, 48))
})

test_that("units for a misspelt target are named", {
  folder <- withr::local_tempdir()
  write_in(folder, "m/2022-01-01.csv", hub_rows(target = "ILI cases")[-(1:2)])
  plan <- function(...) {
    hub <- open_hub(folder, forecasts = "{model_id}/{reference_date}.csv", units = c(...))
    plan_allocation(hub, 60)
  }
  expect_warning(plan(`ILI caess` = "per 1000"), "ILI caess, which is nearly")
  expect_silent(plan(deaths = "per 1000"))
})

test_that("a missing argument is named, and a table too large to replay is refused", {
  expect_refused(plan_allocation(two_places()), "`K` is missing")
  expect_refused(plan_shipments(two_places()), "`logistics` is missing")
  # Places that come and go make a small table of a large season.
  dates <- saturday(rep(1:1100, each = 2))
  forecasts <- data.frame(
    reference_date = dates, target_end_date = dates, location = paste0("p", 1:2200),
    output_type = "median", value = 1
  )
  observed <- data.frame(forecasts[2:3], observation = 1)
  expect_refused(replay_season(forecasts, logistics(9), observed), "2,200 places and 1,100", "size")
})

test_that("stored rounds are computed again when a column of the observations changes", {
  season <- town_season()
  output <- withr::local_tempdir()
  scores <- function(beds, ...) {
    observed <- transform(season$observed, beds = beds)
    suppressMessages(evaluate_models(
      season$forecasts, observed, 90,
      stock = "beds", progress = FALSE, format = "csv", ...
    ))$scores$score
  }
  first <- scores(c(0, 0, 0), output = output)
  expect_equal(scores(c(50, 0, 0), output = output), scores(c(50, 0, 0)))
  expect_false(identical(scores(c(50, 0, 0)), first))
})

test_that("a table by product alone holds at all places, and budgets named by it are doubted", {
  forecasts <- rbind(two_places(product = "gloves"), two_places(product = "masks"))
  by_product <- function(...) data.frame(product = c("gloves", "masks"), ...)
  expect_equal(
    expect_silent(units_with(pack = by_product(pack = c(25, 1)), forecasts = forecasts)),
    c(25, 25, 15, 35)
  )
  expect_warning(
    capped <- units_with(upper = by_product(upper = 30)[2, ], forecasts = forecasts), "gloves"
  )
  expect_equal(capped, c(15, 35, 20, 30))
  twice <- data.frame(product = c("gloves", "gloves", "masks"), pack = 1:3)
  expect_refused(units_with(pack = twice, forecasts = forecasts), "several values for a task")
  acts <- plan_action(forecasts, threshold_decision(by_product(threshold = c(20, 40)), 0.6))
  expect_equal(acts$threshold, c(20, 20, 40, 40))

  expect_warning(plan_allocation(forecasts, c(gloves = 50, masks = 60)), "named by `product`")
  expect_silent(plan_allocation(forecasts, c(low = 50, high = 60)))
})
