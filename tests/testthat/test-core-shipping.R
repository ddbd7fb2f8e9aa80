letter_frame <- function(n) {
  places <- tibble::tibble(location = LETTERS[seq_len(n)])
  new_frame(list(places = places, calendar = new_calendar(saturday(1))), saturday(1))
}

# The rules of ?logistics as a linear programme, with a variable for every pair of places.
least_cost_by_lp <- function(need, rules) {
  places <- LETTERS[seq_len(nrow(need))]
  periods <- seq_len(ncol(need))
  costs <- rules$transfer_cost
  if (!is.data.frame(costs)) costs <- expand.grid(from = places, to = places, cost = costs)
  costs <- costs[costs$from != costs$to & costs$cost < Inf, ]
  holding <- rep_len(rules$holding_cost, length(places))
  variables <- function(kind, from, to, cost) {
    routes <- data.frame(kind, from = as.character(from), to = as.character(to), cost)
    merge(routes, list(t = periods))
  }
  v <- rbind(
    variables("send", "store", places, 0), variables("serve", places, places, -1),
    variables("keep", places, places, holding),
    if (nrow(costs) > 0L) variables("send", costs$from, costs$to, costs$cost)
  )
  lead_time <- stats::setNames(rep_len(rules$lead_time, length(places)), places)
  v$arrives <- v$t + lead_time[v$to]
  is_barred <- is_shut(rules$closed, v$from, saturday(v$t)) |
    is_shut(rules$closed, v$to, saturday(v$arrives))
  v <- v[v$kind != "send" | !is_barred, ]
  due <- function(table, place, t) {
    sum(table$units[table$location == place & table$date == saturday(t)])
  }
  supply <- rules$supply
  supply <- if (is.data.frame(supply)) {
    vapply(periods, function(t) sum(supply$units[supply$date == saturday(t)]), 1)
  } else {
    c(pmin(supply, 1e4), numeric(length(periods)))
  }
  rows <- list()
  add <- function(row, direction, value) rows[[length(rows) + 1L]] <<- list(row, direction, value)
  for (t in periods) {
    add(v$from == "store" & v$t <= t, "<=", sum(supply[seq_len(t)]))
    for (place in places) {
      own <- function(kind, when) v$kind == kind & v$from == place & v$t == when
      from_before <- own("keep", t - 1) + own("serve", t - rules$stay)
      free <- (t == 1) * rules$stock[[place]] + due(rules$in_use, place, t)
      arrivals <- v$kind == "send" & v$to == place & v$arrives == t
      add(own("send", t) - from_before, "<=", free)
      add(
        own("send", t) + own("serve", t) + own("keep", t) - from_before - arrivals, "=",
        free + due(rules$arriving, place, t)
      )
      add(own("serve", t), "<=", need[places == place, t])
    }
  }
  part <- function(i) do.call(rbind, lapply(rows, `[[`, i))
  solved <- lpSolve::lp("min", v$cost, part(1L) + 0, part(2L), part(3L))
  stopifnot(solved$status == 0L)
  sum(need) + solved$objval
}

test_that("the oracle equals lpSolve on random systems with every option", {
  skip_if_not_installed("lpSolve")
  costs <- vapply(1:200, function(seed) {
    drawn <- random_system(seed)
    system <- settle_logistics(drawn$logistics, letter_frame(nrow(drawn$need)), ncol(drawn$need))
    c(
      sum(core_replay_oracle(system, drawn$need)$cost),
      least_cost_by_lp(drawn$need, drawn$logistics)
    )
  }, c(1, 1))
  expect_equal(costs[1L, ], costs[2L, ], tolerance = 1e-10)
})

test_that("the oracle may not park units on the road from a place to itself", {
  need <- rbind(c(0, 0, 0, 5), 0)
  rules <- logistics(0, c(A = 5), holding_cost = c(A = 0.3, B = 0.3), transfer_cost = 0.05)
  ledger <- core_replay_oracle(settle_logistics(rules, letter_frame(2), 4L), need)
  # To B and back, held for one period on the way. Three periods on the road would cost 0.75.
  expect_equal(sum(ledger$cost), 5 * (2 * 0.05 + 0.3))
  expect_true(all(ledger$orders$from != ledger$orders$to))
})

test_that("the oracle moves nothing without cause", {
  need <- rbind(c(0, 2, 2, 2), c(0, 1, 1, 1))
  rules <- logistics(100, transfer_cost = 0)
  orders <- core_replay_oracle(settle_logistics(rules, letter_frame(2), 4L), need)$orders
  expect_equal(orders$units, rep(c(2, 1), 3L))
  expect_true(all(is.na(orders$from)))
})
