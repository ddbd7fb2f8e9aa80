# Messages are built with paste(), never with a template engine, so users' text stays text.

# `data` become elements of the condition.
stop_allocast <- function(kind, message, hint = NULL, parent = NULL, data = list()) {
  rlang::abort(
    c(message, rlang::set_names(as.character(hint), "i")),
    class = c(paste0("allocast_error_", kind), "allocast_error"),
    call = user_frame(),
    parent = parent,
    !!!data
  )
}

warn_allocast <- function(kind, message, hint = NULL) {
  rlang::warn(
    c(message, rlang::set_names(as.character(hint), "i")),
    class = c(paste0("allocast_warning_", kind), "allocast_warning")
  )
}

# `data` become elements of the condition.
inform_allocast <- function(..., data = list()) {
  rlang::inform(paste0(...), class = "allocast_message", !!!data)
}

# The outermost call into this package: the one that the user wrote.
user_frame <- function() {
  package <- topenv(environment())
  for (i in seq_len(sys.nframe())) {
    if (identical(environment(sys.function(i)), package)) {
      return(sys.frame(i))
    }
  }
  NULL
}

one_line <- function(condition) {
  text <- if (inherits(condition, "rlang_error")) c(condition$message, condition$body)
  cause <- if (inherits(condition[["parent"]], "condition")) one_line(condition[["parent"]])
  paste(c(gsub("\\s*\n\\s*", " ", text %||% conditionMessage(condition)), cause), collapse = " ")
}

# "A, B, C and 4 more"
list_some <- function(x, most = 5L, quote = "") {
  shown <- paste0(quote, utils::head(x, most), quote, recycle0 = TRUE)
  if (length(x) > most) {
    shown <- c(shown, paste(length(x) - most, "more"))
  }
  if (length(shown) < 2L) {
    return(paste(shown, collapse = ""))
  }
  paste(paste(shown[-length(shown)], collapse = ", "), "and", shown[length(shown)])
}

list_code <- function(x, most = 12L) list_some(x, most, "`")

list_text <- function(x, most = 5L) list_some(x, most, "\"")

count_of <- function(n, noun) {
  paste(show_number(n), if (n == 1) noun else paste0(sub("([^aeiou])y$", "\\1ie", noun), "s"))
}

show_number <- function(x) trimws(formatC(x, digits = 12L, format = "g", big.mark = ","))

# "location A, target_end_date 2022-01-03" for each row.
describe_rows <- function(keys) {
  if (length(keys) == 0L) {
    return(rep("the table", vec_size(keys)))
  }
  parts <- lapply(names(keys), function(name) paste(name, as.character(keys[[name]])))
  do.call(paste, c(parts, sep = ", "))
}

need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    stop_allocast(
      "package", paste0("The package ", package, " is needed to ", purpose, "."),
      paste0("Run install.packages(\"", package, "\").")
    )
  }
}
