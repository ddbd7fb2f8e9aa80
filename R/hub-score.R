#' Score a whole hub, round by round
#'
#' @description
#' Gives the scores of [score_allocation()] for a hub's folder, holding only one round's forecasts
#' in memory at a time.
#'
#' Rounds run through the future framework. With no set-up they run in turn. After
#' `future::plan("multisession")`, a `cluster` plan, or `future.batchtools::batchtools_slurm`, the
#' same call runs them on those workers, which need this package and must see `path` and `output`
#' under the same names. Each worker reads its own files, on one thread unless you set `threads`.
#'
#' A file's round comes from its name, or from a folder such as `reference_date=2025-01-04`; if no
#' file has one, all form one round. A file that cannot be read, or that lacks a round where others
#' have one, gets a row per budget with a `reason`, and the run goes on. So does a round whose
#' observations conflict, and a task that the files of two rounds both hold.
#'
#' If a round fails or a worker is lost, an error names the rounds that were not finished, and its
#' element `scores` holds the rest. From version 1.40.0, future replaces a lost worker where it can.
#' Otherwise rounds that were still waiting may fail too. A scheduler's job returns its rounds, up
#' to 16, only when it ends, so give it `output`.
#'
#' @section Stored rounds:
#' With `output`, each finished round is stored as `round-<name>.parquet` or `.csv`, beside a text
#' record `round-<name>.dcf` of its format version (now 2), column types, checksum and inputs. Both
#' are written under a temporary name and then renamed. A rerun computes a round again only if its
#' files, its own observations, the options or the package's version have changed, or its stored
#' copy is damaged. A function given as `g` counts as changed if its code, or a variable that it
#' uses, has. Those variables are sent to the workers with it. Files are compared by their contents,
#' so a new clone can use an old folder of rounds.
#'
#' In a CSV file, text that a spreadsheet would run as a formula, such as `=1+1`, has an apostrophe
#' put before it. So does text that starts with an apostrophe. It is removed when the round is read.
#'
#' @param path A hub's root, or its folder or files of forecasts.
#' @inheritParams score_allocation
#' @inheritParams read_forecasts
#' @param ... Options of [plan_allocation()], except `min_fill`.
#' @param observed Observations as for [score_allocation()]; by default the hub's own, to which
#'   `decimal_mark` and `date_order` apply too.
#' @param shares Shares as for [plan_proportional()], such as populations. If given, that plan is
#'   scored for every task too, as the model `"proportional"`.
#' @param columns A named character vector from standard names to yours, such as
#'   `c(value = "estimate", observation = "admissions")`. Each applies to the forecasts, the
#'   observations or both, whichever have that column.
#' @param output A folder in which to store finished rounds.
#' @param format `"parquet"` or `"csv"`.
#' @return A tibble as from [score_allocation()]. With `output`, a message says which rounds were
#'   computed.
#' @seealso [report_hub()]
#' @examples
#' hub <- system.file("extdata", "example-hub", package = "allocast")
#' store <- tempfile()
#' scores <- score_hub(hub, K = 3000, output = store)
#' rank_models(scores, over = c("reference_date", "horizon"))
#'
#' again <- score_hub(hub, K = 3000, output = store)
#' unlink(store, recursive = TRUE)
#' @export
score_hub <- function(path, K, ..., observed = NULL, models = NULL, rounds = NULL, targets = NULL,
                      shares = NULL, output = NULL, format = "parquet", columns = NULL,
                      decimal_mark = NULL, date_order = NULL, progress = TRUE) {
  check_given()
  given <- list(...)
  refuse_min_fill(names(given))
  check_option_names(
    rlang::names2(given), names(option_defaults),
    c(names(option_defaults), names(formals(score_hub)))
  )
  options <- allocation_options(given)
  budget <- as_budget(K)
  check_flag(progress, "progress")
  check_store(output, format)
  check_shares(shares)
  choices <- mget(
    c("models", "rounds", "targets", "columns", "decimal_mark", "date_order", "progress")
  )
  if (!is_on_disk(path)) stop_argument("path", "a hub, or paths of files or folders", path)
  gathered <- gather_decisions({
    source <- open_source(path, observed, options, choices, budget$kind == "recent")
    say_versions(source$observations)
    shares <- share_table(shares, options$across, source$place_tables)
    settings <- list(budget = budget, shares = shares)
    pass <- new_pass(source, given, score_round, settings, open_store(output, format))
    stored <- load_rounds(source$rounds, pass)
    check_source_size(
      source$rounds[!names(source$rounds) %in% names(stored)], source, options,
      count_budgets(budget)
    )
    seen <- vapply(stored, function(round) fingerprint(observations_seen(round$dates, pass)), "")
    results <- complete_pass(pass, source$rounds, stored, seen, progress)
    check_finished(results, pass, bind_rounds(results[is_finished(results)], budget))
    bind_rounds(results, budget)
  })
  # An unreadable file has rows of its own, which are warned of below.
  tell_decisions(Filter(function(x) !identical(x$code, "unreadable"), gathered$decisions))
  scores <- gathered$value
  if (is.null(scores)) {
    stop_allocast("value", "The files have no rows of forecasts that were asked for.")
  }
  problem <- group_rows(drop_columns(scores, c("multiple", "K", score_columns)))
  failed <- which(!is.na(scores$reason))
  reason <- replace(
    rep(NA_character_, length(problem$first)), problem$id[failed], scores$reason[failed]
  )
  warn_reasons(reason, scores$model_id[problem$first])
  scores
}

