# The outlooks of several products as one. Its `about` has their `runs`, with `product` as a key.

join_outlooks <- function(played) {
  if (is.null(played$products)) {
    return(played$results[[1L]])
  }
  runs <- Map(function(outlook, product) {
    runs <- attr(outlook, "about")$runs
    runs$keys$product <- rep(product, length(runs$start))
    runs
  }, played$results, played$products$product)
  joined <- bind_runs(runs, runs[[1L]]$origin)
  exposures <- lapply(runs, function(own) own$exposure %||% rep(1, length(own$start)))
  if (any(unlist(exposures) != 1)) joined$exposure <- unlist(exposures)
  join_products(played, list(runs = joined), "allocast_product_outlook")
}

#' @export
print.allocast_product_outlook <- function(x, n = 3L, ...) {
  about <- attr(x, "about")
  names <- product_names(about$products)
  for (k in seq_len(min(check_count(n, "n"), length(names)))) {
    say(names[k])
    print(one_product(x, about$products$product[k]), n = 5L)
    say("")
  }
  hidden <- length(names) - n
  if (hidden > 0L) say("... and ", count_of(hidden, "more product"), " in `$need`.")
  say_each(describe_left_out_products(about$left_out))
  invisible(x)
}
