# Computes rounds, here or on the workers of the current future plan.

# Loading future takes as long as scoring a small hub. Until it is loaded, only an option, an
# environment variable or R's command line can have chosen a plan.
may_have_plan <- function() {
  # That option is the one that we set ourselves.
  set <- setdiff(names(options()), "future.globals.maxSize")
  isNamespaceLoaded("future") || any(startsWith(set, "future.")) ||
    nzchar(Sys.getenv("R_FUTURE_PLAN")) || any(grepl("^(-p$|--parallel)", commandArgs()))
}

count_workers <- function() if (may_have_plan()) future::nbrOfWorkers() else 1L

# Forecasts that are functions may need the session's variables, so they stay here.
uses_workers <- function(rounds) {
  may_have_plan() && !inherits(future::plan(), "sequential") &&
    all(vapply(rounds, function(round) is.null(round$runs$cdfs), TRUE))
}

# Each round's result, or the condition that cost it, or NULL if it was not started.
rounds_on_workers <- function(rounds, pass, progress) {
  n_workers <- count_workers()
  results <- lapply(rounds, function(round) NULL)
  waiting <- names(rounds)
  running <- sent <- list()
  keep_round <- function(news) sent[[news$round]] <<- news$bytes
  if (progress) cli::cli_progress_bar("Rounds", total = length(rounds))
  while (length(waiting) + length(running) > 0L) {
    while (min(length(waiting), n_workers - length(running)) > 0L) {
      batch <- next_batch(waiting, n_workers)
      waiting <- setdiff(waiting, batch)
      running <- c(running, list(start_batch(rounds[batch], pass)))
    }
    outcomes <- withCallingHandlers(await_batches(running), allocast_round = keep_round)
    for (i in which(lengths(outcomes) > 0L)) {
      batch <- running[[i]]$rounds
      results[batch] <- batch_results(outcomes[[i]], rounds[batch], sent, pass)
      sent[batch] <- NULL
    }
    if (any(vapply(results, would_recur, TRUE))) waiting <- character()
    check_results_size(results)
    running <- running[lengths(outcomes) == 0L]
    n_done <- sum(lengths(results) > 0L) + length(sent)
    if (progress) cli::cli_progress_update(set = min(n_done, length(results) - 1L))
  }
  results
}

# Errors come back as values, so that they cost no other round.
try_rounds <- function(rounds, pass, progress = FALSE, on_worker = FALSE) {
  results <- lapply(rounds, function(round) NULL)
  if (progress) cli::cli_progress_bar("Rounds", total = length(rounds))
  for (i in seq_along(rounds)) {
    results[[i]] <- tryCatch(compute_round(rounds[[i]], pass), error = as_round_error)
    if (would_recur(results[[i]])) break
    if (!on_worker) check_results_size(results)
    if (on_worker && i < length(rounds)) send_round(names(rounds)[i], results[[i]])
    if (progress) cli::cli_progress_update()
  }
  results
}

# The round's result, with the `decisions` that it made. The tables that the round can do `without`
# are stored, and then dropped.
compute_round <- function(round, pass) {
  # Doubts about the options were told when the call began.
  options <- gather_decisions(pass_options(pass))$value
  before <- data.table::setDTthreads(min(options$threads, data.table::getDTthreads()))
  on.exit(data.table::setDTthreads(before))
  rlang::local_options(allocast.max_rows = pass$max_rows)
  # Taken before reading, so a file that changes meanwhile counts as changed next time.
  inputs <- if (!is.null(pass$store)) {
    c(Stamp = files_stamp(round, pass), Inputs = inputs_fingerprint(round, pass))
  }
  # Tables that would be neither stored nor kept need not be made.
  unwanted <- list(without = if (is.null(pass$store)) round$without)
  gathered <- gather_decisions({
    read <- c(read_round(round, pass, options), unwanted)
    pass$compute(read, pass, with_place_codes(options, read$runs$keys, pass$hub, pass$observations))
  })
  result <- c(gathered$value, list(decisions = merge_decisions(gathered$decisions)))
  if (!is.null(pass$store)) store_round(result, round$name, inputs, pass$store)
  result$tables[round$without] <- NULL
  result
}

# Later rounds may hold more problems than check_source_size() foresaw.
check_results_size <- function(results) {
  check_size(sum(vapply(results, function(result) NROW(result[["tables"]]$scores), 1)), 0)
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

# The data travel inside the call, since each global costs a round trip to the worker.
start_batch <- function(rounds, pass) {
  batch <- list(rounds = names(rounds), started = proc.time()[["elapsed"]])
  job <- rlang::call2(try_rounds, rounds, pass, on_worker = TRUE)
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

# Only the class and the words travel. R's own errors, such as a lack of memory, get a class.
as_round_error <- function(error) {
  is_own <- inherits(error, "allocast_error")
  rlang::error_cnd(
    c(if (is_own) class(error)[1L] else "allocast_error_core", "allocast_error"),
    message = if (is_own && is.null(error$parent)) error$message else one_line(error),
    body = if (is_own && is.null(error$parent)) error$body
  )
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
batch_results <- function(outcome, rounds, sent, pass) {
  if (!inherits(outcome, "condition")) {
    return(outcome)
  }
  lapply(names(rounds), function(round) {
    if (round %in% names(sent)) {
      unserialize(sent[[round]])
    } else {
      load_round(rounds[[round]], pass) %||% outcome
    }
  })
}

# `names` are those of what it played.
value_of_future <- function(future, names) {
  withCallingHandlers(future::value(future), FutureError = function(error) {
    stop_allocast(
      "worker", paste0("The worker that played ", list_text(names), " was lost."),
      "It may have run out of memory. Try fewer workers.", error
    )
  })
}
