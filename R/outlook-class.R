# The result of outlook(). Beside its tables it has an attribute `about`:
# model    whose forecasts it corrects
# basis    what it was made from, for that model and its rounds alone
# runs     the rows of `need` as forecasts, at `need_levels`

# Of the rounds from `from` to `to`; without `from`, of the last of them.
new_outlook <- function(basis, model, from = NULL, to = NULL) {
  basis$forecasts <- vec_slice(basis$forecasts, basis$forecasts$model_id == model)
  basis$models <- setdiff(model, counts_model)
  basis["ensemble"] <- list(if (identical(basis$ensemble, model)) model)
  rounds <- choose_rounds(basis, model, from, to)
  basis$rounds <- as_date(rounds)
  need <- tabulate_need(basis, model, rounds)
  keys <- need$keys
  places <- new_places(basis$places, basis$place_tables)
  if (any(places$names != places$ids)) keys$location_name <- places$names[need$place]
  explained <- core_explain_need(need$quantiles)[c("expected_need", "need_low", "need_high")]
  structure(
    list(need = with_columns(keys, explained), record = need$record, stand_ins = need$stand_ins),
    about = list(model = model, basis = basis, runs = runs_of_need(keys, need, basis, model)),
    class = "allocast_outlook"
  )
}

choose_rounds <- function(basis, model, from, to) {
  days <- if (model == counts_model) basis$days else sort(unique(basis$forecasts$day))
  if (length(days) == 0L) stop_nothing_to_ship(NULL, NULL)
  rounds <- days[days >= (from %||% -Inf) & days <= (to %||% Inf)]
  if (length(rounds) == 0L) {
    gaps <- abs(days - as.double(from %||% to))
    stop_allocast(
      "argument", paste0("No round of ", model, " lies between `from` and `to`."),
      paste0("The nearest is that of ", as_date(days[which.min(gaps)]), ".")
    )
  }
  if (is.null(from)) max(rounds) else rounds
}

# The name differs from the model's, so that the two can be ranked side by side.
runs_of_need <- function(keys, need, basis, model) {
  n <- vec_size(keys)
  size <- rep(length(need_levels), n)
  hub <- basis$hub
  if (!is.null(hub)) hub["exposure"] <- list(NULL)
  new_runs(
    with_columns(
      tibble(model_id = rep(paste(model, "outlook"), n)), keys,
      list(output_type = rep("quantile", n))
    ),
    starts_of(size), size, rep(need_levels, n), c(need$quantiles),
    exposure = if (any(basis$exposure != 1)) basis$exposure[need$place],
    origin = if (!is.null(hub)) new_origin(hub = hub)
  )
}

quantiles_of_outlook <- function(outlook) {
  matrix(attr(outlook, "about")$runs$value, length(need_levels))
}

#' @rdname outlook
#' @param x An outlook.
#' @export
as_forecasts.allocast_outlook <- function(x, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  runs <- attr(x, "about")$runs
  size <- rep(length(hub_levels), length(runs$start))
  table <- expand_runs(new_runs(
    runs$keys, starts_of(size), size, rep(hub_levels, length(size)),
    c(core_need_at(quantiles_of_outlook(x), hub_levels))
  ))
  with_origin(table, runs$origin)
}

#' @export
as.data.frame.allocast_outlook <- function(x, ...) as.data.frame(x$need)

#' @export
print.allocast_outlook <- function(x, n = 12L, ...) {
  about <- attr(x, "about")
  basis <- about$basis
  rounds <- basis$rounds
  say(
    "Outlook of ", basis$quantity %||% "need", " from ", about$model, ", as of ", max(rounds),
    if (length(rounds) > 1L) paste0(" (the last of ", count_of(length(rounds), "round"), ")"), ". ",
    if (about$model != counts_model) {
      if (basis$calibrate) "Corrected by its past errors. " else "Not corrected. "
    },
    "Expected need, with its 90% range:"
  )
  say("")
  table <- need_by_date(vec_slice(x$need, round_days(x$need, basis$hub) == max(rounds)), basis)
  print_table(as.list(utils::head(table, check_count(n, "n"))))
  hidden <- vec_size(table) - n
  if (hidden > 0L) say("... and ", count_of(hidden, "more place"), " in `$need`.")
  say("")
  say(paste(describe_outlook(x), collapse = " "))
  invisible(x)
}

describe_outlook <- function(x) {
  about <- attr(x, "about")
  c(
    describe_record(x$record, about$basis$calibrate && about$model != counts_model),
    describe_stand_ins(x$stand_ins, "the outlook goes past the last horizon")
  )
}

# A row per place, largest first, and a column of text for each of the first few dates.
need_by_date <- function(need, basis) {
  n_places <- vec_size(basis$places)
  sorted <- order(-need$expected_need[seq_len(n_places)])
  dates <- split(seq_len(vec_size(need)), format(need[[date_column(names(need), basis$hub)]]))
  show <- function(x) show_amount(x, 1)
  columns <- lapply(utils::head(dates, 4L), function(rows) {
    own <- vec_slice(need, rows[sorted])
    paste0(show(own$expected_need), " (", show(own$need_low), "-", show(own$need_high), ")")
  })
  as_table(c(list(place = new_places(basis$places, basis$place_tables)$names[sorted]), columns))
}
