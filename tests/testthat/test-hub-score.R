budgets <- c(3000, 2000)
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

test_that("a file changed in place is seen, though its size and its date are as they were", {
  hub <- copy_example_hub()
  store <- withr::local_tempdir()
  file <- file.path(hub, "model-output/sim-biased/2024-12-14-sim-biased.csv")
  saved_at <- as.POSIXct("2025-01-01", "UTC")
  Sys.setFileTime(file, saved_at)
  # Only files that have been still for two seconds are known by their stamps.
  Sys.sleep(2.2)
  rerun <- function() computed(score_hub(hub, budgets, output = store))
  expect_length(rerun(), 8)
  expect_length(rerun(), 0)

  bytes <- readBin(file, "raw", file.size(file))
  writeBin(bytes, file)
  expect_length(rerun(), 0)
  last_digit <- max(which(bytes %in% charToRaw("0123456789")))
  writeBin(replace(bytes, last_digit, xor(bytes[last_digit], as.raw(1))), file)
  Sys.setFileTime(file, saved_at)
  Sys.sleep(2.2)
  expect_equal(rerun(), "2024-12-14")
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

test_that("a variable that moves only a kink counts as a change", {
  store <- withr::local_tempdir()
  score <- function(cap, ...) {
    g <- function(x) pmin(x, cap) + 0.5 * pmax(x - cap, 0)
    quietly(score_hub(example_hub(), 3000, rounds = "2025-01-04", g = g, ...))
  }
  first <- score(500, output = store)
  expect_identical(score(900, output = store), score(900))
  expect_false(identical(first$score, score(900)$score))
})

# The example hub, with each file's table and name passed through `change`.
rewritten_hub <- function(change, scope = parent.frame()) {
  hub <- copy_example_hub(scope)
  for (file in list.files(file.path(hub, "model-output"), recursive = TRUE, full.names = TRUE)) {
    new <- change(as.data.frame(data.table::fread(file)), basename(file))
    unlink(file)
    write_in(dirname(file), new$name, new$table)
  }
  hub
}

test_that("a task that two rounds hold is not scored in parts", {
  hub <- rewritten_hub(function(table, name) {
    round <- paste0("r", format(table$reference_date[1], "%m%d"))
    table <- cbind(round_id = round, table[names(table) != "reference_date"])
    if (name == "2024-12-14-sim-biased.csv") {
      table <- table[table$location %in% c(6, 12), ]
      round <- "r9"
    }
    list(table = table, name = paste0(round, substring(name, 11)))
  })
  expect_warning(scores <- score_hub(hub, budgets), "8 of 64")
  expect_equal(is.na(scores$score), scores$round_id == "r1214")
  expect_match(stats::na.omit(scores$reason), "rounds r1214 and r9 both hold")
  expect_refused(score_hub(hub, budgets, across = c("location", "round_id")), "scored apart")
})

test_that("partition folders name their rounds", {
  hub <- rewritten_hub(function(table, name) {
    name <- paste0("reference_date=", table$reference_date[1], "/part-0.csv")
    list(table = table[names(table) != "reference_date"], name = name)
  })
  expect_length(computed(scores <- score_hub(hub, budgets, output = withr::local_tempdir())), 8)
  expect_undisturbed(scores)
})

test_that("a file without the column of costs loses only its own rows", {
  hub <- rewritten_hub(function(table, name) {
    if (name != "2024-12-14-sim-biased.csv") table$cost <- 1
    list(table = table, name = name)
  })
  expect_warning(scores <- score_hub(hub, budgets, w = "cost"), "no column `cost`")
  expect_equal(sum(is.na(scores$score)), length(budgets))
})

test_that("one round's error names it and its cause, and spares the later rounds", {
  hub <- rewritten_hub(function(table, name) {
    table$cost <- if (startsWith(name, "2024-12-14")) -1 else 1
    list(table = table, name = name)
  })
  error <- expect_refused(score_hub(hub, budgets, w = "cost"), "1 round .*In 2024-12-14")
  expect_equal(nrow(error$scores), nrow(undisturbed) * 7 / 8)
  expect_refused(score_hub(hub, budgets, g = function(x) stop("its own cause")), "its own cause")
})

test_that("a stray file does not hide a mistyped round", {
  hub <- copy_example_hub()
  write_in(hub, "model-output/sim-biased/notes.csv", "a,b")
  expect_refused(score_hub(hub, budgets, rounds = "2025-01-05"), "which no file holds")
})

test_that("the way dates are written applies to the hub's observations", {
  hub <- copy_example_hub()
  week <- subset(example_observed, target_end_date %in% (as.Date("2025-01-04") + c(0, 7)))
  week$target_end_date <- format(week$target_end_date, "%d/%m/%Y")
  write_in(hub, "target-data/time-series.csv", week)
  expect_identical(
    score_hub(hub, budgets, rounds = "2025-01-04", date_order = "dmy"),
    score_hub(example_hub(), budgets, rounds = "2025-01-04")
  )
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

  write_in(store, "round-2024-12-07.dcf", "Format: 3")
  expect_refused(score_hub(example_hub(), budgets, output = store), "later allocast")
})

test_that("rounds stored in every format open whole", {
  scores <- score_hub(example_hub(), 3000, rounds = "2025-01-04")
  for (folder in outer(paste0("store-format-", 1:2), c("parquet", "csv"), file.path)) {
    stored <- read_stored_round(test_path(folder, "round-2025-01-04.dcf"))
    expect_equal(stored$tables$scores, as_table(scores))
  }
})

test_that("a round stored by 0.1.0 is computed again, and is not called damaged", {
  store <- withr::local_tempdir()
  file.copy(list.files(test_path("store-format-1", "csv"), full.names = TRUE), store)
  expect_match(
    capture_messages(
      score_hub(example_hub(), 3000, rounds = "2025-01-04", output = store, format = "csv")
    ),
    "Took 0 of 1"
  )
})

test_that("stored text is no formula, and it and every number come back whole", {
  text <- c("=1+1", "+a", "-b", "@c", " =d", "\t=e", "'f", "''", "g,\"h\"\n=i", "caf\u00e9", NA)
  set.seed(1)
  table <- tibble::tibble(`=name` = text, x = c(exp(rnorm(7, sd = 200)), -1 / 3, 5e-324, Inf, NA))
  path <- withr::local_tempfile(fileext = ".csv")
  write_stored_table(table, path, "csv")
  cells <- utils::read.csv(path, header = FALSE)[[1]]
  expect_false(any(grepl("^\\s*[-=+@]", cells)))
  expect_identical(read_stored_table(path, c("character", "numeric"), TRUE), table)
})

test_that("a mistyped argument is refused before any round or observation is read", {
  hub <- copy_example_hub()
  write_in(hub, "target-data/time-series.csv", "damaged")
  expect_refused(score_hub(hub, 1, across = "loction"), "`loction`", "column")
  expect_refused(score_hub(hub, 1, outptu = "x"), "Did you mean `output`", "argument")
  expect_refused(score_hub(hub, 1, format = "xlsx"), "`format`", "argument")
  expect_refused(score_hub(hub, 1, w = -1), "`w`", "argument")
  expect_refused(score_hub(hub, 1, shares = 1:2), "`shares`", "argument")
  expect_refused(score_hub(hub, 1, observed = 3), "`observed`", "argument")
})

test_that("`columns` may name a column of the observations alone", {
  hub <- copy_example_hub()
  renamed <- rlang::set_names(example_observed, sub("^observation$", "n", names(example_observed)))
  write_in(hub, "target-data/time-series.csv", renamed)
  expect_undisturbed(score_hub(hub, budgets, columns = c(observation = "n")))
  expect_refused(score_hub(hub, budgets, columns = c(observation = "m")), "`m`")
})

test_that("each message is given once a call", {
  hub <- rewritten_hub(function(table, name) {
    medians <- transform(table[table$output_type_id == 0.5, ], output_type = "median")
    list(table = rbind(table, medians), name = name)
  })
  expect_match(
    capture_messages(score_hub(hub, budgets)), "Of several output types, using quantile;"
  )
  expect_length(capture_messages(score_hub(hub, budgets)), 1)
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

test_that("the limit on rows holds for the whole hub", {
  withr::local_options(allocast.max_rows = 100)
  expect_refused(score_hub(example_hub(), 1:4), "128 rows", "size")
  expect_refused(score_hub(example_hub(), 1:3), "120 rows", "size")
  store <- withr::local_tempdir()
  expect_refused(score_hub(example_hub(), 1:3, output = store), "120 rows", "size")
  expect_length(stored_rounds(store), 0)
  expect_equal(nrow(score_hub(example_hub(), 1)), 64)

  small_start <- rewritten_hub(function(table, name) {
    list(table = table[table$horizon == 0 | !startsWith(name, "2024-12-07"), ], name = name)
  })
  expect_refused(score_hub(small_start, 1:2), "104 rows", "size")
})

test_that("an error of R's own costs no finished round", {
  n_read <- 0
  suppressMessages(trace("score_round", print = FALSE, where = score_hub, function() {
    if ((n_read <<- n_read + 1) == 3) stop("cannot allocate vector")
  }))
  withr::defer(suppressMessages(untrace("score_round", where = score_hub)))
  error <- expect_refused(score_hub(example_hub(), budgets), "cannot allocate", "core")
  expect_equal(nrow(error$scores), 2 * 16)
})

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

test_that("workers get the global variables that g uses", {
  # Without its own `pi`, a worker would silently use R's.
  globals <- list(pi = 100, allocast_shift = eval(quote(function(x) x + pi), globalenv()))
  list2env(globals, globalenv())
  withr::defer(rm(list = names(globals), envir = globalenv()))
  g <- eval(quote(function(x) log(allocast_shift(x))), globalenv())
  expected <- score_hub(example_hub(), 3000, g = "log(x + 100)", rounds = "2025-01-04")
  local_workers()
  scores <- score_hub(example_hub(), 3000, g = g, rounds = "2025-01-04")
  expect_equal(scores$score, expected$score, tolerance = 1e-6)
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

test_that("a plan is followed if it was chosen before future was loaded", {
  skip_on_cran()
  skip_if_not_installed("callr")
  # Whether future was loaded, and whether the caller's own process computed the round.
  after_scoring <- function(settings = list(), env = character(), cmdargs = character()) {
    run <- function(hub, settings) {
      options(settings)
      seen <- new.env()
      trace(
        "compute_round", function() assign("round", TRUE, seen),
        where = asNamespace("allocast"), print = FALSE
      )
      allocast::score_hub(hub, 3000, rounds = "2025-01-04")
      c(loaded = isNamespaceLoaded("future"), here = !is.null(seen$round))
    }
    callr::r(
      run, list(example_hub(), settings),
      env = c(env, R_PARALLELLY_AVAILABLECORES_METHODS = "mc.cores", MC_CORES = "2"),
      cmdargs = c("--no-echo", cmdargs)
    )
  }
  expect_identical(after_scoring(), c(loaded = FALSE, here = TRUE))
  on_workers <- c(loaded = TRUE, here = FALSE)
  expect_identical(after_scoring(settings = list(future.plan = "multisession")), on_workers)
  expect_identical(after_scoring(env = c(R_FUTURE_PLAN = "multisession")), on_workers)
  expect_identical(after_scoring(cmdargs = "--parallel=2"), on_workers)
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
