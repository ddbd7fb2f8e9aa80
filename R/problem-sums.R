# Evidence in the numbers that a member is the total of others.

# A matrix for each thing observed, with a row per date and a column per value of `column`.
observed_series <- function(column, observations, exposure = NULL) {
  table <- observations$table
  day <- group_rows(pick(table, names(table) == "target_end_date"))
  if (vec_size(table) == 0L || is.null(table[[column]])) {
    return(list())
  }
  known <- c(quantity_columns, "location", "age_group", "source", observations$hub$task_ids)
  own <- unknown_columns(names(Filter(is.character, unclass(table))))
  # Years of daily counts say no more than a sample of their dates.
  date <- day$id
  if (length(date) > 20000L && length(day$first) > 100L) {
    dated <- which(!is.na(table$target_end_date[day$first]))
    rows <- which((seq_along(day$first) %in% evenly(dated, 100L))[date])
    used <- c(column, known, own, "target_end_date", "observation")
    table <- vec_slice(pick(table, names(table) %in% used), rows)
    date <- date[rows]
  }
  in_time <- c(column, target_date_columns, horizon_columns, "as_of")
  strata <- group_rows(pick(table, setdiff(intersect(known, names(table)), in_time)))$id
  # A column whose values last under three dates, such as the week's number, names no series.
  own <- Filter(function(name) {
    count_groups(pick(table, c(name, "target_end_date"))) >= 3 * count_groups(pick(table, name))
  }, if (length(day$first) >= 3L) setdiff(own, column))
  if (length(own) > 0L) {
    cells <- with_columns(pick(table, c(column, "target_end_date", own)), list(.stratum = strata))
    strata <- group_rows(drop_columns(cells, c(in_time, spare_columns(cells, own))))$id
  }
  rows_of <- if (max(strata) == 1L) {
    list(TRUE)
  } else {
    utils::head(split(seq_along(strata), strata), 50L)
  }
  observed <- lapply(rows_of, function(rows) {
    members <- unique(table[[column]][rows])
    dates <- unique(date[rows])
    series <- matrix(
      NA_real_, length(dates), length(members), dimnames = list(NULL, as_text(members))
    )
    cell <- cbind(match(date[rows], dates), match(table[[column]][rows], members))
    series[cell] <- table$observation[rows]
    series
  })
  # A table may hold both counts and rates, so the series are tried as they are too.
  c(observed, if (!is.null(names(exposure))) {
    lapply(observed, function(series) {
      series * rep(exposure[match_members(colnames(series), names(exposure))], each = nrow(series))
    })
  })
}

# Among the observed values of `column`: pairs of a `whole` and a `part` that it holds; `layers`,
# each some `upper` places that together hold the `lower` ones; and a sample of the `counts`.
sums_among <- function(column, observations, exposure = NULL) {
  observed <- lapply(observed_series(column, observations, exposure), complete_series)
  found <- lapply(Filter(function(series) min(dim(series)) >= 3L, observed), function(series) {
    parts <- with_near_sum(exact_sums(series), series)
    # The sums that were found may be some of a layer, or lie above it.
    rest <- which(lengths(parts) == 0L)
    layers <- lapply(unique(list(rest, setdiff(rest, unlist(parts)))), function(columns) {
      find_layer(series[, columns, drop = FALSE])
    })
    c(nest(parts, colnames(series)), list(layers = do.call(c, layers)))
  })
  field <- function(name) do.call(c, unname(lapply(found, `[[`, name)))
  counts <- Filter(function(series) nrow(series) > 0L && all(series %% 1 == 0), observed)
  list(
    whole = field("whole"), part = field("part"), layers = field("layers"),
    counts = lapply(counts, function(x) x[evenly(seq_len(nrow(x)), 9L), , drop = FALSE])
  )
}

exact_sums <- function(series, n_members = ncol(series)) {
  parts <- core_find_sums(series)
  for (i in which(lengths(parts) > 0L)) {
    if (!beyond_chance(series[, i], length(parts[[i]]), n_members)) parts[i] <- list(integer())
  }
  parts
}

# With many places and few dates, the parts of each region cannot be told. But regions that cover
# all the places are together half of everything, and are among the largest.
find_layer <- function(series) {
  if (ncol(series) < 6L) {
    return(NULL)
  }
  series <- series[, order(-colSums(series)), drop = FALSE]
  everything <- rowSums(series)
  is_share <- function(x, n) all(abs(n * x - everything) <= 1e-6 * everything)
  if (is_share(series[, 1L], 3) && beyond_chance(series[, 1L], 1L, 2L)) {
    below <- find_layer(series[, -1L, drop = FALSE])
    return(c(list(list(upper = colnames(series)[1L], lower = colnames(series)[-1L])), below))
  }
  half <- seq_len(ncol(series) %/% 2L)
  leading <- apply(series[, half, drop = FALSE], 1L, cumsum)
  n_upper <- Position(function(i) is_share(leading[i, ], 2), half)
  upper <- if (!is.na(n_upper) && beyond_chance(everything / 2, 1L, ncol(series))) {
    seq_len(n_upper)
  } else if (ncol(series) > nrow(series)) {
    largest <- utils::head(half, max(2L * nrow(series), 20L))
    exact_sums(cbind(series[, largest], everything / 2))[[length(largest) + 1L]]
  }
  names <- colnames(series)
  if (length(upper) > 0L) list(list(upper = names[upper], lower = names[-upper]))
}

