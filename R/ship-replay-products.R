# A replay of several products. Units of two products are never added, so each counts alike.

with_overall <- function(x) {
  if (!is_of_products(x)) {
    return(x)
  }
  rows <- x$summary
  n_products <- vec_size(attr(x, "about")$products)
  by_policy <- split(seq_len(vec_size(rows)), factor(rows$model_id, unique(rows$model_id)))
  by_policy <- by_policy[lengths(by_policy) == n_products]
  over_products <- function(x, average) unname(vapply(by_policy, function(at) average(x[at]), 1))
  overall <- tibble(
    model_id = names(by_policy), fill_rate = over_products(rows$fill_rate, mean_known),
    short = over_products(rows$short, mean_known),
    periods_of_stock = over_products(rows$periods_of_stock, median_known),
    avoidable_share = over_products(share_of(rows$avoidable, rows$need), mean_known)
  )
  is_oracle <- overall$model_id == own_policies[["oracle"]]
  x$overall <- vec_slice(overall, order(!is_oracle, signif(overall$avoidable_share, 10L)))
  x
}

# A product with no need has no rates.
mean_known <- function(x) if (all(is.na(x))) NA_real_ else mean(x, na.rm = TRUE)

# One product that is seldom used may have stock for a century.
median_known <- function(x) stats::median(x, na.rm = TRUE)

# Each product's own replay, without its long tables.
split_replay <- function(x) {
  about <- attr(x, "about")
  tables <- unclass(x)[c("summary", "periods", "places")]
  rows <- lapply(tables, function(table) {
    split(seq_len(vec_size(table)), factor(table$product, about$products$product))
  })
  lapply(seq_along(about$parts), function(k) {
    own <- Map(function(table, at) vec_slice(drop_columns(table, "product"), at[[k]]), tables, rows)
    structure(own, about = about$parts[[k]])
  })
}

# Enough of one replay to choose policies by, and to explain terms.
as_one_replay <- function(x) {
  parts <- attr(x, "about")$parts
  total <- function(name) sum(vapply(parts, `[[`, 1, name))
  about <- replace(parts[[1L]], c("stand_ins", "n_filled", "withheld"), list(
    list(), total("n_filled"), total("withheld")
  ))
  structure(list(summary = x$overall, periods = x$periods), about = about)
}

#' @export
print.allocast_product_replay <- function(x, n = 20L, ...) {
  about <- attr(x, "about")
  products <- about$products
  if (vec_size(products) == 1L) {
    say("Product: ", product_names(products), ".")
    print(one_product(x, products$product))
  } else {
    print_products_replay(x, check_count(n, "n", 0))
  }
  for (text in describe_left_out_products(about$left_out)) say(text)
  invisible(x)
}

print_products_replay <- function(x, n) {
  about <- attr(x, "about")
  one <- as_one_replay(x)
  frame <- attr(one, "about")$frame
  dates <- unique(x$periods$date)
  n_places <- length(unique(unlist(lapply(about$parts, function(part) part$frame$ids))))
  say(
    "Replay of ", count_of(vec_size(about$products), "product"), " at ",
    count_of(n_places, "place"), " over ", count_periods(length(dates), frame), ", from ",
    min(dates), " to ", max(dates), ". ",
    "Rates are means over the products, and stock is their median:"
  )
  say("")
  is_shown <- policies_to_print(one, NULL)
  rows <- vec_slice(x$overall, is_shown)
  reported <- if (!is.null(x[["reported"]])) {
    list(
      empty = mean_known(x$reported$empty),
      periods_of_stock = median_known(x$reported$periods_of_stock)
    )
  }
  print_table(stock_table(
    rows, reported, frame, list(policy = rows$model_id, "fill rate" = show_rate(rows$fill_rate)),
    list(avoidable = show_rate(rows$avoidable_share))
  ))
  if (!all(is_shown)) say(describe_hidden(x$overall$model_id[!is_shown], character()))
  model <- leading_model(one)
  baseline <- setdiff(intersect(usual_baselines, x$overall$model_id), model)[1L]
  say("")
  print_by_product(x, model, baseline, n)
  say("")
  say(paste(c(
    products_verdict(x, model, baseline), describe_unavoidable_share(x$overall, model)
  ), collapse = " "))
  say("")
  say(paste(collapse = " ", c(
    describe_stock_terms(attr(one, "about"), !is.null(reported)),
    "Avoidable is the cost above that of the oracle, which knows the future, as a share of need.",
    replay_caveats(attr(one, "about"))
  )))
}

# Each product's row of the differences between the `model` and the `baseline`.
pairs_by_product <- function(x, model, baseline) {
  pairs <- x$differences
  pairs <- vec_slice(pairs, pairs$model_id == model & pairs$baseline %in% baseline)
  vec_slice(pairs, match(attr(x, "about")$products$product, pairs$product))
}

# Those that the `model` served worst come first.
print_by_product <- function(x, model, baseline, n) {
  products <- attr(x, "about")$products
  of <- function(id) vec_slice(x$summary, x$summary$model_id == id)
  policies <- stats::na.omit(c(model, baseline, own_policies[["oracle"]]))
  fill <- lapply(rlang::set_names(c(policies)), function(id) show_rate(of(id)$fill_rate))
  columns <- c(list(product = product_names(products), need = show_amount(of(model)$need, 1)), fill)
  shown <- utils::head(order(of(model)$fill_rate), n)
  say("Fill rate by product:")
  say("")
  print_table(lapply(columns, `[`, shown))
  n_hidden <- vec_size(products) - length(shown)
  if (n_hidden > 0L) say("... and ", count_of(n_hidden, "more product"), " in `$summary`.")
}

products_verdict <- function(x, model, baseline) {
  if (is.na(baseline)) {
    return(NULL)
  }
  pairs <- pairs_by_product(x, model, baseline)
  is_judged <- !is.na(pairs$lower)
  count <- function(is_so, is_clear) {
    n_clear <- sum(is_clear, na.rm = TRUE)
    paste0(sum(is_so), if (any(is_so & is_judged)) paste0(" (", n_clear, " clearly)"))
  }
  c(
    paste0(
      "Of ", count_of(vec_size(pairs), "product"), ", ", policy_in_prose(model),
      " did better than ", baseline, " on ", count(pairs$difference < 0, pairs$upper < 0),
      ", and worse on ", count(pairs$difference > 0, pairs$lower > 0), "."
    ),
    if (any(is_judged)) "\"Clearly\" is more than luck explains." else too_few_periods
  )
}

describe_unavoidable_share <- function(overall, model) {
  unmet <- 1 - overall$fill_rate[match(c(own_policies[["oracle"]], model), overall$model_id)]
  if (isTRUE(unmet[1L] > unmet[2L] / 2)) {
    paste0(
      "Most of the unmet need was unavoidable: even the oracle leaves ", show_rate(unmet[1L]),
      " of need, against ", show_rate(unmet[2L]), "."
    )
  }
}
