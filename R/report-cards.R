# A place's card: what it should do, with one need and one risk, and how it would have fared.

# A list of all places, and for each a card that is shown when it is chosen.
report_finder <- function(offers, titles) {
  cards <- Map(offer_cards, offers, seq_along(offers))
  places <- as.character(unique(unlist(lapply(cards, names))))
  places <- places[order(tolower(as_utf8(places)), method = "radix")]
  headings <- if (length(offers) > 1L) paste0(", ", titles) else ""
  texts <- Map(function(own, heading) {
    heading <- markup("strong", escaped(paste0(places, heading)))
    ifelse(places %in% names(own), paste0(markup("p", heading), own[match(places, names(own))]), "")
  }, cards, headings)
  cards <- markup(
    "div", do.call(paste0, unname(texts)),
    class = "place", hidden = "", `data-place` = places
  )
  choices <- markup("option", escaped(c("Choose...", places)), value = c("", places))
  chooser <- html("select", id = "place", as_html(choices))
  list(
    html(
      "p",
      class = "choices", html("label", hidden = NA, "Find your place: ", chooser),
      # With shipments, the budget changes nothing that should be acted on.
      if (length(offers) == 1L && is.null(offers[[1L]]$shipping)) budget_chooser(offers[[1L]], 1L)
    ),
    html("div", `aria-live` = "polite", as_html(cards))
  )
}

# The markup of all that the page has to say of each place for one target, named by the place.
offer_cards <- function(offer, id) {
  shipped <- shipment_cards(offer)
  planned <- plan_cards(offer, id, names(shipped))
  record <- offer$record
  absent <- rlang::rep_named(
    setdiff(record$place, c(names(planned), names(shipped))), markup("p", "It is not in the plan.")
  )
  past <- if (vec_size(record) > 0L) {
    text <- paste0(
      "On an average past date, under ", name_in_prose(offer$model), " and the ranking's budgets, ",
      record_in_prose(record)
    )
    rlang::set_names(markup("p", escaped(text), class = "small"), record$place)
  }
  texts <- c(shipped, planned, absent, past)
  vapply(split(texts, as.character(names(texts))), paste, "", collapse = "")
}

# Places that are `shipped` to have their need and risk from their shipment.
plan_cards <- function(offer, id, shipped) {
  sheet <- offer$sheet
  if (is.null(sheet)) {
    return(character())
  }
  cells <- as_cells(plan_figures(sheet))
  # A figure follows its cell in the plan's table, when the budget changes.
  figure <- function(name) {
    column <- match(paste0(name, ", ", as_date(sheet$marked)), names(cells))
    markup(
      "b", escaped(cells[[column]]),
      `data-plan` = id, `data-row` = seq_along(sheet$labels) - 1L, `data-column` = column - 1L
    )
  }
  size <- show_amount(sheet_budget(sheet), 2)
  size <- markup("span", size, `data-plan` = id, `data-shows` = "size")
  when <- period_in_prose(sheet$marked, sheet$steps)
  risk <- on_date(sheet, "risk")
  texts <- markup("p", paste0(
    if (sheet$is_past) "The last plan, now past, gave it " else "Send it ", figure("Units"),
    " of the ", size, " units for ", when, ".",
    if (!all(is.na(risk))) {
      ifelse(is.na(risk), "", paste0(
        " Its ", need_and_risk(figure("Expected need"), figure("Risk"), sheet$is_past), ".",
        band_spans(risk, offer$risks, `data-plan` = id, `data-row` = seq_along(risk) - 1L)
      ))
    }
  ))
  compared <- markup("p", class = "small", paste0(
    "For comparison only: were ", size, " units divided afresh for ", when, ", with no regard to ",
    "your logistics, its share would be ", figure("Units"), ". Do not send that as well."
  ))
  texts <- ifelse(sheet$labels %in% shipped, compared, texts)
  rlang::set_names(texts, sheet$labels)[!is.na(on_date(sheet, "allocation"))]
}

need_and_risk <- function(need, risk, is_past = FALSE) {
  paste0(
    "expected need ", if (is_past) "was " else "is ", need, ", and its risk of running short ", risk
  )
}

# For each risk, how such risks have fared. The script shows another band's when the risk changes.
band_spans <- function(risk, risks, ...) {
  own <- band_texts(risks)[risk_bands(risk, risks) + 1L]
  paste0(" ", markup("span", escaped(replace(own, is.na(own), "")), `data-shows` = "band", ...))
}

shipment_cards <- function(offer) {
  shipping <- offer$shipping
  if (is.null(shipping) || offer$sheet$is_past) {
    return(character())
  }
  places <- shipping$plan$places
  bold <- function(text) markup("b", escaped(text))
  units <- bold(show_amount(abs(places$units), 2))
  order <- ifelse(
    places$units == 0, "Send it nothing",
    paste(ifelse(places$units < 0, "Move", "Send it"), units, "units")
  )
  order[places$units < 0] <- paste(order[places$units < 0], "from it to other places")
  order[shipping$is_cut_off] <- "Its road is closed, so send it nothing"
  when <- period_in_prose(shipping$date, shipping$steps)
  on_road <- show_amount(places$arriving, 2)
  text <- paste0(
    order, " in ", when, ". It holds ", show_amount(places$stock, 2),
    ifelse(places$arriving > 0, paste(", with", on_road, "on the road"), ""),
    ". For ", vapply(shipping$arrives, period_in_prose, "", shipping$steps), ", its ",
    need_and_risk(bold(show_mean(places$expected_need)), bold(show_risk(places$risk))),
    ifelse(places$units == 0, ".", " once that is done."), band_spans(places$risk, offer$risks)
  )
  last <- format(period_end(shipping$date, shipping$steps))
  gone <- paste0("Its shipment was for ", when, ", which has passed. Do not send it now.")
  rlang::set_names(
    paste0(
      markup("p", text, `data-until` = last), markup("p", gone, hidden = "", `data-after` = last)
    ),
    shipping$labels
  )
}
