season <- simulate_season()
season$forecasts <- subset(season$forecasts, model_id != "fair" | reference_date > season_start)
evaluation <- evaluate_season(season, blend = TRUE)
models <- c("fair", "good", "poor")
tasks <- subset(evaluation$tasks, model_id %in% models)
added <- c("allocation_score_scaled_relative_skill", "allocation_score", "n_allocation")

# A dashboard with one set, whose scores are divided by each of `by`, a list of the columns' values.
new_dashboard <- function(set = list(), by = list(), target = list(), scope = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = scope)
  target <- utils::modifyList(
    list(
      target_id = "wk inc hosp", metrics = list("wis"), baseline = "poor",
      disaggregate_by = as.list(names(by))
    ),
    target
  )
  set <- utils::modifyList(list(eval_set_name = "All"), set)
  options <- list(targets = list(target), eval_sets = list(set))
  write_in(folder, "predevals-options.json", jsonlite::toJSON(options, auto_unbox = TRUE))
  for (name in c(".", names(by))) {
    rows <- expand.grid(c(list(model_id = c(models, "absent")), by[names(by) == name]))
    write_in(folder, file.path("scores/wk inc hosp/All", name, "scores.csv"), cbind(rows, wis = 1))
  }
  folder
}

scores_in <- function(folder, by = ".", ...) {
  utils::read.csv(file.path(folder, "scores/wk inc hosp/All", by, "scores.csv"), ...)
}

contents <- function(folder) {
  files <- list.files(folder, recursive = TRUE, all.files = TRUE)
  lapply(rlang::set_names(files), function(file) readBin(file.path(folder, file), "raw", 1e6))
}

write_quietly <- function(folder, from = evaluation, ...) {
  capture_messages(write_predevals(from, folder, ...))
}

expect_scores <- function(written, rows) {
  written <- written[match(models, written$model_id), ]
  skill <- pairwise_skill(rows, c("reference_date", "horizon"), "poor")
  expect_equal(written$allocation_score_scaled_relative_skill, unname(skill[models]))
  expect_equal(written$allocation_score, unname(c(tapply(rows$score, rows$model_id, mean))))
  expect_equal(written$n_allocation, c(table(rows$model_id)), ignore_attr = TRUE)
}

test_that("scores and skills are added against the dashboard's baseline, for each division", {
  folder <- new_dashboard(by = list(horizon = -1:1, location = c("A", "B"), age = "all"))
  messages <- write_quietly(folder)
  expect_scores(scores_in(folder), tasks)
  expect_equal(unlist(scores_in(folder)[4, added], use.names = FALSE), c(NA, NA, 0))
  by_horizon <- scores_in(folder, "horizon")
  expect_scores(subset(by_horizon, horizon == 1), subset(tasks, horizon == 1))
  expect_true(all(is.na(subset(by_horizon, horizon == -1)$allocation_score)))
  expect_true(
    all(is.na(scores_in(folder, "location")[added]), is.na(scores_in(folder, "age")[added]))
  )
  expect_match(messages, "no value for one location", all = FALSE)
  expect_match(messages, "no column `age`", all = FALSE)
})

test_that("a set's filters choose the tasks", {
  rounds <- sort(unique(tasks$reference_date))
  expect_set <- function(set, rows, by = list()) {
    folder <- new_dashboard(set, by)
    write_quietly(folder)
    expect_scores(scores_in(folder), rows)
  }
  from <- function(i) subset(tasks, reference_date >= rounds[i])
  expect_set(list(round_filters = list(min = format(rounds[3]))), from(3))
  expect_set(list(round_filters = list(min = format(rounds[3]), n_last = 2)), from(7))
  expect_set(
    list(task_filters = list(horizon = 1, location = c(LETTERS[1:5], "US"))),
    subset(tasks, horizon == 1)
  )
  # A dashboard that is two weeks older than the evaluation.
  expect_set(
    list(round_filters = list(n_last = 2)), subset(tasks, reference_date %in% rounds[5:6]),
    list(reference_date = format(rounds[5:6]))
  )
})

