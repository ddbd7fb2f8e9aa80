# The page for an evaluation: for each target its answer, ranking, plan and details; then how to
# read them.

# `today` is a day. `work` is NULL, or what report-season.R needs of the hub.
evaluation_page <- function(evaluation, today, baseline = NULL, work = NULL) {
  about <- attr(evaluation, "about")
  if (!is.null(baseline)) check_scored_model(baseline, "baseline", evaluation)
  parts <- split_evaluation(evaluation)
  # The target with the most scores leads.
  parts <- parts[order(-vapply(parts, function(part) sum(!is.na(part$tasks$score)), 1L))]
  titles <- vapply(parts, part_title, "", about)
  offers <- lapply(parts, make_offer, about, today, work)
  ids <- seq_along(parts)
  list(
    paragraph(
      if (!is.null(about$name)) paste0(about$name, ". "), "Made on ", as_date(today), ". ",
      describe_filters(about),
      class = "small"
    ),
    report_finder(offers, titles),
    if (length(parts) > 1L) {
      link_line(rlang::set_names(paste0("answer-", ids), titles), "Ranked apart: ")
    },
    lapply(ids, function(i) {
      report_target(parts[[i]], offers[[i]], baseline, evaluation, titles[i], i)
    }),
    report_method(about, !is.null(evaluation[["plans"]])),
    report_notes(about$decisions, about$given)
  )
}

# What choose_offer() gives, with that model's plan as a `sheet`, the sheets of all `choices` of
# budget, each place's `record` under it, how its `risks` have fared, and any `shipping`.
make_offer <- function(part, about, today, work) {
  offer <- choose_offer(part)
  offer$record <- place_record(offer$model, part, about)
  need <- if (!is.null(work)) need_for_page(work, part, about, offer$model)
  if (!is.null(offer$model)) {
    all <- if (offer$model %in% part$latest$model_id) part$latest else part$plans
    all <- latest_rows(vec_slice(all, all$model_id == offer$model), about$hub)
    # A table gives each date budgets of its own, which no one number stands for.
    plans <- list(main = latest_plan(all, about), others = if (about$budget$kind != "table") all)
    if (!is.null(work)) plans <- plans_for_page(work, plans$main, need, part, about)
    offer$sheet <- new_plan_sheet(with_place_names(plans$main, about$names), part, about, today)
    offer$choices <- budget_sheets(offer$sheet, plans$others, about)
  }
  offer$risks <- if (!is.null(need)) {
    past_risks(need$record, need$model)
  } else if (identical(offer$model, blend_model)) {
    past_risks(part$record, blend_model)
  }
  offer$shipping <- if (!is.null(work$logistics)) {
    ship_for_page(work, need, offer$sheet, part, about)
  }
  offer
}

report_target <- function(part, offer, baseline, evaluation, title, id) {
  about <- attr(evaluation, "about")
  baseline <- intersect(baseline, part$ranking$model_id[part$ranking$n_tasks > 0L])
  compared <- compare_part(part, about, c(baseline, usual_baseline(part$ranking, about))[1L])
  ranked <- standings(part, about, compared)
  sections <- Filter(Negate(is.null), list(
    Ranking = list(
      report_ranking(ranked, part, about, baseline), report_unranked(part, evaluation, id)
    ),
    Shipments = report_shipments(offer, part),
    Plan = report_plan(offer, part, about, id),
    Places = report_places(offer, part, about),
    `Skill in detail` = list(
      report_comparison(compared),
      report_by_horizon(part, about), report_by_budget(part, about), report_over_time(part, about),
      report_wis(part, about), report_tails(part, about)
    ),
    `Left out` = report_left_out(part, evaluation, id)
  ))
  ids <- paste(gsub(" ", "-", tolower(names(sections)), fixed = TRUE), id, sep = "-")
  links <- c(rlang::set_names(ids, names(sections)), `How to read this` = "method")
  list(
    html(
      "section",
      class = "summary", id = paste0("answer-", id), html("h2", title),
      report_offer(offer, part, about, id), link_line(links),
      report_answer(ranked, part, offer, evaluation, id)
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

report_answer <- function(ranked, part, offer, evaluation, id) {
  about <- attr(evaluation, "about")
  counts <- part_counts(part, about)
  list(
    lapply(c(verdict(ranked, part, about), equal_weights_verdict(ranked, part, about)), paragraph),
    ranking_chart(ranked, about, offer$model),
    html(
      "p",
      class = "small", paste0(
        "Scored: ", count_of(counts$n_tasks, "task"), " (a task is one date forecast in one ",
        "round) in ", count_of(counts$n_rounds, "round"), ", ",
        paste(unique(format(counts$period)), collapse = " to "), ", for ",
        paste(unique(counts$n_places), collapse = " to "), " places. ",
        summarise_left_out(part, evaluation), " "
      ),
      html("a", "See why each was left out.", href = paste0("#left-out-", id))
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
      "both entered, so skipping hard ones earns nothing.",
      if (identical(about$weighting, "equal")) "Here quiet times count as much as busy ones."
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
        fixed = "A fixed budget tests the models only when need is near it.",
        need = "These budgets use hindsight: nobody knew them when the forecasts were made."
      )
    )
  )
  list(
    html("h2", "How to read this", id = "method"), explain_score(),
    definitions(terms)
  )
}
