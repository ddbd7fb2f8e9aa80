#' Write a report on a hub
#'
#' @description
#' Ranks a hub's models with [evaluate_models()], the blend among them, and writes one
#' self-contained HTML page for readers who do not know the method.
#'
#' The first screen says what to do, and lets a place find its own card: its units, its expected
#' need, its risk of running short, and how such risks have fared. Then come the full ranking, with
#' a verdict on each model and a reason for each that has no rank; any shipments; the plan; how each
#' place would have fared; skill by horizon, by budget, over time, by WIS and under other tails; and
#' all that was left out. The page names no winner that the data cannot tell from the others. Each
#' target gets its own sections.
#'
#' Tables sort by any column. Long ones are folded away, but are printed in full. The page's address
#' remembers the chosen place and budget, so it can be reloaded or sent on. Without scripts, all the
#' tables, plans and downloads are still there.
#'
#' @section The plan on offer:
#' It is the blend's, unless a simple rule was ranked above the blend. The page then warns of that,
#' and offers the rule's plan, or that of a model whose whole likely range beats the rule. With
#' `blend = FALSE` it offers the plan of the best ranked that has one.
#'
#' The plan is in whole units, unless you give `integer = FALSE`; with costs `w`, give `integer =
#' TRUE`. It is evened by the default `tolerance` of [blend_plans()]. It leads with the first period
#' that is not yet half over. If every date in the latest forecasts has passed, the page says so,
#' and folds their plan away.
#'
#' Need and risk come from one [outlook()], in the plan and the shipments alike: the blend's, or
#' with `blend = FALSE` that of the best ranked model.
#'
#' @section Other budgets:
#' Places' shares change with the budget, so a plan must not be scaled by hand. The reader can
#' choose among plans for other budgets, and download each. All are computed in R, and kept in the
#' page. The page of an evaluation offers the budgets that it was ranked by.
#'
#' Every budget's plan has the weights of the blend that was ranked, which were learned over `K`.
#' [blend_plans()] learns its weights over its own `K`, so its plan for one budget differs a little.
#'
#' @section Shipments:
#' With `logistics`, the page adds the list of [plan_shipments()] for the plan's earliest date, and
#' tells the reader to act on it; the plan is then for comparison. Describe the state of things
#' today. The page also has a [replay_season()] of the ranking's rounds, as far back as a year or 52
#' periods, whichever is longer. It starts from today's state, with any dates moved back.
#'
#' @section Hubs that cannot be ranked:
#' A fair ranking needs the date of each round, counts from before it, and targets that are counts
#' or have an `exposure`. It also needs `method = "exact"`, and one budget for each date. Without
#' these, the error is that of [evaluate_models()], unless `K` is one number. Then the page says why
#' there is no ranking, and gives each model's scores from [score_hub()], against a plan in
#' proportion to `shares`.
#'
#' @param path A hub's root, its folder or files of forecasts, or the result of [open_hub()]; or
#'   that of [evaluate_models()], which takes only `file`, `title`, `baseline` and `today`.
#' @param K The budgets, as for [evaluate_models()]. By default they follow recent counts.
#' @param ... Arguments of [evaluate_models()] or [score_hub()], such as `observed`, `targets`,
#'   `include`, `from`, `output` or `strict`.
#' @param file The page to write. Its folder is made if need be.
#' @param shares Each place's population, as for [plan_proportional()]; by default the hub's.
#' @param title The page's title.
#' @param budget The units that the plan divides on each date. The ranking and the places' past
#'   figures keep to `K`. By default the middle one of `K`: the total of the latest counts.
#' @param other_budgets The budgets that the reader can choose instead, at most 60. By default round
#'   numbers from a fifth of `budget` to five times it, and fewer where there are hundreds of
#'   places. `numeric()` offers none.
#' @param logistics The result of [logistics()], to add shipments and a replay of the season.
#' @param baseline The model or rule that the others are set against, as in [compare_models()]. By
#'   default the hub's ensemble or `start`, or else the rule whose skill is 1.
#' @param today The day on which the page is made. The plan shows no dates before it.
#' @return `file`, invisibly.
#' @seealso `vignette("weekly")` publishes the page every week.
#'   [write_predevals()] adds the scores to a hub's own dashboard.
#' @examplesIf rlang::is_installed("htmltools")
#' hub <- system.file("extdata", "example-hub", package = "allocast")
#' page <- report_hub(hub, file = tempfile(fileext = ".html"), budget = 2500, today = "2025-01-23")
#'
#' evaluation <- evaluate_models(hub, K = 3000)
#' report_hub(evaluation, file = page)
#' unlink(page)
#' @export
report_hub <- function(path, K = budget_recent(), ..., file = "allocast-report.html", shares = NULL,
                       title = "Whose forecasts would have left the least need unmet?",
                       budget = NULL, logistics = NULL, baseline = NULL, today = Sys.Date(),
                       other_budgets = NULL) {
  refuse_decision(path, "The page", ...names())
  today <- check_today(today)
  wanted <- check_wanted(budget, other_budgets, logistics, baseline)
  check_string(title, "title")
  prepare_file(file)
  need_package("htmltools", "write the report")
  given <- c(list(...), if (!is.null(shares)) list(shares = shares))
  body <- if (inherits(path, "allocast_evaluation")) {
    if (!missing(K) || length(c(given, budget, other_budgets, logistics)) > 0L) {
      stop_allocast(
        "argument",
        "An evaluation is already computed. It takes only `file`, `title`, `baseline` and `today`.",
        "Give the hub itself to report_hub(), or `K` and the other options to evaluate_models()."
      )
    }
    evaluation_page(path, today, baseline)
  } else {
    deciding_once(hub_page(path, K, given, today, wanted))
  }
  write_text(html_page(title, body), file)
}

