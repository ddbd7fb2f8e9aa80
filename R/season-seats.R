# Who sits in each case of a blend, and what each round knew of the earlier ones.

# Per row of the cases' members: its `quantity`, its `round` among all quantities' rounds, its
# `prior`, and the member that its round's weights `start` from.
blend_seats <- function(cases, columns, start) {
  members <- cases$members
  if (!is.null(start) && !start %in% members$model_id) {
    stop_allocast(
      "argument", paste0("`start` names \"", start, "\", which has no plan for any task."),
      paste0("The members are ", list_text(sort(unique(members$model_id)), 10L), ".")
    )
  }
  quantity <- group_rows(pick(cases$keys, columns$quantity))$id[members$case]
  round <- group_rows(as_table(list(quantity = quantity, day = cases$day[members$case])))$id
  prior <- numeric(length(round))
  first <- rep(NA_character_, length(round))
  for (seats in split(seq_along(round), round)) {
    present <- sort(unique(members$model_id[seats]), method = "radix")
    # Only the members so far are looked at, so that later rounds change nothing.
    so_far <- unique(members$model_id[quantity == quantity[seats[1L]] & round <= round[seats[1L]]])
    own <- start %||% hub_ensemble(so_far)
    prior[seats] <- starting_weights(present, own)[match(members$model_id[seats], present)]
    first[seats] <- own %||% NA
  }
  if (all(is.na(first))) {
    decide(
      "types", "names",
      "No model is plainly the hub's own ensemble, so the blend starts with all models equal.",
      voice = "message", hint = "`start` names a member to start from."
    )
  } else if (is.null(start)) {
    decide(
      "types", "names", c("The blend starts from ", ", taken for the hub's own ensemble."),
      unique(stats::na.omit(first)), "message", "`start` names another."
    )
  }
  list(quantity = quantity, round = round, prior = prior, start = first)
}

# A function that gives the need at each place of the cases that are `past`, as it was known before
# the round of `case`; NA elsewhere.
past_need <- function(cases, season) {
  places <- cases$places
  keys <- drop_columns(places, c(".case", candidate_columns))
  history <- new_history(
    keys, season_matcher(keys, season$observations, season$hub, season$options)
  )
  cutoff <- places$.cutoff[!duplicated(places$.case)]
  # Several rounds forecast each date, which is looked up once.
  same <- vctrs::vec_group_id(as_table(history[c("series", "date")]))
  function(past, case) {
    day <- cases$day[case]
    at <- which(past[places$.case] & history$date < day)
    once <- at[!duplicated(same[at])]
    need <- rep(NA_real_, length(same))
    if (length(once) > 0L) {
      known <- known_on(history, history$series[once], day, cutoff[case])
      known <- known_from(known, history, once, history$date[once])
      found <- look_up_history(history, known, once, history$date[once])
      need[at] <- found[match(same[at], same[once])]
    }
    need <- pmax(need * places$.exposure, 0)
    replace(need, which(need > largest_amount), NA)
  }
}
