# The result of replay_season(). Beside its tables it has an attribute `about`:
# logistics, models, ensemble, quantity  as given or found
# frame      the places and periods
# n_filled   the missing observations for which an earlier one stood in
# withheld   the units that the oracle kept from patients
# stand_ins  what stood in for missing forecasts, by `model_id`

new_replay <- function(ledgers, seen, system, frame, about) {
  cost <- vapply(ledgers, function(ledger) sum(ledger$cost), 1)
  is_oracle <- names(ledgers) == own_policies[["oracle"]]
  least <- cost[[which(is_oracle)]]
  ledgers <- ledgers[order(!is_oracle, signif(cost, 10L))]
  need <- seen$need
  n_places <- nrow(need)
  stack <- function(rows_of) {
    parts <- lapply(unname(ledgers), rows_of)
    ids <- rep.int(names(ledgers), vapply(parts, function(part) length(part[[1L]]), 1L))
    with_columns(tibble(model_id = ids), bind_tables(parts))
  }
  periods <- list(date = date_of_period(seq_len(ncol(need)), frame), need = colSums(need))
  places <- with_columns(named_places(frame), list(need = rowSums(need)))
  tables <- list(
    summary = stack(function(ledger) {
      above <- sum(ledger$cost) - least
      list(
        need = sum(need), unmet = sum(ledger$unmet), cost = sum(ledger$cost),
        avoidable = if (abs(above) < 1e-12 * (least + sum(need))) 0 else above,
        transferred = sum(ledger$orders$units[!is.na(ledger$orders$from)])
      )
    }),
    periods = stack(function(ledger) c(periods, ledger[c("unmet", "cost", "store", "stock")])),
    places = stack(function(ledger) {
      received <- total_by(ledger$orders$units, ledger$orders$to, n_places)
      with_columns(places, list(unmet = ledger$unmet_at, received = received))
    }),
    shipments = stack(function(ledger) shipment_rows(ledger$orders, system, frame)),
    differences = cost_differences(do.call(cbind, lapply(ledgers, `[[`, "cost")))
  )
  about <- c(about, list(
    frame = frame, n_filled = seen$n_filled, withheld = ledgers[[1L]]$withheld,
    stand_ins = Filter(function(table) NROW(table) > 0L, lapply(ledgers, `[[`, "stand_ins"))
  ))
  structure(tables, about = about, class = "allocast_replay")
}

# `costs` has a row for each period and a column for each policy.
cost_differences <- function(costs) {
  pairs <- expand.grid(
    model_id = setdiff(colnames(costs), own_policies[["oracle"]]),
    baseline = intersect(own_policies[c("per_capita", "recent")], colnames(costs)),
    stringsAsFactors = FALSE
  )
  pairs <- as_table(pairs[pairs$model_id != pairs$baseline, ])
  totals <- colSums(costs)
  difference <- unname(totals[pairs$model_id] - totals[pairs$baseline])
  # The widening takes time with the cube of the rows, so a long season's periods are pooled.
  costs <- rowsum(costs, ceiling(seq_len(nrow(costs)) / ceiling(nrow(costs) / 60)))
  reach <- if (nrow(costs) < fewest_rounds) NA_real_ else reach_of_luck(costs, pairs)
  with_columns(
    pairs, list(difference = difference, lower = difference - reach, upper = difference + reach)
  )
}

