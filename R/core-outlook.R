# Calibrated need. A `view` comes from core_outlook().

# The levels at which the core keeps need, as `Marginal` in src/outlook/marginal.h.
need_levels <- stats::pnorm(seq(-3, 3, by = 1 / 8))

# A row per level, and a column per task and place. Task i is `steps[i]` periods after the first of
# the view's round `rounds[i]`; the rounds are in order.
core_tabulate_need <- function(view, rounds, steps) {
  matrix(call_core(cpp_tabulate_need(view, rounds - 1L, steps)), length(need_levels))
}

core_count_stand_ins <- function(view, periods, ahead) {
  call_core(cpp_count_stand_ins(view, periods, ahead))
}
