# Users' R functions, made safe for the core to call, and cdfs that it need not call.

# A function of a vector that returns one number per element. If `f` does not work on
# vectors, it is called once per element. Its errors are reported as those of `label`.
as_batch_function <- function(f, label, min = -Inf, max = Inf) {
  force(f)
  force(label)
  vectorised <- NA
  one_by_one <- function(x) vapply(x, function(value) as.double(f(value)), 1)
  function(x) {
    if (length(x) == 0L) {
      return(numeric())
    }
    values <- withCallingHandlers(
      {
        if (is.na(vectorised) && length(x) > 1L) vectorised <<- works_on_vectors(f, x)
        if (isFALSE(vectorised)) one_by_one(x) else f(x)
      },
      error = function(error) {
        if (!inherits(error, "allocast_error_function")) {
          stop_allocast("function", paste0(label, " failed."), parent = error)
        }
      }
    )
    check_returned(values, x, label, min, max)
  }
}

check_returned <- function(values, x, label, min, max) {
  if (!(is.numeric(values) || is.logical(values)) || length(values) != length(x)) {
    stop_allocast("function", paste0(label, " must return one number for each value."))
  }
  bad <- which(is.na(values) | values < min | values > max)[1L]
  if (!is.na(bad)) {
    stop_allocast(
      "function", paste0(label, " gave ", format(values[bad]), " at ", format(x[bad]), "."),
      paste0("It must give a number from ", round(min), " to ", round(max), ".")
    )
  }
  as.double(values)
}

works_on_vectors <- function(f, x) {
  probe <- x[unique(c(1L, length(x) %/% 2L + 1L, length(x)))]
  tryCatch(
    suppressWarnings(isTRUE(all.equal(
      as.double(f(probe)), vapply(probe, function(value) as.double(f(value)), 1)
    ))),
    error = function(error) FALSE
  )
}

# A cdf that carries its parameters runs in the core; any other is called back.
core_forecast <- function(cdf, target) {
  if (!is.function(cdf)) {
    stop_allocast(
      "function", paste0("The forecast `F` of target \"", target, "\" is not a function.")
    )
  }
  attr(cdf, "allocast_forecast", exact = TRUE) %||%
    as_batch_function(cdf, paste0("The cdf of target \"", target, "\""), -1e-9, 1 + 1e-9)
}

with_forecast <- function(cdf, spec) {
  attr(cdf, "allocast_forecast") <- spec
  cdf
}

# For each family, the core's parameters from R's. One that is out of range becomes NA.
parametric_families <- list(
  norm = function(mean = 0, sd = 1) c(mean, positive(sd)),
  lnorm = function(meanlog = 0, sdlog = 1) c(meanlog, positive(sdlog)),
  exp = function(rate = 1) positive(rate),
  gamma = function(shape, rate = 1, scale = 1 / rate) {
    if (missing(rate) || missing(scale)) positive(shape, scale)
  },
  beta = function(shape1, shape2) positive(shape1, shape2),
  weibull = function(shape, scale = 1) positive(shape, scale),
  unif = function(min = 0, max = 1) if (max > min) c(min, max),
  t = function(df) positive(df),
  pois = function(lambda) positive(lambda),
  nbinom = function(size, prob, mu = size * (1 - prob) / prob) {
    if (missing(prob) || missing(mu)) positive(size, mu)
  }
)

positive <- function(...) ifelse(c(...) > 0, c(...), NA)

parametric_spec <- function(dist, parameters) {
  is_number <- function(x) is.numeric(x) && length(x) == 1L && isTRUE(abs(x) <= largest_amount)
  family <- parametric_families[[dist]]
  if (is.null(family) || !all(vapply(parameters, is_number, TRUE))) {
    return(NULL)
  }
  values <- tryCatch(as.double(do.call(family, parameters)), error = function(error) NULL)
  if (length(values) > 0L && all(is.finite(values))) list(family = dist, parameters = values)
}

# The cdf of one of R's families, which runs in the core; NULL if a parameter is out of range.
parametric_cdf <- function(family, ...) {
  parameters <- list(...)
  spec <- parametric_spec(family, parameters)
  general <- get(paste0("p", family), asNamespace("stats"))
  if (!is.null(spec)) with_forecast(function(q) do.call(general, c(list(q), parameters)), spec)
}

# The cdf of finitely many `atoms`, each with a `value` and a `weight`; NULL if any is no number.
atoms_cdf <- function(atoms) {
  value <- as.double(atoms$value)
  weight <- as.double(atoms$weight)
  if (isTRUE(all(abs(value) <= largest_amount, weight >= 0, sum(weight) > 0))) {
    cdf <- function(q) vapply(q, function(one) sum(weight[value <= one]), 1) / sum(weight)
    with_forecast(cdf, list(family = "atoms", value = value, weight = weight))
  }
}

# Quantiles that were found by a search may fall by its error.
do_not_rise <- function(values) {
  values <- values[is.finite(values)]
  length(values) > 1L && max(cummax(values) - values) > 1e-5 * diff(range(values))
}

# The cdf that has these quantiles: a normal or a lognormal if they are exactly those of one, or
# else a spline through them. NULL if none is a number, or they cross.
quantile_cdf <- function(levels, values) {
  known <- which(abs(values) <= largest_amount)
  known <- known[order(levels[known])]
  if (length(known) == 0L || do_not_rise(values[known])) {
    return(NULL)
  }
  values <- cummax(values[known])
  spec <- list(
    family = "quantiles", ps = levels[known], qs = values, tail_dist = "norm", grid_cells = 21L,
    dup_tol = 1e-6 * min(1, max(diff(range(values)), 1e-200) * 1e-3), zero_tol = 1e-12
  )
  gaussian_cdf(spec$ps, values) %||% spline_cdf(spec)
}

spline_cdf <- function(spec) {
  force(spec)
  with_forecast(function(q) core_evaluate_quantiles(spec, "p", as.double(q)), spec)
}

gaussian_cdf <- function(levels, values) {
  z <- stats::qnorm(levels)
  fit <- function(family, x) {
    slope <- diff(range(x)) / diff(range(z))
    centre <- mean(x - slope * z)
    if (isTRUE(all(abs(centre + slope * z - x) <= 1e-8 * slope))) {
      parametric_cdf(family, centre, slope)
    }
  }
  if (length(values) > 2L) fit("norm", values) %||% if (values[1L] > 0) fit("lnorm", log(values))
}

# The cdf of `factor` times the amount that has this `cdf`.
scaled_cdf <- function(cdf, factor) {
  if (!is.function(cdf) || is.na(factor) || factor == 1) {
    return(cdf)
  }
  if (factor == 0) {
    return(quantile_cdf(0.5, 0))
  }
  spec <- attr(cdf, "allocast_forecast", exact = TRUE)
  by <- switch(spec$family %||% "",
    norm = , unif = factor, gamma = , weibull = c(1, factor), exp = 1 / factor
  )
  spec <- if (!is.null(by)) {
    replace(spec, "parameters", list(spec$parameters * by))
  } else if (identical(spec$family, "lnorm")) {
    replace(spec, "parameters", list(spec$parameters + c(log(factor), 0)))
  } else if (identical(spec$family, "atoms")) {
    replace(spec, "value", list(spec$value * factor))
  } else if (identical(spec$family, "quantiles")) {
    replace(spec, c("qs", "dup_tol"), list(spec$qs * factor, spec$dup_tol * factor))
  }
  with_forecast(function(q) cdf(q / factor), spec)
}

is_plain_cdf <- function(cdf) is.function(cdf) && is.null(attr(cdf, "allocast_forecast"))
