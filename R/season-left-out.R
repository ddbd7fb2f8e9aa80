# What a season leaves out, and why. Code goes by `reason_code`, and people read `reason`.

# <detail> is filled in.
left_out_reasons <- c(
  unreadable = "<detail>",
  not_a_count = "not a count, but <detail>",
  of_categories = "categories, not amounts",
  no_target_date = "no target date",
  undated = "its target date is missing",
  misdated = "its target date differs from other models' for that horizon",
  retracted = "all its values are missing",
  hindcast = "a negative horizon",
  rare_place = "fewer than half of the models forecast it",
  total = "a total beside its parts",
  no_recent_count = "no recent count",
  no_observation = "no observation",
  weekly_only = "the target is daily but the observations are weekly",
  coarser_only = "the observations are of longer periods than the target",
  conflict = "observations conflict; choose one `source` with read_observed()",
  few_places = "fewer than two places",
  zero_recent = "no recent count above 0",
  no_budget = "no budget covers the floors",
  not_in_budgets = "`K` has no budget for it that covers the floors",
  unplanned = "no budget that covers the floors, or no recent counts above 0",
  low_coverage = "its usable forecasts cover under <detail>% of the recent count",
  few_tasks = "scored on under <detail>% of the tasks",
  no_task_scored = "none of its forecasts is for a task that could be scored",
  other_targets = "it forecast only <detail>",
  nothing_read = "its files could not be read, or hold nothing that was asked for"
)

left_out_words <- function(code, detail = "") {
  parts <- strsplit(paste0(left_out_reasons[code], " "), "<detail>", fixed = TRUE)
  after <- vapply(parts, `[`, "", 2L)
  words <- paste0(vapply(parts, `[`, "", 1L), ifelse(is.na(after), "", paste0(detail, after)))
  sub(" $", "", words)
}

# `what` was left out once for each row of `keys`.
left_out_rows <- function(what, keys, code, detail = "", reason = left_out_words(code, detail)) {
  size <- vec_size(keys)
  with_columns(keys, list(
    what = rep(what, size), n = rep(1L, size), reason = rep_len(as.character(reason), size),
    reason_code = rep_len(as.character(code), size)
  ))
}

add_up_left_out <- function(table) {
  sums <- sums_by(drop_columns(table, "n"), list(n = table$n))
  with_columns(sums, list(n = as.integer(sums$n)))
}

all_left_out <- function(season, tasks, ranking, columns, min_tasks) {
  about <- function(table) pick(table, c("model_id", columns$quantity))
  is_model <- function(table) is_forecaster(table$model_id, season$options$decision)
  unscored <- vec_slice(tasks, !is.na(tasks$reason) & is_model(tasks))
  unranked <- vec_slice(ranking, is.na(ranking$place) & is_model(ranking))
  # Reasons that list places are counted as one.
  code <- unscored$reason_code
  is_gap <- code %in% paste0("no_", c("forecast", forecast_types))
  table <- add_up_left_out(vctrs::vec_rbind(
    season$left_out,
    left_out_rows(
      "model", about(unscored), code, reason = ifelse(is_gap, reason_words(code), unscored$reason)
    ),
    left_out_rows("ranking", about(unranked), "few_tasks", signif(100 * min_tasks, 3L)),
    absent_models(season$entrants, ranking, columns$quantity, season$hub)
  ))
  last <- c("n", "reason", "reason_code")
  keys <- intersect(c("model_id", columns$task, names(table)), setdiff(names(table), last))
  table <- pick(table, c(union("what", keys), last))
  vec_slice(table, order(match(table$what, names(left_out_kinds))))
}

# For each quantity that is ranked, the models that submitted and have no row in its `ranking`.
absent_models <- function(entrants, ranking, quantity, hub) {
  models <- tibble(model_id = sort(unique(entrants$model_id), method = "radix"))
  ranked <- vctrs::vec_unique(pick(ranking, quantity))
  pairs <- with_columns(
    vctrs::vec_rep(models, vec_size(ranked)), vctrs::vec_rep_each(ranked, vec_size(models))
  )
  pairs <- vec_slice(pairs, !vctrs::vec_in(pairs, pick(ranking, names(pairs))))
  read <- vec_slice(entrants, rowSums(!is.na(drop_columns(entrants, "model_id"))) > 0L)
  others <- vapply(pairs$model_id, function(model) {
    list_some(sort(unique(quantity_names(vec_slice(read, read$model_id == model), hub))), 3L)
  }, "")
  code <- ifelse(nzchar(others), "other_targets", "nothing_read")
  code[vctrs::vec_in(pairs, pick(entrants, names(pairs)))] <- "no_task_scored"
  left_out_rows("absent", pairs, code, others)
}

