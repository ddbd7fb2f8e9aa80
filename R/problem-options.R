# The options of plan_allocation(), which other functions take through their dots.
option_defaults <- list(
  across = "location", include = NULL, by = NULL, labels = NULL, exposure = NULL, weekly = NULL,
  w = 1, kappa = 1, alpha = 1, O = NULL, U = NULL, g = "x", dg = NULL, lower = 0, upper = Inf,
  stock = 0, limits = NULL, integer = FALSE, pack = NULL, tail_dist = "norm", min_level = 0,
  method = "exact", output_type = NULL, sort_quantiles = FALSE, hub = NULL, strict = FALSE,
  threads = NULL
)

# Checked options have those fields, the `plan_only_options` where they are offered, and these,
# which no user gives. Only with_options() changes or adds one.
#
# curve            `g` and `dg` as one curve
# decision, threshold, loss   what a ranking or plan of actions is by, and its inputs by place
# exposes_counts   whether `exposure` is meant for counts too, as it is where one need is planned
derived_options <- c("curve", "decision", "threshold", "loss", "exposes_counts")

# The `options` with the `fields`, a named list, in which NULL is a value like any other.
with_options <- function(options, ..., fields = list(...)) {
  stopifnot(names(fields) %in% c(names(option_defaults), plan_only_options, derived_options))
  replace(options, names(fields), fields)
}

# Those that shape a plan at some cost in expected loss, which no score allows.
plan_only_options <- c("min_fill", "tolerance")

# For plans that are made to be sent out: one unit of expected loss for each thousand in the budget.
default_tolerance <- 0.001

check_tolerance <- function(tolerance) check_numbers(tolerance, "tolerance", 0, 1, one = TRUE)

# Those that settle what the tables mean, and so belong to as_problems().
meaning_options <- c(
  "across", "include", "by", "labels", "exposure", "weekly", "output_type", "hub"
)

forecast_only_options <- c("tail_dist", "min_level", "method", "output_type", "sort_quantiles")

term_options <- c("w", "kappa", "alpha", "O", "U", "lower", "upper", "stock", "pack")

# Those that describe a unit, so that a value for one item or one week holds at every place.
unit_options <- c("w", "kappa", "alpha", "O", "U", "pack", "min_fill")

# For the targets that a named vector leaves out. Other terms must name them all.
term_defaults <- c(lower = 0, upper = Inf, stock = 0, min_fill = 0, pack = 1)

term_ranges <- list(
  w = c(1e-100, 1e100), kappa = c(0, 1e100), alpha = c(0, 1), O = c(0, 1e100), U = c(0, 1e100),
  lower = c(0, 1e100), upper = c(0, Inf), exposure = c(0, 1e100), stock = c(0, 1e100),
  min_fill = c(0, 1), pack = c(1e-15, 1e15), threshold = c(0, 1e100), loss = c(0, 1e100)
)

check_term <- function(value, name) {
  check_numbers(value, name, term_ranges[[name]][1L], term_ranges[[name]][2L])
}

# Only a term that has no default may be NULL. A table stays one if it may also go by task.
check_term_input <- function(value, name, across = "location") {
  if (!is.null(value) || name %in% c("w", "kappa", "alpha", "lower", "upper")) {
    range <- term_ranges[[name]]
    value <- check_by_place(value, name, range[2L], range[1L])
    tasks <- if (is.data.frame(value)) setdiff(c("product", task_columns), across)
    may_have_tasks <- name != "exposure" &&
      (length(value) > length(across) + 1L || any(tasks %in% names(value)))
    if (may_have_tasks) value else without_table(value, name, across)
  }
}

