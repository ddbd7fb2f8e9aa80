#' Distributions from quantiles, as in distfromq
#'
#' @description
#' These build the density, cdf, quantile function or sampler of the distribution through a set of
#' quantiles, the one that [plan_allocation()] uses. Tied quantiles become point masses. A monotone
#' cubic spline interpolates the cdf of the rest, and each tail is a location-scale fit to its two
#' outermost quantiles. With only two distinct values, both are point masses.
#'
#' A cdf from `make_p_fn()` carries its parameters, so [allocate()] runs it in compiled code.
#'
#' @param ps,qs Levels and their quantiles. Each is sorted, and pairs with an `NA` are left out.
#' @param interior_method `"spline_cdf"`, or a function of `ps`, `qs`, `tail_dist` and `fn_type`
#'   (`"d"`, `"p"` or `"q"`) that returns the function to use between the outermost quantiles of
#'   the continuous part.
#' @param interior_args Further arguments for `interior_method`. `"spline_cdf"` takes `n_grid`, the
#'   number of points between neighbouring quantiles through which the spline is read, joined by
#'   lines: 20 by default, or `NULL` to read the spline itself.
#' @param tail_dist `"norm"`, `"lnorm"` or `"cauchy"`. With `"lnorm"`, a quantile at 0 is a point
#'   mass.
#' @param dup_tol,tol Neighbouring values closer than this are tied.
#' @param zero_tol Values smaller than this are 0.
#' @return `make_d_fn()` returns a function of `x` and `log`, and refuses a distribution with point
#'   masses; `make_p_fn()` a function of `q` and `log.p`; `make_q_fn()` of `p`; and `make_r_fn()`
#'   of `n`.
#'
#'   `split_disc_cont_ps_qs()` returns a list: the total `disc_weight` of the point masses, their
#'   shares of it `disc_ps` and their places `disc_qs`, the levels `cont_ps` and quantiles `cont_qs`
#'   of the rest, and `disc_ps_range`, the cdf just below and at each point mass.
#' @seealso [allocast-compat]
#' @keywords internal
#' @examples
#' ps <- c(0.1, 0.3, 0.5, 0.7, 0.9)
#' qs <- c(0, 0, 2, 5, 11)
#' make_p_fn(ps, qs)(c(0, 3, 20))
#' make_q_fn(ps, qs, tail_dist = "lnorm")(c(0.2, 0.6, 0.999))
#' make_d_fn(ps, c(1, 2, 3, 5, 11))(4)
#' make_r_fn(ps, qs)(3)
#' split_disc_cont_ps_qs(ps, qs)$disc_weight
#' duplicated_tol(qs)
#' unique_tol(qs)
#' @export
make_p_fn <- function(ps, qs, interior_method = "spline_cdf", interior_args = list(),
                      tail_dist = "norm", dup_tol = 1e-06, zero_tol = 1e-12) {
  spec <- quantile_spec(ps, qs, interior_method, interior_args, tail_dist, dup_tol, zero_tol)
  evaluate <- quantile_evaluator(spec, "p", interior_method, interior_args)
  cdf <- function(q, log.p = FALSE) { # nolint: object_name_linter.
    if (log.p) log(evaluate(q)) else evaluate(q)
  }
  if (is_spline(interior_method)) with_forecast(cdf, spec) else cdf
}

#' @rdname make_p_fn
#' @export
make_q_fn <- function(ps, qs, interior_method = "spline_cdf", interior_args = list(),
                      tail_dist = "norm", dup_tol = 1e-06, zero_tol = 1e-12) {
  spec <- quantile_spec(ps, qs, interior_method, interior_args, tail_dist, dup_tol, zero_tol)
  evaluate <- quantile_evaluator(spec, "q", interior_method, interior_args)
  function(p) {
    if (is.numeric(p) && any(p < 0 | p > 1, na.rm = TRUE)) check_numbers(p[!is.na(p)], "p", 0, 1)
    evaluate(p)
  }
}

#' @rdname make_p_fn
#' @export
make_d_fn <- function(ps, qs, interior_method = "spline_cdf", interior_args = list(),
                      tail_dist = "norm", dup_tol = 1e-06, zero_tol = 1e-12) {
  spec <- quantile_spec(ps, qs, interior_method, interior_args, tail_dist, dup_tol, zero_tol)
  if (split_spec(spec)$disc_weight > 0) {
    stop_allocast(
      "value", "These quantiles have a point mass, so their distribution has no density."
    )
  }
  evaluate <- quantile_evaluator(spec, "d", interior_method, interior_args)
  function(x, log = FALSE) if (log) base::log(evaluate(x)) else evaluate(x)
}

#' @rdname make_p_fn
#' @export
make_r_fn <- function(ps, qs, interior_method = "spline_cdf", interior_args = list(),
                      tail_dist = "norm", dup_tol = 1e-06, zero_tol = 1e-12) {
  quantile <- make_q_fn(ps, qs, interior_method, interior_args, tail_dist, dup_tol, zero_tol)
  function(n) quantile(stats::runif(check_count(n, "n", min = 0)))
}

#' @rdname make_p_fn
#' @param is_hurdle Whether even a single quantile at 0 is a point mass.
#' @export
split_disc_cont_ps_qs <- function(ps, qs, dup_tol = 1e-06, zero_tol = 1e-12, is_hurdle = FALSE) {
  tail_dist <- if (check_flag(is_hurdle, "is_hurdle")) "lnorm" else "norm"
  split_spec(quantile_spec(ps, qs, "spline_cdf", list(), tail_dist, dup_tol, zero_tol))
}

