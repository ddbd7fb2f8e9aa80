standings_of <- function(evaluation) {
  standings(split_evaluation(evaluation)[[1]], attr(evaluation, "about"))
}

verdicts_of <- function(evaluation) with(standings_of(evaluation), setNames(verdict, model_id))

test_that("a near twin is as good, a steady loser worse, and an erratic model uncertain", {
  season <- simulate_season(c(first = 0.2, steady = 1), n_rounds = 24, n_places = 12)
  first <- subset(season$forecasts, model_id == "first")
  withr::local_seed(3)
  twin <- transform(first, model_id = "twin", value = value * rep(rnorm(576, 1, 0.005), each = 3))
  # Nearly perfect, but for one round in which it has everything in one place.
  erratic <- subset(simulate_season(c(erratic = 0.1), 24, 12)$forecasts)
  is_off <- erratic$reference_date == season_start + 70 & erratic$location == "A"
  erratic$value[is_off] <- 100 * erratic$value[is_off]
  season$forecasts <- rbind(season$forecasts, twin, erratic)
  evaluation <- evaluate_season(season)
  expect_equal(
    verdicts_of(evaluation)[c("first", "twin", "erratic", "steady")],
    c(first = "good", twin = "good", erratic = "unsure", steady = "worse")
  )
  expect_true(subset(evaluation$ranking, model_id == "erratic")$among_best)
  printed <- printed_text(evaluation)
  expect_match(printed, "no clear winner.* 1 is as good as the best, 2 are worse and for 1 it is")
  expect_match(printed, "erratic [0-9. to]+ too uncertain to say")
})

test_that("with too few rounds no model is called as good as the best, or worse", {
  evaluation <- evaluate_season(simulate_season(n_rounds = 4))
  expect_true(all(evaluation$ranking$among_best))
  expect_setequal(verdicts_of(evaluation), "unsure")
  expect_match(printed_text(evaluation), "4 rounds cannot tell skill from luck")
  expect_no_match(printed_text(evaluation), "s good as the best|worse")
})

test_that("on FluSight, no verdict contradicts a comparison", {
  evaluation <- real_flusight()
  ranked <- standings_of(evaluation)
  verdicts <- verdicts_of(evaluation)
  compared <- compare_models(evaluation, "FluSight-ensemble")
  behind <- compared$model_id[compared$ranked & compared$lower > 0]
  expect_gt(sum(ranked$among_best & ranked$model_id %in% behind), 5)
  expect_setequal(verdicts[behind], "worse")
  expect_setequal(verdicts[!ranked$among_best | ranked$lower > 1], "worse")
  expect_equal(verdicts[["per capita"]], "unsure")
  expect_equal(verdicts[["FluSight-ensemble"]], "good")
  expect_lt(max(ranked$skill[verdicts == "good"]), 1.2 * ranked$skill[1])
})
