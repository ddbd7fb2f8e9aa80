# The report's plan: the latest round's units and risks, for the dates that are still to come.

most_dates <- 6L

# A plan as the page shows it.
#
# rows, day      the plan's rows for the `dates` shown, and the date of each, as days
# n_later        how many more dates are left out
# marked         the date that the reader should act on
# round, today   when the forecasts were made, and when the page was
# is_past        whether all its dates have passed. It is then shown as on the day of its round
# places, place  a row for each place, the largest first; and per row, its position there
new_plan_sheet <- function(rows, part, about, today) {
  days_of <- function(table) as.double(table[[date_column(names(table), about$hub)]])
  round <- round_days(rows, about$hub)[1L]
  all_dates <- sort(unique(days_of(rows)))
  is_past <- max(all_dates) < today
  from <- if (is_past) min(round, max(all_dates)) else today
  dates <- utils::head(all_dates[all_dates >= from], most_dates)
  step <- min(diff(sort(unique(c(all_dates, days_of(part$tasks))))), Inf)
  # A week that is more than half over is too late to act on.
  marked <- c(dates[is_past | dates - from > step / 2], max(dates))[1L]
  rows <- vec_slice(rows, days_of(rows) %in% dates)
  if (all(rows$allocation %% 1 == 0) && is.null(about$given[["w"]])) rows$K <- floor(rows$K + 1e-9)
  place <- group_rows(pick(rows, about$columns$across))
  size <- sum_by(rows$allocation * (days_of(rows) == marked), place$id, length(place$first))
  list(
    rows = rows, day = days_of(rows), dates = dates, n_later = sum(all_dates > max(dates)),
    marked = marked, round = round, today = today, is_past = is_past, is_weekly = step == 7,
    places = vec_slice(rows, place$first[order(-size)]), place = match(place$id, order(-size))
  )
}

# What to add to the heading of a date.
date_mark <- function(day, sheet) {
  if (sheet$is_past || day > sheet$marked) {
    ""
  } else if (!sheet$is_weekly || day - sheet$today > 10.5) {
    if (day == sheet$marked) " (coming next)" else ""
  } else {
    if (day - sheet$today > 3.5) " (coming week)" else " (this week)"
  }
}

# "the week ending 11 Jan 2025"
period_in_prose <- function(day, sheet) {
  paste0(if (sheet$is_weekly) "the week ending ", show_date(day))
}

# Each place's value of the column `name` on one date.
on_date <- function(sheet, name, day) {
  own <- which(sheet$day == day)
  sheet$rows[[name]][own[match(seq_len(vec_size(sheet$places)), sheet$place[own])]]
}

# Whole units keep every digit.
as_shown <- function(x) round(x, ifelse(abs(x) < 100, 2L, 0L))

round_mean <- function(x) round(x, ifelse(x < 10, 1L, 0L))

show_mean <- function(x) show_amount(round_mean(x))

as_cells <- function(table) lapply(table, function(x) if (is.numeric(x)) show_amount(x, 2) else x)

# The table's `columns`, with numbers as numbers, and the positions of those that are `marked`.
plan_table <- function(sheet, about) {
  names <- place_labels(sheet$places, about)
  codes <- member_names(pick(sheet$places, about$columns$across))
  words <- c(list(Place = names), if (!identical(names, codes)) list(Code = codes))
  by_date <- lapply(sheet$dates, function(day) {
    is_marked <- day == sheet$marked
    has <- function(name) !all(is.na(sheet$rows[[name]]))
    columns <- c(
      list(Units = as_shown(on_date(sheet, "allocation", day))),
      if (is_marked && has("expected_need")) {
        list(`Expected need` = round_mean(on_date(sheet, "expected_need", day)))
      },
      if (has("risk")) list(Risk = show_risk(on_date(sheet, "risk", day)))
    )
    names(columns) <- paste0(names(columns), ", ", show_date(day))
    names(columns)[1L] <- paste0(names(columns)[1L], date_mark(day, sheet))
    columns
  })
  # What must be acted on comes first, so that a phone shows it without scrolling.
  by_date <- by_date[order(sheet$dates != sheet$marked)]
  list(
    columns = c(words[1L], unlist(by_date, recursive = FALSE), words[-1L]),
    marked = 1L + seq_along(by_date[[1L]])
  )
}

