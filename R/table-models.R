# Tables as modelling packages give them: a column that holds whole forecasts, or long draws under
# names of their own.

# `x` as long rows, or NULL if it is no such table. Its origin records which column names the
# `places`, and those that are `fixed` within a draw, if that is known.
unpack_forecasts <- function(x, columns = NULL, type = NULL) {
  packed <- names(x)[vapply(x, inherits, TRUE, c("distribution", "rvar", "quantile_pred"))]
  if (length(packed) == 0L) {
    return(if (identical(type %||% "sample", "sample")) named_draws(x, columns))
  }
  chosen <- intersect(c(columns["value"], attr(x, "dist"), packed[length(packed) == 1L]), packed)
  if (length(chosen) == 0L) {
    stop_allocast(
      "column", paste0("There are several columns of forecasts: ", list_code(packed), "."),
      "Keep one, or choose it with `columns = c(value = \"...\")` in `as_forecasts()`."
    )
  }
  forecasts <- x[[chosen[1L]]]
  keys <- model_keys(x, c(packed, ".mean", ".median", ".pred"))
  # A fable draws whole paths, but for each series apart.
  fixed <- if (inherits(forecasts, "rvar")) {
    character()
  } else if (inherits(x, "fbl_ts")) {
    intersect(names(attr(x, "key")), names(keys))
  }
  with_model_origin(rows_of_parts(keys, forecast_parts(forecasts)), x, fixed)
}

model_keys <- function(x, without) {
  keys <- drop_columns(as_table(unclass(x)[names(x)], NROW(x)), without)
  if (!any(c("model_id", "model") %in% names(keys))) {
    keys <- with_names(keys, sub("^[.]model$", "model_id", names(keys)))
  }
  with_index_date(without_aggregates(keys), attr(x, "index"))
}

# A tsibble's `index` dates its rows. A week, a month or a quarter stands for its last day.
with_index_date <- function(table, index) {
  index <- if (is.character(index)) as.vector(index)
  period <- if (length(index) == 1L) table[[index]]
  if (!inherits(period, c("Date", "yearweek", "yearmonth", "yearquarter"))) {
    return(table)
  }
  column <- if (index %in% target_date_columns) index else "target_end_date"
  if (column == index || is.null(date_column(names(table)))) {
    table[[column]] <- as.Date(period + 1L) - 1L
  }
  table
}

# fable marks a total with a value of its own.
without_aggregates <- function(table) {
  sums <- Filter(function(x) inherits(x, "agg_vec"), unclass(table))
  with_columns(table, lapply(sums, function(x) {
    replace(as_text(vctrs::field(x, "x")), vctrs::field(x, "agg"), "Total")
  }))
}

with_model_origin <- function(table, x, fixed = character()) {
  # tidybayes names what was drawn in `.variable`.
  own <- c(unknown_columns(setdiff(names(table), c(row_columns, ".variable"))), "geo_value")
  is_text <- vapply(table, function(x) is.character(x) || is.factor(x), TRUE)
  places <- if (inherits(x, "tbl_ts")) names(attr(x, "key")) else names(table)[is_text]
  places <- intersect(places, intersect(own, names(table)))
  attr(table, "files") <- structure(
    attr(x, "files") %||% list(), places = if (length(places) == 1L) places, fixed = fixed
  )
  table
}

fixed_within_draws <- function(runs) {
  fixed <- attr(runs$files, "fixed")
  if (all(fixed %in% names(runs$keys))) fixed
}

# One forecast: a cdf, or else the `value` and `id` of its rows of one output type.
new_part <- function(type, value = NA_real_, id = NA_real_, cdf = NULL) {
  list(type = type, value = as.double(value), id = rep_len(id, length(value)), cdf = cdf)
}

cdf_part <- function(cdf) new_part("function", cdf = cdf)

forecast_parts <- function(x) {
  if (inherits(x, "distribution")) {
    need_package("distributional", "read its distributions")
    return(Map(distribution_part, unname(vctrs::vec_data(x)), seq_along(x), list(x)))
  }
  if (inherits(x, "rvar")) {
    need_package("posterior", "read its draws")
    draws <- posterior::draws_of(x)
    if (length(draws) != NROW(draws) * NROW(x)) {
      stop_allocast("column", "A column of rvars must have one for each row, and no more.")
    }
    draws <- matrix(draws, NROW(draws))
    return(lapply(asplit(draws, 2L), new_part, type = "sample", id = seq_len(nrow(draws))))
  }
  # hardhat keeps the quantiles in a matrix, and before its version 1.4.2 in a list of rows.
  values <- if (inherits(x, "vctrs_rcrd")) asplit(unclass(x)[[1L]], 1L) else unclass(x)
  lapply(unname(values), new_part, type = "quantile", id = attr(x, "quantile_levels"))
}

# Levels a twentieth of a standard deviation apart, out to five.
fine_levels <- stats::pnorm(seq(-5, 5, by = 0.05))

