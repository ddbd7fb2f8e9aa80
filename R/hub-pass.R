# One pass over a hub's rounds: all that a worker needs to compute any of them.
#
# reading       which files are read, and how
# observations  settled on the whole table
# given         the user's options for plan_allocation(), which a worker checks again
# work          what is computed: `compute(read, pass, options)` gives a round's `tables` and the
#               `dates` that they rest on; `seen(round, pass)` gives the observations that they
#               used; `settings` are any further choices that can change them; and the `spare`
#               tables are stored, but are kept in memory only for the `last_round`
# quantities    the hub's declared quantities that were chosen
# uses          the variables and packages that the user's functions need
# max_rows, store, fingerprint   the limit on rows, where rounds are kept, and under what settings
new_pass <- function(reading, observations, given, work, store = NULL) {
  options <- allocation_options(given)
  if (count_workers() > 1L) given$threads <- given[["threads"]] %||% 1L
  quantities <- reading$hub$quantities
  if (!is.null(quantities) && !is.null(reading$quantities)) {
    quantities <- vec_slice(quantities, is_declared_as(quantities, reading$quantities))
  }
  pass <- structure(class = "allocast_pass", list(
    reading = reading, observations = settle_observations(observations, options), given = given,
    work = work, quantities = quantities, uses = used_by_functions(given),
    max_rows = getOption("allocast.max_rows"), store = store, fingerprint = NULL
  ))
  if (!is.null(store)) pass$fingerprint <- settings_fingerprint(pass, options)
  pass
}

# The same for forecasts that are in memory already, as `runs`.
new_table_pass <- function(observations, options, work, runs) {
  quantities <- runs$hub$quantities
  present <- unique(stats::na.omit(declared_quantity(runs$keys, runs$hub)))
  structure(class = "allocast_pass", list(
    observations = settle_observations(observations, options), work = work,
    quantities = if (length(present) > 0L) vec_slice(quantities, present)
  ))
}

is_declared_as <- function(quantities, names) {
  marks <- lapply(
    seq_len(NROW(quantities)), function(i) c(quantities$id[i], unlist(quantities$keys[[i]]))
  )
  vapply(marks, function(own) any(match_key(own) %in% match_key(names)), TRUE)
}

# The `reading` of a hub by rounds, and its `observations`. Arguments are checked first, against
# the hub's configuration or else the headers of a few files, so that a slip costs no waiting.
open_files <- function(path, observed, options, choices, progress, with_versions, needs_rows = NULL) {
  format <- check_format(choices$decimal_mark, choices$date_order)
  columns <- check_column_map(choices$columns)
  if (!is.null(observed) && !is.data.frame(observed) && !is.character(observed)) {
    stop_argument("observed", "a data frame or a path", observed)
  }
  path <- normalizePath(check_paths(path), winslash = "/")
  reading <- new_reading(
    path, choices$models, choices$rounds, choices$targets, options$output_type,
    format = format, by_round = TRUE, required = plain_name(named_columns(options)),
    needs_rows = needs_rows
  )
  check_within_rounds(options$across, reading$hub)
  check_declared_targets(reading)
  of_forecasts <- check_hub_columns(reading, options, columns)
  if (any(of_forecasts)) reading <- with_column_map(reading, columns[of_forecasts])

  own <- if (!all(of_forecasts)) columns[!of_forecasts]
  observed <- observed %||% observed_path_of(path[1L])
  if (is.character(observed)) {
    observed <- read_observed_path(
      observed, NULL, NULL, if (with_versions) "all", own, format, progress,
      columns[of_forecasts], reading$hub
    )
  } else if (!is.null(own)) {
    observed <- as_observed(observed, columns = own, as_of = "all")
  }
  list(reading = reading, observations = as_observations(observed, with_versions))
}

# Refuses options that name no column. Returns which of the user's `columns` the forecasts have.
check_hub_columns <- function(reading, options, columns) {
  wanted <- plain_name(c(options$across, options$by, options$labels, named_columns(options)))
  header <- if (!is.null(columns) || !all(wanted %in% reading$hub$task_ids)) {
    sample_header(reading, columns)
  }
  if (length(header) > 0L) {
    names <- c(header, names(columns), reading$hub$task_ids)
    names <- setdiff(names, c(plain_name(columns), row_columns))
    names <- union(names, derived_columns(names))
    for (name in c("across", "by", "labels")) resolve_columns(options[[name]], names, name)
  }
  plain_name(columns) %in% header & !names(columns) %in% c("observation", "as_of")
}

