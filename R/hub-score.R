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
#' element `scores` holds the rest. Where future does not replace a lost worker, as on a cluster of
#' your own, rounds that were still waiting may fail too. A scheduler's job returns its rounds, up
#' to 16, only when it ends, so give it `output`.
#'
#' @section Stored rounds:
#' With `output`, each finished round is stored as `round-<name>.parquet` or `.csv`, beside a text
#' record `round-<name>.dcf` of its format version (now 1), column types, checksum and inputs. Both
#' are written under a temporary name and then renamed. A rerun computes a round again only if its
#' files, its own observations, the options or the package's version have changed, or its stored
#' copy is damaged. A function given as `g` counts as changed if its code, or a variable that it
#' uses, has. Those variables are sent to the workers with it.
#'
#' @param path A hub's root, or its folder or files of forecasts.
#' @inheritParams score_allocation
#' @inheritParams read_forecasts
#' @param ... Options of [plan_allocation()].
#' @param observed Observations as for [score_allocation()]; by default the hub's own, to which
#'   `decimal_mark` and `date_order` apply too.
#' @param shares Shares as for [plan_proportional()], such as populations. If given, that plan is
#'   scored for every task too, as the model `"proportional"`.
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
  options <- allocation_options(given)
  check_flag(progress, "progress")
  reading <- reading_options(
    models, rounds, targets, options$output_type, columns, decimal_mark, date_order
  )
  path <- normalizePath(check_paths(path), winslash = "/")
  check_within_rounds(options$across)
  files <- list_forecast_files(path)
  reading[c("by_round", "needs_labels")] <- list(TRUE, !all(is.na(files$label)))
  reading$legacy <- is_legacy_layout(files)
  reading$required <- plain_name(named_columns(options))
  files <- choose_round_files(files, reading)
  budgets <- check_budgets(K)
  observed <- observed %||% read_observed(
    hub_root_of(path[1L]),
    decimal_mark = decimal_mark, date_order = date_order, progress = progress
  )
  run <- list(
    budgets = budgets, given = given, reading = reading, shares = shares,
    observed = hub_observations(observed), uses = used_by_functions(given),
    max_rows = getOption("allocast.max_rows"),
    store = open_store(output, check_choice(format, "format", c("parquet", "csv")))
  )
  check_size(as.double(vec_size(files)) * length(run$budgets), 0)
  run$settings <- settings_fingerprint(run, options)
  if (future::nbrOfWorkers() > 1L) run$given$threads <- given[["threads"]] %||% 1L

  by_round <- lapply(split(seq_along(files$round), files$round), vec_slice, x = files)
  results <- lapply(by_round, load_round, run)
  stale <- names(Filter(is.null, results))
  check_hub_size(by_round[stale], run, options)
  results[stale] <- run_rounds(by_round[stale], run, progress)
  finish_hub(results, stale, run)
}

check_within_rounds <- function(across) {
  spanning <- across[plain_name(across) %in% round_columns]
  if (length(spanning) > 0L) {
    stop_allocast(
      "argument", paste0("`across` names ", list_code(spanning), ", but rounds are scored apart."),
      "To share a budget between rounds, use score_allocation()."
    )
  }
}

choose_round_files <- function(files, reading) {
  choose <- function(files) choose_files(files, reading$models, reading$rounds, reading$legacy)
  # A stray file with no round in its name must not excuse a round that no file holds.
  if (reading$needs_labels) choose(vec_slice(files, !is.na(files$label)))
  files <- choose(files)
  files$round[is.na(files$round)] <- "unnamed"
  files
}

# How many problems a file holds is known only once it is read. So before any is solved, rounds are
# counted for as long as the rate so far would pass the limit. A thousand a file is the first guess.
check_hub_size <- function(by_round, run, options) {
  n_files <- vapply(by_round, vec_size, 1L)
  n_budgets <- as.double(length(run$budgets))
  per_file <- 1000
  n_problems <- 0
  for (i in seq_along(by_round)) {
    if (per_file * sum(n_files) * n_budgets <= row_limit()) break
    n_problems <- n_problems + count_problems(by_round[[i]], run$reading, options)
    check_size(n_problems * n_budgets, 0)
    per_file <- n_problems / sum(n_files[seq_len(i)])
  }
}

# Faults and messages are left for when the round is scored.
count_problems <- function(files, reading, options) {
  tryCatch(
    suppressMessages({
      table <- read_round(files, reading, options)$table
      vec_size(prepare_problems(table, NULL, options)$keys)
    }),
    allocast_error = function(error) 0L
  )
}

# Time scales are settled on the whole table, so that a round depends only on its own dates' rows.
hub_observations <- function(observed) {
  observed <- as_observed_table(observed)
  observed$temporal_resolution <- observed_resolution(observed)
  observed
}
