# The report's sections for a user's logistics: a period's shipments, and the season's replay.

# The `plan` for the first date on the `sheet`, and the `replay` of the ranking's rounds, both from
# the `need` that the rest of the page shows. Today's logistics say little of earlier seasons, so
# the replay goes back no more than a year, or 52 periods if that is longer.
ship_for_page <- function(work, need, sheet, part, about) {
  if (is.null(need$basis) || is.null(sheet)) {
    stop_allocast(
      "value", paste0("No model has a plan for the latest round of ", part$name, " to ship by.")
    )
  }
  model <- need$model
  logistics <- logistics_of_part(work, part)
  given <- work$given[names(work$given) %in% c("integer", "correlation", "strict", "threads")]
  given$integer <- given[["integer"]] %||% TRUE
  run <- function(f, logistics, ...) {
    do.call(function(...) f(need$basis, logistics, ...), c(list(...), given))
  }
  tasks <- vec_slice(part$tasks, part$tasks$model_id == model)
  dates <- target_days(tasks, about)
  ends <- as.double(period_end(dates, sheet$steps))
  is_recent <- max(dates) - dates < max(365, 52 * mean_days(sheet$steps))
  first <- min(dates[is_recent & ends >= round_days(tasks, about$hub)], max(dates))
  now <- sheet$dates[1L]
  plan <- run(plan_shipments, logistics, model = model, date = as_date(now))
  frame <- attr(plan, "about")$frame
  system <- settle_logistics(attr(plan, "about")$logistics, frame, 1L)
  list(
    model = model, plan = plan, date = now, steps = frame,
    arrives = as.double(date_of_period(1L + system$lead_time, frame)),
    is_cut_off = !can_reach(system, 1L),
    labels = distinct_labels(plan$places, about),
    replay = run(
      replay_season, moved_in_time(logistics, period_of(first, frame) - 1, frame),
      models = model, from = as_date(first), to = as_date(max(dates)),
      progress = work$given[["progress"]] %||% TRUE
    )
  )
}

# Each product is a part of its own, with its own rows of the logistics.
logistics_of_part <- function(work, part) {
  logistics <- work$logistics
  if (is.null(part$keys[["product"]])) {
    return(logistics)
  }
  products <- tibble(product = as_text(unique(work$season$candidates$product)))
  own <- match(as_text(part$keys$product), products$product)
  for (name in names(Filter(length, unclass(logistics)))) {
    parts <- split_by_product(logistics[[name]], name, list(products = products))
    logistics[name] <- parts[own]
  }
  logistics
}

# Logistics describe today, and the replay starts from the same state, `n` periods later.
moved_in_time <- function(logistics, n, calendar) {
  for (name in names(Filter(is.data.frame, unclass(logistics)))) {
    for (column in names(Filter(function(x) inherits(x, "Date"), logistics[[name]]))) {
      logistics[[name]][[column]] <- shift_dates(logistics[[name]][[column]], n, calendar)
    }
  }
  logistics
}

# The shipments end before the plan does, so they need a warning of their own.
stale_shipments <- function(offer) {
  shipping <- offer$shipping
  if (!is.null(shipping) && !offer$sheet$is_past) {
    expiry_notice(
      shipping$date, shipping$steps, "The shipments are out of date: they were for ",
      period_in_prose(shipping$date, shipping$steps), ", which has passed. Do not send them now."
    )
  }
}

