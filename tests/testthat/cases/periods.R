# Months, period codes and shipments: small inputs with their right answers.

day <- function(weeks) as.Date("2025-01-04") + 7 * weeks
month_starts <- function(from, n) seq(as.Date(from), by = "month", length.out = n)
month_ends <- function(from, n) month_starts(from, n + 1)[-1] - 1

# Quartiles `spread` either side of `mid`, for each date.
quartiles <- function(dates = day(0:3), round = dates[1], mid = c(A = 20, B = 40), ...,
                      spread = 1) {
  do.call(rbind, lapply(dates, function(date) {
    quantiles(
      lapply(mid, `+`, spread * -1:1),
      reference_date = round, target_end_date = date, target = NULL, horizon = NULL, ...
    )
  }))
}
counts <- function(dates, y = c(A = 20, B = 40)) seen(y, dates)
ship <- function(logistics, ...) plan_shipments(quartiles(), logistics, counts(day(-10:-1)), ...)
of_oracle <- function(replay, column) replay$summary[[column]][replay$summary$model_id == "oracle"]
coded <- function(time_period) {
  location <- rep(c("A", "B"), each = 3)
  data.frame(time_period, location, sample = 1:3, value = c(1:3, 3:5) * 10)
}

list(
  # April's 30 days of 3 and 1 are 90 and 30, so 60 each leaves 30 unmet.
  "a month's forecast is not scored on its last day" = function() {
    f <- quartiles("2025-04-30", "2025-04-01", c(A = 60, B = 60), temporal_resolution = "month")
    gives(score(f, counts(as.Date("2025-03-01") + 0:60, c(A = 3, B = 1)), 120), 30)
  },
  "a fortnightly replay does not drop every other week's need" = function() {
    need <- function(...) {
      f <- quartiles(day(c(1, 3, 5)), day(0), c(A = 60, B = 20), ...)
      o <- counts(day(-4:5), c(A = 30, B = 10))
      of_oracle(replay_season(f, logistics(240, lead_time = 0), o, from = day(1)), "need")
    }
    gives(need(temporal_resolution = "biweekly"), 240) & gives(need(), 240) &
      warns(need(), "2-week")
  },
  "one month's forecast is not shipped as a week's" = function() {
    arrives <- function(date, observed = NULL, ...) {
      f <- quartiles(date, "2025-01-08", ...)
      unique(format(plan_shipments(f, logistics(600), observed)$shipments$arrives))
    }
    gives(arrives("2025-01-31", temporal_resolution = "month"), "2025-02-28") &
      gives(arrives("2025-01-01", counts(month_starts("2024-01-01", 12))), "2025-02-01") &
      warns(arrives("2025-01-31"), "month")
  },
  "the running month, dated by its first day, is not a recent count" = function() {
    first <- month_starts("2024-09-01", 8)
    o <- rbind(counts(first[1:6]), counts(first[7], c(A = 5, B = 10)))
    f <- quartiles(first[8], "2025-03-08", temporal_resolution = "month", spread = 10)
    gives(plan_allocation(f, K = budget_recent(1), observed = o)$K, c(60, 60))
  },
  "a forecast for a coded week is not scored on any date's counts" = function() {
    refuses(score(coded("2024W5"), counts("2023-10-08")))
  },
  "a week's code matches with or without its zero" = function() {
    o <- data.frame(time_period = "2024W05", location = c("A", "B"), observation = c(25, 30))
    gives(score(coded("2024W5"), o), 5)
  },
  "a budget may be shared across coded periods" = function() {
    f <- rbind(coded("2024-01"), coded("2024-02"))
    shared <- function(f, time) plan_allocation(f, 120, across = c("location", time))$allocation
    gives(shared(f, "time_period"), c(20, 20, 40, 40)) &
      gives(shared(stats::setNames(f, c("mois", names(f)[-1])), "mois"), c(20, 20, 40, 40))
  },
  "a month's budget is not that of each of its weeks" = function() {
    refuses(plan_allocation(quartiles(day(4:6)), data.frame(month = "2025-02", K = 60))$K)
  },
  "monthly counts are not passed over unsaid beside weekly forecasts" = function() {
    o <- counts(month_ends("2024-01-01", 12))
    warns(plan_shipments(quartiles(), logistics(9), o), "longer periods")
  },
  "weeks that end on Sunday are told from those that end on Saturday" = function() {
    o <- counts(day(1), c(A = 25, B = 30))
    says(score(coded("2025W02"), o), "mmwr") &
      gives(score(as_forecasts(coded("2025W02"), weeks = "mmwr"), o), 5)
  },
  "a plan's own list, given as `arriving`, arrives when it says" = function() {
    road <- data.frame(to = c("A", "B"), units = c(40, 80), date = day(0), arrives = day(2))
    system <- logistics(0, arriving = road, lead_time = 2)
    gives(of_oracle(replay_season(quartiles(day(0:1)), system, counts(day(-6:1))), "unmet"), 120)
  },
  "a delay entered in the plan is carried over" = function() {
    all(vapply(c(0, 2), function(lead_time) {
      plan <- ship(logistics(60, lead_time = lead_time), integer = TRUE)
      plan$shipments$arrives <- day(3)
      later <- next_logistics(plan, need = 5)
      all(later$arriving$date == day(3), later$stock == 0) &
        sum(later$arriving$units) == sum(plan$shipments$units) &
        sum(later$arriving$units, later$supply$units) == 60
    }, TRUE))
  },
  "a supply made by arithmetic loses no unit" = function() {
    sent <- function(x) sum(ship(logistics(x, lead_time = 0), integer = TRUE)$shipments$units)
    gives(sent(0.29 * 100), 29) & gives(sent(data.frame(date = day(0), units = 0.29 * 100)), 29) &
      gives(sum(plan_allocation(quantiles(), 0.29 * 100, integer = TRUE)$allocation), 29)
  },
  "a pack size made by arithmetic is whole" = function() {
    units <- ship(logistics(30, lead_time = 0), pack = 0.3 / 0.1)$shipments$units
    sum(units) == 30 & all(units %% 3 == 0) &
      gives(plan_allocation(quantiles(), 60, pack = 0.3 / 0.1)$allocation %% 3, c(0, 0))
  },
  "two lots with equal use are not taken for one unsaid" = function() {
    o <- cbind(seen(c(A = 15, A = 15, B = 30)), lot = c("L1", "L2", "L3"))
    earlier <- transform(o, target_end_date = "2024-12-28")
    warns(score(observed = o), "`lot`") &
      warns(plan_allocation(quantiles(), budget_recent(1), observed = earlier), "`lot`")
  },
  "a stray date is refused before its periods are laid out" = function() {
    far <- day(52177)
    o <- counts(day(-10:-1))
    warns(plan_shipments(quartiles(c(day(0:1), far)), logistics(9), o), "3025-01-01") &
      warns(plan_shipments(NULL, logistics(9), counts(c(day(-10:-1), far))), "3025-01-01") &
      warns(ship(logistics(9), date = far), "3025-01-01") &
      warns(plan_shipments(NULL, logistics(9), counts(day(c(-10:-1, 520)))), "2034")
  }
)
