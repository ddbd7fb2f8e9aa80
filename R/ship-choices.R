# The arguments that plan_shipments() and replay_season() share, so that both run the same policy.

ship_arguments <- c(
  "targets", "include", "exposure", "shares", "integer", "pack", "tolerance", "correlation"
)

# Equipment is worth several uses, so evening its shares takes more than `default_tolerance`.
shipping_tolerance <- 0.01

# What is `given` to outlook_basis(), with `...`, and the policy's settings.
check_ship_choices <- function(dots, named, ...) {
  caller <- names(formals(sys.function(sys.parent())))
  given <- basis_given(dots, named[c("targets", "include", "exposure", "shares")], caller, ...)
  pack <- if (!is.null(named$pack)) check_by_place(named$pack, "pack", most_units)
  check_pack_sizes(numbers_given(pack, "pack"))
  list(
    given = given,
    whole_units = check_flag(named$integer, "integer") || !is.null(pack), pack = pack,
    tolerance = check_tolerance(named$tolerance %||% shipping_tolerance),
    correlation = check_correlation(named$correlation),
    threads = check_threads(dots$threads %||% getOption("allocast.threads", 2L))
  )
}

# A size worked out from other numbers may miss a whole number in its last bits.
check_pack_sizes <- function(sizes) {
  bad <- round(sizes) < 1 | abs(sizes - round(sizes)) > 1e-9 * sizes
  if (any(bad)) stop_argument("pack", "whole numbers from 1", sizes[bad][1L])
  round(sizes)
}

settle_settings <- function(choices, frame) {
  pack <- if (!is.null(choices$pack)) {
    check_pack_sizes(by_place(choices$pack, "pack", frame, default = 1, most = most_units))
  }
  c(list(pack = pack), choices[c("tolerance", "correlation", "threads")])
}
