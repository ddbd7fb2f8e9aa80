# The way to src/action, whose headers say what these return.

# Places lie end to end, `size` for each problem. `places` has their `chance`, `loss`, `threshold`
# and `median`. At most `most` places of a problem act.
new_core_actions <- function(size, places, ratios, most) {
  c(
    lapply(.subset(places, c("chance", "loss", "threshold", "median")), as.double),
    list(first_place = c(0L, cumsum(size)), ratios = ratios, most = most)
  )
}

core_chances <- function(forecasts, thresholds, threads) {
  call_core(cpp_chances(forecasts, thresholds, usable_threads(threads, forecasts)))
}

core_choose_acts <- function(actions) call_core(cpp_choose_acts(actions))

core_score_acts <- function(actions, need) call_core(cpp_score_acts(actions, need))
