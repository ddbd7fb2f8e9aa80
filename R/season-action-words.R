# What a ranking by a decision says in place of what a ranking by allocation does.

# What a score is `of`, the same as an `axis` title, the reference `rule` in a sentence, any
# benchmarks that are `fixed_acts`, and where to find `more`.
ranking_terms <- function(about) {
  if (is.null(about$action)) {
    list(
      of = "unmet need", axis = "Unmet need", rule = name_in_prose(reference_model),
      more = c("compare_models()", "explain_gap()", "report_hub()")
    )
  } else {
    list(
      of = "expense", axis = "Expense", rule = "acting on recent counts",
      fixed_acts = setdiff(action_rules$id, reference_model),
      more = c("compare_models()", "plan_action()")
    )
  }
}

name_in_ranking <- function(model_id, terms) {
  names <- replace(name_in_prose(model_id), model_id == reference_model, terms$rule)
  ifelse(model_id %in% terms$fixed_acts, paste(model_id, "acting"), names)
}

describe_stakes <- function(about) {
  if (is.null(about$action)) {
    paste0("Budgets: ", describe_budget(about$budget), ".")
  } else {
    describe_decision(about$action)
  }
}

# Under this many, the bootstrap mostly draws a season with no event at all.
fewest_eventful_rounds <- 3L

# Why a part's events cannot show which model is best, or NULL.
why_too_few_events <- function(part, about) {
  if (is.null(about$action)) {
    return(NULL)
  }
  never <- vec_slice(part$tasks, part$tasks$model_id == "never")
  n_rounds <- length(unique(round_days(never, about$hub)[never$misses > 0]))
  if (n_rounds == 0L) {
    "need was never above the threshold"
  } else if (all(never$misses == never$n_targets)) {
    "need was always above the threshold"
  } else if (n_rounds < fewest_eventful_rounds) {
    paste("the event came in only", count_of(n_rounds, "round"))
  }
}

# What the `shown` of a part's `ranked` members caught and missed, at the middle ratio.
print_events <- function(ranked, shown, part, about) {
  ratios <- about$action$cost_loss
  ratio <- stats::quantile(ratios, 0.5, names = FALSE, type = 1L)
  rows <- vec_slice(part$value, part$value$cost_loss == ratio)
  rows <- vec_slice(rows, match(shown, rows$model_id))
  first <- vec_slice(rows, which.max(is_forecaster(shown, about$action)))
  write_paragraphs(paste0(
    "Acting where its chance was over ", show_number(signif(100 * ratio, 3L)), "%, ",
    first$model_id, " caught ", show_number(first$hits), " of ",
    count_of(first$hits + first$misses, "event"), " and missed ", show_number(first$misses),
    ", with ", count_of(first$false_alarms, "false alarm"), ". Each model is counted on its own ",
    "tasks. A value of 1 is the oracle's, and 0 the better of always and never.",
    if (length(ratios) > 1L) " `$value` and `plot()` have the other ratios."
  ))
  value <- ifelse(is.na(rows$value), "", sprintf("%.2f", rows$value))
  print_table(c(list(model = shown), tally_text(rows), list(value = value)))
  writeLines("")
  models <- ranked[is_forecaster(ranked, about$action)]
  if (length(models) > 0L) {
    surprises <- rows_of_quantity(about$surprises, part$keys)
    write_paragraphs(describe_too_sure(surprises, union(hub_ensemble(models), models)))
  }
}
