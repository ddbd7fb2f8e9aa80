# Evidence in the numbers that a member is the total of others.

# A matrix for each thing observed, with a row per date and a column per value of `column`.
observed_series <- function(column, observations, exposure = NULL) {
  table <- observations$table
  day <- group_rows(pick(table, names(table) == "target_end_date"))
  if (length(day$first) < 3L || is.null(column_of(table, column))) {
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
  }, setdiff(own, column))
  if (length(own) > 0L) {
    cells <- with_columns(pick(table, c(column, "target_end_date", own)), list(.stratum = strata))
    strata <- group_rows(drop_columns(cells, c(in_time, spare_columns(cells, own))))$id
  }
  rows_of <- if (max(strata) == 1L) {
    list(TRUE)
  } else {
    utils::head(split(seq_along(strata), strata), 50L)
  }
  lapply(rows_of, function(rows) {
    members <- unique(table[[column]][rows])
    dates <- unique(date[rows])
    series <- matrix(
      NA_real_, length(dates), length(members), dimnames = list(NULL, as_text(members))
    )
    cell <- cbind(match(date[rows], dates), match(table[[column]][rows], members))
    series[cell] <- table$observation[rows]
    if (is.null(names(exposure))) {
      return(series)
    }
    series * rep(exposure[match_members(colnames(series), names(exposure))], each = length(dates))
  })
}

# Pairs of a `whole` and a `part` that it holds, among the observed values of `column`.
sums_among <- function(column, observations, exposure = NULL) {
  found <- lapply(observed_series(column, observations, exposure), function(series) {
    series <- complete_series(series)
    if (nrow(series) < 3L || ncol(series) < 3L) {
      return(NULL)
    }
    parts <- core_find_sums(series)
    for (i in which(lengths(parts) > 0L)) {
      if (!beyond_chance(series[, i], length(parts[[i]]), ncol(series))) parts[i] <- list(integer())
    }
    nest(with_near_sum(parts, series), colnames(series))
  })
  list(whole = unlist(lapply(found, `[[`, "whole")), part = unlist(lapply(found, `[[`, "part")))
}

# The members that are mostly observed, on up to 60 distinct dates when all of them are.
complete_series <- function(series) {
  usable <- is.finite(series) & series >= 0
  n_dates <- colSums(usable)
  for (share in c(0.5, 0.9, 1)) {
    kept <- n_dates >= share * max(n_dates)
    dates <- which(rowSums(usable[, kept, drop = FALSE]) == sum(kept))
    if (length(dates) >= 3L) break
  }
  series <- series[dates, kept, drop = FALSE]
  signature <- c(series %*% sqrt(seq_len(ncol(series))))
  distinct <- which(signature > 0 & !duplicated(signature))
  distinct <- distinct[order(-signature[distinct])]
  series[evenly(distinct, 60L), , drop = FALSE]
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
