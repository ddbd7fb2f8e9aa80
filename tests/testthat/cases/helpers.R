# Builders and judges for the cases beside this file. All data are made up.
# The base: A = 10, 20, 30, observed 25; B = 30, 40, 50, observed 30; K = 60; score 5.

quantiles <- function(q = list(A = 1:3 * 10, B = 3:5 * 10), ..., levels = 1:3 / 4) {
  keys <- utils::modifyList(
    list(
      model_id = "team-a",
      reference_date = "2025-01-04",
      target = "wk inc hosp",
      horizon = 1L,
      target_end_date = "2025-01-11"
    ),
    list(...)
  )
  data.frame(
    keys,
    location = rep(names(q), lengths(q)),
    output_type = "quantile",
    output_type_id = levels,
    value = unlist(q, use.names = FALSE)
  )
}

seen <- function(y = c(A = 25, B = 30), date = "2025-01-11", ...) {
  data.frame(
    target_end_date = rep(date, each = length(y)),
    location = names(y),
    observation = unname(y),
    ...
  )
}

put <- function(x, ...) {
  path <- file.path(...)
  dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
  if (is.character(x)) {
    writeLines(x, path)
  } else if (endsWith(path, "parquet")) {
    nanoparquet::write_parquet(x, path)
  } else {
    utils::write.csv(x, path, row.names = FALSE)
  }
  path
}

# A hubverse folder. With `units`, it has a tasks.json that describes the forecasts.
hub <- function(
  forecasts,
  observed = NULL,
  units = NULL,
  round = "reference_date",
  observed_file = "time-series.csv",
  folder = "model-output"
) {
  root <- tempfile("hub")
  for (x in split(forecasts, paste(forecasts$model_id, forecasts[[round]]))) {
    put(x[-1], root, folder, x$model_id[1], paste0(x[[round]][1], "-", x$model_id[1], ".csv"))
  }
  if (!is.null(observed)) {
    put(observed, root, "target-data", observed_file)
  }
  if (!is.null(units)) {
    ids <- setdiff(names(forecasts), c("model_id", "output_type", "output_type_id", "value"))
    task <- list(
      task_ids = lapply(forecasts[ids], function(x) list(required = NULL, optional = I(unique(x)))),
      output_type = list(
        quantile = list(
          output_type_id = list(required = I(1:3 / 4)),
          is_required = TRUE,
          value = list(type = "double")
        )
      ),
      target_metadata = lapply(unique(forecasts$target), function(target) {
        list(
          target_id = target,
          target_name = target,
          target_units = units,
          target_keys = list(target = target),
          target_type = "continuous",
          is_step_ahead = TRUE,
          time_unit = "week"
        )
      })
    )
    config <- list(
      rounds = list(list(round_id_from_variable = TRUE, round_id = round, model_tasks = list(task)))
    )
    put(
      as.character(jsonlite::toJSON(config, auto_unbox = TRUE, null = "null")),
      root,
      "hub-config",
      "tasks.json"
    )
  }
  root
}

# The value of `code`, or its error, with all that it said and warned of.
attempt <- function(code) {
  said <- warned <- character()
  value <- withCallingHandlers(
    tryCatch(code, error = identity),
    message = function(m) {
      said <<- c(said, conditionMessage(m))
      invokeRestart("muffleMessage")
    },
    warning = function(w) {
      warned <<- c(warned, conditionMessage(w))
      invokeRestart("muffleWarning")
    }
  )
  refused <- inherits(value, "allocast_error")
  if (refused) {
    warned <- c(warned, conditionMessage(value))
  }
  list(value = value, refused = refused, warned = warned, said = c(said, warned))
}

same <- function(a, b) isTRUE(all.equal(a, b, tolerance = 1e-6, check.attributes = FALSE))
gives <- function(code, right) same(attempt(code)$value, right)

# A refusal is one of the package's errors, or NA throughout with a warning.
is_refusal <- function(x) {
  x$refused || is.atomic(x$value) && all(is.na(x$value)) && length(x$warned) > 0
}
refuses <- function(code) is_refusal(attempt(code))
gives_or_refuses <- function(code, right) {
  with(list(x = attempt(code)), same(x$value, right) || is_refusal(x))
}
warns <- function(code, about) any(grepl(about, attempt(code)$warned))
says <- function(code, about) any(grepl(about, attempt(code)$said))

score <- function(forecasts = quantiles(), observed = seen(), K = 60, ...) {
  allocast::score_allocation(forecasts, observed, K, ...)$score
}
