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
  if (!is.null(shares)) shares <- share_table(shares, NULL, NULL, options$across)
  choices <- mget(
    c("models", "rounds", "targets", "columns", "decimal_mark", "date_order", "progress")
  )
  if (!is_on_disk(path)) stop_argument("path", "a hub, or paths of files or folders", path)
  scores <- deciding_once({
    source <- open_source(path, observed, options, choices, budget$kind == "recent")
    say_versions(source$observations)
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
