# A supply planner's inputs, with their right answers. All data are made up.

quiet <- function(code) suppressMessages(suppressWarnings(code))

# Point forecasts `value`, named by place, that were `made` for the `dates`.
point <- function(value, made, dates) {
  x <- expand.grid(
    location = names(value), target_end_date = as.Date(dates), stringsAsFactors = FALSE
  )
  data.frame(
    model_id = "amc", x, reference_date = as.Date(made), output_type = "mean",
    output_type_id = NA, value = unname(value[x$location])
  )
}

counts <- function(value, dates) {
  x <- expand.grid(location = names(value), target_end_date = dates, stringsAsFactors = FALSE)
  x$observation <- unname(value[x$location])
  x
}

months <- seq(as.Date("2018-10-01"), by = "month", length.out = 15)
weeks <- as.Date("2024-01-06") + 7 * 0:39
ab <- c(a = 100, b = 50)

# 30 sites with steady, noisy use. Each week's forecast is the last three weeks' mean.
noisy <- function(extra = NULL) {
  set.seed(1)
  y <- matrix(stats::rnbinom(900, mu = 40, size = 1.5), 30)
  rownames(y) <- sprintf("s%02d", 1:30)
  y <- rbind(y, extra)
  list(
    observed = data.frame(
      location = rownames(y), target_end_date = rep(weeks[1:30], each = nrow(y)), observation = c(y)
    ),
    forecasts = do.call(rbind, lapply(4:31, function(t) {
      point(rowMeans(y[, t - 1:3]), weeks[t], weeks[t + 0:2])
    }))
  )
}

at_once <- function(supply) logistics(supply, lead_time = 0)

list(
  # A refusal is not wrong.
  supply_of_one_product_is_not_sent_as_another = function() {
    f <- point(ab, weeks[1], weeks[1:2])
    f <- rbind(cbind(f, product = "pill"), cbind(f, product = "condom"))
    supply <- data.frame(product = c("pill", "condom"), date = weeks[1], units = c(0, 500))
    r <- attempt(plan_shipments(f, at_once(supply), across = c("location", "product")))
    sent <- as.data.frame(r$value$shipments)
    r$refused || sum(sent$units[grepl("pill", do.call(paste, sent))]) == 0
  },
  a_period_of_monthly_data_is_a_month = function() {
    f <- cbind(point(ab, "2019-09-30", months[13:15]), horizon = rep(1:3, each = 2))
    p <- quiet(plan_shipments(f, logistics(500), counts(ab, months[1:12]), date = "2019-10-01"))
    nrow(p$shipments) > 0 && all(p$shipments$arrives == as.Date("2019-11-01"))
  },
  recent_counts_sees_monthly_counts = function() {
    f <- cbind(point(ab, "2019-10-01", months[13]), horizon = 1)
    p <- quiet(plan_shipments(f, at_once(500), counts(ab, months[1:12]), model = "recent counts"))
    sum(p$shipments$units) >= 100
  },
  calendar_months_can_be_replayed = function() {
    f <- do.call(rbind, lapply(2:12, function(i) point(ab, months[i], months[i + 0:1])))
    r <- quiet(replay_season(f, at_once(2000), counts(ab, months[1:12]), progress = FALSE))
    all(r$summary$need == 11 * 150)
  },
  year_month_is_a_date = function() {
    x <- quiet(as_observed(data.frame(location = "a", date = c("2021-02", "2021-03"), value = 1:2)))
    identical(format(x$target_end_date), c("2021-02-01", "2021-03-01"))
  },
  site_that_never_used_any_is_not_most_at_risk = function() {
    d <- noisy(rbind(never = rep(0, 30)))
    p <- quiet(plan_shipments(d$forecasts, at_once(2000), d$observed, integer = TRUE))
    p$places$risk[p$places$location == "never"] < 0.1
  },
  # Only the latest mean is given, with counts that show how much use varies.
  risk_reflects_the_counts_that_were_given = function() {
    d <- noisy()
    latest <- d$forecasts[d$forecasts$reference_date == weeks[31], ]
    p <- quiet(plan_shipments(latest, at_once(2000), d$observed, integer = TRUE))
    true <- stats::pnbinom(p$places$units, mu = 40, size = 1.5, lower.tail = FALSE)
    mean(p$places$risk) > mean(true) / 2
  },
  recent_counts_follows_counts_after_the_only_round = function() {
    f <- point(ab, weeks[1], weeks[1:20])
    r <- quiet(replay_season(f, at_once(4000), counts(ab, weeks[1:20]), progress = FALSE))
    own <- r$summary[r$summary$model_id == "recent counts", ]
    own$unmet < 0.25 * own$need
  }
)
