season <- simulate_season()
evaluation <- evaluate_season(season)

test_that("a real season gives the expected scores and skills", {
  real <- suppressMessages(evaluate_models(shared_path("flusight-2024"), progress = FALSE))
  expected <- read.csv(shared_path("flusight-2024", "expected-scores.csv"))
  key <- function(x) paste(x$model_id, x$reference_date, x$horizon)
  tasks <- real$tasks[!is.na(real$tasks$score), ]
  expect_within(tasks$score[order(key(tasks))], expected$score[order(key(expected))], 1e-3)
  expected <- read.csv(shared_path("flusight-2024", "expected-skill.csv"))
  ranked <- real$ranking[!is.na(real$ranking$place), ]
  expect_equal(ranked$model_id, expected$model_id)
  expect_equal(ranked$n_tasks, expected$n_tasks)
  expect_within(ranked$skill, expected$skill, 1e-5)
})

test_that("the result ranks the better model higher, and prints the answer", {
  expect_named(evaluation, c("ranking", "tasks", "scores", "places", "left_out"))
  expect_equal(evaluation$ranking$model_id[1:2], c("good", "fair"))
  expect_snapshot(evaluation)
})

test_that("a gap gets its share by recent counts, and the model divides the rest", {
  forecasts <- rbind(
    hub_rows(list(A = 1:3 * 10, B = 3:5 * 10)),
    hub_rows(list(A = 1:3 * 10, B = 3:5 * 10, C = 3:1), model_id = "crossing"),
    hub_rows(list(A = 1:3, C = 1:3), model_id = "thin")
  )
  observed <- rbind(
    base_observed(c(A = 25, B = 30, C = 9)), base_observed(c(A = 30, B = 30, C = 4), base_date - 14)
  )
  result <- quietly(
    evaluate_models(forecasts, observed, budget_recent(1), shares = c(A = 1, B = 1, C = 2))
  )
  # With K = 64 the plan is (20, 40, 4), by recent counts (30, 30, 4), and per capita (16, 16, 32).
  expect_equal(
    result$tasks$model_id, c("crossing", "per capita", "recent counts", "team-a", "thin")
  )
  expect_equal(result$tasks$score, c(10, 23, 5, 10, NA))
  expect_equal(result$tasks$n_filled, c(1, 0, 0, 1, 1))
  expect_equal(result$tasks$wis[3:4], c(10 / 3, (5 + 20 / 3 + 5) / 3))
  places <- result$places[result$places$model_id == "team-a", ]
  expect_equal(places$share_met, c(0.8, 1, 4 / 9))
  expect_equal(places$idle, c(0, 10, 0))
  expect_equal(places$share_met_oracle, c(1, 1, 1))
  expect_equal(result$left_out$model_id, c("thin", "thin"))
})

test_that("skill is scoringutils' scaled relative skill, on tables with gaps", {
  skip_if_not_installed("scoringutils")
  withr::local_seed(1)
  for (case in 1:5) {
    scores <- matrix(rexp(100), 20, dimnames = list(NULL, letters[1:5]))
    scores[, -1][sample(80, 25)] <- NA
    long <- data.frame(model = letters[col(scores)], task = c(row(scores)), score = c(scores))
    long <- structure(data.table::as.data.table(stats::na.omit(long)), metrics = "score")
    peer <- scoringutils::get_pairwise_comparisons(
      long, metric = "score", baseline = "a", test_type = NULL
    )
    expect_equal(
      skill_of(scores, 1), peer$score_scaled_relative_skill[match(letters[1:5], peer$model)]
    )
  }
})

test_that("pairs with no shared task, or a mean of 0, give no NaN", {
  expect_equal(skill_of(cbind(c(0, 0), 0), 1), c(1, 1))
  expect_equal(skill_of(cbind(c(1, 1), 0), 1), c(1, 1e-6))
  found <- rank_skill(cbind(rep(0, 8), 0, c(1, rep(NA, 7))), 1:8, 1)
  expect_true(all(is.finite(unlist(found))))
})

test_that("intervals cover the truth when errors persist", {
  withr::local_seed(1)
  truth <- c(1, 0.7, 0.75, 0.9)
  found <- replicate(60, simplify = FALSE, {
    errors <- stats::filter(matrix(rnorm(48 * 4), 48), 0.5, "recursive")[-(1:20), ]
    rank_skill(exp(0.3 * errors) * rep(truth, each = 28), 1:28, 1, 200)
  })
  expect_gte(mean(sapply(found, function(x) (x$lower <= truth & truth <= x$upper)[-1])), 0.9)
  expect_gte(mean(sapply(found, function(x) x$among_best[2])), 0.9)
  expect_lt(mean(sapply(found, function(x) x$among_best[1])), 0.9)
})

