# Looks up observations by keys that problem-match.R has turned into numbers.

# The value for each wanted key, and a description wherever rows disagree about it.
look_up <- function(wanted, known, observed, usable = TRUE) {
  n <- vec_size(wanted)
  both <- unclass(wanted)
  for (name in names(both)) both[[name]] <- c(both[[name]], column_of(known, name))
  n_known <- vec_size(known)
  group <- group_rows(as_table(both, n + n_known))
  of_wanted <- group$id[seq_len(n)]
  key <- group$id[n + seq_len(n_known)]
  amounts <- column_of(observed, "observation")
  rows <- which(usable & !is.na(amounts) & group$first[key] <= n)
  key <- key[rows]
  value <- rep(NA_real_, length(group$first))
  value[key] <- amounts[rows]
  conflict <- rep(NA_character_, length(value))
  differs <- amounts[rows] != value[key]
  disputed <- if (any(differs)) which(key %in% key[differs])
  for (own in if (any(differs)) split(disputed, key[disputed])) {
    conflict[key[own[1L]]] <- describe_versions(vec_slice(observed, rows[own]))
  }
  list(value = value[of_wanted], conflict = conflict[of_wanted])
}

describe_versions <- function(rows) {
  varies <- vapply(rows, function(x) length(unique(x)) > 1L, TRUE)
  varies <- setdiff(names(rows)[varies], "observation")
  paste0(
    list_some(show_number(unique(rows$observation))),
    if (length(varies) > 0L) paste0(" (in rows that differ in ", list_code(varies), ")")
  )
}

describe_conflicts <- function(conflict, keys) {
  rows <- which(!is.na(conflict))
  if (length(rows) > 0L) {
    conflict[rows] <- paste(describe_rows(vec_slice(keys, rows)), "is observed as", conflict[rows])
  }
  conflict
}

# For days and weeks, and for targets whose period is not known.
look_up_short <- function(wanted, known, observed, scale, time) {
  resolution <- time$resolution
  rule <- time$rule
  cumulative <- time$cumulative
  daily <- scale %in% "day"
  found <- look_up(wanted, known, observed)
  if (any(daily)) {
    of_day <- !is.na(look_up(wanted, known, observed, daily)$value)
    found$one_day <- of_day & time$in_doubt
    found$by_day <- of_day & !time$in_doubt & !resolution %in% "wk" & !cumulative
    guessed <- of_day & rule != "last" & !time$is_stated
    warn_of_thinned_days(vec_slice(wanted, guessed), vec_slice(known, daily))
    found$last_day <- of_day & resolution %in% "wk" & rule == "last" & !cumulative
    found <- with_weeks(
      found, which(resolution %in% "wk" & rule != "last"), wanted, known, observed, scale, rule
    )
  }
  by_day <- which(resolution %in% "day" & !cumulative)
  if (length(by_day) > 0L && "wk" %in% scale) {
    own <- look_up(vec_slice(wanted, by_day), known, observed, !scale %in% "wk")
    found$mismatch <- seq_along(resolution) %in% by_day[is.na(own$value)]
    found$value[by_day] <- own$value
    found$conflict[by_day] <- own$conflict
  }
  found
}

# A series that is daily for a time may then give one count a week, of a day or of the whole week.
warn_of_thinned_days <- function(wanted, known) {
  is_known <- function(shift) {
    vctrs::vec_in(with_columns(wanted, list(.date = wanted$.date + shift)), known)
  }
  for (shift in c(-1, 1, -2, 2, -3, 3)) {
    if (vec_size(wanted) > 0L) wanted <- vec_slice(wanted, !is_known(shift))
  }
  lone <- if (vec_size(wanted) > 0L) wanted$.date[is_known(-7) | is_known(7)]
  decide(
    "time", "data", c("The observations are daily at times, but weekly around ", "."),
    format(as_date(sort(unique(as.double(lone))))), "warning",
    "Say which rows are \"day\" and which \"wk\" in a column `temporal_resolution`.", "thinned_days"
  )
}

# Makes the values of the rows `weekly` from seven days each, unless an oracle gives the week.
with_weeks <- function(found, weekly, wanted, known, observed, scale, rule) {
  if (length(weekly) == 0L) {
    return(found)
  }
  wanted <- vec_slice(wanted, weekly)
  whole <- look_up(wanted, known, observed, !scale %in% "day")
  is_final <- !is.na(look_up(wanted, known, observed, scale %in% "period")$value)
  days <- vctrs::vec_rep_each(wanted, 7L)
  days$.date <- days$.date - 6:0
  parts <- look_up(days, known, observed, scale %in% "day")
  sums <- colSums(matrix(parts$value, 7L)) / ifelse(rule[weekly] == "mean", 7, 1)
  sums[is_final] <- NA
  conflict <- whole$conflict
  conflict[(which(!is.na(parts$conflict)) + 6L) %/% 7L] <- stats::na.omit(parts$conflict)
  differ <- which(abs(sums - whole$value) > 1e-9 * abs(sums))
  conflict[differ] <- paste(whole$value[differ], "for the week but", sums[differ], "by the day")
  found$value[weekly] <- ifelse(is.na(sums), whole$value, sums)
  found$conflict[weekly] <- conflict
  found$summed <- seq_along(rule) %in% weekly[!is.na(sums)]
  found
}
