# A table is ranked round by round, whatever its form and order.

as_functions <- function(means, model_id = "mine") {
  rounds <- rep(season_start + c(0, 7), each = 3)
  tibble::tibble(
    model_id = model_id, reference_date = rounds, target_end_date = rounds + 7,
    location = rep(c("A", "B", "C"), 2),
    F = lapply(means, function(mean) function(x) stats::pnorm(x, mean, 20))
  )
}
need <- c(100, 200, 300, 300, 200, 100)
observed <- tibble::tibble(
  location = rep(c("A", "B", "C"), 4), target_end_date = rep(season_start + 7 * -1:2, each = 3),
  observation = c(rep(150, 6), need)
)
own_scores <- function(forecasts, ...) {
  scores <- quietly(evaluate_models(forecasts, observed, K = 600, ..., progress = FALSE))$scores
  scores$score[scores$model_id == "mine"]
}

test_that("each round is planned from its own functions", {
  # With equal spreads and a budget of the total need, exact means give the oracle's plan.
  expect_within(own_scores(as_functions(need)), c(0, 0), 1e-6)
  expect_within(own_scores(as_functions(400 - need)), c(200, 200), 1e-6)
  both <- rbind(as_functions(400 - need, "other"), as_functions(need))
  expect_within(own_scores(both, models = "mine", from = season_start + 7), 0, 1e-6)
})

test_that("a gap among functions leaves the others in their places", {
  # A gets a third of the budget, 100 too many. B and C then fall 50 short each.
  gapped <- rbind(as_functions(need)[-1, ], as_functions(need, "other"))
  expect_within(own_scores(gapped, min_coverage = 0.5), c(100, 0), 1e-6)
})

test_that("`also` refuses plain functions on either side", {
  season <- simulate_season(n_rounds = 2)
  expect_refused(
    own_scores(season$forecasts, also = as_functions(need)), "`also` has plain func", "argument"
  )
  expect_refused(
    own_scores(as_functions(need), also = season$forecasts), "`forecasts` has plain func",
    "argument"
  )
})

test_that("`by` splits on a column with a label's name, in any order of rows", {
  season <- simulate_season(c(only = 0.3), n_rounds = 2, horizons = 0)
  both <- rbind(
    transform(season$forecasts, geo_type = "a"),
    transform(season$forecasts, geo_type = "b", value = 2 * value)
  )
  mixed <- both[order(both$reference_date, both$location), ]
  tasks <- function(forecasts) {
    quietly(evaluate_models(forecasts, season$observed, by = "geo_type", progress = FALSE))$tasks
  }
  expect_equal(tasks(mixed), tasks(both))
  expect_equal(sum(!is.na(tasks(mixed)$score[tasks(mixed)$model_id == "only"])), 4)
  expect_equal(nrow(quietly(check_forecasts(mixed, by = "geo_type"))), 0)
  wis <- function(forecasts, ...) quietly(score_wis(forecasts, season$observed, ...))$score
  expect_setequal(
    wis(mixed, by = "geo_type"), unlist(lapply(split(both, both$geo_type), wis), use.names = FALSE)
  )
})

test_that("a population counts whichever model states it, and of two the smaller does", {
  season <- simulate_season(n_rounds = 2)
  stated <- transform(season$forecasts, population = 1000 * match(location, LETTERS))
  partly <- transform(stated, population = replace(population, model_id == "good", NA))
  per_capita <- function(forecasts) {
    task_scores(evaluate_models(forecasts, season$observed, progress = FALSE), "per capita")
  }
  expect_length(per_capita(partly), 4)
  expect_equal(per_capita(partly), per_capita(stated))
  mixed <- transform(stated, population = population + 500 * (model_id == "good" & location == "B"))
  for (rows in list(seq_len(nrow(mixed)), rev(seq_len(nrow(mixed))))) {
    expect_message(found <- per_capita(mixed[rows, ]), "different populations for B;")
    expect_equal(found, per_capita(stated))
  }
})

test_that("a column that only one round has changes nothing, even if that round is not scored", {
  for (round in c("2024-12-21", "2025-01-25")) {
    hub <- copy_example_hub()
    file <- sprintf("model-output/sim-biased/%s-sim-biased.csv", round)
    rows <- utils::read.csv(file.path(hub, file), colClasses = "character")
    write_in(hub, file, transform(rows, origin_date = reference_date))
    observed <- subset(example_observed, target_end_date < "2025-01-25")
    ranking <- function(hub) quietly(evaluate_models(hub, observed, blend = TRUE))$ranking
    expect_equal(ranking(hub), ranking(example_hub()))
  }
})

test_that("a file that names no target is of the one that the other models forecast", {
  hub <- copy_example_hub()
  file <- "model-output/sim-biased/2024-12-21-sim-biased.csv"
  rows <- utils::read.csv(file.path(hub, file), colClasses = "character")
  write_in(hub, file, rows[names(rows) != "target"])
  said <- capture_messages(evaluation <- evaluate_models(hub))
  expect_match(said, "other models' `target` for sim-biased", all = FALSE)
  expect_equal(evaluation$ranking, quietly(evaluate_models(example_hub()))$ranking)
})
