# One model's outlook, as the list that src/bind_outlook.cpp reads. Its period 0 holds `first`. A
# model with no forecasts, such as "recent counts", has the counts alone.
core_outlook <- function(basis, model, first, correlation = NULL) {
  calendar <- starting_on(basis$calendar, first)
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
    n_places = vec_size(basis$places), days = mean_days(calendar), round_period = round_period,
    is_held = as.integer(basis$is_held), past = basis$past, first_past = basis$first_past,
    n_past = basis$n_past, offers = basis$offers,
    table = new_core_table(
      own$type, rep(1L, vec_size(own)), own$start, own$length, rows$id, rows$value,
      tail_dist = basis$options$tail_dist, sort_quantiles = basis$options$sort_quantiles
    ),
    first_forecast = c(0L, cumsum(tabulate(own$round, length(round_period)))),
    place = own$place - 1L, step = own$period - round_period[own$round], draws = own$draws,
    population = basis$population, calibrate = basis$calibrate,
    correlation = as.double(correlation %||% basis$correlation %||% NA)
  )
}

# That, with what the policy needs. `dates` are the periods that are played.
ship_outlook <- function(basis, model, dates, system, settings) {
  view <- core_outlook(basis, model, dates[1L], settings$correlation)
  c(view, list(
    pack = rep_len(as.double(settings$pack %||% 0), view$n_places), tolerance = settings$tolerance,
    threads = settings$threads %||% 1L, stand_ins = stand_ins_of(view, dates, system$lead_time)
  ))
}
