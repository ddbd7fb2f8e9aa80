largest_amount <- 1e100

stop_argument <- function(name, must, value, hint = NULL) {
  shown <- if (is.atomic(value) && length(value) == 1L) deparse(unname(value)) else NULL
  shown <- shown %||% paste0("a ", class(value)[1L], " of length ", length(value))
  stop_allocast("argument", paste0("`", name, "` must be ", must, ", not ", shown[1L], "."), hint)
}

refuse_if <- function(clash, ...) if (clash) stop_allocast("argument", paste0(...))

# R's own error would name whichever helper first used the argument.
check_given <- function() {
  arguments <- formals(sys.function(sys.parent()))
  for (name in setdiff(names(Filter(rlang::is_missing, as.list(arguments))), "...")) {
    refuse_if(eval(call("missing", as.name(name)), parent.frame()), "`", name, "` is missing.")
  }
}

check_no_dots <- function(...) {
  if (...length() > 0L) {
    check_option_names(rlang::names2(as.list(substitute(list(...)))[-1L]), character(),
      suggest = names(formals(sys.function(sys.parent())))
    )
  }
}

check_option_names <- function(given, known, suggest = known) {
  if (!all(nzchar(given))) {
    stop_allocast("argument", "Options after the main arguments must be given by name.")
  }
  unknown <- setdiff(given, known)
  if (length(unknown) > 0L) {
    suggest <- setdiff(suggest, "...")
    distance <- utils::adist(unknown[1L], suggest, ignore.case = TRUE)[1L, ]
    stop_allocast(
      "argument", paste0("Unknown option ", list_code(unknown), "."),
      if (any(distance <= 3)) paste0("Did you mean `", suggest[which.min(distance)], "`?")
    )
  }
}

check_flag <- function(value, name) {
  if (!rlang::is_bool(value)) {
    stop_argument(name, "TRUE or FALSE", value)
  }
  value
}

check_string <- function(value, name) {
  if (!rlang::is_string(value) || !nzchar(value)) {
    stop_argument(name, "one string", value)
  }
  value
}

check_choice <- function(value, name, choices) {
  if (!rlang::is_string(value) || !value %in% choices) {
    stop_argument(name, paste("one of", list_text(choices, 12L)), value)
  }
  value
}

check_numbers <- function(value, name, min = 0, max = largest_amount, one = FALSE) {
  value <- from_integer64(value)
  good <- is.numeric(value) && length(value) > 0L && (!one || length(value) == 1L)
  bad <- if (good) which(is.na(value) | value < min | value > max)
  if (!good || length(bad) > 0L) {
    must <- paste(if (one) "one number" else "numbers", "from", format(min), "to", format(max))
    where <- if (good) names(value)[bad[1L]]
    stop_argument(
      name, must, if (good) value[bad[1L]] else value,
      if (!is.null(where)) paste0("Check the value for \"", where, "\".")
    )
  }
  as.double(value)
}

# 0.29 * 100 falls short of 29 in its last digit, which must not cost a unit.
whole_if_near <- function(x) {
  if (!is.double(x) || is.object(x)) {
    return(x)
  }
  near <- which(abs(x - round(x)) <= 1e-13 * abs(x))
  replace(x, near, round(x[near]))
}

check_count <- function(value, name, min = 1, max = .Machine$integer.max) {
  value <- whole_if_near(value)
  if (check_numbers(value, name, min, max, one = TRUE) %% 1 != 0) {
    stop_argument(name, "a whole number", value)
  }
  as.integer(value)
}

check_threads <- function(threads) check_count(threads, "threads", max = 1024)

check_table <- function(x, name, columns = character()) {
  if (!is.data.frame(x)) {
    stop_argument(name, "a data frame", x)
  }
  missing <- setdiff(columns, names(x))
  if (length(missing) > 0L) {
    stop_allocast(
      "column", paste0("`", name, "` has no column ", list_code(missing), "."),
      paste0("Its columns are ", list_code(names(x), 20L), ".")
    )
  }
  x <- as_table(x)
  if (any(column_kinds(x) == "integer64")) as_table(lapply(x, from_integer64), x) else x
}

# The distinct budgets, in the user's order.
check_budgets <- function(budgets, name = "K") {
  # The length comes first: 1:1e10 takes no memory until it is looked at.
  if (length(budgets) > 1e7) {
    stop_allocast(
      "size", paste0("`", name, "` has ", count_of(length(budgets), "value"), "."),
      "The limit is 10 million a call. Use a coarser grid."
    )
  }
  unique(check_numbers(budgets, name))
}

row_limit <- function() {
  check_numbers(getOption("allocast.max_rows", 1e8), "allocast.max_rows", 1, 2^31 - 1)
}

check_size <- function(n_rows, n_amounts) {
  max_rows <- row_limit()
  if (n_rows > max_rows) {
    stop_allocast(
      "size", paste0(
        "The result would have ", count_of(n_rows, "row"), "; the limit is ",
        show_number(max_rows), "."
      ),
      "Give fewer budgets in `K`, or raise `options(allocast.max_rows = )` if memory allows."
    )
  }
  if (n_amounts > 1e11) {
    stop_allocast(
      "size", paste0("Targets times budgets is ", show_number(n_amounts), "; the limit is 1e11."),
      "Give fewer budgets in `K`, or fewer forecasts at a time."
    )
  }
}

check_selection <- function(value, name) {
  if (!is.null(value) && (!is.atomic(value) || length(value) == 0L || anyNA(value))) {
    stop_argument(name, "one or more names", value)
  }
  if (!is.null(value)) unique(as_utf8(as.character(value)))
}

check_column_map <- function(columns) {
  if (!is.null(columns) && !(is.character(columns) && rlang::is_named(columns))) {
    stop_argument("columns", "a named character vector, like c(value = \"estimate\")", columns)
  }
  columns
}

check_column_names <- function(value, name) {
  if (!is.character(value) || length(value) == 0L || anyNA(value)) {
    stop_argument(name, "the names of one or more columns", value)
  }
  value
}

# A result's column must not take the place of the user's own.
check_no_clash <- function(own, results) {
  clash <- intersect(own, results)
  if (length(clash) > 0L) {
    stop_allocast(
      "column",
      paste0("The forecasts have a column ", list_code(clash), ", which the result needs."),
      "Rename or remove it."
    )
  }
}
