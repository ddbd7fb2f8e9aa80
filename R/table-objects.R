# Forecasts that are not tables. Each method makes one, and leaves the rest to the method for those.
# lintr knows a generic's methods only in its own file.
# nolint start: object_name_linter.

#' @export
as_forecasts.default <- function(x, ...) {
  stop_allocast(
    "argument", paste0(
      "`forecasts` must be a data frame or a forecast object, not a `", class(x)[1L],
      "`. These are taken:"
    ),
    c(
      "a data frame of quantiles or draws, as hubs, scoringutils, tidybayes and EpiNow2 give them;",
      "a fable, or a data frame with a column of distributions, rvars or `quantile_pred`s;",
      "such a column alone, or a list of draws, named by place;",
      "posterior's draws, or a matrix of draws with a column for each place;",
      "the result of `forecast::forecast()`, or a list of them named by place;",
      "an Arrow dataset, table or query; or, for planning and scoring, the path of a hub or file."
    )
  )
}

#' @export
as_forecasts.ArrowObject <- function(x, ...) as_forecasts(collected(x), ...)

#' @export
as_forecasts.arrow_dplyr_query <- as_forecasts.ArrowObject

collected <- function(x) {
  if (inherits(x, c("ArrowObject", "arrow_dplyr_query"))) as.data.frame(x) else x
}

# Forecasts with no names are numbered.
check_own_names <- function(names) {
  if (anyNA(names) || !all(nzchar(names)) || anyDuplicated(names) > 0L) {
    stop_allocast("value", "Each place's forecast needs a name of its own.")
  }
}

names_or_numbers <- function(names, n) {
  check_own_names(names)
  doubt_dates_as_places(names)
  names %||% as.character(seq_len(n))
}

name_times <- function(names) {
  length(names) > 0L && all(grepl("^(19|20)[0-9]{2}(-[01][0-9]|[- ]?[WQ][0-9])", names))
}

doubt_dates_as_places <- function(names) {
  if (name_times(names)) {
    decide(
      "columns", "default", "The forecasts' names look like dates, but are taken for places.",
      voice = "warning", code = "dates_as_places",
      hint = "For one place through time, give a data frame with `location` and a date."
    )
  }
}

#' @export
as_forecasts.distribution <- function(x, ...) {
  as_forecasts(as_table(list(location = names_or_numbers(names(x), length(x)), value = x)), ...)
}

#' @export
as_forecasts.quantile_pred <- as_forecasts.distribution

#' @export
as_forecasts.matrix <- function(x, ...) {
  if (!is.numeric(x)) as_forecasts.default(x)
  if (any(endsWith(rownames(x) %||% "", "%"), endsWith(colnames(x) %||% "", "%"))) {
    stop_allocast(
      "value", "This matrix seems to hold quantiles, but a matrix is taken as draws.",
      "Give a data frame with the columns `location`, `quantile` and `value`."
    )
  }
  if (is.null(colnames(x)) && !is.null(rownames(x))) {
    stop_allocast(
      "value", "A matrix of draws needs a named column for each place, but its rows are named.",
      "If they are the places, turn it with `t()`."
    )
  }
  draws_as_forecasts(x, as_table(list(location = names_or_numbers(colnames(x), ncol(x)))), ...)
}

# `keys` has a row for each column of `draws`.
draws_as_forecasts <- function(draws, keys, ...) {
  table <- with_columns(vctrs::vec_rep_each(keys, nrow(draws)), list(
    output_type = rep("sample", length(draws)), output_type_id = as.vector(row(draws)),
    value = as.double(draws)
  ))
  as_forecasts(with_model_origin(table, NULL), ...)
}

#' @export
as_forecasts.draws <- function(x, ...) {
  need_package("posterior", "read its draws")
  x <- posterior::as_draws_matrix(x)
  if (!is.null(stats::weights(x))) {
    stop_allocast("value", "These draws have weights.", "Use `posterior::resample_draws()` first.")
  }
  # Stan's own diagnostics end in two underscores.
  names <- grep("__$", posterior::variables(x), value = TRUE, invert = TRUE)
  draws_as_forecasts(unclass(x)[, names, drop = FALSE], keys_of_variables(names), ...)
}

#' @export
as_forecasts.rvar <- function(x, ...) {
  need_package("posterior", "read its draws")
  # Its indices are taken as they are, since a name such as "Cook, IL" would read as two.
  draws <- posterior::draws_of(x)
  indices <- lapply(seq_along(dim(draws))[-1L], function(i) {
    dimnames(draws)[[i]] %||% as.character(seq_len(dim(draws)[i]))
  })
  if (length(indices) == 1L) check_own_names(indices[[1L]])
  indices <- unname(as.list(expand.grid(indices, stringsAsFactors = FALSE)))
  draws_as_forecasts(matrix(draws, NROW(draws)), keys_of_indices(indices), ...)
}

