# `min_fill`, as floors. They come from the forecasts, so one that cannot be met is a problem's
# `reason` and not an error.

# The `study` with its floors raised, and the `problems` with their reasons.
with_min_fill <- function(study, problems, live, options) {
  if (is.null(options$min_fill)) {
    return(list(study = study, problems = problems))
  }
  terms <- study$terms
  found <- core_fill_amounts(study, resolve_term("min_fill", options, problems, live))
  # Repeated rows are told of when the plan is made.
  is_fault <- names(core_faults)[found$findings$fault] != "repeated_rows"
  problems <- add_findings(problems, live, lapply(found$findings, `[`, is_fault))

  wanted <- found$amount - terms$stock
  if (options$integer || !is.null(terms$pack)) {
    wanted <- round_up(found$amount * (1 - 1e-14) - terms$stock, terms$pack %||% 1)
  }
  terms$lower <- pmax(wanted, terms$lower, na.rm = TRUE)
  problems <- blame_targets(problems, live[terms$lower > largest_amount], "fill_unmet")
  problems <- blame_targets(problems, live[is_above(terms$lower, terms$upper)], "fill_over_upper")
  terms$lower <- pmin(terms$lower, terms$upper)
  problems <- with_reasons(problems, fill_over_caps(terms))

  failed <- !is.na(problems$reason[problems$targets$problem[live]])
  study$terms$lower <- ifelse(failed, study$terms$lower, terms$lower) + 0
  list(study = study, problems = problems)
}

# Per problem, the smallest group whose cap is under its members' floors, as a reason; or NA.
fill_over_caps <- function(terms) {
  groups <- terms$groups
  floors <- cost_of_floors(terms)
  over <- rev(which(is_above(floors$groups, groups$upper)))
  replace(
    rep(NA_character_, length(floors$problems)), group_problems(terms)[over],
    sprintf(
      "`min_fill` needs %s in the group \"%s\", above its cap (%s)",
      show_enough(floors$groups[over]), groups$name[over], show_number(groups$upper[over])
    )
  )
}

# Rounded up, so that the figure can be used as it is printed.
show_enough <- function(amount) {
  step <- pmin(1, 10^(floor(log10(amount)) - 5))
  show_number(ceiling(amount * (1 - limit_slack / 2) / step) * step)
}

# Gives a reason to the cells whose budget is under their problem's `least`.
without_short_budgets <- function(cells, budgets, least) {
  least <- rep(least, each = NROW(budgets))
  short <- which(is_above(least, budgets) & is.na(cells$reason))
  for (name in setdiff(names(cells), "output_type")) cells[[name]][short] <- NA
  cells$reason[short] <- sprintf("`min_fill` needs a budget of %s", show_enough(least[short]))
  cells
}

expected_fill <- function(expected_unmet, expected_need) {
  fill <- pmax(1 - expected_unmet / expected_need, 0)
  fill[expected_need %in% 0] <- 1
  replace(fill, is.nan(fill), NA)
}
