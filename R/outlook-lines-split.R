# Each product's part of an input such as `supply`, `closed` or `pack`. `source` is line_source()'s.

# These hold units, so two products cannot share them.
counted_inputs <- c("supply", "stock", "arriving", "in_use")

# What a product has if a table by product leaves it out. Tables of dates just have no rows.
without_rows <- list(supply = 0, stock = 0, holding_cost = 0, pack = 1, lower = 0, min_fill = 0)

# A list with the `value` of each product.
split_by_product <- function(value, name, source) {
  products <- source$products
  n <- max(NROW(products), 1L)
  value <- as_product_table(value, name, source)
  if (name == "supply") warn_of_several_stores(value)
  if (!has_products(value)) {
    if (n > 1L) warn_of_shared_units(value, name)
    return(rep(list(value), n))
  }
  column <- product_column(value)
  given <- value[[column]]
  if (anyNA(given)) stop_row(name, which(is.na(given))[1L], paste0("has no `", column, "`"))
  value <- drop_columns(value, c(column, "product_name"))
  if (is.null(products)) {
    refuse_if(
      length(unique(match_key(given))) > 1L, "`", name, "` has several products, ",
      list_text(unique(given)), ", but the forecasts or reports have no column `product`."
    )
    return(list(product_part(value, name, source)))
  }
  found <- find_products(given, products)
  tell_of_products(name, given, found, source)
  rows <- split(seq_along(found), factor(found, seq_len(n)))
  unname(Map(function(rows, product) {
    if (length(rows) > 0L || !name %in% c("supply", by_place_inputs)) {
      return(product_part(table_rows(value, rows), name, source))
    }
    is_needed <- name %in% c("lead_time", "exposure", "need")
    refuse_if(is_needed, "`", name, "` has no row for \"", product, "\".")
    without_rows[[name]]
  }, rows, products$product))
}

by_place_inputs <- c(
  "stock", "lead_time", "holding_cost", "pack", "lower", "upper", "min_fill", "exposure", "shares",
  "need"
)

# It remembers which `rows` of the user's table it has, for errors to name.
table_rows <- function(table, rows) {
  structure(vec_slice(table, rows), rows = attr(table, "rows")[rows] %||% rows)
}

# Numbers may be named by product, and a table may call its places as the reports' file did.
as_product_table <- function(value, name, source) {
  is_named <- is.numeric(value) && !is.null(names(value)) && !is.null(source$products)
  if (is_named && !all(is.na(find_products(names(value), source$products)))) {
    return(of_named_products(value, name, source$products))
  }
  if (is.data.frame(value) && !is.null(source$places) && is.null(place_heading(value, name))) {
    found <- heading_roles(names(value))
    at <- which(found$role %in% c("location", "location_name"))
    names(value)[at[which.min(found$rank[at])]] <- "location"
  }
  value
}

of_named_products <- function(value, name, products) {
  if (name %in% c("stay", "transfer_cost")) {
    refuse_if(
      vec_size(products) > 1L, "`", name, "` is named \"", names(value),
      "\", but it is one number for all products. Plan that product apart."
    )
    return(unname(value))
  }
  column <- if (name == "supply") "units" else name
  as_table(rlang::set_names(list(names(value), unname(value)), c("product", column)))
}

# The column of a `table` that names places, or NULL.
place_heading <- function(table, name, across = NULL) {
  own <- c(across, "location", "place", if (name != "closed") "to", "location_name", "abbreviation")
  found <- first_present(plain_name(own), plain_name(names(table)))
  if (!is.null(found)) names(table)[match(found, plain_name(names(table)))]
}

# A table that says no more than a product's one number is that number.
product_part <- function(table, name, source) {
  is_number <- if (name == "supply") {
    is.null(column_of(table, "date"))
  } else {
    name %in% by_place_inputs && is.null(place_heading(table, name, source$given$across))
  }
  if (!is_number) {
    return(table)
  }
  warn_of_unused_columns(table, name)
  if (name == "supply") {
    return(sum(table$units))
  }
  values <- unique(check_table(table, name, name)[[name]])
  if (length(values) > 1L) {
    stop_row(name, attr(table, "rows")[2L] %||% 2L, "repeats a product, and names no place")
  }
  values
}

warn_of_several_stores <- function(supply) {
  if (is.data.frame(supply)) {
    # settle_supply() names the places of a table with dates.
    words <- c(store_words, if (!"date" %in% names(supply)) "location|place|^to$")
    columns <- names(supply)[has_word(names(supply), paste(words, collapse = "|"))]
    is_several <- function(column) is.atomic(column) && length(unique(match_key(column))) > 1L
    decide(
      "columns", "names", c("All of `supply` is taken to be in one store, whatever its ", "."),
      sprintf("`%s`", names(Filter(is_several, pick(supply, columns)))), "warning",
      "Give units that are at the places as `stock` or `arriving`. Plan each store apart."
    )
  }
}

store_words <- "district|region|warehouse|depot"

warn_of_shared_units <- function(value, name) {
  units <- if (is.data.frame(value)) value[["units"]] %||% value[[name]] else value
  is_counted <- name %in% counted_inputs || startsWith(name, "policies$")
  if (is_counted && is.numeric(units) && any(units > 0 & units < Inf)) {
    decide(
      "members", "argument", c("Each product is given all the units in ", ", which names none."),
      paste0("`", name, "`"), "warning", "Give a table with a column `product`."
    )
  }
}

# A store may hold more products than are planned. But if it also lacks one, that is likely a slip.
tell_of_products <- function(name, given, found, source) {
  products <- source$products$product
  lacking <- products[!seq_along(products) %in% found]
  strays <- unique(given[is.na(found) & is.na(match_members(as_text(given), source$others))])
  decide(
    "members", "argument", c(paste0("`", name, "` is not used for the unknown product "), "."),
    sprintf("\"%s\"", strays), if (length(lacking) > 0L) "warning" else "message",
    paste0("The products are ", list_text(products), ".")
  )
  outcome <- c(supply = "the store has none", stock = "no place has any", pack = "the pack is 1")
  if (name %in% names(outcome)) {
    text <- c(paste0("`", name, "` has no row for "), paste0(", so ", outcome[[name]], "."))
    decide("members", "argument", text, lacking, "message")
  }
}

# A `value` without the places that only other products have. `own` numbers this one's among all the
# `places`.
narrowed <- function(value, name, places, own, product) {
  given <- if (!is.data.frame(value)) {
    list(names(value))
  } else {
    pick(value, if (name == "transfer_cost") c("from", "to") else place_heading(value, name))
  }
  is_other <- Reduce(`|`, lapply(given, function(x) !find_places(x, places) %in% c(own, NA)))
  if (!any(is_other)) {
    return(value)
  }
  if (name %in% counted_inputs && !is.null(attr(value, "rows"))) {
    is_lost <- is_other & (value[["units"]] %||% value[[name]]) > 0
    text <- c(paste0("`", name, "` is not used for "), ", which has no forecasts or reports.")
    lost <- sprintf("%s at %s", product, given[[1L]][is_lost])
    decide("members", "argument", text, lost, "warning")
  }
  if (is.data.frame(value)) table_rows(value, which(!is_other)) else value[!is_other]
}
