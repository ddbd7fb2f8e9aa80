# Scripts that run on either alloscore or allocast, whichever is attached.

attach_alloscore <- function() {
  for (package in c("tidyverse", "distfromq", "alloscore")) {
    suppressWarnings(suppressMessages(library(package, character.only = TRUE)))
  }
}

week_inputs <- function(week, observed) {
  observed <- observed[observed$target_end_date == week$target_end_date[1], ]
  places <- sort(unique(week$location))
  list(
    table = tibble::tibble(
      location = places, ps = unname(split(week$quantile, week$location)),
      qs = unname(split(week$value, week$location))
    ),
    y = stats::setNames(observed$value[match(places, observed$location)], places)
  )
}

score_table <- function(table, y) {
  alloscore(table, K = seq(200, 60000, by = 200), y = y, target_names = "location", slim = TRUE)
}

score_model_week <- function(week, observed) {
  inputs <- week_inputs(week, observed)
  score_table(add_pdqr_funs(inputs$table, dist = "distfromq", types = c("p", "q")), inputs$y)
}

# Each task as a function to time.
peer_tasks <- function(week, observed, n_outcomes) {
  inputs <- week_inputs(week, observed)
  plain <- inputs$table
  plain$F <- Map(distfromq::make_p_fn, plain$ps, plain$qs)
  plain$Q <- Map(distfromq::make_q_fn, plain$ps, plain$qs)
  normals <- data.frame(location = plain$location, mean = inputs$y, sd = 1 + inputs$y / 3)
  plans <- slim(allocate(add_pdqr_funs(normals, "norm"), seq(200, 60000, by = 200), "location"))
  set.seed(1)
  outcomes <- replicate(n_outcomes, inputs$y * stats::rexp(51), simplify = FALSE)
  list(
    week = function() score_model_week(week, observed),
    closures = function() score_table(plain, inputs$y),
    outcomes = function() alloscore(plans, outcomes)
  )
}
