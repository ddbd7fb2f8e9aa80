# The result of size_supply(): a tibble, whose attribute `about` has
#
# chance, precision   as given
# products, left_out  as play_lines() gives them
# parts      for each product, or just one: its `n_seasons`, the `n_needed` of them, its `need` in
#            each, the first and last of its `dates`, its `calendar`, `n_places`, `quantity`, and
#            the hub's `ensemble`
# tried      a row for each supply that was played: any `product`, `model_id`, `units` and `fill`

supply_tables <- function(searches, study, request) {
  rows <- bind_tables(Map(supply_rows, searches, names(searches), list(request$goals), study$total))
  order_of <- function(x) order(rows$fill_rate, rows$model_id != own_policies[["oracle"]], x)
  tried <- bind_tables(Map(function(search, id) {
    c(list(model_id = rep(id, length(search$tried$units))), search$tried[c("units", "fill")])
  }, searches, names(searches)))
  first <- study$seasons[[1L]]
  list(rows = vec_slice(rows, order_of(rows$units)), tried = tried, about = list(
    n_seasons = length(study$seasons), n_needed = study$n_needed,
    need = vapply(study$seasons, function(season) sum(season$seen$need), 1),
    dates = range(first$dates), calendar = first$basis$calendar, n_places = nrow(first$seen$need),
    quantity = first$basis$quantity, ensemble = first$basis$ensemble
  ))
}

nothing_to_scale <- "there is no supply to scale"

supply_rows <- function(search, id, goals, total) {
  k <- match(goals, search$goals)
  units <- vapply(k, function(k) if (is.na(k)) Inf else bracket_of(search, k)$high, 1)
  best <- max(search$tried$fill, -Inf, na.rm = TRUE)
  reason <- if (total == 0) {
    nothing_to_scale
  } else {
    ifelse(
      is.na(k), paste0(
        "no supply could meet more than ", show_fill(search$ceiling),
        " of need: the rest comes before units can reach it"
      ),
      if (is.finite(best)) {
        paste0("it met at most ", show_fill(best), " of need, however large the supply")
      } else {
        "its orders could not be filled, however large the supply"
      }
    )
  }
  units[units == Inf] <- NA
  list(
    model_id = rep(id, length(goals)), fill_rate = goals, multiple = multiple_for(units, total),
    units = units, reached = search$tried$fill[match(units, search$tried$units)],
    reason = ifelse(is.na(units), reason, NA_character_)
  )
}

# Rounded down, so that a fill rate that misses a goal never reads as the goal.
show_fill <- function(fill) paste0(show_number(round_down(100 * fill, 0.1)), "%")

new_supply <- function(played, request) {
  stack <- function(name) {
    parts <- lapply(played$results, `[[`, name)
    table <- bind_tables(parts)
    product <- rep(played$products$product, vapply(parts, NROW, 1L)[seq_len(NROW(played$products))])
    with_columns(pick(table, "model_id"), if (!is.null(product)) list(product = product), table)
  }
  rows <- stack("rows")
  about <- c(request[c("chance", "precision")], played[c("products", "left_out")], list(
    parts = lapply(played$results, `[[`, "about"), tried = stack("tried")
  ))
  structure(rows, about = about, class = c("allocast_supply", class(rows)))
}

#' @export
`[.allocast_supply` <- function(x, ...) plain_if_narrowed(x, NextMethod())

supply_columns <- c("model_id", "fill_rate", "units", "reason")

#' @export
print.allocast_supply <- function(x, ..., n = 10L) {
  about <- attr(x, "about")
  rows <- as_plain_rows(x)
  needed <- c(supply_columns, if (!is.null(about$products)) "product")
  if (is.null(about) || vec_size(rows) == 0L || !all(needed %in% names(rows))) {
    print(rows, ..., n = n)
    return(invisible(x))
  }
  n <- check_numbers(n, "n", 1, Inf, one = TRUE)
  products <- unique(rows[["product"]])
  if (length(products) > 1L) {
    print_products_supply(rows, about, n)
  } else {
    part <- about$parts[[if (is.null(products)) 1L else match(products, about$products$product)]]
    print_one_supply(rows, part, n)
  }
  part <- about$parts[[1L]]
  say(
    "Each supply was played, and met its goal. One at most ", show_number(100 * about$precision),
    "% smaller did not. ",
    if (part$n_seasons == 1L) {
      "This is one past season, and the next may be far larger: `scenarios` plays several."
    }
  )
  invisible(x)
}

describe_seasons <- function(part) {
  if (part$n_seasons == 1L) {
    paste0(" from ", part$dates[1L], " to ", part$dates[2L])
  } else {
    paste0(", in ", part$n_needed, " of ", part$n_seasons, " scenarios")
  }
}

# The policy that others are measured against: the hub's ensemble, which could have been chosen
# beforehand, or else the one that needed least. NA if none met the goal.
supply_yardstick <- function(rows, part) {
  met <- vec_slice(rows, !is.na(rows$units) & rows$model_id != own_policies[["oracle"]])
  first_present(part$ensemble, met$model_id) %||% met$model_id[which.min(met$units)][1L]
}

show_more <- function(units, base) {
  change <- round(100 * (units / base - 1))
  words <- paste0(show_amount(abs(change)), ifelse(change > 0, "% more", "% less"))
  ifelse(is.finite(change), ifelse(change == 0, "the same", words), "")
}

show_supply <- function(units) {
  shown <- show_amount(round_up(units, ifelse(units < 100, 0.1, 1)), 1L)
  replace(shown, is.na(units), "none will do")
}