# `nesting` pairs each `whole` with a `part`.
holds_any <- function(places, nesting) {
  has_key_among(places, nesting$whole[has_key_among(nesting$part, places)])
}

# Which `places` are in the upper half of a layer, and have more than this `share` of its lower half
# beside them.
in_upper_layer <- function(places, layers, share) {
  held <- Filter(function(layer) mean(has_key_among(layer$lower, places)) > share, layers)
  has_key_among(places, unlist(lapply(held, `[[`, "upper")))
}

# A total is no smaller than its parts. Only codes say which places those all are, so for the other
# `named` totals the largest part is the measure. `counts` has no rates, which show nothing.
# The codes of US counties are a standard, not a guess.
is_too_small <- function(places, named, counts) {
  refuted <- Filter(function(whole) {
    own <- named$whole == whole
    is_less <- lapply(counts, function(series) {
      of <- function(names) series[, match_members(names, colnames(series), 0L), drop = FALSE]
      parts <- of(named$part[own])
      if (ncol(parts) > 0L && ncol(of(whole)) > 0L) {
        least <- if (all(named$why[own] == "code")) rowSums(parts) else apply(parts, 1L, max)
        mean(of(whole) < 0.9 * least) > 0.5
      }
    })
    length(unlist(is_less)) > 0L && all(unlist(is_less))
  }, unique(named$whole[named$why != "county"]))
  stands <- !named$whole %in% refuted
  places %in% setdiff(named$left_out, named$left_out[stands])
}

# The place whose `exposure` is the sum of the others'. Populations may be of different years, but
# among a few places a near miss could be chance.
exposure_sum <- function(exposure) {
  exposure <- exposure[which(exposure > 0)]
  largest <- which.max(exposure)
  gap <- abs(sum(exposure[-largest]) / exposure[largest] - 1)
  if (length(exposure) > 2L && gap <= if (length(exposure) > 5L) 0.005 else 1e-6) {
    list(whole = rep(names(largest), length(exposure) - 1L), part = names(exposure)[-largest])
  }
}

# The members that are mostly observed, on distinct dates when all of them are. More members need
# more dates to tell a total's parts.
complete_series <- function(series) {
  usable <- is.finite(series) & series >= 0
  n_dates <- colSums(usable)
  for (share in c(0.5, 0.9, 1)) {
    kept <- n_dates >= share * max(n_dates)
    dates <- which(rowSums(usable[, kept, drop = FALSE]) == sum(kept))
    if (length(dates) >= min(3L, nrow(series))) break
  }
  series <- series[dates, kept, drop = FALSE]
  signature <- c(series %*% sqrt(seq_len(ncol(series))))
  distinct <- which(signature > 0 & !duplicated(signature))
  distinct <- distinct[order(-signature[distinct])]
  series[evenly(distinct, min(max(60L, ncol(series) %/% 3L), 100L)), , drop = FALSE]
}

# Among many small counts, some subset adds up by chance. A count of y has a chance of about
# 1 / sqrt(2 pi y) of hitting its mean, and there are choose(n, k) subsets for each of n members.
beyond_chance <- function(total, n_parts, n_members) {
  evidence <- if (all(total %% 1 == 0)) sum(log1p(sqrt(2 * pi * total))) else Inf
  sum(total > 0) >= 3L && evidence > lchoose(n_members - 1, n_parts) + log(n_members) + 3
}

# A published total may be counted apart from its parts, or include cases of no known place.
with_near_sum <- function(parts, series) {
  largest <- which.max(colSums(series))
  others <- setdiff(which(lengths(parts) == 0L), largest)
  gap <- 1 - rowSums(series[, others, drop = FALSE]) / series[, largest]
  is_near <- (nrow(series) >= 4L && all(abs(gap) <= 0.005)) ||
    (nrow(series) >= 12L && is_close_on_the_whole(gap, series[, largest]))
  if (length(parts[[largest]]) == 0L && length(others) > 1L && isTRUE(is_near)) {
    parts[[largest]] <- others
  }
  parts
}

# Small counts may be far off in proportion, so each date counts as much as its total.
is_close_on_the_whole <- function(gap, total) {
  (all(gap >= 0) && stats::median(gap) <= 0.05) || stats::weighted.mean(abs(gap), total) <= 0.015
}

# A nation holds its regions too, though both are sums of states.
nest <- function(parts, names) {
  wholes <- which(lengths(parts) > 0L)
  held <- lapply(parts[wholes], function(own) {
    inside <- vapply(
      parts[wholes], function(other) all(other %in% own) && length(other) < length(own), TRUE
    )
    c(own, wholes[inside])
  })
  list(whole = names[rep.int(wholes, lengths(held))], part = names[unlist(held)])
}

# A value from the middle of each run's forecast, or NA: enough to show its size.
middle_values <- function(runs) {
  row <- replace(runs$start + runs$length %/% 2L, runs$length == 0L, NA)
  type <- runs$keys[["output_type"]] %||% rep("median", length(row))
  quantiles <- which(type == "quantile")
  row[quantiles[!(abs(numeric_ids(runs$id[row[quantiles]]) - 0.5) <= 0.25) %in% TRUE]] <- NA
  runs$value[replace(row, type %in% c("cdf", "pmf"), NA)]
}

# The median of those in each of `n` groups of runs.
middles_by <- function(runs, group, n) {
  as.vector(tapply(middle_values(runs), factor(group, seq_len(n)), stats::median, na.rm = TRUE))
}
