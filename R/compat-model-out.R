#' Allocate and score hubverse tables, as in alloscore2
#'
#' These solve one problem for each model and each combination of the task columns outside
#' `target_cols`. As in [plan_allocation()], a column that only labels the targets splits no
#' problem, and an aggregate beside its parts is left out with a message. A warning says if models
#' cover different targets, whose scores are then not comparable.
#'
#' @param model_out_tbl A hubverse table of quantile forecasts.
#' @param oracle_output A hubverse table with `oracle_value`.
#' @param target_cols The task columns whose members share the budget. A target's name is their
#'   values joined by `|`.
#' @inheritParams allocate
#' @inheritParams alloscore
#' @param w One number, a vector named by target or in their sorted order, or a column's name.
#' @param summarize Whether to give means by the columns `by`.
#' @param by The columns to group those means by.
#' @param ... Passed to [allocate()].
#' @return A tibble that starts with `model_id` and the other columns of each problem. To these,
#'   `as_alloscore_df()` adds `forecasts`, a table of each problem's targets; `allocate_model_out()`
#'   the columns of [allocate()]; and `alloscore_model_out()` adds `K`, `score`, `score_raw`,
#'   `score_oracle`, `ytot` and `xdf`, or gives the means of the four figures.
#' @seealso [allocast-compat]
#' @keywords internal
#' @examples
#' week <- subset(example_forecasts, reference_date == "2025-01-04" & horizon == 1)
#' oracle <- example_observed
#' names(oracle)[names(oracle) == "observation"] <- "oracle_value"
#'
#' as_alloscore_df(week, oracle, target_cols = "location")
#' allocate_model_out(week, K = 3000, target_cols = "location")$x
#' alloscore_model_out(week, oracle, K = 3000, target_cols = "location")
#' @export
as_alloscore_df <- function(model_out_tbl, oracle_output = NULL, target_cols) {
  nest_model_out(model_out_tbl, oracle_output, if (!missing(target_cols)) target_cols)
}

nest_model_out <- function(model_out_tbl, oracle_output, target_cols, named = character()) {
  table <- check_model_out(model_out_tbl, target_cols)
  keys <- plain_columns(
    drop_columns(table, c("output_type_id", "value", "model_abbr", "team_abbr"))
  )
  check_table(keys, "model_out_tbl", named)
  labels <- find_labels(keys, target_cols, named)
  unit <- c("model_id", setdiff(names(keys), c("model_id", "output_type", target_cols, labels)))
  keys$target_names <- member_names(pick(keys, target_cols))
  forecast <- group_rows(pick(keys, c(unit, "target_names")))
  if (vctrs::vec_duplicate_any(as_table(list(id = forecast$id, level = table$output_type_id)))) {
    stop_allocast("value", "`model_out_tbl` has duplicate rows.", "See check_forecasts().")
  }
  rows <- order(forecast$id, table$output_type_id)
  targets <- vec_slice(keys, forecast$first)
  levels <- unname(split(table$output_type_id[rows], forecast$id[rows]))
  values <- unname(split(table$value[rows], forecast$id[rows]))
  kept <- comparable_targets(targets, unit, target_cols)
  targets <- vec_slice(targets, kept)

  forecasts <- with_columns(
    pick(targets, unique(c(target_cols, "target_names", named))),
    if (!is.null(oracle_output)) {
      list(y = oracle_values(targets, oracle_output, target_cols, labels))
    },
    list(
      ps = levels[kept], qs = values[kept], F = Map(make_p_fn, levels[kept], values[kept]),
      Q = Map(make_q_fn, levels[kept], values[kept])
    )
  )
  problem <- group_rows(pick(targets, unit))
  nested <- with_columns(vec_slice(pick(targets, unit), problem$first), list(
    forecasts = vctrs::vec_chop(forecasts, unname(split(seq_along(problem$id), problem$id)))
  ))
  structure(nested, target_cols = target_cols, allocation_unit = unit)
}

check_model_out <- function(model_out_tbl, target_cols) {
  required <- c("model_id", "output_type", "output_type_id", "value")
  table <- check_table(model_out_tbl, "model_out_tbl", required)
  tasks <- setdiff(names(table), required)
  if (!is.character(target_cols) || length(target_cols) == 0L || !all(target_cols %in% tasks)) {
    stop_argument("target_cols", paste("among the task columns", list_code(tasks)), target_cols)
  }
  if (!identical(as.character(unique(table$output_type)), "quantile")) {
    stop_allocast(
      "value", "`model_out_tbl` must hold the output type \"quantile\" alone.",
      "Filter it, or use score_allocation(), which takes every type."
    )
  }
  table$output_type_id <- check_numbers(numeric_ids(table$output_type_id), "output_type_id", 0, 1)
  table$value <- check_numbers(table$value, "value", -largest_amount)
  table
}

