# Independent answers for problems with stock and groups.

# The least expected loss, by a linear program in the amounts and each draw's shortage.
least_loss <- function(terms, draws, budget) {
  n <- nrow(draws)
  groups <- terms$groups
  rows <- rbind(diag(n), t(t(groups$member) * terms$w), terms$w)
  lower <- c(terms$lower, groups$lower, 0)
  upper <- c(terms$upper, groups$upper, budget)
  bounds <- rbind(rows, rows[is.finite(upper), ])
  shortages <- cbind(do.call(rbind, rep(list(diag(n)), ncol(draws))), diag(length(draws)))
  over <- terms$kappa * (1 - terms$alpha)
  found <- lpSolve::lp(
    "min", c(over, rep(terms$kappa, ncol(draws)) / ncol(draws)),
    rbind(shortages, cbind(bounds, matrix(0, nrow(bounds), length(draws)))),
    rep(c(">=", "<="), c(length(draws) + length(lower), sum(is.finite(upper)))),
    c(draws - terms$stock, lower, upper[is.finite(upper)])
  )
  stopifnot(found$status == 0)
  found$objval + sum(over * (terms$stock - rowMeans(draws)))
}

random_draws <- function(n, n_draws = 5, most = 20) {
  draws <- matrix(stats::runif(n * n_draws, 0, most * stats::runif(n)), n)
  if (stats::runif(1) < 0.5) round(draws) else draws
}

# The most that a feasible move of budget between two targets, or to or from the reserve, gains.
best_exchange <- function(terms, plan, budget, benefit) {
  n <- length(plan)
  step <- 1e-6
  pairs <- expand.grid(to = 0:n, from = 0:n)
  moves <- (outer(1:n, pairs$to, "==") - outer(1:n, pairs$from, "==")) * step / terms$w
  rate <- function(x) c(0, terms$kappa / terms$w * benefit(terms$stock + x))
  gains <- rate(plan + step)[pairs$to + 1] - rate(pmax(0, plan - step))[pairs$from + 1]
  max(gains[is_feasible(terms, plan + moves, budget)])
}

# The `limits` of random_terms(), in a random order, with the groups named by their number.
limits_of_terms <- function(terms) {
  groups <- terms$groups
  used <- which(rowSums(groups$member) > 0)
  used <- used[sample.int(length(used))]
  tibble::tibble(
    group = used, members = lapply(used, function(i) LETTERS[which(groups$member[i, ])]),
    lower = groups$lower[used], upper = groups$upper[used]
  )
}

by_letter <- function(x) stats::setNames(x, LETTERS[seq_along(x)])

options_of_terms <- function(terms, ...) {
  per_target <- terms[c("w", "kappa", "alpha", "lower", "upper", "stock")]
  c(lapply(per_target, by_letter), list(limits = limits_of_terms(terms), ...))
}

call_with <- function(options, f, ...) do.call(f, c(list(...), options))

letter_draws <- function(draws) sample_table(by_letter(asplit(draws, 1)))

letter_need <- function(need) observed_table(by_letter(c(need)))

# Each place needs 10 for certain.
four_places <- function(...) sample_table(list(A = 10, B = 10, C = 10, D = 10), ...)

one_limit <- function(members, ..., group = "north") {
  tibble::tibble(group, members = list(members), ...)
}
