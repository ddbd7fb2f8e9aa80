# Users' R functions, made safe for the core to call.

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
