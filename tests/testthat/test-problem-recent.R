# Recent counts where the observations hold only some of their versions.

season <- simulate_season()
rounds <- season_start + 7 * 0:7
totals <- function(counts, dates) {
  vapply(dates, function(date) sum(counts$observation[counts$target_end_date == date]), 1)
}
budgets <- function(observed, ...) {
  scores <- score_allocation(
    subset(season$forecasts, model_id == "good" & horizon == 0), observed, budget_recent(1), ...
  )
  scores$K[order(scores$reference_date)]
}

# Each count is stored when it is new, and again when it is revised, 25 days after its week.
changes <- rbind(
  transform(season$first, as_of = target_end_date + 4),
  transform(season$final, as_of = target_end_date + 25)
)

test_that("the counts as of one date are not taken for those of earlier rounds", {
  file <- write_in(withr::local_tempdir(), "series.csv", changes)
  observed <- read_observed(file, as_of = rounds[8] + 100)
  expect_message(found <- budgets(observed), "revised counts were used")
  expect_equal(found, totals(season$final, rounds - 7))
})

test_that("but they are what stood before a later round", {
  observed <- as_observed(changes, as_of = rounds[8] - 1)
  last <- subset(season$forecasts, reference_date == rounds[8])
  expect_silent(plan <- plan_allocation(last, budget_recent(1), observed = observed))
  expect_equal(unique(plan$K), totals(season$first, rounds[7]))
})

test_that("counts that lag bring a warning that names the rounds, unless reporting had paused", {
  expect_no_warning(suppressMessages(budgets(changes)))
  only_revised <- subset(changes, as_of - target_end_date > 7)
  expect_warning(
    suppressMessages(evaluate_models(season$forecasts, only_revised)), "over two weeks behind"
  )
  resumed_on <- function(day) {
    kept <- subset(season$observed, as_of < rounds[3] | as_of - target_end_date > 7)
    kept$as_of[kept$as_of >= rounds[3]] <- day
    kept
  }
  late <- paste0("behind on ", rounds[6], ", ", rounds[7], " and ", rounds[8], ",")
  expect_warning(suppressMessages(budgets(resumed_on(as_date(Inf)))), late)
  expect_no_warning(messages <- capture_messages(found <- budgets(resumed_on(rounds[8] + 100))))
  expect_match(messages, late, all = FALSE)
  expect_equal(found[3:8], rep(totals(season$first, rounds[2]), 6))
})

test_that("counts with no date of publication are not said to have stood before a round", {
  undated <- transform(season$final, as_of = as.Date(NA))
  expect_message(found <- budgets(undated), "revised counts were used")
  expect_equal(found, totals(season$final, rounds - 7))
})

test_that("observations that stop weeks before a round are said to be old, but monthly ones not", {
  last <- subset(season$forecasts, reference_date == rounds[8])
  said <- function(observed) {
    toString(capture_messages(plan_allocation(last, budget_recent(1), observed = observed)))
  }
  old <- paste("before", rounds[8], "are over four weeks old")
  expect_match(said(subset(season$final, target_end_date <= rounds[3])), old)
  expect_match(said(as_observed(changes, as_of = rounds[3])), old)
  expect_no_match(said(subset(season$final, target_end_date <= rounds[4])), old)
  expect_no_match(said(subset(season$final, target_end_date %in% (rounds[3] - c(0, 21)))), old)
})

test_that("a round whose version is missing is named, unless versions always come so seldom", {
  missing <- function(observed) {
    quietly(budgets(observed))
    decisions_coded(last_decisions(), "missing_version")$items
  }
  weekly <- transform(season$first, as_of = target_end_date + 4)
  expect_null(missing(weekly))
  weekly$as_of[weekly$as_of %in% (rounds[c(3, 6)] - 3)] <- rounds[8] - 3
  expect_setequal(missing(weekly), format(rounds[c(3, 6)]))
  fortnight <- as.double(season$first$target_end_date - rounds[1]) %% 14
  expect_null(missing(transform(season$first, as_of = target_end_date + 4 + fortnight)))
})

test_that("a place whose recent count is far older than the others' is named", {
  place <- season$final$location[1]
  gap <- with(season$final, location == place & target_end_date > rounds[1])
  expect_warning(
    plan_allocation(
      subset(season$forecasts, reference_date == rounds[8]), budget_recent(1),
      observed = season$final[!gap, ]
    ),
    paste("count of", place)
  )
})

test_that("revised counts are mentioned only where counts get revised, and can have been", {
  sales <- transform(subset(season$forecasts, model_id == "good"), target = "units sold")
  expect_silent(score_allocation(sales, season$final, budget_recent(1)))
  hub <- write_hub(subset(season$forecasts, model_id == "good"))
  said <- capture_messages(budgets(season$final, hub = hub))
  expect_match(said, "^.{1,100}$")
  expect_match(said, "revised counts were used")
  expect_silent(plan_allocation(
    subset(season$forecasts, reference_date == rounds[8]), budget_recent(1),
    observed = subset(season$final, target_end_date < rounds[8]), hub = hub
  ))
})

test_that("a version that came after the hub's deadline is used, and named", {
  hub <- open_hub(write_hub(subset(season$forecasts, model_id == "good")))
  hub$due <- tibble::tibble(date = NA, days = -3, column = "reference_date", rounds = list(NULL))
  weekly <- transform(season$first, as_of = target_end_date + 4)
  expect_silent(budgets(weekly, hub = hub))
  weekly$as_of[weekly$as_of == rounds[4] - 3] <- rounds[4] - 1
  expect_message(found <- budgets(weekly, hub = hub), paste(rounds[4], "came after"))
  expect_equal(found, totals(season$first, rounds - 7))
})
