season <- small_season(rbind(c(3, 5, 2, 6), c(1, 0, 4, 4)))

orders <- function(period, to, units, from = NA) {
  data.frame(date = saturday(period), from = from, to = to, units = units)
}

test_that("a period runs in the order of ?logistics", {
  rules <- logistics(
    c(4, 0, 3, 0),
    stock = c(A = 2, B = 3), arriving = data.frame(location = "A", date = saturday(2), units = 1),
    in_use = data.frame(location = "B", date = saturday(3), units = 2), stay = 2,
    holding_cost = c(A = 0.5, B = 0.1), transfer_cost = 0.25
  )
  mine <- orders(c(1, 2, 3), "A", c(3, 2, 4), c(NA, "B", NA))
  replay <- replay_small(season, rules, policies = list(mine = mine))
  # A has 2, 4, 2 + 2 and 2 + 4 + 4 units; B has 3, 0, 2 + 1 and 0.
  expect_equal(as.list(of_policy(replay$periods, "mine")), list(
    date = saturday(1:4), need = c(4, 5, 6, 10), unmet = c(1, 1, 1, 4),
    cost = c(1 + 0.2, 1 + 0.5, 1 + 1, 4 + 2), store = c(1, 1, 0, 0), stock = c(2, 0, 2, 4)
  ))
  expect_equal(of_policy(replay$summary, "mine")$transferred, 2)
  expect_equal(of_policy(replay$places, "mine")$unmet, c(2, 5))
  expect_equal(of_policy(replay$places, "mine")$received, c(9, 0))
  expect_equal(of_policy(replay$shipments, "mine")$arrives, saturday(2:4))
})

test_that("per capita sends all that it can, and needs populations and a finite supply", {
  sent <- function(...) of_policy(replay_small(season, ...)$shipments, "per capita")
  expect_equal(sent(logistics(c(9, 0, 3, 0)))$units, c(3, 6, 1, 2))
  expect_equal(sent(logistics(c(4.5, 0.5, 0, 0)), integer = TRUE)$units, c(1, 3, 1))
  expect_equal(nrow(sent(logistics(Inf, holding_cost = 0.1))), 0L)
  said <- capture_messages(replay_season(season$forecasts, logistics(9), season$observed))
  expect_match(said, "\"per capita\" is left out", all = FALSE)
})

test_that("a function sees each period's state, and plays as its table would", {
  seen <- list()
  half <- function(state) {
    seen[[length(seen) + 1L]] <<- state
    if (state$date != saturday(3)) data.frame(to = "B", units = state$store / 2)
  }
  table <- orders(c(1, 2, 4), "B", c(8, 4, 2))
  replay <- replay_small(season, logistics(16, stay = 2), policies = list(f = half, t = table))
  expect_equal(of_policy(replay$periods, "f"), of_policy(replay$periods, "t"))
  expect_equal(seen[[3L]]$stock, c(A = 0, B = 8))
  expect_equal(as.list(seen[[3L]]$arriving), list(location = "B", date = saturday(3), units = 4))
  expect_equal(as.list(seen[[4L]]$in_use), list(location = "B", date = saturday(5), units = 4))
})

test_that("an order that cannot be filled is an error that names its row", {
  play <- function(mine, ...) {
    replay_small(season, logistics(10, c(B = 6), ...), policies = list(mine = mine))
  }
  expect_error(
    play(orders(c(2, 1, 2), "A", c(4, 3, 4))),
    "Row 3 of `policies\\$mine` sends 4 units from the store to \"A\" on 2025-01-11, but.* only 3"
  )
  expect_error(play(orders(2, "A", 6, "B"), transfer_cost = 0), "Row 1.*\"B\" has only 5")
  expect_error(play(orders(1, "A", 1, "B")), "Row 1.*`transfer_cost` does not allow")
  expect_error(play(orders(1, "B", 1, "B"), transfer_cost = 0), "does not allow")
  expect_error(play(orders(1, c("A", "Z"), 1)), "Row 2.*unknown place, \"Z\"")
  expect_error(play(orders(1, c("A", NA), 1)), "Row 2.*unknown place")
  expect_error(play(orders(1, "A", 1, "Z")), "Row 1.*unknown place, \"Z\"")
  expect_error(play(orders(1, "A", c(1, -1))), "Row 2.*has -1 for `units`")
  expect_error(play(orders(c(1, 1 + 1 / 7), "A", 1)), "Row 2.*2025-01-05, which is not the date of")
  expect_error(play(orders(0, "A", 1)), "Row 1.*before the first period")
  expect_error(
    play(function(state) data.frame(to = "A", units = 4)),
    "Row 1 of `policies\\$mine\\(2025-01-18\\)` sends 4 units"
  )
  expect_error(play(function(state) orders(2, "A", 1)), "Row 1.*is dated 2025-01-11")
  expect_error(play(function(state) stop("no luck")), "failed on 2025-01-04")
  expect_error(play(function(state) 3), "must be a data frame")
})

test_that("policies need names of their own", {
  play <- function(policies) replay_small(season, logistics(10), policies = policies)
  expect_error(play(orders(1, "A", 1)), "must be a named list")
  expect_error(play(list(a = 1)), "a table or a function")
  expect_error(play(list(oracle = orders(1, "A", 1))), "Two policies are called \"oracle\"")
  expect_error(play(list(m = orders(1, "A", 1))), "Two policies are called \"m\"")
})

test_that("VN2's benchmark orders cost what its organiser published", {
  read <- function(name) utils::read.csv(shared_path("vn2", paste0(name, ".csv")))
  replay <- suppressMessages(replay_season(
    nanoparquet::read_parquet(shared_path("vn2", "forecasts.parquet")),
    logistics(Inf, read("stock"), read("arriving"), lead_time = 2, holding_cost = 0.2),
    nanoparquet::read_parquet(shared_path("vn2", "observed.parquet")),
    from = "2024-04-15", to = "2024-06-03", integer = TRUE,
    policies = list(benchmark = read("benchmark-shipments"))
  ))
  expect_equal(
    of_policy(replay$periods, "benchmark")$cost, read("benchmark-costs")$cost,
    tolerance = 1e-12
  )
})

test_that("a planner's sheets count whatever their headings' case, and with empty rows below", {
  typed <- function(table) {
    names(table) <- paste0(toupper(names(table)), " ")
    table[c(seq_len(nrow(table)), NA, NA), ]
  }
  summary <- function(as_saved) {
    rules <- logistics(
      as_saved(data.frame(date = saturday(1), units = 9)),
      stock = as_saved(data.frame(location = "B", stock = 6)),
      arriving = as_saved(data.frame(place = "A", date = saturday(2), units = 1)),
      transfer_cost = as_saved(data.frame(from = "B", to = "A", cost = 0.25))
    )
    mine <- as_saved(orders(1:2, "A", c(3, 2), c(NA, "B")))
    replay_small(season, rules, policies = list(mine = mine))$summary
  }
  expect_equal(summary(typed), summary(identity))
  expect_equal(of_policy(summary(typed), "mine")$transferred, 2)
  expect_refused(logistics(data.frame(date = saturday(1), units = 1, Units = 2)), "more than one")
})

test_that("senders under another heading are not taken for the store unsaid", {
  mine <- data.frame(date = saturday(1), origin = "B", to = "A", to_name = "A", units = 1)
  play <- function(mine) replay_small(season, logistics(9), policies = list(mine = mine))
  expect_warning(play(mine), "named in `origin`.")
  expect_no_warning(play(mine[names(mine) != "origin"]))
})
