# The observations of periods that are longer than a week. Finer counts are summed into them, and
# coarser ones never stand for them.

# `time` is from time_rules().
look_up_in_time <- function(wanted, known, observed, time) {
  scale <- observed_resolution(observed)
  long <- unique(time$resolution)
  long <- long[is_long(long)]
  if (length(long) == 0L && !any(is_long(unique(scale)))) {
    return(look_up_short(wanted, known, observed, scale, time))
  }
  fine <- !is_long(scale)
  short <- !is_long(time$resolution)
  own <- look_up_short(
    vec_slice(wanted, short), vec_slice(known, fine), vec_slice(observed, fine), scale[fine],
    lapply(time, `[`, short)
  )
  own$mismatch <- (own$mismatch %||% FALSE) |
    (is.na(own$value) & lies_within(vec_slice(wanted, short), known, scale, !fine))
  found <- lapply(own, function(x) replace(vctrs::vec_init(x, length(short)), short, x))
  for (flag in setdiff(names(found), c("value", "conflict"))) found[[flag]][!short] <- FALSE
  found$parts <- rep(NA_character_, length(short))
  for (resolution in long) {
    at <- which(time$resolution == resolution)
    beside <- scale_beside(known, scale, resolution, time$is_stated[1L])
    own <- look_up_long(vec_slice(wanted, at), known, observed, beside, resolution, time$rule[at])
    for (name in names(own)) found[[name]][at] <- own[[name]]
  }
  found
}

# The `scale` of the rows that are `known`, as targets of this long `resolution` take it. A date
# that has a neighbour one or two weeks away ends such a period. Others are of the target's own if
# they are alone in it and dated as such periods are.
scale_beside <- function(known, scale, resolution, is_stated) {
  steps <- steps_of(resolution)
  open <- which(scale %in% c(NA, "period") | (scale %in% "wk" & !is_stated & !in_months(steps)))
  rows <- vec_slice(known, open)
  dated <- function(dates) with_columns(rows, list(.date = as.double(dates)))
  has_next <- function(steps) {
    is_known <- function(n) vctrs::vec_in(dated(shift_dates(rows$.date, n, steps)), rows)
    is_known(-1) | is_known(1)
  }
  period <- vctrs::vec_group_id(dated(period_end(rows$.date, steps)))
  is_alone <- tabulate(period[vctrs::vec_unique_loc(rows)])[period] == 1L
  is_own <- !in_months(steps) | day_of_month(rows$.date) %in% c(1, 31) | has_next(steps)
  scale[open] <- first_true(
    wk = has_next(steps_of("wk")), `2 wk` = has_next(steps_of("2 wk")), day = !is_alone,
    own = is_own, period = TRUE
  )[seq_along(open)]
  replace(scale, scale == "own", resolution)
}

# As look_up(), for targets of one long `resolution`. `parts` is the resolution of the counts that a
# value was made from, and `mismatch` says that there are only coarser ones.
look_up_long <- function(wanted, known, observed, scale, resolution, rule) {
  steps <- steps_of(resolution)
  last <- as.double(period_end(wanted$.date, steps))
  by_end <- with_columns(known, list(.date = as.double(period_end(known$.date, steps_of(scale)))))
  found <- look_up(with_columns(wanted, list(.date = last)), by_end, observed, scale == resolution)
  if ("period" %in% scale) {
    found <- filled_from(found, look_up(wanted, known, observed, scale == "period"))
  }
  found$parts <- rep(NA_character_, length(last))
  others <- setdiff(scale, c(resolution, "period"))
  lengths <- mean_days(steps_of(others))
  # Months make a quarter exactly, as days do, but weeks do not.
  shorter <- others[lengths < mean_days(steps)]
  for (finer in shorter[order(shorter == "wk")]) {
    sums <- sum_parts(wanted, steps, by_end, observed, scale == finer, steps_of(finer), rule)
    found$parts[is.na(found$value) & !is.na(sums$value)] <- finer
    found <- filled_from(found, sums)
  }
  coarser <- scale %in% setdiff(others, shorter)
  found$mismatch <- is.na(found$value) & lies_within(wanted, known, scale, coarser)
  found
}

