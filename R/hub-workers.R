# Hands rounds to the workers of the current future plan.

# Each round's result, or the condition that cost it, or NULL if it was not started. A lost worker
# costs its own rounds; any other fault would recur, so no further round is started.
run_rounds <- function(by_round, run, progress) {
  n_workers <- future::nbrOfWorkers()
  results <- vector("list", length(by_round))
  waiting <- seq_along(by_round)
  running <- list()
  if (progress) cli::cli_progress_bar("Scoring rounds", total = length(by_round))
  while (length(waiting) + length(running) > 0L) {
    if (length(waiting) > 0L && length(running) < n_workers) {
      rounds <- next_batch(waiting, n_workers)
      waiting <- setdiff(waiting, rounds)
      batch <- list(rounds = rounds, future = start_batch(by_round[rounds], run))
      running <- c(running, list(batch))
    } else {
      Sys.sleep(0.04) # Asking more often would take a core from the workers.
    }
    outcomes <- lapply(running, batch_results, by_round, run)
    for (i in which(lengths(outcomes) > 0L)) results[running[[i]]$rounds] <- outcomes[[i]]
    running <- running[lengths(outcomes) == 0L]
    if (any(vapply(results, inherits, TRUE, "allocast_error"))) waiting <- integer()
    n_done <- sum(lengths(results) > 0L)
    if (progress && n_done < length(results)) cli::cli_progress_update(set = n_done)
  }
  results
}

# Starting a future can take as long as a small round, so workers get several at a time, and
# fewer towards the end, when one late batch would keep the others idle.
next_batch <- function(waiting, n_workers) {
  size <- if (n_workers > 1L) ceiling(length(waiting) / (2 * n_workers)) else 1L
  utils::head(waiting, max(1L, min(16L, size)))
}

start_batch <- function(by_round, run) {
  job <- list(try_rounds = try_rounds, by_round = by_round, run = run)
  tryCatch(
    future::future(quote(try_rounds(by_round, run)), substitute = FALSE, globals = job),
    FutureError = identity
  )
}

# NULL while the batch is running.
batch_results <- function(batch, by_round, run) {
  outcome <- batch$future
  if (!inherits(outcome, "condition")) {
    outcome <- tryCatch(
      if (future::resolved(outcome, timeout = 0.001)) future::value(outcome),
      FutureError = identity
    )
  }
  if (!inherits(outcome, "condition")) {
    return(outcome)
  }
  # A worker may have stored some of its rounds before it was lost.
  lapply(by_round[batch$rounds], function(files) load_round(files, run) %||% outcome)
}
