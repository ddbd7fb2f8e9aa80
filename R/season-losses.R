# What a round keeps of each entry's losses, so that explain_gap() can compare any two models later.
# An entry is one model's part in one task; `entry` is its row in the round's `tasks`.
#
# place_losses   a row per entry and place: the `across` columns, and means over the budgets of
#                `allocation`, `loss` and `loss_of_medians`; the `need`; and `covered`, which is 2
#                inside the 50% interval, 1 inside only the 95% one, 0 outside, NA without either
# budget_losses  a row per entry and budget: `multiple` or `K`, `loss` and `loss_of_medians`
#
# The loss of the medians is that of the plan which they alone would have given. A rule or a blend
# states no spread, so for them it is the loss itself.
#
# `scored` has the `live` targets, their mean `allocation` and `loss`, and for each problem and
# budget its `weights` in those means and its `score_raw`.
loss_tables <- function(problems, planned, scored, entry, options) {
  problem <- problems$targets$problem
  in_full <- function(x) replace(rep(NA_real_, length(problem)), scored$live, x)
  places <- list(
    entry = entry[problem], need = problems$targets$need, allocation = in_full(scored$allocation),
    loss = in_full(scored$loss), loss_of_medians = in_full(scored$loss),
    covered = rep(NA_integer_, length(problem))
  )
  n <- nrow(scored$weights)
  budgets <- budget_columns(planned$grid, problems$task)
  budgets <- c(
    list(entry = rep(entry, each = n)), budgets[budget_column(budgets)],
    list(loss = scored$score_raw, loss_of_medians = scored$score_raw)
  )
  at <- planned$solved
  if (length(at) > 0L) {
    medians <- score_medians(problems, planned, scored$weights, options)
    places$loss_of_medians[at] <- medians$loss
    places$covered[at] <- medians$covered
    is_model <- rep(is_forecaster(problems$keys$model_id), each = n)
    budgets$loss_of_medians[is_model] <- medians$score_raw[is_model]
  }
  places <- with_columns(vec_slice(problems$members, problems$targets$member), places)
  list(
    place_losses = vec_slice(places, !is.na(places$entry)),
    budget_losses = vec_slice(as_table(budgets), c(scored$weights) > 0 & !is.na(budgets$entry))
  )
}

# The losses of the plans from the models' medians, and which intervals `covered` each place's need.
# A gap keeps its amount.
score_medians <- function(problems, planned, weights, options) {
  study <- planned$study
  need <- problems$targets$need[planned$solved]
  read <- core_coverage(study$table, need, options$threads)
  is_own <- !is.na(read$median) & !planned$filled[planned$solved]
  study$table <- core_table_of_points(replace(read$median, !is_own, NA))
  budgets <- planned$grid$K[, problems$task, drop = FALSE]
  allocation <- fill_missing(core_plan(study, budgets)$allocation, study$fallback)
  found <- core_score_plans(
    study$terms, allocation, budgets, need, options$integer,
    against_oracle = FALSE, by_target = TRUE, threads = options$threads
  )
  list(
    score_raw = found$score_raw, loss = core_over_budgets(study$terms, found$target_raw, weights),
    covered = replace(read$covered, !is_own, NA)
  )
}

# The losses of all `rounds`, with `entry` as a row of `entries`, which has the `keys` of `tasks`.
season_losses <- function(rounds, keys) {
  rounds <- Filter(function(round) NROW(round[["tasks"]]) > 0L, rounds)
  before <- starts_of(vapply(rounds, function(round) vec_size(round$tasks), 1L)) - 1L
  joined <- function(name) {
    parts <- lapply(rounds, `[[`, name)
    table <- bind_tables(parts)
    with_columns(table, list(entry = table$entry + rep.int(before, vapply(parts, NROW, 1L))))
  }
  list(
    entries = pick(bind_tables(lapply(rounds, `[[`, "tasks")), c(keys, "score", "recent_total")),
    places = joined("place_losses"), budgets = joined("budget_losses")
  )
}
