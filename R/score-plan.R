#' Score any plan
#'
#' Scores plans as [score_allocation()] scores the plans of forecasts: a benchmark from
#' [plan_proportional()], an official's own plan, or allocations that teams submit directly. With
#' those, allocast need guess nothing about a team's forecast, so no team can gain by misreporting.
#'
#' A plan that spends more than `K`, beyond a rounding of 1 part in 100 million, or that breaks
#' `lower`, `upper`, `limits`, `integer` or `pack`, is an error. A plan that leaves out a place
#' which another plan for the same task covers gets a `reason`.
#'
#' @param plan A table with the `across` columns, `allocation` and `K`, and optionally `model_id`
#'   and task columns. A plan with no date is scored against every date in `observed`.
#' @inheritParams score_allocation
#' @param ... Options of [plan_allocation()], except those about forecasts: `tail_dist`,
#'   `min_level`, `min_fill`, `tolerance`, `method`, `output_type` and `sort_quantiles`. `exposure`
#'   multiplies only the observations. Give `limits` and `pack` again, and `stock = "stock"` for the
#'   plan's own column.
#' @param K The budget, for a plan that has no column `K`.
#' @param by_target If `TRUE`, one row per place.
#' @return A tibble as from [score_allocation()]. With `by_target`, it has `model_id`, the task
#'   columns, `K`, the `across` columns, `allocation`, `observation`, the oracle's allocation
#'   `oracle`, `need_met`, `need_unmet`, `surplus`, `reason`, and each place's share of `score`,
#'   `score_raw` and `score_oracle`. The shares sum to the plan's figures; one is negative where the
#'   plan gave more than the oracle could afford. `need_met`, `need_unmet` and `surplus` count
#'   `stock` as well as the allocation.
#' @examples
#' per_capita <- plan_proportional(example_locations, K = 3000, model_id = "per capita")
#' week <- subset(example_observed, target_end_date == "2025-01-11")
#' score_plan(per_capita, week)[c("model_id", "K", "score", "ytot")]
#' score_plan(per_capita, week, by_target = TRUE)[c("location", "need_unmet", "surplus", "score")]
#' @export
score_plan <- function(plan, observed, ..., K = NULL, by_target = FALSE) {
  check_given()
  options <- allocation_options(list(...), without = forecast_only_options)
  check_flag(by_target, "by_target")
  if (inherits(observed, "allocast_problems")) {
    kept <- c("exposure", "weekly")
    options <- with_options(options, fields = Map(`%||%`, options[kept], observed$settings[kept]))
  }
  if (is.data.frame(plan) && !"stock" %in% ...names() && is.numeric(plan[["stock"]])) {
    decide(
      "columns", "names", c("The score takes no account of the plan's column ", "."),
      if (any(plan[["stock"]] > 0, na.rm = TRUE)) "`stock`", "warning",
      "To count it, give `stock = \"stock\"`; to leave it out, `stock = 0`."
    )
  }
  laid <- deciding_once(
    plan_problems(plan, K, as_observations(observed, hub = options$hub), options)
  )
  problems <- laid$problems
  live <- live_targets(problems)
  budgets <- problems$keys$K
  terms <- core_terms(problems, live, options, budgets)
  check_feasible(problems, live, laid$amount[live], terms, options)
  found <- core_score_plans(
    terms, laid$amount[live], budgets, problems$targets$need[live], options$integer,
    by_target = by_target, threads = options$threads
  )
  problems <- add_findings(problems, live, found$findings)
  cells <- cell_results(found[c("score", "score_raw", "score_oracle")], problems, 0, options)
  warn_cells(cells$reason, problems)
  keys <- pick(problems$keys, c(setdiff(names(problems$keys), "K"), "K"))
  if (by_target) {
    return(target_scores(problems, keys, live, laid$amount, terms$stock, found, cells$reason))
  }
  check_no_clash(names(keys), score_columns)
  # What the plan says of its own origin is passed on.
  first_row <- problems$runs$start[problems$targets$run[cumsum(problems$size)]]
  stated <- function(name, otherwise) (laid$plan[[name]] %||% otherwise)[first_row]
  level <- stated("level", NA_real_)
  # With stock, places have levels of their own.
  of_target <- laid$plan[["level"]][problems$runs$start[problems$targets$run]]
  level[problems$targets$problem[which(of_target != level[problems$targets$problem])]] <- NA
  with_columns(keys, pick(with_columns(cells, list(
    ytot = total_need(problems, live, terms), n_targets = problems$size,
    level = level, extrapolated = stated("extrapolated", NA),
    output_type = stated("output_type", NA_character_)
  )), score_columns))
}

