# The option `limits`.

# A table of `group`, `members`, `lower`, `upper`, and the `column` that made each group, or NA.
check_limits_option <- function(limits) {
  if (is.null(limits)) {
    return(NULL)
  }
  limits <- check_table(with_limit_names(check_table(limits, "limits")), "limits", "members")
  if (!any(c("lower", "upper") %in% names(limits))) {
    stop_allocast(
      "column", "`limits` has no column `lower` or `upper`.",
      paste0("Its columns are ", list_code(names(limits), 20L), ".")
    )
  }
  decide(
    "columns", "argument", c("The plan takes no account of ", " in `limits`."),
    sprintf("`%s`", setdiff(names(limits), limit_columns)), "warning",
    "A floor goes in `lower` and a cap in `upper`, and they hold for every task. Remove the rest."
  )
  n <- vec_size(limits)
  if (n == 0L) {
    return(NULL)
  }
  if (is.data.frame(limits$members)) {
    stop_argument("limits$members", "a list, with an element per group", limits$members)
  }
  members <- lapply(seq_len(n), function(i) check_group_members(limits$members[[i]], i))
  group <- as_text(limits[["group"]] %||% rep(NA, n))
  group[is.na(group)] <- vapply(members[is.na(group)], function(own) {
    list_some(if (is.data.frame(own)) member_names(own) else own, 3L)
  }, "")
  bound <- function(name, default) {
    values <- rlang::set_names(limits[[name]] %||% rep(default, n), group)
    check_numbers(values, paste0("limits$", name), 0, max(default, largest_amount))
  }
  as_table(list(
    group = group, members = members, lower = bound("lower", 0), upper = bound("upper", Inf),
    column = as.character(limits[["column"]] %||% rep(NA, n))
  ))
}

limit_columns <- c("group", "members", "lower", "upper", "column")

# Headers count whatever their case, and the spaces around them.
with_limit_names <- function(limits) {
  plain <- plain_name(names(limits))
  is_known <- plain %in% limit_columns
  twice <- plain %in% plain[is_known & duplicated(plain)]
  if (any(twice)) {
    stop_allocast(
      "column",
      paste0("The columns ", list_code(names(limits)[twice]), " of `limits` mean the same."),
      "Keep one of each."
    )
  }
  with_names(limits, ifelse(is_known, plain, names(limits)))
}

check_group_members <- function(members, row) {
  if (!(is.atomic(members) || is.data.frame(members)) || NROW(members) == 0L || anyNA(members)) {
    stop_allocast(
      "argument", paste0("Row ", row, " of `limits` has no members, or a missing one."),
      "Give each group's places as `include` takes them."
    )
  }
  if (is.data.frame(members)) as_table(members) else as_text(from_integer64(members))
}
