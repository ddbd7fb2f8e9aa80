# Splits a call's inputs into `line`s: one for each product, or one in all if there are none. All
# that follows sees one line, and so one product.
#
# product               its code, or NULL
# forecasts, observed   its own; both NULL where its reports stand for them
# history               its reports, or NULL
# logistics, choices, policies   as checked, with its own rows of their tables

# The `products` with their labels, or NULL; those `left_out` so far; and a function that makes the
# k-th `line`, so that no more are held at once than are being played.
product_lines <- function(forecasts, observed, logistics, choices, policies = list()) {
  inputs <- c(unclass(logistics), choices[by_place_choices], choices$given[by_place_options])
  inputs <- inputs[lengths(inputs) > 0L]
  if (length(logistics) > 0L) warn_of_idle_inputs(forecasts, inputs, choices)
  source <- line_source(forecasts, observed, choices$given, c(inputs, policies))
  choices$given <- source$given
  inputs <- Map(split_by_product, inputs, names(inputs), list(source))
  policies <- Map(split_by_product, policies, sprintf("policies$%s", names(policies)), list(source))
  line <- function(k) {
    line <- source$data(k)
    own <- lapply(inputs, `[[`, k)
    is_by_place <- lengths(lapply(own, names)) > 0L & names(own) != "supply"
    if (!is.null(source$products) && !is.null(source$places) && any(is_by_place)) {
      keys <- if (is_outlook(line$forecasts)) line$forecasts$need else line$forecasts
      at <- (keys %||% line$history$places)[["location"]]
      at <- find_places(unique(at), source$places)
      own[is_by_place] <- Map(
        narrowed, own[is_by_place], names(own)[is_by_place],
        MoreArgs = list(places = source$places, own = at, product = line$product)
      )
    }
    with_own <- function(x, names) {
      names <- intersect(names, names(own))
      replace(x, names, own[names])
    }
    choices <- with_own(choices, by_place_choices)
    choices$given <- with_own(choices$given, by_place_options)
    c(line, list(
      logistics = with_own(logistics, names(logistics)), choices = choices,
      policies = lapply(policies, `[[`, k)
    ))
  }
  c(source[c("products", "left_out")], list(line = line, n = max(NROW(source$products), 1L)))
}

warn_of_idle_inputs <- function(forecasts, inputs, choices) {
  defaults <- list(stock = 0, lead_time = 1L, holding_cost = 0)
  idle <- c(
    names(defaults)[mapply(identical, inputs[names(defaults)], defaults)],
    setdiff(intersect(by_place_choices, names(choices)), names(inputs))
  )
  tables <- c(list(forecasts = if (!is_reports(forecasts)) forecasts), inputs)
  warn_of_idle_columns(tables, idle, unlist(Filter(is.character, inputs)))
}

by_place_options <- c("exposure", "shares")

by_place_choices <- c("pack", "lower", "upper", "min_fill")

# The `products`; those `left_out`; the `places` of all; a function for the k-th one's `data`; and
# what is `given`, less any `targets` that chose products.
line_source <- function(forecasts, observed, given, inputs) {
  refuse_if(
    is_reports(forecasts) && !is.null(observed),
    "Stock reports are their own observations, so leave out `observed`."
  )
  reports <- if (!is_outlook(forecasts)) Find(is_reports, list(forecasts, observed))
  index <- if (!is.null(reports)) index_reports(reports)
  is_split <- NROW(index$products) > 1L || any(vapply(inputs, has_products, TRUE))
  tables <- list(
    forecasts = if (!is_reports(forecasts)) with_products_shown(forecasts, is_split),
    observed = if (is.null(reports)) observed
  )
  all <- products_among(tables, index)
  chosen <- chosen_products(all, targets_as_products(given$targets, forecasts), index)
  given$targets <- chosen$targets
  places <- all_places(tables$forecasts, index)
  if (is.null(tables$forecasts) && !is.null(index) && !is.null(given$include)) {
    given$include <- reporting_places(given$include, places)
  }
  left_out <- vctrs::vec_rbind(
    attr(reports, "left_out"), attr(forecasts, "about")$left_out, chosen$left_out
  )
  list(
    products = chosen$products, places = places, given = given,
    left_out = if (vec_size(left_out) > 0L) vec_slice(left_out, !duplicated(left_out$product)),
    data = function(k) line_data(chosen$products$product[k], tables, index),
    others = c(column_of(left_out, "product"), all$product, index$products$product)
  )
}

# Reports alone have no other targets than their products.
targets_as_products <- function(targets, forecasts) {
  is_bare <- is_reports(forecasts) && is.character(targets) && is.null(names(targets))
  if (is_bare) rlang::set_names(targets, "product") else targets
}

