# The prints of plan_action() and score_action().

#' @export
`[.allocast_action` <- function(x, ...) plain_if_narrowed(x, NextMethod())

#' @export
`[.allocast_action_scores` <- function(x, ...) plain_if_narrowed(x, NextMethod())

can_summarise <- function(x, columns) {
  about <- attr(x, "about")
  !is.null(about) && vec_size(x) > 0L && all(c(about$problem, "cost_loss", columns) %in% names(x))
}

#' @export
print.allocast_action <- function(x, ..., n = 20L) {
  about <- attr(x, "about")
  rows <- as_plain_rows(x)
  needed <- c(about$across, "threshold", "chance", "act", "median", "loss", "reason")
  if (!can_summarise(x, needed)) {
    print(rows, ..., n = n)
    return(invisible(x))
  }
  n <- check_numbers(n, "n", 1, Inf, one = TRUE)
  keys <- pick(rows, c(about$problem, "cost_loss"))
  cell <- vctrs::vec_group_loc(keys)
  is_same <- vapply(keys, vctrs::vec_unique_count, 1L) == 1L
  heading <- setdiff(named_keys(names(keys)[is_same], rows), "cost_loss")
  if (length(heading) > 0L) say("For ", describe_rows(vec_slice(pick(keys, heading), 1L)), ":")
  if (vec_size(cell) == 1L) {
    print_one_action(rows, about, n)
  } else {
    print_many_actions(rows, pick(cell$key, !is_same), cell$loc, about, n)
  }
  doubt <- describe_too_sure(about$surprises, unique(rows$model_id))
  if (!is.null(doubt)) writeLines(c("", strwrap(doubt)))
  invisible(x)
}

action_labels <- function(rows, about) {
  codes <- member_names(pick(rows, about$across))
  fill_missing(as.character(rows[["location_name"]] %||% codes), codes)
}

# Those that act come first, and then those that came nearest.
by_urgency <- function(rows) {
  gain <- rows$loss * pmax(rows$chance - rows$cost_loss, 0)
  vec_slice(rows, order(!rows$act, -gain, -rows$chance, -rows$median / rows$threshold))
}

describe_when_to_act <- function(ratios, K) {
  paste0(
    if (length(ratios) == 1L) {
      paste0(
        "Acting costs ", show_number(signif(ratios, 3L)), " of the loss, so it pays where the ",
        "chance of need above the threshold is over ", show_number(signif(100 * ratios, 3L)), "%."
      )
    } else {
      "Acting pays where the chance of need above the threshold is over `cost_loss`."
    },
    if (is.finite(K)) paste0(" At most ", count_of(K, "place"), " can act: those that gain most.")
  )
}

print_one_action <- function(rows, about, n) {
  rows <- by_urgency(rows)
  n_acts <- sum(rows$act, na.rm = TRUE)
  n_known <- sum(!is.na(rows$act))
  if (n_known == 0L) {
    return(say("There is no answer: ", list_some(unique(rows$reason), 3L), "."))
  }
  write_paragraphs(paste0(
    if (n_acts == 0L) "Do not act in any" else paste("Act in", n_acts), " of ",
    count_of(n_known, "place"), ". ", describe_when_to_act(rows$cost_loss[1L], about$decision$K)
  ))
  shown <- vec_slice(rows, seq_len(min(n_known, max(n_acts + 3L, n))))
  is_crowded_out <- !shown$act & shown$chance > shown$cost_loss & is.finite(about$decision$K)
  print_table(list(
    place = action_labels(shown, about),
    act = ifelse(shown$act, "yes", ifelse(is_crowded_out, "no room", "no")),
    chance = show_risk(shown$chance), threshold = show_amount(shown$threshold),
    `median need` = show_amount(shown$median),
    loss = if (any(shown$loss != 1)) show_amount(shown$loss)
  ), left = 1:2)
  if (vec_size(shown) < n_known) say("... and ", n_known - vec_size(shown), " more do not act.")
  if (anyNA(rows$act)) say("Not known: ", list_some(unique(rows$reason[is.na(rows$act)])), ".")
}

# `keys` tell the `cells` apart, each of which is some `rows`.
print_many_actions <- function(rows, keys, cells, about, n) {
  write_paragraphs(describe_when_to_act(unique(rows$cost_loss), about$decision$K))
  shown <- seq_len(min(n, length(cells)))
  parts <- lapply(cells[shown], function(own) by_urgency(vec_slice(rows, own)))
  places <- vapply(parts, function(part) {
    acting <- vec_slice(part, which(part$act))
    names <- sprintf("%s (%s)", action_labels(acting, about), show_risk(acting$chance))
    if (all(is.na(part$act))) part$reason[1L] else list_some(names, 2L)
  }, "")
  counts <- vapply(parts, function(part) {
    paste(sum(part$act, na.rm = TRUE), "of", sum(!is.na(part$act)))
  }, "")
  print_table(
    c(lapply(vec_slice(keys, shown), as_text), list(act = counts, `where (chance)` = places)),
    left = c(seq_along(keys), length(keys) + 2L)
  )
  if (length(cells) > n) say("... and ", show_number(length(cells) - n), " more.")
  say("For every place's chance, print the rows of one of these, or use `as.data.frame()`.")
}

#' @export
print.allocast_action_scores <- function(x, ..., n = 10L) {
  rows <- as_plain_rows(x)
  if (can_summarise(x, c("score", tally_columns)) && !all(is.na(rows$score))) {
    about <- attr(x, "about")
    scored <- vec_slice(rows, !is.na(rows$score))
    ratios <- shown_ratios(unique(scored$cost_loss))
    scored <- vec_slice(scored, scored$cost_loss %in% ratios)
    figures <- c(pick(scored, c("score", tally_columns)), list(n = rep(1, vec_size(scored))))
    totals <- sums_by(pick(scored, c("cost_loss", "model_id")), lapply(figures, as.double))
    totals <- vec_slice(totals, order(totals$cost_loss, totals$score / totals$n))
    totals <- vec_slice(totals, sequence(rle(totals$cost_loss)$lengths) <= n)
    write_paragraphs(describe_decision(about$decision))
    print_table(c(
      list(model = totals$model_id, cost_loss = show_amount(totals$cost_loss)), tally_text(totals),
      list(`mean score` = show_amount(totals$score / totals$n), tasks = show_amount(totals$n))
    ))
    writeLines("")
    write_paragraphs(describe_too_sure(about$surprises, unique(rows$model_id)))
  }
  print(rows, ..., n = n)
  invisible(x)
}

# At most three, from the lowest to the highest.
shown_ratios <- function(ratios) evenly(sort(ratios), 3L)

tally_text <- function(rows) {
  lapply(
    list(caught = rows$hits, missed = rows$misses, `false alarms` = rows$false_alarms),
    function(x) show_amount(round(x))
  )
}
