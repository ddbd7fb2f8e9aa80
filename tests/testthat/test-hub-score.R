budgets <- c(3000, 2000)
computed <- function(code) {
  rounds <- NULL
  withCallingHandlers(code, allocast_message = function(message) {
    rounds <<- message[["computed"]] %||% rounds
    invokeRestart("muffleMessage")
  })
  rounds
}
undisturbed <- score_hub(example_hub(), budgets)
expect_undisturbed <- function(scores) {
  testthat::expect_identical(suppressMessages(scores), undisturbed)
}
stored_rounds <- function(store) sub("round-(.*)[.]dcf", "\\1", list.files(store, "[.]dcf$"))

test_that("rounds give the scores of the whole table", {
  expect_identical(
    undisturbed, score_allocation(example_forecasts, example_observed, budgets)
  )
  expect_refused(score_hub(example_hub(), budgets, kapa = 1), "`kapa`")
  expect_refused(score_hub(example_hub(), budgets, w = c("06" = 1)), "`w` has no value", "argument")
})

test_that("the benchmark is scored on each task", {
  scores <- score_hub(example_hub(), 3000, shares = example_locations, rounds = "2025-01-04")
  direct <- score_plan(plan_proportional(example_locations, 3000), example_observed)
  benchmark <- scores[scores$model_id == "proportional", ]
  expect_equal(
    benchmark$score, direct$score[match(as.Date("2025-01-04") + c(0, 7), direct$target_end_date)]
  )
})

test_that("a rerun computes only the rounds whose inputs changed", {
  for (format in c("parquet", "csv")) {
    hub <- copy_example_hub()
    store <- withr::local_tempdir()
    rerun <- function(...) score_hub(hub, budgets, output = store, format = format, ...)
    expect_length(computed(rerun()), 8)
    expect_length(computed(again <- rerun(threads = 1)), 0)
    expect_undisturbed(again)

    file <- file.path(hub, "model-output/sim-biased/2024-12-14-sim-biased.csv")
    write_in(dirname(file), basename(file), transform(data.table::fread(file), value = 2 * value))
    expect_equal(computed(rerun()), "2024-12-14")
    revised <- example_observed
    revised$observation[revised$target_end_date == "2025-01-11"][1] <- 1
    expect_equal(
      computed(changed <- rerun(observed = revised)), c("2025-01-04", "2025-01-11")
    )
    expect_identical(as_table(changed), as_table(score_hub(hub, budgets, observed = revised)))
    expect_length(computed(rerun(observed = revised, min_level = 0.01)), 8)
  }
})

test_that("a function counts as changed when its variables have", {
  store <- withr::local_tempdir()
  rounds_for <- function(power) {
    computed(score_hub(
      example_hub(), 3000,
      rounds = "2025-01-04", g = function(x) x^power, output = store
    ))
  }
  expect_equal(lengths(lapply(c(0.5, 0.5, 0.7), rounds_for)), c(1, 0, 1))
})

test_that("a bad file costs only its own rows", {
  hub <- copy_example_hub()
  store <- withr::local_tempdir()
  write_in(hub, "model-output/sim-biased/2024-12-14-sim-biased.csv", c("location,value", "06,\"1"))
  file <- file.path(hub, "model-output/sim-baseline/2024-12-21-sim-baseline.csv")
  write_in(
    dirname(file), basename(file), within(as.data.frame(data.table::fread(file)), rm(location))
  )
  expect_warning(
    computed(scores <- score_hub(hub, budgets, output = store, format = "csv")), "2 of 62"
  )
  failed <- scores[!is.na(scores$reason), ]
  expect_equal(failed$reference_date, as.Date(rep(c("2024-12-21", "2024-12-14"), each = 2)))
  expect_match(failed$reason[3], "2024-12-14-sim-biased.csv")
  expect_true(all(vctrs::vec_in(as_table(scores[is.na(scores$reason), ]), as_table(undisturbed))))
  expect_identical(
    as_table(quietly(score_hub(hub, budgets, output = store, format = "csv"))), as_table(scores)
  )
})

test_that("a file that is not named for its round is not scored apart from it", {
  hub <- copy_example_hub()
  folder <- file.path(hub, "model-output/sim-biased")
  file.copy(file.path(folder, "2024-12-07-sim-biased.csv"), file.path(folder, "copy.csv"))
  file.rename(
    file.path(folder, "2024-12-14-sim-biased.csv"), file.path(folder, "2024-12-15-sim-biased.csv")
  )
  expect_warning(scores <- score_hub(dirname(folder), 3000), "2 of 64")
  expect_match(stats::na.omit(scores$reason), "gives the round 2024-12-15|gives no round")
})

test_that("conflicting observations cost only their rounds", {
  observed <- rbind(example_observed, transform(example_observed[7, ], observation = 1))
  expect_warning(scores <- score_hub(example_hub(), 3000, observed = observed), "8 of 64")
  expect_match(scores$reason[1], "Observations conflict")
})

test_that("a factor's levels count among the options", {
  store <- withr::local_tempdir()
  need <- function(...) {
    score_hub(
      example_hub(), 900,
      include = factor(c(...)), rounds = "2025-01-04", output = store
    )$ytot
  }
  expect_true(quietly(all(need("06", "12") != need("25", "53"))))
})