test_that("no budget or benchmark changes with what was published later", {
  day <- season_start + 28
  altered <- season
  late <- altered$observed$as_of >= day
  altered$observed$observation[late] <- rev(altered$observed$observation[late]) * 3
  budgets <- function(x) unique(x$scores[x$scores$reference_date <= day, c("reference_date", "K")])
  expect_identical(budgets(evaluate_season(altered)), budgets(evaluation))
  plan <- function(observed) {
    quietly(
      plan_allocation(
        subset(season$forecasts, reference_date == day), budget_recent(1), observed = observed
      )
    )
  }
  expect_identical(plan(season$observed[!late, ]), plan(season$observed))
  expect_equal(
    unique(plan(season$observed)$K),
    sum(subset(season$first, target_end_date == day - 7)$observation)
  )
})

test_that("without versions revised counts are used, with one message", {
  expect_snapshot(
    x <- evaluate_models(season$forecasts, season$final, budget_recent(1), to = season_start + 7)
  )
  expect_equal(x$scores$K[1], sum(season$final$observation[1:5]))
})

test_that("daily counts are summed over the target's own weeks", {
  days <- tibble::tibble(
    target_end_date = rep(base_date - 30:0, each = 2), location = rep(c("A", "B"), 31),
    observation = rep(30:0, each = 2)
  )
  budget <- function(observed) quietly(score_allocation(hub_rows(), observed, budget_recent(1)))$K
  expect_equal(budget(days), 2 * sum(14:20))
  expect_equal(budget(days[days$observation != 15, ]), 2 * sum(21:27))
})

test_that("a poor model that enters only an easy week wins nothing", {
  easy <- transform(
    subset(season$forecasts, model_id == "good" & reference_date == season_start),
    model_id = "lucky"
  )
  result <- evaluate_season(season, also = easy)
  expect_equal(
    result$ranking[5, c("model_id", "place", "among_best", "n_tasks")],
    tibble::tibble(model_id = "lucky", place = NA_integer_, among_best = FALSE, n_tasks = 2L)
  )
  expect_equal(result$ranking[1:4, ], evaluation$ranking)
})

test_that("one model's extra place or misdated file costs no other model a task", {
  changed <- season$forecasts
  poor <- changed$model_id == "poor"
  late <- poor & changed$reference_date == season_start + 7
  changed$target_end_date[late] <- changed$target_end_date[late] + 7
  changed <- rbind(changed, transform(changed[poor & changed$location == "A", ], location = "Z"))
  hub <- write_hub(changed, season$observed)
  file.rename(
    file.path(hub, "model-output/poor/2030-01-19-poor.csv"),
    file.path(hub, "model-output/poor/2030-01-20-poor.csv")
  )
  result <- quietly(evaluate_models(hub))
  for (model in c("good", "fair", "recent counts")) expect_equal(
    task_scores(result, model), task_scores(evaluation, model)
  )
  expect_equal(
    result$left_out[c("what", "n")],
    tibble::tibble(what = c("file", "place", "model"), n = c(1L, 12L, 2L))
  )
})

test_that("a path, its workers, its store and a table agree", {
  hub <- write_hub(season$forecasts, season$observed)
  fresh <- tables_of(quietly(evaluate_models(hub, blend = TRUE)))
  expect_equal(fresh, tables_of(evaluate_season(season, blend = TRUE)), tolerance = 1e-6)
  for (format in c("parquet", "csv")) {
    store <- withr::local_tempdir()
    again <- function(...) evaluate_models(hub, blend = TRUE, output = store, format = format, ...)
    expect_length(computed(again(to = season_start + 42)), 7)
    expect_equal(computed(stored <- again()), "2030-02-23")
    expect_identical(tables_of(stored), fresh)
  }
  revised <- read_observed(hub, as_of = "all")
  first <- revised$target_end_date == season_start + 7 & revised$as_of == season_start + 11
  revised$observation[first] <- 1
  expect_equal(computed(again(observed = revised)), "2030-01-19")
  local_workers()
  expect_identical(tables_of(quietly(evaluate_models(hub, blend = TRUE))), fresh)
})

