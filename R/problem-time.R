# The dates and time steps of forecasts.

# What each row forecasts, in words.
forecast_names <- function(keys, hub) {
  names <- quantity_names(keys, hub)
  replace(names, names == "", "the forecasts")
}

# Per forecast, its resolution as `value`, or NA, and the `source` of that.
forecast_resolution <- function(keys, hub = NULL) {
  steps <- settle("step", vec_size(keys), keys = keys, hub = hub)
  texts <- lapply(rlang::set_names(setdiff(steps$value, c(NA, "period"))), function(resolution) {
    c(paste0("Steps of a ", period_word(steps_of(resolution)), ", for "), ".")
  })
  say_settled("time", steps, forecast_names(keys, hub), texts)
  steps
}

# Forecasts whose `resolution` nothing shows are of the observations' long periods, if their dates
# could be those of such periods.
or_as_observed <- function(resolution, keys, hub, observations) {
  own <- observations$resolution %||% NA
  if (is.na(own) || !anyNA(resolution)) {
    return(resolution)
  }
  steps <- steps_of(own)
  column <- date_column(names(keys), hub)
  dates <- if (!is.null(column)) as.double(keys[[column]])[is.na(resolution)]
  dates <- setdiff(as.double(dates), NA)
  is_observed <- dates %in% unclass(observations$table$target_end_date)
  fits <- if (in_months(steps)) {
    all(is_observed | day_of_month(dates) %in% c(1, 31)) && !anyDuplicated(period_end(dates, steps))
  } else {
    all((dates - dates[1L]) %% steps$step == 0)
  }
  replace(resolution, is.na(resolution) & fits, own)
}

# One round may have too few dates to show that they are months. So each takes what all the rounds
# have `shown`, by quantity, or else what the `observations` do.
with_long_periods <- function(keys, hub, shown, observations) {
  is_plain <- length(shown) == 0L && is.na(observations$resolution %||% NA)
  has_both <- length(submission_columns(names(keys))) > 0L
  if (is_plain || has_both || !anyNA(declared(keys, hub, "step"))) {
    return(keys)
  }
  of_all <- as.character(shown)[match(forecast_names(keys, hub), names(shown))]
  resolution <- fill_missing(of_all, forecast_resolution(keys, hub)$value)
  resolution <- fill_missing(stated_resolution(keys), resolution)
  resolution <- or_as_observed(resolution, keys, hub, observations)
  with_columns(keys, list(temporal_resolution = resolution))
}

# By quantity, the long periods that only the dates of `keys` show.
long_periods_shown <- function(keys, hub) {
  steps <- settle("step", vec_size(keys), keys = keys, hub = hub)
  at <- which(is_long(steps$value) & steps$source %in% c("data", "default"))
  names <- forecast_names(vec_slice(keys, at), hub)
  shown <- rlang::set_names(steps$value[at], names)[!duplicated(names)]
  for (resolution in setdiff(shown, "month")) {
    word <- period_word(steps_of(resolution))
    decide(
      "time", "data", c(paste("Going by their dates, each period is a", word, "for "), "."),
      names(shown)[shown == resolution], "message", "A column `temporal_resolution` settles it."
    )
  }
  shown
}

# Whether only its name, if anything, makes each forecast one of a single day. Daily forecasts have
# horizons that count days, or dates that lie close together.
may_be_weekly <- function(steps, keys, hub) {
  in_doubt <- is.na(steps$value) | (steps$value == "day" & steps$source == "names")
  if (!any(in_doubt)) {
    return(in_doubt)
  }
  is_close <- stats::ave(
    as.double(keys[[date_column(names(keys), hub)]]), quantity_names(keys, hub),
    FUN = function(dates) any(diff(sort(unique(dates))) < 6)
  )
  in_doubt & is_close == 0 & !steps_of_horizons(keys, hub) %in% "day"
}

# Per forecast, the `rule` by which seven days make its week, whether its name leaves that
# `guessed`, and whether it is `cumulative`.
weekly_rule <- function(keys, hub, weekly = NULL) {
  week <- settle("week", vec_size(keys), keys = keys, hub = hub, weekly = weekly)
  cumulative <- names_say(keys, "cumulative", hub)
  is_standing <- week$source == "names" & week$value == "last" & !cumulative
  list(rule = week$value, guessed = week$source == "default" | is_standing, cumulative = cumulative)
}

step_hint <- paste(
  "Or say what a horizon counts, with a column `temporal_resolution` of \"wk\" or \"day\",",
  "or \"month\". `defaults` in `open_hub()` adds one."
)

