#' The interfaces of alloscore, alloscore2 and distfromq
#'
#' @description
#' A script written for those packages runs after changing its `library()` line. These functions
#' keep their names, arguments and result shapes, and run on this package's solver.
#' `vignette("migration")` lists every deliberate difference. For new work, see
#' [allocast-package].
#'
#' * Allocate and score: [allocate()], [alloscore()], [slim()], [gpl()], [weights.allocated()],
#'   [post_process()].
#' * The oracle: [oracle_allocate()], [oracle_allocate_direct()], [oracle_alloscore_direct()].
#' * Hub tables: [as_alloscore_df()], [allocate_model_out()], [alloscore_model_out()].
#' * Losses: [gpl_loss_fun()], [under_loss()], [over_loss()], [exp_gpl_loss_fun()],
#'   [exp_under_loss()], [exp_over_loss()], [dexp_gpl_loss()], [dexp_under_loss()],
#'   [dexp_over_loss()], [new_gpl_df()], [dexp_gpl_df()], [meb_gpl_df()].
#' * Costs: [stdize_news_params()], [stdize_ou_params()], [stdize_met_params()].
#' * Forecasts as functions: [add_pdqr_funs()], [pdqr_factory()].
#' * From distfromq: [make_p_fn()], [make_q_fn()], [make_d_fn()], [make_r_fn()],
#'   [split_disc_cont_ps_qs()], [duplicated_tol()], [unique_tol()].
#' * Plots: [plot_components()], [plot_components_slim()], [plot_scores_slim()],
#'   [plot_iterations()].
#' @name allocast-compat
NULL
