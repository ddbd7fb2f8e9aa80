# The policy against the usual ordering rule, on Cote d'Ivoire's stock reports and Zambia's roads.
# Arguments choose among the cases: `ivoire`, `zambia`.
source("bench/common.R")
source("tests/testthat/helper-supply.R")

cases <- commandArgs(TRUE)
if (length(cases) == 0L) cases <- c("ivoire", "zambia")

if ("ivoire" %in% cases) {
  reports <- ivoire_reports(shared_path("stock", "cote-divoire"))
  months <- c(2, 3, 4, 6)
  rules <- stats::setNames(lapply(months, months_of_stock), paste(months, "months"))
  unmet <- sapply(c("0.7" = 0.7, "0.9" = 0.9, "1.1" = 1.1), function(share) {
    summary <- replay_ivoire(reports, share, rules)$summary
    c(tapply(summary$unmet, summary$model_id, sum))
  })
  print(round(unmet[c("oracle", "recent counts", names(rules)), ], 1))
  avoidable <- rowSums(unmet) - sum(unmet["oracle", ])
  report(
    "Cote d'Ivoire: our avoidable need over the best rule's",
    avoidable[["recent counts"]] / min(avoidable[names(rules)]), "bar 0.85, aim 0.70"
  )
}

if ("zambia" %in% cases) {
  case <- zambia_case(shared_path("stock", "zambia"))
  detail <- suppressMessages(replay_season(
    case$reports, case$logistics,
    from = "2023-01", policies = list("4 months" = months_of_stock(4)), detail = TRUE,
    progress = FALSE
  ))$detail
  last_year <- detail[detail$date >= as.Date("2024-01-01"), ]
  is_shut <- paste(last_year$location, last_year$date) %in%
    paste(case$logistics$closed$location, case$logistics$closed$from)
  for (policy in c("recent counts", "4 months", "oracle")) {
    own <- last_year$model_id == policy
    fill <- function(rows) 100 * (1 - sum(last_year$unmet[rows]) / sum(last_year$need[rows]))
    goals <- if (policy == "recent counts") c("bar 98, aim 99.5", "bar 93, aim 98")
    report(paste0("Zambia, ", policy, ": fill rate, %"), fill(own), goals[1L])
    report("  where the road is shut", fill(own & is_shut), goals[2L])
  }
}
