# One of distributional's distributions, as a part of a table of forecasts.

# One forecast: a cdf, or else the `value` and `id` of its rows of one output type.
new_part <- function(type, value = NA_real_, id = NA_real_, cdf = NULL) {
  list(type = type, value = as.double(value), id = rep_len(id, length(value)), cdf = cdf)
}

cdf_part <- function(cdf) new_part("function", cdf = cdf)

# `one` holds the parameters of `all[i]`.
distribution_part <- function(one, i, all) {
  family <- class(one)[1L]
  given <- unclass(one)
  if (family %in% c("dist_mvnorm", "dist_mvt") || is.matrix(given[["x"]])) {
    stop_allocast("value", "Distributions of several variables are not taken: give one a place.")
  }
  if (family == "dist_sample" && length(given$x) > 0L) {
    return(new_part("sample", given$x, seq_along(given$x)))
  }
  # Its name, and the scale of its levels, differ between versions of distributional.
  if (family %in% c("dist_percentile", "dist_quantile")) {
    return(new_part("quantile", given$x, given[["quantile"]] %||% (given$percentile / 100)))
  }
  cdf_part(if (!is.null(one)) {
    family_cdf(family, given) %||% atoms_cdf(count_atoms(one)) %||% approximate_cdf(one, all[i])
  })
}

approximate_cdf <- function(one, distribution) {
  if (inherits(one, c("dist_mixture", "dist_inflated"))) {
    return(mixture_cdf(mixture_parts(one)))
  }
  tabulated_cdf(
    function(p) stats::quantile(distribution, p), function(q) distributional::cdf(distribution, q)
  ) %||% if (inherits(one, "dist_transformed")) transformed_cdf(unclass(one))
}

# From version 0.8, distributional gives no quantiles where a transformation folds.
transformed_cdf <- function(given) {
  tabulated_cdf(
    function(p) given$transform(stats::quantile(given$dist, p)),
    function(q) distributional::cdf(given$dist, given$inverse(q))
  )
}

family_cdf <- function(family, given) {
  switch(family,
    dist_normal = parametric_cdf("norm", given$mu, given$sigma),
    dist_lognormal = parametric_cdf("lnorm", given$mu, given$sigma),
    dist_exponential = parametric_cdf("exp", given$rate),
    dist_gamma = parametric_cdf("gamma", given$shape, given$rate),
    dist_beta = parametric_cdf("beta", given$shape1, given$shape2),
    dist_weibull = parametric_cdf("weibull", given$shape, given$scale),
    dist_uniform = parametric_cdf("unif", given$l, given$u),
    dist_poisson = parametric_cdf("pois", given$l),
    dist_negbin = parametric_cdf("nbinom", given$n, given$p),
    dist_student_t = if (is.null(given$ncp) && identical(c(given$mu, given$sigma), c(0, 1))) {
      parametric_cdf("t", given$df)
    }
  )
}

# The possible `value`s of a count and the `weight` of each, or NULL if it is no known count.
count_atoms <- function(one) {
  given <- unclass(one)
  switch(class(one)[1L],
    dist_poisson = family_atoms(stats::qpois, stats::dpois, given$l),
    dist_negbin = family_atoms(stats::qnbinom, stats::dnbinom, given$n, given$p),
    dist_binomial = family_atoms(stats::qbinom, stats::dbinom, given$n, given$p),
    dist_bernoulli = family_atoms(stats::qbinom, stats::dbinom, 1, given$p),
    dist_geometric = family_atoms(stats::qgeom, stats::dgeom, given$p),
    dist_hypergeometric = family_atoms(stats::qhyper, stats::dhyper, given$m, given$n, given$k),
    dist_degenerate = if (is.numeric(given$x)) list(value = given$x, weight = 1),
    dist_inflated = mixed_atoms(
      list(list(value = given$x, weight = 1), count_atoms(given$dist)), c(given$p, 1 - given$p)
    ),
    dist_mixture = mixed_atoms(lapply(given$dist, count_atoms), given$w)
  )
}

# Tails beyond a double's precision are left off. Where a count spans more than `most` values, its
# steps are too fine to matter, and its quantiles serve.
family_atoms <- function(quantile, density, ..., most = 1e5) {
  ends <- suppressWarnings(c(quantile(1e-16, ...), quantile(1e-16, ..., lower.tail = FALSE)))
  if (isTRUE(ends[2L] - ends[1L] < most)) {
    value <- seq.int(ends[1L], ends[2L])
    list(value = value, weight = density(value, ...))
  }
}

mixed_atoms <- function(parts, weights) {
  if (all(lengths(parts) > 0L)) {
    list(
      value = unlist(lapply(parts, `[[`, "value")),
      weight = unlist(Map(function(part, weight) part$weight * weight, parts, weights))
    )
  }
}

