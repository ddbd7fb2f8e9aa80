# `shares`, which unlike other inputs by place may itself say what the places are.

# The distinct places, with their share as `value`; NULL if there are no `shares`. `tables` are from
# place_tables(). `share` names the column of shares, and `keep` others to keep.
share_table <- function(shares, across, tables = list(), share = NULL, keep = NULL) {
  if (is.null(shares)) {
    return(NULL)
  }
  places <- listed_places(across, tables)
  shares <- check_table(shares_as_table(shares, across, places), "shares", c(keep, share))
  shares <- plain_columns(shares)
  if (!all(across %in% names(shares))) {
    ids <- place_column(as_sheet(shares, "shares"), "shares", across)
    keys <- stats::setNames(split_ids(ids, length(across)), across)
    own <- !plain_name(names(shares)) %in% c(plain_name(across), "place")
    shares <- with_columns(vec_slice(shares[own], seq_along(ids)), keys)
  }
  written <- names(Filter(is.character, shares))
  written <- intersect(written, share %||% written[plain_name(written) %in% c("share", "shares")])
  shares[written] <- Map(sheet_numbers, shares[written], paste0("shares$", written))
  numeric <- setdiff(names(shares)[vapply(shares, is.numeric, TRUE)], c(across, keep))
  if (is.null(share)) {
    named <- numeric[order(match(plain_name(numeric), share_columns), na.last = NA)]
    share <- if (length(named) > 0L) named[1L] else numeric
    decide(
      "columns", "names", c(paste0("The shares are taken from `", share[1L], "`, not from "), "."),
      sprintf("`%s`", named[-1L]), "warning", "Name the column with `share`."
    )
  }
  if (length(share) != 1L) {
    stop_allocast("column", "It is unclear which column holds the shares.", "Name it with `share`.")
  }
  used <- c(across, keep, share, task_columns)
  warn_of_unused_columns(with_names(shares, plain_name(names(shares))), "shares", used)
  keys <- pick(shares, unique(c(across, keep)))
  if (!is.null(places)) {
    given <- member_names(pick(keys, across))
    codes <- as_codes(given, places)
    if (!identical(codes, given)) keys[across] <- split_ids(codes, length(across))
  }
  table <- vctrs::vec_unique(with_columns(keys, list(value = shares[[share]])))
  names <- member_names(pick(table, across))
  table$value <- check_numbers(rlang::set_names(table$value, names), "shares")
  twice <- names[vctrs::vec_duplicate_detect(drop_columns(table, "value"))]
  if (length(twice) > 0L) {
    stop_allocast(
      "value", paste0("There is more than one share for ", list_text(unique(twice)), ".")
    )
  }
  if (all(table$value == 0)) {
    stop_allocast("value", "All of `shares` are 0.", "At least one place needs a share.")
  }
  table
}

share_columns <- c("shares", "population", "share")

# All that can be checked before the places are known.
check_shares <- function(shares) {
  if (is.null(shares) || is.data.frame(shares)) shares else check_by_place(shares, "shares")
}

shares_as_table <- function(shares, across, places) {
  shares <- check_shares(shares)
  if (is.data.frame(shares)) {
    return(shares)
  }
  if (is.null(names(shares))) {
    if (is.null(places)) stop_argument("shares", "a table, or numbers named by place", shares)
    shares <- if (is.character(shares)) {
      column_by_place(shares, "shares", places)
    } else {
      stats::setNames(rep(shares, length(places$ids)), places$ids)
    }
  }
  keys <- stats::setNames(split_ids(names(shares), length(across)), across)
  if (anyNA(keys[[1L]])) stop_argument("shares", "a table, or numbers named by place", shares)
  as_table(c(keys, list(share = unname(shares))))
}
