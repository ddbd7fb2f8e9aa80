size_small <- function(season, logistics, ...) {
  suppressMessages(size_supply(
    season$forecasts, logistics, season$observed, ...,
    shares = season$shares, progress = FALSE
  ))
}

units_of <- function(sizes, id) sizes$units[sizes$model_id == id]

steady <- replace(small_season(matrix(c(20, 40), 2, 10)), "shares", list(c(A = 1, B = 1)))

wave <- small_season(outer(c(3, 1, 2), c(2, 5, 12, 30, 41, 22, 9, 4)) + c(0, 7, 1))

# The search alone, on a known curve.
search_curve <- function(fill, goals, first = 100 * goals, least = 1e-9, is_straight = FALSE) {
  bounds <- list(goals = goals, ceiling = 1, least = least, most = 1e6)
  search <- new_search(bounds, first, 0.01, is_straight)
  search <- run_searches(list(search), function(which, units) fill(units))[[1L]]
  list(
    units = vapply(seq_along(goals), function(k) bracket_of(search, k)$high, 1),
    n_plays = length(search$tried$units)
  )
}

test_that("the search finds the least supply on curves, steps and plateaus, in few plays", {
  goals <- c(0.8, 0.9, 0.95)
  for (scale in c(0.01, 7, 45, 3000)) {
    found <- search_curve(function(x) 1 - exp(-x / scale), goals)
    ratio <- found$units / (-scale * log(1 - goals))
    expect_true(all(ratio >= 1 - 1e-9 & ratio <= 1 / 0.99))
    expect_lte(found$n_plays, if (scale == 45) 11 else 24)
  }
  steps <- function(x) pmin(floor(x / 12) / 10, 1)
  expect_equal(search_curve(steps, c(0.85, 0.9, 1), least = 1)$units, c(108, 108, 120))
  plateau <- function(x) pmin(x / 50, 0.9001)
  expect_equal(search_curve(plateau, c(0.9, 0.95))$units, c(45, Inf), tolerance = 0.011)
  expect_equal(search_curve(function(x) 0.92 + 0 * x, 0.9)$units, 0)
  bumpy <- function(x) pmin(x / 100 + 0.03 * sin(x), 1)
  found <- search_curve(bumpy, goals)
  expect_true(all(bumpy(found$units) >= goals) && !is.unsorted(found$units))
})

test_that("two steady places give the worked example, whatever the schedule's size", {
  for (supply in list(7e5, rep(7, 10), data.frame(date = saturday(c(1, 4)), units = c(3, 1)))) {
    sizes <- size_small(steady, logistics(supply, lead_time = 0), fill_rate = 0.9)
    expect_equal(units_of(sizes, "oracle"), 540)
    expect_equal(units_of(sizes, "per capita"), 680)
    expect_equal(sizes$multiple * sum(numbers_given(supply, "units")), sizes$units)
  }
  all <- size_small(steady, logistics(1, lead_time = 0), fill_rate = c(1, 0.9))
  expect_equal(units_of(all, "per capita"), c(680, 800))
  expect_snapshot(all[all$model_id %in% c("oracle", "per capita"), ])
  drawn <- ggplot2::layer_data(plot(all), 4)
  expect_setequal(drawn$x, all$units)
})

test_that("every answer meets its goal when replayed, and a little less does not", {
  rules <- function(supply) logistics(supply, stock = 5, stay = 2, transfer_cost = 0.1)
  for (integer in c(FALSE, TRUE)) {
    sizes <- size_small(wave, rules(3), fill_rate = c(0.65, 0.75), integer = integer)
    fill <- function(row, supply) {
      summary <- replay_small(wave, rules(supply), integer = integer)$summary
      summary$fill_rate[summary$model_id == sizes$model_id[row]]
    }
    for (row in which(sizes$fill_rate == if (integer) 0.65 else 0.75)) {
      expect_equal(fill(row, 3 * sizes$multiple[row]), sizes$reached[row])
      expect_gte(sizes$reached[row], sizes$fill_rate[row] - 1e-12)
      expect_lt(fill(row, 0.98 * sizes$units[row]), sizes$fill_rate[row])
    }
  }
  expect_true(all(sizes$units %% 1 == 0))
})

