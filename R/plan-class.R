# A plan is a tibble that prints its places and units first. Its attribute `across` names the
# columns that hold the places.

# What a plan says of each place before the outcome is known, beside `expected_unmet`.
explaining_columns <- c("stock", "expected_need", "need_low", "need_high", "risk", "gap")

new_plan <- function(rows, across) {
  structure(rows, across = across, class = c("allocast_plan", "tbl_df", "tbl", "data.frame"))
}

without_plan_class <- function(x) {
  structure(x, across = NULL, class = setdiff(class(x), "allocast_plan"))
}

# The core's figures on `n_budgets` plans for each problem, with one value for each amount.
explanation <- function(found, terms, n_budgets, with_fill) {
  size <- diff(terms$first_target)
  target <- sequence(rep(size, each = n_budgets), rep(starts_of(size), each = n_budgets))
  stock <- list(stock = rep_len(terms$stock, sum(size)))
  need <- repeat_rows(c(stock, found[c("expected_need", "need_low", "need_high")]), target)
  c(
    found["expected_unmet"],
    if (with_fill) list(expected_fill = expected_fill(found$expected_unmet, need$expected_need)),
    need, found["risk"]
  )
}

# Stock holds some places above the level that the others share, so each is given its own.
with_own_levels <- function(columns, options) {
  has_stock <- is.character(options$stock) || any(numbers_given(options$stock, "stock") > 0)
  if (!is.null(columns[["level"]]) && has_stock) {
    apart <- which(abs(columns$level - (1 - columns$risk)) > 1e-6)
    columns$level[apart] <- 1 - columns$risk[apart]
  }
  columns
}

# A choice of columns prints as it was chosen. A plan that only loses a few is still a plan.
#' @export
`[.allocast_plan` <- function(x, ...) {
  part <- NextMethod()
  kept <- match(names(part), names(x), 0L)
  is_plan <- !is.unsorted(kept) && length(kept) > 0.8 * length(x)
  if (is.data.frame(part) && !is_plan) without_plan_class(part) else part
}

#' @export
print.allocast_plan <- function(x, ...) {
  table <- without_plan_class(x)
  places <- intersect(c("location_name", attr(x, "across")), names(table))
  if (!"allocation" %in% names(table) || length(places) == 0L) {
    print(table, ...)
    return(invisible(x))
  }
  keys <- setdiff(names(table)[seq_len(match("allocation", names(table)) - 1L)], places)
  is_same <- vapply(table[keys], function(column) vctrs::vec_unique_count(column) == 1L, TRUE)
  heading <- named_keys(keys[is_same], table)
  if (length(heading) > 0L) {
    shown <- lapply(table[heading], function(x) {
      if (is.numeric(x)) show_number(signif(x[1L], 7L)) else format(x[1L])
    })
    writeLines(strwrap(paste0("Plan for ", describe_rows(shown), ":"), getOption("width")))
  }
  first <- c(
    places, "allocation", keys[!is_same], if (!all(is.na(table[["reason"]]))) "reason",
    if (any(table[["stock"]] != 0, na.rm = TRUE)) "stock",
    "expected_need", "risk", "expected_unmet", "need_low", "need_high"
  )
  # One far tail would put a whole column in scientific notation.
  for (name in intersect(c("risk", "expected_unmet"), names(table))) {
    largest <- if (name == "risk") 1 else max(table[[name]][is.finite(table[[name]])], 0)
    table[[name]][which(table[[name]] < 1e-5 * largest)] <- 0
  }
  old <- options(pillar.min_title_chars = 30L)
  on.exit(options(old))
  print(table[order(match(names(table), first))], ...)
  invisible(x)
}
