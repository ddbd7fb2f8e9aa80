# What should stop a user from trusting an act: a threshold in the wrong units, or forecasts that
# are too sure of themselves.

# For the targets `at`. Units that their own `median` passes were misnamed, and bound nothing.
check_threshold_units <- function(threshold, median, problems, at) {
  if (!is.null(problems$runs$exposure)) {
    return(invisible())
  }
  hub <- problems$runs$hub
  problem <- problems$targets$problem[at]
  units <- quantity_units(problems$keys, hub)$units
  most <- largest_value(units)[problem]
  over <- which(threshold > most & !any(median > most, na.rm = TRUE))[1L]
  if (!is.na(over)) {
    stop_allocast(
      "argument", paste0(
        "`threshold` is ", show_number(threshold[over]), " for ",
        list_text(target_names(problems, at[over])), ", but the units of ",
        forecast_names(problems$keys, hub)[problem[over]], " are ", units[problem[over]],
        ", which cannot pass ", show_number(most[over]), "."
      ),
      "Give it in those units, keep only the target that it is for, or give `exposure` for counts."
    )
  }
}

# Each row of `keys` has a `threshold`, and the `need` that is usual or expected there.
doubt_thresholds <- function(keys, need, threshold, hub, decision) {
  known <- which(!is.na(need) & !is.na(threshold))
  keys <- vec_slice(keys, known)
  names <- as_text(keys[["product"]] %||% forecast_names(keys, hub))
  kinds <- c("product", quantity_columns_among(names(keys), hub))
  is_shared <- !is.character(decision$threshold) && !any(kinds %in% names(decision$threshold))
  if (is_shared && length(unique(names)) > 1L) {
    decide(
      "units", "data", c("The same `threshold` is used for each of ", "."), unique(names),
      "warning", "Keep only the one that it is for, or give a table with a row for each.",
      "threshold_units"
    )
  }
  for (name in unique(names)) {
    own <- known[names == name]
    doubt_scale(need[own], threshold[own], name, is_one_number(decision$threshold))
  }
}

# A quiet week is far below any surge, so a threshold must be further above need than below it.
doubt_scale <- function(need, threshold, name, is_shared) {
  ratio <- (need / threshold)[threshold > 0]
  is_low <- isTRUE(stats::median(ratio) > 20)
  hint <- "Give it in the forecasts' units, after `exposure`. For a rate, multiply by population."
  if (is_low || (any(ratio > 0) && max(ratio) < 1 / 50)) {
    decide(
      "units", "data", paste0(
        "`threshold` may be in the wrong units for ", name, ": it is typically ",
        show_number(signif(stats::median(threshold), 3L)), ", where need is ",
        show_number(signif(stats::median(need), 3L)), "."
      ),
      voice = "warning", hint = hint, code = "threshold_units"
    )
  } else if (is_shared && length(ratio) >= 10L) {
    ends <- stats::quantile(need, c(0.1, 0.9), names = FALSE)
    if (ends[1L] > 0 && ends[2L] > 15 * ends[1L]) {
      decide(
        "units", "data", "One `threshold` holds for places of very different sizes.",
        voice = "message", hint = "It can be given by place.", code = "threshold_units"
      )
    }
  }
}

# A chance under this, or as near to 1, is one that a reader takes as settled.
slight_chance <- 0.05

# What a forecast can be all but sure of, and how to say that it was wrong.
sure_claims <- c(
  low = "gave the event a chance under 5%, it came",
  high = "gave the event a chance over 95%, it failed to come",
  range = "gave a 95% range, need fell outside it"
)

# For each distinct row of `keys` and kind of `claim`: how many were made, `n`; how many proved
# `wrong`; and how many should have been `expected` to. `covered` is from core_coverage().
count_surprises <- function(keys, chance, event, covered) {
  doubt <- pmin(chance, 1 - chance)
  sure <- which(doubt < slight_chance & !is.na(event))
  is_high <- chance[sure] > 0.5
  ranged <- which(!is.na(covered + chance + event))
  group <- group_rows(keys)
  claim <- c(1L + is_high, rep(3L, length(ranged)))
  cell <- (group$id[c(sure, ranged)] - 1L) * 3L + claim
  total <- function(x) sum_by(as.double(x), cell, 3L * length(group$first))
  with_columns(vctrs::vec_rep_each(vec_slice(keys, group$first), 3L), list(
    claim = rep(names(sure_claims), length(group$first)), n = total(claim > 0L),
    wrong = total(c(event[sure] != is_high, covered[ranged] == 0L)),
    expected = total(c(doubt[sure], rep(0.05, length(ranged))))
  ))
}

# The rows of `surprises` that luck cannot explain. Errors come in clusters, so the test is strict.
too_sure <- function(surprises) {
  luck <- stats::ppois(surprises$wrong - 1, surprises$expected, lower.tail = FALSE)
  vec_slice(surprises, surprises$wrong >= pmax(3, 2 * surprises$expected) & luck < 0.001)
}

# A paragraph on those of the `models` that were too sure, with the first one's figures; or NULL.
describe_too_sure <- function(surprises, models) {
  is_alone <- length(models) == 1L
  # An outlook is corrected already, and prints a record of its own.
  models <- models[!endsWith(models, " outlook")]
  found <- if (!is.null(surprises)) too_sure(surprises)
  doubted <- intersect(models, found$model_id)
  if (length(doubted) == 0L) {
    return(NULL)
  }
  own <- vec_slice(found, found$model_id == doubted[1L])
  own <- vec_slice(own, which.min(match(own$claim, names(sure_claims))))
  paste0(
    if (length(models) > 1L) {
      paste(
        "The forecasts of", if (identical(doubted, models)) "all" else length(doubted), "of the",
        length(models), "models"
      )
    } else if (is_alone) {
      "These forecasts"
    } else {
      paste("The forecasts of", models)
    },
    " have been too sure of themselves. Where ", if (length(models) > 1L) doubted[1L] else "they",
    " ", sure_claims[[own$claim]], " ", show_number(own$wrong), " times in ", show_number(own$n),
    " (", show_risk(own$wrong / own$n), "), against an expected ", show_amount(own$expected, 1L),
    ". Act on `outlook()`, which corrects forecasts by their past errors."
  )
}
