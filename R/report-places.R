# The report's sections on places: those that were left short, and the latest plan.

# Per place, over all the ranked models' plans, the shortest first.
shortfalls <- function(part, about) {
  ranked <- leading_rows(part$ranking)$model_id
  places <- vec_slice(part$places, part$places$model_id %in% ranked[is_forecaster(ranked)])
  need <- places$need * places$n_tasks
  sums <- sums_by(
    pick(places, intersect(c(about$columns$across, "location_name"), names(places))),
    list(
      need = need, met = need * places$share_met, oracle = need * places$share_met_oracle,
      idle = places$idle * places$n_tasks, n = places$n_tasks
    )
  )
  sums <- vec_slice(sums, sums$need > 0)
  table <- tibble(
    place = place_labels(sums, about), need = sums$need / sums$n, met = sums$met / sums$need,
    oracle = sums$oracle / sums$need, idle = sums$idle / sums$n
  )
  vec_slice(table, order(table$met - table$oracle))
}

report_places <- function(part, about) {
  if (!any(is_forecaster(leading_rows(part$ranking)$model_id))) {
    return(NULL)
  }
  table <- shortfalls(part, about)
  short <- utils::head(vec_slice(table, table$oracle - table$met >= 0.01), 5L)
  list(
    html("h3", "Places that plans keep leaving short"),
    paragraph(
      "A small budget leaves need unmet under any plan. So each place is set against a plan made ",
      "with perfect foresight and the same budget. Over all the ranked models' plans, ",
      if (vec_size(short) == 0L) {
        "no place fell short of that by as much as 1% of its need."
      } else {
        "these fell furthest short:"
      }
    ),
    if (vec_size(short) > 0L) {
      bullets(paste0(
        short$place, ": ", show_percent(short$met), " of its need was met, against ",
        show_percent(short$oracle), " with foresight."
      ))
    },
    folding_table("Every place", list(
      Place = table$place, `Need met` = show_percent(table$met),
      `With foresight` = show_percent(table$oracle),
      `Points short` = round(100 * (table$oracle - table$met)),
      `Average need` = show_amount(table$need),
      `Average units idle` = show_amount(zapsmall(table$idle))
    ))
  )
}

# The blend's plans for the latest round, or else those of the best ranked that has any.
offered_plans <- function(part, about) {
  if (NROW(part[["plans"]]) > 0L) {
    return(latest_rows(part$plans, about$hub))
  }
  model <- first_present(leading_rows(part$ranking)$model_id, part$latest$model_id)
  if (!is.null(model)) {
    with_place_names(vec_slice(part$latest, part$latest$model_id == model), about$names)
  }
}

describe_planner <- function(model, part, about) {
  if (model != blend_model) {
    return(paste0(
      "This is the plan from ", name_in_prose(model), ", the highest ranked that has one for this ",
      "round. That need not make it the best: see the ranges above."
    ))
  }
  weights <- latest_rows(part$weights, about$hub)
  heavy <- utils::head(vec_slice(weights, order(-weights$weight)), 3L)
  paste0(
    "This is the blend's plan, so you need not choose one model. It leans most on ",
    list_some(paste0(heavy$model_id, " (", show_percent(heavy$weight), ")")), "."
  )
}

report_plan <- function(part, about) {
  heading <- html("h3", "The plan for the latest round")
  plans <- offered_plans(part, about)
  if (is.null(plans)) {
    return(list(heading, paragraph("No plan could be made for the latest round.")))
  }
  plan <- latest_plan(plans, about)
  plan$allocation <- zapsmall(plan$allocation)
  multiple <- plan[["multiple"]][1L]
  list(
    heading,
    paragraph(
      describe_planner(plan$model_id[1L], part, about), " It is ", describe_plan(plan, about),
      if (!is.null(multiple)) {
        paste0(
          ": ", if (multiple != 1) paste(signif(multiple, 3L), "times "), "the total ",
          if (about$budget$kind == "recent") "of the latest counts" else "observed need"
        )
      },
      ". Amounts are rounded."
    ),
    folding_table("Units for each place, by date", plan_by_date(plan, about), printed = TRUE),
    download_link("Download this round's plan at every budget (CSV)", plans, "plan.csv")
  )
}
