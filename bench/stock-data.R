# Simulated monthly reports in a `file`, with each product's `store` and `packs`. Use runs from a
# few units a year to thousands a month, a third of products have a season, deliveries fail now and
# then, and 3% of reports are missing. `next_month` has each series' true stock, and that many
# `draws` of its need.
stock_case <- function(places, products, months, draws = 0L) {
  set.seed(4)
  n <- places * products
  code <- sprintf("P%03d", seq_len(products))
  product <- rep(seq_len(products), places)
  place <- rep(seq_len(places), each = products)
  usual <- exp(stats::rnorm(places, 0, 0.8))[place] * exp(stats::rnorm(products, 3))[product] *
    exp(stats::rnorm(n, 0, 0.4))
  swing <- 0.5 * (product %% 3L == 0L)
  need_in <- function(t) stats::rnbinom(n, size = 5, mu = usual * (1 + swing * sin(pi * t / 6)))
  keys <- list(
    district = sprintf("District %d", (place - 1L) %/% 25L + 1L),
    location = sprintf("F%05d", place), product = code[product]
  )
  dates <- format(rev(seq(as.Date("2025-06-01"), by = "-1 month", length.out = months)))
  file <- tempfile(fileext = ".csv")
  closing <- as.integer(2 * usual)
  for (t in seq_len(months)) {
    opening <- closing
    received <- as.integer(pmax(3 * usual - opening, 0)) * (stats::runif(n) < 0.6)
    need <- need_in(t)
    used <- as.integer(pmin(need, opening + received))
    closing <- opening + received - used
    rows <- c(keys, list(
      date = rep(dates[t], n), opening = opening, received = received, used = used,
      adjusted = integer(n), closing = closing,
      stockout_days = as.integer(28 * (need - used) / pmax(need, 1))
    ))
    data.table::fwrite(lapply(rows, `[`, stats::runif(n) > 0.03), file, append = t > 1L)
  }
  list(
    file = file, store = data.frame(product = code, units = round(c(rowsum(usual, product)))),
    packs = data.frame(product = code, pack = rep_len(c(1, 10, 5), products)),
    next_month = if (draws > 0L) {
      data.frame(keys[-1L], stock = closing, need = I(replicate(draws, need_in(months + 1L))))
    }
  )
}
