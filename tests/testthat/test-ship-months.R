month <- function(n) seq(as.Date("2023-01-01"), by = "month", length.out = 36L)[n]

# Two clinics, for eight months. The replays start in the fifth.
clinics <- data.frame(
  location = rep(c("A", "B"), each = 8L), date = month(1:8),
  used = c(90, 10, 20, 30, 40, 40, 40, 40, 6, 6, NA, 12, 0, 30, 30, 30),
  closing = c(0, 0, 0, 50, 20, 0, 60, 0, 0, 0, NA, 4, 4, 10, 0, 6)
)

replay_clinics <- function(logistics, ..., rows = clinics) {
  quietly(replay_season(
    as_stock_reports(rows[!is.na(rows$used), ]), logistics,
    from = month(5), ..., progress = FALSE
  ))
}

first_orders <- function(replay, policy = "months of stock") {
  sent <- of_policy(replay$shipments, policy)
  sent$units[sent$date == month(5)]
}

test_that("each place orders up to its months of use, and a short store cuts all alike", {
  # A used 20 a month and holds 50. B's last three reports average 8, and it holds 4.
  expect_equal(first_orders(replay_clinics(logistics(1000))), c(10, 20))
  expect_equal(first_orders(replay_clinics(logistics(15))), c(5, 10))
  expect_equal(first_orders(replay_clinics(logistics(16), integer = TRUE)), c(5, 11))
  due <- data.frame(location = "B", date = month(7), units = 5)
  expect_equal(first_orders(replay_clinics(logistics(1000, arriving = due))), c(10, 15))
  closed <- data.frame(location = "A", from = month(6), to = month(6))
  expect_equal(first_orders(replay_clinics(logistics(15, closed = closed))), 15)
  own <- list("months of stock" = months_of_stock(2.5, window = 1))
  expect_equal(first_orders(replay_clinics(logistics(1000), policies = own)), c(25, 26))
  expect_error(months_of_stock(-1), "`months`")
  expect_error(months_of_stock(window = 0), "`window`")
  expect_output(print(months_of_stock(4)), "4 periods of its mean use in the last 3")
})

test_that("use is scaled up for days without stock", {
  # April has 30 days.
  rows <- transform(clinics, stockout_days = replace(numeric(16L), 4L, 15))
  expect_equal(first_orders(replay_clinics(logistics(1000), rows = rows)), c(40, 20))
})

test_that("fill rate, empty shelves and months of stock agree with a hand count", {
  replay <- replay_clinics(logistics(0), detail = TRUE)
  row <- of_policy(replay$summary, "months of stock")
  # A has 10 left after one month, and B 4.
  expect_equal(row$fill_rate, 54 / 250)
  expect_equal(row$short, 6 / 8)
  expect_equal(row$periods_of_stock, 14 / 250)
  expect_equal(as.list(replay$reported), list(empty = 3 / 8, periods_of_stock = 100 / 250))
  detail <- of_policy(replay$detail, "oracle")
  expect_equal(detail$unmet[detail$location == "A"], c(0, 30, 40, 40))
  expect_null(replay_clinics(logistics(0))[["detail"]])
})

test_that("the table by place and period balances", {
  rules <- logistics(rep(60, 4L), lead_time = c(A = 0, B = 2))
  detail <- replay_clinics(rules, detail = TRUE)$detail
  for (rows in split(detail, detail[c("model_id", "location")])) {
    start <- c(A = 50, B = 4)[[rows$location[1L]]]
    expect_equal(rows$stock, start + cumsum(rows$arrived - rows$need + rows$unmet))
  }
})

test_that("a replay of reports prints and plots beside the usual rule and the reports", {
  replay <- replay_clinics(logistics(0))
  text <- paste(capture.output(print(replay)), collapse = " ")
  expect_match(text, "fill rate +empty shelves +months of stock")
  expect_match(text, "months of stock +21.6% +75.0% +0.1")
  expect_match(text, "as reported +37.5% +0.4")
  expect_match(text, "recorded as used, which is too low")
  expect_match(text, "unavoidable")
  skip_if_not_installed("ggplot2")
  drawn <- plot(replay)
  expect_equal(drawn$labels$x, "Month")
  lines <- drawn$data[drawn$data$model_id == "as reported", ]
  expect_equal(lines$value, c(0, 50, 50, 50, c(24, 10, 60, 6) / 62.5))
  expect_s3_class(ggplot2::ggplot_build(drawn), "ggplot_built")
})

test_that("several products give one answer, in which each counts alike", {
  rows <- rbind(
    cbind(clinics, product = "pill"),
    cbind(transform(clinics, used = 1000 * used, closing = 0), product = "vial")
  )
  empty <- logistics(data.frame(product = c("pill", "vial"), units = 0))
  replay <- replay_clinics(empty, rows = rows)
  expect_equal(replay$overall$fill_rate, rep(54 / 250 / 2, 3L))
  expect_output(print(replay), "Fill rate by product.*vial.*pill")
  alone <- compare_models(replay_clinics(logistics(0)), "oracle")
  both <- compare_models(replay, "oracle")
  expect_equal(both[both$product == "pill", -1L], alone)
  skip_if_not_installed("ggplot2")
  expect_equal(plot(replay, product = "pill")$data, plot(replay_clinics(logistics(0)))$data)
  expect_equal(max(plot(replay, models = "oracle")$data$value[1:4]), 50)
})

test_that("the oracle and the rule leave the known need unmet in Cote d'Ivoire", {
  reports <- ivoire_reports(shared_path("stock", "cote-divoire"))
  rules <- lapply(c(two = 2, four = 4, six = 6), months_of_stock)
  known <- cbind(
    "0.7" = c(35586.0, 52273.3, 45299.9, 45033.5, 45274.0),
    "0.9" = c(4629.0, 50808.0, 23726.3, 18002.8, 16750.4),
    "1.1" = c(443.0, 50808.0, 22949.0, 13734.8, 8718.8)
  )
  for (share in colnames(known)) {
    summary <- replay_ivoire(reports, as.double(share), rules)$summary
    unmet <- c(tapply(summary$unmet, summary$model_id, sum))
    found <- unmet[c("oracle", "two", "months of stock", "four", "six")]
    expect_equal(round(unname(found), 1L), known[, share])
    expect_equal(sum(of_policy(summary, "oracle")$need), 252169)
  }
})
