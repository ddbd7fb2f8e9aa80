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
#' A file that cannot be read, or whose name does not give its round, gets a row per budget with a
#' `reason`, and the run goes on. So does a round whose observations conflict.
#'
#' If a worker is lost, an error names the rounds that were not finished, and its element `scores`
#' holds the rest. Current versions of future replace the worker, so that only its own rounds are
#' missing. A scheduler's job returns its rounds, up to 16, only when it ends, so give it `output`.
#'
#' @section Stored rounds:
#' With `output`, each finished round is stored as `round-<name>.parquet` or `.csv`, beside a text
#' record `round-<name>.dcf` of its format version (now 1), column types, checksum and inputs. Both
#' are written under a temporary name and then renamed. A rerun computes a round again only if its
#' files, its own observations, the options or the package's version have changed, or its stored
#' copy is damaged. A function given as `g` counts as changed if its code or its values have.
#'
#' @param path A hub's root, or its folder or files of forecasts.
#' @inheritParams score_allocation
#' @inheritParams read_forecasts
#' @param ... Options of [plan_allocation()].
#' @param observed Observations as for [score_allocation()]; by default the hub's own.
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
  files <- list_forecast_files(path)
  reading[c("by_round", "needs_labels")] <- list(TRUE, !all(is.na(files$label)))
  reading$legacy <- is_legacy_layout(files)
  files <- choose_files(files, reading$models, reading$rounds, reading$legacy)
  files$round[is.na(files$round)] <- "unnamed"
  run <- list(
    budgets = check_budgets(K), given = given, reading = reading, shares = shares,
    observed = hub_observations(observed %||% hub_root_of(path[1L])),
    store = open_store(output, check_choice(format, "format", c("parquet", "csv")))
  )
  check_size(as.double(vec_size(files)) * length(run$budgets), 0)
  run$settings <- settings_fingerprint(run, options)
  if (future::nbrOfWorkers() > 1L) run$given$threads <- given[["threads"]] %||% 1L

  by_round <- lapply(split(seq_along(files$round), files$round), vec_slice, x = files)
  results <- lapply(by_round, load_round, run)
  stale <- names(Filter(is.null, results))
  results[stale] <- run_rounds(by_round[stale], run, progress)
  finish_hub(results, stale, run)
}

# Time scales are settled on the whole table, so that a round depends only on its own dates' rows.
hub_observations <- function(observed) {
  observed <- as_observed_table(observed)
  observed$temporal_resolution <- observed_resolution(observed)
  observed
}

finish_hub <- function(results, computed, run) {
  failed <- vapply(results, function(result) is.null(result) || inherits(result, "condition"), TRUE)
  scores <- bind_rounds(lapply(results[!failed], `[[`, "scores"), run$budgets)
  if (any(failed)) stop_unfinished(results[failed], scores, run)
  notes <- unique(as.character(unlist(lapply(results, `[[`, "notes"))))
  if (length(notes) > 0L) {
    inform_allocast(paste(utils::head(notes, 10L), collapse = "\n"), data = list(notes = notes))
  }
  if (!is.null(run$store)) {
    inform_allocast(
      "Took ", length(results) - length(computed), " of ", count_of(length(results), "round"),
      " from `output`", if (length(computed) > 0L) ", and computed ", list_some(computed), ".",
      data = list(computed = computed)
    )
  }
  if (is.null(scores)) {
    stop_allocast("value", "The files have no rows of forecasts that were asked for.")
  }
  first_budget <- seq(1L, vec_size(scores), by = length(run$budgets))
  problems <- list(keys = vec_slice(pick(scores, "model_id"), first_budget), reason = first_budget)
  warn_cells(scores$reason, problems)
  scores
}

# In the order that score_allocation() gives.
bind_rounds <- function(tables, budgets) {
  tables <- Filter(Negate(is.null), unname(tables))
  if (length(tables) > 0L) {
    scores <- bind_tables(tables)
    keys <- c("model_id", in_standard_order(names(scores), c("model_id", "K", score_columns)))
    rows <- order(group_rows(pick(scores, keys))$id, match(scores$K, budgets))
    vec_slice(pick(scores, c(keys, "K", score_columns)), rows)
  }
}

stop_unfinished <- function(failures, scores, run) {
  causes <- Filter(Negate(is.null), failures)
  own <- Find(function(cause) inherits(cause, "allocast_error"), causes)
  rounds <- count_of(length(failures), "round")
  rlang::abort(
    c(
      paste0(rounds, " could not be finished: ", list_some(names(failures)), "."),
      x = if (is.null(own)) paste("A worker was lost.", one_line(causes[[1L]])) else one_line(own),
      i = if (is.null(run$store)) {
        "The finished rounds are in this error's `scores`. With `output`, a rerun keeps them."
      } else {
        "The finished rounds are stored, so a rerun computes only the rest."
      }
    ),
    class = c(if (is.null(own)) "allocast_error_worker" else class(own)[1L], "allocast_error"),
    scores = scores, call = user_frame()
  )
}
