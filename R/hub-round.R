# What a worker does with one round.

score_round <- function(files, run) {
  options <- allocation_options(run$given)
  before <- data.table::setDTthreads(min(options$threads, data.table::getDTthreads()))
  on.exit(data.table::setDTthreads(before))
  rlang::local_options(allocast.max_rows = run$max_rows)
  # Taken before reading, so a file that changes meanwhile counts as changed next time.
  inputs <- if (!is.null(run$store)) files_fingerprint(files, run)
  notes <- character()
  result <- withCallingHandlers(
    score_files(files, run, options),
    allocast_warning = function(warning) invokeRestart("muffleWarning"),
    allocast_message = function(message) {
      notes <<- c(notes, one_line(message))
      invokeRestart("muffleMessage")
    }
  )
  result$notes <- unique(notes)
  if (!is.null(run$store) && !is.null(result$scores)) {
    store_round(result, files$round[1L], inputs, run)
  }
  result
}

score_files <- function(files, run, options) {
  read <- read_round(files, run$reading, options)
  bad <- vec_slice(read$files, !is.na(read$files$fault))
  scores <- dates <- NULL
  if (vec_size(read$table) > 0L) {
    problems <- prepare_problems(read$table, NULL, options)
    dates <- target_dates(problems$runs$keys)
    observed <- observations_for(run$observed, dates)
    problems <- observe_round(problems, observed)
    scored <- score_problems(problems, options, run$budgets)
    scores <- with_columns(cell_keys(problems, run$budgets), scored$cells)
    if (!is.null(run$shares)) {
      scores <- vctrs::vec_rbind(scores, benchmark_scores(problems, observed, run, options))
    }
  }
  if (vec_size(bad) > 0L) {
    scores <- vctrs::vec_rbind(scores, bad_file_rows(bad, scores, run$budgets))
  }
  list(scores = scores, dates = dates)
}

observe_round <- function(problems, observed) {
  tryCatch(observe_problems(problems, observed), allocast_error_observed = function(error) {
    problems$reason[is.na(problems$reason)] <- one_line(error)
    problems$targets$need <- rep(NA_real_, length(problems$targets$problem))
    problems
  })
}

# Some faults show only once the files are joined. Each file is then tried alone, to find whose.
read_round <- function(files, reading, options) {
  attempt <- function(files) {
    tryCatch(
      {
        read <- read_forecast_files(files, reading)
        if (vec_size(read$table) > 0L) resolve_across(options$across, read$table)
        read
      },
      allocast_error_value = identity,
      allocast_error_column = identity
    )
  }
  read <- attempt(files)
  if (!inherits(read, "condition")) {
    return(read)
  }
  files$fault <- vapply(seq_len(vec_size(files)), function(i) {
    alone <- attempt(vec_slice(files, i))
    if (inherits(alone, "condition")) one_line(alone) else alone$files$fault[1L]
  }, "")
  good <- is.na(files$fault)
  list(
    table = if (any(good)) read_forecast_files(vec_slice(files, good), reading)$table, files = files
  )
}

# The days whose observations a round can use; NULL if it is not tied to days.
target_dates <- function(keys) {
  column <- first_present(target_date_columns, names(keys))
  if (!is.null(column)) sort(as.double(vctrs::vec_unique(keys[[column]])))
}

observations_for <- function(observed, dates) {
  days <- unclass(observed[["target_end_date"]])
  if (is.null(dates) || is.null(days)) {
    return(observed)
  }
  in_week <- observed$temporal_resolution %in% "day" & days %in% outer(dates, 1:6, `-`)
  vec_slice(observed, is.na(days) | days %in% dates | in_week)
}

bad_file_rows <- function(bad, scores, budgets) {
  n <- vec_size(bad)
  rows <- list(model_id = bad$model_id)
  date <- label_date(bad$round[1L])
  round <- first_present(round_columns, names(scores))
  if (!is.null(round)) {
    rows[[round]] <- rep(scores[[round]][1L], n)
  } else if (!is.na(date)) {
    rows$reference_date <- rep(date, n)
  } else if (!anyNA(bad$label)) {
    rows$round_id <- bad$label
  }
  absent <- list(
    score = NA_real_, score_raw = NA_real_, score_oracle = NA_real_, ytot = NA_real_,
    n_targets = NA_integer_, level = NA_real_, extrapolated = NA, output_type = NA_character_
  )
  rows <- c(rows, lapply(absent, rep, n), list(
    reason = paste0("the file \"", basename(bad$file), "\" could not be read: ", bad$fault)
  ))
  with_columns(vctrs::vec_rep_each(as_table(rows), length(budgets)), list(K = rep(budgets, n)))
}
