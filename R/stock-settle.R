# From sheets to reports: one row for each place, product and period.

reports_of_sheets <- function(sheets, columns, format) {
  table <- stack_sheets(sheets, columns, format)
  if (vec_size(table) == 0L) stop_allocast("value", "There are no reports below the header.")
  if (vec_size(table) > row_limit()) {
    stop_allocast("size", paste0("There are over ", show_number(row_limit()), " reports."))
  }
  keys <- lapply(pick(table, setdiff(key_names(table), "date")), one_spelling)
  table <- with_columns(table, lapply(keys, `[[`, "text"))
  for (key in names(keys)) {
    missing <- rows_where(table[[key]], is.na)
    table <- with_fault(table, missing, paste("has no", sub("location", "place", key)))
  }
  dated <- with_report_dates(table, keys, format)
  table <- dated$table
  name_rows <- function(rows, of = table) row_names(of, rows, sheets)
  keys$date <- dated$period
  repeats <- NULL
  if (core_may_repeat(keys)) {
    cell <- as_table(lapply(keys, function(key) key$number[key$id]))
    settled <- without_repeats(table, cell, name_rows, format$repeats)
    table <- settled$table
    repeats <- settled$repeats
  }
  sound <- without_faulty_products(table, function(rows) name_rows(rows, table))
  table <- sound$table
  odd <- which(!is.na(column_of(table, ".odd")))
  impossible <- paste(name_rows(odd, table), column_of(table, ".odd")[odd], recycle0 = TRUE)
  decide(
    "observations", "data", c("Amounts below 0 are taken as missing: ", "."),
    sub("^R", "r", impossible), "warning", "Correct them."
  )
  found <- with_columns(
    vctrs::vec_rbind(as_table(lapply(pick(table, key_names(table)), `[`, odd)), repeats),
    list(
      check = rep(c("negative", "repeated"), c(length(odd), NROW(repeats))),
      detail = c(impossible, rep("", NROW(repeats)))
    )
  )
  new_reports(table, dated$resolution, sound$left_out, found)
}

# A workbook may have a sheet for each product, place or period, and a folder a file for each.
stack_sheets <- function(sheets, columns, format) {
  if (length(sheets) == 1L) {
    return(sheet_rows(sheets[[1L]], columns, format))
  }
  tables <- lapply(seq_along(sheets), function(k) {
    table <- sheet_rows(c(sheets[[k]], list(may_lack = TRUE)), columns, format)
    with_columns(table, list(.sheet = rep(k, vec_size(table))))
  })
  names <- vapply(sheets, function(x) x$name %||% sub("[.].*", "", x$file), "")
  has <- function(column) vapply(tables, function(table) column %in% names(table), TRUE)
  kept <- has("used") & has("location") + has("date") >= 1L
  lacking <- first_present(c("date", "location"), c("date", "location")[
    !c(any(has("date")[kept]), any(has("location")[kept]))
  ])
  if (is.null(lacking)) kept <- kept & has("location") & has("date")
  if (!any(kept)) stop_no_report_columns(names(tables[[1L]]), names(sheets[[1L]]$table))
  decide(
    "files", "data", c("Passing over ", ", for want of a column of places, dates or use."),
    sprintf("\"%s\"", names[!kept]), if (any(has("used")[!kept])) "warning" else "message"
  )
  tables <- tables[kept]
  if (length(unique(lapply(tables, function(x) class(column_of(x, "date"))))) > 1L) {
    tables <- lapply(tables, function(x) with_columns(x, list(date = as_text(x$date))))
  }
  table <- bind_tables(tables)
  if (is.null(lacking) && !"product" %in% names(table) && are_products(table)) lacking <- "product"
  if (!is.null(lacking)) {
    decide(
      "columns", "names", paste0("Each sheet's or file's name is taken as its `", lacking, "`."),
      voice = "message"
    )
    table[[lacking]] <- names[table$.sheet]
  }
  table
}

# Whether sheets report on the same places and periods, with other numbers.
are_products <- function(table) {
  rows <- vctrs::vec_unique(pick(table, c("location", "date", "used")))
  mean(vctrs::vec_duplicate_detect(drop_columns(rows, "used"))) > 0.5
}

# "Row 12", with its sheet and file if there are several.
row_names <- function(table, rows, sheets) {
  where <- vapply(sheets, function(sheet) {
    paste0(
      "", if (!is.null(sheet$name)) paste0(" of sheet \"", sheet$name, "\""),
      if (!is.null(sheet$file) && length(sheets) > 1L) paste0(" in \"", sheet$file, "\"")
    )
  }, "")
  sheet <- column_of(table, ".sheet")[rows] %||% 1L
  paste0("Row ", table$.row[rows], where[sheet], recycle0 = TRUE)
}

# A numbered column, with the `text` of codes that differ only in case or leading zeros as one.
one_spelling <- function(x) {
  cells <- coded(x)
  text <- as_text(cells$values)
  key <- match_key(text)
  same <- seq_along(key)
  if (anyDuplicated(key) > 0L) {
    preferred <- order(-nchar(text), -tabulate(cells$id, length(key)))
    same <- preferred[match(key, key[preferred])]
  }
  list(text = decoded(text[same], cells$id), id = cells$id, number = same)
}

