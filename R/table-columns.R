# Each column's other names, in order of preference.
forecast_aliases <- list(
  model_id = "model",
  output_type = "type",
  output_type_id = c("type_id", "quantile", "quantile_level", "sample_id"),
  value = c("predicted", "prediction")
)

observed_aliases <- list(
  observation = c("oracle_value", "observed", "true_value", "disease_cases", "value"),
  target_end_date = c("date", "target_date", "truth_date", "week_end", "week_ending"),
  as_of = "snapshot_date"
)

# Columns that describe a location without identifying a forecast.
location_labels <- c(
  "location_name", "full_location_name", "abbreviation", "population", "geo_type", "geo_value"
)

# Without `location`, one of them is what tells places apart. A `population` of text, such as
# "adult", is no head count.
labels_among <- function(table, hub = NULL) {
  names <- names(table)
  labels <- intersect(names, if ("location" %in% names) location_labels else "population")
  population <- column_of(table, "population")
  is_text <- is.character(population) || inherits(population, "factor")
  setdiff(labels, c(hub$task_ids, if (is_text) "population"))
}

# A column that the user's options make `used` is no label, whatever its name.
unused_labels <- function(table, hub, used) {
  setdiff(labels_among(table, hub), c(used, plain_name(used)))
}

round_columns <- c("reference_date", "origin_date", "forecast_date", "round_id")
target_date_columns <- c("target_end_date", "target_date", "date", "week_end", "week_ending")
horizon_columns <- c("horizon", "relative_horizon")
quantity_columns <- c("target_variable", "target", "target_type")

task_columns <- c(
  round_columns, target_date_columns, horizon_columns, quantity_columns,
  "temporal_resolution", "scenario_id", "age_group", "K"
)

known_columns <- c(
  names(forecast_aliases), unlist(forecast_aliases), names(observed_aliases),
  unlist(observed_aliases), location_labels, task_columns, "location", "week_start", "source",
  "team_abbr", "model_abbr"
)

# Results then have the same columns and rows in the same order, however the input was laid out.
in_standard_order <- function(names, without) {
  names <- setdiff(names, without)
  usual <- c(task_columns, "location", location_labels)
  names[order(match(names, usual), enc2utf8(names), method = "radix")]
}

# The date on which a legacy forecast was sent differs between the models of one round.
submission_columns <- function(names) {
  if (all(c("reference_date", "forecast_date") %in% names)) "forecast_date" else character()
}

is_date_column <- function(names, declared = NULL) {
  endsWith(names, "_date") | names %in% c(target_date_columns, "as_of", "week_start", declared)
}

# The standard name of each column. `columns` is the user's map from standard names to theirs.
standard_names <- function(names, aliases, columns = NULL) {
  plain <- plain_name(names)
  named <- match(plain_name(columns), plain)
  if (anyNA(named)) {
    stop_allocast(
      "column", paste0("`columns` names ", list_code(columns[is.na(named)]), ", which is absent."),
      paste0("The columns are ", list_code(names, 20L), ".")
    )
  }
  known <- plain %in% known_columns
  names[known] <- plain[known]
  names[named] <- names(columns)
  # Beside `predicted`, a column called `type` is the user's own.
  if ("predicted" %in% names) aliases$output_type <- NULL
  for (standard in setdiff(names(aliases), names)) {
    names[match(first_present(aliases[[standard]], names), names)] <- standard
  }
  twice <- unique(names[duplicated(names) & nzchar(names)])
  if (length(twice) > 0L) {
    stop_allocast(
      "column", paste0("There is more than one column ", list_code(twice), "."),
      "Remove or rename all but one."
    )
  }
  names
}

require_columns <- function(names, required, what) {
  missing <- setdiff(required, names)
  if (length(missing) > 0L) {
    stop_allocast(
      "column", paste0("The ", what, " have no column ", list_code(missing), "."),
      c(
        paste0("The columns are ", list_code(names, 20L), "."),
        paste0(
          "Name yours with `columns = c(", missing[1L], " = \"...\")` in `as_",
          if (what == "forecasts") "forecasts" else "observed", "()`."
        ),
        if (any(has_word(names, "used|dispensed|distributed|consum[a-z]*|closing"))) {
          "If these are stock reports, read them with `read_stock_reports()`."
        }
      )
    )
  }
}

# Truth files say "inc hosp" where forecasts say "wk inc flu hosp". A target counts a variable if
# it has all its words, and is not a rate or a peak of it.
counts_variable <- function(targets, variable) {
  other_measures <- c("rate", "prop", "peak", "change", "category", "per", "pct", "percent")
  needed <- words_of(variable)[[1L]]
  vapply(words_of(targets), function(own) {
    all(needed %in% own) && !any(setdiff(own, needed) %in% other_measures)
  }, TRUE)
}
