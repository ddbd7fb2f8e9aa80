# A replay in words.

#' @export
print.allocast_replay <- function(x, n = 10L, ...) {
  about <- attr(x, "about")
  dates <- unique(x$periods$date)
  say(
    "Replay of ", if (!is.null(about$quantity)) paste0(about$quantity, ": "),
    count_of(length(about$frame$ids), "place"), " over ", count_of(length(dates), "period"),
    ", from ", min(dates), " to ", max(dates), ". ",
    paste(describe_logistics(about$logistics), collapse = " ")
  )
  say("")
  say("Of ", show_amount(x$summary$need[1L], 1), " patients in need, these went without:")
  say("")
  is_model <- x$summary$model_id %in% setdiff(about$models, about$ensemble)
  is_shown <- !is_model | cumsum(is_model) <= check_count(n, "n", 0)
  print_table(replay_table(x, is_shown))
  if (!all(is_shown)) say("... and ", count_of(sum(!is_shown), "more model"), " in `$summary`.")
  say("")
  say(paste(c(replay_verdict(x), replay_caveats(about)), collapse = " "))
  stood_in <- describe_stand_ins(about$stand_ins[[leading_model(x)]])
  if (length(stood_in) > 0L) say(leading_model(x), ": ", paste(stood_in, collapse = " "))
  if (any(x$summary$model_id[is_shown] %in% patchy_models(x))) {
    say("* Recent counts stood in for more than a tenth of this model's forecasts.")
  }
  invisible(x)
}

replay_table <- function(x, is_shown) {
  rows <- vec_slice(x$summary, is_shown)
  digits <- if (max(rows$cost) < 100) 1L else 0L
  show <- function(x) show_amount(round(x, digits), digits, alike = TRUE)
  baseline <- x$differences$baseline[1L]
  gap <- vec_slice(x$differences, x$differences$baseline == baseline)
  gap <- vec_slice(gap, match(rows$model_id, gap$model_id))
  range <- paste(" +/-", show(gap$upper - gap$difference))
  range[is.na(gap$lower)] <- ""
  is_patchy <- rows$model_id %in% patchy_models(x)
  columns <- list(
    policy = paste0(rows$model_id, ifelse(is_patchy, "*", "")), unmet = show(rows$unmet),
    cost = if (any(rows$cost - rows$unmet > 1e-9 * rows$cost)) show(rows$cost),
    avoidable = show(rows$avoidable),
    moved = if (any(rows$transferred > 0)) show(rows$transferred),
    gain = replace(paste0(show(-gap$difference), format(range)), is.na(gap$difference), "")
  )
  names(columns)[names(columns) == "gain"] <- paste("gain on", baseline)
  columns
}

patchy_models <- function(x) {
  about <- attr(x, "about")
  n_cells <- length(about$frame$ids) * length(unique(x$periods$date))
  n_absent <- function(table) sum(table$n_places[table$code %in% without_forecast])
  is_patchy <- vapply(about$stand_ins, n_absent, 1) > n_cells / 10
  intersect(names(about$stand_ins)[is_patchy], about$models)
}

# The model that a reader should be told of: the hub's own, which was not picked with hindsight.
leading_model <- function(x) {
  about <- attr(x, "about")
  ranked <- intersect(x$summary$model_id, about$models)
  c(intersect(about$ensemble, ranked), ranked)[1L]
}

replay_verdict <- function(x) {
  about <- attr(x, "about")
  model <- leading_model(x)
  gaps <- vec_slice(x$differences, x$differences$model_id %in% model)
  has_costs <- any(x$summary$cost - x$summary$unmet > 1e-9 * x$summary$cost)
  compare <- function(k) {
    gap <- gaps$difference[k]
    if (abs(gap) < 0.05) {
      return(paste("did as well as", gaps$baseline[k]))
    }
    amount <- if (has_costs) {
      paste("cost", show_amount(abs(gap), 1), if (gap <= 0) "less" else "more")
    } else {
      paste("served", show_amount(abs(gap), 1), if (gap <= 0) "more patients" else "fewer patients")
    }
    is_luck <- abs(gap) <= (gaps$upper[k] - gap) * (1 + 1e-9)
    luck <- if (isTRUE(is_luck)) ", which could be luck" else ", which is more than luck explains"
    paste0(amount, " than ", gaps$baseline[k], if (!is.na(is_luck)) luck)
  }
  findings <- vapply(seq_len(vec_size(gaps)), compare, "")
  c(
    if (length(findings) > 0L) paste0(model, " ", paste(findings, collapse = "; it "), "."),
    if (length(about$models) > 1L && !identical(model, about$ensemble)) {
      paste0("It is the best of ", length(about$models), " models in hindsight, which flatters it.")
    },
    if (anyNA(x$differences$lower)) {
      "There are too few periods to tell a gain from luck."
    } else {
      "A gain within its +/- (95%) could be luck."
    },
    "Avoidable is the cost above that of the oracle, which knows the future."
  )
}

replay_caveats <- function(about) {
  c(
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