# The names of the columns of a few files, from different models.
sample_header <- function(reading, columns) {
  files <- reading$files$file[!duplicated(reading$files$model_id)]
  headers <- lapply(evenly(files, 3L), function(file) {
    tryCatch(names(read_hub_file(file, columns)$table), error = function(error) NULL)
  })
  unique(unlist(headers))
}

# Whether align_legacy() will date these files' forecasts by their round. Their folder may say so.
has_aligned_rounds <- function(reading) {
  is_aligned <- function(i) {
    read <- function() read_forecast_files(vec_slice(reading$files, i), reading)$runs
    runs <- tryCatch(gather_decisions(read())$value, allocast_error = function(error) NULL)
    is_legacy_round(names(runs$keys))
  }
  reading$legacy && (
    in_legacy_folder(reading$files) ||
      !is.null(Find(is_aligned, evenly(seq_along(reading$files$file), 5L)))
  )
}

# Legacy forecasts gain these when they are aligned.
derived_columns <- function(names) {
  if ("forecast_date" %in% names) {
    c("reference_date", "horizon", "target_variable", "temporal_resolution")
  }
}

check_within_rounds <- function(across, hub) {
  spanning <- across[plain_name(across) %in% c(round_columns, hub$round_column)]
  if (length(spanning) > 0L) {
    stop_allocast(
      "argument", paste0("`across` names ", list_code(spanning), ", but rounds are scored apart."),
      "To share a budget between rounds, use score_allocation()."
    )
  }
}

# Old files may hold targets that a hub no longer declares, so only a near miss is refused.
check_declared_targets <- function(reading) {
  declared <- reading$hub$quantities
  if (is.null(declared) || is.null(reading$quantities)) {
    return(invisible())
  }
  for (name in reading$quantities) {
    distance <- utils::adist(name, declared$id, ignore.case = TRUE)[1L, ]
    if (!any(is_declared_as(declared, name)) && any(distance <= 3, na.rm = TRUE)) {
      stop_allocast(
        "argument", paste0("`targets` names \"", name, "\", which the hub does not declare."),
        paste0("Did you mean \"", declared$id[which.min(distance)], "\"?")
      )
    }
  }
}

# Each round's result, from the store where it is current. `check` sees the rounds still to do.
# `on_failure` is given the finished rounds, and returns what the error should carry.
complete_pass <- function(pass, progress, by_round = files_by_round(pass$reading),
                          check = identity, on_failure = function(rounds) NULL) {
  # A stored round takes up about a megabyte.
  if (!is.null(pass$store)) make_room(1e6 * min(length(by_round), 200))
  results <- lapply(by_round, function(files) load_round(files, pass, spare_tables(files, pass)))
  stale <- names(Filter(is.null, results))
  check(by_round[stale])
  # A round takes about 2 MB a file. What R finds in use in its midst, only a slow collection frees.
  if (length(stale) > 1L) make_room(2e6 * min(max(vapply(by_round[stale], vec_size, 1L)), 60))
  results[stale] <- compute_rounds(by_round[stale], pass, progress)
  failed <- vapply(results, function(result) is.null(result) || inherits(result, "condition"), TRUE)
  if (any(failed)) stop_unfinished(results[failed], on_failure(results[!failed]), pass)
  decisions <- unlist(lapply(unname(results), `[[`, "decisions"), FALSE)
  for (decision in merge_decisions(decisions)) pass_on(decision)
  if (!is.null(pass$store)) {
    inform_allocast(
      "Took ", length(results) - length(stale), " of ", count_of(length(results), "round"),
      " from `output`", if (length(stale) > 0L) ", and computed ", list_some(stale), ".",
      data = list(computed = stale)
    )
  }
  results
}

stop_unfinished <- function(failures, scores, pass) {
  causes <- Filter(Negate(is.null), failures)
  is_own <- vapply(causes, inherits, TRUE, "allocast_error")
  own <- causes[is_own]
  rounds <- count_of(length(failures), "round")
  rlang::abort(
    c(
      paste0(rounds, " could not be finished: ", list_some(names(failures)), "."),
      x = if (any(is_own)) paste0("In ", names(own)[1L], ": ", one_line(own[[1L]])),
      x = if (!all(is_own)) paste("A worker was lost.", one_line(causes[!is_own][[1L]])),
      i = if (!all(is_own)) "Start new workers, and set them with future::plan().",
      i = if (is.null(pass$store)) {
        "The finished rounds are in this error's `scores`. With `output`, a rerun keeps them."
      } else {
        "The finished rounds are stored, so a rerun computes only the rest."
      }
    ),
    class = c(if (any(is_own)) class(own[[1L]])[1L] else "allocast_error_worker", "allocast_error"),
    scores = scores, call = user_frame()
  )
}
