# The page for a hub that has scores at one budget, but cannot be ranked fairly for this `reason`.

unranked_page <- function(path, budget, given, reason) {
  hub <- gather_decisions(open_hub(path))$value
  benchmark <- if (is.null(given[["shares"]])) "the population" else "the shares given"
  if (is.null(given[["shares"]]) && identical(given[["across"]] %||% "location", "location")) {
    given$shares <- hub_populations(hub)
  }
  scored <- gather_decisions(withCallingHandlers(
    do.call(score_hub, c(list(path, budget), given)),
    allocast_warning_unscored = function(warning) invokeRestart("muffleWarning")
  ))
  tell_decisions(scored$decisions)
  inform_allocast("The page has scores but no ranking. ", reason)
  scores <- scored$value
  quantity <- sub("^$", "need", quantity_names(scores, hub))
  is_model <- scores$model_id != benchmark_model | is.null(given[["shares"]])
  has_score <- !is.na(scores$score)
  list(
    paragraph(
      basename(hub$path[1L]), ", with a budget of ", show_number(budget), " units.",
      class = "small"
    ),
    paragraph(
      "No winner can be named, because these forecasts cannot be ranked fairly. ", reason,
      class = "finding"
    ),
    paragraph(
      show_number(sum(is_model & !has_score)), " of the models' ", count_of(sum(is_model), "entry"),
      " could not be scored. An entry is one model's forecasts for one task: one division of the ",
      "budget."
    ),
    explain_score(),
    lapply(sort(unique(quantity[is_model & has_score])), function(name) {
      own <- quantity == name & has_score
      report_plain_scores(name, vec_slice(scores, own), is_model[own], benchmark, given)
    }),
    report_unscored(vec_slice(scores, is_model & !has_score), quantity[is_model & !has_score], hub),
    report_notes(merge_decisions(scored$decisions), given)
  )
}

hub_populations <- function(hub) {
  known <- !is.na(hub$locations$population)
  if (any(known)) vec_slice(pick(hub$locations, c("location", "population")), known)
}

report_plain_scores <- function(name, scores, is_model, benchmark, given) {
  own <- vec_slice(scores, is_model)
  sums <- sums_by(pick(own, "model_id"), list(score = own$score, n = rep(1, vec_size(own))))
  list(
    html("h2", paste("Scores for", name)),
    paragraph(
      "Models are in order of name. Lower is better, and 0 is as good as knowing the future, but ",
      "averages can be compared only between models that had the same tasks. Total need ran from ",
      show_amount(min(own$ytot)), " to ", show_amount(max(own$ytot)), " units."
    ),
    folding_table("Each model's score", open = TRUE, list(
      Model = sums$model_id, `Average avoidable unmet need` = show_amount(sums$score / sums$n),
      Tasks = paste(sums$n, "of", count_groups(score_tasks(own)))
    )),
    html("h3", "Did forecasts beat a simple rule?"),
    if (all(is_model)) {
      paragraph("There is no benchmark, because populations or other shares were not known.")
    } else {
      report_differences(compare_models(scores, benchmark_model, by = character()), benchmark)
    },
    html("h3", "How far does this rest on assumptions?"),
    paragraph(describe_tails(own, given[["tail_dist"]] %||% "norm"))
  )
}

report_differences <- function(paired, benchmark) {
  paired <- vec_slice(paired, paired$model_id != benchmark_model & !is.na(paired$difference))
  paired <- vec_slice(paired, order(paired$model_id, method = "radix"))
  outcome <- ifelse(paired$upper < 0, "Better", ifelse(paired$lower > 0, "Worse", "Not clear"))
  list(
    paragraph(
      "The rule uses no forecast: it divides the budget in proportion to ", benchmark, ". Each ",
      "model is compared with it on the same tasks, so a negative difference means less unmet ",
      "need. The range is a 95% interval; it is less reliable with few rounds."
    ),
    folding_table("Each model against the rule", words = 1:2, open = TRUE, list(
      Model = paired$model_id,
      `Against the rule` = ifelse(is.na(outcome), "Too few rounds to say", outcome),
      `Average difference` = show_amount(paired$difference),
      `Likely range` = show_range(paired$lower, paired$upper, show_amount)
    ))
  )
}

report_unscored <- function(failed, quantity, hub) {
  if (vec_size(failed) > 0L) {
    keys <- list(
      Model = failed$model_id, `Forecast of` = quantity,
      Reason = map_distinct(failed$reason, function(x) with_named_places(x, hub$locations))
    )
    list(
      html("h2", "What was left out, and why"),
      tally_table("Entries left out", keys, rep(1, vec_size(failed)), "Tasks")
    )
  }
}

# A score keeps only its reason's words. Those that start as a `place_reasons` does end in a list.
with_named_places <- function(reasons, locations) {
  for (start in if (!is.null(locations)) vapply(place_reasons, `[`, "", 1L)) {
    own <- which(startsWith(reasons, start))
    lists <- substring(reasons[own], nchar(start) + 1L)
    codes <- gregexpr("(?<=^|, | and )[^ ,]+(?=,| and |$)", lists, perl = TRUE)
    regmatches(lists, codes) <- lapply(regmatches(lists, codes), function(code) {
      fill_missing(locations$location_name[match(code, locations$location)], code)
    })
    reasons[own] <- paste0(start, lists)
  }
  reasons
}
