# Simulates inst/extdata/stock-reports.csv: 12 clinics that order three months of stock, from a
# store that sometimes cannot supply them. It has the usual faults of such a file.
set.seed(2025)
months <- seq(as.Date("2023-01-01"), by = "month", length.out = 30L)
clinics <- data.frame(
  code = sprintf("%03d", c(11:14, 21:24, 31:34)),
  name = paste(c(
    "Acacia", "Baobab", "Cedar", "Date Palm", "Ebony", "Fig Tree", "Guava", "Hibiscus", "Iroko",
    "Jacaranda", "Kapok", "Lemon Grove"
  ), "Clinic"),
  district = rep(c("Coast", "Hills", "Lakes"), each = 4L),
  size = exp(rnorm(12L, 0, 0.7))
)
products <- data.frame(
  name = c("Amoxicillin", "Antimalarial", "Implant"), mean = c(120, 80, 4), swing = c(0.1, 0.6, 0)
)

simulate_series <- function(clinic, product) {
  season <- 1 + product$swing * sin(2 * pi * (seq_along(months) - 4) / 12)
  need <- rnbinom(length(months), size = 8, mu = clinic$size * product$mean * season)
  opening <- received <- used <- closing <- numeric(length(months))
  stock <- round(2 * clinic$size * product$mean)
  order <- 0
  for (t in seq_along(months)) {
    opening[t] <- stock
    received[t] <- if (runif(1L) < 0.3) 0 else order
    used[t] <- min(need[t], stock + received[t])
    closing[t] <- stock <- stock + received[t] - used[t]
    order <- max(0, round(3 * mean(used[max(1L, t - 2L):t])) - stock)
  }
  data.frame(
    District = clinic$district, `Facility code` = clinic$code, `Facility name` = clinic$name,
    Product = product$name, Month = format(months, "%Y-%m"), `Opening balance` = opening,
    Received = received, Dispensed = used, `Closing balance` = closing,
    `Days out of stock` = round(28 * (1 - ifelse(need > 0, used / need, 1))), check.names = FALSE
  )
}

pairs <- expand.grid(product = 1:3, clinic = 1:12)
# Two clinics fit no implants.
pairs <- pairs[!(pairs$product == 3L & pairs$clinic %in% c(3L, 8L)), ]
reports <- do.call(rbind, Map(
  function(i, j) simulate_series(clinics[i, ], products[j, ]), pairs$clinic, pairs$product
))
code <- reports$`Facility code`
joins_late <- code == "034" & reports$Month < "2023-09"
skips <- paste(code, reports$Month) %in% c("012 2024-03", "022 2025-06")
reports <- reports[!joins_late & !skips, ]
reports$`Closing balance`[200L] <- reports$`Closing balance`[200L] + 100
reports <- reports[c(seq_len(nrow(reports)), 500L), ]
reports <- reports[order(reports$Month), ]
write.csv(reports, "inst/extdata/stock-reports.csv", row.names = FALSE, quote = FALSE)
