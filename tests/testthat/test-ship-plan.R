wave <- outer(c(10, 30, 20), c(1, 2, 4, 7, 9, 3)) + c(0, 5, -5)
season <- small_season(wave)

test_that("planning week after week gives the replay's shipments", {
  settings <- list(
    logistics(300, stock = c(A = 80), stay = 2, transfer_cost = 0.1),
    logistics(rep(150, 6), lead_time = 2, holding_cost = 0.05)
  )
  for (rules in settings) {
    expected <- of_policy(replay_small(season, rules, integer = TRUE)$shipments, "m")
    sent <- NULL
    for (period in 1:6) {
      plan <- plan_small(season, rules, date = saturday(period), integer = TRUE)
      sent <- rbind(sent, plan$shipments)
      rules <- next_logistics(plan, stats::setNames(wave[, period], LETTERS[1:3]))
    }
    expect_gt(nrow(sent), 3L)
    expect_equal(sent, expected)
  }
})

test_that("the places' table agrees with the shipments", {
  rules <- logistics(
    60, c(A = 400),
    arriving = data.frame(location = "B", date = saturday(4), units = 7), stay = 1,
    transfer_cost = 0.01
  )
  plan <- plan_small(season, rules, date = saturday(4))
  expect_named(plan$shipments, c("from", "to", "units", "date", "arrives"))
  expect_true("A" %in% plan$shipments$from)
  expect_equal(plan$places$stock, c(400, 0, 0))
  expect_equal(plan$places$arriving, c(0, 7, 0))
  expect_equal(sum(plan$places$units), sum(plan$shipments$units[is.na(plan$shipments$from)]))
  expect_lt(sum(plan$places$expected_unmet), sum(plan$places$expected_unmet_without))
  expect_true(all((plan$places$risk <= plan$places$risk_without)[2:3]))
})

test_that("the store sends whole packs", {
  sent <- plan_small(season, logistics(503), pack = c(A = 10, B = 25, C = 4))$shipments
  expect_gt(sum(sent$units), 0)
  expect_true(all(sent$units %% c(A = 10, B = 25, C = 4)[sent$to] == 0))
  expect_equal(unique(sent$date), saturday(6))
  expect_error(plan_small(season, logistics(5), pack = 0.5), "`pack` must be whole numbers")
})

test_that("the model and the date are checked", {
  rules <- logistics(10)
  expect_error(plan_small(season, rules, date = saturday(2) + 1), "not the date of a period")
  expect_error(plan_small(season, rules, date = saturday(0)), "before the first round")
  expect_error(plan_small(season, 10), "the result of `logistics\\(\\)`")
  expect_error(suppressMessages(plan_shipments(example_hub_path(), rules)), "`model` must name one")
  expect_error(next_logistics(plan_small(season, rules), c(A = 1)), "no value for \"B\" and \"C\"")
})

test_that("the list prints and is written with places' names", {
  plan <- suppressMessages(
    plan_shipments(example_hub_path(), logistics(3000), model = "sim-calibrated", integer = TRUE)
  )
  expect_output(print(plan), "Store +California")
  path <- withr::local_tempfile(fileext = ".csv")
  write_shipments(plan, path)
  written <- utils::read.csv(path, colClasses = c(to = "character"))
  expect_equal(written$units, plan$shipments$units)
  expect_equal(written$to_name[written$to == "06"], "California")
  expect_output(print(plan_small(season, logistics(0))), "Send nothing.*store is empty")
})

test_that("a place's name is never written as a formula", {
  odd <- season
  odd$forecasts$location <- sub("B", "=1+1", odd$forecasts$location)
  odd$observed$location <- sub("B", "=1+1", odd$observed$location)
  names(odd$shares)[2L] <- "=1+1"
  path <- write_shipments(plan_small(odd, logistics(500)), withr::local_tempfile(fileext = ".csv"))
  expect_true("'=1+1" %in% utils::read.csv(path)$to)
})

test_that("places go by the hub's names, and a slip in one is an error", {
  plan <- function(...) {
    plan_shipments(example_hub_path(), logistics(900), model = "sim-biased", ...)$places
  }
  expect_equal(
    plan(include = c("Texas", "florida"), exposure = c(Texas = 0.5, Florida = 1)),
    plan(include = c("12", "48"), exposure = c("48" = 0.5, "12" = 1))
  )
  expect_error(suppressWarnings(plan(include = c("Texas", "Flo"))), "`include` names \"Flo\"")
})

test_that("exposure turns admissions into patients, though the hub also has rates", {
  need <- function(...) {
    plan <- suppressMessages(plan_shipments(
      shared_path("flusight-2024"), logistics(600),
      date = "2024-12-21", include = c("06", "48"), ...
    ))
    plan$places$expected_need
  }
  expect_equal(need(exposure = 0.02), 0.02 * need(), tolerance = 0.1)
})

test_that("a plan without forecasts says so, unless that was asked for", {
  expect_warning(plan_small(season, logistics(90), date = saturday(12)), "recent counts stood in")
  plan <- plan_small(season, logistics(90), date = saturday(1), model = "recent counts")
  replay <- replay_small(season, logistics(90), to = saturday(1))
  expect_equal(plan$shipments, of_policy(replay$shipments, "recent counts"))
})
