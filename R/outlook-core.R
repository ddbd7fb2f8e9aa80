# One model's outlook, as the list that src/bind_outlook.cpp reads. `dates` are the periods that are
# played. A model with no forecasts, such as "recent counts", is planned from the counts alone.
ship_outlook <- function(basis, model, dates, system, settings) {
  calendar <- starting_on(basis$calendar, dates[1L])
  round_period <- as.integer(period_of(basis$days, calendar)) - 1L
  own <- vec_slice(basis$forecasts, basis$forecasts$model_id == model)
  own$period <- as.integer(period_of(own$date, calendar)) - 1L
  parts <- split(seq_len(vec_size(own)), own$part)
  rows <- lapply(c(id = "id", value = "value"), function(name) {
    of_parts <- function(x) lapply(parts, function(at) x[at])
    vectors <- lapply(basis$rows[as.integer(names(parts))], `[[`, name)
    core_join_runs(vectors, of_parts(own$start), of_parts(own$length))
  })
  own$start <- starts_of(own$length)
  own <- vec_slice(own, order(own$round, own$place, own$period, method = "radix"))
  list(
    round_period = round_period, n_past = periods_remembered, past = basis$past,
    table = new_core_table(
      own$type, rep(1L, vec_size(own)), own$start, own$length, rows$id, rows$value,
      tail_dist = basis$options$tail_dist, sort_quantiles = basis$options$sort_quantiles
    ),
    first_forecast = c(0L, cumsum(tabulate(own$round, length(round_period)))),
    place = own$place - 1L, step = own$period - round_period[own$round], draws = own$draws,
    population = basis$population, correlation = as.double(settings$correlation %||% NA),
    pack = rep_len(as.double(settings$pack %||% 0), vec_size(basis$places)),
    tolerance = settings$tolerance, threads = settings$threads %||% 1L,
    stand_ins = find_stand_ins(basis, own, round_period, dates, system$lead_time)
  )
}

# For each date and code, the places whose forecast had a stand-in. It follows the core's
# Trajectories::choose_sources().
find_stand_ins <- function(basis, own, round_period, dates, lead_time) {
  reach <- matrix(-Inf, vec_size(basis$places), length(round_period))
  reach[cbind(own$place, own$round)] <- own$period
  counts <- vapply(seq_along(dates) - 1L, function(period) {
    latest <- sum(round_period <= period)
    if (latest == 0L) {
      return(c(0L, 0L, 0L, nrow(reach)))
    }
    recent <- reach[, max(1L, latest - rounds_remembered):latest, drop = FALSE]
    usable <- recent >= period
    used <- recent[cbind(seq_len(nrow(recent)), max.col(usable, "last"))]
    has_own <- rowSums(usable) > 0L
    counts <- basis$past[, seq_len(periods_smoothed), latest, drop = FALSE]
    has_count <- rowSums(!is.na(counts)) > 0L
    is_outdated <- !has_own & !has_count & rowSums(is.finite(recent)) > 0L
    c(
      sum(has_own & !usable[, ncol(usable)] | is_outdated),
      sum(has_own & used < period + lead_time | is_outdated),
      if (vec_size(own) > 0L) sum(!has_own & has_count) else 0L,
      sum(!has_own & !has_count & !is_outdated)
    )
  }, integer(length(stand_in_texts)))
  table <- tibble(
    date = rep(dates, each = nrow(counts)), code = rep(names(stand_in_texts), length(dates)),
    n_places = c(counts)
  )
  vec_slice(table, table$n_places > 0L)
}

stand_in_texts <- c(
  earlier_round = "an earlier round's forecast stood in",
  beyond_horizon = "units arrive after the last horizon, so that horizon's forecast was carried on",
  recent_counts = "there was no forecast, so recent counts stood in",
  nothing = "there was neither a forecast nor a count, so no need was foreseen"
)

describe_stand_ins <- function(stand_ins) {
  vapply(intersect(names(stand_in_texts), stand_ins$code), function(code) {
    own <- vec_slice(stand_ins, stand_ins$code == code)
    n_dates <- length(unique(own$date))
    paste0(
      "For ", if (length(unique(own$n_places)) > 1L) "up to ", count_of(max(own$n_places), "place"),
      if (n_dates > 1L) paste(" in", count_of(n_dates, "period")) else paste(" on", own$date[1L]),
      ", ", stand_in_texts[[code]], "."
    )
  }, "", USE.NAMES = FALSE)
}
