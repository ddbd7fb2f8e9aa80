# The command `check`: a hub's findings, and which of them are faults.

# Round by round, since a whole hub may not fit in memory.
hub_findings <- function(settings) {
  given <- function(...) settings[intersect(c(...), names(settings))]
  format <- check_format(settings[["decimal_mark"]], settings[["date_order"]])
  reading <- new_reading(
    settings$hub, settings[["models"]], settings[["rounds"]], settings[["targets"]],
    format = format, by_round = TRUE
  )
  options <- given("across", "include", "by", "labels", "exposure", "weekly")
  observed <- read_observed(settings[["observed"]] %||% observed_path_of(settings$hub))
  rounds <- files_by_round(reading, check_period(settings[["from"]], settings[["to"]]))
  findings <- lapply(unname(rounds), function(files) {
    read <- read_forecast_files(files, reading)
    if (length(read$runs$start) == 0L) {
      return(file_findings(read$files))
    }
    forecasts <- structure(expand_runs(read$runs), files = read$runs$files)
    do.call(function(...) check_forecasts(forecasts, observed, ...), options)
  })
  vctrs::vec_unique(do.call(vctrs::vec_rbind, findings))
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
