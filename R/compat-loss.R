#' Losses and expected losses, as in alloscore
#'
#' @description
#' Each returns a function. For an amount `x` and a need `y`, the shortage loss is
#' `max(g(y) - g(x), 0)`, the surplus loss is `max(g(x) - g(y), 0)`, and the generalised piecewise
#' linear (gpl) loss is `kappa * (alpha * shortage + (1 - alpha) * surplus) + offset`.
#'
#' The `exp_` forms give the expected loss at `x` under the cdf `F`, and the `dexp_` forms its
#' derivative.
#'
#' @param g,dg An increasing function and its derivative, as in [plan_allocation()].
#' @param F A cdf.
#' @param kappa,alpha The scale of the loss, and the share of it that falls on shortage.
#' @param O,U The losses per unit of surplus and of shortage, in place of `kappa` and `alpha`.
#' @param offset A number to add. For `gpl_loss_fun()` it may be a function of `y`.
#' @return A function of `x` and `y`, or for the `exp_` and `dexp_` forms, of `x`.
#' @seealso [allocast-compat]
#' @keywords internal
#' @examples
#' gpl_loss_fun(O = 1, U = 3)(x = 1, y = 3)
#' c(under_loss()(1, 3), over_loss()(1, 3))
#'
#' cdf <- function(x) pnorm(x, 5, 1)
#' exp_gpl_loss_fun(F = cdf, kappa = 2, alpha = 0.3)(5.5)
#' c(exp_under_loss(F = cdf)(5.5), exp_over_loss(F = cdf)(5.5))
#' dexp_gpl_loss(F = cdf, kappa = 2, alpha = 0.3)(5.5)
#' c(dexp_under_loss(F = cdf)(5.5), dexp_over_loss(F = cdf)(5.5))
#' @export
gpl_loss_fun <- function(g = "x", kappa = 1, alpha = NA, O = NA, U = NA, offset = 0) {
  loss_from_curve(as_curve(g), gpl_costs(kappa, alpha, O, U), offset)
}

loss_from_curve <- function(curve, costs, offset) {
  g <- curve$value
  over <- costs$over
  under <- costs$under
  if (!is.function(offset)) check_numbers(offset, "offset", -Inf, Inf)
  function(x, y) {
    gap <- g(x) - g(y)
    # With g = log, a gap can be infinite and still cost nothing.
    gap[x == y | (gap > 0 & over == 0) | (gap < 0 & under == 0)] <- 0
    pmax(over * gap, -under * gap) + if (is.function(offset)) offset(y) else offset
  }
}

is_unset <- function(x) is.null(x) || (is.atomic(x) && all(is.na(x)))

gpl_costs <- function(kappa, alpha, over, under) {
  if (is_unset(alpha) == is_unset(under) || is_unset(over) != is_unset(under)) {
    stop_allocast("argument", "Give either `alpha`, or both `O` and `U`.")
  }
  if (is_unset(alpha)) {
    return(list(over = check_term(over, "O"), under = check_term(under, "U")))
  }
  kappa <- check_term(kappa, "kappa")
  alpha <- check_term(alpha, "alpha")
  list(over = kappa * (1 - alpha), under = kappa * alpha)
}

#' @rdname gpl_loss_fun
#' @export
under_loss <- function(g = function(u) u) gpl_loss_fun(g, alpha = 1)

#' @rdname gpl_loss_fun
#' @export
over_loss <- function(g = function(u) u) gpl_loss_fun(g, alpha = 0)

#' @rdname gpl_loss_fun
#' @export
exp_gpl_loss_fun <- function(dg = function(u) 1, F, kappa = 1, alpha = NA, O = NA, U = NA,
                             offset = 0) {
  costs <- gpl_costs(kappa, alpha, O, U)
  # alloscore never evaluated `offset`, so its scripts may give one that cannot be.
  offset <- tryCatch(offset, error = function(error) {
    warn_allocast("offset", paste("`offset` is taken as 0, as it fails:", conditionMessage(error)))
    0
  })
  offset <- check_numbers(offset, "offset", -Inf, Inf, one = TRUE)
  slope <- as_batch_function(as_function_of_x(dg, "dg"), "`dg`")
  cdf <- checked_cdf(F)
  side <- function(x, cost, sign) if (cost > 0) cost * expected_gap(slope, cdf, x, sign) else 0
  function(x) {
    vapply(x, function(at) side(at, costs$under, 1) + side(at, costs$over, -1) + offset, 1)
  }
}

