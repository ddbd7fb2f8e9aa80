# Limits on groups of targets, as the core's StudyGroups. Every problem that has targets has all the
# groups, and those without a target in it have no limits.
#
# first_group   per problem and one more, how many groups come before
# parent        per group, the one that holds it, counted from 0 within the problem; -1 if none
# lower, upper  per group, the limits on its sum of w * allocation
# of_target     per target, its smallest group, counted as `parent` is
# row, name, n_targets   per group: its row of `limits`, its name, and how many targets it holds

# Floors and caps that differ by less than this share are taken to agree.
limit_slack <- 1e-12

with_groups <- function(terms, problems, at, options) {
  limits <- options$limits
  tree <- nest_groups(limits, problems)
  has_targets <- diff(terms$first_target) > 0L
  check_size(as.double(sum(has_targets)) * vec_size(limits), 0)
  from_zero <- function(group) replace(group - 1L, is.na(group), -1L)
  each <- function(x) rep.int(x, sum(has_targets))
  row <- each(tree$row)
  terms$groups <- list(
    first_group = c(0L, cumsum(has_targets * vec_size(limits))),
    parent = each(from_zero(tree$parent)), lower = limits$lower[row], upper = limits$upper[row],
    of_target = from_zero(tree$of_member)[problems$targets$member[at]], row = row,
    name = limits$group[row]
  )
  n_targets <- sum_up_groups(terms, 1)$groups
  say_absent_members(terms$groups, n_targets, each(tree$size))
  terms$groups$n_targets <- as.integer(n_targets)
  terms$groups$lower[n_targets == 0] <- 0
  terms$groups$upper[n_targets == 0] <- Inf
  if (options$integer && is.null(terms$pack)) terms$groups <- whole_unit_groups(terms)
  terms
}

say_absent_members <- function(groups, n_targets, n_named) {
  quoted <- function(is_meant) sprintf("\"%s\"", unique(groups$name[is_meant]))
  decide(
    "members", "argument", c("Some tasks have no place of ", ", so no such limit applies there."),
    quoted(n_targets == 0), "message"
  )
  decide(
    "members", "argument",
    c("Some tasks lack places of ", ". The whole floor goes to the places that are there."),
    quoted(n_targets > 0 & n_targets < n_named & groups$lower > 0), "message"
  )
}

whole_unit_groups <- function(terms) {
  groups <- terms$groups
  w <- if (length(terms$w) == 1L) {
    terms$w
  } else {
    terms$w[terms$first_target[group_problems(terms)] + 1L]
  }
  groups$lower <- round_up(groups$lower, w)
  groups$upper <- round_down(groups$upper, w)
  groups
}

target_problems <- function(terms) {
  rep.int(seq_along(terms$first_target[-1L]), diff(terms$first_target))
}

group_problems <- function(terms) {
  first <- terms$groups$first_group %||% 0L
  rep.int(seq_along(first[-1L]), diff(first))
}

# The sums of `amount`, which is one number or one per target, within the `groups` and within the
# `problems`. `passed(sums, groups)` is what groups with those sums count for in the ones above.
sum_up_groups <- function(terms, amount, passed = function(sums, groups) sums) {
  groups <- terms$groups
  problem <- target_problems(terms)
  n_problems <- length(terms$first_target) - 1L
  amount <- rep_len(amount, length(problem))
  n <- length(groups$parent)
  if (n == 0L) {
    return(list(groups = numeric(), problems = sum_by(amount, problem, n_problems)))
  }
  # The problems are numbered after the groups, as the tops of their trees.
  node <- function(group, problem) {
    replace(groups$first_group[problem] + group + 1L, group < 0L, n + problem[group < 0L])
  }
  parent <- node(groups$parent, group_problems(terms))
  sums <- sum_by(amount, node(groups$of_target, problem), n + n_problems)
  waiting <- tabulate(parent, n)
  ready <- which(waiting == 0L)
  while (length(ready) > 0L) {
    above <- unique(parent[ready])
    place <- match(parent[ready], above)
    sums[above] <- sums[above] + sum_by(passed(sums[ready], ready), place, length(above))
    is_group <- above <= n
    above <- above[is_group]
    waiting[above] <- waiting[above] - tabulate(place)[is_group]
    ready <- above[waiting[above] == 0L]
  }
  list(groups = sums[seq_len(n)], problems = sums[n + seq_len(n_problems)])
}

# What the floors within each group, and within each problem, cost.
cost_of_floors <- function(terms) {
  sum_up_groups(
    terms, terms$lower * terms$w, function(sums, groups) pmax(sums, terms$groups$lower[groups])
  )
}

# Per problem, the smallest budget that meets the floors of all targets and groups.
least_budgets <- function(terms) cost_of_floors(terms)$problems

is_above <- function(amount, limit) amount > limit * (1 + limit_slack)

# `floors` are from cost_of_floors().
check_group_limits <- function(terms, floors) {
  groups <- terms$groups
  refuse_first <- function(least, most, text, hint) {
    first <- which(is_above(least, most))[1L]
    if (!is.na(first)) {
      stop_allocast(
        "argument",
        sprintf(text, groups$name[first], show_number(least[first]), show_number(most[first])), hint
      )
    }
  }
  refuse_first(
    groups$lower, groups$upper, "The floor of the group \"%s\" (%s) is above its cap (%s).",
    "Both limits must allow some amount; with `integer = TRUE`, some whole number of units."
  )
  refuse_first(
    floors$groups, groups$upper, "The floors within the group \"%s\" cost %s, above its cap (%s).",
    "Raise its cap, or reduce the floors in `lower` and `limits`."
  )
  if (any(groups$lower > 0)) {
    room <- sum_up_groups(terms, terms$upper * terms$w, function(sums, at) {
      pmin(sums, groups$upper[at])
    })
    refuse_first(
      groups$lower, room$groups,
      "The floor of the group \"%s\" (%s) is above what the caps within it allow (%s).",
      "Reduce its floor, or raise the caps in `upper` and `limits`."
    )
  }
}
