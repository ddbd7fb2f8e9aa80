# Forecasts or plans as runs: stretches of consecutive rows that share their keys. Keys are cleaned,
# grouped and matched once per run, and the rows stay where they are.
#
# keys           a table with a row per run
# start, length  each run's rows
# id, value      per row: the level, threshold or draw, and the amount or probability
# cdfs           per row, for forecasts that are functions; otherwise NULL
# exposure       per run, what its rates were multiplied by; otherwise NULL
# origin, hub    where they came from, as new_origin() records it, and its hub; or NULL
new_runs <- function(keys, start, length, id, value, cdfs = NULL, exposure = NULL, origin = NULL) {
  list(
    keys = keys, start = start, length = length, id = id, value = value, cdfs = cdfs,
    exposure = exposure, origin = origin, hub = origin$hub
  )
}

row_columns <- c("output_type_id", "value", "F")

# A column among the `unwatched` is read from a run's first row only.
runs_of_table <- function(table, origin = NULL, format = new_format(), threads = 1L,
                          unwatched = character()) {
  keys <- plain_columns(drop_columns(table, row_columns))
  found <- core_find_runs(drop_columns(keys, unwatched), threads = threads)
  clean_runs(new_runs(
    vec_slice(keys, found$first), found$first, found$length, column_of(table, "output_type_id"),
    column_of(table, "value"), column_of(table, "F"),
    origin = origin
  ), format)
}

unnamed_model <- "model"

# The `keys` of a table that are worth a heading: not the name of a model that had none.
named_keys <- function(keys, table) {
  setdiff(keys, if (all(table[["model_id"]] %in% unnamed_model)) "model_id")
}

clean_runs <- function(runs, format = new_format()) {
  keys <- runs$keys
  columns <- unclass(keys)
  if (is.null(columns[["model_id"]])) columns$model_id <- rep(unnamed_model, vec_size(keys))
  type <- if (!is.null(columns[["output_type"]])) "output_type"
  if (!is.null(type)) columns$output_type <- clean_types(columns$output_type)
  format <- with_hub_format(format, runs$hub)
  keys <- clean_keys(with_period_dates(as_table(columns, keys), format, keep = TRUE), format)
  keys <- with_one_date_column(with_one_round_column(keys, runs$hub), runs$hub)
  keys <- with_periods_alike(with_shifted_dates(keys, runs$hub), runs$hub)
  for (name in c("model_id", type)) {
    if (!anyNA(column_of(keys, name))) next
    stop_allocast(
      "value", paste0("Row ", runs$start[is.na(keys[[name]])][1L], " has no `", name, "`."),
      "Fill it in, or remove the row."
    )
  }
  warn_of_missing_places(keys)
  warn_of_stray_types(keys)
  may_be_legacy <- !"forecast_date" %in% runs$hub$task_ids
  if (may_be_legacy) keys <- align_legacy(keys)
  runs$keys <- pick(keys, c("model_id", in_standard_order(names(keys), c("model_id", type)), type))
  if (may_be_legacy) keep_runs(runs, current_submissions(runs$keys)) else runs
}

keep_runs <- function(runs, keep) {
  if (all(keep)) {
    return(runs)
  }
  slice_runs(runs, seq_along(runs$start)[rep_len(keep, length(runs$start))])
}

slice_runs <- function(runs, at) {
  runs$keys <- vec_slice(runs$keys, at)
  for (field in c("start", "length", "exposure")) runs[field] <- list(runs[[field]][at])
  runs
}

with_keys <- function(runs, keys) replace(runs, "keys", list(keys))

with_ids <- function(runs, id) replace(runs, "id", list(id))

with_exposure <- function(runs, exposure) replace(runs, "exposure", list(exposure))

rows_of_runs <- function(runs, which = seq_along(runs$start)) {
  sequence(runs$length[which], runs$start[which])
}

# Per run, how many of its values are not missing.
count_values <- function(runs) {
  before <- c(0L, cumsum(!is.na(runs$value)))
  as.double(before[runs$start + runs$length] - before[runs$start])
}

empty_runs <- function(runs, empty) replace(runs, "length", list(runs$length * !empty))

