season <- simulate_season()
whole <- evaluate_season(season)
with_forecasts <- function(forecasts) replace(season, "forecasts", list(forecasts))

test_that("`horizons` keeps the models that look less far ahead in the ranking", {
  far <- simulate_season(horizons = 0:4)
  far$forecasts <- subset(far$forecasts, model_id == "poor" | horizon < 2)
  expect_output(print(evaluate_season(far)), "narrow the tasks")
  near <- replace(far, "forecasts", list(subset(far$forecasts, horizon < 2)))
  expect_equal(evaluate_season(far, horizons = 0:1)$ranking, evaluate_season(near)$ranking)
  expect_refused(evaluate_season(far, horizons = "1"), "`horizons` must be")
})

test_that("a model that states no target dates takes those of the others", {
  forecasts <- season$forecasts
  forecasts$target_end_date[forecasts$model_id == "fair"] <- NA
  expect_equal(evaluate_season(with_forecasts(forecasts))$tasks, whole$tasks)
  expect_message(
    scores <- score_allocation(forecasts, season$final, 900), "no target dates from fair"
  )
  expect_equal(scores, score_allocation(season$forecasts, season$final, 900))

  forecasts$target_end_date[forecasts$horizon == 1] <- NA
  left_out <- evaluate_season(with_forecasts(forecasts))$left_out
  expect_setequal(left_out$model_id, c("good", "fair", "poor"))
  expect_equal(unique(left_out$reason), "its target date is missing")
})

test_that("forecasts for another day of the week than the observations are refused as such", {
  forecasts <- transform(season$forecasts, target_end_date = target_end_date + 1)
  expect_refused(evaluate_season(with_forecasts(forecasts)), "other days of the week")
})

test_that("every model's forecasts of a place need the same exposure", {
  for (own in c(NA, 3)) {
    forecasts <- transform(season$forecasts, people = ifelse(model_id == "poor", own, 2))
    expect_refused(
      evaluate_season(with_forecasts(forecasts), exposure = "people"), "`exposure` of \"poor\""
    )
  }
})

test_that("a place with no population or no observation at all is named", {
  expect_warning(evaluate_season(season, shares = c(A = 1, B = 1, C = 1, D = 1)), "known for E")
  expect_warning(evaluate_season(season, include = c("A", "B", "Zz")), "`include` names Zz")
})

test_that("the latest plan names the places and the round that it lacks", {
  new_place <- replace(season, "observed", list(subset(season$final, location != "B")))
  expect_warning(
    blend <- blend_season_plans(new_place, K = 900, lower = c(B = 40)), "leaves out B, for lack"
  )
  expect_setequal(blend$plans$location, c("A", "C", "D", "E"))

  last <- max(season$forecasts$reference_date)
  quiet <- transform(season$final, observation = observation * (target_end_date != last - 7))
  expect_warning(
    blend_season_plans(replace(season, "observed", list(quiet)), K = 900),
    paste0("from the round of ", last - 7, ". That of ", last)
  )

  rare <- subset(season$forecasts, location != "E" | model_id == "good")
  expect_message(
    blend_plans(rare, season$observed, K = 900, start = "good", progress = FALSE),
    "leaves out E on dates"
  ) |> suppressMessages()
})

test_that("it also names a place that no model forecast this time, and a date with no budget", {
  last <- max(season$forecasts$reference_date)
  fewer <- subset(season$forecasts, reference_date < last | location != "B")
  expect_match(
    capture_messages(blend_plans(fewer, season$observed, 500, progress = FALSE)),
    "leaves out B, which the round before had", all = FALSE
  )
  K <- transform(unique(season$forecasts[c("reference_date", "horizon")]), K = 500)
  K <- subset(K, reference_date < last | horizon == 0)
  expect_match(
    capture_messages(blend_plans(season$forecasts, season$observed, K, progress = FALSE)),
    paste0("leaves out ", last + 7, ", for lack of a budget"), all = FALSE
  )
})

test_that("a period holds a legacy round if it has its Saturday or its Monday", {
  legacy <- with(season$forecasts, data.frame(
    model = model_id, forecast_date = reference_date - 5,
    target = paste(horizon + 1, "wk ahead inc hosp"), target_end_date, location, type = "quantile",
    quantile = output_type_id, value
  ))
  monday <- season_start + 9
  mondays <- function(...) {
    range(quietly(evaluate_models(legacy, season$final, ..., progress = FALSE))$tasks$forecast_date)
  }
  expect_equal(mondays(to = monday - 2)[2], monday)
  expect_equal(mondays(to = monday - 3)[2], monday - 7)
  expect_equal(mondays(from = monday)[1], monday)
  expect_equal(mondays(from = monday + 1)[1], monday + 7)
})

test_that("`from` and `to` keep a legacy round whole, whatever its folder is called", {
  season <- simulate_season(c(sunday = 0.1, monday = 0.3), n_rounds = 3, horizons = 1)
  legacy <- with(season$forecasts, tibble::tibble(
    model_id,
    forecast_date = reference_date + match(model_id, c("sunday", "monday")),
    target = "1 wk ahead inc hosp", target_end_date, location, type = "quantile",
    quantile = output_type_id, value
  ))
  folder <- withr::local_tempdir()
  for (rows in split(legacy, paste(legacy$model_id, legacy$forecast_date))) {
    model <- rows$model_id[1]
    write_in(folder, sprintf("%s/%s-%s.csv", model, rows$forecast_date[1], model), rows[-1])
  }
  observed <- season$observed[names(season$observed) != "target"]
  n_tasks <- function(...) {
    ranking <- quietly(evaluate_models(folder, observed, ..., progress = FALSE))$ranking
    ranking$n_tasks[match(c("sunday", "monday"), ranking$model_id)]
  }
  expect_equal(n_tasks(from = season_start + 9), c(2, 2))
  expect_equal(n_tasks(to = season_start + 8), c(2, 2))
})

test_that("a group with no plan at all is named, and so is what keeps next week from having one", {
  ages <- function(x) rbind(transform(x, age = "old"), transform(x, age = "young"))
  observed <- transform(ages(season$observed), observation = observation * (age == "old"))
  said <- capture_messages(
    blend_plans(ages(season$forecasts), observed, 500, by = "age", progress = FALSE)
  )
  expect_match(said, "no plan for .*young", all = FALSE)
  last <- max(season$forecasts$reference_date)
  known <- replace(season, "observed", list(subset(season$observed, as_of < last)))
  expect_refused(
    blend_season_plans(known, K = 500, lower = 200, from = last), "no budget that covers the floors"
  )
})
