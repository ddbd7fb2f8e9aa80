season <- simulate_season(c("hub-ensemble" = 0.2, a = 0.25, b = 0.3, c = 0.6), n_rounds = 10)
blend <- blend_season_plans(season)
spending <- function(plans, w = 1) {
  sums <- rowsum(
    cbind(plans$allocation * w, 1), paste(plans$reference_date, plans$horizon, plans$K)
  )
  unname(
    sums[, 1] / plans$K[match(rownames(sums), paste(plans$reference_date, plans$horizon, plans$K))]
  )
}
last_weight <- function(blend, model) {
  utils::tail(blend$weights$weight[blend$weights$model_id == model], 1)
}
total_of <- function(evaluation, model) {
  sum(evaluation$tasks$score[evaluation$tasks$model_id == model])
}

test_that("on a real season the blend beats the hub's ensemble", {
  tasks <- real_flusight()$tasks
  ensemble <- tasks[tasks$model_id == "FluSight-ensemble" & !is.na(tasks$score), ]
  own <- tasks[tasks$model_id == "blend" & tasks$reference_date %in% ensemble$reference_date, ]
  expect_equal(nrow(own), nrow(ensemble))
  expect_lte(sum(own$score) / sum(ensemble$score), 0.98)
})

test_that("with no history the weights are the starting ones, and a message says whose", {
  expect_snapshot(blend_plans(season$forecasts, season$observed, 900, integer = TRUE))
  first <- blend$weights[blend$weights$reference_date == season_start, ]
  expect_equal(first$weight, c(0.5, 0.15, 0.15, 0.15, 0.05))
  expect_equal(blend_season_plans(season, start = "c")$weights$model_id[1], "c")
  expect_refused(blend_season_plans(season, start = "d"), "`start` names")
})

test_that("the hub's ensemble is told from other teams'", {
  expect_equal(
    hub_ensemble(c("X-ensemble", "X-baseline", "X-trained_ensemble", "Y-ensemble")), "X-ensemble"
  )
  expect_equal(hub_ensemble(c("PoxHub-mean_ensemble", "Y-ensemble")), "PoxHub-mean_ensemble")
  expect_null(hub_ensemble(c("X-ensemble", "Y-ensemble", "Z-model")))
  expect_null(hub_ensemble(c("X-tree_ensemble", "Z-model")))
})

test_that("a round's plans are identical without all that was published from its date on", {
  sparse <- season
  sparse$forecasts <- subset(season$forecasts, model_id != "a" | reference_date > season_start + 30)
  sparse$observed <- subset(season$observed, location != "B" | target_end_date != season_start + 21)
  whole <- blend_season_plans(sparse)
  for (day in as.list(season_start + 7 * c(0, 3, 6, 9))) {
    then <- list(
      forecasts = subset(sparse$forecasts, reference_date <= day),
      observed = subset(sparse$observed, as_of < day)
    )
    past <- blend_season_plans(then)
    for (name in names(whole)) {
      expect_identical(past[[name]], whole[[name]][whole[[name]]$reference_date <= day, ])
    }
  }
})

test_that("each plan spends its budget, and is no worse than the mean of its members' scores", {
  expect_equal(spending(blend$plans), rep(1, 180))
  for (terms in list(
    list(), list(g = "log(x + 1)"), list(alpha = 0.8, kappa = c(A = 2, B = 1, C = 1, D = 3, E = 1))
  )) {
    result <- do.call(evaluate_season, c(list(season, blend = TRUE), terms))
    scores <- merge(result$scores, result$weights)
    cell <- function(x) paste(x$reference_date, x$horizon, x$multiple)
    own <- result$scores[result$scores$model_id == "blend", ]
    expect_lte(
      max(own$score - tapply(scores$score * scores$weight, cell(scores), sum)[cell(own)]), 1e-9
    )
    expect_equal(
      quietly(do.call(score_plan, c(list(result$plans, season$final), terms)))$score, own$score
    )
  }
})

