# One round of score_hub().

score_round <- function(read, pass, options) {
  budget <- pass$settings$budget
  scores <- dates <- NULL
  if (!is.null(read$runs)) {
    problems <- settle_problems(read$runs, pass$observations, options, partial = TRUE)
    column <- date_column(names(read$runs$keys), pass$hub)
    if (!is.null(column)) dates <- sort(as.double(vctrs::vec_unique(read$runs$keys[[column]])))
    problems <- tryCatch(
      observe_problems(problems, options$weekly),
      allocast_error_observed = function(error) {
        with_need(with_reasons(problems, one_line(error)), numeric())
      }
    )
    settled <- settle_budgets(problems, budget, options)
    problems <- settled$problems
    budgets <- settled$budgets
    scores <- with_cells(problems, budgets, score_problems(problems, options, budgets)$cells)
    shares <- pass$settings$shares
    if (!is.null(shares)) {
      scores <- vctrs::vec_rbind(scores, benchmark_scores(problems, shares, budgets, options))
    }
  }
  if (!is.null(read$bad)) {
    scores <- vctrs::vec_rbind(
      scores,
      bad_file_rows(read$bad, scores, if (budget$kind == "fixed") budget$values else NA_real_)
    )
  }
  list(
    tables = if (is.null(scores)) list() else list(scores = scores), dates = dates,
    observed = if (!is.null(pass$store)) fingerprint(observations_seen(dates, pass))
  )
}

# The observations that a round of these `dates` can have used, in an order of their own.
observations_seen <- function(dates, pass) {
  observed <- drop_columns(pass$observations$table, "as_of")
  days <- unclass(observed[["target_end_date"]])
  if (pass$settings$budget$kind == "recent") {
    observed <- pass$observations$versions %||% observed
    days <- unclass(observed[["target_end_date"]])
    last <- max(dates %||% Inf, -Inf) + 28
    return(rlang::hash(
      c(as.list(vec_slice(observed, which(days <= last))), min(pass$observations$stood_on, last))
    ))
  }
  if (!is.null(dates) && !is.null(days)) {
    in_week <- observed$temporal_resolution %in% "day" & days %in% outer(dates, 1:6, `-`)
    observed <- vec_slice(observed, is.na(days) | days %in% dates | in_week)
  }
  observed <- pick(observed, sort(names(observed), method = "radix"))
  as.list(vec_slice(observed, group_rows(observed)$first))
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
  with_columns(vctrs::vec_rep_each(as_table(rows), NROW(budgets)), list(K = rep(budgets, n)))
}

# The proportional plan's scores, for each task that some model could be scored on. It has the
# targets, terms and needs of that task's first such problem.
benchmark_scores <- function(problems, shares, budgets, options) {
  check_model_names(problems$keys$model_id, benchmark_model)
  targets <- problems$targets
  share <- shares_of(problems$members, shares)[targets$member]
  scored <- which(is.na(problems$reason))
  at <- which(targets$problem %in% scored[!duplicated(problems$task[scored])])
  unknown <- at[is.na(share[at])]
  decide(
    "members", "argument", c("There is no benchmark where `shares` lacks ", "."),
    unique(target_names(problems, unknown)), "message"
  )
  at <- at[!targets$problem[at] %in% targets$problem[unknown]]
  if (length(at) == 0L) {
    return(NULL)
  }
  terms <- core_terms(problems, at, options, smallest_budgets(budgets))
  sorted <- matrix(sorted_budgets(budgets), NROW(budgets), length(problems$reason))
  plans <- plan_by_shares(terms, share[at], sorted, options)
  found <- core_score_plans(terms, join_plans(plans), sorted, targets$need[at], options$integer)
  cells <- with_columns(
    cell_results(found[c("score", "score_raw", "score_oracle")], problems, budgets, options),
    list(
      ytot = rep(total_need(problems, at, terms), each = NROW(budgets)),
      n_targets = rep(problems$size, each = NROW(budgets))
    )
  )
  cells$is_benchmark <- rep(
    seq_along(problems$reason) %in% targets$problem[at], each = NROW(budgets)
  )
  scores <- with_cells(problems, budgets, drop_columns(cells, "output_type"))
  scores <- vec_slice(drop_columns(scores, "is_benchmark"), scores$is_benchmark)
  shared <- names(task_identity(problems$keys, c(options$by, problems$runs$hub$task_ids)))
  own <- setdiff(
    c(unknown_columns(names(problems$keys)), submission_columns(names(scores))), shared
  )
  with_columns(drop_columns(scores, own), list(model_id = rep(benchmark_model, vec_size(scores))))
}