# The `products` that `targets` choose, less those `left_out` for want of reports; and the other
# `targets`.
chosen_products <- function(products, targets, index) {
  is_chosen <- rlang::names2(targets) == "product" & !is.null(products)
  if (any(is_chosen)) {
    products <- vec_slice(products, known_products(targets[is_chosen], "targets", products))
    targets <- if (!all(is_chosen)) targets[!is_chosen]
  }
  if (is.null(index$products)) {
    return(list(products = products, targets = targets))
  }
  found <- find_products(products$product, index$products)
  if (all(is.na(found))) {
    stop_allocast("value", paste0("No report is on ", list_text(products$product), "."))
  }
  left_out <- tibble(product = products$product[is.na(found)], reason = "No report is on it.")
  warn_of_left_out(left_out)
  decide(
    "members", "data", c("There are reports but no forecasts for ", ", which is not planned."),
    if (!any(is_chosen)) setdiff(index$products$product, index$products$product[found]), "message"
  )
  list(products = vec_slice(products, !is.na(found)), targets = targets, left_out = left_out)
}

line_data <- function(product, tables, index) {
  line <- c(lapply(tables, of_product, product), list(product = product))
  history <- if (is_outlook(line$forecasts)) {
    attr(line$forecasts, "about")$basis$history
  } else if (!is.null(index)) {
    own <- if (length(index$rows) == 1L) 1L else find_products(product, index$products)
    stock_history(index, own)
  }
  c(line, list(history = history))
}

# NULL unless they go by `location`.
all_places <- function(forecasts, index) {
  if (is_outlook(forecasts)) forecasts <- forecasts$need
  keys <- if (is.null(forecasts)) index$places
  if (is_by_product(forecasts)) keys <- as_table(forecasts)
  if ("location" %in% names(keys)) {
    keys <- vctrs::vec_unique(pick(keys, intersect(c("location", "location_name"), names(keys))))
    new_places(vctrs::vec_unique(pick(keys, "location")), list(keys = keys))
  }
}

reporting_places <- function(include, places) {
  check_include(include, "location")
  if (is.data.frame(include)) {
    include <- place_column(as_sheet(include, "include"), "include", "location")
  }
  found <- find_places(check_selection(include, "include"), places)
  refuse_if(
    anyNA(found), "`include` names ", list_text(unique(include)[is.na(found)]),
    ", for which there is no report."
  )
  places$ids[found]
}

is_by_product <- function(x) is.data.frame(x) && "product" %in% plain_name(names(x))

# Files show their columns only once they are read.
with_products_shown <- function(forecasts, is_split) {
  if (!is_on_disk(forecasts)) {
    return(forecasts)
  }
  hub <- if (is_hub(forecasts)) forecasts else find_hub(check_paths(forecasts))
  may_have <- "product" %in% hub$task_ids || (is_split && length(hub$task_ids) == 0L)
  if (may_have) read_forecasts(forecasts, progress = FALSE) else forecasts
}

product_values <- function(table) table[[match("product", plain_name(names(table)))]]

# Those of the forecasts, or without any those of the counts; NULL if they name none.
products_among <- function(tables, index) {
  if (is_outlook(tables$forecasts)) {
    return(attr(tables$forecasts, "about")$products)
  }
  codes_in <- function(name) {
    codes <- if (is_by_product(tables[[name]])) product_values(tables[[name]])
    if (anyNA(codes)) stop_row(name, which(is.na(codes))[1L], "has no `product`")
    if (!is.null(codes)) sort(unique(one_spelling(unique(codes))$text), method = "radix")
  }
  counted <- index$products$product %||% codes_in("observed")
  codes <- if (is.null(tables$forecasts)) counted else codes_in("forecasts")
  if (!is.null(index %||% tables$observed) && !is.null(tables$forecasts)) {
    check_same_products(codes, counted)
  }
  codes <- codes %||% index$products$product
  if (!is.null(codes) && !is.null(index$products)) {
    labels <- vec_slice(index$products, find_products(codes, index$products))
    return(with_columns(labels, list(product = codes)))
  }
  if (!is.null(codes)) tibble(product = codes)
}

# Counts of one product cannot stand for another's, nor several for one.
check_same_products <- function(forecast, counted) {
  if (is.null(forecast) && length(counted) > 1L) {
    stop_allocast(
      "column", "The observations are of several products, but the forecasts have no `product`.",
      "Give the forecasts that column, or keep one product's observations."
    )
  }
  if (is.null(counted) && length(forecast) > 1L) {
    stop_allocast(
      "column", "The forecasts are of several products, but the observations have no `product`."
    )
  }
}

of_product <- function(table, product) {
  if (is_of_products(table)) {
    return(one_product(table, product))
  }
  if (is.null(product) || !is_by_product(table)) {
    return(table)
  }
  own <- table[match_key(product_values(table)) == match_key(product), , drop = FALSE]
  own[[match("product", plain_name(names(table)))]] <- NULL
  own
}
