skip_if_not_installed("yaml")

workflow_in <- function(...) suppressMessages(write_workflow(...))

test_that("the workflow's own script writes the page, and keeps rounds where they are cached", {
  skip_on_cran()
  skip_on_os("windows")
  skip_if_not_installed("htmltools")
  hub <- copy_example_hub()
  workflow <- yaml::read_yaml(workflow_in(hub, settings = "hub-tools/page settings.yaml"))
  steps <- workflow$jobs$report$steps
  step <- Find(function(step) identical(step$id, "page"), steps)
  expect_match(steps[[3L]]$with$`extra-packages`, "nanoarrow")
  # As renv's does.
  writeLines('cat("- The project is out of sync\\n")', file.path(hub, ".Rprofile"))
  runner <- withr::local_tempdir()
  withr::local_dir(hub)
  withr::local_path(R.home("bin"))
  withr::local_envvar(c(
    step$env,
    RUNNER_TEMP = runner, R_LIBS = paste(.libPaths(), collapse = ":"), R_TESTS = ""
  ))
  expect_equal(system2("bash", c("-e", "-c", shQuote(step$run)), stderr = FALSE), 0)
  path_of <- function(action) {
    step <- Find(function(step) grepl(action, paste0("", step$uses)), steps)
    sub("${{ runner.temp }}", runner, step$with$path, fixed = TRUE)
  }
  expect_equal(list.files(path_of("upload-pages-artifact")), "index.html")
  expect_equal(path_of("cache/restore"), path_of("cache/save"))
  expect_gte(length(list.files(path_of("cache/save"), recursive = TRUE)), 8)
})

test_that("a workflow holds the user's choices, and replaces nothing unasked", {
  hub <- withr::local_tempdir()
  write_in(hub, "allocast.yaml", "budget: 5")
  file <- workflow_in(hub, schedule = "0 6 * * THU", package = "owner/allocast@v1")
  expect_equal(file, file.path(hub, ".github/workflows/allocast.yaml"))
  expect_equal(readLines(file.path(hub, "allocast.yaml")), "budget: 5")
  lines <- trimws(readLines(file))
  expect_true(all(c("- cron: '0 6 * * THU'", "packages: 'owner/allocast@v1'") %in% lines))
  expect_error(workflow_in(hub), "already there, and differs")
  expect_equal(trimws(readLines(file)), lines)
  workflow_in(hub, overwrite = TRUE)
  expect_true("- cron: '17 18 * * 1,4'" %in% trimws(readLines(file)))
  expect_equal(workflow_in(hub), file)
})

test_that("a copy from GitHub is installed again from the same commit", {
  description <- list(
    RemoteType = "github", RemoteUsername = "owner", RemoteRepo = "allocast", RemoteSha = "abc"
  )
  expect_equal(own_source(description), "owner/allocast@abc")
  expect_equal(own_source(list()), "cran::allocast")
})

test_that("values that would break the workflow are refused, and nothing is written", {
  hub <- withr::local_tempdir()
  expect_error(workflow_in(hub, schedule = "weekly"), "five fields of cron")
  for (settings in c("../a.yaml", "/a.yaml", "it's.yaml", "${{ github.ref }}", "a.yaml\n")) {
    expect_error(workflow_in(hub, settings = settings), "a plain path within the hub")
  }
  expect_error(workflow_in(hub, package = "my \"copy\""), "must be a source")
  expect_error(workflow_in(file.path(hub, "absent")), "a folder that exists")
  expect_equal(list.files(hub, all.files = TRUE, no.. = TRUE), character())
})