# Which of the targets to keep, with a warning if some model lacks one.
comparable_targets <- function(targets, unit, target_cols) {
  task <- group_rows(pick(targets, setdiff(unit, "model_id")))$id
  pair <- group_rows(as_table(list(task = task, name = targets$target_names)))
  pairs <- list(task = task[pair$first], member = pair$first)
  kept <- deciding_once(drop_totals(pairs, pick(targets, target_cols)))
  keep <- pair$first[pair$id] %in% kept$member
  problem <- group_rows(pick(targets, unit))$id[keep]
  short <- tabulate(problem)[problem] < tabulate(kept$task)[task[keep]]
  if (any(short)) {
    warn_allocast("targets", paste0(
      list_some(unique(targets$model_id[keep][short])),
      " forecast fewer targets than other models, so the scores are not comparable."
    ))
  }
  keep
}

oracle_values <- function(targets, oracle_output, target_cols, labels) {
  oracle <- check_table(oracle_output, "oracle_output", "oracle_value")
  extra <- setdiff(names(oracle), c(names(targets), "oracle_value", "output_type_id", "as_of"))
  if (length(extra) > 0L) {
    stop_allocast(
      "column", paste0("`oracle_output` has unexpected columns: ", list_code(extra), ".")
    )
  }
  if (!any(setdiff(names(targets), c("model_id", "output_type")) %in% names(oracle))) {
    stop_allocast("column", "`oracle_output` shares no task column with `model_out_tbl`.")
  }
  if ("output_type" %in% names(oracle)) {
    oracle <- vec_slice(oracle, oracle$output_type %in% "quantile")
  }
  keys <- clean_keys(drop_columns(targets, "target_names"))
  y <- check_match(
    match_observed(keys, new_matcher(as_observations(oracle), target_cols, labels))
  )$value
  if (anyNA(y)) {
    absent <- vec_slice(pick(keys, intersect(names(keys), names(oracle))), which(is.na(y))[1L])
    stop_allocast(
      "observed", paste0("`oracle_output` has no value for ", describe_rows(absent), ".")
    )
  }
  y
}

#' @rdname as_alloscore_df
#' @export
allocate_model_out <- function(model_out_tbl, K, target_cols, w = 1, kappa = 1, alpha = 1, g = "x",
                               ...) {
  for_each_unit(
    model_out_tbl, NULL, if (!missing(target_cols)) target_cols, list(w, kappa, alpha),
    function(forecasts) allocate(forecasts, K, w = w, kappa = kappa, alpha = alpha, g = g, ...)
  )
}

for_each_unit <- function(model_out_tbl, oracle_output, target_cols, terms, solve) {
  named <- as.character(unlist(Filter(rlang::is_string, terms)))
  nested <- nest_model_out(model_out_tbl, oracle_output, target_cols, named)
  targets <- unique(unlist(lapply(nested$forecasts, `[[`, "target_names")))
  for (term in Filter(rlang::is_named, terms)) {
    gaps <- setdiff(targets, names(term))
    if (length(gaps) > 0L) {
      stop_allocast("argument", paste0("A named cost has no value for ", list_text(gaps), "."))
    }
  }
  results <- lapply(nested$forecasts, function(forecasts) as_table(solve(forecasts)))
  with_columns(
    vctrs::vec_rep_each(drop_columns(nested, "forecasts"), vapply(results, vec_size, 1L)),
    do.call(vctrs::vec_rbind, results)
  )
}

#' @rdname as_alloscore_df
#' @export
alloscore_model_out <- function(model_out_tbl, oracle_output, K, target_cols, w = 1, kappa = 1,
                                alpha = 1, g = "x", against_oracle = TRUE, summarize = TRUE,
                                by = c("model_id", "K"), ...) {
  check_table(oracle_output, "oracle_output")
  check_flag(summarize, "summarize")
  figures <- c("score", "score_raw", "score_oracle", "ytot")
  scores <- for_each_unit(
    model_out_tbl, oracle_output, if (!missing(target_cols)) target_cols, list(w, kappa, alpha),
    function(forecasts) {
      plans <- allocate(forecasts, K, w = w, kappa = kappa, alpha = alpha, g = g, ...)
      scored <- alloscore(plans, forecasts$y, against_oracle)
      pick(scored, intersect(c("K", figures, "xdf"), names(scored)))
    }
  )
  if (!summarize) {
    return(scores)
  }
  check_table(drop_columns(scores, c(figures, "xdf")), "by", by)
  means_by(scores, by, intersect(figures, names(scores)))
}