report_staleness <- function(sheet) {
  if (is.null(sheet)) {
    return(NULL)
  }
  if (sheet$is_past) {
    return(paragraph(
      "There is no plan for the coming week: the latest forecasts, of ", show_date(sheet$round),
      ", are for dates already past.",
      class = "warning"
    ))
  }
  html(
    "p",
    class = "warning", hidden = NA, `data-after` = format(as_date(sheet$marked)),
    paste0(
      "This page is out of date: it was made on ", show_date(sheet$today), ", and ",
      period_in_prose(sheet$marked, sheet), " has passed."
    )
  )
}

describe_planner <- function(model, part, about) {
  if (is_benchmark(model)) {
    return(paste0("This plan comes from ", name_in_prose(model), "."))
  }
  if (model != blend_model) {
    return(paste0(
      "This is the plan from ", name_in_prose(model), ". A high rank need not make it the best: ",
      "see the ranges above."
    ))
  }
  weights <- latest_rows(part$weights, about$hub)
  heavy <- utils::head(vec_slice(weights, order(-weights$weight)), 3L)
  paste0(
    "This is the blend's plan. It leans most on ",
    list_some(paste0(heavy$model_id, " (", show_percent(heavy$weight), ")")), "."
  )
}

describe_plan_budget <- function(sheet, about) {
  multiple <- sheet$rows[["multiple"]][1L]
  paste0(
    "It divides ", paste(unique(show_amount(range(sheet$rows$K), 2)), collapse = " to "),
    " units afresh on each date",
    if (!is.null(multiple)) {
      paste0(
        ": ", if (multiple != 1) paste(signif(multiple, 3L), "times "), "the total ",
        if (about$budget$kind == "recent") "of the latest counts" else "observed need",
        ", as no budget was given"
      )
    },
    "."
  )
}

report_plan <- function(offer, part, about) {
  sheet <- offer$sheet
  if (is.null(sheet)) {
    return(list(html("h3", "The plan"), paragraph("No plan could be made for the latest round.")))
  }
  table <- plan_table(sheet, about)
  columns <- table$columns
  body <- list(
    paragraph(
      describe_planner(offer$model, part, about), " It was made on ", show_date(sheet$today),
      ", from the forecasts of the round of ", show_date(sheet$round), ". ",
      describe_plan_budget(sheet, about), if (sheet$is_weekly) " Each date ends a week.",
      if (!all(is.na(sheet$rows[["risk"]]))) {
        " A place's risk is the chance, by the forecasts, that it needs more than it has."
      },
      if (sheet$n_later > 0L) paste0(" Not shown: ", count_of(sheet$n_later, "later date"), ".")
    ),
    download_link("Download this table (CSV)", columns, plan_file_name(part, sheet)),
    folding_table(
      "Units for each place", as_cells(columns),
      words = which(names(columns) %in% c("Place", "Code")), marked = table$marked,
      rows = list(`data-place` = columns$Place), open = vec_size(sheet$places) <= 100L
    )
  )
  if (sheet$is_past) {
    list(
      html("h3", "The plan"), report_staleness(sheet), folded("The last plan, for the record", body)
    )
  } else {
    list(html("h3", paste("The plan for", period_in_prose(sheet$marked, sheet))), body)
  }
}

# "plan-wk-inc-flu-hosp-2025-01-11.csv"
plan_file_name <- function(part, sheet, what = "plan") {
  name <- gsub("[^\\p{L}\\p{N}]+", "-", tolower(paste(what, part$name, "")), perl = TRUE)
  paste0(name, as_date(sheet$round), ".csv")
}
