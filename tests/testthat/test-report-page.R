skip_if_not_installed("htmltools")

season <- simulate_season()
evaluation <- evaluate_season(season, blend = TRUE)
page <- page_of(evaluation)
models <- c("good", "fair", "poor")

test_that("skill by horizon, budget and round, by WIS and under other tails is pairwise skill", {
  expect_column <- function(label, column, rows) {
    table <- table_after(page, label)
    tasks <- c("reference_date", "horizon")
    expect_equal(
      table[[column]][match(models, table$Model)],
      sprintf("%.2f", pairwise_skill(rows, tasks, "recent counts")[models])
    )
  }
  tasks <- evaluation$tasks
  expect_column("Skill by horizon", "1", subset(tasks, horizon == 1))
  expect_column("Skill by budget", "1\u00d7", subset(evaluation$scores, multiple == 1))
  expect_column("Skill over time", "2030-01-12", subset(tasks, reference_date == "2030-01-12"))
  expect_column("usual accuracy score", "Skill by WIS", transform(tasks, score = wis))
  lognormal <- evaluate_season(season, tail_dist = "lnorm")$tasks
  expect_column("rest on assumptions", "Skill with other tails", lognormal)
  expect_match(page, "With skewed (lognormal) tails", fixed = TRUE)
})

test_that("a model has one rank, and a place that beats foresight is explained", {
  ranks <- with(table_after(page, "Ranked models"), setNames(Rank, Model))
  for (label in c("usual accuracy score", "rest on assumptions")) {
    table <- table_after(page, label)
    expect_equal(grep("[Rr]ank", names(table), value = TRUE), "Rank")
    expect_equal(table$Rank, unname(ranks[table$Model]))
  }
  season$forecasts <- transform(season$forecasts, value = value * ifelse(location == "C", 1.3, 1))
  favoured <- page_of(evaluate_season(season))
  n <- sum(as.double(table_after(favoured, "Every place")$`Points short of foresight`) < 0)
  expect_gt(n, 0)
  expect_match(favoured, paste("In", n, "places? the plan met more need than foresight"))
})

test_that("places that share a name have cards and rows of their own", {
  season$forecasts$location_name <- sub("[AB]", "Washington", season$forecasts$location)
  page <- page_of(evaluate_season(season), today = "2030-02-21")
  names <- c("Washington (A)", "Washington (B)", "C", "D", "E")
  expect_setequal(table_after(page, "Units for each")$Place, names)
  expect_setequal(table_after(page, "Every place")$Place, names)
})

test_that("models are set against the reader's baseline, in patients", {
  table <- table_after(page_of(evaluation, baseline = "fair"), "Against fair")
  gap <- mean(task_scores(evaluation, "good") - task_scores(evaluation, "fair"))
  expect_equal(as.double(table$Difference[table$Model == "good"]), signif(gap, 3))
  expect_error(page_of(evaluation, baseline = "far"), "`baseline` must be a model or rule")
})

test_that("draws have no tails, so other tails change no skill", {
  draws <- transform(season$forecasts, output_type = "sample", output_type_id = seq_along(value))
  draws <- subset(draws, model_id != "good" | reference_date > season_start + 21)
  draws <- subset(draws, model_id != "poor" | reference_date <= season_start + 21)
  page <- page_of(evaluate_season(replace(season, "forecasts", list(draws)), blend = TRUE))
  table <- table_after(page, "rest on assumptions")
  expect_equal(table[["Skill with other tails"]], table$Skill)
  expect_match(page, " 0% of the models", fixed = TRUE)
})

test_that("long seasons are shown by month, quarter or year, in order", {
  periods <- function(n) calendar_periods(rev(as.double(season_start) + 7 * seq_len(n)))
  expect_equal(levels(periods(13)$period), paste0("2030-0", 1:4))
  expect_equal(periods(100)$unit, "quarter")
  expect_equal(levels(periods(200)$period), as.character(2030:2033))
})

test_that("a place that every model underrates heads the places left short", {
  season$forecasts$value <- season$forecasts$value / ifelse(season$forecasts$location == "C", 3, 1)
  page <- page_of(evaluate_season(season))
  expect_equal(table_after(page, "Every place")$Place[1], "C")
  expect_match(page, "furthest short:</p><ul><li>C: ")
})

test_that("counts of what was left out are true, and leave the benchmarks and the blend aside", {
  last <- max(season$forecasts$target_end_date)
  season$observed <- subset(season$observed, target_end_date < last)
  season$forecasts <- subset(
    season$forecasts,
    !(model_id == "poor" & reference_date > season_start) &
      !(model_id == "fair" & reference_date == season_start & location == "E")
  )
  page <- page_of(evaluate_season(season, blend = TRUE))
  expect_match(
    page, "Left out: 1 task (1 could not be scored); 2 of the models' 32 entries; and 1 model.",
    fixed = TRUE
  )
  expect_equal(
    unlist(table_after(page, "Tasks left out"), use.names = FALSE), c("no observation", "1")
  )
  expect_equal(table_after(page, "Entries left out, by model")$Model, "fair")
  expect_equal(
    as.list(table_after(page, "Models that are not ranked")),
    list(Model = "poor", Why = "Scored on under 50% of the tasks.", Tasks = "2")
  )
})

test_that("no winner is named among equals, when most tasks are missing, or for a few tasks", {
  expect_match(page_of(evaluate_season(simulate_season(c(a = 0.2, b = 0.2)))), "no clear winner")
  early <- season
  early$observed <- subset(season$observed, target_end_date < season_start + 14)
  missing <- page_of(evaluate_season(early))
  expect_match(missing, "No winner can be named: only 3 of 16 tasks")
  expect_no_match(missing, "s good as the best")
  season$forecasts <- subset(season$forecasts, model_id != "good" | reference_date == season_start)
  expect_match(
    page_of(evaluate_season(season, min_tasks = 0)), "ranked first was scored on only 2 of 16 tasks"
  )
})

test_that("every kind of budget gives a page with no missing number", {
  by_horizon <- data.frame(horizon = 0:1, K = c(800, 900))
  for (K in list(0, 1e9, seq(500, 1500, by = 10), by_horizon, budget_need(c(0.7, 1)))) {
    page <- page_of(evaluate_season(season, K = K, blend = TRUE))
    expect_no_match(sub("base64,[^\"]*", "", page), "\\b(NA|NaN|Inf)\\b")
  }
})

test_that("an evaluation saved by the release still makes a page", {
  for (name in c("evaluation", "evaluation-blend")) {
    saved <- saved_by_release(name)
    page <- page_of(saved, today = "2025-01-23")
    expect_equal(table_after(page, "Ranked models")$Skill, sprintf("%.2f", saved$ranking$skill))
    expect_setequal(table_after(page, "Units for each")$Place, example_locations$location_name)
    expect_match(page, "<p class=\"warning\">[^<]*revised counts")
  }
})

test_that("a season of FluSight makes a small page with places' names", {
  page <- page_of(real_flusight())
  expect_lt(nchar(page, "bytes"), 1e6)
  expect_equal(nrow(table_after(page, "Ranked models and rules")), 43)
  expect_true("California" %in% table_after(page, "Every place")$Place)
})
