# Plays the models of a replay, on threads or on the workers of the current future plan.

# A ledger for each model and for recent counts, with the `stand_ins` of its outlook.
play_models <- function(basis, dates, system, need, settings, progress) {
  arguments_of <- function(batch, settings) {
    outlooks <- lapply(batch, function(model) ship_outlook(basis, model, dates, system, settings))
    list(system = system, need = need, outlooks = outlooks)
  }
  models <- c(basis$models, own_policies[["recent"]])
  over_models(models, settings, progress, arguments_of, play_outlooks)
}

# A result for each of the `models`. `play` gives those of a batch, from what `arguments_of` the
# batch gives and a number of threads.
over_models <- function(models, settings, progress, arguments_of, play) {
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
    arguments <- arguments_of(batch, settings)
    call <- rlang::call2(play, !!!rlang::syms(names(arguments)), threads)
    job <- if (is_remote) {
      # future() waits for a free worker, so outlooks do not pile up.
      future::future(call, substitute = FALSE, globals = arguments)
    } else {
      eval(call, arguments)
    }
    tick(batch)
    job
  })
  results <- if (is_remote) Map(value_of_future, jobs, batches) else jobs
  rlang::set_names(unlist(results, recursive = FALSE), models)
}

play_outlooks <- function(system, need, outlooks, threads) {
  ledgers <- core_replay_outlooks(system, need, outlooks, threads)
  Map(function(ledger, outlook) c(ledger, outlook["stand_ins"]), ledgers, outlooks)
}