# Says plainly why a season has no task that can be `done`.
stop_nothing_to_do <- function(season, done) {
  left_out <- season$left_out %||% left_out_rows("task", tibble(), character())
  left_out$name <- quantity_names(left_out, season$hub)
  left_out$name[left_out$name %in% c("", NA, "NA")] <- "the forecasts"
  is_rate <- left_out$reason_code == "not_a_count"
  of_tasks <- left_out$reason_code[left_out$what == "task"]
  if (any(is_rate) && length(of_tasks) == 0L && !is.null(season$options$decision)) {
    stop_allocast(
      "argument", "`threshold` was taken to be for the hub's counts, and these rounds have none.",
      paste0("Name its target, as in `targets = ", deparse1(left_out$name[is_rate][1L]), "`.")
    )
  }
  if (any(is_rate) && length(of_tasks) == 0L) stop_no_counts(unique(left_out$name[is_rate]))
  # A plan needs no observation, so something else was in its way.
  left_out$reason[done == "planned" & left_out$reason_code == "no_observation"] <-
    left_out_words("unplanned")
  kinds <- c("task", "target", if (length(of_tasks) == 0L) c("horizon", "file"))
  shown <- vec_slice(left_out, left_out$what %in% kinds)
  shown <- add_up_left_out(pick(shown, c("name", "what", "reason", "n")))
  counts <- ifelse(shown$what == "task", paste0(" (", show_number(shown$n), " tasks)"), "")
  stop_allocast("value", paste0("No task can be ", done, "."), c(
    utils::head(
      paste0("For ", shown$name, ": ", sub("[.]$", "", shown$reason), counts, "."),
      if (all(shown$what == "file")) 3L else 10L
    ),
    if ("few_places" %in% of_tasks) {
      c(
        "If the budget is for groups, such as ages, name their column as `across`.", one_place_hint
      )
    },
    if ("no_observation" %in% of_tasks) {
      c(
        "If the hub's files lack these observations, give them as `observed`.",
        describe_weekdays(season), describe_other_places(season)
      )
    },
    if (any(is_rate)) exposure_hint
  ))
}

describe_weekdays <- function(season) {
  candidates <- season$candidates
  wanted <- candidates[[date_column(names(candidates), season$hub)]]
  observed <- season$observations$table$target_end_date
  wanted <- wanted[which(unclass(wanted) <= max(unclass(observed), -Inf, na.rm = TRUE) + 6)]
  if (length(wanted) == 0L || any(weekday(wanted) %in% weekday(observed)) ||
    any(is_long(c(season$observations$resolution, resolutions_stated(candidates))))) {
    return(NULL)
  }
  wanted <- max(wanted)
  observed <- max(observed, na.rm = TRUE)
  hub <- season$hub
  is_derived <- length(hub$task_ids) > 0L && is.null(date_column(hub$task_ids, hub))
  paste0(
    "The forecasts are for other days of the week than the observations: ", wanted, " beside ",
    observed, ". ", if (is_derived) {
      shift <- (weekday(observed) - weekday(wanted) + 3) %% 7 - 3
      paste0(
        "If the hub's guide says that each horizon ends on the nearest such day, declare it:\n",
        format_call(hub$root, list(target_shift = shift))
      )
    } else {
      "Correct the `target_end_date` of either."
    }
  )
}

# Files of observations often go by a place's name, where the forecasts have its code.
describe_other_places <- function(season) {
  wanted <- unique(as_text(season$candidates[["location"]]))
  observed <- unique(as_text(season$observations$table[["location"]]))
  if (min(length(wanted), length(observed)) > 0L && all(is.na(match_members(wanted, observed)))) {
    paste0(
      "The forecasts are for ", list_text(sort(wanted), 3L), ", but the observations for ",
      list_text(sort(observed), 3L), ". In `open_hub()`, `locations` takes a table of codes and ",
      "names, and `recode` any other spellings."
    )
  }
}
