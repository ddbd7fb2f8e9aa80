surge <- threshold_decision(c(A = 110, B = 160, C = 200, D = 220, E = 260), c(0.1, 0.3, 0.6))

eight_rounds <- simulate_season()
by_surge <- evaluate_season(eight_rounds, decision = surge)

only_place <- function(season, place) lapply(season, function(x) x[x$location %in% place, ])

test_that("a ranking by a decision has the scores of score_action(), and their skill", {
  direct <- suppressMessages(score_action(eight_rounds$forecasts, eight_rounds$final, surge))
  columns <- c("model_id", "reference_date", "horizon", "cost_loss", "score", tally_columns)
  own <- by_surge$scores[by_surge$scores$model_id %in% direct$model_id, columns]
  expect_equal(vctrs::vec_sort(own), vctrs::vec_sort(direct[columns]))
  means <- tapply(by_surge$scores$score, by_surge$scores$model_id, mean)
  ranking <- by_surge$ranking
  expect_setequal(ranking$model_id, c("good", "fair", "poor", "recent counts", "always", "never"))
  expect_equal(ranking$skill, as.vector(means[ranking$model_id] / means[["recent counts"]]))
  expect_equal(ranking$model_id[1], "good")
  expect_true(all(ranking$lower <= ranking$skill & ranking$skill <= ranking$upper))
  compared <- compare_models(by_surge, "never", by = "cost_loss")
  expect_equal(nrow(compared), 15L)
})

test_that("the benchmarks act always, never, and where the count then known was above", {
  tasks <- unique(eight_rounds$forecasts[c("reference_date", "target_end_date", "location")])
  count_on <- function(table, date) {
    row <- match(paste(date, tasks$location), paste(table$target_end_date, table$location))
    table$observation[row]
  }
  threshold <- surge$threshold[tasks$location]
  event <- count_on(eight_rounds$final, tasks$target_end_date) > threshold
  acts <- list(
    always = TRUE, never = FALSE,
    `recent counts` = count_on(eight_rounds$first, tasks$reference_date - 7) > threshold
  )
  expense <- function(act) sum(0.3 * (act & !event) + 0.7 * (!act & event))
  for (rule in names(acts)) {
    own <- by_surge$value[by_surge$value$model_id == rule & by_surge$value$cost_loss == 0.3, ]
    expect_equal(own$hits, sum(acts[[rule]] & event))
    expect_equal(own$false_alarms, sum(acts[[rule]] & !event))
    expect_equal(own$value, 1 - expense(acts[[rule]]) / min(expense(TRUE), expense(FALSE)))
    expect_equal(sum(by_surge$places$misses[by_surge$places$model_id == rule]), own$misses)
  }
})

test_that("a gap acts as recent counts do, and too many gaps are not scored", {
  season <- eight_rounds
  lacks <- season$forecasts$model_id == "good" & season$forecasts$location == "E"
  season$forecasts <- season$forecasts[!lacks, ]
  filled <- evaluate_season(season, decision = surge, min_coverage = 0.3)
  of_e <- function(model) {
    filled$places[filled$places$model_id == model & filled$places$location == "E", tally_columns]
  }
  expect_equal(of_e("good"), of_e("recent counts"))
  expect_equal(unique(filled$tasks$n_filled[filled$tasks$model_id == "good"]), 1L)
  strict <- evaluate_season(season, decision = surge, min_coverage = 1)
  expect_true(all(is.na(task_scores(strict, "good"))))
  none <- evaluate_season(
    season, decision = threshold_decision(150, 0.3), models = "good", include = LETTERS[1:5]
  )
  expect_output(print(none), "no model was scored")
})

test_that("one place cannot be ranked by allocation, and can by a threshold", {
  season <- only_place(eight_rounds, "B")
  expect_error(evaluate_season(season), "threshold_decision.*score_wis")
  alone <- evaluate_season(season, decision = threshold_decision(160, c(0.1, 0.3, 0.6)))
  of_b <- by_surge$places[by_surge$places$location == "B", ]
  expect_equal(alone$places, of_b)
})

test_that("few teams, unequal losses and a threshold in a column reach the ranking", {
  season <- eight_rounds
  season$forecasts$beds <- surge$threshold[season$forecasts$location]
  decision <- threshold_decision("beds", 0.3, loss = c(A = 1, B = 2, C = 3, D = 4, E = 5), K = 2)
  ranked <- evaluate_season(season, decision = decision, weights = "equal")
  direct <- suppressMessages(score_action(season$forecasts, season$final, decision))
  expect_equal(task_scores(ranked, "fair"), direct$score[direct$model_id == "fair"])
  expect_equal(max(ranked$scores$hits + ranked$scores$false_alarms), 2)
  expect_equal(unique(ranked$tasks$loss_total), 15)
})

test_that("rates, and counts that were all 0, are ranked by a threshold", {
  season <- only_place(eight_rounds, "A")
  rates <- season
  rates$forecasts$target <- "hosp rate"
  decision <- threshold_decision(110, 0.3)
  expect_equal(
    evaluate_season(rates, decision = decision)$tasks$score,
    evaluate_season(season, decision = decision)$tasks$score
  )
  season$observed$observation[season$observed$target_end_date < season_start + 21] <- 0
  expect_equal(unique(evaluate_season(season, decision = decision)$ranking$n_tasks), 16L)
})