test_that("a damaged stored round is computed again", {
  store <- withr::local_tempdir()
  computed(score_hub(example_hub(), budgets, output = store))
  write_in(store, "round-2024-12-07.parquet", "PAR1")
  write_in(store, "round-2024-12-14.dcf", as.raw(1:50))
  unlink(file.path(store, "round-2024-12-21.parquet"))
  messages <- capture_messages(scores <- score_hub(example_hub(), budgets, output = store))
  expect_match(messages[1:3], "is damaged")
  expect_match(messages[4], "Took 5 of 8.*computed 2024-12-07, 2024-12-14 and 2024-12-21")
  expect_undisturbed(scores)

  write_in(store, "round-2024-12-07.dcf", "Format: 2")
  expect_refused(score_hub(example_hub(), budgets, output = store), "later allocast")
})

test_that("rounds stored in format 1 open whole", {
  for (format in c("parquet", "csv")) {
    stored <- read_stored_round(test_path("store-format-1", format, "round-2025-01-04.dcf"))
    scores <- score_hub(example_hub(), 3000, rounds = "2025-01-04")
    expect_equal(stored$scores, as_table(scores))
  }
})

test_that("an unwritable folder is named, and finished rounds stay", {
  store <- withr::local_tempdir()
  expect_refused(
    score_hub(example_hub(), budgets, output = file.path(write_in(store, "file", "x"), "under")),
    "Cannot write"
  )
  blocked <- file.path(store, "round-2024-12-21.parquet")
  write_in(blocked, "in-the-way", "x")
  error <- expect_refused(
    score_hub(example_hub(), budgets, output = store), "Cannot write.*2024-12-21", "file"
  )
  expect_equal(nrow(error$scores), 2 * 16)
  expect_equal(stored_rounds(store), c("2024-12-07", "2024-12-14"))
  expect_length(list.files(store, "partial", all.files = TRUE), 0)
  unlink(blocked, recursive = TRUE)
  expect_undisturbed(score_hub(example_hub(), budgets, output = store))
})

local_workers <- function(scope = parent.frame()) {
  withr::local_options(cli.progress_show_after = Inf, .local_envir = scope)
  before <- future::plan(future::multisession, workers = 2)
  withr::defer(try(future::plan(before), silent = TRUE), scope)
}

# A g that is the identity, but kills the process that calls it once `store` has three rounds.
fatal_g <- function(store, spared = 0L) {
  once <- paste0(store, ".once")
  rlang::new_function(formals(identity), bquote({
    doomed <- length(list.files(.(store), "[.]dcf$")) >= 3L && Sys.getpid() != .(spared)
    if (doomed && dir.create(.(once), FALSE)) tools::pskill(Sys.getpid(), tools::SIGKILL)
    x
  }), baseenv())
}

test_that("workers give the same scores", {
  local_workers()
  expect_undisturbed(score_hub(example_hub(), budgets))
})

test_that("a lost worker costs no finished round", {
  skip_on_os("windows")
  store <- file.path(withr::local_tempdir(), "store")
  g <- fatal_g(store, Sys.getpid())
  local({
    local_workers()
    expect_refused(
      suppressWarnings(score_hub(example_hub(), budgets, g = g, dg = 1, output = store)),
      "A worker was lost", "worker"
    )
  })
  finished <- stored_rounds(store)
  expect_gte(length(finished), 3)
  again <- computed(scores <- score_hub(example_hub(), budgets, g = g, dg = 1, output = store))
  expect_equal(sort(c(again, finished)), stored_rounds(store))
  expect_undisturbed(scores)
})

test_that("with no output folder, the rounds that a lost worker finished are kept", {
  skip_on_os("windows")
  # Each batch gets its own copy of `calls`. The first to reach a second round dies.
  state <- list2env(parent = baseenv(), list(
    calls = 0, limit = Inf, spared = 0L, once = withr::local_tempfile()
  ))
  g <- rlang::new_function(formals(identity), env = state, quote({
    if (Sys.getpid() != spared) calls <<- calls + 1
    if (calls > limit && dir.create(once, FALSE)) tools::pskill(Sys.getpid(), tools::SIGKILL)
    x
  }))
  allocation_options(list(g = g, dg = 1))
  list2env(list(limit = state$calls, calls = 0, spared = Sys.getpid()), state)
  local_workers()
  error <- expect_refused(
    suppressWarnings(score_hub(example_hub(), budgets, g = g, dg = 1)),
    "A worker was lost", "worker"
  )
  # Each worker starts with two rounds.
  first_rounds <- undisturbed[undisturbed$reference_date %in% (as.Date("2024-12-07") + c(0, 14)), ]
  expect_true(all(vctrs::vec_in(first_rounds, error$scores)))
  expect_true(all(vctrs::vec_in(error$scores, undisturbed)))
})

test_that("a run that is killed partway resumes", {
  skip_on_os("windows")
  skip_if_not_installed("callr")
  store <- file.path(withr::local_tempdir(), "store")
  run <- function(...) allocast::score_hub(...)
  arguments <- list(example_hub(), budgets, g = fatal_g(store), dg = 1, output = store)
  expect_error(callr::r(run, arguments), "crashed|killed|failed")
  expect_length(stored_rounds(store), 3)
  expect_length(computed(scores <- do.call(score_hub, arguments)), 5)
  expect_undisturbed(scores)
})
