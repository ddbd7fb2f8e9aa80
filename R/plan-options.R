per_target_options <- c("w", "kappa", "alpha", "O", "U", "lower", "upper")

# The options of plan_allocation(), which other functions take through their dots.
allocation_option_names <- function() {
  setdiff(names(formals(plan_allocation)), c("forecasts", "K", "..."))
}

# Checks the options in `given` and fills in the rest. Those in `without` are not offered.
allocation_options <- function(given, without = character()) {
  check_option_names(rlang::names2(given), setdiff(allocation_option_names(), without))
  options <- lapply(formals(plan_allocation)[allocation_option_names()], eval, baseenv())
  options[names(given)] <- given
  if (!is.character(options$across) || length(options$across) == 0L || anyNA(options$across)) {
    stop_argument("across", "the names of one or more columns", options$across)
  }
  check_flag(options$integer, "integer")
  check_choice(options$method, "method", c("exact", "quantiles"))
  options$min_level <- check_numbers(options$min_level, "min_level", 0, 1 - 1e-9, one = TRUE)
  options$curve <- as_curve(options$g, options$dg)
  options <- check_forecast_options(options)
  if (options$method == "quantiles") options$output_type <- options$output_type %||% "quantile"
  check_option_pairs(options)
  options
}

check_forecast_options <- function(options) {
  check_choice(options$tail_dist, "tail_dist", c("norm", "lnorm", "cauchy"))
  check_flag(options$sort_quantiles, "sort_quantiles")
  options$threads <- check_threads(options$threads)
  if (!is.null(options$output_type)) options$output_type <- check_output_type(options$output_type)
  options
}

check_option_pairs <- function(options) {
  refuse_if <- function(clash, ...) if (clash) stop_allocast("argument", paste0(...))
  curved <- is.null(options$curve$factor)
  refuse_if(
    is.null(options$O) != is.null(options$U),
    "Give both `O` and `U`, the costs of a unit too many and a unit too few."
  )
  refuse_if(
    !is.null(options$O) && !identical(options[c("kappa", "alpha")], list(kappa = 1, alpha = 1)),
    "Give either `O` and `U`, or `kappa` and `alpha`."
  )
  refuse_if(
    curved && options$min_level > 0,
    "`min_level` needs g(x) = x: with another `g`, low levels are ordinary answers."
  )
  refuse_if(
    options$integer && options$min_level > 0,
    "Give only one of `integer` and `min_level`: whole-unit plans are always the best ones."
  )
  refuse_if(
    options$method == "quantiles" &&
      any(curved, options$integer, options$output_type != "quantile"),
    "`method = \"quantiles\"` needs quantile forecasts, g(x) = x and `integer = FALSE`."
  )
}

# Columns that hold a cost or a limit.
named_columns <- function(options) {
  as.character(unlist(Filter(rlang::is_string, options[per_target_options])))
}

# Forecasts as problems, with observations if given, and the checked options.
prepare_problems <- function(forecasts, observed, options) {
  runs <- as_forecast_runs(forecasts, options$threads, c(options$across, named_columns(options)))
  problems <- arrange_problems(
    runs, options$across, options$include, options$output_type, named_columns(options)
  )
  inform_left_out(problems$left_out)
  if (!is.null(observed)) problems <- observe_problems(problems, as_observed_table(observed))
  inform_types(problems)
  problems
}

# What the core needs to solve the problems that have no `reason` yet; `rows` are their targets.
core_study <- function(problems, options, smallest_budget) {
  rows <- live_targets(problems)
  terms <- core_terms(problems, rows, options, smallest_budget)
  if (options$method == "quantiles") require_one_level(terms, "`method = \"quantiles\"`")
  table <- core_table(problems, rows, options)
  list(
    rows = rows, terms = terms, table = table, min_level = options$min_level,
    integer = options$integer, from_quantiles_alone = options$method == "quantiles",
    threads = usable_threads(options$threads, table, terms$curves)
  )
}
