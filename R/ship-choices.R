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
  sizes <- if (is.data.frame(pack)) pack$pack else pack
  if (any(sizes < 1 | sizes %% 1 != 0)) {
    stop_argument("pack", "whole numbers from 1", sizes[sizes < 1 | sizes %% 1 != 0][1L])
  }
  list(
    given = given,
    whole_units = check_flag(named$integer, "integer") || !is.null(pack), pack = pack,
    tolerance = check_tolerance(named$tolerance %||% shipping_tolerance),
    correlation = check_correlation(named$correlation),
    threads = check_threads(dots$threads %||% getOption("allocast.threads", 2L))
  )
}

settle_settings <- function(choices, frame) {
  pack <- if (!is.null(choices$pack)) by_place(choices$pack, "pack", frame, default = 1)
  c(list(pack = pack), choices[c("tolerance", "correlation", "threads")])
}
