example_reports <- system.file("extdata", "stock-reports.csv", package = "allocast")
reports <- suppressMessages(read_stock_reports(example_reports))
store <- data.frame(product = c("Amoxicillin", "Antimalarial", "Implant"), units = c(900, 0, 40))
packs <- data.frame(product = store$product, pack = c(50, 10, 1))

plan_of <- function(reports, logistics, ...) {
  suppressMessages(plan_shipments(reports, logistics, ..., progress = FALSE))
}

only <- function(table, product) {
  table[table$product == product, names(table) != "product"]
}

plan <- plan_of(reports, logistics(store), pack = packs)

# Monthly reports of places that use 20 a month and close with 30, from January 2024.
steady <- function(n = 18L, places = c("A", "B", "C")) {
  dates <- seq(as.Date("2024-01-01"), by = "month", length.out = n)
  data.frame(location = rep(places, each = n), date = dates, used = 20, closing = 30)
}

test_that("each product is planned as it would be alone, from its own store", {
  for (k in seq_len(nrow(store))) {
    product <- store$product[k]
    alone <- plan_of(only(reports, product), logistics(store$units[k]), pack = packs$pack[k])
    expect_equal(only(plan$shipments, product), alone$shipments)
    expect_equal(only(plan$places, product), alone$places)
    expect_lte(sum(alone$shipments$units), store$units[k])
    expect_true(all(alone$shipments$units %% packs$pack[k] == 0))
  }
  expect_equal(unique(plan$shipments$date), as.Date("2025-07-01"))
  expect_output(print(plan), "Antimalarial +0 +0 .*No more supply is assumed")
  named <- stats::setNames(packs$pack, packs$product)
  expect_equal(plan_of(reports, logistics(store), pack = named)$shipments, plan$shipments)
})

test_that("plans depend on neither threads nor workers, and an outlook gives the same", {
  many <- vctrs::vec_rbind(!!!lapply(1:5, function(k) {
    transform(as.data.frame(reports), product = paste(product, k))
  }))
  many <- as_stock_reports(many)
  stores <- logistics(data.frame(product = unique(many$product), units = 300))
  expected <- plan_of(many, stores, threads = 1L)
  expect_identical(plan_of(many, stores, threads = 2L)$shipments, expected$shipments)
  expect_equal(plan_of(outlook(reports), logistics(store), pack = packs)$places, plan$places)
  expect_setequal(as_forecasts(outlook(reports, progress = FALSE))$product, store$product)
  before <- future::plan(future::multisession, workers = 2L)
  withr::defer(future::plan(before))
  expect_identical(plan_of(many, stores)$shipments, expected$shipments)
})

test_that("stock is the last closing, with what stands in said, unless it is given", {
  rows <- steady()
  rows$closing[rows$location == "B"] <- 75
  rows <- as_stock_reports(rows[!(rows$location == "B" & rows$date > "2025-04-01"), ])
  expect_message(found <- plan_shipments(rows, logistics(100)), "missing at B.*usual use")
  expect_equal(found$places$stock, c(30, 75 - 2 * 20, 30))
  expect_equal(plan_of(rows, logistics(100, stock = 0))$places$stock, c(0, 0, 0))
  expect_equal(plan_of(rows, logistics(100), date = "2025-03")$places$stock, c(30, 75, 30))
})

test_that("an empty shelf is refilled, unless the place has not offered the product for a year", {
  rows <- steady(24L)
  is_empty <- rows$date >= c(A = "2026-01-01", B = "2025-07-01", C = "2024-07-01")[rows$location]
  rows[is_empty, c("used", "closing")] <- 0
  places <- plan_of(as_stock_reports(rows), logistics(200), lower = 1)$places
  expect_equal(places$offers, c(TRUE, TRUE, FALSE))
  expect_equal(places$expected_need, c(20, 20, 0), tolerance = 0.15)
  expect_gte(places$units[2L], 20)
  expect_equal(places$units[3L], 0)
})

