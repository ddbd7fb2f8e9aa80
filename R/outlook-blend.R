# The blend's forecasts: the members' quantiles, pooled by how well each has forecast. The weights
# of its plans are learned apart, since those depend on the budget, and need does not.

# A member's weight is its first one, over this power of its quantile loss relative to the others'.
# So a loss that is a fifth lower more than doubles it.
pooling_power <- 4
pooling_half_life <- 42 # Days

# Per seat, its weight in the pool.
pooling_weights <- function(season, cases, seats) {
  members <- cases$members
  member <- match(members$model_id, unique(members$model_id))
  first <- match(seq_along(cases$day), members$case)
  round <- seats$round[first]
  quantity <- seats$quantity[first]
  n_places <- tabulate(cases$places$.case)
  need_before <- past_need(cases, season)
  weights <- seats$prior
  for (now in match(seq_len(max(round)), round)) {
    past <- cases$planned & quantity == quantity[now] & round < round[now]
    age <- cases$day[now] - cases$day
    past <- past & cases$day %in% days_remembered_on(cases$day[now], unique(cases$day[past]))
    if (!any(past)) next
    at <- which(past[members$case])
    loss <- core_quantile_losses(
      cases$quantiles, kept_levels, need_before(past, now)[past[cases$places$.case]],
      members$first_row[at], seats$prior[at], tabulate(members$case)[past], n_places[past]
    )
    # The youngest round counts in full, however long the periods are.
    kept <- 2^((min(age[past]) - age[members$case[at]]) / pooling_half_life)
    total <- function(x) sum_by(x * kept, member[at], max(member))
    usual <- total(loss$usual)
    # Each member starts with a quarter of a round of the usual loss.
    start <- max(usual) / length(unique(age[past])) / 4
    if (start > 0) {
      own <- which(seats$round == round[now])
      ratio <- (total(loss$own) + start) / (usual + start)
      weights[own] <- weights[own] / pmin(ratio[member[own]], 1e6)^pooling_power
    }
  }
  weights
}

# A column of `kept_levels` for each place of each case.
blend_quantiles <- function(season, cases, seats) {
  weights <- pooling_weights(season, cases, seats)
  all <- seq_along(cases$day)
  pool_forecasts(cases, all, seq_along(weights), weights, tabulate(cases$members$case))
}

# The blend's forecasts for the `rows` of the cases' places, as the tables of outlook_round().
blend_tables <- function(season, cases, quantiles, rows) {
  hub <- season$hub
  columns <- season_columns(season)
  # A task may be both scored and planned, on different places.
  rows <- rows[order(!cases$planned[cases$places$.case[rows]])]
  rows <- sort(rows[vctrs::vec_unique_loc(
    pick(vec_slice(cases$places, rows), c(columns$task, columns$across))
  )])
  places <- vec_slice(cases$places, rows)
  keys <- drop_columns(places, c(".case", candidate_columns))
  size <- rep(length(kept_levels), length(rows))
  forecasts <- with_columns(pick(keys, columns$across), list(
    model_id = rep(blend_model, length(rows)), day = cases$day[places$.case],
    cutoff = places$.cutoff, date = as.double(keys[[date_column(names(keys), hub)]]),
    type = rep(match("quantile", forecast_types), length(rows)), draws = 0L * size,
    start = starts_of(size), length = size
  ))
  latest <- rev(which(!duplicated(member_names(pick(keys, columns$across)), fromLast = TRUE)))
  list(
    forecasts = vec_slice(forecasts, !is.na(quantiles[1L, rows]) & forecasts$date >= forecasts$day),
    rows = tibble(id = rep(unname(kept_levels), length(rows)), value = c(quantiles[, rows])),
    places = place_keys(vec_slice(keys, latest), places$.exposure[latest], hub),
    tasks = vctrs::vec_unique(pick(keys, columns$task)),
    quantities = quantity_keys(keys, columns$quantity)
  )
}

days_held <- function(season) format(as_date(unique(round_days(season$candidates, season$hub))))

blend_of_season <- function(season, start, is_wanted) {
  cases <- season_cases(season)
  if (!any(cases$planned)) stop_nothing_to_do(season, "planned")
  seats <- blend_seats(cases, season_columns(season), start)
  rows <- which(rep_len(is_wanted(cases$keys), length(cases$day))[cases$places$.case])
  tables <- if (length(rows) > 0L) {
    blend_tables(season, cases, blend_quantiles(season, cases, seats), rows)
  }
  if (NROW(tables$forecasts) == 0L) stop_nothing_to_ship(season$options$include, NULL)
  tables
}

