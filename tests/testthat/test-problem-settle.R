test_that("problems print each decision with its source, and stand in for the tables", {
  hub <- write_hub(hub_rows(), base_observed(), "count")
  expect_silent(problems <- as_problems(hub))
  expect_snapshot(problems)
  problems <- as_problems(example_forecasts, example_observed)
  for (score in list(score_wis, score_crps, score_quantile)) {
    expect_equal(score(problems), score(example_forecasts, example_observed))
  }
  for (score in list(score_allocation, score_integrated)) {
    expect_equal(score(problems, K = 3000), score(example_forecasts, example_observed, 3000))
  }
  unobserved <- as_problems(example_forecasts)
  expect_equal(plan_allocation(unobserved, 3000), plan_allocation(example_forecasts, 3000))
  expect_equal(plan_budget(unobserved, 50), plan_budget(example_forecasts, 50))
  expect_equal(score_allocation(unobserved, example_observed, 9), score_allocation(problems, K = 9))
  expect_refused(score_allocation(unobserved, K = 9), "`observed` is missing")
  expect_refused(plan_allocation(problems, 9, include = "06"), "already settled `include`")
})

test_that("every function offers the same options, with the same defaults", {
  for (f in list(plan_allocation, score_allocation)) {
    own <- setdiff(names(option_defaults), c("threads", setdiff("min_fill", names(formals(f)))))
    expect_identical(lapply(formals(f)[own], eval), option_defaults[own])
  }
})

test_that("a term that is NULL is refused by name", {
  for (name in c("w", "kappa", "alpha", "lower", "upper")) {
    call <- c(list(hub_rows(), 60), stats::setNames(list(NULL), name))
    expect_refused(do.call(plan_allocation, call), paste0("`", name, "` must be numbers"))
  }
})

test_that("what is settled from a table's columns is not carried over to other rows", {
  forecasts <- hub_rows()
  expected <- plan_allocation(forecasts, 60)
  unplaced <- forecasts
  unplaced$location[1L] <- NA
  expect_refused(plan_allocation(unplaced, 60), "has rows with no `location`")
  as_text <- transform(forecasts, value = as.character(value))
  expect_identical(plan_allocation(as_text, 60), expected)
  labelled <- forecasts
  attr(labelled$value, "label") <- "Admissions"
  expect_identical(as_forecasts(labelled), as_forecasts(forecasts))
  expect_length(budget_to_level(forecasts, 60)$level, 1L)
  withr::local_options(allocast.threads = 0)
  expect_refused(budget_to_level(forecasts, 60), "`threads`")
})

test_that("a column that could split or label is named, and an argument settles it", {
  forecasts <- rbind(hub_rows(pathogen = "flu"), hub_rows(list(C = 1:3, D = 1:3), pathogen = "rsv"))
  expect_snapshot(sum(plan_allocation(forecasts, 60)$allocation))
  expect_equal(sum(expect_silent(plan_allocation(forecasts, 60, by = "pathogen"))$allocation), 120)
  expect_equal(
    sum(expect_silent(plan_allocation(forecasts, 60, labels = "pathogen"))$allocation), 60
  )
})

test_that("a declared task id is never a label, also in a subset", {
  forecasts <- rbind(hub_rows(population = 1), hub_rows(list(C = 1:3, D = 1:3), population = 2))
  read <- read_forecasts(write_hub(forecasts, units = "count"))
  expect_equal(sum(plan_allocation(subset(read, horizon == 1), 60)$allocation), 120)
  forecasts <- rbind(hub_rows(population = "adult"), hub_rows(population = "child"))
  observed <- rbind(
    transform(base_observed(), population = "adult"),
    transform(base_observed(c(A = 20, B = 40)), population = "child")
  )
  scores <- score_hub(write_hub(forecasts, observed, "count"), 60)
  expect_equal(scores$score, c(5, 0))
  expect_equal(rank_models(scores)$n_models, c(1, 1))
})

test_that("draws numbered in two columns are one forecast", {
  draws <- transform(sample_table(list(A = 1:100, B = 21:120)), output_type_id = NA)
  numbered <- cbind(draws, run_grouping = rep(1:5, each = 20), stochastic_run = 1:20)
  expect_equal(quietly(score_at_60(numbered)), 5)
  expect_equal(
    quietly(
      score_at_60(transform(numbered, output_type_id = stochastic_run, stochastic_run = NULL))
    ), 5
  )
  expect_warning(
    plan_allocation(cbind(draws, batch = rep(1:5, each = 20)), 60), "may number the draws"
  )
})