test_that("a season with no event has finite skills, and names no winner", {
  quiet <- evaluate_season(eight_rounds, decision = threshold_decision(4000, 0.3))
  expect_equal(quiet$ranking$skill[quiet$ranking$model_id != "always"], rep(1, 5))
  expect_equal(quiet$ranking$model_id[6], "always")
  expect_true(all(is.finite(quiet$ranking$upper)))
  expect_true(all(is.na(quiet$value$value)))
  expect_output(print(quiet), "No winner can be named: need was never above")
  expect_error(plot(quiet), "made no mistake")
  low <- threshold_decision(2, 0.3)
  expect_warning(evaluate_season(eight_rounds, decision = low), "wrong units")
})

test_that("stored rounds serve only the decision that made them", {
  output <- withr::local_tempdir()
  hub <- system.file("extdata", "example-hub", package = "allocast")
  rank_by <- function(decision, format = "parquet") {
    said <- capture_messages(result <- evaluate_models(
      hub, decision = decision, output = output, format = format, to = "2024-12-07",
      progress = FALSE
    ))
    list(result = result, reused = any(grepl("Took 1 of 1", said)))
  }
  first <- rank_by(threshold_decision(500, 0.2))
  again <- rank_by(threshold_decision(500, 0.2))
  expect_true(again$reused)
  expect_equal(tables_of(again$result), tables_of(first$result))
  expect_equal(attr(again$result, "about")$surprises, attr(first$result, "about")$surprises)
  others <- list(
    threshold_decision(400, 0.2), threshold_decision(400, 0.3),
    threshold_decision(400, 0.3, loss = 2), threshold_decision(400, 0.3, loss = 2, K = 1), NULL
  )
  for (decision in others) expect_false(rank_by(decision)$reused)
})

test_that("the ranking prints in events, and plots value against the ratio", {
  printed <- paste(capture.output(print(by_surge)), collapse = " ")
  expect_match(printed, "92% less avoidable expense than acting on recent counts")
  expect_match(printed, "over 30%, good caught 37 of 38 events and missed 1, with 2 false alarms")
  expect_no_match(printed, "unmet|dividing|[Bb]udget")
  expect_output(print(by_surge, baseline = "never"), "in\\sexpense")
  drawn <- plot(by_surge, n = 2)
  leaders <- c(by_surge$ranking$model_id[1:2], "recent counts")
  shown <- by_surge$value[by_surge$value$model_id %in% leaders, ]
  expect_setequal(ggplot2::layer_data(drawn, 3)$y, shown$value)
  expect_match(plot(by_surge, type = "skill")$labels$x, "Expense relative to recent counts")
})

test_that("what needs a budget refuses a decision", {
  expect_error(evaluate_season(eight_rounds, decision = surge, K = 100), "`K` cannot be given")
  expect_error(evaluate_season(eight_rounds, decision = surge, blend = TRUE), "`blend` cannot")
  expect_error(evaluate_season(eight_rounds, decision = surge, stock = 5), "`stock` cannot")
  expect_error(evaluate_season(eight_rounds, decision = 100), "result of threshold_decision")
  file <- withr::local_tempfile(fileext = ".html")
  expect_error(explain_gap(by_surge, "good", "poor"), "by allocation")
  expect_error(report_hub(by_surge, file = file), "by allocation")
  expect_error(report_hub(eight_rounds$forecasts, decision = surge, file = file), "by allocation")
  expect_error(write_predevals(by_surge, tempdir()), "by allocation")
})

test_that("in a hub that declares counts, rates are ranked only if they are chosen", {
  hub <- file.path(withr::local_tempdir(), "example-hub")
  file.copy(example_hub_path(), dirname(hub), recursive = TRUE, copy.mode = FALSE)
  task <- function(target, units) {
    list(
      task_ids = list(target = list(optional = list(target))),
      target_metadata = list(list(
        target_id = target, target_units = units, target_keys = list(target = target),
        target_type = "continuous", is_step_ahead = TRUE, time_unit = "week"
      ))
    )
  }
  tasks <- list(task("wk inc hosp", "rate per 100,000"), task("wk inc death", "count"))
  dir.create(file.path(hub, "hub-config"))
  jsonlite::write_json(
    list(rounds = list(list(model_tasks = tasks))), file.path(hub, "hub-config", "tasks.json"),
    auto_unbox = TRUE
  )
  scores <- function(hub, ...) {
    decision <- threshold_decision(500, 0.2)
    suppressMessages(evaluate_models(hub, decision = decision, to = "2024-12-07", ...))$tasks$score
  }
  expect_error(scores(hub), "targets = .wk inc hosp")
  expect_equal(scores(hub, targets = "wk inc hosp"), scores(example_hub_path()))
})

test_that("a model may be called \"always\", except under a decision", {
  renamed <- example_forecasts
  renamed$model_id[renamed$model_id == "sim-biased"] <- "always"
  scores <- function(forecasts, model) {
    ranking <- suppressMessages(evaluate_models(forecasts, example_observed))$ranking
    ranking[ranking$model_id == model, c("skill", "n_tasks", "place")]
  }
  expect_equal(scores(renamed, "always"), scores(example_forecasts, "sim-biased"))
  expect_error(
    evaluate_models(renamed, example_observed, decision = threshold_decision(500, 0.2)),
    "name of a benchmark"
  )
})
