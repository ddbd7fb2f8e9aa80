# Plays the models of a replay, on threads or on the workers of the current future plan.

# A ledger for each model and for recent counts, with the `stand_ins` of its outlook.
play_models <- function(basis, dates, system, need, settings, progress) {
  models <- c(basis$models, own_policies[["recent"]])
  n_workers <- count_workers()
  is_remote <- may_have_plan() && !inherits(future::plan(), "sequential")
  threads <- if (is_remote) 1L else settings$threads
  # A few models a thread keep the threads busy, and the bar moving.
  size <- if (is_remote) min(8, ceiling(length(models) / n_workers)) else 4L * threads
  batches <- unname(split(models, ceiling(seq_along(models) / size)))
  settings$threads <- max(1L, threads %/% length(models))
  # The workers need these data, however large.
  rlang::local_options(future.globals.maxSize = Inf)
  bar <- if (progress) cli::cli_progress_bar("Models", total = length(models))
  tick <- function(batch) if (progress) cli::cli_progress_update(length(batch), id = bar)
  jobs <- lapply(batches, function(batch) {
    outlooks <- lapply(batch, function(model) ship_outlook(basis, model, dates, system, settings))
    job <- if (is_remote) {
      # future() waits for a free worker, so outlooks do not pile up.
      arguments <- list(system = system, need = need, outlooks = outlooks)
      call <- rlang::call2(play_outlooks, !!!rlang::syms(names(arguments)), threads)
      future::future(call, substitute = FALSE, globals = arguments)
    } else {
      play_outlooks(system, need, outlooks, threads)
    }
    tick(batch)
    job
  })
  ledgers <- if (is_remote) Map(value_of_future, jobs, batches) else jobs
  rlang::set_names(unlist(ledgers, recursive = FALSE), models)
}

play_outlooks <- function(system, need, outlooks, threads) {
  ledgers <- core_replay_outlooks(system, need, outlooks, threads)
  Map(function(ledger, outlook) c(ledger, outlook["stand_ins"]), ledgers, outlooks)
}
