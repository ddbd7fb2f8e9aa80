# The arguments that plan_shipments() and replay_season() share, so that both run the same policy.

ship_arguments <- c(
  "targets", "include", "exposure", "shares", "integer", "pack", "tolerance", "correlation"
)

# Equipment is worth several uses, so evening its shares takes more than `default_tolerance`.
shipping_tolerance <- 0.01

ship_options <- c(
  "across", "labels", "weekly", "output_type", "tail_dist", "sort_quantiles", "hub", "strict",
  "threads", "columns", "decimal_mark", "date_order", "compound_taskid_set"
)

# What is `given` to outlook_basis(), with `...`, and the policy's settings.
check_ship_choices <- function(dots, named, ...) {
  caller <- names(formals(sys.function(sys.parent())))
  check_option_names(rlang::names2(dots), ship_options, suggest = c(ship_options, caller))
  given <- c(dots, named[c("targets", "include", "exposure", "shares")], list(...))
  pack <- if (!is.null(named$pack)) check_by_place(named$pack, "pack", most_units)
  sizes <- if (is.data.frame(pack)) pack$pack else pack
  if (any(sizes < 1 | sizes %% 1 != 0)) {
    stop_argument("pack", "whole numbers from 1", sizes[sizes < 1 | sizes %% 1 != 0][1L])
  }
  list(
    given = given[!vapply(given, is.null, TRUE)],
    whole_units = check_flag(named$integer, "integer") || !is.null(pack), pack = pack,
    tolerance = check_tolerance(named$tolerance %||% shipping_tolerance),
    correlation = if (!is.null(named$correlation)) {
      check_numbers(named$correlation, "correlation", 0, 1, one = TRUE)
    },
    threads = check_threads(dots$threads %||% getOption("allocast.threads", 2L))
  )
}

settle_settings <- function(choices, frame) {
  pack <- if (!is.null(choices$pack)) by_place(choices$pack, "pack", frame, default = 1)
  c(list(pack = pack), choices[c("tolerance", "correlation", "threads")])
}
