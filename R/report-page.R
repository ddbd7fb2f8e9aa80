# The page for an evaluation: each target's answer, then how to read it, then each target's details.

evaluation_page <- function(evaluation) {
  about <- attr(evaluation, "about")
  parts <- split_evaluation(evaluation)
  # The target with the most scores leads.
  parts <- parts[order(-vapply(parts, function(part) sum(!is.na(part$tasks$score)), 1L))]
  titles <- vapply(parts, part_title, "", about)
  n_files <- sum(left_out_of_kind(evaluation$left_out, "file")$n)
  ids <- seq_along(parts)
  list(
    if (length(parts) > 1L) {
      html("p", class = "small", "Ranked apart: ", lapply(ids, function(i) {
        list(html("a", titles[i], href = paste0("#answer-", i)), if (i < max(ids)) "; " else ".")
      }))
    },
    lapply(ids, function(i) {
      html(
        "section",
        class = "summary", id = paste0("answer-", i), html("h2", titles[i]),
        report_answer(parts[[i]], about, n_files),
        html(
          "p",
          class = "small on-screen", html("a", "Full ranking", href = paste0("#details-", i)),
          " \u00b7 ", html("a", "Latest plan", href = paste0("#plan-", i)), " \u00b7 ",
          html("a", "How to read this", href = "#method")
        )
      )
    }),
    report_method(about, !is.null(evaluation[["plans"]])),
    lapply(ids, function(i) report_details(parts[[i]], about, titles[i], i)),
    report_notes(about$decisions, about$given, report_hub_left_out(evaluation, about))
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
  if (identical(title, "need")) {
    "Forecasts of need"
  } else {
    sub("^([a-z])", "\\U\\1", title, perl = TRUE)
  }
}

report_answer <- function(part, about, n_files) {
  counts <- part_counts(part, about)
  rows <- leading_rows(part$ranking, 8L, about$start)
  rows$kind <- standing_kinds(rows, part, about)
  n_ranked <- sum(!is.na(part$ranking$place))
  list(
    paragraph(
      if (!is.null(about$name)) paste0(about$name, ": "),
      count_of(counts$n_rounds, "round"), " of forecasts, ",
      paste(unique(show_date(as.double(counts$period))), collapse = " to "), ", for ",
      paste(unique(counts$n_places), collapse = " to "), " places.",
      class = "small"
    ),
    paragraph(verdict(part, about), class = "finding"),
    interval_chart(rows, paste0(
      "Had supplies been divided between places by each model's forecasts, how much need would ",
      "have gone unmet that could have been met? Dividing by recent counts scores 1. ",
      if (!all(is.na(rows$lower))) "Lines are 95% ranges. ",
      if (any(rows$kind == "best")) "Solid blue could be the best. ",
      if (vec_size(rows) < n_ranked) paste0("Shown: ", vec_size(rows), " of ", n_ranked, ".")
    )),
    paragraph(summarise_left_out(counts, n_files), class = "small")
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
      "A model's avoidable unmet need, relative to that from dividing by recent counts. At 0.8 it",
      "left about 20% less, and at 1.2 about 20% more. Models are compared only on tasks that",
      "both entered, so skipping hard weeks earns nothing."
    ),
    `Likely range` = paste(
      "A 95% interval: how far luck could have moved the skill. A model beats the rule clearly if",
      "its whole range is below 1. An arrow means that the range runs off the chart. With fewer",
      "than", fewest_rounds, "rounds there is none. Another season may turn out differently."
    ),
    `The simple rules` = paste(
      "These need no forecast. \"Recent counts\" gives each place a share in proportion to its",
      "latest count. \"Per capita\" goes by population, where that is known."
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
      "The units to divide in each task: ",
      sub("^([0-9]+) from ", "\\1 budgets, from ", describe_budget(about$budget)), ". ",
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

report_details <- function(part, about, title, id) {
  list(
    html("h2", paste0(title, ", in detail"), id = paste0("details-", id)),
    report_ranking(part, about), report_by_horizon(part, about), report_by_budget(part, about),
    report_over_time(part, about), report_wis(part, about), report_places(part, about),
    html("section", id = paste0("plan-", id), report_plan(part, about)), report_tails(part, about),
    report_left_out(part, about)
  )
}
