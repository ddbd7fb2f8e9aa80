# A decision records one thing that was settled about the data. It is made where the evidence is,
# and gathered so that each is told once a call, however many files or rounds repeat it.
#
# topic   what it is about: a name in `decision_topics`
# source  what settled it: a name in `decision_sources`
# text    a sentence, or the parts before and after its `items`
# items   the places, models or columns concerned; decisions that differ only here are merged
# voice   "quiet" if it is only printed on request, "message" or "warning"
# hint    how to overrule it
# code    a name that outlasts any rewording, for code that looks for it; by default its topic

decision_topics <- c(
  files = "Files", columns = "Columns", members = "Who shares a budget", units = "Units",
  time = "Time steps", observations = "Observations", versions = "Versions", types = "Forecasts"
)

decision_sources <- c(
  argument = "your arguments", hub = "the hub", data = "the data", names = "a guess from names",
  default = "the default"
)

new_decision <- function(topic, source, text, items = character(), voice = "quiet",
                         hint = character(), code = topic) {
  list(
    topic = topic, source = source, text = text, items = as.character(items), voice = voice,
    hint = hint, code = code
  )
}

# A decision about items is made only if there are some.
decide <- function(topic, source, text, items = character(), ...) {
  if (length(text) == 1L || length(items) > 0L) {
    pass_on(new_decision(topic, source, text, items, ...))
  }
  invisible()
}

# Its `decisions` are those that the innermost gather_decisions() has so far, or NULL outside any.
# The `last` are those that reached the user in the call whose `frame` it has until that returns.
gathering <- new.env(parent = emptyenv())

# To the nearest caller that gathers decisions, or else to the user.
pass_on <- function(decision) {
  if (is.null(gathering$decisions)) {
    speak(decision)
  } else {
    gathering$decisions[[length(gathering$decisions) + 1L]] <- decision
  }
}

# Until the user's call returns, a decision that would warn is an error.
be_strict <- function() rlang::local_options(allocast.strict = TRUE, .frame = user_frame())

is_strict <- function() isTRUE(getOption("allocast.strict"))

# A warning is given at once. The rest is kept until the user's call returns, and then for
# last_decisions().
speak <- function(decision) {
  frame <- user_frame()
  if (!identical(gathering$frame, frame)) {
    gathering$frame <- frame
    gathering$last <- list()
    do.call(on.exit, list(as.call(list(tell_messages)), add = TRUE), envir = frame)
  }
  gathering$last[[length(gathering$last) + 1L]] <- decision
  if (decision$voice == "warning" && is_strict()) {
    stop_allocast(
      "strict", decision_text(decision), c(decision$hint, "`strict = TRUE` makes this an error.")
    )
  } else if (decision$voice == "warning") {
    warn_allocast(c("meaning", decision$code), decision_text(decision), decision$hint)
  }
}

# What was left out comes first, and defaults last.
tell_messages <- function() {
  gathering$frame <- NULL
  # The shell command lifts the limit, since its user cannot ask for the rest.
  most_lines <- getOption("allocast.most_lines", 3L)
  said <- merge_decisions(Filter(function(x) x$voice == "message", gathering$last))
  field <- function(name) vapply(said, `[[`, "", name)
  said <- said[order(
    field("source") == "default", match(field("topic"), c("files", "members", "versions"))
  )]
  lines <- vapply(said, short_line, "")
  # A hint that did not fit has a line of its own, while there are some to spare.
  hints <- vapply(said, function(x) paste(x$hint, collapse = " "), "")
  cut <- utils::head(which(!endsWith(lines, hints)), max(most_lines - length(lines), 0L))
  lines[cut] <- paste0(lines[cut], "\n", hints[cut])
  if (length(lines) > most_lines) {
    more <- paste0("`last_decisions()` has ", length(lines) - most_lines + 1L, " more notes.")
    lines <- c(lines[seq_len(most_lines - 1L)], more)
  }
  for (line in lines) inform_allocast(line)
}

# With its hint if that fits in a line, or else with fewer items.
short_line <- function(decision) {
  lines <- c(
    paste(c(decision_text(decision), decision$hint), collapse = " "), decision_text(decision),
    decision_text(decision, 3L)
  )
  lines[c(which(nchar(lines) <= 100L), 3L)[1L]]
}

#' See all that the last call decided
#'
#' A call says at most three lines about how it read your data, besides its warnings. This gives the
#' rest: every decision of the last call that made any, with where it came from and how to overrule
#' it. [as_problems()] describes those decisions.
#'
#' @return An `allocast_decisions`, to print.
#' @examples
#' scores <- score_allocation(example_forecasts, example_observed, K = 3000)
#' last_decisions()
#' @export
last_decisions <- function() {
  structure(merge_decisions(gathering$last), class = "allocast_decisions")
}

#' @export
print.allocast_decisions <- function(x, ...) {
  writeLines(format_decisions(unclass(x), in_full = TRUE) %||% "No decisions have been made.")
  invisible(x)
}

decision_text <- function(decision, most = 8L) {
  text <- decision$text
  if (length(text) == 1L) text else paste0(text[1L], list_some(decision$items, most), text[2L])
}

# The `value` of `code`, and the `decisions` that it made, which are not told.
gather_decisions <- function(code) {
  outer <- gathering$decisions
  on.exit(gathering$decisions <- outer)
  gathering$decisions <- list()
  list(value = code, decisions = gathering$decisions)
}

merge_decisions <- function(decisions) {
  kind <- vapply(decisions, function(x) paste(c(x$voice, x$source, x$text), collapse = "\n"), "")
  unname(lapply(split(as.list(decisions), match(kind, kind)), merge_alike))
}

merge_alike <- function(alike) {
  replace(alike[[1L]], "items", list(unique(unlist(lapply(alike, `[[`, "items")))))
}

# The decision of this `code`, with the items of all that have it; or NULL.
decisions_coded <- function(decisions, code) {
  coded <- Filter(function(decision) identical(decision$code, code), decisions)
  if (length(coded) > 0L) merge_alike(coded)
}

spoken <- function(decisions) decisions[vapply(decisions, .subset2, "", "voice") != "quiet"]

tell_decisions <- function(decisions) {
  for (decision in merge_decisions(decisions)) pass_on(decision)
}

# The value of `code`, with each of its decisions passed on once.
deciding_once <- function(code) {
  gathered <- gather_decisions(code)
  tell_decisions(gathered$decisions)
  gathered$value
}

format_decisions <- function(decisions, in_full = FALSE) {
  decisions <- merge_decisions(decisions)
  topics <- vapply(decisions, `[[`, "", "topic")
  unlist(lapply(intersect(names(decision_topics), topics), function(topic) {
    lines <- lapply(decisions[topics == topic], function(decision) {
      text <- c(decision_text(decision, if (in_full) 60L else 8L), if (in_full) decision$hint)
      strwrap(
        paste0(paste(text, collapse = " "), " [", decision_sources[[decision$source]], "]"),
        initial = if (decision$voice == "warning") "  ! " else "  - ", prefix = "    "
      )
    })
    c(decision_topics[[topic]], unlist(lines))
  }))
}
