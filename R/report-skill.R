# The report's sections on skill: where it holds up, and how it compares under other scores.

# The skill of `models` on the tasks of `rows`, by their column `value`. A model with under
# `min_tasks` of those tasks has none, and none has any if the reference left nothing to improve on.
skill_within <- function(rows, models, tasks, value = "score", min_tasks = 0) {
  scores <- score_matrix(rows, tasks, models, value)$scores
  scores[, colSums(!is.na(scores)) < min_tasks * nrow(scores) - 1e-9] <- NA
  reference <- match(reference_model, models)
  if (sum(scores[, reference], na.rm = TRUE) == 0) {
    return(rep(NA_real_, length(models)))
  }
  skill_of(scores, reference)
}

# A row per ranked model, and a column per level of the factor `slice`, which divides `rows`.
skill_by <- function(rows, slice, part, about) {
  models <- leading_rows(part$ranking)$model_id
  tasks <- c(about$columns$task, intersect(c("multiple", "K"), names(rows)))
  skills <- lapply(split(seq_along(slice), slice, drop = TRUE), function(own) {
    skill_within(vec_slice(rows, own), models, tasks, min_tasks = about$min_tasks)
  })
  matrix(as.double(unlist(skills)), length(models), dimnames = list(models, names(skills)))
}

report_slices <- function(heading, text, skills, about, caption, otherwise) {
  if (ncol(skills) < 2L) {
    return(list(html("h3", heading), paragraph(otherwise)))
  }
  models <- rownames(skills)
  # Rules are left to the table: one can be so far off that it would flatten the other lines.
  lines <- unique(c(
    intersect(blend_model, models), utils::head(models[is_forecaster(models)], 3L),
    utils::head(intersect(about$start, models), 1L)
  ))
  columns <- lapply(seq_len(ncol(skills)), function(j) show_skill(skills[, j]))
  list(
    html("h3", heading), paragraph(text),
    if (!all(is.na(skills[lines, ]))) {
      line_chart(skills[lines, , drop = FALSE], paste(caption, "Lower is better."))
    },
    folding_table(
      "Skill of every ranked model",
      c(list(Model = label_in_table(models)), rlang::set_names(columns, colnames(skills)))
    ),
    if (anyNA(skills)) {
      paragraph(
        "A break in a line means that the model had too few tasks there, or that ",
        name_in_prose(reference_model), " left no avoidable need to compare with.",
        class = "small"
      )
    }
  )
}

report_by_horizon <- function(part, about) {
  tasks <- part$tasks
  column <- first_present(horizon_columns, names(tasks))
  if (is.null(column) || anyNA(tasks[[column]])) {
    date <- tasks[[date_column(names(tasks), about$hub)]]
    horizon <- as.double(date) - round_days(tasks, about$hub)
    caption <- "Skill by the days from the round to the date forecast."
  } else {
    horizon <- tasks[[column]]
    caption <- paste0("Skill by horizon: the ", task_word(part, about), "s ahead.")
  }
  report_slices(
    "Skill by horizon", "Does a model keep its edge when it must look further ahead?",
    skill_by(tasks, factor(horizon), part, about), about, caption, "All tasks have one horizon."
  )
}

report_by_budget <- function(part, about) {
  kind <- about$budget$kind
  scores <- part$scores
  budget <- if (kind == "table") numeric(vec_size(scores)) else scores[["multiple"]] %||% scores$K
  # A fine grid of budgets would not fit the page.
  values <- evenly(sort(unique(budget)), 12L)
  labels <- if (kind == "fixed") show_amount(values) else paste0(signif(values, 2L), "\u00d7")
  if (anyDuplicated(labels) > 0L) labels <- show_number(values)
  report_slices(
    "Skill by budget",
    paste(
      "A tight budget rewards knowing where units are sure to be used. A generous one rewards",
      "knowing where need could surge."
    ),
    skill_by(scores, factor(match(budget, values), seq_along(values), labels), part, about), about,
    paste0("Skill by budget, ", c(
      fixed = "in units", table = "in units", recent = "as a multiple of the recent count",
      need = "as a multiple of the observed need"
    )[[kind]], "."),
    if (kind == "table") {
      "Each task has budgets of its own, so there are none to compare across tasks."
    } else {
      "Only one budget was tried."
    }
  )
}

