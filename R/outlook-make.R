#' What need to expect
#'
#' @description
#' Gives each place's need in each coming period, as a distribution whose risks can be believed. A
#' model's forecasts are corrected by its own past errors. With no forecasts, the counts alone give
#' the outlook.
#'
#' Every `plan_*()` function takes an outlook in place of forecasts, and so does [replay_season()].
#' [blend_plans()], [plan_shipments()] and [report_hub()] build the same one for themselves. So one
#' model, date and stock have one expected need and one risk, wherever they are shown. Scores and
#' rankings keep to forecasts as they were submitted, and so does [plan_allocation()] on a table.
#'
#' Print an outlook for its latest round and its record, or `plot()` it. `as_forecasts()` gives the
#' hubs' 23 quantiles, after any `exposure`, to score, rank through `also`, or submit. Their
#' `model_id` is the model's, followed by `" outlook"`.
#'
#' @section How forecasts are corrected:
#' Each round looks back 16 weeks, or 12 periods if that is longer, and uses the counts as they
#' stood on its own date. It asks where each count fell within the model's forecast of it.
#'
#' * If counts have lately fallen high or low, the forecasts are shifted part of the way.
#' * If they have fallen further out than they should, the forecasts are widened, and their tails
#'   made heavier. If they have fallen too near the middle, the forecasts are narrowed.
#' * Each horizon is corrected apart, but borrows from the others, whose errors may be fresher.
#' * Expected need moves only as far as the counts have run above or below it.
#' * With little past, forecasts are taken to be somewhat too sure of themselves, as most are. The
#'   print says so.
#' * A point forecast gets its spread from the counts.
#'
#' No correction foresees a turn that has no like in the recent past. `vignette("method")` gives the
#' details, and how well the risks have held.
#'
#' @section Missing forecasts:
#' Where a model skips a place, its latest forecast that reaches the period stands in, or else the
#' forecast from counts. Where it skips a horizon, an earlier round's forecast of that period
#' does, or else the next horizon's. `stand_ins` says so.
#'
#' @section Stock reports and products:
#' Reports from [read_stock_reports()] may be `forecasts` or `observed`. Each product has an outlook
#' of its own, and the tables then have a column `product`.
#'
#' @inheritParams plan_shipments
#' @param forecasts A table of forecasts, a hub's path or an [open_hub()] object. `NULL` goes by the
#'   counts alone.
#' @param observed The counts so far, as in [evaluate_models()]. By default the hub's own.
#' @param model Whose forecasts to use: one model's; `"blend"`, for all models' pooled as in
#'   [blend_plans()]; or `"recent counts"`, for the counts alone. By default the hub's own ensemble,
#'   or the only model, or with no forecasts the counts.
#' @param from,to The dates of the first and the last round. Without `from` there is only the last,
#'   by default the latest. With counts alone each period is a round, with the horizons 0 to 3, and
#'   the latest is the period after the last count.
#' @param calibrate Whether to correct the forecasts by their past errors. The forecast from counts
#'   always takes its spread from its own.
#' @param progress Whether to show a progress bar.
#' @return An `allocast_outlook`: a list of three tibbles.
#' * `need`, a row per round, target date and place: `expected_need`, and a 90% range from
#'   `need_low` to `need_high`.
#' * `record`, how the outlooks of earlier rounds have fared, by the counts known in the last. It
#'   has a row per `horizon` and `risk`: the share of places that would have run `short` with stock
#'   for that risk, the share whose 90% range `held` the count, and the numbers of forecasts and
#'   rounds, `n` and `n_rounds`.
#' * `stand_ins`, a row per round's `date` and kind of stand-in: its `code`, and `n_places`.
#' @examples
#' hub <- system.file("extdata", "example-hub", package = "allocast")
#' need <- outlook(hub, model = "sim-calibrated")
#' need
#' plan_allocation(need, K = 3000, integer = TRUE)
#'
#' # From the counts alone
#' outlook(observed = example_observed)
#' @export
outlook <- function(forecasts = NULL, observed = NULL, ..., model = NULL, from = NULL, to = NULL,
                    calibrate = TRUE, targets = NULL, include = NULL, exposure = NULL,
                    shares = NULL, correlation = NULL, progress = TRUE) {
  if (is_outlook(forecasts)) stop_argument("forecasts", "a table or a hub", forecasts)
  if (!is.null(model)) check_string(model, "model")
  check_flag(calibrate, "calibrate")
  check_flag(progress, "progress")
  correlation <- check_correlation(correlation)
  from <- check_day(from, "from")
  to <- check_day(to, "to", "last")
  check_period(from, to)
  forecaster <- if (!identical(model, counts_model)) model
  given <- basis_given(
    list(...), mget(c("targets", "include", "exposure", "shares")), names(formals()),
    models = forecaster, only_ensemble = is.null(forecaster), from = from, to = to,
    latest = is.null(from), memories = 2L, progress = progress
  )
  request <- list(
    model = model, from = from, to = to, calibrate = calibrate, correlation = correlation
  )
  deciding_once({
    lines <- product_lines(forecasts, observed, list(), list(given = given))
    join_outlooks(play_lines(lines, outlook_lines, request, progress = progress))
  })
}

outlook_lines <- function(lines, request) {
  lapply(lines, function(line) attempt(line, outlook_of_line(line, request)))
}

outlook_of_line <- function(line, request) {
  basis <- line_basis(line, planning_basis)
  basis[c("calibrate", "correlation")] <- request[c("calibrate", "correlation")]
  model <- request$model %||% default_model(basis)
  if (model == counts_model && is.null(basis$observations) && length(basis$past) == 0L) {
    stop_no_observed()
  }
  made <- new_outlook(basis, model, request$from, request$to)
  is_latest <- made$stand_ins$date == max(attr(made, "about")$basis$rounds)
  warn_of_stand_ins(model, vec_slice(made$stand_ins, is_latest))
  made
}

basis_options <- c(
  "across", "labels", "weekly", "output_type", "tail_dist", "sort_quantiles", "hub", "strict",
  "threads", "columns", "decimal_mark", "date_order", "compound_taskid_set"
)

# What is `given` to ship_basis(): a caller's `dots`, its `named` arguments, and further choices.
basis_given <- function(dots, named, arguments, ...) {
  check_option_names(rlang::names2(dots), basis_options, suggest = c(basis_options, arguments))
  if (check_flag(dots[["strict"]] %||% FALSE, "strict")) be_strict()
  Filter(Negate(is.null), c(dots, named, list(...)))
}

check_correlation <- function(correlation) {
  if (!is.null(correlation)) check_numbers(correlation, "correlation", 0, 1, one = TRUE)
}
