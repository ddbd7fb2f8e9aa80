# A plan of several products in words.

# A row for each product: what is in the `store`, the `units` sent, and the `fill_rate` to expect in
# the period of arrival, with and without them.
product_totals <- function(plan) {
  about <- attr(plan, "about")
  n <- vec_size(about$products)
  total <- function(x, table) sum_by(as.double(x), match(table$product, about$products$product), n)
  places <- plan$places
  rows <- plan$shipments
  need <- total(places$expected_need, places)
  list(
    name = product_names(about$products), store = vapply(about$parts, `[[`, 1, "store"),
    units = total(rows$units * is.na(rows$from), rows), n_places = total(places$units > 0, places),
    need = need, fill_rate = expected_fill(total(places$expected_unmet, places), need),
    fill_rate_without = expected_fill(total(places$expected_unmet_without, places), need)
  )
}

#' @export
print.allocast_product_shipments <- function(x, n = 60L, ...) {
  about <- attr(x, "about")
  first <- about$parts[[1L]]
  totals <- as_table(product_totals(x))
  shown <- vec_slice(totals, sort(utils::head(order(totals$fill_rate), check_count(n, "n"))))
  arrivals <- unique(vapply(about$parts, arrival_words, ""))
  say(
    "Shipments of ", count_of(vec_size(totals), "product"), " for ", first$frame$first,
    if (length(arrivals) == 1L) paste(", to arrive for", arrivals), ". Planned from ",
    list_some(unique(vapply(about$parts, `[[`, "", "model"))), "."
  )
  say("")
  print_table(list(
    product = shown$name, "in store" = show_amount(shown$store, 1),
    sent = show_amount(shown$units, 1), places = show_amount(shown$n_places),
    "expected need" = show_amount(shown$need, 1),
    "fill rate to expect" = paste(
      format(show_risk(shown$fill_rate_without), justify = "right"), "->",
      format(show_risk(shown$fill_rate), justify = "right")
    )
  ))
  hidden <- vec_size(totals) - vec_size(shown)
  if (hidden > 0L) say("... and ", count_of(hidden, "more product"), " with higher fill rates.")
  if (vec_size(totals) == 1L) {
    say("")
    alone <- one_product(x, about$products$product)
    print_list(as.data.frame(alone), alone$places, first$frame, n)
  }
  say("")
  say("Need and fill rate are for the period of arrival, without and with these shipments.")
  say_each(c(
    describe_left_out_products(about$left_out),
    for_products(lapply(about$parts, function(part) plan_reasons[part$reasons]), totals$name),
    describe_product_notes(x, totals$name), describe_reported_places(x)
  ))
  say("`write_shipments()` writes the list.")
  invisible(x)
}

# Each of the products' `sentences` once, naming its products unless it holds for all.
for_products <- function(sentences, names) {
  name <- rep(names, lengths(sentences))
  sentences <- unlist(sentences, use.names = FALSE)
  vapply(unique(sentences), function(sentence) {
    own <- name[sentences == sentence]
    if (length(own) == length(names)) {
      return(sentence)
    }
    paste0(list_some(own, 3L), ": ", sentence)
  }, "", USE.NAMES = FALSE)
}

describe_product_notes <- function(plan, names) {
  about <- attr(plan, "about")
  rows <- split(seq_along(plan$places$units), factor(plan$places$product, about$products$product))
  sentences <- Map(function(part, rows) {
    closures <- describe_closures(part, list(units = plan$places$units[rows]))
    c(closures, describe_stand_ins(part$stand_ins))
  }, about$parts, rows)
  lines <- for_products(sentences, names)
  c(utils::head(lines, 4L), if (length(lines) > 4L) "Other products have such notes too.")
}