# Half the width of each pair's interval, by the bootstrap of the season's ranking. As there, the
# difference is drawn as a share of the cost, so that the size of the peak is not taken for noise.
reach_of_luck <- function(costs, pairs, n_draws = 1000L) {
  n <- nrow(costs)
  block <- ceiling(n^(1 / 3) - 1e-9)
  drawn <- draw_blocks(n, block, n_draws, seed = 1L)
  counts <- matrix(tabulate(col(drawn) + n_draws * (drawn - 1L), n_draws * n), n_draws)
  vapply(seq_len(vec_size(pairs)), function(k) {
    both <- costs[, c(pairs$model_id[k], pairs$baseline[k])]
    gap <- both[, 1L] - both[, 2L]
    if (all(gap == 0)) {
      return(0)
    }
    spread <- stats::sd(counts %*% (gap - sum(gap) * rowSums(both) / sum(both)))
    reach <- stats::qnorm(0.975) * small_sample_stretch(both, seq_len(n), block) * spread
    # A gain made in one or two periods leaves too little spread to judge it by.
    if (sum(abs(gap) > 0.01 * max(abs(gap))) < 3L) max(reach, abs(sum(gap))) else reach
  }, 1)
}

#' @export
print.allocast_replay <- function(x, n = 10L, ...) {
  about <- attr(x, "about")
  say <- function(...) writeLines(strwrap(paste0(...)))
  dates <- unique(x$periods$date)
  say(
    "Replay of ", if (!is.null(about$quantity)) paste0(about$quantity, ": "),
    count_of(length(about$frame$ids), "place"), " over ", count_of(length(dates), "period"),
    ", from ", min(dates), " to ", max(dates), ". ",
    paste(describe_logistics(about$logistics), collapse = " ")
  )
  say("")
  say("Of ", show_units(x$summary$need[1L]), " patients in need, these went without:")
  say("")
  is_model <- x$summary$model_id %in% setdiff(about$models, about$ensemble)
  is_shown <- !is_model | cumsum(is_model) <= check_count(n, "n", 0)
  writeLines(format_columns(replay_table(x, is_shown), n_left = 1L))
  if (!all(is_shown)) say("... and ", count_of(sum(!is_shown), "more model"), " in `$summary`.")
  say("")
  say(paste(c(replay_verdict(x), replay_caveats(about)), collapse = " "))
  invisible(x)
}

# Lines of a table of texts, with the first `n_left` columns set to the left.
format_columns <- function(columns, n_left) {
  sides <- ifelse(seq_along(columns) <= n_left, "left", "right")
  cells <- Map(format, Map(c, names(columns), columns), justify = sides)
  sub(" +$", "", paste0(" ", do.call(paste, c(unname(cells), sep = "  "))))
}

replay_table <- function(x, is_shown) {
  rows <- vec_slice(x$summary, is_shown)
  digits <- if (max(rows$cost) < 100) 1L else 0L
  show <- function(x) with_commas(round(x, digits))
  baseline <- c(x$differences$baseline, own_policies[["recent"]])[1L]
  gap <- vec_slice(x$differences, x$differences$baseline == baseline)
  gap <- vec_slice(gap, match(rows$model_id, gap$model_id))
  range <- ifelse(is.na(gap$lower), "", paste(" +/-", show(gap$upper - gap$difference)))
  columns <- list(
    policy = rows$model_id, unmet = show(rows$unmet),
    cost = if (any(rows$cost - rows$unmet > 1e-9 * rows$cost)) show(rows$cost),
    avoidable = show(rows$avoidable),
    moved = if (any(rows$transferred > 0)) show(rows$transferred),
    gain = replace(paste0(show(-gap$difference), format(range)), is.na(gap$difference), "")
  )
  names(columns)[names(columns) == "gain"] <- paste("gain on", baseline)
  columns[lengths(columns) > 0L]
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
      paste("cost", show_units(abs(gap)), if (gap <= 0) "less" else "more")
    } else {
      paste("served", show_units(abs(gap)), if (gap <= 0) "more patients" else "fewer patients")
    }
    is_luck <- gaps$lower[k] <= 0 & gaps$upper[k] >= 0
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
      paste0("An earlier count stood in for ", count_of(about$n_filled, "missing observation"), ".")
    },
    if (about$withheld > 1e-6) {
      paste0(
        "The oracle kept ", show_units(about$withheld), " units from patients to move them, which ",
        "no policy may, so its cost is a lower bound."
      )
    }
  )
}