test_that("tables may go by product, by place or by both", {
  closed <- data.frame(location = "Cedar Clinic", from = "2025-08", to = "2025-09")
  lead_time <- data.frame(product = store$product, lead_time = c(1, 1, 2))
  found <- plan_of(reports, logistics(store, lead_time = lead_time, closed = closed))$shipments
  expect_false("013" %in% found$to)
  expect_equal(unique(only(found, "Implant")$arrives), as.Date("2025-09-01"))
  on_road <- plan_of(reports, logistics(store, arriving = plan$shipments))$places
  expect_equal(on_road$arriving, plan$places$units)
  stock <- data.frame(product = store$product, location = c("011", "011", "X"), stock = 1)
  expect_error(plan_of(reports, logistics(store, stock = stock)), "Row 3 of `stock`.*Implant")
  expect_warning(plan_of(reports, logistics(500)), "Each product is given all")
  slip <- transform(store, product = sub("Implant", "Implants", product))
  expect_warning(plan_of(reports, logistics(slip)), "unknown product \"Implants\"")
  expect_error(plan_of(only(reports, "Implant"), logistics(store)), "several products")
})

test_that("the next period starts from what each product has left", {
  later <- next_logistics(plan, need = 3)
  sent <- tapply(plan$places$units, plan$places$product, sum)
  expect_equal(later$supply$units, store$units - as.vector(sent))
  expect_equal(later$stock$stock, pmax(plan$places$stock - 3, 0))
  expect_equal(later$arriving$units, plan$shipments$units)
})

test_that("floors, caps and a least fill rate hold in whole packs", {
  own <- only(reports, "Amoxicillin")
  places <- plan_of(own, logistics(1500), pack = 10, lower = c("034" = 395), upper = 405)$places
  expect_equal(places$units[places$location == "034"], 400)
  capped <- plan_of(own, logistics(1500), pack = 10, upper = 45)
  expect_equal(max(capped$places$units), 40)
  expect_output(print(capped), "reach their `upper`")
  fill <- function(plan) with(plan$places, min(1 - expected_unmet / expected_need, na.rm = TRUE))
  error <- expect_error(plan_of(own, logistics(10), min_fill = 0.8, integer = TRUE), "needs")
  needed <- as.double(gsub(".*needs |,| in the store.*", "", error$message))
  least <- plan_of(own, logistics(needed), min_fill = 0.8, integer = TRUE)
  expect_true(fill(least) >= 0.8 && fill(least) < 0.82)
  expect_lt(fill(plan_of(own, logistics(needed), integer = TRUE)), fill(least))
  expect_error(plan_of(own, logistics(10), lower = 1), "needs 11 in the store")
})

test_that("a product that cannot be planned is listed, and stops no other", {
  short <- transform(store, units = c(5000, 0, 500))
  expect_warning(found <- plan_of(reports, logistics(short), min_fill = 0.5), "Antimalarial")
  expect_setequal(found$places$product, c("Amoxicillin", "Implant"))
  expect_output(print(found), "Antimalarial is left out")
  expect_error(plan_of(reports, logistics(short), min_fill = 0.5, strict = TRUE), "Antimalarial")
})

test_that("forecasts by product drive the same calls, with reports as observed", {
  forecasts <- as_forecasts(outlook(reports, from = "2025-01"))
  found <- plan_of(forecasts, logistics(store), reports)
  keys <- c("product", "location", "stock")
  expect_equal(found$places[keys], plan$places[keys])
  expect_false("Antimalarial" %in% found$shipments$product)
  scores <- suppressWarnings(suppressMessages(score_wis(forecasts, reports)))
  scored <- merge(as.data.frame(scores), transform(reports, target_end_date = date))
  expect_gt(nrow(scored), 100L)
  expect_true(all(is.finite(scored$wis)))
  others <- reports[reports$product != "Implant", ]
  expect_warning(plan_of(forecasts, logistics(store), others), "Implant \\(No report")
  expect_error(plan_of(only(forecasts, "Implant"), logistics(5), reports), "several products")
})

test_that("a ranking of several products gives one answer, whatever their units", {
  good <- as_forecasts(outlook(reports, from = "2025-03"))
  good <- good[good$horizon == 0L, ]
  poor <- transform(good, model_id = "poor", value = value * (1 + as.integer(location) %% 3))
  evaluation <- suppressMessages(evaluate_models(rbind(good, poor), reports, progress = FALSE))
  skill <- evaluation$ranking$skill[evaluation$ranking$model_id == "poor"]
  overall <- evaluation$overall
  expect_length(skill, 3L)
  expect_equal(overall$skill[overall$model_id == "poor"], prod(skill)^(1 / 3))
  expect_equal(overall$place, rank(overall$skill, ties.method = "min"))
  expect_output(print(evaluation), "Over all 3 products")
})