# Variables are places, unless they have indices, as "need[north]" and "need[north,2]" have.
keys_of_variables <- function(names) {
  if (!any(endsWith(names, "]"))) {
    return(as_table(list(location = names_or_numbers(names, length(names)))))
  }
  variables <- unique(sub("\\[.*", "", names))
  # posterior writes no space between indices, so a comma with one is part of a name.
  indices <- strsplit(sub("^[^[]*\\[(.*)\\]$", "\\1", names), ",(?! )", perl = TRUE)
  if (length(variables) > 1L || any(lengths(indices) != length(indices[[1L]]))) {
    stop_allocast(
      "value", paste0("It is unclear which draws are of need, among ", list_code(variables), "."),
      "Keep one, indexed by place and perhaps by horizon, with `posterior::subset_draws()`."
    )
  }
  keys_of_indices(lapply(seq_along(indices[[1L]]), function(i) vapply(indices, `[`, "", i)))
}

keys_of_indices <- function(indices) {
  if (length(indices) > 2L) {
    stop_allocast(
      "value", "It is unclear which draws are of need: they have more than two indices.",
      "Keep one for the place, and perhaps one for the horizon."
    )
  }
  if (length(indices) == 1L) {
    doubt_dates_as_places(indices[[1L]])
    return(as_table(list(location = indices[[1L]])))
  }
  keys_of_two_indices(indices)
}

# An index of dates is time. Otherwise a named index is likelier to be the place than a counted one.
keys_of_two_indices <- function(indices) {
  is_dated <- vapply(indices, name_times, TRUE)
  if (sum(is_dated) == 1L) {
    return(as_table(rlang::set_names(indices[order(is_dated)], c("location", "target_end_date"))))
  }
  is_counted <- vapply(indices, function(x) setequal(x, seq_along(unique(x))), TRUE)
  is_turned <- is_counted[1L] && !is_counted[2L]
  if (is_counted[1L] || !is_counted[2L]) {
    # Names such as "week1" or "0" may well be times.
    is_plain <- is_turned && !any(grepl("[0-9]", indices[[2L]]))
    nth <- c("first", "second")[order(is_counted)]
    decide(
      "columns", "default",
      paste0("The draws' ", nth[1L], " index is taken for the place, the ", nth[2L], " for time."),
      voice = if (is_plain) "message" else "warning", code = "draw_indices",
      hint = "To settle it, give a data frame with a column of rvars."
    )
  }
  as_table(rlang::set_names(indices[order(is_counted)], c("location", "horizon")))
}

# scoringutils' tables have this class too.
#' @export
as_forecasts.forecast <- function(x, ...) {
  if (is.data.frame(x)) NextMethod() else as_forecasts(list(x), ...)
}

#' @export
as_forecasts.mforecast <- function(x, ...) as_forecasts(x$forecast, ...)

# What epipredict's ready-made forecasters return.
#' @export
as_forecasts.canned_epipred <- function(x, ...) as_forecasts(x$predictions, ...)

#' @export
as_forecasts.list <- function(x, ...) {
  are <- function(test) length(x) > 0L && all(vapply(x, test, TRUE))
  is_of_forecast <- are(function(one) inherits(one, "forecast") && !is.data.frame(one))
  are_draws <- !is.null(names(x)) && are(function(one) is.numeric(one) && is.vector(one))
  if (!is_of_forecast && !are_draws) as_forecasts.default(x)
  parts <- lapply(unname(x), function(one) {
    if (are_draws) list(new_part("sample", one, seq_along(one))) else interval_parts(one)
  })
  keys <- list(location = rep(names_or_numbers(names(x), length(x)), lengths(parts)))
  if (is_of_forecast) {
    check_same_periods(x)
    keys$horizon <- sequence(lengths(parts))
  }
  as_forecasts(rows_of_parts(as_table(keys), unlist(parts, recursive = FALSE)), ...)
}

# nolint end

check_same_periods <- function(forecasts) {
  starts <- lapply(forecasts, function(one) signif(c(stats::tsp(one$mean), 0)[-2L], 10L))
  odd <- !vapply(starts, identical, TRUE, starts[[1L]])
  if (any(odd)) {
    stop_allocast(
      "value", paste0(
        "The forecasts of ", list_text(names_or_numbers(names(forecasts), length(odd))[odd]),
        " start at another time than the first, so their horizons are of other periods."
      ), "Fit all the models to series that end together."
    )
  }
}

# A part for each horizon of a forecast::forecast(). Its point need not be the median, so it serves
# only to show that a single interval is that of a normal or a lognormal.
interval_parts <- function(x) {
  point <- as.double(x$mean)
  # A bagged model gives the range of its members' points as an interval of 100%.
  is_range <- any(x$level >= 100)
  if (is_range) {
    decide(
      "types", "data", "A range of point forecasts is no interval of need, so the mean is used.",
      voice = "warning", code = "range_of_points", hint = "Draws from `simulate()` give a spread."
    )
  }
  if (is_range || is.null(x$lower) || is.null(x$upper)) {
    return(lapply(point, new_part, type = "mean"))
  }
  levels <- 0.5 + c(-x$level, x$level) / 200
  ends <- cbind(matrix(x$lower, length(point)), matrix(x$upper, length(point)))
  lapply(seq_along(point), function(i) {
    own <- ends[i, ]
    if (anyNA(own)) {
      return(cdf_part(NULL))
    }
    fit <- function(p, q) if (!is.unsorted(q[order(p)])) gaussian_cdf(sort(p), q[order(p)])
    cdf <- fit(levels, own) %||% if (!is.na(point[i])) fit(c(levels, 0.5), c(own, point[i]))
    if (is.null(cdf)) new_part("quantile", own, levels) else cdf_part(cdf)
  })
}
