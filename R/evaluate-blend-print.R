#' @export
print.allocast_blend <- function(x, n = 12L, ...) {
  about <- attr(x, "about")
  quantities <- pick(x$plans, about$columns$quantity)
  for (rows in split(seq_len(vec_size(x$plans)), group_rows(quantities)$id)) {
    quantity <- vec_slice(quantities, rows[1L])
    plan <- latest_plan(vec_slice(x$plans, rows), about)
    table <- units_and_risks(plan, about)
    heavy <- utils::head(latest_rows(rows_of_quantity(x$weights, quantity), about$hub), 5L)
    name <- describe_quantity(quantity, about$hub)
    say("Blended plan for ", name, ", ", describe_plan(plan, about), ":")
    say("")
    print_table(utils::head(table, n))
    if (vec_size(table) > n) say("... and ", vec_size(table) - n, " more places in `$plans`.")
    say("")
    for (line in describe_blend_need(plan, about)) say(line)
    for (line in describe_blend_record(about, quantity)) say(line)
    shares <- paste0(heavy$model_id, " (", round(100 * heavy$weight), "%)")
    say("Heaviest members: ", list_some(shares), ".")
  }
  start <- if (length(about$start) > 0L) list_some(about$start) else "equal weights for all models"
  say("It started from ", start, ". `plot()` shows the weights over time.")
  if (!is.null(decisions_coded(about$decisions, "revised_counts"))) {
    say("Its weights rest on revised counts, where none had been published before a round.")
  }
  missing <- decisions_coded(about$decisions, "missing_version")
  if (!is.null(missing)) say(decision_text(missing))
  invisible(x)
}

# A row per place, largest first, and a column of text per target date. A blend that an earlier
# version saved has no `risk`.
units_and_risks <- function(plan, about) {
  date <- as.character(plan[[date_column(names(plan), about$hub)]])
  place <- group_rows(pick(plan, about$columns$across))
  sorted <- order(-sum_by(fill_missing(plan$allocation, 0 * place$id), place$id, max(place$id)))
  risk <- plan[["risk"]] %||% rep(NA_real_, length(date))
  shown <- ifelse(is.na(risk), "", formatC(paste0("(", show_risk(risk), ")"), width = 7L))
  cells <- paste0(show_amount(plan$allocation), shown)
  columns <- lapply(split(seq_along(date), date), function(own) {
    fill_missing(cells[own][match(sorted, place$id[own])], character(length(sorted)))
  })
  as_table(c(list(Place = place_labels(plan, about)[place$first[sorted]]), columns))
}

describe_blend_need <- function(plan, about) {
  date <- group_rows(pick(plan, date_column(names(plan), about$hub)))$id
  total <- function(name) {
    paste(unique(show_amount(range(rowsum(plan[[name]], date)), 0)), collapse = " to ")
  }
  reasons <- unique(stats::na.omit(plan[["reason"]]))
  c(
    if (!all(is.na(plan[["risk"]]))) "In brackets: the chance that the place runs short.",
    if (!is.null(plan[["expected_unmet"]]) && all(is.finite(plan$expected_unmet))) {
      paste0(
        "Expected need is ", total("expected_need"), " on each date, and expected unmet need ",
        total("expected_unmet"), "."
      )
    },
    if (length(reasons) > 0L) paste0("There is no plan where ", list_some(reasons, 3L), ".")
  )
}

# A blend that an earlier version saved has no record.
describe_blend_record <- function(about, quantity) {
  if (!is.null(about$record)) {
    c(
      describe_record(rows_of_quantity(about$record, quantity)),
      describe_stand_ins(rows_of_quantity(about$stand_ins, quantity), "a forecast ended early")
    )
  }
}
