#' Read facilities' stock reports
#'
#' @description
#' Reads a table with a row for each place, product and period, from CSV, Excel or parquet. The
#' result takes the place of forecasts in [plan_shipments()] and [replay_season()], and serves as
#' `observed` anywhere. `vignette("stock")` goes from a file to a distribution list.
#'
#' | column | holds |
#' | --- | --- |
#' | `location`, `date`, `used` | the place, the period and what was dispensed; all that is needed |
#' | `product` | the product. Units of two products are never added |
#' | `opening`, `closing` | stock at the start and at the end |
#' | `received`, `adjusted` | receipts; and corrections, with losses below 0 |
#' | `stockout_days` | days without stock |
#'
#' Other columns are kept. Those that describe a place or a product, such as a district, reach the
#' list. A report that is missing is not a zero.
#'
#' Print the reports for what a manager would check. `summary()` gives each such finding.
#'
#' @section Files:
#' Usual headings in English, French, Portuguese and Spanish are known, among them those of
#' OpenLMIS's requisitions, Open mSupply's R&R forms and DHIS2's monthly stock reports.
#' [last_decisions()] shows which were taken, and `columns` names others.
#'
#' * The header may have two rows, or lie below a title. A line such as "Facility: Abobo" in the
#'   title stands in for a column. Notes and totals are passed over.
#' * A period is a date, a code such as `2024-01` or `2024Q1`, or a year and a month. For codes such
#'   as `202401` that might be weeks, name the column as `month` in `columns`.
#' * There may be a column for each month or each product; or, as DHIS2 exports it, a row for each
#'   value. If DHIS2 wrote ids, `columns` takes those of the category option combinations.
#' * All sheets with reports are read. If they do not say their period, place or product, the
#'   sheet's name does.
#' * Losses, discards and stock sent elsewhere are taken from `adjusted`.
#'
#' @section Faults:
#' A report that was sent twice counts once. If its versions differ, the later one wins where a
#' column such as `lastupdated` dates them. Use or stock below 0 is taken as missing, with a
#' warning.
#'
#' What cannot be settled, such as a word in place of a number, is an error that names the row. If
#' other products are sound, only that row's product is left out, with a warning. Plans and replays
#' list it too.
#'
#' @section Stock-outs:
#' Use shows need only while there is stock. So an outlook from reports
#'
#' * learns nothing from a period with no use and no stock, or with no report;
#' * scales use up for `stockout_days`, by at most four times;
#' * takes need as at least the place's usual use in a period that emptied its shelf;
#' * gives the other places' median need to one that reports days without stock in its first year,
#'   and has never had any;
#' * takes it that a place does not offer a product that it has neither held nor used for a year.
#'
#' @section Size:
#' There may be 100 million reports, and for each product 5 million places times periods. Seven
#' million reports take about 1 GB of memory.
#'
#' @param path One or more files, or a folder of them.
#' @param x A data frame.
#' @param ... Not used.
#' @param columns Your headings, named by what they hold:
#'   `c(location = "Centre", used = "Sorties")`. It also takes `year`, `month`, `location_name`,
#'   `product_name`, `lost` and `submitted`.
#' @param sheet The names of the sheets to read; by default all that hold reports.
#' @param decimal_mark,date_order As in [read_forecasts()].
#' @param weeks `"iso"` or `"mmwr"`, if the periods are numbered weeks.
#' @param repeats What rows of one place, product and period mean if their numbers differ: an
#'   `"error"`; a correction, so that the `"last"` wins; or parts, such as lots or programmes, that
#'   are to `"sum"`.
#' @param strict Whether to stop at anything that would be a warning.
#' @param threads The threads on which a CSV file is read.
#' @return An `allocast_reports`: a tibble with those of the columns above that the file has.
#'
#' `summary()` gives a tibble with a row for each finding: `location`, `product`, `date`, the
#' `check` that it failed, and a `detail`.
#' @examples
#' reports <- read_stock_reports(system.file("extdata", "stock-reports.csv", package = "allocast"))
#' reports
#' summary(reports)
#'
#' as_stock_reports(data.frame(site = "A", month = c("2025-01", "2025-02"), dispensed = c(12, 9)))
#' @export
read_stock_reports <- function(path, ..., columns = NULL, sheet = NULL, decimal_mark = NULL,
                               date_order = NULL, weeks = NULL, repeats = "error", strict = FALSE,
                               threads = getOption("allocast.threads", 2L)) {
  check_no_dots(...)
  format <- check_report_options(columns, decimal_mark, date_order, weeks, repeats, strict)
  sheet <- check_selection(sheet, "sheet")
  files <- report_files(check_paths(path))
  format$threads <- check_threads(threads)
  deciding_once({
    sheets <- lapply(files, function(file) {
      name_file <- function(error) {
        if (length(files) > 1L || !inherits(error, "allocast_error")) {
          stop_allocast("file", paste0("\"", file, "\" could not be read."), parent = error)
        }
      }
      sheets <- withCallingHandlers(sheets_of_file(file, columns, format, sheet), error = name_file)
      lapply(sheets, c, list(file = basename(file)))
    })
    reports_of_sheets(unlist(sheets, recursive = FALSE), columns, format)
  })
}

#' @rdname read_stock_reports
#' @export
as_stock_reports <- function(x, ..., columns = NULL, decimal_mark = NULL, date_order = NULL,
                             weeks = NULL, repeats = "error", strict = FALSE) {
  check_no_dots(...)
  format <- check_report_options(columns, decimal_mark, date_order, weeks, repeats, strict)
  reports <- deciding_once(reports_of_sheets(list(sheet_of_table(x)), columns, format))
  left_out <- vctrs::vec_rbind(attr(x, "left_out"), attr(reports, "left_out"))
  structure(data.table::copy(reports), left_out = if (vec_size(left_out) > 0L) left_out)
}

# The `format`, with `weeks` and `repeats`.
check_report_options <- function(columns, decimal_mark, date_order, weeks, repeats, strict) {
  for (name in names(check_column_map(columns))) {
    check_choice(name, "names(columns)", names(heading_patterns))
  }
  if (!is.null(weeks)) check_choice(weeks, "weeks", c("iso", "mmwr"))
  if (check_flag(strict, "strict")) be_strict()
  check_choice(repeats, "repeats", c("error", "last", "sum"))
  c(check_format(decimal_mark, date_order), list(weeks = weeks, repeats = repeats))
}

report_files <- function(paths) {
  files <- unlist(lapply(paths, function(path) {
    if (dir.exists(path)) grep(data_file_pattern, files_in(path), TRUE, value = TRUE) else path
  }))
  if (length(files) == 0L) stop_file("There is no file of reports in ", list_text(paths), ".")
  files
}
