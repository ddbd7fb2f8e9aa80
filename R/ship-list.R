# The distribution list: a plan's shipments, with all that a storekeeper needs beside each.

#' @export
as.data.frame.allocast_shipments <- function(x, ...) {
  about <- attr(x, "about")
  rows <- x$shipments
  known <- list_places(x)
  find <- function(ids) {
    if (!is_of_products(x)) {
      return(find_places(ids, about$frame))
    }
    keys <- as_table(list(product = rows$product, id = as_text(ids)))
    vctrs::vec_match(keys, as_table(list(product = x$places$product, id = known$id)))
  }
  to <- find(rows$to)
  of <- function(name) column_of(x$places, name)[to]
  usual <- of("usual_use") %||% of("expected_need")
  lasts <- function(units) replace(units / usual, which(usual == 0), NA)
  held <- of("stock") + of("arriving")
  products <- if (is_of_products(x)) {
    labels <- pick(about$products, intersect(c("product", "product_name"), names(about$products)))
    vec_slice(labels, match(rows$product, labels$product))
  }
  columns <- c(products, list(
    from = rows$from, from_name = replace(known$name[find(rows$from)], is.na(rows$from), "Store"),
    to = rows$to, to_name = known$name[to], units = rows$units, date = rows$date,
    arrives = rows$arrives, packs = rows$units / known$pack[to], stock = of("stock"),
    arriving = of("arriving"), usual_use = usual, periods_of_stock_before = lasts(held),
    periods_of_stock_after = lasts(held + of("units")), risk = of("risk")
  ))
  labels <- setdiff((about$parts[[1L]] %||% about)$labels, names(columns))
  vctrs::new_data_frame(c(columns, lapply(rlang::set_names(as.character(labels)), of)))
}

#' Write a distribution list
#'
#' Writes a plan's shipments as a CSV file or an Excel workbook. `as.data.frame()` of the plan gives
#' the same table.
#'
#' @details
#' | column | holds |
#' | --- | --- |
#' | `product`, `product_name` | the product, if the plan has any |
#' | `from`, `from_name`, `to`, `to_name` | the codes and names of the sender and the place |
#' | `units`, `packs` | what is sent |
#' | `date`, `arrives` | the periods in which it leaves and arrives |
#' | `stock`, `arriving` | what the place has, and what is already on the road to it |
#' | `usual_use` | use in a period, corrected for stock-outs; without reports, expected need |
#' | `periods_of_stock_before`, `periods_of_stock_after` | how long those last, and with this plan |
#' | `risk` | its chance of running short in the period of arrival |
#'
#' Columns of stock reports that describe a place, such as a district, follow these.
#'
#' Codes and names are text. In a CSV file, text that a spreadsheet would run as a formula gets an
#' apostrophe before it. A spreadsheet may drop a code's leading zeros as it opens a CSV file, but
#' keeps those in a workbook.
#'
#' @param plan The result of [plan_shipments()].
#' @param path The file to write: a workbook if it ends in `.xlsx`, and otherwise CSV.
#' @param by A column of the list, such as `"district"` or `"product"`. The workbook then has a
#'   sheet for each of its values.
#' @return `path`, invisibly.
#' @examples
#' reports <- read_stock_reports(system.file("extdata", "stock-reports.csv", package = "allocast"))
#' store <- c(Amoxicillin = 900, Antimalarial = 800, Implant = 40)
#' plan <- plan_shipments(reports, logistics(store), integer = TRUE)
#' write_shipments(plan, tempfile(fileext = ".csv"))
#' if (rlang::is_installed("writexl")) {
#'   write_shipments(plan, tempfile(fileext = ".xlsx"), by = "district")
#' }
#' @export
write_shipments <- function(plan, path, by = NULL) {
  check_given()
  rows <- as.data.frame(check_shipments(plan))
  kind <- check_list_file(path, by)
  rounded <- c("usual_use", "periods_of_stock_before", "periods_of_stock_after", "risk")
  rows[rounded] <- Map(round, rows[rounded], c(1L, 1L, 1L, 3L))
  is_text <- names(rows) %in% c("from", "to") | vapply(rows, is.character, TRUE) |
    vapply(rows, is.factor, TRUE)
  rows[is_text] <- lapply(rows[is_text], map_distinct, function(x) {
    text <- enc2utf8(as_text(x))
    if (kind == "csv") as_cell_text(text) else text
  })
  if (kind == "xlsx") {
    sheets <- list_sheets(rows, by)
    return(write_atomically(path, function(partial) writexl::write_xlsx(sheets, partial)))
  }
  names(rows) <- as_cell_text(names(rows))
  write_atomically(path, function(partial) write_csv(rows, partial, quote = TRUE, scipen = 15L))
}

check_list_file <- function(path, by) {
  ending <- tolower(tools::file_ext(check_string(path, "path")))
  refuse_if(ending %in% c("xls", "ods", "parquet"), "The list must be a .csv or an .xlsx file.")
  if (!is.null(by)) check_string(by, "by")
  refuse_if(!is.null(by) && ending != "xlsx", "`by` makes sheets, so the file must end in .xlsx.")
  if (ending != "xlsx") {
    return("csv")
  }
  need_package("writexl", "write Excel files")
  "xlsx"
}

most_sheet_rows <- 2^20 - 1
most_sheets <- 1000L

list_sheets <- function(rows, by) {
  column <- if (!is.null(by)) names(rows)[pmatch(plain_heading(by), names(rows))]
  if (anyNA(column)) check_choice(by, "by", names(rows))
  sheets <- list(Shipments = rows)
  if (!is.null(by) && nrow(rows) > 0L) {
    groups <- group_rows(pick(rows, column))
    sheets <- lapply(split(seq_len(nrow(rows)), groups$id), vec_slice, x = rows)
    names(sheets) <- sheet_names(as_text(rows[[column]][groups$first]))
  }
  if (length(sheets) > most_sheets || max(vapply(sheets, nrow, 1L)) > most_sheet_rows) {
    stop_allocast(
      "size", "A workbook may have 1,000 sheets of 1,048,575 lines.",
      "Choose another `by`, or write a CSV file."
    )
  }
  sheets
}

# Excel takes 31 letters, none of a few signs, and no two names that differ only in case.
sheet_names <- function(values) {
  names <- replace(values, is.na(values), "")
  names <- trim(gsub("[\\[\\]*:?/\\\\[:cntrl:]]", " ", names, perl = TRUE))
  names <- gsub("^['\\s]+|['\\s]+$", "", substr(names, 1L, 31L), perl = TRUE)
  names[!nzchar(names)] <- "Other"
  is_taken <- tolower(names) %in% c("history", tolower(names)[duplicated(tolower(names))])
  replace(names, is_taken, paste0(substr(names, 1L, 24L), " (", seq_along(names), ")")[is_taken])
}
