# Hands rounds to the workers of the current future plan.

# Each round's result, or the condition that cost it, or NULL if it was not started. A lost worker
# costs its unfinished rounds; any other fault would recur, so no further round is started.
run_rounds <- function(by_round, run, progress) {
  n_workers <- future::nbrOfWorkers()
  results <- lapply(by_round, function(files) NULL)
  waiting <- names(by_round)
  running <- sent <- list()
  keep_round <- function(news) sent[[news$round]] <<- news$bytes
  if (progress) cli::cli_progress_bar("Scoring rounds", total = length(by_round))
  while (length(waiting) + length(running) > 0L) {
    while (length(waiting) > 0L && length(running) < n_workers) {
      rounds <- next_batch(waiting, n_workers)
      waiting <- setdiff(waiting, rounds)
      running <- c(running, list(start_batch(by_round[rounds], run)))
    }
    outcomes <- withCallingHandlers(lapply(running, batch_outcome), allocast_round = keep_round)
    ended <- lengths(outcomes) > 0L
    if (!any(ended)) pause_for(running)
    for (i in which(ended)) {
      rounds <- running[[i]]$rounds
      results[rounds] <- batch_results(outcomes[[i]], by_round[rounds], sent, run)
      sent[rounds] <- NULL
    }
    running <- running[!ended]
    if (any(vapply(results, inherits, TRUE, "allocast_error"))) waiting <- character()
    n_done <- sum(lengths(results) > 0L) + length(sent)
    if (progress && n_done < length(results)) cli::cli_progress_update(set = n_done)
  }
  results
}

# Asking takes a core from local workers, and loads a cluster's scheduler. A pause of a fiftieth of
# the newest batch's age delays no batch by more than that share.
pause_for <- function(running) {
  age <- proc.time()[["elapsed"]] - running[[length(running)]]$started
  Sys.sleep(min(10, max(0.04, age / 50)))
}

# Starting a future can take as long as a small round, so workers get several at a time, and
# fewer towards the end, when one late batch would keep the others idle.
next_batch <- function(waiting, n_workers) {
  size <- if (n_workers > 1L) ceiling(length(waiting) / (2 * n_workers)) else 1L
  utils::head(waiting, max(1L, min(16L, size)))
}

# The data travel inside the call, since each global would cost a round trip to the worker.
start_batch <- function(by_round, run) {
  job <- rlang::call2(try_rounds, by_round, run)
  list(
    rounds = names(by_round), started = proc.time()[["elapsed"]],
    future = tryCatch(
      future::future(job, substitute = FALSE, globals = FALSE),
      FutureError = identity
    )
  )
}

# Runs on a worker. Errors come back as values, with the rounds finished before them.
try_rounds <- function(by_round, run) {
  results <- vector("list", length(by_round))
  for (i in seq_along(by_round)) {
    results[[i]] <- tryCatch(score_round(by_round[[i]], run), allocast_error = function(error) {
      error$trace <- error$call <- NULL
      error
    })
    if (inherits(results[[i]], "condition")) break
    if (i < length(by_round)) send_round(names(by_round)[i], results[[i]])
  }
  results
}

# future passes such a condition on at once, so the round outlives its worker. It travels as
# bytes, which cost nothing to receive and are seldom opened.
send_round <- function(round, result) {
  bytes <- serialize(result, NULL)
  rlang::signal("", c("allocast_round", "immediateCondition"), round = round, bytes = bytes)
}

# The batch's results, the condition that cost its worker, or NULL while it is running.
batch_outcome <- function(batch) {
  if (inherits(batch$future, "condition")) {
    return(batch$future)
  }
  tryCatch(
    if (future::resolved(batch$future, timeout = 0.001)) future::value(batch$future),
    FutureError = identity
  )
}

# A lost worker may have sent or stored some of its rounds.
batch_results <- function(outcome, by_round, sent, run) {
  if (!inherits(outcome, "condition")) {
    return(outcome)
  }
  lapply(names(by_round), function(round) {
    if (round %in% names(sent)) {
      unserialize(sent[[round]])
    } else {
      load_round(by_round[[round]], run) %||% outcome
    }
  })
}
