# `lower`, `upper` and `min_fill`, as the least and the most that each place is sent.

check_ship_limits <- function(lower, upper, min_fill) {
  list(
    lower = if (!is.null(lower)) check_by_place(lower, "lower", most_units),
    upper = if (!is.null(upper)) check_by_place(upper, "upper", Inf),
    min_fill = if (!is.null(min_fill)) check_by_place(min_fill, "min_fill", 1)
  )
}

# The `outlook` with those two for the core, in whole packs. One number for all is not meant for a
# place that does not offer the product, and no floor holds where the road is shut.
with_ship_limits <- function(outlook, choices, system, frame, offers = NULL) {
  if (all(lengths(choices[c("lower", "upper", "min_fill")]) == 0L)) {
    return(outlook)
  }
  pack <- ifelse(outlook$pack == 0 & system$whole_units, 1, outlook$pack)
  in_packs <- function(units, round) ifelse(pack > 0, pack * round(units / pack), units)
  is_open <- can_reach(system, 1L)
  lower <- by_place(choices$lower %||% 0, "lower", frame, default = 0, most = most_units)
  if (is.numeric(choices$lower) && is.null(names(choices$lower))) lower <- lower * (offers %||% 1)
  decide(
    "members", "argument", c("`lower` cannot hold where the road is closed: ", "."),
    frame$names[lower > 0 & !is_open], "warning"
  )
  lower <- in_packs(lower * is_open, function(packs) ceiling(packs - 1e-9))
  upper <- by_place(choices$upper %||% Inf, "upper", frame, default = Inf, most = Inf)
  upper <- in_packs(upper, function(packs) floor(packs + 1e-9))
  check_ship_floors(lower, upper, system$supply[1L], frame, "lower", "argument")
  if (!is.null(choices$min_fill)) {
    share <- is_open * by_place(choices$min_fill, "min_fill", frame, default = 0, most = 1)
    lower <- units_for_fill(share, lower, system, outlook, function(x) in_packs(x, ceiling))
    of_one_product(check_ship_floors(lower, upper, system$supply[1L], frame, "min_fill", "value"))
  }
  c(outlook, list(lower = lower, upper = upper))
}

check_ship_floors <- function(lower, upper, store, frame, name, kind) {
  over <- which(lower > upper)[1L]
  if (!is.na(over)) {
    stop_allocast(kind, paste0(
      "`", name, "` needs ", show_enough(lower[over]), " for \"", frame$names[over],
      "\", where `upper` allows ", show_number(upper[over]), "."
    ))
  }
  if (sum(lower) > store * (1 + 1e-12)) {
    stop_allocast(kind, paste0(
      "`", name, "` needs ", show_enough(sum(lower)), " in the store, which has ",
      show_number(store), "."
    ), paste0("Lower `", name, "`, or leave it out."))
  }
}

# The least units, from `units` up, with which each place can expect to meet `share` of its need.
# Unmet need is convex in them and falls at the rate of the risk, so Newton's steps stay below that.
units_for_fill <- function(share, units, system, outlook, round_up) {
  system$supply <- Inf
  for (step in seq_len(50L)) {
    ahead <- core_ship_prospects(system, outlook, units)
    excess <- ahead$expected_unmet - (1 - share) * ahead$expected_need
    at <- which(share > 0 & excess > 1e-7 * ahead$expected_need)
    if (length(at) == 0L) break
    units[at] <- units[at] + excess[at] / pmax(ahead$risk[at], 1e-6)
    units <- round_up(units)
  }
  units
}
