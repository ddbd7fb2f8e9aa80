# A replay in words.

#' @export
print.allocast_replay <- function(x, n = NULL, ...) {
  about <- attr(x, "about")
  dates <- unique(x$periods$date)
  say(
    "Replay of ", if (!is.null(about$quantity)) paste0(about$quantity, ": "),
    count_of(length(about$frame$ids), "place"), " over ", count_periods(length(dates), about$frame),
    ", from ", min(dates), " to ", max(dates), ". ",
    paste(describe_logistics(about$logistics), collapse = " ")
  )
  say("")
  need <- show_amount(x$summary$need[1L], 1)
  if (speaks_of_stock(x)) {
    say("Of ", need, " units needed:")
  } else {
    say("Of ", need, " patients in need, these went without:")
  }
  say("")
  is_shown <- policies_to_print(x, if (!is.null(n)) check_count(n, "n", 0))
  print_table(replay_table(x, is_shown))
  if (!all(is_shown)) say(describe_hidden(x$summary$model_id[!is_shown], patchy_models(x)))
  say("")
  say(paste(replay_verdict(x), collapse = " "))
  say("")
  say(paste(c(replay_terms_used(x), replay_caveats(about)), collapse = " "))
  stood_in <- describe_stand_ins(about$stand_ins[[leading_model(x)]])
  if (length(stood_in) > 0L) say(leading_model(x), ": ", paste(stood_in, collapse = " "))
  if (any(x$summary$model_id[is_shown] %in% patchy_models(x))) {
    say("* Recent counts stood in for more than a tenth of this model's forecasts.")
  }
  invisible(x)
}

# Whether its reader counts fill rates and months of stock, and not patients.
speaks_of_stock <- function(x) {
  about <- attr(x, "about")
  isTRUE(about$of_reports) || length(about$rules) > 0L
}

has_costs <- function(rows) any(rows$cost - rows$unmet > 1e-9 * rows$cost)

# All but the models, and the leading one. Of the rest, the best `n`; by default, the best three of
# those that forecast nearly everything.
policies_to_print <- function(x, n) {
  ids <- x$summary$model_id
  is_other <- ids %in% setdiff(attr(x, "about")$models, leading_model(x))
  is_offered <- is_other & (!is.null(n) | !ids %in% patchy_models(x))
  !is_other | (is_offered & cumsum(is_offered) <= (n %||% 3L))
}

describe_hidden <- function(hidden, patchy) {
  n_patchy <- sum(hidden %in% patchy)
  paste0(
    "... and ", count_of(length(hidden), "more model"), " in `$summary`",
    if (n_patchy > 0L) paste0("; ", n_patchy, " missed over a tenth of the forecasts"), "."
  )
}

replay_table <- function(x, is_shown) {
  rows <- vec_slice(x$summary, is_shown)
  digits <- if (max(rows$cost) < 100) 1L else 0L
  show <- function(x) show_amount(round(x, digits), digits, alike = TRUE)
  is_patchy <- rows$model_id %in% patchy_models(x)
  policy <- list(policy = paste0(rows$model_id, ifelse(is_patchy, "*", "")))
  amounts <- list(
    unmet = show(rows$unmet), cost = if (has_costs(rows)) show(rows$cost),
    avoidable = show(rows$avoidable),
    moved = if (any(rows$transferred > 0)) show(rows$transferred)
  )
  fill <- list("fill rate" = show_rate(1 - share_of(rows$unmet, rows$need)))
  if (speaks_of_stock(x)) {
    return(stock_table(rows, x[["reported"]], attr(x, "about")$frame, c(policy, fill), amounts))
  }
  baseline <- x$differences$baseline[1L]
  pair <- vec_slice(x$differences, x$differences$baseline == baseline)
  pair <- vec_slice(pair, match(rows$model_id, pair$model_id))
  range <- replace(paste(" +/-", show(pair$upper - pair$difference)), is.na(pair$lower), "")
  gain <- replace(paste0(show(-pair$difference), format(range)), is.na(pair$difference), "")
  gain <- if (!is.na(baseline)) rlang::set_names(list(gain), paste("gain on", baseline))
  Filter(Negate(is.null), c(policy, amounts, fill, gain))
}

# The reports' own figures are the last row.
stock_table <- function(rows, reported, calendar, first, last) {
  own <- list(
    show_rate(c(rows$short, reported$empty)),
    show_amount(c(rows$periods_of_stock, reported$periods_of_stock), 1, alike = TRUE)
  )
  names(own) <- c("empty shelves", stock_heading(calendar))
  if (length(reported$empty) > 0L) first$policy <- c(first$policy, as_reported)
  columns <- Filter(Negate(is.null), c(first, own, last))
  lapply(columns, function(column) c(column, "")[seq_along(first$policy)])
}

as_reported <- "as reported"

stock_heading <- function(calendar) paste0(period_word(calendar), "s of stock")

# A rate that is not quite all, or not quite none, must not be rounded to it.
show_rate <- function(x) {
  rounded <- ifelse(x > 1e-9 & x < 1 - 1e-9, pmin(pmax(round(x, 3L), 0.001), 0.999), x)
  ifelse(is.na(x), "", sprintf("%.1f%%", 100 * abs(rounded)))
}

