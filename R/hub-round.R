# What a worker does with one round.

# The round's `tables`, their number `n_tables`, the `dates` that they rest on, and its `decisions`.
compute_round <- function(files, pass) {
  options <- allocation_options(pass$given)
  before <- data.table::setDTthreads(min(options$threads, data.table::getDTthreads()))
  on.exit(data.table::setDTthreads(before))
  rlang::local_options(allocast.max_rows = pass$max_rows)
  # Taken before reading, so a file that changes meanwhile counts as changed next time.
  inputs <- if (!is.null(pass$store)) {
    c(Stamp = files_stamp(files, pass), Inputs = files_fingerprint(files, pass))
  }
  gathered <- gather_decisions(withCallingHandlers(
    pass$work$compute(read_round(files, pass$reading, options), pass, options),
    allocast_warning = function(warning) invokeRestart("muffleWarning")
  ))
  round <- c(gathered$value, list(
    n_tables = length(gathered$value$tables), decisions = merge_decisions(gathered$decisions)
  ))
  if (!is.null(pass$store)) store_round(round, files$round[1L], inputs, pass)
  round
}

spare_tables <- function(files, pass) {
  if (!identical(files$round[1L], pass$work$last_round)) pass$work$spare
}

without_spare_tables <- function(round, files, pass) {
  round$tables <- round$tables[!names(round$tables) %in% spare_tables(files, pass)]
  round
}

# If the round had any, they are read or computed again.
with_spare_tables <- function(round, files, pass) {
  if (length(round$tables) == round$n_tables) {
    return(round)
  }
  load_round(files, pass) %||% compute_round(files, pass)
}

# The round's `runs`, or NULL if it has none, and its `bad` files. Some faults show only once the
# files are joined. Each file is then tried alone, to find whose.
read_round <- function(files, reading, options) {
  attempt <- function(files) {
    tryCatch(
      {
        read <- read_forecast_files(files, reading)
        if (NROW(read$runs$keys) > 0L) resolve_across(options$across, read$runs$keys)
        read
      },
      allocast_error_value = identity,
      allocast_error_column = identity
    )
  }
  read <- attempt(files)
  if (inherits(read, "condition")) {
    files$fault <- vapply(seq_len(vec_size(files)), function(i) {
      alone <- attempt(vec_slice(files, i))
      if (inherits(alone, "condition")) one_line(alone) else alone$files$fault[1L]
    }, "")
    good <- vec_slice(files, is.na(files$fault))
    read <- list(
      runs = if (vec_size(good) > 0L) read_forecast_files(good, reading)$runs, files = files
    )
  }
  list(
    runs = if (NROW(read$runs$keys) > 0L) read$runs,
    bad = vec_slice(read$files, !is.na(read$files$fault))
  )
}