test_that("each outlook is built once, and threads change nothing", {
  built <- new.env()
  built$n <- 0
  count <- as.call(list(function() built$n <- built$n + 1))
  suppressMessages(trace("ship_outlook", count, where = asNamespace("allocast"), print = FALSE))
  withr::defer(suppressMessages(untrace("ship_outlook", where = asNamespace("allocast"))))
  sizes <- size_small(wave, logistics(1), fill_rate = c(0.7, 0.8, 0.9), threads = 1)
  expect_equal(built$n, 2)
  expect_equal(size_small(wave, logistics(1), fill_rate = c(0.7, 0.8, 0.9), threads = 2), sizes)
})

test_that("a goal that no supply meets has a reason, and one that stock meets needs none", {
  late <- size_small(steady, logistics(1), fill_rate = 0.95)
  expect_true(all(is.na(late$units) & is.na(late$multiple)))
  expect_match(late$reason, "no supply could meet more than 90% of need")
  expect_output(print(late), "No policy meets 95%")
  stocked <- size_small(steady, logistics(1, stock = c(A = 200, B = 400)), fill_rate = 0.95)
  expect_equal(stocked$units, rep(0, 4))

  policies <- list(
    only_a = function(state) data.frame(to = "A", units = state$store),
    fixed = data.frame(date = saturday(1), to = c("A", "B"), units = c(250, 400))
  )
  own <- size_small(steady, logistics(1, lead_time = 0), policies = policies, fill_rate = 0.9)
  expect_match(own$reason[own$model_id == "only_a"], "at most 33.3% of need")
  expect_equal(units_of(own, "fixed"), 650, tolerance = 0.001)
})

test_that("the goal must be met in a share of the spans, each with the same schedule", {
  season <- small_season(outer(1:2, rep(c(10, 30, 20), each = 3)))
  spans <- data.frame(from = saturday(c(1, 4, 7)), to = saturday(c(3, 6, 9)))
  oracle <- function(supply, ...) {
    units_of(size_small(season, logistics(supply, lead_time = 0), fill_rate = 0.9, ...), "oracle")
  }
  expect_equal(oracle(1, scenarios = spans, chance = 1), 0.9 * 270)
  expect_equal(oracle(1, scenarios = spans, chance = 2 / 3), 0.9 * 180)
  pairs <- list(saturday(c(1, 3)), format(saturday(c(7, 9))))
  expect_equal(oracle(1, scenarios = pairs, chance = 0.5), 0.9 * 90)
  # Three quarters come in the last period, and can meet only its need.
  dated <- data.frame(date = saturday(c(4, 6)), units = c(1, 3))
  expect_equal(oracle(dated, scenarios = spans[2:3, ], chance = 0.5), 4 * (0.9 * 180 - 60))
})

