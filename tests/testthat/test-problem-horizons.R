trajectories <- function(model_id = "m") {
  draws <- expand.grid(
    output_type_id = 1:3, horizon = 1:2, location = c("A", "B"), stringsAsFactors = FALSE
  )
  tibble::tibble(
    model_id, reference_date = base_date, target_end_date = base_date + 7 * draws$horizon, draws,
    output_type = "sample", value = c(10, 20, 30, 12, 25, 45, 5, 6, 7, 4, 6, 9)
  )
}

two_weeks <- function() {
  rbind(
    base_observed(c(A = 25, B = 3), base_date + 7), base_observed(c(A = 30, B = 4), base_date + 14)
  )
}

sum_declared <- function(...) sum_horizons(..., compound_taskid_set = "location")

test_that("draws and observations are summed, in any order of rows, and can be scored", {
  withr::local_seed(1)
  total <- sum_declared(trajectories()[sample(c(1:12, 1)), ], two_weeks())
  sorted <- total$forecasts[order(total$forecasts$location, total$forecasts$output_type_id), ]
  expect_identical(sorted$value, c(22, 45, 75, 9, 12, 16))
  expect_identical(total$observed$observation, c(55, 7))
  expect_identical(unique(total$observed$last_date), base_date + 14)
  # The plan is the medians, (45, 12), and the oracle meets all but 5.
  scores <- expect_silent(score_allocation(total$forecasts, total$observed, K = 57))
  expect_equal(c(scores$score_raw, scores$score), c(10, 5))
  expect_refused(score_allocation(total$forecasts, two_weeks(), K = 57), "dates", "observed")
})

test_that("rounds stay apart, days make weeks, and a missing week leaves no total", {
  later <- transform(
    trajectories(),
    reference_date = reference_date + 7, target_end_date = target_end_date + 7
  )
  days <- do.call(
    rbind, lapply(1:20, function(day) base_observed(c(A = day, B = 1), base_date + day))
  )
  total <- quietly(sum_declared(rbind(trajectories(), later), days))
  expect_identical(total$observed$observation, c(105, 14, NA, NA))
  expect_identical(
    sum_declared(trajectories(), horizons = 2)$forecasts$value, c(12, 25, 45, 4, 6, 9)
  )
})

test_that("ids that belong to one place are evidence of trajectories", {
  own <- transform(
    trajectories(), output_type_id = paste0(location, output_type_id), week = horizon
  )
  expect_message(total <- sum_horizons(own), "Leaving out `week`")
  expect_identical(total$forecasts$value, c(22, 45, 75, 9, 12, 16))
})

test_that("a hub's compound_taskid_set decides, unless the caller's does", {
  hub <- withr::local_tempdir()
  write_in(hub, "model-output/a-b/2022-01-08-a-b.csv", utils::capture.output(
    utils::write.csv(trajectories()[-1], row.names = FALSE)
  ))
  declare <- function(fixed) {
    task <- list(
      task_ids = list(reference_date = NULL, horizon = NULL, location = NULL),
      output_type = list(sample = list(output_type_id_params = list(compound_taskid_set = fixed))),
      target_metadata = list(list(target_id = "need"))
    )
    config <- list(rounds = list(list(model_tasks = list(task))))
    write_in(hub, "hub-config/tasks.json", as.character(jsonlite::toJSON(config)))
  }
  declare(c("reference_date", "location"))
  expect_identical(sum_horizons(hub)$forecasts$value, c(22, 45, 75, 9, 12, 16))
  declare(c("reference_date", "location", "horizon"))
  expect_refused(sum_horizons(hub), "the hub's `compound_taskid_set` fixes the horizon", "value")
  expect_identical(sum_declared(hub)$forecasts$value, c(22, 45, 75, 9, 12, 16))
})

test_that("a place that cannot be summed does not drop out of the plan", {
  expect_snapshot(total <- sum_declared(trajectories()[-12, ]))
  plan <- quietly(plan_allocation(total$forecasts, K = 50))
  expect_match(plan$reason, "B has a missing")
  short <- quietly(sum_declared(rbind(trajectories()[1:9, ], trajectories("whole")), two_weeks()))
  scores <- quietly(score_allocation(short$forecasts, short$observed, K = 57))
  expect_equal(scores$score, c(NA, 5))
  expect_match(scores$reason[1], "B has a missing")
})

test_that("means and independent draws are refused, with the reason", {
  draws <- trajectories()
  expect_snapshot(error = TRUE, {
    sum_horizons(transform(draws, output_type = "mean"))
    sum_horizons(draws)
    sum_horizons(draws, compound_taskid_set = c("location", "horizon"))
    sum_declared(transform(draws, output_type_id = 1:12))
    sum_declared(transform(draws, output_type_id = NA))
    sum_declared(rbind(draws, transform(draws, value = 0)))
    sum_declared(transform(draws, target = "cum death"))
    sum_declared(draws, horizons = 1:3)
  })
  expect_warning(sum_declared(transform(draws, target = "beds occupied")), "does not add up")
})

test_that("FluSight's trajectories sum as their files do", {
  hub <- shared_path("hubs", "FluSight-forecast-hub")
  total <- quietly(sum_horizons(read_forecasts(hub, models = "FluSight-baseline"), hub))
  file <- file.path(hub, "model-output", "FluSight-baseline", "2025-01-11-FluSight-baseline.csv")
  rows <- subset(utils::read.csv(file), output_type == "sample")
  sums <- tapply(rows$value, rows$output_type_id, sum)
  expect_equal(total$forecasts$value, as.vector(sums[total$forecasts$output_type_id]))

  counts <- utils::read.csv(file.path(hub, "target-data", "target-hospital-admissions.csv"))
  counts <- subset(counts, date %in% rows$target_end_date & location != "US")
  scores <- quietly(score_allocation(total$forecasts, total$observed, K = 1e5))
  expect_equal(c(scores$ytot, scores$n_targets), c(sum(counts$value), 52))
})

test_that("totals are refused, by name, where a recent count is needed", {
  total <- sum_horizons(trajectories(), two_weeks(), compound_taskid_set = "location")
  cause <- "Totals from `sum_horizons\\(\\)`"
  expect_refused(score_allocation(total$forecasts, total$observed, budget_recent(1)), cause)
  expect_refused(evaluate_models(total$forecasts, total$observed, 50, progress = FALSE), cause)
})