# `one` holds the parameters of `all[i]`.
distribution_part <- function(one, i, all) {
  family <- class(one)[1L]
  one <- unclass(one)
  if (family %in% c("dist_mvnorm", "dist_mvt") || is.matrix(one[["x"]])) {
    stop_allocast("value", "Distributions of several variables are not taken: give one a place.")
  }
  if (family == "dist_sample" && length(one$x) > 0L) {
    return(new_part("sample", one$x, seq_along(one$x)))
  }
  if (family == "dist_percentile") {
    return(new_part("quantile", one$x, one$percentile / 100))
  }
  exact <- switch(family,
    dist_normal = parametric_cdf("norm", one$mu, one$sigma),
    dist_lognormal = parametric_cdf("lnorm", one$mu, one$sigma),
    dist_exponential = parametric_cdf("exp", one$rate),
    dist_gamma = parametric_cdf("gamma", one$shape, one$rate),
    dist_beta = parametric_cdf("beta", one$shape1, one$shape2),
    dist_weibull = parametric_cdf("weibull", one$shape, one$scale),
    dist_uniform = parametric_cdf("unif", one$l, one$u),
    dist_poisson = parametric_cdf("pois", one$l),
    dist_negbin = parametric_cdf("nbinom", one$n, one$p),
    dist_student_t = if (is.null(one$ncp) && identical(c(one$mu, one$sigma), c(0, 1))) {
      parametric_cdf("t", one$df)
    }
  )
  cdf_part(exact %||% if (!is.null(one)) tabulated_cdf(function(p) stats::quantile(all[i], p)))
}

# Steps need closer levels than a curve does.
tabulated_cdf <- function(quantile) {
  # Some families take only one level at a time.
  at <- function(levels) {
    values <- suppressWarnings(tryCatch(quantile(levels), error = function(error) NULL))
    as.double(unlist(values %||% lapply(levels, quantile)))
  }
  values <- at(fine_levels)
  if (anyDuplicated(values) == 0L) {
    return(quantile_cdf(fine_levels, values))
  }
  levels <- sort(c(fine_levels[abs(fine_levels - 0.5) > 0.4998], stats::ppoints(2000L, 0.5)))
  quantile_cdf(levels, at(levels))
}

# A plan takes one output type for all its places, so a model that mixes them gets cdfs throughout.
rows_of_parts <- function(keys, parts) {
  check_no_clash(names(keys), c("output_type", row_columns))
  type <- vapply(parts, `[[`, "", "type")
  model <- keys[["model_id"]] %||% keys[["model"]] %||% integer(length(parts))
  mixed <- which(type != "function" & model %in% model[type != type[match(model, model)]])
  parts[mixed] <- lapply(parts[mixed], function(part) {
    cdf_part(if (anyNA(part$value)) {
      NULL
    } else if (part$type == "sample") {
      tabulated_cdf(function(p) stats::quantile(part$value, p, names = FALSE, type = 1L))
    } else {
      quantile_cdf(fill_missing(part$id, 0.5), part$value)
    })
  })
  field <- function(name) lapply(parts, `[[`, name)
  row <- rep.int(seq_along(parts), lengths(field("value")))
  table <- with_columns(vec_slice(keys, row), list(
    output_type = as.character(field("type"))[row], output_type_id = as.double(unlist(field("id"))),
    value = as.double(unlist(field("value")))
  ))
  with_columns(table, if ("function" %in% table$output_type) list(F = field("cdf")[row]))
}

# tidybayes numbers its draws in `.draw`, and EpiNow2 in `sample`. Each is joint over all its rows.
named_draws <- function(x, columns) {
  draw <- first_present(c(".draw", "sample"), names(x))
  numbered <- c("output_type", "output_type_id", forecast_aliases$output_type_id)
  of_tidybayes <- c(".prediction", ".value", ".epred")
  named <- c(columns["value"], "value", forecast_aliases$value, of_tidybayes, "cases")
  value <- first_present(named, names(x))
  is_standard <- any(numbered %in% c(plain_name(names(x)), names(columns)))
  if (any(is_standard, is.null(draw), is.null(value)) || !is.numeric(x[[draw]]) ||
    any(x[["type"]] %in% forecast_types)) {
    return(NULL)
  }
  if (value == ".epred" && !"value" %in% names(columns)) {
    decide(
      "types", "names", "`.epred` has draws of the mean, which vary less than need will.",
      voice = "warning", code = "draws_of_mean",
      hint = "Use predicted draws, or confirm it with `columns = c(value = \".epred\")`."
    )
  }
  table <- model_keys(x, setdiff(c(".chain", ".iteration", ".row", of_tidybayes), value))
  if (draw == "sample") table <- reported_forecasts(table)
  with_model_origin(with_columns(drop_columns(table, c(draw, value)), list(
    output_type = rep("sample", vec_size(table)), output_type_id = table[[draw]],
    value = table[[value]]
  )), x)
}

# EpiNow2 gives its estimates of the past, and of other quantities, beside its forecasts of reports.
reported_forecasts <- function(table) {
  for (wanted in list(c("variable", "reported_cases"), c("type", "forecast"))) {
    kept <- table[[wanted[1L]]] %in% wanted[2L]
    if (!any(kept)) next
    decide(
      "types", "names", c("Using only the draws whose ", "."),
      if (!all(kept)) paste0("`", wanted[1L], "` is \"", wanted[2L], "\""), "message"
    )
    table <- drop_columns(vec_slice(table, kept), c(wanted[1L], "parameter", "strat", "time"))
  }
  if (vctrs::vec_unique_count(table[["type"]] %||% 0L) == 1L) table <- drop_columns(table, "type")
  with_names(table, sub("^type$", "draw_type", names(table)))
}
