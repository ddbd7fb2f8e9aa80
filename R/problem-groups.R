# Which members the groups in `limits` name, and how the groups nest.

# The names of each group's members.
names_in_groups <- function(limits, problems) {
  across <- problems$across
  lapply(limits$members, function(own) {
    if (!is.data.frame(own)) {
      return(own)
    }
    narrowing <- narrowing_columns(own, problems$keys)
    if (length(narrowing) > 0L) {
      stop_allocast(
        "argument", paste0(
          "A group in `limits` is for some values of ", list_code(narrowing),
          ", but each value has a budget of its own."
        ),
        c(
          "Take one value at a time, with its own limits.",
          "Or, in `plan_allocation()`, add it to `across`, so that they share one budget."
        )
      )
    }
    names(own)[match(plain_name(across), plain_name(names(own)), 0L)] <-
      across[plain_name(across) %in% plain_name(names(own))]
    member_names(pick(check_table(own, "limits$members", across), across))
  })
}

# The groups as a tree, with smaller groups first.
#
# row        per group, its row of `limits`
# parent     per group, the smallest other group that holds it, or NA
# size       per group, how many members it names
# of_member  per member of the problems, the smallest group that holds it, or NA
nest_groups <- function(limits, problems) {
  named <- names_in_groups(limits, problems)
  row <- rep.int(seq_along(named), lengths(named))
  named <- unlist(named, use.names = FALSE)
  member <- number_places(named, places_of_problems(problems))
  if (anyNA(member)) {
    first <- row[is.na(member)][1L]
    stop_allocast(
      "argument", paste0(
        "The group \"", limits$group[first], "\" in `limits` names ",
        list_text(named[is.na(member) & row == first]), ", which is not a known place."
      ),
      paste0("The places are ", list_text(member_names(problems$members)), ".")
    )
  }
  once <- vctrs::vec_unique_loc(as_table(list(row = row, member = member)))
  size <- tabulate(row[once], vec_size(limits))
  by_size <- order(size)
  group <- order(by_size)[row]

  # Each member's groups, from the inside out. If they nest, a group is always followed by the same.
  chain <- once[order(member[once], group[once], method = "radix")]
  member <- member[chain]
  group <- group[chain]
  is_last <- member != c(member[-1L], 0L)
  following <- replace(c(group[-1L], 0L), is_last, 0L)
  parent <- following[match(seq_along(size), group)]
  split <- group[following != parent[group]]
  if (length(split) > 0L) {
    own <- group == min(split)
    other <- min(following[own & !is_last])
    stop_overlap(
      limits$group[by_size[c(min(split), other)]], named[chain][own & following == other]
    )
  }
  list(
    row = by_size, parent = replace(parent, parent == 0L, NA), size = size[by_size],
    of_member = group[match(seq_len(vec_size(problems$members)), member)]
  )
}

stop_overlap <- function(groups, shared) {
  stop_allocast(
    "argument", paste0(
      "The groups ", list_text(groups), " in `limits` share ", list_text(shared),
      ", but neither lies within the other."
    ),
    "Any two groups must be separate or nested. Otherwise no exact plan can be found this way."
  )
}
