# An outlook's numbers: each place's quantiles in each task of some rounds.

# From counts alone there are forecasts for these horizons.
counts_horizons <- 0:3

# For the `rounds`, which are among the basis's days:
#
# keys, quantiles   a row, and a column at `need_levels`, for each task and place
# record            how the outlooks of these rounds and those just before them have fared
# stand_ins         by round
tabulate_need <- function(basis, model, rounds) {
  tasks <- outlook_tasks(basis, model, c(days_remembered_on(min(rounds), basis$days), rounds))
  view <- core_outlook(basis, model, as_date(basis$days[1L]))
  quantiles <- core_tabulate_need(view, tasks$round, tasks$step)
  task <- rep(seq_along(tasks$round), each = view$n_places)
  place <- rep(seq_len(view$n_places), length(tasks$round))
  keys <- with_columns(vec_slice(tasks$keys, task), vec_slice(basis$places, place))
  is_shown <- basis$days[tasks$round][task] %in% rounds
  shown <- match(rounds, basis$days)
  stand_ins <- lapply(shown, function(round) {
    steps <- tasks$step[tasks$round == round]
    skipped <- setdiff(0:max(steps), steps)
    stand_ins_of(view, as_date(basis$days[round]), max(steps), view$round_period[round], skipped)
  })
  list(
    keys = vec_slice(keys, is_shown), place = place[is_shown],
    quantiles = quantiles[, is_shown, drop = FALSE], rounds = as_date(rounds),
    record = keep_record(quantiles, tasks, known_outcomes(basis, tasks, max(shown))),
    stand_ins = vctrs::vec_rbind(!!!stand_ins)
  )
}

# The `keys` of the model's tasks on these `days`, in order; each one's `round` among the basis's
# days, and its `step` in periods after that round's own.
outlook_tasks <- function(basis, model, days) {
  calendar <- basis$calendar
  if (model == counts_model) {
    day <- rep(days, each = length(counts_horizons))
    horizon <- rep(counts_horizons, length(days))
    date <- shift_dates(period_date(day, calendar), horizon, calendar)
    timeless <- setdiff(names(basis$tasks), in_time_columns(names(basis$tasks), basis$hub))
    keys <- with_columns(
      tibble(reference_date = as_date(day)),
      if (length(timeless) > 0L) vec_slice(pick(basis$tasks, timeless), rep(1L, length(day))),
      list(horizon = horizon, target_end_date = date)
    )
  } else {
    own <- basis$forecasts
    own <- vec_slice(own, own$model_id == model & own$day %in% days)
    own <- vctrs::vec_sort(vctrs::vec_unique(pick(own, c("day", "date"))))
    day <- own$day
    date <- own$date
    keys <- vec_slice(basis$tasks, vctrs::vec_match(own, tibble(
      day = round_days(basis$tasks, basis$hub),
      date = as.double(basis$tasks[[date_column(names(basis$tasks), basis$hub)]])
    )))
  }
  step <- as.integer(period_of(date, calendar) - period_of(day, calendar))
  list(keys = keys, round = match(day, basis$days), step = step)
}

# Per task and place, its count as it stood before the basis's round `latest`; or NA.
known_outcomes <- function(basis, tasks, latest) {
  period <- period_of(basis$days, basis$calendar)
  age <- period[latest] - period[tasks$round] - tasks$step
  column <- ifelse(age >= 1 & age <= basis$n_past[latest], basis$first_past[latest] + age, NA)
  c(basis$past[, as.integer(column), drop = FALSE])
}
