#' Add the allocation score to a hub's dashboard
#'
#' @description
#' Adds allocation scores to the files of a hubverse evaluation dashboard, as hubPredEvalsData
#' writes them and predevals shows them. Run it after each time those files are generated.
#'
#' For each target that both have, every `scores.csv` gains three columns, and
#' `predevals-options.json` lists the first two among the target's metrics.
#'
#' | Heading, with `headings = "words"` | Column, with `"codes"` | Holds |
#' | --- | --- | --- |
#' | Allocation Score (% of baseline) | `allocation_score_scaled_relative_skill` | The skill |
#' | Allocation Score | `allocation_score` | The mean of the model's task scores |
#' | N | `n_allocation` | The number of those tasks |
#'
#' The skill is scoringutils' pairwise skill among the models in the file, relative to the
#' dashboard's own `baseline`, as for its other metrics; the skill in an evaluation's ranking is
#' relative to recent counts. A target with no baseline does not get it. A task covers all places at
#' once, and negative horizons have none. Tasks are weighted by need, as in a mean WIS.
#'
#' Each file's scores follow its evaluation set's `round_filters` and `task_filters`, and the column
#' that it is divided by. A set with fewer places than the evaluation shares its budget among just
#' those, so its rounds are read and scored again, with the same options. An evaluation of a hub's
#' path remembers where the hub is. For forecasts in a table, give the table itself.
#'
#' All else in the files stays as it was, byte for byte, and no row or file is added, so the
#' benchmarks and the blend do not appear. Everything is read and computed before anything is
#' written, and each file is replaced whole, the options last.
#'
#' @section Scores that are not filled:
#' A cell keeps what an earlier call wrote, or else is `NA`, and a message says why, for:
#'
#' * one place, since an allocation score belongs to all the places that share a budget;
#' * a set with places that `include` left out, or one that cannot be scored again;
#' * a set with rounds that the evaluation lacks, as its own scores by round show, or because
#'   `from`, `to` or `rounds` left them out. Each evaluated round's own scores are still given;
#' * likewise, a set that may hold horizons that `horizons` left out;
#' * a filter or a division by a column that the evaluation lacks.
#'
#' Among the scores that are filled, a model with no scored task there is `NA`. So is a skill where
#' the baseline shares no task with the model, or scored 0 on them all.
#'
#' @param evaluation A hub's path or a table of forecasts, which is given to [evaluate_models()];
#'   or that function's result.
#' @param folder The folder that holds `predevals-options.json` and `scores`.
#' @param ... With forecasts, other arguments of [evaluate_models()], by name.
#' @param headings `"words"` names the columns so that the dashboard's headings read well, and gives
#'   the skill as a percentage. `"codes"` names them as hubPredEvalsData would, which suits programs
#'   that read the files. By default it is what the dashboard already has; failing that, `"words"`
#'   for forecasts and `"codes"` for an evaluation.
#' @return The paths of the files that hold the score or list it, invisibly.
#' @seealso [report_hub()]
#' @examples
#' folder <- tempfile()
#' scores <- file.path(folder, "scores", "wk inc hosp", "All rounds", "scores.csv")
#' dir.create(dirname(scores), recursive = TRUE)
#' write.csv(
#'   data.frame(model_id = c("sim-baseline", "sim-calibrated"), wis = c(90, 40), n = 96),
#'   scores,
#'   row.names = FALSE
#' )
#' target <- list(target_id = "wk inc hosp", metrics = list("wis"), baseline = "sim-baseline")
#' options <- list(targets = list(target), eval_sets = list(list(eval_set_name = "All rounds")))
#' jsonlite::write_json(options, file.path(folder, "predevals-options.json"), auto_unbox = TRUE)
#'
#' hub <- system.file("extdata", "example-hub", package = "allocast")
#' write_predevals(hub, folder)
#' read.csv(scores, check.names = FALSE)
#' unlink(folder, recursive = TRUE)
#' @export
write_predevals <- function(evaluation, folder, ..., headings = NULL) {
  check_given()
  is_computed <- inherits(evaluation, "allocast_evaluation")
  refuse_decision(evaluation, "A dashboard", ...names())
  if (is_computed) {
    check_no_dots(...)
  } else if (!is.data.frame(evaluation) && !is_on_disk(evaluation)) {
    stop_argument("evaluation", "forecasts, or the result of evaluate_models()", evaluation)
  }
  dashboard <- read_dashboard(check_string(folder, "folder"))
  dashboard$style <- heading_style(headings, dashboard, if (is_computed) "codes" else "words")
  arguments <- if (is_computed) attr(evaluation, "about")$arguments else list(evaluation, ...)
  if (!is_computed) evaluation <- evaluate_models(evaluation, ...)
  fill_dashboard(dashboard, evaluation, new_ranker(arguments))
}

