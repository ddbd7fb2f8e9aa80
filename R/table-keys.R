# Trims, and gives spellings that differ only in case or encoding the commonest one.
clean_text <- function(x, keep_na_text = FALSE) {
  map_distinct(x, function(values) {
    text <- plain_spaces(values)
    text[text %in% c("", if (!keep_na_text) "NA")] <- NA
    folded <- fold_letters(text)
    if (anyDuplicated(folded) == 0L) {
      return(text)
    }
    commonest <- order(-tabulate(match(x, values)), text != folded, text, method = "radix")
    text[commonest][match(folded, folded[commonest])]
  })
}

state_fips <- c(setdiff(1:56, c(3L, 7L, 14L, 43L, 52L)), 60L, 66L, 69L, 72L, 74L, 78L)

# Restores the leading zero of US state and county codes, if all numeric codes are such codes, or
# if the code also comes with its zero.
clean_locations <- function(x) {
  x <- clean_text(if (is.character(x)) x else map_distinct(x, as_text), keep_na_text = TRUE)
  map_distinct(x, function(codes) {
    codes[codes %in% c("us", "Us")] <- "US"
    digits <- which(grepl("^[0-9]{1,9}$", codes))
    number <- as.integer(codes[digits])
    is_fips <- ifelse(number < 100L, number, number %/% 1000L) %in% state_fips
    padded <- sprintf(c("%02d", "%05d")[1L + (number >= 100L)], number)
    is_padded <- all(is_fips) | padded %in% codes
    codes[digits[is_padded]] <- padded[is_padded]
    # Other readers turn Namibia's code into a missing value.
    if (anyNA(codes) && !"NA" %in% codes && may_be_countries(codes)) {
      decide(
        "members", "names", "A missing location among country codes is taken for Namibia, \"NA\".",
        voice = "warning", hint = "Write it as \"NA\", or remove those rows."
      )
      codes[is.na(codes)] <- "NA"
    }
    codes
  })
}

us_codes <- c(datasets::state.abb, "DC", "PR", "US")

may_be_countries <- function(codes) {
  codes <- setdiff(codes, c(NA, "NA"))
  all(grepl("^[A-Z]{2}$", codes)) && !all(codes %in% us_codes)
}

# A forecast with no place, beside others of its task, would share their budget. R writes a missing
# place as NA, which is a place's code only among others of letters.
warn_of_missing_places <- function(keys) {
  location <- column_of(keys, "location")
  if (!anyNA(location) && !is_among("NA", location %||% "")) {
    return(invisible())
  }
  others <- setdiff(location, c(NA, "NA"))
  is_code <- !all(grepl("^[0-9]+$", others) | others %in% us_codes)
  missing <- is.na(location) | (!is_code & location == "NA")
  task <- group_rows(drop_columns(keys, c("location", labels_among(keys))))$id
  decide(
    "members", "data",
    c("Some forecasts from ", " have a missing location, which is taken as one more place."),
    unique(keys$model_id[missing & task %in% task[!missing]]), "warning",
    "Fill it in, or choose the places with `include`."
  )
}

# Puts the columns that identify rows into one form, whatever wrote them.
clean_keys <- function(keys, format = new_format(), spare_text = FALSE) {
  columns <- unclass(parse_date_columns(keys, format, spare_text))
  for (name in setdiff(names(columns), labels_among(keys))) {
    x <- columns[[name]]
    columns[[name]] <- if (name == "location") {
      clean_locations(x)
    } else if (any(name == horizon_columns)) {
      clean_horizons(x)
    } else if (name == "model_id") {
      map_distinct(x, function(models) trim(as_utf8(as_text(models))))
    } else if (is.character(x)) {
      clean_text(x)
    } else {
      x
    }
  }
  as_table(columns, keys)
}

clean_horizons <- function(x) {
  if (is.integer(x)) {
    return(x)
  }
  map_distinct(x, function(values) {
    text <- trim(as_text(values))
    number <- suppressWarnings(as.numeric(text))
    whole <- is_missing_text(text) | (is.finite(number) & abs(number) < 1e9 & number %% 1 == 0)
    if (all(whole)) as.integer(number) else values
  })
}

# Factors become text; anything that cannot identify a row is an error.
plain_columns <- function(table) {
  if (all(column_kinds(table) %in% plain_kinds)) {
    return(as_table(table))
  }
  columns <- unclass(table)
  for (name in names(columns)) {
    x <- columns[[name]]
    if (is.object(x) && inherits(x, c("factor", "POSIXlt"))) {
      columns[[name]] <- if (is.factor(x)) as.character(x) else as.POSIXct(x)
    } else if (!can_be_key(x)) {
      stop_allocast(
        "column", paste0("Column `", name, "` must hold text, numbers or dates."),
        "Remove it, or unnest it."
      )
    }
  }
  as_table(columns, vec_size(table))
}

can_be_key <- function(x) is.atomic(x) && !is.complex(x) && !is.raw(x) && !is.array(x)

clean_types <- function(types) {
  map_distinct(types, function(values) {
    if (all(values %in% forecast_types)) {
      return(as.character(values))
    }
    sub("^point$", "median", sub("[.]$", "", fold_letters(trim(as.character(values)))))
  })
}

# A slip in one row's type would cost its forecast that level or draw.
warn_of_stray_types <- function(keys) {
  type <- column_of(keys, "output_type")
  is_known <- is_among(type %||% character(), c(forecast_types, "function"))
  if (all(is_known)) {
    return(invisible())
  }
  forecast <- group_rows(drop_columns(keys, "output_type"))$id
  decide(
    "types", "data", c("Rows whose `output_type` is ", " are not understood, and are not used."),
    sprintf("\"%s\"", unique(type[!is_known & forecast %in% forecast[is_known]])), "warning",
    "Correct them, or remove them."
  )
}

# The position of each of `names` among the members, whatever its case or leading zeros.
match_members <- function(names, among, nomatch = NA_integer_) {
  position <- match(names, among)
  loose <- is.na(position)
  if (any(loose)) position[loose] <- match(match_key(names[loose]), match_key(among), nomatch)
  position
}

member_names <- function(members) {
  if (length(members) == 0L) {
    return(rep("the forecast", vec_size(members)))
  }
  paste_columns(members, "|")
}
