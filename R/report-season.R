# What a page computes from a hub, beyond its evaluation: for each target one outlook of need, plans
# for any budget, and shipments. `work` has
#
# season, blend   as the evaluation had them, so that no file is read and no weight learned twice
# given           the user's options
# budget, other_budgets, logistics   as given to report_hub()

# The need that the page shows for one part of the evaluation, or NULL if no model forecast it.
#
# model, record    whose outlook it is, and how its risks have fared
# keys, quantiles  a row, and a column at `need_levels`, for each task and place of its latest round
# basis            for shipments, if there are logistics
need_for_page <- function(work, part, about, offered) {
  if (!is.null(work$blend)) {
    return(blend_need_for_page(work, part))
  }
  models <- c(offered, part$ranking$model_id)
  model <- first_present(models[is_forecaster(models)], part$latest$model_id)
  if (is.null(model)) {
    return(NULL)
  }
  make <- function() model_need_for_page(work, part, model)
  # A ranking takes dates that no outlook does. Its plan then has the risks of its own forecasts.
  if (is.null(work$logistics)) tryCatch(make(), allocast_error_value = function(e) NULL) else make()
}

blend_need_for_page <- function(work, part) {
  season <- work$season
  latest <- work$blend$need
  is_own <- is_of_quantity(latest$keys, part$keys)
  pool <- Find(function(pool) is_of_quantity(pool$keys, part$keys), work$blend$pools)
  list(
    model = blend_model, record = part$record, keys = vec_slice(latest$keys, is_own),
    quantiles = latest$quantiles[, is_own, drop = FALSE],
    basis = if (!is.null(work$logistics) && !is.null(pool)) {
      tables <- list(blend = pool$tables)
      basis_of_rounds(tables, season, days_held(season), season$options, work$given["shares"])
    }
  )
}

# A ranking keeps too little of each forecast for this, so that one model's files are read again.
model_need_for_page <- function(work, part, model) {
  season <- work$season
  source <- season$source
  source$reading["filter"] <- list(NULL)
  given <- c(work$given["shares"], if (!model %in% source$also$keys$model_id) list(models = model))
  settings <- list(exposes_counts = FALSE, counts_alone = FALSE, group = as.list(part$keys))
  basis <- basis_of_source(source, season$given, settings, given)
  outlook <- new_outlook(basis, model)
  list(
    model = model, record = outlook$record, keys = outlook$need,
    quantiles = quantiles_of_outlook(outlook),
    basis = replace(attr(outlook, "about")$basis, "rounds", list(basis$rounds))
  )
}

# The `main` plan of the member on offer, and its `others` for the reader to choose from. `rows` are
# its plan in the evaluation, which is the main one unless a `budget` was given.
plans_for_page <- function(work, rows, need, part, about) {
  main <- work$budget %||% max(rows$K)
  # Each budget adds about 50 bytes to the page for each place and date.
  n_choices <- max(6L, 40000L %/% vec_size(rows))
  K <- c(work$budget, work$other_budgets %||% evenly(round_budgets(main), n_choices))
  weights <- if (!is.null(work$blend)) latest_rows(part$weights, about$hub)
  model <- rows$model_id[1L]
  others <- if (length(K) > 0L) {
    replan_latest(work$season, part$keys, model, unique(K), weights, need)
  }
  if (!is.null(work$budget)) {
    rows <- if (!is.null(others)) vec_slice(others, others$K == work$budget)
    if (NROW(rows) == 0L) {
      stop_allocast(
        "argument", paste0("No plan can be made for a `budget` of ", show_number(main), "."),
        "It must cover the floors in `lower` and `limits`."
      )
    }
  } else if (!is.null(need) && model != blend_model) {
    rows <- with_risks(rows, need, about)
  }
  list(main = rows, others = others)
}

# A member's rows in an evaluation have the risks of its forecasts as they were submitted.
with_risks <- function(rows, need, about) {
  at <- match_cells(rows, need$keys, about$columns$across, about$hub)
  held <- rows$allocation + (rows[["stock"]] %||% 0)
  known <- which(!is.na(need$quantiles[1L, at] + held))
  found <- core_explain_need(need$quantiles[, at[known], drop = FALSE], held[known])
  with_columns(rows, lapply(found, `[`, match(seq_along(at), known)))
}
