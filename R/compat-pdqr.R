#' Forecasts as functions, as in alloscore
#'
#' @description
#' `pdqr_factory()` fixes a distribution's parameters in its cdf, density, quantile function or
#' sampler. `add_pdqr_funs()` does so for each row of a table.
#'
#' The cdfs of `"distfromq"`, `"norm"`, `"lnorm"`, `"exp"`, `"gamma"`, `"beta"`, `"weibull"`,
#' `"unif"`, `"t"`, `"pois"` and `"nbinom"` carry their parameters, so the solver runs them in
#' compiled code. Any other, and any with `trans`, is called back in R.
#'
#' @param ... The parameters, by name. Those that no function takes are ignored.
#' @param df A table with a column for each parameter.
#' @param dist The distribution's name in R, such as `"norm"`, or `"distfromq"` for [make_p_fn()]
#'   and its kin. For `add_pdqr_funs()`, one name or one per row.
#' @param type,types `"p"`, `"d"`, `"q"` or `"r"`.
#' @param trans A function applied to the amount before a `"p"` or `"d"` function. A density is not
#'   multiplied by its slope. Its further arguments are taken from the parameters.
#' @param trans_inv Its inverse, applied to the result of a `"q"` or `"r"` function.
#' @param transpars A list of more parameters for `trans` and `trans_inv`.
#' @param fnames The column name for each type.
#' @return A function, or `df` as a tibble with a list column of functions for each type.
#' @seealso [allocast-compat]
#' @keywords internal
#' @examples
#' pdqr_factory(mean = 5, sd = 2, dist = "norm", type = "q")(0.9)
#' add_pdqr_funs(data.frame(dist = "pois", lambda = c(3, 10)), types = c("p", "q"))
#' @export
add_pdqr_funs <- function(df, dist = df$dist, trans = NULL, trans_inv = NULL, transpars = NULL,
                          types = c("p", "d", "q", "r"),
                          fnames = c(p = "F", d = "f", q = "Q", r = "r")) {
  check_table(df, "df", if (missing(dist)) "dist")
  dist <- as.character(dist)
  if (!length(dist) %in% c(1L, nrow(df))) stop_argument("dist", "one name, or one per row", dist)
  if (is.null(names(fnames))) names(fnames) <- types[seq_along(fnames)]
  if (!all(types %in% names(fnames))) stop_argument("fnames", "a name for each of `types`", fnames)
  if (!tibble::is_tibble(df)) df <- tibble::as_tibble(df)
  df$dist <- dist
  columns <- unclass(df)
  caller <- parent.frame()
  for (type in types) {
    makers <- lapply(rlang::set_names(unique(dist)), pdqr_maker, type, caller)
    df[[fnames[[type]]]] <- lapply(seq_len(nrow(df)), function(i) {
      makers[[columns$dist[i]]](lapply(columns, `[[`, i), trans, trans_inv, transpars)
    })
  }
  df
}

#' @rdname add_pdqr_funs
#' @export
pdqr_factory <- function(..., dist, type, trans = NULL, trans_inv = NULL, transpars = NULL) {
  pdqr_maker(dist, type, parent.frame())(list(...), trans, trans_inv, transpars)
}

# A function that makes one row's function from its parameters.
pdqr_maker <- function(dist, type, caller) {
  check_choice(type, "type", c("p", "d", "q", "r"))
  from_quantiles <- check_string(dist, "dist") == "distfromq"
  general <- if (from_quantiles) {
    list(p = make_p_fn, d = make_lazy_d_fn, q = make_q_fn, r = make_r_fn)[[type]]
  } else {
    find_distribution(dist, type, caller)
  }
  taken <- if (from_quantiles) names(formals(make_p_fn)) else names(formals(general))[-1L]
  is_stats <- type == "p" && identical(general, get0(paste0("p", dist), asNamespace("stats")))
  function(given, trans, trans_inv, transpars) {
    parameters <- without_unused(given[names(given) %in% taken], dist)
    f <- if (from_quantiles) do.call(general, parameters) else with_parameters(general, parameters)
    if (is_stats) f <- with_forecast(f, parametric_spec(dist, parameters))
    change <- if (type %in% c("p", "d")) trans else trans_inv
    if (!is.null(change)) {
      given <- c(as.list(transpars), given)
      given <- given[!duplicated(names(given)) & names(given) %in% names(formals(change))[-1L]]
      f <- transformed(f, with_parameters(change, given), before = type %in% c("p", "d"))
      parameters <- c(parameters, given)
    }
    if (type == "p") attr(f, "parameter_columns") <- names(parameters)
    f
  }
}

with_parameters <- function(f, parameters) {
  force(f)
  force(parameters)
  function(...) do.call(f, c(list(...), parameters), quote = TRUE)
}

transformed <- function(f, change, before) {
  force(f)
  force(change)
  if (before) function(x, ...) f(change(x), ...) else function(...) change(f(...))
}

# A forecast with ties has no density, which should matter only to someone who asks for it.
make_lazy_d_fn <- function(...) {
  parameters <- list(...)
  function(x, log = FALSE) do.call(make_d_fn, parameters)(x, log)
}

# A table of several families has NA where a row uses another parameterisation.
without_unused <- function(parameters, dist) {
  optional <- c("ncp", switch(dist,
    gamma = c("rate", "scale"),
    nbinom = c("prob", "mu")
  ))
  unused <- names(parameters) %in% optional & vapply(parameters, anyNA, TRUE)
  if (all(unused[names(parameters) %in% setdiff(optional, "ncp")])) {
    unused <- unused & names(parameters) == "ncp"
  }
  parameters[!unused]
}

# `dist` may come from a data file, so "q" and "uit" must not find quit(). A distribution has a
# cdf and a density or quantile function, each with the usual first argument.
find_distribution <- function(dist, type, caller) {
  usual <- list(p = c("q", "x"), d = "x", q = "p", r = c("n", "nn"))
  find <- function(prefix) {
    name <- paste0(prefix, dist)
    f <- get0(name, caller, "function") %||% get0(name, asNamespace("stats"), "function", FALSE)
    is_own <- is.function(f) && !is.primitive(f) && !identical(environment(f), .BaseNamespaceEnv)
    if (is_own && names(formals(f))[1L] %in% usual[[prefix]]) f
  }
  found <- if (grepl("^[A-Za-z0-9._]{1,50}$", dist)) lapply(rlang::set_names(names(usual)), find)
  if (is.null(found$p) || is.null(found$d %||% found$q) || is.null(found[[type]])) {
    stop_argument("dist", paste0("the name of a distribution with a `", type, "` function"), dist)
  }
  found[[type]]
}
