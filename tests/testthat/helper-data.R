# The real data lie in the folder that ALLOCAST_SHARED names. Without it their tests skip.
shared_path <- function(...) {
  root <- Sys.getenv("ALLOCAST_SHARED")
  testthat::skip_if_not(
    dir.exists(file.path(root, "omicron")), "ALLOCAST_SHARED names no real data"
  )
  file.path(root, ...)
}

real_omicron <- local({
  cached <- NULL
  function() cached <<- cached %||% omicron_data(shared_path("omicron"))
})

states_and_dc <- sprintf("%02d", setdiff(1:56, c(3, 7, 14, 43, 52)))

# Each element of `values` is one location's quantiles.
quantile_table <- function(values, levels = c(0.25, 0.5, 0.75), model_id = "m", ...) {
  tibble::tibble(
    model_id = model_id, ..., location = rep(names(values), each = length(levels)),
    output_type = "quantile", output_type_id = rep(levels, length(values)),
    value = as.double(unlist(values, use.names = FALSE))
  )
}

sample_table <- function(values, model_id = "m", ...) {
  tibble::tibble(
    model_id = model_id, ..., location = rep(names(values), lengths(values)),
    output_type = "sample", output_type_id = sequence(lengths(values)),
    value = as.double(unlist(values, use.names = FALSE))
  )
}

function_table <- function(dist, ...) {
  table <- tibble::tibble(...)
  add_pdqr_funs(tibble::tibble(location = LETTERS[seq_len(nrow(table))], table), dist, types = "p")
}

observed_table <- function(values, ...) {
  tibble::tibble(..., location = names(values), observation = unname(values))
}

# With K = 60 the plan is (20, 40) and the score 5.
base_date <- as.Date("2022-01-08")
base_forecasts <- function(model_id = "m", date = base_date,
                           values = list(A = 1:3 * 10, B = 3:5 * 10)) {
  quantile_table(values, model_id = model_id, target_end_date = date)
}
base_observed <- function(values = c(A = 25, B = 30), date = base_date) {
  observed_table(values, target_end_date = date)
}

normals <- function() {
  add_pdqr_funs(
    tibble::tibble(target_names = c("A", "B", "C"), mean = c(5, 8, 12), sd = 1:3), "norm"
  )
}

random_quantiles <- function(n_targets, levels = hub_levels, ties = TRUE) {
  values <- lapply(seq_len(n_targets), function(i) {
    quantiles <- stats::qgamma(levels, stats::runif(1, 1, 8), scale = stats::runif(1, 1, 20))
    if (ties && i %% 2 == 0) 4 * round(quantiles / 4) else quantiles
  })
  rlang::set_names(values, sprintf("T%02d", seq_len(n_targets)))
}

quietly <- function(code) suppressMessages(suppressWarnings(code))

expect_within <- function(object, expected, tolerance) {
  testthat::expect_length(object, length(expected))
  testthat::expect_lte(max(abs(object - expected)), tolerance)
}

expect_refused <- function(code, pattern, kind = NULL) {
  testthat::expect_error(code, pattern, class = paste(c("allocast_error", kind), collapse = "_"))
}

example_hub <- function() system.file("extdata", "example-hub", package = "allocast")

example_week <- function() {
  subset(example_forecasts, reference_date == "2025-01-04" & horizon == 1)
}

copy_example_hub <- function(scope = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = scope)
  file.copy(example_hub(), folder, recursive = TRUE, copy.mode = FALSE)
  file.path(folder, "example-hub")
}

write_in <- function(folder, name, content) {
  path <- file.path(folder, name)
  dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
  if (is.data.frame(content)) {
    data.table::fwrite(content, path)
  } else {
    writeBin(
      if (is.raw(content)) content else charToRaw(paste0(content, "\n", collapse = "")), path
    )
  }
  path
}

# The base problem as a hub would hold it.
hub_rows <- function(values = list(A = 1:3 * 10, B = 3:5 * 10), levels = 1:3 / 4, ...) {
  keys <- utils::modifyList(list(
    model_id = "team-a", reference_date = base_date - 7, target = "wk inc hosp", horizon = 1L,
    target_end_date = base_date
  ), list(...))
  do.call(quantile_table, c(list(values, levels), keys))
}

# `values` has a row per date, going back weekly from the base date.
weekly_observed <- function(values, ...) {
  values <- rbind(values)
  tibble::tibble(
    ...,
    target_end_date = rep(base_date - 7 * (seq_len(nrow(values)) - 1), ncol(values)),
    location = rep(colnames(values), each = nrow(values)), observation = as.double(values)
  )
}

# With `units`, named by target or one for all, the hub has a tasks.json.
write_hub <- function(forecasts, observed = NULL, units = NULL, observed_file = "time-series.csv",
                      scope = parent.frame()) {
  root <- withr::local_tempdir(.local_envir = scope)
  for (rows in split(forecasts, paste(forecasts$model_id, forecasts$reference_date))) {
    model <- rows$model_id[1]
    write_in(
      root, sprintf("model-output/%s/%s-%s.csv", model, rows$reference_date[1], model), rows[-1]
    )
  }
  if (!is.null(observed)) write_in(root, file.path("target-data", observed_file), observed)
  if (!is.null(units)) {
    targets <- unique(forecasts$target)
    ids <- setdiff(names(forecasts), c("model_id", "output_type", "output_type_id", "value"))
    group <- list(
      task_ids = lapply(forecasts[ids], function(x) list(optional = I(unique(x)))),
      target_metadata = unname(Map(function(target, unit) {
        list(
          target_id = target, target_units = unit, target_keys = list(target = target),
          is_step_ahead = TRUE, time_unit = "week"
        )
      }, targets, if (is.null(names(units))) units else units[targets]))
    )
    round <- list(
      round_id_from_variable = TRUE, round_id = "reference_date", model_tasks = list(group)
    )
    write_in(
      root, "hub-config/tasks.json", jsonlite::toJSON(list(rounds = list(round)), auto_unbox = TRUE)
    )
  }
  root
}

score_at_60 <- function(forecasts = hub_rows(), observed = base_observed(), ...) {
  score_allocation(forecasts, observed, 60, ...)$score
}

# Random forecasts can add up by chance.
without_guesses <- function(code) {
  withCallingHandlers(
    code, allocast_warning_meaning = function(warning) invokeRestart("muffleWarning")
  )
}

# The rounds that `code` says it computed.
computed <- function(code) {
  rounds <- NULL
  withCallingHandlers(code, allocast_message = function(message) {
    rounds <<- message[["computed"]] %||% rounds
    invokeRestart("muffleMessage")
  })
  rounds
}

local_workers <- function(scope = parent.frame()) {
  withr::local_options(cli.progress_show_after = Inf, .local_envir = scope)
  before <- future::plan(future::multisession, workers = 2)
  withr::defer(try(future::plan(before), silent = TRUE), scope)
}
