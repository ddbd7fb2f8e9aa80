# An order of 10,000 lines in whole packs at unequal prices, against HiGHS as a general solver.
# 100 pharmacies order 100 drugs. Each line has 20 draws of its need, so both solvers minimise
# exactly the same expected loss, which is worked out here without the package.
source("bench/common.R")
set.seed(26)
n <- 100L
lines <- expand.grid(drug = sprintf("D%03d", 1:n), location = sprintf("P%03d", 1:n))
drug <- as.integer(lines$drug)
site <- as.integer(lines$location)
price <- round(exp(stats::rnorm(n, 0.5, 0.8)), 2) + 0.01
pack <- sample(c(6, 10, 28, 30, 100), n, TRUE)
mean <- pack[drug] * exp(stats::rnorm(n^2, 0.2, 0.7))
draws <- matrix(round(stats::rgamma(n^2 * 20, 5, 5 / mean)), n^2)
forecasts <- tibble::tibble(
  location = rep(as.character(lines$location), each = 20),
  drug = rep(as.character(lines$drug), each = 20), model_id = "pharmacy", output_type = "sample",
  output_type_id = rep(1:20, n^2), value = c(t(draws))
)
cost <- price[drug] * pack[drug]
budget <- round(0.6 * sum(price[drug] * mean))
unmet <- function(units, at = TRUE) rowMeans(pmax(draws[at, ] - units, 0))

# Caps on each pharmacy, inside floors and caps on ten regions.
groups <- c(split(seq_len(n^2), site), split(seq_len(n^2), (site - 1L) %/% 10L))
nested <- tibble::tibble(
  members = lapply(groups, function(at) lines[at, ]),
  lower = budget * c(rep(0, n), stats::runif(10, 0.08, 0.102)),
  upper = budget * c(stats::runif(n, 0.009, 0.013), rep(0.104, 10))
)

# One binary for each pack that some draw would use. Gains fall, so packs are taken in order.
solve_by_highs <- function(limits) {
  n_packs <- ceiling(apply(draws, 1, max) / pack[drug])
  line <- rep(seq_len(n^2), n_packs)
  after <- sequence(n_packs) * pack[drug][line]
  gain <- unmet(after - pack[drug][line], line) - unmet(after, line)
  rows <- c(list(seq_along(line)), lapply(groups[seq_len(NROW(limits))], function(at) {
    which(line %in% at)
  }))
  spending <- Matrix::sparseMatrix(
    rep(seq_along(rows), lengths(rows)), unlist(rows), x = cost[line][unlist(rows)]
  )
  time <- seconds(function() {
    found <<- highs::highs_solve(
      L = -gain, lower = 0 * gain, upper = 0 * gain + 1, A = spending, lhs = c(0, limits$lower),
      rhs = c(budget, limits$upper), types = rep("I", length(gain)), offset = sum(unmet(0)),
      # Its presolve alone takes over half a minute on the budget's long row.
      control = highs::highs_control(
        threads = 1L, time_limit = 30, mip_rel_gap = 0.001, presolve = "off"
      )
    )
  })
  list(time = time, loss = found$objective_value, status = found$status_message)
}

for (limits in list(NULL, nested)) {
  what <- if (is.null(limits)) "One budget" else "110 nested limits"
  order <- function() {
    plan_allocation(
      forecasts, budget,
      across = c("location", "drug"), limits = limits, threads = 1L,
      w = stats::setNames(price, levels(lines$drug)),
      pack = stats::setNames(pack, levels(lines$drug))
    )
  }
  plan <- order()
  row <- match(paste(lines$location, lines$drug), paste(plan$location, plan$drug))
  units <- plan$allocation[row]
  spent <- vapply(groups, function(at) sum(price[drug][at] * units[at]), 1)
  stopifnot(
    units %% pack[drug] == 0, sum(price[drug] * units) <= budget * (1 + 1e-12),
    spent >= limits$lower, spent <= limits$upper
  )
  loss <- sum(unmet(units))
  time <- median_seconds(order, times = 5)
  report(paste0(what, ": gap to the bound, in %"), 100 * plan$gap[1] / loss, "at most 0.1")
  report("  share of the budget spent", sum(price[drug] * units) / budget)
  report("  seconds, from table to plan", time)
  if (has_peer("highs")) {
    found <- NULL
    peer <- solve_by_highs(limits)
    stopifnot(peer$status != "Optimal" || peer$loss >= loss - plan$gap[1] - 1e-6 * loss)
    what <- paste0("  HiGHS's time to a gap of 0.1% over ours (", peer$status, ")")
    report(what, peer$time / time, "at least 10")
    report("  HiGHS's loss above ours, in %", 100 * (peer$loss / loss - 1))
  }
}
