#' Add the allocation score to a hub's dashboard
#'
#' @description
#' Adds an evaluation's scores to the files of a hubverse evaluation dashboard, as hubPredEvalsData
#' writes them and predevals shows them. Run it after each time those files are generated.
#'
#' For each target that both have, every `scores.csv` gains these columns, and
#' `predevals-options.json` lists the first two among the target's metrics:
#'
#' * `allocation_score_scaled_relative_skill`: the pairwise skill among the models in the file,
#'   relative to the dashboard's own `baseline`. It differs from the skill in the evaluation's
#'   ranking, which is relative to recent counts. A target with no baseline does not get it.
#' * `allocation_score`: the mean of the model's task scores.
#' * `n_allocation`: the number of those tasks. A task covers all places at once, and negative
#'   horizons have none.
#'
#' Each file's scores follow its evaluation set's `round_filters` and `task_filters`, and the column
#' that it is divided by. All else in the files stays as it was, byte for byte, and no row or file
#' is added, so the benchmarks and the blend do not appear. A second call replaces only these
#' columns. Everything is read and computed before anything is written, and each file is replaced
#' whole, the options last.
#'
#' @section Scores that are left empty:
#' A cell is `NA`, and a message says why, for:
#'
#' * one place, since an allocation score belongs to all the places that share a budget;
#' * a set whose places are not the evaluation's, totals aside;
#' * a set with rounds that the evaluation lacks, as its own scores by round show, or because
#'   `from`, `to` or `rounds` left them out. Each evaluated round's own scores are still given;
#' * likewise, a set that may hold horizons that `horizons` left out;
#' * a filter or a division by a column that the evaluation lacks;
#' * a model with no scored task there;
#' * a skill where the baseline shares no task with the model, or scored 0 on them all.
#'
#' @param evaluation The result of [evaluate_models()].
#' @param folder The folder that holds `predevals-options.json` and `scores`.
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
#' write_predevals(evaluate_models(hub), folder)
#' read.csv(scores)
#' unlink(folder, recursive = TRUE)
#' @export
write_predevals <- function(evaluation, folder) {
  about <- attr(check_evaluation(evaluation, "evaluation"), "about")
  dashboard <- read_dashboard(check_string(folder, "folder"))
  ids <- vapply(dashboard$targets, `[[`, "", "target_id")
  own <- unique(target_ids(evaluation$tasks, about))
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
      vec_slice(table, target_ids(table, about) %in% ids[i])
    })
    files <- lapply(dashboard$sets, set_edits, spec, target, about, dashboard$folder)
    files <- unlist(files, recursive = FALSE)
    if (length(files) == 0L) {
      stop_dashboard_file(file.path(folder, "scores"), paste0("has no scores for \"", ids[i], "\""))
    }
    edits <- c(edits, files)
    has_skill <- !is.null(spec[["baseline"]])
    wanted <- list(
      metrics = dashboard_columns[c(if (has_skill) "skill", "score")],
      relative_metrics = if (has_skill) dashboard_columns[["score"]]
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

dashboard_columns <- c(
  skill = "allocation_score_scaled_relative_skill", score = "allocation_score", n = "n_allocation"
)

target_ids <- function(table, about) {
  fill_missing(declared(table, about$hub, "id"), quantity_names(table, about$hub))
}

read_dashboard <- function(folder) {
  path <- if (dir.exists(folder)) dashboard_path(folder, "predevals-options.json")
  if (is.null(path)) {
    stop_allocast(
      "file", paste0("There is no `predevals-options.json` in \"", folder, "\"."),
      "Give the folder of a dashboard whose scores and options have been generated."
    )
  }
  text <- read_whole_text(path)
  options <- parse_dashboard_options(text, path)
  targets <- dashboard_entries(options, "targets", "target_id", path)
  fields <- c("metrics", "relative_metrics", "disaggregate_by", "baseline")
  for (value in unlist(lapply(targets, `[`, fields), recursive = FALSE)) {
    if (!is.null(names(value)) || !all(vapply(value, rlang::is_string, TRUE))) {
      stop_dashboard_file(path, paste("must have only names in a target's", list_code(fields)))
    }
  }
  list(
    folder = folder, path = path, text = text, targets = targets,
    sets = dashboard_entries(options, "eval_sets", "eval_set_name", path)
  )
}

parse_dashboard_options <- function(text, path) {
  json <- sub("^\ufeff", "", text)
  options <- tryCatch(
    if (jsonlite::validate(json)) jsonlite::parse_json(json),
    error = function(error) NULL
  )
  if (!rlang::is_dictionaryish(options) || !is.list(options)) {
    stop_dashboard_file(path, "is not a JSON object")
  }
  options
}

dashboard_entries <- function(options, field, id, path) {
  found <- options[[field]]
  is_named <- function(entry) is.list(entry) && rlang::is_string(entry[[id]])
  if (length(found) == 0L || !is.null(names(found)) || !all(vapply(found, is_named, TRUE))) {
    stop_dashboard_file(path, paste0("must list `", field, "`, each with its `", id, "`"))
  }
  found
}

# The file at these `steps` below `folder`, or NULL if there is none. The steps come from the
# options, so neither they nor a link may lead outside. A set such as "2024/25" is two folders.
dashboard_path <- function(folder, steps) {
  root <- sub("/?$", "/", normalizePath(folder, winslash = "/"))
  inner <- paste(steps, collapse = "/")
  climbs <- ".." %in% strsplit(inner, "[/\\\\]")[[1L]]
  path <- if (!climbs && utils::file_test("-f", paste0(root, inner))) {
    normalizePath(paste0(root, inner), winslash = "/")
  }
  if (climbs || !all(startsWith(as.character(path), root))) {
    stop_dashboard_file(inner, "leads outside its place in the dashboard's folder")
  }
  path
}

# For each of a set's files: its `path`, its new `text`, and the `gaps` in it with their causes.
set_edits <- function(set, spec, target, about, folder) {
  steps <- c("scores", spec[["target_id"]], set[["eval_set_name"]])
  divisions <- c(list(NULL), as.list(unique(unlist(spec[["disaggregate_by"]]))))
  files <- lapply(divisions, function(by) {
    path <- dashboard_path(folder, c(steps, by, "scores.csv"))
    sheet <- if (!is.null(path)) read_score_sheet(path)
    absent <- setdiff(c("model_id", by), names(sheet$columns))
    if (!is.null(path) && length(absent) > 0L) {
      stop_dashboard_file(path, paste("has no column", list_code(absent)))
    }
    list(path = path, sheet = sheet, by = by)
  })
  files <- Filter(function(file) !is.null(file$path), files)
  chosen <- tasks_of_set(set, target, about, function(column) {
    file <- Find(function(file) identical(plain_name(file$by), column), files)
    if (!is.null(file)) unique(file$sheet$columns[[file$by]])
  })
  lapply(files, function(file) {
    found <- sheet_scores(file$sheet$columns, file$by, chosen, unlist(spec[["baseline"]]), about)
    list(
      path = file$path, text = sheet_with_columns(file$sheet, found$numbers), gaps = found$gaps,
      name = paste(c(steps[-1L], file$by), collapse = "/")
    )
  })
}

why_no_scores <- function(by, chosen, about) {
  if (any(by %in% about$columns$across)) {
    paste0("an allocation score has no value for one ", by)
  } else if (!all(by %in% about$columns$task)) {
    paste0("the evaluation has no column `", by, "`")
  } else {
    lacks <- chosen$lacks[!names(chosen$lacks) %in% by]
    chosen$fault %||% if (length(lacks) > 0L) unname(lacks)
  }
}

sheet_scores <- function(columns, by, chosen, baseline, about) {
  models <- columns[["model_id"]]
  numbers <- matrix(NA_real_, length(models), 3L, dimnames = list(NULL, names(dashboard_columns)))
  gaps <- why_no_scores(plain_name(by), chosen, about)
  if (is.null(gaps)) {
    tasks <- chosen$tasks
    slice <- if (is.null(by)) rep("", length(models)) else match_key(columns[[by]])
    of_task <- if (is.null(by)) rep("", vec_size(tasks)) else match_key(tasks[[plain_name(by)]])
    for (value in unique(slice)) {
      rows <- which(slice %in% value)
      own <- unique(c(baseline, models[rows]))
      found <- slice_scores(vec_slice(tasks, of_task %in% value), own, !is.null(baseline), about)
      numbers[rows, ] <- found[match(models[rows], own), ]
    }
    unscored <- numbers[, "n"] == 0
    gaps <- c(
      if (any(unscored)) "some rows' models have no scored task there",
      if (is.null(baseline)) {
        "the target has no `baseline`, so there is no skill"
      } else if (anyNA(numbers[!unscored, "skill"])) {
        paste0("there is no skill where \"", baseline, "\" has no score above 0 to compare with")
      }
    )
  }
  kept <- dashboard_columns[c(!is.null(baseline), TRUE, TRUE)]
  list(
    numbers = rlang::set_names(lapply(names(kept), function(name) numbers[, name]), kept),
    gaps = gaps
  )
}

# A row for each of `models`, of which any baseline is the first: its skill, mean score and tasks.
slice_scores <- function(tasks, models, has_baseline, about) {
  if (vec_size(tasks) == 0L) {
    return(cbind(NA, NA, numeric(length(models))))
  }
  scores <- score_matrix(tasks, about$columns$task, models)$scores
  n <- colSums(!is.na(scores))
  skill <- rep(NA_real_, length(models))
  if (has_baseline) {
    comparable <- colSums((!is.na(scores)) * scores[, 1L], na.rm = TRUE) > 0
    skill[comparable] <- skill_of(scores, 1L, through_reference = FALSE)[comparable]
  }
  cbind(skill, replace(colMeans(scores, na.rm = TRUE), n == 0, NA), n)
}

tell_dashboard_gaps <- function(edits, other_targets) {
  gaps <- lapply(edits, `[[`, "gaps")
  files <- split(rep(vapply(edits, `[[`, "", "name"), lengths(gaps)), as.character(unlist(gaps)))
  for (gap in names(files)) {
    inform_allocast("Left empty in ", list_text(files[[gap]], 3L), ": ", gap, ".")
  }
  if (length(other_targets) > 0L) {
    inform_allocast(
      "The dashboard has no target ", list_text(other_targets), ", so it was not added."
    )
  }
}