# A report that was sent twice counts once, and its later version wins if the versions are dated.
# Gives the `table`, and the keys of the `repeats`.
without_repeats <- function(table, cell, name_rows, how) {
  sound <- function(rows) setdiff(rows, which(!is.na(column_of(table, ".fault"))))
  rows <- sound(which(vctrs::vec_duplicate_detect(cell)))
  table <- with_areas_in_names(table, rows)
  keys <- vec_slice(pick(table, key_names(table)), rows)
  sent <- submission_times(column_of(table, "submitted")[rows] %||% rep(NA, length(rows)))
  if (how != "error") sent <- seq_along(rows) * (how == "last")
  latest_first <- order(-sent)
  rows <- rows[latest_first]
  sent <- sent[latest_first]
  first <- vctrs::vec_duplicate_id(vec_slice(keys, latest_first))
  is_current <- !(sent < sent[first]) %in% TRUE
  for (name in measure_names(table)) {
    x <- replace(table[[name]][rows], !is_current, NA)
    given <- which(!is.na(x))
    # A place is without stock only while all its parts are.
    join <- if (name == "stockout_days") min else sum
    if (how == "sum") x[given] <- stats::ave(x[given], first[given], FUN = join)
    source <- given[match(first, first[given])]
    clash <- which(x != x[source])
    table <- with_fault(table, rows[clash], paste0(
      "repeats the report of ", describe_rows(vec_slice(pick(table, names(keys)), rows[clash])),
      " in ", sub("^R", "r", name_rows(rows[source[clash]])), ", with ", as_text(x[clash]),
      " for `", name, "` in place of ", as_text(x[source[clash]]),
      telling_column(table, rows[clash], rows[source[clash]])
    ))
    table[[name]][rows] <- x[source]
  }
  spare <- sound(rows[first != seq_along(first)])
  if (length(spare) == 0L || how == "sum") {
    return(list(table = vec_slice(table, setdiff(seq_along(table$.row), spare))))
  }
  decide(
    "observations", "data",
    paste0("Counting ", count_of(length(spare), "repeated report"), " only once."),
    voice = "message"
  )
  list(table = vec_slice(table, -spare), repeats = vec_slice(pick(table, names(keys)), spare))
}

# Rows that differ in a column of text may be of two places or products.
telling_column <- function(table, rows, others) {
  differs <- function(x) is.character(x) && any(x[rows] != x[others], na.rm = TRUE)
  names <- names(Filter(differs, drop_columns(table, c("submitted", ".fault", ".odd"))))
  if (length(names) > 0L) {
    paste0("; if `", names[1L], "` is the place or the product, say so in `columns`")
  }
}

# In seconds, or NA.
submission_times <- function(x) {
  if (is.object(x) || !is.character(x)) {
    return(as.double(x))
  }
  order <- tryCatch(find_date_order(x), allocast_error = function(error) NULL)
  clock <- regmatches(x, regexec("[T ]([0-9]{1,2}):([0-9]{2}):?([0-9]{2})?", x))
  seconds <- vapply(clock, function(at) sum(c(3600, 60, 1) * as.double(at[2:4]), na.rm = TRUE), 1)
  days <- if (is.null(order)) NA_real_ else text_to_days(x, order)
  86400 * fill_missing(suppressWarnings(as.double(x)), rep_len(days, length(x))) + seconds
}

# Two districts may each have a clinic of one name, which then report in the same periods.
with_areas_in_names <- function(table, rows) {
  areas <- grep(area_pattern, names(table), value = TRUE)
  for (area in areas[order(-vapply(pick(table, areas), vctrs::vec_unique_count, 1L))]) {
    seen <- vctrs::vec_unique(vec_slice(pick(table, c(key_names(table), area)), rows))
    seen <- vec_slice(seen, !is.na(seen[[area]]))
    shared <- unique(seen$location[vctrs::vec_duplicate_detect(drop_columns(seen, area))])
    decide(
      "members", "data", c(paste0("Places of one name are told apart by `", area, "`: "), "."),
      shared, "warning", "Give each place a code of its own."
    )
    at <- which(table$location %in% shared)
    table$location[at] <- paste0(table$location[at], " (", table[[area]][at], ")")
  }
  table
}

# The `table` of the products that have no fault, and those `left_out`, each with its `reason`.
without_faulty_products <- function(table, name_rows) {
  bad <- which(!is.na(column_of(table, ".fault")))
  if (length(bad) == 0L) {
    return(list(table = table))
  }
  product <- column_of(table, "product")
  fatal <- if (is.null(product) || all(product %in% product[bad])) bad else bad[is.na(product[bad])]
  describe <- function(rows) paste0(name_rows(rows), " ", table$.fault[rows], ".")
  hint <- "Correct or remove such rows. `repeats` says what repeated reports mean."
  if (length(fatal) > 0L) {
    more <- if (length(bad) > 1L) paste0("There are faults in ", count_of(length(bad), "row"), ".")
    shown <- describe(utils::head(fatal, 5L))
    stop_allocast("value", shown[1L], c(shown[-1L], more, hint))
  }
  first <- bad[!duplicated(product[bad])]
  left_out <- tibble(product = product[first], reason = describe(first))
  warn_of_left_out(left_out, hint)
  list(table = vec_slice(table, !product %in% left_out$product), left_out = left_out)
}

warn_of_left_out <- function(left_out, hint = NULL) {
  decide(
    "members", "data", c("Leaving out ", "."),
    sprintf("%s (%s)", left_out$product, sub("[.]$", "", left_out$reason)), "warning", hint,
    code = "product_left_out"
  )
}