# Rounds, months, quarters or years: the finest of which there are at most twelve.
calendar_periods <- function(days) {
  date <- as.POSIXlt(as_date(days))
  year <- date$year + 1900L
  choices <- list(
    round = format(as_date(days)), month = sprintf("%d-%02d", year, date$mon + 1L),
    quarter = paste0(year, "-Q", date$mon %/% 3L + 1L), year = as.character(year)
  )
  unit <- Position(function(x) length(unique(x)) <= 12L, choices, nomatch = length(choices))
  labels <- choices[[unit]]
  list(unit = names(choices)[unit], period = factor(labels, unique(labels[order(days)])))
}

report_over_time <- function(part, about) {
  calendar <- calendar_periods(round_days(part$tasks, about$hub))
  report_slices(
    "Skill over time",
    "Was a lead steady, or won in one stretch? Short stretches hold few tasks, so expect swings.",
    skill_by(part$tasks, calendar$period, part, about), about,
    paste0("Skill by the ", calendar$unit, " in which the forecasts were made."),
    "All tasks are from one round."
  )
}

# The ranked models' rank and `skill`, their `other_skill` by the `other` score, and how many models
# each would `pass` if that set the order. A second rank would only confuse.
beside_other_score <- function(part, about, other) {
  ranked <- leading_rows(part$ranking)
  table <- with_columns(pick(ranked, c("place", "model_id", "skill")), list(
    other_skill = skill_within(part$tasks, ranked$model_id, about$columns$task, other)
  ))
  table <- vec_slice(table, is_forecaster(table$model_id) & !is.na(table$other_skill))
  rank_of <- function(skill) rank(signif(skill, 10L), ties.method = "min")
  with_columns(table, list(pass = rank_of(table$skill) - rank_of(table$other_skill)))
}

beside_table <- function(label, table, other) {
  folding_table(label, words = 2L, rlang::set_names(
    list(
      table$place, table$model_id, show_skill(table$skill), show_skill(table$other_skill),
      sub("^[+]0$", "0", sprintf("%+d", table$pass))
    ),
    c("Rank", "Model", "Skill", paste("Skill", other), "Would rise by")
  ))
}

describe_moves <- function(table) {
  if (all(table$pass == 0L)) {
    return("no model moves.")
  }
  most <- vec_slice(table, which.max(abs(table$pass)))
  paste0(
    sum(table$pass != 0L), " of ", count_of(vec_size(table), "model"), " move. ", most$model_id,
    " moves most: it ", if (most$pass > 0L) "passes " else "falls behind ",
    count_of(abs(most$pass), "other"), "."
  )
}

report_wis <- function(part, about) {
  table <- beside_other_score(part, about, "wis")
  list(
    html("h3", "Beside the usual accuracy score"),
    paragraph(
      "Hubs usually rank by the weighted interval score (WIS), which asks how close each forecast ",
      "came, place by place. A plan depends instead on getting the places right relative to each ",
      "other, so the two can disagree. ",
      if (vec_size(table) == 0L) {
        "No ranked model has a WIS to compare here."
      } else {
        paste0(
          "On the same tasks, ", table$model_id[which.min(table$other_skill)], " had the ",
          "lowest WIS. If WIS sets the order, ", describe_moves(table)
        )
      }
    ),
    beside_table(paste("Both scores, each relative to", reference_model), table, "by WIS")
  )
}

tail_names <- c(norm = "thin (normal)", lnorm = "skewed (lognormal)", cauchy = "heavy (Cauchy)")

# Draws and probabilities of amounts get no tails, so a plan beyond them does not rest on any.
describe_tails <- function(scores, tail_dist) {
  stated <- !is.na(scores$extrapolated)
  in_tails <- scores$extrapolated & scores$output_type %in% c("quantile", "cdf")
  paste0(
    "A forecast states a range of likely outcomes. When the budget is far above or below what a ",
    "model expects in total, its plan lies outside that range, in the forecast's tails, whose ",
    "shape we must assume. We took them to be ", tail_names[[tail_dist]], ". ",
    if (any(stated)) {
      paste(show_percent(mean(in_tails[stated])), "of the models' plans rest on them. ")
    }
  )
}

report_tails <- function(part, about) {
  # The blend keeps its score, as the benchmarks do, so that both columns have the same rivals.
  is_blend <- part$tasks$model_id == blend_model
  part$tasks$score_other_tails[is_blend] <- part$tasks$score[is_blend]
  table <- beside_other_score(part, about, "score_other_tails")
  list(
    html("h3", "How far does this rest on assumptions?"),
    paragraph(
      describe_tails(vec_slice(part$scores, is_forecaster(part$scores$model_id)), about$tail_dist),
      if (vec_size(table) > 0L) {
        paste("With", tail_names[[other_tails(about$tail_dist)]], "tails,", describe_moves(table))
      }
    ),
    beside_table("Skill under both assumptions", table, "with other tails")
  )
}