# The rounds as one table, in the order that score_allocation() gives.
bind_rounds <- function(rounds, budget) {
  tables <- Filter(Negate(is.null), lapply(rounds, function(round) round$tables$scores))
  if (length(tables) > 0L) {
    scores <- bind_tables(unname(tables))
    of_budget <- intersect(c("multiple", "K"), names(scores))
    keys <- c("model_id", in_standard_order(names(scores), c("model_id", of_budget, score_columns)))
    scores <- respell(scores, common_spellings(pick(scores, keys)))
    round <- rep.int(names(tables), vapply(tables, vec_size, 1L))
    scores <- without_split_tasks(scores, keys[-1L], round)
    place <- if (budget$kind == "fixed") match(scores$K, budget$values) else scores[[of_budget[1L]]]
    rows <- order(group_rows(pick(scores, keys))$id, place)
    vec_slice(pick(scores, c(keys, of_budget, score_columns)), rows)
  }
}

# A task in the files of two rounds was held to different targets in each, so no score of it stands.
without_split_tasks <- function(scores, task_columns, round) {
  tasks <- pick(scores, setdiff(task_columns, submission_columns(task_columns)))
  rows <- which(!is.na(scores$n_targets))
  task <- group_rows(vec_slice(tasks, rows))$id
  other <- rows[match(task, task)]
  split <- which(round[rows] != round[other])
  if (length(split) == 0L) {
    return(scores)
  }
  reason <- paste0(
    "the files of rounds ", round[other[split]], " and ", round[rows[split]],
    " both hold this task; one may be misnamed"
  )[vctrs::vec_match(tasks, vec_slice(tasks, rows[split]))]
  results <- pick(scores, c("score", "score_raw", "score_oracle", "level", "extrapolated"))
  with_columns(
    scores, lapply(results, replace, !is.na(reason), NA),
    list(reason = fill_missing(reason, scores$reason))
  )
}

score_round <- function(read, pass, options) {
  budget <- pass$settings$budget
  scores <- dates <- NULL
  if (!is.null(read$runs)) {
    problems <- settle_problems(read$runs, pass$observations, options, partial = TRUE)
    warn_of_short_forecasts(problems)
    column <- date_column(names(read$runs$keys), pass$hub)
    if (!is.null(column)) dates <- dates_looked_up(read$runs$keys, column, pass$hub)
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

# A long period may be made of counts from any of its days, or of a week that ends after it.
dates_looked_up <- function(keys, column, hub) {
  dates <- sort(as.double(vctrs::vec_unique(keys[[column]])))
  long <- Filter(is_long, unique(settle("step", vec_size(keys), keys = keys, hub = hub)$value))
  within <- lapply(lapply(long, steps_of), function(steps) {
    sequence(days_in_period(dates, steps) + 6, as.integer(period_start(dates, steps)))
  })
  sort(union(dates, unlist(within)))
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
  observed <- pick(observed, order(enc2utf8(names(observed)), method = "radix"))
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
