# Finds the observation for each row of `keys`, which hold forecasts' task columns. Returns
# `value`, `conflict`, and three flags: `summed` where days were added up for a weekly target,
# `one_day` where a target that may be weekly got one day's count, and `mismatch` where a daily
# target has only weekly observations.
match_observed <- function(keys, observed, across = character(), labels = location_labels) {
  check_observed_dates(observed, keys)
  keys <- with_target_dates(keys, observed)
  join <- join_columns(keys, observed, across, labels)
  date_column <- if ("target_end_date" %in% names(observed)) {
    first_present(target_date_columns, names(keys))
  }
  distinct <- group_rows(drop_columns(keys, c("model_id", "output_type", setdiff(labels, join))))
  keys <- vec_slice(keys, distinct$first)
  resolution <- forecast_resolution(keys)
  date <- if (!is.null(date_column)) unclass(keys[[date_column]])
  if (!is.null(date) && !anyNA(date) && !"wk" %in% resolution) {
    days <- unclass(observed$target_end_date)
    near <- which(abs(days - mean(range(date))) <= diff(range(date)) / 2 + 7)
    observed <- vec_slice(drop_columns(observed, setdiff(labels, join)), near)
  }

  codes <- join_codes(keys, observed, join, date_column)
  found <- if (is.null(date)) {
    look_up(codes$wanted, codes$known, observed)
  } else {
    look_up_in_time(codes, observed, resolution, is_cumulative(keys))
  }
  shown <- pick(keys, c(join, date_column, codes$quantity))
  list(
    value = found$value[distinct$id],
    mismatch = (found$mismatch %||% logical(vec_size(keys)))[distinct$id],
    one_day = (found$one_day %||% logical(vec_size(keys)))[distinct$id],
    summed = (found$summed %||% logical(vec_size(keys)))[distinct$id],
    conflict = describe_conflicts(found$conflict, shown)[distinct$id],
    shared = shared_observations(keys, codes$wanted, !is.na(found$value), c(join, labels), across)
  )
}

# The same, for scoring: what would make a score silently wrong is an error.
observe <- function(keys, observed, across = character(), labels = location_labels) {
  found <- match_observed(keys, observed, across, labels)
  if (!all(is.na(found$conflict))) {
    conflicts <- unique(stats::na.omit(found$conflict))
    stop_allocast(
      "observed", paste0("Observations conflict: ", list_some(conflicts, 2L), "."),
      "Keep one of them; `read_observed()` can choose a version with `as_of`, or a `source`."
    )
  }
  if (length(found$shared$serious) > 0L) {
    stop_allocast(
      "observed", paste0(
        "Forecasts that differ in ", list_code(found$shared$serious),
        " would be scored against the same observation."
      ),
      "Add that column to `observed`, or keep only the forecasts that it observes."
    )
  }
  if (length(found$shared$other) > 0L) {
    inform_allocast(
      "`observed` has no column ", list_code(found$shared$other),
      ", so forecasts that differ only there share an observation."
    )
  }
  if (any(found$summed)) inform_allocast("Summing daily observations for weekly targets.")
  if (any(found$one_day)) {
    inform_allocast(
      "The observations are daily, and the forecasts are taken to be for one day. ",
      "If they are weekly, give them a column `temporal_resolution` of \"wk\"."
    )
  }
  found
}

# Columns of both tables that are compared as they are. Dates and quantities need more care.
join_columns <- function(keys, observed, across, labels) {
  shared <- setdiff(intersect(names(keys), names(observed)), c(
    "model_id", "output_type", "temporal_resolution", "as_of", "observation", "K",
    "target", "target_variable", target_date_columns
  ))
  if (all(across %in% names(observed)) && any(!shared %in% labels)) {
    return(setdiff(shared, labels))
  }
  setdiff(shared, setdiff(labels, c("location", "location_name", "abbreviation", "geo_value")))
}

# Both tables' keys as numbers that are equal where the keys match.
join_codes <- function(keys, observed, join, date_column) {
  wanted <- known <- list()
  for (name in join) {
    values <- unique(keys[[name]])
    spelled <- unique(observed[[name]])
    wanted[[name]] <- match(keys[[name]], values)
    position <- match_members(as_text(spelled), as_text(values))
    known[[name]] <- position[match(observed[[name]], spelled)]
  }
  quantity <- first_present(c("target_variable", "target"), names(keys))
  own <- first_present(c("target", "target_variable"), names(observed))
  if (!is.null(quantity) && !is.null(own)) {
    values <- unique(match_key(observed[[own]]))
    wanted$.quantity <- match_quantities(keys, values, loosely = own == "target_variable")
    known$.quantity <- map_distinct(observed[[own]], function(x) match(match_key(x), values))
  }
  if (!is.null(date_column)) {
    wanted$.date <- as.double(keys[[date_column]])
    known$.date <- as.double(observed$target_end_date)
  }
  list(
    wanted = as_table(wanted, vec_size(keys)), known = as_table(known, vec_size(observed)),
    quantity = quantity
  )
}