# The rows that are in the runs of several files or tables, end to end, with these `keys`. Ids
# become text only if some are.
bind_runs <- function(parts, origin = NULL, keys = bind_tables(lapply(parts, .subset2, "keys"))) {
  field <- function(name) lapply(parts, .subset2, name)
  ids <- field("id")
  is_text <- vapply(ids, is.character, TRUE)
  ids[!is_text] <- if (any(is_text | vapply(ids, is.object, TRUE))) {
    lapply(ids[!is_text], function(id) as.character(map_distinct(id, as_text)))
  } else {
    lapply(ids, as.double)
  }
  starts <- field("start")
  lengths <- field("length")
  length <- unlist(lengths, use.names = FALSE)
  cdfs <- if (any(lengths(field("cdfs")) > 0L)) {
    do.call(c, lapply(unname(parts), function(runs) as.list(runs$cdfs)[rows_of_runs(runs)]))
  }
  new_runs(
    keys, starts_of(length), length, core_join_runs(ids, starts, lengths),
    core_join_runs(field("value"), starts, lengths), cdfs,
    origin = origin
  )
}

# Drops the rows that are in no run.
pack_runs <- function(runs) {
  if (sum(runs$length) == length(runs$value)) {
    return(runs)
  }
  fields <- c("start", "id", "value", "cdfs")
  replace(runs, fields, .subset(bind_runs(list(runs), keys = NULL), fields))
}

# Ids that are text may all be numbers, but for the rows that are in no run.
with_simplest_ids <- function(runs) {
  if (!is.character(runs$id)) {
    return(runs)
  }
  found <- core_texts_in_runs(runs$id, runs$start, runs$length)
  simplest <- simplest_texts(
    found$texts, runs$id[rows_of_runs(runs, which(clean_types(runs$keys$output_type) == "sample"))]
  )
  with_ids(runs, simplest[found$position])
}

# Multiplies each run's amounts by its `exposure`. Those of a cdf or a pmf are its ids.
expose_runs <- function(runs, exposure) {
  if (!is.null(runs$cdfs)) {
    rows <- rows_of_runs(runs)
    runs$cdfs[rows] <- Map(scaled_cdf, runs$cdfs[rows], rep.int(exposure, runs$length))
  }
  runs$exposure <- exposure
  type <- runs$keys[["output_type"]]
  in_value <- which(!type %in% c("cdf", "pmf") & !is.na(exposure))
  rows <- rows_of_runs(runs, in_value)
  runs$value[rows] <- runs$value[rows] * rep.int(exposure[in_value], runs$length[in_value])
  in_id <- which(type %in% c("cdf", "pmf") & !is.na(exposure))
  rows <- rows_of_runs(runs, in_id)
  amounts <- numeric_ids(runs$id[rows]) * rep.int(exposure[in_id], runs$length[in_id])
  if (is.character(runs$id)) amounts <- as_text(amounts)
  runs$id[rows] <- fill_missing(amounts, runs$id[rows])
  runs
}

# Back to a long table.
expand_runs <- function(runs) {
  values <- list(output_type_id = runs$id, value = as.double(runs$value))
  values$F <- runs$cdfs
  if (sum(runs$length) < length(runs$value)) {
    values <- lapply(values, `[`, rows_of_runs(runs))
  }
  draws <- runs$keys$output_type == "sample"
  values$output_type_id <- simplest_ids(values$output_type_id, rep.int(draws, runs$length))
  as_table(c(lapply(runs$keys, vctrs::vec_rep_each, runs$length), values), sum(runs$length))
}

# Numbers if all ids are numbers and that leaves the draws distinct, as 1.1 and 1.10 would not be.
simplest_ids <- function(ids, is_draw) {
  if (is.numeric(ids) || is.logical(ids)) {
    return(as.double(ids))
  }
  ids <- as.character(ids)
  map_distinct(ids, function(texts) simplest_texts(texts, ids[is_draw]))
}

simplest_texts <- function(texts, of_draws) {
  text <- trim(texts)
  text[is_missing_text(text)] <- NA
  number <- text_to_number(text)
  are_numbers <- identical(is.na(number), is.na(text)) && (
    anyDuplicated(number, incomparables = NA) == 0L ||
      anyDuplicated(number[texts %in% of_draws], incomparables = NA) == 0L
  )
  if (are_numbers) number else text
}
