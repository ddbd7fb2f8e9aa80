# The search for the least supply that meets a fill rate. Playing a season is what takes time, so
# each guess is an interpolation among all the supplies that a policy has `tried`, for any goal.
#
# A search has its `tried` supplies, with their `units`, `fill` and the `goal` they were tried for;
# and what holds throughout:
#
# goals      the fill rates that some policy could meet, in rising order
# ceiling    the most that any policy could fill
# first      a first guess at the units for each goal
# least, most   units that differ by less are the same; and the most that are worth trying
# is_whole   whether only whole units are tried
# precision  how far below an answer a supply must have failed, as a share of it
# is_straight   whether fill rises along straight lines, as it does for the oracle and for rules
new_search <- function(bounds, first, precision, is_straight) {
  c(bounds, list(
    first = first, precision = precision, is_straight = is_straight,
    tried = list(units = numeric(), fill = numeric(), goal = integer())
  ))
}

# A sum of unmet need may miss a goal that it meets exactly.
meets <- function(fill, goal) (fill >= goal - 1e-12) %in% TRUE

# Runs several `searches` in step, so that their seasons can be played side by side. `play` takes
# the numbers of some searches and the units for each, and gives their fill rates.
run_searches <- function(searches, play) {
  repeat {
    steps <- lapply(searches, next_step)
    open <- which(lengths(steps) > 0L)
    if (length(open) == 0L) {
      return(searches)
    }
    fills <- play(open, vapply(steps[open], `[[`, 1, "units"))
    searches[open] <- Map(function(search, step, fill) {
      step$fill <- fill
      replace(search, "tried", list(Map(c, search$tried, step[names(search$tried)])))
    }, searches[open], steps[open], fills)
  }
}

# The `units` to play next, and for which `goal`; or NULL once all are settled. Each goal is tried
# once before any is settled, since the tries for the others show the shape of the curve.
next_step <- function(search) {
  for (k in order(seq_along(search$goals) %in% search$tried$goal)) {
    units <- next_units(search, k)
    if (!is.null(units)) {
      return(list(units = units, goal = k))
    }
  }
  NULL
}

# `high` is the least that met the k-th goal, and `low` the most below it that did not. Fill need
# not rise with every unit, so a failure above `high` says nothing.
bracket_of <- function(search, k) {
  units <- search$tried$units
  high <- min(units[meets(search$tried$fill, search$goals[k])], Inf)
  list(low = max(units[units < high], -Inf), high = high)
}

next_units <- function(search, k) {
  ends <- bracket_of(search, k)
  if (ends$high == 0 || ends$low >= search$most) {
    return(NULL)
  }
  n_tried <- sum(search$tried$goal == k)
  slack <- max(search$precision * ends$high, search$least)
  if (is.finite(slack) && ends$high - ends$low <= slack * (1 + 1e-9)) {
    return(if (search$is_straight) last_touch(search, k, ends))
  }
  guess <- guess_units(search, k, ends)
  if (ends$high == Inf) {
    climb(search, ends$low, guess, n_tried)
  } else if (ends$low == -Inf) {
    descend(search, ends$high, guess, n_tried)
  } else {
    close_in(search, ends, guess)
  }
}

# NA where the tries so far are no guide.
guess_units <- function(search, k, ends) {
  first <- if (!k %in% search$tried$goal) first_guess(search, k)
  if (is_between(first, ends)) {
    return(first)
  }
  if (is_stalled(search, k)) NA else interpolate_units(search, k)
}

is_between <- function(units, ends) isTRUE(units > ends$low && units < ends$high)

# On steps and plateaus interpolation makes slow progress, so there every other guess halves.
is_stalled <- function(search, k) {
  misses <- abs(search$tried$fill - search$goals[k])[search$tried$goal == k]
  n <- length(misses)
  n >= 4L && n %% 2L == 0L && !isTRUE(min(misses[n - 0:1]) < 0.25 * min(misses[seq_len(n - 2L)]))
}

# A policy that needs more than was guessed for one goal will for the next.
first_guess <- function(search, k) {
  before <- if (k > 1L) interpolate_units(search, k - 1L) / search$first[k - 1L] else 1
  search$first[k] * if (is.finite(before) && before > 0) before else 1
}

