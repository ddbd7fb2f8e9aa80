# How large a season may be. The oracle's network has two nodes for each place and period, and an
# arc for each route and period.

check_by_periods <- function(n, noun, n_periods, limit) {
  if (as.double(n) * n_periods > limit) {
    stop_allocast(
      "size", paste0(
        "There are ", count_of(n, noun), " and ", count_of(n_periods, "period"),
        "; their product may be at most ", show_number(limit), "."
      ),
      "Choose fewer with `include`, `models`, `from` or `to`."
    )
  }
}

most_place_periods <- 1e6

check_place_periods <- function(n, n_periods) {
  check_by_periods(n, "place", n_periods, most_place_periods)
}

check_replay_size <- function(system, n_periods, n_policies) {
  n_places <- length(system$stock)
  check_place_periods(n_places, n_periods)
  check_by_periods(vec_size(system$routes), "route", n_periods, 1e7)
  check_by_periods(as.double(n_policies) * n_places, "policy-place pair", n_periods, row_limit())
}

# A table's keys show a replay that is far too large, before any round is worked on. Nearer the
# limit, totals and rare places must first be left out.
check_table_size <- function(tables, options, given) {
  keys <- tables$keys
  seen <- tables$observed[["target_end_date"]]
  column <- date_column(names(keys))
  if (length(seen) == 0L || is.null(column) || !all(options$across %in% names(keys))) {
    return(invisible())
  }
  if (!is.null(given$models)) keys <- vec_slice(keys, keys$model_id %in% given$models)
  dates <- as.double(unique(keys[[column]]))
  seen <- range(as.double(seen), na.rm = TRUE)
  span <- c(max(seen[1L], given[["from"]]), min(seen[2L], given[["to"]]))
  n_periods <- sum(dates >= span[1L] & dates <= span[2L], na.rm = TRUE)
  n_places <- min(
    count_groups(pick(keys, options$across)), if (!is.null(options$include)) NROW(options$include)
  )
  if (as.double(n_places) * n_periods > 1.1 * most_place_periods) {
    check_place_periods(n_places, n_periods)
  }
}
