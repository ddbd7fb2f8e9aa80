# The report on each place: how it would have fared under the plan on offer.

# Per place, its means under the plans of `model`. Those furthest short of foresight come first.
place_record <- function(model, part, about) {
  rows <- vec_slice(part$places, part$places$model_id %in% model)
  # Release 0.2.2 did not record the units sent. Without stock, each met need or lay idle.
  unstocked <- if (!any(about$given[["stock"]] != 0)) rows$need * rows$share_met + rows$idle
  sent <- rows[["sent"]] %||% unstocked %||% NA_real_
  record <- tibble(
    place = distinct_labels(rows, about), need = rows$need, sent = sent,
    short = rows$need * (1 - rows$share_met),
    short_oracle = rows$need * (1 - rows$share_met_oracle), met = rows$share_met,
    met_oracle = rows$share_met_oracle
  )
  vec_slice(record, order(record$met - record$met_oracle))
}

record_in_prose <- function(record) {
  is_mixed <- record$short >= 0.5 & record$sent + record$short > 1.1 * record$need
  is_ahead <- round(100 * record$met) > round(100 * record$met_oracle)
  paste0(
    "it needed ", show_mean(record$need), " units, and would have been ",
    ifelse(is.na(record$sent), "", paste("sent", show_mean(record$sent), "and been ")),
    show_mean(record$short), " short",
    ifelse(is_mixed %in% TRUE, " (too many on some dates, too few on others)", ""),
    ". That meets ", show_percent(record$met), " of its need, against ",
    show_percent(record$met_oracle), " with perfect foresight",
    ifelse(is_ahead, ", which would have given some of its units to places in more need.", ".")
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
      describe_budgets(about$budget), ". A place can be sent more than ",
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
    explain_gains(sum(points < 0)),
    folding_table("Every place", rows = list(`data-place` = record$place), list(
      Place = record$place, Need = show_mean(record$need),
      `Units sent` = if (!anyNA(record$sent)) show_mean(record$sent),
      `Units short` = show_mean(record$short),
      `Short with foresight` = show_mean(record$short_oracle),
      `Need met` = show_percent(record$met), `With foresight` = show_percent(record$met_oracle),
      `Points short of foresight` = points
    ))
  )
}

explain_gains <- function(n_places) {
  if (n_places > 0L) {
    paragraph(
      "In ", count_of(n_places, "place"), " the plan met more need than foresight would have. ",
      "That does not beat foresight, which meets the most need in all, and shares any shortage ",
      "evenly. What those places got beyond their share was missing in others."
    )
  }
}

describe_budgets <- function(budget) {
  text <- sub("^([0-9]+) from ", "\\1 budgets from ", describe_budget(budget))
  if (budget$kind == "table") paste("budgets", text) else text
}
