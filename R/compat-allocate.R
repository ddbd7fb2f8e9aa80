#' Allocate a budget, as in alloscore
#'
#' `allocate()` solves the problem of [plan_allocation()] for forecasts given as functions. `gpl()`
#' and `weights()` return the losses and costs that a result was made with.
#'
#' @param df A table with a row per target, or `NULL`. Its columns `target_names`, `w`, `kappa`,
#'   `alpha`, `g` and `dg` are used in place of those arguments, and its columns `F` and `K` where
#'   those are not given. An argument that is one string may name a column.
#' @param K One or more budgets.
#' @param target_names The targets' names; by default their numbers.
#' @param F A list of cdfs, one per target. Those from [add_pdqr_funs()] and [make_p_fn()] run in
#'   compiled code. Any other is called in R, for amounts from 0 up, and is taken to end where it
#'   rounds to 0 or 1.
#' @param Q Not needed, and not used.
#' @param w,kappa,alpha,g,dg As in [plan_allocation()]: one for all targets, or one each.
#' @param eps_lam Sets `min_level` of [plan_allocation()] to the power of 2 at or below it, where
#'   alloscore's search stops. Use 0 for the exact plan. It has no effect unless `g` is a line.
#' @param eps_K,point_mass_window Not used: the budget is always met exactly.
#' @return `allocate()` returns a tibble of class `allocated`, with a row per budget in increasing
#'   order:
#' * `K`, and the plan, as a named vector `x` and as a table `xdf` with each target's `score_fun`;
#' * `qs_OK`, `TRUE` if the budget does not bind;
#' * `lam`, the multiplier, and `lamL` and `lamU`, which equal it;
#' * `xs`, `lam_seq`, `lamL_seq` and `lamU_seq`: the plan, multiplier and bracket at each step of
#'   the search, starting from the empty plan;
#' * `post_processed`, `TRUE` if a rule for plateaus or edges set the plan.
#' @seealso [alloscore()], [allocast-compat]
#' @keywords internal
#' @examples
#' forecasts <- add_pdqr_funs(
#'   data.frame(target_names = c("A", "B", "C"), mean = c(5, 8, 12), sd = 1:3),
#'   dist = "norm"
#' )
#' plans <- allocate(forecasts, K = c(15, 22))
#' plans$x
#' gpl(plans)
#' weights(plans)
#' @export
allocate <- function(df = NULL, K, target_names = NA, F = NULL, Q = NULL, w = 1, kappa = 1,
                     alpha = 1, g = "x", dg = NA, eps_lam = 1e-4, eps_K = .01,
                     point_mass_window = .001) {
  if (!is.null(df)) df <- check_table(df, "df")
  budgets <- sort(check_budgets(if (missing(K)) df[["K"]] else K))
  check_numbers(eps_lam, "eps_lam", 0, 0.5, one = TRUE)
  cdfs <- from_df(df, "F", F, column_first = FALSE)
  if (is.function(cdfs)) cdfs <- list(cdfs)
  if (!is.list(cdfs) || length(cdfs) == 0L) {
    stop_argument("F", "a list of cdfs, or a column of `df`", cdfs, "See add_pdqr_funs().")
  }
  target_column <- "target_names"
  if (!target_column %in% names(df) && is_column_name(target_names, df)) {
    target_column <- target_names
  }
  targets <- check_target_names(from_df(df, "target_names", target_names), cdfs)
  own <- function(name, value) by_target(from_df(df, name, value), name, targets, names(cdfs))
  losses <- new_gpl_df(
    length(cdfs), targets, own("g", g), own("kappa", kappa), own("alpha", alpha),
    dg = own("dg", dg)
  )
  names(losses)[2L] <- target_column
  forecasts <- unname(Map(core_forecast, cdfs, targets))
  solve_allocated(
    forecasts, losses, own("w", w), budgets, 2^floor(log2(eps_lam)), TRUE, names(cdfs)
  )
}

is_column_name <- function(value, df) rlang::is_string(value) && value %in% names(df)

from_df <- function(df, name, value, column_first = TRUE) {
  if (name %in% names(df) && (column_first || is.null(value))) {
    return(df[[name]])
  }
  if (is_column_name(value, df) && !(name == "g" && value == "x")) df[[value]] else value
}

check_target_names <- function(targets, cdfs) {
  if (is_unset(targets)) {
    return(as.character(seq_along(cdfs)))
  }
  if (!is.atomic(targets) || length(targets) != length(cdfs)) {
    stop_argument("target_names", paste(length(cdfs), "names, or a column of `df`"), targets)
  }
  unname(targets)
}

# A vector in the targets' order: by its names if they are the targets', and else as it stands.
# `aliases` are other names for the targets.
by_target <- function(value, name, targets, aliases = NULL) {
  for (known in list(as.character(targets), aliases)) {
    position <- match(known, names(value))
    # Targets that share a name can be told apart only by their order.
    if (all(is.na(position)) || identical(known, names(value))) next
    if (anyNA(position) || anyDuplicated(names(value)[names(value) %in% known]) > 0L) {
      stop_allocast(
        "argument", paste0("`", name, "` must have one value for each target that it names."),
        if (anyNA(position)) paste0("It has none for ", list_text(known[is.na(position)]), ".")
      )
    }
    return(unname(value[position]))
  }
  value
}

