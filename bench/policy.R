# How much need the policy leaves unmet. The argument chooses `seasons`, `zipkin` or `counts`. Four
# arguments play another season in place of ours:
#   Rscript bench/policy.R HUB FROM TO TARGET
source("bench/policy-cases.R")

report_season <- function(case, goal = NULL) {
  avoidable <- case(NULL)
  from_counts <- case(NULL, model = 2L)
  print(round(cbind(t(avoidable), recent_counts = from_counts[1L, ])))
  report("the ensemble's avoidable need over per capita's", over_per_capita(avoidable), goal)
  report("recent counts, by the same policy", over_per_capita(from_counts))
  report("the ensemble's worst setting", max(avoidable[1L, ] / avoidable[2L, ]))
  fixed <- avoidable[, startsWith(colnames(avoidable), "equipment")]
  report("equipment that cannot be moved", over_per_capita(fixed), "bar 0.82, aim 0.6")
}

report_shop <- function() {
  shop <- shop_case()
  cat(sprintf("vn2, cost of the last six weeks: %.1f (the winner had 3,763.2)\n", shop(NULL)))
  cat(sprintf("vn2, recent counts by the same policy: %.1f\n", shop(NULL, 2L)))
}

report_known_need <- function() {
  case <- zipkin_case()
  above <- sapply(c("every round", "counts", "once"), case, tuning = NULL)
  print(cbind(zipkin, round(above, 1)))
  report("% above the least cost: the true forecast", mean(above[, 1L]), "bar 3, aim 1")
  report("  from counts alone", mean(above[, 2L]), "bar 15, aim 5")
  report("  the true forecast given once, at worst", max(above[, 3L]), "bar 10")
}

report_counts <- function() {
  figures <- ivoire_outlook_case()(NULL)
  report("Cote d'Ivoire: WIS over the last twelve months'", figures[["wis"]], "bar 0.94, aim 0.88")
  report("  % of needs above the 95% level", figures[["above"]], "bar 7, aim 5")
  inputs <- attr(ivoire_case(), "inputs")
  shares <- rep(c("supply 0.7", "supply 0.9", "supply 1.1"), each = length(inputs) / 3)
  cat("The shipments' own risks there:\n")
  print(round(t(sapply(split(inputs, shares), function(own) {
    rows <- do.call(rbind, lapply(own, stated_and_real))
    is_short <- rows$unmet > 1e-6
    band <- findInterval(rows$risk, c(0.01, 0.05, 0.15, 0.35, 0.65))
    c(
      mean_risk = mean(rows$risk), short = mean(is_short),
      short_if_under_5 = mean(is_short[rows$risk < 0.05]),
      gap = sum(abs(rowsum(rows$risk - is_short, band))) / nrow(rows),
      expected_over_real = sum(rows$expected) / sum(rows$unmet)
    )
  })), 3))
}

given <- commandArgs(trailingOnly = TRUE)
if (length(given) == 4L) {
  report_season(do.call(season_case, as.list(given)))
} else {
  if (length(given) == 0L) given <- c("seasons", "zipkin", "counts")
  if ("seasons" %in% given) {
    report_season(flusight_case(), "bar 0.29, aim 0.15")
    report_shop()
  }
  if ("zipkin" %in% given) report_known_need()
  if ("counts" %in% given) report_counts()
}
