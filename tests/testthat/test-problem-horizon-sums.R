normal_weeks <- function(round = "2025-01-04", location = c("a", "b"), mean = 1000, sd = 50) {
  rows <- expand.grid(output_type_id = hub_levels, horizon = 0:3, location = location)
  tibble::tibble(
    model_id = "m", reference_date = as.Date(round), location = as.character(rows$location),
    horizon = rows$horizon, target_end_date = as.Date(round) + 7 * rows$horizon,
    output_type = "quantile", output_type_id = rows$output_type_id,
    value = stats::qnorm(rows$output_type_id, mean, sd * (1 + rows$horizon))
  )
}

sd_of_total <- function(correlation, sds = 50 * 1:4) {
  sqrt(sum(outer(sds, sds) * correlation^abs(outer(1:4, 1:4, "-"))))
}

test_that("normal quantiles sum to the normal that their correlation implies", {
  for (correlation in c(0, 0.3, 0.8, 1)) {
    expect_message(
      total <- sum_horizons(normal_weeks(), correlation = correlation)$forecasts,
      paste0("correlate by ", correlation, ", as given")
    )
    z <- (total$value - 4000) / sd_of_total(correlation)
    expect_lt(max(abs(z - stats::qnorm(total$output_type_id))), 0.05)
  }
  expect_equal(unique(total$horizons), "0, 1, 2, 3")
  expect_equal(quietly(plan_allocation(total, K = 9000))$allocation, c(4500, 4500))
})

test_that("a guessed correlation warns, and the random stream is left alone", {
  set.seed(1)
  seed <- .Random.seed
  expect_warning(total <- sum_horizons(normal_weeks())$forecasts, "0.6, which is a guess")
  expect_identical(.Random.seed, seed)
  rlang::local_options(allocast.threads = 1L)
  expect_identical(quietly(sum_horizons(normal_weeks(), correlation = 0.6))$forecasts, total)
  expect_refused(sum_horizons(normal_weeks(), correlation = 2), "`correlation`")
})

test_that("each round learns its correlation from earlier rounds alone", {
  set.seed(2)
  places <- sprintf("p%02d", 1:60)
  rounds <- as.Date("2024-01-06") + 7 * 0:19
  forecasts <- do.call(rbind, lapply(rounds, normal_weeks, places))
  observed <- expand.grid(location = places, target_end_date = rounds[1] + 7 * 0:22)
  observed$observation <- stats::rnorm(nrow(observed), 1000, 100)
  width <- function(observed, round) {
    total <- quietly(sum_horizons(forecasts, observed))$forecasts
    own <- total[total$reference_date == round & total$location == "p01", ]
    diff(own$value[own$output_type_id %in% c(0.1, 0.9)]) / (2 * stats::qnorm(0.9))
  }
  expect_equal(width(observed, rounds[1]), sd_of_total(0.6), tolerance = 0.02)
  # Independent errors in 15 weeks, beside the first guess, which counts for 2.
  expect_equal(width(observed, rounds[20]), sd_of_total(0.07), tolerance = 0.03)
  changed <- transform(observed, observation = observation + 500 * (target_end_date >= rounds[10]))
  expect_identical(width(changed, rounds[10]), width(observed, rounds[10]))
  expect_gt(width(changed, rounds[20]), sd_of_total(0.6))
})

test_that("trajectories come first, and a gap or a fault leaves a missing total", {
  quantiles <- normal_weeks()
  draws <- transform(
    quantiles[quantiles$output_type_id %in% c(0.1, 0.9), ],
    output_type = "sample", value = output_type_id * 10
  )
  both <- rbind(quantiles, draws, transform(quantiles, model_id = "other"))
  total <- quietly(sum_horizons(both, compound_taskid_set = "location", correlation = 1))$forecasts
  expect_equal(total$value[total$model_id == "m"], c(4, 36, 4, 36))
  expect_equal(unique(total$output_type[total$model_id == "other"]), "quantile")
  joined <- quietly(sum_horizons(draws, correlation = 0))$forecasts
  expect_equal(unique(joined$output_type), "quantile")

  short <- quantiles[quantiles$location == "a" | quantiles$horizon < 3, ]
  crossed <- transform(quantiles, value = ifelse(location == "b", 1 / value, value))
  for (case in list(list(short, "lacks some"), list(crossed, "has a fault"))) {
    expect_warning(
      total <- suppressMessages(sum_horizons(case[[1]], correlation = 0))$forecasts, case[[2]]
    )
    expect_equal(is.na(total$value), total$location == "b")
  }
})
