# The result of plan_shipments(). One saved by release 0.2.2 lacks the fields from `pack` on. One of
# several products is join_products()'s.
shipments_fields <- c(
  logistics = "as given, with any stock from reports",
  model = "whose forecasts were used",
  quantity = "what is needed, in words",
  frame = "the places and periods",
  round = "the latest round by the plan's date",
  store = "the units in the store before the shipments",
  expected_stock = "each place's units in the period of arrival, if nothing were sent",
  stand_ins = "what stood in for missing forecasts",
  pack = "each place's pack",
  labels = "the columns of `places` that came from stock reports",
  reasons = "names in `plan_reasons`"
)

# `setup` is from plan_setup().
new_shipments <- function(planned, setup) {
  orders <- planned$orders
  state <- planned$state
  ahead <- planned$prospects
  frame <- setup$about$frame
  n <- length(frame$ids)
  moved <- which(!is.na(orders$from))
  away <- total_by(orders$units[moved], orders$from[moved], n)
  columns <- c(
    list(stock = state$stock, arriving = total_by(state$arriving$units, state$arriving$place, n)),
    list(units = total_by(orders$units, orders$to, n) - away), ahead["expected_need"],
    list(need_low = ahead$lower, need_high = ahead$upper),
    ahead[c("expected_unmet", "risk", "expected_unmet_without", "risk_without")],
    setup$start[c("usual_use", "offers")]
  )
  labels <- as.list(setup$start$labels)
  labels <- labels[setdiff(names(labels), c(names(columns), names(frame$places)))]
  about <- c(setup$about, list(
    store = state$store, expected_stock = ahead$expected_stock, pack = pmax(setup$outlook$pack, 1),
    labels = names(labels), reasons = reasons_of_plan(planned, setup, columns$units)
  ))
  tables <- list(
    shipments = shipment_rows(orders, setup$system, frame),
    places = with_columns(named_places(frame), labels, columns)
  )
  new_result(tables, "allocast_shipments", shipments_fields, about)
}

check_shipments <- function(plan) {
  if (!inherits(plan, "allocast_shipments")) {
    stop_argument("plan", "the result of `plan_shipments()`", plan)
  }
  plan
}

#' @export
print.allocast_shipments <- function(x, n = 60L, ...) {
  about <- attr(x, "about")
  frame <- about$frame
  rows <- as.data.frame(x)
  arrives <- arrival_words(about)
  say(
    "Shipments for ", frame$first, ", to arrive ",
    if (arrives == format(frame$first)) "at once" else paste("for", arrives), ". Planned from ",
    about$model, if (!is.null(about$quantity)) paste0(", ", about$quantity), ", as of ",
    about$round, "."
  )
  say("")
  print_list(rows, x$places, frame, n)
  say("")
  say(describe_shipments(x, rows))
  invisible(x)
}

# What follows the list, in print and on the page.
describe_shipments <- function(x, rows, reasons = plan_reasons) {
  about <- attr(x, "about")
  paste(collapse = " ", c(
    describe_store(about$store, rows), unname(reasons[as.character(about$reasons)]),
    describe_closures(about, x$places),
    describe_prospects(x$places, about$frame, arrival_words(about)),
    describe_stand_ins(about$stand_ins), describe_reported_places(x)
  ))
}

print_list <- function(rows, places, frame, n) {
  if (nrow(rows) == 0L) {
    return(say("Send nothing."))
  }
  shown <- utils::head(order(!is.na(rows$from), -rows$units), check_count(n, "n"))
  print_table(warehouse_list(rows[shown, ], places, frame), left = 1:2)
  hidden <- nrow(rows) - length(shown)
  if (hidden > 0L) say("... and ", count_of(hidden, "more line"), " in `$shipments`.")
}

warehouse_list <- function(rows, places, frame) {
  to <- vec_slice(places, find_places(rows$to, frame))
  list(
    from = rows$from_name, to = rows$to_name,
    units = show_amount(rows$units, 1, alike = TRUE),
    "expected need" = show_amount(to$expected_need, 1, alike = TRUE),
    "risk of running short" = paste(
      format(show_risk(to$risk_without), justify = "right"), "->",
      format(show_risk(to$risk), justify = "right")
    )
  )
}

describe_store <- function(store, rows) {
  sent <- sum(rows$units[is.na(rows$from)])
  moved <- sum(rows$units[!is.na(rows$from)])
  c(
    if (store == 0) {
      "The store is empty."
    } else {
      kept <- if (store < Inf) paste(" and keeps", show_amount(store - sent, 1))
      paste0("The store sends ", show_amount(sent, 1), kept, ".")
    },
    if (moved > 0) paste0("Places transfer ", show_amount(moved, 1), ".")
  )
}

# What closed roads mean for a plan's `places`.
describe_closures <- function(about, places) {
  if (NROW(about$logistics$closed) == 0L) {
    return(NULL)
  }
  frame <- about$frame
  roads <- list(
    lead_time = lead_times(about$logistics, frame),
    closed = settle_closures(about$logistics$closed, frame)
  )
  is_shut <- !can_reach(roads, 1L)
  is_last <- !is_shut & !can_reach(roads, 2L) & places$units > 0
  c(
    if (any(is_last)) {
      paste0(
        "This is the last delivery before the road closes, so it must last until it opens, for ",
        list_some(frame$names[is_last]), "."
      )
    },
    if (any(is_shut)) paste0("Nothing sent now could reach ", list_some(frame$names[is_shut]), ".")
  )
}

describe_prospects <- function(places, frame, arrives) {
  at_risk <- order(-places$risk)[seq_len(sum(places$risk >= 0.2))]
  c(
    paste0(
      "For ", arrives, ", ", show_amount(sum(places$expected_unmet), 1), " of an expected need of ",
      show_amount(sum(places$expected_need), 1), " would go unmet",
      if (any(places$units != 0)) {
        without <- show_amount(sum(places$expected_unmet_without), 1)
        paste(", against", without, "if nothing were sent")
      },
      "."
    ),
    if (length(at_risk) > 0L) {
      named <- paste0(frame$names[at_risk], " (", show_risk(places$risk[at_risk]), ")")
      paste0("Most at risk of running short: ", list_some(named), ".")
    }
  )
}