test_that("a change of units or of row order changes nothing", {
  withr::local_seed(1)
  shuffled <- lapply(season, function(table) table[sample(nrow(table)), ])
  expect_identical(unclass(blend_season_plans(shuffled))[1:2], unclass(blend)[1:2])
  scaled <- season
  scaled$forecasts$value <- scaled$forecasts$value * 1000
  scaled$observed$observation <- scaled$observed$observation * 1000
  scaled <- blend_season_plans(scaled)
  expect_equal(scaled$weights, blend$weights)
  expect_equal(scaled$plans$allocation, 1000 * blend$plans$allocation)
})

test_that("the weight moves to a member that is always right, and an absurd one costs little", {
  members <- list("hub-ensemble" = 0.25, a = 0.3, b = 0.3, c = 0.4)
  exact <- simulate_season(c(members, right = identity), n_rounds = 20)
  expect_gt(last_weight(blend_season_plans(exact), "right"), 0.8)
  plain <- evaluate_season(simulate_season(members, n_rounds = 20), blend = TRUE)
  absurd <- simulate_season(
    c(members, absurd = function(y) 0 * y + c(1e6, 1, 1, 1, 1)), n_rounds = 20
  )
  absurd <- evaluate_season(absurd, blend = TRUE)
  # Until it has been seen once, it has the weight of any other.
  cost <- total_of(absurd, "blend") - total_of(plain, "blend")
  expect_lt(cost, 0.01 * total_of(absurd, "absurd"))
  expect_lt(total_of(absurd, "blend"), total_of(absurd, "hub-ensemble"))
  expect_lt(last_weight(absurd, "absurd"), 0.02)
})

test_that("whole plans are on budget, and within floors, caps and groups' limits", {
  limits <- tibble::tibble(
    members = list(c("A", "B"), c("A", "B", "C")), lower = c(0, 400), upper = c(230, Inf)
  )
  plans <- blend_season_plans(
    season, c(701, 900), integer = TRUE, lower = 60, upper = c(E = 180), limits = limits,
    stock = c(D = 20.5)
  )$plans
  x <- matrix(plans$allocation, 5)
  expect_equal(x, round(x))
  expect_equal(colSums(x), rep(c(701, 900), 20))
  expect_true(all(x >= 60 & x[5, ] <= 180 & colSums(x[1:2, ]) <= 230 & colSums(x[1:3, ]) >= 400))
  costs <- c(A = 1, B = 2, C = 1, D = 3, E = 1)
  plans <- blend_season_plans(season, 1500, w = costs)$plans
  expect_equal(spending(plans, costs), rep(1, 20))
})

test_that("the gap to the best fixed weights shrinks as the season grows", {
  skip_if_not_installed("lpSolve")
  gap <- function(n_rounds, seed) {
    small <- simulate_season(c("hub-ensemble" = 0.5, a = 0.15, b = 0.25), n_rounds, 3, 0, seed)
    result <- evaluate_season(small, budget_recent(1), blend = TRUE)
    budgets <- unique(result$scores[c("reference_date", "K")])
    recent <- small$first$observation[seq_len(3 * n_rounds)]
    plans <- cbind(
      matrix(
        plan_allocation(small$forecasts, budgets, include = LETTERS[1:3])$allocation, ncol = 3
      ), recent
    )
    need <- small$final$observation[-(1:3)]
    n <- length(need)
    best <- lpSolve::lp(
      "min", c(numeric(4), rep(1, n)), rbind(cbind(plans, diag(n)), c(rep(1, 4), numeric(n))),
      c(rep(">=", n), "="), c(need, 1)
    )
    (sum(result$scores$score_raw[result$scores$model_id == "blend"]) - best$objval) / n_rounds
  }
  gaps <- sapply(c(5, 20, 80), function(n) mean(sapply(1:2, gap, n_rounds = n)))
  expect_true(all(diff(gaps) < 0))
  expect_lt(gaps[3], gaps[1] / 2)
})

test_that("the learner's short cut for a linear loss gives the weights of its general way", {
  season <- simulate_season(n_rounds = 6, n_places = 12)
  weights <- function(...) {
    blend_season_plans(season, K = budget_recent(c(0.6, 1.4)), stock = 20, alpha = 0.9, ...)$weights
  }
  expect_equal(weights(), weights(g = function(x) x), tolerance = 1e-4)
})
