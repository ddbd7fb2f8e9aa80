# A planner's own tables, as people keep them.

stop_row <- function(name, row, problem, hint = NULL) {
  data <- list(table = name, row = row, problem = problem)
  stop_allocast("value", row_fault(name, row, problem), hint, data = data)
}

row_fault <- function(name, row, problem) paste0("Row ", row, " of `", name, "` ", problem, ".")

# A planner's table, whatever the case and spaces of its headings, less any empty rows at its end.
as_sheet <- function(table, name, columns = character()) {
  table <- check_table(table, name)
  table <- with_names(table, plain_name(names(table)))
  twice <- unique(names(table)[duplicated(names(table))])
  if (length(twice) > 0L) {
    stop_allocast("column", paste0("`", name, "` has more than one column ", list_code(twice), "."))
  }
  is_blank <- function(x, row) is.atomic(x) && trim(as.character(x[row])) %in% c(NA, "")
  n <- vec_size(table)
  while (n > 0L && all(vapply(table, is_blank, TRUE, n))) n <- n - 1L
  table <- vec_slice(table, seq_len(n))
  check_table(if ("units" %in% columns) with_units_column(table, name) else table, name, columns)
}

# Other headings that can only mean a sheet's `units`.
with_units_column <- function(table, name) {
  others <- c("quantity", "qty", "quantite", "quantit\u00e9", if (name == "supply") "stock")
  found <- which(names(table) %in% others)
  if ("units" %in% names(table) || length(found) != 1L) {
    return(table)
  }
  with_names(table, replace(names(table), found, "units"))
}

# Whether an input counts units, people or periods, and so is never a percentage.
counts_units <- function(name) {
  plain_name(name) %in% c(
    "units", "supply", "stock", "lower", "upper", "pack", "need", "k", "budget", "lead_time",
    "stay", "population", "per", "horizons"
  )
}

# A column's numbers, with the decimal mark that they show, or else the `usual_mark` of their file.
sheet_numbers <- function(x, name, is_count = counts_units(name), usual_mark = NULL) {
  if (!is.character(x) && !is.factor(x)) {
    return(parse_amounts(from_integer64(x), name, "."))
  }
  text <- bare_number(unique(as.character(x)))
  marked <- text[looks_numeric(text) & grepl("[.,]", text)]
  is_shown <- !all(may_mark_thousands(marked))
  # Few count a stock to three decimals, but many write 1.200 for twelve hundred.
  is_doubted <- is_count && !is_shown && !identical(usual_mark, ",")
  unclear <- marked[is_doubted & grepl(".", marked, fixed = TRUE)]
  refuse_number(
    unclear, name, "which may be in thousands or have three decimals",
    paste0("If it is ", sub(".", "", unclear[1L], fixed = TRUE), ", write it so. If not, round it.")
  )
  refuse_number(if (is_count) grep("%$", text, value = TRUE), name, "which is no number of units")
  # A column with both marks is read with a point, and what does not fit that is named.
  mark <- if (is_shown) tryCatch(find_decimal_mark(marked, NULL), allocast_error = function(e) ".")
  parse_amounts(x, name, mark %||% usual_mark %||% ".")
}

refuse_number <- function(text, name, problem, hint = NULL) {
  if (length(text) > 0L) {
    stop_allocast("value", paste0("`", name, "` has \"", text[1L], "\", ", problem, "."), hint)
  }
}