print_one_supply <- function(rows, part, n) {
  goals <- sort(unique(rows$fill_rate))
  by_goal <- lapply(goals, function(goal) vec_slice(rows, rows$fill_rate == goal))
  yardsticks <- vapply(by_goal, supply_yardstick, "", part)
  # The sentences are about the highest goal that a policy met.
  k <- max(which(!is.na(yardsticks)), 1L)
  own <- vec_slice(by_goal[[k]], order(by_goal[[k]]$units))
  base <- own$units[match(yardsticks[k], own$model_id)]
  write_paragraphs(
    paste0(
      "The least supply for ", part$quantity %||% "need", " in ", count_of(part$n_places, "place"),
      describe_seasons(part), ". The need was ",
      paste(unique(show_amount(range(part$need))), collapse = " to "), "."
    ),
    supply_verdict(own, yardsticks[k])
  )
  ids <- union(own$model_id, rows$model_id)
  is_shown <- seq_along(ids) <= n | ids %in% c(own_policies, usual_rule, yardsticks[k])
  shown <- ids[is_shown]
  columns <- lapply(by_goal, function(one) {
    at <- match(shown, one$model_id)
    replace(show_supply(one$units[at]), is.na(at), "")
  })
  names(columns) <- paste("for", show_fill(goals))
  if (!is.na(base)) {
    more <- show_more(own$units[match(shown, own$model_id)], base)
    more[shown == yardsticks[k]] <- ""
    columns[[paste("compared at", show_fill(goals[k]))]] <- more
  }
  print_table(c(list(policy = shown), columns))
  if (!all(is_shown)) say("... and ", sum(!is_shown), " more: print with `n = Inf`.")
  writeLines("")
  write_paragraphs(describe_shortfalls(vec_slice(rows, rows$model_id %in% shown)))
}

# `rows` are those of one goal.
supply_verdict <- function(rows, yardstick) {
  goal <- show_fill(rows$fill_rate[1L])
  if (is.na(yardstick)) {
    return(paste0("No policy meets ", goal, " of need, with any supply."))
  }
  units <- rlang::set_names(rows$units, rows$model_id)
  base <- units[[yardstick]]
  rivals <- intersect(c(own_policies[c("per_capita", "recent")], usual_rule), rows$model_id)
  rivals <- setdiff(rivals[!is.na(units[rivals]) & base > 0], yardstick)
  oracle <- units[own_policies[["oracle"]]]
  paste0(
    "To meet ", goal, " of need, ", yardstick, " needs ", show_supply(base), " units.",
    if (length(rivals) > 0L) {
      paste0(
        " For the same service, ",
        list_some(paste(rivals, "needs", show_more(units[rivals], base))), "."
      )
    },
    if (!is.na(oracle)) paste0(" With the future known, ", show_supply(oracle), " would do.")
  )
}

describe_shortfalls <- function(rows) {
  rows <- vec_slice(rows, !is.na(rows$reason))
  is_own <- startsWith(rows$reason, "it")
  reasons <- unique(paste0(ifelse(is_own, paste0("For ", rows$model_id, ", "), ""), rows$reason))
  if (length(reasons) > 0L) paste0(upper_first(utils::head(reasons, 4L)), ".", collapse = " ")
}

# Units of two products are never added, so each has a row.
print_products_supply <- function(rows, about, n) {
  names_of <- function(products) {
    product_names(about$products)[match(products, about$products$product)]
  }
  sized <- unique(rows$product[!rows$reason %in% nothing_to_scale])
  unsized <- setdiff(rows$product, sized)
  if (length(unsized) > 0L) say("For ", list_some(names_of(unsized)), ", ", nothing_to_scale, ".")
  if (length(sized) == 0L) {
    return(NULL)
  }
  rows <- vec_slice(rows, rows$product %in% sized)
  write_paragraphs(paste0(
    "The least supply of ", if (length(sized) > 1L) "each of ", count_of(length(sized), "product"),
    describe_seasons(about$parts[[1L]]), "."
  ))
  keys <- vctrs::vec_unique(pick(rows, c("product", "fill_rate")))
  shown <- vec_slice(keys, seq_len(min(vec_size(keys), 2 * n)))
  ids <- unique(rows$model_id)
  ids <- ids[seq_along(ids) <= 3L | ids %in% c(own_policies, usual_rule)]
  units_of <- function(id, keys) {
    own <- vec_slice(rows, rows$model_id == id)
    own$units[vctrs::vec_match(keys, pick(own, names(keys)))]
  }
  print_table(c(
    list(product = names_of(shown$product), goal = show_fill(shown$fill_rate)),
    lapply(rlang::set_names(ids), function(id) show_supply(units_of(id, shown)))
  ))
  if (vec_size(shown) < vec_size(keys)) {
    say("... and ", vec_size(keys) - vec_size(shown), " more: print with `n = Inf`.")
  }
  writeLines("")
  policies <- setdiff(ids, own_policies[["oracle"]])
  base <- first_present(c(about$parts[[1L]]$ensemble, own_policies[["recent"]]), policies)
  rivals <- if (!is.null(base)) setdiff(policies, base)
  typical <- vapply(rivals, function(id) {
    stats::median(units_of(id, keys) / units_of(base, keys), na.rm = TRUE)
  }, 1)
  typical <- typical[is.finite(typical)]
  write_paragraphs(
    if (length(typical) > 0L) {
      paste0(
        "For the same service as ", base, ", in the typical product that both can serve, ",
        list_some(paste(names(typical), "needs", show_more(typical, 1))), "."
      )
    },
    if (anyNA(rows$units)) "Where none will do, the column `reason` says why."
  )
}

# 540 / 7 * 7 may fall short of 540, and a store of whole units would then lose one.
multiple_for <- function(units, total) {
  multiple <- units / total
  multiple * (1 + .Machine$double.eps * (multiple * total < units))
}
