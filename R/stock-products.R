# Products in tables, and results that have several.

has_products <- function(x) is.data.frame(x) && !is.null(product_column(x))

product_column <- function(table) {
  found <- heading_roles(names(table))
  at <- which(found$role %in% c("product", "product_name"))
  if (length(at) > 0L) names(table)[at[which.min(found$rank[at])]]
}

# By code, or else by name.
find_products <- function(given, products) {
  given <- as_text(given)
  found <- match_members(given, products$product)
  names <- column_of(products, "product_name")
  names[names %in% names[duplicated(names)]] <- NA
  named <- if (length(names) > 0L) match_members(given, names)
  replace(if (is.null(named)) found else fill_missing(found, named), is.na(given), NA)
}

known_products <- function(given, name, products) {
  found <- find_products(given, products)
  if (anyNA(found)) {
    stop_allocast(
      "argument", paste0("`", name, "` names no product as ", list_text(given[is.na(found)]), "."),
      paste0("The products are ", list_text(products$product, 10L), ".")
    )
  }
  unique(found)
}

# One result from each product's: its tables one below the other, with a column `product`. Beside
# the `products` and those `left_out`, its `about` has each one's own, as `parts`.
join_products <- function(played, about, class) {
  results <- played$results
  if (is.null(played$products)) {
    return(results[[1L]])
  }
  codes <- played$products$product
  tables <- lapply(rlang::set_names(unique(unlist(lapply(results, names)))), function(name) {
    bind_products(lapply(results, `[[`, name), codes)
  })
  about <- c(about, played[c("products", "left_out")], list(
    parts = lapply(results, attr, "about"), tables = names(tables)
  ))
  structure(tables, about = about, class = c(class, class(results[[1L]])))
}

bind_products <- function(tables, codes) {
  product <- rep(codes, vapply(tables, NROW, 1L))
  with_columns(as_table(list(product = product)), bind_tables(tables))
}

is_of_products <- function(x) !is.null(attr(x, "about")$parts)

# The result of one product, by code or by name, as if it had been the only one.
one_product <- function(x, product) {
  about <- attr(x, "about")
  k <- known_products(product, "product", about$products)
  if (length(k) != 1L) stop_argument("product", "one product", product)
  tables <- lapply(unclass(x)[about$tables], function(table) {
    drop_columns(vec_slice(table, table$product == about$products$product[k]), "product")
  })
  structure(tables, about = about$parts[[k]], class = class(x)[-1L])
}

product_names <- function(products) {
  fill_missing(as_text(column_of(products, "product_name") %||% products$product), products$product)
}