# Gives forecasts that have only a round and a horizon their target date.
with_target_dates <- function(keys, hub = NULL) {
  in_time <- c(hub$round_column, round_columns[round_columns != "round_id"], horizon_columns)
  if (!is.null(date_column(names(keys), hub)) || !any(in_time %in% names(keys))) {
    return(keys)
  }
  step <- forecast_resolution(keys, hub)$value
  origin <- origin_of(keys, hub)
  if (is.null(origin) || anyNA(step[!is.na(keys$horizon)])) {
    stop_allocast(
      "observed", "The observations have dates, but the forecasts do not say which they are for.",
      if ("last_date" %in% names(keys)) {
        "Totals from `sum_horizons()` need its observed totals, and have no recent count."
      } else {
        c("Give the forecasts a column `target_end_date`.", if (!is.null(origin)) step_hint)
      }
    )
  }
  is_declared <- !anyNA(declared(keys, hub, "id"))
  unaided <- function() settle("step", length(step), keys = keys, hub = NULL)$value
  say_hub_decided(hub, if (!identical(step, unaided())) "the target dates")
  decide(
    "time", if (is_declared) "hub" else "names",
    "Taking each forecast's target date as its round's date plus `horizon`.",
    voice = if (is_declared) "quiet" else "message"
  )
  with_columns(keys, list(target_end_date = shift_dates(origin, keys$horizon, steps_of(step))))
}

# Forecasts that agree in these should have one target date.
dating_columns <- function(names, hub) {
  fixing <- c(round_column(names, hub), "horizon", quantity_columns_among(names, hub))
  intersect(c(fixing, "temporal_resolution"), names)
}

# For each problem whose target date differs from most models' for its round and horizon, their
# date; otherwise NA. Between equally many, the date that the horizon counts to wins.
usual_dates <- function(keys, hub = NULL) {
  usual <- as_date(rep(NA, vec_size(keys)))
  column <- if (vec_size(keys) > 1L) date_column(names(keys), hub)
  origin <- if (!is.null(column)) origin_of(keys, hub)
  if (is.null(origin)) {
    return(usual)
  }
  step <- group_rows(pick(keys, dating_columns(names(keys), hub)))$id
  date <- keys[[column]]
  if (all(date == date[match(step, step)], na.rm = TRUE)) {
    return(usual)
  }
  stated <- as.vector(vctrs::vec_group_id(as_table(list(step = step, date = date))))
  model <- as_table(list(model = keys$model_id, stated = stated))
  days <- unclass(date) - unclass(origin)
  is_counted <- days == keys$horizon * 7 | days == keys$horizon
  if (!is.na(months_shown(date))) is_counted <- month_of(date) - month_of(origin) == keys$horizon
  votes <- tabulate(stated[vctrs::vec_unique_loc(model)])[stated] + 0.5 * is_counted %in% TRUE
  ranked <- order(-votes)
  leader <- ranked[match(step, step[ranked])]
  has_both <- vctrs::vec_in(as_table(list(model = keys$model_id, stated = stated[leader])), model)
  odd <- which(votes < votes[leader] & !has_both & !is.na(keys$horizon))
  replace(usual, odd, date[leader[odd]])
}

# Where only some models state target dates, the rest take theirs for the same round and horizon.
with_dates_of_others <- function(keys, hub = NULL) {
  column <- date_column(names(keys), hub)
  dates <- if (!is.null(column)) unclass(column_of(keys, column))
  undated <- if (anyNA(dates)) which(is.na(dates) & !is.na(keys[["horizon"]]))
  if (length(undated) == 0L || is.null(origin_of(keys, hub))) {
    return(keys)
  }
  same <- dating_columns(names(keys), hub)
  stated <- vec_slice(pick(keys, c("model_id", same, column)), !is.na(keys[[column]]))
  stated <- vctrs::vec_unique(stated)
  stated[[column]] <- fill_missing(usual_dates(stated, hub), stated[[column]])
  stated <- vctrs::vec_unique(vec_slice(drop_columns(stated, "model_id"), order(stated[[column]])))
  row <- vctrs::vec_match(vec_slice(pick(keys, same), undated), pick(stated, same))
  is_disputed <- any(vctrs::vec_duplicate_detect(pick(stated, same))[row], na.rm = TRUE)
  decide(
    "time", "data",
    c(
      "There are no target dates from ",
      paste0(
        ", so other models' for the same horizon are used",
        if (is_disputed) ". Where those disagree, the earliest is", "."
      )
    ),
    unique(keys$model_id[undated[!is.na(row)]]), if (is_disputed) "warning" else "message"
  )
  keys[[column]][undated] <- stated[[column]][row]
  keys
}

describe_misdating <- function(keys, usual, hub = NULL) {
  text <- paste0(
    "its target date, ", keys[[date_column(names(keys), hub) %||% "model_id"]],
    ", differs from other models' for that horizon, ", usual
  )
  replace(text, is.na(usual), NA)
}

# A forecast of each day's total for the last seven looks daily in every way but its `size`. The
# rows of `keys` that are `by_day` were given one day's `need`.
warn_of_weekly_totals <- function(keys, by_day, need, size, hub) {
  own <- which(by_day & need > 0 & is.na(stated_resolution(keys)))
  if (length(own) > 0L) {
    names <- forecast_names(vec_slice(keys, own), hub)
    ratio <- tapply(size[own] / need[own], names, stats::median, na.rm = TRUE)
    decide(
      "time", "data", c("One day's count is matched to ", ", but is about a seventh of its size."),
      names(which(ratio > 4.5 & ratio < 11)), "warning", weekly_hint, "weekly_total"
    )
  }
}

weekly_hint <- paste(
  "If they are of seven days, give the forecasts a column `temporal_resolution` of \"wk\"; if of",
  "one, \"day\"."
)
