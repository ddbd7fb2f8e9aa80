# A basis is all that outlooks are made from: each model's forecasts, and what was known in each
# round. Nothing in it is calibrated yet.
#
# places, population   a row of keys for each place, and NULL or its people
# place_tables   the tables that give places' names and other columns, as place_tables() lists them
# calendar, dates   the periods, and the date of each that a round or a forecast falls in
# need           by place and date, the final observations, NA where there is none; or NULL
# models, ensemble, quantity   who forecast, the hub's own ensemble or NULL, and what, in words
# rounds         the dates of the rounds that these models joined; with no model, of every period
# days, is_held  those of all rounds. One that was not held only brings a period's new counts
# past           counts by place and period. Each day has `n_past` columns after its `first_past`,
#                the latest period first
# offers         NULL, or by place and day 0 where no need can arise
# forecasts      a row for each: `model_id`, `place`, `day`, `round` among the days, `date`, `type`,
#                how its `draws` are linked, and the `start` and `length` of its `rows[[part]]`
# tasks          the keys of the rounds' tasks, as the forecasts have them; or NULL
# hub, observations, exposure   the source's, and what each place's counts were multiplied by
# calibrate, correlation        as given to outlook()
new_basis <- function(places, calendar, dates, days, forecasts = no_forecasts, rows = list(),
                      tasks = NULL, quantity = NULL, options = option_defaults) {
  models <- sort(unique(forecasts$model_id), method = "radix")
  forecasts$round <- match(forecasts$day, days)
  structure(class = "allocast_basis", list(
    places = places, place_tables = list(), population = NULL, calendar = calendar, dates = dates,
    need = NULL, models = models, ensemble = if (length(models) > 0L) hub_ensemble(models),
    quantity = quantity,
    rounds = as_date(if (length(models) > 0L) sort(unique(forecasts$day)) else days), days = days,
    is_held = rep(TRUE, length(days)), past = matrix(0, vec_size(places), 0L),
    first_past = integer(length(days)), n_past = integer(length(days)), offers = NULL,
    forecasts = forecasts, rows = rows, tasks = tasks,
    options = options[c("tail_dist", "sort_quantiles")], hub = NULL, observations = NULL,
    exposure = NULL, calibrate = TRUE, correlation = NULL
  ))
}

no_forecasts <- vctrs::new_data_frame(list(
  model_id = character(), place = integer(), day = numeric(), cutoff = numeric(), date = numeric(),
  type = integer(), draws = integer(), start = integer(), length = integer(), part = integer()
))

# The model that has the counts alone.
counts_model <- "recent counts"

# The basis of `counts` by place and period, which are NA where they say nothing of need. Each of
# the `dates`, and the one after, is a round. A place that `offers` nothing in a period has no need
# in the next. `places` is a table of keys.
counts_basis <- function(counts, dates, places, need = counts, offers = NULL, population = NULL,
                         calendar = calendar_of(dates)) {
  n <- length(dates)
  calendar <- starting_on(calendar, dates[1L])
  stopifnot(period_of(dates, calendar) == seq_len(n), dim(counts) == c(vec_size(places), n))
  dates <- date_of_period(seq_len(n + 1L), calendar)
  basis <- with_shared_past(
    new_basis(places, calendar, dates, as.double(dates)), counts[, rev(seq_len(n)), drop = FALSE]
  )
  basis$need <- cbind(as_need(need), NA)
  basis["population"] <- list(if (!is.null(population)) as.double(population))
  if (!is.null(offers)) basis$offers <- cbind(1L, (is.na(offers) | offers) + 0L)
  basis
}

# Where counts are never revised, all rounds share those before the last, the latest first.
with_shared_past <- function(basis, past) {
  period <- period_of(basis$days, basis$calendar)
  basis$past <- as_need(past)
  basis$first_past <- as.integer(pmin(max(period) - period, ncol(past)))
  basis$n_past <- pmin(ncol(past) - basis$first_past, periods_kept(basis$calendar))
  basis
}

# Counts arrive in every period, whether or not there is a round. They are taken as they stood as
# far into the period as the round before was held, and at most on its date.
with_every_period <- function(basis, given) {
  calendar <- basis$calendar
  held <- period_of(basis$days, calendar)
  is_one <- isTRUE(given$latest)
  last <- given[["to"]] %||% if (is_one) max(basis$days) else max(basis$dates)
  first <- max(given[["from"]] %||% if (is_one) last, as_date(basis$days[1L]))
  check_no_stray_dates(c(basis$days, as.double(last)), warn = FALSE)
  periods <- setdiff(period_of(periods_between(first, last, calendar), calendar), held)
  before <- findInterval(periods, held)
  early <- pmax(as.double(date_of_period(held, calendar)) - basis$days, 0)[before]
  added <- pmax(
    as.double(date_of_period(periods, calendar)) - early,
    as.double(period_start(date_of_period(periods, calendar), calendar))
  )
  days <- sort(c(basis$days, added))
  basis$forecasts$round <- match(basis$forecasts$day, days)
  basis[c("days", "is_held")] <- list(days, days %in% basis$days)
  basis$first_past <- basis$n_past <- integer(length(days))
  basis
}

# All places count as observed where none is, so that the caller can say what is missing.
is_observed <- function(basis) {
  is_seen <- rowSums(!is.na(basis$need %||% basis$past[, 0L, drop = FALSE])) > 0L
  is_seen | !any(is_seen)
}

observed_places <- function(basis) {
  keep <- is_observed(basis)
  if (all(keep)) {
    return(basis)
  }
  decide(
    "observations", "data", c("Leaving out ", ", for which there is no observation."),
    new_places(basis$places, basis$place_tables)$names[!keep], "warning"
  )
  for (name in c("places", "population", "need", "past", "offers", "exposure")) {
    if (!is.null(basis[[name]])) basis[[name]] <- vec_slice(basis[[name]], keep)
  }
  basis$forecasts$place <- match(basis$forecasts$place, which(keep))
  basis$forecasts <- vec_slice(basis$forecasts, !is.na(basis$forecasts$place))
  basis
}
