# Logistics in words.

describe_logistics <- function(x) {
  total <- function(table, place) {
    if (sum(table$units) > 0) paste0(place, ": ", amount_in(table, table$units), ".")
  }
  stock <- numbers_given(x$stock, "stock")
  in_all <- is.data.frame(x$stock) || !is.null(names(stock))
  holding <- numbers_given(x$holding_cost, "holding_cost")
  c(
    paste0("Supply: ", describe_supply(x$supply), "."),
    if (has_products(x$stock)) {
      paste0("Stock: ", amount_in(x$stock, stock), ".")
    } else if (sum(stock) > 0) {
      paste0("Stock: ", show_amount(sum(stock), 1), if (in_all) " in all." else " at each place.")
    },
    if (is.character(x$stock)) paste0("Stock: the column `", x$stock, "`."),
    total(x$arriving, "On the road"), total(x$in_use, "In use"),
    paste0(
      describe_roads(x), " A unit is ",
      if (x$stay == Inf) "used up" else paste("free again after", count_of(x$stay, "period")), "."
    ),
    if (any(holding > 0)) {
      cost <- paste(show_number(unique(range(holding))), collapse = " to ")
      paste0("A unit left over costs ", cost, " a period.")
    },
    if (is.character(x$holding_cost)) {
      paste0("The cost of a unit left over is in the column `", x$holding_cost, "`.")
    },
    if (is.data.frame(x$transfer_cost)) {
      paste0("Transfers are allowed on ", count_of(sum(x$transfer_cost$cost < Inf), "route"), ".")
    } else if (x$transfer_cost == Inf) {
      "No transfers between places."
    } else {
      paste0("A transfer between places costs ", show_number(x$transfer_cost), " a unit.")
    }
  )
}

describe_supply <- function(supply) {
  units <- if (is.data.frame(supply)) supply$units else supply
  if (has_products(supply)) {
    amount_in(supply, units)
  } else if (sum(units) == Inf) {
    "without limit"
  } else if (is.data.frame(supply) && length(units) > 0L) {
    dates <- paste(unique(format(range(supply$date))), collapse = " to ")
    when <- if (length(unique(supply$date)) > 1L) "delivered from" else "in the store on"
    paste(show_amount(sum(units), 1), when, dates)
  } else if (length(units) > 1L) {
    paste(show_amount(sum(units), 1), "over", count_of(length(units), "period"))
  } else {
    paste(show_amount(sum(units), 1), "in the store")
  }
}

# The sum of a table's `units`, for each product if it has any.
amount_in <- function(table, units) {
  if (!has_products(table)) {
    return(show_amount(sum(units), 1))
  }
  totals <- rowsum(units, as_text(table[[product_column(table)]]), reorder = FALSE)
  list_some(paste(show_amount(c(totals), 1), "of", rownames(totals), recycle0 = TRUE), 3L)
}
