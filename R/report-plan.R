# The report's section on the plan, and the reader's choice of budget.
#
# Every plan on offer is computed here. The page's script only swaps one set of texts for another.

# The sheets of the budgets that the reader can choose, the smallest first. `plans` are one member's
# rows for the latest round, at several budgets; `sheet` is among the result.
budget_sheets <- function(sheet, plans, about) {
  budget <- if (NROW(plans) > 0L) plans[["multiple"]] %||% plans$K
  sheets <- c(list(sheet), lapply(unname(split(seq_along(budget), budget)), function(rows) {
    with_plan(sheet, vec_slice(plans, rows), about)
  }))
  sizes <- vapply(sheets, sheet_budget, 1)
  is_whole <- vapply(sheets, function(one) {
    identical(is.na(one$cell), is.na(sheet$cell)) &&
      identical(is.na(on_date(one, "allocation")), is.na(on_date(sheet, "allocation")))
  }, TRUE)
  kept <- which(is_whole & !duplicated(show_amount(sizes, 2)))
  kept <- c(1L, evenly(kept[-1L][order(sizes[kept[-1L]])], most_choices))
  sheets[kept[order(sizes[kept])]]
}

most_choices <- 60L

# Round numbers from a fifth of `budget` to five times it, each about a tenth above the last.
round_budgets <- function(budget) {
  if (!isTRUE(budget > 0)) {
    return(numeric())
  }
  leading <- c(10:16, 18, 20, 22, 25, 28, seq(30, 80, by = 5), 90)
  values <- unique(round(c(outer(leading, 10^(floor(log10(budget)) + -2:0)))))
  values[values >= max(budget / 5, 1) & values <= 5 * budget]
}

budget_chooser <- function(offer, id) {
  if (length(offer$choices) < 2L) {
    return(NULL)
  }
  own <- sheet_budget(offer$sheet)
  options <- lapply(vapply(offer$choices, sheet_budget, 1), function(size) {
    html(
      "option", paste(show_amount(size, 2), "units"),
      value = as_text(as_shown(size)), selected = if (size == own) NA
    )
  })
  html("label", hidden = NA, "Your budget: ", html("select", `data-plan` = id, options))
}

# A line for each budget. It serves a reader without scripts, and holds the texts for the script.
list_budgets <- function(offer, part, about, id) {
  if (length(offer$choices) < 2L) {
    return(NULL)
  }
  lines <- lapply(offer$choices, function(sheet) {
    figures <- plan_figures(sheet)
    cells <- as_cells(figures)
    size <- sheet_budget(sheet)
    units <- paste0(sheet$labels, ": ", cells[[1L]])
    html(
      "details",
      `data-plan` = id, `data-budget` = as_text(as_shown(size)),
      `data-size` = show_amount(size, 2), `data-sizes` = show_budgets(sheet),
      `data-cells` = paste(do.call(paste, c(unname(cells), sep = "|")), collapse = ";"),
      `data-bands` = paste(risk_bands(on_date(sheet, "risk"), offer$risks), collapse = ";"),
      html("summary", paste(show_amount(size, 2), "units")),
      plan_download(sheet, figures, part, about),
      paragraph(paste(units[nzchar(cells[[1L]])], collapse = "; "))
    )
  })
  when <- period_in_prose(offer$sheet$marked, offer$sheet$steps)
  html("div", class = "budgets", folded(paste("The plans for other budgets, for", when), lines))
}

show_budgets <- function(sheet) {
  paste(unique(show_amount(range(sheet$rows$K), 2)), collapse = " to ")
}

plan_download <- function(sheet, figures, part, about) {
  size <- sheet_budget(sheet)
  download_link(
    paste0("Download the plan for ", show_amount(size, 2), " units (CSV)"),
    charToRaw(paste0(csv_lines(sheet_columns(sheet, figures, about)), "\n", collapse = "")),
    report_file_name(c("plan", part$name, as_text(as_shown(size)), "units"), sheet$round)
  )
}

# "plan-wk-inc-flu-hosp-5000-units-2025-01-11.csv"
report_file_name <- function(words, day) {
  name <- tolower(paste(c(words, ""), collapse = " "))
  paste0(gsub("[^\\p{L}\\p{N}]+", "-", name, perl = TRUE), as_date(day), ".csv")
}

