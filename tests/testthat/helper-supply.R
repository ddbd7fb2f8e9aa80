# Two supply systems from real data, for the tests and for bench/supply.R.

# The pairs of site and product that reported in every month from January 2017.
ivoire_reports <- function(folder) {
  rows <- utils::read.csv(file.path(folder, "contraceptive_logistics_data.csv"))
  pair <- paste(rows$site_code, rows$product_code)
  rows <- rows[stats::ave(rows$year >= 2017, pair, FUN = sum) == 33L, ]
  suppressMessages(as_stock_reports(data.frame(
    location = rows$site_code, product = rows$product_code,
    date = as.Date(sprintf("%d-%02d-01", rows$year, rows$month)), opening = rows$stock_initial,
    received = rows$stock_received, used = rows$stock_distributed,
    adjusted = rows$stock_adjustment, closing = rows$stock_end
  )))
}

# Each month, each product's store gets a `share` of its mean monthly need.
replay_ivoire <- function(reports, share, policies = NULL) {
  dates <- seq(as.Date("2018-01-01"), by = "month", length.out = 21L)
  played <- reports$date >= dates[1L]
  need <- tapply(reports$used[played], reports$product[played], sum)
  supply <- data.frame(
    product = rep(names(need), each = 21L), date = dates,
    units = rep(round(share * as.vector(need) / 21), each = 21L)
  )
  suppressMessages(replay_season(
    reports, logistics(supply),
    from = "2018-01", policies = policies, progress = FALSE
  ))
}

# Real roads, lead times and seasons, with need simulated for 2020 to 2024. The `logistics` start in
# January 2023.
zambia_case <- function(folder, seed = 1L) {
  read <- function(name) utils::read.csv(file.path(folder, paste0(name, ".csv")))
  sites <- read("facility-data")
  sites <- sites[!is.na(sites$catchment) & sites$catchment > 0, ]
  location <- paste(sites$district, sites$facility, sep = ": ")
  districts <- read("district-data")
  weeks <- districts$primary_leadtime + districts$mean_secondary_leadtime
  lead_time <- ceiling(weeks[match(sites$district, districts$district)] / 4.35)
  shapes <- read("reference-facilities-normalized-weekly-demand-mean")
  weekly <- as.matrix(shapes[match(sites$shape, shapes$shape), paste0("V", 1:48)])
  monthly <- t(rowsum(t(weekly), rep(1:12, each = 4L))) / 4
  means <- sites$catchment * sites$incidence / 24000 * monthly
  dates <- seq(as.Date("2020-01-01"), by = "month", length.out = 72L)
  used <- withr::with_seed(seed, stats::rnbinom(5L * length(means), size = 10, mu = means))
  is_shut <- sites[paste0("AccessibilityMonth", rep(1:12, 6L))] < 0.5
  shut <- which(is_shut, arr.ind = TRUE)
  list(
    reports = suppressMessages(as_stock_reports(
      data.frame(location, date = rep(dates[1:60], each = nrow(sites)), used)
    )),
    logistics = logistics(
      supply = rep(1.15 * sum(means) / 12, 24L),
      stock = stats::setNames(6 * rowMeans(means), location),
      lead_time = stats::setNames(lead_time, location),
      closed = data.frame(
        location = location[shut[, 1L]], from = dates[shut[, 2L]], to = dates[shut[, 2L]]
      )
    )
  )
}