# Levels a twentieth of a standard deviation apart, out to five. Steps need closer ones.
fine_levels <- stats::pnorm(seq(-5, 5, by = 0.05))
step_levels <- sort(c(fine_levels[abs(fine_levels - 0.5) > 0.4998], stats::ppoints(2000L, 0.5)))

tabulated_cdf <- function(quantile, cdf = NULL) {
  levels <- fine_levels
  values <- evaluate_at(quantile, levels)
  if (anyDuplicated(values) > 0L) {
    levels <- step_levels
    values <- evaluate_at(quantile, levels)
  }
  if (do_not_rise(values)) {
    levels <- step_levels
    values <- mend_quantiles(quantile, cdf, levels)
  }
  quantile_cdf(levels, values)
}

# Some families take only one number at a time.
evaluate_at <- function(f, x) {
  suppressWarnings(as.double(unlist(tryCatch(f(x), error = function(error) lapply(x, f)))))
}

# A transformation that folds, as the square of a normal near 0 does, gives quantiles that fall. The
# cdf then says which is the first to reach each level. With no cdf, values at even levels are
# equally likely, and their order is all that is wrong.
mend_quantiles <- function(quantile, cdf, levels) {
  amounts <- sort(evaluate_at(quantile, levels))
  reached <- tryCatch(evaluate_at(cdf, amounts), error = function(error) NA)
  has_cdf <- isTRUE(max(reached) > 0.99) && !do_not_rise(reached)
  decide(
    "types", "data", paste(
      "Some distributions' quantiles do not rise, as when a transformation is not monotone.",
      if (has_cdf) "Their cdfs are used instead." else "With no cdf to use, they are put in order."
    ),
    voice = "warning", code = "folded_quantiles", hint = "Draws from the model avoid the doubt."
  )
  if (!has_cdf) {
    even <- evaluate_at(quantile, stats::ppoints(2000L, 0.5))
    return(stats::quantile(even, levels, names = FALSE, type = 5L, na.rm = TRUE))
  }
  amounts[findInterval(levels * (1 - 1e-9), cummax(reached), left.open = TRUE) + 1L]
}

# Each part has a `weight`, and either `atoms` or a smooth `cdf` with the `amounts` that span it.
mixture_parts <- function(one, weight = 1) {
  given <- unclass(one)
  if (inherits(one, "dist_mixture")) {
    return(unlist(Map(mixture_parts, given$dist, weight * given$w), recursive = FALSE))
  }
  if (inherits(one, "dist_inflated")) {
    point <- list(weight = weight * given$p, atoms = list(value = given$x, weight = 1))
    return(c(list(point), mixture_parts(given$dist, weight * (1 - given$p))))
  }
  atoms <- count_atoms(one)
  quantile <- function(p) stats::quantile(one, p)
  amounts <- if (is.null(atoms)) evaluate_at(quantile, fine_levels)
  if (inherits(one, "dist_sample") || anyDuplicated(amounts) > 0L || do_not_rise(amounts)) {
    even <- evaluate_at(quantile, stats::ppoints(2000L, 0.5))
    atoms <- list(value = even, weight = rep(1 / 2000, 2000L))
  }
  cdf <- function(q) distributional::cdf(one, q)
  list(list(weight = weight, atoms = atoms, cdf = cdf, amounts = atoms$value %||% amounts))
}

# distributional searches for a mixture's quantiles, slowly and sometimes in vain. Its cdf is a sum.
mixture_cdf <- function(parts) {
  amounts <- unlist(lapply(parts, function(part) part$amounts %||% part$atoms$value))
  if (!all(is.finite(amounts))) {
    return(NULL)
  }
  amounts <- sort(unique(amounts))
  # The chance of less than each amount, and of no more.
  levels <- Reduce(`+`, lapply(parts, function(part) {
    if (is.null(part$atoms)) {
      return(part$weight * rep(evaluate_at(part$cdf, amounts), each = 2L))
    }
    mass <- sum_by(part$atoms$weight, match(part$atoms$value, amounts), length(amounts))
    part$weight * c(rbind(c(0, cumsum(mass)[-length(mass)]), cumsum(mass)))
  }))
  levels <- pmin(cummax(levels), 1)
  # Where the cdf is flat, both ends must stay, and levels must differ.
  levels <- levels * (1 - 1e-9) + 1e-9 * seq_along(levels) / (length(levels) + 1)
  is_kept <- c(rbind(diff(levels)[c(TRUE, FALSE)] > 1e-9, TRUE))
  if (!anyNA(levels)) quantile_cdf(levels[is_kept], rep(amounts, each = 2L)[is_kept])
}