test_that("the benchmarks and the oracle keep the same terms as the models", {
  limits <- tibble::tibble(members = list(c("A", "B")), upper = 200)
  terms <- list(K = c(500, 900), stock = c(E = 50), limits = limits, lower = 10, integer = TRUE)
  result <- do.call(evaluate_season, c(list(season), terms))
  direct <- do.call(score_allocation, c(list(season$forecasts, season$final), terms))
  expect_equal(result$scores$score[result$scores$model_id != "recent counts"], direct$score)
  shares <- subset(season$first, target_end_date == season_start - 7)[c("location", "observation")]
  plan <- do.call(plan_proportional, c(list(shares), terms))
  expected <- do.call(
    score_plan, c(list(plan, subset(season$final, target_end_date == season_start)), terms[-1])
  )
  expect_equal(result$scores$score[result$scores$model_id == "recent counts"][1:2], expected$score)
  some <- evaluate_season(season, budget_recent(c(0.01, 1)), lower = 20)
  expect_equal(unique(some$scores$multiple), 1)
})

test_that("what cannot be ranked is refused with its cause", {
  rates <- write_hub(season$forecasts, season$observed, "cases per 100,000")
  expect_snapshot(
    evaluate_models(rates),
    error = TRUE, transform = function(lines) sub("\".*/[^/]*\",$", "<hub>,", lines)
  )
  expect_equal(
    quietly(evaluate_models(rates, exposure = 2))$ranking$skill, evaluation$ranking$skill
  )
  expect_refused(
    evaluate_models(season$forecasts, season$observed[1:5, ], progress = FALSE),
    "no observation .16 tasks"
  )
  expect_refused(evaluate_season(season, from = "2040-01-01"), "No round lies")
  expect_refused(evaluate_season(season, blnd = TRUE), "Did you mean `blend`")
  expect_refused(evaluate_models(base_forecasts(), base_observed()), "`reference_date`")
})

test_that("a place whose observations conflict is left out of that date, with a warning", {
  season <- simulate_season()
  other <- season$final[season$final$location == "B", ][4, ]
  other$observation <- 1
  season$observed <- rbind(season$final, other)
  expect_warning(result <- evaluate_season(season), "Observations conflict for B")
  # The next round has no recent count for it either.
  lacks <- with(result$tasks, target_end_date == other$target_end_date |
    reference_date == other$target_end_date + 7)
  expect_equal(result$tasks$n_targets, ifelse(lacks, 4, 5))

  rival <- transform(subset(season$final, location < "C"), observation = observation + 1)
  season$observed <- rbind(season$final, rival)
  expect_refused(evaluate_season(season), "observations conflict; choose one `source`")
})

test_that("a rerun gives the same latest plans, whichever round holds them", {
  same_again <- function(observed) {
    hub <- write_hub(season$forecasts, observed)
    store <- withr::local_tempdir()
    again <- function() quietly(evaluate_models(hub, output = store))
    fresh <- attr(quietly(evaluate_models(hub)), "about")$latest
    again()
    expect_identical(attr(again(), "about")$latest, fresh)
    for (path in Sys.glob(file.path(store, "evaluation", "*plans*"))) writeLines("torn", path)
    expect_identical(attr(again(), "about")$latest, fresh)
    unique(fresh$reference_date)
  }
  expect_equal(same_again(season$observed), season_start + 49)
  # With no count above 0 before it, the last round has no plans.
  none <- within(season$observed, observation[target_end_date == season_start + 42] <- 0)
  expect_equal(same_again(none), season_start + 42)
})

test_that("a hub gives the latest plans of a target that ended before its last round", {
  twice <- function(table, is_kept) {
    other <- replace(table, "target", "wk inc icu")
    rbind(replace(table, "target", "wk inc hosp"), other[is_kept, ])
  }
  forecasts <- twice(season$forecasts, season$forecasts$reference_date <= season_start + 21)
  observed <- twice(season$observed, TRUE)
  latest <- function(...) as_table(attr(quietly(evaluate_models(...)), "about")$latest)
  from_hub <- latest(write_hub(forecasts, observed))
  expect_equal(from_hub, latest(forecasts, observed))
  expect_equal(
    unique(paste(from_hub$target, from_hub$reference_date)),
    paste(c("wk inc icu", "wk inc hosp"), season_start + c(21, 49))
  )
})

