# What a round keeps of each entry's losses, so that explain_gap() can compare any two models later.
# An entry is one model's part in one task; `entry` is its row in the round's `tasks`.
#
# place_losses   a row per entry and place: the `across` columns, and means over the budgets of
#                `allocation`, `loss` and `loss_of_medians`; the `need`; and `covered`, which is 2
#                inside the 50% interval, 1 inside only the 95% one, 0 outside, NA without either
# budget_losses  a row per entry and budget: `multiple` or `K`, `loss` and `loss_of_medians`
#
# The loss of the medians is that of the plan which they alone would have given. A rule or a blend
# states no spread, so for them it is the loss itself. `found` has the losses of the `live` targets.
loss_tables <- function(problems, planned, live, found, entry, options) {
  grid <- planned$grid
  problem <- problems$targets$problem
  valid <- grid$valid[, problems$task, drop = FALSE]
  mean_at <- function(at, amounts) {
    means <- place_means(amounts, tabulate(problem[at], ncol(valid)), valid)
    replace(rep(NA_real_, length(problem)), at, means)
  }
  places <- list(
    entry = entry[problem], need = problems$targets$need,
    allocation = mean_at(live, join_plans(planned$plans)), loss = mean_at(live, found$target_raw),
    covered = rep(NA_integer_, length(problem))
  )
  places$loss_of_medians <- places$loss
  of_medians <- found$score_raw
  if (length(planned$solved) > 0L) {
    at <- planned$solved
    medians <- score_medians(problems, planned, options)
    places$loss_of_medians[at] <- mean_at(at, medians$target_raw)[at]
    places$covered[at] <- medians$covered
    is_model <- rep(seq_along(entry) %in% problem[at], each = nrow(valid))
    of_medians[is_model] <- medians$score_raw[is_model]
  }
  budgets <- budget_columns(grid, problems$task)
  budgets <- c(
    list(entry = rep(entry, each = nrow(valid))), budgets[budget_column(budgets)],
    list(loss = found$score_raw, loss_of_medians = of_medians)
  )
  places <- with_columns(vec_slice(problems$members, problems$targets$member), places)
  list(
    place_losses = vec_slice(places, !is.na(places$entry)),
    budget_losses = vec_slice(as_table(budgets), c(valid) & !is.na(budgets$entry))
  )
}

# Each place's mean over its problem's `valid` budgets. `amounts` lie as plans do.
place_means <- function(amounts, n_places, valid) {
  n <- nrow(valid)
  size <- rep(n_places, each = n)
  weights <- rep.int(c(valid / rep(colSums(valid), each = n)), size)
  sum_by(amounts * weights, sequence(size, rep(starts_of(n_places), each = n)), sum(n_places))
}

# The losses of the plans from the models' medians, and which intervals `covered` each place's need.
# A gap keeps its amount.
score_medians <- function(problems, planned, options) {
  study <- planned$study
  at <- planned$solved
  need <- problems$targets$need[at]
  read <- core_quantiles(study$table, c(0.025, 0.25, 0.5, 0.75, 0.975), threads = options$threads)
  is_read <- read$count > 0L
  is_own <- is_read & !planned$filled[at]
  quantiles <- matrix(read$value, 5L)[, is_own[is_read], drop = FALSE]
  seen <- need[is_own]
  is_within <- function(low, high) quantiles[low, ] <= seen & seen <= quantiles[high, ]
  covered <- replace(rep(NA_integer_, length(at)), is_own, is_within(1L, 5L) + is_within(2L, 4L))
  covered[forecast_types[study$table$type] %in% c("median", "mean")] <- NA

  n <- sum(is_own)
  study$table <- new_core_table(
    rep(match("median", forecast_types), length(at)), as.integer(is_own), seq_len(n), rep(1L, n),
    rep(NA_real_, n), quantiles[3L, ]
  )
  budgets <- planned$grid$K[, problems$task, drop = FALSE]
  allocation <- fill_missing(core_plan(study, budgets)$allocation, study$fallback)
  found <- core_score_plans(
    study$terms, allocation, budgets, need, options$integer,
    against_oracle = FALSE, by_target = TRUE, threads = options$threads
  )
  c(found[c("score_raw", "target_raw")], list(covered = covered))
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