solve_allocated <- function(forecasts, losses, w, budgets, min_level, spend_surplus,
                            aliases = NULL) {
  n <- length(forecasts)
  targets <- losses[[2L]]
  names <- as.character(targets)
  w <- rlang::set_names(check_term(per_target(w, "w", n), "w"), names)
  # Each step of each search is kept, and there are about ten.
  check_size(10 * n * length(budgets), 0)
  study <- new_core_study(gpl_terms(losses, w), core_table_of_specs(forecasts), min_level)
  found <- core_plan(study, budgets, with_iterates = TRUE, spend_surplus = spend_surplus)
  stop_on_findings(found$findings, names)

  plans <- unname(split(found$allocation, rep(seq_along(budgets), each = n)))
  target <- rlang::set_names(list(targets), names(losses)[2L])
  steps <- function(name) lapply(found$iterates, `[[`, name)
  result <- as_table(list(
    K = budgets,
    xs = lapply(steps("plans"), function(plans) {
      with_class(as_table(c(target, rlang::set_names(plans, seq_along(plans) - 1L))), "gpl_df")
    }),
    x = lapply(plans, rlang::set_names, names), qs_OK = !found$binding,
    lamL = found$lambda, lamL_seq = steps("low"), lamU = found$lambda, lamU_seq = steps("high"),
    lam = found$lambda, lam_seq = steps("lambda"), post_processed = found$interpolated,
    xdf = lapply(plans, function(x) {
      as_table(c(target, list(x = x, score_fun = score_functions(losses, x))))
    })
  ))
  structure(
    with_class(result, "allocated"),
    gpl_df = losses, w = w, target_col_name = names(losses)[2L], target_aliases = aliases
  )
}

stop_on_findings <- function(findings, names) {
  if (length(findings$forecast) > 0L) {
    targets <- paste0("target \"", names[findings$forecast], "\"")
    stop_allocast(
      "value", paste0("No plan: ", describe_faults(findings, targets, "function")[1L], ".")
    )
  }
}

score_functions <- function(losses, x) {
  .mapply(function(loss, amount) {
    force(loss)
    force(amount)
    function(y) loss(amount, y)
  }, list(losses$gpl_loss_fun, x), NULL)
}

allocation_attributes <- c("gpl_df", "w", "target_col_name", "target_aliases")

# `table` with the attributes of the allocation `from`.
like_allocated <- function(table, from, class) {
  for (name in allocation_attributes) attr(table, name) <- attr(from, name, exact = TRUE)
  with_class(table, class)
}

#' @rdname allocate
#' @param adf,object A result of `allocate()`, [alloscore()] or [slim()].
#' @export
gpl <- function(adf) {
  attr(adf, "gpl_df", exact = TRUE) %||% stop_argument("adf", "a result of allocate()", adf)
}

#' @rdname allocate
#' @param ... Must be empty.
#' @importFrom stats weights
#' @export
weights.allocated <- function(object, ..., adf = object) {
  check_no_dots(...)
  attr(adf, "w", exact = TRUE)
}

#' Move a plan onto its budget, as in alloscore
#'
#' Finds each target's amounts at multipliers just above and just below `lam`, and takes the point
#' on the line through those two plans that spends `K`. [allocate()] does not need this step.
#'
#' @param x The plan. A target whose benefit never crosses `lam` keeps its amount.
#' @param K The budget.
#' @param lam The multiplier.
#' @param w Each target's cost per unit.
#' @param Lambda A list of marginal benefit functions, as from [meb_gpl_df()].
#' @param eps_lam How far, relative to `lam`, the two multipliers lie from it.
#' @param point_mass_window Not used.
#' @return A plan that spends `K`.
#' @seealso [allocast-compat]
#' @keywords internal
#' @examples
#' benefit <- function(x) 1 - x / 10
#' post_process(c(8, 8), K = 12, lam = 0.5, w = 1, list(benefit, benefit), eps_lam = 1e-4)
#' @export
post_process <- function(x, K, lam, w, Lambda, eps_lam, point_mass_window) {
  n <- length(check_numbers(x, "x"))
  check_numbers(K, "K", one = TRUE)
  check_numbers(lam, "lam", one = TRUE)
  check_numbers(eps_lam, "eps_lam", 0, 1, one = TRUE)
  w <- check_term(per_target(w, "w", n), "w")
  benefits <- per_target(Lambda, "Lambda", n)
  plan_at <- function(price) {
    vapply(seq_len(n), function(i) {
      excess <- function(amount) if (benefits[[i]](amount) > price) 1 else -1
      end <- max(K / w[i], x[[i]])
      if (excess(0) < 0 || excess(end) > 0) {
        return(if (excess(0) < 0) 0 else x[[i]])
      }
      stats::uniroot(excess, c(0, end), tol = 1e-15 * end)$root
    }, 1)
  }
  low <- plan_at(lam * (1 + eps_lam))
  step <- plan_at(lam * (1 - eps_lam)) - low
  plan <- pmax(0, low + if (any(step > 0)) step * (K - sum(w * low)) / sum(w * step) else 0)
  if (all(plan == 0)) plan <- rep(1, n)
  rlang::set_names(plan * K / sum(w * plan), names(x))
}
