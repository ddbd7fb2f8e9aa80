#' A table of targets' losses, as in alloscore
#'
#' `new_gpl_df()` holds each target's loss and its parameters. `dexp_gpl_df()` gives the derivative
#' of each one's expected loss, and `meb_gpl_df()` its marginal expected benefit per unit of budget.
#'
#' @param N The number of targets; by default the length of the longest argument.
#' @param target_names The targets' names.
#' @inheritParams gpl_loss_fun
#' @param df A table from `new_gpl_df()` or [gpl()].
#' @param F A list of cdfs, one per target.
#' @param w Each target's cost per unit.
#' @return A tibble of class `gpl_df` with a list column `gpl_loss_fun`, and a last column `dg` if
#'   that is given; or a list of functions of `x`.
#' @seealso [allocast-compat]
#' @keywords internal
#' @examples
#' losses <- new_gpl_df(target_names = c("A", "B"), kappa = 2, alpha = 0.75)
#' dexp_gpl_df(losses, list(pnorm, pexp))[[1]](0)
#' meb_gpl_df(losses, list(pnorm, pexp), w = 4)[[1]](0)
#' @export
new_gpl_df <- function(N = NULL, target_names = NA, g = "x", kappa = 1, alpha = 1, O = NA, U = NA,
                       offset = 0, dg = NA) {
  if (missing(alpha) && !is_unset(U)) alpha <- NA
  columns <- list(
    g = g, target_names = target_names, kappa = kappa, alpha = alpha, O = O, U = U,
    offset = offset, dg = dg %||% NA
  )
  n <- if (is.null(N)) max(lengths(columns)) else check_count(N, "N")
  columns <- Map(per_target, columns, names(columns), n)
  curves <- gpl_curves(columns)
  columns$gpl_loss_fun <- lapply(seq_len(n), function(i) {
    costs <- gpl_costs(columns$kappa[[i]], columns$alpha[[i]], columns$O[[i]], columns$U[[i]])
    loss_from_curve(curves$curves[[curves$which[i]]], costs, columns$offset[[i]])
  })
  columns <- c(columns[names(columns) != "dg"], if (!is_unset(dg)) columns["dg"])
  with_class(as_table(columns), "gpl_df")
}

with_class <- function(table, class) {
  class(table) <- c(class, "tbl_df", "tbl", "data.frame")
  table
}

per_target <- function(value, name, n) {
  if (is.function(value)) value <- list(value)
  if (!length(value) %in% c(1L, n)) {
    stop_argument(name, paste0("one value, or one for each of ", count_of(n, "target")), value)
  }
  if (length(value) == n) unname(value) else rep(unname(value), n)
}

# The distinct curves of a gpl table, and which one each target has.
gpl_curves <- function(gpl) {
  as_given <- function(x) if (is.factor(x)) as.character(x) else x
  dg <- as_given(gpl[["dg"]]) %||% rep(NA, length(gpl$g))
  pairs <- Map(list, as_given(gpl$g), dg, USE.NAMES = FALSE)
  distinct <- vctrs::vec_unique(pairs)
  list(
    curves = lapply(distinct, function(pair) {
      as_curve(pair[[1L]], if (!is_unset(pair[[2L]])) pair[[2L]])
    }),
    which = vctrs::vec_match(pairs, distinct)
  )
}

check_gpl <- function(gpl, name) check_table(gpl, name, c("g", "kappa", "alpha"))

# One problem's terms for the core.
gpl_terms <- function(gpl, w) {
  terms <- list(kappa = gpl$kappa, alpha = gpl$alpha)
  by_costs <- which(is.na(gpl$alpha) & !is.na(gpl[["U"]] %||% NA))
  if (length(by_costs) > 0L) {
    costs <- costs_to_terms(gpl$O[by_costs], gpl$U[by_costs])
    terms$kappa[by_costs] <- costs$kappa
    terms$alpha[by_costs] <- costs$alpha
  }
  curves <- gpl_curves(gpl)
  new_core_terms(
    nrow(gpl), check_term(w, "w"), check_term(terms$kappa, "kappa"),
    check_term(terms$alpha, "alpha"),
    curves = curves$curves, curve = curves$which
  )
}

#' @rdname new_gpl_df
#' @export
dexp_gpl_df <- function(df, F) {
  df <- check_gpl(df, "df")
  cdfs <- per_target(F, "F", nrow(df))
  lapply(seq_len(nrow(df)), function(i) {
    cell <- function(name) df[[name]][[i]] %||% NA
    dexp_gpl_loss(
      cell("g"), cell("dg"), cdfs[[i]], cell("kappa"), cell("alpha"), cell("O"), cell("U")
    )
  })
}

#' @rdname new_gpl_df
#' @export
meb_gpl_df <- function(df, F, w) {
  slopes <- dexp_gpl_df(df, F)
  Map(
    function(slope, cost) function(x) -slope(x) / cost, slopes,
    per_target(check_term(w, "w"), "w", length(slopes))
  )
}