# The position in `observed_names` of what each forecast predicts, or 0. Truth files say
# "inc hosp" where forecasts say "wk inc flu hosp", so a variable also matches by its words.
match_quantities <- function(keys, observed_names, loosely) {
  words <- function(text) strsplit(text, "[^a-z0-9]+")
  other_measures <- c("rate", "prop", "peak", "change", "category", "per", "pct", "percent")
  position <- integer(vec_size(keys))
  for (name in intersect(c("target", "target_variable"), names(keys))) {
    found <- map_distinct(keys[[name]], function(targets) {
      targets <- match_key(targets)
      exact <- match(targets, observed_names, nomatch = 0L)
      for (i in which(exact == 0L & loosely)) {
        own <- words(targets[i])[[1L]]
        within <- vapply(words(observed_names), function(other) {
          all(other %in% own) && !any(setdiff(own, other) %in% other_measures)
        }, TRUE)
        if (sum(within) == 1L) exact[i] <- which(within)
      }
      exact
    })
    position[position == 0L] <- found[position == 0L]
  }
  position
}

# The value for each wanted key, and a description wherever rows disagree about it.
look_up <- function(wanted, known, observed, usable = TRUE) {
  rows <- which(usable & !is.na(observed$observation))
  if (length(wanted) == 0L) {
    wanted <- as_table(list(all = integer(vec_size(wanted))))
    known <- as_table(list(all = integer(vec_size(known))))
  }
  key <- vctrs::vec_match(vec_slice(known, rows), wanted)
  rows <- rows[!is.na(key)]
  key <- key[!is.na(key)]
  value <- rep(NA_real_, vec_size(wanted))
  value[key] <- observed$observation[rows]
  conflict <- rep(NA_character_, length(value))
  disputed <- key %in% key[observed$observation[rows] != value[key]]
  for (own in split(which(disputed), key[disputed])) {
    conflict[key[own[1L]]] <- describe_versions(vec_slice(observed, rows[own]))
  }
  first <- vctrs::vec_match(wanted, wanted)
  list(value = value[first], conflict = conflict[first])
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

look_up_in_time <- function(codes, observed, resolution, cumulative) {
  scale <- observed_resolution(observed)
  daily <- scale %in% "day"
  found <- look_up(codes$wanted, codes$known, observed)
  if (any(daily) && !any(diff(sort(unique(codes$wanted$.date))) < 6)) {
    found$one_day <- is.na(resolution) & !cumulative & !is.na(found$value)
  }
  weekly <- which(resolution %in% "wk" & !cumulative)
  if (length(weekly) > 0L && any(daily)) {
    wanted <- vec_slice(codes$wanted, weekly)
    whole <- look_up(wanted, codes$known, observed, !daily)
    days <- vctrs::vec_rep_each(wanted, 7L)
    days$.date <- days$.date - 6:0
    parts <- look_up(days, codes$known, observed, daily)
    sums <- colSums(matrix(parts$value, 7L))
    conflict <- whole$conflict
    conflict[(which(!is.na(parts$conflict)) + 6L) %/% 7L] <- stats::na.omit(parts$conflict)
    differ <- which(abs(sums - whole$value) > 1e-9 * abs(sums))
    conflict[differ] <- paste(whole$value[differ], "for the week but", sums[differ], "by the day")
    found$value[weekly] <- ifelse(is.na(sums), whole$value, sums)
    found$conflict[weekly] <- conflict
    found$summed <- seq_along(resolution) %in% weekly[!is.na(sums)]
  }
  by_day <- which(resolution %in% "day" & !cumulative)
  if (length(by_day) > 0L && "wk" %in% scale) {
    wanted <- vec_slice(codes$wanted, by_day)
    own <- look_up(wanted, codes$known, observed, !scale %in% "wk")
    found$mismatch <- seq_along(resolution) %in% by_day[is.na(own$value)]
    found$value[by_day] <- own$value
    found$conflict[by_day] <- own$conflict
  }
  found
}

# The columns in which forecasts that match one observation differ. Rounds and scenarios may;
# places, dates and quantities must not.
shared_observations <- function(keys, wanted, matched, joined, across) {
  dated <- ".date" %in% names(wanted)
  harmless <- c(
    joined, "model_id", "output_type", "scenario_id", "temporal_resolution", "K",
    submission_columns(names(keys)),
    if (dated) c(round_columns, horizon_columns),
    if ("target_variable" %in% names(keys)) "target"
  )
  rows <- which(matched)
  observation <- group_rows(vec_slice(wanted, rows))
  same_as <- rows[observation$first][observation$id]
  differs <- Filter(function(name) {
    x <- keys[[name]]
    !all(vctrs::vec_equal(vec_slice(x, rows), vec_slice(x, same_as), na_equal = TRUE))
  }, setdiff(names(keys), harmless))
  serious <- differs %in% c(task_columns, across, "location")
  list(serious = differs[serious], other = differs[!serious])
}