# The observed `problems`, each target's allocation as `amount`, and the standard `plan`.
plan_problems <- function(plan, budget, observations, options) {
  say_versions(observations)
  plan <- standard_plan(plan, budget, observations$table)
  # A `level` of text is the user's own task column, not a plan's quantile level.
  results <- setdiff(plan_columns, if (is.character(plan[["level"]])) "level")
  if ("expected_need" %in% names(plan)) {
    explaining <- c(explaining_columns, paste0("plan_", explaining_columns))
    results <- c(results, setdiff(explaining, used_columns(options)))
  }
  laid <- amount_problems(
    drop_columns(plan, results), plan$allocation, "allocation", options, observations
  )
  problems <- laid$problems
  own <- plan[["reason"]][problems$runs$start[problems$targets$run]]
  stated <- match(seq_along(problems$reason), problems$targets$problem[!is.na(own)])
  problems <- with_reasons(problems, own[!is.na(own)][stated], overrule = TRUE)
  if (!is.null(options$exposure)) check_units(problems, options)
  list(problems = observe_problems(problems, options$weekly), amount = laid$amount, plan = plan)
}

standard_plan_names <- function(plan) {
  standard_names(names(plan), list(model_id = "model", allocation = "value"))
}

standard_plan <- function(plan, budget, observed) {
  plan <- check_table(plan, "plan")
  names(plan) <- standard_plan_names(plan)
  check_table(plan, "plan", "allocation")
  if (vec_size(plan) == 0L) stop_allocast("value", "`plan` has no rows.")
  if (!is.null(budget)) {
    budget <- check_numbers(budget, "K", one = TRUE)
    if (!all(plan[["K"]] %in% budget)) {
      stop_allocast("argument", "`K` differs from the plan's own column `K`.", "Give only one.")
    }
    plan$K <- budget
  }
  if (!"K" %in% names(plan)) {
    stop_allocast("column", "`plan` has no column `K`.", "Give its budget as `K = `.")
  }
  plan$K <- check_numbers(plan$K, "K")
  plan$allocation <- parse_amounts(plan$allocation, "allocation", ".")
  plan$model_id <- plan[["model_id"]] %||% "plan"
  if (any(c(target_date_columns, round_columns, horizon_columns) %in% names(plan))) {
    return(plan)
  }
  open <- setdiff(intersect(task_columns, names(observed)), c(names(plan), "temporal_resolution"))
  tasks <- vctrs::vec_unique(pick(observed, open))
  if (length(open) == 0L || vec_size(tasks) == 0L) {
    return(plan)
  }
  check_size(as.double(vec_size(plan)) * vec_size(tasks), 0)
  with_columns(vctrs::vec_rep(plan, vec_size(tasks)), vctrs::vec_rep_each(tasks, vec_size(plan)))
}

check_feasible <- function(problems, at, amount, terms, options) {
  problem <- problems$targets$problem[at]
  name_plan <- function(i) paste0("The plan for ", describe_rows(vec_slice(problems$keys, i)))
  broken <- which(
    amount < terms$lower * (1 - 1e-8) | amount > terms$upper * (1 + 1e-8) |
      (options$integer | !is.null(terms$pack)) & !is_whole(amount, terms$pack %||% 1)
  )[1L]
  if (!is.na(broken)) {
    stop_allocast(
      "value", paste0(
        name_plan(problem[broken]), " gives ", show_number(amount[broken]), " to \"",
        target_names(problems, at[broken]), "\"."
      ),
      "An allocation must not be negative, and must keep to `lower`, `upper`, `integer` and `pack`."
    )
  }
  sums <- sum_up_groups(terms, amount * terms$w)
  spent <- sums$problems
  over <- which(spent > problems$keys$K * (1 + 1e-8))[1L]
  if (!is.na(over)) {
    stop_allocast(
      "value", paste0(name_plan(over), " overspends: it costs ", show_number(spent[over]), "."),
      "Scale it down to `K`."
    )
  }
  groups <- terms$groups
  above <- sums$groups > groups$upper * (1 + 1e-8)
  broken <- which(above | sums$groups < groups$lower * (1 - 1e-8))[1L]
  if (!is.na(broken)) {
    stop_allocast(
      "value", paste0(
        name_plan(group_problems(terms)[broken]), " spends ", show_number(sums$groups[broken]),
        " on the group \"", groups$name[broken], "\", ",
        if (above[broken]) "above its cap (" else "below its floor (",
        show_number(groups[[if (above[broken]) "upper" else "lower"]][broken]), ")."
      ),
      "A plan must keep to `limits`, as the oracle does."
    )
  }
}

target_scores <- function(problems, keys, at, allocation, stock, found, reason) {
  targets <- problems$targets
  spread <- function(x) {
    x <- replace(rep(NA_real_, length(targets$problem)), at, x)
    replace(x, !is.na(reason[targets$problem]), NA)
  }
  # Stock is looked up only for the plans that can be scored.
  held <- allocation + if (identical(stock, 0)) 0 else replace(NA * allocation, at, stock)
  check_no_clash(c(names(keys), problems$across), measure_columns)
  with_columns(
    vec_slice(keys, targets$problem),
    target_columns(problems, intersect("location_name", problems$labels)),
    list(
      allocation = allocation, observation = targets$need,
      oracle = spread(found$oracle_plan), need_met = pmin(held, targets$need),
      need_unmet = pmax(targets$need - held, 0), surplus = pmax(held - targets$need, 0),
      score = spread(found$target_raw - found$target_oracle), score_raw = spread(found$target_raw),
      score_oracle = spread(found$target_oracle), reason = reason[targets$problem]
    )
  )
}
