#' Score allocations, as in alloscore
#'
#' `alloscore()` scores forecasts, a result of [allocate()], or a [slim()] result against one or
#' many outcomes.
#'
#' @inheritParams allocate
#' @param df A table of forecasts as for [allocate()], its result, or a slim result.
#' @param y The observed need, by name or in the targets' order. By default the column `y` of `df`.
#' @param ys One such vector, or a list of them.
#' @param against_oracle Whether to compute the oracle's loss and subtract it.
#' @param slim Whether to return the slim form, which takes many outcomes as `y`.
#' @param slim_df Another name for `df`.
#' @param ... Passed to the method. An unknown argument is an error.
#' @return The table of [allocate()] with class `scored`, and `score`, `score_raw`, `score_oracle`
#'   and `ytot` after `K`. Each `xdf` gains `y`, `oracle` and each target's part of those scores,
#'   `components_raw`, `components_oracle` and `components`; `xdf_oracle` holds the oracle's plan.
#'
#'   The slim form is a tibble with a row per outcome: its number `samp`, the parts `xdf` for all
#'   budgets, and `scores`, a table with a row per budget.
#' @seealso [allocast-compat]
#' @keywords internal
#' @examples
#' forecasts <- add_pdqr_funs(
#'   data.frame(target_names = c("A", "B", "C"), mean = c(5, 8, 12), sd = 1:3),
#'   dist = "norm"
#' )
#' alloscore(forecasts, K = c(15, 22), y = c(4, 9, 11))[1:5]
#'
#' plans <- slim(allocate(forecasts, K = c(15, 22)))
#' alloscore(plans, list(c(4, 9, 11), c(7, 7, 7)))$scores
#' @export
alloscore <- function(df = NULL, ...) UseMethod("alloscore")

#' @rdname alloscore
#' @export
alloscore.default <- function(df = NULL, K, target_names = NA, y, F = NULL, Q = NULL, w = 1,
                              kappa = 1, alpha = 1, g = "x", dg = NA, eps_K = .01, eps_lam = 1e-4,
                              against_oracle = TRUE, slim = FALSE, ...) {
  check_option_names(
    rlang::names2(list(...)), "point_mass_window", names(formals(alloscore.default))
  )
  y <- from_df(df, "y", if (!missing(y)) y, column_first = FALSE)
  budgets <- if (missing(K)) df[["K"]] else K
  plans <- allocate(df, budgets, target_names, F, Q, w, kappa, alpha, g, dg, eps_lam)
  if (check_flag(slim, "slim")) {
    score_slim(plans, y, against_oracle)
  } else {
    alloscore.allocated(plans, y, against_oracle)
  }
}

#' @rdname alloscore
#' @export
alloscore.allocated <- function(df, y, against_oracle = TRUE, ...) {
  check_no_dots(...)
  plans <- plan_matrix(df)
  found <- score_outcome(plans, y, check_flag(against_oracle, "against_oracle"))
  parts <- c("y", if (against_oracle) "oracle", "components_raw")
  if (against_oracle) parts <- c(parts, "components_oracle", "components")
  rows <- lapply(match(df$K, plans$K) - 1L, function(k) k * plans$n + seq_len(plans$n))
  part <- function(rows, names) lapply(found$targets[names], `[`, rows)
  old <- drop_columns(df, c("K", "score", "score_raw", "score_oracle", "ytot", "xdf_oracle"))
  old$xdf <- Map(function(xdf, rows) {
    with_columns(drop_columns(xdf, names(found$targets)), part(rows, parts))
  }, df$xdf, rows)
  if (against_oracle) {
    old$xdf_oracle <- Map(function(xdf, rows) {
      with_columns(
        pick(xdf, attr(df, "target_col_name")), part(rows, "oracle"),
        list(score_fun = score_functions(gpl(df), found$targets$oracle[rows])),
        part(rows, c("y", "components_oracle"))
      )
    }, df$xdf, rows)
  }
  totals <- intersect(c("K", "score", "score_raw", "score_oracle", "ytot"), names(found$scores))
  scores <- vec_slice(pick(found$scores, totals), match(df$K, plans$K))
  like_allocated(with_columns(scores, old), df, c("scored", "allocated"))
}

#' @rdname alloscore
#' @export
alloscore.slim <- function(df, ys, against_oracle = TRUE, ..., slim_df = df) {
  check_no_dots(...)
  score_slim(slim_df, ys, against_oracle)
}

score_slim <- function(allocated, ys, against_oracle) {
  check_flag(against_oracle, "against_oracle")
  plans <- plan_matrix(allocated)
  if (!is.list(ys)) ys <- list(ys)
  check_size(as.double(length(ys)) * length(plans$x), 0)
  long <- pick(plans$long, c("K", attr(allocated, "target_col_name"), "x"))
  scored <- lapply(unname(ys), function(y) score_outcome(plans, y, against_oracle))
  as_table(list(
    samp = as.character(seq_along(ys)),
    xdf = lapply(scored, function(found) {
      like_allocated(with_columns(long, found$targets), allocated, c("slim", "allocated"))
    }),
    scores = lapply(scored, `[[`, "scores")
  ))
}

