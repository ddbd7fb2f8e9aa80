# What a manager would check in the reports.

# A jump is use of this many times the usual, and this many units more.
jump_ratio <- 5
jump_units <- 20

check_words <- c(
  missing = "missing between a place's first and last",
  unbalanced = "where opening, receipts, use and corrections do not add up to closing",
  discontinuous = "where opening differs from the last closing",
  impossible_days = "with impossible days without stock",
  jump = paste("with use over", jump_ratio, "times the usual"),
  negative = "with an amount below 0, which is taken as missing",
  repeated = "sent twice, and counted once"
)

#' @rdname read_stock_reports
#' @param object Stock reports.
#' @export
summary.allocast_reports <- function(object, ...) {
  if (!is_reports(object)) {
    return(NextMethod())
  }
  report_findings(object, index_reports(object))
}

report_findings <- function(reports, index) {
  parts <- lapply(seq_along(index$rows), function(k) {
    history_findings(stock_history(index, k))
  })
  settled <- attr(reports, "settled")
  keys <- key_names(reports)
  if (NROW(settled) > 0L && all(keys %in% names(settled))) {
    is_kept <- vctrs::vec_in(pick(settled, keys), pick(reports, keys))
    parts <- c(parts, list(vec_slice(pick(settled, c(keys, "check", "detail")), is_kept)))
  }
  found <- vctrs::vec_rbind(!!!parts)
  vec_slice(found, order(match(found$check, names(check_words)), method = "radix"))
}

history_findings <- function(history) {
  used <- history$used
  n <- nrow(used)
  before <- function(x) cbind(NA, x[, -ncol(x), drop = FALSE])
  is_there <- !is.na(used)
  last <- max.col(is_there, "last") * (rowSums(is_there) > 0L)
  adjusted <- replace(history$adjusted %||% 0, is.na(history$adjusted), 0)
  balance <- history$opening + history$received - used + adjusted
  carried <- if (!is.null(history$closing)) before(history$closing)
  usual <- before(history$usual)
  days <- history$stockout_days
  finding <- function(check, fails, detail = function(at) "") {
    at <- which(fails)
    details <- if (length(at) > 0L) detail(at) else character()
    as_table(Filter(Negate(is.null), list(
      location = history$places$location[(at - 1L) %% n + 1L],
      product = rep(history$product, length(at)), date = history$dates[(at - 1L) %/% n + 1L],
      check = rep(check, length(at)), detail = rep_len(details, length(at))
    )))
  }
  against <- function(a, word, b) {
    function(at) paste0(as_text(round(a[at], 1L)), ", ", word, " ", as_text(round(b[at], 1L)))
  }
  differ <- function(a, b) abs(a - b) > 1e-6
  vctrs::vec_rbind(
    finding("missing", !is_there & col(used) > max.col(is_there, "first") & col(used) < last),
    finding(
      "unbalanced", differ(history$closing, balance), against(history$closing, "not", balance)
    ),
    finding(
      "discontinuous", differ(history$opening, carried), against(history$opening, "after", carried)
    ),
    finding(
      "impossible_days",
      days < 0 | days > rep(days_in_period(history$dates, history$calendar), each = n),
      function(at) paste(days[at], "days")
    ),
    finding(
      "jump", usual > 0 & used > jump_ratio * usual & used > usual + jump_units,
      against(used, "usually", usual)
    ),
    finding("old", col(used) == last & last < ncol(used), function(at) "the last report")
  )
}

#' @export
print.allocast_reports <- function(x, ..., n = 5L) {
  index <- if (is_reports(x)) tryCatch(index_reports(x), allocast_error = function(error) NULL)
  found <- if (!is.null(index)) {
    tryCatch(report_findings(x, index), allocast_error = function(error) NULL)
  }
  if (!is.null(found)) {
    say(
      count_of(vec_size(x), "stock report"), " from ", count_of(vec_size(index$places), "place"),
      if (!is.null(index$products)) paste(", on", count_of(vec_size(index$products), "product")),
      ", for ", count_periods(length(index$dates), index$calendar), " from ", index$dates[1L],
      " to ", max(index$dates), "."
    )
    lines <- c(describe_left_out_products(attr(x, "left_out")), describe_findings_of(found, index))
    writeLines(if (length(lines) > 0L) "To check:" else "The usual checks found nothing.")
    say_each(lines)
    if (vec_size(found) > 0L) say("`summary()` lists them all.")
    writeLines("")
  }
  print(as_table(x), n = n, ...)
  invisible(x)
}

describe_left_out_products <- function(left_out) {
  paste0(left_out$product, " is left out. ", left_out$reason, recycle0 = TRUE)
}

describe_findings_of <- function(found, index) {
  lines <- vapply(intersect(names(check_words), found$check), function(check) {
    own <- vec_slice(found, found$check == check)
    latest <- vec_slice(own, which.max(own$date))
    paste0(
      count_of(vec_size(own), "report"), " ", check_words[[check]], ", such as ",
      paste(c(latest$location, column_of(latest, "product"), format(latest$date)), collapse = ", "),
      if (nzchar(latest$detail)) paste0(" (", latest$detail, ")"), "."
    )
  }, "")
  period <- index$period$number[index$period$id]
  in_time <- order(period)
  place <- index$place$number[index$place$id[in_time]]
  last <- replace(integer(vec_size(index$places)), place, period[in_time])
  old <- which(last < length(index$dates))
  old <- old[order(last[old])]
  listed <- list_some(sprintf("%s (%s)", index$places$location[old], index$dates[last[old]]), 3L)
  n_lapsed <- sum(found$check == "old" & !found$location %in% index$places$location[old])
  c(
    lines,
    if (length(old) > 0L) {
      paste0("The last report is old at ", count_of(length(old), "place"), ": ", listed, ".")
    },
    if (n_lapsed > 0L) {
      paste0(
        "In ", count_of(n_lapsed, "case"), ", a place's last report on one product is old, ",
        "though it reports on others."
      )
    }
  )
}
