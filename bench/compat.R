# The same scripts on allocast and on its peers. alloscore runs in another process.
source("bench/common.R")
source("bench/peers.R")
study <- read_study()
week <- subset(study$forecasts, model == "COVIDhub-ensemble" & reference_date == "2021-12-20")
ours <- do.call(
  median_seconds, c(peer_tasks(week, study$observed, 1000), unit = qnorm_unit(), times = 5)
)
report("one model-week through alloscore(), in units", ours[["week"]] / ours[["unit"]], "at most 4")

if (has_peer("distfromq")) {
  places <- week_inputs(week, study$observed)$table
  levels <- seq_len(100) / 101
  with_maker <- function(make) {
    function() Map(function(ps, qs) make(ps, qs)(levels), places$ps, places$qs)
  }
  times <- median_seconds(ours = with_maker(make_q_fn), peer = with_maker(distfromq::make_q_fn))
  report(
    "quantile functions: times as fast as distfromq", times[["peer"]] / times[["ours"]],
    "at least 50"
  )
}

if (has_peer("alloscore") && has_peer("tidyverse")) {
  theirs <- callr::r(args = list(week, study$observed), function(week, observed) {
    source("bench/peers.R")
    get("attach_alloscore")()
    tasks <- get("peer_tasks")(week, observed, 20)
    vapply(tasks, function(task) system.time(task())[["elapsed"]], 1)
  })
  # alloscore scores outcomes one by one, and 1,000 take it too long to wait for.
  theirs[["outcomes"]] <- 50 * theirs[["outcomes"]]
  ratio <- theirs / ours[names(theirs)]
  report("one model-week: times as fast as alloscore", ratio[["week"]], "at least 300")
  report("the same with plain R closures", ratio[["closures"]], "at least 20")
  report("a slim plan against 1,000 outcomes", ratio[["outcomes"]], "at least 200")
}
