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

check_place_periods <- function(n, n_periods) check_by_periods(n, "place", n_periods, 1e6)

check_replay_size <- function(system, n_periods, n_policies) {
  n_places <- length(system$stock)
  check_place_periods(n_places, n_periods)
  check_by_periods(vec_size(system$routes), "route", n_periods, 1e7)
  check_by_periods(as.double(n_policies) * n_places, "policy-place pair", n_periods, row_limit())
}
