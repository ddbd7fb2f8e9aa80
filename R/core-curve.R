# The function g through which amounts enter the loss, and its derivative.

formula_functions <- c(
  "+", "-", "*", "/", "^", "(", "abs", "sign", "sqrt", "exp", "expm1", "log", "log1p", "log2",
  "log10", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "gamma",
  "lgamma", "digamma", "trigamma", "pmin", "pmax", "pnorm", "dnorm", "plogis"
)

only_x <- formals(function(x) NULL)

# Text may come from a data file, so it is checked against a list, and then evaluated where
# nothing else exists.
text_to_function <- function(text, name) {
  parsed <- if (nchar(text) <= 1000L) tryCatch(str2lang(text), error = function(error) NULL)
  if (is.null(parsed)) {
    stop_argument(name, "a formula in x, such as \"log(1 + x)\"", text)
  }
  check <- function(node) {
    allowed <- if (is.call(node)) {
      is.name(node[[1L]]) && as.character(node[[1L]]) %in% c(formula_functions, "min", "max")
    } else {
      is.numeric(node) || (is.name(node) && as.character(node) %in% c("x", "pi"))
    }
    if (!allowed) {
      stop_allocast(
        "argument",
        paste0("`", name, "` may hold only arithmetic and mathematical functions of x."),
        paste0(
          "`", deparse(if (is.call(node)) node[[1L]] else node)[1L], "` is not allowed in text."
        )
      )
    }
    if (is.call(node)) lapply(as.list(node)[-1L], check)
  }
  check(parsed)
  known <- mget(c(formula_functions, "pi"), asNamespace("stats"), inherits = TRUE)
  scope <- list2env(c(known, min = pmin, max = pmax), parent = emptyenv())
  rlang::new_function(only_x, parsed, scope)
}

as_function_of_x <- function(f, name) {
  if (rlang::is_string(f)) {
    return(text_to_function(f, name))
  }
  if (is.numeric(f) && length(f) == 1L && name == "dg") {
    return(rlang::new_function(only_x, f, baseenv()))
  }
  if (!is.function(f)) {
    stop_argument(name, "a function or a formula in x, such as \"log(1 + x)\"", f)
  }
  if (is.primitive(f)) {
    return(rlang::new_function(only_x, call(rlang::prim_name(f), quote(x)), baseenv()))
  }
  f
}

# NULL where the rules of stats::D() do not reach, or a function does not mean what its name says.
symbolic_slope <- function(g) {
  code <- body(g)
  while (rlang::is_call(code, "{", n = 1L)) code <- code[[2L]]
  derivative <- tryCatch(stats::D(code, names(formals(g))[1L]), error = function(error) NULL)
  if (is.null(derivative)) {
    return(NULL)
  }
  slope <- rlang::new_function(formals(g), derivative, environment(g))
  if (slopes_agree(slope, g)) slope
}

slopes_agree <- function(slope, g) {
  x <- c(0.37, 2.3, 17, 410)
  tryCatch(
    suppressWarnings({
      expected <- numeric_slope(function(at) vapply(at, g, 1))(x)
      found <- vapply(x, function(at) as.double(slope(at)), 1)
      all(abs(found - expected) <= 1e-4 * abs(expected) + 1e-8 * max(expected), na.rm = TRUE)
    }),
    error = function(error) FALSE
  )
}

# Central differences with a step in proportion to x suit a g that is singular at 0, but drown in
# rounding near 0 for one that is not. There, forward differences with a fixed step take over.
numeric_slope <- function(g) {
  force(g)
  forward <- function(x, step) (4 * g(x + step) - 3 * g(x) - g(x + 2 * step)) / (2 * step)
  function(x) {
    slope <- (g(x * (1 + 1e-5)) - g(x * (1 - 1e-5))) / (2e-5 * x)
    small <- which(x < 0.01)
    for (step in c(1e-5, 1e-7, 1e-9)) {
      fine <- forward(x[small], step)
      # Two steps agree only where g is smooth on their scale.
      smooth <- (abs(fine - forward(x[small], 2 * step)) <= 3e-8 * abs(fine)) %in% TRUE
      slope[small[smooth]] <- fine[smooth]
      small <- small[!smooth]
    }
    slope[x == 0 & is.nan(slope)] <- Inf
    replace(slope, slope < 0 & slope > -1e-9, 0)
  }
}

# The g that is 0 at x = 1 and has this slope. Only differences of g enter the loss.
integrate_slope <- function(slope) {
  force(slope)
  from_one <- function(to) {
    end <- max(to, 2^-200)
    breaks <- c(1, end, 2^seq(0, trunc(log2(end))))
    area <- core_integrate(slope, breaks, 1e-12)
    if (to > 0) {
      return(sign(to - 1) * area)
    }
    # This near 0 the slope is a power of x, which gives the rest; for 1 / x it has no end.
    power <- 1 + log2(slope(2 * end) / slope(end))
    -area - if (is.nan(power)) 0 else if (power > 1e-9) end * slope(end) / power else Inf
  }
  function(x) map_distinct(x, function(values) vapply(values, from_one, 1))
}

is_constant_function <- function(f) {
  is.function(f) && all(all.names(body(f)) %in% formula_functions)
}

# The slope of g as a formula, if the user gave one or one can be derived.
stated_slope <- function(g, dg, check) {
  if (is.null(dg)) {
    return(symbolic_slope(g))
  }
  slope <- as_function_of_x(dg, "dg")
  if (check && !slopes_agree(slope, g)) {
    stop_allocast("argument", "`dg` is not the derivative of `g`.", "Give only one of them.")
  }
  slope
}

# `value` and `slope`, and `factor` where g is a line, which only rescales kappa.
as_curve <- function(g = "x", dg = NULL) {
  is_default <- identical(g, "x")
  if (is_default && is.null(dg)) {
    return(list(value = identity, slope = function(x) rep(1, length(x)), factor = 1))
  }
  g <- as_function_of_x(g, "g")
  value <- as_batch_function(g, "`g`")
  stated <- stated_slope(g, dg, check = !is_default)
  slope <- as_batch_function(stated %||% numeric_slope(value), "The slope of `g`", 0)
  list(
    value = if (is_default) integrate_slope(slope) else value, slope = slope,
    factor = if (is_constant_function(stated)) slope(1)
  )
}