fill_dashboard <- function(dashboard, evaluation, rank_again) {
  about <- attr(evaluation, "about")
  ids <- vapply(dashboard$targets, `[[`, "", "target_id")
  own <- unique(target_ids(evaluation$tasks, about$hub))
  if (!any(ids %in% own)) {
    stop_allocast(
      "value", "The dashboard has none of the evaluation's targets.",
      paste0("It has ", list_text(ids), ", and the evaluation has ", list_text(own), ".")
    )
  }
  options <- dashboard$text
  edits <- list()
  for (i in which(ids %in% own)) {
    spec <- dashboard$targets[[i]]
    target <- lapply(unclass(evaluation)[c("tasks", "places", "left_out")], function(table) {
      vec_slice(table, target_ids(table, about$hub) %in% ids[i])
    })
    files <- lapply(dashboard$sets, set_edits, spec, target, about, dashboard, rank_again)
    files <- unlist(files, recursive = FALSE)
    if (length(files) == 0L) {
      stop_dashboard_file(
        file.path(dashboard$folder, "scores"), paste0("has no scores for \"", ids[i], "\"")
      )
    }
    edits <- c(edits, files)
    has_skill <- !is.null(spec[["baseline"]])
    wanted <- list(
      metrics = dashboard$style$columns[c(if (has_skill) "skill", "score")],
      relative_metrics = if (has_skill) dashboard$style$relative
    )
    for (field in names(wanted)) {
      options <- with_target_names(
        options, i, field, setdiff(wanted[[field]], unlist(spec[[field]]))
      )
    }
  }
  for (edit in edits) replace_text(edit$path, edit$text)
  replace_text(dashboard$path, options)
  tell_dashboard_gaps(edits, setdiff(own, ids))
  invisible(c(vapply(edits, `[[`, "", "path"), dashboard$path))
}

# predevals has no labels for other metrics than its own. It capitalises the words of a column's
# name, and puts what follows "__" in brackets. It shows a ratio to two decimals only if its name
# ends as scoringutils' do, so in words the skill is a percentage.
heading_styles <- list(
  codes = list(
    columns = c(
      skill = "allocation_score_scaled_relative_skill", score = "allocation_score",
      n = "n_allocation"
    ),
    baseline = 1, relative = "allocation_score"
  ),
  words = list(
    columns = c(
      skill = "allocation score__% of baseline", score = "allocation score", n = "n_allocation"
    ),
    baseline = 100
  )
)

heading_style <- function(headings, dashboard, default) {
  metrics <- unlist(lapply(dashboard$targets, `[[`, "metrics"))
  used <- names(Filter(function(style) style$columns[["score"]] %in% metrics, heading_styles))
  headings <- check_choice(headings %||% c(used, default)[1L], "headings", names(heading_styles))
  if (any(used != headings)) {
    stop_allocast(
      "argument", "The dashboard already has the allocation score under the other `headings`.",
      "Generate its files afresh, or leave `headings` out."
    )
  }
  heading_styles[[headings]]
}

tell_dashboard_gaps <- function(edits, other_targets) {
  gaps <- lapply(edits, `[[`, "gaps")
  files <- split(rep(vapply(edits, `[[`, "", "name"), lengths(gaps)), as.character(unlist(gaps)))
  for (gap in names(files)) {
    inform_allocast("Not filled in ", list_text(files[[gap]], 3L), ": ", gap, ".")
  }
  if (length(other_targets) > 0L) {
    inform_allocast(
      "The dashboard has no target ", list_text(other_targets), ", so it was not added."
    )
  }
}
