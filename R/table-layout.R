# What open_hub() was told of a hub's files and tables, and how they are put in standard terms. The
# fields are its arguments, but for `places`: the code of each place, named by its folded names.
new_layout <- function(forecasts = NULL, observed = NULL, columns = NULL,
                       observed_columns = NULL, defaults = NULL, recode = NULL, weeks = NULL,
                       target_shift = NULL, time_zone = NULL, decimal_mark = NULL,
                       date_order = NULL, places = NULL) {
  mget(names(formals(new_layout)))
}

# A call's own `format` wins over the hub's.
with_hub_format <- function(format, hub) {
  for (name in if (!is.null(hub$layout)) c("decimal_mark", "date_order", "time_zone", "weeks")) {
    format[name] <- list(format[[name]] %||% hub$layout[[name]])
  }
  steps <- unique(column_of(hub$quantities, "step"))
  replace(format, c("date_column", "resolution"), list(date_columns_of(hub), steps[!is.na(steps)]))
}

# Declared columns that only one kind of table has.
columns_only_of <- list(
  forecasts = c("model_id", "output_type", "output_type_id", "value", "horizon", round_columns),
  observed = c("observation", "as_of")
)

# A table of "forecasts" or "observed", as its hub declares it. `fields` come from its file's path.
# A table that is in standard terms already stays as it is.
in_hub_terms <- function(table, hub, kind, fields = list()) {
  layout <- hub$layout
  if (is.null(layout)) {
    return(table)
  }
  others <- unlist(columns_only_of[names(columns_only_of) != kind])
  table <- with_declared_names(table, layout$columns[!names(layout$columns) %in% others])
  if (kind == "observed") table <- with_targets_in_rows(table, layout$observed_columns)
  given <- c(fields, as.list(layout$defaults))
  given <- given[!duplicated(names(given)) & !names(given) %in% c(names(table), others, "model_id")]
  table <- with_columns(table, lapply(given, rep, vec_size(table)))
  for (name in intersect(names(layout$recode), names(table))) {
    table[[name]] <- recoded(table[[name]], layout$recode[[name]], match_key)
  }
  if (!is.null(layout$places) && "location" %in% names(table)) {
    table$location <- recoded(table$location, layout$places, fold_place)
  }
  if (is.null(layout$weeks)) table else with_week_dates(table, layout$weeks, kind)
}

# `columns` that the table lacks are passed over. A declared column takes the place of one that has
# the standard name.
with_declared_names <- function(table, columns) {
  plain <- plain_name(names(table))
  names <- ifelse(plain %in% c(known_columns, unlist(week_columns)), plain, names(table))
  at <- match(plain_name(columns), plain)
  at[!is.na(at)][duplicated(names(columns)[!is.na(at)])] <- NA
  standard <- names(columns)[!is.na(at)]
  at <- at[!is.na(at)]
  displaced <- setdiff(which(names %in% standard), at)
  decide("columns", "argument", c("`columns` replaces ", "."), names[displaced])
  names[at] <- standard
  pick(with_names(table, names), setdiff(seq_along(names), displaced))
}

fold_place <- function(x) gsub("[^\\p{L}\\p{N}]", "", match_key(x), perl = TRUE)

# `x`, with the values that are among the names of `values` replaced.
recoded <- function(x, values, fold) {
  map_distinct(as_text(x), function(text) {
    fill_missing(unname(values[match(fold(text), fold(names(values)))]), text)
  })
}

# From a column for each target to a row for each. `columns` are named by target.
with_targets_in_rows <- function(table, columns) {
  at <- match(plain_name(columns), plain_name(names(table)))
  if (all(is.na(at))) {
    return(table)
  }
  targets <- names(columns)[!is.na(at)]
  amounts <- unname(unclass(table)[at[!is.na(at)]])
  if (!all(vapply(amounts, is.numeric, TRUE))) amounts <- lapply(amounts, as_text)
  keys <- drop_columns(table, c(names(table)[at], "target", "observation"))
  with_columns(
    vctrs::vec_rep(keys, length(targets)),
    list(target = rep(targets, each = vec_size(table)), observation = unlist(amounts))
  )
}

week_columns <- list(
  target_end_date = c("target_year", "target_week"), as_of = c("as_of_year", "as_of_week"),
  own = c("year", "week")
)

# The date that a pair of `week_columns` gives. A forecast's plain `year` and `week` are its
# round's, unless it has a round or lacks a horizon.
date_of_pair <- function(pair, names, kind) {
  is_round <- kind == "forecasts" && !any(round_columns %in% names) &&
    any(c(horizon_columns, target_date_columns) %in% names)
  if (pair != "own") pair else if (is_round) "reference_date" else "target_end_date"
}

with_week_dates <- function(table, weeks, kind) {
  for (pair in names(week_columns)) {
    parts <- week_columns[[pair]]
    if (!all(parts %in% names(table))) next
    name <- date_of_pair(pair, names(table), kind)
    if (!any(c(name, if (name == "target_end_date") target_date_columns) %in% names(table))) {
      table[[name]] <- sub("^NA-NA$", NA, paste_columns(pick(table, parts), "-"))
      table[[name]] <- map_distinct(table[[name]], function(text) week_end(text, weeks))
    }
    table <- drop_columns(table, parts)
  }
  for (name in names(table)[is_date_column(names(table))]) {
    text <- trim(as_text(unique(table[[name]])))
    if (all(grepl(week_pattern, text) | is_missing_text(text))) {
      table[[name]] <- map_distinct(table[[name]], function(x) week_end(trim(as_text(x)), weeks))
    }
  }
  # The Saturday would stand for a week from Monday otherwise.
  if ("week_start" %in% names(table) && !any(target_date_columns %in% names(table))) {
    table$target_end_date <- parse_dates(table$week_start, "week_start") + 6
  }
  table
}

# Where only some of a hub's files add a target date, they may not all call it the same.
with_one_date_column <- function(keys, hub) {
  if (length(hub$task_ids) == 0L || !is.null(date_column(hub$task_ids, hub))) {
    return(keys)
  }
  stray <- intersect(c("target_end_date", "target_date"), names(keys))
  if (length(stray) == 0L) {
    return(keys)
  }
  dates <- Reduce(fill_missing, pick(keys, stray))
  with_columns(drop_columns(keys, stray), list(target_end_date = dates))
}

# Forecasts with no target date get the one that the hub's `target_shift` gives.
with_shifted_dates <- function(keys, hub) {
  shift <- hub$layout$target_shift
  if (is.null(shift)) {
    return(keys)
  }
  round <- column_of(keys, round_column(names(keys), hub) %||% "model_id")
  horizon <- column_of(keys, "horizon")
  step <- declared(keys, hub, "step")
  if (!inherits(round, "Date") || !is.integer(horizon) || all(is.na(step))) {
    stop_allocast(
      "argument", "`target_shift` needs each round's date, and a `horizon` of known length.",
      "If the hub does not declare that horizons are weeks, give `weeks`."
    )
  }
  column <- date_column(names(keys), hub) %||% "target_end_date"
  shifted <- shift_dates(round, horizon, steps_of(step)) + shift
  keys[[column]] <- fill_missing(column_of(keys, column) %||% shifted, shifted)
  keys
}
