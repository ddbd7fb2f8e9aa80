#' The oracle's plan, as in alloscore
#'
#' `oracle_allocate()` gives the best plan for a known need. The `_direct` forms assume that all
#' targets lose alike per unit of budget, so they scale the need down in proportion.
#'
#' @param gpl_df A table from [new_gpl_df()] or [gpl()], or a result of [allocate()].
#' @param y The need, by name or in the targets' order.
#' @param K The budget; for `oracle_allocate()`, one or more.
#' @param w Each target's cost per unit. A result of [allocate()] brings its own.
#' @param ...,g `g`, `dg`, `kappa` or `alpha`, to use in place of those of `gpl_df`. The tolerances
#'   of [allocate()] are accepted and not used.
#' @param gpl_fns A list of loss functions of `x` and `y`, one per target.
#' @return `oracle_allocate()` returns a table as [allocate()] does, `oracle_allocate_direct()` a
#'   plan, and `oracle_alloscore_direct()` a tibble with that plan, `oracle`, and its losses,
#'   `components_oracle`.
#' @seealso [allocast-compat]
#' @keywords internal
#' @examples
#' losses <- new_gpl_df(target_names = c("A", "B"))
#' oracle_allocate(losses, y = c(3, 5), K = 4)$x
#' oracle_allocate_direct(c(3, 5), K = 4, w = 1)
#' oracle_alloscore_direct(c(3, 5), K = 4, w = 1, losses$gpl_loss_fun)
#' @export
oracle_allocate <- function(gpl_df, y, K, w = 1, ..., g = NULL) {
  # Among the dots, R would take `g` for short for `gpl_df`.
  given <- c(list(...), if (!is.null(g)) list(g = g))
  loss_options <- c("g", "dg", "kappa", "alpha", "target_names")
  check_option_names(rlang::names2(given), c(loss_options, "eps_lam", "eps_K", "point_mass_window"))
  aliases <- attr(gpl_df, "target_aliases")
  if (inherits(gpl_df, "allocated")) {
    if (missing(w)) w <- weights(gpl_df)
    gpl_df <- gpl(gpl_df)
  }
  losses <- check_gpl(gpl_df, "gpl_df")
  columns <- as.list(losses)[intersect(names(losses), names(formals(new_gpl_df)))]
  columns$target_names <- losses[["target_names"]] %||% if (inherits(gpl_df, "gpl_df")) losses[[2L]]
  if (!is.null(given[["g"]])) columns$dg <- NULL
  if (!is.null(given[["alpha"]])) columns[c("O", "U")] <- NULL
  columns[intersect(names(given), loss_options)] <- given[intersect(names(given), loss_options)]
  targets <- columns$target_names <- check_target_names(columns$target_names, losses$g)
  certain <- lapply(check_need(y, targets, aliases), function(need) {
    list(family = "point", parameters = need)
  })
  solve_allocated(
    certain, do.call(new_gpl_df, c(list(N = nrow(losses)), columns)), by_target(w, "w", targets),
    sort(check_budgets(K)), 0, FALSE
  )
}

check_need <- function(y, targets, aliases = NULL) {
  y <- by_target(y, "y", targets, aliases)
  if (length(y) != length(targets)) {
    stop_argument("y", paste0("one number for each of ", count_of(length(targets), "target")), y)
  }
  y <- check_numbers(rlang::set_names(y, as.character(targets)), "y", -largest_amount)
  if (any(y < 0)) {
    inform_allocast("Negative observed need counts as 0, for ", list_some(targets[y < 0]), ".")
  }
  pmax(y, 0)
}

#' @rdname oracle_allocate
#' @export
oracle_allocate_direct <- function(y, K, w) {
  need <- pmax(check_numbers(y, "y", -largest_amount), 0)
  cost <- sum(check_term(per_target(w, "w", length(y)), "w") * need)
  budget <- check_numbers(K, "K", one = TRUE)
  rlang::set_names(if (cost > budget) need * budget / cost else need, names(y))
}

#' @rdname oracle_allocate
#' @export
oracle_alloscore_direct <- function(y, K, w, gpl_fns) {
  plan <- oracle_allocate_direct(y, K, w)
  losses <- per_target(gpl_fns, "gpl_fns", length(y))
  tibble(
    oracle = plan,
    components_oracle = vapply(seq_along(y), function(i) losses[[i]](plan[[i]], max(y[[i]], 0)), 1)
  )
}
