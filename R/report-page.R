# The report's HTML. Every piece of text passes through htmltools, which escapes it, and nothing is
# knitted or evaluated.

report_style <- "
body { font: 17px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 56rem;
  margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h1 { line-height: 1.2; } h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc; }
.scroll { overflow-x: auto; } table { border-collapse: collapse; width: 100%; font-size: 0.92rem; }
th, td { padding: 0.35rem 0.6rem; border-bottom: 1px solid #ddd; text-align: left; }
th { vertical-align: bottom; } .number { text-align: right; font-variant-numeric: tabular-nums; }
td.number { white-space: nowrap; }
.finding { background: #eef5fa; border-left: 4px solid #0072b2; padding: 0.7rem 1rem; }
.small { color: #555; font-size: 0.9rem; } img { max-width: 100%; height: auto; }
"

html <- function(.tag, ...) htmltools::tag(.tag, list(...), .noWS = "inside")

paragraph <- function(..., class = NULL) html("p", paste0(...), class = class)

# Columns from the position `numbers` on are aligned as numbers.
html_table <- function(columns, numbers = Inf) {
  class <- lapply(seq_along(columns), function(i) if (i >= numbers) "number")
  row <- function(cell, texts) {
    html("tr", unname(Map(function(text, class) html(cell, text, class = class), texts, class)))
  }
  body <- lapply(
    seq_along(columns[[1L]]),
    function(i) row("td", lapply(columns, function(x) as.character(x[[i]])))
  )
  html(
    "div",
    class = "scroll",
    html("table", html("thead", row("th", names(columns))), html("tbody", body))
  )
}

html_plot <- function(plot, description, height) {
  htmltools::plotTag(
    print(plot), description,
    width = 680, height = height, pixelratio = 2, suppressSize = "xy"
  )
}

report_page <- function(scores, other, about) {
  quantity <- first_present(quantity_columns, names(scores))
  what <- function(table) if (is.null(quantity)) rep("need", vec_size(table)) else table[[quantity]]
  scored <- !is.na(scores$score) & scores$model_id != benchmark_model
  sections <- lapply(sort(unique(what(scores)[scored])), function(name) {
    report_section(
      name, vec_slice(scores, what(scores) %in% name), vec_slice(other, what(other) %in% name),
      about
    )
  })
  if (length(sections) == 0L) {
    sections <- paragraph("No forecast could be scored.", class = "finding")
  }
  credit <- paragraph(
    "Made with allocast ", utils::packageVersion("allocast"),
    ", by the allocation score of Gerding, Reich, Rogers and Ray.",
    class = "small"
  )
  page <- html(
    "html",
    lang = "en",
    html(
      "head", html("meta", charset = "utf-8"),
      html("meta", name = "viewport", content = "width=device-width, initial-scale=1"),
      html("title", about$title), html("style", htmltools::HTML(report_style))
    ),
    html("body", report_introduction(about), sections, report_left_out(scores, about$notes), credit)
  )
  as.character(htmltools::doRenderTags(page))
}

report_introduction <- function(about) {
  options <- about$options[setdiff(names(about$options), c("threads", "include", "tail_dist"))]
  list(
    html("h1", about$title),
    paragraph(
      "Forecast hub: ", about$hub, ". Budget: ", with_commas(about$budget), " units.",
      class = "small"
    ),
    paragraph(
      "Suppose that you had ", with_commas(about$budget), " units of a scarce resource, and had ",
      "to divide them between places before knowing how much each would need. For each model and ",
      "each date forecast, we made the best plan that its forecasts allowed, and counted the need ",
      "that would have gone unmet."
    ),
    paragraph(
      "When total need is above the budget, some goes unmet under any plan. A model's score ",
      "counts only the avoidable part: units that sat unused in one place while another ran ",
      "short. Lower is better, and 0 is as good as knowing the future."
    ),
    if (length(options) > 0L) {
      paragraph(
        "These settings change the plans or how their loss is counted: ",
        list_some(paste(names(options), "=", strtrim(vapply(options, deparse1, ""), 80L)), 20L),
        ".",
        class = "small"
      )
    }
  )
}

report_section <- function(name, scores, other, about) {
  models <- summarise_models(scores, other)
  models$label <- replace(
    models$model_id, models$model_id == benchmark_model, "Benchmark (no forecast)"
  )
  scores$model_id <- models$label[match(scores$model_id, models$model_id)]
  scores <- vec_slice(scores, !is.na(scores$score))
  n_tasks <- count_groups(score_tasks(scores))
  best <- vec_slice(models, models$place == 1L)
  list(
    html("h2", paste("Results for", name)),
    paragraph(
      if (vec_size(best) > 1L) paste0(list_some(best$label), " tie for first place. "),
      best$label[1L], " ranks first of ", vec_size(models), ": its plans left ",
      show_amount(best$score[1L]), " units of avoidable unmet need on average, over ",
      count_of(best$n_tasks[1L], "decision"), ". Total need ran from ",
      show_amount(min(scores$ytot)),
      " to ", show_amount(max(scores$ytot)), " units.",
      if (best$n_tasks[1L] < n_tasks) {
        paste0(
          " Take care: it was in only ", best$n_tasks[1L], " of the ", n_tasks,
          " decisions, which may have been the easy ones."
        )
      },
      class = "finding"
    ),
    html("h3", "Ranking"),
    paragraph(
      "A decision is one division of the budget, for one date. Models are ordered by their ",
      "average standing within each decision, from 1 (best) to 0 (worst). Average scores are ",
      "comparable only between models that took part in the same decisions."
    ),
    html_table(list(
      Place = models$place, Model = models$label, `Average standing` = sprintf("%.2f", models$rank),
      `Average avoidable unmet need` = show_amount(models$score),
      Decisions = paste(models$n_tasks, "of", n_tasks)
    ), 3L),
    report_benchmark(models, about),
    report_time(scores),
    report_tails(models, scores, about)
  )
}

report_benchmark <- function(models, about) {
  heading <- html("h3", "Did forecasts beat a simple rule?")
  if (!"difference" %in% names(models)) {
    return(list(heading, paragraph(
      "There is no benchmark, because populations or other shares were not known for these places."
    )))
  }
  models <- vec_slice(models, !is.na(models$difference))
  verdict <- ifelse(models$upper < 0, "Better", ifelse(models$lower > 0, "Worse", "Not clear"))
  models$label <- factor(models$label, rev(models$label))
  plot <- ggplot2::ggplot(models, ggplot2::aes(.data$difference, .data$label)) +
    ggplot2::geom_vline(xintercept = 0, linetype = "dashed") +
    ggplot2::geom_linerange(ggplot2::aes(xmin = .data$lower, xmax = .data$upper), na.rm = TRUE) +
    ggplot2::geom_point(colour = safe_colours[["blue"]], size = 3) +
    ggplot2::labs(x = "Unmet need compared with the benchmark (left is better)", y = NULL) +
    plot_theme()
  list(
    heading,
    paragraph(
      "The benchmark uses no forecast: it divides the budget in proportion to ", about$benchmark,
      ". Each model is compared with it on the same decisions, so a negative difference means ",
      "less unmet need. The range is a 95% interval; it is less reliable with few rounds."
    ),
    html_table(list(
      Model = models$label,
      `Against the benchmark` = ifelse(is.na(verdict), "Too few rounds to say", verdict),
      `Average difference` = show_amount(models$difference),
      Range = ifelse(
        is.na(verdict), "", paste(show_amount(models$lower), "to", show_amount(models$upper))
      )
    ), 3L),
    html_plot(plot, "Each model's difference from the benchmark", 70 + 22 * vec_size(models))
  )
}

report_time <- function(scores) {
  time <- first_present(c(target_date_columns, round_columns), names(scores))
  if (is.null(time) || length(unique(scores[[time]])) < 2L) {
    return(NULL)
  }
  n_models <- length(unique(scores$model_id))
  height <- if (n_models > length(safe_colours)) 60 + 120 * ceiling(n_models / 4) else 360
  list(
    html("h3", "Over time"),
    paragraph(
      "Scores are highest when total need is near the budget. With far less need any plan meets ",
      "it, and with far more no unit goes to waste."
    ),
    html_plot(plot_score_over_time(scores), "Each model's score by date", height)
  )
}

report_tails <- function(models, scores, about) {
  models <- vec_slice(models, models$model_id != benchmark_model)
  tails <- c(
    norm = "thin (normal)", lnorm = "skewed (lognormal)", cauchy = "very heavy (Cauchy)"
  )[about$tails]
  percent <- function(x) sprintf("%.0f%%", 100 * x)
  moved <- sum(models$place != models$other_place, na.rm = TRUE)
  list(
    html("h3", "How far does this rest on assumptions?"),
    paragraph(
      "A forecast states a range of likely outcomes. When the budget is far above or below what a ",
      "model expects in total, its plan lies outside that range, and depends on how we extend the ",
      "forecast's tails. That was so for ", percent(mean(scores$extrapolated, na.rm = TRUE)),
      " of these plans. We assumed ", tails[1L], " tails. With ", tails[2L], " tails instead, ",
      if (moved == 0L) "no model" else count_of(moved, "model"), " would change place."
    ),
    html_table(list(
      Model = models$label, `Plans that rest on tails` = percent(models$extrapolated),
      `Average score` = show_amount(models$score),
      `With other tails` = show_amount(models$other_score),
      Place = models$place, `Place with other tails` = models$other_place
    ), 2L)
  )
}

report_left_out <- function(scores, notes) {
  quantity <- first_present(quantity_columns, names(scores))
  failed <- vec_slice(pick(scores, c("model_id", quantity, "reason")), !is.na(scores$reason))
  what <- if (is.null(quantity)) "need" else failed[[quantity]]
  failed$what <- fill_missing(rep_len(what, vec_size(failed)), rep("", vec_size(failed)))
  group <- group_rows(failed)
  notes <- sub("[;.] `[a-z_]+` chooses.*$", ".", notes)
  list(
    html("h2", "What was left out, and why"),
    if (vec_size(failed) == 0L) {
      paragraph("Every forecast could be scored.")
    } else {
      list(
        paragraph(
          show_number(vec_size(failed)), " of ", show_number(vec_size(scores)),
          " plans could not be scored. They count neither for nor against their model."
        ),
        html_table(list(
          Model = failed$model_id[group$first], `Forecast of` = failed$what[group$first],
          Reason = failed$reason[group$first], Decisions = tabulate(group$id)
        ), 4L)
      )
    },
    if (length(notes) > 0L) {
      list(html("h3", "Notes on the data"), html("ul", lapply(notes, html, .tag = "li")))
    }
  )
}

# One row per model, best first, for the tasks of one thing forecast.
summarise_models <- function(scores, other) {
  mean_rank <- function(scores) {
    means_by(vec_slice(rank_models(scores), !is.na(scores$score)), "model_id", c("rank", "score"))
  }
  models <- mean_rank(scores)
  scored <- vec_slice(scores, !is.na(scores$score))
  models$n_tasks <- tabulate(match(scored$model_id, models$model_id), vec_size(models))
  scored$extrapolated <- as.double(scored$extrapolated)
  models$extrapolated <- means_by(scored, "model_id", "extrapolated")$extrapolated
  other <- mean_rank(other)
  other <- vec_slice(other, match(models$model_id, other$model_id))
  models$other_score <- other$score
  models$place <- rank(-signif(models$rank, 10L), ties.method = "min")
  models$other_place <- rank(-signif(other$rank, 10L), ties.method = "min")
  if (benchmark_model %in% models$model_id && vec_size(models) > 1L) {
    paired <- compare_models(scored, benchmark_model, by = character())
    paired <- pick(
      vec_slice(paired, match(models$model_id, paired$model_id)), c("difference", "lower", "upper")
    )
    models <- with_columns(models, paired)
  }
  vec_slice(models, order(models$place, models$score))
}
