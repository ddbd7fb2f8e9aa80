# A sheet's own layout, turned into a row per place, product and period under the standard names.
# The column `.row` has each row's number in the sheet.

standard_sheet <- function(sheet, columns) {
  table <- pick(sheet$table, nzchar(trim(names(sheet$table))))
  table <- plain_columns(drop_columns(table, names(table)[vapply(table, is.list, TRUE)]))
  headings <- names(table)
  if (any(plain_name(headings) %in% c("output_type_id", "quantile", "sample_0"))) {
    stop_allocast("column", "These are forecasts, not stock reports: they have levels or samples.")
  }
  row <- sheet$row
  if (!"used" %in% heading_roles(headings, columns)$role) {
    unfolded <- by_measure(with_columns(table, list(.row = row)), columns)
    row <- column_of(unfolded, ".row") %||% row
    table <- drop_columns(unfolded %||% table, ".row")
  }
  names <- standard_headings(names(table), columns)
  tell_headings(names(table), names, columns)
  table <- pick(with_names(table, names), nzchar(names) & !duplicated(names))
  is_monthly <- "month" %in% names || any(heading_key(headings) %in% dhis2_keys) ||
    "month" %in% clean_resolution(column_of(table, "temporal_resolution")[1L])
  if (length(sheet$given) > 0L) table <- with_given(table, sheet$given)
  check_mapped(columns, names(table), headings)
  if (!"date" %in% names(columns)) table <- without_sending_date(table)
  with_columns(with_one_date(table, is_monthly), list(.row = row))
}

# DHIS2 writes a month as 202405, and a week as 2024W5.
dhis2_keys <- c("periodid", "pe", "orgunit", "organisationunit", "dataelement")

tell_headings <- function(headings, names, columns) {
  for (k in which(names %in% c("location", "product", "date", report_amounts))) {
    if (headings[k] != names[k]) {
      decide(
        "columns", if (names[k] %in% names(columns)) "argument" else "names",
        paste0("`", names[k], "` is read from `", headings[k], "`."),
        hint = "`columns` chooses another."
      )
    }
  }
}

check_mapped <- function(columns, names, headings) {
  is_met <- plain_heading(columns) %in% plain_heading(headings) |
    (names(columns) %in% c(names, adjustment_parts) & !"used" %in% heading_roles(headings)$role &
      names(columns) %in% report_measures)
  if (!all(is_met)) {
    stop_allocast(
      "column", paste0("`columns` names ", list_code(columns[!is_met]), ", which is absent."),
      paste0("The columns are ", list_code(headings, 20L), ".")
    )
  }
}

# What the title says of all rows stands in for a column that is not there.
with_given <- function(table, given) {
  parts <- c("date", "month", "quarter", "week")
  if (any(parts %in% names(table))) given <- given[!names(given) %in% parts]
  for (key in c("location", "product")) {
    label <- paste0(key, "_name")
    if (key %in% names(table)) given <- given[!names(given) %in% c(key, label)]
    if (!key %in% names(given)) names(given)[names(given) == label] <- key
  }
  given <- given[setdiff(names(given), c(names(table), "value", "void"))]
  with_columns(table, lapply(given, rep, vec_size(table)))
}

# A `date` that mostly lies outside the row's `month` is the day on which the report was sent.
without_sending_date <- function(table) {
  if (!all(c("date", "month") %in% names(table))) {
    return(table)
  }
  rows <- evenly(seq_len(vec_size(table)), 200L)
  some <- pick(table, intersect(c("date", "month", "year"), names(table)))
  some <- as_table(lapply(some, `[`, rows))
  months <- function(x) {
    read <- tryCatch(read_report_dates(x, NULL, NULL), allocast_error = function(error) NULL)
    if (is.null(read)) -1 else month_of(read$date)
  }
  stated <- months(with_one_date(drop_columns(some, "date"), TRUE)$date)
  if (!isTRUE(mean(stated >= 0 & stated != months(some$date), na.rm = TRUE) > 0.2)) {
    return(table)
  }
  decide(
    "time", "data", "The period is taken from the column of months, since the dates lie elsewhere.",
    voice = "message", hint = "`columns` can name the `date`."
  )
  sent <- column_of(table, "submitted") %||% table$date
  with_columns(drop_columns(table, "date"), list(submitted = sent))
}

# One column `date`, from a year and its month, quarter or week where the period is so given.
with_one_date <- function(table, is_monthly) {
  part <- first_present(c("date", "week", "month", "quarter"), names(table))
  if (is.null(part)) {
    return(table)
  }
  date <- table[[part]]
  year <- column_of(table, "year")
  if (!is.null(year) && !is.object(date)) {
    parts <- coded(date)
    years <- coded(year)
    n <- as.double(length(parts$values))
    date <- map_coded((years$id - 1) * n + parts$id - 1, function(pair) {
      year_and_part(years$values[pair %/% n + 1], parts$values[pair %% n + 1], part)
    })
  } else if (is_monthly && part != "week" && !is.object(date)) {
    date <- map_coded(date, function(x) sub("^([0-9]{4})([0-9]{2})$", "\\1-\\2", as_text(x)))
  }
  with_columns(drop_columns(table, c("year", "month", "quarter", "week")), list(date = date))
}

