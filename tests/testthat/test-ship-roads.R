shut <- function(place, from, to) {
  data.frame(location = place, from = saturday(from), to = saturday(to))
}

test_that("each place's shipments take its own lead time, however that is given", {
  season <- small_season(matrix(20, 3L, 8L), horizon = 4L)
  named <- c(C = 3, A = 0, B = 1)
  replay <- replay_small(season, logistics(rep(90, 8L), lead_time = named))
  sent <- replay$shipments
  expect_equal(as.double(sent$arrives - sent$date), 7 * unname(named[sent$to]))
  expect_equal(of_policy(replay$places, "oracle")$unmet, c(0, 20, 60))
  table <- data.frame(Location = names(named), `Lead time` = named, check.names = FALSE)
  by_table <- replay_small(season, logistics(rep(90, 8L), lead_time = table))
  expect_equal(by_table$summary, replay$summary)
  expect_equal(
    replay_small(season, logistics(500, lead_time = c(A = 2, B = 2, C = 2)))$shipments,
    replay_small(season, logistics(500, lead_time = 2))$shipments
  )
  expect_error(replay_small(season, logistics(1, lead_time = c(A = 1))), "no value for .*B")
  expect_error(logistics(1, lead_time = c(A = 1, B = 1.5)), "whole numbers")
  expect_output(print(logistics(1, lead_time = named)), "take 0 to 3 periods")
})

test_that("no policy sends to a closed place or from one, and none beats the oracle", {
  for (seed in 1:25) {
    drawn <- random_system(seed)
    replay <- replay_small(small_season(drawn$need), drawn$logistics)
    sent <- replay$shipments
    closed <- drawn$logistics$closed
    expect_false(any(is_shut(closed, sent$to, sent$arrives)))
    moved <- sent[!is.na(sent$from), ]
    expect_false(any(is_shut(closed, moved$from, moved$date)))
    expect_gte(min(replay$summary$avoidable), -1e-9)
  }
})

test_that("stock goes out ahead of a closure, for the need of that season", {
  need <- rbind(10, c(10, 10, 10, 50, 60, 70, 10, 10))
  season <- small_season(need, spread = 0.05, horizon = 7L)
  rules <- logistics(Inf, stock = 10, holding_cost = 0.02, closed = shut("B", 4, 6))
  replay <- replay_small(season, rules)
  expect_lt(sum(of_policy(replay$places, "m")$unmet), 2)
  sent <- of_policy(replay$shipments, "m")
  expect_gt(sent$units[sent$to == "B" & sent$arrives == saturday(3)], 170)
  expect_lt(max(sent$units[sent$to == "A"]), 30)
  expect_output(print(plan_small(season, rules, date = saturday(2))), "last\\s+delivery")
  expect_output(print(plan_small(season, rules, date = saturday(3))), "could\\s+reach\\s+B")
})

test_that("a short store does not starve a place that is about to close", {
  season <- small_season(matrix(20, 2L, 6L), spread = 0.05, horizon = 5L)
  rules <- logistics(rep(50, 6L), stock = 20, closed = shut("B", 3, 5))
  units <- plan_small(season, rules, date = saturday(1))$places$units
  expect_gt(units[2L], 2 * units[1L])
})

test_that("closures are merged, and cover every period that they touch", {
  places <- tibble::tibble(location = LETTERS[1:2])
  basis <- list(places = places, calendar = new_calendar(saturday(1)))
  frame <- new_frame(basis, saturday(1))
  closed <- rbind(
    shut("B", 9, 9), shut("B", 2, 6), shut("B", 3, 4), shut("B", 7, 7), shut("A", -5, 0),
    shut("A", -1, 1), data.frame(location = "A", from = saturday(3) + 1, to = saturday(4) + 1)
  )
  expect_equal(
    settle_closures(logistics(0, closed = closed)$closed, frame),
    list(place = c(1L, 1L, 2L, 2L), first = c(1L, 4L, 2L, 9L), last = c(1L, 5L, 7L, 9L))
  )
  written <- data.frame(place = "A", from = "01/02/2025", to = "31/03/2025")
  expect_equal(logistics(0, closed = written)$closed$from, as.Date("2025-02-01"))
  expect_error(logistics(0, closed = shut("A", 3, 2)), "Row 1 of `closed` ends on")
  expect_error(logistics(0, closed = shut("A", 3, NA)), "has no `to`")
  expect_error(settle_closures(shut("Z", 1, 2), frame), "unknown place")
})

test_that("a user's order into or out of a closure is an error that names it", {
  season <- small_season(matrix(5, 2L, 4L))
  rules <- logistics(50, stock = 30, transfer_cost = 0, closed = shut("B", 2, 2))
  play <- function(policy) replay_small(season, rules, policies = list(own = policy))
  expect_error(
    play(data.frame(date = saturday(1), to = "B", units = 1)), "closed when they would arrive"
  )
  expect_error(
    play(data.frame(date = saturday(2), from = "B", to = "A", units = 1)), "when \"B\" is closed"
  )
  careful <- function(state) data.frame(to = names(which(state$reachable)), units = 1)
  expect_equal(of_policy(play(careful)$places, "own")$received, c(4, 3))
})

test_that("a plan's own shipments are what is arriving, and the roads carry over", {
  season <- small_season(matrix(20, 2L, 6L), horizon = 4L)
  rules <- logistics(300, lead_time = c(A = 1, B = 3), closed = shut("A", 5, 6))
  plan <- plan_small(season, rules, date = saturday(1))
  carried <- next_logistics(plan, 0)
  expect_equal(carried[c("lead_time", "closed")], rules[c("lead_time", "closed")])
  expect_equal(carried$arriving$date, saturday(c(2, 4)))
  by_hand <- logistics(
    carried$supply,
    arriving = plan$shipments, lead_time = rules$lead_time, closed = rules$closed
  )
  expect_equal(
    plan_small(season, by_hand, date = saturday(2))$places,
    plan_small(season, carried, date = saturday(2))$places
  )
})

test_that("units that are due during a closure wait for it to end", {
  season <- small_season(matrix(5, 1L, 4L))
  due <- data.frame(location = "A", date = saturday(2), units = 100)
  rules <- logistics(0, arriving = due, closed = shut("A", 2, 3))
  expect_warning(replay <- replay_small(season, rules), "wait until it opens")
  expect_equal(of_policy(replay$periods, "oracle")$unmet, c(5, 5, 5, 0))
  expect_error(replay_small(season, rules, strict = TRUE), "wait until it opens")
})
