# One plan for counties within states within regions, each with a floor and a cap, from 100 draws.
source("bench/common.R")

# Limits follow population, and need does not, so that many of them bind.
simulate_counties <- function(n, n_draws = 100, costs = c(0.8, 1.25)) {
  set.seed(4)
  state <- sort(rep_len(1:50, n))
  places <- data.frame(
    location = sprintf("C%06d", seq_len(n)), state = sprintf("S%02d", state),
    region = sprintf("R%02d", (state + 4) %/% 5), size = exp(stats::rnorm(n, 4))
  )
  need <- places$size * exp(stats::rnorm(50, sd = 0.3)[state] + stats::rnorm(n, sd = 0.2))
  draws <- matrix(stats::rgamma(n * n_draws, 9, 9), n_draws) * rep(need, each = n_draws)
  named <- function(x) stats::setNames(x, places$location)
  w <- stats::runif(n, costs[1], costs[2])
  budget <- 0.8 * sum(w * need)
  around_share <- function(column, below, above) {
    share <- c(tapply(w * places$size, places[[column]], sum)) / sum(w * places$size) * budget
    limits_by(places, column, lower = below * share, upper = above * share)
  }
  list(
    forecasts = tibble::tibble(
      location = rep(places$location, each = n_draws), output_type = "sample",
      output_type_id = rep(seq_len(n_draws), n), value = c(draws)
    ),
    draws = draws, w = named(w), stock = named(stats::runif(n, 0, 0.2) * need), budget = budget,
    limits = rbind(around_share("state", 0.8, 1.25), around_share("region", 0.93, 1.07))
  )
}

planner <- function(case, limits = case$limits, forecasts = case$forecasts) {
  function() {
    plan_allocation(
      forecasts, case$budget,
      w = case$w, stock = case$stock, limits = limits, threads = 1
    )
  }
}

# The variables are the allocations, then each draw's shortage. The rows are the draws, the groups
# and the budget.
linear_program <- function(case) {
  n <- ncol(case$draws)
  cells <- seq_along(case$draws)
  members <- c(lapply(case$limits$members, match, names(case$w)), list(seq_len(n)))
  list(
    cost = rep(c(0, 1 / nrow(case$draws)), c(n, length(cells))),
    i = c(cells, cells, length(cells) + rep(seq_along(members), lengths(members))),
    j = c(col(case$draws), n + cells, unlist(members)),
    x = unname(c(rep(1, 2 * length(cells)), case$w[unlist(members)])),
    low = c(case$draws - case$stock[col(case$draws)], case$limits$lower, 0),
    high = c(rep(Inf, length(cells)), case$limits$upper, case$budget)
  )
}

# The same problem in a form that suits interior points: a variable for each stretch between two
# sorted draws, and rows only for the groups and the budget.
stretch_program <- function(case) {
  short <- pmax(apply(case$draws, 2, sort) - case$stock[col(case$draws)], 0)
  county <- rep(seq_len(ncol(short)), each = nrow(short) + 1)
  members <- c(lapply(case$limits$members, match, names(case$w)), list(seq_len(ncol(short))))
  columns <- lapply(members, function(own) which(county %in% own))
  list(
    cost = rep(-(nrow(short):0) / nrow(short), ncol(short)), offset = sum(short) / nrow(short),
    most = c(diff(rbind(0, short, Inf))), i = rep(seq_along(columns), lengths(columns)),
    j = unlist(columns), x = unname(case$w[county[unlist(columns)]]),
    low = c(case$limits$lower, 0), high = c(case$limits$upper, case$budget)
  )
}

# Each gives a function that solves the program, so that building it is not timed.
with_highs <- function(program, ...) {
  rows <- Matrix::sparseMatrix(program$i, program$j, x = program$x)
  most <- if (is.null(program$most)) rep(Inf, ncol(rows)) else program$most
  function() {
    sum(program$offset) + highs::highs_solve(
      L = program$cost, lower = rep(0, ncol(rows)), upper = most, A = rows, lhs = program$low,
      rhs = program$high, control = highs::highs_control(threads = 1L, ...)
    )$objective_value
  }
}

with_lpsolve <- function(program) {
  capped <- which(is.finite(program$high))
  entries <- cbind(program$i, program$j, program$x)
  again <- entries[program$i %in% capped, ]
  again[, 1] <- length(program$low) + match(again[, 1], capped)
  function() {
    lpSolve::lp(
      "min", program$cost,
      const.dir = rep(c(">=", "<="), c(length(program$low), length(capped))),
      const.rhs = c(program$low, program$high[capped]), dense.const = rbind(entries, again)
    )$objval
  }
}

compare <- function(peer, solve, case, goal = NULL) {
  own <- median_seconds(planner(case))
  elapsed <- system.time(least <- solve())[["elapsed"]]
  report(paste("times as fast as", peer), elapsed / own, goal)
  gap <- abs(sum(planner(case)()$expected_unmet) / least - 1)
  report("  relative difference in expected loss", gap, "under 1e-6")
}

counties <- simulate_counties(3000)
problems <- as_problems(counties$forecasts)
times <- median_seconds(
  groups = planner(counties), plain = planner(counties, NULL),
  settled = planner(counties, forecasts = problems), tenfold = planner(simulate_counties(30000))
)
prices <- limit_prices(
  problems, counties$budget, counties$limits,
  w = counties$w, stock = counties$stock
)
report("groups whose limit binds, of 60", sum(prices$price > 0))
report("3,000 counties, from the long table, in seconds", times[["groups"]])
report("  from as_problems(), in seconds", times[["settled"]])
report("times the time without groups", times[["groups"]] / times[["plain"]], "at most 5")
report("times the time, for 30,000 counties", times[["tenfold"]] / times[["groups"]], "at most 13")

# With equal costs, every county's draws step at the same prices, so ties are the rule.
equal <- simulate_counties(3000, costs = c(1, 1))
times <- median_seconds(
  groups = planner(equal), plain = planner(equal, NULL),
  tenfold = planner(simulate_counties(30000, costs = c(1, 1)))
)
report("with equal costs: over no groups", times[["groups"]] / times[["plain"]], "at most 5")
report("  30,000 counties over 3,000", times[["tenfold"]] / times[["groups"]], "at most 13")

if (has_peer("highs")) {
  compare("HiGHS", with_highs(linear_program(counties)), counties, "at least 100")
  tuned <- with_highs(stretch_program(counties), solver = "ipm", presolve = "off")
  compare("HiGHS, by interior points on sorted stretches", tuned, counties)
} else if (has_peer("lpSolve")) {
  small <- simulate_counties(150)
  compare("lpSolve, for 150 counties", with_lpsolve(linear_program(small)), small, "at least 100")
}
