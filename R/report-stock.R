# What the shell command needs for supply systems and stock reports.

logistics_settings <- c("supply", "lead_time", "arriving", "closed")

# Those that stand alone join the section `logistics`, which is then checked.
with_logistics <- function(settings) {
  alone <- intersect(logistics_settings, names(settings))
  given <- replace(as.list(settings[["logistics"]]), alone, settings[alone])
  settings[alone] <- NULL
  if (length(given) > 0L) settings$logistics <- do.call(logistics, given)
  settings
}

report_reading <- c("columns", "decimal_mark", "date_order", "sheet", "repeats")

# The `hub`, or else `observed`, is read as stock reports if it is a file of them.
with_stock_reports <- function(settings) {
  for (name in c("hub", "observed")) {
    options <- settings[intersect(c(report_reading, "strict", "threads"), names(settings))]
    reports <- reports_if_any(settings[[name]], options, may_be_counts = name == "observed")
    if (!is.null(reports)) {
      settings[[name]] <- reports
      return(settings[setdiff(names(settings), report_reading)])
    }
  }
  refuse_if(
    any(c("sheet", "repeats") %in% names(settings)), "`sheet` and `repeats` are for stock reports."
  )
  settings
}

# NULL for a hub, forecasts or plain counts. A file that is none of these is faulty reports.
reports_if_any <- function(path, options, may_be_counts) {
  if (!is.character(path) || length(list.dirs(path, recursive = FALSE)) > 0L) {
    return(NULL)
  }
  read_other <- if (may_be_counts) read_observed else read_forecasts
  tryCatch(
    do.call(function(...) read_stock_reports(path, ...), options),
    allocast_error = function(error) {
      given <- options[intersect(names(options), source_choices)]
      other <- tryCatch(
        gather_decisions(do.call(function(...) read_other(path, ...), given)),
        allocast_error = function(error) NULL, allocast_warning = function(warning) NULL
      )
      if (is.null(other)) stop(error)
    }
  )
}
