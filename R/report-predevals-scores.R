# The numbers for each of a dashboard's files of scores.

# For each of a set's files: its `path`, its new `text`, and the `gaps` in it with their causes.
set_edits <- function(set, spec, target, about, dashboard, rank_again) {
  steps <- c("scores", spec[["target_id"]], set[["eval_set_name"]])
  divisions <- c(list(NULL), as.list(unique(unlist(spec[["disaggregate_by"]]))))
  files <- lapply(divisions, function(by) {
    path <- dashboard_path(dashboard$folder, c(steps, by, "scores.csv"))
    sheet <- if (!is.null(path)) read_score_sheet(path)
    absent <- setdiff(c("model_id", by), names(sheet$columns))
    if (!is.null(path) && length(absent) > 0L) {
      stop_dashboard_file(path, paste("has no column", list_code(absent)))
    }
    list(path = path, sheet = sheet, by = by)
  })
  files <- Filter(function(file) !is.null(file$path), files)
  if (length(files) == 0L) {
    return(NULL)
  }
  listed <- function(column) {
    file <- Find(function(file) identical(plain_name(file$by), column), files)
    if (!is.null(file)) unique(file$sheet$columns[[file$by]])
  }
  chosen <- on_places_of_set(
    tasks_of_set(set, target, about, listed), set, target, about, listed, rank_again
  )
  baseline <- unlist(spec[["baseline"]])
  lapply(files, function(file) {
    found <- sheet_scores(file$sheet$columns, file$by, chosen, baseline, about, dashboard$style)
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

# What the evaluation cannot speak for keeps the numbers that an earlier call wrote.
sheet_scores <- function(columns, by, chosen, baseline, about, style) {
  models <- columns[["model_id"]]
  numbers <- do.call(cbind, lapply(style$columns, function(name) {
    suppressWarnings(as.double(columns[[name]] %||% rep(NA, length(models))))
  }))
  gaps <- why_no_scores(plain_name(by), chosen, about)
  if (is.null(gaps)) {
    tasks <- chosen$tasks
    slice <- if (is.null(by)) rep("", length(models)) else match_key(columns[[by]])
    of_task <- if (is.null(by)) rep("", vec_size(tasks)) else match_key(tasks[[plain_name(by)]])
    for (value in unique(slice[slice %in% of_task | is.na(numbers[, "n"])])) {
      rows <- which(slice %in% value)
      own <- unique(c(baseline, models[rows]))
      found <- slice_scores(vec_slice(tasks, of_task %in% value), own, !is.null(baseline), about)
      found[, 1L] <- found[, 1L] * style$baseline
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
  } else if (!all(is.na(numbers[, "score"]))) {
    gaps <- paste0(gaps, "; the scores already there were kept")
  }
  kept <- style$columns[c(!is.null(baseline), TRUE, TRUE)]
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
