#' Write a report on a hub
#'
#' Scores a hub at one budget with [score_hub()], and writes one self-contained HTML page for
#' readers who do not know the method: the ranking, how each model fares against a benchmark that
#' needs no forecast, plots, how far the result rests on assumed tails, and what was left out and
#' why. Each thing forecast, such as deaths or admissions, gets a section.
#'
#' @inheritParams score_hub
#' @param K One budget.
#' @param ... Arguments of [score_hub()], such as `observed`, `targets`, `include` or `output`.
#'   Give the report an `output` of its own: it stores its benchmark with each round, and scores
#'   under other tails in the subfolder `other-tails`.
#' @param file The page to write.
#' @param shares The benchmark's shares, as for [plan_proportional()]. By default, the populations
#'   in the hub's table of locations; if it has none, the page has no benchmark and says so.
#' @param title The page's title.
#' @return `file`, invisibly.
#' @examplesIf rlang::is_installed(c("ggplot2", "htmltools"))
#' hub <- system.file("extdata", "example-hub", package = "allocast")
#' page <- report_hub(hub, K = 3000, file = tempfile(fileext = ".html"))
#' unlink(page)
#' @export
report_hub <- function(path, K, ..., file = "allocast-report.html", shares = NULL,
                       title = "Whose forecasts would have left the least need unmet?") {
  budget <- check_numbers(K, "K", one = TRUE)
  check_string(title, "title")
  if (!dir.exists(dirname(check_string(file, "file")))) stop_unwritable(file)
  need_package("ggplot2", "draw the report's plots")
  need_package("htmltools", "write the report")
  given <- list(...)
  benchmark <- if (is.null(shares)) "the population" else "the shares given"
  by_location <- identical(given[["across"]] %||% "location", "location")
  if (is.null(shares) && by_location) shares <- hub_populations(path)
  score <- function(given) {
    withCallingHandlers(
      do.call(score_hub, c(list(path, budget, shares = shares), given)),
      allocast_warning_unscored = function(warning) invokeRestart("muffleWarning")
    )
  }
  notes <- character()
  scores <- withCallingHandlers(score(given), allocast_message = function(message) {
    notes <<- c(notes, message[["notes"]])
  })

  # The same hub under other tails shows how far they matter.
  tails <- c(given[["tail_dist"]] %||% "norm", "cauchy")
  if (tails[1L] == "cauchy") tails[2L] <- "norm"
  given$tail_dist <- tails[2L]
  if (!is.null(given[["output"]])) given$output <- file.path(given$output, "other-tails")
  other <- suppressMessages(score(given))

  page <- report_page(scores, other, list(
    title = title, hub = basename(normalizePath(path[1L])), budget = budget, benchmark = benchmark,
    tails = tails, notes = notes,
    options = list(...)[intersect(names(list(...)), names(option_defaults))]
  ))
  write_atomically(file, function(partial) {
    writeLines(enc2utf8(c("<!DOCTYPE html>", page)), partial, useBytes = TRUE)
  })
}

hub_populations <- function(path) {
  path <- normalizePath(check_paths(path)[1L], winslash = "/")
  root <- Find(is_hub_root, possible_roots(path)) %||% path
  folders <- file.path(root, c("auxiliary-data", "data-locations"))
  for (file in list.files(folders, "^locations.*\\.csv$", full.names = TRUE)) {
    table <- read_hub_file(file, list())$table
    if (all(c("location", "population") %in% names(table))) {
      population <- text_to_number(as_text(table$population))
      return(vec_slice(tibble(location = table$location, population), !is.na(population)))
    }
  }
  NULL
}