test_that("the last rounds are counted through the hub's own calendar", {
  hub <- declared_example_hub()
  files <- list.files(file.path(hub, "model-output"), recursive = TRUE, full.names = TRUE)
  rounds <- sort(unique(substr(basename(files), 1, 10)))
  unlink(files[startsWith(basename(files), rounds[7])])
  folder <- new_dashboard(list(round_filters = list(n_last = 3)), target = list(baseline = NULL))
  write_in(folder, "scores/wk inc hosp/All/scores.csv", data.frame(model_id = "sim-biased", n = 1))
  write_quietly(folder, suppressMessages(evaluate_models(hub)))
  expect_equal(scores_in(folder)$n_allocation, 4)
  early <- suppressMessages(evaluate_models(read_forecasts(hub, rounds = rounds[1:5]), hub))
  expect_match(write_quietly(folder, early), "cannot be told which rounds.*were kept")
  expect_equal(scores_in(folder)$n_allocation, 4)
})

test_that("a part of the season is not written under the name of the whole", {
  rounds <- sort(unique(tasks$reference_date))
  set <- list(round_filters = list(min = format(rounds[3])))
  for (forecasts in list(season$forecasts, write_hub(season$forecasts, season$observed))) {
    part <- function(...) quietly(evaluate_models(forecasts, season$observed, ...))
    parts <- list(part(from = rounds[4]), part(to = rounds[7]), part(rounds = format(rounds[-5])))
    for (evaluated in parts) {
      folder <- new_dashboard(set)
      expect_match(write_quietly(folder, evaluated), "may lack the set's rounds", all = FALSE)
      expect_true(all(is.na(scores_in(folder)[added])))
    }
    folder <- new_dashboard(set)
    write_quietly(folder, part(from = rounds[3]))
    expect_scores(scores_in(folder), subset(tasks, reference_date >= rounds[3]))
    folder <- new_dashboard(list(task_filters = list(reference_date = format(rounds[5:6]))))
    write_quietly(folder, parts[[1]])
    expect_scores(scores_in(folder), subset(tasks, reference_date %in% rounds[5:6]))
  }
})

test_that("nor are some of its horizons", {
  first <- evaluate_season(season, horizons = 0)
  folder <- new_dashboard(by = list(horizon = -1:1))
  expect_match(write_quietly(folder, first), "lacks the set's horizons 1", all = FALSE)
  expect_true(all(is.na(scores_in(folder)[added])))
  expect_scores(subset(scores_in(folder, "horizon"), horizon == 0), subset(tasks, horizon == 0))
  expect_match(write_quietly(new_dashboard(), first), "does not say which it holds")
  folder <- new_dashboard(list(task_filters = list(horizon = -1:0)))
  write_quietly(folder, first)
  expect_scores(scores_in(folder), subset(tasks, horizon == 0))
})

test_that("what cannot be computed truthfully is left empty, with the cause", {
  expect_empty <- function(folder, cause, from = evaluation, columns = added) {
    expect_match(write_quietly(folder, from), cause, all = FALSE)
    expect_true(all(is.na(scores_in(folder)[columns])))
  }
  two <- list(task_filters = list(location = c("A", "B")))
  of_two <- evaluate_season(season, include = c("A", "B"))
  expect_empty(new_dashboard(two), "places are not those")
  expect_empty(new_dashboard(by = list(location = LETTERS[1:5])), "places are not those", of_two)
  expect_empty(new_dashboard(list(task_filters = list(age = "0-4"))), "filtered by `age`")
  expect_empty(new_dashboard(by = list(reference_date = "2029-01-06")), "lacks the set's rounds")
  expect_empty(new_dashboard(target = list(baseline = "absent")), "no skill", columns = added[1])
  expect_empty(new_dashboard(), "no skill", evaluate_season(season, K = 0), added[1])
  folder <- new_dashboard(two)
  write_quietly(folder, of_two)
  expect_scores(scores_in(folder), subset(of_two$tasks, model_id %in% models))
})

