# The oracle for 3,000 places and 30 periods with transfers, beside HiGHS and Boost.Graph.
source("bench/common.R")

n_periods <- 30L

# Each place has one wave. The equipment would serve two thirds of the peak.
simulate_system <- function(n_places) {
  set.seed(4)
  peak <- stats::rnorm(n_places, 15, 4)
  shape <- 0.05 + exp(-outer(peak, seq_len(30), `-`)^2 / 32)
  need <- round(exp(stats::rnorm(n_places, 3)) * shape * exp(stats::rnorm(length(shape), sd = 0.3)))
  rules <- allocast::logistics(
    round(sum(need) / 12),
    stay = 2, holding_cost = 0.02, transfer_cost = 0.1
  )
  package <- asNamespace("allocast")
  places <- list(
    places = data.frame(location = seq_len(n_places)), calendar = package$new_calendar(Sys.Date())
  )
  frame <- package$new_frame(places, Sys.Date())
  list(need = need, system = package$settle_logistics(rules, frame, 30L))
}

oracle_cost <- function(data) {
  sum(asNamespace("allocast")$core_replay_oracle(data$system, data$need)$cost)
}

# The same network, with one hub a period, as a table of arcs. Node 1 is the store, and the last is
# the sink. Each arc costs 1 more for each period that it spans, so that no cost is negative.
network_of <- function(data) {
  need <- data$need
  period <- c(col(need))
  cell <- seq_along(need)
  sink <- 2 * (n_periods + length(need)) + 1
  node <- function(first, later) {
    ifelse(period + later > n_periods, sink, first + cell + later * nrow(need))
  }
  free <- function(later) node(2 * n_periods, later)
  ready <- function(later) node(2 * n_periods + length(need), later)
  span <- function(later) pmin(later, n_periods + 1 - period)
  store <- seq_len(n_periods)
  arcs <- function(from, to, cost, capacity = Inf) data.frame(from, to, cost, capacity)
  rbind(
    arcs(store, c(store[-1L], sink), 1), arcs(store, n_periods + store, 0),
    arcs(n_periods + period, ready(1), 1), arcs(free(0), n_periods + period, 0.1),
    arcs(free(0), ready(0), 0), arcs(ready(0), free(1), 1.02),
    arcs(ready(0), free(2), span(2) - 1, c(need))
  )
}

cost_of_flow <- function(flow_cost, data) {
  sum(data$need) + flow_cost - n_periods * data$system$supply
}

# By its interior-point method, which on these networks is far faster than its default, the simplex.
highs_cost <- function(arcs, data, limit) {
  n <- nrow(arcs)
  balance <- Matrix::sparseMatrix(c(arcs$from, arcs$to), c(1:n, 1:n), x = rep(c(1, -1), each = n))
  supply <- c(data$system$supply, numeric(nrow(balance) - 2L))
  solved <- highs::highs_solve(
    L = arcs$cost, lower = numeric(n), upper = arcs$capacity, A = balance[-nrow(balance), ],
    lhs = supply, rhs = supply,
    control = highs::highs_control(time_limit = limit, solver = "ipm")
  )
  if (solved$status_message == "Optimal") cost_of_flow(solved$objective_value, data) else NA
}

compare <- function(n_places, peer, peer_cost, goal = NULL) {
  data <- simulate_system(n_places)
  arcs <- network_of(data)
  ours <- median_seconds(function() oracle_cost(data), times = 3)
  theirs <- system.time(cost <- peer_cost(arcs, data))[["elapsed"]]
  what <- paste0(format(n_places, big.mark = ","), " places: ", peer, "'s time over the oracle's")
  report(paste0(what, if (is.na(cost)) ", stopped unfinished"), theirs / ours, goal)
  if (!is.na(cost)) report("  relative difference in cost", abs(oracle_cost(data) / cost - 1))
}

if (has_peer("highs")) {
  limit <- as.double(Sys.getenv("ALLOCAST_HIGHS_SECONDS", "60"))
  by_highs <- function(arcs, data) highs_cost(arcs, data, limit)
  loadNamespace("highs")
  loadNamespace("Matrix")
  compare(300, "HiGHS", by_highs)
  compare(3000, "HiGHS", by_highs, "at least 3")
}
report(
  "3,000 places: peak memory of the process, MB",
  peak_mb(simulate_system, oracle_cost, 3000)[["peak"]], "under 1,000"
)

boost <- new.env()
# Boost.Graph's headers draw thousands of lines of warnings.
Sys.setenv(PKG_CXXFLAGS = "-w")
Rcpp::sourceCpp("bench/oracle-boost.cpp", env = boost)
by_boost <- function(arcs, data) {
  arcs <- rbind(arcs, list(from = 0, to = 1, cost = 0, capacity = Inf))
  capacity <- pmin(arcs$capacity, data$system$supply)
  cost <- boost$boost_flow_cost(arcs$from, arcs$to, round(100 * arcs$cost), capacity)
  cost_of_flow(cost / 100, data)
}
compare(100, "Boost.Graph", by_boost)