# An allocation's plans in the core's order: by budget, then by target.
plan_matrix <- function(allocated) {
  losses <- gpl(allocated)
  column <- attr(allocated, "target_col_name")
  long <- check_table(unnest_plans(allocated), "df", c("K", column, "x"))
  budgets <- sort(check_budgets(unique(long$K)))
  n <- nrow(losses)
  target <- match(long[[column]], losses[[column]])
  if (anyDuplicated(losses[[column]]) > 0L) target <- stats::ave(target, long$K, FUN = seq_along)
  cell <- (match(long$K, budgets) - 1L) * n + target
  if (!identical(sort(cell, na.last = TRUE), seq_len(n * length(budgets)))) {
    stop_allocast("value", "The allocation must have one amount for each budget and target.")
  }
  long <- vec_slice(long, order(cell))
  list(
    long = long, K = budgets, x = check_numbers(long$x, "x"), n = n, targets = losses[[column]],
    aliases = attr(allocated, "target_aliases"), terms = gpl_terms(losses, attr(allocated, "w"))
  )
}

score_outcome <- function(plans, y, against_oracle) {
  y <- check_need(y, plans$targets, plans$aliases)
  found <- core_score_plans(
    plans$terms, plans$x, plans$K, y,
    against_oracle = against_oracle, by_target = TRUE
  )
  stop_on_findings(found$findings, plans$targets)
  scores <- list(
    K = plans$K, ytot = rep(sum(plans$terms$w * y), length(plans$K)), score_raw = found$score_raw
  )
  y <- rep.int(y, length(plans$K))
  if (!against_oracle) {
    return(
      list(scores = as_table(scores), targets = list(y = y, components_raw = found$target_raw))
    )
  }
  list(
    scores = as_table(c(scores, found[c("score_oracle", "score")])),
    targets = list(
      y = y, oracle = found$oracle_plan, components_oracle = found$target_oracle,
      components_raw = found$target_raw, components = found$target_raw - found$target_oracle
    )
  )
}

# A row per row of each table in the list column `name`, which takes that column's place. Other
# list columns are dropped.
unnest_column <- function(table, name) {
  inner <- lapply(table[[name]], as_table)
  sizes <- vapply(inner, vec_size, 1L)
  inner <- do.call(vctrs::vec_rbind, unname(inner))
  is_plain <- !vapply(table, is.list, TRUE) & !names(table) %in% names(inner)
  outer <- vctrs::vec_rep_each(pick(table, names(table)[is_plain]), sizes)
  before <- intersect(names(table)[seq_len(match(name, names(table)))], names(outer))
  with_columns(pick(outer, before), inner, outer)
}

unnest_plans <- function(table) if ("xdf" %in% names(table)) unnest_column(table, "xdf") else table

#' Keep only an allocation's plans and scores, as in alloscore
#'
#' @param adf A result of [allocate()] or [alloscore()].
#' @param xdf_action Whether to give a row per budget and target (`"unnest"`) or per budget
#'   (`"nest"`). By default, scored results stay nested.
#' @param id_cols Other columns to keep.
#' @param rm_score_fun_if_scored,rm_score_fun_if_not_scored Whether to drop `score_fun`.
#' @return A tibble of class `slim`, which [alloscore()] can score against many outcomes.
#' @seealso [allocast-compat]
#' @keywords internal
#' @examples
#' forecasts <- add_pdqr_funs(data.frame(rate = c(1, 0.25)), dist = "exp")
#' slim(allocate(forecasts, K = c(5, 10)))
#' @export
slim <- function(adf, xdf_action = c("default", "unnest", "nest"), id_cols = NULL,
                 rm_score_fun_if_scored = TRUE, rm_score_fun_if_not_scored = FALSE) {
  xdf_action <- check_choice(xdf_action[1L], "xdf_action", c("default", "unnest", "nest"))
  table <- check_table(adf, "adf", c(id_cols, "K", "xdf"))
  scored <- inherits(adf, "scored")
  totals <- intersect(c("score_raw", "score_oracle", "score"), names(table))
  table <- pick(table, unique(c(id_cols, "K", "xdf", totals)))
  remove <- if (scored) rm_score_fun_if_scored else rm_score_fun_if_not_scored
  if (check_flag(remove, "rm_score_fun_if_scored")) {
    table$xdf <- lapply(table$xdf, drop_columns, "score_fun")
  }
  if (xdf_action == "unnest" || (xdf_action == "default" && !scored)) table <- unnest_plans(table)
  like_allocated(table, adf, c("slim", if (scored) "scored", "allocated"))
}
