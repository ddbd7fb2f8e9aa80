# What the page tells its reader to use, and what it warns of.

# The `model` whose plan is on offer, or NULL if none has one; and the rule that the blend
# `lost_to`, or NULL.
choose_offer <- function(part) {
  ranked <- leading_rows(part$ranking)
  planners <- vec_slice(ranked, ranked$model_id %in% part$latest$model_id)
  if (NROW(part[["plans"]]) == 0L) {
    return(list(model = if (vec_size(planners) > 0L) planners$model_id[1L]))
  }
  rule <- utils::head(vec_slice(planners, is_benchmark(planners$model_id)), 1L)
  if (!isTRUE(rule$place < ranked$place[ranked$model_id == blend_model])) {
    return(list(model = blend_model))
  }
  # Among many models some beat a rule by luck, so one must beat it clearly to take its place.
  clear <- planners$model_id[which(planners$upper < rule$skill)]
  list(model = c(clear, rule$model_id)[1L], lost_to = rule$model_id)
}

# "0.93 (likely range 0.85 to 1.02)"
skill_in_prose <- function(model, part) {
  row <- vec_slice(part$ranking, part$ranking$model_id == model)
  paste0(
    show_skill(row$skill),
    if (isTRUE(row$lower < row$upper)) paste0(" (likely ", show_range(row$lower, row$upper), ")")
  )
}

describe_offer <- function(offer, part, about) {
  model <- offer$model
  if (is.null(model)) {
    return("Nothing, for no plan could be made for the latest round.")
  }
  row <- vec_slice(part$ranking, part$ranking$model_id == model)
  record <- if (is_benchmark(model)) {
    if (is.null(offer$lost_to)) "No model did better." else "No model did clearly better."
  } else if (isTRUE(row$skill >= 0)) {
    paste0("It left ", against_recent(row), ".")
  }
  paste(c(
    paste0(
      if (is_forecaster(model)) "the plan from ", name_in_prose(model),
      if (model == blend_model) ", so that you need not choose one model", "."
    ),
    record
  ), collapse = " ")
}

describe_lost_blend <- function(offer, part, about) {
  if (is.null(offer$lost_to)) {
    return(NULL)
  }
  paste0(
    "The blend of all plans lost to a simple rule, so it is not recommended here. It scored ",
    skill_in_prose(blend_model, part), ", against ", skill_in_prose(offer$lost_to, part), " for ",
    name_in_prose(offer$lost_to), ". Lower is better.",
    if (part_counts(part, about)$n_rounds < fewest_rounds) " With so few rounds, that may be luck."
  )
}

# Which of the page's two lists of units to act on, with a link to it.
report_action <- function(offer, id) {
  sheet <- offer$sheet
  if (is.null(sheet) || sheet$is_past) {
    return(NULL)
  }
  link <- function(section, day, steps) {
    text <- paste("the", section, "for", period_in_prose(day, steps))
    html("a", text, href = paste0("#", section, "-", id))
  }
  shipping <- offer$shipping
  if (is.null(shipping)) {
    day <- period_end(sheet$marked, sheet$steps)
    words <- list("divide your units by ", link("plan", sheet$marked, sheet$steps), ".")
  } else {
    day <- period_end(shipping$date, shipping$steps)
    words <- list(
      "send ", link("shipments", shipping$date, shipping$steps), ". They allow for the units that ",
      "places hold. The plan after them does not, and is only for comparison."
    )
  }
  html("p", `data-until` = format(day), html("strong", "What to do: "), words)
}

report_offer <- function(offer, part, about, id) {
  lost_round <- decisions_coded(about$decisions, "lost_newest_round")
  warnings <- c(if (!is.null(lost_round)) decision_text(lost_round), ranking_caveats(part, about))
  list(
    html(
      "div",
      class = "finding", report_action(offer, id),
      html("p", html("strong", "What to use: "), describe_offer(offer, part, about))
    ),
    lapply(describe_lost_blend(offer, part, about), paragraph, class = "warning"),
    report_staleness(offer$sheet), stale_shipments(offer),
    lapply(warnings, paragraph, class = "warning")
  )
}