patchy_models <- function(x) {
  about <- attr(x, "about")
  n_cells <- length(about$frame$ids) * length(unique(x$periods$date))
  n_absent <- function(table) sum(table$n_places[table$code %in% without_forecast])
  is_patchy <- vapply(about$stand_ins, n_absent, 1) > n_cells / 10
  intersect(names(about$stand_ins)[is_patchy], about$models)
}

# The model that a reader should be told of: the hub's own, which was not picked with hindsight; or
# else the best of those that forecast nearly everything.
leading_model <- function(x) {
  about <- attr(x, "about")
  ranked <- intersect(x$summary$model_id, about$models)
  c(
    intersect(about$ensemble, ranked), setdiff(ranked, patchy_models(x)), ranked,
    own_policies[["recent"]]
  )[1L]
}

replay_verdict <- function(x) {
  about <- attr(x, "about")
  model <- leading_model(x)
  pairs <- vec_slice(x$differences, x$differences$model_id %in% model)
  findings <- vapply(vctrs::vec_chop(pairs), describe_gain, "", x = x)
  subject <- policy_in_prose(model, "Planning")
  c(
    if (length(findings) > 0L) paste0(c(subject, rep("It", length(findings) - 1L)), findings),
    if (length(about$models) > 1L && !identical(model, about$ensemble)) {
      paste0("It is the best of ", length(about$models), " models in hindsight, which flatters it.")
    },
    if (anyNA(pairs$lower)) too_few_periods,
    describe_unavoidable(x, model)
  )
}

too_few_periods <- "There are too few periods to tell a gain from luck."

policy_in_prose <- function(model, verb = "planning") {
  if (model == own_policies[["recent"]]) paste(verb, "from", model) else model
}

describe_gain <- function(x, pair) {
  size <- abs(pair$difference)
  if (size < 0.05) {
    return(paste0(" did as well as ", pair$baseline, "."))
  }
  reach <- pair$upper - pair$difference
  amount <- paste0(show_amount(size, 1), if (!is.na(reach)) paste(" +/-", show_amount(reach, 1)))
  is_gain <- pair$difference < 0
  did <- if (has_costs(x$summary)) {
    paste("cost", amount, if (is_gain) "less" else "more")
  } else if (speaks_of_stock(x)) {
    paste("met", amount, if (is_gain) "more" else "fewer", "units of need")
  } else {
    paste("served", amount, if (is_gain) "more" else "fewer", "patients")
  }
  luck <- if (isTRUE(size <= reach * (1 + 1e-9))) "could be luck" else "is more than luck explains"
  paste0(" ", did, " than ", pair$baseline, if (!is.na(reach)) paste(", which", luck), ".")
}

# Where it is most of what the leading model left unmet.
describe_unavoidable <- function(x, model) {
  oracle <- vec_slice(x$periods, x$periods$model_id == own_policies[["oracle"]])
  least <- sum(oracle$unmet)
  unmet <- x$summary$unmet[x$summary$model_id == model]
  if (least <= unmet / 2) {
    return(NULL)
  }
  about <- attr(x, "about")
  lead_time <- min(lead_times(about$logistics, about$frame))
  early <- sum(utils::head(oracle$unmet, lead_time))
  paste0(
    "Most of the unmet need was unavoidable: even the oracle leaves ", show_amount(least, 1),
    if (unmet - least >= 0.5) paste(", against", show_amount(unmet, 1)), ". ",
    if (early > least / 2) {
      "Much of it came before any shipment could arrive, so check the `stock` at the start."
    } else {
      "More supply, or earlier, would do more than better planning."
    }
  )
}

describe_stock_terms <- function(about, has_reported) {
  usual <- about$rules[[usual_rule]]
  c(
    if (!is.null(usual)) {
      level <- describe_rule(usual, about$frame)
      paste0("By \"", usual_rule, "\", a place orders up to ", level, ".")
    },
    paste0(
      "Empty shelves are the share of places and ", period_word(about$frame), "s with unmet need",
      if (has_reported) ", or as reported, with no stock", "."
    )
  )
}

replay_terms_used <- function(x) {
  c(
    if (speaks_of_stock(x)) describe_stock_terms(attr(x, "about"), !is.null(x[["reported"]])),
    paste(
      "Avoidable is the", if (has_costs(x$summary)) "cost" else "unmet need",
      "above that of the oracle, which knows the future."
    ),
    if (!all(is.na(x$differences$lower))) "A gain within its +/- (95%) could be luck."
  )
}

replay_caveats <- function(about) {
  c(
    if (isTRUE(about$of_reports)) {
      paste(
        "Need is what the reports recorded as used, which is too low where stock ran out. So the",
        "real deliveries are no fair rival, and have no fill rate here."
      )
    },
    if (about$n_filled > 0L) {
      n_filled <- count_of(about$n_filled, "missing observation")
      paste0("Another period's count stood in for ", n_filled, ".")
    },
    if (about$withheld > 1e-6) {
      paste0(
        "The oracle kept ", show_amount(about$withheld, 1), " units from patients to move them, ",
        "which no policy may, so its cost is a lower bound."
      )
    }
  )
}
