# Beside what a planner would write instead: forecast::ets() for each series, and for each product a
# linear program that divides the store over quantiles of need. Both plan one month, which is
# delivered at once, and are judged on draws of its true need. An argument sets the places.
source("bench/common.R")
source("bench/stock-data.R")
stopifnot(has_peer("forecast"))

case <- stock_case(as.integer(c(commandArgs(TRUE), 30)[1L]), 3L, 36L, draws = 500L)
store <- transform(case$store, units = round(0.5 * units))
levels <- (seq_len(20L) - 0.5) / 20

# The amounts x and the shortfalls s: least sum(s), with x + s >= lack and sum(x) <= units.
divide_store <- function(lack, units) {
  n <- nrow(lack)
  cells <- seq_along(lack)
  last <- length(lack) + 1L
  entries <- cbind(c(cells, cells, rep(last, n)), c(row(lack), n + cells, seq_len(n)), 1)
  cost <- rep(0:1, c(n, length(lack)))
  solution <- if (nzchar(system.file(package = "highs"))) {
    highs::highs_solve(
      L = cost, lower = 0 * cost, upper = rep(Inf, length(cost)),
      A = Matrix::sparseMatrix(entries[, 1L], entries[, 2L], x = entries[, 3L]),
      lhs = c(lack, -Inf), rhs = c(rep(Inf, length(lack)), units)
    )$primal_solution
  } else {
    signs <- rep(c(">=", "<="), c(length(lack), 1L))
    lpSolve::lp("min", cost, , signs, c(lack, units), dense.const = entries)$solution
  }
  solution[seq_len(n)]
}

by_planner <- function() {
  rows <- data.table::fread(case$file, data.table = FALSE)
  months <- sort(unique(rows$date))
  do.call(rbind, Map(function(own, units) {
    series <- split(own, own$location)
    lack <- t(vapply(series, function(one) {
      used <- stats::approx(one$date, one$used, months, rule = 2L)$y
      fit <- forecast::forecast(forecast::ets(stats::ts(used, frequency = 12)), h = 1L, level = 80)
      spread <- c(fit$upper - fit$mean) / stats::qnorm(0.9)
      stats::qnorm(levels, c(fit$mean), spread) - one$closing[which.max(one$date)]
    }, levels))
    units <- divide_store(lack, units)
    data.frame(product = own$product[1L], location = names(series), units)
  }, split(rows, rows$product), store$units))
}

# The linear program empties the store, as is right if as much comes every month.
by_allocast <- function(n_deliveries = 12L) {
  reports <- read_stock_reports(case$file, threads = 1L)
  dates <- seq(max(reports$date), by = "month", length.out = n_deliveries + 1L)[-1L]
  supply <- logistics(merge(store, data.frame(date = dates)), lead_time = 0)
  suppressMessages(plan_shipments(reports, supply, threads = 1L))$places
}

# The mean over products of the share of need that goes unmet.
unmet_share <- function(plan) {
  truth <- case$next_month
  series <- function(table) paste(table$product, table$location)
  sent <- plan$units[match(series(truth), series(plan))]
  need <- unclass(truth$need)
  unmet <- rowMeans(pmax(need - truth$stock - sent, 0))
  mean(rowsum(unmet, truth$product) / rowsum(rowMeans(need), truth$product))
}

invisible(loadNamespace("forecast"))
if (!has_peer("highs")) cat("lpSolve stands in\n")
theirs <- NULL
their_time <- seconds(function() theirs <<- by_planner())
our_time <- median_seconds(by_allocast, times = 3)
report("ets() and a linear program: time over ours", their_time / our_time)
report("Unmet need, % of need: ets() and a linear program", 100 * unmet_share(theirs))
report("Unmet need, % of need: allocast", 100 * unmet_share(by_allocast()))
report("  told that no more supply will come", 100 * unmet_share(by_allocast(1L)))