report_shipments <- function(offer, part) {
  shipping <- offer$shipping
  if (is.null(shipping)) {
    return(NULL)
  }
  plan <- shipping$plan
  about <- attr(plan, "about")
  rows <- as.data.frame(plan)
  rows <- rows[order(!is.na(rows$from), -rows$units), ]
  at <- find_places(rows$to, about$frame)
  to <- vec_slice(plan$places, at)
  columns <- list(
    To = shipping$labels[at], Units = as_shown(rows$units), From = rows$from_name,
    Arrives = format(rows$arrives), `Expected need` = round_mean(to$expected_need),
    `Risk if not sent` = show_risk(to$risk_without), Risk = show_risk(to$risk)
  )
  when <- period_in_prose(shipping$date, shipping$steps)
  body <- list(
    stale_shipments(offer),
    paragraph(
      "This list allows for where the units are now, and for how they move. ",
      paste(describe_logistics(about$logistics), collapse = " "), " ", explain_logistics(about)
    ),
    paragraph(
      "It rests on the forecasts of ", name_in_prose(shipping$model), ". Units leave in ", when,
      ". A place's risk is the chance that it runs short. That and its need are for the ",
      period_word(about$frame), " in which they arrive. ",
      if (nrow(rows) == 0L) "Send nothing. ", describe_shipments(plan, rows, page_reasons())
    ),
    if (nrow(rows) > 0L) {
      name <- report_file_name(c("shipments", part$name), shipping$date)
      download_link("Download this list (CSV)", shipments_file(plan), name)
    },
    folding_table(
      "Shipments, with each place's risk of running short", as_cells(columns),
      words = c(1L, 3L, 4L), marked = 2L, rows = list(`data-place` = columns$To), open = TRUE
    )
  )
  if (offer$sheet$is_past) {
    body <- folded(paste0("None is due. The last list, for ", when, ", is for the record"), body)
  }
  heading <- if (offer$sheet$is_past) "Shipments" else paste("Shipments for", when)
  list(html("h3", heading), body, report_replay(shipping$replay))
}

# The page's reader gave no arguments.
page_reasons <- function() {
  replace(plan_reasons, c("kept_upper", "ahead_lower", "no_more_supply"), c(
    "Units are kept because places reach their limit.",
    "Some places are sent more than one period needs, to meet their floor.",
    "No more supply is assumed."
  ))
}

shipments_file <- function(plan) {
  path <- tempfile(fileext = ".csv")
  on.exit(unlink(path))
  write_shipments(plan, path)
  readBin(path, "raw", file.size(path))
}

explain_logistics <- function(about) {
  word <- period_word(about$frame)
  span <- if (grepl("-", word)) sub("-(.*) period", " \\1s", word) else paste("a", word)
  paste0(
    "A period is ", span, ". A cost is not money: 1 is as bad as one unit of unmet need."
  )
}

replay_terms <- c(
  policy = "A way of deciding what to send. The oracle knows the future, so none can do better.",
  unmet = "The need that went unmet, over the whole season.",
  cost = paste(
    "Unmet need, plus what the logistics charge for moving units and for holding them. It is not",
    "money: a cost of 1 is as bad as one unit of unmet need."
  ),
  avoidable = "The cost above the oracle's.",
  moved = "The units that went from one place to another, and not from the store.",
  `fill rate` = "The share of all need that was met."
)

report_replay <- function(replay) {
  about <- attr(replay, "about")
  dates <- range(replay$periods$date)
  model <- leading_model(replay)
  places <- vec_slice(replay$places, replay$places$model_id == model)
  columns <- lapply(replay_table(replay, rep(TRUE, vec_size(replay$summary))), trim)
  findings <- c(replay_verdict(replay), replay_caveats(about))
  gain <- grep("^gain", names(columns), value = TRUE)
  terms <- c(replay_terms[names(replay_terms) %in% names(columns)], rlang::rep_named(
    gain, "How much less it cost than that rule. A gain within its +/- (95%) could be luck."
  ))
  list(
    html("h3", "The season, replayed"),
    paragraph(
      "Suppose that the season had started with these logistics, and that units had been shipped ",
      "in this way from ", dates[1L], " to ", dates[2L], ". The need was ",
      show_amount(replay$summary$need[1L], 1), " in all. ",
      sub("^blend ", "The blend ", paste(findings, collapse = " "))
    ),
    folding_table("Each way of shipping", rlang::set_names(columns, upper_first(names(columns)))),
    definitions(rlang::set_names(terms, upper_first(names(terms))), class = "small"),
    folding_table(
      paste("Each place, under", name_in_prose(model)),
      list(
        Place = about$frame$names, Need = show_mean(places$need),
        `Units sent` = show_mean(places$received), `Unmet need` = show_mean(places$unmet)
      ),
      rows = list(`data-place` = about$frame$names)
    )
  )
}
