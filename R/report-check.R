# The command `check`: a hub's findings, and which of them are faults.

# Round by round, since a whole hub may not fit in memory.
hub_findings <- function(settings) {
  given <- settings[names(settings) %in% setdiff(meaning_options, "hub")]
  options <- allocation_options(given)
  source <- deciding_once(open_source(
    settings$hub, settings[["observed"]], options, c(settings, progress = FALSE),
    with_versions = FALSE
  ))
  observed <- source$observations$table
  findings <- deciding_once(lapply(unname(source$rounds), function(round) {
    read <- read_round(round, source, options)
    found <- if (!is.null(read$runs)) {
      forecasts <- with_origin(expand_runs(read$runs), read$runs$origin)
      do.call(function(...) check_forecasts(forecasts, observed, ..., hub = source$hub), given)
    }
    vctrs::vec_rbind(file_findings(read$bad), found)
  }))
  none <- tibble(finding = character(), message = character(), file = character())
  vctrs::vec_unique(do.call(vctrs::vec_rbind, c(findings, list(none))))
}

# Any sound hub has these: forecasts of totals and categories, gaps, and dates yet to be observed.
ordinary_findings <- c(
  "aggregate", "not_amounts", "missing_targets", "missing_quantiles", "unmatched_observation",
  "negative_observation", "time_scale"
)

is_faulty <- function(finding, strict) !finding %in% c(ordinary_findings, if (!strict) "guess")

describe_findings <- function(findings, is_fault) {
  faults <- vec_slice(findings, is_fault)
  # A file often has one fault many times over.
  alike <- group_rows(pick(faults, c("file", "finding")))
  n <- tabulate(alike$id, length(alike$first))
  first <- vec_slice(faults, alike$first)
  lines <- paste0(
    ifelse(is.na(first$file), "", paste0(first$file, ": ")), first$message,
    ifelse(n > 1L, paste0(" (and ", show_number(n - 1L), " more)"), "")
  )
  others <- table(findings$finding[!is_fault])
  c(
    utils::head(lines, 50L),
    if (length(lines) > 50L) "... and more, which --file saves.",
    if (any(is_fault)) paste0("Found ", count_of(sum(is_fault), "fault"), ".") else "No faults.",
    if (length(others) > 0L) {
      counts <- paste0(names(others), " (", show_number(c(others)), ")")
      strwrap(paste0("Findings that are no faults: ", list_some(counts, Inf), "."))
    }
  )
}
