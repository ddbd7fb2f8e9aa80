# Whether stated risks come true: the blend's at each horizon, and the shipments' own in a season.
# With no arguments it takes FluSight 2024/25. Otherwise they are a hub's path, a target, and the
# first and the last round.
source("bench/common.R")
arguments <- commandArgs(trailingOnly = TRUE)
given <- as.list(arguments[2:4])
names(given) <- c("targets", "from", "to")
given <- c(list(c(arguments, shared_path("flusight-2024"))[1]), given[!is.na(given)])
quietly <- function(f, ...) suppressMessages(suppressWarnings(do.call(f, c(...))))

judge <- function(rows) {
  rows <- rows[!is.na(rows$need + rows$risk), ]
  is_short <- rows$need > rows$units
  band <- cut(rows$risk, c(-1, 0.01, 0.05, 0.15, 0.35, 0.65, 1))
  round(digits = 3, c(
    "short, of risks under 5%" = mean(is_short[rows$risk < 0.05]),
    gap = sum(abs(rowsum(rows$risk - is_short, band))) / nrow(rows),
    "90% ranges held" = mean(rows$need >= rows$need_low & rows$need <= rows$need_high),
    "unmet, expected / real" = sum(rows$expected_unmet) / sum(pmax(rows$need - rows$units, 0))
  ))
}

ensemble <- quietly(outlook, given, if (is.null(given$from)) list(from = "2000-01-01"))
basis <- attr(ensemble, "about")$basis
need_of <- function(places, dates) {
  basis$need[cbind(match(places, basis$places$location), match(dates, basis$dates))]
}

budgets <- budget_recent(c(1, 1.5, 2, 3))
plans <- quietly(blend_plans, given, list(K = budgets, progress = FALSE))$plans
plans$need <- need_of(plans$location, plans$target_end_date)
plans$units <- plans$allocation
cat("The blend's plans at 1, 1.5, 2 and 3 times the recent total, by horizon:\n")
print(do.call(rbind, lapply(split(plans, plans$horizon), judge)))

# Units are used up, and arrive a period after they are sent.
play <- function(supply, holding_cost = 0) {
  places <- basis$places$location
  stock <- stats::setNames(numeric(length(places)), places)
  store <- 0
  dates <- intersect(basis$dates, seq(min(basis$rounds), max(basis$rounds) + 6, by = 1))
  rows <- lapply(seq_along(dates), function(i) {
    date <- as.Date(dates[i], origin = "1970-01-01")
    coming <- c(store + supply[i], supply[-seq_len(i)][seq_len(length(dates) - i)])
    system <- logistics(if (supply[1] == Inf) Inf else coming, stock, holding_cost = holding_cost)
    plan <- quietly(plan_shipments, list(ensemble, system, date = date))$places
    store <<- coming[1] - sum(plan$units)
    stock <<- pmax(stock - need_of(places, date), 0, na.rm = TRUE) + plan$units
    plan$units <- stock
    plan$need <- need_of(places, date + 7)
    plan
  })
  judge(do.call(rbind, rows))
}
total <- sum(basis$need[, basis$dates %in% basis$rounds], na.rm = TRUE)
n <- length(basis$dates)
cat("\nThe ensemble's shipments, for the period in which they arrive:\n")
print(rbind(
  "a stockpile of 90% of need" = play(c(0.9 * total, numeric(n))),
  "steady deliveries, 120% of need" = play(rep(1.2 * total / length(basis$rounds), n)),
  "an endless store, holding 0.1" = play(rep(Inf, n), 0.1)
))
