# The report on each place: how it would have fared under the plan on offer, and what it gets now.

# Per place, its means under the plans of `model`. Those furthest short of foresight come first.
place_record <- function(model, part, about) {
  rows <- vec_slice(part$places, part$places$model_id %in% model)
  # Release 0.2.2 did not record the units sent. Without stock, each met need or lay idle.
  unstocked <- if (!any(about$given[["stock"]] != 0)) rows$need * rows$share_met + rows$idle
  sent <- rows[["sent"]] %||% unstocked %||% NA_real_
  record <- tibble(
    place = place_labels(rows, about), need = rows$need, sent = sent,
    short = rows$need * (1 - rows$share_met),
    short_oracle = rows$need * (1 - rows$share_met_oracle), met = rows$share_met,
    met_oracle = rows$share_met_oracle
  )
  vec_slice(record, order(record$met - record$met_oracle))
}

record_in_prose <- function(record) {
  is_mixed <- record$short >= 0.5 & record$sent + record$short > 1.1 * record$need
  paste0(
    "it needed ", show_mean(record$need), " units, and would have been ",
    ifelse(is.na(record$sent), "", paste("sent", show_mean(record$sent), "and been ")),
    show_mean(record$short), " short",
    ifelse(is_mixed %in% TRUE, " (too many on some dates, too few on others)", ""),
    ". That meets ", show_percent(record$met), " of its need, against ",
    show_percent(record$met_oracle), " with perfect foresight."
  )
}

report_places <- function(offer, part, about) {
  record <- offer$record
  if (NROW(record) == 0L) {
    return(NULL)
  }
  points <- round(100 * record$met_oracle) - round(100 * record$met)
  short <- utils::head(vec_slice(record, points >= 1), 5L)
  list(
    html("h3", "How each place would have fared"),
    paragraph(
      "These are averages under ", name_in_prose(offer$model), " over past dates, with ",
      describe_budgets(about$plan_budget %||% about$budget), ". A place can be sent more than ",
      "it needs on one date and run short on another. A small budget leaves need unmet under any ",
      "plan, so each place is set against a plan made with perfect foresight. ",
      if (vec_size(short) == 0L) {
        "No place fell short of that by as much as 1% of its need."
      } else {
        "These fell furthest short:"
      }
    ),
    if (vec_size(short) > 0L) {
      bullets(paste0(
        short$place, ": ", show_percent(short$met), " of its need was met, against ",
        show_percent(short$met_oracle), " with foresight."
      ))
    },
    folding_table("Every place", rows = list(`data-place` = record$place), list(
      Place = record$place, Need = show_mean(record$need),
      `Units sent` = if (!anyNA(record$sent)) show_mean(record$sent),
      `Units short` = show_mean(record$short),
      `Short with foresight` = show_mean(record$short_oracle),
      `Need met` = show_percent(record$met), `With foresight` = show_percent(record$met_oracle),
      `Points short` = points
    ))
  )
}

describe_budgets <- function(budget) {
  text <- sub("^([0-9]+) from ", "\\1 budgets from ", describe_budget(budget))
  if (budget$kind == "table") paste("budgets", text) else text
}

# What the plan gives each place on its marked date, in a sentence named by the place.
plan_in_prose <- function(sheet, about) {
  if (is.null(sheet)) {
    return(character())
  }
  value <- function(name) if (!is.null(sheet$rows[[name]])) on_date(sheet, name, sheet$marked)
  units <- value("allocation")
  when <- period_in_prose(sheet$marked, sheet)
  risk <- value("risk") %||% NA
  texts <- paste0(
    if (sheet$is_past) "The last plan, now past, gave it " else paste0("For ", when, " it gets "),
    show_amount(units, 2), " of ", show_amount(value("K"), 2), " units",
    ifelse(is.na(risk), "", paste0(
      ". Its expected need ", if (sheet$is_past) "was " else "is ",
      show_mean(value("expected_need") %||% NA), ", and its risk of running short ", show_risk(risk)
    )),
    "."
  )
  rlang::set_names(texts, place_labels(sheet$places, about))[!is.na(units)]
}

# What this week's list sends each place, in a sentence named by the place.
shipments_in_prose <- function(plan, sheet) {
  if (is.null(plan) || sheet$is_past) {
    return(character())
  }
  units <- plan$places$units
  verb <- ifelse(units < 0, "take away ", "send it ")
  texts <- paste0("This week's shipments ", verb, show_amount(abs(units), 2), ".")
  rlang::set_names(texts, attr(plan, "about")$frame$names)
}

# All that the page has to say of each place for one target, named by the place.
offer_in_prose <- function(offer, about) {
  now <- plan_in_prose(offer$sheet, about)
  past <- if (vec_size(offer$record) > 0L) {
    rlang::set_names(
      paste0(
        "On an average past date, under ", name_in_prose(offer$model), ", ",
        record_in_prose(offer$record)
      ),
      offer$record$place
    )
  }
  absent <- rlang::rep_named(setdiff(offer$record$place, names(now)), "It is not in the plan.")
  texts <- c(now, absent, shipments_in_prose(offer$shipping$plan, offer$sheet), past)
  vapply(split(texts, as.character(names(texts))), paste, "", collapse = " ")
}

# A list of all places, and for each a card that is shown when it is chosen.
report_finder <- function(offers, titles, about) {
  texts <- lapply(offers, offer_in_prose, about)
  places <- as.character(unique(unlist(lapply(texts, names))))
  places <- places[order(tolower(places), method = "radix")]
  cards <- lapply(places, function(place) {
    lines <- Map(function(own, title) {
      heading <- paste0(place, if (length(offers) > 1L) paste0(", ", title), ". ")
      if (place %in% names(own)) html("p", html("strong", heading), own[[place]])
    }, texts, titles)
    html("div", class = "place", hidden = NA, `data-place` = place, lines)
  })
  choices <- lapply(places, function(place) html("option", place, value = place))
  chooser <- html("select", id = "place", html("option", "Choose...", value = ""), choices)
  list(
    html("p", class = "on-screen", html("label", hidden = NA, "Find your place: ", chooser)),
    html("div", `aria-live` = "polite", cards)
  )
}