# The units at which the nearest tries would meet the k-th goal, or NA. A policy's fill levels off
# as it nears the ceiling, so that the root of the distance to it is nearer to a line.
interpolate_units <- function(search, k) {
  straighten <- function(fill) {
    if (search$is_straight) fill else -sqrt(pmax(search$ceiling - fill, 0))
  }
  tried <- search$tried
  # A supply that met all that can be met says nothing of how much less would have.
  known <- which(tried$fill < search$ceiling - 1e-12 & tried$fill > 0)
  known <- known[!vctrs::vec_duplicate_detect(signif(tried$fill[known], 12L))]
  miss <- straighten(tried$fill[known]) - straighten(search$goals[k])
  if (length(known) == 0L) {
    return(NA)
  }
  units <- tried$units[known]
  if (length(known) == 1L) {
    return(units * search$goals[k] / tried$fill[known])
  }
  through <- function(n) {
    at <- order(abs(miss))[seq_len(n)]
    sum(vapply(at, function(i) units[i] * prod((miss / (miss - miss[i]))[setdiff(at, i)]), 1))
  }
  line <- through(2L)
  curve <- if (length(known) > 2L && !search$is_straight) through(3L) else line
  # A parabola through noisy points can go anywhere.
  if (abs(curve - line) < 0.5 * abs(line - units[which.min(abs(miss))])) curve else line
}

# Supplies are round numbers, so that an answer has no digits that the search cannot vouch for.
on_grid <- function(units, search, round) {
  step <- max(10^floor(log10(units * search$precision / 4)), search$least)
  if (units > 0) round(units, step) else 0
}

# Nothing has met the goal yet. Once more supply has stopped helping, only the most is worth trying.
climb <- function(search, low, guess, n_tried) {
  low <- max(low, 0)
  fills <- search$tried$fill[order(-search$tried$units)]
  is_level <- n_tried >= 3L && isTRUE(abs(fills[1L] - fills[2L]) < 1e-9) && fills[1L] > 0
  units <- if (is_level || n_tried >= 7L) {
    search$most
  } else if (isTRUE(guess > low)) {
    farthest <- if (low > 0) low * 2^n_tried * 2 else Inf
    max(min(guess * (1 + search$precision / 3), farthest), low * (1 + 0.9 * search$precision))
  } else {
    max(low * c(1.25, 1.5, 2, 4)[min(n_tried + 1L, 4L)], search$most * 1e-4 * (low == 0))
  }
  min(max(on_grid(units, search, round_up), low + search$least), search$most)
}

# Nothing has failed yet.
descend <- function(search, high, guess, n_tried) {
  if (n_tried >= 5L || isTRUE(guess <= 0)) {
    return(0)
  }
  units <- if (isTRUE(guess < high)) guess else high * c(0.9, 0.8, 0.5, 0.25)[min(n_tried + 1L, 4L)]
  min(on_grid(units, search, round_up), just_below(high, search))
}

# The least supply whose failure would settle that `high` is the answer.
just_below <- function(high, search) {
  max(min(on_grid(high * (1 - search$precision), search, round_up), high - search$least), 0)
}

# A guess near either end steps past the answer, so that one more play closes the bracket.
close_in <- function(search, ends, guess) {
  if (!isTRUE(guess > ends$low && guess <= ends$high * (1 + 1e-9))) {
    is_wide <- ends$low > 0 && ends$high > 2 * ends$low
    guess <- if (is_wide) sqrt(ends$low * ends$high) else (ends$low + ends$high) / 2
  }
  above <- on_grid(ends$low / (1 - search$precision), search, round_down)
  units <- max(on_grid(guess * (1 + search$precision / 4), search, round_up), above)
  min(max(units, ends$low + search$least), just_below(ends$high, search))
}

# On a straight line the answer is known exactly, and needs only to be played.
last_touch <- function(search, k, ends) {
  guess <- interpolate_units(search, k)
  if (is.na(guess) || sum(is_near(search$tried$units, ends$high, search)) > 1L) {
    return(NULL)
  }
  units <- on_grid(guess * (1 - 1e-11), search, round_up)
  if (is_between(units, ends)) units
}

is_near <- function(units, high, search) units >= high & units <= high * (1 + search$precision)