test_that("one call fills sets whose places differ, each on its own places", {
  hub <- write_hub(season$forecasts, season$observed)
  rounds <- sort(unique(tasks$reference_date))
  K <- budget_recent(c(0.9, 1.2))
  fewer <- list(location = c("A", "B", "C", "US"), reference_date = rounds[3:6])
  expected <- evaluate_season(season, K, include = c("A", "B", "C"))$tasks
  expected <- subset(expected, model_id %in% models & reference_date %in% rounds[3:6])
  store <- withr::local_tempdir()
  calls <- list(
    list(quietly(evaluate_models(hub, K = K))),
    list(hub, K = K, output = store, headings = "codes"),
    list(season$forecasts, observed = season$observed, K = K, headings = "codes")
  )
  for (call in calls) {
    folder <- new_dashboard(list(task_filters = fewer), list(horizon = 0:1))
    do.call(write_quietly, c(list(folder), call))
    expect_scores(scores_in(folder), expected)
    later <- subset(scores_in(folder, "horizon"), horizon == 1)
    expect_scores(later, subset(expected, horizon == 1))
  }
  expect_length(computed(evaluate_models(hub, K = K, output = store)), 0)
  unlink(file.path(hub, "model-output"), recursive = TRUE)
  gone <- write_quietly(new_dashboard(list(task_filters = fewer)), calls[[1]][[1]])
  expect_match(gone, "ranking the hub again failed")
  alone <- new_dashboard(list(task_filters = list(location = "A")))
  expect_match(write_quietly(alone), "fewer than two places", all = FALSE)
})

test_that("a call that cannot fill a set, a round or a horizon keeps its scores", {
  rounds <- format(sort(unique(tasks$reference_date)))
  by <- list(reference_date = rounds, horizon = 0:1, location = LETTERS[1:5])
  folder <- new_dashboard(by = by)
  write_quietly(folder)
  before <- contents(folder)
  for (part in list(list(to = rounds[4]), list(horizons = 0), list(include = c("A", "B")))) {
    messages <- write_quietly(folder, do.call(evaluate_season, c(list(season), part)))
    expect_match(messages, "already there were kept", all = FALSE)
    expect_identical(contents(folder), before)
  }
})

test_that("headings in words hold the same scores, and are never mixed with codes", {
  folder <- new_dashboard()
  write_quietly(folder, headings = "words")
  written <- scores_in(folder, check.names = FALSE)
  words <- c("allocation score__% of baseline", "allocation score")
  expect_named(written, c("model_id", "wis", words, "n_allocation"))
  options <- jsonlite::fromJSON(file.path(folder, "predevals-options.json"))
  expect_equal(options$targets$metrics[[1]], c("wis", words))
  written[[3]] <- written[[3]] / 100
  expect_scores(stats::setNames(written, c("model_id", "wis", added)), tasks)
  before <- contents(folder)
  write_quietly(folder)
  expect_error(write_quietly(folder, headings = "codes"), "other `headings`")
  expect_identical(contents(folder), before)
})

test_that("an evaluation that the release saved fills the sets that have its places", {
  saved <- saved_by_release("evaluation")
  fill <- function(folder) {
    write_in(folder, "scores/wk inc hosp/All/scores.csv", c("model_id,n", "sim-biased,1"))
    write_quietly(folder, saved)
  }
  fill(folder <- new_dashboard())
  expect_equal(scores_in(folder)$allocation_score, mean(task_scores(saved, "sim-biased")))
  two <- list(task_filters = list(location = unique(saved$places$location)[1:2]))
  expect_match(fill(new_dashboard(two)), "does not hold its forecasts")
})

