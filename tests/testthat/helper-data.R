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
