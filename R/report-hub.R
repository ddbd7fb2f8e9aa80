#' Write a report on a hub
#'
#' @description
#' Ranks a hub's models with [evaluate_models()], the blend among them, and writes one
#' self-contained HTML page for readers who do not know the method.
#'
#' The page opens with the answer in a sentence, a chart of skills against the benchmarks, and how
#' much was left out. It names no winner that the data cannot tell from the others. Then come skill
#' by horizon, by budget and over time; the ranking by WIS; the places that plans leave short; the
#' plan for the latest round, with a link to save it; the ranking under lognormal tails; and all
#' that was left out, with the reasons. Each target gets its own sections.
#'
#' Tables sort by any column, and long ones are folded away. A printed page has the ranking and the
#' plan in full, and any other table that is unfolded.
#'
#' @section Hubs that cannot be ranked:
#' A fair ranking needs the date of each round, counts from before it, and targets that are counts
#' or have an `exposure`. It also needs `method = "exact"`, and one budget for each date. Without
#' these, the error is that of [evaluate_models()], unless `K` is one number. Then the page says why
#' there is no ranking, and gives each model's scores from [score_hub()], against a plan in
#' proportion to `shares`.
#'
#' @param path A hub's root, or its folder or files of forecasts; or the result of
#'   [evaluate_models()], which takes no `K`, `shares` or further arguments.
#' @param K The budgets, as for [evaluate_models()]. By default they follow recent counts.
#' @param ... Arguments of [evaluate_models()] or [score_hub()], such as `observed`, `targets`,
#'   `include`, `from` or `output`. With `blend = FALSE`, the plan shown is that of the best ranked
#'   model that has one.
#' @param file The page to write. Its folder is made if need be.
#' @param shares Each place's population, as for [plan_proportional()]; by default the hub's.
#' @param title The page's title.
#' @param today The day on which the page is made. The plan shows no dates before it.
#' @return `file`, invisibly.
#' @seealso [write_predevals()] adds the scores to a hub's own dashboard.
#' @examplesIf rlang::is_installed("htmltools")
#' hub <- system.file("extdata", "example-hub", package = "allocast")
#' page <- report_hub(hub, file = tempfile(fileext = ".html"))
#'
#' evaluation <- evaluate_models(hub, K = 3000)
#' report_hub(evaluation, file = page)
#' unlink(page)
#' @export
report_hub <- function(path, K = budget_recent(), ..., file = "allocast-report.html", shares = NULL,
                       title = "Whose forecasts would have left the least need unmet?",
                       today = Sys.Date()) {
  today <- check_today(today)
  check_string(title, "title")
  prepare_file(file)
  need_package("htmltools", "write the report")
  given <- c(list(...), if (!is.null(shares)) list(shares = shares))
  body <- if (inherits(path, "allocast_evaluation")) {
    if (!missing(K) || length(given) > 0L) {
      stop_allocast(
        "argument", "An evaluation is already computed, so it takes only `file` and `title`.",
        "Give `K` and the other options to evaluate_models()."
      )
    }
    evaluation_page(path, today)
  } else {
    hub_page(path, K, given, today)
  }
  write_text(html_page(title, body), file)
}

check_today <- function(today) {
  if (length(today) != 1L || is.na(today)) stop_argument("today", "one date", today)
  as.double(parse_dates(today, "today"))
}

hub_page <- function(path, K, given, today) {
  if (!is.data.frame(path) && !is_on_disk(path)) {
    stop_argument("path", "a hub's path or the result of evaluate_models()", path)
  }
  as_budget(K)
  of_scoring <- c(names(option_defaults), names(formals(score_hub)))
  check_option_names(
    rlang::names2(given), setdiff(c(of_scoring, names(formals(evaluate_models))), "forecasts")
  )
  if (identical(given[["method"]], "exact")) given$method <- NULL
  evaluate <- function() evaluate_for_page(path, K, given)
  can_score <- is_on_disk(path) && is.numeric(K) && length(K) == 1L &&
    all(names(given) %in% of_scoring)
  result <- if (can_score) tryCatch(evaluate(), allocast_error = identity) else evaluate()
  if (inherits(result, "allocast_evaluation")) {
    return(evaluation_page(result, today))
  }
  if (inherits(result, "allocast_error_worker")) stop(result)
  # A fault in the arguments or the files stops the scoring too, and so is still an error.
  unranked_page(path, K, given, plain_cause(result))
}

evaluate_for_page <- function(path, K, given) {
  if (!is.null(given[["method"]])) {
    check_choice(given$method, "method", c("exact", "quantiles"))
    stop_allocast(
      "argument", "A ranking needs the best plans, which `method = \"quantiles\"` does not give.",
      "Leave `method` out."
    )
  }
  given$blend <- given$blend %||% TRUE
  do.call(evaluate_models, c(list(path, K = K), given))
}

# An error's sentences, without bullets or the account of which rounds it stopped.
plain_cause <- function(error) {
  text <- cli::ansi_strip(one_line(error))
  text <- sub(
    "^.*? could not be finished: .*? In .*?: (.*) \\S+ The finished rounds .*$", "\\1", text,
    perl = TRUE
  )
  gsub("(?<=[.?]) [i\u2139] ", " ", text, perl = TRUE)
}
