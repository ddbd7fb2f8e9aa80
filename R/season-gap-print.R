# The account of a gap, and the rows that its print and its plot share.

#' @export
print.allocast_gap <- function(x, n = 5L, ...) {
  models <- x$models
  write_paragraphs(describe_gap(x), describe_causes(x))
  print_table(list(
    model = models$model_id, `avoidable unmet need` = show_amount(models$score),
    `50% coverage` = show_percent(models$coverage_50),
    `95% coverage` = show_percent(models$coverage_95)
  ))
  splits <- gap_splits(x, check_count(n, "n"))
  amounts <- show_signed(c(splits$gap, splits$shares, splits$spread), alike = TRUE)
  amounts <- matrix(amounts, ncol = 3L, dimnames = list(NULL, c("gap", "shares", "spread")))
  writeLines("")
  labels <- list(by = ifelse(duplicated(splits$by), "", splits$by), ` ` = splits$label)
  print_table(c(labels, as.data.frame(amounts)), left = 1:2)
  writeLines(c("", strwrap(paste0(
    "Each split adds up to the gap. A positive part is one that ", models$model_id[1L], " lost. ",
    "For more, see `$places`, `$rounds` and `plot()`."
  ))))
  invisible(x)
}

describe_gap <- function(gap) {
  about <- attr(gap, "about")
  names <- name_in_prose(gap$models$model_id)
  total <- gap$total
  paste0(
    "For ", about$name, ", ", names[1L], " left ", show_amount(abs(total$gap)),
    if (total$gap < 0) " less" else " more", " need unmet than ", names[2L],
    ", on average over the ", count_of(total$n_tasks, "task"), " that both have",
    if (identical(about$weighting, "equal")) ", with quiet weeks counting as much as busy ones", "."
  )
}

describe_causes <- function(gap) {
  parts <- show_signed(c(gap$total$shares, gap$total$spread), alike = TRUE)
  paste0(
    "Of that gap, ", parts[1L], " comes from shares (where the medians put need) and ", parts[2L],
    " from spread (how the forecasts' widths moved units)."
  )
}

# The rows of each split, `by` what, with a `label`. Places and budgets beyond the `n` and the 12
# with the largest parts are pooled.
gap_splits <- function(gap, n) {
  split <- function(by, table, label, most = Inf) {
    is_named <- rank(-abs(table$gap), ties.method = "first") <= most + (length(label) == most + 1)
    label[!is_named] <- count_of(sum(!is_named), "other")
    line <- cumsum(is_named)
    line[!is_named] <- sum(is_named) + 1L
    rows <- sums_by(tibble(line, label), pick(table, c("gap", "shares", "spread")))
    with_columns(drop_columns(rows, "line"), list(by = rep(by, vec_size(rows))))
  }
  budgets <- gap$budgets
  vctrs::vec_rbind(
    split("Place", gap$places, place_labels(gap$places, attr(gap, "about")), n),
    split(
      if (is.null(gap$horizons[["horizon"]])) "Days ahead" else "Horizon", gap$horizons,
      as_text(gap$horizons[[1L]]), 12L
    ),
    split(
      "Budget", budgets,
      paste0(show_amount(budgets[[1L]]), if (!is.null(budgets[["multiple"]])) " x count"), 12L
    )
  )
}