# As outlook_basis(), where `given$models` has the blend.
basis_with_blend <- function(forecasts, observed, given) {
  choices <- c(
    given[intersect(names(given), c("shares", "columns", "decimal_mark", "date_order"))],
    list(
      targets = without_group(given$targets), min_coverage = 0.9, format = "parquet",
      progress = isTRUE(given$progress), planned_on = planned_day(given)
    )
  )
  # The weights of each round that is remembered rest on as many more.
  remembered <- replace(given, "memories", (given$memories %||% 1L) + 1L)
  options <- given[!names(given) %in% c(source_choices, basis_choices)]
  season <- compute_season(
    forecasts, observed, budget_recent(1), options, choices,
    choose_rounds = function(rounds) rounds[are_remembered(rounds, remembered)]
  )
  tables <- blend_of_season(season, NULL, function(keys) {
    is_count <- is.na(quantity_units(keys, season$hub)$units)
    is_in_group(keys, group_of_targets(given$targets)) &
      (is_count | !is_share_of_counts(given, season$hub))
  })
  tables <- list(blend = with_own_exposure(tables, season$options))
  given$models <- setdiff(given$models, blend_model)
  if (length(given$models) > 0L) {
    return(outlook_basis(forecasts, observed, given, tables))
  }
  basis_of_rounds(tables, season, days_held(season), season$options, given)
}

# A ranking spares a hub's counts an exposure by place. For one need it is meant even for those.
with_own_exposure <- function(tables, options) {
  if (is.numeric(options$exposure) && all(tables$places$.exposure == 1)) {
    across <- setdiff(names(tables$forecasts), forecast_fields)
    tables$places$.exposure <- exposure_of(tables$places, across, options$exposure)
    rows <- sequence(tables$forecasts$length, tables$forecasts$start)
    tables$rows$value[rows] <- tables$rows$value[rows] *
      rep(exposure_of(tables$forecasts, across, options$exposure), tables$forecasts$length)
  }
  tables
}

# The blend's outlook for blend_plans(): a column of `quantiles` at `need_levels` for each place of
# each case, and by quantity the `record`, the latest round's `stand_ins`, and the `pools`: its
# `keys` and the `tables` of blend_tables().
blend_need <- function(season, cases, seats) {
  columns <- season_columns(season)
  pooled <- blend_quantiles(season, cases, seats)
  quantiles <- matrix(NA_real_, length(need_levels), ncol(pooled))
  quantity <- group_rows(pick(cases$keys, columns$quantity))
  cell <- c(columns$task, columns$across)
  records <- stand_ins <- pools <- list()
  for (i in seq_along(quantity$first)) {
    rows <- which(quantity$id[cases$places$.case] == i)
    tables <- blend_tables(season, cases, pooled, rows)
    need <- need_of_tables(tables, season)
    if (is.null(need)) next
    keys <- vec_slice(pick(cases$keys, columns$quantity), quantity$first[i])
    pools <- c(pools, list(list(keys = keys, tables = tables)))
    at <- vctrs::vec_match(pick(vec_slice(cases$places, rows), cell), pick(need$keys, cell))
    quantiles[, rows] <- need$quantiles[, at]
    named <- function(table) with_columns(vec_slice(keys, rep(1L, vec_size(table))), table)
    records[[i]] <- named(need$record)
    stand_ins[[i]] <- named(vec_slice(need$stand_ins, need$stand_ins$date == max(need$rounds)))
  }
  rest <- which(is.na(quantiles[1L, ]) & !is.na(pooled[1L, ]))
  if (length(rest) > 0L) {
    decide(
      "time", "data", "Forecasts of dates before their round are not corrected by past errors.",
      voice = "message"
    )
    table <- pooled_table(pooled[, rest, drop = FALSE], numeric(), season$options$tail_dist)
    quantiles[, rest] <- pmax(core_quantiles(table, need_levels)$value, 0)
  }
  list(
    quantiles = quantiles, pools = pools, record = vctrs::vec_rbind(!!!records),
    stand_ins = vctrs::vec_rbind(!!!stand_ins)
  )
}

# The season has told of its own places and counts already. Its dates need not be evenly spaced.
need_of_tables <- function(tables, season) {
  if (vec_size(tables$forecasts) == 0L) {
    return(NULL)
  }
  dates <- tables$forecasts$date
  calendar <- tryCatch(
    calendar_of(dates, tables$places$.resolution),
    allocast_error = function(error) new_calendar(min(dates), "day")
  )
  basis <- gather_decisions(basis_of_rounds(
    list(blend = tables), season, days_held(season), season$options,
    list(latest = TRUE, calendar = calendar)
  ))$value
  tabulate_need(basis, blend_model, as.double(basis$rounds))
}
