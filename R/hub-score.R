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
  choices <- mget(c("models", "rounds", "targets", "columns", "decimal_mark", "date_order"))
  work <- list(
    compute = score_round, seen = observations_seen,
    settings = list(budget = budget, shares = shares)
  )
  scores <- deciding_once({
    hub <- open_files(path, observed, options, choices, progress, budget$kind == "recent")
    say_versions(hub$observations)
    check_size(as.double(vec_size(hub$reading$files)) * count_budgets(budget), 0)
    pass <- new_pass(hub$reading, hub$observations, given, work, open_store(output, format))
    bind_rounds(budget = budget, complete_pass(
      pass, progress,
      check = function(by_round) check_hub_size(by_round, pass, options),
      on_failure = function(rounds) bind_rounds(rounds, budget)
    ))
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

# How many problems a file holds is known only once it is read. So before any is solved, rounds are
# counted for as long as the rate so far would pass the limit. A thousand a file is the first guess.
check_hub_size <- function(by_round, pass, options) {
  n_files <- vapply(by_round, vec_size, 1L)
  n_budgets <- count_budgets(pass$work$settings$budget)
  per_file <- 1000
  n_problems <- 0
  for (i in seq_along(by_round)) {
    if (per_file * sum(n_files) * n_budgets <= row_limit()) break
    n_problems <- n_problems + count_problems(by_round[[i]], pass$reading, options)
    check_size(n_problems * n_budgets, 0)
    per_file <- n_problems / sum(n_files[seq_len(i)])
  }
}

# Faults and messages are left for when the round is scored.
count_problems <- function(files, reading, options) {
  count <- function() {
    vec_size(lay_out(settle_roles(read_round(files, reading, options)$runs, options))$keys)
  }
  tryCatch(gather_decisions(count())$value, error = function(error) 0L)
}