# A warning that shows once the reader's clock has passed the period of `day`.
expiry_notice <- function(day, steps, ...) {
  html(
    "p",
    class = "warning", hidden = NA, `data-after` = format(period_end(day, steps)), paste0(...)
  )
}

report_staleness <- function(sheet) {
  if (is.null(sheet)) {
    return(NULL)
  }
  if (sheet$is_past) {
    coming <- if (mean_days(sheet$steps) > 1) period_word(sheet$steps) else "days"
    return(paragraph(
      "There is no plan for the coming ", coming, ": the latest forecasts, of ",
      as_date(sheet$round), ", are for dates already past.",
      class = "warning"
    ))
  }
  expiry_notice(
    sheet$marked, sheet$steps, "This page is out of date: it was made on ", as_date(sheet$today),
    ", and ", period_in_prose(sheet$marked, sheet$steps), " has passed."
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

describe_default_budget <- function(sheet, about) {
  multiple <- sheet$rows[["multiple"]][1L]
  if (!is.null(multiple)) {
    paste0(
      " As no budget was given, the page starts with ",
      if (multiple != 1) paste(signif(multiple, 3L), "times "), "the total ",
      if (about$budget$kind == "recent") "of the latest counts." else "observed need."
    )
  }
}

# What must be acted on has a table of its own, which is narrow enough for a phone.
report_figures <- function(sheet, figures, id) {
  table_of <- function(label, cells, which, ...) {
    html("div", `data-plan` = id, `data-columns` = paste(which - 1L, collapse = " "), folding_table(
      label, c(list(Place = sheet$labels), cells[which]), ...,
      rows = list(`data-place` = sheet$labels, `data-row` = seq_along(sheet$labels) - 1L)
    ))
  }
  cells <- as_cells(figures)
  is_marked <- endsWith(names(cells), format(as_date(sheet$marked)))
  list(
    table_of(
      "Units for each place", rlang::set_names(cells, sub(",.*", "", names(cells))),
      which(is_marked),
      marked = 2L, open = length(sheet$labels) <= 100L
    ),
    if (!all(is_marked)) table_of("The other dates", cells, which(!is_marked), open = FALSE)
  )
}

report_plan <- function(offer, part, about, id) {
  sheet <- offer$sheet
  if (is.null(sheet)) {
    return(list(html("h3", "The plan"), paragraph("No plan could be made for the latest round.")))
  }
  figures <- plan_figures(sheet)
  body <- list(
    if (!is.null(offer$shipping)) {
      paragraph(
        "This is for comparison",
        if (!sheet$is_past) ": send the shipments above, and not these units as well",
        ". The plan takes no account of your logistics, so its units, and the risks that they ",
        "would leave, differ from the shipments'."
      )
    },
    html(
      "p", paste0(
        describe_planner(offer$model, part, about), " It was made on ", as_date(sheet$today),
        ", from the forecasts of the round of ", as_date(sheet$round), ". It divides "
      ),
      html("span", `data-plan` = id, `data-shows` = "sizes", show_budgets(sheet)),
      paste0(
        " units afresh on each date.", describe_default_budget(sheet, about),
        if (sheet$n_later > 0L) paste0(" Not shown: ", count_of(sheet$n_later, "later date"), ".")
      )
    ),
    if (length(offer$choices) > 1L) {
      list(html("p", class = "on-screen", budget_chooser(offer, id)), paragraph(
        "Each budget has a plan of its own. Do not scale one by hand: places' shares change with ",
        "the budget. If yours is not listed, take the next lower, or ask for a page with your own.",
        class = "small"
      ))
    },
    html(
      "div",
      `data-plan` = id, `data-shows` = "download", plan_download(sheet, figures, part, about)
    ),
    report_figures(sheet, figures, id),
    if (!all(is.na(sheet$rows[["risk"]]))) explain_risk(offer$risks, id),
    list_budgets(offer, part, about, id)
  )
  if (sheet$is_past) {
    list(
      html("h3", "The plan"), report_staleness(sheet), folded("The last plan, for the record", body)
    )
  } else {
    list(html("h3", paste("The plan for", period_in_prose(sheet$marked, sheet$steps))), body)
  }
}
