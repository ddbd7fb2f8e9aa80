# Tables as modelling packages give them: a column that holds whole forecasts, or long draws under
# names of their own.

# `x` as long rows, or NULL if it is no such table. Its origin records which column names the
# `places`, and those that are `fixed` within a draw, if that is known.
unpack_forecasts <- function(x, columns = NULL, type = NULL) {
  if (is.null(columns)) refuse_reports(x)
  packed <- names(x)[vapply(x, inherits, TRUE, c("distribution", "rvar", "quantile_pred"))]
  if (length(packed) == 0L) {
    draws <- if (identical(type %||% "sample", "sample")) named_draws(x, columns)
    return(draws %||% epinow2_quantiles(x, columns))
  }
  chosen <- intersect(c(columns["value"], attr(x, "dist"), packed[length(packed) == 1L]), packed)
  if (length(chosen) == 0L) {
    stop_allocast(
      "column", paste0("There are several columns of forecasts: ", list_code(packed), "."),
      "Keep one, or choose it with `columns = c(value = \"...\")` in `as_forecasts()`."
    )
  }
  forecasts <- x[[chosen[1L]]]
  keys <- model_keys(x, c(packed, ".mean", ".median", ".pred", copied_response(x, packed)))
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

# A tsibble's `index` dates its rows. Its periods are read with the other dates.
with_index_date <- function(table, index) {
  index <- if (is.character(index)) as.vector(index)
  period <- if (length(index) == 1L) table[[index]]
  if (!inherits(period, "Date") && !is_period_object(period)) {
    return(table)
  }
  column <- if (index %in% target_date_columns) index else "target_end_date"
  if (column == index || is.null(date_column(names(table)))) {
    table[[column]] <- period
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
  if (length(places) != 1L) places <- NULL
  with_origin(table, origin_with(table_origin(x), places = places, fixed = fixed))
}

fixed_within_draws <- function(runs) {
  fixed <- runs$origin$fixed
  if (all(fixed %in% names(runs$keys))) fixed
}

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

# A plan takes one output type for all its places, so a model that mixes them gets cdfs throughout.
rows_of_parts <- function(keys, parts) {
  check_no_clash(names(keys), c("output_type", row_columns))
  type <- vapply(parts, `[[`, "", "type")
  model <- keys[["model_id"]] %||% keys[["model"]] %||% integer(length(parts))
  mixed <- which(type != "function" & model %in% model[type != type[match(model, model)]])
  say_points_among_spreads(parts, keys, model)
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

# Beside forecasts with a spread, one without would pass for certain.
say_points_among_spreads <- function(parts, keys, model) {
  is_point <- vapply(parts, function(part) {
    part$type == "mean" || length(attr(part$cdf, "allocast_forecast")[["weight"]]) == 1L
  }, TRUE)
  is_odd <- is_point & model %in% model[!is_point]
  decide(
    "types", "data",
    c("The forecast for ", " is a point with no interval, so a plan takes that need as certain."),
    unique(as_text(keys[["location"]] %||% paste("row", seq_along(parts)))[is_odd]), "message",
    "`outlook()` gives it a spread from the counts.", "point_forecast"
  )
}

# tidybayes copies `newdata`, with its observed response, beside the draws. Under one of our names
# for a forecast's value, that would be taken for the forecast.
copied_response <- function(x, forecast) {
  copied <- setdiff(intersect(c("value", forecast_aliases$value), names(x)), forecast)
  decide(
    "columns", "names", c(paste0("The forecasts are in `", forecast[1L], "`, so ignoring "), "."),
    sprintf("`%s`", copied), "message"
  )
  copied
}

tidybayes_columns <- c(".prediction", ".value", ".epred")

# The column that holds the draws. In tidybayes' tables, it differs within a `.row` of the data.
drawn_column <- function(x, columns) {
  named <- c(columns["value"], tidybayes_columns, "value", forecast_aliases$value, "cases")
  value <- first_present(named, names(x))
  is_settled <- is.null(value) || value %in% c(columns["value"], tidybayes_columns)
  if (is_settled || !".row" %in% names(x)) {
    return(value)
  }
  first <- match(x[[".row"]], x[[".row"]])
  is_drawn <- vapply(x, function(one) is.numeric(one) && !identical(one, one[first]), TRUE)
  drawn <- setdiff(names(x)[is_drawn], c(".chain", ".iteration", ".draw"))
  if (length(drawn) > 0L && !value %in% drawn) {
    stop_allocast(
      "column", paste0("`", value, "` is the same in every draw, so it is not the forecast."),
      paste0("If it is `", drawn[1L], "`, give `columns = c(value = \"", drawn[1L], "\")`.")
    )
  }
  value
}

# tidybayes numbers its draws in `.draw`, and EpiNow2 in `sample`. Each is joint over all its rows.
named_draws <- function(x, columns) {
  draw <- first_present(c(".draw", "sample"), names(x))
  numbered <- c("output_type", "output_type_id", forecast_aliases$output_type_id)
  if (is.null(draw) || any(numbered %in% c(plain_name(names(x)), names(columns)))) {
    return(NULL)
  }
  value <- drawn_column(x, columns)
  if (is.null(value) || !is.numeric(x[[draw]]) || any(x[["type"]] %in% forecast_types)) {
    return(NULL)
  }
  if (!"value" %in% names(columns)) doubt_draws_of_mean(value)
  spare <- c(".chain", ".iteration", ".row", tidybayes_columns, copied_response(x, value))
  table <- model_keys(x, setdiff(spare, value))
  if (draw == "sample") table <- reported_forecasts(table)
  with_model_origin(with_columns(drop_columns(table, c(draw, value)), list(
    output_type = rep("sample", vec_size(table)), output_type_id = table[[draw]],
    value = table[[value]]
  )), x)
}

doubt_draws_of_mean <- function(value) {
  if (value == ".epred") {
    decide(
      "types", "names", "`.epred` has draws of the mean, which vary less than need will.",
      voice = "warning", code = "draws_of_mean",
      hint = "Use predicted draws, or confirm it with `columns = c(value = \".epred\")`."
    )
  }
}

# EpiNow2's quantiles have the places of its draws.
epinow2_quantiles <- function(x, columns) {
  own <- c("forecast_date", "date", "horizon", "quantile_level", "predicted")
  if (all(own %in% names(x)) && is.null(columns) && !"location" %in% names(x)) {
    with_model_origin(model_keys(x, character()), x, fixed = NULL)
  }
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