# Checks the options in `given` and fills in the rest. Those in `without` are not offered.
# `min_fill` is offered only `for_plans`, and `tolerance` only if they are `evened`.
allocation_options <- function(given, without = character(), for_plans = evened, evened = FALSE) {
  if (!for_plans) refuse_min_fill(names(given))
  offered <- c(names(option_defaults), if (for_plans) "min_fill", if (evened) "tolerance")
  if ("integer" %in% without) without <- c(without, "pack")
  check_option_names(rlang::names2(given), setdiff(offered, without))
  options <- option_defaults
  options$threads <- getOption("allocast.threads", 2L)
  options[names(given)] <- given
  if (check_flag(options$strict, "strict")) be_strict()
  if (!is.null(options$hub)) options$hub <- open_hub(options$hub)
  check_meaning_options(options)
  for (name in intersect(names(term_ranges), names(given))) {
    if (!identical(given[[name]], option_defaults[[name]])) {
      options[name] <- list(check_term_input(given[[name]], name, options$across))
    }
  }
  options["stock"] <- list(options$stock %||% 0)
  options["limits"] <- list(check_limits_option(options$limits))
  check_flag(options$integer, "integer")
  if (!is.null(options$tolerance)) options$tolerance <- check_tolerance(options$tolerance)
  check_choice(options$method, "method", c("exact", "quantiles"))
  options$min_level <- check_numbers(options$min_level, "min_level", 0, 1 - 1e-9, one = TRUE)
  options$curve <- as_curve(options$g, options$dg)
  options <- check_forecast_options(options)
  if (options$method == "quantiles") options$output_type <- options$output_type %||% "quantile"
  check_option_pairs(options)
  check_limits_can_be_kept(options)
  check_shaping_options(options)
  options
}

refuse_min_fill <- function(given) {
  for (name in intersect(plan_only_options, given)) {
    stop_allocast(
      "argument", paste0("`", name, "` applies only to plans made from forecasts."),
      "Give it to `plan_allocation()`. `score_plan()` then scores that plan without it."
    )
  }
}

check_meaning_options <- function(options) {
  check_column_names(options$across, "across")
  for (name in c("by", "labels")) {
    if (!is.null(options[[name]])) check_column_names(options[[name]], name)
  }
  twice <- c(unique(options$across), unique(options$by), unique(options$labels))
  if (anyDuplicated(twice) > 0L) {
    stop_allocast("argument", paste0(
      list_code(twice[duplicated(twice)]), " can be in only one of `across`, `by` and `labels`."
    ))
  }
  if (!is.null(options$weekly)) check_choice(options$weekly, "weekly", c("sum", "mean", "last"))
  check_include(options$include, options$across)
}

check_include <- function(include, across) {
  if (is.data.frame(include)) {
    warn_of_unused_columns(as_sheet(include, "include"), "include", c(across, task_columns))
  }
  is_list <- is.atomic(include) && length(include) > 0L && !anyNA(include)
  if (!is.null(include) && !is.data.frame(include) && !is_list) {
    stop_argument("include", "the places that share the budget", include)
  }
}

check_forecast_options <- function(options) {
  check_choice(options$tail_dist, "tail_dist", c("norm", "lnorm", "cauchy"))
  check_flag(options$sort_quantiles, "sort_quantiles")
  options$threads <- check_threads(options$threads)
  if (!is.null(options$output_type)) options$output_type <- check_output_type(options$output_type)
  options
}

check_option_pairs <- function(options) {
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

check_limits_can_be_kept <- function(options) {
  refuse_if(
    !is.null(options$limits) && options$min_level > 0,
    "Give only one of `limits` and `min_level`: groups at their limits have levels of their own."
  )
  refuse_if(
    !is.null(options$limits) && options$method == "quantiles",
    "`limits` needs `method = \"exact\"`: groups at their limits have levels of their own."
  )
  refuse_if(
    !is.null(options$min_fill) && options$method == "quantiles",
    "`min_fill` needs `method = \"exact\"`: quantiles alone do not give the expected need."
  )
}

check_shaping_options <- function(options) {
  for (name in c("pack", "tolerance")[c(!is.null(options$pack), isTRUE(options$tolerance > 0))]) {
    refuse_if(
      options$method == "quantiles" || options$min_level > 0,
      "`", name, "` needs the whole forecast, so leave out `method` and `min_level`."
    )
  }
}

# Columns that hold a cost, a limit or an exposure.
named_columns <- function(options) {
  terms <- options[names(term_ranges)]
  as.character(terms[lengths(terms) == 1L & vapply(terms, is.character, TRUE)])
}

# Columns whose every row counts, even if their names are those of labels.
used_columns <- function(options) c(options$across, options$by, named_columns(options))

# `tables` are forecasts or shares, by that name, and `given` the names of the user's options.
warn_of_unused_terms <- function(tables, given, options) {
  idle <- setdiff(c("lower", "upper", "stock", "pack", "min_fill"), given)
  tables <- c(tables, options[intersect(given, term_options)])
  warn_of_idle_columns(tables, idle, c(used_columns(options), options$labels))
}
