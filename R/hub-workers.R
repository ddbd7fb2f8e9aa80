# Hands rounds to the workers of the current future plan.

# Loading future takes as long as scoring a small hub. Until it is loaded, only an option, an
# environment variable or R's command line can have chosen a plan.
may_have_plan <- function() {
  isNamespaceLoaded("future") || any(startsWith(names(options()), "future.")) ||
    nzchar(Sys.getenv("R_FUTURE_PLAN")) || any(grepl("^(-p$|--parallel)", commandArgs()))
}

count_workers <- function() if (may_have_plan()) future::nbrOfWorkers() else 1L

# Each round's result, or the condition that cost it, or NULL if it was not started.
compute_rounds <- function(by_round, pass, progress) {
  n_workers <- count_workers()
  results <- lapply(by_round, function(files) NULL)
  waiting <- names(by_round)
  running <- sent <- list()
  n_scores <- 0
  keep_round <- function(news) sent[[news$round]] <<- news$bytes
  if (progress) cli::cli_progress_bar("Rounds", total = length(by_round))
  while (length(waiting) + length(running) > 0L) {
    while (min(length(waiting), n_workers - length(running)) > 0L) {
      rounds <- next_batch(waiting, n_workers)
      waiting <- setdiff(waiting, rounds)
      running <- c(running, list(start_batch(by_round[rounds], pass)))
    }
    outcomes <- withCallingHandlers(await_batches(running), allocast_round = keep_round)
    for (i in which(lengths(outcomes) > 0L)) {
      rounds <- running[[i]]$rounds
      results[rounds] <- batch_results(outcomes[[i]], by_round[rounds], sent, pass)
      sent[rounds] <- NULL
    }
    finished <- results[unlist(lapply(running[lengths(outcomes) > 0L], `[[`, "rounds"))]
    running <- running[lengths(outcomes) == 0L]
    if (any(vapply(finished, would_recur, TRUE))) waiting <- character()
    n_scores <- n_scores + sum(vapply(finished, function(one) NROW(one[["tables"]]$scores), 1))
    # Later rounds may hold more problems than check_hub_size() foresaw.
    check_size(n_scores, 0)
    n_done <- sum(lengths(results) > 0L) + length(sent)
    if (progress && n_done < length(results)) cli::cli_progress_update(set = n_done)
  }
  results
}

# A full disk or a lack of memory would stop the other rounds too. Other faults may be one round's.
would_recur <- function(result) {
  inherits(result, paste0("allocast_error_", c("file", "size", "core", "package")))
}

# Asking takes a core from local workers, and loads a cluster's scheduler. A pause of a fiftieth of
# the newest batch's age delays no batch by more than that share.
await_batches <- function(running) {
  outcomes <- lapply(running, batch_outcome)
  age <- proc.time()[["elapsed"]] - running[[length(running)]]$started
  if (all(lengths(outcomes) == 0L)) Sys.sleep(min(10, max(0.04, age / 50)))
  outcomes
}

# Starting a future can take as long as a small round, so workers get several at a time, and
# fewer towards the end, when one late batch would keep the others idle.
next_batch <- function(waiting, n_workers) {
  size <- if (n_workers > 1L) ceiling(length(waiting) / (2 * n_workers)) else 1L
  utils::head(waiting, max(1L, min(16L, size)))
}

# With no workers the batch is done at once. Otherwise the data travel inside the call, since each
# global costs a round trip to the worker.
start_batch <- function(by_round, pass) {
  batch <- list(rounds = names(by_round), started = proc.time()[["elapsed"]])
  if (!may_have_plan() || inherits(future::plan(), "sequential")) {
    return(c(batch, list(outcome = try_rounds(by_round, pass))))
  }
  job <- rlang::call2(try_rounds, by_round, pass)
  future <- tryCatch(
    future::future(
      job,
      substitute = FALSE, globals = pass$uses$globals %||% FALSE, packages = pass$uses$packages
    ),
    FutureError = identity
  )
  c(batch, if (inherits(future, "condition")) list(outcome = future) else list(future = future))
}

# The variables and packages that the functions among the options use, or NULL if there are none.
# A function reaches a worker without the session's global variables.
used_by_functions <- function(given) {
  functions <- Filter(is.function, given)
  if (length(functions) == 0L) {
    return(NULL)
  }
  names(functions) <- paste0(".allocast_", names(functions))
  mention <- rlang::call2("list", !!!rlang::syms(names(functions)))
  found <- future::getGlobalsAndPackages(mention, list2env(functions, parent = baseenv()))
  globals <- unclass(found$globals)[setdiff(names(found$globals), names(functions))]
  list(globals = if (length(globals) > 0L) globals, packages = found$packages)
}

# Runs on a worker. Errors come back as values, so that they cost no other round.
try_rounds <- function(by_round, pass) {
  results <- vector("list", length(by_round))
  for (i in seq_along(by_round)) {
    files <- by_round[[i]]
    results[[i]] <- tryCatch(
      without_spare_tables(compute_round(files, pass), files, pass),
      error = as_round_error
    )
    if (would_recur(results[[i]])) break
    if (i < length(by_round)) send_round(names(by_round)[i], results[[i]])
  }
  results
}

# Only the class and the message travel. R's own errors, such as a lack of memory, get a class.
as_round_error <- function(error) {
  kind <- if (inherits(error, "allocast_error")) class(error)[1L] else "allocast_error_core"
  rlang::error_cnd(c(kind, "allocast_error"), message = one_line(error))
}

# future passes such a condition on at once, so the round outlives its worker. It travels as
# bytes, which cost nothing to receive and are seldom opened.
send_round <- function(round, result) {
  bytes <- serialize(result, NULL)
  rlang::signal("", c("allocast_round", "immediateCondition"), round = round, bytes = bytes)
}

# The batch's results, the condition that cost its worker, or NULL while it is running.
batch_outcome <- function(batch) {
  batch$outcome %||% tryCatch(
    if (future::resolved(batch$future, timeout = 0.001)) future::value(batch$future),
    FutureError = identity
  )
}

# A lost worker may have sent or stored some of its rounds.
batch_results <- function(outcome, by_round, sent, pass) {
  if (!inherits(outcome, "condition")) {
    return(outcome)
  }
  lapply(names(by_round), function(round) {
    if (round %in% names(sent)) {
      unserialize(sent[[round]])
    } else {
      load_round(by_round[[round]], pass) %||% outcome
    }
  })
}
