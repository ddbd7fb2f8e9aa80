# The basis of whatever a user gives as `forecasts`.

# `given` is as for outlook_basis().
ship_basis <- function(forecasts, observed, given) {
  if (inherits(forecasts, "allocast_basis")) {
    forecasts
  } else if (is_outlook(forecasts)) {
    basis_of_outlook(forecasts, observed, given)
  } else if (is.null(forecasts)) {
    basis_of_observed(observed, given)
  } else if (blend_model %in% given$models) {
    basis_with_blend(forecasts, observed, given)
  } else {
    outlook_basis(forecasts, observed, given)
  }
}

# Revised or late counts flatter a replay, but are the best that a planner has.
planning_basis <- function(forecasts, observed, given) {
  read <- gather_decisions(ship_basis(forecasts, observed, given))
  of_replays <- c("revised_counts", "late_version")
  tell_decisions(Filter(function(x) !any(x$code %in% of_replays), read$decisions))
  read$value
}

basis_of_outlook <- function(outlook, observed, given) {
  about <- attr(outlook, "about")
  open <- c(setdiff(basis_choices, "shares"), "progress", "threads", "strict")
  settled <- setdiff(names(given), open)
  if (length(settled) > 0L) {
    stop_allocast(
      "argument", paste0("An outlook has settled ", list_code(settled), " already."),
      "Give that to `outlook()`."
    )
  }
  if (!all(given$models %in% about$model)) {
    stop_allocast(
      "argument",
      paste0("This outlook is of ", about$model, ", not ", list_text(given$models), "."),
      "Choose the model in `outlook()`."
    )
  }
  if (!is.null(observed)) {
    decide(
      "observations", "argument", "An outlook has its own counts, so `observed` is not used.",
      voice = "warning", hint = "Give the counts to `outlook()`."
    )
  }
  about$basis
}

default_model <- function(basis) {
  if (length(basis$models) == 0L) {
    return(counts_model)
  }
  if (length(basis$models) == 1L) {
    return(basis$models)
  }
  if (is.null(basis$ensemble)) {
    stop_allocast(
      "argument", "No model is plainly the hub's own ensemble, so `model` must name one.",
      paste0("The models are ", list_text(basis$models, 10L), ". `replay_season()` compares them.")
    )
  }
  basis$ensemble
}
