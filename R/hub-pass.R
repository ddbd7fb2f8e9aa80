# One pass over a source's rounds. It has all that a worker needs to compute any of them: the fields
# of the source but its `rounds` and `place_tables`, and
#
# compute    what is done to each round. `compute(read, pass, options)` gives its `tables`; and, for
#            the store, a fingerprint of what it `observed` and the `dates` that it looked up
# given      the user's options for plan_allocation(), which a worker checks again
# settings   any further choices that can change the tables
# uses       the variables and packages that the user's functions need
# max_rows, store, fingerprint   the limit on rows, where rounds are kept, and under what settings
new_pass <- function(source, given, compute, settings, store = NULL) {
  if (count_workers() > 1L) given$threads <- given[["threads"]] %||% 1L
  given$exposure <- source$exposure
  pass <- c(source[!names(source) %in% c("rounds", "place_tables")], list(
    compute = compute, given = given, settings = settings, uses = used_by_functions(given),
    max_rows = getOption("allocast.max_rows"), store = store
  ))
  if (!is.null(store)) pass$fingerprint <- settings_fingerprint(pass)
  structure(pass, class = "allocast_pass")
}

# Each round's result, or the error that cost it, or NULL if it was not started. A `stored` result
# serves if what it observed is still what would be `observed` now.
complete_pass <- function(pass, rounds, stored = list(), observed = character(), progress = FALSE) {
  is_current <- vapply(stored, `[[`, "", "observed") == observed
  # An outdated round must not pass for the work of a worker that is lost.
  for (name in names(stored)[!is_current]) unlink(round_path(pass$store, name, "dcf"))
  stale <- setdiff(names(rounds), names(stored)[is_current])
  computed <- if (uses_workers(rounds)) {
    rounds_on_workers(rounds[stale], pass, progress)
  } else {
    try_rounds(rounds[stale], pass, progress)
  }
  results <- c(stored[is_current], computed)[names(rounds)]
  if (!all(is_finished(results))) {
    return(results)
  }
  decisions <- unlist(lapply(unname(results), `[[`, "decisions"), FALSE)
  unreadable <- decisions_coded(decisions, "unreadable")
  if (is_strict() && !is.null(unreadable)) {
    stop_allocast(
      "file", paste0("Could not read ", list_text(unreadable$items, 20L), "."), unreadable$hint
    )
  }
  for (decision in merge_decisions(decisions)) pass_on(decision)
  if (!is.null(pass$store)) {
    inform_allocast(
      "Took ", sum(is_current), " of ", count_of(length(results), "round"), " from `output`",
      if (length(stale) > 0L) ", and computed ", list_some(stale), ".",
      data = list(computed = stale)
    )
  }
  results
}

is_finished <- function(results) {
  vapply(results, function(result) !is.null(result) && !inherits(result, "condition"), TRUE)
}

# The error carries the `scores` of the finished rounds, and its first `cause`.
check_finished <- function(results, pass, scores = NULL) {
  failures <- results[!is_finished(results)]
  if (length(failures) == 0L) {
    return(results)
  }
  causes <- Filter(Negate(is.null), failures)
  is_own <- vapply(causes, inherits, TRUE, "allocast_error")
  cause <- causes[[which.max(is_own)]]
  kind <- c(if (any(is_own)) class(cause)[1L] else "allocast_error_worker", "allocast_error")
  # A fault that stops every round is not theirs, but the call's.
  if (all(is_own) && length(failures) == length(results)) {
    rlang::abort(c(cause$message, cause$body), kind, cause = cause, call = user_frame())
  }
  rounds <- count_of(length(failures), "round")
  rlang::abort(
    c(
      paste0(rounds, " could not be finished: ", list_some(names(failures)), "."),
      x = if (any(is_own)) paste0("In ", names(causes)[is_own][1L], ": ", one_line(cause)),
      x = if (!all(is_own)) paste("A worker was lost.", one_line(causes[!is_own][[1L]])),
      i = if (!all(is_own)) "Start new workers, and set them with future::plan().",
      i = if (!is.null(pass$store)) {
        "The finished rounds are stored, so a rerun computes only the rest."
      } else {
        paste0(
          if (!is.null(scores)) "The finished rounds are in this error's `scores`. ",
          "With `output`, a rerun keeps the finished rounds."
        )
      }
    ),
    kind, scores = scores, cause = cause, call = user_frame()
  )
}