#' @rdname make_p_fn
#' @param x Sorted numbers.
#' @param incl_first Whether the first of a run of ties counts as a duplicate too.
#' @export
duplicated_tol <- function(x, tol = 1e-06, incl_first = FALSE) {
  if (!is.numeric(x)) stop_argument("x", "numbers", x)
  near <- diff(x) < check_numbers(tol, "tol", one = TRUE)
  (c(FALSE, near) | (check_flag(incl_first, "incl_first") & c(near, FALSE)))[seq_along(x)]
}

#' @rdname make_p_fn
#' @param ties A function that gives one value for a run of ties.
#' @export
unique_tol <- function(x, tol = 1e-06, ties = mean) {
  repeated <- duplicated_tol(x, tol)
  if (!any(repeated)) {
    return(x)
  }
  summarise <- function(run) as.double(if (length(run) > 1L) ties(run) else run)
  unname(vapply(split(x, cumsum(!repeated)), summarise, 1))
}

is_spline <- function(interior_method) identical(interior_method, "spline_cdf")

quantile_spec <- function(ps, qs, interior_method, interior_args, tail_dist, dup_tol, zero_tol) {
  if (!is.numeric(ps) || !is.numeric(qs) || length(ps) != length(qs)) {
    stop_allocast("argument", "`ps` and `qs` must be numbers, and equally many.")
  }
  known <- !is.na(ps) & !is.na(qs)
  ps <- check_numbers(ps[known], "ps", 0, 1)
  qs <- check_numbers(qs[known], "qs", -largest_amount)
  check_numbers(dup_tol, "dup_tol", one = TRUE)
  check_numbers(zero_tol, "zero_tol", one = TRUE)
  if (check_choice(tail_dist, "tail_dist", c("norm", "lnorm", "cauchy")) == "lnorm" &&
    any(qs < 0 & qs <= -zero_tol)) {
    stop_allocast("value", "With `tail_dist = \"lnorm\"`, no value in `qs` may be negative.")
  }
  list(
    family = "quantiles", ps = if (is.unsorted(ps)) sort(ps) else ps,
    qs = if (is.unsorted(qs)) sort(qs) else qs, tail_dist = tail_dist,
    grid_cells = if (is_spline(interior_method)) grid_cells(interior_args) else 21L,
    # Equal values tie, and a zero is zero, even with no tolerance.
    dup_tol = max(dup_tol, 1e-300), zero_tol = max(zero_tol, 1e-300)
  )
}

grid_cells <- function(interior_args) {
  if (length(interior_args) == 0L) {
    return(21L)
  }
  check_option_names(rlang::names2(interior_args), "n_grid")
  n_grid <- interior_args[["n_grid"]]
  if (is.null(n_grid)) 0L else check_count(n_grid, "n_grid", 0, 1e6) + 1L
}

split_spec <- function(spec) {
  knots <- core_merge_ties(spec)
  below <- c(0, knots$below)
  at <- c(knots$hurdle_mass, knots$at)
  weight <- if (sum(at - below) > 1 - 1e-12) 1 else sum(at - below)
  has_mass <- at > below | c(FALSE, rep(weight == 1, length(knots$at)))
  list(
    disc_weight = weight,
    disc_ps = (at - below)[has_mass] / weight,
    disc_qs = c(0, knots$value)[has_mass],
    cont_ps = if (weight < 1) knots$continuous_level else numeric(),
    cont_qs = if (weight < 1) knots$value else numeric(),
    disc_ps_range = Map(c, below[has_mass], at[has_mass])
  )
}

quantile_evaluator <- function(spec, type, interior_method, interior_args) {
  evaluate <- function(x) {
    if (!is.numeric(x) && !all(is.na(x))) stop_argument("x", "numbers", x)
    core_evaluate_quantiles(spec, type, x)
  }
  if (is_spline(interior_method)) {
    return(evaluate)
  }
  if (!is.function(interior_method)) {
    stop_argument("interior_method", "\"spline_cdf\" or a function", interior_method)
  }
  with_own_interior(evaluate, split_spec(spec), type, function(ps, qs) {
    do.call(interior_method, c(
      list(ps = ps, qs = qs, tail_dist = spec$tail_dist, fn_type = type), interior_args
    ))
  })
}

# The point masses and tails of `evaluate`, with the user's function between the outer quantiles.
with_own_interior <- function(evaluate, parts, type, make_interior) {
  if (parts$disc_weight == 1) {
    return(evaluate)
  }
  interior <- make_interior(parts$cont_ps, parts$cont_qs)
  mass_before <- c(0, cumsum(parts$disc_ps * parts$disc_weight))
  rest <- 1 - parts$disc_weight
  function(x) {
    values <- evaluate(x)
    amount <- if (type == "q") values else x
    inside <- which(amount >= min(parts$cont_qs) & amount <= max(parts$cont_qs))
    if (type == "q") inside <- inside[!amount[inside] %in% parts$disc_qs]
    if (length(inside) > 0L) {
      mass <- mass_before[findInterval(amount[inside], parts$disc_qs) + 1L]
      values[inside] <- switch(type,
        d = interior(x[inside]),
        p = mass + rest * interior(x[inside]),
        q = interior((x[inside] - mass) / rest)
      )
    }
    values
  }
}