checked_cdf <- function(cdf) {
  if (!is.function(cdf)) stop_argument("F", "a function", cdf)
  as_batch_function(cdf, "`F`")
}

# The integral of dg times the probability beyond, from x upwards (sign 1) or downwards (-1).
expected_gap <- function(slope, cdf, x, sign) {
  beyond <- function(distance) {
    p <- cdf(x + sign * distance)
    pmin(1, pmax(0, if (sign > 0) 1 - p else p))
  }
  end <- 2^-20
  while (beyond(end) > 2^-52 && end < largest_amount) end <- 4 * end
  # Breaks at quantiles keep the rule from stepping over a narrow forecast.
  levels <- c(1 - 1e-12, stats::pnorm(seq(6, -7)))
  low <- numeric(length(levels))
  for (step in end * 2^-(1:50)) low <- low + step * (beyond(low + step) > levels)
  integrand <- function(distance) {
    values <- beyond(distance)
    some <- values > 0
    values[some] <- values[some] * slope(x + sign * distance[some])
    values
  }
  area <- core_integrate(integrand, c(0, low, end * 2^-(0:60)), 1e-10)
  # If the last tail probabilities that a double can hold still add to it, it has no end.
  last <- low[length(low)]
  if (last * integrand(last) > 1e-2 * area && beyond(1.5 * last) > 0) Inf else area
}

#' @rdname gpl_loss_fun
#' @export
exp_under_loss <- function(dg = function(y) 1, F) exp_gpl_loss_fun(dg, F, alpha = 1)

#' @rdname gpl_loss_fun
#' @export
exp_over_loss <- function(dg = function(y) 1, F) exp_gpl_loss_fun(dg, F, alpha = 0)

#' @rdname gpl_loss_fun
#' @export
dexp_gpl_loss <- function(g = "x", dg = NULL, F, kappa = 1, alpha = NA, O = NA, U = NA) {
  costs <- gpl_costs(kappa, alpha, O, U)
  slope <- as_curve(g, if (!is_unset(dg)) dg)$slope
  cdf <- checked_cdf(F)
  function(x) slope(x) * ((costs$over + costs$under) * cdf(x) - costs$under)
}

#' @rdname gpl_loss_fun
#' @export
dexp_under_loss <- function(g = "x", dg = NULL, F) dexp_gpl_loss(g, dg, F, alpha = 1)

#' @rdname gpl_loss_fun
#' @export
dexp_over_loss <- function(g = "x", dg = NULL, F) dexp_gpl_loss(g, dg, F, alpha = 0)

#' Costs as `kappa` and `alpha`, as in alloscore
#'
#' @param ax The cost of a unit.
#' @param ay A cost per unit of need. It does not depend on the plan, and is ignored.
#' @param a_minus,a_plus The newsvendor's losses per unit short and per unit left over.
#' @param O,U The losses per unit of surplus and of shortage.
#' @param C,L The cost of protecting a unit, and the loss if it is needed and unprotected.
#' @return A data frame with `kappa` and `alpha`.
#' @seealso [allocast-compat]
#' @keywords internal
#' @examples
#' stdize_news_params(ax = 4, a_minus = 7, a_plus = 1)
#' stdize_ou_params(O = 1, U = 3)
#' stdize_met_params(C = 2, L = 10)
#' @export
stdize_news_params <- function(ax, ay = NULL, a_minus, a_plus) {
  ax <- check_numbers(ax, "ax", -Inf)
  stdize_ou_params(
    check_numbers(a_plus, "a_plus", -Inf) + ax, check_numbers(a_minus, "a_minus", -Inf) - ax
  )
}

#' @rdname stdize_news_params
#' @export
stdize_ou_params <- function(O, U) {
  as.data.frame(costs_to_terms(check_numbers(O, "O", -Inf), check_numbers(U, "U", -Inf)))
}

#' @rdname stdize_news_params
#' @export
stdize_met_params <- function(C, L) {
  stdize_ou_params(check_numbers(C, "C"), check_numbers(L, "L") - C)
}
