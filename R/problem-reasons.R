# Why a problem cannot be solved: a code with its detail, put into words only when it is shown.

of_places <- function(text) c(paste(text, "for "), "", paste(text, "for some places"))

place_reasons <- lapply(of_places, X = c(
  no_forecast = "no forecast", no_allocation = "no allocation", no_share = "no share",
  rlang::set_names(paste("no", forecast_types, "forecast"), paste0("no_", forecast_types)),
  no_observation = "no observation", no_recent_count = "no recent count",
  fill_unmet = "no amount meets `min_fill`",
  fill_over_upper = "`min_fill` needs more than `upper`",
  infinite_observation = "an infinite observation",
  weekly_only = "the target is daily but the observations are weekly",
  coarser_only = "the observations are of longer periods than the target"
))

# Per code: the words before its detail, those after it, and those that serve without one.
reason_texts <- c(
  place_reasons,
  lapply(rlang::set_names(names(core_faults)), function(code) c("", "", chartr("_", " ", code))),
  list(
    no_common_type = c("", "", "no one output type covers all places"),
    unknown_type = c("output type \"", "\" is not supported", "the output type is not supported"),
    categories = c(
      "its categories, such as \"", "\", are not amounts", "its categories are not amounts"
    )
  )
)

# A code that has no entry is worded by its detail, or else stands for itself.
reason_words <- function(code, detail = NA) {
  detail <- rep_len(as.character(detail), length(code))
  words <- fill_missing(replace(detail, is.na(code), NA), as.character(code))
  for (known in intersect(names(reason_texts), code)) {
    own <- which(code == known)
    text <- reason_texts[[known]]
    words[own] <- ifelse(is.na(detail[own]), text[3L], paste0(text[1L], detail[own], text[2L]))
  }
  words
}

# `code` is NA for the problems that it does not concern. A problem keeps its first reason, unless
# told otherwise.
with_reasons <- function(problems, code, detail = NA, overrule = FALSE) {
  n <- length(problems$reason)
  code <- rep_len(as.character(code), n)
  new <- which(!is.na(code) & (overrule | is.na(problems$reason)))
  problems$reason[new] <- code[new]
  problems$detail[new] <- rep_len(as.character(detail), n)[new]
  problems
}

# Gives the problem of each of the targets `at` the code and detail of the first of them.
with_first_reasons <- function(problems, at, code, detail) {
  first <- match(seq_along(problems$reason), problems$targets$problem[at])
  with_reasons(problems, rep_len(code, length(at))[first], detail[first])
}

# Gives the problems of the targets `at` a reason whose detail names those targets.
blame_targets <- function(problems, at, code) {
  if (length(at) == 0L) {
    return(problems)
  }
  named <- list_by(
    target_names(problems, at), problems$targets$problem[at], length(problems$reason)
  )
  with_reasons(problems, ifelse(is.na(named), NA, code), named)
}

# Turns the core's findings about the targets `at` into reasons.
add_findings <- function(problems, at, findings) {
  if (length(findings$forecast) == 0L) {
    return(problems)
  }
  at <- at[findings$forecast]
  problem <- problems$targets$problem[at]
  code <- names(core_faults)[findings$fault]
  repeated <- code == "repeated_rows"
  say_repeated(problems$keys$model_id[problem[repeated]])
  first <- which(!repeated)[!duplicated(problem[!repeated])]
  with_first_reasons(problems, at[first], code[first], describe_faults(
    lapply(findings, `[`, first), target_names(problems, at[first]), problems$type[problem[first]]
  ))
}

say_repeated <- function(models) {
  decide(
    "types", "data", c("Repeated rows count once, in forecasts from ", "."), unique(models),
    "message"
  )
}

#' @export
print.allocast_problems <- function(x, ...) {
  failed <- reason_words(x$reason[!is.na(x$reason)])
  kinds <- sort(table(failed), decreasing = TRUE)
  sizes <- unique(range(x$size))
  writeLines(c(
    paste0(
      count_of(length(x$reason), "allocation problem"), ": ",
      count_of(length(unique(x$keys$model_id)), "model"),
      ", ", count_of(max(x$task), "task"), ", ", paste(sizes, collapse = " to "), " places each"
    ),
    format_decisions(x$decisions),
    if (length(failed) > 0L) {
      lines <- paste0("  - ", show_number(as.vector(kinds)), ": ", names(kinds))
      c(paste(show_number(length(failed)), "cannot be solved"), utils::head(lines, 5L))
    }
  ))
  invisible(x)
}
