# The page for an evaluation: for each target its answer, ranking, plan and details; then how to
# read them.

# `today` is a day. `ship` is NULL, or a function that gives a part's ship_for_page().
evaluation_page <- function(evaluation, today, baseline = NULL, ship = NULL) {
  about <- attr(evaluation, "about")
  scored <- evaluation$ranking$model_id[evaluation$ranking$n_tasks > 0L]
  compared <- compare_models(evaluation, baseline %||% first_present(about$start, scored))
  parts <- split_evaluation(evaluation)
  # The target with the most scores leads.
  parts <- parts[order(-vapply(parts, function(part) sum(!is.na(part$tasks$score)), 1L))]
  titles <- vapply(parts, part_title, "", about)
  offers <- lapply(parts, make_offer, about, today, ship)
  ids <- seq_along(parts)
  list(
    paragraph(
      if (!is.null(about$name)) paste0(about$name, ". "), "Made on ", show_date(today), ". ",
      describe_filters(about),
      class = "small"
    ),
    report_finder(offers, titles, about),
    if (length(parts) > 1L) {
      link_line(rlang::set_names(paste0("answer-", ids), titles), "Ranked apart: ")
    },
    lapply(ids, function(i) {
      report_target(parts[[i]], offers[[i]], compared, evaluation, titles[i], i)
    }),
    report_method(about, !is.null(evaluation[["plans"]])),
    report_notes(about$decisions, about$given, report_hub_left_out(evaluation, about))
  )
}

# What choose_offer() gives, with that model's plan as a `sheet`, each place's `record` under it,
# and any `shipping`.
make_offer <- function(part, about, today, ship) {
  offer <- choose_offer(part)
  rows <- if (!is.null(offer$model)) offered_plan(offer$model, part, about)
  sheet <- if (NROW(rows) > 0L) new_plan_sheet(rows, part, about, today)
  c(offer, list(
    sheet = sheet, record = place_record(offer$model, part, about),
    shipping = if (!is.null(ship)) ship(part, about, sheet)
  ))
}

offered_plan <- function(model, part, about) {
  plans <- if (model %in% part$latest$model_id) part$latest else part$plans
  with_place_names(latest_plan(vec_slice(plans, plans$model_id == model), about), about$names)
}

report_target <- function(part, offer, compared, evaluation, title, id) {
  about <- attr(evaluation, "about")
  sections <- Filter(Negate(is.null), list(
    Ranking = list(report_ranking(part, about), report_unranked(part, evaluation)),
    Plan = report_plan(offer, part, about),
    Shipments = report_shipments(offer$shipping, offer$sheet, part),
    Places = report_places(offer, part, about),
    `Skill in detail` = list(
      report_comparison(rows_of_quantity(compared, part$keys)),
      report_by_horizon(part, about), report_by_budget(part, about), report_over_time(part, about),
      report_wis(part, about), report_tails(part, about)
    ),
    `Left out` = report_left_out(part, evaluation)
  ))
  ids <- paste(gsub(" ", "-", tolower(names(sections)), fixed = TRUE), id, sep = "-")
  links <- c(rlang::set_names(ids, names(sections)), `How to read this` = "method")
  list(
    html(
      "section",
      class = "summary", id = paste0("answer-", id), html("h2", title),
      report_offer(offer, part, about), link_line(links), report_answer(part, offer, evaluation)
    ),
    unname(Map(function(section, id) html("section", id = id, section), sections, ids))
  )
}

# The hub's own words for the target, where it has them and they tell the parts apart.
part_title <- function(part, about) {
  name <- declared(part$keys, about$hub, "name")
  title <- if (is.na(name) || !nzchar(name)) {
    part$name
  } else if (length(part$keys) == 1L && sum(about$hub$quantities$name %in% name) == 1L) {
    name
  } else {
    paste0(name, ": ", part$name)
  }
  if (identical(title, "need")) "Forecasts of need" else upper_first(title)
}

report_answer <- function(part, offer, evaluation) {
  about <- attr(evaluation, "about")
  counts <- part_counts(part, about)
  list(
    lapply(c(verdict(part, about), equal_weights_verdict(part, about)), paragraph),
    ranking_chart(part, about, offer$model),
    paragraph(
      "Scored: ", count_of(counts$n_tasks, "task"), " (a task is one date forecast in one round) ",
      "in ", count_of(counts$n_rounds, "round"), ", ",
      paste(unique(show_date(as.double(counts$period))), collapse = " to "), ", for ",
      paste(unique(counts$n_places), collapse = " to "), " places. ",
      summarise_left_out(part, evaluation),
      class = "small"
    )
  )
}

explain_score <- function() {
  list(
    paragraph(
      "Suppose that you must divide a scarce resource, such as beds or doses, between places ",
      "before knowing how much each will need. For each model and each date forecast, we made the ",
      "best plan that its forecasts allowed, and counted the need that would have gone unmet."
    ),
    paragraph(
      "When total need is above the budget, some goes unmet under any plan. We count only the ",
      "avoidable part: units that sat unused in one place while another ran short."
    )
  )
}

report_method <- function(about, has_blend) {
  terms <- c(
    Skill = paste(
      "A model's avoidable unmet need, relative to that from",
      paste0(name_in_prose(reference_model), ". At 0.8 it"),
      "left about 20% less, and at 1.2 about 20% more. Models are compared only on tasks that",
      "both entered, so skipping hard weeks earns nothing.",
      if (identical(about$weighting, "equal")) "Here quiet weeks count as much as busy ones."
    ),
    `Likely range` = paste(
      "A 95% interval: how far luck could have moved the skill. A model beats the rule clearly if",
      "its whole range is below 1. An arrow means that the range runs off the chart. With fewer",
      "than", fewest_rounds, "rounds there is none. Another season may turn out differently."
    ),
    `The simple rules` = paste0(
      "These need no forecast: ", list_some(benchmarks$prose), ". Each gives a place a share in ",
      "proportion to its own figure, as last known."
    ),
    `The blend` = if (has_blend) {
      paste(
        "A weighted average of all the models' and rules' plans. Each round's weights are learned",
        "from how those plans did in earlier rounds."
      )
    },
    `Rounds and tasks` = paste(
      "A round is one date on which teams sent in forecasts. A task is one date forecast in one",
      "round."
    ),
    Budgets = paste0(
      "The units to divide in each task of the ranking: ", describe_budgets(about$budget), ". ",
      if (length(about$budget$values) > 1L) "A task's score is the average over its budgets. ",
      switch(about$budget$kind,
        fixed = "A fixed budget tests the models only in weeks when need is near it.",
        need = "These budgets use hindsight: nobody knew them when the forecasts were made."
      )
    )
  )
  list(
    html("h2", "How to read this", id = "method"), explain_score(),
    html(
      "dl", lapply(names(terms), function(term) list(html("dt", term), html("dd", terms[[term]])))
    )
  )
}
