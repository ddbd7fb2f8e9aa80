# The user's own forecasts in `also`, joined to the others round by round.

# What a plain function gives may change unseen, so rounds that rest on one could not be stored.
check_joinable <- function(runs, name) {
  if (any(vapply(runs$cdfs, is_plain_cdf, TRUE))) {
    stop_allocast(
      "argument", paste0("`", name, "` has plain functions in `F`, which `also` cannot join."),
      "Give those forecasts as quantiles, samples or distributions."
    )
  }
}

with_further_runs <- function(runs, also, options) {
  if (is.null(also)) {
    return(runs)
  }
  twice <- intersect(also$keys$model_id, runs$keys$model_id)
  if (length(twice) > 0L) {
    stop_allocast(
      "argument", paste0("`also` has a model that is already there: ", list_text(twice), "."),
      "Rename it."
    )
  }
  also <- pack_runs(
    keep_runs(also, round_days(also$keys, runs$hub) %in% round_days(runs$keys, runs$hub))
  )
  if (length(also$start) == 0L) {
    return(runs)
  }
  keys <- shared_keys(also$keys, runs$keys, runs$hub)
  spellings <- lapply(pick(runs$keys, text_key_names(runs$keys)), distinct)
  keys <- with_others_tasks(respell(keys, spellings), runs, options)
  bind_runs(list(runs, with_keys(also, keys)), runs$origin)
}

# The columns of `keys` that the `others` have too. The rest must not change what is forecast.
shared_keys <- function(keys, others, hub) {
  names <- names(keys)
  date <- date_column(names(others), hub)
  if (!is.null(date) && !date %in% names) names[names %in% date_column(names, hub)] <- date
  keys <- with_names(keys, names)
  shared <- pick(keys, intersect(names(others), names))
  extra <- setdiff(names, c(names(others), labels_among(keys), hub$round_column, round_columns))
  if (length(extra) == 0L) {
    return(shared)
  }
  is_count <- function(table) is.na(quantity_units(table, hub)$units)
  if (count_groups(with_columns(shared, pick(keys, extra))) > count_groups(shared) ||
    !identical(is_count(keys), is_count(shared))) {
    stop_allocast(
      "column", paste0(
        "The other forecasts lack ", list_code(extra), ", and without that `also` would mean ",
        "something else."
      ),
      "Keep only the rows that forecast what the others do, on their scale, or drop the column."
    )
  }
  decide(
    "columns", "data", c("In `also`, ignoring ", ", which the other forecasts lack."),
    sprintf("`%s`", extra), "message"
  )
  shared
}

# Task columns that `keys` lack are those of the other `runs` that agree with them in the rest.
with_others_tasks <- function(keys, runs, options) {
  layout <- lay_out(gather_decisions(settle_roles(runs, options))$value, options$by)
  tasks <- intersect(names(runs$keys), c(
    task_columns, setdiff(runs$hub$task_ids, "location"),
    names(task_identity(layout$keys, c(options$by, runs$hub$task_ids)))
  ))
  stated <- intersect(tasks, names(keys))
  known <- vctrs::vec_unique(vec_slice(pick(runs$keys, tasks), runs$length > 0L))
  comparable <- function(x) as_table(lapply(pick(x, stated), match_key), vec_size(x))
  row <- vctrs::vec_match(comparable(keys), comparable(known))
  if (any(vctrs::vec_duplicate_detect(comparable(known))[row], na.rm = TRUE)) {
    stop_allocast(
      "column",
      paste0(
        "`also` needs a column ", list_code(setdiff(tasks, stated)), " to tell its tasks apart."
      )
    )
  }
  own <- with_columns(vec_slice(known, row), pick(keys, stated))
  with_columns(keys, Map(fill_missing, vec_slice(known, row), own))
}