test_that("a ranking holds the plans of a hub's last round alone", {
  hub <- write_hub(season$forecasts, season$observed)
  choices <- list(min_coverage = 0.9, format = "parquet", progress = FALSE)
  has_plans <- function(for_blend) {
    rounds <- quietly(compute_season(hub, NULL, budget_recent(), list(), choices, for_blend))$rounds
    vapply(rounds, function(round) "plans" %in% names(round), TRUE)
  }
  expect_identical(has_plans(FALSE), 1:8 == 8)
  expect_identical(has_plans(TRUE), rep(TRUE, 8))
})

test_that("a file's order of rows and spelling of columns change no result", {
  rank_hub <- function(forecasts) {
    as_table(quietly(evaluate_models(write_hub(forecasts, season$observed)))$scores)
  }
  plain <- rank_hub(season$forecasts)
  expect_identical(rank_hub(season$forecasts[order(-season$forecasts$output_type_id), ]), plain)
  respelled <- season$forecasts
  names(respelled)[7:8] <- c("Type", "Quantile")
  expect_identical(rank_hub(respelled), plain)
})

test_that("`also` may have its levels as a factor", {
  mine <- transform(
    subset(season$forecasts, model_id == "good"),
    model_id = "mine", output_type_id = factor(output_type_id)
  )
  expect_equal(
    task_scores(evaluate_season(season, also = mine), "mine"), task_scores(evaluation, "good")
  )
})

test_that("models with equal scores have exactly equal skill, wherever their columns lie", {
  withr::local_seed(1)
  scores <- matrix(stats::rexp(200), 20)
  scores[, 10] <- scores[, 1]
  ranked <- rank_skill(scores, 1:20, 1L)
  expect_identical(c(ranked$skill[10], ranked$lower[10], ranked$upper[10]), c(1, 1, 1))
  expect_equal(ranked$skill, colSums(scores) / sum(scores[, 1]))
})

test_that("the score under other tails is that of an evaluation with those tails", {
  season <- simulate_season()
  rows <- season$forecasts
  lacking <- rows$model_id == "fair" & rows$location == "A" |
    rows$model_id == "poor" & rows$location != "A" & rows$horizon == 1
  season$forecasts <- rows[!lacking, ]
  normal <- evaluate_season(season, min_coverage = 0.6)$tasks
  lognormal <- evaluate_season(season, min_coverage = 0.6, tail_dist = "lnorm")$tasks
  expect_true(any(normal$n_filled > 0 & !is.na(normal$score)) && anyNA(normal$score))
  expect_equal(normal$score_other_tails, lognormal$score)
  expect_equal(lognormal$score_other_tails, normal$score)
})

test_that("a target or place that some rounds spell in another case is still one", {
  late <- season$forecasts$reference_date > season_start + 35
  respelled <- season$forecasts
  respelled$target[late] <- toupper(respelled$target[late])
  respelled$location[late] <- tolower(respelled$location[late])
  clean <- write_hub(season$forecasts, season$observed)
  hub <- write_hub(respelled, season$observed)
  tables <- function(path) tables_of(quietly(evaluate_models(path, blend = TRUE)))
  expect_equal(tables(hub), tables(clean))
  expect_equal(quietly(score_hub(hub, 900)), quietly(score_hub(clean, 900)))
})

test_that("a round whose numbered places all look like states keeps the other rounds' codes", {
  numbered <- lapply(season, transform, location = as.character(match(location, LETTERS)))
  # No state has the code 3.
  forecasts <- subset(numbered$forecasts, location != "3" | reference_date != season_start + 14)
  tables <- function(x) {
    tables_of(quietly(evaluate_models(x, numbered$observed, blend = TRUE, stock = c("1" = 40))))
  }
  expect_equal(tables(write_hub(forecasts)), tables(forecasts), tolerance = 1e-6)
})

test_that("a season whose only scores above 0 lie in rounds apart is still ranked", {
  scores <- matrix(0, 8, 2)
  scores[c(2, 6), ] <- c(4, 6, 1, 4)
  found <- rank_skill(scores, 1:8, 1)
  expect_equal(found$skill, c(1, 0.5))
  expect_true(all(found$lower <= found$skill, found$skill <= found$upper, is.finite(found$upper)))
  ample <- quietly(evaluate_models(example_forecasts, example_observed, K = 5500))
  expect_match(capture.output(print(ample)), "0.00 to over 1,000", all = FALSE, fixed = TRUE)
})
