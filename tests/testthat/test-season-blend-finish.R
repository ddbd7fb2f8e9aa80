season <- simulate_season(c("hub-ensemble" = 0.2, a = 0.25, b = 0.3), n_rounds = 3)

# Per row of `plans`: its budget over all expected need, and its units over its share of the budget.
against_need <- function(plans) {
  total <- stats::ave(plans$expected_need, plans$reference_date, plans$horizon, plans$K, FUN = sum)
  list(budget = plans$K / total, share = plans$allocation / (plans$K * plans$expected_need / total))
}

test_that("on a real season, budgets far from need give each state about its share", {
  plans <- quietly(blend_plans(
    shared_path("flusight-2024"), K = c(300, 250000), progress = FALSE
  ))$plans
  found <- against_need(plans)
  far <- (found$budget < 0.25 | found$budget > 4) & plans$expected_need >= 20
  expect_setequal(plans$reference_date[far], plans$reference_date)
  expect_true(all(found$share[far] > 0.5 & found$share[far] < 2))
})

test_that("the blend is evened within its tolerance, and not at all with none", {
  budgets <- c(30, 900, 20000)
  plain <- blend_season_plans(season, budgets, tolerance = 0)$plans
  even <- blend_season_plans(season, budgets)$plans
  far <- even$K != 900
  expect_equal(against_need(even)$share[far], rep(1, sum(far)))
  expect_gt(max(abs(against_need(plain)$share[far] - 1)), 0.05)
  expect_equal(even$allocation[!far], plain$allocation[!far])
  added <- colSums(matrix(even$expected_unmet - plain$expected_unmet, 5))
  expect_true(all(added <= 0.01 * budgets))
  expect_refused(blend_season_plans(season, 900, tolerance = -1), "`tolerance`")
})

test_that("need and risk are those of the models' forecast, whatever one wild model says", {
  normal <- function(model, mean) {
    rows <- season$forecasts[season$forecasts$model_id == "a", ]
    transform(rows, model_id = model, value = stats::qnorm(output_type_id, mean, 20))
  }
  agreed <- season
  agreed$forecasts <- rbind(
    normal("hub-ensemble", 200), normal("a", 200), normal("b", 200), normal("wild", 1e6)
  )
  plans <- blend_season_plans(agreed, 1000, stock = c(A = 30))$plans
  first <- plans[plans$reference_date == season_start, ]
  expect_equal(first$expected_need, rep(200, 10), tolerance = 1e-3)
  # With no past, the pool is widened by the first guess.
  widened <- function(z) 200 + 20 * 1.3 * z * (1 + 0.07 * z^2) / 1.14
  expect_equal(first$need_high, rep(widened(stats::qnorm(0.95)), 10), tolerance = 0.01)
  held <- first$stock + first$allocation
  expect_equal(widened(-stats::qnorm(first$risk)), held, tolerance = 0.005)
  expect_identical(first$stock, rep(c(30, 0, 0, 0, 0), 2))
})

test_that("the blend keeps `min_fill`, packs and limits, or says what budget it would take", {
  costs <- c(A = 1, B = 2, C = 1, D = 3, E = 1)
  limits <- tibble::tibble(members = list(c("A", "B")), upper = 605)
  plans <- blend_season_plans(
    season, 1500, w = costs, pack = c(A = 12, D = 5), min_fill = c(E = 0.97), limits = limits,
    lower = c(A = 13)
  )$plans
  x <- matrix(plans$allocation, 5)
  expect_true(all(x %% c(12, 1, 1, 5, 1) == 0 & x[1, ] >= 24))
  expect_true(all(colSums(x * costs) <= 1500 & colSums(x * costs) > 1470))
  expect_true(all(colSums(x[1:2, ] * 1:2) <= 605))
  expect_true(all(plans$expected_fill[plans$location == "E"] >= 0.97))

  units <- blend_season_plans(season, 1500, w = costs, integer = TRUE)$plans$allocation
  expect_identical(units, round(units))
  expect_warning(
    short <- suppressMessages(blend_plans(season$forecasts, season$observed, 50, min_fill = 0.9)),
    "floors need a budget"
  )
  expect_true(all(is.na(short$plans$allocation)))
  expect_output(print(short), "There is no plan where")
  expect_refused(evaluate_season(season, pack = 5), "cannot be ranked in packs")
})

test_that("a blend says when it rests on revised counts", {
  printed <- function(observed) {
    blend <- quietly(blend_plans(season$forecasts, observed, 900))
    paste(utils::capture.output(print(blend)), collapse = " ")
  }
  expect_no_match(printed(season$observed), "revised counts")
  late <- transform(season$final, as_of = season_start + 100)
  expect_match(printed(late), "rest on revised counts")
})
