skip_if_not_installed("htmltools")

test_that("with logistics, the page has a period's shipments and the season's replay", {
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
  sent <- run(plan_shipments, now, model = "blend")
  plan <- as.data.frame(sent)
  expect_gt(nrow(plan), 0)
  expect_mapequal(
    rlang::set_names(as.double(seen$list$Units), seen$list$To),
    rlang::set_names(plan$units, plan$to_name)
  )
  expect_match(seen$text, "for the week ending 2025-01-25.*of the blend.*The season, replayed")
  replay <- run(replay_season, as.Date("2024-12-07"), models = "blend")$summary
  expect_equal(seen$replay$Policy, replay$model_id)
  expect_lte(max(abs(as.double(gsub(",", "", seen$replay$Unmet)) - replay$unmet)), 0.5)
  expect_match(page, paste0("Send it <b>", plan$units[1], "</b> units in"), fixed = TRUE)
  file <- withr::local_tempfile(fileext = ".csv")
  write_shipments(sent, file)
  written <- utils::read.csv(file, colClasses = "character")
  offered <- downloaded(page, "shipments-wk-inc-hosp-2025-01-25.csv")
  expect_equal(offered, written)
  expect_true(all(c("06", "2025-01-25") %in% unlist(offered)))
  expect_match(seen$text, "A period is a week.*A cost is not money")
})

test_that("a card has one need and one risk, those of its shipment, and says what to act on", {
  season <- simulate_season(n_places = 8, n_rounds = 10, horizons = 0:2)
  ventilators <- logistics(1200, stock = 40, lead_time = 1, stay = 2, transfer_cost = 0.1)
  page <- page_of(
    season$forecasts,
    observed = season$observed, budget = 1500, logistics = ventilators, today = "2030-03-07"
  )
  seen <- in_chromium(page, "
    const chooser = document.querySelector('#place');
    chooser.value = 'C';
    chooser.dispatchEvent(new Event('change'));
    const now = {card: seenText('.place:not([hidden])'), top: seenText('#answer-1')};
    const plan = tableIn('#plan-1'), terms = all('#shipments-1 dt').map(x => x.innerText);
    showOn(new Date(2030, 2, 11));
    const later = {card: seenText('.place:not([hidden])'), top: seenText('#answer-1')};
    return {now, later, plan, terms, text: document.body.innerText};
  ")
  sent <- suppressMessages(plan_shipments(
    season$forecasts, ventilators, season$observed,
    model = "blend", integer = TRUE
  ))
  own <- subset(sent$places, location == "C")
  planned <- subset(seen$plan, Place == "C")
  expect_equal(planned$`Expected need`, show_mean(own$expected_need))
  expect_match(seen$now$card, paste0(
    "Send it ", own$units, " units in the week ending 2030-03-09.* 2030-03-16, its expected need ",
    "is ", planned$`Expected need`, ", and its risk of running short ", show_risk(own$risk),
    ".* In the past, of places given a risk of.*For comparison only.* would be ", planned$Units
  ))
  expect_equal(lengths(gregexpr("expected need|risk of running", seen$now$card)), 2)
  expect_match(seen$now$top, "What to do: send the shipments for the week ending 2030-03-09")
  expect_no_match(seen$now$top, "out of date")

  expect_match(seen$later$top, "The shipments are out of date")
  expect_no_match(paste(seen$later), "What to do|Send it|This page is out of date")
  expect_no_match(seen$text, "[Tt]his week|[0-9] (Jan|Feb|Mar) 20")
  expect_true(all(c("Cost", "Moved") %in% seen$terms))
})

test_that("each product ships from its own store, and each place by its own road", {
  season <- simulate_season(n_rounds = 3)
  twice <- function(x) rbind(transform(x, product = "x"), transform(x, product = "y"))
  stores <- logistics(
    data.frame(product = c("x", "y"), date = as.Date("2030-01-19"), units = c(100, 300)),
    lead_time = c(A = 0, B = 0, C = 1, D = 0, E = 0),
    closed = data.frame(location = "B", from = "2030-01-19", to = "2030-01-26")
  )
  page <- page_of(
    twice(season$forecasts),
    observed = twice(season$observed), logistics = stores, today = "2030-01-17"
  )
  sent <- lapply(paste0("shipments-wk-inc-hosp-product-", c("x", "y")), downloaded, page = page)
  expect_equal(vapply(sent, function(rows) sum(as.double(rows$units)), 1), c(100, 300))
  expect_match(page, "<strong>B, [^<]*</strong></p><p[^>]*>Its road is closed")
  expect_match(page, "<strong>C, [^<]*</strong></p><p[^>]*>[^%]*For the week ending 2030-01-26")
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
