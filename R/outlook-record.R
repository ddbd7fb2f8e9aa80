# Whether an outlook's risks have come true.

record_risks <- c(0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95)

# Fewer rounds than this say too little, since places err together.
fewest_rounds_judged <- 4L
fewest_forecasts_judged <- 40L

# A row per horizon and `risk`: of `n` forecasts in `n_rounds`, the share that would have run
# `short` with stock for that risk, and the share whose 90% range `held` the count. `quantiles` and
# `outcomes` are per task and place. A need of 0 that was certain, and came, shows nothing.
keep_record <- function(quantiles, tasks, outcomes) {
  task <- rep(seq_along(tasks$step), each = length(outcomes) / length(tasks$step))
  seen <- which(!is.na(outcomes) & (quantiles[nrow(quantiles), ] > 0 | outcomes > 0))
  horizon <- tasks$keys[["horizon"]]
  if (!is.numeric(horizon) || anyNA(horizon)) horizon <- tasks$step
  rows <- lapply(split(seen, horizon[task[seen]]), function(at) {
    stock <- core_need_at(quantiles[, at, drop = FALSE], 1 - rev(record_risks))
    stock <- stock[rev(seq_along(record_risks)), , drop = FALSE]
    # The core keeps seven digits.
    is_short <- stock * (1 + 1e-6) < rep(outcomes[at], each = length(record_risks))
    is_low <- outcomes[at] < stock[record_risks == 0.95, ] * (1 - 1e-6)
    tibble(
      horizon = as.double(horizon[task[at[1L]]]), risk = record_risks, short = rowMeans(is_short),
      held = mean(!is_short[record_risks == 0.05, ] & !is_low), n = length(at),
      n_rounds = length(unique(tasks$round[task[at]]))
    )
  })
  vctrs::vec_rbind(!!!unname(rows), .ptype = tibble(
    horizon = numeric(), risk = numeric(), short = numeric(), held = numeric(), n = integer(),
    n_rounds = integer()
  ))
}

is_judged <- function(record) {
  own <- vec_slice(record, record$risk == 0.05)
  max(own$n_rounds, 0L) >= fewest_rounds_judged && sum(own$n) >= fewest_forecasts_judged
}

# `leans` is whether the outlook falls back on a prior while it has little past.
describe_record <- function(record, leans = TRUE) {
  own <- vec_slice(record, record$risk == 0.05)
  n_rounds <- max(own$n_rounds, 0L)
  if (!is_judged(record)) {
    return(paste0(
      "There is too little past to judge these risks: ",
      if (n_rounds == 0L) "no earlier round can be checked against a count." else paste0(
        count_of(sum(own$n), "forecast"), " from ", count_of(n_rounds, "earlier round"), "."
      ),
      if (leans) " So they lean on the assumption that errors are 30% wider than forecasts say."
    ))
  }
  share <- function(x) show_percent(stats::weighted.mean(x, own$n))
  paste0(
    "Of places given a risk of 5% in ", count_of(n_rounds, "earlier round"), ", ", share(own$short),
    " ran short. The 90% ranges held the need ", share(own$held), " of the time."
  )
}