# What only a page with a ranking can show.
check_wanted <- function(budget, other_budgets, logistics, baseline) {
  if (length(other_budgets) > most_choices) {
    stop_argument("other_budgets", paste("at most", most_choices, "numbers"), other_budgets)
  }
  if (length(other_budgets) > 0L) other_budgets <- check_budgets(other_budgets, "other_budgets")
  list(
    budget = if (!is.null(budget)) check_numbers(budget, "budget", 0, one = TRUE),
    other_budgets = other_budgets,
    logistics = if (!is.null(logistics)) check_logistics(logistics),
    baseline = if (!is.null(baseline)) check_string(baseline, "baseline")
  )
}

check_today <- function(today) {
  if (length(today) != 1L || is.na(today)) stop_argument("today", "one date", today)
  as.double(parse_dates(today, "today"))
}

hub_page <- function(path, K, given, today, wanted) {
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
  can_score <- all(
    is_on_disk(path), is.numeric(K), length(K) == 1L, names(given) %in% of_scoring,
    lengths(wanted) == 0L
  )
  result <- if (can_score) tryCatch(evaluate(), allocast_error = identity) else evaluate()
  if (!inherits(result, "condition")) {
    work <- c(result[c("season", "blend")], list(given = given), wanted)
    return(evaluation_page(result$evaluation, today, wanted$baseline, work))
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
  choices <- as.list(formals(evaluate_models))[c("observed", evaluation_arguments)]
  is_choice <- names(given) %in% names(choices)
  choices[names(given)[is_choice]] <- given[is_choice]
  evaluate_rounds(path, choices[["observed"]], K, given[!is_choice], choices, keeps_source = TRUE)
}

# An error's sentences, without bullets or the account of which rounds it stopped.
plain_cause <- function(error) {
  cause <- error[["cause"]] %||% error
  gsub("(?<=[.?]) [i\u2139] ", " ", cli::ansi_strip(one_line(cause)), perl = TRUE)
}