test_that("rates are not need until `exposure` makes them counts", {
  expect_snapshot(
    score_hub(write_hub(hub_rows(target = "visits"), base_observed(), "percentage"), 60)$score
  )
  rates <- hub_rows(list(A = 1:3 * 5, B = 3:5 * 100), target = "wk inc hosp rate")
  observed <- base_observed(c(A = 12.5, B = 300))
  exposure <- c(A = 2, B = 0.1)
  expect_warning(score_at_60(rates, observed), "Not a count")
  expect_equal(expect_silent(score_at_60(rates, observed, exposure = exposure)), 5)
  expect_equal(
    score_at_60(transform(rates, people = exposure[location]), observed, exposure = "people"), 5
  )
  cdf <- transform(rates, output_type = "cdf", output_type_id = value, value = output_type_id)
  expect_equal(score_at_60(cdf, observed, exposure = exposure), 5)
  expect_refused(score_at_60(rates, observed, exposure = c(A = 2)), "no value for \"B\"")
  plan <- plan_allocation(rates, 60, exposure = exposure)
  expect_equal(score_plan(plan, observed, exposure = exposure)$score, 5)

  both <- rbind(
    transform(observed, target = rates$target[1]),
    transform(base_observed(), target = "wk inc hosp")
  )
  hub <- write_hub(
    rbind(rates, hub_rows()), both, c("wk inc hosp" = "count", "wk inc hosp rate" = "per 100,000")
  )
  expect_message(
    expect_equal(score_hub(hub, 60, exposure = exposure)$score, c(5, 5)), "count already"
  )
})

test_that("observations of another thing or group draw a warning", {
  expect_snapshot(
    score_at_60(
      hub_rows(target = "wk inc icu hosp"), transform(base_observed(), target_variable = "inc hosp")
    )
  )
  expect_snapshot(score_at_60(observed = transform(base_observed(), age_group = "65+")))
  bands <- rbind(
    transform(base_observed(c(A = 1, B = 2)), age_group = "65+"),
    transform(base_observed(), age_group = "00+")
  )
  expect_equal(quietly(score_at_60(observed = bands)), 5)

  hub <- write_hub(
    hub_rows(target = "wk inc flu hosp"), base_observed(), "count", "target-hospital-admissions.csv"
  )
  expect_equal(expect_silent(score_hub(hub, 60))$score, 5)
  expect_snapshot(score_at_60(hub_rows(target = "wk inc covid hosp"), read_observed(hub)))
})

every_day <- function(...) {
  tibble::tibble(
    target_end_date = rep(base_date + -10:10, each = 2), location = rep(c("A", "B"), 21),
    observation = rep(c(25, 30), 21), ...
  )
}

test_that("days of occupancy, and oracle values, are not summed unasked", {
  occupancy <- hub_rows(target = "1 wk ahead icu occupancy")
  expect_snapshot(score_allocation(occupancy, every_day(), 60)$ytot)
  total <- function(weekly) {
    quietly(score_allocation(occupancy, every_day(), 60, weekly = weekly))$ytot
  }
  expect_equal(c(total("sum"), total("mean"), total("last")), c(385, 55, 55))
  oracle <- transform(
    every_day(target = "wk inc hosp"), oracle_value = observation, observation = NULL
  )
  hub <- write_hub(hub_rows(), oracle, "count", "oracle-output.csv")
  expect_equal(score_hub(hub, 60)$ytot, 55)
  write_in(hub, "target-data/time-series.csv", every_day(target = "wk inc hosp"))
  expect_equal(score_hub(hub, 60)$ytot, 55)
})

test_that("the target date follows from the declared time step", {
  observed <- rbind(base_observed(c(A = 1, B = 1), base_date - 7), base_observed())
  hub <- write_hub(hub_rows(target = "inc hosp", target_end_date = NULL), observed, "count")
  expect_equal(expect_silent(score_hub(hub, 60))$score, 5)
  expect_equal(
    shift_dates(
      as.Date(c("2024-01-31", "2024-02-29", "2024-11-15")), c(1L, 1L, 3L), steps_of("month")
    ),
    as.Date(c("2024-02-29", "2024-03-31", "2025-02-15"))
  )
})

test_that("a target date that differs from other models' is a finding and a warning", {
  forecasts <- rbind(hub_rows(), hub_rows(model_id = "late", target_end_date = base_date + 7))
  observed <- rbind(base_observed(), base_observed(date = base_date + 7))
  expect_equal(
    check_forecasts(forecasts, observed)[c("finding", "model_id")],
    tibble::tibble(finding = "target_date", model_id = "late")
  )
  expect_snapshot(score_at_60(forecasts, observed))
})

test_that("a task column is never overwritten by a result, nor a result taken for a group", {
  forecasts <- rbind(transform(hub_rows(), level = "ward"), transform(hub_rows(), level = "icu"))
  expect_refused(quietly(score_at_60(forecasts)), "column `level`", "column")
  expect_refused(plan_allocation(forecasts, 60), "column `level`", "column")
  expect_refused(
    quietly(score_wis(transform(forecasts, dispersion = level, level = NULL), base_observed())),
    "`dispersion`"
  )
  scores <- score_allocation(example_forecasts, example_observed, 3000)
  expect_refused(rank_models(scores, over = "score"), "is a result")
  expect_refused(compare_models(scores, by = "ytot"), "is a result")
})

test_that("scores on two scales are not averaged", {
  natural <- rbind(
    hub_rows(list(A = 1:3 * 10)), hub_rows(list(A = 0:2 * 10), model_id = "baseline")
  )
  natural <- cbind(natural, observed = 25, scale = "natural")
  logged <- transform(natural, value = log1p(value), observed = log1p(observed), scale = "log")
  expect_equal(
    sort(compare_models(score_wis(rbind(natural, logged)))$difference), c(-20 / 3, -0.6926635),
    tolerance = 1e-6
  )
})