test_that("every byte that was there stays, and a second call changes nothing", {
  folder <- new_dashboard()
  options <- function(metrics, relative) {
    enc2utf8(paste0(
      "\ufeff{\"x\": {\"targets\": [1.50, 12345678901234567890, null, ",
      "[\"\\u00e9 \u00e9\\\"]\"], {}]},",
      "\r\n \"targets\": [{\"target_id\": \"other\", \"metrics\": [\"wis\"]},\n",
      "  {\"target_id\": \"wk inc hosp\", \"metrics\": [\n   \"wis\"", metrics, "\n  ],",
      " \"relative_metrics\": ", relative, ", \"baseline\": [\"poor\"], \"transform\": null}],",
      " \"eval_sets\": [{\"eval_set_name\": \"All\"}, {\"eval_set_name\": \"No files\"}]}"
    ))
  }
  rows <- enc2utf8(c(
    "\ufeff\"model_id\",wis,\"note\"", "\"poor\",0.10000000000000000555,\"a, \"\"b\"\"\n\u00e9\"",
    "=new,1e-04,", "good,NA,007"
  ))
  endings <- c("\r\n", "\r\n\r\n", "\n", "")
  path <- "scores/wk inc hosp/All/scores.csv"
  write_in(folder, "predevals-options.json", charToRaw(options("", "\"wis\"")))
  write_in(folder, path, charToRaw(paste0(rows, endings, collapse = "")))
  write_in(folder, "scores/other/All/scores.csv", "model_id,wis")
  before <- contents(folder)
  write_quietly(folder)
  after <- contents(folder)
  expect_identical(names(after), names(before))
  expect_identical(after[["scores/other/All/scores.csv"]], before[["scores/other/All/scores.csv"]])
  expect_identical(after[["predevals-options.json"]], charToRaw(options(
    paste0(",\n   \"", added[1:2], "\"", collapse = ""), "[\"wis\", \"allocation_score\"]"
  )))
  expect_match(
    read_whole_text(file.path(folder, path)),
    paste0("^", paste0("\\Q", rows, "\\E(,[^,\r\n]+){3}", endings, collapse = ""), "\\z"),
    perl = TRUE
  )
  write_quietly(folder)
  expect_identical(contents(folder), after)
})

test_that("a list of metrics may be absent, null or empty", {
  for (field in c("", ", \"m\": null", ", \"m\": [ ]")) {
    text <- with_target_names(paste0("{\"targets\": [{\"a\": 1", field, "}]}"), 1, "m", "x")
    expect_mapequal(jsonlite::parse_json(text)$targets[[1]], list(a = 1, m = list("x")))
  }
})

test_that("a faulty dashboard is an error, and nothing is written", {
  expect_refused <- function(folder, cause) {
    before <- contents(folder)
    expect_error(write_predevals(evaluation, folder), cause, class = "allocast_error")
    expect_identical(contents(folder), before)
  }
  broken <- function(name, content) {
    folder <- new_dashboard(by = list(horizon = 0), scope = parent.frame())
    write_in(folder, name, content)
    folder
  }
  last <- "scores/wk inc hosp/All/horizon/scores.csv"
  expect_refused(broken(last, c("model_id,horizon", "good,0,1")), "as many cells")
  expect_refused(broken(last, c("model_id,horizon", "good,\"0")), "as many cells")
  expect_refused(broken(last, raw()), "no column `model_id`")
  expect_refused(broken(last, c("model_id,wis", "good,1")), "no column `horizon`")
  expect_refused(broken("predevals-options.json", "{"), "not a JSON object")
  expect_refused(broken("predevals-options.json", "{\"targets\": [1]}"), "must list `targets`")
  expect_refused(new_dashboard(target = list(target_id = "other")), "none of the evaluation's")
  expect_refused(new_dashboard(list(eval_set_name = "Other")), "has no scores")
  expect_refused(new_dashboard(list(eval_set_name = "../../..")), "leads outside")
  expect_refused(withr::local_tempdir(), "no `predevals-options.json`")
  expect_error(write_predevals(list(), "."), "`evaluation` must be")

  skip_on_os("windows")
  folder <- new_dashboard(list(eval_set_name = "Link"))
  file.symlink(
    file.path(new_dashboard(), "scores/wk inc hosp/All"),
    file.path(folder, "scores/wk inc hosp/Link")
  )
  expect_refused(folder, "leads outside")
})
