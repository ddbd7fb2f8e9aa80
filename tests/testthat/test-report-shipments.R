skip_if_not_installed("htmltools")

test_that("with logistics, the page has this week's shipments and the season's replay", {
  now <- as.Date("2025-01-25")
  deliveries <- function(first) {
    logistics(data.frame(date = first + c(0, 14), units = c(150, 50)), stock = 5, stay = 2)
  }
  page <- page_of(example_hub(), exposure = 0.05, logistics = deliveries(now), today = now - 2)
  seen <- in_chromium(page, "return {
    text: seenText('#shipments-1'), list: tableIn('#shipments-1'),
    replay: tableIn('#shipments-1 details:nth-of-type(2)')
  }")
  run <- function(f, first, ...) {
    suppressMessages(f(example_hub(), deliveries(first), exposure = 0.05, integer = TRUE, ...))
  }
  plan <- as.data.frame(run(plan_shipments, now, model = "sim-calibrated"))
  expect_gt(nrow(plan), 0)
  expect_mapequal(
    rlang::set_names(as.double(seen$list$Units), seen$list$To),
    rlang::set_names(plan$units, plan$to_name)
  )
  expect_match(seen$text, "for the week ending 2025-01-25.*of sim-calibrated.*The season, replayed")
  replay <- run(replay_season, as.Date("2024-12-07"), models = "sim-calibrated")$summary
  expect_equal(seen$replay$Policy, replay$model_id)
  expect_lte(max(abs(as.double(gsub(",", "", seen$replay$Unmet)) - replay$unmet)), 0.5)
  expect_match(page, paste0("Send it <b>", plan$units[1], "</b> units in"), fixed = TRUE)
  expect_match(page, "download=\"shipments-wk-inc-hosp-2025-01-25.csv\"")
})

test_that("logistics are checked before any work, and need the hub itself", {
  expect_error(page_of("absent", logistics = 600), "the result of `logistics()`", fixed = TRUE)
  expect_error(
    page_of(saved_by_release("evaluation"), logistics = logistics(600)), "Give the hub itself"
  )
})

test_that("the command ships by the logistics in its settings", {
  skip_if_not_installed("yaml")
  folder <- withr::local_tempdir()
  write_in(folder, "stock.csv", c("location,stock", "06,40", "36,25"))
  file <- write_in(folder, "settings.yaml", c(
    "model: sim-calibrated", "exposure: 0.05", "file: list.csv",
    "logistics: {supply: 90, stock: stock.csv, stay: 2, transfer_cost: Inf}"
  ))
  ship <- function(...) testthat::evaluate_promise(run_command(c("ship", example_hub(), ...)))
  expect_equal(ship("--settings", file)$result, 0)
  plan <- suppressMessages(plan_shipments(
    example_hub(), logistics(90, stock = c(`06` = 40, `36` = 25), stay = 2),
    model = "sim-calibrated", exposure = 0.05, integer = TRUE
  ))
  expect_equal(utils::read.csv(file.path(folder, "list.csv"))$units, plan$shipments$units)
  expect_equal(ship()$result, 2)
})
