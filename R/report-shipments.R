# The report's sections for a user's logistics: this week's shipments, and the season's replay.

# The `plan` for the first date on the `sheet`, and the `replay` of the ranking's rounds, both from
# the forecasts of one `model`.
ship_for_page <- function(path, logistics, given, part, about, sheet) {
  ranked <- part$ranking$model_id[is_forecaster(part$ranking$model_id)]
  model <- first_present(c(intersect(about$start, ranked), ranked), part$latest$model_id)
  if (is.null(model) || is.null(sheet)) {
    stop_allocast(
      "value", paste0("No model has a plan for the latest round of ", part$name, " to ship by.")
    )
  }
  given <- given[names(given) %in% c("observed", ship_options, ship_arguments)]
  given$integer <- given[["integer"]] %||% TRUE
  if (length(part$keys) > 0L) given$targets <- targets_of_quantity(part$keys, about$hub)
  run <- function(f, logistics, ...) {
    do.call(function(...) f(path, logistics, ...), c(list(...), given))
  }
  tasks <- vec_slice(part$tasks, part$tasks$model_id == model)
  dates <- as.double(tasks[[date_column(names(tasks), about$hub)]])
  first <- min(dates[dates >= round_days(tasks, about$hub)], max(dates))
  now <- sheet$dates[1L]
  list(
    model = model, plan = run(plan_shipments, logistics, model = model, date = as_date(now)),
    replay = run(
      replay_season, moved_in_time(logistics, first - now),
      models = model, from = as_date(first), to = as_date(max(dates)),
      progress = given[["progress"]] %||% TRUE
    )
  )
}

# Logistics describe today, and the replay starts from the same state.
moved_in_time <- function(logistics, days) {
  for (name in names(logistics)) {
    if (is.data.frame(logistics[[name]]) && "date" %in% names(logistics[[name]])) {
      logistics[[name]]$date <- logistics[[name]]$date + days
    }
  }
  logistics
}

report_shipments <- function(shipping, sheet, part) {
  if (is.null(shipping)) {
    return(NULL)
  }
  plan <- shipping$plan
  about <- attr(plan, "about")
  rows <- as.data.frame(plan)
  rows <- rows[order(!is.na(rows$from), -rows$units), ]
  to <- vec_slice(plan$places, find_places(rows$to, about$frame))
  arrives <- date_of_period(1L + min(lead_times_of(about$logistics$lead_time)), about$frame)
  columns <- list(
    To = rows$to_name, Units = as_shown(rows$units), From = rows$from_name,
    `Expected need` = round_mean(to$expected_need), `Risk without` = show_risk(to$risk_without),
    `Risk with` = show_risk(to$risk)
  )
  body <- list(
    paragraph(
      "Unlike the plan above, this list allows for where the units are now, and for how they ",
      "move. ", paste(describe_logistics(about$logistics), collapse = " ")
    ),
    paragraph(
      "It rests on the forecasts of ", shipping$model, ". Units leave in ",
      period_in_prose(sheet$dates[1L], sheet), ", and serve from ",
      period_in_prose(as.double(arrives), sheet), ". ", if (nrow(rows) == 0L) "Send nothing. ",
      paste(collapse = " ", c(
        describe_store(about$store, rows),
        describe_prospects(plan$places, about$frame, show_date(as.double(arrives))),
        describe_stand_ins(about$stand_ins)
      ))
    ),
    if (nrow(rows) > 0L) {
      download_link("Download this list (CSV)", columns, plan_file_name(part, sheet, "shipments"))
    },
    folding_table(
      "Shipments, with each place's risk of running short", as_cells(columns),
      words = c(1L, 3L), marked = 2L, rows = list(`data-place` = rows$to_name), open = TRUE
    )
  )
  list(
    html("h3", "This week's shipments"),
    if (sheet$is_past) folded("None is due. The last list, for the record", body) else body,
    report_replay(shipping$replay)
  )
}

report_replay <- function(replay) {
  about <- attr(replay, "about")
  dates <- as.double(range(replay$periods$date))
  model <- leading_model(replay)
  places <- vec_slice(replay$places, replay$places$model_id == model)
  columns <- lapply(replay_table(replay, rep(TRUE, vec_size(replay$summary))), trim)
  list(
    html("h3", "The season, replayed"),
    paragraph(
      "Suppose that the season had started with these logistics, and that units had been shipped ",
      "in this way from ", show_date(dates[1L]), " to ", show_date(dates[2L]), ". The need was ",
      show_amount(replay$summary$need[1L], 1), " in all. ",
      paste(c(replay_verdict(replay), replay_caveats(about)), collapse = " ")
    ),
    folding_table("Each way of shipping", rlang::set_names(columns, upper_first(names(columns)))),
    folding_table(
      paste("Each place, under", model),
      list(
        Place = about$frame$names, Need = show_mean(places$need),
        `Units received` = show_mean(places$received), `Unmet need` = show_mean(places$unmet)
      ),
      rows = list(`data-place` = about$frame$names)
    )
  )
}