test_that("trajectories are played alone, or after the counts that are known", {
  paths <- expand.grid(location = c("A", "B"), date = saturday(11:14), size = 1:4)
  paths$value <- paths$size * ifelse(paths$location == "A", 10, 20)
  rules <- logistics(1, lead_time = 0)
  alone <- suppressMessages(size_supply(
    NULL, rules, scenarios = paths, chance = 0.75, fill_rate = 0.9, shares = c(A = 1, B = 1)
  ))
  expect_equal(units_of(alone, "oracle"), 0.9 * 360)
  expect_equal(units_of(alone, "per capita"), 2 * (0.9 * 360 - 120))
  expect_output(print(alone), "3 of 4\\sscenarios")

  of_hub <- with(paths, tibble::tibble(
    scenario_id = c("high", "low")[1 + size %% 2], target = "inc hosp", location = location,
    origin_date = saturday(10), horizon = as.numeric(date - saturday(10)) / 7,
    target_end_date = date, output_type = "sample", output_type_id = (size + 1) %/% 2, value = value
  ))
  of_hub <- rbind(of_hub, transform(of_hub, output_type = "quantile"))
  after <- size_small(
    steady, rules, scenarios = of_hub, chance = 0.75, fill_rate = 0.9, exposure = 0.5
  )
  expect_setequal(after$model_id, c("oracle", "recent counts", "per capita"))
  expect_equal(units_of(after, "oracle"), 0.9 * 180)

  of_a <- paths[paths$location == "A", ]
  expect_error(size_small(steady, rules, scenarios = of_a), "no need for \"B\"")
  ages <- rbind(transform(of_hub, age_group = "young"), transform(of_hub, age_group = "old"))
  expect_error(size_small(steady, rules, scenarios = ages), "differ in `age_group`")
  expect_error(size_small(steady, rules, scenarios = of_hub[33:64, ]), "Quantiles do not say")
})

test_that("each product of stock reports has its own answer", {
  reports <- expand.grid(
    location = c("A", "B"), product = c("gloves", "masks"), stringsAsFactors = FALSE,
    date = seq(as.Date("2024-01-01"), by = "month", length.out = 8)
  )
  reports$used <- ifelse(reports$product == "gloves", 10, 30)
  reports$closing <- 5
  supply <- data.frame(product = c("gloves", "masks"), units = c(2, 4))
  sizes <- suppressMessages(size_supply(
    as_stock_reports(reports), logistics(supply, lead_time = 0),
    from = "2024-04", fill_rate = 0.9, progress = FALSE
  ))
  oracle <- sizes[sizes$model_id == "oracle", ]
  expect_equal(oracle$product, c("gloves", "masks"))
  expect_equal(oracle$units, 0.9 * c(100, 300) - 10)
  expect_equal(oracle$multiple, oracle$units / c(2, 4))
  expect_equal(units_of(sizes, "months of stock"), oracle$units)
  expect_output(print(sizes), "each of 2 products")
  expect_equal(nlevels(ggplot2::layer_data(plot(sizes), 4)$PANEL), 2L)
  only_gloves <- printed_text(suppressMessages(size_supply(
    as_stock_reports(reports), logistics(supply[1, ], lead_time = 0),
    from = "2024-04", fill_rate = 0.9, progress = FALSE
  )))
  expect_match(only_gloves, "For masks, there is no supply to scale.* of 1 product")
  expect_no_match(only_gloves, "none will do")
})

test_that("bad input gets errors that name the cause", {
  expect_error(size_small(steady, logistics(0)), "`supply` of 0 cannot be scaled")
  expect_error(size_small(steady, logistics(Inf)), "`supply` of Inf cannot be scaled")
  rules <- logistics(1)
  expect_error(size_small(steady, rules, fill_rate = 95), "`fill_rate` must be above 0")
  expect_error(size_small(steady, rules, chance = 0.5), "share of `scenarios`")
  expect_error(size_small(steady, rules, fill = 0.5), "Unknown option `fill`")
  expect_error(size_small(steady, rules, scenarios = 3), "`scenarios` must be")
  span <- data.frame(from = saturday(5), to = saturday(2))
  expect_error(size_small(steady, rules, scenarios = span), "ends before it starts")
  expect_error(size_small(steady, rules, scenarios = span, from = saturday(1)), "leave out `from`")
  expect_warning(size_small(steady, logistics(rep(1, 20))), "50% of `supply` comes after")
})

test_that("plan_budget() says how far ahead it looked", {
  round <- steady$forecasts[steady$forecasts$reference_date == saturday(1), ]
  said <- capture_messages(plan_budget(round, goal = 1))
  expect_match(paste(said, collapse = ""), "2025-01-18, 2 weeks ahead.*`size_supply\\(\\)`")
})