test_that("a replay plays each product as it would alone, on recorded use", {
  replay <- function(reports, supply) {
    replay_season(reports, logistics(supply), from = "2024-07", to = "2024-12", progress = FALSE)
  }
  found <- replay(reports, transform(store, units = 6 * units))$summary
  expect_equal(only(found, "Implant"), replay(only(reports, "Implant"), 240)$summary)
  played <- reports[reports$date >= "2024-07-01" & reports$date <= "2024-12-01", ]
  need <- found$need[found$model_id == "months of stock"]
  expect_equal(need, as.vector(tapply(played$used, played$product, sum)))
})

test_that("the list has all that a storekeeper needs, and codes and names stay text", {
  skip_if_not_installed("writexl")
  skip_if_not_installed("readxl")
  rows <- transform(steady(places = c("007", "008")), site_name = "=1+1", district = location)
  rows$district <- c("007" = "North/East", "008" = "north east")[rows$location]
  found <- plan_of(as_stock_reports(rows), logistics(100), pack = 5, lower = 50)
  path <- write_shipments(found, withr::local_tempfile(fileext = ".xlsx"), by = "district")
  expect_equal(readxl::excel_sheets(path), c("North East (1)", "north east (2)"))
  line <- readxl::read_excel(path)
  expect_equal(c(line$to, line$to_name), c("007", "=1+1"))
  numbers <- c("stock", "usual_use", "periods_of_stock_before", "periods_of_stock_after", "packs")
  expect_equal(unlist(line[numbers], use.names = FALSE), c(30, 20, 1.5, 4, 10))
  expect_equal(as.Date(c(line$date, line$arrives)), as.Date(c("2025-07-01", "2025-08-01")))
  path <- write_shipments(plan, withr::local_tempfile(fileext = ".xlsx"), by = "product")
  expect_equal(readxl::excel_sheets(path), c("Amoxicillin", "Implant"))
  nothing <- plan_of(reports, logistics(0))
  expect_equal(nrow(readxl::read_excel(write_shipments(nothing, path, by = "product"))), 0L)
  expect_error(write_shipments(plan, path, by = "ward"), "`by` must be one of")
  expect_error(write_shipments(plan, tempfile(fileext = ".csv"), by = "product"), "xlsx")
})

test_that("the shell command ships and replays from a file of reports", {
  folder <- withr::local_tempdir()
  file <- function(name) file.path(folder, name)
  utils::write.csv(store, file("store.csv"), row.names = FALSE)
  utils::write.csv(packs, file("packs.csv"), row.names = FALSE)
  status <- function(command, ..., input = example_reports) {
    utils::capture.output(status <- suppressMessages(run_command(c(command, input, ...))))
    status
  }
  supply <- c("--supply", file("store.csv"))
  expect_equal(status("ship", supply, "--pack", file("packs.csv"), "--file", file("list.csv")), 0L)
  expect_equal(utils::read.csv(file("list.csv"))$units, plan$shipments$units)
  expect_equal(status("replay", supply, "--from", "2025-01", "--file", file("replay.csv")), 0L)
  expect_true("months of stock" %in% utils::read.csv(file("replay.csv"))$model_id)
  expect_equal(status("ship"), 2L)
  expect_equal(status("ship", supply, "--lead-time", "-1"), 2L)
  expect_equal(status("ship", supply, "--file", file("list.csv"), "--sheets", "district"), 2L)
  expect_equal(status("replay", supply, "--months", "many"), 2L)
  expect_equal(status("replay", supply, "--from", "soon"), 2L)
  writeLines(c("site,month,used", "A,2025-01,few"), file("bad.csv"))
  expect_equal(status("ship", "--supply", "5", input = file("bad.csv")), 3L)
})

test_that("a plan of several products has a plot, and so has each product", {
  skip_if_not_installed("ggplot2")
  bars <- ggplot2::layer_data(plot(plan))
  totals <- with(plan$places, rowsum(data.frame(expected_unmet, expected_need), product))
  expect_equal(max(bars$xmax), max(1 - totals$expected_unmet / totals$expected_need))
  expect_equal(nrow(ggplot2::layer_data(plot(plan, product = "Implant"), 2L)), 10L)
})