year_and_part <- function(year, part, kind) {
  year <- sub("[.,]0*$", "", gsub("(?<=^[12])\\D(?=[0-9]{3})", "", as_text(year), perl = TRUE))
  part <- with_english_months(sub("[.,]0*$", "", trim(as_text(part))))
  number <- suppressWarnings(as.integer(sub("^[QqWwSsMm]", "", part)))
  if (kind == "date") kind <- ifelse(grepl("^[Qq]", part), "quarter", "month")
  form <- c(month = "%s-%02d", quarter = "%sQ%d", week = "%s-W%02d")[kind]
  text <- ifelse(number %in% 0:99, sprintf(form, trim(year), number), paste(part, trim(year)))
  is_whole <- is_missing_text(part) | grepl("[0-9]{4}|[0-9][-/ ]|[-/ ][0-9]", part)
  ifelse(is_whole | is_missing_text(year), part, text)
}

# A table with a column for each measure, from one with a column for each period or product, or with
# a row for each value as DHIS2 exports it. NULL if it is none of these.
by_measure <- function(table, columns) {
  role <- heading_roles(names(table), columns)$role
  long <- if ("value" %in% role) {
    with_names(table, replace(names(table), match("value", role), ".value"))
  } else {
    gather_columns(table, role, columns)
  }
  long <- if (!is.null(long)) with_measures(long, columns)
  if (is.null(long)) {
    return(NULL)
  }
  measure <- group_rows(pick(long, ".measure"))
  headings <- long$.measure[measure$first]
  own <- setdiff(names(long), c(".measure", ".value"))
  is_key <- heading_roles(own, columns)$role %in% setdiff(names(heading_patterns), "submitted")
  keys <- pick(long, own[is_key])
  # A value that comes twice opens a second report, to be settled as any repeat is.
  turn <- data.table::rowidv(c(unclass(keys), list(measure$id)))
  report <- vctrs::vec_group_id(with_columns(keys, list(.turn = turn)))
  wide <- vec_slice(pick(long, own), which(!duplicated(report)))
  values <- lapply(seq_along(headings), function(k) {
    rows <- which(measure$id == k)
    long$.value[rows[match(seq_len(vec_size(wide)), report[rows])]]
  })
  with_columns(
    pick(wide, !heading_key(own) %in% dhis2_spare_keys), rlang::set_names(values, headings)
  )
}

dhis2_spare_keys <- c(
  "attributeoptioncombo", "attroptcombo", "storedby", "comment", "followup", "flwup"
)

# The columns of periods or of products, one below the other.
gather_columns <- function(table, role, columns) {
  headings <- names(table)
  parts <- split_headings(headings, columns)
  is_period <- is.na(role) & looks_like_period(headings)
  rest <- ifelse(is_period, headings, parts$rest)
  at <- which(is.na(role) & !is.na(rest) & !is_total(rest))
  if (length(at) == 0L) {
    return(NULL)
  }
  of_periods <- any(looks_like_period(rest[at]))
  if (of_periods) at <- at[looks_like_period(rest[at])]
  n <- vec_size(table)
  values <- unclass(table)[at]
  if (!all(vapply(values, is.numeric, TRUE))) values <- lapply(values, as_text)
  long <- pick(table, is.na(rest) | !is.na(role))
  long <- with_columns(
    vec_slice(long, rep(seq_len(n), length(at))),
    rlang::set_names(list(rep(rest[at], each = n)), if (of_periods) "date" else "product"),
    list(.value = unlist(values, use.names = FALSE))
  )
  if (any(is_period)) {
    return(with_columns(long, list(.is_grid = rep(TRUE, vec_size(long)))))
  }
  with_columns(long, list(.measure = rep(parts$measure[at], each = n)))
}

# Adds `.measure`, from a column that names measures or from the ends of the products' names.
with_measures <- function(long, columns) {
  if (".measure" %in% names(long)) {
    return(long)
  }
  is_grid <- ".is_grid" %in% names(long)
  long <- drop_columns(long, ".is_grid")
  role_of <- function(x) map_distinct(x, function(text) heading_roles(text, columns)$role)
  texts <- setdiff(names(Filter(is.character, long)), ".value")
  for (name in texts) {
    role <- role_of(long[[name]])
    if ("used" %in% role) {
      names(long)[names(long) == name] <- ".measure"
      return(of_known_measures(long, long$.measure, role %in% report_measures))
    }
  }
  of_products <- texts[heading_roles(texts, columns)$role %in% c("product", "product_name")]
  for (name in of_products) {
    written <- unique(long[[name]])
    parts <- lapply(split_headings(written, columns), `[`, match(long[[name]], written))
    if ("used" %in% role_of(parts$measure)) {
      split <- list(product = parts$rest, .measure = parts$measure)
      split <- with_columns(drop_columns(long, of_products), split)
      return(of_known_measures(split, long[[name]], !is.na(parts$measure)))
    }
  }
  if (is_grid) {
    decide(
      "columns", "names", "The numbers under the periods are taken as what was used.",
      voice = "message"
    )
    with_columns(long, list(.measure = rep("used", vec_size(long))))
  }
}

of_known_measures <- function(long, written, is_known) {
  decide(
    "columns", "names", c("Passing over the values of ", "."),
    sprintf("\"%s\"", setdiff(written[!is_known], c(NA, ""))), "message",
    "`columns` says what they hold."
  )
  vec_slice(long, is_known)
}