# Columns that could change who gets units, by words in their headings. Each is `harmless` if it has
# only such values.
doubtful_columns <- list(
  list(
    words = "status|condition|stage",
    harmless = function(x) all(x %in% usable_statuses)
  ),
  list(
    words = paste0(
      "cancel[a-z]*|quarantined?|damaged|recalled|reserved|blocked|void|expired|unusable|",
      "received|delivered|on_order|in_transit"
    ),
    harmless = function(x) all(x %in% c("0", "false", "no", "n"))
  ),
  list(
    words = "expir[a-z]*|exp|best_before|use_by|shelf_life|peremption|caducidad|vencimiento",
    harmless = function(x) FALSE
  ),
  list(words = "arriv[a-z]*|eta|due|delivery", harmless = function(x) FALSE),
  list(
    words = "products?|items?|sku|commodity|drug|medicine|vaccine|article|produit|age_group|target",
    harmless = function(x) length(x) == 1L
  ),
  list(
    words = "uom|unit_of_[a-z]+|^unit$|pack_size|per_(pack|box|carton|case|vial)",
    harmless = function(x) all(x %in% c("1", "unit", "units", "each", "ea"))
  )
)

usable_statuses <- c(
  "ok", "good", "usable", "available", "active", "in stock", "confirmed", "shipped", "sent",
  "dispatched", "in transit", "on the road", "in use"
)

# `table` is from as_sheet(), and `used` are the columns that are read.
warn_of_unused_columns <- function(table, name, used = character()) {
  others <- if (is.data.frame(table)) setdiff(names(table), plain_name(c(name, used)))
  is_doubtful <- function(column) {
    kind <- Find(function(kind) has_word(column, kind$words), doubtful_columns)
    values <- if (!is.null(kind)) setdiff(match_key(unique(table[[column]])), c(NA, ""))
    length(values) > 0L && !kind$harmless(values)
  }
  decide(
    "columns", "names", c(paste0("Every row of `", name, "` counts as it is, whatever its "), "."),
    sprintf("`%s`", Filter(is_doubtful, others)), "warning",
    "Keep the rows that are meant, in the units of need, and remove that column.", "unused_columns"
  )
}

# The `column` of the table `name`, as numbers from `least` to `most`.
check_amounts <- function(x, name, column, most, least = 0) {
  x <- whole_if_near(sheet_numbers(x, paste0(name, "$", column), counts_units(column)))
  bad <- which(is.na(x) | x < least | (x > most_units & x < Inf) | x > most)[1L]
  if (!is.na(bad)) {
    stop_row(
      name, bad, paste0("has ", show_number(x[bad]), " for `", column, "`"),
      paste0("Give a number from ", format(least), " to ", format(min(most, most_units)), ".")
    )
  }
  x
}

# Whole numbers stay exact up to here.
most_units <- 1e15

# The `column` of the table `name`, as dates. With `side = "last"`, a period's code is its last day.
check_row_dates <- function(x, name, column = "date", side = "date") {
  periods <- if (!inherits(x, c("Date", "POSIXct"))) parse_periods(x, paste0(name, "$", column))
  if (anyNA(periods$date)) {
    text <- trim(as_text(x))
    is_date <- function(order) !is.na(map_distinct(text, function(x) text_to_days(x, order)))
    bad <- which(is.na(periods$date) & !is_date("dmy") & !is_date("mdy") & !is_date("ymd"))[1L]
    if (!is.na(bad)) {
      stop_row(
        name, bad, paste0("has \"", x[bad], "\" for `", column, "`"),
        "Write dates as 2025-01-31, and months as 2025-01."
      )
    }
  }
  dates <- parse_dates(x, paste0(name, "$", column))
  blank <- which(!is.finite(dates))[1L]
  if (!is.na(blank)) stop_row(name, blank, paste0("has no `", column, "`"))
  coded <- which(side != "date" & !is.na(periods$date))
  if (length(coded) > 0L) {
    edge <- if (side == "first") period_start else period_end
    dates[coded] <- edge(dates[coded], steps_of(periods$resolution[coded]))
  }
  dates
}

# A sheet may give its periods in a column such as `month`, or as `year` and `month`.
with_sheet_dates <- function(table) {
  own <- intersect(c("year", "month", "quarter", "week", "period", "time_period"), names(table))
  dates <- if (!"date" %in% names(table)) with_period_dates(pick(table, own))[["target_end_date"]]
  if (is.null(dates)) table else with_columns(drop_columns(table, own), list(date = dates))
}
