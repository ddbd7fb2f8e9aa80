# What the newest plans leave out. They are the ones that someone will act on.

say_what_plans_lack <- function(season, plans, columns, voice) {
  candidates <- season$candidates
  quantities <- vctrs::vec_unique(pick(plans, columns$quantity))
  say_unplanned(vctrs::vec_unique(pick(candidates, columns$quantity)), quantities, season$hub)
  for (i in seq_len(vec_size(quantities))) {
    quantity <- vec_slice(quantities, i)
    plan <- latest_rows(rows_of_quantity(plans, quantity), season$hub)
    day <- round_days(plan, season$hub)[1L]
    own <- rows_of_quantity(candidates, quantity)
    days <- round_days(own, season$hub)
    name <- paste("The latest plan for", describe_quantity(quantity, season$hub))
    if (max(days) > day) {
      decide("members", "data", paste0(
        name, " is from the round of ", as_date(day), ". That of ", as_date(max(days)),
        " has no budget, or under two places with a recent count and half of the models' forecasts."
      ), voice = voice, hint = "`include` chooses the places.")
    }
    decide(
      "members", "data", c(paste0(name, " is missing where "), "."),
      unique(stats::na.omit(plan[["reason"]])), voice, "See the column `reason` in `$plans`."
    )
    cells <- c(columns$task, columns$across)
    places <- member_names(pick(own, columns$across))
    before <- places[days == max(days[days < day], -Inf)]
    places <- places[days == day]
    own <- vec_slice(pick(own, cells), days == day)
    has_task <- vctrs::vec_in(pick(own, columns$task), vctrs::vec_unique(pick(plan, columns$task)))
    lost <- has_task & !vctrs::vec_in(own, vctrs::vec_unique(pick(plan, cells)))
    rare <- rarely_forecast(season, day, quantity, columns$across)
    leaves_out <- function(items, why, ...) {
      decide("members", "data", c(paste0(name, " leaves out "), why), unique(items), ...)
    }
    leaves_out(
      format(own[[date_column(names(own), season$hub)]][!has_task]),
      ", for lack of a budget or of two places with recent counts.", "message"
    )
    leaves_out(places[lost], ", for lack of a recent count.", voice)
    choose <- "`include` chooses the places."
    leaves_out(rare, " on dates when under half of the models forecast it.", "message", choose)
    leaves_out(
      setdiff(before, c(places, rare)), ", which the round before had.", "message", choose
    )
  }
}

# A legacy hub may have one quantity both by the day and by the week.
say_unplanned <- function(offered, planned, hub) {
  names <- vapply(which(!vctrs::vec_in(offered, planned)), function(i) {
    quantity <- vec_slice(offered, i)
    is_daily <- identical(quantity[["temporal_resolution"]], "day")
    paste0(if (is_daily) "daily ", describe_quantity(quantity, hub))
  }, "")
  decide(
    "members", "data",
    c("There is no plan for ", ", for lack of a budget or of two places with recent counts."),
    names, "message"
  )
}

rarely_forecast <- function(season, day, quantity, across) {
  is_of_day <- function(round) {
    !is.null(round$candidates) && day %in% round_days(round$candidates, season$hub)
  }
  left_out <- Find(is_of_day, season$rounds, right = TRUE)$left_out
  rare <- left_out$reason_code %in% "rare_place"
  if (any(rare)) {
    unique(member_names(pick(rows_of_quantity(vec_slice(left_out, rare), quantity), across)))
  }
}