test_that("too many places and periods are refused before any is planned", {
  rows <- data.frame(location = 1:6000, date = as.Date("2020-01-01") + 0:999, used = 1)
  rows <- as_stock_reports(rbind(rows, transform(rows, date = date + 1)))
  expect_error(plan_of(rows, logistics(1)), "at most 5,000,000", class = "allocast_error_size")
})

test_that("products that lack reports draw one warning, which names them", {
  rows <- vctrs::vec_rbind(!!!lapply(c("gauze", "pills", "vials"), function(product) {
    cbind(steady(), product)
  }))
  is_lost <- with(rows, product == "pills" & location == "A" & date == "2025-02-01" |
    product == "vials" & location == "C" & date == "2025-04-01")
  supply <- logistics(data.frame(product = unique(rows$product), units = 400))
  replay <- function(...) {
    replay_season(as_stock_reports(rows[!is_lost, ]), supply, from = "2025-01", ...)
  }
  warned <- capture_warnings(replay(progress = FALSE))
  expect_length(warned, 1)
  expect_match(warned, "^pills \\(and so too vials\\): There is no observation for A on 2025-02-01")
  expect_match(printed_text(last_decisions()), "vials: There is no observation for C on 2025-04-01")
  expect_error(replay(strict = TRUE), "pills", class = "allocast_error_strict")
})

test_that("reports in place of forecasts get an error that says what to call", {
  for (call in list(plan_allocation, plan_budget, evaluate_models, as_forecasts)) {
    given <- c(list(reports), if ("K" %in% names(formals(call))) list(K = 100))
    if ("goal" %in% names(formals(call))) given$goal <- 5
    expect_error(do.call(call, given), "stock reports.*outlook", class = "allocast_error")
  }
})

test_that("a column that could change a product's units is named, with or without places", {
  with_store <- function(..., strict = FALSE) {
    plan_of(reports, logistics(cbind(store, ...)), pack = packs, strict = strict)
  }
  expect_warning(with_store(expiry = "2025-06-30"), "`supply` counts as it is.*`expiry`")
  expect_warning(with_store(status = c("ok", "ok", "quarantined")), "`status`")
  expect_warning(with_store(eta = "2025-09-01"), "`eta`")
  expect_warning(with_store(district = c("Coast", "Hills", "Hills")), "one store.*`district`")
  expect_error(with_store(status = "damaged", strict = TRUE), class = "allocast_error_strict")
  expect_warning(
    plan_of(reports, logistics(store), pack = cbind(packs, uom = "box")), "`pack`.*`uom`"
  )
  expect_equal(expect_silent(with_store(status = "OK", warehouse = "Main"))$places, plan$places)
})

test_that("the store's sheet and the packs may have a storekeeper's headings", {
  sizes <- stats::setNames(packs, c("Product", "Pack size"))
  for (headings in list(c("Produit", "Quantit\u00e9"), c("Item", "Qty"), c("product", "stock"))) {
    own <- logistics(stats::setNames(store, headings))
    expect_equal(expect_silent(plan_of(reports, own, pack = sizes))$shipments, plan$shipments)
  }
  expect_error(logistics(cbind(store[1], qty = 1, quantity = 2)), "no column `units`")
  shelves <- data.frame(location = "011", quantity = 5)
  expect_equal(logistics(1, stock = shelves)$stock$stock, 5)
  expect_error(plan_shipments(example_reports, logistics(5)), "read_stock_reports")
})

test_that("last month's list, read back, is what is arriving; and rules are for all products", {
  written <- utils::read.csv(write_shipments(plan, withr::local_tempfile(fileext = ".csv")))
  with_road <- function(road) plan_of(reports, logistics(store, arriving = road), pack = packs)
  expect_equal(expect_silent(with_road(written))$places, with_road(plan$shipments)$places)
  expect_refused(plan_of(reports, logistics(store, stay = c(Implant = 2))), "for all products")
  expect_refused(
    plan_of(reports, logistics(store, transfer_cost = c(Implant = 0))), "for all products"
  )
})

test_that("`targets` chooses among the products of reports, and a floor's fault is one line", {
  one <- plan_of(reports, logistics(store), pack = packs, targets = "Implant")
  expect_equal(only(one$places, "Implant"), only(plan$places, "Implant"))
  expect_setequal(one$places$product, "Implant")
  expect_warning(
    plan_of(reports, logistics(store), min_fill = c(Implant = 0.99)),
    "Leaving out Implant [(]`min_fill` needs [0-9.]+ in the store, which has 40[)]"
  )
})