filled_from <- function(found, other) {
  open <- is.na(found$value)
  found$value[open] <- other$value[open]
  found$conflict[open] <- other$conflict[open]
  found
}

# Whether each wanted date lies in the period of one of the `usable` rows.
lies_within <- function(wanted, known, scale, usable) {
  within <- logical(vec_size(wanted))
  for (resolution in unique(scale[usable])) {
    rows <- vec_slice(known, usable & scale %in% resolution)
    calendar <- new_calendar(rows$.date[1L], resolution)
    numbered <- function(x) with_columns(x, list(.date = period_of(x$.date, calendar)))
    within <- within | vctrs::vec_in(numbered(wanted), numbered(rows))
  }
  within
}

# Each wanted period from the `usable` rows, which are dated by their last days and have the `finer`
# steps. It is NA unless they cover it once. A part that reaches beyond it gives its share by days.
sum_parts <- function(wanted, steps, known, observed, usable, finer, rule) {
  n <- vec_size(wanted)
  first <- as.double(period_start(wanted$.date, steps))
  last <- as.double(period_end(wanted$.date, steps))
  ends <- sort(unique(known$.date[usable]))
  from <- findInterval(first - 1, ends) + 1L
  count <- findInterval(last, as.double(period_start(ends, finer))) - from + 1L
  count <- pmax(count, 0L, na.rm = TRUE)
  of <- rep.int(seq_len(n), count)
  end <- ends[sequence(count[count > 0L], from[count > 0L])]
  parts <- look_up(with_columns(vec_slice(wanted, of), list(.date = end)), known, observed, usable)
  seen <- !is.na(parts$value)
  length <- days_in_period(end, finer)
  days <- seen * (pmin(end, last[of]) - pmax(end - length + 1, first[of]) + 1)
  amount <- replace(parts$value, !seen, 0)
  is_whole <- sum_by(days, of, n) == last - first + 1
  value <- ifelse(
    rule == "mean", sum_by(amount * days, of, n) / (last - first + 1),
    sum_by(amount * days / length, of, n)
  )
  closing <- which(seen & end <= last[of] & end + length > last[of])
  value[!is_whole | rule == "last"] <- NA
  standing <- closing[rule[of[closing]] == "last"]
  value[of[standing]] <- amount[standing]
  conflict <- rep(NA_character_, n)
  disputed <- which(!is.na(parts$conflict))
  conflict[of[disputed]] <- parts$conflict[disputed]
  list(value = value, conflict = conflict)
}

# `parts` are from look_up_long(), for forecasts of these `names`.
say_parts <- function(parts, names, time, weekly) {
  kinds <- vctrs::vec_group_loc(as_table(list(
    parts = parts, whole = time$resolution, rule = time$rule, is_guess = time$is_guess,
    is_unsure = time$guessed
  )))
  for (i in which(!is.na(kinds$key$parts))) {
    kind <- vec_slice(kinds$key, i)
    finer <- steps_of(kind$parts)
    whole <- steps_of(kind$whole)
    is_split <- kind$rule != "last" && !in_months(finer) &&
      (if (in_months(whole)) finer$step > 1 else whole$step %% finer$step != 0)
    verb <- switch(kind$rule, sum = "Summing each ", mean = "Averaging each ", "Taking the last ")
    decide(
      "time", if (is.null(weekly)) "data" else "argument",
      c(
        paste0(verb, period_word(finer), "'s count for the ", period_word(whole), ", for "),
        if (is_split) ". One that lies across two is split by its days." else "."
      ),
      unique(names[kinds$loc[[i]]]),
      if (is_split || kind$is_guess || kind$is_unsure) "warning" else "message",
      "`temporal_resolution` says what period each table is of, and `weekly` how parts make one.",
      "summed_parts"
    )
  }
}

# The days on either side of a date in which an observation of its period may be dated.
reach_of_periods <- function(resolutions) {
  long <- resolutions[is_long(resolutions)]
  if (length(long) == 0L) 7 else ceiling(max(mean_days(steps_of(long)))) + 14
}
